//! Browsing from an agent.

use async_graphql::{Context, Object};

use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::listed::Listed;
use crate::types::{Agent, Term, Work};
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::id::Id;
use stemma_search::{Entry, List};

pub struct AgentDiscovery(pub Loaded<Named>);

#[Object]
impl AgentDiscovery {
    /// Its works by role, the commonest role first. A work for which no record gives a role is only in `works`.
    async fn roles(&self, context: &Context<'_>) -> Result<Vec<AgentRole>> {
        let roles = RequestContext::of(context).ask_index(|index| index.roles(self.0.id))?;
        Ok(roles.into_iter().map(|(role, count)| AgentRole { agent: self.0.id, role, count }).collect())
    }

    /// Those who are named on an edition beside it, the ones with the most works in common first.
    async fn collaborators(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<Collaborator>> {
        let paging = Paging::new(first, after)?;
        let window = RequestContext::of(context)
            .ask_index(|it| it.co_workers(self.0.id, paging.first, paging.after.as_deref()))?;
        Ok(Listed::new(window.map(Collaborator), &paging))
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

    /// For how many works.
    async fn count(&self) -> usize {
        self.count
    }

    /// Those works, by title.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        let list = List::ByAgent { agent: self.agent, role: Some(self.role.clone()) };
        Paging::new(first, after)?.of_list(RequestContext::of(context), &list)
    }
}

#[derive(Clone)]
struct Collaborator(Entry);

/// Someone that an agent worked with.
#[Object]
impl Collaborator {
    /// Who.
    async fn agent(&self, context: &Context<'_>) -> Result<Agent> {
        RequestContext::of(context).required(self.0.id).await
    }

    /// On how many works.
    async fn count(&self) -> u32 {
        self.0.count
    }
}
