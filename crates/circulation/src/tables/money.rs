//! Charges, and the ledger that they are the sums of.

use chrono::NaiveDate;

use crate::accounts::AccountId;
use stemma_db::stored::{records, stored_enums};
use stemma_model::id::Id;
use stemma_model::money::Money;
use stemma_model::time::Timestamp;

stored_enums! {
    ChargeReason { Other = "other", Overdue = "overdue", Lost = "lost", Damage = "damage", Printing = "printing" }
    EntryKind { Charge = "charge", Correction = "correction", Payment = "payment", Waiver = "waiver", Refund = "refund" }
}

records! {
    /// Its amounts are the sums of its entries.
    Charge in charge "charge" {
        pub patron_id: Option<Id>,
        pub loan_id: Option<Id>,
        pub branch_id: Id,
        pub reason: ChargeReason,
        pub note: Option<String>,
        pub amount: Money,
        /// Less what was refunded.
        pub paid: Money,
        pub waived: Money,
        pub created_at: Timestamp,
        /// Set while nothing of it is owed.
        pub settled_at: Option<Timestamp>,
    }

    /// Entries are only appended. Erasing a patron empties `patron_id`, and nothing else ever changes.
    Entry in entry "ledger_entry" {
        pub patron_id: Option<Id>,
        pub charge_id: Id,
        pub receipt_id: Option<Id>,
        pub kind: EntryKind,
        /// What it adds to the debt.
        pub amount: Money,
        pub entered_at: Timestamp,
        pub entered_on: NaiveDate,
        pub entered_by: Option<AccountId>,
    }

    /// One payment, waiver or refund, which may be spread over several charges.
    Receipt in receipt "receipt" {
        pub patron_id: Option<Id>,
        pub kind: EntryKind,
        pub amount: Money,
        /// What was still owed after it.
        pub balance: Money,
        pub note: Option<String>,
        pub branch_id: Id,
        pub issued_at: Timestamp,
        pub issued_by: Option<AccountId>,
    }
}
