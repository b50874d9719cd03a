//! Lending, renewing and ending loans, and the fines that they accrue.

use chrono::{Datelike, NaiveDate, TimeDelta};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, Select};
use stemma_db::{Json, LoadModels, OwnedBy, Reader, Record};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::{Period, Timestamp};

use crate::accounts::Caller;
use crate::actor::{self, PatronAccess};
use crate::calendar::long_date;
use crate::rules::{Channel, PatronStanding, Rules};
use crate::stock::{ItemSummary, QueuedHold, Stock};
use crate::tables::{
    Branch, ChargeReason, Hold, HoldStatus, Item, ItemCondition, Loan, PastRenewal, Patron, Receipt, Whereabouts, hold,
    loan,
};
use crate::{Circulation, Result, StaffOverrides, Transaction, copies, counted, holds, ledger, refuse, scan};

/// How long before the due day a patron is reminded.
const DUE_SOON_NOTICE: TimeDelta = TimeDelta::days(7);
/// Renewals stop here, well before a date would need five digits.
const MAX_DUE_YEAR: i32 = 9_000;

/// The result of renewing a loan.
pub struct Renewal {
    pub loan: Loan,
    /// The refund, if a backdated renewal lowered a fine that was paid.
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

    /// Renews a loan. The new period runs from the old due day, or from the renewal if that is later.
    pub async fn renew(&self, caller: &Caller, loan: Id, overrides: &StaffOverrides) -> Result<Renewal> {
        let mut tx = self.begin(Some(caller)).await?;
        let renewal = renew(&mut tx, loan, overrides).await?;
        tx.commit().await?;
        Ok(renewal)
    }
}

impl Loan {
    /// Loads a copy's open loan.
    pub async fn open_of_item(db: &dyn Reader, item: Id) -> stemma_db::Result<Option<Self>> {
        find_open().owned_by(loan::Column::ItemId, &[item]).load_one(db).await
    }

    pub fn is_overdue(&self, now: Timestamp) -> bool {
        self.returned_at.is_none() && self.due_at < now
    }

    /// Returns the days by which the loan is late at some time, including those by which it was late at its renewals.
    pub fn days_late(&self, branch: &Branch, at: Timestamp) -> i64 {
        let last_day = branch.day_of(self.returned_at.unwrap_or(at));
        i64::from(self.days_late_before) + (last_day - self.due_on).num_days().max(0)
    }

    pub fn fine(&self, branch: &Branch, at: Timestamp) -> Money {
        let uncapped = self.fine_per_day.times(self.days_late(branch, at));
        self.fine_cap.map_or(uncapped, |cap| uncapped.min(cap))
    }

    /// Returns the access to the patron that is needed to see this loan. The desk sees only open loans.
    pub fn required_access(&self) -> PatronAccess {
        if self.returned_at.is_none() { PatronAccess::Desk } else { PatronAccess::Full }
    }

    /// Returns the last day before the period that the latest renewal added, if that period has not begun.
    fn wait_for_added_period(&self, branch: &Branch, period: Period, at: Timestamp) -> Option<NaiveDate> {
        let today = branch.day_of(at);
        let last_day = match self.renewal_history.last() {
            Some(renewal) => renewal.due_on,
            None if self.renewals == 0 => return None,
            // The renewal was not recorded, so its period is taken to have the present length.
            None => self.due_on - (period.after(self.due_on) - self.due_on),
        };
        (today <= last_day).then_some(last_day)
    }

    /// Makes the loan fall due on a day, and schedules its jobs.
    fn set_due_date(&mut self, branch: &Branch, due_on: NaiveDate) {
        self.due_on = due_on;
        self.due_at = branch.end_of(self.due_on);
        self.reminds_at = Some(branch.start_of(self.due_on - DUE_SOON_NOTICE));
        self.accrues_at = (self.fine_per_day > Money::ZERO).then(|| branch.start_of_next(self.due_on));
    }
}

/// Returns the day on which a period from some time ends, which is not after `last_day` unless that is past.
fn due_day(branch: &Branch, from: Timestamp, period: Period, last_day: Option<NaiveDate>) -> NaiveDate {
    let first_day = branch.day_of(from);
    let due_on = branch.due_day(first_day, period);
    last_day.map_or(due_on, |last_day| due_on.min(last_day.max(first_day)))
}

