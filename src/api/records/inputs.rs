//! Declaring inputs and mutations.

/// Runs an expression as one transaction by the caller, and commits it unless the expression fails.
macro_rules! at_desk {
    ($request:expr, |$tx:ident| $work:expr) => {
        Box::pin(async {
            let (circulation, caller) = (&$request.circulation, $request.caller()?);
            let mut write = circulation.database.write().await?;
            let mut $tx = circulation.join(&mut write, Some(&*caller)).await?;
            let done = $work;
            $tx.commit().await?;
            write.commit().await?;
            Ok::<_, $crate::error::ApiError>(done)
        })
        .await
    };
}
pub(crate) use at_desk;

/// The column that an input's field is for.
macro_rules! column {
    ($row:ident, $field:ident) => {
        $row.$field
    };
    ($row:ident, $field:ident, $column:ident) => {
        $row.$column
    };
}
pub(crate) use column;

/// Declares `NameCreateInput` and `NameUpdateInput`, each with a `fill` that copies it into a row.
///
/// What is `fixed` is given once. What is `required` or `usual` is never null, and `usual` has a default. What is
/// `optional` can be cleared with null. `fill` leaves the fields under `also`, `create` and `update` to its caller.
macro_rules! inputs {
    ($name:ident($row:ty) {
        $(fixed { $($(#[$fixed_doc:meta])* $fixed:ident $(as $fixed_column:ident)?: $fixed_type:ty,)+ })?
        $(required { $($(#[$needed_doc:meta])* $needed:ident $(as $needed_column:ident)?: $needed_type:ty,)+ })?
        $(usual { $($(#[$usual_doc:meta])* $usual:ident $(as $usual_column:ident)?: $usual_type:ty,)+ })?
        $(optional { $($(#[$spare_doc:meta])* $spare:ident $(as $spare_column:ident)?: $spare_type:ty,)+ })?
        $(also { $($also:tt)+ })?
        $(create { $($create:tt)+ })?
        $(update { $($update:tt)+ })?
    }) => { pastey::paste! {
        /// What to create.
        #[derive(async_graphql::InputObject)]
        pub struct [<$name CreateInput>] {
            $($($(#[$fixed_doc])* pub $fixed: $fixed_type,)+)?
            $($($(#[$needed_doc])* pub $needed: $needed_type,)+)?
            $($($(#[$usual_doc])* pub $usual: Option<$usual_type>,)+)?
            $($($(#[$spare_doc])* pub $spare: Option<$spare_type>,)+)?
            $($($also)+)?
            $($($create)+)?
        }

        /// What to change. A field that is left out stays as it is, and null clears one that can be empty.
        #[derive(async_graphql::InputObject)]
        pub struct [<$name UpdateInput>] {
            /// The one to change.
            pub [<$name:snake _id>]: async_graphql::ID,
            $($($(#[$needed_doc])* pub $needed: Option<$needed_type>,)+)?
            $($($(#[$usual_doc])* pub $usual: Option<$usual_type>,)+)?
            $($($(#[$spare_doc])* pub $spare: async_graphql::MaybeUndefined<$spare_type>,)+)?
            $($($also)+)?
            $($($update)+)?
        }

        impl [<$name CreateInput>] {
            pub fn fill(&self, row: &mut $row) {
                use $crate::records::{GraphqlValue, column};
                $($(column!(row, $fixed $(, $fixed_column)?) = GraphqlValue::from_graphql(Clone::clone(&self.$fixed));)+)?
                $($(column!(row, $needed $(, $needed_column)?) = GraphqlValue::from_graphql(Clone::clone(&self.$needed));)+)?
                $($(if let Some(given) = &self.$usual {
                    column!(row, $usual $(, $usual_column)?) = GraphqlValue::from_graphql(Clone::clone(given));
                })+)?
                $($(column!(row, $spare $(, $spare_column)?) = GraphqlValue::from_graphql(Clone::clone(&self.$spare));)+)?
            }
        }

        impl [<$name UpdateInput>] {
            pub fn fill(&self, row: &mut $row) {
                use $crate::records::{GraphqlValue, column};
                $($(if let Some(given) = &self.$needed {
                    column!(row, $needed $(, $needed_column)?) = GraphqlValue::from_graphql(Clone::clone(given));
                })+)?
                $($(if let Some(given) = &self.$usual {
                    column!(row, $usual $(, $usual_column)?) = GraphqlValue::from_graphql(Clone::clone(given));
                })+)?
                $($(if let Some(given) = self.$spare.as_opt_ref() {
                    column!(row, $spare $(, $spare_column)?) = GraphqlValue::from_graphql(given.cloned());
                })+)?
            }
        }
    }};
}
pub(crate) use inputs;

/// Declares `nameCreate`, `nameUpdate` and perhaps `nameDelete` for rows that have `keep` and `discard`, and whose
/// inputs come from [`inputs`]. Each entry names its id's input field, and the row that a new one starts as.
macro_rules! managed {
    ($root:ident { $($name:ident by $field:literal for $rule:ident from $blank:expr => {
        $(#[$create_doc:meta])* create,
        $(#[$update_doc:meta])* update,
        $($(#[$delete_doc:meta])+ delete,)?
    })+ }) => { pastey::paste! {
        #[derive(Default)]
        pub struct $root;

        #[async_graphql::Object]
        impl $root {$(
            $(#[$create_doc])*
            #[graphql(directive = $crate::access::access::apply($crate::access::Access::$rule))]
            async fn [<$name:snake _create>](
                &self,
                context: &async_graphql::Context<'_>,
                #[graphql(desc = "What to create.")] input: [<$name CreateInput>],
            ) -> $crate::error::Result<[<$name CreatePayload>]> {
                let request = $crate::context::RequestContext::of(context);
                $crate::mutation::Payload::of($crate::records::at_desk!(request, |tx| {
                    type Row = <$name as $crate::records::FromRow>::Row;
                    let mut row = Row { id: tx.new_id(<Row as stemma_db::query::Record>::KIND).await?, ..$blank };
                    input.fill(&mut row);
                    row.keep(&mut tx).await?;
                    $name(row)
                }))
            }

            $(#[$update_doc])*
            #[graphql(directive = $crate::access::access::apply($crate::access::Access::$rule))]
            async fn [<$name:snake _update>](
                &self,
                context: &async_graphql::Context<'_>,
                #[graphql(desc = "What to change.")] input: [<$name UpdateInput>],
            ) -> $crate::error::Result<[<$name UpdatePayload>]> {
                let request = $crate::context::RequestContext::of(context);
                let id = $crate::records::ParseId::parse_id(&input.[<$name:snake _id>]);
                $crate::mutation::Payload::of($crate::records::at_desk!(request, |tx| {
                    let mut row: <$name as $crate::records::FromRow>::Row = tx.find(id, $field).await?;
                    input.fill(&mut row);
                    row.keep(&mut tx).await?;
                    $name(row)
                }))
            }

            $(
                $(#[$delete_doc])+
                #[graphql(directive = $crate::access::access::apply($crate::access::Access::$rule))]
                async fn [<$name:snake _delete>](
                    &self,
                    context: &async_graphql::Context<'_>,
                    #[graphql(desc = "What to delete.")] input: [<$name DeleteInput>],
                ) -> $crate::error::Result<[<$name DeletePayload>]> {
                    let request = $crate::context::RequestContext::of(context);
                    let id = $crate::records::ParseId::parse_id(&input.[<$name:snake _id>]);
                    $crate::mutation::Payload::of($crate::records::at_desk!(request, |tx| {
                        let row: <$name as $crate::records::FromRow>::Row = tx.find(id, $field).await?;
                        row.discard(&mut tx).await?;
                        id.into()
                    }))
                }
            )?
        )+}

        $(
            $crate::mutation::payload! {
                /// What was created, or why it was refused.
                [<$name CreatePayload>] {
                    /// The new one.
                    [<$name:snake>]: $name,
                }
                /// What was changed, or why it was refused.
                [<$name UpdatePayload>] {
                    /// It as it now is.
                    [<$name:snake>]: $name,
                }
            }

            $(
                $(#[$delete_doc])+
                #[derive(async_graphql::InputObject)]
                pub struct [<$name DeleteInput>] {
                    /// The one to delete.
                    [<$name:snake _id>]: async_graphql::ID,
                }

                $crate::mutation::payload! {
                    /// What was deleted, or why it was refused.
                    [<$name DeletePayload>] {
                        /// The id that it had.
                        deleted_id: async_graphql::ID,
                    }
                }
            )?
        )+
    }};
}
pub(crate) use managed;
