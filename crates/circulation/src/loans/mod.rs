//! Lending copies, and ending loans.

mod claims;
mod due_dates;
mod fines;
mod reminders;
mod renewals;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, Select};
use stemma_db::{Json, LoadModels, OwnedBy, Reader, Record};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

use crate::accounts::Caller;
use crate::actor::{self, PatronAccess};
use crate::calendar::long_date;
use crate::rules::{Channel, LoanFacts, Terms};
use crate::stock::{ItemSummary, QueuedHold, Stock};
use crate::tables::{
    Branch, ChargeReason, Hold, HoldStatus, Item, ItemCondition, Loan, Patron, Receipt, Whereabouts, hold, loan,
};
use crate::{Circulation, Result, StaffOverrides, Transaction, copies, holds, ledger, refuse, scan};

pub use claims::ClaimOutcome;
pub use due_dates::DueDateMove;
pub(crate) use fines::{accrue_fine, current_standing};
pub use reminders::NoticeTiming;
pub(crate) use reminders::{reschedule_notices, send_due_notices};
pub(crate) use renewals::renew_automatically;

/// A loan whose due date or fine has changed.
pub struct ChangedLoan {
    pub loan: Loan,
    /// The refund, if the change lowered a fine that was paid.
    pub refund: Option<Receipt>,
}

impl Circulation {
    /// Lends a copy. See [`check_out`].
    pub async fn check_out(
        &self,
        caller: &Caller,
        barcode: &str,
        card: Option<&str>,
        branch: Option<Id>,
        overrides: &StaffOverrides,
    ) -> Result<Loan> {
        let mut tx = self.begin(Some(caller)).await?;
        let loan = check_out(&mut tx, barcode, card, branch, overrides).await?;
        tx.commit().await?;
        Ok(loan)
    }
}

impl Loan {
    /// Returns a loan with the rates of its terms. It is complete once it has a due date and its notices are scheduled.
    pub fn new(id: Id, item: &Item, patron: &Patron, branch: &Branch, terms: &Terms, lent_at: Timestamp) -> Self {
        let lent_on = branch.day_of(lent_at);
        Self {
            id,
            item_id: item.id,
            patron_id: Some(patron.id),
            category_id: Some(patron.category_id),
            branch_id: branch.id,
            formats: Json(item.formats().to_vec()),
            item_type_id: item.item_type_id,
            lent_at,
            lent_on,
            is_hourly: terms.is_hourly(lent_on),
            fine_per_day: terms.fine_per_day.value,
            fine_per_hour: terms.fine_per_hour.value,
            grace_days: terms.grace_days.value,
            fine_cap: terms.fine_cap.value,
            ..Self::default()
        }
    }

    /// Loads a copy's open loan.
    pub async fn open_of_item(db: &dyn Reader, item: Id) -> stemma_db::Result<Option<Self>> {
        find_open().owned_by(loan::Column::ItemId, &[item]).load_one(db).await
    }

    pub fn is_overdue(&self, now: Timestamp) -> bool {
        self.returned_at.is_none() && self.claimed_at.is_none() && self.due_at < now
    }

    /// Returns the access to the patron that is needed to see this loan. The desk sees only open loans.
    pub fn required_access(&self) -> PatronAccess {
        if self.returned_at.is_none() { PatronAccess::Desk } else { PatronAccess::Full }
    }
}

pub(crate) fn find_open() -> Select<loan::Entity> {
    loan::Entity::find().filter(loan::Column::ReturnedAt.is_null())
}

/// Starts a query for the overdue loans of one branch or of all. One that is claimed as returned is not overdue.
pub(crate) fn find_overdue(branch: Option<Id>, now: Timestamp) -> Select<loan::Entity> {
    let overdue = find_open().filter(loan::Column::DueAt.lt(now)).filter(loan::Column::ClaimedAt.is_null());
    match branch {
        Some(branch) => overdue.filter(loan::Column::BranchId.eq(branch)),
        None => overdue,
    }
}

