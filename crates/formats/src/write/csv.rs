//! Writes CSV whose text a spreadsheet does not turn into formulas or numbers.

/// The byte order mark that starts a file. Without it, Excel reads UTF-8 as a legacy code page.
pub const START: &str = "\u{feff}";

/// A spreadsheet rounds a number with more digits than this, or shows it as a power of ten.
const MAX_SAFE_DIGITS: usize = 11;

pub enum Cell<'a> {
    /// Text from a record or a user, which must stay text.
    Text(&'a str),
    /// A count, an amount or a date that the program wrote, which a spreadsheet may calculate with.
    Value(&'a str),
}

/// Returns one row, with its line ending.
pub fn line<'a>(cells: impl IntoIterator<Item = Cell<'a>>) -> String {
    let written = |cell: Cell<'_>| match cell {
        Cell::Text(text) if needs_guard(text) => quoted(&format!("'{text}")),
        Cell::Text(text) | Cell::Value(text) => quoted(text),
    };
    cells.into_iter().map(written).collect::<Vec<_>>().join(",") + "\r\n"
}

/// Returns whether a spreadsheet would read text as a formula, or as a number that it then changes.
pub fn needs_guard(text: &str) -> bool {
    let is_number = text.len() > 1 && text.bytes().all(|digit| digit.is_ascii_digit());
    text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || is_number && (text.starts_with('0') || text.len() > MAX_SAFE_DIGITS)
}

/// Quotes a cell if it needs it. Semicolons and tabs count too, since a spreadsheet may be set to split at them.
fn quoted(text: &str) -> String {
    if text.contains([',', ';', '\t', '"', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text() {
        let cells = ["=1+1", " @x", "a, \"b\"\nc", "00123", "31234000012345", "1984", "x;=1"].map(Cell::Text);
        assert_eq!(line(cells), "'=1+1,' @x,\"a, \"\"b\"\"\nc\",'00123,'31234000012345,1984,\"x;=1\"\r\n");
        assert_eq!(line([Cell::Value("-0.50")]), "-0.50\r\n");
    }
}
