//! Requests to buy a title.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_services::acquisitions::{self, Acquisitions, Book, NewRequest};

use super::orders::OrderLine;
use super::suggestions::WhatToBuy;
use crate::access::{Access, access};
use crate::circulation::{Branch, Hold, Patron};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{GraphqlValue, ParseId};
use crate::types::Node;

#[derive(Clone)]
pub struct PurchaseRequest(pub acquisitions::PurchaseRequest);

impl From<acquisitions::PurchaseRequest> for PurchaseRequest {
    fn from(row: acquisitions::PurchaseRequest) -> Self {
        Self(row)
    }
}

impl FromRow for PurchaseRequest {
    type Row = acquisitions::PurchaseRequest;
}

/// A patron's request that the library buy a title. The patron, their guardians and librarians may see it.
#[Object]
impl PurchaseRequest {
    /// The request's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// What has become of the request.
    async fn status(&self) -> PurchaseRequestStatus {
        self.0.status.into()
    }

    /// The title that is requested.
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

    /// The work or edition that is requested, if the catalog describes it.
    async fn target(&self, ctx: &Context<'_>) -> Result<Option<Node>> {
        RequestContext::of(ctx).one(self.0.target_id).await
    }

    /// The patron's note for staff.
    async fn note(&self) -> Option<&str> {
        self.0.note.as_deref()
    }

    /// What staff replied to the patron.
    async fn reply(&self) -> Option<&str> {
        self.0.reply.as_deref()
    }

    /// The patron who made the request.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Patron> {
        RequestContext::of(ctx).referred(self.0.patron_id).await
    }

    /// The branch where the patron will collect the title.
    async fn pickup_branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.pickup_branch_id).await
    }

    /// The hold that the patron got when the title arrived.
    async fn hold(&self, ctx: &Context<'_>) -> Result<Option<Hold>> {
        RequestContext::of(ctx).record(self.0.hold_id).await
    }

    /// The order line that answers the request, which may be on a draft.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn order_line(&self, ctx: &Context<'_>) -> Option<Result<OrderLine>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.live(self.0.line_id)).await
    }

    /// When the request was made.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// When the title was bought, or the request was declined or cancelled.
    async fn closed_at(&self) -> Option<DateTime<Utc>> {
        self.0.closed_at.to_graphql()
    }
}

/// The state of a request to buy a title.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "acquisitions::RequestStatus")]
pub enum PurchaseRequestStatus {
    /// The request waits for a librarian.
    Open,
    /// The title is on order.
    Ordered,
    /// The title has arrived.
    Bought,
    /// The library will not buy the title.
    Declined,
    /// The request was withdrawn.
    Cancelled,
}

#[derive(Default)]
pub struct RequestQuery;

#[Object]
impl RequestQuery {
    /// The queue of requests to buy a title, the oldest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn purchase_requests(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only requests with this status.", default_with = "Some(PurchaseRequestStatus::Open)")]
        status: Option<PurchaseRequestStatus>,
    ) -> Option<Result<Connection<PurchaseRequest>>> {
        let request = RequestContext::of(ctx);
        let status = status.unwrap_or(PurchaseRequestStatus::Open);
        let listing = acquisitions::list_requests(status.into());
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }

    /// Looks up a purchase request by its id, for its patron, their guardians and librarians, and for the desk while it
    /// is open.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn purchase_request(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The purchase request's id.")] id: ID,
    ) -> Option<Result<PurchaseRequest>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, super::node::purchase_request(request, id.parse_id())).await
    }

    /// Suggestions for what to buy next, from citations and from the queues of holds.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn what_to_buy(&self, ctx: &Context<'_>) -> Option<Result<WhatToBuy>> {
        Some(Access::Librarian.admit(RequestContext::of(ctx)).map(|()| WhatToBuy))
    }
}

#[derive(Default)]
pub struct RequestMutation;

#[Object]
impl RequestMutation {
    /// Asks the library to buy a title that it lacks or has withdrawn. If it is bought, the patron gets the first hold.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn purchase_request_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The title to ask for.")] input: PurchaseRequestCreateInput,
    ) -> Result<PurchaseRequestCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let new = NewRequest {
            card: input.card_number,
            book: Book { isbn: input.isbn, title: input.title, author: input.author },
            target: input.target_id.parse_id(),
            note: input.note,
            pickup_branch: input.pickup_branch_id.parse_id(),
        };
        let outcome = Acquisitions::new(&request.circulation).request_purchase(&caller, new).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PurchaseRequestCreatePayload { purchase_request: row.map(PurchaseRequest), errors })
    }

    /// Withdraws a request to buy a title.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn purchase_request_cancel(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The request to withdraw.")] input: PurchaseRequestCancelInput,
    ) -> Result<PurchaseRequestCancelPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.purchase_request_id.parse_id();
        let outcome = Acquisitions::new(&request.circulation).cancel_request(&caller, id).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PurchaseRequestCancelPayload { purchase_request: row.map(PurchaseRequest), errors })
    }

    /// Declines a request, and notifies its patron. To grant a request, put it on a line of an order.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn purchase_request_decline(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The request to decline.")] input: PurchaseRequestDeclineInput,
    ) -> Result<PurchaseRequestDeclinePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.purchase_request_id.parse_id();
        let outcome = Acquisitions::new(&request.circulation).decline_request(&caller, id, input.reply).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PurchaseRequestDeclinePayload { purchase_request: row.map(PurchaseRequest), errors })
    }
}

/// The title to ask for.
#[derive(InputObject)]
pub struct PurchaseRequestCreateInput {
    /// The title, which is required unless `targetId` or `isbn` names something in the catalog.
    title: Option<String>,
    /// The author of the title.
    author: Option<String>,
    /// The ISBN, with or without hyphens.
    isbn: Option<String>,
    /// The work or edition, if the catalog describes it.
    target_id: Option<ID>,
    /// Why the patron wants the title.
    note: Option<String>,
    /// The branch where the patron will collect the title. The default is their home branch.
    pickup_branch_id: Option<ID>,
    /// The patron's card number. A patron who asks for themselves leaves it out.
    card_number: Option<String>,
}

/// The result of `purchaseRequestCreate`.
#[derive(SimpleObject)]
pub struct PurchaseRequestCreatePayload {
    /// The new request.
    purchase_request: Option<PurchaseRequest>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The request to withdraw.
#[derive(InputObject)]
pub struct PurchaseRequestCancelInput {
    /// A request that is open or ordered.
    purchase_request_id: ID,
}

/// The result of `purchaseRequestCancel`.
#[derive(SimpleObject)]
pub struct PurchaseRequestCancelPayload {
    /// The cancelled request.
    purchase_request: Option<PurchaseRequest>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The request to decline.
#[derive(InputObject)]
pub struct PurchaseRequestDeclineInput {
    /// A request that is open or ordered.
    purchase_request_id: ID,
    /// The reason, which the patron is told.
    reply: Option<String>,
}

/// The result of `purchaseRequestDecline`.
#[derive(SimpleObject)]
pub struct PurchaseRequestDeclinePayload {
    /// The declined request.
    purchase_request: Option<PurchaseRequest>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
