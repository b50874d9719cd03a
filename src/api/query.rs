//! The ways into the catalog.

use async_graphql::{Context, ID, MergedObject, Object};

use crate::accounts::AccountQuery;
use crate::cataloging::{CatalogingQuery, ImportQuery, ReviewQuery};
use crate::circulation::CirculationQuery;
use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::discovery::DiscoveryQuery;
use crate::error::{ApiError, Result};
use crate::exchange::ExchangeQuery;
use crate::partners::PartnerQuery;
use crate::services::ServiceQuery;
use crate::types::{Agent, Genre, Hub, Instance, Node, Retirement, Series, Subject, Work};

use stemma_model::entity;
use stemma_model::id::Id;
use stemma_search::List;

const DEFAULT_PATH_STEPS: i32 = 6;

/// The catalog, which anyone may read, and what else the caller has the right to.
#[derive(Default, MergedObject)]
pub struct Query(
    CatalogQuery,
    DiscoveryQuery,
    AccountQuery,
    CatalogingQuery,
    ReviewQuery,
    ImportQuery,
    ExchangeQuery,
    CirculationQuery,
    ServiceQuery,
    PartnerQuery,
);

#[derive(Default)]
pub struct CatalogQuery;

// A field that may be null returns `Option<Result<_>>`, so that its failure leaves its siblings standing.
#[Object]
impl CatalogQuery {
    /// Anything that has an id. An id that was merged away leads to the survivor. A patron, loan or hold is null to
    /// whoever may not see it.
    async fn node(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The id of anything.")] id: ID,
    ) -> Option<Result<Node>> {
        Node::find(RequestContext::of(context), Id::parse(&id)?).await.transpose()
    }

    /// One work. Give `id` or `identifier`.
    async fn work(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The work's id.")] id: Option<ID>,
        #[graphql(desc = "An edition's ISBN, ISSN, DOI, LCCN or OCLC number, in any usual spelling.")]
        identifier: Option<String>,
    ) -> Option<Result<Work>> {
        let request = RequestContext::of(context);
        let work = async {
            let named = named(request, id, identifier.as_deref()).await?;
            match identifier {
                Some(_) => request.one(request.one::<Loaded<entity::Instance>>(named).await?.map(|it| it.work)).await,
                None => request.one(named).await,
            }
        };
        work.await.transpose()
    }

    /// One edition. Give `id` or `identifier`.
    async fn instance(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The edition's id.")] id: Option<ID>,
        #[graphql(desc = "An ISBN, ISSN, DOI, LCCN or OCLC number, in any usual spelling.")] identifier: Option<String>,
    ) -> Option<Result<Instance>> {
        let request = RequestContext::of(context);
        async { request.one(named(request, id, identifier.as_deref()).await?).await }.await.transpose()
    }

    /// One hub: a creation with its translations and recordings.
    async fn hub(&self, context: &Context<'_>, #[graphql(desc = "The hub's id.")] id: ID) -> Option<Result<Hub>> {
        by_id(context, &id).await
    }

    /// One person, family, organization or meeting.
    async fn agent(&self, context: &Context<'_>, #[graphql(desc = "The agent's id.")] id: ID) -> Option<Result<Agent>> {
        by_id(context, &id).await
    }

    /// One subject.
    async fn subject(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The subject's id.")] id: ID,
    ) -> Option<Result<Subject>> {
        by_id(context, &id).await
    }

    /// One series.
    async fn series(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The series' id.")] id: ID,
    ) -> Option<Result<Series>> {
        by_id(context, &id).await
    }

    /// One genre or form.
    async fn genre(&self, context: &Context<'_>, #[graphql(desc = "The genre's id.")] id: ID) -> Option<Result<Genre>> {
        by_id(context, &id).await
    }

    /// What became of something that was merged away or withdrawn. Null if the id is in use, or never was.
    async fn retirement(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The id that it had.")] id: ID,
    ) -> Option<Result<Retirement>> {
        RequestContext::of(context)
            .loaders
            .retirements
            .load_one(Id::parse(&id)?)
            .await
            .map(|found| found.map(Retirement))
            .transpose()
    }

    /// Every work, in the order that they entered the catalog.
    async fn works(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Work>> {
        Paging::new(first, after)?.of_list(RequestContext::of(context), &List::Works)
    }

    /// Every edition, in the order that they entered the catalog.
    async fn instances(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Only those imported under this `--source` name.")] source: Option<String>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Instance>> {
        Paging::new(first, after)?.of_list(RequestContext::of(context), &List::Instances { source })
    }

    /// A shortest chain in which each work cites the next, both ends included. Null if there is none.
    async fn citation_path(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The id of the work, or of an edition, that the chain starts at.")] from: ID,
        #[graphql(desc = "The id of the work, or of an edition, that the chain ends at.")] to: ID,
        #[graphql(desc = "The most citations that the chain may have. The default is 6.")] max_depth: Option<i32>,
    ) -> Option<Result<Vec<Work>>> {
        let request = RequestContext::of(context);
        let path = async {
            let steps = usize::try_from(max_depth.unwrap_or(DEFAULT_PATH_STEPS));
            let steps = steps.map_err(|_| ApiError::BadInput("`maxDepth` must not be negative.".into()))?;
            let (Some(from), Some(to)) = (work_of(request, &from).await?, work_of(request, &to).await?) else {
                return Ok(None);
            };
            match request.long_walk(|graph, deadline| graph.citation_path(from, to, steps, deadline))? {
                Some(path) => request.many(&path).await.map(Some),
                None => Ok(None),
            }
        };
        path.await.transpose()
    }
}

async fn by_id<T: FromEntity>(context: &Context<'_>, id: &ID) -> Option<Result<T>> {
    RequestContext::of(context).one(Id::parse(id)).await.transpose()
}

/// The id that was given, or that of the edition with the identifier.
async fn named(request: &RequestContext, id: Option<ID>, identifier: Option<&str>) -> Result<Option<Id>> {
    match (id, identifier) {
        (Some(id), None) => Ok(Id::parse(&id)),
        (None, Some(identifier)) => request.loaders.identifiers.load_one(identifier.into()).await,
        _ => Err(ApiError::BadInput("Give either `id` or `identifier`.".into())),
    }
}

async fn work_of(request: &RequestContext, id: &ID) -> Result<Option<Id>> {
    if let Some(instance) = request.one::<Loaded<entity::Instance>>(Id::parse(id)).await? {
        return Ok(Some(instance.work));
    }
    Ok(request.one::<Loaded<entity::Work>>(Id::parse(id)).await?.map(|work| work.id))
}
