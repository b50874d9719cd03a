//! Refusals by the library's rules. A refusal is a normal answer, and not a failure.

use serde::{Deserialize, Serialize};

/// The reason for a refusal. The names are stored with overrides, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Code {
    Invalid,
    NotFound,
    Conflict,
    InUse,
    InvalidCredentials,
    TooManyAttempts,
    LastAdmin,
    ItemOnLoan,
    ItemUnavailable,
    ItemDamaged,
    ReferenceOnly,
    HeldForAnother,
    LoanLimit,
    HoldLimit,
    RenewalLimit,
    CardExpired,
    PatronBlocked,
    DebtLimit,
    DeskOnly,
    NotOnLoan,
    AlreadyHeld,
    AlreadyOnLoan,
    CopyAvailable,
    NoFittingCopy,
    HoldClosed,
    MoreThanOwed,
    GuardianNeeded,
    NotDisposedOf,
    MailUnavailable,
    SlotTaken,
    OutsideHours,
    TooLate,
    TooFarAhead,
    LimitReached,
    WrongStatus,
    OutsideAgeRange,
    PrinterUnfit,
    OutsideServiceArea,
    AlreadyOwned,
    OverBudget,
    Warning,
}

/// Why an action was refused.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub code: Code,
    /// A sentence for the person who asked.
    pub message: String,
    /// The input field at fault, as the API spells it.
    pub field: Option<&'static str>,
    /// The rest of the path to the value at fault, if `field` is a list.
    pub within: Vec<String>,
}

/// Words an input field for a message: `pickupBranchId` is `pickup branch`.
pub fn field_in_words(field: &str) -> String {
    let name = match field.strip_suffix("Ids") {
        Some(stem) => format!("{stem}s"),
        None => field.strip_suffix("Id").unwrap_or(field).into(),
    };
    let mut words = String::new();
    for letter in name.chars() {
        if letter.is_ascii_uppercase() {
            words.push(' ');
        }
        words.push(letter.to_ascii_lowercase());
    }
    words
}

/// Words an input field as the label that begins a message: `pickupBranchId` is `“Pickup branch”`.
pub fn field_label(field: &str) -> String {
    let words = field_in_words(field);
    let mut letters = words.chars();
    let initial: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("“{initial}{}”", letters.as_str())
}

impl Refusal {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self { code, message: message.into(), field: None, within: Vec::new() }
    }

    /// Makes a refusal that names the input field at fault.
    pub fn of_field(field: &'static str, code: Code, message: impl Into<String>) -> Self {
        Self { field: Some(field), ..Self::new(code, message) }
    }

    /// Joins the messages of several refusals.
    pub fn join_messages(refusals: &[Self]) -> String {
        refusals.iter().map(|refusal| refusal.message.as_str()).collect::<Vec<_>>().join(" ")
    }
}
