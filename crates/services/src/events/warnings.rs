//! What staff are told before an event is stored, if they ask to be.

use sea_orm::{ColumnTrait, QueryFilter};
use stemma_circulation::calendar::long_date;
use stemma_circulation::tables::{Branch, Room, branch};
use stemma_circulation::{Error, Result, Transaction};
use stemma_db::{LoadModels, Record};
use stemma_model::distinct;
use stemma_model::refusal::{Code, Refusal};

use super::{Event, EventKind, registering};
use crate::bookings::{Booking, Resource};
use crate::conditions::select_where;
use crate::schedule::ZoneExt;
use crate::tables::event_listing;

/// The consequences of a change, each as a sentence.
#[derive(Default)]
pub(super) struct Warnings(Vec<String>);

impl Warnings {
    /// Notes what is doubtful about an event that has just been saved, unless it was so before.
    pub async fn note_event(&mut self, tx: &Transaction<'_>, event: &Event, before: Option<&Event>) -> Result<()> {
        let has_moved = before.is_none_or(|before| before.span() != event.span());
        let (first_day, last_day) = event.time_zone.days_of(event.span());
        let begins_or_ends = if event.is_all_day { event.ends_at } else { event.starts_at };
        if has_moved && begins_or_ends < tx.now {
            self.0.push(format!("{} is in the past.", event.time_zone.format_span(event.span())));
        }
        let has_new_room = before.is_some_and(|before| before.room_id != event.room_id);
        if event.kind == EventKind::Organized && (has_moved || has_new_room) {
            // An exhibition of several weeks is expected to run over closed days.
            for branch in venues(tx, event).await? {
                if !first_day.iter_days().take_while(|day| *day <= last_day).any(|day| branch.is_open_on(day)) {
                    self.0.push(format!("{} is closed on {}.", branch.name, long_date(first_day)));
                }
            }
        }
        let ages = |event: &Event| (event.min_age, event.max_age);
        if before.is_some_and(|before| has_moved || ages(before) != ages(event)) {
            for name in registering::names_outside_ages(tx, event).await? {
                self.0.push(format!("{name} is outside the event's ages, and stays registered."));
            }
        }
        Ok(())
    }

    /// Notes the bookings that give way. It names no patron, since an organizer may not see them.
    pub async fn note_displaced(&mut self, tx: &Transaction<'_>, bookings: &[Booking]) -> Result<()> {
        for booking in bookings {
            let resource = Resource::load_required(tx.db(), booking.resource_id).await?;
            let zone = Branch::load_required(tx.db(), resource.branch_id).await?.time_zone;
            let time = zone.format_span(booking.span());
            self.0.push(format!("A patron loses their booking of {} on {time}, and is told.", resource.name));
        }
        Ok(())
    }

    pub fn refuse_if_any(self) -> Result<()> {
        if self.0.is_empty() {
            return Ok(());
        }
        Err(Error::Refused(distinct(self.0).into_iter().map(|text| Refusal::new(Code::Warning, text)).collect()))
    }
}

/// Returns the branch of an event's room, or with no room the branches that it is listed at by name.
async fn venues(tx: &Transaction<'_>, event: &Event) -> Result<Vec<Branch>> {
    if let Some(room) = Room::load_any(tx.db(), event.room_id).await? {
        return Ok(vec![Branch::load_required(tx.db(), room.branch_id).await?]);
    }
    let listed = select_where(event_listing::Column::BranchId, event_listing::Column::EventId.eq(event.id));
    Ok(Branch::find_live().filter(branch::Column::Id.in_subquery(listed)).load(tx.db()).await?)
}
