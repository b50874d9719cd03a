//! What staff do with an interlibrary loan, and what that does to copies, holds and loans.

use chrono::NaiveDate;

use crate::catalog::lineage::Lineage;
use crate::circulation::actor::Sight;
use crate::circulation::calendar::spoken;
use crate::circulation::holds::Request;
use crate::circulation::loans::Discretion;
use crate::circulation::tables::{Branch, Item, Loan, Mark, Notice, NoticeKind, Patron, Whereabouts};
use crate::circulation::{Desk, Result, checking, refuse};
use crate::db::query::sql;
use crate::model::id::Id;
use crate::model::money::Money;
use crate::model::refusal::{Code, Refusal};
use crate::partners::tables::{Interloan, Partner, Side, Status};

/// What the borrower's staff say of a parcel.
#[derive(Default)]
pub struct Arrival {
    pub barcode: Option<String>,
    pub branch: Option<Id>,
    pub due_on: Option<NaiveDate>,
}

impl Interloan {
    /// The lender lends the scanned copy to the partner's card. The borrower only notes that it is on its way.
    pub async fn ship(mut self, desk: &mut Desk<'_>, barcode: Option<&str>, discretion: &Discretion) -> Result<Self> {
        self.step(Status::Shipped, desk)?;
        if self.side == Side::Borrower {
            return self.kept(desk).await;
        }
        let partner: Partner = desk.sql().referred(self.partner_id).await?;
        let Some(card) = desk.sql().live::<Patron>(partner.card_id).await? else {
            return refuse(Code::Conflict, "interloanId", format!("{} has no card to lend to.", partner.name));
        };
        let Some(barcode) = barcode else { return refuse(Code::Invalid, "barcode", "Scan the copy that is shipped.") };
        let item = desk.scanned(barcode).await?;
        if let Some(asked) = self.instance_id
            && Lineage::of(desk.write.sql(), asked).await?.is_some_and(|asked| asked.family != item.family_id)
        {
            let message = format!("{} is not the title that was requested.", item.called());
            desk.overcome(vec![Refusal::of_field("barcode", Code::NoFittingCopy, message)], discretion)?;
        }
        let loan = desk.check_out(barcode, Some(&card.card_number), None, discretion).await?;
        (self.item_id, self.loan_id, self.due_on) = (Some(item.id), Some(loan.id), Some(loan.due_on));
        self.kept(desk).await
    }

    /// The borrower enters a copy, and puts it aside for the patron, who is told as for any hold.
    pub async fn receive(mut self, desk: &mut Desk<'_>, arrival: Arrival) -> Result<Self> {
        self.step(Status::Received, desk)?;
        let (Some(patron), Some(pickup)) = (desk.sql().live::<Patron>(self.patron_id).await?, self.pickup_branch_id)
        else {
            return self.kept(desk).await;
        };
        self.due_on = arrival.due_on.or(self.due_on);
        let pickup = desk.sql().live::<Branch>(pickup).await?.map_or(patron.branch_id, |branch| branch.id);
        let here = desk.branch_here(arrival.branch, pickup).await?.id;
        let mut item = Item {
            edition_title: self.wanted.title.clone(),
            barcode: arrival.barcode,
            volume: self.wanted.volume.clone(),
            accession_number: self.id.to_string(),
            due_back_on: self.due_on,
            ..desk.new_item(here).await?
        };
        item.stand_under(None);
        // A copy that stays under the edition that it had is not checked for one, and this one has none.
        let before = item.clone();
        desk.keep_item(&mut item, Some(&before)).await?;
        self.item_id = Some(item.id);
        let (target, card, volume) = (item.id, Some(patron.card_number), item.volume.clone());
        let request = Request {
            target,
            pickup,
            card,
            editions: Default::default(),
            volume,
            wanted_from: None,
            wanted_until: None,
        };
        // The card was judged when it made the request.
        let overrides = vec![Code::CardExpired, Code::HoldLimit, Code::CopyAvailable];
        desk.place_hold(request, &Discretion { overrides, ..Discretion::default() }).await?;
        desk.check_in(item.barcode.as_deref().unwrap_or_default(), Some(here), None, false).await?;
        self.kept(desk).await
    }

    pub async fn lend(mut self, desk: &mut Desk<'_>, branch: Option<Id>, discretion: &Discretion) -> Result<Self> {
        self.step(Status::Lent, desk)?;
        let (patron, item) = (desk.sql().live::<Patron>(self.patron_id).await?, self.copy(desk).await?);
        let (Some(patron), Some(barcode)) = (patron, item.and_then(|item| item.barcode)) else {
            return refuse(Code::Conflict, "interloanId", "No patron is waiting for it, so it can only be sent back.");
        };
        desk.check_out(&barcode, Some(&patron.card_number), branch, discretion).await?;
        self.kept(desk).await
    }

    /// The borrower's copy is deleted, and any hold on it ends.
    pub async fn send_back(mut self, desk: &mut Desk<'_>) -> Result<Self> {
        self.step(Status::SentBack, desk)?;
        if let Some(item) = self.copy(desk).await?.filter(|_| self.side == Side::Borrower) {
            if item.whereabouts == Whereabouts::OnLoan || item.mark == Mark::Lost {
                return refuse(Code::ItemOnLoan, "interloanId", format!("{} must be checked in first.", item.called()));
            }
            let (mut item, _) = desk.mark_item(item.id, Mark::Withdrawn, None).await?;
            item.deleted_at = Some(desk.now);
            desk.save_described(&mut item, None).await?;
        }
        self.kept(desk).await
    }

