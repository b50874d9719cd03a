//! What is free. Nothing here writes.

use super::{Booking, BookingStatus, Equipment, HOLDING, LONGEST_BOOKING, Priority, Resource};
use crate::schedule::ZoneExt;
use crate::schedule::{MINUTE, Span, minutes};
use stemma_circulation::tables::{Branch, Enrollment};
use stemma_db::Result;
use stemma_db::query::{Query, Reader, sql};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

const ALTERNATIVES: usize = 3;
/// How far from a displaced booking its alternatives are sought.
const ALTERNATIVES_WITHIN: chrono::TimeDelta = chrono::TimeDelta::days(7);

/// Who wants a slot.
#[derive(Clone, Copy, Default)]
pub struct Asker {
    pub patron: Option<Id>,
    pub priority: Priority,
}

#[derive(Clone, Copy)]
pub struct Slot {
    pub span: Span,
    /// It takes in the time of a booking that would have to yield.
    pub displaces: bool,
}

/// What others need to know of a booking.
struct Taken {
    span: Span,
    yields: bool,
}

impl Asker {
    pub async fn of(sql: &dyn Reader, patron: Option<Id>) -> Result<Self> {
        let schools: Vec<Enrollment> = sql.under("patron_id", patron.as_slice(), "is_confirmed").await?;
        Ok(Self { patron, priority: if schools.is_empty() { Priority::Ordinary } else { Priority::Student } })
    }

    /// Nobody displaces themselves.
    pub fn displaces(self, other: Self, yields_until: Option<Timestamp>, now: Timestamp) -> bool {
        self.priority.outranks(other.priority) && self.patron != other.patron && yields_until > Some(now)
    }
}

impl Booking {
    pub fn asker(&self) -> Asker {
        Asker { patron: self.patron_id, priority: self.priority }
    }

    /// The bookings of a lower priority that are in the way of a request.
    pub async fn contested(&self, sql: &dyn Reader) -> Result<Vec<Self>> {
        if self.status != BookingStatus::Requested || self.priority == Priority::Ordinary {
            return Ok(Vec::new());
        }
        let gap = minutes(sql.referred::<Resource>(self.resource_id).await?.rules.gap_minutes);
        let near = sql!("resource_id = ?", self.resource_id).and(holding_in(self.span().widened(gap)));
        let mut found: Vec<Self> = sql.select(near.then(sql!("ORDER BY starts_at"))).await?;
        found.retain(|other| self.priority.outranks(other.priority));
        Ok(found)
    }
}

/// The condition that a booking holds some of a span.
pub fn holding_in(span: Span) -> Query {
    let condition = format!("{HOLDING} AND ends_at > ? AND ends_at < ? AND starts_at < ?");
    sql!(condition, span.start, span.end.plus(LONGEST_BOOKING), span.end)
}

impl Resource {
    /// The longest stretches in which any booking of an allowed length would be accepted, in order. Those that
    /// displace overlap those that do not.
    pub async fn free(
        &self,
        sql: &dyn Reader,
        branch: &Branch,
        window: Span,
        asker: Asker,
        now: Timestamp,
    ) -> Result<Vec<Slot>> {
        let mut horizon = self.rules.horizon(branch, asker.priority, now);
        horizon.start = rounded_up(horizon.start, Timestamp(0), 5);
        let bounds = window.within(horizon);
        if !self.is_offered || bounds.end <= bounds.start {
            return Ok(Vec::new());
        }
        let taken = self.taken(sql, window, asker, now).await?;
        let open: Vec<Span> = self.rules.open(branch, bounds).into_iter().map(|it| it.within(bounds)).collect();
        let plain = without(&open, taken.iter());
        let mut slots: Vec<Slot> = plain.iter().map(|span| Slot { span: *span, displaces: false }).collect();
        if taken.iter().any(|it| it.yields) {
            let wider = without(&open, taken.iter().filter(|it| !it.yields));
            slots.extend(wider.into_iter().filter(|it| !plain.contains(it)).map(|span| Slot { span, displaces: true }));
            slots.sort_by_key(|slot| slot.span);
        }
        slots.retain(|slot| slot.span.minutes() >= self.rules.min_minutes.into());
        Ok(slots)
    }

    /// Every slot of one length in some free stretches. They start a whole number of steps after midnight.
    pub fn cut(&self, branch: &Branch, free: &[Slot], length: i64) -> Vec<Slot> {
        let (step, mut slots) = (i64::from(self.rules.step_minutes), Vec::new());
        if !(self.rules.min_minutes.into()..=self.rules.max_minutes.into()).contains(&length) {
            return slots;
        }
        for stretch in free {
            let on_wall = Timestamp::from(branch.time_zone.local(stretch.span.start).and_utc());
            let midnight = Timestamp(stretch.span.start.0 - on_wall.0.rem_euclid(24 * 60 * MINUTE));
            let first = rounded_up(stretch.span.start, midnight, step);
            let starts = (first.0..=stretch.span.end.0 - length * MINUTE).step_by((step * MINUTE) as usize);
            let spans = starts.map(|start| Span { start: Timestamp(start), end: Timestamp(start + length * MINUTE) });
            slots.extend(spans.map(|span| Slot { span, ..*stretch }));
        }
        slots.sort_by_key(|slot| (slot.span, slot.displaces));
        slots.dedup_by_key(|slot| slot.span);
        slots
    }

