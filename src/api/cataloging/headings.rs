//! Entering, editing, merging, splitting and deleting agents, subjects and events.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object};

use super::inputs::{Filling, agent_heading, all_given, date, given, optional, subdivided_heading};
use super::outcome::{mutation_types, run};
use crate::access::{Access, access};
use crate::circulation::place_of_region;
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Agent, AgentKind, Subject, SubjectKind};
use stemma_cataloging::edit::{self, Name, Patch};
use stemma_model::entity::Details;
use stemma_model::heading::HeadingKind;
use stemma_model::id::Kind;

#[derive(InputObject)]
pub struct AgentDetailsInput {
    /// Who or what it is, in a few sentences.
    description: MaybeUndefined<String>,
    /// The organization that it belongs to.
    member_of_id: MaybeUndefined<ID>,
    /// The place that it lies in: the id of a region or of a subject of the kind `PLACE`.
    region_id: MaybeUndefined<ID>,
}

#[derive(InputObject)]
pub struct SubjectDetailsInput {
    /// What it covers, or what happened.
    description: MaybeUndefined<String>,
    /// When an event took place.
    date: MaybeUndefined<String>,
    /// The subjects just above it. A loop is refused.
    broader_ids: Option<Vec<ID>>,
    /// The place that an event lies in: the id of a region or of a subject of the kind `PLACE`.
    region_id: MaybeUndefined<ID>,
}

fn common_details(
    description: &MaybeUndefined<String>,
    region: &MaybeUndefined<ID>,
) -> edit::Result<Filling<Details<Name>>> {
    let mut fill = Filling(Patch::<Details<Name>>::default());
    fill.clearable("description", description, |details, it| {
        optional(it, "description").map(|it| details.description = it)
    })?;
    fill.clearable("region", region, |details, id| {
        Ok(existing(id, "regionId", Kind::Subject)).map(|it| details.region = it)
    })?;
    Ok(fill)
}

fn existing(id: Option<&ID>, field: &'static str, kind: Kind) -> Option<Name> {
    id.map(|id| Name::Existing(given(id, field), kind))
}

impl AgentDetailsInput {
    fn patch(&self) -> edit::Result<Patch<Details<Name>>> {
        let mut fill = common_details(&self.description, &self.region_id)?;
        fill.clearable("member_of", &self.member_of_id, |details, id| {
            Ok(existing(id, "memberOfId", Kind::Agent)).map(|it| details.member_of = it)
        })?;
        Ok(fill.0)
    }
}

impl SubjectDetailsInput {
    fn patch(&self) -> edit::Result<Patch<Details<Name>>> {
        let mut fill = common_details(&self.description, &self.region_id)?;
        fill.clearable("date", &self.date, |details, it| date(it, "date").map(|it| details.date = it))?;
        fill.given("broader", self.broader_ids.as_ref(), |details, ids| {
            details.broader = ids.iter().filter_map(|id| existing(Some(id), "broaderIds", Kind::Subject)).collect();
            Ok(())
        })?;
        Ok(fill.0)
    }
}

mutation_types! {
    AgentCreateInput {
        /// As a catalog files it: `Austen, Jane, 1775-1817`.
        name: String,
        /// The default is `PERSON`.
        kind: Option<AgentKind>,
        #[graphql(flatten)]
        details: AgentDetailsInput,
    } => AgentCreatePayload { /** The new agent. */ agent: Agent }
}

mutation_types! {
    AgentUpdateInput {
        /// The agent.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
        /// Its new name. The old one stays as a variant.
        name: Option<String>,
        /// What sort of agent it is.
        kind: Option<AgentKind>,
        #[graphql(flatten)]
        details: AgentDetailsInput,
    } => AgentUpdatePayload { /** The agent as it now is. */ agent: Agent }
}

mutation_types! {
    AgentDeleteInput {
        /// The agent.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
    } => AgentDeletePayload
}

mutation_types! {
    AgentMergeInput {
        /// The agents that go. Their ids will lead to the one that stays.
        ids: Vec<ID>,
        /// The agent that stays, and keeps its name.
        into_id: ID,
    } => AgentMergePayload { /** The agent that stays. */ agent: Agent }
}

mutation_types! {
    AgentSplitInput {
        /// The agent.
        id: ID,
        /// Those of its `name` and `variantNames` that are someone else's.
        forms: Vec<String>,
    } => AgentSplitPayload { /** The new agent. */ agent: Agent }
}

mutation_types! {
    SubjectCreateInput {
        /// Such as `Rivers -- Guam`, which is then narrower than `Rivers`.
        label: String,
        /// The default is `TOPIC`. An event is a subject of the kind `EVENT`, and a region one of the kind `PLACE`.
        kind: Option<SubjectKind>,
        #[graphql(flatten)]
        details: SubjectDetailsInput,
    } => SubjectCreatePayload { /** The new subject. */ subject: Subject }
}

mutation_types! {
    SubjectUpdateInput {
        /// The subject.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
        /// Its new label. The old one stays as a variant.
        label: Option<String>,
        /// What its first part names.
        kind: Option<SubjectKind>,
        #[graphql(flatten)]
        details: SubjectDetailsInput,
    } => SubjectUpdatePayload { /** The subject as it now is. */ subject: Subject }
}

