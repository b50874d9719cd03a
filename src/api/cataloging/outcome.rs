//! Runs a cataloger's command, and gives the fields that all their payloads share.

use async_graphql::{Context, Object};
use stemma_cataloging::changes;
use stemma_cataloging::edit::{Command, Mode, Session};
use stemma_cataloging::store::Stored;
use stemma_model::id::Id;

use super::change::{Change, Effects};
use crate::context::{FromEntity, RequestContext};
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};

#[derive(Default)]
pub struct EditOutcome {
    /// The entities that the payload shows.
    pub entities: Vec<Id>,
    change: Option<Id>,
    effects: changes::Effects,
    errors: Vec<UserError>,
}

impl EditOutcome {
    /// Runs a command as the caller. Afterwards, the rest of the mutation reads the catalog as the command left it.
    pub async fn of(request: &RequestContext, command: Command, dry_run: Option<bool>) -> Result<Self> {
        let caller = request.caller()?;
        let session = Session {
            database: &request.circulation.database,
            author: &caller.account.profile.username,
            dependents: &request.circulation.follower(None),
            mode: if dry_run == Some(true) { Mode::DryRun } else { Mode::Commit },
        };
        let (outcome, errors) = split_refusals(session.execute(command).await)?;
        let Some(outcome) = outcome else { return Ok(Self { errors, ..Self::default() }) };

        if outcome.change.is_some() {
            request.catch_up().await;
        } else {
            // Nothing was stored, so the dataloader is told what the entities would have become.
            for difference in outcome.differences {
                let found = difference.after.map(|entity| (difference.id, Stored { entity, changed_at: outcome.at }));
                request.loaders.entities.prime(difference.id, found);
            }
        }
        Ok(Self { entities: outcome.value, change: outcome.change, effects: outcome.effects, errors })
    }

    /// Loads the one entity that the payload shows. There is none after a refusal.
    pub async fn entity<T: FromEntity>(&self, request: &RequestContext) -> Result<Option<T>> {
        request.one(self.entities.first().copied()).await
    }
}

#[Object]
impl EditOutcome {
    /// The entry in the catalog's history. Null after a refusal or a dry run, and if nothing had to change.
    async fn change(&self, ctx: &Context<'_>) -> Result<Option<Change>> {
        Change::load(RequestContext::of(ctx), self.change).await
    }

    /// What was created, updated, merged or deleted, or in a dry run would be.
    async fn effects(&self) -> Effects<'_> {
        Effects(&self.effects)
    }

    /// Why the mutation was refused. It is empty on success.
    async fn errors(&self) -> &[UserError] {
        &self.errors
    }
}
