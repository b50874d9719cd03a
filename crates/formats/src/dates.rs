//! Reads the dates of copies and patrons, as systems export them and spreadsheets save them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use chrono::{Datelike, Days, NaiveDate};
use stemma_model::stated::{Stated, StatedField};

/// A smaller number is more likely a year. The last is 31 December 9999.
const SERIALS: [RangeInclusive<u64>; 2] = [2_101..=99_999, 2_958_465..=2_958_465];
const WORDED_FORMATS: [&str; 2] = ["%d %B %Y", "%B %d %Y"];

/// The order of a date such as `01/02/2026`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl FromStr for DateOrder {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => Err("it must be dmy or mdy".into()),
        }
    }
}

/// What one text can mean by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// A placeholder for no date, such as `0000-00-00`.
    NoDate,
    Day(NaiveDate),
    /// The numbers are a date in only one order.
    InOrder(NaiveDate, DateOrder),
    /// The numbers are two different days. `usual` is the order that the punctuation implies.
    Either {
        day_first: NaiveDate,
        month_first: NaiveDate,
        usual: Option<DateOrder>,
    },
    Unreadable,
}

impl Reading {
    pub fn of(text: &str) -> Self {
        let text = text.trim();
        let first_word = text.split([' ', 'T']).next().unwrap_or_default();
        let is_numeric = first_word.bytes().all(|byte| byte.is_ascii_digit() || b"-/.,".contains(&byte));
        // A time of day may follow the date.
        let is_followed_by_time = text[first_word.len()..].contains(':');
        let spaced = text.replace(". ", ".");
        let reading = match text {
            "\\N" | "NULL" => Some(Self::NoDate),
            _ if is_numeric && (first_word == text || is_followed_by_time) => Self::of_numbers(first_word),
            _ => Self::of_numbers(&spaced),
        };
        reading.or_else(|| Self::of_words(text)).unwrap_or(Self::Unreadable)
    }

    fn of_numbers(text: &str) -> Option<Self> {
        let parts: Vec<&str> = text.trim_end_matches('.').split(['-', '/', '.', ',']).collect();
        if !parts.iter().all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit())) {
            return None;
        }
        let day = |year: &str, month: &str, day: &str| {
            let date = NaiveDate::from_ymd_opt(year.parse().ok()?, month.parse().ok()?, day.parse().ok()?);
            date.filter(|date| year.len() == 4 && date.year() >= 1000)
        };
        match parts[..] {
            _ if text.len() >= 6 && parts.concat().bytes().all(|digit| digit == b'0') => Some(Self::NoDate),
            [compact] if compact.len() == 8 => day(&compact[..4], &compact[4..6], &compact[6..]).map(Self::Day),
            [serial] => of_serial(serial).map(Self::Day),
            // The fraction of a serial is the time of day.
            [serial, _] if serial.len() == 5 && !text.contains(['-', '/']) => of_serial(serial).map(Self::Day),
            [year, month, last] if year.len() == 4 => day(year, month, last).map(Self::Day),
            [one, two, year] => Some(match (day(year, two, one), day(year, one, two)) {
                (Some(day_first), Some(month_first)) if day_first == month_first => Self::Day(day_first),
                (Some(day_first), Some(month_first)) => {
                    Self::Either { day_first, month_first, usual: text.contains('.').then_some(DateOrder::DayFirst) }
                }
                (Some(date), None) => Self::InOrder(date, DateOrder::DayFirst),
                (None, date) => Self::InOrder(date?, DateOrder::MonthFirst),
            }),
            _ => None,
        }
    }

    /// Reads `1 March 2026`, `01-Mar-2026` or `Sunday, March 1st, 2026`.
    fn of_words(text: &str) -> Option<Self> {
        let words = text.split([' ', '-', '/', '.', ',']).filter(|word| !word.is_empty());
        let words = words.skip_while(|word| word.parse::<chrono::Weekday>().is_ok()).take(3);
        let is_ordinal = |word: &str| word.starts_with(|first: char| first.is_ascii_digit());
        let words = words.map(|word| if is_ordinal(word) { word.trim_end_matches(char::is_alphabetic) } else { word });
        let text = words.collect::<Vec<_>>().join(" ");
        let date = WORDED_FORMATS.iter().find_map(|format| NaiveDate::parse_from_str(&text, format).ok())?;
        (1000..=9999).contains(&date.year()).then_some(Self::Day(date))
    }
}

