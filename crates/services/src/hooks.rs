//! What becomes of bookings, events and print jobs when circulation changes or deletes a patron or a place.

use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter};
use serde_json::{Map, Value};
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::hooks::Hooks;
use stemma_circulation::job_steps::log_unless_outage;
use stemma_circulation::tables::{Branch, Patron, Room, RoomKind, room};
use stemma_circulation::{Circulation, Result, Transaction, messages, refuse};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use tokio::sync::Mutex;

use crate::bookings::{self, Booking, Resource};
use crate::conditions::{is_live_branch, select_where};
use crate::events::{self, Event};
use crate::schedule::ZoneExt;
use crate::tables::{
    booking, card_application, event, event_listing, form_answer, print_job, purchase_request, registration, upload,
};
use crate::{acquisitions, export, jobs, notices, printing};

/// The purge reads whole tables and is not urgent, so it runs less often than the other jobs.
const PURGE_INTERVAL: Duration = Duration::from_secs(60 * 60);

/// The services, as circulation sees them. Pass it to `Circulation::new`.
#[derive(Default)]
pub struct Services {
    last_purge: Mutex<Option<Instant>>,
}

impl Hooks for Services {
    fn leaving<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            match id.kind() {
                Kind::Patron => on_patron_deleted(tx, id).await,
                Kind::Room => on_room_deleted(tx, id).await,
                Kind::Floor => on_floor_deleted(tx, id).await,
                Kind::Branch => on_branch_deleted(tx, id).await,
                _ => Ok(()),
            }
        })
    }

    fn erasing<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(on_patron_erased(tx, patron))
    }

    fn merging<'a>(&'a self, tx: &'a mut Transaction<'_>, duplicate: Id, kept: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(on_patrons_merged(tx, duplicate, kept))
    }

    fn personal_tables(&self) -> &'static [&'static str] {
        &["card_application", "form_answer", "upload"]
    }

    fn changed<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            match id.kind() {
                Kind::School | Kind::Enrollment => bookings::revoke_lapsed_priority(tx).await,
                Kind::Room => on_room_changed(tx, id).await,
                Kind::Branch => on_closures_changed(tx, id).await,
                _ => Ok(()),
            }
        })
    }

    fn export<'a>(&'a self, db: &'a dyn Reader, patron: Id) -> BoxFuture<'a, stemma_db::Result<Map<String, Value>>> {
        Box::pin(export::of_patron(db, patron))
    }

    fn run_jobs<'a>(&'a self, circulation: &'a Circulation) -> BoxFuture<'a, Result<usize>> {
        Box::pin(async move {
            let mut last_purge = self.last_purge.lock().await;
            if last_purge.is_none_or(|last| last.elapsed() > PURGE_INTERVAL) {
                log_unless_outage("purging personal data", jobs::purge_personal_data(circulation).await)?;
                *last_purge = Some(Instant::now());
            }
            jobs::run_due(circulation).await
        })
    }
}

async fn on_patron_deleted(tx: &mut Transaction<'_>, patron: Id) -> Result<()> {
    const REASON: &str = "The card has been removed.";
    bookings::cancel_where(tx, booking::Column::PatronId.eq(patron), REASON).await?;
    events::cancel_registrations_of(tx, patron, REASON).await?;
    printing::cancel_where(tx, print_job::Column::PatronId.eq(patron), REASON).await?;
    acquisitions::cancel_requests_of(tx, patron).await
}

async fn on_patron_erased(tx: &mut Transaction<'_>, patron: Id) -> Result<()> {
    let is_theirs = registration::Column::PatronId.eq(patron);
    // A guardian's notices about a registration name the child.
    let registrations = select_where(registration::Column::Id, is_theirs.clone());
    messages::delete_notices(&tx.write, notices::is_about(registrations)).await?;
    registration::Entity::update_many()
        .col_expr(registration::Column::GuardianId, Expr::null())
        .filter(is_theirs)
        .exec(tx.db())
        .await?;
    // A child's application gives their guardian's name or card number.
    let Patron { name, card_number, .. } = Patron::load_required(tx.db(), patron).await?;
    card_application::Entity::update_many()
        .col_expr(card_application::Column::Guardian, Expr::null())
        .filter(card_application::Column::Guardian.is_in([name, card_number]))
        .filter(card_application::Column::DecidedAt.is_not_null())
        .exec(tx.db())
        .await?;
    Ok(())
}

