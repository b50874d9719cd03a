//! Agents, subjects and genres: as a description names them, and their own details.

use async_graphql::{ID, InputObject, MaybeUndefined};
use stemma_cataloging::edit::input::{self, Clearable};

use super::id_texts;
use crate::circulation::place_of_region;
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::AgentKind;

/// An agent that the catalog has, or a name. Give `id` or `name`.
#[derive(InputObject)]
pub struct AgentInput {
    /// The agent's id.
    id: Option<ID>,
    /// A name, such as `Austen, Jane, 1775-1817`. It means the agent of that name, who is created if there is none.
    name: Option<String>,
    /// The kind of agent that `name` names. The default is `PERSON`, and for a publisher `ORGANIZATION`.
    kind: Option<AgentKind>,
}

impl From<AgentInput> for input::AgentInput {
    fn from(given: AgentInput) -> Self {
        Self { id: given.id.map(Into::into), name: given.name, kind: given.kind.map(Into::into) }
    }
}

/// An agent's part in a work or an edition.
#[derive(InputObject)]
pub struct ContributionInput {
    /// The contributor.
    agent: AgentInput,
    /// Relator codes or names, such as `trl` or `translator`. A thesis's supervisor is `dgs`. Other text is kept as it
    /// is. The default is author for the main entry, and contributor for the others.
    roles: Option<Vec<String>>,
    /// Whether the work is filed under this agent. By default, it is filed under its first contributor.
    primary: Option<bool>,
}

impl From<ContributionInput> for input::ContributionInput {
    fn from(given: ContributionInput) -> Self {
        Self { agent: given.agent.into(), roles: given.roles.unwrap_or_default(), primary: given.primary }
    }
}

/// A subject or genre that the catalog has, or a heading. Give `id` or `label`.
#[derive(InputObject)]
pub struct HeadingInput {
    /// The id of the subject or genre.
    id: Option<ID>,
    /// A heading, such as `Rivers -- Guam`. It means the one with that label, which is created if there is none.
    label: Option<String>,
}

impl From<HeadingInput> for input::HeadingInput {
    fn from(given: HeadingInput) -> Self {
        Self { id: given.id.map(Into::into), label: given.label }
    }
}

#[derive(InputObject)]
pub struct AgentDetailsInput {
    /// Who or what the agent is, in a few sentences.
    description: MaybeUndefined<String>,
    /// The organization that the agent belongs to.
    member_of_id: MaybeUndefined<ID>,
    /// Where the agent is: the id of a region or of a subject of the kind `PLACE`.
    region_id: MaybeUndefined<ID>,
}

impl AgentDetailsInput {
    pub async fn resolve(self, request: &RequestContext) -> Result<input::AgentDetailsInput> {
        Ok(input::AgentDetailsInput {
            description: self.description.into(),
            member_of_id: self.member_of_id.map_value(String::from).into(),
            region_id: place_id(request, self.region_id).await?,
        })
    }
}

#[derive(InputObject)]
pub struct SubjectDetailsInput {
    /// What the subject covers, or what happened in an event.
    description: MaybeUndefined<String>,
    /// When an event took place.
    date: MaybeUndefined<String>,
    /// The subjects just above this one. A loop is refused.
    broader_ids: Option<Vec<ID>>,
    /// Where an event took place: the id of a region or of a subject of the kind `PLACE`.
    region_id: MaybeUndefined<ID>,
}

impl SubjectDetailsInput {
    pub async fn resolve(self, request: &RequestContext) -> Result<input::SubjectDetailsInput> {
        Ok(input::SubjectDetailsInput {
            description: self.description.into(),
            date: self.date.into(),
            broader_ids: self.broader_ids.map(id_texts),
            region_id: place_id(request, self.region_id).await?,
        })
    }
}

/// Replaces the id of a region with that of its subject, because the catalog knows nothing of regions.
async fn place_id(request: &RequestContext, mut id: MaybeUndefined<ID>) -> Result<Clearable<String>> {
    place_of_region(request, &mut id).await?;
    Ok(id.map_value(String::from).into())
}
