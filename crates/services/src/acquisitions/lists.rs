//! Lists of requests, funds, orders, deliveries, subscriptions and issues.

use sea_orm::{ColumnTrait, EntityTrait, QueryOrder};
use stemma_circulation::tables::Item;
use stemma_db::listing::Listing;
use stemma_db::{LoadModels, OwnedBy, Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

use super::{
    Delivery, DeliveryPiece, Fund, IssueStatus, OrderLine, OrderStatus, PurchaseOrder, PurchaseRequest, RequestStatus,
    Subscription, SubscriptionIssue,
};
use crate::conditions::{eq_literal, select_where};
use crate::tables::{
    delivery, delivery_piece, fund, order_line, purchase_order, purchase_request, subscription, subscription_issue,
};

/// Narrows a list of orders. A field that is `None` does not narrow it.
#[derive(Default)]
pub struct OrderFilter {
    pub status: Option<OrderStatus>,
    /// Whether to list only the orders of which something is still to come.
    pub only_awaited: bool,
    pub vendor: Option<Id>,
    /// An ISBN of 13 digits that one of the order's lines must have.
    pub isbn: Option<String>,
}

/// Lists the purchase requests that have a status, the oldest first.
pub fn list_requests(status: RequestStatus) -> Listing<PurchaseRequest> {
    Listing::all().filter(purchase_request::Column::Status.eq(status))
}

/// Lists funds by name.
pub fn list_funds() -> Listing<Fund> {
    Listing::all().alphabetical(fund::Column::NameKey)
}

/// Lists orders, the newest first.
pub fn list_orders(filter: OrderFilter) -> Listing<PurchaseOrder> {
    use purchase_order::Column;

    let listing = Listing::all()
        .filter_if(filter.status, |status| Column::Status.eq(status))
        .filter_if(filter.vendor, |id| Column::VendorId.eq(id))
        .filter_if(filter.isbn, |isbn| {
            Column::Id.in_subquery(select_where(order_line::Column::OrderId, order_line::Column::Isbn.eq(isbn)))
        })
        .newest_first();
    if filter.only_awaited { listing.filter(Column::Status.is_in(purchase_order::AWAITED)) } else { listing }
}

/// Lists deliveries, the newest first.
pub fn list_deliveries(branch: Option<Id>) -> Listing<Delivery> {
    Listing::all().filter_if(branch, |id| delivery::Column::BranchId.eq(id)).newest_first()
}

/// Lists subscriptions by title.
pub fn list_subscriptions(branch: Option<Id>) -> Listing<Subscription> {
    Listing::all()
        .filter_if(branch, |id| subscription::Column::BranchId.eq(id))
        .alphabetical(subscription::Column::NameKey)
}

/// Lists the issues that are late, the most overdue first.
pub fn list_late_issues(branch: Option<Id>, now: Timestamp) -> Listing<SubscriptionIssue> {
    only_late(Listing::all(), now).filter_if(branch, |id| {
        let subscriptions = select_where(subscription::Column::Id, subscription::Column::BranchId.eq(id));
        subscription_issue::Column::SubscriptionId.in_subquery(subscriptions)
    })
}

fn only_late(listing: Listing<SubscriptionIssue>, now: Timestamp) -> Listing<SubscriptionIssue> {
    listing
        .filter(eq_literal(subscription_issue::Column::Status, IssueStatus::Expected))
        .filter(subscription_issue::Column::LateAt.lte(now.to_minute()))
        .ascending(subscription_issue::Column::LateAt)
}

/// Loads the lines of an order, in order. Without an order there are none.
pub(super) async fn load_lines(db: &dyn Reader, order: Option<Id>) -> Result<Vec<OrderLine>> {
    let lines = order_line::Entity::find().order_by_asc(order_line::Column::Id);
    lines.owned_by(order_line::Column::OrderId, order.as_slice()).load(db).await
}

impl Fund {
    /// Lists the fund's orders, the newest first.
    pub fn orders(&self) -> Listing<PurchaseOrder> {
        Listing::owned_by(purchase_order::Column::FundId, self.id).newest_first()
    }
}

impl PurchaseOrder {
    pub fn lines(&self) -> Listing<OrderLine> {
        Listing::owned_by(order_line::Column::OrderId, self.id)
    }

    pub fn deliveries(&self) -> Listing<Delivery> {
        Listing::owned_by(delivery::Column::OrderId, self.id)
    }

    /// Returns the sum of the order's lines.
    pub async fn total(&self, db: &dyn Reader) -> Result<Money> {
        Ok(load_lines(db, Some(self.id)).await?.iter().map(OrderLine::total).sum())
    }
}

impl OrderLine {
    /// Lists the requests that the line answers.
    pub fn requests(&self) -> Listing<PurchaseRequest> {
        Listing::owned_by(purchase_request::Column::LineId, self.id)
    }
}

impl Delivery {
    pub fn pieces(&self) -> Listing<DeliveryPiece> {
        Listing::owned_by(delivery_piece::Column::DeliveryId, self.id)
    }
}

impl DeliveryPiece {
    /// Returns the hold that the piece's copy now serves.
    pub async fn hold_id(&self, db: &dyn Reader) -> Result<Option<Id>> {
        Ok(Item::load_any(db, self.item_id).await?.and_then(|item| item.hold_id))
    }
}

impl Subscription {
    /// Lists the subscription's issues, the newest first.
    pub fn issues(&self, status: Option<IssueStatus>) -> Listing<SubscriptionIssue> {
        Listing::owned_by(subscription_issue::Column::SubscriptionId, self.id)
            .filter_if(status, |status| subscription_issue::Column::Status.eq(status))
            .newest_first()
    }

    /// Lists the subscription's late issues, the most overdue first.
    pub fn late_issues(&self, now: Timestamp) -> Listing<SubscriptionIssue> {
        only_late(Listing::owned_by(subscription_issue::Column::SubscriptionId, self.id), now)
    }
}
