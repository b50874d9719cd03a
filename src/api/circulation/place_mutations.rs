//! Creating, changing and deleting regions, floors, rooms and shelves.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_circulation::tables;

use super::places::{Floor, Region, Room, RoomKind, Shelf, ShelfKind};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{ParseId, set_if_given, set_or_clear};

#[derive(Default)]
pub struct PlaceMutation;

#[Object]
impl PlaceMutation {
    /// Creates a region, and the catalog's subject for it if there is none.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn region_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The region to create.")] input: RegionCreateInput,
    ) -> Result<RegionCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Region::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (region, errors) = split_refusals(outcome)?;
        Ok(RegionCreatePayload { region: region.map(Region), errors })
    }

    /// Changes a region.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn region_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The region and its changes.")] input: RegionUpdateInput,
    ) -> Result<RegionUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.region_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "regionId", |row| input.apply(row)).await;
        let (region, errors) = split_refusals(outcome)?;
        Ok(RegionUpdatePayload { region: region.map(Region), errors })
    }

    /// Deletes a region. Whatever was in it stays, with no region.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn region_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The region to delete.")] input: RegionDeleteInput,
    ) -> Result<RegionDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.delete::<tables::Region>(&caller, input.region_id.parse_id(), "regionId").await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(RegionDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }

    /// Adds a floor to a branch.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn floor_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The floor to create.")] input: FloorCreateInput,
    ) -> Result<FloorCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Floor::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (floor, errors) = split_refusals(outcome)?;
        Ok(FloorCreatePayload { floor: floor.map(Floor), errors })
    }

    /// Changes a floor.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn floor_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The floor and its changes.")] input: FloorUpdateInput,
    ) -> Result<FloorUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.floor_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "floorId", |row| input.apply(row)).await;
        let (floor, errors) = split_refusals(outcome)?;
        Ok(FloorUpdatePayload { floor: floor.map(Floor), errors })
    }

    /// Deletes a floor with its rooms and shelves. Their copies stay, unshelved.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn floor_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The floor to delete.")] input: FloorDeleteInput,
    ) -> Result<FloorDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.delete::<tables::Floor>(&caller, input.floor_id.parse_id(), "floorId").await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(FloorDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }

    /// Adds a room to a branch.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn room_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The room to create.")] input: RoomCreateInput,
    ) -> Result<RoomCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Room::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (room, errors) = split_refusals(outcome)?;
        Ok(RoomCreatePayload { room: room.map(Room), errors })
    }

    /// Changes a room. Its shelves move with it.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn room_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The room and its changes.")] input: RoomUpdateInput,
    ) -> Result<RoomUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.room_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "roomId", |row| input.apply(row)).await;
        let (room, errors) = split_refusals(outcome)?;
        Ok(RoomUpdatePayload { room: room.map(Room), errors })
    }

    /// Deletes a room with its shelves. Their copies stay, unshelved. The room's bookings and events are cancelled.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn room_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The room to delete.")] input: RoomDeleteInput,
    ) -> Result<RoomDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.delete::<tables::Room>(&caller, input.room_id.parse_id(), "roomId").await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(RoomDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }

    /// Adds a shelf to a branch, a floor or a bookstack.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn shelf_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The shelf to create.")] input: ShelfCreateInput,
    ) -> Result<ShelfCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let mut row = tables::Shelf::default();
        input.fill(&mut row);
        let outcome = request.circulation.create(&caller, row).await;
        let (shelf, errors) = split_refusals(outcome)?;
        Ok(ShelfCreatePayload { shelf: shelf.map(Shelf), errors })
    }

    /// Changes or moves a shelf.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn shelf_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The shelf and its changes.")] input: ShelfUpdateInput,
    ) -> Result<ShelfUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.shelf_id.parse_id();
        let outcome = request.circulation.update(&caller, id, "shelfId", |row| input.apply(row)).await;
        let (shelf, errors) = split_refusals(outcome)?;
        Ok(ShelfUpdatePayload { shelf: shelf.map(Shelf), errors })
    }

    /// Deletes a shelf. Its copies stay, unshelved.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn shelf_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The shelf to delete.")] input: ShelfDeleteInput,
    ) -> Result<ShelfDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.delete::<tables::Shelf>(&caller, input.shelf_id.parse_id(), "shelfId").await;
        let (deleted_id, errors) = split_refusals(outcome)?;
        Ok(ShelfDeletePayload { deleted_id: deleted_id.map(ID::from), errors })
    }
}

