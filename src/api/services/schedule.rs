//! Repeats, and windows of days.

use async_graphql::{Enum, InputObject};
use chrono::TimeDelta;
use stemma_circulation::tables::Zone;
use stemma_model::time::Timestamp;
use stemma_services::schedule::{self, MAX_WINDOW_DAYS, Span, ZoneExt};

use crate::error::{ApiError, Result};
use crate::scalars::{Date, GraphqlValue};

const DEFAULT_WINDOW_DAYS: i32 = 7;

/// How often a booking or an event repeats.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "schedule::Frequency")]
pub enum RepeatFrequency {
    /// Every day.
    Daily,
    /// Every week, on the same weekday.
    Weekly,
    /// Every month, on the same day of the month. A month that lacks that day is skipped.
    Monthly,
    /// Every month, on a day such as its second Tuesday. A fifth weekday becomes the last.
    MonthlyByWeekday,
    /// Every year, on the same date.
    Yearly,
}

/// The members of a series that a change applies to.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "schedule::Reach")]
pub enum SeriesReach {
    /// Only the one that is named.
    This,
    /// The one that is named, and all later ones.
    Following,
}

/// How a booking or an event repeats, at the same local time. Give `count` or `until`, for at most 200 dates.
#[derive(InputObject)]
pub struct RepeatInput {
    /// The unit of time between repeats.
    frequency: RepeatFrequency,
    /// The number of those units between repeats: 2 is every second day, week, month or year. The default is 1.
    interval: Option<i32>,
    /// The number of dates, which includes the first and those in `except`.
    count: Option<i32>,
    /// The last day on which a repeat may start.
    until: Option<Date>,
    /// The days to leave out.
    except: Option<Vec<Date>>,
}

impl From<RepeatInput> for schedule::Repeat {
    fn from(input: RepeatInput) -> Self {
        Self {
            frequency: input.frequency.into(),
            interval: input.interval.unwrap_or(1),
            count: input.count,
            until: GraphqlValue::from_graphql(input.until),
            except: GraphqlValue::from_graphql(input.except.unwrap_or_default()),
        }
    }
}

pub fn reach_or_default(reach: Option<SeriesReach>) -> schedule::Reach {
    reach.map(Into::into).unwrap_or_default()
}

/// Returns the span that a field's `from` and `days` name in a zone. The default is a week from today.
pub fn window(zone: Zone, now: Timestamp, from: Option<Date>, days: Option<i32>) -> Result<Span> {
    let days = days.unwrap_or(DEFAULT_WINDOW_DAYS);
    if !(1..=MAX_WINDOW_DAYS).contains(&days) {
        return Err(ApiError::BadInput(format!("`days` must be from 1 to {MAX_WINDOW_DAYS}.")));
    }
    let first = from.map_or_else(|| zone.to_local(now).date(), |day| day.0);
    Ok(zone.span_of_days(first, first + TimeDelta::days((days - 1).into())))
}
