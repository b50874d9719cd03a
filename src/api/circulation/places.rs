//! Regions, the parts of a branch, vendors and schools.

use async_graphql::ID;

use super::patrons::Enrollment;
use super::{Branch, Item};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{enums, inputs, managed, object};
use crate::services::{Event, Resource, events_in_region};
use crate::types::{Agent, Subject, Term};
use stemma_circulation::lists::SHELF_ORDER;
use stemma_circulation::tables;
use stemma_db::listing::Listing;
use stemma_model::codes::CodeList;
use stemma_model::entity::Named;
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};

object! {
    /// An area that the library serves, or that publishers and events lie in.
    Region(tables::Region) |region, request| {
        /// Unique among regions.
        name: String;
        /// Its main language.
        language: Option<Term> = Term::coded(CodeList::Language, region.language.as_slice()).pop();
        /// The catalog's subject for it.
        place: Option<Subject> = request.one(region.place_id).await?;
        /// By name.
        branches: list Branch = Listing::under("region_id", region.id).by_name();
        /// By name.
        schools: list School = Listing::under("region_id", region.id).by_name();
        /// The library's coming events that are listed at its branches, the soonest first.
        library_events: list Event = events_in_region(region.id, request.now());
        /// The publishers and other agents that catalogers have put in it, by name.
        publishers(
            #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
            #[doc = "The cursor that the page starts after."] after: Option<String>
        ): Connection<Agent> = Paging::new(first, after)?.of(&within(request, region, Kind::Agent).await?)?;
        /// The events that catalogers have put in it, as subjects, by name.
        events(
            #[doc = "The size of the page: 20 by default, 100 at most."] first: Option<i32>,
            #[doc = "The cursor that the page starts after."] after: Option<String>
        ): Connection<Subject> = Paging::new(first, after)?.of(&within(request, region, Kind::Subject).await?)?;
    }
}

async fn within(request: &RequestContext, region: &tables::Region, kind: Kind) -> Result<Vec<Id>> {
    let Some(place) = request.peek::<Named>(region.place_id.as_slice()).await?.pop() else { return Ok(Vec::new()) };
    let mut ids = request.walk(|graph| graph.in_region(place.id))?;
    ids.retain(|id| id.kind() == kind);
    let mut named = request.peek::<Named>(&ids).await?;
    named.sort_by_cached_key(|it| natural_key(&it.label()));
    Ok(named.iter().map(|it| it.id).collect())
}

object! {
    /// A storey of a branch.
    Floor(tables::Floor) |floor, request| {
        /// Unique in its branch.
        name: String;
        /// 0 is the ground floor, and a basement is below 0.
        level: i32;
        /// The branch that it is in.
        branch: Branch = request.referred(floor.branch_id).await?;
        /// By name.
        rooms: list Room = Listing::under("floor_id", floor.id).by_name();
        /// By name, with those in its rooms.
        shelves: list Shelf = Listing::under("floor_id", floor.id).by_name();
    }
}

object! {
    /// A room of a branch.
    Room(tables::Room) |room, request| {
        /// Unique in its branch.
        name: String;
        /// What it is for.
        kind: RoomKind;
        /// How many people it seats.
        seats: Option<i32>;
        /// The branch that it is in.
        branch: Branch = request.referred(room.branch_id).await?;
        /// The floor that it is on.
        floor: Option<Floor> = request.live(room.floor_id).await?;
        /// It as something to book.
        resource: Option<Resource> = request.sql().under("room_id", &[room.id], "deleted_at IS NULL").await?.pop().map(Resource);
        /// By name. Only a bookstack has any.
        shelves: list Shelf = Listing::under("room_id", room.id).by_name();
    }
}

object! {
    /// Where copies stand: a shelf, rack, table or display.
    Shelf(tables::Shelf) |shelf, request| {
        /// Unique in its room, floor or branch.
        name: String;
        /// What furniture it is.
        kind: ShelfKind;
        /// The branch that it is in.
        branch: Branch = request.referred(shelf.branch_id).await?;
        /// The floor that it, or its room, is on.
        floor: Option<Floor> = request.live(shelf.floor_id).await?;
        /// The bookstack that it is in.
        room: Option<Room> = request.live(shelf.room_id).await?;
        /// The copies that belong on it, by call number.
        items: list Item = Listing::under("shelf_id", shelf.id).by(SHELF_ORDER);
    }
}

object! {
    /// Whom the library buys or is given things from. It is for staff.
    Vendor(tables::Vendor) |vendor, request| {
        /// Unique among vendors.
        name: String;
        /// What it deals in.
        kind: VendorKind;
        /// How to reach it.
        contact: Option<String>;
        /// Where it is.
        region: Option<Region> = request.live(vendor.region_id).await?;
        /// The copies that came from it, the latest first.
        items: list Item = Listing::under("vendor_id", vendor.id).newest_first();
    }
}

object! {
    /// A school, college or university that patrons study at.
    School(tables::School) |school, request| {
        /// Unique among schools.
        name: String;
        /// Whom it teaches.
        kind: SchoolKind;
        /// Where it is.
        region: Option<Region> = request.live(school.region_id).await?;
        /// The branch that serves it.
        branch: Option<Branch> = request.live(school.branch_id).await?;
        /// Its students, as they were entered.
        for Librarian enrollments: list Enrollment = Listing::under("school_id", school.id);
    }
}