    /// The lender checks its copy in, unless a scan already has.
    pub async fn complete(mut self, desk: &mut Desk<'_>, branch: Option<Id>) -> Result<Self> {
        self.step(Status::Completed, desk)?;
        if let Some(barcode) = self.copy_if_out(desk).await?.and_then(|item| item.barcode) {
            desk.check_in(&barcode, branch, None, false).await?;
        }
        self.kept(desk).await
    }

    /// The copy is marked as lost, which charges the card that has it.
    pub async fn lose(mut self, desk: &mut Desk<'_>, charge: Option<Money>) -> Result<Self> {
        let item = if self.side == Side::Lender { self.copy_if_out(desk).await? } else { self.copy(desk).await? };
        // A loss that the borrower has reported may still wait for its price.
        let is_lent = item.as_ref().is_some_and(|item| item.whereabouts == Whereabouts::OnLoan);
        if (self.side, self.status, is_lent) != (Side::Lender, Status::Lost, true) {
            self.step(Status::Lost, desk)?;
        }
        if let Some(item) = item {
            desk.mark_item(item.id, Mark::Lost, charge).await?;
        }
        self.kept(desk).await
    }

    /// The patron may, as well as the desk.
    pub async fn cancel(mut self, desk: &mut Desk<'_>) -> Result<Self> {
        desk.act_for(self.patron_id, Sight::Desk).await?;
        self.step(Status::Cancelled, desk)?;
        self.kept(desk).await
    }

    /// At the borrower, the patron is told.
    pub async fn decline(mut self, desk: &mut Desk<'_>, mut reason: Option<String>) -> Result<Self> {
        self.step(Status::Declined, desk)?;
        checking::optional_line("reason", &mut reason)?;
        self.note = reason;
        if let Some(patron) = desk.sql().live::<Patron>(self.patron_id).await? {
            // The notice outlasts the request, so it says what was asked for only where history is kept.
            let body = match (patron.keeps_history, &self.note) {
                (false, _) => "Another library cannot lend a title that you requested.".into(),
                (true, None) => format!("The other library cannot lend \"{}\".", self.wanted.title),
                (true, Some(reason)) => format!("The other library cannot lend \"{}\": {reason}", self.wanted.title),
            };
            let (kind, subject) = (NoticeKind::HoldCancelled, "Your request cannot be filled".into());
            desk.tell(&patron, Notice { kind, subject, body, ..Notice::default() }).await?;
        }
        self.kept(desk).await
    }

    /// Records at the borrower the day by which the lender wants its copy back.
    pub async fn set_due_day(mut self, desk: &mut Desk<'_>, day: NaiveDate) -> Result<Self> {
        if self.side == Side::Lender || self.closed_at.is_some() {
            let message = "Only a borrower's open loan can be given a day. A lender renews the loan of its copy.";
            return refuse(Code::Conflict, "interloanId", message);
        }
        self.due_on = Some(day);
        if let Some(mut item) = self.copy(desk).await? {
            item.due_back_on = Some(day);
            self.recall(desk, &mut item, day).await?;
            desk.save_item(&item).await?;
        }
        self.kept(desk).await
    }

    /// Shortens a patron's loan that runs past the day, though not into the past, and tells them.
    async fn recall(&self, desk: &mut Desk<'_>, item: &mut Item, day: NaiveDate) -> Result<()> {
        let open = desk.sql().first::<Loan>(sql!("item_id = ? AND returned_at IS NULL", item.id)).await?;
        let Some(mut loan) = open else { return Ok(()) };
        let branch: Branch = desk.sql().referred(loan.branch_id).await?;
        let day = day.max(branch.day_of(desk.now));
        if loan.due_on <= day {
            return Ok(());
        }
        let late_at = branch.start_of_next(day);
        (loan.due_on, loan.due_at) = (day, branch.end_of(day));
        (loan.reminds_at, loan.accrues_at) = (Some(late_at), loan.accrues_at.map(|_| late_at));
        item.due_at = Some(loan.due_at);
        desk.save(&loan).await?;
        if let Some(patron) = desk.sql().live::<Patron>(loan.patron_id).await? {
            let body = format!("The library that owns \"{}\" wants it back by {}.", self.wanted.title, spoken(day));
            let (kind, subject) = (NoticeKind::DueSoon, "Your loan is due earlier".into());
            let notice = desk.tell(&patron, Notice { kind, subject, body, ..Notice::default() }).await?;
            // So that it is forgotten with the loan.
            desk.write.run(sql!("INSERT INTO notice_loan VALUES (?, ?)", notice.id, loan.id)).await?;
        }
        Ok(())
    }

    async fn copy(&self, desk: &Desk<'_>) -> Result<Option<Item>> {
        Ok(desk.sql().live(self.item_id).await?)
    }

    /// The lender's copy, unless it has come back. It may be with another reader by then.
    async fn copy_if_out(&self, desk: &Desk<'_>) -> Result<Option<Item>> {
        let loan = desk.sql().get::<Loan>(self.loan_id).await?;
        let is_out = loan.is_some_and(|loan| loan.returned_at.is_none() || loan.is_lost);
        Ok(self.copy(desk).await?.filter(|_| is_out))
    }
}
