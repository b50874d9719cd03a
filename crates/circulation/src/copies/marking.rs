//! Marking copies as lost, damaged or withdrawn, and what that does to their loans and holds.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::{LoadModels, Record};
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use crate::accounts::Caller;
use crate::tables::{Category, ChargeReason, Item, ItemCondition, Loan, Receipt, hold, loan};
use crate::{Circulation, Error, Result, Transaction, holds, ledger, loans, privacy, refuse, scan};

const MAX_DISPOSALS: usize = 100;

/// The result of marking a copy.
pub struct MarkedItem {
    pub item: Item,
    /// The refund, if the copy was lost, paid for and now found.
    pub refund: Option<Receipt>,
}

impl Circulation {
    /// Marks a copy. `charge` is what a loss costs the borrower, and is by default its replacement price.
    pub async fn mark_item(
        &self,
        caller: &Caller,
        id: Id,
        mark: ItemCondition,
        charge: Option<Money>,
    ) -> Result<MarkedItem> {
        let mut tx = self.begin(Some(caller)).await?;
        let marked = mark_item(&mut tx, id, mark, charge).await?;
        tx.commit().await?;
        Ok(marked)
    }

    /// Marks copies as disposed of, all or none.
    pub async fn dispose_of_items(&self, caller: &Caller, ids: Vec<Id>) -> Result<Vec<Item>> {
        let mut tx = self.begin(Some(caller)).await?;
        if ids.len() > MAX_DISPOSALS {
            return refuse(Code::Invalid, "itemIds", format!("Give at most {MAX_DISPOSALS} copies at a time."));
        }
        let mut items = Vec::new();
        for id in distinct(ids) {
            items.push(mark_item(&mut tx, id, ItemCondition::DisposedOf, None).await?.item);
        }
        tx.commit().await?;
        Ok(items)
    }
}

/// Marks a copy. One that is lost while on loan is charged for, and one that is found again may bring a refund.
pub async fn mark_item(
    tx: &mut Transaction<'_>,
    id: Id,
    mark: ItemCondition,
    charge: Option<Money>,
) -> Result<MarkedItem> {
    let mut item: Item = tx.find(id, "itemId").await?;
    if item.mark == mark {
        return Ok(MarkedItem { item, refund: None });
    }
    if (mark == ItemCondition::DisposedOf || item.mark == ItemCondition::DisposedOf) && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin decides whether a copy is disposed of."));
    }
    let is_written_off = matches!(mark, ItemCondition::Withdrawn | ItemCondition::DisposedOf);
    let leaves_holdings = is_written_off || mark == ItemCondition::Lost;
    let mut refund = None;
    match loans::open_loan(tx, &item).await? {
        Some(_) if is_written_off => {
            return refuse(Code::ItemOnLoan, "itemId", format!("{} is on loan. Check it in first.", item.called()));
        }
        Some(loan) if mark == ItemCondition::Lost => charge_for_loss(tx, loan, &mut item, charge).await?,
        None if !item.status().is_held() && !leaves_holdings => refund = reverse_loss(tx, &item).await?,
        _ => {}
    }
    item.mark = mark;
    item.imported_status = None;
    if mark != ItemCondition::Circulating {
        scan::release_from_hold(tx, &mut item, None).await?;
    }
    if !mark.will_circulate() {
        cancel_holds_on(tx, &item).await?;
    }
    if leaves_holdings {
        item.reset_whereabouts();
    }
    tx.save_description(&mut item, None).await?;
    Ok(MarkedItem { item, refund })
}

async fn charge_for_loss(
    tx: &mut Transaction<'_>,
    mut loan: Loan,
    item: &mut Item,
    charge: Option<Money>,
) -> Result<()> {
    let category = Category::load_any(tx.db(), loan.category_id).await?;
    // A gift's price of nothing, or a replacement price that was never filled in, is not what its loss costs.
    let price = [item.replacement_price, item.price].into_iter().flatten().find(|price| *price > Money::ZERO);
    let usual = price.or(category.and_then(|it| it.lost_fee)).or(item.replacement_price).or(item.price);
    let Some(amount) = charge.or(usual) else {
        return refuse(Code::Invalid, "charge", "The copy has no price, so say what to charge for it.");
    };
    let is_reduced = usual.map_or(amount == Money::ZERO, |usual| amount < usual);
    if is_reduced && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin charges less for a loss than is due."));
    }
    loan.is_lost = true;
    loans::end_loan(tx, &mut loan, item, tx.now).await?;
    ledger::charge_loan(tx, &loan, ChargeReason::Lost, amount).await?;
    Ok(())
}

/// Takes back the charge for losing a copy that has been found. Returns the refund, if the charge was paid.
pub(crate) async fn reverse_loss(tx: &mut Transaction<'_>, item: &Item) -> Result<Option<Receipt>> {
    let refund = reverse_lost_loan(tx, item).await?;
    ledger::imported::reverse_loss(tx, item.id, refund).await
}

async fn reverse_lost_loan(tx: &mut Transaction<'_>, item: &Item) -> Result<Option<Receipt>> {
    let losses = loan::Entity::find().filter(loan::Column::ItemId.eq(item.id)).filter(loan::Column::IsLost.eq(true));
    let Some(mut loan) = losses.order_by_desc(loan::Column::Id).load_one(tx.db()).await? else { return Ok(None) };
    loan.is_lost = false;
    tx.save(&loan).await?;
    // An erased patron cannot be paid back.
    let Some(patron) = loan.patron_id else { return Ok(None) };
    let refund = ledger::charge_loan(tx, &loan, ChargeReason::Lost, Money::ZERO).await?;
    privacy::forget_settled(tx, patron).await?;
    Ok(refund)
}

async fn cancel_holds_on(tx: &mut Transaction<'_>, item: &Item) -> Result<()> {
    let on_item =
        holds::find_open().filter(hold::Column::FamilyId.eq(item.family_id)).filter(hold::Column::TargetId.eq(item.id));
    for hold in on_item.load(tx.db()).await? {
        holds::cancel_unfillable(tx, hold).await?;
    }
    Ok(())
}