/// Lends a copy to the patron with a card number, or else to the actor. It fulfils the patron's holds on the title.
pub async fn check_out(
    tx: &mut Transaction<'_>,
    barcode: &str,
    card: Option<&str>,
    branch: Option<Id>,
    overrides: &StaffOverrides,
) -> Result<Loan> {
    let is_at_desk = card.is_some() && tx.actor.works_desk();
    let channel = if is_at_desk { Channel::Desk } else { Channel::Online };
    let at = tx.effective_time(overrides, is_at_desk)?;
    let patron = actor::patron_by_card(tx, card).await?;
    actor::forbid_own_override(tx, Some(patron.id), overrides).await?;
    let mut item = copies::scanned(tx, barcode).await?;
    let mut obstacles = Vec::from_iter(obstacle_of_item(&item, channel)?);
    let branch = match channel {
        Channel::Desk => tx.acting_branch(branch, item.expected_at()).await?,
        Channel::Online => Branch::load_required(tx.db(), item.seen_at_id).await?,
    };

    let queue = holds::find_open().filter(hold::Column::FamilyId.eq(item.family_id));
    let has_queue = queue.clone().load_one(tx.db()).await?.is_some();
    let own_holds = queue.filter(hold::Column::PatronId.eq(patron.id)).order_by_asc(hold::Column::Id);
    let own_holds = if has_queue { own_holds.load(tx.db()).await? } else { Vec::new() };
    let served = Hold::load_any(tx.db(), item.hold_id).await?;
    let is_held_for_another = match &served {
        Some(hold) => hold.patron_id != patron.id,
        None => has_queue && is_owed_to_others(tx, &item, patron.id).await?,
    };
    if is_held_for_another {
        obstacles.push(held_for_another());
    } else if item.instance_id.is_none() && served.is_none() {
        for hooks in &tx.hooks {
            let reason = hooks.obstacle_to_loan(tx.db(), &item, patron.id).await?;
            obstacles.extend(reason.map(|message| Refusal { message, ..held_for_another() }));
        }
    }
    let standing = current_standing(tx, patron).await?;
    let facts = LoanFacts::of(&item, branch.id);
    obstacles.extend(standing.obstacles_to_loan(&branch, &facts, at, channel));
    let terms = standing.rules.terms(&facts);
    let wanted = match overrides.due_at {
        Some(given) => due_dates::check_given(given, at, &branch, &item)?,
        None => due_dates::limit_to_owner(terms.due_at(&branch, at, at), at, &branch, &item),
    };
    let due_at = due_dates::limit_to_card(wanted, &branch, &standing.patron, overrides, &mut obstacles);
    let overridden = tx.apply_overrides(obstacles, overrides)?;

    let mut loan = Loan::new(tx.new_id(Kind::Loan).await?, &item, &standing.patron, &branch, &terms, at);
    loan.lent_by = tx.actor.staff().filter(|_| is_at_desk);
    loan.overrides = Json(overridden);
    loan.set_due(&branch, due_at);
    loan.schedule_notices(&branch, &standing.rules.category.notice_timing);
    if overrides.due_at.is_none() {
        loan.schedule_renewal(&branch, &terms, at);
    }
    tx.save(&loan).await?;
    if let Some(fee) = item.loan_fee {
        ledger::charge_loan(tx, &loan, ChargeReason::LoanFee, fee).await?;
    }
    scan::release_from_hold(tx, &mut item, loan.patron_id).await?;
    item.record_checkout(&loan);
    tx.save_item(&item).await?;

    let own_holds = own_holds.into_iter().chain(served).filter(|hold| hold.patron_id == standing.patron.id);
    for hold in distinct(own_holds.map(|hold| hold.id)) {
        fulfil_if_satisfied(tx, hold, &item).await?;
    }
    Ok(loan)
}

/// Ends a hold if it asked for what its patron has now borrowed. Any copy of the edition satisfies a hold on one copy.
async fn fulfil_if_satisfied(tx: &mut Transaction<'_>, hold: Id, item: &Item) -> Result<()> {
    let Some(hold) = Hold::load_any(tx.db(), hold).await? else { return Ok(()) };
    let mut queued = QueuedHold::of(&hold, tx.now);
    if let Some(named) = Item::load_any(tx.db(), queued.target).await? {
        queued.target = named.instance_id.unwrap_or(named.id);
        queued.volume = ItemSummary::from(&named).volume;
    }
    if queued.wants(&ItemSummary::from(item)) || hold.family_id != item.family_id {
        holds::close_hold(tx, hold, HoldStatus::Fulfilled, Some(item.id)).await?;
    }
    Ok(())
}