/// Brings a due day forward to the card's last day. If staff override that, it adds the obstacle that they overrode.
fn limit_to_card(
    due_on: NaiveDate,
    patron: &Patron,
    overrides: &StaffOverrides,
    obstacles: &mut Vec<Refusal>,
) -> NaiveDate {
    let Some(last_day) = patron.expiry_date.filter(|last_day| *last_day < due_on) else { return due_on };
    if !overrides.overrides.contains(&Code::CardExpired) {
        return last_day;
    }
    add_card_expiry(obstacles, last_day);
    due_on
}

fn add_card_expiry(obstacles: &mut Vec<Refusal>, last_day: NaiveDate) {
    if obstacles.iter().all(|obstacle| obstacle.code != Code::CardExpired) {
        let message = format!("The card expires on {}, and no loan runs past that day.", long_date(last_day));
        obstacles.push(Refusal::new(Code::CardExpired, message));
    }
}

pub(crate) fn find_open() -> Select<loan::Entity> {
    loan::Entity::find().filter(loan::Column::ReturnedAt.is_null())
}

/// Starts a query for the overdue loans of one branch or of all.
pub(crate) fn find_overdue(branch: Option<Id>, now: Timestamp) -> Select<loan::Entity> {
    let overdue = find_open().filter(loan::Column::DueAt.lt(now));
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
    let at = tx.moment(overrides, is_at_desk)?;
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
    }
    let standing = current_standing(tx, patron).await?;
    obstacles.extend(standing.obstacles_to_loan(&branch, item.formats(), at, channel));
    let terms = standing.rules.terms(Some(branch.id), item.formats());
    let usual_due_on = due_day(&branch, at, terms.loan_period.value, item.due_back_on);
    let due_on = limit_to_card(usual_due_on, &standing.patron, overrides, &mut obstacles);
    let overridden = tx.apply_overrides(obstacles, overrides)?;

    let mut loan = Loan {
        id: tx.new_id(Kind::Loan).await?,
        item_id: item.id,
        patron_id: Some(standing.patron.id),
        category_id: Some(standing.patron.category_id),
        branch_id: branch.id,
        formats: Json(item.formats().to_vec()),
        lent_at: at,
        lent_on: branch.day_of(at),
        lent_by: tx.actor.staff().filter(|_| is_at_desk),
        fine_per_day: terms.fine_per_day.value,
        fine_cap: terms.fine_cap.value,
        overrides: Json(overridden),
        ..Loan::default()
    };
    loan.set_due_date(&branch, due_on);
    tx.save(&loan).await?;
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

async fn renew(tx: &mut Transaction<'_>, id: Id, overrides: &StaffOverrides) -> Result<Renewal> {
    let at = tx.moment(overrides, tx.actor.works_desk())?;
    let mut loan: Loan = tx.find(id, "loanId").await?;
    actor::ensure_access(tx, loan.patron_id, PatronAccess::Desk).await?;
    actor::forbid_own_override(tx, loan.patron_id, overrides).await?;
    let patron = Patron::load_any(tx.db(), loan.patron_id).await?;
    let Some(patron) = patron.filter(|_| loan.returned_at.is_none()) else {
        return refuse(Code::NotOnLoan, "loanId", "This loan has already ended.");
    };
    refuse_time_before_loan(&loan, at)?;
    // Renewals stay in order, so that they can be taken back from the latest.
    let at = loan.renewal_history.last().map_or(at, |latest| at.max(latest.at));
    let mut item = Item::load_required(tx.db(), loan.item_id).await?;
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    if let Some(last_day) = item.due_back_on
        && last_day <= loan.due_on.max(branch.day_of(at))
    {
        let message = format!("The library that owns this copy wants it back by {}.", long_date(last_day));
        return refuse(Code::RenewalLimit, "loanId", message);
    }

    // The debt counts as it stood at the renewal, so this loan's fine must not grow while the standing is read.
    let refund = accrue_fine(tx, &mut loan, at).await?;
    loan.accrues_at = None;
    tx.save(&loan).await?;
    let standing = current_standing(tx, patron).await?;
    let terms = standing.rules.terms(Some(branch.id), item.formats());
    let mut obstacles = standing.blocks(&branch, at);
    if let Some(limit) = terms.max_renewals.value
        && loan.renewals >= limit
    {
        let message = format!("This loan is at its limit of {}.", counted(limit, "renewal", "renewals"));
        obstacles.push(Refusal::new(Code::RenewalLimit, message));
    } else if let Some(last_day) = loan.wait_for_added_period(&branch, terms.loan_period.value, at)
        && is_self_service(tx, standing.patron.id).await?
    {
        let message = format!("This loan has been renewed, and can be renewed again after {}.", long_date(last_day));
        obstacles.push(Refusal::new(Code::RenewalLimit, message));
    }
    let usual_due_on = due_day(&branch, loan.due_at.max(at), terms.loan_period.value, item.due_back_on);
    let due_on = limit_to_card(usual_due_on, &standing.patron, overrides, &mut obstacles);
    if due_on < usual_due_on && due_on <= loan.due_on {
        add_card_expiry(&mut obstacles, due_on);
    }
    if is_owed_to_others(tx, &item, standing.patron.id).await? {
        obstacles.push(held_for_another());
    }
    loan.overrides.extend(tx.apply_overrides(obstacles, overrides)?);

    let renewal = PastRenewal { at, due_on: loan.due_on, days_late_before: loan.days_late_before };
    loan.renewal_history.push(renewal);
    loan.days_late_before = loan.days_late(&branch, at).try_into().unwrap_or(i32::MAX);
    loan.renewals += 1;
    loan.set_due_date(&branch, due_on);
    if loan.due_on.year() > MAX_DUE_YEAR {
        return refuse(Code::RenewalLimit, "loanId", "This loan cannot run any longer.");
    }
    item.due_at = Some(loan.due_at);
    tx.save_item(&item).await?;
    tx.save(&loan).await?;
    Ok(Renewal { loan, refund })
}

