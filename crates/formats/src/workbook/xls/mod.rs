//! Reads `.xls`, the workbook of Excel 95 to 2003, with calamine.

mod records;

use std::fs::File;
use std::io::{self, BufReader, Read, Seek};

use calamine::{Data, Reader, SheetType, Xls, XlsError, XlsOptions};

use self::records::Survey;
use super::staging::Staging;
use super::{MAX_MEMORY_BYTES, cell, damaged, memory_exceeded};
use crate::OpenError;

pub fn read(file: File, staging: &mut Staging) -> Result<(), OpenError> {
    let mut file = BufReader::new(file);
    let survey = Survey::of(&workbook_stream(&mut file)?)?;

    let mut options = XlsOptions::default();
    options.max_cells = MAX_MEMORY_BYTES as usize / size_of::<Data>();
    let mut workbook = Xls::new_with_options(file, options).map_err(|cause| match cause {
        XlsError::Password => password_protected(),
        XlsError::CellLimitExceeded { .. } => memory_exceeded(),
        other => damaged(other),
    })?;
    let sheets = workbook.sheets_metadata().to_vec();
    for (index, sheet) in sheets.iter().enumerate().filter(|(_, sheet)| sheet.typ == SheetType::WorkSheet) {
        let range = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
        let (first_row, first_column) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let row = u64::from(first_row) + row as u64;
            let column = u64::from(first_column) + column as u64;
            staging.add_cell(row, column, &cell::text(value, survey.padded_width(index, row, column)))?;
        }
        staging.end_sheet(sheet)?;
    }
    Ok(())
}

fn workbook_stream(file: impl Read + Seek) -> Result<Vec<u8>, OpenError> {
    let unreadable = |cause: io::Error| {
        OpenError::Unusable(format!("the file is an old Excel or Word document that is damaged or cut short ({cause})"))
    };
    let mut container = cfb::CompoundFile::open(file).map_err(unreadable)?;
    let Some(name) = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name)) else {
        return Err(if container.is_stream("EncryptedPackage") {
            password_protected()
        } else {
            OpenError::Unsupported("an old Word document (.doc), or another office document that is no workbook".into())
        });
    };
    let mut stream = container.open_stream(name).map_err(unreadable)?;
    if stream.len() > MAX_MEMORY_BYTES {
        return Err(memory_exceeded());
    }
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}

fn password_protected() -> OpenError {
    OpenError::Unusable("the file has a password; save it without one".into())
}
