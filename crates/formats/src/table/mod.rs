//! Tables of titles, citations, copies and patrons, as spreadsheets save them.

mod columns;
mod header;
mod kind;
#[cfg(test)]
mod kind_tests;
pub mod labels;
pub mod mapping;
mod programs;
mod split;
mod stated;
#[cfg(test)]
mod tests;

use encoding_rs::Encoding;

pub use self::columns::ColumnMapping;
pub use self::kind::TableContent;
use self::kind::{ColumnMeaning, TableKind};
use self::mapping::Column;
use self::split::{Dialect, Row, RowError};
use self::stated::DateEvidence;
use super::entry::{Content, Entry, Syntax, TitleRecord};
use super::scan::{ReadContext, Source};
use super::text::{self, Warnings, excerpt};
use super::write::csv::needs_guard;
use super::{OpenError, Options};
use stemma_model::stated::{CopyField, Shape, StatedCopy};
use stemma_model::text::{digest, fold};

/// How far into a file its header may lie.
const HEADER_SEARCH_BYTES: usize = 128 << 10;

/// Returns whether a file that starts with `head` has the header of a table.
pub(super) fn has_header(head: &[u8], options: &Options) -> bool {
    header::find(head, options).is_some()
}

pub(super) struct Rows {
    dialect: Dialect,
    names: Vec<String>,
    kind: TableKind,
    meanings: Vec<ColumnMeaning>,
    /// What each column says of a title or a citation, if anything.
    columns: Vec<Option<Column>>,
    /// The indexes of the imported columns, in an order that does not depend on the file's.
    digest_order: Vec<usize>,
    /// Which columns without a name have been listed as ignored.
    is_listed: Vec<bool>,
    /// The header as it stands in the file, before any column mapping.
    written_names: Vec<String>,
    header_line: Vec<u8>,
    /// Whether rows may be short without a warning. A workbook does not store the empty cells at the end of a row.
    may_be_ragged: bool,
    shape: Shape,
    dates: DateEvidence,
}

