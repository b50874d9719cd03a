//! Copies.

use async_graphql::ID;
use chrono::{DateTime, Utc};

use super::places::{Floor, Room, Shelf, Vendor};
use super::slips::Slip;
use super::{Branch, Hold, Loan};
use crate::records::{Date, GraphqlValue, StaffMember, enums, inputs, object};
use crate::scalars::Money;
use crate::types::Instance;
use stemma_circulation::{slips, stock, tables};
use stemma_db::listing::{Listing, Order};

object! {
    /// One copy. Anyone may see where it is, and never who has it.
    Item(tables::Item) |item, request| {
        /// Its name in the BIBFRAME graph: the base URL and the id.
        uri: String = request.uri(item.id);
        /// Its own title if it has one, and else its edition's.
        title: String = item.0.title().into();
        /// A title that it has and its edition does not, as a bound volume may.
        own_title: Option<String>;
        /// What sort of thing it is.
        kind: ItemKind;
        /// Null for a digital copy.
        barcode: Option<String>;
        /// Where it files on its shelf.
        call_number: Option<String>;
        /// Which part of a set it is.
        volume: Option<String>;
        /// Null if its edition has been deleted.
        instance: Option<Instance> = request.one(item.instance_id).await?;
        /// The branch that it belongs to.
        branch: Branch = request.referred(item.branch_id).await?;
        /// The branch where it was last scanned.
        current_branch: Branch = request.referred(item.seen_at_id).await?;
        /// Where it is going, while it is in transit.
        destination: Option<Branch> = request.record(item.destination_id).await?;
        /// Null if it is unshelved.
        shelf: Option<Shelf> = request.live(item.shelf_id).await?;
        /// Its shelf's room.
        room: Option<Room> = request.live(request.live::<Shelf>(item.shelf_id).await?.and_then(|it| it.room_id)).await?;
        /// Its shelf's floor.
        floor: Option<Floor> = request.live(request.live::<Shelf>(item.shelf_id).await?.and_then(|it| it.floor_id)).await?;
        /// Where it is, or why it cannot be lent.
        status: ItemStatus = item.0.status().to_graphql();
        /// What staff have said of it.
        mark: ItemMark;
        /// When it is due back, while it is on loan.
        due_at: Option<DateTime<Utc>>;
        /// A digital copy's address. It is null to those who are not signed in, if `needsSignIn`.
        url: Option<String> = item.url.clone().filter(|_| !item.needs_sign_in || request.caller().is_ok());
        /// Whether its address is kept for those who are signed in.
        needs_sign_in: bool;
        /// Its number in the register of acquisitions.
        accession_number: String;
        /// When the library got it.
        accession_date: Date;
        /// What it cost, and what is charged if it is lost.
        for Staff price: Money = item.price.map(Money);
        /// Where it came from.
        for Staff vendor: Vendor = request.live(item.vendor_id).await?;
        /// Who entered it. Null for an imported copy.
        for Staff cataloged_by: StaffMember = request.staff_member(item.cataloged_by).await?;
        /// A note for staff.
        for Staff note: String = item.note.clone();
        /// The day of its last loan. Null if it has had none.
        for Staff last_lent_on: Date = item.last_lent_on.to_graphql();
        /// Its open loan.
        for Clerk loan: Loan =
            request.records(request.sql().under("item_id", &[item.id], "returned_at IS NULL").await?)?.pop();
        /// The hold that it is set aside for.
        for Clerk hold: Hold = request.live(item.hold_id).await?;
        /// The slip to send with it, while it is in transit.
        for Clerk transit_slip: Slip = slips::Slip::of_transit(request.sql(), item).await?.map(Slip);
        /// All its loans, the latest first.
        for Librarian history: list Loan = Listing::under("item_id", item.id).by(Order::Falling("lent_at"));
        /// When it was deleted. Old loans still name it.
        deleted_at: Option<DateTime<Utc>>;
    }
}

enums! {
    /// What sort of thing a copy is. An e-book or an image is digital, and the rest are physical.
    ItemKind(tables::ItemKind) {
        /** A printed book. */ Book,
        /** An issue or a volume of a journal. */ Periodical,
        /** A video disc. */ Dvd,
        /** An audio disc. */ Cd,
        /** A printed map. */ Map,
        /** Printed music. */ Score,
        /** Another physical thing. */ Other,
        /** A text with an address. */ Ebook,
        /** A picture with an address. */ Image,
    }
    /// What staff have said of a copy.
    ItemMark(tables::ItemCondition) {
        /** Nothing: it can be lent. */ Circulating,
        /** It is for use in the library. */ ReferenceOnly,
        /** It cannot be found. */ Lost,
        /** It needs mending. */ Damaged,
        /** It is no longer offered. */ Withdrawn,
        /** A librarian has weeded it, and a clerk may delete it. */ DisposedOf,
    }
    /// Where a copy is, or why it cannot be lent.
    ItemStatus(stock::ItemStatus) {
        /** On its shelf. */ Available,
        /** Someone has borrowed it. */ OnLoan,
        /** Set aside for a hold. */ OnHoldShelf,
        /** On its way between branches. */ InTransit,
        /** For use in the library. */ Reference,
        /** It cannot be found. */ Lost,
        /** It is no longer offered. */ Withdrawn,
        /** It needs mending. */ Damaged,
        /** It is digital, and is read at its `url`. */ Online,
    }
}

inputs! {
    Item(tables::Item) {
        required {

            /** The branch that it belongs to. */ branch_id: ID,
        }
        usual {
            /** By default it follows the edition's format, and is digital if `url` is given. */ kind: ItemKind,
            /** Whether its address is kept for those who are signed in. */ needs_sign_in: bool,
            /** By default the next free number. */ accession_number: String,
            /** By default today. */ accession_date: Date,
        }
        optional {
            /** A physical copy that has none is given one. */ barcode: String,
            /** Where it files on its shelf. */ call_number: String,
            /** Which part of a set it is. A hold is filled only by the volume that it names. */ volume: String,
            /** A shelf of its branch. */ shelf_id: ID,
            /** A digital copy's address. */ url: String,
            /** A title that it has and its edition does not. */ own_title: String,
            /** What it cost. */ price: Money,
            /** Where it came from. */ vendor_id: ID,
            /** A note for staff. */ note: String,
        }
        create {
            /// Whether it is for use in the library only.
            pub reference_only: Option<bool>,
            /// The edition that it is a copy of.
            pub instance_id: ID,
        }
        update {
            /// The edition that it is a copy of.
            pub instance_id: Option<ID>,
        }
    }
}
