//! Requests, funds, orders, deliveries and subscriptions.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use stemma_circulation::accounts::AccountId;
use stemma_db::stored::{Json, records, stored_enums};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

stored_enums! {
    RequestStatus { Open = "open", Ordered = "ordered", Bought = "bought", Declined = "declined", Cancelled = "cancelled" }
    OrderStatus {
        Draft = "draft",
        Placed = "placed",
        PartlyReceived = "partly_received",
        Received = "received",
        Cancelled = "cancelled",
    }
    LineKind { Copies = "copies", Equipment = "equipment", Other = "other" }
    /// What an ISBN is to the catalog.
    MatchKind { NewWork = "new_work", NewEdition = "new_edition", KnownEdition = "known_edition" }
    Cadence {
        Monthly = "monthly",
        Daily = "daily",
        Weekly = "weekly",
        Fortnightly = "fortnightly",
        EveryTwoMonths = "every_two_months",
        Quarterly = "quarterly",
        HalfYearly = "half_yearly",
        Yearly = "yearly",
    }
    IssueStatus { Expected = "expected", Received = "received", Missing = "missing" }
}

records! {
    PurchaseRequest in purchase_request "purchase_request" {
        pub patron_id: Id,
        pub title: String,
        pub author: Option<String>,
        pub isbn: Option<String>,
        /// A work or edition that the catalog describes.
        pub target_id: Option<Id>,
        pub note: Option<String>,
        pub pickup_branch_id: Id,
        pub status: RequestStatus,
        pub reply: Option<String>,
        pub line_id: Option<Id>,
        pub hold_id: Option<Id>,
        pub created_at: Timestamp,
        pub closed_at: Option<Timestamp>,
    }

    Fund in fund "fund" {
        pub name: String,
        pub name_key: String,
        /// Each holds from its year until the next that is given.
        pub budgets: Json<BTreeMap<i32, Money>>,
    }

    PurchaseOrder in purchase_order "purchase_order" {
        pub vendor_id: Option<Id>,
        /// It outlasts the vendor.
        pub vendor_name: String,
        pub fund_id: Id,
        pub branch_id: Id,
        /// The budget year in which it was placed.
        pub year: Option<i32>,
        pub status: OrderStatus,
        pub reference: Option<String>,
        pub note: Option<String>,
        pub created_at: Timestamp,
        pub placed_at: Option<Timestamp>,
        pub placed_by: Option<AccountId>,
    }

    OrderLine in order_line "order_line" {
        pub order_id: Id,
        pub kind: LineKind,
        pub title: String,
        pub author: Option<String>,
        pub isbn: Option<String>,
        pub target_id: Option<Id>,
        pub quantity: i32,
        pub unit_price: Money,
        pub received: i32,
        /// What those cost, which an invoice may put otherwise than the order did.
        pub spent: Money,
    }

    /// A delivery that was signed off.
    Shipment in shipment "delivery" {
        pub order_id: Option<Id>,
        pub vendor_id: Option<Id>,
        pub branch_id: Id,
        pub note: Option<String>,
        pub received_at: Timestamp,
        pub received_by: Option<AccountId>,
    }

    /// One thing in a delivery.
    Piece in piece "delivery_piece" {
        pub delivery_id: Id,
        pub line_id: Option<Id>,
        pub title: String,
        pub price: Option<Money>,
        pub matched: Option<MatchKind>,
        pub item_id: Option<Id>,
        pub equipment_id: Option<Id>,
    }

    Subscription in subscription "subscription" {
        pub instance_id: Id,
        pub name: String,
        pub name_key: String,
        pub branch_id: Id,
        pub vendor_id: Option<Id>,
        pub cadence: Cadence,
        /// The date, volume and number of the issue that the others are counted from.
        pub first_expected_on: NaiveDate,
        pub first_volume: Option<i32>,
        pub first_number: i32,
        pub issues_per_volume: Option<i32>,
        pub grace_days: i32,
        pub ends_on: Option<NaiveDate>,
        pub note: Option<String>,
        /// How many issues have been predicted from the first, and when the next will be.
        pub predicted: i32,
        pub predicts_at: Option<Timestamp>,
    }

    Issue in issue "subscription_issue" {
        pub subscription_id: Id,
        pub label: String,
        pub status: IssueStatus,
        pub expected_on: NaiveDate,
        pub late_at: Timestamp,
        pub claimed_at: Option<Timestamp>,
        pub received_at: Option<Timestamp>,
        pub item_id: Option<Id>,
    }
}

impl PurchaseOrder {
    pub fn is_awaited(&self) -> bool {
        matches!(self.status, OrderStatus::Placed | OrderStatus::PartlyReceived)
    }
}

impl OrderLine {
    pub fn total(&self) -> Money {
        self.unit_price.times(self.quantity.into())
    }

    pub fn outstanding(&self) -> i32 {
        self.quantity - self.received
    }
}
