//! Agents.

use async_graphql::{Context, Enum, Object};

use super::node::Identity;
use super::values::Identifier;
use super::{Subject, Work, entity_type};
use crate::cataloging::Tracked;
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::discovery::AgentDiscovery;
use crate::error::Result;
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::heading::HeadingKind;
use stemma_model::id::Kind;
use stemma_search::List;

entity_type! {
    /// A person, family, organization or meeting. Publishers are agents too.
    Agent: Kind::Agent => Identity, AgentFields, AgentDiscovery, Tracked
}

pub struct AgentFields(Loaded<Named>);

/// What sort of agent one is.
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

    /// What sort of agent it is.
    async fn kind(&self) -> AgentKind {
        if let HeadingKind::Agent(kind) = self.0.preferred.kind { kind.into() } else { AgentKind::Organization }
    }

    /// A person's dates as the catalog gives them: `1775-1817`.
    async fn dates(&self) -> Option<&str> {
        self.0.preferred.dates.as_deref()
    }

    /// Who or what it is.
    async fn description(&self) -> Option<&str> {
        self.0.details.description.as_deref()
    }

    /// The organization that it belongs to.
    async fn member_of(&self, context: &Context<'_>) -> Result<Option<Agent>> {
        RequestContext::of(context).one(self.0.details.member_of).await
    }

    /// The place that it lies in.
    async fn region(&self, context: &Context<'_>) -> Result<Option<Subject>> {
        RequestContext::of(context).one(self.0.details.region).await
    }

    /// Its numbers in authority files.
    async fn identifiers(&self) -> Vec<Identifier> {
        self.0.authorities().into_iter().map(Identifier::of_authority).collect()
    }

    /// Its URIs in authority files.
    async fn authority_uris(&self) -> Vec<&str> {
        self.0.authorities()
    }

    /// The works that it contributed to or published, by title.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only those in this role, by its code or name: `trl` or `translator`. `pbl` is publisher.")]
        role: Option<String>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        let role = role.map(|role| CodeList::Relator.code(&role).map_or(role, String::from));
        Paging::new(first, after)?.of_list(RequestContext::of(context), &List::ByAgent { agent: self.0.id, role })
    }
}
