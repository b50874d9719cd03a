//! Spans of time, and how they repeat. A repeat keeps its local time when the clocks change.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};
use stemma_circulation::calendar::long_date;
use stemma_circulation::tables::{Branch, Zone};
use stemma_circulation::{Result, refuse};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use crate::validation::check_length;

/// One minute in a timestamp's unit, which is microseconds.
pub(crate) const MINUTE: i64 = 60_000_000;
const MAX_OCCURRENCES: usize = 200;
/// The number of days that one request for a calendar or for free slots can cover.
pub const MAX_WINDOW_DAYS: i32 = 62;

/// A span of time, which includes its start and excludes its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: Timestamp,
    pub end: Timestamp,
}

/// The members of a series that a change applies to.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reach {
    #[default]
    This,
    /// This one and all later ones.
    Following,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    Daily,
    Weekly,
    Monthly,
    /// Such as on the second Tuesday of each month. A fifth weekday becomes the last.
    MonthlyByWeekday,
    Yearly,
}

/// A recurrence rule. It needs either a number of times or a last day.
#[derive(Clone, Debug)]
pub struct Repeat {
    pub frequency: Frequency,
    pub interval: i32,
    pub count: Option<i32>,
    pub until: Option<NaiveDate>,
    pub except: Vec<NaiveDate>,
}

pub(crate) fn minutes(count: i32) -> TimeDelta {
    TimeDelta::minutes(count.into())
}

impl Span {
    /// Refuses a span that is empty, not in whole minutes, or so far away that sums of its times could overflow.
    pub(crate) fn check(self) -> Result<()> {
        for (field, time) in [("startsAt", self.start), ("endsAt", self.end)] {
            if time.0 % MINUTE != 0 || !(1971..=3000).contains(&time.utc().year()) {
                return refuse(Code::Invalid, field, "Give a whole minute in the years 1971 to 3000.");
            }
        }
        if self.end <= self.start {
            return refuse(Code::Invalid, "endsAt", "It must end after it starts.");
        }
        Ok(())
    }

    pub fn minutes(self) -> i64 {
        (self.end.0 - self.start.0) / MINUTE
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.start < other.end && other.start < self.end
    }

    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// Returns a span of the same length with another start.
    pub fn moved_to(self, start: Timestamp) -> Self {
        Self { start, end: start.plus(TimeDelta::minutes(self.minutes())) }
    }

    /// Returns the span with a margin added at both ends.
    pub fn widened(self, margin: TimeDelta) -> Self {
        Self { start: self.start.plus(-margin), end: self.end.plus(margin) }
    }

    /// Returns the part that two spans share. If they share nothing, the result ends before it starts.
    pub fn intersection(self, other: Self) -> Self {
        Self { start: self.start.max(other.start), end: self.end.min(other.end) }
    }
}

/// Calculations in the local time of a zone.
pub trait ZoneExt {
    fn to_local(self, time: Timestamp) -> NaiveDateTime;

    /// Returns the first moment at or after a local time, which a change of the clocks may have skipped.
    fn to_timestamp(self, local: NaiveDateTime) -> Timestamp;

    /// Returns the span from the start of one day to the end of another.
    fn span_of_days(self, first: NaiveDate, last: NaiveDate) -> Span;

    /// Returns the first and the last day that a span touches.
    fn days_of(self, span: Span) -> (NaiveDate, NaiveDate);

    /// Moves `member` of a series in the way that another member was moved from `from` to `to`.
    fn move_in_series(self, member: Span, from: Span, to: Span) -> Span;

    /// Moves a span by a difference in local time.
    fn shift(self, span: Span, by: TimeDelta) -> Span;

    /// Writes a time as `Friday 27 December 2030, 14:00`.
    fn format_time(self, time: Timestamp) -> String;

    /// Writes a span as `Friday 27 December 2030, 14:00 to 15:00`.
    fn format_span(self, span: Span) -> String;
}

impl ZoneExt for Zone {
    fn to_local(self, time: Timestamp) -> NaiveDateTime {
        time.utc().with_timezone(&self.0).naive_local()
    }

    fn to_timestamp(self, local: NaiveDateTime) -> Timestamp {
        Branch { time_zone: self, ..Branch::default() }.moment_of(local.date(), local.time())
    }

    fn span_of_days(self, first: NaiveDate, last: NaiveDate) -> Span {
        let midnight = |day: NaiveDate| self.to_timestamp(day.and_time(NaiveTime::MIN));
        Span { start: midnight(first), end: midnight(last + Days::new(1)) }
    }

    fn days_of(self, span: Span) -> (NaiveDate, NaiveDate) {
        let last_moment = Timestamp(span.end.0 - 1);
        (self.to_local(span.start).date(), self.to_local(last_moment).date())
    }

    fn move_in_series(self, member: Span, from: Span, to: Span) -> Span {
        if member == from {
            to
        } else if from == to {
            member
        } else {
            self.shift(to, self.to_local(member.start).date() - self.to_local(from.start).date())
        }
    }

    fn shift(self, span: Span, by: TimeDelta) -> Span {
        if by.is_zero() {
            return span;
        }
        let start = self.to_timestamp(self.to_local(span.start) + by);
        let end = self.to_timestamp(self.to_local(span.end) + by);
        // A change of the clocks may skip the whole span, which then keeps its length.
        if end > start { Span { start, end } } else { span.moved_to(start) }
    }

