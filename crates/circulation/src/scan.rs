//! Checking a copy in, and routing it to a hold or to its branch.

use sea_orm::{ColumnTrait, QueryFilter};
use stemma_db::{LoadModels, Record};
use stemma_model::id::Id;
use stemma_model::time::{Period, Timestamp};

use crate::accounts::Caller;
use crate::stock::{ItemSummary, QueuedHold, Stock};
use crate::tables::{
    Branch, Category, Hold, HoldStatus, Item, ItemCondition, Loan, NoticeKind, Patron, Receipt, Whereabouts, hold,
};
use crate::{
    Circulation, Error, Result, StaffOverrides, Transaction, actor, copies, holds, ledger, loans, notices, privacy,
};

/// The result of checking a copy in.
pub struct CheckIn {
    pub item: Item,
    /// The loan that the check-in ended.
    pub loan: Option<Loan>,
    /// The hold that the copy now serves.
    pub hold: Option<Hold>,
    /// The money to hand back.
    pub refund: Option<Receipt>,
    /// Whether the copy was marked as lost until this check-in.
    pub was_lost: bool,
}

/// What a check-in does about the fine of the loan that it ends.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fine {
    Charge,
    Waive,
}

impl Circulation {
    /// Checks a copy in. See [`check_in`].
    pub async fn check_in(
        &self,
        caller: &Caller,
        barcode: &str,
        branch: Option<Id>,
        at: Option<Timestamp>,
        fine: Fine,
    ) -> Result<CheckIn> {
        let mut tx = self.begin(Some(caller)).await?;
        let scan = check_in(&mut tx, barcode, branch, at, fine).await?;
        tx.commit().await?;
        Ok(scan)
    }
}

/// Ends a copy's loan or loss, and sends it to the first hold in line or to its branch. It is idempotent.
pub async fn check_in(
    tx: &mut Transaction<'_>,
    barcode: &str,
    branch: Option<Id>,
    at: Option<Timestamp>,
    fine: Fine,
) -> Result<CheckIn> {
    if fine == Fine::Waive && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("Only a librarian or an admin waives a fine."));
    }
    let overrides = StaffOverrides { at, ..StaffOverrides::default() };
    let at = tx.effective_time(&overrides, true)?;
    let mut item = copies::scanned(tx, barcode).await?;
    let here = tx.acting_branch(branch, item.expected_at()).await?;
    let mut loan = loans::open_loan(tx, &item).await?;
    let mut refund = None;
    let had_lost_mark = item.mark == ItemCondition::Lost;
    if let Some(loan) = &mut loan {
        actor::forbid_own_override(tx, loan.patron_id, &overrides).await?;
        refund = loans::end_loan(tx, loan, &mut item, at).await?;
        if fine == Fine::Waive {
            ledger::waive_fine(tx, loan).await?;
        }
        // Another system may have charged for the loss and left the loan open.
        if had_lost_mark {
            refund = ledger::imported::reverse_loss(tx, item.id, refund).await?;
        }
    } else if !item.status().is_held() {
        // A copy that was written off after its loss is found too, but stays written off.
        refund = copies::reverse_loss(tx, &item).await?;
        if item.mark == ItemCondition::Lost {
            item.mark = ItemCondition::Circulating;
            tx.note_description_change(&item);
        }
    }

    if matches!(item.mark, ItemCondition::OnOrder | ItemCondition::InProcess) {
        item.mark = ItemCondition::Circulating;
        tx.note_description_change(&item);
    }
    item.record_return();
    item.last_seen_on = item.last_seen_on.max(Some(here.day_of(at)));

    let mut hold = match item.hold_id {
        Some(served) => Hold::load_any(tx.db(), served).await?,
        None => first_in_line(tx, &item).await?,
    };
    route(&mut item, here.id, hold.as_ref());
    if let Some(hold) = &mut hold {
        set_aside(tx, hold, &mut item).await?;
    }
    tx.save_item(&item).await?;
    if let Some(patron) = loan.as_ref().and_then(|loan| loan.patron_id) {
        privacy::forget_settled(tx, patron).await?;
    }
    let was_lost = had_lost_mark && item.mark != ItemCondition::Lost;
    Ok(CheckIn { item, loan, hold, refund, was_lost })
}

