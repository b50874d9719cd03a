//! What becomes of bookings, events and print jobs when a patron or a place is changed or deleted.

use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use serde_json::{Map, Value};
use tokio::sync::Mutex;

use crate::bookings::changing;
use crate::bookings::{Booking, HOLDING, Resource};
use crate::events::Event;
use crate::events::planning;
use crate::events::seating;
use crate::printing::queue;
use crate::schedule::ZoneExt;
use crate::{export, jobs};
use stemma_circulation::hooks::Hooks;
use stemma_circulation::tables::{Branch, Room, RoomKind};
use stemma_circulation::{Circulation, Result, Transaction, refuse};
use stemma_db::query::{Reader, sql};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

/// Forgetting reads whole tables, and is in no hurry.
const FORGET_EVERY: Duration = Duration::from_secs(60 * 60);

#[derive(Default)]
pub struct Services {
    last_forgot: Mutex<Option<Instant>>,
}

impl Hooks for Services {
    fn leaving<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            match id.kind() {
                Kind::Patron => release_patron(tx, id).await,
                Kind::Room => release_room(tx, id).await,
                Kind::Floor => {
                    for room in tx.sql().select::<Room>(sql!("floor_id = ?", id)).await? {
                        release_room(tx, room.id).await?;
                    }
                    Ok(())
                }
                Kind::Branch => release_branch(tx, id).await,
                _ => Ok(()),
            }
        })
    }

    fn erasing<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            // A guardian's notices name the child.
            let told = "DELETE FROM notice WHERE id IN (SELECT notice_id FROM notice_topic
                WHERE topic_id IN (SELECT id FROM registration WHERE patron_id = ?))";
            tx.write.run(sql!(told, patron)).await?;
            tx.write.run(sql!("UPDATE registration SET guardian_id = NULL WHERE patron_id = ?", patron)).await?;
            Ok(())
        })
    }

    fn changed<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            match id.kind() {
                Kind::School | Kind::Enrollment => changing::end_lapsed_priority(tx).await,
                Kind::Room => follow_room(tx, id).await,
                Kind::Branch => follow_closures(tx, id).await,
                _ => Ok(()),
            }
        })
    }

    fn export<'a>(&'a self, sql: &'a dyn Reader, patron: Id) -> BoxFuture<'a, stemma_db::Result<Map<String, Value>>> {
        Box::pin(export::of_patron(sql, patron))
    }

    fn run_jobs<'a>(&'a self, circulation: &'a Circulation) -> BoxFuture<'a, Result<usize>> {
        Box::pin(async move {
            let mut last_forgot = self.last_forgot.lock().await;
            if last_forgot.is_none_or(|last| last.elapsed() > FORGET_EVERY) {
                jobs::forget_old(circulation).await?;
                *last_forgot = Some(Instant::now());
            }
            jobs::run(circulation).await
        })
    }
}

async fn release_patron(tx: &mut Transaction<'_>, patron: Id) -> Result<()> {
    const REASON: &str = "The card has been removed.";
    changing::call_off_bookings(tx, sql!("patron_id = ?", patron), REASON).await?;
    seating::call_off_registrations(tx, patron, REASON).await?;
    queue::call_off_print_jobs(tx, sql!("patron_id = ?", patron), REASON).await?;
    let waiting = "UPDATE purchase_request SET status = 'cancelled', closed_at = ?
        WHERE patron_id = ? AND closed_at IS NULL";
    tx.write.run(sql!(waiting, tx.now, patron)).await?;
    Ok(())
}

async fn release_room(tx: &mut Transaction<'_>, room: Id) -> Result<()> {
    match tx.sql().first::<Resource>(sql!("room_id = ?", room)).await? {
        Some(resource) => resource.discard(tx).await,
        None => Ok(()),
    }
}

/// Its resources stay hidden with it, and are back if it is restored.
async fn release_branch(tx: &mut Transaction<'_>, branch: Id) -> Result<()> {
    const REASON: &str = "The branch has closed.";
    let running = "branch_id = ? AND id IN (SELECT subscription_id FROM subscription_issue WHERE status = 'expected')";
    if tx.sql().count("subscription", sql!(running, branch)).await? > 0 {
        let message = "The branch expects issues of a journal. Move or delete its subscriptions first.";
        return refuse(Code::InUse, "branchId", message);
    }
    let only_here = "(room_id IN (SELECT id FROM room WHERE branch_id = ?)
        OR id IN (SELECT event_id FROM event_listing WHERE branch_id = ?) AND NOT EXISTS (
            SELECT 1 FROM event_listing JOIN branch ON branch.id = branch_id
            WHERE event_id = event.id AND branch_id <> ? AND branch.deleted_at IS NULL))";
    let events = Event::coming(tx.sql(), sql!(only_here, branch, branch, branch), tx.now).await?;
    planning::call_off_events(tx, events, Some(REASON)).await?;
    let here = sql!("resource_id IN (SELECT id FROM resource WHERE branch_id = ?)", branch);
    changing::call_off_bookings(tx, here, REASON).await?;
    queue::call_off_print_jobs(tx, sql!("printer_id IN (SELECT id FROM equipment WHERE branch_id = ?)", branch), REASON)
        .await
}

/// An event may be held while the branch is shut, so its bookings stay.
async fn follow_closures(tx: &mut Transaction<'_>, id: Id) -> Result<()> {
    let branch: Branch = tx.sql().referred(id).await?;
    let coming = format!(
        "{HOLDING} AND patron_id IS NOT NULL AND ends_at > ?
        AND resource_id IN (SELECT id FROM resource WHERE branch_id = ?)"
    );
    let (mut shut_out, today) = (Vec::<Id>::new(), branch.day_of(tx.now));
    for booking in tx.sql().select::<Booking>(sql!(coming, tx.now, id)).await? {
        let (first, last) = branch.time_zone.days_of(booking.span());
        let mut days = first.max(today).iter_days().take_while(|day| *day <= last);
        if days.any(|day| branch.closed_days.iter().any(|closure| closure.covers(day))) {
            shut_out.push(booking.id);
        }
    }
    if shut_out.is_empty() {
        return Ok(());
    }
    changing::call_off_bookings(tx, sql!("id IN ?", shut_out.as_slice()), "The branch is closed on that day.").await
}

async fn follow_room(tx: &mut Transaction<'_>, id: Id) -> Result<()> {
    let Some(mut resource) = tx.sql().first::<Resource>(sql!("room_id = ?", id)).await? else { return Ok(()) };
    if tx.sql().referred::<Room>(id).await?.kind == RoomKind::Reservable {
        return resource.keep(tx).await;
    }
    let coming = sql!(format!("{HOLDING} AND resource_id = ? AND ends_at > ?"), resource.id, tx.now);
    if tx.sql().first::<Booking>(coming).await?.is_some() {
        return refuse(Code::InUse, "kind", "The room has bookings, so it must stay reservable.");
    }
    resource.discard(tx).await
}
