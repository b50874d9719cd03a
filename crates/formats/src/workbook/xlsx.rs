//! Reads `.xlsx` with calamine, a cell at a time, after checking that the file is within the limits.

use std::io::{Read, Seek};

use calamine::{Data, Reader, SheetType, Style, Xlsx};

use super::archive::Archive;
use super::staging::Staging;
use super::{MAX_MEMORY_BYTES, cell, damaged, memory_exceeded};
use crate::OpenError;
use crate::input::{Input, RecordBuffer};
use crate::markup::{self, TokenKind};

pub const WORKBOOK_PART: &str = "xl/workbook.xml";

pub fn read(mut archive: Archive, staging: &mut Staging) -> Result<(), OpenError> {
    check_sizes(&mut archive)?;
    let mut workbook = Xlsx::new(archive.into_file()?).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().to_vec();
    for sheet in sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet) {
        read_cells(&mut workbook, &sheet.name, staging)?;
        staging.end_sheet(sheet)?;
    }
    Ok(())
}

fn read_cells(workbook: &mut Xlsx<impl Read + Seek>, sheet: &str, staging: &mut Staging) -> Result<(), OpenError> {
    let mut cells = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
    while let Some((found, style)) = cells.next_cell_with_style_id().map_err(damaged)? {
        let (row, column) = found.get_position();
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let width = format.map_or(0, |format| cell::padded_width(format.format_code.as_bytes()));
        let value = Data::from(found.get_value().clone());
        staging.add_cell(row.into(), column.into(), &cell::text(&value, width))?;
    }
    Ok(())
}

/// calamine sets no limit on what it unpacks, and holds the shared strings and the styles in memory.
fn check_sizes(archive: &mut Archive) -> Result<(), OpenError> {
    for name in archive.part_names()? {
        let lowercase = name.to_lowercase();
        let memory = if lowercase.ends_with("styles.xml") {
            memory_for_styles(archive.unpack(&name)?)
        } else if lowercase.ends_with("sharedstrings.xml") || lowercase.ends_with("workbook.xml") {
            archive.measure(&name)?
        } else {
            archive.measure(&name)?;
            0
        };
        if memory > MAX_MEMORY_BYTES {
            return Err(memory_exceeded());
        }
    }
    Ok(())
}

/// Estimates the memory that the styles take. Each has its own copy of a number format and of a font's name.
fn memory_for_styles(mut xml: Input) -> u64 {
    let mut styles = 0_u64;
    let mut longest_text = 0;
    loop {
        let mut tag = RecordBuffer::new(MAX_MEMORY_BYTES as usize);
        match markup::take(&mut xml, &mut tag) {
            None => return styles.saturating_mul((size_of::<Style>() + longest_text) as u64),
            Some(TokenKind::Start | TokenKind::Empty) => match markup::local_name(markup::name(&tag.bytes)) {
                b"xf" | b"font" | b"fill" | b"border" => styles += 1,
                b"numFmt" | b"name" => longest_text = longest_text.max(tag.bytes.len()),
                _ => {}
            },
            Some(_) => {}
        }
    }
}
