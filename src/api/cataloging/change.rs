//! The catalog's history, and undo.

use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};

use super::inputs::given;
use super::outcome::{mutation_types, run};
use crate::access::{Access, access, check};
use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::Result;
use crate::listed::Listed;
use crate::loaders::Found;
use crate::types::Work;
use stemma_cataloging::changes;
use stemma_model::id::Id;
use stemma_search::Window;

#[derive(Clone)]
pub struct Change(Id, Arc<changes::Change>);

impl Change {
    pub async fn load(request: &RequestContext, id: Option<Id>) -> Result<Option<Self>> {
        Ok(Self::load_many(request, id.as_slice()).await?.pop())
    }

    /// The latest first. With no entity, those of the whole catalog.
    pub async fn history(request: &RequestContext, entity: Option<Id>, paging: Paging) -> Result<Listed<Self>> {
        let ids = request.loaders.changes_about.load_one(entity).await?.unwrap_or_default();
        let (span, cursors) = paging.span(&ids, Id::parse)?;
        let (total, has_more) = (ids.len(), span.end < ids.len());
        Ok(Listed::new(
            Window { items: Self::load_many(request, &ids[span]).await?, cursors, total, has_more },
            &paging,
        ))
    }

    /// For anyone but a cataloger there are none, by whatever route they ask.
    async fn load_many(request: &RequestContext, ids: &[Id]) -> Result<Vec<Self>> {
        if Access::Cataloger.admit(request).is_err() {
            return Ok(Vec::new());
        }
        request.spend(ids.len())?;
        Ok(ids
            .iter()
            .zip(request.loaders.changes.load(ids).await?)
            .filter_map(|(id, change)| Some(Self(*id, change?)))
            .collect())
    }
}

/// One entry of the catalog's history. Only catalogers can read it.
#[Object]
impl Change {
    /// What `changeUndo` takes.
    pub async fn id(&self) -> ID {
        self.0.into()
    }

    /// When it was made.
    async fn at(&self) -> DateTime<Utc> {
        self.1.at
    }

    /// What was done, in one line.
    async fn summary(&self) -> &str {
        &self.1.summary
    }

    /// The username of who made it.
    async fn author(&self) -> &str {
        &self.1.author
    }

    /// What it created, updated, merged or deleted.
    async fn effects(&self) -> Effects<'_> {
        Effects(&self.1.outcome)
    }

    /// Set if it is an undo.
    async fn undoes(&self, context: &Context<'_>) -> Result<Option<Change>> {
        Self::load(RequestContext::of(context), self.1.undoes).await
    }

    /// Set while it stands undone.
    async fn undone_by(&self, context: &Context<'_>) -> Result<Option<Change>> {
        Self::load(RequestContext::of(context), self.1.undone_by).await
    }
}

pub struct Effects<'a>(pub &'a changes::Effects);

/// All that came of a change.
#[Object]
impl Effects<'_> {
    /// All that was created, merged or deleted, what the change names, and the first hundred others that were updated.
    async fn entities(&self, context: &Context<'_>) -> Result<Vec<Effect>> {
        RequestContext::of(context).spend(self.0.listed.len())?;
        Ok(self.0.listed.iter().map(Effect::from).collect())
    }

    /// How many more were updated.
    async fn more_updated(&self) -> usize {
        self.0.unlisted
    }
}

/// What a change did to one entity.
#[derive(SimpleObject)]
pub struct Effect {
    /// The entity's id. In a dry run, that of something new means nothing afterwards.
    entity_id: ID,
    /// Such as `work`, `edition` or `reference`.
    kind: String,
    /// Its title or name.
    label: String,
    /// What became of it.
    fate: Fate,
    /// For an update, what differs.
    fields: Vec<FieldChange>,
}

/// What became of an entity in a change.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "changes::Fate")]
pub enum Fate {
    /// It is new, or has come back.
    Created,
    /// Its description or its place changed.
    Updated,
    /// Its id now leads to another.
    Merged,
    /// It is gone.
    Deleted,
}

/// One part of a description, before and after.
#[derive(SimpleObject)]
pub struct FieldChange {
    /// Such as `titles` or `subjects`.
    name: String,
    /// As JSON, for display. Null if it was empty.
    before: Option<String>,
    /// As JSON, for display. Null if it is now empty.
    after: Option<String>,
}

impl From<&changes::Effect> for Effect {
    fn from(effect: &changes::Effect) -> Self {
        let shown = |value: &serde_json::Value| (!value.is_null()).then(|| value.to_string());
        let field = |it: &changes::FieldChange| FieldChange {
            name: it.name.clone(),
            before: shown(&it.before),
            after: shown(&it.after),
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
    /// Give this to an update, which is then refused as `CONFLICT` if someone else has changed it meanwhile.
    async fn version(&self) -> String {
        self.0.1.version()
    }

    /// Catalogers' changes to it, the latest first. Only catalogers can read it.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn history(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Option<Result<Listed<Change>>> {
        // Each type that has this field has the same rule.
        Some(
            async {
                check::<Work>(context)?;
                Change::history(RequestContext::of(context), Some(self.0.0), Paging::new(first, after)?).await
            }
            .await,
        )
    }
}

mutation_types! {
    ChangeUndoInput {
        /// The change to take back.
        change_id: ID,
    } => ChangeUndoPayload
}

#[derive(Default)]
pub struct ChangeMutation;

#[Object]
impl ChangeMutation {
    /// Takes a change back, and the old ids return. If a later change stands in the way, the refusal names it.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn change_undo(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: ChangeUndoInput,
    ) -> Result<ChangeUndoPayload> {
        run!(context, input, |edit| edit.undo(&given(&input.change_id, "changeId")).await.map(|()| None))
    }
}