/// Records that a copy was scanned at a branch, and where it goes from there.
fn route(item: &mut Item, here: Id, hold: Option<&Hold>) {
    let destination = match hold {
        Some(hold) => hold.pickup_branch_id,
        None if item.status().is_held() => item.branch_id,
        None => here,
    };
    item.seen_at_id = here;
    if destination == here {
        item.whereabouts = if hold.is_some() { Whereabouts::OnHoldShelf } else { Whereabouts::Shelved };
        item.destination_id = None;
    } else {
        item.whereabouts = Whereabouts::InTransit;
        item.destination_id = Some(destination);
    }
}

async fn first_in_line(tx: &Transaction<'_>, item: &Item) -> stemma_db::Result<Option<Hold>> {
    // Most titles have no holds, and counting them is cheaper than loading the stock.
    if holds::find_open().filter(hold::Column::FamilyId.eq(item.family_id)).load_count(tx.db()).await? == 0 {
        return Ok(None);
    }
    let stock = Stock::of(tx.db(), item.family_id, tx.now).await?;
    let first = stock.first_in_line(&ItemSummary::from(item)).map(|hold| hold.id);
    Hold::load_any(tx.db(), first).await
}

/// Gives a hold a copy that is on its hold shelf or on the way there. The caller saves the copy.
async fn set_aside(tx: &mut Transaction<'_>, hold: &mut Hold, item: &mut Item) -> Result<()> {
    hold.item_id = Some(item.id);
    item.hold_id = Some(hold.id);
    // The job that wakes holds would otherwise send this one back to waiting.
    hold.sleeps_until = None;
    hold.end_pause();
    if item.whereabouts == Whereabouts::InTransit {
        hold.status = HoldStatus::InTransit;
        hold.expires_at = None;
        tx.save_hold(hold).await?;
    } else if hold.status != HoldStatus::Ready {
        hold.status = HoldStatus::Ready;
        hold.expires_at = Some(pickup_deadline(tx, hold).await?);
        tx.save_hold(hold).await?;
        notices::notify_of_hold(tx, NoticeKind::HoldReady, hold).await?;
    }
    Ok(())
}

pub(crate) async fn pickup_deadline(tx: &Transaction<'_>, hold: &Hold) -> stemma_db::Result<Timestamp> {
    let patron = Patron::load_required(tx.db(), hold.patron_id).await?;
    let category = Category::load_required(tx.db(), patron.category_id).await?;
    let branch = Branch::load_required(tx.db(), hold.pickup_branch_id).await?;
    let last_day = branch.due_day(branch.day_of(tx.now), Period::days(category.pickup_days.unsigned_abs()));
    Ok(branch.end_of(last_day))
}

/// Frees a copy whose hold no longer needs it. Only a scan moves a copy, so it serves the next hold in line at once
/// only if that hold is collected from the same hold shelf.
pub(crate) async fn pass_to_next_hold(tx: &mut Transaction<'_>, item: Id) -> Result<()> {
    let mut item = Item::load_required(tx.db(), item).await?;
    item.hold_id = None;
    if item.whereabouts == Whereabouts::OnHoldShelf
        && let Some(mut next) = first_in_line(tx, &item).await?
        && next.pickup_branch_id == item.seen_at_id
    {
        set_aside(tx, &mut next, &mut item).await?;
    }
    Ok(tx.save_item(&item).await?)
}

/// Takes a copy from the hold that it serves, which goes back to its place in the queue. The caller saves the copy.
pub(crate) async fn release_from_hold(tx: &mut Transaction<'_>, item: &mut Item, borrower: Option<Id>) -> Result<()> {
    let Some(mut hold) = Hold::load_any(tx.db(), item.hold_id.take()).await? else { return Ok(()) };
    let was_ready = hold.status == HoldStatus::Ready;
    holds::save_as_waiting(tx, &mut hold).await?;
    // A hold on this very copy is about to be cancelled, with a notice of its own.
    let is_ending = hold.target_id == item.id && !item.mark.will_circulate() && borrower.is_none();
    if was_ready && !is_ending && borrower != Some(hold.patron_id) {
        notices::notify_of_hold(tx, NoticeKind::HoldDelayed, &hold).await?;
    }
    Ok(())
}

/// Takes an edited copy from its hold if it no longer fits that hold. The caller saves the copy.
pub(crate) async fn release_if_unfitting(tx: &mut Transaction<'_>, item: &mut Item) -> Result<()> {
    let Some(hold) = Hold::load_any(tx.db(), item.hold_id).await? else { return Ok(()) };
    let is_related = hold.family_id == item.family_id || hold.target_id == item.id;
    if is_related && QueuedHold::of(&hold, tx.now).fits(&ItemSummary::from(&*item)) {
        return Ok(());
    }
    release_from_hold(tx, item, None).await
}
