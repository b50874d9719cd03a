//! Repeats, and windows of days.

use async_graphql::{ID, InputObject};

use crate::error::{ApiError, Result};
use crate::records::{Date, GraphqlValue, enums};
use stemma_circulation::accounts::AccountId;
use stemma_circulation::tables::Zone;
use stemma_model::time::Timestamp;
use stemma_services::schedule::ZoneExt;
use stemma_services::schedule::{self, MAX_DAYS, Span};

const USUAL_DAYS: i32 = 7;

enums! {
    /// How often something repeats.
    RepeatFrequency(schedule::Frequency) {
        /** Every day. */ Daily,
        /** On the same weekday. */ Weekly,
        /** On the same day of the month. A month that lacks it is skipped. */ Monthly,
        /** Such as on each second Tuesday of the month. A fifth becomes the last. */ MonthlyByWeekday,
        /** On the same date. */ Yearly,
    }
    /// Which of a series a change is for.
    SeriesReach(schedule::Reach) {
        /** This one alone. */ This,
        /** This one and all after it. */ Following,
    }
}

/// How something repeats, at the same time on the branch's clock. Give `count` or `until`, for at most 200 dates.
#[derive(InputObject)]
pub struct RepeatInput {
    /// How often.
    frequency: RepeatFrequency,
    /// 2 is every second day, week, month or year. The default is 1.
    interval: Option<i32>,
    /// How many dates, with the first and with those in `except`.
    count: Option<i32>,
    /// The last day on which one may start.
    until: Option<Date>,
    /// Days to leave out.
    except: Option<Vec<Date>>,
}

impl From<RepeatInput> for schedule::Repeat {
    fn from(it: RepeatInput) -> Self {
        Self {
            frequency: it.frequency.into(),
            interval: it.interval.unwrap_or(1),
            count: it.count,
            until: GraphqlValue::from_graphql(it.until),
            except: GraphqlValue::from_graphql(it.except.unwrap_or_default()),
        }
    }
}

pub fn reach(given: Option<SeriesReach>) -> schedule::Reach {
    given.map(Into::into).unwrap_or_default()
}

/// Some days of a zone, by default a week from today.
pub fn window(zone: Zone, now: Timestamp, from: Option<Date>, days: Option<i32>) -> Result<Span> {
    let (first, days) = (from.map_or_else(|| zone.local(now).date(), |it| it.0), days.unwrap_or(USUAL_DAYS));
    if !(1..=MAX_DAYS).contains(&days) {
        return Err(ApiError::BadInput(format!("`days` must be from 1 to {MAX_DAYS}.")));
    }
    Ok(zone.days(first, first + chrono::TimeDelta::days((days - 1).into())))
}

/// A text that is no account's id names nobody.
impl GraphqlValue for AccountId {
    type As = ID;

    fn to_graphql(&self) -> ID {
        self.to_string().into()
    }

    fn from_graphql(given: ID) -> Self {
        Self::parse(&given).unwrap_or_default()
    }
}
