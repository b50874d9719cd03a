//! Checking a copy in, which is the one thing that moves it.

use super::desk::Discretion;
use super::stock::{Claim, Copy, Stock};
use super::tables::{Branch, Category, Hold, HoldStatus, Item, Loan, Mark, NoticeKind, Patron, Receipt, Whereabouts};
use super::{Desk, Error, Result};
use crate::db::query::sql;
use crate::db::{self};
use crate::model::id::Id;
use crate::model::time::{Moment, Period};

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

impl Desk<'_> {
    /// Scanning twice does no more than scanning once.
    pub async fn check_in(
        &mut self,
        barcode: &str,
        branch: Option<Id>,
        at: Option<Moment>,
        waives: bool,
    ) -> Result<Scan> {
        if waives && !self.actor.is_librarian() {
            return Err(Error::Forbidden("Only a librarian or an admin waives a fine."));
        }
        let discretion = Discretion { at, ..Discretion::default() };
        let at = self.moment(&discretion, true)?;
        let mut item = self.scanned(barcode).await?;
        let here = self.branch_here(branch, item.destination_id.unwrap_or(item.seen_at_id)).await?;
        let (mut loan, mut refund) = (self.open_loan(&item).await?, None);
        if let Some(loan) = &mut loan {
            self.refuse_self_favor(loan.patron_id, &discretion).await?;
            refund = self.end_loan(loan, &mut item, at).await?;
            if waives {
                self.waive_fine(loan).await?;
            }
        } else if !item.status().is_held() {
            // One that was written off after its loss is found too, and stays written off.
            refund = self.find_again(&item).await?;
            if item.mark == Mark::Lost {
                item.mark = Mark::Circulating;
                self.note_described(&item);
            }
        }

        let mut hold = match item.hold_id {
            Some(served) => self.sql().get(served).await?,
            None => self.first_in_line(&item).await?,
        };
        let home = if item.status().is_held() { item.branch_id } else { here.id };
        (item.whereabouts, item.destination_id) = route(here.id, home, hold.as_ref().map(|it| it.pickup_branch_id));
        item.seen_at_id = here.id;
        if let Some(hold) = &mut hold {
            self.serve(hold, &mut item).await?;
        }
        self.save_item(&item).await?;
        if let Some(patron) = loan.as_ref().and_then(|loan| loan.patron_id) {
            self.forget_settled(patron).await?;
        }
        Ok(Scan { item, loan, hold, refund })
    }

    async fn first_in_line(&self, item: &Item) -> db::Result<Option<Hold>> {
        if self.sql().count("hold", sql!("family_id = ? AND closed_at IS NULL", item.family_id)).await? == 0 {
            return Ok(None);
        }
        let stock = Stock::of(self.sql(), item.family_id, self.now).await?;
        let first = stock.first_in_line(&Copy::from(item)).map(|claim| claim.id);
        self.sql().get(first).await
    }

    /// Gives a hold a copy that is on its hold shelf, or on the way there.
    async fn serve(&mut self, hold: &mut Hold, item: &mut Item) -> Result<()> {
        let was_ready = hold.status == HoldStatus::Ready;
        (hold.item_id, item.hold_id) = (Some(item.id), Some(hold.id));
        // Its sleep is over, and the job that would wake it must not send it back to wait.
        (hold.sleeps_until, hold.is_paused, hold.paused_until) = (None, false, None);
        if item.whereabouts == Whereabouts::InTransit {
            (hold.status, hold.expires_at) = (HoldStatus::InTransit, None);
            self.save_hold(hold).await?;
        } else if !was_ready {
            let patron: Patron = self.sql().referred(hold.patron_id).await?;
            let days = self.sql().referred::<Category>(patron.category_id).await?.pickup_days.unsigned_abs();
            let branch: Branch = self.sql().referred(hold.pickup_branch_id).await?;
            let last_day = branch.due_day(branch.day_of(self.now), Period::days(days));
            (hold.status, hold.expires_at) = (HoldStatus::Ready, Some(branch.end_of(last_day)));
            self.save_hold(hold).await?;
            self.tell_of_hold(NoticeKind::HoldReady, hold).await?;
        }
        Ok(())
    }

    /// Frees a copy whose hold no longer needs it. It stays where it is, and so serves the next in line at once only
    /// if that is on the same hold shelf.
    pub(super) async fn pass_on(&mut self, item: Id) -> Result<()> {
        let mut item = Item { hold_id: None, ..self.sql().referred(item).await? };
        if item.whereabouts == Whereabouts::OnHoldShelf
            && let Some(mut next) = self.first_in_line(&item).await?
            && next.pickup_branch_id == item.seen_at_id
        {
            self.serve(&mut next, &mut item).await?;
        }
        Ok(self.save_item(&item).await?)
    }

    /// Sends the hold that a copy serves back to its old place in the queue. The caller stores the copy.
    pub(super) async fn take_from_hold(&mut self, item: &mut Item, borrower: Option<Id>) -> Result<()> {
        let Some(mut hold) = self.sql().get::<Hold>(item.hold_id.take()).await? else { return Ok(()) };
        let was_ready = hold.status == HoldStatus::Ready;
        self.wait_again(&mut hold).await?;
        // A hold on this very copy is about to be cancelled, with a notice of its own.
        let is_ending = hold.target_id == item.id && item.mark != Mark::Circulating && borrower.is_none();
        if was_ready && !is_ending && borrower != Some(hold.patron_id) {
            self.tell_of_hold(NoticeKind::HoldDelayed, &hold).await?;
        }
        Ok(())
    }

    /// For a copy that has been edited. The caller stores it.
    pub(super) async fn leave_unfitting_hold(&mut self, item: &mut Item) -> Result<()> {
        let Some(hold) = self.sql().get::<Hold>(item.hold_id).await? else { return Ok(()) };
        let is_related = hold.family_id == item.family_id || hold.target_id == item.id;
        if is_related && Claim::of(&hold, self.now).fits(&Copy::from(&*item)) {
            return Ok(());
        }
        self.take_from_hold(item, None).await
    }
}
