//! The works about an agent or a work, and the other way.

use async_graphql::{Context, Object};
use stemma_model::distinct;
use stemma_model::entity::{self, Focus, Named};
use stemma_model::id::Id;
use stemma_search::List;

use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::types::{Agent, Work};

/// Lists the works with a subject that names any of some agents or works.
fn works_about(request: &RequestContext, named: &[Id], paging: &Paging) -> Result<Connection<Work>> {
    let mut subjects = Vec::new();
    for &id in named {
        subjects.extend(request.walk(|graph| graph.subjects_naming(id))?);
    }
    if subjects.is_empty() {
        return Connection::from_ids(&[], paging);
    }
    Connection::from_index(request, &List::OnSubjects(subjects), paging)
}

pub struct AgentStudies(pub Id);

#[Object]
impl AgentStudies {
    /// The works whose subject is the agent, or one of the agent's works, by title.
    async fn works_about(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        works_about(RequestContext::of(ctx), &[self.0], &Paging::of(ctx)?)
    }
}

pub struct WorkStudies(pub Loaded<entity::Work>);

impl WorkStudies {
    async fn named(&self, request: &RequestContext, part: fn(Focus) -> Option<Id>) -> Result<Vec<Id>> {
        let subjects = request.peek::<Named>(&self.0.description.subjects).await?;
        Ok(distinct(subjects.iter().filter_map(|subject| part(subject.focus)).filter(|id| *id != self.0.id)))
    }
}

#[Object]
impl WorkStudies {
    /// The works whose subject is this work, or another in its hub, by title.
    async fn works_about(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        works_about(request, &request.family_of(&self.0).await?, &paging)
    }

    /// The works in the catalog that this one is about, in the order of its subjects.
    async fn about_works(&self, ctx: &Context<'_>) -> Result<Connection<Work>> {
        let paging = Paging::of(ctx)?;
        Connection::from_ids(&self.named(RequestContext::of(ctx), |focus| focus.work).await?, &paging)
    }

    /// The agents in the catalog that this work is about, in the order of its subjects.
    async fn about_agents(&self, ctx: &Context<'_>) -> Result<Connection<Agent>> {
        let paging = Paging::of(ctx)?;
        Connection::from_ids(&self.named(RequestContext::of(ctx), |focus| focus.agent).await?, &paging)
    }
}
