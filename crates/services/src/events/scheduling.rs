//! Works out an event's times from what staff give.

use chrono::{NaiveDate, TimeDelta};
use stemma_circulation::{Result, refuse};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::Event;
use crate::schedule::{Span, ZoneExt};

/// When an event takes place, as either times or days, and where it is listed. A field that is `None` stays as it is.
#[derive(Default)]
pub struct Scheduling {
    pub starts_at: Option<Timestamp>,
    pub ends_at: Option<Timestamp>,
    pub first_day: Option<NaiveDate>,
    pub last_day: Option<NaiveDate>,
    /// An empty list means every branch.
    pub branches: Option<Vec<Id>>,
    /// Whether a change that has consequences is refused with a warning of each.
    pub warns_first: bool,
}

impl Scheduling {
    /// Sets an event's times. With a new start alone, the event keeps its length.
    pub(super) fn apply_times(&self, event: &mut Event) -> Result<()> {
        let old = event.span();
        let is_new = old == Span::default();
        let span = match (self.starts_at, self.ends_at, self.first_day, self.last_day) {
            (None, None, None, None) if !is_new => return Ok(()),
            (None, None, first, last) if first.is_some() || !is_new => {
                let (old_first, old_last) = event.time_zone.days_of(old);
                let length = if is_new { TimeDelta::zero() } else { old_last - old_first };
                let first = first.unwrap_or(old_first);
                let last = last.unwrap_or(first + length);
                if last < first {
                    return refuse(Code::Invalid, "lastDay", "The last day is before the first.");
                }
                event.time_zone.span_of_days(first, last)
            }
            (start, end, None, None) if (start.is_some() && end.is_some()) || !is_new => {
                let moved = old.moved_to(start.unwrap_or(old.start));
                Span { start: moved.start, end: end.unwrap_or(moved.end) }
            }
            _ => return refuse(Code::Invalid, "startsAt", "Give `startsAt` and `endsAt`, or else `firstDay`."),
        };
        span.check()?;
        event.set_span(span);
        event.is_all_day = self.first_day.is_some() || self.last_day.is_some();
        Ok(())
    }
}
