//! Balances that are brought forward from another system. No money changes hands, so there are no receipts.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{Load, LoadModels, Record};
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::money::Money;

use super::{Overpayment, append, credit, set_amount};
use crate::tables::{
    Charge, ChargeReason, Entry, EntryKind, Patron, Receipt, charge, entry, is_among, load_by_ids, load_owned,
};
use crate::{Result, Transaction};

/// Enters the amount of a new charge.
pub(crate) async fn add_debt(tx: &mut Transaction<'_>, mut charge: Charge, amount: Money) -> Result<()> {
    append(tx, &mut charge, vec![(EntryKind::Charge, amount)], None).await?;
    credit::spend(tx, charge.patron_id).await
}

/// Adds credit at the branch of a draft, whose date the patron's account takes if that is earlier.
pub(crate) async fn add_credit(tx: &mut Transaction<'_>, patron: &Patron, draft: Charge, amount: Money) -> Result<()> {
    let mut account = credit::account(tx, patron.id, draft.branch_id).await?;
    account.created_at = account.created_at.min(draft.created_at);
    append(tx, &mut account, vec![(EntryKind::Credit, -amount)], None).await?;
    credit::spend(tx, Some(patron.id)).await
}

/// Takes back the latest imported debt for a copy that has been found, and unties all debts from the copy.
///
/// The desk hands back one refund for a scan. So if there is a `refund` already, what was paid becomes credit.
pub(crate) async fn reverse_loss(
    tx: &mut Transaction<'_>,
    item: Id,
    refund: Option<Receipt>,
) -> Result<Option<Receipt>> {
    let mut debts: Vec<Charge> =
        charge::Entity::find().filter(charge::Column::LostItemId.eq(item)).load(tx.db()).await?;
    debts.sort_by_key(|debt| (debt.created_at, debt.id));
    for debt in &mut debts {
        debt.lost_item_id = None;
        // The note names the title.
        if Patron::load_any(tx.db(), debt.patron_id).await?.is_some_and(|patron| !patron.keeps_history) {
            debt.note = None;
        }
        tx.save(&*debt).await?;
    }
    let Some(latest) = debts.pop() else { return Ok(refund) };
    let overpayment = if refund.is_some() { Overpayment::Credit } else { Overpayment::Refund };
    Ok(set_amount(tx, latest, Money::ZERO, overpayment).await?.or(refund))
}

/// Marks the entries that follow an id as brought forward, and returns them in order.
pub(crate) async fn mark_entries_after(tx: &Transaction<'_>, id: Id) -> Result<Vec<Id>> {
    let marking = entry::Entity::update_many().col_expr(entry::Column::IsImported, Expr::value(true));
    marking.filter(entry::Column::Id.gt(id)).exec(tx.db()).await?;
    let entries = entry::Entity::find().select_only().column(entry::Column::Id).filter(entry::Column::Id.gt(id));
    Ok(entries.order_by_asc(entry::Column::Id).load_values::<Id>(tx.db()).await?)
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
