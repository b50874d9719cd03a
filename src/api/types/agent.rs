//! Agents.

use async_graphql::{Context, Enum, ID, MergedObject, Object};
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::heading::HeadingKind;
use stemma_model::id::Kind;
use stemma_search::List;

use super::node::Identity;
use super::values::Identifier;
use super::{Subject, Work};
use crate::cataloging::Tracked;
use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::discovery::{AgentDiscovery, AgentStudies};
use crate::error::Result;
use crate::loaders::Found;
use crate::outside::OutsideLinks;

/// A person, family, organization or meeting. Publishers are agents too.
#[derive(MergedObject)]
pub struct Agent(Identity, AgentFields, AgentDiscovery, AgentStudies, Tracked, OutsideLinks);

impl FromEntity for Agent {
    fn from_entity(found: Found) -> Option<Self> {
        let agent = Loaded::<Named>::of_kind(Kind::Agent, &found)?;
        let studies = AgentStudies(agent.id);
        let outside = OutsideLinks(agent.clone());
        Some(Self(
            Identity(found.clone()),
            AgentFields(agent.clone()),
            AgentDiscovery(agent),
            studies,
            Tracked(found),
            outside,
        ))
    }
}

impl Agent {
    /// The `Node` interface needs this, and a merged object does not inherit it.
    pub async fn id(&self, ctx: &Context<'_>) -> async_graphql::Result<ID> {
        self.0.id(ctx).await
    }
}

pub struct AgentFields(Loaded<Named>);

/// A kind of agent.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stemma_model::heading::AgentKind")]
pub enum AgentKind {
    /// One person.
    Person,
    /// A family or dynasty.
    Family,
    /// A company, society, institution or other body.
    Organization,
    /// A government, or one of its bodies.
    Jurisdiction,
    /// A conference or other named meeting.
    Meeting,
}

#[Object]
impl AgentFields {
    /// The name as a catalog files it: `Austen, Jane, 1775-1817`.
    async fn name(&self) -> String {
        self.0.label()
    }

    /// Other spellings and scripts of the name that records use.
    async fn variant_names(&self) -> Vec<String> {
        self.0.variants()
    }

    /// The kind of agent.
    async fn kind(&self) -> AgentKind {
        if let HeadingKind::Agent(kind) = self.0.preferred.kind { kind.into() } else { AgentKind::Organization }
    }

    /// A person's dates as the catalog gives them: `1775-1817`.
    async fn dates(&self) -> Option<&str> {
        self.0.preferred.dates.as_deref()
    }

    /// Who or what the agent is.
    async fn description(&self) -> Option<&str> {
        self.0.details.description.as_deref()
    }

    /// The organization that the agent belongs to.
    async fn member_of(&self, ctx: &Context<'_>) -> Result<Option<Agent>> {
        RequestContext::of(ctx).one(self.0.details.member_of).await
    }

    /// The place where the agent is.
    async fn region(&self, ctx: &Context<'_>) -> Result<Option<Subject>> {
        RequestContext::of(ctx).one(self.0.details.region).await
    }

    /// The agent's numbers in authority files.
    async fn identifiers(&self) -> Vec<Identifier> {
        self.0.authorities().into_iter().map(Identifier::of_authority).collect()
    }

    /// The agent's URIs in authority files, from its records and from `outsideIdentities`.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// The works that the agent contributed to or published, by title.
    async fn works(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the works in this role, such as `trl` or `translator`. `pbl` is publisher.")]
        role: Option<String>,
    ) -> Result<Connection<Work>> {
        let role = role.map(|role| CodeList::Relator.code(&role).map_or(role, String::from));
        let list = List::ByAgent { agent: self.0.id, role };
        let paging = Paging::of(ctx)?;
        Connection::from_index(RequestContext::of(ctx), &list, &paging)
    }
}
