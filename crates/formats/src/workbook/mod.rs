//! Excel and OpenDocument workbooks. Each sheet is staged on disk as CSV, and then read as any other table.

mod archive;
mod cell;
mod ods;
mod staging;
#[cfg(test)]
mod tests;
mod xls;
mod xlsx;

use std::collections::VecDeque;
use std::fmt::Display;
use std::fs::File;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use self::archive::Archive;
use self::staging::{StagedSheet, Staging};
use crate::entry::{Entry, RecordLocation, Syntax};
use crate::input::Input;
use crate::scan::{ReadContext, Source};
use crate::scratch::{Scratch, rewind};
use crate::table::Rows;
use crate::text::excerpt;
use crate::{OpenError, Options};

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// The start of a compound file, which is the container of `.xls` and `.doc`.
const COMPOUND_FILE_SIGNATURE: &[u8] = b"\xd0\xcf\x11\xe0";

/// Real sheets compress to a hundredth at best, and a zip bomb to a thousandth.
const MAX_EXPANSION: u64 = 300;
/// A workbook may unpack to this size, however small its file is.
const MIN_EXPANSION_LIMIT: u64 = 32 << 20;
/// The limit on each part of a workbook that calamine holds in memory.
const MAX_MEMORY_BYTES: u64 = 256 << 20;

/// Returns whether a file starts as a workbook does. Other zip archives and office documents start alike.
pub fn begins(head: &[u8]) -> bool {
    head.starts_with(ZIP_SIGNATURE) || head.starts_with(COMPOUND_FILE_SIGNATURE)
}

/// The rows of every visible sheet that has a known header.
pub struct Sheets {
    tables: VecDeque<Table>,
    /// A notice for each sheet that is not read.
    notices: Vec<String>,
}

struct Table {
    name: String,
    rows: Rows,
    scan: ReadContext,
}

impl Sheets {
    pub fn open(input: Input, options: &Options) -> Result<Self, OpenError> {
        let mut sheets = Self { tables: VecDeque::new(), notices: Vec::new() };
        let mut unknown_header = None;
        let mut refusal = None;
        for StagedSheet { name, is_hidden, csv } in stage(input, options)? {
            let name = excerpt(&name);
            if is_hidden {
                sheets.notices.push(format!("sheet \"{name}\" is hidden, and was not read"));
                continue;
            }
            let mut scan = ReadContext::new(Input::new(Box::new(csv)), options.limits);
            scan.date_order = options.date_order;
            match Rows::open_sheet(&mut scan, options) {
                Ok(Some(rows)) => sheets.tables.push_back(Table { name, rows, scan }),
                Ok(None) => {
                    unknown_header.get_or_insert_with(|| staging::first_row(&mut scan.input));
                    sheets.notices.push(format!("sheet \"{name}\" has no header that is known, and was not read"));
                }
                Err(cause) => {
                    sheets.notices.push(format!("sheet \"{name}\" was not read: {cause}"));
                    refusal.get_or_insert(cause);
                }
            }
        }
        if !sheets.tables.is_empty() {
            return Ok(sheets);
        }
        let refusal = refusal.or(unknown_header.map(OpenError::NoHeader));
        Err(refusal.unwrap_or_else(|| OpenError::Unusable("the workbook has no visible sheet with text".into())))
    }
}

impl Source for Sheets {
    fn syntax(&self) -> Syntax {
        Syntax::Table
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        for notice in self.notices.drain(..) {
            scan.notice(notice);
        }
        loop {
            let table = self.tables.front_mut()?;
            if let Some(entry) = table.rows.next_entry(&mut table.scan) {
                return Some(Entry { locus: RecordLocation::Sheet(table.name.clone()), ..entry });
            }
            let finished = self.tables.pop_front()?;
            for notice in &finished.scan.notices {
                scan.notice(format!("in sheet \"{}\", {notice}", finished.name));
            }
            scan.ignored_columns.extend(finished.scan.ignored_columns);
        }
    }
}

/// Writes each sheet that has text to a CSV file.
fn stage(mut input: Input, options: &Options) -> Result<Vec<StagedSheet>, OpenError> {
    let is_zip = input.ahead(ZIP_SIGNATURE.len()) == ZIP_SIGNATURE;
    let scratch = Scratch(options.scratch.clone());
    let mut copy = scratch.file()?;
    let size = io::copy(&mut input, &mut copy).map_err(OpenError::Unreadable)?;
    let file = rewind(copy)?;

    let max_bytes = size.saturating_mul(MAX_EXPANSION).max(MIN_EXPANSION_LIMIT);
    let mut staging = Staging::new(scratch.clone(), options.limits.record_bytes, max_bytes);
    let read = || if is_zip { read_zip(file, scratch, max_bytes, &mut staging) } else { xls::read(file, &mut staging) };
    // calamine panics on some damaged files.
    catch_unwind(AssertUnwindSafe(read)).map_err(|_| damaged("its structure cannot be read"))??;
    Ok(staging.into_sheets())
}

fn read_zip(file: File, scratch: Scratch, max_bytes: u64, staging: &mut Staging) -> Result<(), OpenError> {
    let archive = Archive::open(file, scratch, max_bytes)?;
    if archive.contains(xlsx::WORKBOOK_PART) {
        xlsx::read(archive, staging)
    } else if archive.contains(ods::CONTENT_PART) {
        ods::read(archive, staging)
    } else if archive.contains("xl/workbook.bin") {
        Err(OpenError::Unsupported("a binary Excel workbook (.xlsb)".into()))
    } else {
        Err(OpenError::Unsupported("a zip archive, or an office document that is no workbook".into()))
    }
}

fn damaged(cause: impl Display) -> OpenError {
    OpenError::Unusable(format!("the workbook is damaged: {:.300}", cause.to_string()))
}

fn expansion_exceeded() -> OpenError {
    OpenError::Unusable(format!("the workbook unpacks to more than {MAX_EXPANSION} times its size; save it as CSV"))
}

fn memory_exceeded() -> OpenError {
    let mebibytes = MAX_MEMORY_BYTES >> 20;
    OpenError::Unusable(format!("the workbook needs more than {mebibytes} MiB of memory; save it as CSV"))
}
