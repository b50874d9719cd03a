//! Declaring mutations that are one of a kind.

/// Declares a part of the mutation root, and the input and the payload of each of its mutations.
///
/// The expression gives a `Result` with the payload's values, of which a refusal becomes `errors`. Values after a `;` are
/// each an `Option`. A mutation that lists no fields uses an input that is declared elsewhere.
macro_rules! actions {
    ($root:ident |$request:ident, $input:ident| {$(
        $(#[$doc:meta])* for $rule:ident $name:ident $({ $($fields:tt)+ })? => {
            $($(#[$value_doc:meta])* $value:ident: $type:ty,)+
            $(; $($(#[$maybe_doc:meta])* $maybe:ident: $maybe_type:ty,)+)?
        } = $work:expr;
    )+}) => { pastey::paste! {
        #[derive(Default)]
        pub struct $root;

        #[async_graphql::Object]
        impl $root {$(
            $(#[$doc])*
            #[graphql(directive = $crate::access::access::apply($crate::access::Access::$rule))]
            async fn [<$name:snake>](
                &self,
                context: &async_graphql::Context<'_>,
                #[graphql(name = "input", desc = "What to do.")] $input: [<$name Input>],
            ) -> $crate::error::Result<[<$name Payload>]> {
                let $request = $crate::context::RequestContext::of(context);
                let outcome: $crate::error::Result<_> = async { $work }.await;
                $crate::mutation::Payload::of(outcome)
            }
        )+}

        $(
            $(
                /// What the mutation is asked to do.
                #[derive(async_graphql::InputObject)]
                pub struct [<$name Input>] { $($fields)+ }
            )?

            $crate::mutation::payload! {
                /// What the mutation did, or why it was refused.
                [<$name Payload>] {
                    $($(#[$value_doc])* $value: $type,)+
                    $(; $($(#[$maybe_doc])* $maybe: $maybe_type,)+)?
                }
            }
        )+
    }};
}
pub(crate) use actions;
