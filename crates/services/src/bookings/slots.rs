//! Finds free slots. Nothing here writes.

use chrono::TimeDelta;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_circulation::tables::{Branch, Room, enrollment, room};
use stemma_db::{Load, LoadModels, OwnedBy, Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::{Booking, BookingStatus, Equipment, EquipmentKind, Priority, Resource, occupies};
use crate::conditions::select_where;
use crate::schedule::{MINUTE, Span, ZoneExt, minutes};
use crate::tables::{booking, equipment, resource};

const MAX_ALTERNATIVES: usize = 3;
/// How far before and after a displaced booking its alternatives are sought.
const ALTERNATIVES_MARGIN: TimeDelta = TimeDelta::days(7);
/// The first free span starts at a multiple of this many minutes, and not at the present second.
const START_ROUNDING_MINUTES: i64 = 5;

/// Somebody who wants a slot or has one. The default is an anonymous user.
#[derive(Clone, Copy, Default)]
pub struct Requester {
    patron: Option<Id>,
    pub(super) priority: Priority,
}

/// A span that can be booked.
#[derive(Clone, Copy)]
pub struct Slot {
    pub span: Span,
    /// Whether booking it would displace a booking of a lower priority.
    pub displaces: bool,
}

/// The time that a booking takes up, with the gap around it.
struct Occupied {
    span: Span,
    is_displaceable: bool,
}

/// A booking's start, end, priority, patron and `yields_until`.
type OccupiedRow = (Timestamp, Timestamp, Priority, Option<Id>, Option<Timestamp>);

impl Requester {
    /// A patron who has a confirmed enrollment gets a student's priority.
    pub async fn load(db: &dyn Reader, patron: Option<Id>) -> Result<Self> {
        let enrollment = enrollment::Entity::find()
            .filter(enrollment::Column::IsConfirmed.eq(true))
            .owned_by(enrollment::Column::PatronId, patron.as_slice())
            .load_one(db)
            .await?;
        let priority = if enrollment.is_some() { Priority::Student } else { Priority::Ordinary };
        Ok(Self { patron, priority })
    }

    /// Whether this requester can displace another's booking. Nobody displaces their own.
    pub(super) fn displaces(self, other: Self, yields_until: Option<Timestamp>, now: Timestamp) -> bool {
        self.priority.outranks(other.priority) && self.patron != other.patron && yields_until > Some(now)
    }
}

impl Booking {
    pub(super) fn requester(&self) -> Requester {
        Requester { patron: self.patron_id, priority: self.priority }
    }

    /// Returns the bookings of a lower priority that are in the way of a request. Other bookings have none.
    pub async fn would_displace(&self, db: &dyn Reader) -> Result<Vec<Self>> {
        if self.status != BookingStatus::Requested || self.priority == Priority::Ordinary {
            return Ok(Vec::new());
        }
        let gap = minutes(Resource::load_required(db, self.resource_id).await?.rules.gap_minutes);
        let mut conflicts = booking::Entity::find()
            .filter(booking::Column::ResourceId.eq(self.resource_id))
            .filter(occupies(self.span().widened(gap)))
            .order_by_asc(booking::Column::StartsAt)
            .load(db)
            .await?;
        conflicts.retain(|other| self.priority.outranks(other.priority));
        Ok(conflicts)
    }

    /// Returns the free slots that are nearest to a displaced booking. Other bookings have none.
    pub async fn alternatives(&self, db: &dyn Reader, now: Timestamp) -> Result<Vec<(Resource, Span)>> {
        if self.status != BookingStatus::Displaced {
            return Ok(Vec::new());
        }
        let original = Resource::load_required(db, self.resource_id).await?;
        let branch = Branch::load_required(db, original.branch_id).await?;
        let requester = Requester::load(db, self.patron_id).await?;
        let window = self.span().widened(ALTERNATIVES_MARGIN);
        let distance = |span: Span| span.start.0.abs_diff(self.starts_at.0);

        let mut found = Vec::new();
        for resource in original.substitutes(db).await? {
            let free = resource.free_spans(db, &branch, window, requester, now).await?;
            let mut slots = resource.slots_of_length(&branch, &free, self.span().minutes());
            slots.retain(|slot| !slot.displaces);
            slots.sort_by_key(|slot| distance(slot.span));
            found.extend(slots.into_iter().take(MAX_ALTERNATIVES).map(|slot| (resource.clone(), slot.span)));
        }
        found.sort_by_key(|(resource, span)| (distance(*span), resource.id != original.id, span.start));
        // Three rooms at the same hour would be no choice for somebody who cannot come then.
        found.dedup_by_key(|(_, span)| *span);
        found.truncate(MAX_ALTERNATIVES);
        Ok(found)
    }
}

impl Resource {
    /// Returns the longest spans in which any booking of an allowed length would be accepted, in order.
    ///
    /// A span that displaces a booking overlaps the spans next to that booking, which do not.
    pub async fn free_spans(
        &self,
        db: &dyn Reader,
        branch: &Branch,
        window: Span,
        requester: Requester,
        now: Timestamp,
    ) -> Result<Vec<Slot>> {
        let mut horizon = self.rules.horizon(branch, requester.priority, now);
        horizon.start = round_up(horizon.start, Timestamp(0), START_ROUNDING_MINUTES);
        let bounds = window.intersection(horizon);
        if !self.is_offered || bounds.end <= bounds.start {
            return Ok(Vec::new());
        }
        let occupied = self.occupied(db, window, requester, now).await?;
        let open: Vec<Span> =
            self.rules.open_spans(branch, bounds).into_iter().map(|span| span.intersection(bounds)).collect();

        let free = subtract(&open, occupied.iter());
        let mut slots: Vec<Slot> = free.iter().map(|&span| Slot { span, displaces: false }).collect();
        if occupied.iter().any(|it| it.is_displaceable) {
            let mut wider = subtract(&open, occupied.iter().filter(|it| !it.is_displaceable));
            wider.retain(|span| !free.contains(span));
            slots.extend(wider.into_iter().map(|span| Slot { span, displaces: true }));
            slots.sort_by_key(|slot| slot.span);
        }
        slots.retain(|slot| slot.span.minutes() >= self.rules.min_minutes.into());
        Ok(slots)
    }

    /// Returns every slot of a length in minutes within some free spans. Each starts whole steps after midnight.
    pub fn slots_of_length(&self, branch: &Branch, free: &[Slot], length: i64) -> Vec<Slot> {
        let mut slots = Vec::new();
        if !self.rules.allows_length(length) {
            return slots;
        }
        let step = i64::from(self.rules.step_minutes);
        for &Slot { span, displaces } in free {
            let local_start = Timestamp::from(branch.time_zone.to_local(span.start).and_utc());
            let midnight = Timestamp(span.start.0 - local_start.0.rem_euclid(24 * 60 * MINUTE));
            let first_start = round_up(span.start, midnight, step).0;
            let last_start = span.end.0 - length * MINUTE;
            for start in (first_start..=last_start).step_by((step * MINUTE) as usize) {
                let span = Span { start: Timestamp(start), end: Timestamp(start + length * MINUTE) };
                slots.push(Slot { span, displaces });
            }
        }
        slots.sort_by_key(|slot| (slot.span, slot.displaces));
        slots.dedup_by_key(|slot| slot.span);
        slots
    }

    /// Returns the time that bookings take up, in order.
    async fn occupied(
        &self,
        db: &dyn Reader,
        window: Span,
        requester: Requester,
        now: Timestamp,
    ) -> Result<Vec<Occupied>> {
        use booking::Column;

        let gap = minutes(self.rules.gap_minutes);
        // The index `taken_slots` covers these columns, so the table itself is not read.
        let rows: Vec<OccupiedRow> = booking::Entity::find()
            .select_only()
            .columns([Column::StartsAt, Column::EndsAt, Column::Priority, Column::PatronId, Column::YieldsUntil])
            .filter(occupies(window.widened(gap)))
            .owned_by(Column::ResourceId, &[self.id])
            .load_values(db)
            .await?;

        let mut occupied = Vec::with_capacity(rows.len());
        for (start, end, priority, patron, yields_until) in rows {
            let is_displaceable = requester.displaces(Requester { patron, priority }, yields_until, now);
            occupied.push(Occupied { span: Span { start, end }.widened(gap), is_displaceable });
        }
        occupied.sort_by_key(|it| it.span);
        Ok(occupied)
    }

    /// Loads this resource and those at its branch that would serve as well. A librarian has no substitute.
    async fn substitutes(&self, db: &dyn Reader) -> Result<Vec<Self>> {
        let is_substitute = if let Some(room) = Room::load_any(db, self.room_id).await? {
            is_room_as_large_as(&room)
        } else if let Some(equipment) = Equipment::load_any(db, self.equipment_id).await? {
            is_equipment_like(&equipment)
        } else {
            resource::Column::Id.eq(self.id)
        };
        Self::find_live()
            .filter(resource::Column::BranchId.eq(self.branch_id))
            .filter(is_substitute)
            .order_by_asc(resource::Column::Id)
            .load(db)
            .await
    }
}

fn is_room_as_large_as(room: &Room) -> Expr {
    match room.seats {
        None | Some(0) => resource::Column::RoomId.is_not_null(),
        Some(seats) => {
            resource::Column::RoomId.in_subquery(select_where(room::Column::Id, room::Column::Seats.gte(seats)))
        }
    }
}

/// Equipment of the kind `Other` can be anything, so it is alike only if it is the same model.
fn is_equipment_like(original: &Equipment) -> Expr {
    let mut is_alike = Condition::all().add(equipment::Column::Kind.eq(original.kind));
    if let Some(printer_kind) = original.printer_kind {
        is_alike = is_alike.add(equipment::Column::PrinterKind.eq(printer_kind));
    }
    if original.kind == EquipmentKind::Other {
        is_alike = is_alike.add(match &original.model {
            Some(model) => equipment::Column::Model.eq(model),
            None => equipment::Column::Id.eq(original.id),
        });
    }
    resource::Column::EquipmentId.in_subquery(select_where(equipment::Column::Id, is_alike))
}

/// Rounds a time up to a whole number of steps after an origin.
fn round_up(time: Timestamp, origin: Timestamp, step_minutes: i64) -> Timestamp {
    Timestamp(time.0 + (origin.0 - time.0).rem_euclid(step_minutes * MINUTE))
}

/// Returns what is left of some open spans without the occupied ones. Both must be in order.
fn subtract<'a>(open: &[Span], occupied: impl Iterator<Item = &'a Occupied> + Clone) -> Vec<Span> {
    let mut free = Vec::new();
    for open_span in open {
        let mut start = open_span.start;
        for Occupied { span, .. } in occupied.clone().filter(|it| it.span.overlaps(*open_span)) {
            free.push(Span { start, end: span.start });
            start = start.max(span.end);
        }
        free.push(Span { start, end: open_span.end });
    }
    free.retain(|span| span.start < span.end);
    free
}
