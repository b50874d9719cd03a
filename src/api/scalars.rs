//! The scalars, and how a column's value goes to and from the API.

use async_graphql::{ID, InputValueError, InputValueResult, MaybeUndefined, Scalar, ScalarType, Value};
use chrono::{DateTime, NaiveDate, NaiveTime, Utc};

use stemma_db::stored::Json;
use stemma_model::id::Id;
use stemma_model::time::{Timestamp, parse_date};
use stemma_model::{money, time};

/// A value of a column, and what the API shows it as.
pub trait GraphqlValue {
    type As;

    fn to_graphql(&self) -> Self::As;
    fn from_graphql(given: Self::As) -> Self;
}

macro_rules! exposed {
    ($($stored:ty as $shown:ty: $to_graphql:expr, $from_graphql:expr;)+) => {$(
        impl GraphqlValue for $stored {
            type As = $shown;

            fn to_graphql(&self) -> $shown {
                let to_graphql: fn(&Self) -> $shown = $to_graphql;
                to_graphql(self)
            }

            fn from_graphql(given: $shown) -> Self {
                let from_graphql: fn($shown) -> Self = $from_graphql;
                from_graphql(given)
            }
        }
    )+};
    ($($same:ty),+) => { exposed! { $($same as $same: Clone::clone, |it| it;)+ } };
}

exposed!(String, i32, bool);
exposed! {
    money::Money as Money: |amount| Money(*amount), |amount| amount.0;
    time::Period as Period: |period| Period(*period), |period| period.0;
    Id as ID: |id| (*id).into(), |text| text.parse_id();
    Timestamp as DateTime<Utc>: |moment| moment.utc(), Timestamp::from;
    NaiveDate as Date: |day| Date(*day), |day| day.0;
    NaiveTime as LocalTime: |time| LocalTime(*time), |time| time.0;
}

impl<T: GraphqlValue> GraphqlValue for Option<T> {
    type As = Option<T::As>;

    fn to_graphql(&self) -> Self::As {
        self.as_ref().map(T::to_graphql)
    }

    fn from_graphql(given: Self::As) -> Self {
        given.map(T::from_graphql)
    }
}

impl<T: GraphqlValue> GraphqlValue for Vec<T> {
    type As = Vec<T::As>;

    fn to_graphql(&self) -> Self::As {
        self.iter().map(T::to_graphql).collect()
    }

    fn from_graphql(given: Self::As) -> Self {
        given.into_iter().map(T::from_graphql).collect()
    }
}

impl<T: GraphqlValue> GraphqlValue for Json<T> {
    type As = T::As;

    fn to_graphql(&self) -> T::As {
        self.0.to_graphql()
    }

    fn from_graphql(given: T::As) -> Self {
        Self(T::from_graphql(given))
    }
}

/// Copies an update's field into a row, unless the field was left out or null.
pub fn set_if_given<T: GraphqlValue>(column: &mut T, given: Option<T::As>) {
    if let Some(given) = given {
        *column = T::from_graphql(given);
    }
}

/// Copies an update's field into a nullable column, unless the field was left out. Null clears the column.
pub fn set_or_clear<T: GraphqlValue>(column: &mut Option<T>, given: MaybeUndefined<T::As>) {
    given.map_value(T::from_graphql).update_to(column);
}

/// Ids as a client gives them. A text that is no id names nothing.
pub trait ParseId {
    type Ids;

    fn parse_id(&self) -> Self::Ids;
}

impl ParseId for ID {
    type Ids = Id;

    fn parse_id(&self) -> Id {
        Id::parse(self).unwrap_or_default()
    }
}

impl<T: ParseId> ParseId for Option<T> {
    type Ids = Option<T::Ids>;

    fn parse_id(&self) -> Self::Ids {
        self.as_ref().map(T::parse_id)
    }
}

impl ParseId for Vec<ID> {
    type Ids = Vec<Id>;

    fn parse_id(&self) -> Vec<Id> {
        self.iter().map(ID::parse_id).collect()
    }
}

#[derive(Clone, Copy)]
pub struct Money(pub money::Money);

#[derive(Clone, Copy)]
pub struct Period(pub time::Period);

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
    Money: |text| text.parse().map(Money), |it| it.0.to_string();
    /// An ISO 8601 period of years, months, weeks and days: `P14D`, `P1M`.
    Period: |text| text.parse().map(Period), |it| it.0.to_string();
    /// A day of the calendar: `"2030-12-27"`.
    Date: |text| parse_date(text).map(Date).ok_or("a date is year-month-day, such as 2030-12-27"), |it| it.0.to_string();
    /// A time of day on a branch's own clock: `"09:30"`.
    LocalTime:
        |text| NaiveTime::parse_from_str(text, "%H:%M").map(LocalTime).map_err(|_| "a time is from 00:00 to 23:59"),
        |it| it.0.format("%H:%M").to_string();
}
