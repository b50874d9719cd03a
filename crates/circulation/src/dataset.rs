//! The table that a report is.

use chrono::NaiveDate;

use stemma_formats::write::csv;
use stemma_model::id::Id;
use stemma_model::money::Money;

pub struct Dataset {
    pub title: String,
    pub columns: Vec<&'static str>,
    pub rows: Vec<Line>,
}

#[derive(Clone)]
pub struct Line {
    /// The work, loan or other thing that it is about.
    pub about: Option<Id>,
    pub cells: Vec<Cell>,
}

#[derive(Clone)]
pub struct Cell {
    pub text: String,
    /// The program wrote it, and so it cannot be a formula.
    is_value: bool,
}

impl From<String> for Cell {
    fn from(text: String) -> Self {
        Self { text, is_value: false }
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

macro_rules! value_cells {
    ($($type:ty),+) => {$(
        impl From<$type> for Cell {
            fn from(value: $type) -> Self {
                Self { text: value.to_string(), is_value: true }
            }
        }
    )+};
}
value_cells!(i64, Money, NaiveDate);

impl<T: Into<Cell>> From<Option<T>> for Cell {
    fn from(value: Option<T>) -> Self {
        value.map_or_else(|| "".into(), Into::into)
    }
}

macro_rules! line_of {
    ($about:expr; $($cell:expr),+ $(,)?) => {
        $crate::dataset::Line { about: $about.into(), cells: vec![$($cell.into()),+] }
    };
}
pub(crate) use line_of;

impl Dataset {
    pub fn new(title: impl Into<String>, columns: &[&'static str], rows: impl IntoIterator<Item = Line>) -> Self {
        Self { title: title.into(), columns: columns.to_vec(), rows: rows.into_iter().collect() }
    }

    pub fn csv(&self) -> String {
        fn written(cell: &Cell) -> csv::Cell<'_> {
            if cell.is_value { csv::Cell::Value(&cell.text) } else { csv::Cell::Text(&cell.text) }
        }
        let header = csv::line(self.columns.iter().map(|name| csv::Cell::Text(name)));
        let rows = self.rows.iter().map(|row| csv::line(row.cells.iter().map(written)));
        [csv::START.into(), header].into_iter().chain(rows).collect()
    }
}
