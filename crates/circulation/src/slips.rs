//! Slips to print. Those that travel with a copy never name its patron.

use crate::calendar::spoken;
use crate::policy::Policy;
use crate::tables::{Branch, Charge, ChargeReason, Entry, EntryKind, Hold, HoldStatus, Item, Loan, Patron, Receipt};
use stemma_db::Result;
use stemma_db::query::Reader;
use stemma_model::id::Id;

/// How much of a card number is printed.
const SHOWN_OF_CARD: usize = 4;

pub struct Slip {
    pub heading: &'static str,
    /// The library and the branch.
    pub issuer: String,
    /// Each a label and its text.
    pub lines: Vec<(&'static str, String)>,
}

impl Slip {
    async fn from(sql: &dyn Reader, heading: &'static str, branch: Id) -> Result<(Self, Branch, Policy)> {
        let (policy, branch): (Policy, Branch) = (Policy::load(sql).await?, sql.referred(branch).await?);
        Ok((Self { heading, issuer: format!("{}, {}", policy.name, branch.name), lines: Vec::new() }, branch, policy))
    }

    fn add(&mut self, label: &'static str, text: impl Into<Option<String>>) -> &mut Self {
        self.lines.extend(text.into().map(|text| (label, text)));
        self
    }

    fn add_copy(&mut self, item: &Item) -> &mut Self {
        self.add("Title", item.title().to_owned()).add("Volume", item.volume.clone());
        self.add("Call number", item.call_number.clone()).add("Barcode", item.barcode.clone())
    }

    async fn add_patron(&mut self, sql: &dyn Reader, patron: Option<Id>) -> Result<&mut Self> {
        let Some(patron) = sql.get::<Patron>(patron).await? else { return Ok(self) };
        Ok(self.add("Patron", patron.name.clone()).add("Card", card_end(&patron)))
    }

    pub async fn of_loan(sql: &dyn Reader, loan: &Loan) -> Result<Self> {
        let (mut slip, ..) = Self::from(sql, "Loan", loan.branch_id).await?;
        slip.add_copy(&sql.referred(loan.item_id).await?).add_patron(sql, loan.patron_id).await?;
        slip.add("Lent", spoken(loan.lent_on)).add("Due", spoken(loan.due_on));
        Ok(slip)
    }

    /// `None` unless it is ready.
    pub async fn of_hold(sql: &dyn Reader, hold: &Hold) -> Result<Option<Self>> {
        let (HoldStatus::Ready, Some(item)) = (hold.status, hold.item_id) else { return Ok(None) };
        let (mut slip, branch, _) = Self::from(sql, "Hold ready", hold.pickup_branch_id).await?;
        slip.add("Card", card_end(&sql.referred(hold.patron_id).await?)).add("Hold", hold.id.to_string());
        slip.add("Collect by", hold.expires_at.map(|end| spoken(branch.day_of(end))));
        slip.add_copy(&sql.referred(item).await?);
        Ok(Some(slip))
    }

    /// `None` unless it is in transit.
    pub async fn of_transit(sql: &dyn Reader, item: &Item) -> Result<Option<Self>> {
        let Some(to) = sql.get::<Branch>(item.destination_id).await? else { return Ok(None) };
        let (mut slip, from, _) = Self::from(sql, "Transit", item.seen_at_id).await?;
        let reason = if item.hold_id.is_some() { "For a hold" } else { "To be scanned on arrival" };
        slip.add("To", to.name).add("Address", to.address).add("From", from.name).add("Reason", reason.to_owned());
        slip.add_copy(item);
        Ok(Some(slip))
    }

    pub async fn of_charge(sql: &dyn Reader, charge: &Charge) -> Result<Self> {
        let (mut slip, branch, policy) = Self::from(sql, "Bill", charge.branch_id).await?;
        slip.add("Number", charge.id.to_string()).add_patron(sql, charge.patron_id).await?;
        slip.add("Date", spoken(branch.day_of(charge.created_at)));
        slip.add("For", charge.reason.label().to_owned()).add("Note", charge.note.clone());
        if let Some(loan) = sql.get::<Loan>(charge.loan_id).await? {
            slip.add_copy(&sql.referred(loan.item_id).await?).add("Due", spoken(loan.due_on));
            slip.add("Returned", loan.returned_at.filter(|_| !loan.is_lost).map(|at| spoken(branch.day_of(at))));
        }
        slip.add("Charged", policy.priced(charge.amount)).add("Paid", policy.priced(charge.paid));
        slip.add("Waived", (charge.waived.0 > 0).then(|| policy.priced(charge.waived)));
        slip.add("To pay", policy.priced(charge.owed()));
        Ok(slip)
    }

    pub async fn of_receipt(sql: &dyn Reader, receipt: &Receipt) -> Result<Self> {
        let (mut slip, branch, policy) = Self::from(sql, "Receipt", receipt.branch_id).await?;
        slip.add("Number", receipt.id.to_string()).add_patron(sql, receipt.patron_id).await?;
        slip.add("Date", spoken(branch.day_of(receipt.issued_at)));
        for entry in sql.under::<Entry>("receipt_id", &[receipt.id], "TRUE").await? {
            if entry.kind == receipt.kind {
                let reason = sql.referred::<Charge>(entry.charge_id).await?.reason;
                slip.add(reason.label(), policy.priced(entry.amount.max(-entry.amount)));
            }
        }
        let deed = match receipt.kind {
            EntryKind::Refund => "Refunded",
            EntryKind::Waiver => "Waived",
            _ => "Paid",
        };
        slip.add(deed, policy.priced(receipt.amount)).add("Note", receipt.note.clone());
        slip.add("Still owed", policy.priced(receipt.balance));
        Ok(slip)
    }

    pub fn text(&self) -> String {
        let lines: String = self.lines.iter().map(|(label, text)| format!("{label}: {text}\n")).collect();
        format!("{}\n{}\n\n{lines}", self.issuer, self.heading)
    }

    /// A whole page with no script and no style.
    pub fn html(&self) -> String {
        let escape = |text: &str| quick_xml::escape::escape(text).replace('\n', "<br>");
        let row =
            |(label, text): &(&str, String)| format!("<tr><th align=\"left\">{label}<td dir=\"auto\">{}", escape(text));
        let (heading, issuer, rows) =
            (self.heading, escape(&self.issuer), self.lines.iter().map(row).collect::<String>());
        format!(
            "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\"><title>{heading}</title>\
             <p dir=\"auto\">{issuer}</p><h1>{heading}</h1><table>{rows}</table></html>"
        )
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

/// A card number signs in, so a slip that may be left in a book has only its end.
fn card_end(patron: &Patron) -> String {
    let hidden = patron.card_number.chars().count().saturating_sub(SHOWN_OF_CARD);
    format!("…{}", patron.card_number.chars().skip(hidden).collect::<String>())
}
