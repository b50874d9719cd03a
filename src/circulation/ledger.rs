//! Charges, payments, waivers and refunds. Each only appends to the ledger.

use super::tables::{Branch, Charge, ChargeReason, Entry, EntryKind, Loan, Patron, Receipt};
use super::{Desk, Result, checking, refuse};
use crate::db::query::{Read, sql};
use crate::db::{self};
use crate::model::id::{Id, Kind};
use crate::model::money::Money;
use crate::model::refusal::Code;

pub async fn balance(sql: &dyn Read, patron: Id) -> db::Result<Money> {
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

impl Desk<'_> {
    /// Brings what a loan is charged for one reason to an amount. Returns the refund, if more than that had been paid.
    pub(super) async fn charge_loan(
        &mut self,
        loan: &Loan,
        reason: ChargeReason,
        amount: Money,
    ) -> Result<Option<Receipt>> {
        let mut charge = match self.sql().first::<Charge>(sql!("loan_id = ? AND reason = ?", loan.id, reason)).await? {
            Some(charge) => charge,
            None if amount == Money::ZERO => return Ok(None),
            None => self.open_charge(loan.patron_id, Some(loan.id), loan.branch_id, reason).await?,
        };
        let change = amount - charge.amount;
        if change >= Money::ZERO {
            self.enter(&mut charge, &[(EntryKind::Charge, change)], None).await?;
            return Ok(None);
        }
        let excess = (charge.paid + charge.waived - amount).max(Money::ZERO);
        let unwaived = excess.min(charge.waived);
        let entries = [(EntryKind::Correction, change), (EntryKind::Waiver, unwaived)];
        if excess == unwaived {
            self.enter(&mut charge, &entries, None).await?;
            return Ok(None);
        }
        self.pay_back(charge, excess - unwaived, &entries, None).await.map(Some)
    }

    /// A charge that staff make by hand.
    pub async fn create_charge(&mut self, wanted: Charge) -> Result<Charge> {
        let Charge { patron_id, loan_id, reason, amount, mut note, .. } = wanted;
        let patron: Patron = self.find(patron_id.unwrap_or_default(), "patronId").await?;
        checking::paragraph("note", &mut note)?;
        refuse_nothing(amount)?;
        if matches!(reason, ChargeReason::Overdue | ChargeReason::Lost) {
            return refuse(Code::Invalid, "reason", "Fines are charged by themselves, and a lost copy by `itemMark`.");
        }
        if self.find_some::<Loan>(loan_id, "loanId").await?.is_some_and(|loan| loan.patron_id != patron_id) {
            return refuse(Code::Invalid, "loanId", "The loan is not this patron's.");
        }
        let branch = self.branch_here(None, patron.branch_id).await?;
        let mut charge = Charge { note, ..self.open_charge(patron_id, loan_id, branch.id, reason).await? };
        self.enter(&mut charge, &[(EntryKind::Charge, amount)], None).await?;
        Ok(charge)
    }

    /// Takes a payment, or waives a debt.
    pub async fn settle(&mut self, kind: EntryKind, settlement: Settlement) -> Result<Receipt> {
        let patron = self.standing(self.find(settlement.patron, "patronId").await?).await?.patron;
        let mut charges: Vec<Charge> = self.sql().under("patron_id", &[patron.id], "settled_at IS NULL").await?;
        if let Some(named) = settlement.charges {
            let own = |id: Id| charges.iter().find(|charge| charge.id == id).cloned();
            let Some(named) = crate::model::distinct(named).into_iter().map(own).collect() else {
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
        let mut receipt = self.open_receipt(Some(patron.id), patron.branch_id, kind, amount, settlement.note).await?;
        let mut rest = amount;
        for mut charge in charges {
            let share = rest.min(charge.owed());
            self.enter(&mut charge, &[(kind, -share)], Some(receipt.id)).await?;
            rest -= share;
        }
        self.close_receipt(&mut receipt).await?;
        self.forget_settled(patron.id).await?;
        Ok(receipt)
    }

    pub(super) async fn waive_fine(&mut self, loan: &Loan) -> Result<()> {
        let unpaid = sql!("loan_id = ? AND reason = 'overdue' AND settled_at IS NULL", loan.id);
        if let Some(mut fine) = self.sql().first::<Charge>(unpaid).await? {
            let owed = fine.owed();
            self.enter(&mut fine, &[(EntryKind::Waiver, -owed)], None).await?;
        }
        Ok(())
    }

    /// Gives back what was paid on a charge, and waives as much, so that it is not owed again.
    pub async fn refund(&mut self, charge: Id, amount: Option<Money>, note: Option<String>) -> Result<Receipt> {
        let charge: Charge = self.find(charge, "chargeId").await?;
        let amount = amount.unwrap_or(charge.paid);
        if amount > charge.paid || charge.paid == Money::ZERO {
            return refuse(Code::MoreThanOwed, "amount", format!("What was paid on this charge is {}.", charge.paid));
        }
        refuse_nothing(amount)?;
        self.pay_back(charge, amount, &[(EntryKind::Waiver, -amount)], note).await
    }

    async fn pay_back(
        &mut self,
        mut charge: Charge,
        amount: Money,
        with: &[(EntryKind, Money)],
        note: Option<String>,
    ) -> Result<Receipt> {
        let mut receipt =
            self.open_receipt(charge.patron_id, charge.branch_id, EntryKind::Refund, amount, note).await?;
        self.enter(&mut charge, &[with, &[(EntryKind::Refund, amount)]].concat(), Some(receipt.id)).await?;
        self.close_receipt(&mut receipt).await?;
        Ok(receipt)
    }

    async fn open_charge(
        &mut self,
        patron_id: Option<Id>,
        loan_id: Option<Id>,
        branch_id: Id,
        reason: ChargeReason,
    ) -> Result<Charge> {
        let id = self.mint(Kind::Charge).await?;
        Ok(Charge { id, patron_id, loan_id, branch_id, reason, created_at: self.now, ..Charge::default() })
    }

    async fn open_receipt(
        &mut self,
        patron_id: Option<Id>,
        branch: Id,
        kind: EntryKind,
        amount: Money,
        mut note: Option<String>,
    ) -> Result<Receipt> {
        checking::optional_line("note", &mut note)?;
        let (id, branch_id) = (self.mint(Kind::Receipt).await?, self.branch_here(None, branch).await?.id);
        let (issued_at, issued_by) = (self.now, self.actor.staff());
        let receipt =
            Receipt { id, patron_id, kind, amount, balance: Money::ZERO, note, branch_id, issued_at, issued_by };
        self.save(&receipt).await?;
        Ok(receipt)
    }

    async fn close_receipt(&mut self, receipt: &mut Receipt) -> db::Result<()> {
        receipt.balance = balance(self.sql(), receipt.patron_id.unwrap_or_default()).await?;
        self.save(receipt).await
    }

    /// Appends entries, and keeps the charge's sums in step.
    async fn enter(
        &mut self,
        charge: &mut Charge,
        entries: &[(EntryKind, Money)],
        receipt_id: Option<Id>,
    ) -> db::Result<()> {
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
        charge.settled_at = (charge.owed() == Money::ZERO).then(|| charge.settled_at.unwrap_or(self.now));
        self.save(charge).await?;
        let entered_on = self.sql().referred::<Branch>(charge.branch_id).await?.day_of(self.now);
        let (patron_id, charge_id, entered_at, entered_by) =
            (charge.patron_id, charge.id, self.now, self.actor.staff());
        for (kind, amount) in entries {
            let id = self.mint(Kind::Entry).await?;
            self.save(&Entry {
                id,
                patron_id,
                charge_id,
                receipt_id,
                kind,
                amount,
                entered_at,
                entered_on,
                entered_by,
            })
            .await?;
        }
        Ok(())
    }
}

fn refuse_nothing(amount: Money) -> Result<()> {
    if amount > Money::ZERO { Ok(()) } else { refuse(Code::Invalid, "amount", "The amount must be more than nothing.") }
}
