//! Drafting, placing and cancelling orders.

use async_graphql::{Context, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use stemma_services::acquisitions::{self, Acquisitions, NewLine, PurchaseOrder};

use super::orders::{Order, OrderLineKind};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::{Money, ParseId, set_if_given, set_or_clear};

/// A quantity of one thing to order.
#[derive(InputObject)]
pub struct OrderLineInput {
    /// What the line orders. The default is `COPIES`.
    kind: Option<OrderLineKind>,
    /// The title, or the name of the thing. The default is that of the work or edition, or of the first request.
    title: Option<String>,
    /// The author of the title.
    author: Option<String>,
    /// The ISBN, with or without hyphens.
    isbn: Option<String>,
    /// The work or edition, if the catalog describes it.
    target_id: Option<ID>,
    /// The number of units. The default is 1.
    quantity: Option<i32>,
    /// The price of one unit.
    unit_price: Money,
    /// The open requests that the line answers.
    purchase_request_ids: Option<Vec<ID>>,
    /// Whether the line answers its requests although its title is not theirs. Without this it is refused, since their
    /// patrons would get holds on another book.
    is_same_book: Option<bool>,
}

impl From<OrderLineInput> for NewLine {
    fn from(input: OrderLineInput) -> Self {
        let line = acquisitions::OrderLine {
            kind: input.kind.map(Into::into).unwrap_or_default(),
            title: input.title.unwrap_or_default(),
            author: input.author,
            isbn: input.isbn,
            target_id: input.target_id.parse_id(),
            quantity: input.quantity.unwrap_or(1),
            unit_price: input.unit_price.0,
            ..Default::default()
        };
        let requests = input.purchase_request_ids.parse_id().unwrap_or_default();
        Self { line, requests, is_same_book: input.is_same_book == Some(true) }
    }
}

#[derive(Default)]
pub struct OrderMutation;

#[Object]
impl OrderMutation {
    /// Drafts an order, which commits no money until it is placed.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn order_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The order to draft.")] input: OrderCreateInput,
    ) -> Result<OrderCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let order = PurchaseOrder {
            vendor_id: Some(input.vendor_id.parse_id()),
            fund_id: input.fund_id.parse_id(),
            branch_id: input.branch_id.parse_id(),
            reference: input.reference,
            note: input.note,
            ..Default::default()
        };
        let lines = input.lines.into_iter().flatten().map(NewLine::from).collect();
        let outcome = Acquisitions::new(&request.circulation).create_order(&caller, order, lines).await;
        let (order, errors) = split_refusals(outcome)?;
        Ok(OrderCreatePayload { order: order.map(Order), errors })
    }

    /// Changes a draft, or the reference and the note of any order.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn order_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The order to change, and its new values.")] input: OrderUpdateInput,
    ) -> Result<OrderUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.order_id.parse_id();
        let lines = input.lines.map(|lines| lines.into_iter().map(NewLine::from).collect());
        let change = |order: &mut PurchaseOrder| {
            set_if_given(&mut order.fund_id, input.fund_id);
            set_if_given(&mut order.branch_id, input.branch_id);
            set_or_clear(&mut order.reference, input.reference);
            set_or_clear(&mut order.note, input.note);
            order.vendor_id = input.vendor_id.parse_id().or(order.vendor_id);
        };
        let outcome = Acquisitions::new(&request.circulation).update_order(&caller, id, lines, change).await;
        let (order, errors) = split_refusals(outcome)?;
        Ok(OrderUpdatePayload { order: order.map(Order), errors })
    }

    /// Places a draft, which commits its total against this year's budget. The patrons whose requests it answers are
    /// notified.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn order_place(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft to place.")] input: OrderPlaceInput,
    ) -> Result<OrderPlacePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Acquisitions::new(&request.circulation).place_order(&caller, input.order_id.parse_id()).await;
        let (order, errors) = split_refusals(outcome)?;
        Ok(OrderPlacePayload { order: order.map(Order), errors })
    }

    /// Cancels what has not arrived of an order. That money is free again, and its requests are open again.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn order_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The order to cancel.")] input: OrderCancelInput,
    ) -> Result<OrderCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Acquisitions::new(&request.circulation).cancel_order(&caller, input.order_id.parse_id()).await;
        let (order, errors) = split_refusals(outcome)?;
        Ok(OrderCancelPayload { order: order.map(Order), errors })
    }

    /// Deletes an order that is still a draft.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn order_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The draft to delete.")] input: OrderDeleteInput,
    ) -> Result<OrderDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Acquisitions::new(&request.circulation).delete_order(&caller, input.order_id.parse_id()).await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(OrderDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The order to draft.
#[derive(InputObject)]
pub struct OrderCreateInput {
    /// The fund that pays for the order.
    fund_id: ID,
    /// The branch to which the order is delivered.
    branch_id: ID,
    /// The vendor's number for the order.
    reference: Option<String>,
    /// A note for staff.
    note: Option<String>,
    /// The order's lines, up to 500.
    lines: Option<Vec<OrderLineInput>>,
    /// The vendor that the order goes to.
    vendor_id: ID,
}

/// The result of `orderCreate`.
#[derive(SimpleObject)]
pub struct OrderCreatePayload {
    /// The new draft.
    order: Option<Order>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The order to change, and its new values. A field that is left out stays as it is, and null clears one that can be
/// empty.
#[derive(InputObject)]
pub struct OrderUpdateInput {
    /// The order to change.
    order_id: ID,
    /// The fund that pays for the order.
    fund_id: Option<ID>,
    /// The branch to which the order is delivered.
    branch_id: Option<ID>,
    /// The vendor's number for the order.
    reference: MaybeUndefined<String>,
    /// A note for staff.
    note: MaybeUndefined<String>,
    /// The lines that replace all of the order's lines, up to 500.
    lines: Option<Vec<OrderLineInput>>,
    /// The vendor that the order goes to.
    vendor_id: Option<ID>,
}

/// The result of `orderUpdate`.
#[derive(SimpleObject)]
pub struct OrderUpdatePayload {
    /// The order after the change.
    order: Option<Order>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The draft to place.
#[derive(InputObject)]
pub struct OrderPlaceInput {
    /// The id of the draft.
    order_id: ID,
}

/// The result of `orderPlace`.
#[derive(SimpleObject)]
pub struct OrderPlacePayload {
    /// The placed order.
    order: Option<Order>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The order to cancel.
#[derive(InputObject)]
pub struct OrderCancelInput {
    /// An order of which something is still to come.
    order_id: ID,
}

/// The result of `orderCancel`.
#[derive(SimpleObject)]
pub struct OrderCancelPayload {
    /// The cancelled order.
    order: Option<Order>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The draft to delete.
#[derive(InputObject)]
pub struct OrderDeleteInput {
    /// The id of the draft.
    order_id: ID,
}

/// The result of `orderDelete`.
#[derive(SimpleObject)]
pub struct OrderDeletePayload {
    /// The id of the deleted draft.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