/// The result of `regionCreate`.
#[derive(SimpleObject)]
pub struct RegionCreatePayload {
    /// The new region.
    region: Option<Region>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `regionUpdate`.
#[derive(SimpleObject)]
pub struct RegionUpdatePayload {
    /// The changed region.
    region: Option<Region>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The region to delete.
#[derive(InputObject)]
pub struct RegionDeleteInput {
    /// The region's id.
    region_id: ID,
}

/// The result of `regionDelete`.
#[derive(SimpleObject)]
pub struct RegionDeletePayload {
    /// The id of the deleted region.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `floorCreate`.
#[derive(SimpleObject)]
pub struct FloorCreatePayload {
    /// The new floor.
    floor: Option<Floor>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `floorUpdate`.
#[derive(SimpleObject)]
pub struct FloorUpdatePayload {
    /// The changed floor.
    floor: Option<Floor>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The floor to delete.
#[derive(InputObject)]
pub struct FloorDeleteInput {
    /// The floor's id.
    floor_id: ID,
}

/// The result of `floorDelete`.
#[derive(SimpleObject)]
pub struct FloorDeletePayload {
    /// The id of the deleted floor.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `roomCreate`.
#[derive(SimpleObject)]
pub struct RoomCreatePayload {
    /// The new room.
    room: Option<Room>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `roomUpdate`.
#[derive(SimpleObject)]
pub struct RoomUpdatePayload {
    /// The changed room.
    room: Option<Room>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The room to delete.
#[derive(InputObject)]
pub struct RoomDeleteInput {
    /// The room's id.
    room_id: ID,
}

/// The result of `roomDelete`.
#[derive(SimpleObject)]
pub struct RoomDeletePayload {
    /// The id of the deleted room.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `shelfCreate`.
#[derive(SimpleObject)]
pub struct ShelfCreatePayload {
    /// The new shelf.
    shelf: Option<Shelf>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The result of `shelfUpdate`.
#[derive(SimpleObject)]
pub struct ShelfUpdatePayload {
    /// The changed shelf.
    shelf: Option<Shelf>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The shelf to delete.
#[derive(InputObject)]
pub struct ShelfDeleteInput {
    /// The shelf's id.
    shelf_id: ID,
}

/// The result of `shelfDelete`.
#[derive(SimpleObject)]
pub struct ShelfDeletePayload {
    /// The id of the deleted shelf.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The region to create.
#[derive(InputObject)]
pub struct RegionCreateInput {
    /// A name that no other region has.
    name: String,
    /// The region's main language, by code or by name.
    language: Option<String>,
}

impl RegionCreateInput {
    fn fill(self, region: &mut tables::Region) {
        region.name = self.name;
        region.language = self.language;
    }
}

/// Changes to a region. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct RegionUpdateInput {
    /// The region to change.
    region_id: ID,
    /// A name that no other region has.
    name: Option<String>,
    /// The region's main language, by code or by name.
    language: MaybeUndefined<String>,
}

impl RegionUpdateInput {
    fn apply(self, region: &mut tables::Region) {
        set_if_given(&mut region.name, self.name);
        set_or_clear(&mut region.language, self.language);
    }
}

/// The floor to create.
#[derive(InputObject)]
pub struct FloorCreateInput {
    /// The branch that the floor is in.
    branch_id: ID,
    /// A name that no other floor of the branch has.
    name: String,
    /// The floor's level, where the ground floor is 0.
    #[graphql(default_with = "Some(0)")]
    level: Option<i32>,
}

impl FloorCreateInput {
    fn fill(self, floor: &mut tables::Floor) {
        floor.branch_id = self.branch_id.parse_id();
        floor.name = self.name;
        set_if_given(&mut floor.level, self.level);
    }
}

/// Changes to a floor. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct FloorUpdateInput {
    /// The floor to change.
    floor_id: ID,
    /// A name that no other floor of the branch has.
    name: Option<String>,
    /// The floor's level, where the ground floor is 0.
    level: Option<i32>,
}

impl FloorUpdateInput {
    fn apply(self, floor: &mut tables::Floor) {
        set_if_given(&mut floor.name, self.name);
        set_if_given(&mut floor.level, self.level);
    }
}

/// The room to create.
#[derive(InputObject)]
pub struct RoomCreateInput {
    /// The branch that the room is in.
    branch_id: ID,
    /// A name that no other room of the branch has.
    name: String,
    /// What the room is used for.
    #[graphql(default_with = "Some(RoomKind::Bookstack)")]
    kind: Option<RoomKind>,
    /// The floor that the room is on.
    floor_id: Option<ID>,
    /// The number of people that the room seats.
    seats: Option<i32>,
}

impl RoomCreateInput {
    fn fill(self, room: &mut tables::Room) {
        room.branch_id = self.branch_id.parse_id();
        room.name = self.name;
        if let Some(kind) = self.kind {
            room.kind = kind.into();
        }
        room.floor_id = self.floor_id.parse_id();
        room.seats = self.seats;
    }
}

/// Changes to a room. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct RoomUpdateInput {
    /// The room to change.
    room_id: ID,
    /// A name that no other room of the branch has.
    name: Option<String>,
    /// What the room is used for.
    kind: Option<RoomKind>,
    /// The floor that the room is on.
    floor_id: MaybeUndefined<ID>,
    /// The number of people that the room seats.
    seats: MaybeUndefined<i32>,
}

impl RoomUpdateInput {
    fn apply(self, room: &mut tables::Room) {
        set_if_given(&mut room.name, self.name);
        if let Some(kind) = self.kind {
            room.kind = kind.into();
        }
        set_or_clear(&mut room.floor_id, self.floor_id);
        set_or_clear(&mut room.seats, self.seats);
    }
}

/// The shelf to create.
#[derive(InputObject)]
pub struct ShelfCreateInput {
    /// The branch that the shelf is in.
    branch_id: ID,
    /// A name that no other shelf of the same room, floor or branch has.
    name: String,
    /// The kind of furniture that the shelf is.
    #[graphql(default_with = "Some(ShelfKind::Shelf)")]
    kind: Option<ShelfKind>,
    /// The floor that the shelf is on, if it is in no room.
    floor_id: Option<ID>,
    /// The bookstack that the shelf is in.
    room_id: Option<ID>,
}

impl ShelfCreateInput {
    fn fill(self, shelf: &mut tables::Shelf) {
        shelf.branch_id = self.branch_id.parse_id();
        shelf.name = self.name;
        if let Some(kind) = self.kind {
            shelf.kind = kind.into();
        }
        shelf.floor_id = self.floor_id.parse_id();
        shelf.room_id = self.room_id.parse_id();
    }
}

/// Changes to a shelf. A field that is left out stays as it is, and null clears one that can be empty.
#[derive(InputObject)]
pub struct ShelfUpdateInput {
    /// The shelf to change.
    shelf_id: ID,
    /// A name that no other shelf of the same room, floor or branch has.
    name: Option<String>,
    /// The kind of furniture that the shelf is.
    kind: Option<ShelfKind>,
    /// The floor that the shelf is on, if it is in no room.
    floor_id: MaybeUndefined<ID>,
    /// The bookstack that the shelf is in.
    room_id: MaybeUndefined<ID>,
}

impl ShelfUpdateInput {
    fn apply(self, shelf: &mut tables::Shelf) {
        set_if_given(&mut shelf.name, self.name);
        if let Some(kind) = self.kind {
            shelf.kind = kind.into();
        }
        set_or_clear(&mut shelf.floor_id, self.floor_id);
        set_or_clear(&mut shelf.room_id, self.room_id);
    }
}
