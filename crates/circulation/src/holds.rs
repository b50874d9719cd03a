//! Placing, changing and ending holds.

use chrono::NaiveDate;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, Select};
use stemma_cataloging::lineage::Lineage;
use stemma_db::{Json, LoadModels, Reader, Record};
use stemma_model::codes::CodeList;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::shelving::{EditionChoice, LocationFilter};
use stemma_model::time::Timestamp;

use crate::accounts::Caller;
use crate::actor::{self, PatronAccess};
use crate::rules::PatronStanding;
use crate::stock::{Binding, ItemSummary, QueuedHold, Stock};
use crate::tables::{Branch, Hold, HoldStatus, Item, NoticeKind, hold, mail, notice, subquery};
use crate::{Circulation, Result, StaffOverrides, Transaction, checking, notices, privacy, refuse, rules, scan};

/// A hold to place.
pub struct Request {
    /// The hub, work, edition or copy to wait for.
    pub target: Id,
    pub pickup: Id,
    /// The patron's card number. By default it is the actor's own card.
    pub card: Option<String>,
    pub editions: EditionChoice,
    pub volume: Option<String>,
    pub wanted_from: Option<NaiveDate>,
    pub wanted_until: Option<NaiveDate>,
}

/// Changes to a hold. A field that is `None` stays as it is.
#[derive(Default)]
pub struct HoldChange {
    pub pickup: Option<Id>,
    pub wanted_from: Option<Option<NaiveDate>>,
    pub wanted_until: Option<Option<NaiveDate>>,
}

impl Circulation {
    pub async fn place_hold(&self, caller: &Caller, request: Request, overrides: &StaffOverrides) -> Result<Hold> {
        let mut tx = self.begin(Some(caller)).await?;
        let hold = place_hold(&mut tx, request, overrides).await?;
        tx.commit().await?;
        Ok(hold)
    }

    pub async fn update_hold(&self, caller: &Caller, id: Id, change: HoldChange) -> Result<Hold> {
        self.change_hold(caller, id, |hold| {
            hold.pickup_branch_id = change.pickup.unwrap_or(hold.pickup_branch_id);
            hold.wanted_from = change.wanted_from.unwrap_or(hold.wanted_from);
            hold.wanted_until = change.wanted_until.unwrap_or(hold.wanted_until);
        })
        .await
    }

    /// Pauses a hold until a day, or else until it is resumed.
    pub async fn pause_hold(&self, caller: &Caller, id: Id, until: Option<NaiveDate>) -> Result<Hold> {
        self.change_hold(caller, id, |hold| {
            hold.is_paused = true;
            hold.paused_until = until;
        })
        .await
    }

    pub async fn resume_hold(&self, caller: &Caller, id: Id) -> Result<Hold> {
        self.change_hold(caller, id, Hold::end_pause).await
    }

    pub async fn cancel_hold(&self, caller: &Caller, id: Id) -> Result<Hold> {
        let mut tx = self.begin(Some(caller)).await?;
        let hold = find_changeable(&tx, id).await?;
        let hold = close_hold(&mut tx, hold, HoldStatus::Cancelled, None).await?;
        tx.commit().await?;
        Ok(hold)
    }

    /// Changes a hold's pickup branch, dates or pause. It keeps its place in the queue.
    async fn change_hold(&self, caller: &Caller, id: Id, change: impl FnOnce(&mut Hold) + Send) -> Result<Hold> {
        let mut tx = self.begin(Some(caller)).await?;
        let before = find_changeable(&tx, id).await?;
        let mut hold = before.clone();
        change(&mut hold);
        save_change(&mut tx, &mut hold, &before).await?;
        tx.commit().await?;
        Ok(hold)
    }
}

impl Hold {
    /// Returns the access to the patron that is needed to see this hold. The desk sees only open holds.
    pub fn required_access(&self) -> PatronAccess {
        if self.closed_at.is_none() { PatronAccess::Desk } else { PatronAccess::Full }
    }

    pub(crate) fn end_pause(&mut self) {
        self.is_paused = false;
        self.paused_until = None;
    }
}

/// Refuses a filter that names places, since a hold takes a copy from any branch.
pub fn refuse_places(places: &LocationFilter) -> Result<()> {
    if !places.is_open() {
        return refuse(Code::Invalid, "editions", "A hold takes a copy from any branch, so it names no places.");
    }
    Ok(())
}

