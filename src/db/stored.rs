//! Lets the model's values be columns, and declares tables of records.

use std::ops::{Deref, DerefMut};

use sea_orm::sea_query::{ArrayType, ColumnType, Nullable, ValueType, ValueTypeErr};
use sea_orm::{ColIdx, DbErr, QueryResult, TryFromU64, TryGetError, TryGetable, Value};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::model::id::Id;
use crate::model::money::Money;
use crate::model::time::{Moment, Period};

/// Stores a type as a number or a text, given the way there and the way back, which may fail.
macro_rules! stored_as {
    ($type:ty, $plain:ty, $there:expr, $back:expr) => {
        const _: () = {
            use sea_orm::sea_query::{ArrayType, ColumnType, Nullable, ValueType, ValueTypeErr};
            use sea_orm::{ColIdx, DbErr, QueryResult, TryGetError, TryGetable, Value};

            impl From<$type> for Value {
                fn from(value: $type) -> Self {
                    let there: fn($type) -> $plain = $there;
                    there(value).into()
                }
            }

            impl From<$type> for $crate::db::query::Bound {
                fn from(value: $type) -> Self {
                    let there: fn($type) -> $plain = $there;
                    there(value).into()
                }
            }

            impl TryGetable for $type {
                fn try_get_by<I: ColIdx>(row: &QueryResult, index: I) -> Result<Self, TryGetError> {
                    let back: fn($plain) -> Option<$type> = $back;
                    let damaged = || DbErr::Type(format!("column {index:?} holds no {}", stringify!($type))).into();
                    back(<$plain>::try_get_by(row, index)?).ok_or_else(damaged)
                }
            }

            impl Nullable for $type {
                fn null() -> Value {
                    <$plain>::null()
                }
            }

            impl ValueType for $type {
                fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
                    let back: fn($plain) -> Option<$type> = $back;
                    back(<$plain as ValueType>::try_from(value)?).ok_or(ValueTypeErr)
                }

                fn type_name() -> String {
                    stringify!($type).into()
                }

                fn array_type() -> ArrayType {
                    <$plain>::array_type()
                }

                fn column_type() -> ColumnType {
                    <$plain>::column_type()
                }
            }
        };
    };
}
pub(crate) use stored_as;

stored_as!(Id, i64, Id::number, |number| <Id as TryFrom<i64>>::try_from(number).ok());
stored_as!(Money, i64, |amount| amount.0, |hundredths| Some(Money(hundredths)));
stored_as!(Moment, i64, |moment| moment.0, |microseconds| Some(Moment(microseconds)));
stored_as!(Period, String, |period| period.to_string(), |text| text.parse().ok());

impl TryFromU64 for Id {
    fn try_from_u64(_: u64) -> Result<Self, DbErr> {
        Err(DbErr::ConvertFromU64("Id"))
    }
}

/// A column of JSON.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Packed<T>(pub T);

impl<T> Deref for Packed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Packed<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T: Serialize> From<Packed<T>> for Value {
    fn from(packed: Packed<T>) -> Self {
        serde_json::json!(packed.0).to_string().into()
    }
}

impl<T: DeserializeOwned> TryGetable for Packed<T> {
    fn try_get_by<I: ColIdx>(row: &QueryResult, index: I) -> Result<Self, TryGetError> {
        let unpacked = serde_json::from_str(&String::try_get_by(row, index)?);
        unpacked.map(Self).map_err(|cause| DbErr::Type(format!("column {index:?} is damaged: {cause}")).into())
    }
}

impl<T> Nullable for Packed<T> {
    fn null() -> Value {
        String::null()
    }
}

impl<T: DeserializeOwned> ValueType for Packed<T> {
    fn try_from(value: Value) -> Result<Self, ValueTypeErr> {
        serde_json::from_str(&<String as ValueType>::try_from(value)?).map(Self).map_err(|_| ValueTypeErr)
    }

    fn type_name() -> String {
        "Packed".into()
    }

    fn array_type() -> ArrayType {
        String::array_type()
    }

    fn column_type() -> ColumnType {
        String::column_type()
    }
}

/// Declares enums that are stored as their codes, which must therefore never change. The first value is the default.
macro_rules! stored_enums {
    ($($(#[$doc:meta])* $name:ident {
        $(#[$first_doc:meta])* $first:ident = $first_code:literal
        $(, $(#[$value_doc:meta])* $value:ident = $code:literal)* $(,)?
    })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub enum $name { $(#[$first_doc])* #[default] $first, $($(#[$value_doc])* $value),* }

        impl $name {
            pub fn code(self) -> &'static str {
                match self { Self::$first => $first_code, $(Self::$value => $code),* }
            }

            pub fn from_code(code: &str) -> Option<Self> {
                [Self::$first, $(Self::$value),*].into_iter().find(|value| value.code() == code)
            }
        }

        $crate::db::stored::stored_as!($name, String, |value| value.code().into(), |code| $name::from_code(&code));
    )+};
}
pub(crate) use stored_enums;

/// Declares sea-orm entities that have an id of the kind with their name. `if` gives the condition of being live.
macro_rules! records {
    (@live) => { "TRUE" };
    (@live $live:literal) => { $live };
    ($($(#[$doc:meta])* $name:ident in $module:ident $table:literal $(if $live:literal)? { $($columns:tt)* })+) => {$(
        mod $module {
            use sea_orm::entity::prelude::*;

            use super::*;

            $(#[$doc])*
            #[derive(Clone, Debug, Default, PartialEq, DeriveEntityModel)]
            #[sea_orm(table_name = $table)]
            pub struct Model {
                #[sea_orm(primary_key, auto_increment = false)]
                pub id: Id,
                $($columns)*
            }

            #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
            pub enum Relation {}

            impl ActiveModelBehavior for ActiveModel {}
        }
        pub use $module::Model as $name;

        impl $crate::db::query::Record for $name {
            const TABLE: &'static str = $table;
            const KIND: $crate::model::id::Kind = $crate::model::id::Kind::$name;
            const LIVE: &'static str = $crate::db::stored::records!(@live $($live)?);

            fn id(&self) -> Id {
                self.id
            }

            fn store<'a>(
                &self,
                write: &'a $crate::db::Write,
            ) -> futures_util::future::BoxFuture<'a, $crate::db::Result<()>> {
                Box::pin($crate::db::batch::upsert::<$module::Entity>(write.sql(), vec![self.clone()]))
            }
        }
    )+};
}
pub(crate) use records;