impl Rows {
    /// Takes the header. Returns `None` if the input is no table.
    pub(super) fn open(scan: &mut ReadContext, options: &Options) -> Result<Option<Self>, OpenError> {
        let mapping = &options.columns;
        let Some(header) = header::find(scan.input.ahead(HEADER_SEARCH_BYTES), options) else { return Ok(None) };
        scan.input.skip(header.end);
        scan.position = header.position;
        if header.rows_above > 0 {
            scan.notice(format!("the header is in row {}, and the text above it was not read", header.position));
        }
        let encoding = scan.encoding_of(&header.cells.join(&b' '));
        let names = decode(&header.cells, encoding, &[], &mut Warnings::default());
        let names: Vec<_> = names.iter().map(|name| name.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
        let written_names = names;
        let names = mapping.rename(&written_names);
        let Some((kind, meanings)) = kind::read(&names, options.table) else { return Ok(None) };
        let kind = kind.map_err(|cause| OpenError::Unusable(cause.into()))?;
        for header in mapping.unused(&written_names) {
            scan.notice(format!("the column mapping names `{}`, which is no header of the table", excerpt(header)));
        }
        let columns: Vec<_> = meanings.iter().map(|meaning| meaning.title).collect();
        for (name, _) in written_names.iter().zip(&meanings).filter(|(name, it)| !it.is_known() && !name.is_empty()) {
            scan.ignored_columns.push(name.clone());
        }
        let mut digest_order: Vec<_> = (0..columns.len()).filter(|&index| columns[index].is_some()).collect();
        digest_order.sort_by_cached_key(|&index| (columns[index].map(Column::name), fold(&names[index])));
        let is_listed = names.iter().map(|name| !name.is_empty()).collect();
        Ok(Some(Self {
            shape: stated::shape_of(&names),
            dates: DateEvidence::default(),
            dialect: header.dialect,
            header_line: csv_line(&names),
            names,
            kind,
            meanings,
            columns,
            digest_order,
            is_listed,
            written_names,
            may_be_ragged: false,
        }))
    }

    /// Takes the header of a workbook's sheet, which has been staged as CSV.
    pub(super) fn open_sheet(scan: &mut ReadContext, options: &Options) -> Result<Option<Self>, OpenError> {
        let Some(mut rows) = Self::open(scan, options)? else { return Ok(None) };
        rows.may_be_ragged = true;
        // Under a header of one column, a row may still have cells further to the right.
        rows.dialect.delimiter.get_or_insert(b',');
        Ok(Some(rows))
    }

    fn entry(&mut self, row: &Row, scan: &mut ReadContext) -> Option<Entry> {
        let mut warnings = Warnings::default();
        let encoding = scan.encoding_of(&row.cells.join(&b' '));
        let cells = decode(&row.cells, encoding, &self.names, &mut warnings);
        // Files that were joined, or printed in pages, repeat their header.
        if row.error.is_none() && (cells == self.written_names || cells.iter().all(String::is_empty)) {
            return None;
        }
        if row.error.is_none() && self.is_total(&cells) {
            scan.notice("a row with the total of the prices was passed over".to_owned());
            return None;
        }
        self.check_shape(row, &cells, scan, &mut warnings);
        let control_number = self.control_number(&cells, &mut warnings);
        let mut warnings = warnings.into_vec();
        let mut bytes = [self.header_line.as_slice(), &csv_line(&cells)].concat();
        let failure = if row.is_terminated { None } else { scan.input.take_failure() };
        let content = match (row.error, failure) {
            (Some(RowError::TooLarge { lines }), failure) => {
                bytes.clear();
                let extent =
                    if lines > 1 { format!("; a quoted cell in it runs over {lines} lines") } else { String::new() };
                let failure = failure.map(|cause| format!("; {cause}")).unwrap_or_default();
                Err(scan.limits.too_large() + &extent + &failure)
            }
            (_, Some(cause)) => Err(cause),
            (Some(RowError::UnclosedQuote), _) => Err("a cell opens with a quote that is never closed".to_owned()),
            (None, None) => match self.kind {
                TableKind::Citations => self.citation(&cells, &mut warnings),
                TableKind::Copies => self.stated(&cells, scan, |it| it.copy).map(|copy| Content::Copies(vec![copy])),
                TableKind::Transactions(kind) => self.transaction(kind, &cells, scan).map(Content::Transaction),
                TableKind::Patrons => self.stated(&cells, scan, |it| it.patron).map(Content::Patron),
                TableKind::Titles | TableKind::TitlesWithCopies => {
                    let copy = self.stated(&cells, scan, |it| it.copy);
                    copy.and_then(|copy| self.title(&cells, control_number.as_deref(), copy, &mut warnings))
                }
            },
        };
        let entry = scan.entry(Syntax::Table, bytes, content.unwrap_or_else(Content::Rejected));
        Some(Entry { control_number, warnings, ..entry })
    }

    /// Returns whether a row has nothing but the word `Total` and sums of prices.
    fn is_total(&self, cells: &[String]) -> bool {
        let is_price =
            |meaning: &ColumnMeaning| matches!(meaning.copy, Some(CopyField::Price | CopyField::ReplacementPrice));
        let filled = || cells.iter().zip(&self.meanings).filter(|(cell, _)| !cell.is_empty());
        let mut others = filled().filter(|(_, meaning)| !is_price(meaning));
        let (Some((label, _)), None) = (others.next(), others.next()) else { return false };
        filled().count() > 1 && ["total", "totals", "subtotal", "grand total", "sum"].contains(&&*fold(label))
    }

    fn check_shape(&mut self, row: &Row, cells: &[String], scan: &mut ReadContext, warnings: &mut Warnings) {
        if row.error.is_some() {
            return;
        }
        for (index, (cell, is_listed)) in cells.iter().zip(&mut self.is_listed).enumerate() {
            if !cell.is_empty() && !std::mem::replace(is_listed, true) {
                scan.ignored_columns.push(format!("column {}", index + 1));
            }
        }
        let width = self.names.len();
        if let Some(extra) = cells.iter().skip(width).find(|cell| !cell.is_empty()) {
            warnings.add(format_args!(
                "the row has more cells than the header, so `{}` was left out and the rest may be in the wrong columns",
                excerpt(extra)
            ));
        } else if !self.may_be_ragged && self.meanings.iter().skip(cells.len()).any(|it| it.is_known()) {
            warnings.add(format_args!(
                "the row has only {} of {width} cells, and the rest were read as empty",
                cells.len()
            ));
        }
        if row.may_hide_rows && !self.may_be_ragged {
            warnings.add("a quoted cell runs over lines that look like rows; check for a quote that was left open");
        }
    }

    /// Returns the cells of a column that are not empty. There are several if the column is repeated.
    fn cells_of<'a>(&self, column: Column, cells: &'a [String]) -> impl Iterator<Item = &'a str> {
        let indexes = self.digest_order.iter().filter(move |&&index| self.columns[index] == Some(column));
        indexes
            .filter_map(|&index| cells.get(index))
            .map(|cell| undo_number_formatting(cell))
            .filter(|cell| !cell.is_empty())
    }

    fn only_cell<'a>(&self, column: Column, cells: &'a [String], mut warn: impl FnMut(String)) -> Option<&'a str> {
        let mut found = self.cells_of(column, cells);
        let first = found.next()?;
        if let Some(other) = found.find(|&other| other != first) {
            warn(format!("column {} is repeated, and `{}` was left out", column.name(), excerpt(other)));
        }
        Some(first)
    }

    fn control_number(&self, cells: &[String], warnings: &mut Warnings) -> Option<String> {
        let id = self.only_cell(Column::Id, cells, |warning| warnings.add(warning))?;
        // Rounded ids collide, and each row would replace the one before it.
        if is_rounded(id) {
            warnings.add(format_args!("the id {} was rounded by a spreadsheet, and was ignored", excerpt(id)));
            return None;
        }
        Some(id.to_owned())
    }

    fn citation(&self, cells: &[String], warnings: &mut Vec<String>) -> Result<Content, String> {
        let mut end = |column: Column| match self.only_cell(column, cells, |warning| warnings.push(warning)) {
            None => Err(format!("column {} is empty", column.name())),
            Some(end) if is_rounded(end) => Err(format!("{} was rounded by a spreadsheet", excerpt(end))),
            Some(end) => Ok(end.to_owned()),
        };
        Ok(Content::Citation { citing: end(Column::Citing)?, cited: end(Column::Cited)? })
    }

    fn title(
        &self,
        cells: &[String],
        id: Option<&str>,
        copy: StatedCopy,
        warnings: &mut Vec<String>,
    ) -> Result<Content, String> {
        let filled =
            |index: usize| Some((self.columns[index]?, cells.get(index).filter(|cell| !cell.is_empty())?.as_str()));
        let others = (0..self.columns.len()).filter_map(filled).filter(|&(column, _)| column != Column::Id);
        let given: Vec<_> = id.map(|id| (Column::Id, id)).into_iter().chain(others).collect();
        let description = mapping::describe(&given, warnings)?;
        // Digests are stored, so this must never change.
        let values = self.digest_order.iter().filter_map(|&index| filled(index));
        let values = values
            .map(|(column, cell)| [column.name(), undo_number_formatting(cell)])
            .filter(|[_, cell]| !cell.is_empty());
        let digest = digest(values.flatten());
        // An item type alone describes the title.
        let has_copy = copy.fields().any(|field| field != CopyField::ItemType);
        let copies = if has_copy { vec![copy] } else { Vec::new() };
        Ok(Content::Title(Box::new(TitleRecord { copies, ..TitleRecord::plain(digest, description) })))
    }
}

