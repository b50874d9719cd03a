//! The cells of one row, found by their column.

use super::Column;
use crate::formats::marc::mapping::punctuation::{Style, clean, element};
use crate::formats::marc::mapping::wording::is_unknown;

pub struct Row<'a>(pub &'a [(Column, &'a str)]);

impl<'a> Row<'a> {
    /// The column's cells that hold something, without the `="…"` that keeps a spreadsheet from changing them.
    pub fn all(&self, column: Column) -> impl Iterator<Item = &'a str> {
        let cells = self.0.iter().filter(move |(of, _)| *of == column).map(|(_, cell)| cell.trim());
        let unwrapped =
            |cell: &'a str| cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
        cells.map(unwrapped).map(str::trim).filter(|cell| !cell.is_empty())
    }

    pub fn first(&self, column: Column) -> Option<&'a str> {
        self.all(column).next()
    }

    /// The first cell that says more than `n/a` or `unknown`.
    pub fn known(&self, column: Column) -> Option<&'a str> {
        self.all(column).find(|cell| !is_unknown(cell))
    }

    /// The entries of a list that is separated by semicolons, bars or line breaks.
    pub fn listed(&self, column: Column) -> impl Iterator<Item = String> {
        let entries = self.all(column).flat_map(|cell| cell.split([';', '|', '\n']));
        entries.filter_map(|entry| element(entry, Style::Statement)).filter(|entry| !is_unknown(entry))
    }

    /// A short value that a spreadsheet may have taken for a quantity.
    pub fn number(&self, column: Column) -> Option<String> {
        self.known(column).map(|cell| clean(whole_number(cell)))
    }
}

/// `2008` for `2008.0`.
pub fn whole_number(text: &str) -> &str {
    let whole = text.strip_suffix(".0").or(text.strip_suffix(",0")).or(text.strip_suffix(".00"));
    whole.filter(|whole| !whole.is_empty() && whole.bytes().all(|digit| digit.is_ascii_digit())).unwrap_or(text)
}
