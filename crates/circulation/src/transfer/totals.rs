//! The figures that show whether a move is complete.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_cataloging::visible;
use stemma_db::{Database, Load, LoadModels, Reader, Record, Result};
use stemma_model::id::Kind;
use stemma_model::money::Money;
use stemma_model::visibility::Viewer;

use crate::tables::{ChargeReason, HoldStatus, Item, Patron, Whereabouts, charge, entry, hold, item, subquery};
use crate::{holds, ledger, loans};

/// Hidden editions and withdrawn copies count too.
#[derive(Debug, PartialEq)]
pub struct Totals {
    pub editions: i64,
    pub copies: i64,
    pub patrons: i64,
    pub loans: i64,
    /// The copies that another system has lent, and whose loans have not been imported.
    pub loans_elsewhere: i64,
    pub holds: i64,
    pub ready_holds: i64,
    pub owed: Money,
    pub credit: Money,
}

impl Totals {
    pub async fn load(database: &Database) -> Result<Self> {
        let editions = visible::all_ids(database.reader(), Kind::Instance.only(), Viewer::Staff).await?;
        let db: &dyn Reader = database.reader();
        let sum = entry::Entity::find().select_only().expr(ledger::sum_of_entries());
        let accounts = subquery(charge::Column::Id, charge::Column::Reason.eq(ChargeReason::Credit));
        let of_credit = sum.clone().filter(entry::Column::ChargeId.in_subquery(accounts));
        let credit = -of_credit.load_value::<Money>(db).await?.unwrap_or_default();
        let balance = sum.load_value::<Money>(db).await?.unwrap_or_default();
        let elsewhere = Item::find_live().filter(item::Column::Whereabouts.eq(Whereabouts::OnLoanElsewhere));
        let ready = holds::find_open().filter(hold::Column::Status.eq(HoldStatus::Ready));
        Ok(Self {
            editions: editions.len() as i64,
            copies: Item::find_live().load_count(db).await?,
            patrons: Patron::find_live().load_count(db).await?,
            loans: loans::find_open().load_count(db).await?,
            loans_elsewhere: elsewhere.load_count(db).await?,
            holds: holds::find_open().load_count(db).await?,
            ready_holds: ready.load_count(db).await?,
            owed: balance + credit,
            credit,
        })
    }
}
