//! Deliveries. Only librarians may see them.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_services::acquisitions::{self, Acquisitions, Book, CopyScan, EquipmentScan, NewDelivery, Proposal};
use stemma_services::bookings;

use super::equipment::{Equipment, EquipmentKind, PrinterKind};
use super::orders::{Order, OrderLine};
use crate::access::{Access, access};
use crate::circulation::{Branch, Hold, Item, ItemKind, Vendor};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, Money, ParseId};
use crate::types::{Instance, Work};

#[derive(Clone)]
pub struct Delivery(pub acquisitions::Delivery);

impl From<acquisitions::Delivery> for Delivery {
    fn from(row: acquisitions::Delivery) -> Self {
        Self(row)
    }
}

impl FromRow for Delivery {
    type Row = acquisitions::Delivery;
}

/// A delivery that a librarian has signed off.
#[Object]
impl Delivery {
    /// The delivery's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The order that the delivery is for. Null for a gift, or for what was bought over the counter.
    async fn order(&self, ctx: &Context<'_>) -> Result<Option<Order>> {
        RequestContext::of(ctx).live(self.0.order_id).await
    }

    /// The vendor or donor that sent the delivery.
    async fn vendor(&self, ctx: &Context<'_>) -> Result<Option<Vendor>> {
        RequestContext::of(ctx).live(self.0.vendor_id).await
    }

    /// The branch where the delivery arrived.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// A note for staff, such as the number of the invoice.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// What the delivery contained, in the order in which it was scanned.
    async fn pieces(&self, ctx: &Context<'_>) -> Result<Connection<DeliveryPiece>> {
        Connection::from_rows(ctx, self.0.pieces())
    }

    /// When the delivery was signed off.
    async fn received_at(&self) -> DateTime<Utc> {
        self.0.received_at.to_graphql()
    }

    /// The member of staff who signed off the delivery.
    async fn received_by(&self, ctx: &Context<'_>) -> Result<Option<StaffMember>> {
        RequestContext::of(ctx).staff_member(self.0.received_by).await
    }
}

#[derive(Clone)]
pub struct DeliveryPiece(pub acquisitions::DeliveryPiece);

impl From<acquisitions::DeliveryPiece> for DeliveryPiece {
    fn from(row: acquisitions::DeliveryPiece) -> Self {
        Self(row)
    }
}

impl FromRow for DeliveryPiece {
    type Row = acquisitions::DeliveryPiece;
}

/// One copy, piece of equipment or other unit in a delivery.
#[Object]
impl DeliveryPiece {
    /// The piece's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The title or the name of the piece.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// What the piece cost.
    async fn price(&self) -> Option<Money> {
        self.0.price.to_graphql()
    }

    /// How a copy related to the catalog when it arrived. Null for other pieces.
    async fn matched(&self) -> Option<DeliveryMatchKind> {
        self.0.matched.map(DeliveryMatchKind::from)
    }

    /// The copy that the piece became.
    async fn item(&self, ctx: &Context<'_>) -> Result<Option<Item>> {
        RequestContext::of(ctx).record(self.0.item_id).await
    }

    /// The hold that the copy now serves. Such a copy goes to the hold shelf, or to another branch.
    async fn hold(&self, ctx: &Context<'_>) -> Result<Option<Hold>> {
        let request = RequestContext::of(ctx);
        request.record(self.0.hold_id(request.db()).await?).await
    }

    /// The equipment that the piece became.
    async fn equipment(&self, ctx: &Context<'_>) -> Result<Option<Equipment>> {
        RequestContext::of(ctx).live(self.0.equipment_id).await
    }

    /// The order line that the piece filled.
    async fn order_line(&self, ctx: &Context<'_>) -> Result<Option<OrderLine>> {
        RequestContext::of(ctx).live(self.0.line_id).await
    }
}

pub struct DeliveryMatch(Proposal);

/// What a scanned book would become, unless its scan says otherwise.
#[Object]
impl DeliveryMatch {
    /// How the book relates to what the catalog already has.
    async fn kind(&self) -> DeliveryMatchKind {
        self.0.kind.into()
    }