mutation_types! {
    SubjectDeleteInput {
        /// The subject.
        id: ID,
        /// Its `version` when it was read. If it has changed since, the answer is `CONFLICT`.
        version: Option<String>,
    } => SubjectDeletePayload
}

mutation_types! {
    SubjectMergeInput {
        /// The subjects that go. Their ids will lead to the one that stays.
        ids: Vec<ID>,
        /// The subject that stays, and keeps its label.
        into_id: ID,
    } => SubjectMergePayload { /** The subject that stays. */ subject: Subject }
}

mutation_types! {
    SubjectSplitInput {
        /// The subject.
        id: ID,
        /// Those of its `label` and `variantLabels` that name something else.
        forms: Vec<String>,
    } => SubjectSplitPayload { /** The new subject. */ subject: Subject }
}

#[derive(Default)]
pub struct HeadingMutation;

#[Object]
impl HeadingMutation {
    /// Enters a person, publisher or other body. A name that another agent has is refused as `CONFLICT`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_create(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] mut input: AgentCreateInput,
    ) -> Result<AgentCreatePayload> {
        place_of_region(RequestContext::of(context), &mut input.details.region_id).await?;
        run!(context, input, |edit| {
            let form = agent_heading(&input.name, input.kind.unwrap_or(AgentKind::Person).into(), "name")?;
            edit.create_named(form, input.details.patch()?).await.map(Some)
        })
    }

    /// Changes the fields that are given.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_update(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] mut input: AgentUpdateInput,
    ) -> Result<AgentUpdatePayload> {
        place_of_region(RequestContext::of(context), &mut input.details.region_id).await?;
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Agent], input.version.as_deref()).await?;
            let old = edit.heading(id)?;
            let form = match (old.kind, input.name.is_some() || input.kind.is_some()) {
                (HeadingKind::Agent(kind), true) => Some(agent_heading(
                    input.name.as_ref().unwrap_or(&old.label),
                    input.kind.map_or(kind, Into::into),
                    "name",
                )?),
                _ => None,
            };
            edit.update_named(id, form, input.details.patch()?).await.map(|()| Some(id))
        })
    }

    /// Deletes an agent. Its roles and editions stay, with the agent unknown, and so do its members.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_delete(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: AgentDeleteInput,
    ) -> Result<AgentDeletePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Agent], input.version.as_deref()).await?;
            edit.delete_named(id).map(|()| None)
        })
    }

    /// Says that agents are the same.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_merge(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: AgentMergeInput,
    ) -> Result<AgentMergePayload> {
        let (ids, into) = (all_given(&input.ids, "ids"), given(&input.into_id, "intoId"));
        run!(context, input, |edit| edit.merge_named(Kind::Agent, &ids, &into).await.map(Some))
    }

    /// Says that some forms of a name are another agent. The records that use them go with them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_split(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: AgentSplitInput,
    ) -> Result<AgentSplitPayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Agent], None).await?;
            edit.split_named(id, &input.forms).await.map(Some)
        })
    }

    /// Enters a subject, an event or a region. A label that another subject has is refused as `CONFLICT`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_create(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] mut input: SubjectCreateInput,
    ) -> Result<SubjectCreatePayload> {
        place_of_region(RequestContext::of(context), &mut input.details.region_id).await?;
        run!(context, input, |edit| {
            let kind = HeadingKind::Subject(input.kind.unwrap_or(SubjectKind::Topic).into());
            edit.create_named(subdivided_heading(&input.label, kind, "label")?, input.details.patch()?).await.map(Some)
        })
    }

    /// Changes the fields that are given.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_update(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] mut input: SubjectUpdateInput,
    ) -> Result<SubjectUpdatePayload> {
        place_of_region(RequestContext::of(context), &mut input.details.region_id).await?;
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Subject], input.version.as_deref()).await?;
            let old = edit.heading(id)?;
            let kind = input.kind.map_or(old.kind, |kind| HeadingKind::Subject(kind.into()));
            let label = input.label.clone().or(input.kind.map(|_| old.full_label()));
            let form = label.map(|label| subdivided_heading(&label, kind, "label")).transpose()?;
            edit.update_named(id, form, input.details.patch()?).await.map(|()| Some(id))
        })
    }

    /// Deletes a subject or event. Its works stay, and so do narrower subjects, with one parent less.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_delete(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: SubjectDeleteInput,
    ) -> Result<SubjectDeletePayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Subject], input.version.as_deref()).await?;
            edit.delete_named(id).map(|()| None)
        })
    }

    /// Says that subjects are the same.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_merge(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: SubjectMergeInput,
    ) -> Result<SubjectMergePayload> {
        let (ids, into) = (all_given(&input.ids, "ids"), given(&input.into_id, "intoId"));
        run!(context, input, |edit| edit.merge_named(Kind::Subject, &ids, &into).await.map(Some))
    }

    /// Says that some forms of a heading are another subject. The records that use them go with them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_split(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: SubjectSplitInput,
    ) -> Result<SubjectSplitPayload> {
        run!(context, input, |edit| {
            let id = edit.target(&given(&input.id, "id"), &[Kind::Subject], None).await?;
            edit.split_named(id, &input.forms).await.map(Some)
        })
    }
}
