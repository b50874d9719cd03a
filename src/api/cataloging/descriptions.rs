//! Mutations that create, update and delete works and editions.
//!
//! In an update, a field that is left out stays as it is, and goes on following the imported records.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;

use super::inputs::{EditionFieldsInput, WorkFieldsInput, target};
use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Instance, Work};

/// The work to create.
#[derive(InputObject)]
pub struct WorkCreateInput {
    #[graphql(flatten)]
    fields: WorkFieldsInput,
    /// The hub to put the work in, if it is a translation or recording of a work that is there.
    hub_id: Option<ID>,
    /// A work that this one is a translation or recording of. The two are put in one hub.
    version_of_id: Option<ID>,
    /// The work's first edition. Both are created, or neither.
    edition: Option<EditionFieldsInput>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `workCreate`.
#[derive(SimpleObject)]
pub struct WorkCreatePayload {
    /// The new work.
    work: Option<Work>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The work to update, and the fields to change.
#[derive(InputObject)]
pub struct WorkUpdateInput {
    /// The id of the work to update.
    id: ID,
    /// The work's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    #[graphql(flatten)]
    fields: WorkFieldsInput,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `workUpdate`.
#[derive(SimpleObject)]
pub struct WorkUpdatePayload {
    /// The updated work.
    work: Option<Work>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The work to delete.
#[derive(InputObject)]
pub struct WorkDeleteInput {
    /// The id of the work to delete.
    id: ID,
    /// The work's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `workDelete`.
#[derive(SimpleObject)]
pub struct WorkDeletePayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The edition to create.
#[derive(InputObject)]
pub struct InstanceCreateInput {
    /// The work that it is an edition of.
    work_id: ID,
    /// Another edition of the work. All but its identifiers and links are copied.
    based_on_id: Option<ID>,
    #[graphql(flatten)]
    fields: EditionFieldsInput,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `instanceCreate`.
#[derive(SimpleObject)]
pub struct InstanceCreatePayload {
    /// The new edition.
    instance: Option<Instance>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The edition to update, and the fields to change.
#[derive(InputObject)]
pub struct InstanceUpdateInput {
    /// The id of the edition to update.
    id: ID,
    /// The edition's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    #[graphql(flatten)]
    fields: EditionFieldsInput,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `instanceUpdate`.
#[derive(SimpleObject)]
pub struct InstanceUpdatePayload {
    /// The updated edition.
    instance: Option<Instance>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The edition to delete.
#[derive(InputObject)]
pub struct InstanceDeleteInput {
    /// The id of the edition to delete.
    id: ID,
    /// The edition's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `instanceDelete`.
#[derive(SimpleObject)]
pub struct InstanceDeletePayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct DescriptionMutation;

#[Object]
impl DescriptionMutation {
    /// Creates a work. It needs only a title. Ask `likelyMatches` first, and add more editions with `instanceCreate`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The work to create.")] input: WorkCreateInput,
    ) -> Result<WorkCreatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::EnterWork {
            work: input.fields.into(),
            hub_id: input.hub_id.map(String::from),
            edition: input.edition.map(Into::into),
            version_of_id: input.version_of_id.map(String::from),
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(WorkCreatePayload { work: outcome.entity(request).await?, outcome })
    }

    /// Changes the given fields of a work. They outlast any import, and the other fields go on following the records.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The work to update, and the fields to change.")] input: WorkUpdateInput,
    ) -> Result<WorkUpdatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::UpdateWork(target(input.id, input.version), input.fields.into());
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(WorkUpdatePayload { work: outcome.entity(request).await?, outcome })
    }

    /// Deletes a work with its editions and its own bibliography. References to it stay, as text.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The work to delete.")] input: WorkDeleteInput,
    ) -> Result<WorkDeletePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::DeleteWork(target(input.id, input.version));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(WorkDeletePayload { outcome })
    }

    /// Adds an edition to a work. Give only what differs: its title and format default to the work's.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The edition to create.")] input: InstanceCreateInput,
    ) -> Result<InstanceCreatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::CreateInstance {
            work_id: input.work_id.into(),
            based_on_id: input.based_on_id.map(String::from),
            edition: input.fields.into(),
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(InstanceCreatePayload { instance: outcome.entity(request).await?, outcome })
    }

    /// Changes the given fields of an edition. They outlast any import, and the other fields go on following the
    /// record.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The edition to update, and the fields to change.")] input: InstanceUpdateInput,
    ) -> Result<InstanceUpdatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::UpdateInstance(target(input.id, input.version), input.fields.into());
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(InstanceUpdatePayload { instance: outcome.entity(request).await?, outcome })
    }

    /// Deletes an edition, and no import brings it back. Its work and the references to it stay.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The edition to delete.")] input: InstanceDeleteInput,
    ) -> Result<InstanceDeletePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::DeleteInstance(target(input.id, input.version));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(InstanceDeletePayload { outcome })
    }
}
