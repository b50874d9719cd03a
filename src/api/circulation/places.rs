//! Regions, and the floors, rooms and shelves of branches.

use async_graphql::{Context, Enum, ID, MaybeUndefined, Object};
use stemma_circulation::{lists, tables};
use stemma_db::Record;
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};
use stemma_services::bookings::resource_of_room;
use stemma_services::events::events_in_region;

use super::{Branch, Item, School};
use crate::connection::Connection;
use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::FromRow;
use crate::services::{Event, Resource};
use crate::types::{Agent, Subject, Term};

#[derive(Clone)]
pub struct Region(pub tables::Region);

impl From<tables::Region> for Region {
    fn from(row: tables::Region) -> Self {
        Self(row)
    }
}

impl FromRow for Region {
    type Row = tables::Region;
}

/// An area that the library serves, or that publishers and events lie in.
#[Object]
impl Region {
    /// The region's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The region's name, which is unique.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The region's main language.
    async fn language(&self) -> Option<Term> {
        Term::coded(CodeList::Language, self.0.language.as_slice()).pop()
    }

    /// The catalog's subject for the region.
    async fn place(&self, ctx: &Context<'_>) -> Result<Option<Subject>> {
        RequestContext::of(ctx).one(self.0.place_id).await
    }

    /// The branches in the region, by name.
    async fn branches(&self, ctx: &Context<'_>) -> Result<Connection<Branch>> {
        Connection::from_rows(ctx, lists::branches_of_region(self.0.id))
    }

    /// The schools in the region, by name.
    async fn schools(&self, ctx: &Context<'_>) -> Result<Connection<School>> {
        Connection::from_rows(ctx, lists::schools_of_region(self.0.id))
    }

    /// The library's upcoming events that are listed at the region's branches, the soonest first.
    async fn library_events(&self, ctx: &Context<'_>) -> Result<Connection<Event>> {
        let request = RequestContext::of(ctx);
        Connection::from_rows(ctx, events_in_region(self.0.id, request.now()))
    }

    /// The publishers and other agents that catalogers have placed in the region, by name.
    async fn publishers(&self, ctx: &Context<'_>) -> Result<Connection<Agent>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        Connection::from_ids(&self.headings_within(request, Kind::Agent).await?, &paging)
    }

    /// The events, as subjects, that catalogers have placed in the region, by name.
    async fn events(&self, ctx: &Context<'_>) -> Result<Connection<Subject>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        Connection::from_ids(&self.headings_within(request, Kind::Subject).await?, &paging)
    }
}

impl Region {
    /// Returns the ids of the agents or subjects that lie in the region, by name.
    async fn headings_within(&self, request: &RequestContext, kind: Kind) -> Result<Vec<Id>> {
        let Some(place) = request.peek::<Named>(self.0.place_id.as_slice()).await?.pop() else { return Ok(Vec::new()) };
        let mut ids = request.walk(|graph| graph.in_region(place.id))?;
        ids.retain(|id| id.kind() == kind);
        let mut headings = request.peek::<Named>(&ids).await?;
        headings.sort_by_cached_key(|heading| natural_key(&heading.label()));
        Ok(headings.iter().map(|heading| heading.id).collect())
    }
}

/// Replaces the id of a region with the id of the catalog's subject for it. Any other id stays as it is.
pub async fn place_of_region(request: &RequestContext, given: &mut MaybeUndefined<ID>) -> Result<()> {
    if let MaybeUndefined::Value(id) = given
        && let Some(region) = tables::Region::load_live(request.db(), Id::parse(id)).await?
        && let Some(place) = region.place_id
    {
        *id = place.into();
    }
    Ok(())
}

#[derive(Clone)]
pub struct Floor(pub tables::Floor);

impl From<tables::Floor> for Floor {
    fn from(row: tables::Floor) -> Self {
        Self(row)
    }
}

impl FromRow for Floor {
    type Row = tables::Floor;
}