    fn format_time(self, time: Timestamp) -> String {
        let local = self.to_local(time);
        format!("{}, {}", long_date(local.date()), local.format("%H:%M"))
    }

    fn format_span(self, span: Span) -> String {
        let end = self.to_local(span.end);
        if end.date() == self.to_local(span.start).date() {
            format!("{} to {}", self.format_time(span.start), end.format("%H:%M"))
        } else {
            format!("{} to {}", self.format_time(span.start), self.format_time(span.end))
        }
    }
}

impl Repeat {
    /// Returns the day of the repeat with an index, or `None` if its month has no such day.
    fn nth_day(&self, first: NaiveDate, index: u32) -> Option<NaiveDate> {
        let steps = index * self.interval.unsigned_abs();
        let month_after = |months: u32| first.with_day(1)?.checked_add_months(Months::new(months));
        match self.frequency {
            Frequency::Daily => first.checked_add_days(Days::new(steps.into())),
            Frequency::Weekly => first.checked_add_days(Days::new(u64::from(steps) * 7)),
            Frequency::Monthly => month_after(steps)?.with_day(first.day()),
            Frequency::Yearly => month_after(steps * 12)?.with_day(first.day()),
            Frequency::MonthlyByWeekday => {
                let month = month_after(steps)?;
                let in_week =
                    |week| NaiveDate::from_weekday_of_month_opt(month.year(), month.month(), first.weekday(), week);
                in_week(first.day0() as u8 / 7 + 1).or_else(|| in_week(4))
            }
        }
    }

    fn days(&self, first: NaiveDate) -> Result<Vec<NaiveDate>> {
        if !(1..=52).contains(&self.interval) {
            return refuse(Code::Invalid, "repeat", "The interval must be from 1 to 52.");
        }
        check_length("repeat", &self.except, MAX_OCCURRENCES)?;
        // A yearly repeat on 29 February skips three years in four, so more indexes are tried than dates are allowed.
        let all = (0..=5 * MAX_OCCURRENCES as u32).filter_map(|index| self.nth_day(first, index));
        let mut days: Vec<NaiveDate> = match (self.count, self.until) {
            (Some(count), None) => all.take(count.max(0) as usize).collect(),
            (None, Some(last)) => all.take_while(|day| *day <= last).collect(),
            _ => return refuse(Code::Invalid, "repeat", "A repeat needs either `count` or `until`."),
        };
        days.retain(|day| !self.except.contains(day));
        if days.is_empty() || days.len() > MAX_OCCURRENCES || days.iter().any(|day| day.year() >= 3000) {
            let message = format!("A series has 1 to {MAX_OCCURRENCES} dates, all before the year 3000.");
            return refuse(Code::Invalid, "repeat", message);
        }
        Ok(days)
    }
}

/// Returns every span of a series, in order. Without a repeat, that is the first alone.
pub(crate) fn occurrences(zone: Zone, first: Span, repeat: Option<&Repeat>) -> Result<Vec<Span>> {
    first.check()?;
    let Some(repeat) = repeat else { return Ok(vec![first]) };
    let first_day = zone.to_local(first.start).date();
    let spans: Vec<Span> = repeat.days(first_day)?.into_iter().map(|day| zone.shift(first, day - first_day)).collect();
    if spans.windows(2).any(|pair| pair[0].overlaps(pair[1])) {
        let message = "It lasts longer than the time between repeats, so it overlaps itself.";
        return refuse(Code::Invalid, "repeat", message);
    }
    Ok(spans)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(frequency: Frequency, first: &str) -> Vec<String> {
        let repeat = Repeat { frequency, interval: 1, count: Some(3), until: None, except: Vec::new() };
        repeat.days(first.parse().unwrap()).unwrap().iter().map(ToString::to_string).collect()
    }

    #[test]
    fn a_repeat_skips_the_months_and_years_that_lack_its_day() {
        assert_eq!(days(Frequency::Monthly, "2030-01-31"), ["2030-01-31", "2030-03-31", "2030-05-31"]);
        assert_eq!(days(Frequency::Yearly, "2028-02-29"), ["2028-02-29", "2032-02-29", "2036-02-29"]);
    }

    #[test]
    fn a_fifth_weekday_becomes_the_last() {
        assert_eq!(days(Frequency::MonthlyByWeekday, "2030-01-01"), ["2030-01-01", "2030-02-05", "2030-03-05"]);
        assert_eq!(days(Frequency::MonthlyByWeekday, "2030-01-29"), ["2030-01-29", "2030-02-26", "2030-03-26"]);
    }

    #[test]
    fn an_hour_that_the_clocks_skip_keeps_its_length() {
        let zone = Zone(chrono_tz::Europe::Berlin);
        let start = zone.to_timestamp("2030-03-30T02:00:00".parse().unwrap());
        let end = zone.to_timestamp("2030-03-30T03:00:00".parse().unwrap());
        let next = zone.shift(Span { start, end }, TimeDelta::days(1));
        assert_eq!(zone.format_span(next), "Sunday 31 March 2030, 03:00 to 04:00");
    }
}
