//! Splits delimited text into rows and cells.
//!
//! A general CSV reader follows an unclosed quote to the end of the file. This one looks ahead, and gives up only the
//! line on which such a quote opens.

use crate::charset::UTF8_BOM;
use crate::input::{Input, is_line_end};

const QUOTE: u8 = b'"';
const FIRST_WINDOW_BYTES: usize = 4 << 10;
/// A spreadsheet has no more columns. The rest of a longer line is one cell, which bounds a row's memory.
const MAX_CELLS: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Dialect {
    /// The delimiter, or `None` for a table of one column.
    pub delimiter: Option<u8>,
    /// The number of columns in the header.
    pub width: usize,
}

#[derive(Default)]
pub struct Row {
    pub cells: Vec<Vec<u8>>,
    /// The row's size in bytes, with its line end.
    pub length: usize,
    pub is_terminated: bool,
    pub error: Option<RowError>,
    /// Whether a cell runs over several lines, each of which would pass for a row.
    pub may_hide_rows: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub enum RowError {
    UnclosedQuote,
    TooLarge { lines: usize },
}

/// Whether more input may follow the bytes that a row is read from.
#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    Complete,
    Partial,
}

/// What follows an opening quote.
enum Quoted {
    /// A whole cell, and the offset after it.
    Cell(Vec<u8>, usize),
    /// The quote is followed by more text, so it is part of the cell: `"Hamlet" and after`.
    Literal,
    Unclosed,
    /// The bytes end inside the cell.
    Open,
}

impl Dialect {
    pub fn next_row(self, input: &mut Input, limit: usize) -> Option<Row> {
        // Files that were joined have a byte-order mark where each began.
        input.eat(UTF8_BOM);
        input.peek()?;
        // Two bytes more show the line end of a row that is just within the limit.
        let max_window = limit.saturating_add(2);
        let mut window = FIRST_WINDOW_BYTES.min(max_window);
        loop {
            let bytes = input.ahead(window);
            let is_at_end = bytes.len() < window;
            let row = self.row(bytes, if is_at_end { Extent::Complete } else { Extent::Partial });
            let is_whole = is_at_end || row.length < bytes.len() || (row.is_terminated && bytes.ends_with(b"\n"));
            if !is_whole && window < max_window {
                window = window.saturating_mul(2).min(max_window);
                continue;
            }
            let row = if is_whole || row.is_terminated {
                row
            } else if self.looks_like_rows(bytes, 2) {
                // The rows that follow show that a quote was left open, and that this is not one enormous cell.
                self.row(bytes, Extent::Complete)
            } else {
                Row::default()
            };
            if row.length == 0 || !(row.is_terminated || is_at_end) {
                let mut cells = self.row(bytes, Extent::Complete).cells;
                cells.pop();
                return Some(Row { cells, error: Some(RowError::TooLarge { lines: self.skip_row(input) }), ..row });
            }
            input.skip(row.length);
            return Some(row);
        }
    }

    /// Returns the row at the start of `bytes`. If more bytes may follow, an open quote takes all that there are.
    pub fn row(mut self, bytes: &[u8], extent: Extent) -> Row {
        let mut row = Row::default();
        let mut at = 0;
        loop {
            self.delimiter.take_if(|_| row.cells.len() >= MAX_CELLS);
            let padding = bytes[at..].iter().take_while(|&&byte| byte == b' ').count();
            let may_be_quoted = bytes.get(at + padding) == Some(&QUOTE) && row.error.is_none();
            let (cell, end) = match may_be_quoted.then(|| self.quoted(bytes, at + padding + 1)) {
                Some(Quoted::Cell(cell, end)) => (cell, end),
                Some(Quoted::Open) if extent == Extent::Partial => return Row { length: bytes.len(), ..row },
                other => {
                    if matches!(other, Some(Quoted::Open | Quoted::Unclosed)) {
                        row.error = Some(RowError::UnclosedQuote);
                    }
                    let end = self.plain_end(bytes, at, matches!(other, Some(Quoted::Literal)));
                    (bytes[at..end].to_vec(), end)
                }
            };
            row.cells.push(cell);
            at = end + 1;
            if bytes.get(end).is_none_or(|&byte| is_line_end(byte)) {
                row.is_terminated = end < bytes.len();
                row.length = (at + usize::from(bytes[end..].starts_with(b"\r\n"))).min(bytes.len());
                row.may_hide_rows = self.looks_like_rows(&bytes[..end], usize::MAX);
                return row;
            }
        }
    }

    fn ends_cell(self, byte: u8) -> bool {
        is_line_end(byte) || Some(byte) == self.delimiter
    }

    fn quoted(self, bytes: &[u8], start: usize) -> Quoted {
        let mut cell = Vec::new();
        let mut at = start;
        while let Some(length) = bytes[at..].iter().position(|&byte| byte == QUOTE) {
            cell.extend_from_slice(&bytes[at..at + length]);
            at += length + 1;
            if bytes.get(at) == Some(&QUOTE) {
                cell.push(QUOTE);
                at += 1;
                continue;
            }
            let end = at + bytes[at..].iter().take_while(|&&byte| byte == b' ').count();
            return match bytes.get(end) {
                Some(&next) if !self.ends_cell(next) => {
                    let opens_cell = self.ends_cell(bytes[at - 2]);
                    if opens_cell || cell.iter().any(|&byte| is_line_end(byte)) {
                        Quoted::Unclosed
                    } else {
                        Quoted::Literal
                    }
                }
                _ => Quoted::Cell(cell, end),
            };
        }
        Quoted::Open
    }

    /// Returns the end of a cell that is taken as it is written. With `pairs_quotes`, a delimiter in quotes is text.
    fn plain_end(self, bytes: &[u8], start: usize, pairs_quotes: bool) -> usize {
        let mut in_quotes = false;
        let length = bytes[start..].iter().position(|&byte| {
            in_quotes ^= pairs_quotes && byte == QUOTE;
            is_line_end(byte) || (!in_quotes && self.ends_cell(byte))
        });
        length.map_or(bytes.len(), |length| start + length)
    }

    /// Returns whether there are several lines, and each of the first `max_lines` has as many cells as a row.
    fn looks_like_rows(self, bytes: &[u8], max_lines: usize) -> bool {
        let lines = || bytes.split(|&byte| is_line_end(byte)).filter(|line| !line.is_empty());
        let cells = |line: &[u8]| 1 + line.iter().filter(|&&byte| Some(byte) == self.delimiter).count();
        lines().nth(1).is_some() && lines().take(max_lines).all(|line| cells(line) >= self.width)
    }

    /// Skips a row that is too large to hold, and returns its number of lines.
    fn skip_row(self, input: &mut Input) -> usize {
        let mut in_quotes = false;
        let mut may_open = true;
        let mut lines = 1;
        input.skip_until(|byte| {
            let toggles_quotes = byte == QUOTE && (in_quotes || may_open);
            in_quotes ^= toggles_quotes;
            may_open = toggles_quotes || self.ends_cell(byte);
            lines += usize::from(in_quotes && byte == b'\n');
            !in_quotes && is_line_end(byte)
        });
        if !input.eat(b"\r\n") {
            input.skip(1);
        }
        lines
    }
}
