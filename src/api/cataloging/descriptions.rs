//! Entering, editing and deleting works and editions.
//!
//! In an update, a field that is left out stays as it is, and goes on following the records.

use async_graphql::{Context, ID, Object};

use super::inputs::{EditionFieldsInput, WorkFieldsInput, contributions, given, optional};
use super::outcome::{mutation_types, run};
use crate::access::{Access, access};
use crate::error::Result;
use crate::types::{Instance, Work};
use stemma_model::id::Kind;

mutation_types! {
    WorkCreateInput {
        #[graphql(flatten)]
        fields: WorkFieldsInput,
        /// The hub to put it in, if it is a translation or recording of what is there.
        hub_id: Option<ID>,
    } => WorkCreatePayload { /** The new work. */ work: Work }
}

mutation_types! {
    WorkUpdateInput {
        /// The work.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
        #[graphql(flatten)]
        fields: WorkFieldsInput,
    } => WorkUpdatePayload { /** The work as it now is. */ work: Work }
}

mutation_types! {
    WorkDeleteInput {
        /// The work.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
    } => WorkDeletePayload
}

mutation_types! {
    InstanceCreateInput {
        /// The work that it is an edition of.
        work_id: ID,
        /// Another edition of the work, to copy all but its identifiers and links from.
        based_on_id: Option<ID>,
        #[graphql(flatten)]
        fields: EditionFieldsInput,
    } => InstanceCreatePayload { /** The new edition. */ instance: Instance }
}

mutation_types! {
    InstanceUpdateInput {
        /// The edition.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
        #[graphql(flatten)]
        fields: EditionFieldsInput,
    } => InstanceUpdatePayload { /** The edition as it now is. */ instance: Instance }
}

mutation_types! {
    InstanceDeleteInput {
        /// The edition.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
    } => InstanceDeletePayload
}

#[derive(Default)]
pub struct DescriptionMutation;

#[Object]
impl DescriptionMutation {
    /// Enters a work. It needs only a title. Ask `likelyMatches` first, and add its editions with `instanceCreate`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_create(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: WorkCreateInput,
    ) -> Result<WorkCreatePayload> {
        run!(context, input, |edit| {
            let hub = input.hub_id.as_ref().map(|id| given(id, "hubId"));
            let id = edit.create_work(input.fields.patch()?.values, hub.as_ref()).await?;
            edit.set_candidate_number(id, optional(input.fields.candidate_number.value(), "candidateNumber")?);
            Ok(Some(id))
        })
    }

    /// Changes the fields that are given. Those outlast any import, and the others go on following the records.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_update(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: WorkUpdateInput,
    ) -> Result<WorkUpdatePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Work], input.version.as_deref()).await?;
            edit.update_work(id, input.fields.patch()?).await?;
            if let Some(number) = input.fields.candidate_number.as_opt_ref() {
                edit.set_candidate_number(id, optional(number, "candidateNumber")?);
            }
            Ok(Some(id))
        })
    }

    /// Deletes a work with its editions and its own bibliography. References to it stay, as text.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_delete(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: WorkDeleteInput,
    ) -> Result<WorkDeletePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Work], input.version.as_deref()).await?;
            edit.delete_work(id).await.map(|()| None)
        })
    }

    /// Adds an edition to a work. Give only what differs: its title and format default to the work's.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_create(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: InstanceCreateInput,
    ) -> Result<InstanceCreatePayload> {
        run!(context, input, |edit| {
            let work = edit.target(&given(&input.work_id, "workId"), &[Kind::Work], None).await?;
            let model = input.based_on_id.as_ref().map(|id| given(id, "basedOnId"));
            let added = contributions(input.fields.contributions.as_deref().unwrap_or_default(), false)?;
            edit.create_instance(work, model.as_ref(), input.fields.patch()?, added).await.map(Some)
        })
    }

    /// Changes the fields that are given. Those outlast any import, and the others go on following the record.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_update(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: InstanceUpdateInput,
    ) -> Result<InstanceUpdatePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Instance], input.version.as_deref()).await?;
            let named = input.fields.contributions.as_deref().map(|it| contributions(it, true)).transpose()?;
            edit.update_instance(id, input.fields.patch()?, named).await.map(|()| Some(id))
        })
    }

    /// Deletes an edition, and no import brings it back. Its work and the references to it stay.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_delete(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: InstanceDeleteInput,
    ) -> Result<InstanceDeletePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Instance], input.version.as_deref()).await?;
            edit.delete_instance(id).await.map(|()| None)
        })
    }
}
