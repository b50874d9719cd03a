//! Charges, payments, waivers and refunds. Each only appends to the ledger.

use crate::loans;
use crate::privacy;
use crate::tables::{Branch, Charge, ChargeReason, Entry, EntryKind, Loan, Patron, Receipt};
use crate::{Result, Transaction, checking, refuse};
use stemma_db::query::{Reader, sql};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

pub async fn balance(sql: &dyn Reader, patron: Id) -> stemma_db::Result<Money> {
    let sums = "SELECT CAST(SUM(amount) AS BIGINT), patron_id AS owner FROM ledger_entry
        WHERE patron_id IN @owners GROUP BY patron_id";
    Ok(sql.value(sql!(sums).of(&[patron])).await?.unwrap_or_default())
}

impl Charge {
    pub fn owed(&self) -> Money {
        self.amount - self.paid - self.waived
    }
}

/// A payment or a waiver.
pub struct Settlement {
    pub patron: Id,
    /// All that is owed, if none.
    pub amount: Option<Money>,
    /// In the order to settle them. The oldest first, if none.
    pub charges: Option<Vec<Id>>,
    pub note: Option<String>,
}

/// Brings what a loan is charged for one reason to an amount. Returns the refund, if more than that had been paid.
pub(crate) async fn charge_loan(
    tx: &mut Transaction<'_>,
    loan: &Loan,
    reason: ChargeReason,
    amount: Money,
) -> Result<Option<Receipt>> {
    let charge = match tx.sql().first::<Charge>(sql!("loan_id = ? AND reason = ?", loan.id, reason)).await? {
        Some(charge) => charge,
        None if amount == Money::ZERO => return Ok(None),
        None => open_charge(tx, loan.patron_id, Some(loan.id), loan.branch_id, reason).await?,
    };
    correct_charge(tx, charge, amount).await
}

/// Brings a charge to an amount. Returns the refund, if more than that had been paid.
pub async fn correct_charge(tx: &mut Transaction<'_>, mut charge: Charge, amount: Money) -> Result<Option<Receipt>> {
    let change = amount - charge.amount;
    if change >= Money::ZERO {
        enter(tx, &mut charge, &[(EntryKind::Charge, change)], None).await?;
        return Ok(None);
    }
    let excess = (charge.paid + charge.waived - amount).max(Money::ZERO);
    let unwaived = excess.min(charge.waived);
    let entries = [(EntryKind::Correction, change), (EntryKind::Waiver, unwaived)];
    if excess == unwaived {
        enter(tx, &mut charge, &entries, None).await?;
        return Ok(None);
    }
    pay_back(tx, charge, excess - unwaived, &entries, None).await.map(Some)
}

/// A charge that staff make by hand.
pub async fn create_charge(tx: &mut Transaction<'_>, wanted: Charge) -> Result<Charge> {
    let Charge { patron_id, loan_id, reason, amount, mut note, .. } = wanted;
    let patron: Patron = tx.find(patron_id.unwrap_or_default(), "patronId").await?;
    checking::paragraph("note", &mut note)?;
    refuse_nothing(amount)?;
    if matches!(reason, ChargeReason::Overdue | ChargeReason::Lost) {
        return refuse(Code::Invalid, "reason", "Fines are charged by themselves, and a lost copy by `itemMark`.");
    }
    if tx.find_some::<Loan>(loan_id, "loanId").await?.is_some_and(|loan| loan.patron_id != patron_id) {
        return refuse(Code::Invalid, "loanId", "The loan is not this patron's.");
    }
    let branch = tx.branch_here(None, patron.branch_id).await?;
    let mut charge = Charge { note, ..crate::ledger::open_charge(tx, patron_id, loan_id, branch.id, reason).await? };
    enter(tx, &mut charge, &[(EntryKind::Charge, amount)], None).await?;
    Ok(charge)
}

/// Takes a payment, or waives a debt.
pub async fn settle(tx: &mut Transaction<'_>, kind: EntryKind, settlement: Settlement) -> Result<Receipt> {
    let patron = loans::standing(tx, tx.find(settlement.patron, "patronId").await?).await?.patron;
    let mut charges: Vec<Charge> = tx.sql().under("patron_id", &[patron.id], "settled_at IS NULL").await?;
    if let Some(named) = settlement.charges {
        let own = |id: Id| charges.iter().find(|charge| charge.id == id).cloned();
        let Some(named) = stemma_model::distinct(named).into_iter().map(own).collect() else {
            return refuse(Code::NotFound, "chargeIds", "One of them is not an unpaid charge of this patron.");
        };
        charges = named;
    }
    let owed: Money = charges.iter().map(Charge::owed).sum();
    let amount = settlement.amount.unwrap_or(owed);
    if amount > owed || owed == Money::ZERO {
        return refuse(Code::MoreThanOwed, "amount", format!("What is owed is {owed}."));
    }
    refuse_nothing(amount)?;
    let mut receipt = open_receipt(tx, Some(patron.id), patron.branch_id, kind, amount, settlement.note).await?;
    let mut rest = amount;
    for mut charge in charges {
        let share = rest.min(charge.owed());
        enter(tx, &mut charge, &[(kind, -share)], Some(receipt.id)).await?;
        rest -= share;
    }
    close_receipt(tx, &mut receipt).await?;
    privacy::forget_settled(tx, patron.id).await?;
    Ok(receipt)
}

