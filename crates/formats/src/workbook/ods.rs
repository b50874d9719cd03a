//! The sheets of an OpenDocument spreadsheet.

use rustc_hash::FxHashSet;

use super::archive::{Archive, Part, Token};
use super::grid::{self, Grid, append};
use super::{MAX_SHEETS, Sheet, add_sheet};
use crate::OpenError;
use crate::markup::Mark;

pub const CONTENT: &str = "content.xml";
const CELLS: [&str; 2] = ["table-cell", "covered-table-cell"];
/// A comment or a drawing in a cell is not its text.
const ASIDES: [&[u8]; 3] = [b"annotation", b"frame", b"custom-shape"];
const MAX_SPACES: u64 = 100;

pub fn sheets(archive: &mut Archive) -> Result<Vec<Sheet>, OpenError> {
    let mut content = archive.part(CONTENT)?;
    let (mut sheets, mut hidden_styles, mut style, mut is_workbook) = (Vec::new(), FxHashSet::default(), None, false);
    while let Some(token) = content.next()? {
        is_workbook |= token.opens("spreadsheet");
        if token.opens("style") {
            style = token.attribute("name").filter(|name| name.len() < 100);
        } else if token.opens("table-properties") && token.attribute("display").is_some_and(|it| it == "false") {
            hidden_styles.extend(style.take().filter(|_| hidden_styles.len() < MAX_SHEETS));
        } else if is_workbook && token.mark == Mark::Open && token.opens("table") {
            let name = token.attribute("name").unwrap_or_default();
            let is_hidden = token.attribute("style-name").is_some_and(|style| hidden_styles.contains(&style));
            let mut grid = Grid::new(archive);
            rows(&mut content, &mut grid, archive.limits.record_bytes)?;
            add_sheet(&mut sheets, Sheet { name, is_hidden, csv: grid.finish(archive)? })?;
        }
    }
    if is_workbook { Ok(sheets) } else { Err(OpenError::Unsupported("an office document that is no workbook".into())) }
}

fn rows(content: &mut Part, grid: &mut Grid, limit: usize) -> Result<(), OpenError> {
    let mut row_repeats = 1;
    while let Some(token) = content.next()?.filter(|token| !token.closes("table")) {
        if token.opens("table-row") {
            row_repeats = token.number("number-rows-repeated").unwrap_or(1);
        }
        if token.closes("table-row") {
            grid.end_row(row_repeats)?;
        } else if CELLS.iter().any(|cell| token.opens(cell)) {
            let (repeats, value) = (token.number("number-columns-repeated").unwrap_or(1), value(&token));
            let shown = if token.mark == Mark::Open { shown_text(content, limit)? } else { String::new() };
            // A format may give a barcode the leading zeros that its value lacks.
            let is_padded = shown.starts_with('0') && shown.bytes().all(|digit| digit.is_ascii_digit());
            let value = value.filter(|value| !(is_padded && shown.trim_start_matches('0') == value));
            grid.cell(&value.unwrap_or(shown), repeats);
        }
    }
    Ok(())
}

/// What a cell holds, where that may differ from how it is shown.
fn value(cell: &Token<'_>) -> Option<String> {
    let date = || cell.attribute("date-value").map(|date| date.split('T').next().unwrap_or_default().to_owned());
    cell.attribute("value").map(|value| grid::number(&value)).or_else(date).or_else(|| cell.attribute("boolean-value"))
}

fn shown_text(content: &mut Part, limit: usize) -> Result<String, OpenError> {
    let (mut text, mut asides, mut is_in_paragraph) = (String::new(), 0_usize, false);
    while let Some(token) = content.next()?.filter(|token| !CELLS.iter().any(|cell| token.closes(cell))) {
        match (token.mark, token.name) {
            (Mark::Open, name) if ASIDES.contains(&name) => asides += 1,
            (Mark::Close, name) if ASIDES.contains(&name) => asides = asides.saturating_sub(1),
            _ if asides > 0 => {}
            (Mark::Open, b"p") => is_in_paragraph = true,
            (_, b"p") => {
                is_in_paragraph = false;
                append(&mut text, "\n", limit);
            }
            _ if token.opens("line-break") => append(&mut text, "\n", limit),
            _ if token.opens("tab") => append(&mut text, "\t", limit),
            _ if token.opens("s") => {
                append(&mut text, &" ".repeat(token.number("c").unwrap_or(1).min(MAX_SPACES) as usize), limit);
            }
            _ => append(&mut text, &token.text().filter(|_| is_in_paragraph).unwrap_or_default(), limit),
        }
    }
    text.truncate(text.trim_end_matches('\n').len());
    Ok(text)
}
