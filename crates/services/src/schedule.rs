//! Stretches of time, and how they repeat. A repeat keeps its time on the wall clock.

use chrono::{Datelike, Days, Months, NaiveDate, NaiveDateTime, NaiveTime, TimeDelta};

use crate::at_most;
use stemma_circulation::calendar::spoken;
use stemma_circulation::tables::{Branch, Zone};
use stemma_circulation::{Result, refuse};
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

pub const MINUTE: i64 = 60_000_000;
pub const MAX_OCCURRENCES: usize = 200;
/// The most days that one look at a calendar covers.
pub const MAX_DAYS: i32 = 62;

/// It includes its start and not its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub start: Timestamp,
    pub end: Timestamp,
}

/// Which of a series a change is for.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Reach {
    #[default]
    This,
    Following,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Frequency {
    Daily,
    Weekly,
    Monthly,
    MonthlyByWeekday,
    Yearly,
}

#[derive(Clone, Debug)]
pub struct Repeat {
    pub frequency: Frequency,
    pub interval: i32,
    pub count: Option<i32>,
    pub until: Option<NaiveDate>,
    pub except: Vec<NaiveDate>,
}

pub fn minutes(count: i32) -> TimeDelta {
    TimeDelta::minutes(count.into())
}

impl Span {
    /// Refuses what nobody could mean, so that sums of its times cannot overflow.
    pub fn checked(self) -> Result<Self> {
        for (field, moment) in [("startsAt", self.start), ("endsAt", self.end)] {
            if moment.0 % MINUTE != 0 || !(1971..=3000).contains(&moment.utc().year()) {
                return refuse(Code::Invalid, field, "Give a whole minute in the years 1971 to 3000.");
            }
        }
        if self.end <= self.start {
            return refuse(Code::Invalid, "endsAt", "It must end after it starts.");
        }
        Ok(self)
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

    pub fn widened(self, margin: TimeDelta) -> Self {
        Self { start: self.start.plus(-margin), end: self.end.plus(margin) }
    }

    /// It ends before it starts if they do not meet.
    pub fn within(self, bounds: Self) -> Self {
        Self { start: self.start.max(bounds.start), end: self.end.min(bounds.end) }
    }
}

/// Reckoning on a branch's own clock.
pub trait ZoneExt {
    fn local(self, moment: Timestamp) -> NaiveDateTime;

    fn moment(self, local: NaiveDateTime) -> Timestamp;

    /// From the start of one day to the end of another.
    fn days(self, first: NaiveDate, last: NaiveDate) -> Span;

    /// The first and the last day that a span touches.
    fn days_of(self, span: Span) -> (NaiveDate, NaiveDate);

    /// Moves one of a series as another of it was moved.
    fn moved_like(self, own: Span, from: Span, to: Span) -> Span;

    fn shifted(self, span: Span, by: TimeDelta) -> Span;

    /// `Friday 27 December 2030, 14:00`
    fn told_moment(self, moment: Timestamp) -> String;

    /// `Friday 27 December 2030, 14:00 to 15:00`
    fn told(self, span: Span) -> String;
}

impl ZoneExt for Zone {
    fn local(self, moment: Timestamp) -> NaiveDateTime {
        moment.utc().with_timezone(&self.0).naive_local()
    }

    fn moment(self, local: NaiveDateTime) -> Timestamp {
        Branch { time_zone: self, ..Branch::default() }.moment_of(local.date(), local.time())
    }

    fn days(self, first: NaiveDate, last: NaiveDate) -> Span {
        let [start, end] = [first, last + Days::new(1)].map(|day| self.moment(day.and_time(NaiveTime::MIN)));
        Span { start, end }
    }

    fn days_of(self, span: Span) -> (NaiveDate, NaiveDate) {
        (self.local(span.start).date(), self.local(Timestamp(span.end.0 - 1)).date())
    }

    fn moved_like(self, own: Span, from: Span, to: Span) -> Span {
        match () {
            () if own == from => to,
            () if from == to => own,
            () => self.shifted(to, self.local(own.start).date() - self.local(from.start).date()),
        }
    }

    fn shifted(self, span: Span, by: TimeDelta) -> Span {
        if by.is_zero() {
            return span;
        }
        let [start, end] = [span.start, span.end].map(|it| self.moment(self.local(it) + by));
        // The clocks may skip the whole of it.
        Span { start, end: if end > start { end } else { Timestamp(start.0 + span.end.0 - span.start.0) } }
    }

    fn told_moment(self, moment: Timestamp) -> String {
        let local = self.local(moment);
        format!("{}, {}", spoken(local.date()), local.format("%H:%M"))
    }

    fn told(self, span: Span) -> String {
        let (start, end) = (self.local(span.start), self.local(span.end));
        let end = if end.date() == start.date() { end.format("%H:%M").to_string() } else { self.told_moment(span.end) };
        format!("{} to {end}", self.told_moment(span.start))
    }
}

impl Repeat {
    /// `None` for a month that has no such day.
    fn day(&self, first: NaiveDate, turn: u32) -> Option<NaiveDate> {
        let steps = turn * self.interval.unsigned_abs();
        let month = |months: u32| first.with_day(1)?.checked_add_months(Months::new(months));
        match self.frequency {
            Frequency::Daily => first.checked_add_days(Days::new(steps.into())),
            Frequency::Weekly => first.checked_add_days(Days::new(u64::from(steps) * 7)),
            Frequency::Monthly => month(steps)?.with_day(first.day()),
            Frequency::Yearly => month(steps * 12)?.with_day(first.day()),
            Frequency::MonthlyByWeekday => {
                let (month, nth) = (month(steps)?, first.day0() as u8 / 7 + 1);
                let find =
                    |nth| NaiveDate::from_weekday_of_month_opt(month.year(), month.month(), first.weekday(), nth);
                find(nth).or_else(|| find(4))
            }
        }
    }

    fn days(&self, first: NaiveDate) -> Result<Vec<NaiveDate>> {
        if !(1..=52).contains(&self.interval) {
            return refuse(Code::Invalid, "repeat", "The interval must be from 1 to 52.");
        }
        at_most("repeat", &self.except, MAX_OCCURRENCES)?;
        // Every fourth year has a 29 February.
        let all = (0..=5 * MAX_OCCURRENCES as u32).filter_map(|turn| self.day(first, turn));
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

/// Each time that something takes place.
pub fn occurrences(zone: Zone, first: Span, repeat: Option<&Repeat>) -> Result<Vec<Span>> {
    let (first, day) = (first.checked()?, zone.local(first.start).date());
    let Some(repeat) = repeat else { return Ok(vec![first]) };
    let spans: Vec<Span> = repeat.days(day)?.into_iter().map(|later| zone.shifted(first, later - day)).collect();
    if spans.windows(2).any(|two| two[0].overlaps(two[1])) {
        return refuse(
            Code::Invalid,
            "repeat",
            "It lasts longer than the time between repeats, so it overlaps itself.",
        );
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
        let [start, end] = ["2030-03-30T02:00:00", "2030-03-30T03:00:00"].map(|it| zone.moment(it.parse().unwrap()));
        let next = zone.shifted(Span { start, end }, TimeDelta::days(1));
        assert_eq!(zone.told(next), "Sunday 31 March 2030, 03:00 to 04:00");
    }
}
