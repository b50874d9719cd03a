//! The query root, and the fields that look up the catalog's entities.

use async_graphql::{Context, ID, MergedObject, Object};
use futures_util::future::try_join_all;
use stemma_model::entity;
use stemma_model::id::Id;
use stemma_search::{List, Scope};

use crate::accounts::AccountQuery;
use crate::cataloging::{CatalogingQuery, ComparisonQuery, ImportQuery, MarcQuery, ReviewQuery, SuppressionQuery};
use crate::circulation::CirculationQuery;
use crate::connection::{Connection, Paging};
use crate::context::{FromEntity, Loaded, RequestContext};
use crate::discovery::{DiscoveryQuery, ReadingListQuery};
use crate::error::{ApiError, Result};
use crate::exchange::ExchangeQuery;
use crate::partners::PartnerQuery;
use crate::services::ServiceQuery;
use crate::types::{Agent, Genre, Hub, Instance, Node, Retirement, Series, Subject, Work};

const MAX_BATCH: usize = 100;
const DEFAULT_MAX_PATH_DEPTH: i32 = 6;

/// Everything that can be read. The catalog is public, and any other field says who may use it.
#[derive(Default, MergedObject)]
pub struct Query(
    CatalogQuery,
    DiscoveryQuery,
    ReadingListQuery,
    AccountQuery,
    CatalogingQuery,
    ReviewQuery,
    ComparisonQuery,
    SuppressionQuery,
    ImportQuery,
    MarcQuery,
    ExchangeQuery,
    CirculationQuery,
    ServiceQuery,
    PartnerQuery,
);

#[derive(Default)]
pub struct CatalogQuery;

// A field that may be null returns `Option<Result<_>>`, so that its siblings keep their values if it fails.
#[Object]
impl CatalogQuery {
    /// Finds anything by its id. An id that was merged away leads to the survivor. A private node, such as a loan, is
    /// null to whoever may not see it.
    async fn node(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of an entity, a copy, a patron or any other node.")] id: ID,
    ) -> Option<Result<Node>> {
        Node::find(RequestContext::of(ctx), &id).await.transpose()
    }

    /// Finds many nodes, in the order of their ids. Each is null where `node` would be.
    async fn nodes(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 100 ids, of any types.")] ids: Vec<ID>,
    ) -> Result<Vec<Option<Node>>> {
        let request = RequestContext::of(ctx);
        check_batch("ids", ids.len())?;
        try_join_all(ids.iter().map(|id| Node::find(request, id))).await
    }

    /// Finds many editions by their numbers, in the order asked. Each is null if the catalog has no such edition.
    async fn instances_by_identifier(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 100 ISBNs, ISSNs, DOIs, LCCNs or OCLC numbers, in any usual spelling.")]
        identifiers: Vec<String>,
    ) -> Result<Vec<Option<Instance>>> {
        let request = RequestContext::of(ctx);
        check_batch("identifiers", identifiers.len())?;
        let ids = request.loaders.identifiers.load(&identifiers).await?;
        request.each(&Vec::from_iter(ids.into_iter().map(Option::unwrap_or_default))).await
    }

    /// Finds a work. Give `id` or `identifier`.
    async fn work(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The work's id or URI.")] id: Option<ID>,
        #[graphql(desc = "An edition's ISBN, ISSN, DOI, LCCN or OCLC number, in any usual spelling.")]
        identifier: Option<String>,
    ) -> Option<Result<Work>> {
        let request = RequestContext::of(ctx);
        let work = async {
            let mut id = id_from_arguments(request, id, identifier.as_deref()).await?;
            if identifier.is_some() {
                let edition: Option<Loaded<entity::Instance>> = request.one(id).await?;
                id = edition.map(|edition| edition.work);
            }
            request.one(id).await
        };
        work.await.transpose()
    }

    /// Finds an edition. Give `id` or `identifier`.
    async fn instance(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The edition's id or URI.")] id: Option<ID>,
        #[graphql(desc = "An ISBN, ISSN, DOI, LCCN or OCLC number, in any usual spelling.")] identifier: Option<String>,
    ) -> Option<Result<Instance>> {
        let request = RequestContext::of(ctx);
        let edition = async {
            let id = id_from_arguments(request, id, identifier.as_deref()).await?;
            request.one(id).await
        };
        edition.await.transpose()
    }

    /// Finds a hub: a creation with its translations and recordings.
    async fn hub(&self, ctx: &Context<'_>, #[graphql(desc = "The hub's id.")] id: ID) -> Option<Result<Hub>> {
        by_id(ctx, &id).await
    }

    /// Finds a person, family, organization or meeting.
    async fn agent(&self, ctx: &Context<'_>, #[graphql(desc = "The agent's id.")] id: ID) -> Option<Result<Agent>> {
        by_id(ctx, &id).await
    }

    /// Finds a subject.
    async fn subject(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The subject's id.")] id: ID,
    ) -> Option<Result<Subject>> {
        by_id(ctx, &id).await
    }

