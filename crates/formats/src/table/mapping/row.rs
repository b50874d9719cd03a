//! The cells of one row, found by their column.

use super::Column;
use crate::marc::mapping::punctuation::{Style, clean, element};
use crate::marc::mapping::wording::is_unknown;
use stemma_model::text::narrow;

/// What spreadsheets, data tools and databases write in a cell that has no value.
#[rustfmt::skip]
const NO_VALUE: &[&str] = &[
    "NaN", "#N/A", "#DIV/0!", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "[No abstract available]",
    "[No author name available]",
];

pub struct Row<'a>(pub &'a [(Column, &'a str)]);

impl<'a> Row<'a> {
    /// Returns the column's cells that have a value, without the `="…"` that keeps a spreadsheet from changing them.
    pub fn all(&self, column: Column) -> impl Iterator<Item = &'a str> {
        let cells = self.0.iter().filter(move |(of, _)| *of == column).map(|(_, cell)| cell.trim());
        let unwrapped =
            |cell: &'a str| cell.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(cell);
        cells.map(unwrapped).map(str::trim).filter(|cell| !cell.is_empty() && !NO_VALUE.contains(cell))
    }

    pub fn first(&self, column: Column) -> Option<&'a str> {
        self.all(column).next()
    }

    /// Returns the first cell that says more than `n/a` or `unknown`.
    pub fn known(&self, column: Column) -> Option<&'a str> {
        self.all(column).find(|cell| !is_unknown(cell))
    }

    /// Returns the entries of a list that is separated by semicolons, bars or line breaks.
    pub fn listed(&self, column: Column) -> impl Iterator<Item = String> {
        let entries = self.all(column).flat_map(|cell| cell.split([';', '|', '\n']));
        entries.filter_map(|entry| element(entry, Style::Statement)).filter(|entry| !is_unknown(entry))
    }

    /// Returns a short value that a spreadsheet may have taken for a quantity.
    pub fn number(&self, column: Column) -> Option<String> {
        self.known(column).map(|cell| clean(whole_number(cell)))
    }
}

/// Parses a count as a spreadsheet may write it: `1,200`, `1.200`, `1 200`, `1.2E+03` or in full-width digits.
pub fn count(text: &str) -> Option<u32> {
    let text = narrow(text);
    let groups: Vec<&str> = text.split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}']).collect();
    let in_thousands = || groups.concat().parse().ok().filter(|_| groups[1..].iter().all(|group| group.len() == 3));
    let in_powers = || {
        text.replace(',', ".").parse::<f64>().ok().filter(|it| text.contains("E+") && it.fract() == 0.0 && *it >= 0.0)
    };
    in_thousands().or_else(|| in_powers().map(|count| count as u32))
}

/// Drops a fraction of zero, so that `2008.0` becomes `2008`.
pub fn whole_number(text: &str) -> &str {
    let whole = text.strip_suffix(".0").or(text.strip_suffix(",0")).or(text.strip_suffix(".00"));
    whole.filter(|whole| !whole.is_empty() && whole.bytes().all(|digit| digit.is_ascii_digit())).unwrap_or(text)
}
