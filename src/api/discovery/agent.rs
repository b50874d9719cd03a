//! The roles and the collaborators of an agent.

use async_graphql::{Context, Object};
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::id::Id;
use stemma_search::{Entry, List};

use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::types::{Agent, Term, Work};

pub struct AgentDiscovery(pub Loaded<Named>);

#[Object]
impl AgentDiscovery {
    /// The agent's works by role, the commonest role first. A work for which no record gives a role is only in `works`.
    async fn roles(&self, ctx: &Context<'_>) -> Result<Vec<AgentRole>> {
        let roles = RequestContext::of(ctx).ask_index(|index| index.roles(self.0.id))?;
        Ok(roles.into_iter().map(|(role, count)| AgentRole { agent: self.0.id, role, count }).collect())
    }

    /// The agents who are named on an edition with this one, those with the most works in common first.
    async fn collaborators(&self, ctx: &Context<'_>) -> Result<Connection<Collaborator>> {
        let paging = Paging::of(ctx)?;
        let window = RequestContext::of(ctx).ask_index(|index| index.co_workers(self.0.id, paging.span()))?;
        Ok(Connection::from_window(window.map(Collaborator), &paging))
    }
}

struct AgentRole {
    agent: Id,
    role: String,
    count: usize,
}

/// What an agent did, and for which works.
#[Object]
impl AgentRole {
    /// The role, such as `trl` Translator.
    async fn role(&self) -> Term {
        match CodeList::Relator.label(&self.role) {
            Some(_) => Term::of_code(CodeList::Relator, &self.role),
            None => Term { code: None, label: self.role.clone(), uri: None },
        }
    }

    /// How many works the agent has this role in.
    async fn count(&self) -> usize {
        self.count
    }

    /// The works that the agent has this role in, by title.
    async fn works(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        let list = List::ByAgent { agent: self.agent, role: Some(self.role.clone()) };
        let paging = Paging::of(ctx)?;
        Connection::from_index(RequestContext::of(ctx), &list, &paging)
    }
}

#[derive(Clone)]
struct Collaborator(Entry);

/// Someone that an agent worked with.
#[Object]
impl Collaborator {
    /// The collaborator.
    async fn agent(&self, ctx: &Context<'_>) -> Result<Agent> {
        RequestContext::of(ctx).required(self.0.id).await
    }

    /// How many works the two have in common.
    async fn count(&self) -> u32 {
        self.0.count
    }
}
