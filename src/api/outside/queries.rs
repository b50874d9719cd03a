//! The state of the outside sources, the review of their doubtful matches, and searches of them.

use async_graphql::{Context, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_cataloging::outside::{identities, progress};
use stemma_cataloging::store::time;
use stemma_enrichment::Error;
use stemma_model::id::Id;
use stemma_model::outside;

use super::types::{OutsideIdentity, OutsideRecord, OutsideSource};
use crate::access::{Access, access};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::scalars::ParseId;
use crate::types::Node;

/// What an outside source has been asked, and what it has given.
#[derive(SimpleObject)]
pub struct OutsideSourceStatus {
    /// The source.
    source: OutsideSource,
    /// Whether the setting `outside-sources` names it, so that this server may call it.
    is_named: bool,
    /// How many works, or agents and subjects, it has answered for.
    answered: i64,
    /// How many references, or records that were certain enough to link, it has given.
    links: i64,
    /// When its last run ended. Null if its service has never been called.
    last_run_at: Option<DateTime<Utc>>,
    /// Why its last run stopped early, or a call in it failed.
    problem: Option<String>,
}

/// The answer of an authority file to a search.
#[derive(Default, SimpleObject)]
pub struct AuthoritySearch {
    /// The records that were found, with their names and little else.
    records: Vec<OutsideRecord>,
    /// Why the source could not be searched.
    problem: Option<String>,
}

#[derive(Clone)]
pub struct AuthorityReview(Id);

/// An agent or subject whose name fits outside records, with too little else to link it.
#[Object]
impl AuthorityReview {
    /// The agent or subject.
    async fn heading(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        RequestContext::of(ctx).one(Some(self.0)).await
    }

    /// The records that may be its own. `authorityLink` accepts one, and `authoritiesReject` rejects them.
    async fn proposals(&self, ctx: &Context<'_>) -> Result<Vec<OutsideIdentity>> {
        proposals(RequestContext::of(ctx), self.0).await
    }
}

async fn proposals(request: &RequestContext, id: Id) -> Result<Vec<OutsideIdentity>> {
    Ok(identities::proposals(request.db(), id).await?.into_iter().map(OutsideIdentity::from).collect())
}

#[derive(Default)]
pub struct OutsideQuery;

#[Object]
impl OutsideQuery {
    /// Every outside source, with what it has given.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn outside_sources(&self, ctx: &Context<'_>) -> Result<Vec<OutsideSourceStatus>> {
        let request = RequestContext::of(ctx);
        let named = request.enricher.sources();
        let mut all = Vec::new();
        for source in outside::OutsideSource::ALL {
            let totals = progress::totals(request.db(), source).await?;
            let last_run = progress::last_run(request.db(), source).await?;
            all.push(OutsideSourceStatus {
                source: source.into(),
                is_named: named.contains(&source),
                answered: totals.asked,
                links: totals.links,
                last_run_at: last_run.as_ref().map(|run| time(run.ended_at)),
                problem: last_run.and_then(|run| run.problem),
            });
        }
        Ok(all)
    }

    /// The part of the review queue that is about outside authority records: the agents first, and the oldest first.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn authority_review_queue(&self, ctx: &Context<'_>) -> Result<Connection<AuthorityReview>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let ids = identities::with_proposals(request.db()).await?;
        Connection::from_values(request, &paging, ids.into_iter().map(|id| (id, AuthorityReview(id))), Id::parse)
    }

    /// The outside records that are proposed for one agent or subject.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn authority_proposals(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the agent or subject.")] entity_id: ID,
    ) -> Result<Vec<OutsideIdentity>> {
        proposals(RequestContext::of(ctx), entity_id.parse_id()).await
    }

    /// Searches the Library of Congress or Wikidata for a name, if the setting `outside-sources` names that source.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn authority_search(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "`LOC` or `WIKIDATA`.")] source: OutsideSource,
        #[graphql(desc = "The start of a name or heading. A person's whole name may be in either order.")] text: String,
        #[graphql(desc = "Whether to search subject headings as well as names.", default_with = "Some(false)")]
        is_subject: Option<bool>,
    ) -> Result<AuthoritySearch> {
        let request = RequestContext::of(ctx);
        request.begin_partner_search()?;
        let enricher = request.enricher.clone();
        let searching = async move {
            match enricher.search(source.into(), &text, is_subject == Some(true)).await {
                Ok(found) => {
                    Ok(AuthoritySearch { records: found.into_iter().map(OutsideRecord).collect(), problem: None })
                }
                Err(Error::Source(problem)) => {
                    Ok(AuthoritySearch { problem: Some(format!("{problem}.")), ..AuthoritySearch::default() })
                }
                Err(cause) => Err(ApiError::of_store(cause)),
            }
        };
        request.spawn(searching).await
    }
}
