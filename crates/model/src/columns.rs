//! Lets the model's values be sea-orm columns. Rust allows these impls only in the crate that defines the values.

use sea_orm::sea_query::{ArrayType, ColumnType, Nullable, ValueType, ValueTypeErr};
use sea_orm::{ColIdx, DbErr, QueryResult, TryFromU64, TryGetError, TryGetable, Value};

use crate::id::Id;
use crate::money::Money;
use crate::time::{Period, Timestamp};

/// Implements sea-orm's column traits for a type that is stored as a number or as text.
///
/// `$encode` converts to the stored type, and `$decode` converts back or returns `None`.
macro_rules! column_type {
    ($type:ty, $stored:ty, $encode:expr, $decode:expr) => {
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                let encode: fn($type) -> $stored = $encode;
                encode(value).into()
            }
        }

        impl TryGetable for $type {
            fn try_get_by<I: ColIdx>(row: &QueryResult, index: I) -> Result<Self, TryGetError> {
                let decode: fn($stored) -> Option<$type> = $decode;
                let damaged = || DbErr::Type(format!("column {index:?} holds no {}", stringify!($type))).into();
                decode(<$stored>::try_get_by(row, index)?).ok_or_else(damaged)
            }
        }

        impl Nullable for $type {
            fn null() -> Value {
                <$stored>::null()
            }
        }

        impl ValueType for $type {
            fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
                let decode: fn($stored) -> Option<$type> = $decode;
                decode(<$stored as ValueType>::try_from(value)?).ok_or(ValueTypeErr)
            }

            fn type_name() -> String {
                stringify!($type).into()
            }

            fn array_type() -> ArrayType {
                <$stored>::array_type()
            }

            fn column_type() -> ColumnType {
                <$stored>::column_type()
            }
        }
    };
}

column_type!(Id, i64, Id::number, |number| <Id as TryFrom<i64>>::try_from(number).ok());
column_type!(Money, i64, |amount| amount.0, |hundredths| Some(Money(hundredths)));
column_type!(Timestamp, i64, |time| time.0, |microseconds| Some(Timestamp(microseconds)));
column_type!(Period, String, |period| period.to_string(), |text| text.parse().ok());

impl TryFromU64 for Id {
    fn try_from_u64(_: u64) -> Result<Self, DbErr> {
        Err(DbErr::ConvertFromU64("Id"))
    }
}
