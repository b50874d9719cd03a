//! Why editions are together, and the pairs that the matcher was unsure of.

use async_graphql::{Context, Enum, ID, Object};

use super::inputs::all_given;
use super::outcome::{mutation_types, run};
use crate::access::{Access, access};
use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::Result;
use crate::listed::Listed;
use crate::types::{Instance, Work};
use stemma_cataloging::review::Doubt;
use stemma_model::entity;

pub struct Evidence(pub entity::Evidence);

/// What joins editions, the surest first.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "entity::Clue")]
pub enum Clue {
    /// A cataloger put them together, or changed something while they were.
    Decision,
    /// They have the same hub or work URI.
    AuthorityUri,
    /// One record names the other by number.
    Link,
    /// They have the same standard number and title.
    Number,
    /// They have the same uniform title and author.
    UniformTitle,
    /// They have the same title and author.
    TitleProper,
}

/// One reason why an edition is in its work or hub.
#[Object]
impl Evidence {
    /// Its kind.
    async fn clue(&self) -> Clue {
        self.0.clue.into()
    }

    /// Such as `same uniform title and author`.
    async fn description(&self) -> &str {
        self.0.clue.description()
    }

    /// An edition that it shares this with. Null if that is a work that was entered by hand.
    async fn shared_with(&self, context: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(context).one(self.0.edition).await
    }
}

#[derive(Clone)]
pub struct DoubtfulPair(Doubt);

/// Two works that may be one. Accept with `workMerge` or `workMove`, and reject with `workDistinguish`.
#[Object]
impl DoubtfulPair {
    /// The two, the older first.
    async fn works(&self, context: &Context<'_>) -> Result<Vec<Work>> {
        RequestContext::of(context).many(&self.0.works).await
    }

    /// What they share, and what kept them apart.
    async fn reason(&self) -> &str {
        &self.0.reason
    }

    /// From 0 to 100. It orders the queue, and is no probability.
    async fn score(&self) -> u8 {
        self.0.likelihood
    }
}

#[derive(Default)]
pub struct ReviewQuery;

#[Object]
impl ReviewQuery {
    /// The pairs of works that the matcher left apart in doubt, the likeliest first.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn review_queue(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<DoubtfulPair>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let queue = request.loaders.doubts.load_one(()).await?.unwrap_or_default();
        let entries =
            queue.iter().map(|doubt| (format!("{} {}", doubt.works[0], doubt.works[1]), DoubtfulPair(doubt.clone())));
        Listed::page(request, &paging, entries, |key| Some(key.into()))
    }
}

mutation_types! {
    WorkDistinguishInput {
        /// Two or more works that are not in one hub.
        ids: Vec<ID>,
    } => WorkDistinguishPayload
}

#[derive(Default)]
pub struct ReviewMutation;

#[Object]
impl ReviewMutation {
    /// Says that works are different. They leave the review queue, and no import joins them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn work_distinguish(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: WorkDistinguishInput,
    ) -> Result<WorkDistinguishPayload> {
        run!(context, input, |edit| edit.distinguish(&all_given(&input.ids, "ids")).await.map(|()| None))
    }
}