/// A floor of a branch.
#[Object]
impl Floor {
    /// The floor's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The floor's name, which is unique in its branch.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The floor's level. The ground floor is 0, and a basement is below 0.
    async fn level(&self) -> i32 {
        self.0.level
    }

    /// The branch that the floor is in.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The rooms on the floor, by name.
    async fn rooms(&self, ctx: &Context<'_>) -> Result<Connection<Room>> {
        Connection::from_rows(ctx, lists::rooms_of_floor(self.0.id))
    }

    /// The shelves on the floor, including those in its rooms, by name.
    async fn shelves(&self, ctx: &Context<'_>) -> Result<Connection<Shelf>> {
        Connection::from_rows(ctx, lists::shelves_of_floor(self.0.id))
    }
}

#[derive(Clone)]
pub struct Room(pub tables::Room);

impl From<tables::Room> for Room {
    fn from(row: tables::Room) -> Self {
        Self(row)
    }
}

impl FromRow for Room {
    type Row = tables::Room;
}

/// A room of a branch.
#[Object]
impl Room {
    /// The room's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The room's name, which is unique in its branch.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// What the room is used for.
    async fn kind(&self) -> RoomKind {
        self.0.kind.into()
    }

    /// The number of people that the room seats.
    async fn seats(&self) -> Option<i32> {
        self.0.seats
    }

    /// The branch that the room is in.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The floor that the room is on.
    async fn floor(&self, ctx: &Context<'_>) -> Result<Option<Floor>> {
        RequestContext::of(ctx).live(self.0.floor_id).await
    }

    /// The resource through which the room is booked.
    async fn resource(&self, ctx: &Context<'_>) -> Result<Option<Resource>> {
        let request = RequestContext::of(ctx);
        Ok(resource_of_room(request.db(), self.0.id).await?.map(Resource::from))
    }

    /// The shelves in the room, by name. Only a bookstack has any.
    async fn shelves(&self, ctx: &Context<'_>) -> Result<Connection<Shelf>> {
        Connection::from_rows(ctx, lists::shelves_of_room(self.0.id))
    }
}

#[derive(Clone)]
pub struct Shelf(pub tables::Shelf);

impl From<tables::Shelf> for Shelf {
    fn from(row: tables::Shelf) -> Self {
        Self(row)
    }
}

impl FromRow for Shelf {
    type Row = tables::Shelf;
}

/// A shelf, rack, table or display that copies stand on.
#[Object]
impl Shelf {
    /// The shelf's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The shelf's name, which is unique in its room, floor or branch.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// The kind of furniture that the shelf is.
    async fn kind(&self) -> ShelfKind {
        self.0.kind.into()
    }

    /// The branch that the shelf is in.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The floor that the shelf or its room is on.
    async fn floor(&self, ctx: &Context<'_>) -> Result<Option<Floor>> {
        RequestContext::of(ctx).live(self.0.floor_id).await
    }

    /// The bookstack that the shelf is in.
    async fn room(&self, ctx: &Context<'_>) -> Result<Option<Room>> {
        RequestContext::of(ctx).live(self.0.room_id).await
    }

    /// The copies that belong on the shelf, by call number.
    async fn items(&self, ctx: &Context<'_>) -> Result<Connection<Item>> {
        Connection::from_rows(ctx, lists::items_of_shelf(self.0.id))
    }
}

/// What a room is used for.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::RoomKind")]
pub enum RoomKind {
    /// The room holds shelves.
    Bookstack,
    /// The room can be booked.
    Reservable,
    /// The room holds no shelves, and cannot be booked.
    Other,
}

/// A kind of furniture that copies stand on.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::ShelfKind")]
pub enum ShelfKind {
    /// A run of shelving.
    Shelf,
    /// A rack, as for journals or discs.
    Rack,
    /// A table that copies lie on.
    Table,
    /// A display stand or case.
    Display,
}