/// Finds the open loan that an input names, with its patron, and fails unless the actor may act for that patron.
async fn find_changeable(tx: &Transaction<'_>, id: Id) -> Result<(Loan, Patron)> {
    let loan: Loan = tx.find(id, "loanId").await?;
    actor::ensure_access(tx, loan.patron_id, PatronAccess::Desk).await?;
    match Patron::load_any(tx.db(), loan.patron_id).await? {
        Some(patron) if loan.returned_at.is_none() => Ok((loan, patron)),
        _ => refuse(Code::NotOnLoan, "loanId", "This loan has already ended."),
    }
}

async fn is_owed_to_others(tx: &Transaction<'_>, item: &Item, patron: Id) -> stemma_db::Result<bool> {
    let stock = Stock::of(tx.db(), item.family_id, tx.now).await?;
    Ok(stock.is_owed_to_others(&ItemSummary::from(item), Some(patron)))
}

fn held_for_another() -> Refusal {
    Refusal::new(Code::HeldForAnother, "Another patron is waiting for this copy.")
}

pub(crate) async fn open_loan(tx: &Transaction<'_>, item: &Item) -> stemma_db::Result<Option<Loan>> {
    if item.whereabouts != Whereabouts::OnLoan {
        return Ok(None);
    }
    find_open().filter(loan::Column::ItemId.eq(item.id)).load_one(tx.db()).await
}

/// Ends and saves a loan. The caller saves the copy. Returns the refund, if more was paid than the fine came to.
pub(crate) async fn end_loan(
    tx: &mut Transaction<'_>,
    loan: &mut Loan,
    item: &mut Item,
    at: Timestamp,
) -> Result<Option<Receipt>> {
    refuse_time_before_loan(loan, at)?;
    if loan.renewals > 0 && at < tx.now {
        renewals::take_back_later(tx, loan, at).await?;
    }
    loan.returned_at = Some(at);
    loan.returned_by = tx.actor.staff();
    loan.reminds_at = None;
    loan.renews_at = None;
    item.record_return();
    accrue_fine(tx, loan, at).await
}

/// Returns an obstacle to lending a copy that staff may override. One that they may not override is an error.
fn obstacle_of_item(item: &Item, channel: Channel) -> Result<Option<Refusal>> {
    let refusal = |code: Code, state: &str| Refusal::of_field("barcode", code, format!("{} {state}.", item.called()));
    let unavailable = |state: &str| Err(refusal(Code::ItemUnavailable, state).into());
    match (item.whereabouts, item.mark) {
        (Whereabouts::OnLoan, _) => Err(refusal(Code::ItemOnLoan, "is already on loan").into()),
        (_, ItemCondition::Lost) => unavailable("is marked as lost, and must be checked in first"),
        (_, ItemCondition::Withdrawn | ItemCondition::DisposedOf) => unavailable("has been withdrawn"),
        (Whereabouts::OnLoanElsewhere, _) => {
            unavailable("is on loan in the former system, and must be checked in first")
        }
        (_, ItemCondition::OnOrder) => unavailable("is on order, and must be checked in first"),
        (_, ItemCondition::InProcess) => unavailable("is being processed, and must be checked in first"),
        (_, ItemCondition::Unavailable) => unavailable("is marked as unavailable"),
        (Whereabouts::InTransit, _) if channel == Channel::Online => unavailable("is on its way between branches"),
        (_, ItemCondition::Damaged) => Ok(Some(refusal(Code::ItemDamaged, "is marked as damaged"))),
        (_, ItemCondition::ReferenceOnly) => Ok(Some(refusal(Code::ReferenceOnly, "is for use in the library only"))),
        (_, ItemCondition::Restricted) => Ok(Some(refusal(Code::ReferenceOnly, "is for restricted use only"))),
        _ if item.has_reference_type => Ok(Some(refusal(Code::ReferenceOnly, "is of a type that is not for loan"))),
        (_, ItemCondition::Circulating) => Ok(None),
    }
}

fn refuse_time_before_loan(loan: &Loan, at: Timestamp) -> Result<()> {
    if at < loan.lent_at {
        return refuse(Code::Invalid, "at", format!("That is before the loan began, on {}.", long_date(loan.lent_on)));
    }
    Ok(())
}
