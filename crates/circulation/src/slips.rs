//! Slips to print. Those that travel with a copy never name its patron.

use stemma_db::{Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::money::Money;

use crate::calendar::long_date;
use crate::policy::Policy;
use crate::tables::{
    Branch, Charge, ChargeReason, Entry, EntryKind, Hold, HoldStatus, Item, Loan, Patron, Receipt, entry, load_owned,
};

/// How many characters of a card number are printed.
const CARD_CHARS_SHOWN: usize = 4;

pub struct Slip {
    pub heading: &'static str,
    /// The names of the library and the branch.
    pub issuer: String,
    /// The lines, each a label and its text.
    pub lines: Vec<(&'static str, String)>,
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

    fn slip(&self, heading: &'static str) -> Slip {
        Slip { heading, issuer: format!("{}, {}", self.policy.name, self.branch.name), lines: Vec::new() }
    }
}

impl Slip {
    pub async fn of_loan(db: &dyn Reader, loan: &Loan) -> Result<Self> {
        let mut slip = Issuer::load(db, loan.branch_id).await?.slip("Loan");
        slip.add_item(&Item::load_required(db, loan.item_id).await?);
        slip.add_patron(db, loan.patron_id).await?;
        slip.add("Lent", long_date(loan.lent_on));
        slip.add("Due", long_date(loan.due_on));
        Ok(slip)
    }

    /// Returns the slip for the hold shelf, or `None` unless the hold is ready.
    pub async fn of_hold(db: &dyn Reader, hold: &Hold) -> Result<Option<Self>> {
        let (HoldStatus::Ready, Some(item)) = (hold.status, hold.item_id) else { return Ok(None) };
        let issuer = Issuer::load(db, hold.pickup_branch_id).await?;
        let mut slip = issuer.slip("Hold ready");
        slip.add("Card", masked_card(&Patron::load_required(db, hold.patron_id).await?));
        slip.add("Hold", hold.id.to_string());
        slip.add("Collect by", hold.expires_at.map(|end| long_date(issuer.branch.day_of(end))));
        slip.add_item(&Item::load_required(db, item).await?);
        Ok(Some(slip))
    }

    /// Returns the slip to send with a copy, or `None` unless the copy is in transit.
    pub async fn of_transit(db: &dyn Reader, item: &Item) -> Result<Option<Self>> {
        let Some(destination) = Branch::load_any(db, item.destination_id).await? else { return Ok(None) };
        let issuer = Issuer::load(db, item.seen_at_id).await?;
        let reason = if item.hold_id.is_some() { "For a hold" } else { "To be scanned on arrival" };
        let mut slip = issuer.slip("Transit");
        slip.add("To", destination.name);
        slip.add("Address", destination.address);
        slip.add("From", issuer.branch.name);
        slip.add("Reason", reason.to_owned());
        slip.add_item(item);
        Ok(Some(slip))
    }

    pub async fn of_charge(db: &dyn Reader, charge: &Charge) -> Result<Self> {
        let issuer = Issuer::load(db, charge.branch_id).await?;
        let Issuer { policy, branch } = &issuer;
        let mut slip = issuer.slip("Bill");
        slip.add("Number", charge.id.to_string());
        slip.add_patron(db, charge.patron_id).await?;
        slip.add("Date", long_date(branch.day_of(charge.created_at)));
        slip.add("For", charge.reason.label().to_owned());
        slip.add("Note", charge.note.clone());
        if let Some(loan) = Loan::load_any(db, charge.loan_id).await? {
            slip.add_item(&Item::load_required(db, loan.item_id).await?);
            slip.add("Due", long_date(loan.due_on));
            slip.add("Returned", loan.returned_at.filter(|_| !loan.is_lost).map(|at| long_date(branch.day_of(at))));
        }
        slip.add("Charged", policy.format_amount(charge.amount));
        slip.add("Paid", policy.format_amount(charge.paid));
        if charge.waived > Money::ZERO {
            slip.add("Waived", policy.format_amount(charge.waived));
        }
        slip.add("To pay", policy.format_amount(charge.owed()));
        Ok(slip)
    }

    pub async fn of_receipt(db: &dyn Reader, receipt: &Receipt) -> Result<Self> {
        let issuer = Issuer::load(db, receipt.branch_id).await?;
        let Issuer { policy, branch } = &issuer;
        let mut slip = issuer.slip("Receipt");
        slip.add("Number", receipt.id.to_string());
        slip.add_patron(db, receipt.patron_id).await?;
        slip.add("Date", long_date(branch.day_of(receipt.issued_at)));
        for entry in load_owned::<Entry>(db, entry::Column::ReceiptId, &[receipt.id]).await? {
            if entry.kind == receipt.kind {
                let reason = Charge::load_required(db, entry.charge_id).await?.reason;
                slip.add(reason.label(), policy.format_amount(Money(entry.amount.0.abs())));
            }
        }
        let total_label = match receipt.kind {
            EntryKind::Refund => "Refunded",
            EntryKind::Waiver => "Waived",
            _ => "Paid",
        };
        slip.add(total_label, policy.format_amount(receipt.amount));
        slip.add("Note", receipt.note.clone());
        slip.add("Still owed", policy.format_amount(receipt.balance));
        Ok(slip)
    }

    pub fn text(&self) -> String {
        let lines: String = self.lines.iter().map(|(label, text)| format!("{label}: {text}\n")).collect();
        format!("{}\n{}\n\n{lines}", self.issuer, self.heading)
    }

    /// Returns a whole HTML page, with no script and no style.
    pub fn html(&self) -> String {
        let escape = |text: &str| quick_xml::escape::escape(text).replace('\n', "<br>");
        let row =
            |(label, text): &(&str, String)| format!("<tr><th align=\"left\">{label}<td dir=\"auto\">{}", escape(text));
        let heading = self.heading;
        let issuer = escape(&self.issuer);
        let rows: String = self.lines.iter().map(row).collect();
        format!(
            "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>{heading}</title>\
             <p dir=\"auto\">{issuer}</p><h1>{heading}</h1><table>{rows}</table></html>"
        )
    }

    /// Adds a line, unless it has no text.
    fn add(&mut self, label: &'static str, text: impl Into<Option<String>>) {
        if let Some(text) = text.into() {
            self.lines.push((label, text));
        }
    }

    fn add_item(&mut self, item: &Item) {
        self.add("Title", item.title().to_owned());
        self.add("Volume", item.volume.clone());
        self.add("Call number", item.call_number.clone());
        self.add("Barcode", item.barcode.clone());
    }

    async fn add_patron(&mut self, db: &dyn Reader, patron: Option<Id>) -> Result<()> {
        if let Some(patron) = Patron::load_any(db, patron).await? {
            self.add("Patron", patron.name.clone());
            self.add("Card", masked_card(&patron));
        }
        Ok(())
    }
}

impl ChargeReason {
    pub fn label(self) -> &'static str {
        match self {
            Self::Overdue => "Late return",
            Self::Lost => "Lost copy",
            Self::Damage => "Damage",
            Self::Printing => "Printing",
            Self::Other => "Other charge",
        }
    }
}

/// Returns only the end of a card number, since the number is a username and a slip may be left in a book.
fn masked_card(patron: &Patron) -> String {
    let hidden = patron.card_number.chars().count().saturating_sub(CARD_CHARS_SHOWN);
    format!("…{}", patron.card_number.chars().skip(hidden).collect::<String>())
}
