//! Exports copies, patrons, loans, holds and balances in the forms that an import reads, and counts them.

pub(crate) mod cells;
mod copies;
mod koha;
mod names;
mod patrons;
mod totals;
mod transactions;

use std::str::FromStr;

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use stemma_db::{Database, LoadModels, Reader, Record, Result};
use stemma_formats::write::csv::{self, Cell};
use stemma_model::id::Id;

use crate::tables::{Hold, Item, Loan, Patron};
use crate::{holds, loans};

pub use koha::KohaCopies;
pub(crate) use names::Names;
pub use totals::Totals;

const PAGE_SIZE: u64 = 500;
/// The one column whose cells may start with a minus, and are still numbers.
const AMOUNT: &str = "amount outstanding";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Table {
    Copies,
    Patrons,
    Loans,
    Holds,
    Balances,
}

impl FromStr for Table {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "copies" => Ok(Self::Copies),
            "patrons" => Ok(Self::Patrons),
            "loans" => Ok(Self::Loans),
            "holds" => Ok(Self::Holds),
            "balances" => Ok(Self::Balances),
            _ => Err("it must be copies, patrons, loans, holds or balances".into()),
        }
    }
}

/// A part of a table. The first has the header, so the parts in order are one file.
pub struct Page {
    pub csv: String,
    pub rows: usize,
    /// What the next page comes after, if there may be one.
    pub next: Option<Id>,
}

pub async fn page(database: &Database, table: Table, after: Option<Id>) -> Result<Page> {
    let db: &dyn Reader = database.reader();
    let names = Names::load(db).await?;
    Ok(match table {
        Table::Copies => {
            let items = load_page::<Item>(db, Item::find_live(), after).await?;
            Page::new(&copies::HEADER, &copies::rows(database, &names, &items).await?, &items, after)
        }
        Table::Patrons => {
            let people = load_page::<Patron>(db, Patron::find_live(), after).await?;
            Page::new(&patrons::HEADER, &patrons::rows(db, &names, &people).await?, &people, after)
        }
        Table::Loans => {
            let open = load_page::<Loan>(db, loans::find_open(), after).await?;
            Page::new(&transactions::LOAN_HEADER, &transactions::loan_rows(db, &open).await?, &open, after)
        }
        Table::Holds => {
            let open = load_page::<Hold>(db, holds::find_open(), after).await?;
            Page::new(&transactions::HOLD_HEADER, &transactions::hold_rows(database, &open).await?, &open, after)
        }
        Table::Balances => {
            let people = load_page::<Patron>(db, Patron::find_live(), after).await?;
            Page::new(&transactions::BALANCE_HEADER, &transactions::balance_rows(db, &people).await?, &people, after)
        }
    })
}

async fn load_page<T: Record>(db: &dyn Reader, mut select: Select<T::Entity>, after: Option<Id>) -> Result<Vec<T>> {
    if let Some(after) = after {
        select = select.filter(T::id_column().gt(after));
    }
    select.order_by_asc(T::id_column()).limit(PAGE_SIZE).load(db).await
}

impl Page {
    /// `records` are those that the rows were made from, and `after` is what they follow.
    fn new<T: Record, const N: usize>(
        header: &[&str; N],
        rows: &[[String; N]],
        records: &[T],
        after: Option<Id>,
    ) -> Self {
        let mut lines = String::new();
        if after.is_none() {
            lines.push_str(csv::START);
            lines.push_str(&csv::line(header.iter().map(|name| Cell::Text(name))));
        }
        for row in rows {
            let named = row.iter().zip(header);
            let cells = named.map(|(cell, name)| if *name == AMOUNT { Cell::Value(cell) } else { Cell::Text(cell) });
            lines.push_str(&csv::line(cells));
        }
        let is_full = records.len() as u64 == PAGE_SIZE;
        Self { csv: lines, rows: rows.len(), next: records.last().map(|last| last.id()).filter(|_| is_full) }
    }
}

/// Names a charge in an export. The time at which its patron was registered tells this library from any other.
fn charge_reference(charge: Id, patron: &Patron) -> String {
    format!("{charge}/{}", patron.registered_at.0)
}

/// Returns whether a row of balances was exported from this very library.
pub(crate) fn is_own_charge(reference: &str, patron: &Patron) -> bool {
    let charge = reference.split_once('/').and_then(|(id, _)| Id::parse(id));
    charge.is_some_and(|charge| charge_reference(charge, patron) == reference)
}

/// Writes a value, or nothing.
fn text(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

fn flag(is_set: bool) -> String {
    String::from(if is_set { "yes" } else { "no" })
}
