//! Orders and their lines. Only librarians may see them.

use async_graphql::{Context, Enum, ID, Object};
use chrono::{DateTime, Utc};
use stemma_services::acquisitions::{self, OrderFilter, PurchaseOrder};

use super::PurchaseRequest;
use super::deliveries::Delivery;
use super::funds::Fund;
use crate::access::{Access, access};
use crate::circulation::{Branch, Vendor};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, Money, ParseId};
use crate::types::Node;

#[derive(Clone)]
pub struct Order(pub PurchaseOrder);

impl From<PurchaseOrder> for Order {
    fn from(row: PurchaseOrder) -> Self {
        Self(row)
    }
}

impl FromRow for Order {
    type Row = PurchaseOrder;
}

/// An order from one vendor.
#[Object]
impl Order {
    /// The order's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// How far the order has come.
    async fn status(&self) -> OrderStatus {
        self.0.status.into()
    }

    /// The vendor that the order goes to. Null once that vendor has been deleted.
    async fn vendor(&self, ctx: &Context<'_>) -> Result<Option<Vendor>> {
        RequestContext::of(ctx).live(self.0.vendor_id).await
    }

    /// The name that the vendor had when the order was placed.
    async fn vendor_name(&self) -> &str {
        &self.0.vendor_name
    }

    /// The fund that pays for the order.
    async fn fund(&self, ctx: &Context<'_>) -> Result<Fund> {
        RequestContext::of(ctx).referred(self.0.fund_id).await
    }

    /// The branch to which the order is delivered.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// The budget year in which the order was placed. Null for a draft.
    async fn year(&self) -> Option<i32> {
        self.0.year
    }

    /// The vendor's number for the order.
    async fn reference(&self) -> Option<&str> {
        self.0.reference.as_deref()
    }

    /// A note for staff.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// The order's lines, in the order in which they were given.
    async fn lines(&self, ctx: &Context<'_>) -> Result<Connection<OrderLine>> {
        Connection::from_rows(ctx, self.0.lines())
    }

    /// The sum of the order's lines.
    async fn total(&self, ctx: &Context<'_>) -> Result<Money> {
        Ok(Money(self.0.total(RequestContext::of(ctx).db()).await?))
    }

    /// The deliveries that have arrived for the order, the oldest first.
    async fn deliveries(&self, ctx: &Context<'_>) -> Result<Connection<Delivery>> {
        Connection::from_rows(ctx, self.0.deliveries())
    }

    /// When the order was drafted.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// When the order was placed.
    async fn placed_at(&self) -> Option<DateTime<Utc>> {
        self.0.placed_at.to_graphql()
    }

    /// The member of staff who placed the order.
    async fn placed_by(&self, ctx: &Context<'_>) -> Result<Option<StaffMember>> {
        RequestContext::of(ctx).staff_member(self.0.placed_by).await
    }
}

#[derive(Clone)]
pub struct OrderLine(pub acquisitions::OrderLine);

impl From<acquisitions::OrderLine> for OrderLine {
    fn from(row: acquisitions::OrderLine) -> Self {
        Self(row)
    }
}

impl FromRow for OrderLine {
    type Row = acquisitions::OrderLine;
}

/// A quantity of one thing on an order.
#[Object]
impl OrderLine {
    /// The order line's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The order that the line is on.
    async fn order(&self, ctx: &Context<'_>) -> Result<Order> {
        RequestContext::of(ctx).referred(self.0.order_id).await
    }

    /// Whether the line is for copies, equipment or something else.
    async fn kind(&self) -> OrderLineKind {
        self.0.kind.into()
    }

    /// The title, or the name of the thing that is ordered.
    async fn title(&self) -> &str {
        &self.0.title
    }

    /// The author of the title.
    async fn author(&self) -> Option<&str> {
        self.0.author.as_deref()
    }

    /// The ISBN, as 13 digits.
    async fn isbn(&self) -> Option<&str> {
        self.0.isbn.as_deref()
    }

    /// The work or edition that is ordered, if the catalog describes it.
    async fn target(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        RequestContext::of(ctx).one(self.0.target_id).await
    }

    /// The number of units that are ordered.
    async fn quantity(&self) -> i32 {
        self.0.quantity
    }

    /// The price of one unit.
    async fn unit_price(&self) -> Money {
        self.0.unit_price.to_graphql()
    }

    /// The price of all units.
    async fn total(&self) -> Money {
        Money(self.0.total())
    }

    /// The number of units that have arrived.
    async fn received(&self) -> i32 {
        self.0.received
    }

    /// The invoiced cost of the units that have arrived.
    async fn spent(&self) -> Money {
        self.0.spent.to_graphql()
    }

    /// The patrons' requests that the line answers.
    async fn purchase_requests(&self, ctx: &Context<'_>) -> Result<Connection<PurchaseRequest>> {
        Connection::from_rows(ctx, self.0.requests())
    }
}

/// The state of an order.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "acquisitions::OrderStatus")]
pub enum OrderStatus {
    /// The order can still be changed, and commits no money.
    Draft,
    /// The order has been placed, and nothing has arrived yet.
    Placed,
    /// Some of the order has arrived.
    PartlyReceived,
    /// All of the order has arrived.
    Received,
    /// The rest of the order will not arrive.
    Cancelled,
}

/// What a line orders.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "acquisitions::LineKind")]
pub enum OrderLineKind {
    /// Copies of a title.
    Copies,
    /// Computers, printers or other equipment.
    Equipment,
    /// Anything else, such as postage or a year of a subscription.
    Other,
}

#[derive(Default)]
pub struct OrderQuery;

#[Object]
impl OrderQuery {
    /// The library's orders, the newest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    #[allow(clippy::too_many_arguments, reason = "each is an argument of the field")]
    async fn orders(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only orders with this status.")] status: Option<OrderStatus>,
        #[graphql(desc = "If true, lists only orders of which something is still to come.")] awaited: Option<bool>,
        #[graphql(desc = "Lists only the orders from this vendor.")] vendor_id: Option<ID>,
        #[graphql(desc = "Lists only orders that have a line for this ISBN, given as 13 digits.")] isbn: Option<String>,
    ) -> Option<Result<Connection<Order>>> {
        let request = RequestContext::of(ctx);
        let filter = OrderFilter {
            status: status.map(Into::into),
            only_awaited: awaited.unwrap_or(false),
            vendor: vendor_id.parse_id(),
            isbn,
        };
        let listing = acquisitions::list_orders(filter);
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }

    /// Looks up an order by its id.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn order(&self, ctx: &Context<'_>, #[graphql(desc = "The order's id.")] id: ID) -> Option<Result<Order>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.live(id.parse_id())).await
    }
}
