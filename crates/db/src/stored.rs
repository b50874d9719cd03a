//! LEGACY: to be deleted.

pub use crate::json::Json;

/// Stores a type as a number or a text, given the way there and the way back, which may fail.
#[macro_export]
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
pub use stored_as;

/// Declares enums that are stored as their codes, which must therefore never change. The first value is the default.
#[macro_export]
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

        $crate::stored::stored_as!($name, String, |value| value.code().into(), |code| $name::from_code(&code));
    )+};
}
pub use stored_enums;

/// Declares sea-orm entities that have an id of the kind with their name. `if` gives the condition of being live.
#[macro_export]
macro_rules! records {
    (@live) => { "TRUE" };
    (@live $live:literal) => { $live };
    ($($(#[$doc:meta])* $name:ident in $module:ident $table:literal $(if $live:literal)? { $($columns:tt)* })+) => {$(
        pub mod $module {
            use sea_orm::entity::prelude::*;

            use super::*;
            #[allow(unused_imports)]
            use $crate::Json;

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

        impl $crate::Record for $name {
            const KIND: stemma_model::id::Kind = stemma_model::id::Kind::$name;

            fn id(&self) -> Id {
                self.id
            }

            $(fn is_live() -> sea_orm::Condition {
                sea_orm::Condition::all().add(sea_orm::sea_query::Expr::cust(concat!("(", $live, ")")))
            })?
        }
    )+};
}
pub use records;
