//! A branch's calendar: when it is open, and when a loan falls due. The server's time zone plays no part.

use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta, TimeZone, Weekday};
use serde::{Deserialize, Serialize};
use stemma_model::refusal::Code;
use stemma_model::time::{Period, Timestamp};

use crate::tables::Branch;
use crate::{Result, refuse};

const MAX_OPENING_PERIODS: usize = 70;
/// How many days ahead to search for an open day.
const MAX_CLOSED_DAYS: usize = 5 * 366;

/// One opening period on one weekday. A period that closes at 00:00 lasts to the end of the day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hours {
    pub weekday: Weekday,
    pub opens: NaiveTime,
    pub closes: NaiveTime,
}

/// The days on which a branch is closed, including the first and the last.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Closure {
    pub from: NaiveDate,
    pub to: NaiveDate,
    pub is_yearly: bool,
    pub reason: Option<String>,
}

impl Closure {
    pub fn covers(&self, day: NaiveDate) -> bool {
        if !self.is_yearly {
            return (self.from..=self.to).contains(&day);
        }
        let without_year = |date: NaiveDate| (date.month(), date.day());
        let has_begun = without_year(day) >= without_year(self.from);
        let has_not_ended = without_year(day) <= without_year(self.to);
        let spans_new_year = self.from.year() != self.to.year();
        if spans_new_year { has_begun || has_not_ended } else { has_begun && has_not_ended }
    }
}

impl Branch {
    pub fn day_of(&self, moment: Timestamp) -> NaiveDate {
        moment.utc().with_timezone(&self.time_zone.0).date_naive()
    }

    /// Returns the first moment at or after a local time, which a change of the clocks may have skipped or repeated.
    pub fn moment_of(&self, day: NaiveDate, time: NaiveTime) -> Timestamp {
        let mut candidates = (0..2 * 24 * 4).map(|quarters| day.and_time(time) + TimeDelta::minutes(15 * quarters));
        let found = candidates.find_map(|local| self.time_zone.0.from_local_datetime(&local).earliest());
        found.map_or(day.and_time(time).and_utc(), |it| it.to_utc()).into()
    }

    pub fn start_of(&self, day: NaiveDate) -> Timestamp {
        self.moment_of(day, NaiveTime::MIN)
    }

    pub fn start_of_next(&self, day: NaiveDate) -> Timestamp {
        self.start_of(day.succ_opt().unwrap_or(day))
    }

    /// Returns the day's last second.
    pub fn end_of(&self, day: NaiveDate) -> Timestamp {
        self.start_of_next(day).plus(TimeDelta::seconds(-1))
    }

    pub fn is_open_on(&self, day: NaiveDate) -> bool {
        self.opening_hours.as_ref().is_none_or(|week| week.iter().any(|hours| hours.weekday == day.weekday()))
            && !self.closed_days.iter().any(|closure| closure.covers(day))
    }

    /// Returns the first open day at or after the end of a period. For a branch that never opens it is that end.
    pub fn due_day(&self, from: NaiveDate, period: Period) -> NaiveDate {
        let end = period.after(from);
        end.iter_days().take(MAX_CLOSED_DAYS).find(|day| self.is_open_on(*day)).unwrap_or(end)
    }

    /// Returns when a period from `from` ends, for a loan or renewal that is made at `at`.
    ///
    /// A period of hours never ends while the branch is closed. One that is shorter than a day ends when the branch
    /// closes. A longer one, or one that begins after closing time, ends when the branch next opens.
    pub fn end_of_period(&self, at: Timestamp, from: Timestamp, period: Period) -> Timestamp {
        let Some(hours) = period.hours() else { return self.end_of(self.due_day(self.day_of(from), period)) };
        let end = from.plus(hours).to_minute();
        let mut last_closing = None;
        for (opens, closes) in self.openings_from(self.day_of(at)) {
            if end < opens {
                return last_closing.filter(|_| hours < TimeDelta::days(1)).unwrap_or(opens);
            }
            if end <= closes {
                return end;
            }
            last_closing = Some(closes).filter(|closes| *closes > at);
        }
        end
    }

    /// Returns the start and the end of each opening period, from a day on.
    pub(crate) fn openings_from(&self, first: NaiveDate) -> impl Iterator<Item = (Timestamp, Timestamp)> {
        first.iter_days().take(MAX_CLOSED_DAYS).filter(|day| self.is_open_on(*day)).flat_map(|day| {
            let Some(week) = &self.opening_hours else { return vec![(self.start_of(day), self.end_of(day))] };
            let span = |hours: &Hours| {
                let closes =
                    if hours.closes == NaiveTime::MIN { self.end_of(day) } else { self.moment_of(day, hours.closes) };
                (self.moment_of(day, hours.opens), closes)
            };
            week.iter().filter(|hours| hours.weekday == day.weekday()).map(span).collect()
        })
    }

    /// Writes a deadline in full, with its time unless that is the end of the day.
    pub fn describe_deadline(&self, deadline: Timestamp) -> String {
        let day = self.day_of(deadline);
        if deadline == self.end_of(day) {
            return long_date(day);
        }
        format!("{} at {}", long_date(day), deadline.utc().with_timezone(&self.time_zone.0).format("%H:%M"))
    }
}

/// Sorts a week's opening hours, and refuses periods that are backward or overlap.
pub fn check_hours(field: &'static str, week: &mut [Hours]) -> Result<()> {
    week.sort_by_key(|hours| (hours.weekday.num_days_from_monday(), hours.opens));
    let runs_to_midnight = |closes: NaiveTime| closes == NaiveTime::MIN;
    let is_backward = week.iter().any(|it| it.closes <= it.opens && !runs_to_midnight(it.closes));
    let overlaps = week.windows(2).any(|pair| {
        pair[0].weekday == pair[1].weekday && (pair[1].opens < pair[0].closes || runs_to_midnight(pair[0].closes))
    });
    if is_backward || overlaps || week.len() > MAX_OPENING_PERIODS {
        let message =
            format!("Give at most {MAX_OPENING_PERIODS} stretches, each closing after it opens, with no overlaps.");
        return refuse(Code::Invalid, field, message);
    }
    Ok(())
}

/// Writes a date in full, such as `Friday 27 December 2030`.
pub fn long_date(day: NaiveDate) -> String {
    day.format("%A %-d %B %Y").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::Zone;
    use stemma_db::Json;

    fn day(text: &str) -> NaiveDate {
        text.parse().unwrap()
    }

    #[test]
    fn a_yearly_closure_may_run_over_the_new_year() {
        let closure = Closure { from: day("2020-12-30"), to: day("2021-01-02"), is_yearly: true, reason: None };
        let branch = Branch { closed_days: Json(vec![closure]), ..Branch::default() };
        assert_eq!(branch.due_day(day("2030-12-17"), Period::days(14)), day("2031-01-03"));
        assert_eq!(branch.due_day(day("2030-12-15"), Period::days(14)), day("2030-12-29"));
    }

    #[test]
    fn a_day_ends_even_where_the_clocks_skip_midnight_or_a_whole_day() {
        for (zone, date, end) in [
            ("America/Sao_Paulo", "2018-11-03", "2018-11-04T02:59:59"),
            ("Pacific/Apia", "2011-12-29", "2011-12-30T09:59:59"),
        ] {
            let branch = Branch { time_zone: Zone(zone.parse().unwrap()), ..Branch::default() };
            assert_eq!(branch.end_of(day(date)).utc().naive_utc(), end.parse().unwrap());
            assert_eq!(branch.day_of(branch.end_of(day(date))), day(date));
        }
    }
}