impl Source for Rows {
    fn syntax(&self) -> Syntax {
        Syntax::Table
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        loop {
            let row = self.dialect.next_row(&mut scan.input, scan.limits.record_bytes)?;
            if let Some(entry) = self.entry(&row, scan) {
                return Some(entry);
            }
            scan.position += 1;
        }
    }
}

fn decode(cells: &[Vec<u8>], encoding: &'static Encoding, names: &[String], warnings: &mut Warnings) -> Vec<String> {
    let decode = |(index, cell): (usize, &Vec<u8>)| {
        let name = names.get(index).map_or("without a name", String::as_str);
        let cell = encoding.decode_without_bom_handling(cell).0;
        let cell = text::clean(&cell.replace(text::NON_FILING_MARKS, ""), format_args!("column {name}"), warnings);
        // The apostrophe that keeps a spreadsheet from reading a formula or a number is no part of the text.
        cell.trim().strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(&cell).trim().to_owned()
    };
    cells.iter().enumerate().map(decode).collect()
}

fn csv_line(cells: &[String]) -> Vec<u8> {
    let quoted = |cell: &String| {
        if cell.contains([',', '"', '\n']) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell.clone() }
    };
    (cells.iter().map(quoted).collect::<Vec<_>>().join(",") + "\n").into_bytes()
}

/// Restores an identifier that a spreadsheet has saved as `="007"` or `17.0`.
fn undo_number_formatting(cell: &str) -> &str {
    let cell = cell.strip_prefix("=\"").and_then(|inner| inner.strip_suffix('"')).unwrap_or(cell);
    cell.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit())).unwrap_or(cell)
}

/// Returns whether a cell is a long number that a spreadsheet has rounded, such as `9.91E+17`.
fn is_rounded(cell: &str) -> bool {
    let is_number =
        |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit() || b".,".contains(&byte));
    cell.split_once("E+")
        .or_else(|| cell.split_once("e+"))
        .is_some_and(|(digits, power)| is_number(digits) && is_number(power))
}
