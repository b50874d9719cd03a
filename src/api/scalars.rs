//! The custom scalars, and the conversion of stored values to and from the API's types.

use async_graphql::{ID, InputType, InputValueError, InputValueResult, MaybeUndefined, Scalar, ScalarType, Value};
use chrono::{DateTime, NaiveDate, NaiveTime, Utc};

use stemma_circulation::accounts::AccountId;
use stemma_db::Json;
use stemma_model::id::Id;
use stemma_model::time::{Timestamp, parse_date};
use stemma_model::{money, time};

use crate::views::record_id;

/// A stored value that the API shows as the type `As`.
pub trait GraphqlValue {
    type As;

    fn to_graphql(&self) -> Self::As;
    fn from_graphql(given: Self::As) -> Self;
}

impl GraphqlValue for String {
    type As = String;

    fn to_graphql(&self) -> String {
        self.clone()
    }

    fn from_graphql(given: String) -> Self {
        given
    }
}

impl GraphqlValue for i32 {
    type As = i32;

    fn to_graphql(&self) -> i32 {
        *self
    }

    fn from_graphql(given: i32) -> Self {
        given
    }
}

impl GraphqlValue for bool {
    type As = bool;

    fn to_graphql(&self) -> bool {
        *self
    }

    fn from_graphql(given: bool) -> Self {
        given
    }
}

impl GraphqlValue for money::Money {
    type As = Money;

    fn to_graphql(&self) -> Money {
        Money(*self)
    }

    fn from_graphql(given: Money) -> Self {
        given.0
    }
}

impl GraphqlValue for time::Period {
    type As = Period;

    fn to_graphql(&self) -> Period {
        Period(*self)
    }

    fn from_graphql(given: Period) -> Self {
        given.0
    }
}

impl GraphqlValue for Id {
    type As = ID;

    fn to_graphql(&self) -> ID {
        (*self).into()
    }

    fn from_graphql(given: ID) -> Self {
        given.parse_id()
    }
}

impl GraphqlValue for Timestamp {
    type As = DateTime<Utc>;

    fn to_graphql(&self) -> DateTime<Utc> {
        self.utc()
    }

    fn from_graphql(given: DateTime<Utc>) -> Self {
        given.into()
    }
}

impl GraphqlValue for NaiveDate {
    type As = Date;

    fn to_graphql(&self) -> Date {
        Date(*self)
    }

    fn from_graphql(given: Date) -> Self {
        given.0
    }
}

impl GraphqlValue for NaiveTime {
    type As = LocalTime;

    fn to_graphql(&self) -> LocalTime {
        LocalTime(*self)
    }

    fn from_graphql(given: LocalTime) -> Self {
        given.0
    }
}

impl GraphqlValue for AccountId {
    type As = ID;

    fn to_graphql(&self) -> ID {
        self.to_string().into()
    }

    /// A text that is no account's id becomes an id that no account has.
    fn from_graphql(given: ID) -> Self {
        Self::parse(record_id(&given)).unwrap_or_default()
    }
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

/// Parses ids from a client. A text that is not an id becomes one that names nothing.
pub trait ParseId {
    type Ids;

    fn parse_id(&self) -> Self::Ids;
}

impl ParseId for ID {
    type Ids = Id;

    fn parse_id(&self) -> Id {
        Id::parse(record_id(self)).unwrap_or_default()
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

/// An exact amount in the library's currency, as a string: `"1.50"`.
#[Scalar]
impl ScalarType for Money {
    fn parse(value: Value) -> InputValueResult<Self> {
        parse_string(value, |text| text.parse().map(Self))
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.to_string())
    }
}

#[derive(Clone, Copy)]
pub struct Period(pub time::Period);

/// An ISO 8601 period of years, months, weeks and days, or else of hours: `P14D`, `P1M`, `PT2H`.
#[Scalar]
impl ScalarType for Period {
    fn parse(value: Value) -> InputValueResult<Self> {
        parse_string(value, |text| text.parse().map(Self))
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.to_string())
    }
}

#[derive(Clone, Copy)]
pub struct Date(pub NaiveDate);

/// A calendar date: `"2030-12-27"`.
#[Scalar]
impl ScalarType for Date {
    fn parse(value: Value) -> InputValueResult<Self> {
        parse_string(value, |text| parse_date(text).map(Self).ok_or("a date is year-month-day, such as 2030-12-27"))
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.to_string())
    }
}

#[derive(Clone, Copy)]
pub struct LocalTime(pub NaiveTime);

/// A time of day in a branch's own time zone: `"09:30"`.
#[Scalar]
impl ScalarType for LocalTime {
    fn parse(value: Value) -> InputValueResult<Self> {
        parse_string(value, |text| {
            NaiveTime::parse_from_str(text, "%H:%M").map(Self).map_err(|_| "a time is from 00:00 to 23:59")
        })
    }

    fn to_value(&self) -> Value {
        Value::String(self.0.format("%H:%M").to_string())
    }
}

fn parse_string<T: InputType>(value: Value, parse: fn(&str) -> Result<T, &'static str>) -> InputValueResult<T> {
    match value {
        Value::String(text) => parse(&text).map_err(InputValueError::custom),
        _ => Err(InputValueError::custom("write it as a string")),
    }
}