/// Whether the actor is the patron or their guardian, and not staff who serve them.
async fn is_self_service(tx: &Transaction<'_>, patron: Id) -> stemma_db::Result<bool> {
    Ok(!tx.actor.is_librarian() && tx.actor.access_to(tx.db(), Some(patron), tx.now).await? == PatronAccess::Full)
}

/// Takes back the renewals that were made after a copy had really come back, and the days late that they counted.
async fn take_back_renewals(tx: &Transaction<'_>, loan: &mut Loan, returned_at: Timestamp) -> Result<()> {
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    while let Some(renewal) = loan.renewal_history.pop_if(|renewal| renewal.at > returned_at) {
        loan.set_due_date(&branch, renewal.due_on);
        loan.days_late_before = renewal.days_late_before;
        loan.renewals -= 1;
    }
    // Renewals that were not recorded cannot have counted more days than lie between the first due day and the return.
    if loan.renewal_history.is_empty()
        && loan.days_late_before > 0
        && let Some(category) = loan.category_id
    {
        let period = Rules::load(tx.db(), category).await?.terms(Some(branch.id), &loan.formats).loan_period.value;
        let most = (branch.day_of(returned_at) - branch.due_day(loan.lent_on, period)).num_days().max(0);
        loan.days_late_before = loan.days_late_before.min(most.try_into().unwrap_or(i32::MAX));
    }
    Ok(())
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
        take_back_renewals(tx, loan, at).await?;
    }
    loan.returned_at = Some(at);
    loan.returned_by = tx.actor.staff();
    loan.reminds_at = None;
    item.record_return();
    accrue_fine(tx, loan, at).await
}

/// Raises or lowers a loan's fine to what it is at some time, and saves the loan. It is idempotent.
pub(crate) async fn accrue_fine(tx: &mut Transaction<'_>, loan: &mut Loan, at: Timestamp) -> Result<Option<Receipt>> {
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    let fine = loan.fine(&branch, at);
    let can_grow = loan.returned_at.is_none() && loan.fine_per_day > Money::ZERO && Some(fine) != loan.fine_cap;
    loan.accrues_at = can_grow.then(|| branch.start_of_next(branch.day_of(at).max(loan.due_on)));
    tx.save(loan).await?;
    ledger::charge_loan(tx, loan, ChargeReason::Overdue, fine).await
}

/// Loads a patron's standing, and first charges the fines that the scheduled job has not reached yet.
pub(crate) async fn current_standing(tx: &mut Transaction<'_>, patron: Patron) -> Result<PatronStanding> {
    let mut standing = PatronStanding::load(tx.db(), patron).await?;
    let mut has_accrued = false;
    for loan in &mut standing.loans {
        if loan.accrues_at.is_some_and(|at| at <= tx.now) {
            accrue_fine(tx, loan, tx.now).await?;
            has_accrued = true;
        }
    }
    if has_accrued {
        standing.balance = ledger::balance(tx.db(), standing.patron.id).await?;
    }
    Ok(standing)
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
        (_, ItemCondition::Circulating) => Ok(None),
    }
}

fn refuse_time_before_loan(loan: &Loan, at: Timestamp) -> Result<()> {
    if at < loan.lent_at {
        return refuse(Code::Invalid, "at", format!("That is before the loan began, on {}.", long_date(loan.lent_on)));
    }
    Ok(())
}
