//! When, for how long and how far ahead a resource can be booked.

use chrono::{Datelike, Days, NaiveTime, TimeDelta};
use serde::{Deserialize, Serialize};

use super::Priority;
use crate::schedule::ZoneExt;
use crate::schedule::{Span, minutes};
use crate::within;
use stemma_circulation::calendar::{Hours, check_hours, spoken};
use stemma_circulation::tables::Branch;
use stemma_circulation::{Result, counted, refuse};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

/// It bounds the search for what overlaps a span, and so must never be lowered.
pub const LONGEST_BOOKING: TimeDelta = TimeDelta::days(31);
const DAY: i32 = 24 * 60;
/// Somebody at the desk may already have sat down.
const WALK_IN: TimeDelta = TimeDelta::minutes(15);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    /// With none, its branch's.
    pub hours: Option<Vec<Hours>>,
    pub min_minutes: i32,
    pub max_minutes: i32,
    pub step_minutes: i32,
    pub gap_minutes: i32,
    pub notice_minutes: i32,
    pub days_ahead: i32,
    pub student_days_ahead: Option<i32>,
    pub needs_approval: bool,
    pub max_per_patron: Option<i32>,
    /// How long before its start a booking is safe from a higher priority. With none it always is.
    pub protected_minutes: Option<i32>,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            hours: None,
            min_minutes: 30,
            max_minutes: 240,
            step_minutes: 30,
            gap_minutes: 0,
            notice_minutes: 0,
            days_ahead: 90,
            student_days_ahead: None,
            needs_approval: false,
            max_per_patron: None,
            protected_minutes: Some(DAY),
        }
    }
}

impl Rules {
    pub(super) fn check(&mut self) -> Result<()> {
        let longest = LONGEST_BOOKING.num_minutes() as i32;
        within("minMinutes", self.min_minutes, 1..=longest)?;
        within("maxMinutes", self.max_minutes, self.min_minutes..=longest)?;
        within("stepMinutes", self.step_minutes, 5..=DAY)?;
        within("gapMinutes", self.gap_minutes, 0..=DAY)?;
        within("daysAhead", self.days_ahead, 0..=1_000)?;
        within("studentDaysAhead", self.student_days_ahead, self.days_ahead..=1_000)?;
        within("noticeMinutes", self.notice_minutes, 0..=(self.days_ahead + 1) * DAY)?;
        within("maxPerPatron", self.max_per_patron, 1..=1_000)?;
        within("protectedMinutes", self.protected_minutes, 0..=365 * DAY)?;
        self.hours.as_deref_mut().map_or(Ok(()), |week| check_hours("hours", week))
    }

    /// The stretches in which it is open, on the days that a span touches. One may run over midnight.
    pub fn open(&self, branch: &Branch, span: Span) -> Vec<Span> {
        let (first, last) = branch.time_zone.days_of(span);
        let week = self.hours.as_ref().or(branch.opening_hours.as_deref());
        let mut open: Vec<Span> = Vec::new();
        let mut add = |next: Span| match open.last_mut() {
            Some(last) if last.end >= next.start => last.end = next.end,
            _ => open.push(next),
        };
        for day in first.iter_days().take_while(|day| *day <= last) {
            match week {
                _ if branch.closed_days.iter().any(|closure| closure.covers(day)) => {}
                None => add(branch.time_zone.days(day, day)),
                Some(week) => week.iter().filter(|hours| hours.weekday == day.weekday()).for_each(|hours| {
                    let end = match hours.closes {
                        NaiveTime::MIN => branch.start_of_next(day),
                        closes => branch.moment_of(day, closes),
                    };
                    add(Span { start: branch.moment_of(day, hours.opens), end });
                }),
            }
        }
        open
    }

    /// The time within which a booking that is made now must lie.
    pub fn horizon(&self, branch: &Branch, priority: Priority, now: Timestamp) -> Span {
        let days = self.student_days_ahead.filter(|_| priority == Priority::Student).unwrap_or(self.days_ahead);
        let last = branch.day_of(now) + Days::new(days.unsigned_abs().into());
        Span { start: now.plus(minutes(self.notice_minutes)), end: branch.start_of_next(last) }
    }

    pub fn yields_until(&self, start: Timestamp, now: Timestamp) -> Option<Timestamp> {
        self.protected_minutes.map(|safe| start.plus(-minutes(safe))).filter(|until| *until > now)
    }

    /// Refuses a span that breaks a rule. The desk need give no notice.
    pub(super) fn admit(
        &self,
        branch: &Branch,
        span: Span,
        priority: Priority,
        now: Timestamp,
        is_at_desk: bool,
    ) -> Result<()> {
        let (horizon, told) = (self.horizon(branch, priority, now), branch.time_zone.told(span));
        if !(self.min_minutes.into()..=self.max_minutes.into()).contains(&span.minutes()) {
            let message = format!("A booking lasts from {} to {} minutes.", self.min_minutes, self.max_minutes);
            return refuse(Code::Invalid, "endsAt", message);
        }
        if span.start < if is_at_desk { now.plus(-WALK_IN) } else { horizon.start } {
            let message = match span.start < now {
                true => "That time has passed.".into(),
                false => format!("Book at least {} ahead.", counted(self.notice_minutes, "minute", "minutes")),
            };
            return refuse(Code::TooLate, "startsAt", message);
        }
        if span.end > horizon.end {
            let last = spoken(branch.time_zone.days_of(horizon).1);
            return refuse(Code::TooFarAhead, "startsAt", format!("{told} is too far ahead. Bookings run to {last}."));
        }
        if !self.open(branch, span).iter().any(|open| open.contains(span)) {
            return refuse(Code::OutsideHours, "startsAt", format!("It is not open for all of {told}."));
        }
        Ok(())
    }
}