pub(crate) async fn waive_fine(tx: &mut Transaction<'_>, loan: &Loan) -> Result<()> {
    let unpaid = sql!("loan_id = ? AND reason = 'overdue' AND settled_at IS NULL", loan.id);
    if let Some(mut fine) = tx.sql().first::<Charge>(unpaid).await? {
        let owed = fine.owed();
        enter(tx, &mut fine, &[(EntryKind::Waiver, -owed)], None).await?;
    }
    Ok(())
}

/// Gives back what was paid on a charge, and waives as much, so that it is not owed again.
pub async fn refund(
    tx: &mut Transaction<'_>,
    charge: Id,
    amount: Option<Money>,
    note: Option<String>,
) -> Result<Receipt> {
    let charge: Charge = tx.find(charge, "chargeId").await?;
    let amount = amount.unwrap_or(charge.paid);
    if amount > charge.paid || charge.paid == Money::ZERO {
        return refuse(Code::MoreThanOwed, "amount", format!("What was paid on this charge is {}.", charge.paid));
    }
    refuse_nothing(amount)?;
    pay_back(tx, charge, amount, &[(EntryKind::Waiver, -amount)], note).await
}

async fn pay_back(
    tx: &mut Transaction<'_>,
    mut charge: Charge,
    amount: Money,
    with: &[(EntryKind, Money)],
    note: Option<String>,
) -> Result<Receipt> {
    let mut receipt = open_receipt(tx, charge.patron_id, charge.branch_id, EntryKind::Refund, amount, note).await?;
    enter(tx, &mut charge, &[with, &[(EntryKind::Refund, amount)]].concat(), Some(receipt.id)).await?;
    close_receipt(tx, &mut receipt).await?;
    Ok(receipt)
}

async fn open_charge(
    tx: &mut Transaction<'_>,
    patron_id: Option<Id>,
    loan_id: Option<Id>,
    branch_id: Id,
    reason: ChargeReason,
) -> Result<Charge> {
    let id = tx.new_id(Kind::Charge).await?;
    Ok(Charge { id, patron_id, loan_id, branch_id, reason, created_at: tx.now, ..Charge::default() })
}

async fn open_receipt(
    tx: &mut Transaction<'_>,
    patron_id: Option<Id>,
    branch: Id,
    kind: EntryKind,
    amount: Money,
    mut note: Option<String>,
) -> Result<Receipt> {
    checking::optional_line("note", &mut note)?;
    let (id, branch_id) = (tx.new_id(Kind::Receipt).await?, tx.branch_here(None, branch).await?.id);
    let (issued_at, issued_by) = (tx.now, tx.actor.staff());
    let receipt = Receipt { id, patron_id, kind, amount, balance: Money::ZERO, note, branch_id, issued_at, issued_by };
    tx.save(&receipt).await?;
    Ok(receipt)
}

async fn close_receipt(tx: &mut Transaction<'_>, receipt: &mut Receipt) -> stemma_db::Result<()> {
    receipt.balance = balance(tx.sql(), receipt.patron_id.unwrap_or_default()).await?;
    tx.save(receipt).await
}

/// Appends entries, and keeps the charge's sums in step.
async fn enter(
    tx: &mut Transaction<'_>,
    charge: &mut Charge,
    entries: &[(EntryKind, Money)],
    receipt_id: Option<Id>,
) -> stemma_db::Result<()> {
    let entries: Vec<(EntryKind, Money)> = entries.iter().copied().filter(|it| it.1 != Money::ZERO).collect();
    if entries.is_empty() {
        return Ok(());
    }
    for &(kind, amount) in &entries {
        match kind {
            EntryKind::Charge | EntryKind::Correction => charge.amount += amount,
            EntryKind::Payment | EntryKind::Refund => charge.paid -= amount,
            EntryKind::Waiver => charge.waived -= amount,
        }
    }
    charge.settled_at = (charge.owed() == Money::ZERO).then(|| charge.settled_at.unwrap_or(tx.now));
    tx.save(charge).await?;
    let entered_on = tx.sql().referred::<Branch>(charge.branch_id).await?.day_of(tx.now);
    let (patron_id, charge_id, entered_at, entered_by) = (charge.patron_id, charge.id, tx.now, tx.actor.staff());
    for (kind, amount) in entries {
        let id = tx.new_id(Kind::Entry).await?;
        tx.save(&Entry { id, patron_id, charge_id, receipt_id, kind, amount, entered_at, entered_on, entered_by })
            .await?;
    }
    Ok(())
}

fn refuse_nothing(amount: Money) -> Result<()> {
    if amount > Money::ZERO { Ok(()) } else { refuse(Code::Invalid, "amount", "The amount must be more than nothing.") }
}
