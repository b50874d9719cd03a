//! What matching makes of two editions.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use stemma_cataloging::comparison;
use stemma_model::id::{Id, Kind};

use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;

/// What matching does with a pair.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "comparison::Outcome")]
pub enum MatchOutcome {
    /// They are put in one work or hub.
    Join,
    /// They are left to a cataloger.
    Propose,
    /// They are kept apart.
    KeepApart,
}

/// A fact that speaks for or against a match.
#[derive(SimpleObject)]
pub struct ComparisonReason {
    /// The fact in words, such as `the subtitles differ`.
    text: String,
    /// Positive for the match, and negative against it.
    weight: i32,
}

/// Two editions, weighed by themselves. Their groups may still differ, because a group must hold together as a whole.
#[derive(SimpleObject)]
pub struct InstanceComparison {
    /// Editions that share a clue are joined from a total weight of 60, and proposed from 25.
    outcome: MatchOutcome,
    /// The best clue that they share, and then all else that counts.
    reasons: Vec<ComparisonReason>,
}

#[derive(Default)]
pub struct ComparisonQuery;

#[Object]
impl ComparisonQuery {
    /// Explains why two editions are, or are not, one creation. Null unless both ids are those of editions.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instance_comparison(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "One edition.")] id: ID,
        #[graphql(desc = "The edition to compare it with.")] other_id: ID,
    ) -> Result<Option<InstanceComparison>> {
        let edition = |id: ID| Id::parse(&id).filter(|id| id.kind() == Kind::Instance);
        let [Some(one), Some(other)] = [id, other_id].map(edition) else { return Ok(None) };
        let database = &RequestContext::of(ctx).circulation.database;
        let Some(compared) = Box::pin(comparison::compare(database, [one, other])).await? else { return Ok(None) };
        let reason = |it: comparison::Reason| ComparisonReason { text: it.text, weight: it.weight.into() };
        Ok(Some(InstanceComparison {
            outcome: compared.outcome.into(),
            reasons: compared.reasons.into_iter().map(reason).collect(),
        }))
    }
}
