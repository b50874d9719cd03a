//! The scalars, and how a column's value goes to and from the API.

use async_graphql::{ID, InputValueError, InputValueResult, Scalar, ScalarType, Value};
use chrono::{DateTime, NaiveDate, NaiveTime, Utc};

use crate::db::stored::Packed;
use crate::model::id::Id;
use crate::model::money::Money;
use crate::model::time::{Moment, Period, parse_date};

/// A value of a column, and what the API shows it as.
pub trait Exposed {
    type As;

    fn show(&self) -> Self::As;
    fn take(given: Self::As) -> Self;
}

macro_rules! exposed {
    ($($stored:ty as $shown:ty: $show:expr, $take:expr;)+) => {$(
        impl Exposed for $stored {
            type As = $shown;

            fn show(&self) -> $shown {
                let show: fn(&Self) -> $shown = $show;
                show(self)
            }

            fn take(given: $shown) -> Self {
                let take: fn($shown) -> Self = $take;
                take(given)
            }
        }
    )+};
    ($($same:ty),+) => { exposed! { $($same as $same: Clone::clone, |it| it;)+ } };
}

exposed!(String, i32, bool, Money, Period);
exposed! {
    Id as ID: |id| (*id).into(), |text| text.named();
    Moment as DateTime<Utc>: |moment| moment.utc(), Moment::from;
    NaiveDate as Date: |day| Date(*day), |day| day.0;
    NaiveTime as LocalTime: |time| LocalTime(*time), |time| time.0;
}

impl<T: Exposed> Exposed for Option<T> {
    type As = Option<T::As>;

    fn show(&self) -> Self::As {
        self.as_ref().map(T::show)
    }

    fn take(given: Self::As) -> Self {
        given.map(T::take)
    }
}

impl<T: Exposed> Exposed for Vec<T> {
    type As = Vec<T::As>;

    fn show(&self) -> Self::As {
        self.iter().map(T::show).collect()
    }

    fn take(given: Self::As) -> Self {
        given.into_iter().map(T::take).collect()
    }
}

impl<T: Exposed> Exposed for Packed<T> {
    type As = T::As;

    fn show(&self) -> T::As {
        self.0.show()
    }

    fn take(given: T::As) -> Self {
        Self(T::take(given))
    }
}

/// Ids as a client gives them. A text that is no id names nothing.
pub trait Named {
    type Ids;

    fn named(&self) -> Self::Ids;
}

impl Named for ID {
    type Ids = Id;

    fn named(&self) -> Id {
        Id::parse(self).unwrap_or_default()
    }
}

impl<T: Named> Named for Option<T> {
    type Ids = Option<T::Ids>;

    fn named(&self) -> Self::Ids {
        self.as_ref().map(T::named)
    }
}

impl Named for Vec<ID> {
    type Ids = Vec<Id>;

    fn named(&self) -> Vec<Id> {
        self.iter().map(ID::named).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Date(pub NaiveDate);

#[derive(Clone, Copy)]
pub struct LocalTime(pub NaiveTime);

/// Declares scalars that are written as strings.
macro_rules! texts {
    ($($(#[$doc:meta])* $name:ident: $read:expr, $write:expr;)+) => {$(
        $(#[$doc])*
        #[Scalar]
        impl ScalarType for $name {
            fn parse(value: Value) -> InputValueResult<Self> {
                let Value::String(text) = value else { return Err(InputValueError::custom("write it as a string")) };
                let read: fn(&str) -> Result<Self, &'static str> = $read;
                read(&text).map_err(InputValueError::custom)
            }

            fn to_value(&self) -> Value {
                let write: fn(&Self) -> String = $write;
                Value::String(write(self))
            }
        }
    )+};
}

texts! {
    /// An exact amount in the library's currency, as a string: `"1.50"`.
    Money: str::parse, ToString::to_string;
    /// An ISO 8601 period of years, months, weeks and days: `P14D`, `P1M`.
    Period: str::parse, ToString::to_string;
    /// A day of the calendar: `"2030-12-27"`.
    Date: |text| parse_date(text).map(Date).ok_or("a date is year-month-day, such as 2030-12-27"), |it| it.0.to_string();
    /// A time of day on a branch's own clock: `"09:30"`.
    LocalTime:
        |text| NaiveTime::parse_from_str(text, "%H:%M").map(LocalTime).map_err(|_| "a time is from 00:00 to 23:59"),
        |it| it.0.format("%H:%M").to_string();
}
