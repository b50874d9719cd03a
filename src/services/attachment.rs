//! What becomes of bookings, events and print jobs when a patron or a place is changed or deleted.

use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use serde_json::{Map, Value};
use tokio::sync::Mutex;

use super::bookings::{Booking, HOLDING, Resource};
use super::events::Event;
use super::{export, jobs};
use crate::circulation::attached::Attached;
use crate::circulation::tables::{Branch, Room, RoomKind};
use crate::circulation::{Circulation, Desk, Result, refuse};
use crate::db;
use crate::db::query::{Read, sql};
use crate::model::id::{Id, Kind};
use crate::model::refusal::Code;

/// Forgetting reads whole tables, and is in no hurry.
const FORGET_EVERY: Duration = Duration::from_secs(60 * 60);

#[derive(Default)]
pub struct Services {
    last_forgot: Mutex<Option<Instant>>,
}

impl Attached for Services {
    fn leaving<'a>(&'a self, desk: &'a mut Desk<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            match id.kind() {
                Kind::Patron => desk.release_patron(id).await,
                Kind::Room => desk.release_room(id).await,
                Kind::Floor => {
                    for room in desk.sql().select::<Room>(sql!("floor_id = ?", id)).await? {
                        desk.release_room(room.id).await?;
                    }
                    Ok(())
                }
                Kind::Branch => desk.release_branch(id).await,
                _ => Ok(()),
            }
        })
    }

    fn erasing<'a>(&'a self, desk: &'a mut Desk<'_>, patron: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            // A guardian's notices name the child.
            let told = "DELETE FROM notice WHERE id IN (SELECT notice_id FROM notice_topic
                WHERE topic_id IN (SELECT id FROM registration WHERE patron_id = ?))";
            desk.write.run(sql!(told, patron)).await?;
            desk.write.run(sql!("UPDATE registration SET guardian_id = NULL WHERE patron_id = ?", patron)).await?;
            Ok(())
        })
    }

    fn changed<'a>(&'a self, desk: &'a mut Desk<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            match id.kind() {
                Kind::School | Kind::Enrollment => desk.end_lapsed_priority().await,
                Kind::Room => desk.follow_room(id).await,
                Kind::Branch => desk.follow_closures(id).await,
                _ => Ok(()),
            }
        })
    }

    fn export<'a>(&'a self, sql: &'a dyn Read, patron: Id) -> BoxFuture<'a, db::Result<Map<String, Value>>> {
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

impl Desk<'_> {
    async fn release_patron(&mut self, patron: Id) -> Result<()> {
        const REASON: &str = "The card has been removed.";
        self.call_off_bookings(sql!("patron_id = ?", patron), REASON).await?;
        self.call_off_registrations(patron, REASON).await?;
        self.call_off_print_jobs(sql!("patron_id = ?", patron), REASON).await?;
        let waiting = "UPDATE purchase_request SET status = 'cancelled', closed_at = ?
            WHERE patron_id = ? AND closed_at IS NULL";
        self.write.run(sql!(waiting, self.now, patron)).await?;
        Ok(())
    }

    async fn release_room(&mut self, room: Id) -> Result<()> {
        match self.sql().first::<Resource>(sql!("room_id = ?", room)).await? {
            Some(resource) => resource.discard(self).await,
            None => Ok(()),
        }
    }

    /// Its resources stay hidden with it, and are back if it is restored.
    async fn release_branch(&mut self, branch: Id) -> Result<()> {
        const REASON: &str = "The branch has closed.";
        let running =
            "branch_id = ? AND id IN (SELECT subscription_id FROM subscription_issue WHERE status = 'expected')";
        if self.sql().count("subscription", sql!(running, branch)).await? > 0 {
            let message = "The branch expects issues of a journal. Move or delete its subscriptions first.";
            return refuse(Code::InUse, "branchId", message);
        }
        let only_here = "(room_id IN (SELECT id FROM room WHERE branch_id = ?)
            OR id IN (SELECT event_id FROM event_listing WHERE branch_id = ?) AND NOT EXISTS (
                SELECT 1 FROM event_listing JOIN branch ON branch.id = branch_id
                WHERE event_id = event.id AND branch_id <> ? AND branch.deleted_at IS NULL))";
        let events = Event::coming(self.sql(), sql!(only_here, branch, branch, branch), self.now).await?;
        self.call_off_events(events, Some(REASON)).await?;
        let here = sql!("resource_id IN (SELECT id FROM resource WHERE branch_id = ?)", branch);
        self.call_off_bookings(here, REASON).await?;
        self.call_off_print_jobs(sql!("printer_id IN (SELECT id FROM equipment WHERE branch_id = ?)", branch), REASON)
            .await
    }

    /// An event may be held while the branch is shut, so its bookings stay.
    async fn follow_closures(&mut self, id: Id) -> Result<()> {
        let branch: Branch = self.sql().referred(id).await?;
        let coming = format!(
            "{HOLDING} AND patron_id IS NOT NULL AND ends_at > ?
            AND resource_id IN (SELECT id FROM resource WHERE branch_id = ?)"
        );
        let (mut shut_out, today) = (Vec::<Id>::new(), branch.day_of(self.now));
        for booking in self.sql().select::<Booking>(sql!(coming, self.now, id)).await? {
            let (first, last) = branch.time_zone.days_of(booking.span());
            let mut days = first.max(today).iter_days().take_while(|day| *day <= last);
            if days.any(|day| branch.closed_days.iter().any(|closure| closure.covers(day))) {
                shut_out.push(booking.id);
            }
        }
        if shut_out.is_empty() {
            return Ok(());
        }
        self.call_off_bookings(sql!("id IN ?", shut_out.as_slice()), "The branch is closed on that day.").await
    }

    async fn follow_room(&mut self, id: Id) -> Result<()> {
        let Some(mut resource) = self.sql().first::<Resource>(sql!("room_id = ?", id)).await? else { return Ok(()) };
        if self.sql().referred::<Room>(id).await?.kind == RoomKind::Reservable {
            return resource.keep(self).await;
        }
        let coming = sql!(format!("{HOLDING} AND resource_id = ? AND ends_at > ?"), resource.id, self.now);
        if self.sql().first::<Booking>(coming).await?.is_some() {
            return refuse(Code::InUse, "kind", "The room has bookings, so it must stay reservable.");
        }
        resource.discard(self).await
    }
}
