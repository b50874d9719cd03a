//! The table that a report produces.

use stemma_formats::write::csv;
use stemma_model::id::Id;

pub struct Dataset {
    pub title: String,
    pub columns: Vec<&'static str>,
    pub rows: Vec<Line>,
}

#[derive(Clone)]
pub struct Line {
    /// The work, loan or other record that the row is about.
    pub about: Option<Id>,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Default)]
pub struct Cell {
    pub text: String,
    /// Whether the program wrote the text, so that it cannot be a spreadsheet formula.
    is_value: bool,
}

impl Cell {
    /// Returns a cell for text that a person may have typed. CSV escapes it, so that it cannot act as a formula.
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_value: false }
    }

    /// Returns a cell for a number, an amount or a date.
    pub fn value(value: impl ToString) -> Self {
        Self { text: value.to_string(), is_value: true }
    }

    fn to_csv(&self) -> csv::Cell<'_> {
        if self.is_value { csv::Cell::Value(&self.text) } else { csv::Cell::Text(&self.text) }
    }
}

impl Line {
    pub fn new(about: impl Into<Option<Id>>, cells: impl Into<Vec<Cell>>) -> Self {
        Self { about: about.into(), cells: cells.into() }
    }
}

impl Dataset {
    pub fn new(title: impl Into<String>, columns: &[&'static str], rows: impl IntoIterator<Item = Line>) -> Self {
        Self { title: title.into(), columns: columns.to_vec(), rows: rows.into_iter().collect() }
    }

    pub fn csv(&self) -> String {
        let mut text = String::from(csv::START);
        text += &csv::line(self.columns.iter().map(|name| csv::Cell::Text(name)));
        for row in &self.rows {
            text += &csv::line(row.cells.iter().map(Cell::to_csv));
        }
        text
    }
}
