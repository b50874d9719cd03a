//! A branch's days: when it is open, and when a loan falls due. The server's own zone plays no part.

use chrono::{Datelike, NaiveDate, NaiveTime, TimeDelta, TimeZone, Weekday};
use serde::{Deserialize, Serialize};

use crate::tables::Branch;
use crate::{Result, refuse};
use stemma_model::refusal::Code;
use stemma_model::time::{Period, Timestamp};

const MAX_HOURS: usize = 70;
/// How far an open day is looked for.
const LONGEST_CLOSURE: usize = 5 * 366;

/// One stretch of one weekday. One that closes at 00:00 is open to the end of the day.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Hours {
    pub weekday: Weekday,
    pub opens: NaiveTime,
    pub closes: NaiveTime,
}

/// Both days are included.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Closure {
    pub from: NaiveDate,
    pub to: NaiveDate,
    pub is_yearly: bool,
    pub reason: Option<String>,
}

impl Closure {
    pub fn covers(&self, day: NaiveDate) -> bool {
        let [from, to, in_year] = [self.from, self.to, day].map(|it| (it.month(), it.day()));
        match self.is_yearly {
            false => (self.from..=self.to).contains(&day),
            true if self.from.year() == self.to.year() => (from..=to).contains(&in_year),
            true => in_year >= from || in_year <= to,
        }
    }
}

impl Branch {
    pub fn day_of(&self, moment: Timestamp) -> NaiveDate {
        moment.utc().with_timezone(&self.time_zone.0).date_naive()
    }

    /// The first moment at or after a local time, which a change of the clocks may have skipped or repeated.
    pub fn moment_of(&self, day: NaiveDate, time: NaiveTime) -> Timestamp {
        let mut tried = (0..2 * 24 * 4).map(|quarters| day.and_time(time) + TimeDelta::minutes(15 * quarters));
        let found = tried.find_map(|local| self.time_zone.0.from_local_datetime(&local).earliest());
        found.map_or(day.and_time(time).and_utc(), |it| it.to_utc()).into()
    }

    pub fn start_of(&self, day: NaiveDate) -> Timestamp {
        self.moment_of(day, NaiveTime::MIN)
    }

    pub fn start_of_next(&self, day: NaiveDate) -> Timestamp {
        self.start_of(day.succ_opt().unwrap_or(day))
    }

    /// The day's last second.
    pub fn end_of(&self, day: NaiveDate) -> Timestamp {
        self.start_of_next(day).plus(TimeDelta::seconds(-1))
    }

    pub fn is_open_on(&self, day: NaiveDate) -> bool {
        self.opening_hours.as_ref().is_none_or(|week| week.iter().any(|hours| hours.weekday == day.weekday()))
            && !self.closed_days.iter().any(|closure| closure.covers(day))
    }

    /// The first open day from the end of a period. A branch that never opens keeps that end.
    pub fn due_day(&self, from: NaiveDate, period: Period) -> NaiveDate {
        let end = period.after(from);
        end.iter_days().take(LONGEST_CLOSURE).find(|day| self.is_open_on(*day)).unwrap_or(end)
    }
}

/// Puts a week in order.
pub fn check_hours(field: &'static str, week: &mut [Hours]) -> Result<()> {
    week.sort_by_key(|hours| (hours.weekday.num_days_from_monday(), hours.opens));
    let runs_to_midnight = |closes: NaiveTime| closes == NaiveTime::MIN;
    let is_backward = week.iter().any(|it| it.closes <= it.opens && !runs_to_midnight(it.closes));
    let overlaps = week.windows(2).any(|two| {
        two[0].weekday == two[1].weekday && (two[1].opens < two[0].closes || runs_to_midnight(two[0].closes))
    });
    if is_backward || overlaps || week.len() > MAX_HOURS {
        let message = format!("Give at most {MAX_HOURS} stretches, each closing after it opens, with no overlaps.");
        return refuse(Code::Invalid, field, message);
    }
    Ok(())
}

/// `Friday 27 December 2030`
pub fn spoken(day: NaiveDate) -> String {
    day.format("%A %-d %B %Y").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tables::Zone;
    use stemma_db::stored::Json;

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
