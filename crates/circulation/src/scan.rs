//! Checking a copy in, which is the one thing that moves it.

use crate::actor;
use crate::copies;
use crate::holds;
use crate::ledger;
use crate::loans;
use crate::notices;
use crate::privacy;
use crate::stock::{Claim, Copy, Stock};
use crate::tables::{
    Branch, Category, Hold, HoldStatus, Item, ItemCondition, Loan, NoticeKind, Patron, Receipt, Whereabouts,
};
use crate::transaction::StaffOverrides;
use crate::{Error, Result, Transaction};
use stemma_db::query::sql;
use stemma_model::id::Id;
use stemma_model::time::{Period, Timestamp};

pub struct Scan {
    pub item: Item,
    /// The loan that it ended.
    pub loan: Option<Loan>,
    /// The hold that the copy now serves.
    pub hold: Option<Hold>,
    /// Money to hand back.
    pub refund: Option<Receipt>,
}

/// Where a copy goes from the branch where it is scanned.
fn route(here: Id, home: Id, pickup: Option<Id>) -> (Whereabouts, Option<Id>) {
    match pickup {
        Some(pickup) if pickup == here => (Whereabouts::OnHoldShelf, None),
        Some(pickup) => (Whereabouts::InTransit, Some(pickup)),
        None if home == here => (Whereabouts::Shelved, None),
        None => (Whereabouts::InTransit, Some(home)),
    }
}

/// Scanning twice does no more than scanning once.
pub async fn check_in(
    tx: &mut Transaction<'_>,
    barcode: &str,
    branch: Option<Id>,
    at: Option<Timestamp>,
    waives: bool,
) -> Result<Scan> {
    if waives && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin waives a fine."));
    }
    let staff_overrides = StaffOverrides { at, ..StaffOverrides::default() };
    let at = tx.moment(&staff_overrides, true)?;
    let mut item = copies::scanned(tx, barcode).await?;
    let here = tx.branch_here(branch, item.destination_id.unwrap_or(item.seen_at_id)).await?;
    let (mut loan, mut refund) = (loans::open_loan(tx, &item).await?, None);
    if let Some(loan) = &mut loan {
        actor::refuse_self_favor(tx, loan.patron_id, &staff_overrides).await?;
        refund = loans::end_loan(tx, loan, &mut item, at).await?;
        if waives {
            ledger::waive_fine(tx, loan).await?;
        }
    } else if !item.status().is_held() {
        // One that was written off after its loss is found too, and stays written off.
        refund = copies::find_again(tx, &item).await?;
        if item.mark == ItemCondition::Lost {
            item.mark = ItemCondition::Circulating;
            tx.note_described(&item);
        }
    }

    let mut hold = match item.hold_id {
        Some(served) => tx.sql().get(served).await?,
        None => first_in_line(tx, &item).await?,
    };
    let home = if item.status().is_held() { item.branch_id } else { here.id };
    (item.whereabouts, item.destination_id) = route(here.id, home, hold.as_ref().map(|it| it.pickup_branch_id));
    item.seen_at_id = here.id;
    if let Some(hold) = &mut hold {
        serve(tx, hold, &mut item).await?;
    }
    tx.save_item(&item).await?;
    if let Some(patron) = loan.as_ref().and_then(|loan| loan.patron_id) {
        privacy::forget_settled(tx, patron).await?;
    }
    Ok(Scan { item, loan, hold, refund })
}

async fn first_in_line(tx: &Transaction<'_>, item: &Item) -> stemma_db::Result<Option<Hold>> {
    if tx.sql().count("hold", sql!("family_id = ? AND closed_at IS NULL", item.family_id)).await? == 0 {
        return Ok(None);
    }
    let stock = Stock::of(tx.sql(), item.family_id, tx.now).await?;
    let first = stock.first_in_line(&Copy::from(item)).map(|claim| claim.id);
    tx.sql().get(first).await
}

/// Gives a hold a copy that is on its hold shelf, or on the way there.
async fn serve(tx: &mut Transaction<'_>, hold: &mut Hold, item: &mut Item) -> Result<()> {
    let was_ready = hold.status == HoldStatus::Ready;
    (hold.item_id, item.hold_id) = (Some(item.id), Some(hold.id));
    // Its sleep is over, and the job that would wake it must not send it back to wait.
    (hold.sleeps_until, hold.is_paused, hold.paused_until) = (None, false, None);
    if item.whereabouts == Whereabouts::InTransit {
        (hold.status, hold.expires_at) = (HoldStatus::InTransit, None);
        tx.save_hold(hold).await?;
    } else if !was_ready {
        let patron: Patron = tx.sql().referred(hold.patron_id).await?;
        let days = tx.sql().referred::<Category>(patron.category_id).await?.pickup_days.unsigned_abs();
        let branch: Branch = tx.sql().referred(hold.pickup_branch_id).await?;
        let last_day = branch.due_day(branch.day_of(tx.now), Period::days(days));
        (hold.status, hold.expires_at) = (HoldStatus::Ready, Some(branch.end_of(last_day)));
        tx.save_hold(hold).await?;
        notices::tell_of_hold(tx, NoticeKind::HoldReady, hold).await?;
    }
    Ok(())
}

/// Frees a copy whose hold no longer needs it. It stays where it is, and so serves the next in line at once only
/// if that is on the same hold shelf.
pub(crate) async fn pass_on(tx: &mut Transaction<'_>, item: Id) -> Result<()> {
    let mut item = Item { hold_id: None, ..tx.sql().referred(item).await? };
    if item.whereabouts == Whereabouts::OnHoldShelf
        && let Some(mut next) = first_in_line(tx, &item).await?
        && next.pickup_branch_id == item.seen_at_id
    {
        serve(tx, &mut next, &mut item).await?;
    }
    Ok(tx.save_item(&item).await?)
}

/// Sends the hold that a copy serves back to its old place in the queue. The caller stores the copy.
pub(crate) async fn take_from_hold(tx: &mut Transaction<'_>, item: &mut Item, borrower: Option<Id>) -> Result<()> {
    let Some(mut hold) = tx.sql().get::<Hold>(item.hold_id.take()).await? else { return Ok(()) };
    let was_ready = hold.status == HoldStatus::Ready;
    holds::wait_again(tx, &mut hold).await?;
    // A hold on this very copy is about to be cancelled, with a notice of its own.
    let is_ending = hold.target_id == item.id && item.mark != ItemCondition::Circulating && borrower.is_none();
    if was_ready && !is_ending && borrower != Some(hold.patron_id) {
        notices::tell_of_hold(tx, NoticeKind::HoldDelayed, &hold).await?;
    }
    Ok(())
}

/// For a copy that has been edited. The caller stores it.
pub(crate) async fn leave_unfitting_hold(tx: &mut Transaction<'_>, item: &mut Item) -> Result<()> {
    let Some(hold) = tx.sql().get::<Hold>(item.hold_id).await? else { return Ok(()) };
    let is_related = hold.family_id == item.family_id || hold.target_id == item.id;
    if is_related && Claim::of(&hold, tx.now).fits(&Copy::from(&*item)) {
        return Ok(());
    }
    take_from_hold(tx, item, None).await
}
