//! Which editions are one work, and which works one hub.

use async_graphql::{Context, ID, Object};

use super::inputs::{all_given, given, plain_title};
use super::outcome::{mutation_types, run};
use crate::access::{Access, access};
use crate::error::Result;
use crate::types::{Hub, Instance, Work};
use stemma_model::id::Kind;

mutation_types! {
    WorkMergeInput {
        /// The works that go. Their ids will lead to the one that stays.
        ids: Vec<ID>,
        /// The work that stays.
        into_id: ID,
    } => WorkMergePayload { /** The work that stays. */ work: Work }
}

mutation_types! {
    WorkSplitInput {
        /// Some editions of one work.
        instance_ids: Vec<ID>,
        /// Whether the new work is a translation or recording of the old, and so shares a hub with it.
        same_hub: Option<bool>,
    } => WorkSplitPayload { /** The new work. */ work: Work }
}

mutation_types! {
    WorkMoveInput {
        /// The work.
        work_id: ID,
        /// A hub, or a work to share a hub with. With none, it is taken out of its hub.
        to_id: Option<ID>,
    } => WorkMovePayload { /** The work that was moved. */ work: Work }
}

mutation_types! {
    InstanceMoveInput {
        /// The edition.
        instance_id: ID,
        /// With none, the edition becomes a work of its own.
        to_work_id: Option<ID>,
    } => InstanceMovePayload { /** The edition that was moved. */ instance: Instance }
}

mutation_types! {
    InstanceMergeInput {
        /// The duplicates. Their ids will lead to the one that stays.
        ids: Vec<ID>,
        /// The edition that stays.
        into_id: ID,
    } => InstanceMergePayload { /** The edition that stays. */ instance: Instance }
}

mutation_types! {
    InstanceSplitInput {
        /// An edition that duplicates were merged into.
        id: ID,
        /// The id that the duplicate had, from `SourceRecord.mergedFromId`.
        duplicate_id: ID,
    } => InstanceSplitPayload { /** The duplicate, under its old id. */ instance: Instance }
}

mutation_types! {
    HubCreateInput {
        /// By default, the first work's.
        title: Option<String>,
        /// The works to put in it. They leave the hubs that they are in.
        work_ids: Option<Vec<ID>>,
    } => HubCreatePayload { /** The new hub. */ hub: Hub }
}

mutation_types! {
    HubUpdateInput {
        /// The hub.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
        /// Its new title.
        title: String,
    } => HubUpdatePayload { /** The hub as it now is. */ hub: Hub }
}

mutation_types! {
    HubDeleteInput {
        /// The hub.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
    } => HubDeletePayload
}

mutation_types! {
    HubMergeInput {
        /// The hubs that go. Their ids will lead to the one that stays.
        ids: Vec<ID>,
        /// The hub that stays.
        into_id: ID,
    } => HubMergePayload { /** The hub that stays. */ hub: Hub }
}

#[derive(Default)]
pub struct LinkingMutation;

#[Object]
impl LinkingMutation {
    /// Says that works are the same. Their editions, citations and relations go to the one that stays, and their hubs
    /// become one.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_merge(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: WorkMergeInput,
    ) -> Result<WorkMergePayload> {
        run!(context, input, |edit| edit
            .merge_works(&all_given(&input.ids, "ids"), &given(&input.into_id, "intoId"))
            .await
            .map(Some))
    }

    /// Says that some editions of a work are a different work.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_split(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: WorkSplitInput,
    ) -> Result<WorkSplitPayload> {
        let editions = all_given(&input.instance_ids, "instanceIds");
        run!(context, input, |edit| edit.split_work(&editions, input.same_hub == Some(true)).await.map(Some))
    }

    /// Puts a work into a hub, or takes it out.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_move(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: WorkMoveInput,
    ) -> Result<WorkMovePayload> {
        let to = input.to_id.as_ref().map(|id| given(id, "toId"));
        run!(context, input, |edit| edit.move_work(&given(&input.work_id, "workId"), to.as_ref()).await.map(Some))
    }

    /// Moves an edition to another work. An imported work that loses its last edition leads to where that went.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_move(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: InstanceMoveInput,
    ) -> Result<InstanceMovePayload> {
        let to = input.to_work_id.as_ref().map(|id| given(id, "toWorkId"));
        run!(context, input, |edit| edit
            .move_instance(&given(&input.instance_id, "instanceId"), to.as_ref())
            .await
            .map(Some))
    }

    /// Says that editions are duplicates. The one that stays gains their records, identifiers, subjects, notes and links.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_merge(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: InstanceMergeInput,
    ) -> Result<InstanceMergePayload> {
        run!(context, input, |edit| edit
            .merge_instances(&all_given(&input.ids, "ids"), &given(&input.into_id, "intoId"))
            .await
            .map(Some))
    }

    /// Makes a duplicate that was merged into an edition an edition of that work again.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_split(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: InstanceSplitInput,
    ) -> Result<InstanceSplitPayload> {
        run!(context, input, |edit| edit
            .split_instance(&given(&input.id, "id"), &given(&input.duplicate_id, "duplicateId"))
            .await
            .map(Some))
    }

    /// Makes a hub. With some works of another hub, it splits that one.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_create(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: HubCreateInput,
    ) -> Result<HubCreatePayload> {
        let works = all_given(input.work_ids.as_deref().unwrap_or_default(), "workIds");
        run!(context, input, |edit| edit
            .create_hub(input.title.as_deref().map(plain_title).transpose()?, &works)
            .await
            .map(Some))
    }

    /// Renames a hub.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_update(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: HubUpdateInput,
    ) -> Result<HubUpdatePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Hub], input.version.as_deref()).await?;
            edit.rename_hub(id, plain_title(&input.title)?).await.map(|()| Some(id))
        })
    }

    /// Deletes a hub. Its works stay, each on its own.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_delete(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: HubDeleteInput,
    ) -> Result<HubDeletePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Hub], input.version.as_deref()).await?;
            edit.delete_hub(id).await.map(|()| None)
        })
    }

    /// Says that hubs are the same. Their works go to the one that stays.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn hub_merge(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: HubMergeInput,
    ) -> Result<HubMergePayload> {
        run!(context, input, |edit| edit
            .merge_hubs(&all_given(&input.ids, "ids"), &given(&input.into_id, "intoId"))
            .await
            .map(Some))
    }
}
