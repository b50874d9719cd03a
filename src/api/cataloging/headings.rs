//! Mutations that create, update, merge, split and delete agents and subjects.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;

use super::inputs::{AgentDetailsInput, SubjectDetailsInput, id_texts, merge, target};
use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::{Agent, AgentKind, Subject, SubjectKind};

/// The agent to create.
#[derive(InputObject)]
pub struct AgentCreateInput {
    /// The name as a catalog files it: `Austen, Jane, 1775-1817`.
    name: String,
    /// The kind of agent.
    #[graphql(default_with = "Some(AgentKind::Person)")]
    kind: Option<AgentKind>,
    #[graphql(flatten)]
    details: AgentDetailsInput,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `agentCreate`.
#[derive(SimpleObject)]
pub struct AgentCreatePayload {
    /// The new agent.
    agent: Option<Agent>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The agent to update, and the fields to change.
#[derive(InputObject)]
pub struct AgentUpdateInput {
    /// The id of the agent to update.
    id: ID,
    /// The agent's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// The agent's new name. The old one stays as a variant.
    name: Option<String>,
    /// The kind of agent.
    kind: Option<AgentKind>,
    #[graphql(flatten)]
    details: AgentDetailsInput,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `agentUpdate`.
#[derive(SimpleObject)]
pub struct AgentUpdatePayload {
    /// The updated agent.
    agent: Option<Agent>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The agent to delete.
#[derive(InputObject)]
pub struct AgentDeleteInput {
    /// The id of the agent to delete.
    id: ID,
    /// The agent's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `agentDelete`.
#[derive(SimpleObject)]
pub struct AgentDeletePayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The agents to merge.
#[derive(InputObject)]
pub struct AgentMergeInput {
    /// The agents to merge away. Their ids will lead to the one that stays.
    ids: Vec<ID>,
    /// The agent that stays, and keeps its name.
    into_id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `agentMerge`.
#[derive(SimpleObject)]
pub struct AgentMergePayload {
    /// The agent that stays.
    agent: Option<Agent>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The agent to split, and the forms that leave it.
#[derive(InputObject)]
pub struct AgentSplitInput {
    /// The id of the agent to split.
    id: ID,
    /// The values of its `name` and `variantNames` that are someone else's.
    forms: Vec<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The agent to split, and the works that are a namesake's.
#[derive(InputObject)]
pub struct AgentSplitByWorksInput {
    /// The id of the agent to split.
    id: ID,
    /// The works in which the namesake takes the agent's place, as a contributor or a publisher.
    work_ids: Vec<ID>,
    /// The namesake's name, such as `Marsh, Lena, 1950-`. By default it is the same as the agent's.
    name: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `agentSplitByWorks`.
#[derive(SimpleObject)]
pub struct AgentSplitByWorksPayload {
    /// The namesake.
    agent: Option<Agent>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The result of `agentSplit`.
#[derive(SimpleObject)]
pub struct AgentSplitPayload {
    /// The new agent.
    agent: Option<Agent>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The subject to create.
#[derive(InputObject)]
pub struct SubjectCreateInput {
    /// The heading, such as `Rivers -- Guam`, which is then narrower than `Rivers`.
    label: String,
    /// The kind of subject. Use `EVENT` for an event, and `PLACE` for a region.
    #[graphql(default_with = "Some(SubjectKind::Topic)")]
    kind: Option<SubjectKind>,
    #[graphql(flatten)]
    details: SubjectDetailsInput,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `subjectCreate`.
#[derive(SimpleObject)]
pub struct SubjectCreatePayload {
    /// The new subject.
    subject: Option<Subject>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The subject to update, and the fields to change.
#[derive(InputObject)]
pub struct SubjectUpdateInput {
    /// The id of the subject to update.
    id: ID,
    /// The subject's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// The subject's new label. The old one stays as a variant.
    label: Option<String>,
    /// What the first part of the heading names.
    kind: Option<SubjectKind>,
    #[graphql(flatten)]
    details: SubjectDetailsInput,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `subjectUpdate`.
#[derive(SimpleObject)]
pub struct SubjectUpdatePayload {
    /// The updated subject.
    subject: Option<Subject>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The subject to delete.
#[derive(InputObject)]
pub struct SubjectDeleteInput {
    /// The id of the subject to delete.
    id: ID,
    /// The subject's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `subjectDelete`.
#[derive(SimpleObject)]
pub struct SubjectDeletePayload {
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The subjects to merge.
#[derive(InputObject)]
pub struct SubjectMergeInput {
    /// The subjects to merge away. Their ids will lead to the one that stays.
    ids: Vec<ID>,
    /// The subject that stays, and keeps its label.
    into_id: ID,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `subjectMerge`.
#[derive(SimpleObject)]
pub struct SubjectMergePayload {
    /// The subject that stays.
    subject: Option<Subject>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The subject to split, and the forms that leave it.
#[derive(InputObject)]
pub struct SubjectSplitInput {
    /// The id of the subject to split.
    id: ID,
    /// The values of its `label` and `variantLabels` that name something else.
    forms: Vec<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `subjectSplit`.
#[derive(SimpleObject)]
pub struct SubjectSplitPayload {
    /// The new subject.
    subject: Option<Subject>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct HeadingMutation;

#[Object]
impl HeadingMutation {
    /// Creates a person, publisher or other body. A name that another agent has is refused as `CONFLICT`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The agent to create.")] input: AgentCreateInput,
    ) -> Result<AgentCreatePayload> {
        let request = RequestContext::of(ctx);
        let details = input.details.resolve(request).await?;
        let command = Command::CreateAgent { name: input.name, kind: input.kind.map(Into::into), details };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AgentCreatePayload { agent: outcome.entity(request).await?, outcome })
    }