enums! {
    /// What a room is for.
    RoomKind(tables::RoomKind) {
        /** It holds shelves. */ Bookstack,
        /** It can be booked. */ Reservable,
        /** Neither. */ Other,
    }
    /// What copies stand on.
    ShelfKind(tables::ShelfKind) {
        /** A run of shelving. */ Shelf,
        /** A rack, as for journals or discs. */ Rack,
        /** A table. */ Table,
        /** A display. */ Display,
    }
    /// What a vendor deals in.
    VendorKind(tables::VendorKind) {
        /** It sells many publishers' titles. */ Bookseller,
        /** It sells its own titles. */ Publisher,
        /** It sells machines and furniture. */ Equipment,
        /** It gives. */ Donor,
        /** Something else. */ Other,
    }
    /// Whom a school teaches.
    SchoolKind(tables::SchoolKind) {
        /** Young children. */ Primary,
        /** Older children. */ Secondary,
        /** Those who learn a trade. */ Vocational,
        /** A college's students. */ College,
        /** A university's students. */ University,
        /** Anyone else. */ Other,
    }
}

inputs! {
    Region(tables::Region) {
        required { /** Unique among regions. */ name: String, }
        optional { /** Its main language, by code or name. */ language: String, }
    }
}

inputs! {
    Floor(tables::Floor) {
        fixed { /** The branch that it is in. */ branch_id: ID, }
        required { /** Unique in its branch. */ name: String, }
        usual { /** 0, the default, is the ground floor. */ level: i32, }
    }
}

inputs! {
    Room(tables::Room) {
        fixed { /** The branch that it is in. */ branch_id: ID, }
        required { /** Unique in its branch. */ name: String, }
        usual { /** The default is `BOOKSTACK`. */ kind: RoomKind, }
        optional {
            /** The floor that it is on. */ floor_id: ID,
            /** How many people it seats. */ seats: i32,
        }
    }
}

inputs! {
    Shelf(tables::Shelf) {
        fixed { /** The branch that it is in. */ branch_id: ID, }
        required { /** Unique in its room, floor or branch. */ name: String, }
        usual { /** The default is `SHELF`. */ kind: ShelfKind, }
        optional {
            /** The floor, if it is in no room. */ floor_id: ID,
            /** The bookstack that it is in. */ room_id: ID,
        }
    }
}

inputs! {
    Vendor(tables::Vendor) {
        required { /** Unique among vendors. */ name: String, }
        usual { /** The default is `BOOKSELLER`. */ kind: VendorKind, }
        optional {
            /** Where it is. */ region_id: ID,
            /** How to reach it. */ contact: String,
        }
    }
}

inputs! {
    School(tables::School) {
        required { /** Unique among schools. */ name: String, }
        usual { /** The default is `OTHER`. */ kind: SchoolKind, }
        optional {
            /** Where it is. */ region_id: ID,
            /** The branch that serves it. */ branch_id: ID,
        }
    }
}

managed! {
    PlaceMutation {
        Region by "regionId" for Librarian from Default::default() => {
            /** Enters a region, and the catalog's subject for it if there is none. */ create,
            /** Changes a region. */ update,
            /** Deletes a region. What lay in it stays, in no region. */ delete,
        }
        Floor by "floorId" for Librarian from Default::default() => {
            /** Adds a floor to a branch. */ create,
            /** Changes a floor. */ update,
            /** Deletes a floor with its rooms and shelves. Their copies stay, unshelved. */ delete,
        }
        Room by "roomId" for Librarian from Default::default() => {
            /** Adds a room to a branch. */ create,
            /** Changes a room. Its shelves move with it. */ update,
            /** Deletes a room with its shelves. Their copies stay, unshelved. Its bookings and events are cancelled. */ delete,
        }
        Shelf by "shelfId" for Librarian from Default::default() => {
            /** Adds a shelf to a branch, a floor or a bookstack. */ create,
            /** Changes or moves a shelf. */ update,
            /** Deletes a shelf. Its copies stay, unshelved. */ delete,
        }
        Vendor by "vendorId" for Librarian from Default::default() => {
            /** Enters a vendor. */ create,
            /** Changes a vendor. */ update,
            /** Deletes a vendor. What came from it stays. */ delete,
        }
        School by "schoolId" for Librarian from Default::default() => {
            /** Enters a school. */ create,
            /** Changes a school. */ update,
            /** Deletes a school, and ends its enrollments and their priority. */ delete,
        }
    }
}

/// Lets a region stand for the catalog's subject for it.
pub async fn place_of_region(request: &RequestContext, given: &mut async_graphql::MaybeUndefined<ID>) -> Result<()> {
    if let async_graphql::MaybeUndefined::Value(id) = given
        && let Some(place) = request.sql().live::<tables::Region>(Id::parse(id)).await?.and_then(|it| it.place_id)
    {
        *id = place.into();
    }
    Ok(())
}
