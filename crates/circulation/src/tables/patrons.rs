//! Patrons, the rules that they borrow under, and what they are told.

use chrono::NaiveDate;

use crate::accounts::AccountId;
use stemma_db::stored::{records, stored_enums};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::{Period, Timestamp};

stored_enums! {
    NoticeKind {
        DueSoon = "due_soon",
        Overdue = "overdue",
        HoldReady = "hold_ready",
        HoldDelayed = "hold_delayed",
        HoldExpired = "hold_expired",
        HoldCancelled = "hold_cancelled",
        Reminder = "reminder",
        Booking = "booking",
        BookingDisplaced = "booking_displaced",
        Event = "event",
        Printing = "printing",
        Form = "form",
        Purchase = "purchase",
    }
    Delivery { AccountOnly = "account_only", Queued = "queued", Sent = "sent", Failed = "failed" }
}

records! {
    /// A limit that is `None` is no limit.
    Category in category "category" {
        pub code: String,
        pub code_key: String,
        pub name: String,
        pub name_key: String,
        pub max_loans: i32,
        pub loan_period: Period,
        pub max_renewals: Option<i32>,
        pub max_holds: Option<i32>,
        pub fine_per_day: Money,
        pub fine_cap: Option<Money>,
        pub debt_limit: Option<Money>,
        pub lost_fee: Option<Money>,
        pub pickup_days: i32,
        pub may_borrow_online: bool,
        pub may_hold_available: bool,
        pub is_for_children: bool,
    }

    /// A term that is `None` is left to a more general rule.
    Exception in exception "rule_exception" {
        pub patron_category_id: Id,
        pub branch_id: Option<Id>,
        pub format: Option<String>,
        pub max_loans: Option<i32>,
        pub loan_period: Option<Period>,
        pub max_renewals: Option<i32>,
        pub fine_per_day: Option<Money>,
        pub fine_cap: Option<Money>,
    }

    Patron in patron "patron" if "deleted_at IS NULL" {
        pub account_id: AccountId,
        pub staff_account_id: Option<AccountId>,
        pub card_number: String,
        pub card_key: String,
        pub name: String,
        pub name_key: String,
        pub given_name: Option<String>,
        pub middle_name: Option<String>,
        pub family_name: Option<String>,
        pub category_id: Id,
        /// The home branch. The others are in `membership`.
        pub branch_id: Id,
        pub address: Option<String>,
        pub region_id: Option<Id>,
        pub phone: Option<String>,
        pub email: Option<String>,
        pub birth_date: Option<NaiveDate>,
        pub expiry_date: Option<NaiveDate>,
        pub keeps_history: bool,
        pub registered_at: Timestamp,
        pub registered_by: Option<AccountId>,
        /// Of the row that was last imported, so that the same row again leaves later edits alone.
        pub import_digest: Option<i64>,
        pub deleted_at: Option<Timestamp>,
    }

    Enrollment in enrollment "enrollment" if "patron_id IN (SELECT id FROM patron WHERE deleted_at IS NULL)" {
        pub patron_id: Id,
        pub school_id: Id,
        pub student_number: String,
        pub is_confirmed: bool,
    }

    /// The loans that it names are in `notice_loan`.
    Notice in notice "notice" {
        pub patron_id: Id,
        pub hold_id: Option<Id>,
        pub kind: NoticeKind,
        pub subject: String,
        pub body: String,
        pub created_at: Timestamp,
        pub read_at: Option<Timestamp>,
        pub delivery: Delivery,
    }

    /// A message in the outbox. It is deleted once it is sent or given up.
    Mail in mail "mail" {
        pub patron_id: Option<Id>,
        pub notice_id: Option<Id>,
        pub recipient: String,
        pub subject: String,
        pub body: String,
        pub attempts: i32,
        pub next_attempt_at: Timestamp,
    }
}
