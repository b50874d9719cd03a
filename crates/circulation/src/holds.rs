//! Placing, changing and ending holds.

use chrono::NaiveDate;

use crate::actor;
use crate::actor::PatronAccess;
use crate::notices;
use crate::privacy;
use crate::rules::Standing;
use crate::scan;
use crate::stock::{Claim, Copy, Stock};
use crate::tables::{Branch, Hold, HoldStatus, Item, NoticeKind};
use crate::transaction::StaffOverrides;
use crate::{Result, Transaction, checking, refuse, rules};
use stemma_cataloging::lineage::Lineage;
use stemma_db::query::sql;
use stemma_db::stored::Json;
use stemma_model::codes::CodeList;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::shelving::EditionChoice;
use stemma_model::time::Timestamp;

pub struct Request {
    pub target: Id,
    pub pickup: Id,
    pub card: Option<String>,
    pub editions: EditionChoice,
    pub volume: Option<String>,
    pub wanted_from: Option<NaiveDate>,
    pub wanted_until: Option<NaiveDate>,
}

pub async fn place_hold(
    tx: &mut Transaction<'_>,
    mut request: Request,
    staff_overrides: &StaffOverrides,
) -> Result<Hold> {
    let is_at_desk = request.card.is_some() && tx.actor.works_desk();
    let at = tx.moment(staff_overrides, is_at_desk)?;
    let patron = actor::patron_with(tx, request.card.as_deref()).await?;
    actor::refuse_self_favor(tx, Some(patron.id), staff_overrides).await?;
    let Some(target) = target(tx, request.target).await? else {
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
        editions: Json(checked(request.editions)?),
        volume: request.volume,
        pickup_branch_id: request.pickup,
        placed_at: at,
        placed_by: tx.actor.staff().filter(|_| is_at_desk),
        wanted_from: request.wanted_from,
        wanted_until: request.wanted_until,
        ..Hold::default()
    };
    check_wishes(tx, &hold).await?;
    let stock = Stock::of(tx.sql(), hold.family_id, tx.now).await?;
    hold.volume = volume_for(&hold, &stock, tx.now)?;
    let standing = Standing::load(tx.sql(), patron).await?;
    let mut obstacles = standing.obstacles_to_hold(tx.sql(), tx.now).await?;
    if obstacles.iter().all(|it| staff_overrides.overrides.contains(&it.code)) {
        let branch: Branch = tx.sql().referred(hold.pickup_branch_id).await?;
        let is_for_later = hold.wanted_from.is_some_and(|from| from > branch.day_of(tx.now));
        obstacles.extend(obstacle(&Claim::of(&hold, tx.now), &stock, &standing, is_for_later)?);
    }
    hold.overrides = Json(tx.overcome(obstacles, staff_overrides)?);
    wait_again(tx, &mut hold).await?;
    Ok(hold)
}

/// Where a hub, work, edition or copy now stands.
pub(crate) async fn target(tx: &Transaction<'_>, id: Id) -> stemma_db::Result<Option<Lineage>> {
    let Some(item) = tx.sql().live::<Item>(id).await? else { return Lineage::of(tx.write.sql(), id).await };
    Ok(Some(Lineage { id, title: item.title().into(), family: item.family_id, work: item.work_id, edition: None }))
}

/// An open hold that the actor may change.
pub async fn open_hold(tx: &Transaction<'_>, id: Id) -> Result<Hold> {
    let hold: Hold = tx.find(id, "holdId").await?;
    actor::act_for(tx, Some(hold.patron_id), PatronAccess::Transaction).await?;
    if hold.closed_at.is_some() {
        return refuse(Code::HoldClosed, "holdId", "This hold has already ended.");
    }
    Ok(hold)
}

/// Stores a change of its pickup branch, its dates or its pause. Its place in the queue stays.
pub async fn change_hold(tx: &mut Transaction<'_>, mut hold: Hold, before: &Hold) -> Result<Hold> {
    check_wishes(tx, &hold).await?;
    let dates = |it: &Hold| (it.wanted_from, it.wanted_until, it.is_paused, it.paused_until);
    match hold.item_id {
        Some(_) if dates(&hold) != dates(before) => {
            let message = "A copy has already been set aside, so the hold can only be collected or cancelled.";
            return refuse(Code::Conflict, "holdId", message);
        }
        Some(item) if hold.status == HoldStatus::Ready && hold.pickup_branch_id != before.pickup_branch_id => {
            wait_again(tx, &mut hold).await?;
            scan::pass_on(tx, item).await?;
        }
        Some(_) => tx.save_hold(&hold).await?,
        None => wait_again(tx, &mut hold).await?,
    }
    Ok(hold)
}

async fn check_wishes(tx: &Transaction<'_>, hold: &Hold) -> Result<()> {
    let today = tx.find::<Branch>(hold.pickup_branch_id, "pickupBranchId").await?.day_of(tx.now);
    if hold.item_id.is_none()
        && hold.wanted_until.is_some_and(|last| last < hold.wanted_from.unwrap_or(today).max(today))
    {
        return refuse(Code::Invalid, "wantedUntil", "The last day is past, or before the first.");
    }
    if hold.paused_until.is_some_and(|day| day <= today) {
        return refuse(Code::Invalid, "until", "A pause must end on a later day.");
    }
    Ok(())
}