async fn on_patrons_merged(tx: &mut Transaction<'_>, duplicate: Id, kept: Id) -> Result<()> {
    // A place at an event that both have stays with the duplicate, and is given up when that is erased.
    let is_kept_open = Condition::all().add(registration::Column::PatronId.eq(kept)).add(registration::is_open());
    registration::Entity::update_many()
        .col_expr(registration::Column::PatronId, Expr::value(kept))
        .filter(registration::Column::PatronId.eq(duplicate))
        .filter(
            registration::Column::EventId.not_in_subquery(select_where(registration::Column::EventId, is_kept_open)),
        )
        .exec(tx.db())
        .await?;
    tx.reassign(registration::Column::GuardianId, duplicate, kept).await?;
    tx.reassign(booking::Column::PatronId, duplicate, kept).await?;
    tx.reassign(upload::Column::PatronId, duplicate, kept).await?;
    tx.reassign(print_job::Column::PatronId, duplicate, kept).await?;
    tx.reassign(card_application::Column::PatronId, duplicate, kept).await?;
    tx.reassign(form_answer::Column::PatronId, duplicate, kept).await?;
    Ok(tx.reassign(purchase_request::Column::PatronId, duplicate, kept).await?)
}

async fn on_room_deleted(tx: &mut Transaction<'_>, room: Id) -> Result<()> {
    match Resource::load_for_room(tx.db(), room).await? {
        Some(resource) => resource.delete(tx).await,
        None => Ok(()),
    }
}

async fn on_floor_deleted(tx: &mut Transaction<'_>, floor: Id) -> Result<()> {
    for room in Room::find_live().filter(room::Column::FloorId.eq(floor)).load(tx.db()).await? {
        on_room_deleted(tx, room.id).await?;
    }
    Ok(())
}

/// The branch's resources are only hidden with it, so they come back if it is restored.
async fn on_branch_deleted(tx: &mut Transaction<'_>, branch: Id) -> Result<()> {
    const REASON: &str = "The branch has closed.";
    if acquisitions::expects_issues(tx.db(), branch).await? {
        let message = "The branch expects issues of a journal. Move or delete its subscriptions first.";
        return refuse(Code::InUse, "branchId", message);
    }
    let events = Event::load_upcoming(tx.db(), depends_on_branch(branch), tx.now).await?;
    events::cancel_all(tx, events, Some(REASON)).await?;
    bookings::cancel_where(tx, bookings::is_at_branch(branch), REASON).await?;
    printing::cancel_where(tx, printing::is_at_branch(branch), REASON).await
}

/// The condition that an event is held at a branch, or is listed there and at no other.
fn depends_on_branch(branch: Id) -> Condition {
    let rooms = select_where(room::Column::Id, room::Column::BranchId.eq(branch));
    let listed_here = select_where(event_listing::Column::EventId, event_listing::Column::BranchId.eq(branch));
    let is_elsewhere = Condition::all()
        .add(event_listing::Column::BranchId.ne(branch))
        .add(is_live_branch(event_listing::Column::BranchId));
    let listed_elsewhere = select_where(event_listing::Column::EventId, is_elsewhere);
    let is_listed_only_here = Condition::all()
        .add(event::Column::Id.in_subquery(listed_here))
        .add(event::Column::Id.not_in_subquery(listed_elsewhere));
    Condition::any().add(event::Column::RoomId.in_subquery(rooms)).add(is_listed_only_here)
}

/// Cancels the patrons' bookings on days that are now closed. An event may be held on such a day, so its bookings stay.
async fn on_closures_changed(tx: &mut Transaction<'_>, id: Id) -> Result<()> {
    let branch = Branch::load_required(tx.db(), id).await?;
    let today = branch.day_of(tx.now);
    let upcoming = Booking::find_upcoming(tx.now)
        .filter(booking::Column::PatronId.is_not_null())
        .filter(bookings::is_at_branch(id))
        .load(tx.db())
        .await?;

    let mut affected = Vec::new();
    for booking in upcoming {
        let (first, last) = branch.time_zone.days_of(booking.span());
        let mut days = first.max(today).iter_days().take_while(|day| *day <= last);
        if days.any(|day| branch.closed_days.iter().any(|closure| closure.covers(day))) {
            affected.push(booking.id);
        }
    }
    if affected.is_empty() {
        return Ok(());
    }
    let is_affected = stemma_db::batch::among(tx.db(), booking::Column::Id, affected);
    bookings::cancel_where(tx, is_affected, "The branch is closed on that day.").await
}

/// Copies a room's name and branch to its resource, or deletes the resource if the room is no longer reservable.
async fn on_room_changed(tx: &mut Transaction<'_>, id: Id) -> Result<()> {
    let Some(mut resource) = Resource::load_for_room(tx.db(), id).await? else { return Ok(()) };
    if Room::load_required(tx.db(), id).await?.kind == RoomKind::Reservable {
        return resource.save(tx).await;
    }
    let upcoming = Booking::find_upcoming(tx.now).filter(booking::Column::ResourceId.eq(resource.id));
    if upcoming.load_one(tx.db()).await?.is_some() {
        return refuse(Code::InUse, "kind", "The room has bookings, so it must stay reservable.");
    }
    resource.delete(tx).await
}
