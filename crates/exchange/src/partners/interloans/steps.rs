//! What staff do with an interlibrary loan, and what that does to copies, holds and loans.

use chrono::NaiveDate;

use crate::partners::tables::{Interloan, Partner, Side, Status};
use stemma_cataloging::lineage::Lineage;
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::calendar::spoken;
use stemma_circulation::copies;
use stemma_circulation::holds;
use stemma_circulation::holds::Request;
use stemma_circulation::loans;
use stemma_circulation::loans::StaffOverrides;
use stemma_circulation::notices;
use stemma_circulation::scan;
use stemma_circulation::tables::{Branch, Item, ItemCondition, Loan, Notice, NoticeKind, Patron, Whereabouts};
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::query::sql;
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};

/// What the borrower's staff say of a parcel.
#[derive(Default)]
pub struct Arrival {
    pub barcode: Option<String>,
    pub branch: Option<Id>,
    pub due_on: Option<NaiveDate>,
}

impl Interloan {
    /// The lender lends the scanned copy to the partner's card. The borrower only notes that it is on its way.
    pub async fn ship(
        mut self,
        tx: &mut Transaction<'_>,
        barcode: Option<&str>,
        staff_overrides: &StaffOverrides,
    ) -> Result<Self> {
        self.step(Status::Shipped, tx)?;
        if self.side == Side::Borrower {
            return self.kept(tx).await;
        }
        let partner: Partner = tx.sql().referred(self.partner_id).await?;
        let Some(card) = tx.sql().live::<Patron>(partner.card_id).await? else {
            return refuse(Code::Conflict, "interloanId", format!("{} has no card to lend to.", partner.name));
        };
        let Some(barcode) = barcode else { return refuse(Code::Invalid, "barcode", "Scan the copy that is shipped.") };
        let item = copies::scanned(tx, barcode).await?;
        if let Some(asked) = self.instance_id
            && Lineage::of(tx.write.sql(), asked).await?.is_some_and(|asked| asked.family != item.family_id)
        {
            let message = format!("{} is not the title that was requested.", item.called());
            tx.overcome(vec![Refusal::of_field("barcode", Code::NoFittingCopy, message)], staff_overrides)?;
        }
        let loan = loans::check_out(tx, barcode, Some(&card.card_number), None, staff_overrides).await?;
        (self.item_id, self.loan_id, self.due_on) = (Some(item.id), Some(loan.id), Some(loan.due_on));
        self.kept(tx).await
    }

    /// The borrower enters a copy, and puts it aside for the patron, who is told as for any hold.
    pub async fn receive(mut self, tx: &mut Transaction<'_>, arrival: Arrival) -> Result<Self> {
        self.step(Status::Received, tx)?;
        let (Some(patron), Some(pickup)) = (tx.sql().live::<Patron>(self.patron_id).await?, self.pickup_branch_id)
        else {
            return self.kept(tx).await;
        };
        self.due_on = arrival.due_on.or(self.due_on);
        let pickup = tx.sql().live::<Branch>(pickup).await?.map_or(patron.branch_id, |branch| branch.id);
        let here = tx.branch_here(arrival.branch, pickup).await?.id;
        let mut item = Item {
            edition_title: self.wanted.title.clone(),
            barcode: arrival.barcode,
            volume: self.wanted.volume.clone(),
            accession_number: self.id.to_string(),
            due_back_on: self.due_on,
            ..stemma_circulation::copies::new_item(tx, here).await?
        };
        item.set_edition(None);
        // A copy that stays under the edition that it had is not checked for one, and this one has none.
        let before = item.clone();
        copies::keep_item(tx, &mut item, Some(&before)).await?;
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
        holds::place_hold(tx, request, &StaffOverrides { overrides, ..StaffOverrides::default() }).await?;
        scan::check_in(tx, item.barcode.as_deref().unwrap_or_default(), Some(here), None, false).await?;
        self.kept(tx).await
    }

    pub async fn lend(
        mut self,
        tx: &mut Transaction<'_>,
        branch: Option<Id>,
        staff_overrides: &StaffOverrides,
    ) -> Result<Self> {
        self.step(Status::Lent, tx)?;
        let (patron, item) = (tx.sql().live::<Patron>(self.patron_id).await?, self.copy(tx).await?);
        let (Some(patron), Some(barcode)) = (patron, item.and_then(|item| item.barcode)) else {
            return refuse(Code::Conflict, "interloanId", "No patron is waiting for it, so it can only be sent back.");
        };
        loans::check_out(tx, &barcode, Some(&patron.card_number), branch, staff_overrides).await?;
        self.kept(tx).await
    }

    /// The borrower's copy is deleted, and any hold on it ends.
    pub async fn send_back(mut self, tx: &mut Transaction<'_>) -> Result<Self> {
        self.step(Status::SentBack, tx)?;
        if let Some(item) = self.copy(tx).await?.filter(|_| self.side == Side::Borrower) {
            if item.whereabouts == Whereabouts::OnLoan || item.mark == ItemCondition::Lost {
                return refuse(Code::ItemOnLoan, "interloanId", format!("{} must be checked in first.", item.called()));
            }
            let mut item = copies::mark_item(tx, item.id, ItemCondition::Withdrawn, None).await?.item;
            item.deleted_at = Some(tx.now);
            tx.save_described(&mut item, None).await?;
        }
        self.kept(tx).await
    }

