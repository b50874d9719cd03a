//! Balances that are brought forward from another system. No money changes hands, so there are no receipts.

use sea_orm::{EntityTrait, QueryFilter};
use stemma_db::Record;
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::money::Money;

use super::{append, credit};
use crate::tables::{Charge, ChargeReason, Entry, EntryKind, Patron, entry, is_among, load_by_ids, load_owned};
use crate::{Result, Transaction};

/// Enters the amount of a new charge.
pub(crate) async fn add_debt(tx: &mut Transaction<'_>, mut charge: Charge, amount: Money) -> Result<()> {
    append(tx, &mut charge, vec![(EntryKind::Charge, amount)], None).await?;
    credit::spend(tx, charge.patron_id).await
}

pub(crate) async fn add_credit(tx: &mut Transaction<'_>, patron: &Patron, amount: Money) -> Result<()> {
    let mut account = credit::account(tx, patron.id, patron.branch_id).await?;
    append(tx, &mut account, vec![(EntryKind::Credit, -amount)], None).await?;
    credit::spend(tx, Some(patron.id)).await
}

/// Removes the entries of an import that is undone, and the charges that then have none.
pub(crate) async fn remove_entries(tx: &Transaction<'_>, ids: &[Id]) -> Result<()> {
    let removed: Vec<Entry> = load_by_ids(tx.db(), ids).await?;
    entry::Entity::delete_many().filter(is_among(tx.db(), entry::Column::Id, ids)).exec(tx.db()).await?;
    let charges: Vec<Id> = removed.iter().map(|entry| entry.charge_id).collect();
    for id in distinct(charges) {
        let mut charge = Charge::load_required(tx.db(), id).await?;
        let left: Vec<Entry> = load_owned(tx.db(), entry::Column::ChargeId, &[id]).await?;
        if left.is_empty() {
            tx.delete(&charge).await?;
        } else if charge.reason != ChargeReason::Credit {
            let sum = |kinds: &[EntryKind]| -> Money {
                left.iter().filter(|entry| kinds.contains(&entry.kind)).map(|entry| entry.amount).sum()
            };
            charge.amount = sum(&[EntryKind::Charge, EntryKind::Correction]);
            charge.paid = -sum(&[EntryKind::Payment, EntryKind::Refund, EntryKind::Credit]);
            charge.waived = -sum(&[EntryKind::Waiver]);
            charge.settled_at = (charge.owed() == Money::ZERO).then_some(tx.now);
            tx.save(&charge).await?;
        }
    }
    Ok(())
}
