//! Mutations that say which editions are one work, and which works are one hub.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;

use super::inputs::{id_texts, merge, target};
use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Hub, Instance, Work};

/// The works to merge.
#[derive(InputObject)]
pub struct WorkMergeInput {
    /// The works to merge away. Their ids will lead to the one that stays.
    ids: Vec<ID>,
    /// The work that stays.
    into_id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `workMerge`.
#[derive(SimpleObject)]
pub struct WorkMergePayload {
    /// The work that stays.
    work: Option<Work>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The editions to split from their work.
#[derive(InputObject)]
pub struct WorkSplitInput {
    /// The editions for the new work. They must all belong to one work.
    instance_ids: Vec<ID>,
    /// Whether the new work is a translation or recording of the old, and so shares a hub with it.
    same_hub: Option<bool>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `workSplit`.
#[derive(SimpleObject)]
pub struct WorkSplitPayload {
    /// The new work.
    work: Option<Work>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The work to move, and where to.
#[derive(InputObject)]
pub struct WorkMoveInput {
    /// The work to move.
    work_id: ID,
    /// A hub, or a work to share a hub with. If it is left out, the work leaves its hub.
    to_id: Option<ID>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `workMove`.
#[derive(SimpleObject)]
pub struct WorkMovePayload {
    /// The work that was moved.
    work: Option<Work>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The edition to move, and where to.
#[derive(InputObject)]
pub struct InstanceMoveInput {
    /// The edition to move.
    instance_id: ID,
    /// The work to move the edition to. If it is left out, the edition becomes a work of its own.
    to_work_id: Option<ID>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `instanceMove`.
#[derive(SimpleObject)]
pub struct InstanceMovePayload {
    /// The edition that was moved.
    instance: Option<Instance>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The editions to merge.
#[derive(InputObject)]
pub struct InstanceMergeInput {
    /// The editions to merge away. Their ids will lead to the one that stays.
    ids: Vec<ID>,
    /// The edition that stays.
    into_id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `instanceMerge`.
#[derive(SimpleObject)]
pub struct InstanceMergePayload {
    /// The edition that stays.
    instance: Option<Instance>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The duplicate to restore.
#[derive(InputObject)]
pub struct InstanceSplitInput {
    /// The edition that the duplicate was merged into.
    id: ID,
    /// The id that the duplicate had, from `SourceRecord.mergedFromId`.
    duplicate_id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `instanceSplit`.
#[derive(SimpleObject)]
pub struct InstanceSplitPayload {
    /// The restored duplicate, under its old id.
    instance: Option<Instance>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The hub to create.
#[derive(InputObject)]
pub struct HubCreateInput {
    /// The hub's title. The default is the first work's title.
    title: Option<String>,
    /// The works to put in the hub. They leave the hubs that they are in.
    work_ids: Option<Vec<ID>>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `hubCreate`.
#[derive(SimpleObject)]
pub struct HubCreatePayload {
    /// The new hub.
    hub: Option<Hub>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The hub to rename, and its new title.
#[derive(InputObject)]
pub struct HubUpdateInput {
    /// The id of the hub to rename.
    id: ID,
    /// The hub's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// The hub's new title.
    title: String,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `hubUpdate`.
#[derive(SimpleObject)]
pub struct HubUpdatePayload {
    /// The renamed hub.
    hub: Option<Hub>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The hub to delete.
#[derive(InputObject)]
pub struct HubDeleteInput {
    /// The id of the hub to delete.
    id: ID,
    /// The hub's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `hubDelete`.
#[derive(SimpleObject)]
pub struct HubDeletePayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The hubs to merge.
#[derive(InputObject)]
pub struct HubMergeInput {
    /// The hubs to merge away. Their ids will lead to the one that stays.
    ids: Vec<ID>,
    /// The hub that stays.
    into_id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `hubMerge`.
#[derive(SimpleObject)]
pub struct HubMergePayload {
    /// The hub that stays.
    hub: Option<Hub>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct LinkingMutation;

#[Object]
impl LinkingMutation {
    /// Merges works that are the same. Their editions, citations and relations go to the one that stays, and their hubs
    /// become one.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_merge(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The works to merge.")] input: WorkMergeInput,
    ) -> Result<WorkMergePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::MergeWorks(merge(input.ids, input.into_id));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(WorkMergePayload { work: outcome.entity(request).await?, outcome })
    }

    /// Moves some editions of a work to a new work.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_split(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The editions to split from their work.")] input: WorkSplitInput,
    ) -> Result<WorkSplitPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::SplitWork {
            instance_ids: id_texts(input.instance_ids),
            same_hub: input.same_hub.unwrap_or(false),
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(WorkSplitPayload { work: outcome.entity(request).await?, outcome })
    }

    /// Puts a work into a hub, or takes it out.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_move(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The work to move, and where to.")] input: WorkMoveInput,
    ) -> Result<WorkMovePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::MoveWork { work_id: input.work_id.into(), to_id: input.to_id.map(String::from) };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(WorkMovePayload { work: outcome.entity(request).await?, outcome })
    }

    /// Moves an edition to another work. If an imported work loses its last edition, its id leads to the other work.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_move(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The edition to move, and where to.")] input: InstanceMoveInput,
    ) -> Result<InstanceMovePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::MoveInstance {
            instance_id: input.instance_id.into(),
            to_work_id: input.to_work_id.map(String::from),
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(InstanceMovePayload { instance: outcome.entity(request).await?, outcome })
    }

    /// Merges duplicate editions. The one that stays gains their records, identifiers, subjects, notes and links.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_merge(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The editions to merge.")] input: InstanceMergeInput,
    ) -> Result<InstanceMergePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::MergeInstances(merge(input.ids, input.into_id));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(InstanceMergePayload { instance: outcome.entity(request).await?, outcome })
    }

    /// Restores a duplicate that was merged into an edition, as another edition of the same work.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_split(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The duplicate to restore.")] input: InstanceSplitInput,
    ) -> Result<InstanceSplitPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::SplitInstance { id: input.id.into(), duplicate_id: input.duplicate_id.into() };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(InstanceSplitPayload { instance: outcome.entity(request).await?, outcome })
    }

    /// Creates a hub. Giving it some works of another hub splits that hub.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hub to create.")] input: HubCreateInput,
    ) -> Result<HubCreatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::CreateHub { title: input.title, work_ids: id_texts(input.work_ids.unwrap_or_default()) };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(HubCreatePayload { hub: outcome.entity(request).await?, outcome })
    }

    /// Renames a hub.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hub to rename, and its new title.")] input: HubUpdateInput,
    ) -> Result<HubUpdatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::UpdateHub { target: target(input.id, input.version), title: input.title };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(HubUpdatePayload { hub: outcome.entity(request).await?, outcome })
    }

    /// Deletes a hub. Its works stay, each on its own.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hub to delete.")] input: HubDeleteInput,
    ) -> Result<HubDeletePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::DeleteHub(target(input.id, input.version));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(HubDeletePayload { outcome })
    }

    /// Merges hubs that are the same. Their works go to the one that stays.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_merge(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The hubs to merge.")] input: HubMergeInput,
    ) -> Result<HubMergePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::MergeHubs(merge(input.ids, input.into_id));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(HubMergePayload { hub: outcome.entity(request).await?, outcome })
    }
}
