//! Writes the cells of one sheet as CSV, each row on the line of its number.

use std::fs::File;
use std::io::{BufWriter, Write};

use super::archive::{Archive, too_expansive};
use crate::OpenError;
use crate::input::Input;
use crate::scratch::{Scratch, rewound};
use crate::text::excerpt;

/// As many as a spreadsheet has.
const MAX_COLUMNS: u64 = 1 << 14;
const OPENING: &str = "sep=,\n";

pub struct Grid {
    scratch: Scratch,
    file: Option<BufWriter<File>>,
    /// A row is kept only until it is past the limit, which is enough for the reader of tables to reject it.
    limit: usize,
    room: u64,
    rows_written: u64,
    /// The row that is being made, and the column of its next cell, both from 0.
    pub row: u64,
    pub column: u64,
    line: String,
    delimiters: u64,
}

/// Adds to a cell's text, unless that is past the limit already.
pub fn append(cell: &mut String, text: &str, limit: usize) {
    if cell.len() <= limit {
        cell.push_str(text);
    }
}

/// A number as a person would type it. A spreadsheet keeps 15 digits, so a longer one is shown as rounded.
pub fn number(stored: &str) -> String {
    match stored.trim().parse::<f64>() {
        Ok(value) if value.abs() < 1e15 => format!("{value:.14e}").parse().unwrap_or(value).to_string(),
        Ok(value) if value.is_finite() => format!("{value:.5E}").replace('E', "E+"),
        _ => stored.into(),
    }
}

/// For the message about a sheet with no known header.
pub fn first_row(csv: &mut Input) -> String {
    let head = String::from_utf8_lossy(csv.ahead(64 << 10)).replace('"', "");
    excerpt(head.lines().skip(1).find(|line| !line.is_empty()).unwrap_or_default())
}

impl Grid {
    pub fn new(archive: &Archive) -> Self {
        let (scratch, limit, room) = (archive.scratch.clone(), archive.limits.record_bytes, archive.row_room);
        let line = String::new();
        Self { scratch, file: None, limit, room, rows_written: 0, row: 0, column: 0, line, delimiters: 0 }
    }

    pub fn cell(&mut self, text: &str, repeats: u64) {
        let end = self.column.saturating_add(repeats);
        for column in if text.trim().is_empty() { 0..0 } else { self.column..end.min(MAX_COLUMNS) } {
            if self.line.len() > self.limit {
                break;
            }
            let gap = column.saturating_sub(self.delimiters).max(u64::from(!self.line.is_empty()));
            self.line.extend(std::iter::repeat_n(',', gap as usize));
            self.delimiters += gap;
            self.line.extend(["\"", &text.replace('"', "\"\""), "\""]);
        }
        self.column = end;
    }

    pub fn end_row(&mut self, repeats: u64) -> Result<(), OpenError> {
        if !self.line.is_empty() {
            self.line.push('\n');
            let gap = self.row.saturating_sub(self.rows_written);
            let size = (self.line.len() as u64).saturating_mul(repeats).saturating_add(gap);
            self.room = self.room.checked_sub(size).ok_or_else(too_expansive)?;
            let file = match &mut self.file {
                Some(file) => file,
                none => {
                    let file = none.insert(self.scratch.file()?);
                    file.write_all(OPENING.as_bytes())?;
                    file
                }
            };
            (0..gap).try_for_each(|_| file.write_all(b"\n"))?;
            (0..repeats).try_for_each(|_| file.write_all(self.line.as_bytes()))?;
            self.rows_written += gap + repeats;
        }
        self.line.clear();
        (self.row, self.column, self.delimiters) = (self.row.saturating_add(repeats), 0, 0);
        Ok(())
    }

    pub fn finish(self, archive: &mut Archive) -> Result<Option<File>, OpenError> {
        archive.row_room = self.room;
        Ok(self.file.map(rewound).transpose()?)
    }
}
