//! Finds a table's delimiter and header, below whatever title or remarks stand above it.

use std::cell::OnceCell;
use std::cmp::Reverse;

use encoding_rs::UTF_8;

use super::kind;
use super::split::{Dialect, Extent, Row};
use crate::input::is_line_end;
use crate::{Options, charset};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// How many rows with text are tried for the header.
const MAX_ROWS_TRIED: usize = 30;
/// A lone `Title` is weak evidence, so it counts only this near the top.
const MAX_ROWS_TRIED_FOR_ONE_COLUMN: usize = 4;

pub struct Header {
    pub dialect: Dialect,
    pub cells: Vec<Vec<u8>>,
    /// The header's row number, as a spreadsheet shows it.
    pub position: u64,
    /// How many rows with text stand above the header.
    pub rows_above: usize,
    /// The offset of the first row after the header.
    pub end: usize,
    known_columns: usize,
}

/// Returns the row near the start that names the most known columns.
pub fn find(head: &[u8], options: &Options) -> Option<Header> {
    let (stated, start) = stated_delimiter(head).map_or((None, 0), |(delimiter, end)| (Some(delimiter), end));
    let delimiters = stated.into_iter().chain(DELIMITERS);
    let candidates = delimiters.flat_map(|delimiter| candidates(head, start, delimiter, options));
    candidates.min_by_key(|header| (Reverse(header.known_columns), header.dialect.delimiter.is_none()))
}

pub fn is_empty(row: &Row) -> bool {
    row.cells.iter().flatten().all(|&byte| byte.is_ascii_whitespace() || matches!(byte, 0 | 0x1a))
}

/// Returns the delimiter of a first line such as `sep=;`, and the end of that line. Excel does not show it as a row.
fn stated_delimiter(head: &[u8]) -> Option<(u8, usize)> {
    let line = head.split(|&byte| is_line_end(byte)).next()?;
    let (name, rest) = line.strip_prefix(b"\"").unwrap_or(line).split_at_checked(4)?;
    let delimiter = *rest.first().filter(|byte| name.eq_ignore_ascii_case(b"sep=") && !b"\" ".contains(byte))?;
    let line_end = if head[line.len()..].starts_with(b"\r\n") { 2 } else { 1 };
    delimiter.is_ascii().then_some((delimiter, head.len().min(line.len() + line_end)))
}

fn candidates(head: &[u8], start: usize, delimiter: u8, options: &Options) -> Vec<Header> {
    let mapping = &options.columns;
    let mut found = Vec::new();
    let code_page = OnceCell::new();
    let mut end = start;
    let mut position = 0;
    let mut rows_above = 0;
    while end < head.len() && rows_above < MAX_ROWS_TRIED {
        let row = Dialect { delimiter: Some(delimiter), width: usize::MAX }.row(&head[end..], Extent::Complete);
        end += row.length;
        position += 1;
        if is_empty(&row) {
            continue;
        }
        let line = row.cells.join(&b' ');
        let encoding = if mapping.is_empty() || str::from_utf8(&line).is_ok() {
            UTF_8
        } else {
            *code_page.get_or_init(|| charset::guess([head]))
        };
        let names: Vec<_> = row.cells.iter().map(|cell| encoding.decode_without_bom_handling(cell).0).collect();
        let names = mapping.rename(&names);
        let width = names.len();
        if let Some((_, columns)) =
            kind::read(&names, options.table).filter(|_| width > 1 || rows_above < MAX_ROWS_TRIED_FOR_ONE_COLUMN)
        {
            let dialect = Dialect { delimiter: Some(delimiter).filter(|_| width > 1), width };
            let known_columns = columns.iter().filter(|it| it.is_known()).count();
            found.push(Header { dialect, cells: row.cells, position, rows_above, end, known_columns });
        }
        rows_above += 1;
    }
    found
}