pub(crate) fn find_open() -> Select<hold::Entity> {
    hold::Entity::find().filter(hold::Column::ClosedAt.is_null())
}

pub(crate) async fn count_open(db: &dyn Reader, patron: Id) -> stemma_db::Result<i64> {
    find_open().filter(hold::Column::PatronId.eq(patron)).load_count(db).await
}

pub async fn place_hold(tx: &mut Transaction<'_>, mut request: Request, overrides: &StaffOverrides) -> Result<Hold> {
    let is_at_desk = request.card.is_some() && tx.actor.works_desk();
    let at = tx.effective_time(overrides, is_at_desk)?;
    let patron = actor::patron_by_card(tx, request.card.as_deref()).await?;
    actor::forbid_own_override(tx, Some(patron.id), overrides).await?;
    let Some(target) = resolve_target(tx, request.target).await? else {
        return refuse(Code::NotFound, "targetId", "There is no such hub, work, edition or copy.");
    };
    checking::optional_line("volume", &mut request.volume)?;
    let mut hold = Hold {
        id: tx.new_id(Kind::Hold).await?,
        patron_id: patron.id,
        placed_on: target.id,
        target_id: target.id,
        family_id: target.family,
        title: target.title,
        editions: Json(normalize_editions(request.editions)?),
        volume: request.volume,
        pickup_branch_id: request.pickup,
        placed_at: at,
        placed_by: tx.actor.staff().filter(|_| is_at_desk),
        wanted_from: request.wanted_from,
        wanted_until: request.wanted_until,
        ..Hold::default()
    };
    let pickup: Branch = tx.find(hold.pickup_branch_id, "pickupBranchId").await?;
    let today = pickup.day_of(tx.now);
    check_dates(&hold, today)?;
    let mut stock = seen_stock(tx, hold.family_id).await?;
    if let Some((binding, other_stock)) = only_bound_copy(tx, &QueuedHold::of(&hold, tx.now), &stock).await? {
        hold.placed_on = binding.copy;
        hold.target_id = binding.copy;
        hold.family_id = binding.copy_family;
        stock = other_stock;
    }
    if hold.volume.is_none() {
        hold.volume = only_volume(&QueuedHold::of(&hold, tx.now), &stock)?;
    }

    let standing = PatronStanding::load(tx.db(), patron).await?;
    let mut obstacles = standing.obstacles_to_hold(tx.db(), tx.now).await?;
    if obstacles.iter().all(|it| overrides.overrides.contains(&it.code)) {
        let queued = QueuedHold::of(&hold, tx.now);
        refuse_duplicate(&queued, &stock)?;
        let is_for_later = hold.wanted_from.is_some_and(|from| from > today);
        if !stock.copies.iter().any(|copy| queued.fits(copy)) {
            let message = "The library has no copy to lend that fits this hold.";
            obstacles.push(Refusal::of_field("targetId", Code::NoFittingCopy, message));
        } else if !is_for_later {
            obstacles.extend(reason_not_to_wait(&queued, &stock, &standing));
        }
    }
    hold.overrides = Json(tx.apply_overrides(obstacles, overrides)?);
    save_as_waiting(tx, &mut hold).await?;
    Ok(hold)
}

/// Loads a family's stock. A refusal must not tell of copies that the actor does not see, so those are left out.
async fn seen_stock(tx: &Transaction<'_>, family: Id) -> Result<Stock> {
    let mut stock = Stock::of(tx.db(), family, tx.now).await?;
    stock.copies.retain(|copy| copy.is_seen_by(tx.actor.viewer()));
    Ok(stock)
}

/// Finds the copy to wait for, with its family's stock, if a title has no copy to lend but one that it is bound in.
async fn only_bound_copy(tx: &Transaction<'_>, hold: &QueuedHold, stock: &Stock) -> Result<Option<(Binding, Stock)>> {
    if stock.copies.iter().any(|copy| copy.circulates && hold.accepts_edition_of(copy)) {
        return Ok(None);
    }
    let mut found = None;
    for binding in &stock.bindings {
        if !binding.is_of(hold.target, tx.actor.viewer()) || !hold.editions.admits(&binding.edition) {
            continue;
        }
        let other_stock = seen_stock(tx, binding.copy_family).await?;
        if other_stock.free().iter().any(|copy| copy.id == binding.copy) {
            return Ok(Some((binding.clone(), other_stock)));
        }
        if found.is_none() && other_stock.copy(binding.copy).is_some_and(|copy| copy.circulates) {
            found = Some((binding.clone(), other_stock));
        }
    }
    Ok(found)
}