/// Returns the day of a spreadsheet's serial number, which counts from 30 December 1899.
fn of_serial(digits: &str) -> Option<NaiveDate> {
    let serial = digits.parse().ok().filter(|serial| SERIALS.iter().any(|range| range.contains(serial)))?;
    NaiveDate::from_ymd_opt(1899, 12, 30)?.checked_add_days(Days::new(serial))
}

/// Returns the time that follows a date, as it is written, or that the fraction of a serial number stands for.
pub fn time_of_day(text: &str) -> Option<String> {
    if let Some((before, _)) = text.split_once(':') {
        let date = before.trim_end_matches(|letter: char| letter.is_ascii_digit());
        return Some(text[date.len()..].to_owned());
    }
    let (_, digits) = text.split_once(['.', ',']).filter(|(serial, _)| serial.len() == 5)?;
    let fraction: f64 = format!("0.{digits}").parse().ok()?;
    let minutes = ((fraction * 1_440.0).round() as u32).min(1_439);
    Some(format!("{:02}:{:02}", minutes / 60, minutes % 60))
}

/// Rewrites each date that can be read as year-month-day. `order_of` is asked only about a date with two readings.
pub fn normalize<F: StatedField>(stated: &mut Stated<F>, mut order_of: impl FnMut(F) -> Option<DateOrder>) {
    for &field in F::DATES {
        let Some(text) = stated.get(field) else { continue };
        let date = match Reading::of(text) {
            Reading::NoDate => String::new(),
            Reading::Day(date) | Reading::InOrder(date, _) => date.to_string(),
            Reading::Either { day_first, month_first, usual } => match order_of(field).or(usual) {
                Some(DateOrder::DayFirst) => day_first.to_string(),
                Some(DateOrder::MonthFirst) => month_first.to_string(),
                None => continue,
            },
            Reading::Unreadable => continue,
        };
        stated.replace(field, &date);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_date_is_read_where_it_can_mean_one_day() {
        let day = NaiveDate::from_ymd_opt(2026, 3, 1).unwrap();
        for text in [
            "2026-03-01",
            "2026/3/1",
            "20260301",
            "2026-03-01 00:00",
            "2026-03-01T10:00:00Z",
            "1 March 2026",
            "01-MAR-2026",
            "Sunday, March 1st, 2026",
            "46082",
            "46082.75",
        ] {
            assert_eq!(Reading::of(text), Reading::Day(day), "{text}");
        }
        let day = NaiveDate::from_ymd_opt(1965, 10, 16).unwrap();
        assert_eq!(Reading::of("16/10/1965"), Reading::InOrder(day, DateOrder::DayFirst));
        assert_eq!(Reading::of("16. 10. 1965"), Reading::InOrder(day, DateOrder::DayFirst));
        assert_eq!(Reading::of("10/16/1965 9:30 AM"), Reading::InOrder(day, DateOrder::MonthFirst));
        assert!(matches!(Reading::of("01/03/2026"), Reading::Either { usual: None, .. }));
        assert_eq!(Reading::of("0000-00-00"), Reading::NoDate);
        for text in ["01.03.26", "1-Mar-26", "2026-02-30", "1965", "2026-03", "13/13/2026", "soon", "1", "é"] {
            assert_eq!(Reading::of(text), Reading::Unreadable, "{text}");
        }
    }
}
