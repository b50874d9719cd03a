//! What patrons ask the library to buy, what it orders, and what arrives.

mod brief_records;
mod deliveries;
mod funds;
mod issues;
mod lists;
mod matching;
mod orders;
pub mod privacy;
mod requests;
mod subscriptions;
mod suggestions;
mod titles;

use stemma_circulation::Circulation;

pub use deliveries::{CopyScan, EquipmentScan, NewDelivery, receive_delivery};
pub use funds::{FundChange, Spending, current_budget_year};
pub use issues::{IssueArrival, receive_issue};
pub use lists::{
    OrderFilter, list_deliveries, list_funds, list_late_issues, list_orders, list_requests, list_subscriptions,
};
pub use matching::{Book, Proposal, propose_match};
pub use orders::{NewLine, create_order, place_order};
pub(crate) use requests::cancel_requests_of;
pub use requests::{NewRequest, request_purchase};
pub(crate) use subscriptions::{expects_issues, predict_issues};
pub use suggestions::{CitedTitle, HoldQueue, longest_queues, most_cited};

pub use crate::tables::delivery::Model as Delivery;
pub use crate::tables::delivery_piece::{MatchKind, Model as DeliveryPiece};
pub use crate::tables::fund::Model as Fund;
pub use crate::tables::order_line::{LineKind, Model as OrderLine};
pub use crate::tables::purchase_order::{Model as PurchaseOrder, OrderStatus};
pub use crate::tables::purchase_request::{Model as PurchaseRequest, RequestStatus};
pub use crate::tables::subscription::{Cadence, Model as Subscription};
pub use crate::tables::subscription_issue::{IssueStatus, Model as SubscriptionIssue};

/// What people do with requests, funds, orders, deliveries and issues. Each method is one transaction.
///
/// Subscriptions are maintained, and funds deleted, through `Circulation::{create, update, delete}`.
#[derive(Clone, Copy)]
pub struct Acquisitions<'a> {
    circulation: &'a Circulation,
}

impl<'a> Acquisitions<'a> {
    pub fn new(circulation: &'a Circulation) -> Self {
        Self { circulation }
    }
}