    /// The edition that the book would be a copy of.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(self.0.edition).await
    }

    /// The work that the book would belong to.
    async fn work(&self, ctx: &Context<'_>) -> Result<Option<Work>> {
        RequestContext::of(ctx).one(self.0.works.first().copied()).await
    }

    /// Other works that have the book's title and author, such as translations.
    async fn other_works(&self, ctx: &Context<'_>) -> Result<Vec<Work>> {
        RequestContext::of(ctx).many(self.0.works.get(1..).unwrap_or_default()).await
    }

    /// The order line that the book would fill.
    async fn order_line(&self) -> Option<OrderLine> {
        self.0.line.clone().map(OrderLine)
    }

    /// The title that a new work would get. If it is null, the scan must give one.
    async fn title(&self) -> Option<&str> {
        self.0.book.title.as_deref()
    }
}

/// How a scanned book relates to what the catalog already has.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "acquisitions::MatchKind")]
pub enum DeliveryMatchKind {
    /// The book is a copy of an edition in the catalog.
    KnownEdition,
    /// The book is a new edition of a work in the catalog.
    NewEdition,
    /// The book is a work that the catalog does not have.
    NewWork,
}

/// One copy that has arrived. What is left out is as `deliveryMatch` proposes.
#[derive(InputObject)]
pub struct DeliveryScanInput {
    /// The ISBN, as it is scanned or typed.
    isbn: Option<String>,
    /// The title, which a new work needs. The default is that of the order line.
    title: Option<String>,
    /// The author as a catalog files them, such as `Eliot, George`. The default is that of the order line.
    author: Option<String>,
    /// The order line that the copy fills.
    order_line_id: Option<ID>,
    /// The edition that the book is a copy of, or the work that it is an edition of.
    target_id: Option<ID>,
    /// Whether to make a new work even if one has the same title and author.
    is_new_work: Option<bool>,
    /// The kind of copy. The default is `BOOK`.
    kind: Option<ItemKind>,
    /// The library's own barcode for the copy. By default one is assigned.
    barcode: Option<String>,
    /// The copy's call number.
    call_number: Option<String>,
    /// The volume that the copy is, if the edition has several.
    volume: Option<String>,
    /// The shelf where the copy will stand.
    shelf_id: Option<ID>,
    /// The invoiced price, if it differs from the ordered one.
    price: Option<Money>,
}

impl From<DeliveryScanInput> for CopyScan {
    fn from(input: DeliveryScanInput) -> Self {
        Self {
            book: Book { isbn: input.isbn, title: input.title, author: input.author },
            line: input.order_line_id.parse_id(),
            target: input.target_id.parse_id(),
            is_new_work: input.is_new_work.unwrap_or(false),
            kind: input.kind.map(Into::into).unwrap_or_default(),
            barcode: input.barcode,
            call_number: input.call_number,
            volume: input.volume,
            shelf: input.shelf_id.parse_id(),
            price: input.price.map(|price| price.0),
        }
    }
}

/// One piece of equipment that has arrived.
#[derive(InputObject)]
pub struct DeliveryEquipmentInput {
    /// The order line that the equipment fills, which is required if the delivery has an order.
    order_line_id: Option<ID>,
    /// The equipment's name, which must be unique in the branch.
    name: String,
    /// The kind of equipment.
    kind: EquipmentKind,
    /// The make and model.
    model: Option<String>,
    /// The manufacturer's serial number.
    serial_number: Option<String>,
    /// The operating system of a computer.
    operating_system: Option<String>,
    /// The way in which a printer prints. A new printer accepts no jobs until `equipmentUpdate` sets `takesJobs`.
    printer_kind: Option<PrinterKind>,
    /// The invoiced price, if it differs from the ordered one.
    price: Option<Money>,
}

