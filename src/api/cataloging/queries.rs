//! What a cataloger looks up before and after a change.

use async_graphql::{Context, ID, Object, SimpleObject};
use stemma_model::distinct;
use stemma_model::entity;
use stemma_model::id::Id;
use stemma_search::{Request, Sort};

use super::change::Change;
use crate::access::{Access, access, check};
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::types::{Instance, Work};

const MAX_LIKELY_WORKS: usize = 10;

/// What the catalog already has of something that is about to be entered.
#[derive(SimpleObject)]
pub struct LikelyMatches {
    /// The edition that has the identifier. Entering it again would make a duplicate.
    duplicate: Option<Instance>,
    /// Up to ten works that the new title may be an edition of, the likeliest first.
    works: Vec<Work>,
}

#[derive(Default)]
pub struct CatalogingQuery;

#[Object]
impl CatalogingQuery {
    /// Finds what the catalog already has of a title. Ask before creating a work or an edition. Typos do not matter.
    async fn likely_matches(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The title that is about to be entered.")] title: Option<String>,
        #[graphql(desc = "The author's name, in any order.")] author: Option<String>,
        #[graphql(desc = "The ISBN, ISSN, DOI, LCCN or OCLC number.")] identifier: Option<String>,
    ) -> Result<LikelyMatches> {
        let request = RequestContext::of(ctx);
        let duplicate = match identifier {
            Some(identifier) => request.loaders.identifiers.load_one(identifier).await?,
            None => None,
        };
        let edition: Option<Loaded<entity::Instance>> = request.one(duplicate).await?;
        let mut works = Vec::from_iter(edition.map(|edition| edition.work));

        let title = title.unwrap_or_default();
        let title_and_author = format!("{title} {}", author.unwrap_or_default());
        // The title alone finds a work that the catalog has under another author's name.
        for query in distinct([title_and_author.trim(), title.trim()]) {
            if !query.is_empty() {
                works.extend(best_works(request, query)?);
            }
        }
        let works: Vec<Id> = distinct(works).into_iter().take(MAX_LIKELY_WORKS).collect();
        Ok(LikelyMatches { duplicate: request.one(duplicate).await?, works: request.many(&works).await? })
    }

    /// The changes that catalogers have made, the latest first. Only catalogers can read them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn changes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the changes to this entity, which may have been deleted or merged away.")]
        entity_id: Option<ID>,
    ) -> Result<Connection<Change>> {
        // A text that is not an id has no history, like an id that was never used.
        let entity = entity_id.map(|id| Id::parse(&id).unwrap_or(Id::UNKNOWN_AGENT));
        Change::history(RequestContext::of(ctx), entity, Paging::of(ctx)?).await
    }
}

fn best_works(request: &RequestContext, query: &str) -> Result<Vec<Id>> {
    let search = Request { query: query.into(), mode: stemma_search::Mode::Literal, ..Request::default() };
    let hits = request.ask_index(|index| {
        index.search(search, request.limits.search)?.page(Sort::Relevance, MAX_LIKELY_WORKS, None)
    })?;
    Ok(hits.items.iter().map(|hit| hit.work).collect())
}

pub struct WorkCataloging(pub Loaded<entity::Work>);

#[Object]
impl WorkCataloging {
    /// The institution's number for the author of a thesis. Only staff can read it.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn candidate_number(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        let number = async {
            check::<Work>(ctx)?;
            RequestContext::of(ctx).loaders.candidate_numbers.load_one(self.0.id).await
        };
        number.await.transpose()
    }
}