/// Stores a hold as waiting, with the times that its dates give it.
pub(crate) async fn wait_again(tx: &mut Transaction<'_>, hold: &mut Hold) -> stemma_db::Result<()> {
    let branch: Branch = tx.sql().referred(hold.pickup_branch_id).await?;
    if hold.paused_until.take_if(|day| branch.start_of(*day) <= tx.now).is_some() {
        hold.is_paused = false;
    }
    let pause = hold.is_paused.then(|| hold.paused_until.map_or(Timestamp::NEVER, |day| branch.start_of(day)));
    hold.sleeps_until = pause.max(hold.wanted_from.map(|day| branch.start_of(day))).filter(|end| *end > tx.now);
    hold.expires_at = hold.wanted_until.map(|day| branch.end_of(day));
    if hold.status == HoldStatus::Ready {
        recall_ready_mail(tx, hold.id).await?;
    }
    (hold.status, hold.item_id) = (HoldStatus::Waiting, None);
    tx.save_hold(hold).await
}

async fn recall_ready_mail(tx: &Transaction<'_>, hold: Id) -> stemma_db::Result<()> {
    let unsent =
        "DELETE FROM mail WHERE notice_id IN (SELECT id FROM notice WHERE hold_id = ? AND kind = 'hold_ready')";
    tx.write.run(sql!(unsent, hold)).await.map(|_| ())
}

pub async fn cancel_hold(tx: &mut Transaction<'_>, id: Id) -> Result<Hold> {
    let hold = open_hold(tx, id).await?;
    close_hold(tx, hold, HoldStatus::Cancelled, None).await
}

/// Cancels a hold that can no longer be filled, and tells its patron.
pub(crate) async fn call_off(tx: &mut Transaction<'_>, hold: Hold) -> Result<()> {
    notices::tell_of_hold(tx, NoticeKind::HoldCancelled, &hold).await?;
    close_hold(tx, hold, HoldStatus::Cancelled, None).await.map(|_| ())
}

/// `lent` is the copy that the patron got.
pub(crate) async fn close_hold(
    tx: &mut Transaction<'_>,
    mut hold: Hold,
    status: HoldStatus,
    lent: Option<Id>,
) -> Result<Hold> {
    let served = std::mem::replace(&mut hold.item_id, lent);
    (hold.status, hold.closed_at, hold.sleeps_until) = (status, Some(tx.now), None);
    tx.save_hold(&hold).await?;
    recall_ready_mail(tx, hold.id).await?;
    if let Some(item) = served {
        scan::pass_on(tx, item).await?;
    }
    privacy::forget_settled(tx, hold.patron_id).await?;
    Ok(hold)
}

/// With its languages and formats as codes.
fn checked(mut editions: EditionChoice) -> Result<EditionChoice> {
    for language in &mut editions.languages {
        let Some(code) = CodeList::Language.code(language) else {
            return refuse(Code::Invalid, "editions", format!("\"{language:.40}\" is not a language's code or name."));
        };
        *language = code.into();
    }
    let formats = editions.formats.iter().map(|text| Ok(rules::format(text)?.code().into()));
    let formats = distinct(formats.collect::<Result<Vec<String>>>()?);
    Ok(EditionChoice { languages: distinct(editions.languages), formats, ..editions })
}

/// A hold that names no volume is for the whole, or for the only volume that there is.
fn volume_for(hold: &Hold, stock: &Stock, now: Timestamp) -> Result<Option<String>> {
    let claim = Claim::of(hold, now);
    let named = stock.copies.iter().filter(|copy| copy.circulates && claim.names(copy));
    let volumes: Option<Vec<String>> = named.map(|copy| copy.volume.clone()).collect();
    match (&hold.volume, distinct(volumes.unwrap_or_default()).as_slice()) {
        (Some(_), _) | (None, []) => Ok(hold.volume.clone()),
        (None, [only]) => Ok(Some(only.clone())),
        (None, several) => refuse(Code::Invalid, "volume", format!("Say which volume: {:.200}.", several.join(", "))),
    }
}

/// What staff may override. What they may not is an error.
fn obstacle(claim: &Claim, stock: &Stock, standing: &Standing, is_for_later: bool) -> Result<Option<Refusal>> {
    let fitting: Vec<&Copy> = stock.copies.iter().filter(|copy| claim.fits(copy)).collect();
    let is_alike = |other: &Claim| {
        (other.target, &other.volume, &other.editions) == (claim.target, &claim.volume, &claim.editions)
            || fitting.iter().any(|copy| other.fits(copy))
    };
    if stock.claims.iter().any(|other| other.patron == claim.patron && is_alike(other)) {
        return refuse(Code::AlreadyHeld, "targetId", "This card already has a hold on this title.");
    }
    let must_borrow = !standing.rules.category.may_hold_available && !is_for_later;
    let (code, message) = if fitting.is_empty() {
        (Code::NoFittingCopy, "The library has no copy to lend that fits this hold.")
    } else if !is_for_later && fitting.iter().any(|copy| standing.loans.iter().any(|loan| loan.item_id == copy.id)) {
        (Code::AlreadyOnLoan, "This title is already on loan to this card.")
    } else if must_borrow && stock.lendable(|copy| claim.fits(copy)) > 0 {
        (Code::CopyAvailable, "A copy is on the shelf, so it can be borrowed without a hold.")
    } else {
        return Ok(None);
    };
    Ok(Some(Refusal::of_field("targetId", code, message)))
}
