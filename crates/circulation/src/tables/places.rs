//! Regions, branches and their parts, vendors and schools.

use chrono_tz::Tz;

use crate::calendar::{Closure, Hours};
use stemma_db::stored::{Json, records, stored_as, stored_enums};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Zone(pub Tz);

stored_as!(Zone, String, |zone| zone.0.name().into(), |name| name.parse().ok().map(Zone));

stored_enums! {
    RoomKind { Bookstack = "bookstack", Reservable = "reservable", Other = "other" }
    ShelfKind { Shelf = "shelf", Rack = "rack", Table = "table", Display = "display" }
    VendorKind { Bookseller = "bookseller", Publisher = "publisher", Equipment = "equipment", Donor = "donor", Other = "other" }
    SchoolKind {
        Other = "other",
        Primary = "primary",
        Secondary = "secondary",
        Vocational = "vocational",
        College = "college",
        University = "university",
    }
}

records! {
    Region in region "region" {
        pub name: String,
        pub name_key: String,
        pub language: Option<String>,
        /// The catalog's subject for it, which publishers and events lie in.
        pub place_id: Option<Id>,
    }

    Branch in branch "branch" if "deleted_at IS NULL" {
        pub code: String,
        pub code_key: String,
        pub name: String,
        pub name_key: String,
        pub time_zone: Zone,
        pub address: Option<String>,
        pub region_id: Option<Id>,
        /// With none it is always open.
        pub opening_hours: Option<Json<Vec<Hours>>>,
        pub closed_days: Json<Vec<Closure>>,
        /// The copies that its deletion sent elsewhere, each with that branch and the shelf that it had.
        pub moved_copies: Json<Vec<(Id, Id, Option<Id>)>>,
        pub deleted_at: Option<Timestamp>,
    }

    Floor in floor "floor" if "branch_id IN (SELECT id FROM branch WHERE deleted_at IS NULL)" {
        pub branch_id: Id,
        pub name: String,
        pub name_key: String,
        pub level: i32,
    }

    Room in room "room" if "branch_id IN (SELECT id FROM branch WHERE deleted_at IS NULL)" {
        pub branch_id: Id,
        pub floor_id: Option<Id>,
        pub name: String,
        pub name_key: String,
        pub kind: RoomKind,
        pub seats: Option<i32>,
    }

    Shelf in shelf "shelf" if "branch_id IN (SELECT id FROM branch WHERE deleted_at IS NULL)" {
        pub branch_id: Id,
        /// In a room, that room's.
        pub floor_id: Option<Id>,
        pub room_id: Option<Id>,
        pub name: String,
        pub name_key: String,
        pub kind: ShelfKind,
    }

    Vendor in vendor "vendor" {
        pub name: String,
        pub name_key: String,
        pub kind: VendorKind,
        pub region_id: Option<Id>,
        pub contact: Option<String>,
    }

    School in school "school" {
        pub name: String,
        pub name_key: String,
        pub kind: SchoolKind,
        pub region_id: Option<Id>,
        pub branch_id: Option<Id>,
    }
}
