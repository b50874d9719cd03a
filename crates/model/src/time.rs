//! Instants, and periods of the calendar.

use std::fmt;
use std::str::FromStr;

use chrono::{DateTime, Datelike, Days, Months, NaiveDate, TimeDelta, Utc};
use serde::{Deserialize, Serialize};

/// An instant, in microseconds since the Unix epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Timestamp(pub i64);

impl Timestamp {
    /// An instant that is later than any other.
    pub const NEVER: Self = Self(i64::MAX);

    pub fn plus(self, span: TimeDelta) -> Self {
        Self(self.0.saturating_add(span.num_microseconds().unwrap_or_default()))
    }

    /// Rounds down to the minute, so that the queries of one request are identical and can share a statement.
    pub fn to_minute(self) -> Self {
        Self(self.0 - self.0.rem_euclid(60_000_000))
    }

    pub fn utc(self) -> DateTime<Utc> {
        DateTime::from_timestamp_micros(self.0).unwrap_or_default()
    }
}

impl From<DateTime<Utc>> for Timestamp {
    fn from(time: DateTime<Utc>) -> Self {
        Self(time.timestamp_micros())
    }
}

impl From<Timestamp> for DateTime<Utc> {
    fn from(moment: Timestamp) -> Self {
        moment.utc()
    }
}

/// Parses a date such as `2026-03-01`.
///
/// The year must be from 1000 to 9000, so that both databases sort dates alike and a period can still be added.
pub fn parse_date(text: &str) -> Option<NaiveDate> {
    NaiveDate::parse_from_str(text, "%Y-%m-%d").ok().filter(|date| (1000..=9000).contains(&date.year()))
}

/// A number of months and days, or else of hours, such as a loan period. Its text form is an ISO 8601 duration.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Period {
    months: u32,
    days: u32,
    hours: u32,
}

impl Period {
    const MAX: Self = Self { months: 1_200, days: 36_600, hours: 999 };

    pub fn days(days: u32) -> Self {
        Self { days, ..Self::default() }
    }

    /// Returns the length of a period of hours, or `None` for one of the calendar.
    pub fn hours(self) -> Option<TimeDelta> {
        (self.hours > 0).then(|| TimeDelta::hours(self.hours.into()))
    }

    /// Adds the months and then the days to a date. A month after the 31st is the last day of a shorter month.
    pub fn after(self, day: NaiveDate) -> NaiveDate {
        let later = day.checked_add_months(Months::new(self.months));
        later.and_then(|day| day.checked_add_days(Days::new(self.days.into()))).unwrap_or(day)
    }
}

impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let error = "a period is years, months, weeks and days in ISO 8601, up to 100 years, such as P14D or P1M, \
            or else 1 to 999 hours, such as PT2H";
        if let Some(digits) = text.strip_prefix("PT").and_then(|rest| rest.strip_suffix('H')) {
            let hours = digits.parse().ok().filter(|it| (1..=Self::MAX.hours).contains(it) && !digits.starts_with('+'));
            return Ok(Self { hours: hours.ok_or(error)?, ..Self::default() });
        }
        let mut rest = text.strip_prefix('P').filter(|rest| !rest.is_empty()).ok_or(error)?;
        let mut period = Self::default();
        for (unit, months, days) in [('Y', 12, 0), ('M', 1, 0), ('W', 0, 7), ('D', 0, 1)] {
            if let Some((digits, after)) = rest.split_once(unit) {
                let count = u32::from(digits.parse::<u16>().ok().filter(|_| !digits.starts_with('+')).ok_or(error)?);
                period.months += count * months;
                period.days += count * days;
                rest = after;
            }
        }
        let is_valid = rest.is_empty() && period.months <= Self::MAX.months && period.days <= Self::MAX.days;
        if is_valid { Ok(period) } else { Err(error) }
    }
}

impl fmt::Display for Period {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.months, self.days) {
            _ if self.hours > 0 => write!(out, "PT{}H", self.hours),
            (0, days) => write!(out, "P{days}D"),
            (months, 0) => write!(out, "P{months}M"),
            (months, days) => write!(out, "P{months}M{days}D"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_period_has_one_stored_form() {
        for (text, stored) in
            [("P2W", "P14D"), ("P1Y2M3D", "P14M3D"), ("P0D", "P0D"), ("P3M", "P3M"), ("PT02H", "PT2H")]
        {
            assert_eq!(text.parse::<Period>().unwrap().to_string(), stored);
        }
        for text in [
            "",
            "P",
            "14",
            "P-1D",
            "P+1D",
            "P1D1M",
            "PT0H",
            "PT+1H",
            "P1DT1H",
            "PT1000H",
            "PT5M",
            "P1.5M",
            "P101Y",
            "P99999999999D",
            "PD",
        ] {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }
}
