//! Reads the copy or the patron in a row, and settles the order of the table's dates.

use std::borrow::Cow;

use super::kind::ColumnMeaning;
use super::split::Extent;
use super::{Rows, is_rounded, undo_number_formatting};
use crate::dates::{self, DateOrder, Reading};
use crate::scan::ReadContext;
use stemma_model::stated::{Shape, Stated, StatedField, StatedTransaction, TransactionField, TransactionKind};
use stemma_model::text::fold;

/// How far past a date with two readings the table is searched for a row that settles the order.
const MAX_LOOKAHEAD_BYTES: usize = 128 << 20;
/// What database tools and spreadsheets write in a cell that has no value.
const NO_VALUE: [&str; 3] = ["\\N", "NULL", "#N/A"];
const THOUSANDS_SEPARATORS: [char; 7] = [',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// The orders that the dates of each column have shown.
#[derive(Default)]
pub struct DateEvidence {
    /// Each pair of a column's index and an order, once.
    shown: Vec<(usize, DateOrder)>,
    has_looked_ahead: bool,
}

impl DateEvidence {
    fn note(&mut self, column: usize, cell: &str) {
        if let Reading::InOrder(_, order) = Reading::of(undo_number_formatting(cell))
            && !self.shown.contains(&(column, order))
        {
            self.shown.push((column, order));
        }
    }

    /// Returns the one order that a column shows, or else the one that the whole table shows.
    fn order_of(&self, column: usize) -> Option<DateOrder> {
        let has_own = self.shown.iter().any(|(index, _)| *index == column);
        let mut orders = self.shown.iter().filter(|(index, _)| !has_own || *index == column).map(|(_, order)| *order);
        let first = orders.next()?;
        orders.all(|order| order == first).then_some(first)
    }
}

/// Returns Koha's shape if the headers are the names of its database's columns.
pub fn shape_of(names: &[String]) -> Shape {
    let has = |wanted: &str| names.iter().any(|name| fold(name) == wanted);
    let names_owner = has("homebranch") || has("reservedate");
    let is_koha = (names_owner && has("biblionumber")) || (has("branchcode") && has("categorycode"));
    if is_koha { Shape::Koha } else { Shape::Plain }
}

/// Returns the mark between the groups of a whole number such as `39,001`.
fn thousands_separator(text: &str) -> Option<char> {
    let separator =
        text.chars().find(|mark| !mark.is_ascii_digit()).filter(|mark| THOUSANDS_SEPARATORS.contains(mark))?;
    let (first, rest) = text.split_once(separator)?;
    let is_group = |group: &str| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit());
    ((1..=3).contains(&first.len()) && !first.starts_with('0') && rest.split(separator).all(is_group))
        .then_some(separator)
}

impl Rows {
    pub(super) fn stated<F: StatedField>(
        &mut self,
        cells: &[String],
        scan: &mut ReadContext,
        field_of: fn(&ColumnMeaning) -> Option<F>,
    ) -> Result<Stated<F>, String> {
        let mut stated = Stated::default();
        stated.shape = self.shape;
        stated.is_row = true;
        for (index, cell) in cells.iter().enumerate() {
            let Some(field) = self.meanings.get(index).and_then(field_of) else { continue };
            if is_rounded(cell) {
                return Err(format!("column {} was rounded by a spreadsheet", field.name()));
            }
            let value = if NO_VALUE.contains(&cell.as_str()) { "" } else { undo_number_formatting(cell) };
            let value = match thousands_separator(value).filter(|_| F::WHOLE_NUMBERS.contains(&field)) {
                // Cards and labels are also printed with these two.
                Some('.' | ' ') => {
                    scan.notice(format!(
                        "column {} has numbers in groups of three digits, which were kept as they are: if a \
                         spreadsheet grouped them, undo this import and save the column as text",
                        field.name()
                    ));
                    Cow::Borrowed(value)
                }
                Some(separator) => Cow::Owned(value.replace(separator, "")),
                None => Cow::Borrowed(value),
            };
            let value: &str = &value;
            if F::STATES.contains(&field) {
                stated.cover(field);
            }
            if F::DATES.contains(&field) {
                self.dates.note(index, value);
            }
            if !value.is_empty() && stated.get(field).is_some_and(|first| first != value) {
                let (name, field) = (&self.written_names[index], field.name());
                scan.notice(format!("column {name} was not read where an earlier column gives the {field}"));
            }
            stated.add(field, value);
        }
        dates::normalize(&mut stated, |field| scan.date_order.or_else(|| self.date_order(field, scan, field_of)));
        Ok(stated)
    }

    /// Reads a loan, a hold or a balance, and keeps the time of day that follows a date.
    pub(super) fn transaction(
        &mut self,
        kind: TransactionKind,
        cells: &[String],
        scan: &mut ReadContext,
    ) -> Result<StatedTransaction, String> {
        let mut fields = self.stated(cells, scan, |it| it.transaction)?;
        for (cell, meaning) in cells.iter().zip(&self.meanings) {
            let times = TransactionField::TIMES.into_iter().find(|(date, _)| meaning.transaction == Some(*date));
            if let Some((_, field)) = times
                && let Some(time) = dates::time_of_day(undo_number_formatting(cell))
            {
                fields.add(field, &time);
            }
        }
        Ok(StatedTransaction { kind, fields })
    }

    fn date_order<F: StatedField>(
        &mut self,
        field: F,
        scan: &mut ReadContext,
        field_of: fn(&ColumnMeaning) -> Option<F>,
    ) -> Option<DateOrder> {
        if !std::mem::replace(&mut self.dates.has_looked_ahead, true) {
            let is_date = |index: &usize| field_of(&self.meanings[*index]).is_some_and(|it| F::DATES.contains(&it));
            let columns: Vec<usize> = (0..self.meanings.len()).filter(is_date).collect();
            self.look_ahead(&columns, scan);
        }
        self.dates.order_of(self.meanings.iter().position(|meaning| field_of(meaning) == Some(field))?)
    }

    /// Notes the orders that the rows still to come show in some columns.
    fn look_ahead(&mut self, columns: &[usize], scan: &mut ReadContext) {
        let max_row_bytes = scan.limits.record_bytes.max(1);
        let mut rest = scan.input.ahead(MAX_LOOKAHEAD_BYTES);
        while !rest.is_empty() {
            let row = self.dialect.row(&rest[..rest.len().min(max_row_bytes)], Extent::Complete);
            for &column in columns {
                if let Some(cell) = row.cells.get(column) {
                    self.dates.note(column, &String::from_utf8_lossy(cell));
                }
            }
            rest = &rest[row.length.max(1)..];
        }
    }
}
