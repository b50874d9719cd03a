//! Filtering and counting titles by where their copies stand.

use std::sync::Arc;

use async_graphql::{Context, ID, InputObject, Object};
use futures_util::future::try_join_all;
use rustc_hash::FxHashMap;
use stemma_circulation::{places, shelving};
use stemma_model::id::Id;
use stemma_model::shelving::{LocationFilter, Shelving};
use stemma_model::{distinct, entity};
use stemma_search::{Filter, Request, Sort};

use super::{Branch, Floor, Room, Shelf};
use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::scalars::ParseId;

/// The input fields that filter titles by where their copies stand.
#[derive(Default, InputObject)]
pub struct PlaceFilter {
    /// Only titles with a copy at one of these branches. This and the next four fields must hold for the same copy.
    branch_ids: Option<Vec<ID>>,
    /// Only titles with a copy on one of these floors.
    floor_ids: Option<Vec<ID>>,
    /// Only titles with a copy in one of these rooms.
    room_ids: Option<Vec<ID>>,
    /// Only titles with a copy on one of these shelves.
    shelf_ids: Option<Vec<ID>>,
    /// If true, only titles with a copy that anyone could borrow now.
    available_now: Option<bool>,
}

impl From<PlaceFilter> for LocationFilter {
    fn from(filter: PlaceFilter) -> Self {
        let places = [filter.branch_ids, filter.floor_ids, filter.room_ids, filter.shelf_ids];
        let places = places.map(|ids| distinct(ids.parse_id().unwrap_or_default()));
        Self { places, must_be_available: filter.available_now == Some(true) }
    }
}

impl RequestContext {
    pub async fn shelving(&self) -> Result<Arc<Shelving>> {
        Ok(self.loaders.shelving.load_one(()).await?.unwrap_or_default())
    }

    /// Loads the shelving only if the filter needs it.
    pub async fn shelving_for(&self, choice: &LocationFilter) -> Result<Arc<Shelving>> {
        self.limits.search.check_clauses(choice.places.iter().map(Vec::len).sum())?;
        if choice.is_open() { Ok(Arc::default()) } else { self.shelving().await }
    }
}

/// Loads the names of the branches, floors, rooms and shelves among some ids.
pub async fn place_names(request: &RequestContext, ids: &[Id]) -> Result<FxHashMap<Id, String>> {
    let lookups: Vec<_> = ids.iter().map(|id| places::name_of(request.db(), *id)).collect();
    let names = try_join_all(lookups).await?;
    Ok(ids.iter().zip(names).filter_map(|(id, name)| Some((*id, name?))).collect())
}

/// The fields that circulation adds to `Subject`.
pub struct SubjectShelves(pub Loaded<entity::Named>);

#[Object]
impl SubjectShelves {
    /// The branches, floors, rooms and shelves where copies about the subject stand, the fullest first.
    async fn locations(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Whether to include copies about any narrower subject.")] include_narrower: Option<bool>,
    ) -> Result<Connection<Location>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let mut subjects = vec![self.0.id];
        if include_narrower == Some(true) {
            subjects = request.long_walk(|graph, deadline| graph.with_all_narrower(&subjects, deadline))?;
        }
        let shelving = request.shelving().await?;
        let editions = editions_about(request, subjects)?;
        let locations = shelving::Location::of_editions(&shelving, &editions);
        Connection::from_values(request, &paging, locations.into_iter().map(|it| (it.id(), Location(it))), Id::parse)
    }
}

fn editions_about(request: &RequestContext, subjects: Vec<Id>) -> Result<Vec<Id>> {
    let filter = Filter { subject_trees: Some(subjects), ..Filter::default() };
    let search = Request { filter, ..Request::default() };
    request.ask_index(|index| index.search(search, request.limits.search)?.editions(Sort::Relevance, usize::MAX))
}

#[derive(Clone)]
struct Location(shelving::Location);

/// One shelf, or a branch's unshelved copies.
#[Object]
impl Location {
    /// The branch that the copies belong to.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch).await
    }

    /// The shelf's floor.
    async fn floor(&self, ctx: &Context<'_>) -> Result<Option<Floor>> {
        RequestContext::of(ctx).live(self.0.floor).await
    }

    /// The shelf's room.
    async fn room(&self, ctx: &Context<'_>) -> Result<Option<Room>> {
        RequestContext::of(ctx).live(self.0.room).await
    }

    /// The shelf. It is null for copies that are unshelved or digital.
    async fn shelf(&self, ctx: &Context<'_>) -> Result<Option<Shelf>> {
        RequestContext::of(ctx).live(self.0.shelf).await
    }

    /// The number of copies about the subject that belong there.
    async fn copies(&self) -> usize {
        self.0.copies
    }

    /// The number of those copies that anyone could borrow now.
    async fn available(&self) -> usize {
        self.0.available
    }
}
