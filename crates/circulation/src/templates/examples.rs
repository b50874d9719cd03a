//! The made-up values that a template is previewed and checked with.

use serde_json::{Value, json};
use stemma_model::money::Money;

use super::TemplateKind::{self, *};
use super::values::{LoanValues, example_branch, example_item, example_patron};
use crate::policy::Policy;

pub const MAIL_TEXT: &str = "The text of the notice stands here.";
const EARLIER: &str = "Friday 1 March 2030";
const LATER: &str = "Friday 15 March 2030";
const LATER_DATE: &str = "2030-03-15";

pub fn of(kind: TemplateKind, policy: &Policy) -> Value {
    let amount = |hundredths| policy.format_amount(Money(hundredths));
    let (patron, branch, item) = (example_patron(), example_branch("Central"), example_item("River birds", None));
    let mut values = match kind {
        DueSoon | Overdue | Lost | Renewed | NotRenewed | Reminder => {
            let is_overdue = matches!(kind, Overdue | Lost | Reminder);
            let loan = |item| LoanValues {
                item,
                branch: "Central".into(),
                due: LATER.into(),
                due_date: LATER_DATE.into(),
                is_overdue,
                renews_automatically: false,
                fine: is_overdue.then(|| amount(150)),
                charge: (kind == Lost).then(|| amount(2_400)),
                reason: (kind == NotRenewed).then(|| "Another patron is waiting for this copy.".into()),
            };
            let loans = [loan(item), loan(example_item("Harbors", Some("v.2")))];
            let message = (kind == Reminder).then_some("Please bring these back this week.");
            json!({ "patron": patron, "loans": loans, "count": 2, "step": 1, "message": message })
        }
        HoldReady | HoldDelayed | HoldExpired | HoldCancelled => json!({
            "patron": patron, "branch": branch, "title": "River birds",
            "last_day": LATER, "last_date": LATER_DATE, "was_ready": true,
        }),
        Mail => json!({ "name": "Ada Okoro", "subject": "Your hold is ready", "text": MAIL_TEXT }),
        LoanSlip => json!({
            "patron": patron, "branch": branch, "item": item, "lent": EARLIER, "due": LATER, "due_date": LATER_DATE,
            "shelf": "Ground floor, Nature",
        }),
        HoldSlip => json!({
            "card": "…4821", "number": "hold-412", "branch": branch, "item": item,
            "last_day": LATER, "last_date": LATER_DATE,
        }),
        TransitSlip => {
            json!({ "branch": branch, "destination": example_branch("Hillside"), "item": item, "is_for_hold": true })
        }
        Bill => json!({
            "number": "charge-412", "patron": patron, "branch": branch, "item": item, "date": LATER,
            "reason": "Late return", "note": null, "due": EARLIER, "returned": LATER,
            "charged": amount(350), "paid": amount(100), "waived": null, "owed": amount(250),
        }),
        Receipt => json!({
            "number": "receipt-412", "patron": patron, "branch": branch, "date": LATER, "note": "Cash",
            "lines": [{ "reason": "Late return", "amount": amount(100) }],
            "paid": amount(100), "waived": null, "refunded": null, "owed": amount(250), "credit": null,
        }),
    };
    values["library"] = policy.name.as_str().into();
    values
}

/// Lists each value under its full name. The entries of a list such as `loans` are named in the singular.
pub fn flatten(name: &str, value: &Value, variables: &mut Vec<(String, String)>) {
    match value {
        Value::Object(parts) => {
            for (part, value) in parts {
                flatten(format!("{name}.{part}").trim_start_matches('.'), value, variables);
            }
        }
        Value::Array(entries) => {
            let entry = name.trim_end_matches('s');
            variables.push((name.into(), format!("{{% for {entry} in {name} %}} … {{% endfor %}}")));
            flatten(entry, entries.last().unwrap_or(&Value::Null), variables);
        }
        Value::String(text) => variables.push((name.into(), text.clone())),
        Value::Null => variables.push((name.into(), String::new())),
        other => variables.push((name.into(), other.to_string())),
    }
}
