//! Choosing and counting titles by where their copies stand.

use std::collections::BTreeMap;
use std::sync::Arc;

use async_graphql::{ID, InputObject};
use futures_util::future::try_join_all;
use rustc_hash::FxHashMap;

use super::{Branch, Floor, Room, Shelf};
use crate::connection::Paging;
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::listed::Listed;
use crate::records::{ParseId, object};
use stemma_circulation::tables;
use stemma_model::entity;
use stemma_model::id::{Id, Kind};
use stemma_model::shelving::{Shelving, SpotChoice};
use stemma_search::{Filter, Request, Sort};

#[derive(Default, InputObject)]
pub struct PlaceFilter {
    /// It has a copy at one of these branches. This and the next four must hold for the same copy.
    branch_ids: Option<Vec<ID>>,
    /// It has a copy on one of these floors.
    floor_ids: Option<Vec<ID>>,
    /// It has a copy in one of these rooms.
    room_ids: Option<Vec<ID>>,
    /// It has a copy on one of these shelves.
    shelf_ids: Option<Vec<ID>>,
    /// If true, it has a copy that anyone could borrow now.
    available_now: Option<bool>,
}

impl From<PlaceFilter> for SpotChoice {
    fn from(given: PlaceFilter) -> Self {
        let places = [given.branch_ids, given.floor_ids, given.room_ids, given.shelf_ids];
        let places = places.map(|ids| stemma_model::distinct(ids.parse_id().unwrap_or_default()));
        Self { places, must_be_available: given.available_now == Some(true) }
    }
}

impl RequestContext {
    pub async fn shelving(&self) -> Result<Arc<Shelving>> {
        Ok(self.loaders.shelving.load_one(()).await?.unwrap_or_default())
    }

    /// A choice that asks nothing of copies costs nothing.
    pub async fn shelving_for(&self, choice: &SpotChoice) -> Result<Arc<Shelving>> {
        self.limits.search.check_clauses(choice.places.iter().map(Vec::len).sum())?;
        if choice.is_open() { Ok(Arc::default()) } else { self.shelving().await }
    }
}

/// The names of the branches, floors, rooms and shelves among some ids.
pub async fn place_names(request_context: &RequestContext, ids: &[Id]) -> Result<FxHashMap<Id, String>> {
    async fn named(request_context: &RequestContext, id: Id) -> Result<Option<(Id, String)>> {
        let sql = request_context.sql();
        let name = match id.kind() {
            Kind::Branch => sql.live::<tables::Branch>(id).await?.map(|it| it.name),
            Kind::Floor => sql.live::<tables::Floor>(id).await?.map(|it| it.name),
            Kind::Room => sql.live::<tables::Room>(id).await?.map(|it| it.name),
            _ => sql.live::<tables::Shelf>(id).await?.map(|it| it.name),
        };
        Ok(name.map(|name| (id, name)))
    }
    let names: Vec<_> = ids.iter().map(|id| named(request_context, *id)).collect();
    Ok(try_join_all(names).await?.into_iter().flatten().collect())
}

pub struct SubjectShelves(pub Loaded<entity::Named>);

object! {
    impl SubjectShelves |subject, request_context| {
        /// The branches, floors, rooms and shelves where copies about it stand, the fullest first.
        locations(
            #[doc = "Also those about any subject below it."] include_narrower: Option<bool>,
            #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
            #[doc = "The cursor that the page starts after."] after: Option<String>
        ): Listed<Location> = {
            let (paging, mut subjects) = (Paging::new(first, after)?, vec![subject.0.id]);
            if include_narrower == Some(true) {
                subjects = request_context.long_walk(|graph, deadline| graph.with_all_narrower(&subjects, deadline))?;
            }
            let locations = Location::of(request_context, subjects).await?;
            Listed::page(request_context, &paging, locations.into_iter().map(|it| (it.innermost(), it)), Id::parse)?
        };
    }
}

#[derive(Clone)]
struct Location {
    places: [Option<Id>; 4],
    copies: usize,
    available: usize,
}

impl Location {
    async fn of(request_context: &RequestContext, subjects: Vec<Id>) -> Result<Vec<Self>> {
        let shelving = request_context.shelving().await?;
        let request =
            Request { filter: Filter { subject_trees: Some(subjects), ..Filter::default() }, ..Request::default() };
        let editions = request_context.ask_index(|index| {
            index.search(request, request_context.limits.search)?.editions(Sort::Relevance, usize::MAX)
        })?;
        let mut found = BTreeMap::new();
        for spot in editions.iter().filter_map(|edition| shelving.get(edition)).flat_map(|spots| spots.iter()) {
            let location = found.entry(spot.places).or_insert(Self { places: spot.places, copies: 0, available: 0 });
            location.copies += 1;
            location.available += usize::from(spot.is_available);
        }
        let mut locations: Vec<Self> = found.into_values().collect();
        locations.sort_by_key(|it| std::cmp::Reverse(it.copies));
        Ok(locations)
    }

    fn innermost(&self) -> Id {
        self.places.into_iter().flatten().next_back().unwrap_or_default()
    }
}

object! {
    /// One shelf, or a branch's unshelved copies.
    impl Location |it, request_context| {
        /// The branch.
        branch: Branch = request_context.referred(it.places[0].unwrap_or_default()).await?;
        /// The shelf's floor.
        floor: Option<Floor> = request_context.live(it.places[1]).await?;
        /// The shelf's room.
        room: Option<Room> = request_context.live(it.places[2]).await?;
        /// Null for copies that are unshelved or digital.
        shelf: Option<Shelf> = request_context.live(it.places[3]).await?;
        /// How many of the copies belong there.
        copies: usize = it.copies;
        /// How many of those anyone could borrow now.
        available: usize = it.available;
    }
}
