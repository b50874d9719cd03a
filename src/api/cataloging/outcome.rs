//! Running a cataloger's mutation, and the shape that all their inputs and payloads share.

use async_graphql::Context;

use crate::api::fault::Result;
use crate::api::mutation::UserError;
use crate::api::visit::Visit;
use crate::catalog::changes::Effects;
use crate::catalog::edit::{self, Made};
use crate::db::Write;
use crate::model::id::Id;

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
    let visit = Visit::of(context);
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
        visit.preview(differences, at);
        return Ok(Outcome { entity, effects, ..Outcome::default() });
    }
    write.commit().await?;
    visit.catch_up().await;
    Ok(Outcome { entity, change, effects, ..Outcome::default() })
}

/// Runs a block as one change by the cataloger who is asking. The block gives the id that the payload shows.
macro_rules! run {
    ($context:expr, $input:expr, |$edit:ident| $block:expr) => {{
        let (author, mut write) = $crate::api::visit::Visit::of($context).begin_cataloging().await?;
        let is_dry_run = $input.dry_run == Some(true);
        let mut $edit = $crate::catalog::edit::Edit::new(&mut write);
        let decided: $crate::catalog::edit::Result<Option<$crate::model::id::Id>> = async { $block }.await;
        let made = match decided {
            Ok(id) => {
                let follower = $crate::api::visit::Visit::of($context).circulation.follower(None);
                $edit.finish(&author, &follower).await.map(|made| (id, made))
            }
            Err(refusal) => {
                drop($edit);
                Err(refusal)
            }
        };
        $crate::api::cataloging::outcome::conclude($context, write, made, is_dry_run).await.map(Into::into)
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

        pub struct $payload($crate::api::cataloging::outcome::Outcome);

        impl From<$crate::api::cataloging::outcome::Outcome> for $payload {
            fn from(outcome: $crate::api::cataloging::outcome::Outcome) -> Self {
                Self(outcome)
            }
        }

        /// What the mutation did, or why it was refused.
        #[async_graphql::Object]
        impl $payload {
            $(
                $(#[$doc])*
                async fn $entity(&self, context: &async_graphql::Context<'_>) -> $crate::api::fault::Result<Option<$kind>> {
                    $crate::api::visit::Visit::of(context).one(self.0.entity).await
                }
            )?

            $(
                $(#[$list_doc])*
                async fn $list(&self, context: &async_graphql::Context<'_>) -> $crate::api::fault::Result<Vec<$listed>> {
                    $crate::api::visit::Visit::of(context).many(&self.0.entities).await
                }
            )?

            /// The entry in the history. Null after a refusal or a dry run, and if all was already as asked.
            async fn change(
                &self,
                context: &async_graphql::Context<'_>,
            ) -> $crate::api::fault::Result<Option<$crate::api::cataloging::Change>> {
                $crate::api::cataloging::Change::load($crate::api::visit::Visit::of(context), self.0.change).await
            }

            /// What was created, updated, merged or deleted, or in a dry run would be.
            async fn effects(&self) -> $crate::api::cataloging::change::Effects<'_> {
                $crate::api::cataloging::change::Effects(&self.0.effects)
            }

            /// Why it was refused. Then nothing has changed.
            async fn errors(&self) -> &[$crate::api::mutation::UserError] {
                &self.0.errors
            }
        }
    };
}
pub(super) use {mutation_types, run};
