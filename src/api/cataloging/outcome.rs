//! Running a cataloger's mutation, and the shape that all their inputs and payloads share.

use async_graphql::Context;

use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::UserError;
use stemma_cataloging::changes::Effects;
use stemma_cataloging::edit::{self, Made};
use stemma_db::Write;
use stemma_model::id::Id;

#[derive(Default)]
pub struct Outcome {
    pub entity: Option<Id>,
    /// For a mutation that makes several.
    pub entities: Vec<Id>,
    pub change: Option<Id>,
    pub effects: Effects,
    pub errors: Vec<UserError>,
}

/// Commits a change, unless it was refused or only tried.
pub async fn conclude(
    context: &Context<'_>,
    write: Write,
    made: edit::Result<(Option<Id>, Made)>,
    is_dry_run: bool,
) -> Result<Outcome> {
    let request = RequestContext::of(context);
    let (entity, Made { change, effects, differences }) = match made {
        Ok(made) => made,
        Err(edit::Error::Database(cause)) => return Err(cause.into()),
        Err(edit::Error::Refused(refusal)) => {
            return Ok(Outcome { errors: vec![refusal.into()], ..Outcome::default() });
        }
    };
    if is_dry_run || change.is_none() {
        let at = write.at();
        drop(write);
        request.preview(differences, at);
        return Ok(Outcome { entity, effects, ..Outcome::default() });
    }
    write.commit().await?;
    request.catch_up().await;
    Ok(Outcome { entity, change, effects, ..Outcome::default() })
}

/// Runs a block as one change by the cataloger who is asking. The block gives the id that the payload shows.
macro_rules! run {
    ($context:expr, $input:expr, |$edit:ident| $block:expr) => {{
        let (author, mut write) = $crate::context::RequestContext::of($context).begin_cataloging().await?;
        let is_dry_run = $input.dry_run == Some(true);
        let mut $edit = stemma_cataloging::edit::Edit::new(&mut write);
        let decided: stemma_cataloging::edit::Result<Option<stemma_model::id::Id>> = async { $block }.await;
        let made = match decided {
            Ok(id) => {
                let follower = $crate::context::RequestContext::of($context).circulation.follower(None);
                $edit.finish(&author, &follower).await.map(|made| (id, made))
            }
            Err(refusal) => {
                drop($edit);
                Err(refusal)
            }
        };
        $crate::cataloging::outcome::conclude($context, write, made, is_dry_run).await.map(Into::into)
    }};
}

/// Declares a mutation's input, which also gets `dryRun`, and its payload.
macro_rules! mutation_types {
    ($input:ident { $($fields:tt)* } => $payload:ident $({ $(#[$doc:meta])* $entity:ident: $kind:ty })? $([ $(#[$list_doc:meta])* $list:ident: $listed:ty ])?) => {
        /// What the mutation is asked to do.
        #[derive(async_graphql::InputObject)]
        pub struct $input {
            $($fields)*
            /// Only try it: nothing is stored, and `effects` says what would happen.
            dry_run: Option<bool>,
        }

        pub struct $payload($crate::cataloging::outcome::Outcome);

        impl From<$crate::cataloging::outcome::Outcome> for $payload {
            fn from(outcome: $crate::cataloging::outcome::Outcome) -> Self {
                Self(outcome)
            }
        }

        /// What the mutation did, or why it was refused.
        #[async_graphql::Object]
        impl $payload {
            $(
                $(#[$doc])*
                async fn $entity(&self, context: &async_graphql::Context<'_>) -> $crate::error::Result<Option<$kind>> {
                    $crate::context::RequestContext::of(context).one(self.0.entity).await
                }
            )?

            $(
                $(#[$list_doc])*
                async fn $list(&self, context: &async_graphql::Context<'_>) -> $crate::error::Result<Vec<$listed>> {
                    $crate::context::RequestContext::of(context).many(&self.0.entities).await
                }
            )?

            /// The entry in the history. Null after a refusal or a dry run, and if all was already as asked.
            async fn change(
                &self,
                context: &async_graphql::Context<'_>,
            ) -> $crate::error::Result<Option<$crate::cataloging::Change>> {
                $crate::cataloging::Change::load($crate::context::RequestContext::of(context), self.0.change).await
            }

            /// What was created, updated, merged or deleted, or in a dry run would be.
            async fn effects(&self) -> $crate::cataloging::change::Effects<'_> {
                $crate::cataloging::change::Effects(&self.0.effects)
            }

            /// Why it was refused. Then nothing has changed.
            async fn errors(&self) -> &[$crate::mutation::UserError] {
                &self.0.errors
            }
        }
    };
}
pub(super) use {mutation_types, run};