    /// Changes the given fields of an agent.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The agent to update, and the fields to change.")] input: AgentUpdateInput,
    ) -> Result<AgentUpdatePayload> {
        let request = RequestContext::of(ctx);
        let details = input.details.resolve(request).await?;
        let command = Command::UpdateAgent {
            target: target(input.id, input.version),
            name: input.name,
            kind: input.kind.map(Into::into),
            details,
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AgentUpdatePayload { agent: outcome.entity(request).await?, outcome })
    }

    /// Deletes an agent. Its roles and editions stay, with the agent unknown, and so do its members.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The agent to delete.")] input: AgentDeleteInput,
    ) -> Result<AgentDeletePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::DeleteAgent(target(input.id, input.version));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AgentDeletePayload { outcome })
    }

    /// Merges agents that are the same.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_merge(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The agents to merge.")] input: AgentMergeInput,
    ) -> Result<AgentMergePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::MergeAgents(merge(input.ids, input.into_id));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AgentMergePayload { agent: outcome.entity(request).await?, outcome })
    }

    /// Moves some forms of an agent's name to a new agent. The records that use those forms go with them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_split(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The agent to split, and the forms that leave it.")] input: AgentSplitInput,
    ) -> Result<AgentSplitPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::SplitAgent { id: input.id.into(), forms: input.forms };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AgentSplitPayload { agent: outcome.entity(request).await?, outcome })
    }

    /// Gives some of an agent's works to a new agent, where the records call two people by the very same name.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn agent_split_by_works(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The agent to split, and the works that leave it.")] input: AgentSplitByWorksInput,
    ) -> Result<AgentSplitByWorksPayload> {
        let request = RequestContext::of(ctx);
        let command =
            Command::SplitNamesake { id: input.id.into(), work_ids: id_texts(input.work_ids), name: input.name };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AgentSplitByWorksPayload { agent: outcome.entity(request).await?, outcome })
    }

    /// Creates a subject, an event or a region. A label that another subject has is refused as `CONFLICT`.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subject to create.")] input: SubjectCreateInput,
    ) -> Result<SubjectCreatePayload> {
        let request = RequestContext::of(ctx);
        let details = input.details.resolve(request).await?;
        let command = Command::CreateSubject { label: input.label, kind: input.kind.map(Into::into), details };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(SubjectCreatePayload { subject: outcome.entity(request).await?, outcome })
    }

    /// Changes the given fields of a subject.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subject to update, and the fields to change.")] input: SubjectUpdateInput,
    ) -> Result<SubjectUpdatePayload> {
        let request = RequestContext::of(ctx);
        let details = input.details.resolve(request).await?;
        let command = Command::UpdateSubject {
            target: target(input.id, input.version),
            label: input.label,
            kind: input.kind.map(Into::into),
            details,
        };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(SubjectUpdatePayload { subject: outcome.entity(request).await?, outcome })
    }

    /// Deletes a subject or event. Its works stay, and so do narrower subjects, with one parent less.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subject to delete.")] input: SubjectDeleteInput,
    ) -> Result<SubjectDeletePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::DeleteSubject(target(input.id, input.version));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(SubjectDeletePayload { outcome })
    }

    /// Merges subjects that are the same.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_merge(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subjects to merge.")] input: SubjectMergeInput,
    ) -> Result<SubjectMergePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::MergeSubjects(merge(input.ids, input.into_id));
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(SubjectMergePayload { subject: outcome.entity(request).await?, outcome })
    }

    /// Moves some forms of a heading to a new subject. The records that use those forms go with them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn subject_split(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subject to split, and the forms that leave it.")] input: SubjectSplitInput,
    ) -> Result<SubjectSplitPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::SplitSubject { id: input.id.into(), forms: input.forms };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(SubjectSplitPayload { subject: outcome.entity(request).await?, outcome })
    }
}
