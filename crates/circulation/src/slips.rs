//! Slips to print. Those that travel with a copy never name its patron.

use serde_json::{Value, json};
use stemma_db::{Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::money::Money;

use crate::calendar::long_date;
use crate::policy::Policy;
use crate::tables::{
    Branch, Charge, ChargeReason, Entry, EntryKind, Floor, Hold, HoldStatus, Item, Loan, Patron, Receipt, Room, Shelf,
    entry, load_owned,
};
use crate::templates::values::{BranchValues, ItemValues, PatronValues, masked_card};
use crate::templates::{Rendered, TemplateKind};

pub struct Slip {
    pub heading: String,
    /// The names of the library and the branch.
    pub issuer: String,
    /// The lines, each a label and its text. A line of plain text has an empty label.
    pub lines: Vec<(String, String)>,
}

/// The library and the branch that print a slip.
struct Issuer {
    policy: Policy,
    branch: Branch,
}

impl Issuer {
    async fn load(db: &dyn Reader, branch: Id) -> Result<Self> {
        Ok(Self { policy: Policy::load(db).await?, branch: Branch::load_required(db, branch).await? })
    }

    fn slip(&self, kind: TemplateKind, mut values: Value) -> Result<Slip> {
        values["branch"] = json!(BranchValues::from(&self.branch));
        Ok(Slip::new(format!("{}, {}", self.policy.name, self.branch.name), self.policy.render(kind, values)?))
    }
}

impl Slip {
    pub fn new(issuer: String, rendered: Rendered) -> Self {
        Self { lines: rendered.lines(), heading: rendered.subject, issuer }
    }

    pub async fn of_loan(db: &dyn Reader, loan: &Loan) -> Result<Self> {
        let issuer = Issuer::load(db, loan.branch_id).await?;
        let values = json!({
            "item": item_values(db, Some(loan.item_id)).await?,
            "patron": patron_values(db, loan.patron_id).await?,
            "shelf": describe_shelf(db, loan.item_id).await?,
            "lent": long_date(loan.lent_on),
            "due": issuer.branch.describe_deadline(loan.due_at),
            "due_date": loan.due_on,
        });
        issuer.slip(TemplateKind::LoanSlip, values)
    }

    /// Returns the slip for the hold shelf, or `None` unless the hold is ready.
    pub async fn of_hold(db: &dyn Reader, hold: &Hold) -> Result<Option<Self>> {
        let (HoldStatus::Ready, Some(_)) = (hold.status, hold.item_id) else { return Ok(None) };
        let issuer = Issuer::load(db, hold.pickup_branch_id).await?;
        let last_day = hold.expires_at.map(|end| issuer.branch.day_of(end));
        let values = json!({
            "card": masked_card(&Patron::load_required(db, hold.patron_id).await?),
            "number": hold.id.to_string(),
            "last_day": last_day.map(long_date),
            "last_date": last_day,
            "item": item_values(db, hold.item_id).await?,
        });
        issuer.slip(TemplateKind::HoldSlip, values).map(Some)
    }

    /// Returns the slip to send with a copy, or `None` unless the copy is in transit.
    pub async fn of_transit(db: &dyn Reader, item: &Item) -> Result<Option<Self>> {
        let Some(destination) = Branch::load_any(db, item.destination_id).await? else { return Ok(None) };
        let values = json!({
            "destination": BranchValues::from(&destination),
            "is_for_hold": item.hold_id.is_some(),
            "item": ItemValues::from(item),
        });
        Issuer::load(db, item.seen_at_id).await?.slip(TemplateKind::TransitSlip, values).map(Some)
    }

    pub async fn of_charge(db: &dyn Reader, charge: &Charge) -> Result<Self> {
        let issuer = Issuer::load(db, charge.branch_id).await?;
        let Issuer { policy, branch } = &issuer;
        let loan = Loan::load_any(db, charge.loan_id).await?;
        let returned_at = loan.as_ref().filter(|loan| !loan.is_lost).and_then(|loan| loan.returned_at);
        let (patron, item) = (charge.patron_id, loan.as_ref().map(|loan| loan.item_id));
        let (patron, item) = (patron_values(db, patron).await?, item_values(db, item).await?);
        let values = json!({
            "number": charge.id.to_string(),
            "patron": patron,
            "date": long_date(branch.day_of(charge.created_at)),
            "reason": charge.reason.label(),
            "note": charge.note,
            "item": item,
            "due": loan.map(|loan| branch.describe_deadline(loan.due_at)),
            "returned": returned_at.map(|at| long_date(branch.day_of(at))),
            "charged": policy.format_amount(charge.amount),
            "paid": policy.format_amount(charge.paid),
            "waived": policy.format_unless_zero(charge.waived),
            "owed": policy.format_amount(charge.owed()),
        });
        issuer.slip(TemplateKind::Bill, values)
    }

    pub async fn of_receipt(db: &dyn Reader, receipt: &Receipt) -> Result<Self> {
        let issuer = Issuer::load(db, receipt.branch_id).await?;
        let Issuer { policy, branch } = &issuer;
        let mut lines = Vec::new();
        for entry in load_owned::<Entry>(db, entry::Column::ReceiptId, &[receipt.id]).await? {
            if entry.kind == receipt.kind {
                let reason = Charge::load_required(db, entry.charge_id).await?.reason;
                lines.push(
                    json!({ "reason": reason.label(), "amount": policy.format_amount(Money(entry.amount.0.abs())) }),
                );
            }
        }
        let patron = patron_values(db, receipt.patron_id).await?;
        let total_if = |kind: EntryKind| (receipt.kind == kind).then(|| policy.format_amount(receipt.amount));
        let values = json!({
            "number": receipt.id.to_string(),
            "patron": patron,
            "date": long_date(branch.day_of(receipt.issued_at)),
            "lines": lines,
            "paid": total_if(EntryKind::Payment),
            "waived": total_if(EntryKind::Waiver),
            "refunded": total_if(EntryKind::Refund),
            "note": receipt.note,
            "owed": policy.format_amount(receipt.balance.max(Money::ZERO)),
            "credit": policy.format_unless_zero(-receipt.balance),
        });
        issuer.slip(TemplateKind::Receipt, values)
    }

    pub fn text(&self) -> String {
        let line = |(label, text): &(String, String)| {
            if label.is_empty() { format!("{text}\n") } else { format!("{label}: {text}\n") }
        };
        format!("{}\n{}\n\n{}", self.issuer, self.heading, String::from_iter(self.lines.iter().map(line)))
    }

    /// Returns a whole HTML page, with no script and no style.
    pub fn html(&self) -> String {
        let escape = |text: &str| quick_xml::escape::escape(text).replace('\n', "<br>");
        let row = |(label, text): &(String, String)| match label.as_str() {
            "" => format!("<tr><td colspan=\"2\" dir=\"auto\">{}", escape(text)),
            label => format!("<tr><th align=\"left\">{}<td dir=\"auto\">{}", escape(label), escape(text)),
        };
        let heading = escape(&self.heading);
        let issuer = escape(&self.issuer);
        let rows: String = self.lines.iter().map(row).collect();
        format!(
            "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>{heading}</title>\
             <p dir=\"auto\">{issuer}</p><h1>{heading}</h1><table>{rows}</table></html>"
        )
    }
}

/// Loads what a slip says of a copy. Without one, each value is empty.
async fn item_values(db: &dyn Reader, item: Option<Id>) -> Result<ItemValues> {
    Ok(Item::load_any(db, item).await?.as_ref().map(ItemValues::from).unwrap_or_default())
}

/// Names the floor, the room and the shelf where a copy belongs, so that a patron who borrowed it online can find it.
async fn describe_shelf(db: &dyn Reader, item: Id) -> Result<Option<String>> {
    let shelf_id = Item::load_any(db, item).await?.and_then(|item| item.shelf_id);
    let Some(shelf) = Shelf::load_any(db, shelf_id).await? else { return Ok(None) };
    let floor = Floor::load_any(db, shelf.floor_id).await?.map(|floor| floor.name);
    let room = Room::load_any(db, shelf.room_id).await?.map(|room| room.name);
    let names: Vec<String> = [floor, room, Some(shelf.name)].into_iter().flatten().collect();
    Ok(Some(names.join(", ")))
}

/// Loads what a slip says of a patron. For one who was erased, each value is empty.
async fn patron_values(db: &dyn Reader, patron: Option<Id>) -> Result<PatronValues> {
    Ok(Patron::load_any(db, patron).await?.as_ref().map(PatronValues::from).unwrap_or_default())
}

impl ChargeReason {
    pub fn label(self) -> &'static str {
        match self {
            Self::Overdue => "Late return",
            Self::Lost => "Lost copy",
            Self::Damage => "Damage",
            Self::Printing => "Printing",
            Self::LoanFee => "Loan fee",
            Self::Credit => "Credit",
            Self::Other => "Other charge",
        }
    }
}