/// Finds the present id, title and family of a hub, work, edition or copy that the actor sees.
pub(crate) async fn resolve_target(tx: &Transaction<'_>, id: Id) -> stemma_db::Result<Option<Lineage>> {
    let viewer = tx.actor.viewer();
    let item = Item::load_live(tx.db(), id).await?.filter(|item| item.is_seen_by(viewer));
    let Some(item) = item else { return Lineage::of(tx.db(), id, viewer).await };
    Ok(Some(Lineage { id, title: item.title().into(), family: item.family_id, work: item.work_id, edition: None }))
}

/// Finds a hold, and fails unless it is open and the actor may change it.
async fn find_changeable(tx: &Transaction<'_>, id: Id) -> Result<Hold> {
    let hold: Hold = tx.find(id, "holdId").await?;
    actor::ensure_access(tx, Some(hold.patron_id), PatronAccess::Desk).await?;
    if hold.closed_at.is_some() {
        return refuse(Code::HoldClosed, "holdId", "This hold has already ended.");
    }
    Ok(hold)
}

async fn save_change(tx: &mut Transaction<'_>, hold: &mut Hold, before: &Hold) -> Result<()> {
    let pickup: Branch = tx.find(hold.pickup_branch_id, "pickupBranchId").await?;
    check_dates(hold, pickup.day_of(tx.now))?;
    let dates = |it: &Hold| (it.wanted_from, it.wanted_until, it.is_paused, it.paused_until);
    match hold.item_id {
        Some(_) if dates(hold) != dates(before) => {
            let message = "A copy has already been set aside, so the hold can only be collected or cancelled.";
            return refuse(Code::Conflict, "holdId", message);
        }
        Some(item) if hold.status == HoldStatus::Ready && hold.pickup_branch_id != before.pickup_branch_id => {
            save_as_waiting(tx, hold).await?;
            scan::pass_to_next_hold(tx, item).await?;
        }
        Some(_) => tx.save_hold(hold).await?,
        None => save_as_waiting(tx, hold).await?,
    }
    Ok(())
}

fn check_dates(hold: &Hold, today: NaiveDate) -> Result<()> {
    let first_day = hold.wanted_from.unwrap_or(today).max(today);
    if hold.item_id.is_none() && hold.wanted_until.is_some_and(|last_day| last_day < first_day) {
        return refuse(Code::Invalid, "wantedUntil", "The last day is past, or before the first.");
    }
    if hold.paused_until.is_some_and(|day| day <= today) {
        return refuse(Code::Invalid, "until", "A pause must end on a later day.");
    }
    Ok(())
}

/// Saves a hold as waiting for a copy, and works out from its dates when it wakes and when it expires.
pub(crate) async fn save_as_waiting(tx: &mut Transaction<'_>, hold: &mut Hold) -> stemma_db::Result<()> {
    let branch = Branch::load_required(tx.db(), hold.pickup_branch_id).await?;
    let start_of = |day: NaiveDate| branch.start_of(day);
    if hold.paused_until.is_some_and(|day| start_of(day) <= tx.now) {
        hold.end_pause();
    }
    let end_of_pause = hold.is_paused.then(|| hold.paused_until.map_or(Timestamp::NEVER, start_of));
    let first_wanted = hold.wanted_from.map(start_of);
    hold.sleeps_until = end_of_pause.max(first_wanted).filter(|time| *time > tx.now);
    hold.expires_at = hold.wanted_until.map(|day| branch.end_of(day));
    if hold.status == HoldStatus::Ready {
        delete_unsent_ready_mail(tx, hold.id).await?;
    }
    hold.status = HoldStatus::Waiting;
    hold.item_id = None;
    tx.save_hold(hold).await
}