    /// The lender checks its copy in, unless a scan already has.
    pub async fn complete(mut self, tx: &mut Transaction<'_>, branch: Option<Id>) -> Result<Self> {
        self.step(Status::Completed, tx)?;
        if let Some(barcode) = self.copy_if_out(tx).await?.and_then(|item| item.barcode) {
            scan::check_in(tx, &barcode, branch, None, false).await?;
        }
        self.kept(tx).await
    }

    /// The copy is marked as lost, which charges the card that has it.
    pub async fn lose(mut self, tx: &mut Transaction<'_>, charge: Option<Money>) -> Result<Self> {
        let item = if self.side == Side::Lender { self.copy_if_out(tx).await? } else { self.copy(tx).await? };
        // A loss that the borrower has reported may still wait for its price.
        let is_lent = item.as_ref().is_some_and(|item| item.whereabouts == Whereabouts::OnLoan);
        if (self.side, self.status, is_lent) != (Side::Lender, Status::Lost, true) {
            self.step(Status::Lost, tx)?;
        }
        if let Some(item) = item {
            copies::mark_item(tx, item.id, ItemCondition::Lost, charge).await?;
        }
        self.kept(tx).await
    }

    /// The patron may, as well as the desk.
    pub async fn cancel(mut self, tx: &mut Transaction<'_>) -> Result<Self> {
        actor::act_for(tx, self.patron_id, PatronAccess::Transaction).await?;
        self.step(Status::Cancelled, tx)?;
        self.kept(tx).await
    }

    /// At the borrower, the patron is told.
    pub async fn decline(mut self, tx: &mut Transaction<'_>, mut reason: Option<String>) -> Result<Self> {
        self.step(Status::Declined, tx)?;
        checking::optional_line("reason", &mut reason)?;
        self.note = reason;
        if let Some(patron) = tx.sql().live::<Patron>(self.patron_id).await? {
            // The notice outlasts the request, so it says what was asked for only where history is kept.
            let body = match (patron.keeps_history, &self.note) {
                (false, _) => "Another library cannot lend a title that you requested.".into(),
                (true, None) => format!("The other library cannot lend \"{}\".", self.wanted.title),
                (true, Some(reason)) => format!("The other library cannot lend \"{}\": {reason}", self.wanted.title),
            };
            let (kind, subject) = (NoticeKind::HoldCancelled, "Your request cannot be filled".into());
            notices::tell(tx, &patron, Notice { kind, subject, body, ..Notice::default() }).await?;
        }
        self.kept(tx).await
    }

    /// Records at the borrower the day by which the lender wants its copy back.
    pub async fn set_due_day(mut self, tx: &mut Transaction<'_>, day: NaiveDate) -> Result<Self> {
        if self.side == Side::Lender || self.closed_at.is_some() {
            let message = "Only a borrower's open loan can be given a day. A lender renews the loan of its copy.";
            return refuse(Code::Conflict, "interloanId", message);
        }
        self.due_on = Some(day);
        if let Some(mut item) = self.copy(tx).await? {
            item.due_back_on = Some(day);
            self.recall(tx, &mut item, day).await?;
            tx.save_item(&item).await?;
        }
        self.kept(tx).await
    }

    /// Shortens a patron's loan that runs past the day, though not into the past, and tells them.
    async fn recall(&self, tx: &mut Transaction<'_>, item: &mut Item, day: NaiveDate) -> Result<()> {
        let open = tx.sql().first::<Loan>(sql!("item_id = ? AND returned_at IS NULL", item.id)).await?;
        let Some(mut loan) = open else { return Ok(()) };
        let branch: Branch = tx.sql().referred(loan.branch_id).await?;
        let day = day.max(branch.day_of(tx.now));
        if loan.due_on <= day {
            return Ok(());
        }
        let late_at = branch.start_of_next(day);
        (loan.due_on, loan.due_at) = (day, branch.end_of(day));
        (loan.reminds_at, loan.accrues_at) = (Some(late_at), loan.accrues_at.map(|_| late_at));
        item.due_at = Some(loan.due_at);
        tx.save(&loan).await?;
        if let Some(patron) = tx.sql().live::<Patron>(loan.patron_id).await? {
            let body = format!("The library that owns \"{}\" wants it back by {}.", self.wanted.title, spoken(day));
            let (kind, subject) = (NoticeKind::DueSoon, "Your loan is due earlier".into());
            let notice = notices::tell(tx, &patron, Notice { kind, subject, body, ..Notice::default() }).await?;
            // So that it is forgotten with the loan.
            tx.write.run(sql!("INSERT INTO notice_loan VALUES (?, ?)", notice.id, loan.id)).await?;
        }
        Ok(())
    }

    async fn copy(&self, tx: &Transaction<'_>) -> Result<Option<Item>> {
        Ok(tx.sql().live(self.item_id).await?)
    }

    /// The lender's copy, unless it has come back. It may be with another reader by then.
    async fn copy_if_out(&self, tx: &Transaction<'_>) -> Result<Option<Item>> {
        let loan = tx.sql().get::<Loan>(self.loan_id).await?;
        let is_out = loan.is_some_and(|loan| loan.returned_at.is_none() || loan.is_lost);
        Ok(self.copy(tx).await?.filter(|_| is_out))
    }
}
