//! Takes back imported loans, holds and balances, as long as the desk has not acted on them.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use crate::tables::import_change::{self, CarriedFine, Change, Column, CopyState};
use crate::tables::{
    Charge, ChargeReason, Entry, EntryKind, Hold, Item, Loan, Whereabouts, charge, entry, load_owned, notice_loan,
};
use crate::{Result, Transaction, counted, ledger, loans, refuse};

const KINDS: [(Kind, &str, &str); 3] = [
    (Kind::Loan, "loan that has", "loans that have"),
    (Kind::Hold, "hold that has", "holds that have"),
    (Kind::Entry, "balance whose account has", "balances whose accounts have"),
];

/// Returns a sentence for each kind of record of an import that has come into use.
pub(super) async fn obstacles(db: &dyn Reader, import: i64) -> stemma_db::Result<Vec<String>> {
    let mut sentences = Vec::new();
    for (kind, singular, plural) in KINDS {
        let (first, last) = Id::bounds(&kind.only());
        let of_import = import_change::Entity::find().filter(Column::ImportId.eq(import));
        let rows: Vec<import_change::Model> = of_import.filter(Column::RecordId.between(first, last)).load(db).await?;
        let last_entry = rows.iter().filter_map(last_entry_of).max();
        let mut count: usize = 0;
        for row in &rows {
            count += usize::from(is_in_use(db, row, last_entry).await?);
        }
        if count > 0 {
            sentences.push(format!("It brought {} changed since.", counted(count, singular, plural)));
        }
    }
    Ok(sentences)
}

fn last_entry_of(row: &import_change::Model) -> Option<Id> {
    match &row.change.0 {
        Change::Entered(entries, _) => entries.last().copied(),
        _ => None,
    }
}

/// A fine that has only grown is no use. `last_entry` is the last ledger entry that the import still has.
async fn is_in_use(db: &dyn Reader, row: &import_change::Model, last_entry: Option<Id>) -> stemma_db::Result<bool> {
    match &row.change.0 {
        Change::Lent(_, adjustment) => {
            let loan = Loan::load_required(db, row.record_id).await?;
            let charges: Vec<Charge> = load_owned(db, charge::Column::LoanId, &[loan.id]).await?;
            let is_untouched = |it: &Charge| it.reason == ChargeReason::Overdue && it.paid + it.waived == Money::ZERO;
            Ok(loan.returned_at.is_some()
                || !loan.renewal_history.is_empty()
                || loan.fine_adjustment != *adjustment
                || !charges.iter().all(is_untouched))
        }
        Change::Held(copy) => {
            let set_aside = copy.as_ref().map(|copy| copy.id);
            let hold = Hold::load_any(db, row.record_id).await?;
            Ok(hold.is_some_and(|hold| hold.closed_at.is_some() || hold.item_id != set_aside))
        }
        Change::Entered(entries, _) => {
            let Some(first) = Entry::load_any(db, entries.first().copied()).await? else { return Ok(false) };
            let Some(patron) = first.patron_id else { return Ok(true) };
            let charge = Charge::load_required(db, first.charge_id).await?;
            let was_found = charge.reason == ChargeReason::Lost && charge.amount == Money::ZERO;
            let settlements = entry::Entity::find()
                .filter(entry::Column::PatronId.eq(patron))
                .filter(entry::Column::Id.gt(last_entry.unwrap_or(first.id)))
                .filter(entry::Column::Kind.is_not_in([EntryKind::Charge, EntryKind::Correction]));
            Ok(was_found || settlements.load_count(db).await? > 0)
        }
        _ => Ok(false),
    }
}

pub(super) async fn take_back(tx: &mut Transaction<'_>, row: &import_change::Model) -> Result<()> {
    if is_in_use(tx.db(), row, last_entry_of(row)).await? {
        return refuse(Code::InUse, "importId", "It has changed since it was imported.");
    }
    match &row.change.0 {
        Change::Lent(copy, _) => remove_loan(tx, row.record_id, copy).await,
        Change::Held(copy) => remove_hold(tx, row.record_id, copy.as_ref()).await,
        Change::Entered(entries, fine) => remove_balance(tx, entries, fine.as_ref()).await,
        _ => Ok(()),
    }
}

async fn remove_loan(tx: &mut Transaction<'_>, id: Id, copy: &CopyState) -> Result<()> {
    let loan = Loan::load_required(tx.db(), id).await?;
    if let Some(fine) = ledger::charge_of_loan(tx, &loan, ChargeReason::Overdue).await? {
        entry::Entity::delete_many().filter(entry::Column::ChargeId.eq(fine.id)).exec(tx.db()).await?;
        tx.delete(&fine).await?;
    }
    notice_loan::Entity::delete_many().filter(notice_loan::Column::LoanId.eq(id)).exec(tx.db()).await?;
    tx.delete(&loan).await?;
    let item = Item::load_required(tx.db(), copy.id).await?;
    put_back(tx, item, copy).await
}

/// A hold that had expired has no row, but its copy may still be on the hold shelf.
async fn remove_hold(tx: &mut Transaction<'_>, id: Id, copy: Option<&CopyState>) -> Result<()> {
    if let Some(copy) = copy {
        let item = Item::load_required(tx.db(), copy.id).await?;
        if item.hold_id.map_or(item.whereabouts == Whereabouts::OnHoldShelf, |served| served == id) {
            put_back(tx, item, copy).await?;
        }
    }
    if let Some(hold) = Hold::load_any(tx.db(), id).await? {
        tx.note_stock_change(hold.family_id);
        tx.delete(&hold).await?;
    }
    Ok(())
}

async fn remove_balance(tx: &mut Transaction<'_>, entries: &[Id], fine: Option<&CarriedFine>) -> Result<()> {
    let charge_id = Entry::load_any(tx.db(), entries.first().copied()).await?.map(|entry| entry.charge_id);
    let loan_id = Charge::load_any(tx.db(), charge_id).await?.and_then(|charge| charge.loan_id);
    ledger::imported::remove_entries(tx, entries).await?;
    if let Some(fine) = fine
        && let Some(mut loan) = Loan::load_any(tx.db(), loan_id).await?
    {
        let now = tx.now;
        loan.fine_adjustment -= fine.amount;
        loan.fine_cap = fine.former_cap;
        loans::accrue_fine(tx, &mut loan, now).await?;
    }
    Ok(())
}

async fn put_back(tx: &mut Transaction<'_>, mut item: Item, before: &CopyState) -> Result<()> {
    item.whereabouts = if before.was_out { Whereabouts::OnLoanElsewhere } else { Whereabouts::Shelved };
    item.due_at = before.due_at;
    item.seen_at_id = before.seen_at;
    item.last_lent_on = before.last_lent_on;
    item.last_seen_on = before.last_seen_on;
    item.destination_id = None;
    item.hold_id = None;
    Ok(tx.save_item(&item).await?)
}