async fn delete_unsent_ready_mail(tx: &Transaction<'_>, hold: Id) -> stemma_db::Result<()> {
    let says_ready =
        Condition::all().add(notice::Column::HoldId.eq(hold)).add(notice::Column::Kind.eq(NoticeKind::HoldReady));
    let notices = subquery(notice::Column::Id, says_ready);
    crate::outbox::discard(tx, mail::Column::NoticeId.in_subquery(notices)).await
}

/// Cancels a hold that can no longer be filled, and notifies its patron.
pub(crate) async fn cancel_unfillable(tx: &mut Transaction<'_>, hold: Hold) -> Result<()> {
    notices::notify_of_hold(tx, NoticeKind::HoldCancelled, &hold).await?;
    close_hold(tx, hold, HoldStatus::Cancelled, None).await?;
    Ok(())
}

/// Ends a hold, and passes on the copy that was set aside for it. `lent` is the copy that the patron borrowed.
pub(crate) async fn close_hold(
    tx: &mut Transaction<'_>,
    mut hold: Hold,
    status: HoldStatus,
    lent: Option<Id>,
) -> Result<Hold> {
    let set_aside = hold.item_id;
    hold.item_id = lent;
    hold.status = status;
    hold.closed_at = Some(tx.now);
    hold.sleeps_until = None;
    tx.save_hold(&hold).await?;
    delete_unsent_ready_mail(tx, hold.id).await?;
    if let Some(item) = set_aside {
        scan::pass_to_next_hold(tx, item).await?;
    }
    privacy::forget_settled(tx, hold.patron_id).await?;
    Ok(hold)
}

/// Turns the names of languages and formats into their codes.
pub(crate) fn normalize_editions(editions: EditionChoice) -> Result<EditionChoice> {
    let mut languages = Vec::new();
    for language in &editions.languages {
        let Some(code) = CodeList::Language.code(language) else {
            return refuse(Code::Invalid, "editions", format!("\"{language:.40}\" is not a language's code or name."));
        };
        languages.push(code.to_owned());
    }
    let mut formats = Vec::new();
    for format in &editions.formats {
        formats.push(rules::parse_format(format)?.code().to_owned());
    }
    Ok(EditionChoice { languages: distinct(languages), formats: distinct(formats), ..editions })
}

/// Chooses the volume for a hold that names none. It is for the whole if any copy is whole, or for the only volume.
pub(crate) fn only_volume(hold: &QueuedHold, stock: &Stock) -> Result<Option<String>> {
    let copies = stock.copies.iter().filter(|copy| copy.circulates && hold.accepts_edition_of(copy));
    let volumes: Option<Vec<String>> = copies.map(|copy| copy.volume.clone()).collect();
    match distinct(volumes.unwrap_or_default()).as_slice() {
        [] => Ok(None),
        [only] => Ok(Some(only.clone())),
        several => refuse(Code::Invalid, "volume", format!("Say which volume: {:.200}.", several.join(", "))),
    }
}

/// Refuses a patron's second hold on the same title. Staff cannot override this.
fn refuse_duplicate(hold: &QueuedHold, stock: &Stock) -> Result<()> {
    let fitting: Vec<&ItemSummary> = stock.copies.iter().filter(|copy| hold.fits(copy)).collect();
    let is_alike = |other: &QueuedHold| {
        let asks_the_same =
            other.target == hold.target && other.volume == hold.volume && other.editions == hold.editions;
        asks_the_same || fitting.iter().any(|copy| other.fits(copy))
    };
    if stock.holds.iter().any(|other| other.patron == hold.patron && is_alike(other)) {
        return refuse(Code::AlreadyHeld, "targetId", "This card already has a hold on this title.");
    }
    Ok(())
}

/// Returns an obstacle if the patron already has the title, or must borrow it from the shelf instead.
fn reason_not_to_wait(hold: &QueuedHold, stock: &Stock, standing: &PatronStanding) -> Option<Refusal> {
    if stock.copies.iter().any(|copy| hold.fits(copy) && standing.has_on_loan(copy.id)) {
        return Some(Refusal::of_field("targetId", Code::AlreadyOnLoan, "This title is already on loan to this card."));
    }
    if !standing.rules.category.may_hold_available && stock.count_lendable(|copy| hold.fits(copy)) > 0 {
        let message = "A copy is on the shelf, so it can be borrowed without a hold.";
        return Some(Refusal::of_field("targetId", Code::CopyAvailable, message));
    }
    None
}
