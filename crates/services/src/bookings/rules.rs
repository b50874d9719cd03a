//! When, for how long and how far ahead a resource can be booked.

use chrono::{Datelike, Days, NaiveDate, NaiveTime, TimeDelta};
use serde::{Deserialize, Serialize};
use stemma_circulation::calendar::{Hours, check_hours, long_date};
use stemma_circulation::tables::Branch;
use stemma_circulation::{Result, counted, refuse};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use super::Priority;
use crate::schedule::{Span, ZoneExt, minutes};
use crate::validation::check_range;

/// The search for overlapping bookings relies on this bound, so lowering it would hide stored bookings.
pub const MAX_BOOKING_LENGTH: TimeDelta = TimeDelta::days(31);
const MINUTES_PER_DAY: i32 = 24 * 60;
/// How far in the past the desk can start a booking, for somebody who has already sat down.
const MAX_BACKDATING: TimeDelta = TimeDelta::minutes(15);

/// Who makes a booking.
#[derive(Clone, Copy)]
pub(super) enum Channel {
    /// The patron, or their guardian.
    SelfService,
    /// Staff, for somebody else. They need give no notice.
    Desk,
}

/// The rules of one resource. They are stored as JSON, so the names of the fields never change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Rules {
    /// Without hours of its own, a resource has those of its branch.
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
    /// How long before its start a booking becomes safe from a higher priority. With `None`, it is always safe.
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
            protected_minutes: Some(MINUTES_PER_DAY),
        }
    }
}

impl Rules {
    /// Refuses rules that are out of range, and sorts the hours.
    pub(super) fn check(&mut self) -> Result<()> {
        let max_minutes = MAX_BOOKING_LENGTH.num_minutes() as i32;
        check_range("minMinutes", self.min_minutes, 1..=max_minutes)?;
        check_range("maxMinutes", self.max_minutes, self.min_minutes..=max_minutes)?;
        check_range("stepMinutes", self.step_minutes, 5..=MINUTES_PER_DAY)?;
        check_range("gapMinutes", self.gap_minutes, 0..=MINUTES_PER_DAY)?;
        check_range("daysAhead", self.days_ahead, 0..=1_000)?;
        check_range("studentDaysAhead", self.student_days_ahead, self.days_ahead..=1_000)?;
        check_range("noticeMinutes", self.notice_minutes, 0..=(self.days_ahead + 1) * MINUTES_PER_DAY)?;
        check_range("maxPerPatron", self.max_per_patron, 1..=1_000)?;
        check_range("protectedMinutes", self.protected_minutes, 0..=365 * MINUTES_PER_DAY)?;
        if let Some(week) = &mut self.hours {
            check_hours("hours", week)?;
        }
        Ok(())
    }

    /// Refuses a booking's span if it breaks a rule.
    pub(super) fn check_span(
        &self,
        branch: &Branch,
        span: Span,
        priority: Priority,
        now: Timestamp,
        channel: Channel,
    ) -> Result<()> {
        if !self.allows_length(span.minutes()) {
            let message = format!("A booking lasts from {} to {} minutes.", self.min_minutes, self.max_minutes);
            return refuse(Code::Invalid, "endsAt", message);
        }
        let horizon = self.horizon(branch, priority, now);
        let earliest_start = match channel {
            Channel::SelfService => horizon.start,
            Channel::Desk => now.plus(-MAX_BACKDATING),
        };
        if span.start < earliest_start {
            let message = if span.start < now {
                "That time has passed.".into()
            } else {
                format!("Book at least {} ahead.", counted(self.notice_minutes, "minute", "minutes"))
            };
            return refuse(Code::TooLate, "startsAt", message);
        }
        let time = branch.time_zone.format_span(span);
        if span.end > horizon.end {
            let (_, last_day) = branch.time_zone.days_of(horizon);
            let message = format!("{time} is too far ahead. Bookings run to {}.", long_date(last_day));
            return refuse(Code::TooFarAhead, "startsAt", message);
        }
        if !self.open_spans(branch, span).iter().any(|open| open.contains(span)) {
            return refuse(Code::OutsideHours, "startsAt", format!("It is not open for all of {time}."));
        }
        Ok(())
    }

    pub(super) fn allows_length(&self, minutes: i64) -> bool {
        (self.min_minutes.into()..=self.max_minutes.into()).contains(&minutes)
    }

    /// Returns the spans in which the resource is open, on the days that a span touches.
    ///
    /// Adjacent spans are merged, so one may run over midnight.
    pub(super) fn open_spans(&self, branch: &Branch, span: Span) -> Vec<Span> {
        let (first, last) = branch.time_zone.days_of(span);
        let mut open: Vec<Span> = Vec::new();
        for day in first.iter_days().take_while(|day| *day <= last) {
            for next in self.open_spans_on(branch, day) {
                match open.last_mut() {
                    Some(previous) if previous.end >= next.start => previous.end = next.end,
                    _ => open.push(next),
                }
            }
        }
        open
    }

    fn open_spans_on(&self, branch: &Branch, day: NaiveDate) -> Vec<Span> {
        if branch.closed_days.iter().any(|closure| closure.covers(day)) {
            return Vec::new();
        }
        let Some(week) = self.hours.as_ref().or(branch.opening_hours.as_deref()) else {
            return vec![branch.time_zone.span_of_days(day, day)];
        };
        let to_span = |hours: &Hours| {
            let end = match hours.closes {
                NaiveTime::MIN => branch.start_of_next(day),
                closes => branch.moment_of(day, closes),
            };
            Span { start: branch.moment_of(day, hours.opens), end }
        };
        week.iter().filter(|hours| hours.weekday == day.weekday()).map(to_span).collect()
    }

    /// Returns the span within which a booking that is made now must lie.
    pub(super) fn horizon(&self, branch: &Branch, priority: Priority, now: Timestamp) -> Span {
        let days = self.student_days_ahead.filter(|_| priority == Priority::Student).unwrap_or(self.days_ahead);
        let last_day = branch.day_of(now) + Days::new(days.unsigned_abs().into());
        Span { start: now.plus(minutes(self.notice_minutes)), end: branch.start_of_next(last_day) }
    }

    /// Returns the time until which a booking that is made now can be displaced, or `None` if it is already safe.
    pub(super) fn yields_until(&self, start: Timestamp, now: Timestamp) -> Option<Timestamp> {
        let until = start.plus(-minutes(self.protected_minutes?));
        (until > now).then_some(until)
    }
}
