//! Declaring types and enums.

/// Declares a type with its fields. `Name(Row)` wraps a row and gains `id`, and `impl Name` is for any other type.
///
/// ```text
/// name: String;                                the column of that name
/// branch: Branch = expression;                 it may use `.await?`
/// shelves: list Shelf = listing;               a connection, with `first` and `after`
/// for Staff price: Money = expression;         null with an error for anyone else; the expression gives an `Option`
/// for Staff loans: list Loan = listing;
/// ```
///
/// All but the first may take arguments: `items(/** Only there. */ branch_id: Option<ID>): list Item = …`.
macro_rules! object {
    ($(#[$doc:meta])* $name:ident($row:ty) |$this:ident, $request:ident| { $($fields:tt)* }) => {
        #[derive(Clone)]
        pub struct $name(pub $row);

        impl From<$row> for $name {
            fn from(row: $row) -> Self {
                Self(row)
            }
        }

        impl std::ops::Deref for $name {
            type Target = $row;

            fn deref(&self) -> &$row {
                &self.0
            }
        }

        impl $crate::records::FromRow for $name {
            type Row = $row;
        }

        $crate::records::object!(@next [$(#[$doc])*] $name $this $request [
            /// Opaque, global, and never reused.
            pub async fn id(&self) -> async_graphql::ID {
                self.0.id.into()
            }
        ] $($fields)*);
    };
    ($(#[$doc:meta])* impl $name:ident |$this:ident, $request:ident| { $($fields:tt)* }) => {
        $crate::records::object!(@next [$(#[$doc])*] $name $this $request [] $($fields)*);
    };
    (@next [$($doc:tt)*] $name:ident $this:ident $request:ident [$($done:tt)*]) => {
        $($doc)*
        #[async_graphql::Object]
        #[allow(clippy::too_many_arguments, clippy::needless_question_mark, reason = "a field's shape is the macro's")]
        impl $name { $($done)* }
    };
    (@next $head:tt $name:ident $this:ident $request:ident $done:tt
        $(#[doc = $doc:literal])* $field:ident $(($($arguments:tt)*))?: list $type:ident = $listing:expr; $($rest:tt)*
    ) => {
        $crate::records::object!(@next $head $name $this $request $done
            $(#[doc = $doc])* $field($($($arguments)*,)?
                #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
                #[doc = "The cursor that the page starts after."] after: Option<String>
            ): $crate::records::Paged<$type> = $crate::records::Paged::new($listing, first, after)?;
            $($rest)*);
    };
    (@next $head:tt $name:ident $this:ident $request:ident $done:tt
        $(#[doc = $doc:literal])* for $rule:ident $field:ident $(($($arguments:tt)*))?: list $type:ident = $listing:expr;
        $($rest:tt)*
    ) => {
        $crate::records::object!(@next $head $name $this $request $done
            $(#[doc = $doc])* for $rule $field($($($arguments)*,)?
                #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
                #[doc = "The cursor that the page starts after."] after: Option<String>
            ): $crate::records::Paged<$type> = Some($crate::records::Paged::new($listing, first, after)?);
            $($rest)*);
    };
    (@next $head:tt $name:ident $this:ident $request:ident [$($done:tt)*]
        $(#[doc = $doc:literal])* for $rule:ident $field:ident
        $(($(#[doc = $about:literal] $argument:ident: $given:ty),+))?: $type:ty = $value:expr; $($rest:tt)*
    ) => {
        $crate::records::object!(@next $head $name $this $request [$($done)*
            $(#[doc = $doc])*
            #[graphql(directive = $crate::access::access::apply($crate::access::Access::$rule))]
            async fn $field(
                &self,
                context: &async_graphql::Context<'_>,
                $($(#[graphql(desc = $about)] $argument: $given),+)?
            ) -> Option<$crate::error::Result<$type>> {
                let ($this, $request) = (self, $crate::context::RequestContext::of(context));
                let _ = ($this, $request);
                let value: $crate::error::Result<Option<$type>> = async {
                    $crate::access::Access::$rule.admit($request)?;
                    Ok($value)
                }
                .await;
                value.transpose()
            }
        ] $($rest)*);
    };
    (@next $head:tt $name:ident $this:ident $request:ident [$($done:tt)*]
        $(#[doc = $doc:literal])* $field:ident: $type:ty; $($rest:tt)*
    ) => {
        $crate::records::object!(@next $head $name $this $request [$($done)*
            $(#[doc = $doc])*
            async fn $field(&self) -> $type {
                $crate::records::GraphqlValue::to_graphql(&self.0.$field)
            }
        ] $($rest)*);
    };
    (@next $head:tt $name:ident $this:ident $request:ident [$($done:tt)*]
        $(#[doc = $doc:literal])* $field:ident
        $(($(#[doc = $about:literal] $argument:ident: $given:ty),+))?: $type:ty = $value:expr; $($rest:tt)*
    ) => {
        $crate::records::object!(@next $head $name $this $request [$($done)*
            $(#[doc = $doc])*
            async fn $field(
                &self,
                context: &async_graphql::Context<'_>,
                $($(#[graphql(desc = $about)] $argument: $given),+)?
            ) -> $crate::error::Result<$type> {
                let ($this, $request) = (self, $crate::context::RequestContext::of(context));
                let _ = ($this, $request);
                Ok($value)
            }
        ] $($rest)*);
    };
}
pub(crate) use object;

/// Declares GraphQL enums with the same values as enums of the library.
macro_rules! enums {
    ($($(#[$doc:meta])* $name:ident($own:ty) { $($(#[$value_doc:meta])* $value:ident,)+ })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq, Eq, async_graphql::Enum)]
        pub enum $name { $($(#[$value_doc])* $value),+ }

        impl $crate::records::GraphqlValue for $own {
            type As = $name;

            fn to_graphql(&self) -> $name {
                match self { $(Self::$value => $name::$value),+ }
            }

            fn from_graphql(given: $name) -> Self {
                match given { $($name::$value => Self::$value),+ }
            }
        }

        impl From<$name> for $own {
            fn from(given: $name) -> Self {
                $crate::records::GraphqlValue::from_graphql(given)
            }
        }
    )+};
}
pub(crate) use enums;
