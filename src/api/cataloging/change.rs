//! The catalog's history, and undo.

use std::sync::Arc;

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_cataloging::changes;
use stemma_cataloging::edit::Command;
use stemma_model::id::Id;
use stemma_search::Window;

use super::outcome::EditOutcome;
use crate::access::{Access, access, check};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::loaders::Found;
use crate::types::Work;

#[derive(Clone)]
pub struct Change {
    id: Id,
    stored: Arc<changes::Change>,
}

impl Change {
    pub async fn load(request: &RequestContext, id: Option<Id>) -> Result<Option<Self>> {
        Ok(Self::load_many(request, id.as_slice()).await?.pop())
    }

    /// Returns a page of the changes to an entity, or with `None` to the whole catalog. The latest come first.
    pub async fn history(request: &RequestContext, entity: Option<Id>, paging: Paging) -> Result<Connection<Self>> {
        let ids = request.loaders.changes_about.load_one(entity).await?.unwrap_or_default();
        let (range, cursors, has_more) = paging.locate(&ids, Id::parse)?;
        let items = Self::load_many(request, &ids[range]).await?;
        Ok(Connection::from_window(Window { items, cursors, total: ids.len(), has_more }, &paging))
    }

    /// Returns nothing unless the caller is a cataloger. Every route to a change comes through here.
    async fn load_many(request: &RequestContext, ids: &[Id]) -> Result<Vec<Self>> {
        if Access::Cataloger.admit(request).is_err() {
            return Ok(Vec::new());
        }
        request.spend(ids.len())?;
        let found = request.loaders.changes.load(ids).await?;
        Ok(ids.iter().zip(found).filter_map(|(&id, stored)| Some(Self { id, stored: stored? })).collect())
    }
}

/// One entry of the catalog's history. Only catalogers can read it.
#[Object]
impl Change {
    /// The change's id, which `changeUndo` takes.
    pub async fn id(&self) -> ID {
        self.id.into()
    }

    /// When the change was made.
    async fn at(&self) -> DateTime<Utc> {
        self.stored.at
    }

    /// What was done, in one line.
    async fn summary(&self) -> &str {
        &self.stored.summary
    }

    /// The username of the change's author.
    async fn author(&self) -> &str {
        &self.stored.author
    }

    /// What the change created, updated, merged or deleted.
    async fn effects(&self) -> Effects<'_> {
        Effects(&self.stored.outcome)
    }

    /// The change that this one undoes. Null if it is not an undo.
    async fn undoes(&self, ctx: &Context<'_>) -> Result<Option<Change>> {
        Self::load(RequestContext::of(ctx), self.stored.undoes).await
    }

    /// The change that undid this one. Null unless it is undone now.
    async fn undone_by(&self, ctx: &Context<'_>) -> Result<Option<Change>> {
        Self::load(RequestContext::of(ctx), self.stored.undone_by).await
    }
}

pub struct Effects<'a>(pub &'a changes::Effects);

/// Everything that a change did.
#[Object]
impl Effects<'_> {
    /// Every entity that was created, merged or deleted or that the change names, and the first hundred others that
    /// were updated.
    async fn entities(&self, ctx: &Context<'_>) -> Result<Vec<Effect>> {
        RequestContext::of(ctx).spend(self.0.listed.len())?;
        Ok(self.0.listed.iter().map(Effect::from).collect())
    }

    /// How many updated entities are left out of `entities`.
    async fn more_updated(&self) -> usize {
        self.0.unlisted
    }
}

/// What a change did to one entity.
#[derive(SimpleObject)]
pub struct Effect {
    /// The entity's id. The id that a dry run gives to a new entity means nothing afterwards.
    entity_id: ID,
    /// The kind of entity, such as `work`, `edition` or `reference`.
    kind: String,
    /// The entity's title or name.
    label: String,
    /// What became of the entity.
    fate: Fate,
    /// The fields that an update changed.
    fields: Vec<FieldChange>,
}

/// What became of an entity in a change.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "changes::Fate")]
pub enum Fate {
    /// The entity is new, or has come back.
    Created,
    /// The entity's description changed, or it moved to another work or hub.
    Updated,
    /// The entity's id now leads to another entity.
    Merged,
    /// The entity was deleted.
    Deleted,
}

/// One part of a description, before and after.
#[derive(SimpleObject)]
pub struct FieldChange {
    /// The field's name, such as `titles` or `subjects`.
    name: String,
    /// The old value as JSON, for display. Null if it was empty.
    before: Option<String>,
    /// The new value as JSON, for display. Null if it is now empty.
    after: Option<String>,
}

impl From<&changes::Effect> for Effect {
    fn from(effect: &changes::Effect) -> Self {
        let as_json = |value: &serde_json::Value| (!value.is_null()).then(|| value.to_string());
        let field = |field: &changes::FieldChange| FieldChange {
            name: field.name.clone(),
            before: as_json(&field.before),
            after: as_json(&field.after),
        };
        Self {
            entity_id: effect.entity.into(),
            kind: effect.entity.kind().noun().into(),
            label: effect.label.clone(),
            fate: effect.fate.into(),
            fields: effect.fields.iter().map(field).collect(),
        }
    }
}

/// The fields of every entity that catalogers edit.
pub struct Tracked(pub Found);

#[Object]
impl Tracked {
    /// A token for the entity's present state. An update that gives it is refused as `CONFLICT` if someone else has
    /// changed the entity since.
    async fn version(&self) -> String {
        let (_, stored) = &self.0;
        stored.version()
    }

    /// The changes that catalogers have made to the entity, the latest first. Only catalogers can read them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn history(&self, ctx: &Context<'_>) -> Option<Result<Connection<Change>>> {
        let history = async {
            // Every type that has this field states the same rule, so the rule on `Work` stands for all.
            check::<Work>(ctx)?;
            let (id, _) = self.0;
            Change::history(RequestContext::of(ctx), Some(id), Paging::of(ctx)?).await
        };
        Some(history.await)
    }
}

/// The change to undo.
#[derive(InputObject)]
pub struct ChangeUndoInput {
    /// The change's id.
    change_id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `changeUndo`.
#[derive(SimpleObject)]
pub struct ChangeUndoPayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct ChangeMutation;

#[Object]
impl ChangeMutation {
    /// Undoes a change, and the old ids return. If a later change prevents it, the refusal names that change.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn change_undo(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The change to undo.")] input: ChangeUndoInput,
    ) -> Result<ChangeUndoPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::Undo { change_id: input.change_id.into() };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(ChangeUndoPayload { outcome })
    }
}
