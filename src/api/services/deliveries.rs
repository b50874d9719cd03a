//! Deliveries. They are for librarians.

use async_graphql::{ID, InputObject};
use chrono::{DateTime, Utc};

use super::equipment::{Equipment, EquipmentKind, PrinterKind};
use super::orders::{Order, OrderLine};
use crate::circulation::{Branch, Hold, Item, ItemKind, Vendor};
use crate::records::{GraphqlValue, ParseId, StaffMember, actions, at_desk, enums, object};
use crate::scalars::Money;
use crate::types::{Instance, Work};
use stemma_circulation::tables::Item as ItemRow;
use stemma_db::listing::Listing;
use stemma_services::acquisitions::matching::{self, Book, Proposal};
use stemma_services::acquisitions::{self as tables, Consignment, EquipmentScan, MatchKind, Scan, check_isbn};
use stemma_services::bookings;

object! {
    /// A delivery that a librarian has signed off.
    Delivery(tables::Shipment) |delivery, request| {
        /// Null for a gift, or for what was bought over the counter.
        order: Option<Order> = request.live(delivery.order_id).await?;
        /// Whom it came from.
        vendor: Option<Vendor> = request.live(delivery.vendor_id).await?;
        /// Where it arrived.
        branch: Branch = request.referred(delivery.branch_id).await?;
        /// Such as the number of its invoice.
        note: Option<String>;
        /// What was in it, as it was scanned.
        pieces: list DeliveryPiece = Listing::under("delivery_id", delivery.id);
        /// When it was signed off.
        received_at: DateTime<Utc>;
        /// Who signed it off.
        received_by: Option<StaffMember> = request.staff_member(delivery.received_by).await?;
    }
}

object! {
    /// One thing in a delivery.
    DeliveryPiece(tables::Piece) |piece, request| {
        /// Its title or name.
        title: String;
        /// What it cost.
        price: Option<Money>;
        /// What a copy was to the catalog when it came.
        matched: Option<DeliveryMatchKind>;
        /// The copy that it became.
        item: Option<Item> = request.record(piece.item_id).await?;
        /// The hold that the copy now serves. It then goes to the hold shelf or to another branch.
        hold: Option<Hold> = request.record(request.sql().get::<ItemRow>(piece.item_id).await?.and_then(|it| it.hold_id)).await?;
        /// The equipment that it became.
        equipment: Option<Equipment> = request.live(piece.equipment_id).await?;
        /// The line that it filled.
        order_line: Option<OrderLine> = request.live(piece.line_id).await?;
    }
}

pub struct DeliveryMatch(Proposal);

object! {
    /// What a scanned book would become, unless its scan says otherwise.
    impl DeliveryMatch |proposal, request| {
        /// What it is to the catalog.
        kind: DeliveryMatchKind;
        /// The edition that it would be a copy of.
        instance: Option<Instance> = request.one(proposal.0.edition).await?;
        /// The work that it would belong to.
        work: Option<Work> = request.one(proposal.0.works.first().copied()).await?;
        /// Other works with its title and author, such as translations.
        other_works: Vec<Work> = request.many(proposal.0.works.get(1..).unwrap_or_default()).await?;
        /// The line that it would fill.
        order_line: Option<OrderLine> = proposal.0.line.clone().map(OrderLine);
        /// The title that a new work would get. If it is null, the scan must give one.
        title: Option<String> = proposal.0.book.title.clone();
    }
}

enums! {
    /// What a scanned book is to the catalog.
    DeliveryMatchKind(MatchKind) {
        /** A copy of an edition that it has. */ KnownEdition,
        /** A new edition of a work that it has. */ NewEdition,
        /** A new work. */ NewWork,
    }
}

/// One copy that has come. What is not said of it is as `deliveryMatch` proposes.
#[derive(InputObject)]
pub struct DeliveryScanInput {
    /// As it is scanned or typed.
    isbn: Option<String>,
    /// By default its line's. A new work needs one.
    title: Option<String>,
    /// By default its line's. As a catalog files it: `Eliot, George`.
    author: Option<String>,
    /// The line that it fills.
    order_line_id: Option<ID>,
    /// The edition that it is a copy of, or the work that it is an edition of.
    target_id: Option<ID>,
    /// Makes it a new work although one has its title and author.
    is_new_work: Option<bool>,
    /// The default is `BOOK`.
    kind: Option<ItemKind>,
    /// The library's own. By default one is assigned.
    barcode: Option<String>,
    /// Its call number.
    call_number: Option<String>,
    /// Which volume it is.
    volume: Option<String>,
    /// Where it will stand.
    shelf_id: Option<ID>,
    /// What the invoice says, if not what the order did.
    price: Option<Money>,
}