    /// Each with its gap, in order. One statement serves all resources, and an index has all of its columns.
    async fn taken(&self, sql: &dyn Reader, window: Span, asker: Asker, now: Timestamp) -> Result<Vec<Taken>> {
        let gap = minutes(self.rules.gap_minutes);
        let columns = "SELECT starts_at, ends_at, priority, patron_id, yields_until, resource_id AS owner
            FROM booking WHERE resource_id IN @owners AND";
        let mut taken = Vec::new();
        for row in sql.fetch(sql!(columns).then(holding_in(window.widened(gap))).of(&[self.id])).await? {
            let span = Span { start: row.try_get_by_index(0)?, end: row.try_get_by_index(1)? }.widened(gap);
            let yields = asker.priority != Priority::Ordinary && {
                let holder = Asker { priority: row.try_get_by_index(2)?, patron: row.try_get_by_index(3)? };
                asker.displaces(holder, row.try_get_by_index(4)?, now)
            };
            taken.push(Taken { span, yields });
        }
        taken.sort_by_key(|it| it.span);
        Ok(taken)
    }

    /// Itself, and those at its branch that would serve as well. Nobody stands in for a librarian.
    async fn with_its_like(&self, sql: &dyn Reader) -> Result<Vec<Self>> {
        let alike = match (self.room_id, sql.get::<Equipment>(self.equipment_id).await?) {
            (Some(room), _) => {
                let seats = "COALESCE((SELECT seats FROM room WHERE id = ?), 0)";
                sql!(format!("room_id IN (SELECT id FROM room WHERE COALESCE(seats, 0) >= {seats})"), room)
            }
            (_, Some(it)) => sql!(
                "equipment_id IN (SELECT id FROM equipment WHERE kind = ? AND COALESCE(printer_kind, '') = ?
                AND (kind <> 'other' OR model = ? OR id = ?))",
                it.kind,
                it.printer_kind.map(sea_orm::ActiveEnum::into_value).unwrap_or_default(),
                it.model.unwrap_or_default(),
                it.id,
            ),
            _ => sql!("id = ?", self.id),
        };
        sql.select(sql!("branch_id = ?", self.branch_id).and(alike).then(sql!("ORDER BY id"))).await
    }
}

/// The free slots that are nearest to a booking that was displaced.
pub async fn alternatives(sql: &dyn Reader, booking: &Booking, now: Timestamp) -> Result<Vec<(Resource, Span)>> {
    let own: Resource = sql.referred(booking.resource_id).await?;
    let (branch, wanted): (Branch, Span) = (sql.referred(own.branch_id).await?, booking.span());
    let (asker, mut found) = (Asker::of(sql, booking.patron_id).await?, Vec::new());
    for resource in own.with_its_like(sql).await? {
        let free = resource.free(sql, &branch, wanted.widened(ALTERNATIVES_WITHIN), asker, now).await?;
        let mut slots = resource.cut(&branch, &free, wanted.minutes());
        slots.retain(|slot| !slot.displaces);
        slots.sort_by_key(|slot| slot.span.start.0.abs_diff(wanted.start.0));
        found.extend(slots.into_iter().take(ALTERNATIVES).map(|slot| (resource.clone(), slot.span)));
    }
    found.sort_by_key(|(resource, span)| (span.start.0.abs_diff(wanted.start.0), resource.id != own.id, span.start));
    // Three rooms at one hour would be no choice for somebody who cannot come then.
    found.dedup_by_key(|(_, span)| *span);
    found.truncate(ALTERNATIVES);
    Ok(found)
}

fn rounded_up(moment: Timestamp, origin: Timestamp, step_minutes: i64) -> Timestamp {
    Timestamp(moment.0 + (origin.0 - moment.0).rem_euclid(step_minutes * MINUTE))
}

/// Both are in order.
fn without<'a>(open: &[Span], taken: impl Iterator<Item = &'a Taken> + Clone) -> Vec<Span> {
    let mut free = Vec::new();
    for stretch in open {
        let mut start = stretch.start;
        for Taken { span, .. } in taken.clone().filter(|it| it.span.overlaps(*stretch)) {
            free.push(Span { start, end: span.start });
            start = start.max(span.end);
        }
        free.push(Span { start, end: stretch.end });
    }
    free.retain(|span| span.start < span.end);
    free
}