impl From<DeliveryEquipmentInput> for EquipmentScan {
    fn from(input: DeliveryEquipmentInput) -> Self {
        let equipment = bookings::Equipment {
            name: input.name,
            kind: input.kind.into(),
            model: input.model,
            serial_number: input.serial_number,
            operating_system: input.operating_system,
            printer_kind: input.printer_kind.map(Into::into),
            ..Default::default()
        };
        Self { equipment, line: input.order_line_id.parse_id(), price: input.price.map(|price| price.0) }
    }
}

#[derive(Default)]
pub struct DeliveryQuery;

#[Object]
impl DeliveryQuery {
    /// Proposes what a scanned book is: by its ISBN, then by what was ordered, then by its title and author.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn delivery_match(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The ISBN, as it is scanned or typed.")] isbn: Option<String>,
        #[graphql(desc = "The order that the book came for.")] order_id: Option<ID>,
        #[graphql(desc = "The book's title, if the order does not give it.")] title: Option<String>,
        #[graphql(desc = "The book's author, if the order does not give them.")] author: Option<String>,
    ) -> Option<Result<DeliveryMatch>> {
        let request = RequestContext::of(ctx);
        let book = Book { isbn, title, author };
        let order = order_id.parse_id();
        let database = request.circulation.database.clone();
        let proposal = async move { acquisitions::propose_match(database.reader(), book, order).await };
        Access::Librarian.guard(request, async { Ok(Some(DeliveryMatch(request.spawn(proposal).await?))) }).await
    }

    /// The deliveries that have been signed off, the newest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn deliveries(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the deliveries at this branch.")] branch_id: Option<ID>,
    ) -> Option<Result<Connection<Delivery>>> {
        let request = RequestContext::of(ctx);
        let listing = acquisitions::list_deliveries(branch_id.parse_id());
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }

    /// Looks up a delivery by its id.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn delivery(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The delivery's id.")] id: ID,
    ) -> Option<Result<Delivery>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.live(id.parse_id())).await
    }
}

#[derive(Default)]
pub struct DeliveryMutation;

#[Object]
impl DeliveryMutation {
    /// Signs off all or part of an order. Each scan becomes a copy, with a brief record if the catalog lacks one, and
    /// whoever asked for it gets the first hold. If one piece is refused, nothing is entered.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn delivery_receive(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "What has arrived.")] input: DeliveryReceiveInput,
    ) -> Result<DeliveryReceivePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let new = NewDelivery {
            order: input.order_id.parse_id(),
            branch: input.branch_id.parse_id(),
            vendor: input.vendor_id.parse_id(),
            note: input.note,
            copies: input.scans.into_iter().flatten().map(CopyScan::from).collect(),
            equipment: input.equipment.into_iter().flatten().map(EquipmentScan::from).collect(),
            other_lines: input.other_line_ids.parse_id().unwrap_or_default(),
        };
        let outcome = Acquisitions::new(&request.circulation).receive_delivery(&caller, new).await;
        let (delivery, errors) = split_refusals(outcome)?;
        if delivery.is_some() {
            request.catch_up().await;
        }
        Ok(DeliveryReceivePayload { delivery: delivery.map(Delivery), errors })
    }
}

/// What has arrived.
#[derive(InputObject)]
pub struct DeliveryReceiveInput {
    /// The order that the delivery is for. Leave it out for a gift, or for what was bought over the counter.
    order_id: Option<ID>,
    /// The branch where the delivery arrived. The default is the order's branch.
    branch_id: Option<ID>,
    /// The vendor or donor that sent a delivery which has no order.
    vendor_id: Option<ID>,
    /// A note for staff, such as the number of the invoice.
    note: Option<String>,
    /// One scan for each copy, up to 100.
    scans: Option<Vec<DeliveryScanInput>>,
    /// One entry for each piece of equipment, up to 100.
    equipment: Option<Vec<DeliveryEquipmentInput>>,
    /// The lines of the kind `OTHER`, each given once for every unit that is signed off.
    other_line_ids: Option<Vec<ID>>,
}

/// The result of `deliveryReceive`.
#[derive(SimpleObject)]
pub struct DeliveryReceivePayload {
    /// The delivery, with what each piece became.
    delivery: Option<Delivery>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