    /// Finds a series.
    async fn series(&self, ctx: &Context<'_>, #[graphql(desc = "The series' id.")] id: ID) -> Option<Result<Series>> {
        by_id(ctx, &id).await
    }

    /// Finds a genre or form.
    async fn genre(&self, ctx: &Context<'_>, #[graphql(desc = "The genre's id.")] id: ID) -> Option<Result<Genre>> {
        by_id(ctx, &id).await
    }

    /// What became of something that was merged away or withdrawn. Null if the id is in use, or never was.
    async fn retirement(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id that the entity had.")] id: ID,
    ) -> Option<Result<Retirement>> {
        let found = RequestContext::of(ctx).loaders.retirements.load_one(Id::parse(&id)?).await;
        found.map(|found| found.map(Retirement)).transpose()
    }

    /// Every public work, in the order that they entered the catalog.
    async fn works(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Whether to list the works that are hidden from the public too. Only staff may ask that.")]
        include_suppressed: Option<bool>,
    ) -> Result<Connection<Work>> {
        let paging = Paging::of(ctx)?;
        let scope = if include_suppressed == Some(true) { Scope::All } else { Scope::Public };
        list_in(RequestContext::of(ctx), scope, List::Works, &paging)
    }

    /// Every public edition, in the order that they entered the catalog.
    async fn instances(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Only the editions imported under this `--source` name.")] source: Option<String>,
        #[graphql(desc = "Whether to list the editions that are hidden from the public too. Only staff may ask that.")]
        include_suppressed: Option<bool>,
        #[graphql(
            desc = "Whether to list only the editions that are hidden from the public. Only staff may ask that."
        )]
        only_suppressed: Option<bool>,
    ) -> Result<Connection<Instance>> {
        let paging = Paging::of(ctx)?;
        let scope = match (only_suppressed, include_suppressed) {
            (Some(true), _) => Scope::Suppressed,
            (_, Some(true)) => Scope::All,
            _ => Scope::Public,
        };
        list_in(RequestContext::of(ctx), scope, List::Instances { source }, &paging)
    }

    /// A shortest chain in which each work cites the next, both ends included. Null if there is none.
    async fn citation_path(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the work, or of an edition, that the chain starts at.")] from: ID,
        #[graphql(desc = "The id of the work, or of an edition, that the chain ends at.")] to: ID,
        #[graphql(desc = "The most citations that the chain may have.", default_with = "Some(6)")] max_depth: Option<
            i32,
        >,
    ) -> Option<Result<Vec<Work>>> {
        let request = RequestContext::of(ctx);
        let path = async {
            let steps = usize::try_from(max_depth.unwrap_or(DEFAULT_MAX_PATH_DEPTH));
            let steps = steps.map_err(|_| ApiError::BadInput("`maxDepth` must not be negative.".into()))?;
            let Some(from) = work_of(request, &from).await? else { return Ok(None) };
            let Some(to) = work_of(request, &to).await? else { return Ok(None) };
            match request.long_walk(|graph, deadline| graph.citation_path(from, to, steps, deadline))? {
                Some(path) => request.many(&path).await.map(Some),
                None => Ok(None),
            }
        };
        path.await.transpose()
    }
}

/// Pages a list of one part of the index.
fn list_in<T: FromEntity + Send + 'static>(
    request: &RequestContext,
    scope: Scope,
    list: List,
    paging: &Paging,
) -> Result<Connection<T>> {
    let index = request.index(Some(scope))?;
    let page = request.ask_index(|_| index.list(&list, paging.span()))?;
    Ok(Connection::from_page(page, paging))
}

async fn by_id<T: FromEntity>(ctx: &Context<'_>, id: &ID) -> Option<Result<T>> {
    let request = RequestContext::of(ctx);
    request.one(request.id_or_uri(id)).await.transpose()
}

fn check_batch(argument: &str, length: usize) -> Result<()> {
    if length > MAX_BATCH {
        return Err(ApiError::BadInput(format!("`{argument}` may have up to {MAX_BATCH} entries, and has {length}.")));
    }
    Ok(())
}

/// Returns the id that was given, or that of the edition with the identifier.
async fn id_from_arguments(request: &RequestContext, id: Option<ID>, identifier: Option<&str>) -> Result<Option<Id>> {
    match (id, identifier) {
        (Some(id), None) => Ok(request.id_or_uri(&id)),
        (None, Some(identifier)) => request.loaders.identifiers.load_one(identifier.into()).await,
        _ => Err(ApiError::BadInput("Give either `id` or `identifier`.".into())),
    }
}

/// Returns the work that an id names, or that the edition which it names belongs to.
pub async fn work_of(request: &RequestContext, id: &ID) -> Result<Option<Id>> {
    if let Some(instance) = request.one::<Loaded<entity::Instance>>(request.id_or_uri(id)).await? {
        return Ok(Some(instance.work));
    }
    Ok(request.one::<Loaded<entity::Work>>(request.id_or_uri(id)).await?.map(|work| work.id))
}
