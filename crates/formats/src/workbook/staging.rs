//! Writes the cells of each sheet to a temporary CSV file, with each row on the line of its number.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};

use super::expansion_exceeded;
use crate::OpenError;
use crate::input::Input;
use crate::scratch::{Scratch, rewind};
use crate::text::excerpt;

/// Each staged sheet holds a file open.
pub const MAX_SHEETS: usize = 200;
/// A spreadsheet has no more columns than this.
pub const MAX_COLUMNS: u64 = 1 << 14;
const DELIMITER_LINE: &[u8] = b"sep=,\n";

pub struct StagedSheet {
    pub name: String,
    pub is_hidden: bool,
    pub csv: File,
}

/// Takes the cells of a workbook in reading order. Rows and columns count from 0.
pub struct Staging {
    scratch: Scratch,
    /// A row stops growing past this size, which is enough for the table reader to reject it.
    pub max_row_bytes: usize,
    /// How much more may be written, for all sheets together.
    remaining_bytes: u64,
    sheets: Vec<StagedSheet>,
    /// The file of the current sheet, once that has a row with text.
    file: Option<BufWriter<File>>,
    rows_written: u64,
    /// The current row: its number, its text so far, and the number of delimiters in that text.
    row: u64,
    line: String,
    delimiters: u64,
}

impl Staging {
    pub fn new(scratch: Scratch, max_row_bytes: usize, max_bytes: u64) -> Self {
        Self {
            scratch,
            max_row_bytes,
            remaining_bytes: max_bytes,
            sheets: Vec::new(),
            file: None,
            rows_written: 0,
            row: 0,
            line: String::new(),
            delimiters: 0,
        }
    }

    /// Adds a cell, and ends the current row first if the cell is in another.
    pub fn add_cell(&mut self, row: u64, column: u64, text: &str) -> Result<(), OpenError> {
        if row != self.row {
            self.end_row(1)?;
            self.row = row;
        }
        if text.trim().is_empty() || column >= MAX_COLUMNS || self.is_row_full() {
            return Ok(());
        }
        let min_gap = u64::from(!self.line.is_empty());
        let gap = column.saturating_sub(self.delimiters).max(min_gap);
        self.line.extend(std::iter::repeat_n(',', gap as usize));
        self.delimiters += gap;
        self.line.extend(["\"", &text.replace('"', "\"\""), "\""]);
        Ok(())
    }

    pub fn is_row_full(&self) -> bool {
        self.line.len() > self.max_row_bytes
    }

    /// Writes the current row `repeats` times, if it has text.
    pub fn end_row(&mut self, repeats: u64) -> Result<(), OpenError> {
        if self.line.is_empty() {
            return Ok(());
        }
        self.line.push('\n');
        let empty_rows = self.row.saturating_sub(self.rows_written);
        let size = (self.line.len() as u64).saturating_mul(repeats).saturating_add(empty_rows);
        self.remaining_bytes = self.remaining_bytes.checked_sub(size).ok_or_else(expansion_exceeded)?;

        let file = match &mut self.file {
            Some(file) => file,
            None => {
                let file = self.file.insert(self.scratch.file()?);
                file.write_all(DELIMITER_LINE)?;
                file
            }
        };
        io::copy(&mut io::repeat(b'\n').take(empty_rows), file)?;
        for _ in 0..repeats {
            file.write_all(self.line.as_bytes())?;
        }
        self.rows_written += empty_rows + repeats;
        self.line.clear();
        self.delimiters = 0;
        Ok(())
    }

    /// Ends the current sheet. A sheet with no text is dropped.
    pub fn end_sheet(&mut self, sheet: &calamine::Sheet) -> Result<(), OpenError> {
        self.end_row(1)?;
        self.rows_written = 0;
        let Some(file) = self.file.take() else { return Ok(()) };
        if self.sheets.len() == MAX_SHEETS {
            return Err(OpenError::Unusable(format!("the workbook has more than {MAX_SHEETS} sheets with text")));
        }
        let is_hidden = sheet.visible != calamine::SheetVisible::Visible;
        self.sheets.push(StagedSheet { name: sheet.name.clone(), is_hidden, csv: rewind(file)? });
        Ok(())
    }

    pub fn into_sheets(self) -> Vec<StagedSheet> {
        self.sheets
    }
}

/// Returns the first row with text of a staged sheet, for the message that its header is not known.
pub fn first_row(csv: &mut Input) -> String {
    let head = String::from_utf8_lossy(csv.ahead(64 << 10)).replace('"', "");
    excerpt(head.lines().skip(1).find(|line| !line.is_empty()).unwrap_or_default())
}