impl From<DeliveryScanInput> for Scan {
    fn from(it: DeliveryScanInput) -> Self {
        Self {
            book: Book { isbn: it.isbn, title: it.title, author: it.author },
            line: it.order_line_id.parse_id(),
            target: it.target_id.parse_id(),
            is_new_work: it.is_new_work == Some(true),
            kind: it.kind.map(Into::into).unwrap_or_default(),
            barcode: it.barcode,
            call_number: it.call_number,
            volume: it.volume,
            shelf: it.shelf_id.parse_id(),
            price: it.price.map(|it| it.0),
        }
    }
}

/// One piece of equipment that has come.
#[derive(InputObject)]
pub struct DeliveryEquipmentInput {
    /// The line that it fills. It is needed if there is an order.
    order_line_id: Option<ID>,
    /// Unique in the branch.
    name: String,
    /// What it is.
    kind: EquipmentKind,
    /// Its make and model.
    model: Option<String>,
    /// The maker's number for it.
    serial_number: Option<String>,
    /// A computer's.
    operating_system: Option<String>,
    /// A printer needs one. It takes no jobs until `equipmentUpdate` says so.
    printer_kind: Option<PrinterKind>,
    /// What the invoice says, if not what the order did.
    price: Option<Money>,
}

impl From<DeliveryEquipmentInput> for EquipmentScan {
    fn from(it: DeliveryEquipmentInput) -> Self {
        let equipment = bookings::Equipment {
            name: it.name,
            kind: it.kind.into(),
            model: it.model,
            serial_number: it.serial_number,
            operating_system: it.operating_system,
            printer_kind: GraphqlValue::from_graphql(it.printer_kind),
            ..Default::default()
        };
        Self { equipment, line: it.order_line_id.parse_id(), price: it.price.map(|it| it.0) }
    }
}

#[derive(Default)]
pub struct DeliveryQuery;

object! {
    impl DeliveryQuery |_root, request| {
        /// Proposes what a scanned book is: by its ISBN, then by what was ordered, then by its title and author.
        for Librarian delivery_match(
            #[doc = "As it is scanned or typed."] isbn: Option<String>,
            #[doc = "The order that it came for."] order_id: Option<ID>,
            #[doc = "Its title, if the order does not give that."] title: Option<String>,
            #[doc = "Its author."] author: Option<String>
        ): DeliveryMatch = {
            let (mut book, database) = (Book { isbn, title, author }, request.circulation.database.clone());
            check_isbn("isbn", &mut book.isbn)?;
            let lines = request.sql().under("order_id", order_id.parse_id().as_slice(), "TRUE").await?;
            Some(DeliveryMatch(request.apart(async move { matching::propose(database.reader(), book, &lines).await }).await?))
        };
        /// Deliveries, the latest first.
        for Librarian deliveries(#[doc = "Only those at this branch."] branch_id: Option<ID>): list Delivery =
            Listing::all().and_given("branch_id = ?", branch_id.parse_id()).newest_first();
        /// One delivery.
        for Librarian delivery(#[doc = "Its id."] id: ID): Delivery = request.live(id.parse_id()).await?;
    }
}

actions! {
    DeliveryMutation |request, input| {
        /// Signs off all or a part of an order. Each scan becomes a copy, with a brief record if the catalog lacks one,
        /// and whoever asked for it gets the first hold. If one is refused, nothing is entered.
        for Librarian DeliveryReceive {
            /// With none it is a gift, or was bought over the counter.
            order_id: Option<ID>,
            /// Where it arrived. The default is the order's branch.
            branch_id: Option<ID>,
            /// Whom it came from, if there is no order.
            vendor_id: Option<ID>,
            /// Such as the number of its invoice.
            note: Option<String>,
            /// One for each copy, up to 100.
            scans: Option<Vec<DeliveryScanInput>>,
            /// One for each piece of equipment.
            equipment: Option<Vec<DeliveryEquipmentInput>>,
            /// Lines of the kind `OTHER`, each once for every unit that is signed off.
            other_line_ids: Option<Vec<ID>>,
        } => { /** The delivery, with what each piece became. */ delivery: Delivery, } = {
            let consignment = Consignment {
                order: input.order_id.parse_id(),
                branch: input.branch_id.parse_id(),
                vendor: input.vendor_id.parse_id(),
                note: input.note,
                scans: input.scans.into_iter().flatten().map(Into::into).collect(),
                equipment: input.equipment.into_iter().flatten().map(Into::into).collect(),
                other_lines: input.other_line_ids.parse_id().unwrap_or_default(),
            };
            let delivery = at_desk!(request, |tx| stemma_services::acquisitions::deliveries::receive_delivery(&mut tx, consignment).await?)?;
            request.catch_up().await;
            Ok(delivery.into())
        };
    }
}
