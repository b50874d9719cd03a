//! What a cataloger looks up before and after a change.

use async_graphql::{Context, ID, Object, SimpleObject};

use super::change::Change;
use crate::access::{Access, access, check};
use crate::connection::Paging;
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::listed::Listed;
use crate::types::{Instance, Work};
use stemma_model::distinct;
use stemma_model::entity;
use stemma_model::id::Id;
use stemma_search::{Request, Sort};

const MAX_LIKELY: usize = 10;

/// What the catalog already has of something that is about to be entered.
#[derive(SimpleObject)]
pub struct LikelyMatches {
    /// The edition that has the identifier. Entering it again would make a duplicate.
    duplicate: Option<Instance>,
    /// Up to ten works that it may be an edition of, the likeliest first.
    works: Vec<Work>,
}

#[derive(Default)]
pub struct CatalogingQuery;

#[Object]
impl CatalogingQuery {
    /// Ask before creating a work or an edition. Slips of typing do not matter.
    async fn likely_matches(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Its title.")] title: Option<String>,
        #[graphql(desc = "Its author, in any order.")] author: Option<String>,
        #[graphql(desc = "Its ISBN, ISSN, DOI, LCCN or OCLC number.")] identifier: Option<String>,
    ) -> Result<LikelyMatches> {
        let request_context = RequestContext::of(context);
        let duplicate = match identifier {
            Some(identifier) => request_context.loaders.identifiers.load_one(identifier).await?,
            None => None,
        };
        let mut works =
            Vec::from_iter(request_context.one::<Loaded<entity::Instance>>(duplicate).await?.map(|it| it.work));
        let (title, author) = (title.unwrap_or_default(), author.unwrap_or_default());
        // The title alone finds a work that the catalog has under another name.
        for query in
            distinct([format!("{title} {author}").trim(), title.trim()]).into_iter().filter(|it| !it.is_empty())
        {
            let request = Request { query: query.into(), condition: None, filter: Default::default() };
            let hits = request_context.ask_index(|index| {
                index.search(request, request_context.limits.search)?.page(Sort::Relevance, MAX_LIKELY, None)
            })?;
            works.extend(hits.items.iter().map(|hit| hit.work));
        }
        let works: Vec<Id> = distinct(works).into_iter().take(MAX_LIKELY).collect();
        Ok(LikelyMatches {
            duplicate: request_context.one(duplicate).await?,
            works: request_context.many(&works).await?,
        })
    }

    /// Catalogers' changes, the latest first. Only catalogers can read them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn changes(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only those about this entity, which may have been deleted or merged away.")]
        entity_id: Option<ID>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<Change>> {
        // An id that is none has no history, like one that was never used.
        let entity = entity_id.map(|id| Id::parse(&id).unwrap_or(Id::UNKNOWN_AGENT));
        Change::history(RequestContext::of(context), entity, Paging::new(first, after)?).await
    }
}

pub struct WorkCataloging(pub Loaded<entity::Work>);

#[Object]
impl WorkCataloging {
    /// The institution's number for the author of a thesis. Only staff can read it.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn candidate_number(&self, context: &Context<'_>) -> Option<Result<String>> {
        async {
            check::<Work>(context)?;
            RequestContext::of(context).loaders.candidate_numbers.load_one(self.0.id).await
        }
        .await
        .transpose()
    }
}
