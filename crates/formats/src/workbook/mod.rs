//! Excel and OpenDocument workbooks. Each sheet is written out as CSV on disk, and then read as any table is.

mod archive;
mod grid;
mod ods;
mod xlsx;

use std::collections::VecDeque;
use std::fs::File;

use self::archive::Archive;
use super::entry::{Entry, Locus, Syntax};
use super::input::Input;
use super::scan::{Scan, Source};
use super::scratch::Scratch;
use super::table::Rows;
use super::text::excerpt;
use super::{OpenError, Options};

/// Each holds a file open.
const MAX_SHEETS: usize = 200;

struct Sheet {
    name: String,
    is_hidden: bool,
    /// `None` if it has no cell with text.
    csv: Option<File>,
}

struct Table {
    name: String,
    rows: Rows,
    scan: Scan,
}

pub struct Sheets {
    tables: VecDeque<Table>,
    /// About the sheets that are not read.
    notices: Vec<String>,
}

fn damaged(cause: impl std::fmt::Display) -> OpenError {
    OpenError::Unusable(format!("the workbook is damaged: {cause}"))
}

fn add_sheet(sheets: &mut Vec<Sheet>, sheet: Sheet) -> Result<(), OpenError> {
    if sheets.len() == MAX_SHEETS {
        return Err(OpenError::Unusable(format!("the workbook has more than {MAX_SHEETS} sheets with text")));
    }
    sheets.extend(sheet.csv.is_some().then_some(sheet));
    Ok(())
}

impl Sheets {
    pub fn open(input: Input, options: &Options) -> Result<Self, OpenError> {
        let mut archive = Archive::open(input, Scratch(options.scratch.clone()), options.limits)?;
        let sheets = if archive.has(xlsx::WORKBOOK) {
            xlsx::sheets(&mut archive)?
        } else if archive.has(ods::CONTENT) {
            ods::sheets(&mut archive)?
        } else if archive.has("xl/workbook.bin") {
            return Err(OpenError::Unsupported("a binary Excel workbook (.xlsb)".into()));
        } else {
            return Err(OpenError::Unsupported("a zip archive, or an office document that is no workbook".into()));
        };
        let (mut tables, mut notices, mut first_row) = (VecDeque::new(), Vec::new(), None);
        for Sheet { name, is_hidden, csv } in sheets {
            let (name, Some(csv)) = (excerpt(&name), csv) else { continue };
            let mut scan = Scan::new(Input::new(Box::new(csv)), options.limits);
            match Rows::open(&mut scan, &options.columns) {
                _ if is_hidden => notices.push(format!("sheet \"{name}\" is hidden, and was not read")),
                Some(mut rows) => {
                    rows.may_be_ragged = true;
                    tables.push_back(Table { name, rows, scan });
                }
                None => {
                    first_row.get_or_insert_with(|| grid::first_row(&mut scan.input));
                    notices.push(format!("sheet \"{name}\" has no header that is known, and was not read"));
                }
            }
        }
        match (tables.is_empty(), first_row) {
            (false, _) => Ok(Self { tables, notices }),
            (true, Some(row)) => Err(OpenError::NoHeader(row)),
            (true, None) => Err(OpenError::Unusable("the workbook has no visible sheet with text".into())),
        }
    }
}

impl Source for Sheets {
    fn syntax(&self) -> Syntax {
        Syntax::Table
    }

    fn next_entry(&mut self, scan: &mut Scan) -> Option<Entry> {
        self.notices.drain(..).for_each(|notice| scan.notice(notice));
        loop {
            let table = self.tables.front_mut()?;
            if let Some(entry) = table.rows.next_entry(&mut table.scan) {
                return Some(Entry { locus: Locus::Sheet(table.name.clone()), ..entry });
            }
            let Table { name, scan: ended, .. } = self.tables.pop_front()?;
            ended.notices.iter().for_each(|notice| scan.notice(format!("in sheet \"{name}\", {notice}")));
            scan.ignored_columns.extend(ended.ignored_columns);
        }
    }
}
