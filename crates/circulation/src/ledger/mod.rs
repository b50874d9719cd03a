//! Charges, payments, waivers and refunds. Each only appends to the ledger.

pub mod credit;
pub(crate) mod imported;

use chrono::TimeDelta;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{Load, LoadModels, OwnedBy, Reader, Record};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use crate::accounts::Caller;
use crate::actor::PatronAccess;
use crate::tables::{Branch, Charge, ChargeReason, Entry, EntryKind, Loan, Patron, Receipt, charge, entry, load_first};
use crate::{Circulation, Error, Result, Transaction, checking, loans, privacy, refuse};

/// How long after its return the clerk who checked a copy in can charge for that loan. It covers a weekend's book drop.
const DAMAGE_PERIOD: TimeDelta = TimeDelta::days(4);

/// A payment or a waiver.
pub struct Settlement {
    pub patron: Id,
    /// The amount, which is by default all that is owed.
    pub amount: Option<Money>,
    /// The charges in the order in which to settle them. By default it is all of them, the oldest first.
    pub charges: Option<Vec<Id>>,
    pub note: Option<String>,
}

/// What becomes of money that was paid on a charge which is then lowered.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Overpayment {
    /// It is handed back, except for what came out of the patron's credit.
    Refund,
    Credit,
}

impl Circulation {
    /// Charges a patron by hand. See [`create_charge`].
    pub async fn create_charge(&self, caller: &Caller, draft: Charge) -> Result<Charge> {
        let mut tx = self.begin(Some(caller)).await?;
        let charge = create_charge(&mut tx, draft).await?;
        tx.commit().await?;
        Ok(charge)
    }

    pub async fn take_payment(&self, caller: &Caller, payment: Settlement) -> Result<Receipt> {
        let mut tx = self.begin(Some(caller)).await?;
        let receipt = settle(&mut tx, EntryKind::Payment, payment).await?;
        tx.commit().await?;
        Ok(receipt)
    }

    pub async fn waive(&self, caller: &Caller, waiver: Settlement) -> Result<Receipt> {
        let mut tx = self.begin(Some(caller)).await?;
        let receipt = settle(&mut tx, EntryKind::Waiver, waiver).await?;
        tx.commit().await?;
        Ok(receipt)
    }

    /// Gives back what was paid on a charge, and waives as much, so that it is not owed again.
    pub async fn refund(
        &self,
        caller: &Caller,
        charge: Id,
        amount: Option<Money>,
        note: Option<String>,
    ) -> Result<Receipt> {
        let mut tx = self.begin(Some(caller)).await?;
        let charge: Charge = tx.find(charge, "chargeId").await?;
        let amount = amount.unwrap_or(charge.paid);
        if amount > charge.paid || charge.paid == Money::ZERO {
            return refuse(Code::MoreThanOwed, "amount", format!("What was paid on this charge is {}.", charge.paid));
        }
        ensure_positive(amount)?;
        let receipt = pay_back(&mut tx, charge, amount, vec![(EntryKind::Waiver, -amount)], note).await?;
        tx.commit().await?;
        Ok(receipt)
    }
}

impl Charge {
    pub fn owed(&self) -> Money {
        self.amount - self.paid - self.waived
    }
}

/// Returns what a patron owes, which is the sum of their ledger entries. It is negative if they are in credit.
pub async fn balance(db: &dyn Reader, patron: Id) -> stemma_db::Result<Money> {
    let sums = entry::Entity::find().select_only().expr(sum_of_entries()).group_by(entry::Column::PatronId);
    Ok(sums.owned_by(entry::Column::PatronId, &[patron]).load_value(db).await?.unwrap_or_default())
}

/// Returns the aggregate for the total of ledger entries. PostgreSQL would make it a decimal without the cast.
pub(crate) fn sum_of_entries() -> Expr {
    sea_orm::ExprTrait::cast_as(entry::Column::Amount.sum(), "BIGINT")
}

/// Sets what a loan is charged for one reason. Returns the refund, if more than that had been paid.
pub(crate) async fn charge_loan(
    tx: &mut Transaction<'_>,
    loan: &Loan,
    reason: ChargeReason,
    amount: Money,
) -> Result<Option<Receipt>> {
    set_loan_charge(tx, loan, reason, amount, Overpayment::Refund).await
}

pub(crate) async fn set_loan_charge(
    tx: &mut Transaction<'_>,
    loan: &Loan,
    reason: ChargeReason,
    amount: Money,
    overpayment: Overpayment,
) -> Result<Option<Receipt>> {
    let charge = match charge_of_loan(tx, loan, reason).await? {
        Some(charge) => charge,
        None if amount == Money::ZERO => return Ok(None),
        None => Charge {
            id: tx.new_id(Kind::Charge).await?,
            patron_id: loan.patron_id,
            loan_id: Some(loan.id),
            branch_id: loan.branch_id,
            reason,
            created_at: tx.now,
            ..Charge::default()
        },
    };
    set_amount(tx, charge, amount, overpayment).await
}

pub(crate) async fn charge_of_loan(
    tx: &Transaction<'_>,
    loan: &Loan,
    reason: ChargeReason,
) -> stemma_db::Result<Option<Charge>> {
    let condition = Condition::all().add(charge::Column::LoanId.eq(loan.id)).add(charge::Column::Reason.eq(reason));
    load_first(tx.db(), condition).await
}

/// Raises or lowers a charge to an amount. Returns the refund, if more than that had been paid.
pub async fn correct_charge(tx: &mut Transaction<'_>, charge: Charge, amount: Money) -> Result<Option<Receipt>> {
    set_amount(tx, charge, amount, Overpayment::Refund).await
}

async fn set_amount(
    tx: &mut Transaction<'_>,
    mut charge: Charge,
    amount: Money,
    overpayment: Overpayment,
) -> Result<Option<Receipt>> {
    let change = amount - charge.amount;
    if change == Money::ZERO {
        return Ok(None);
    }
    if change > Money::ZERO {
        append(tx, &mut charge, vec![(EntryKind::Charge, change)], None).await?;
        credit::spend(tx, charge.patron_id).await?;
        return Ok(None);
    }
    // What was settled beyond the new amount comes off the waivers first, and only the rest is refunded.
    let excess = (charge.paid + charge.waived - amount).max(Money::ZERO);
    let reversed_waiver = excess.min(charge.waived);
    let overpaid = excess - reversed_waiver;
    let credited = credit::take_overpayment(tx, &charge, overpaid, overpayment).await?;
    let entries =
        vec![(EntryKind::Correction, change), (EntryKind::Waiver, reversed_waiver), (EntryKind::Credit, credited)];
    let patron = charge.patron_id;
    let refund = if overpaid == credited {
        append(tx, &mut charge, entries, None).await?;
        None
    } else {
        Some(pay_back(tx, charge, overpaid - credited, entries, None).await?)
    };
    if credited > Money::ZERO {
        credit::spend(tx, patron).await?;
    }
    Ok(refund)
}

/// Creates a charge that is neither a fine nor for a loss, from a draft's patron, loan, reason, amount and note.
pub async fn create_charge(tx: &mut Transaction<'_>, draft: Charge) -> Result<Charge> {
    let Charge { patron_id, loan_id, reason, amount, mut note, .. } = draft;
    let patron: Patron = tx.find(patron_id.unwrap_or_default(), "patronId").await?;
    checking::paragraph("note", &mut note)?;
    ensure_positive(amount)?;
    if matches!(reason, ChargeReason::Overdue | ChargeReason::Lost) {
        return refuse(Code::Invalid, "reason", "Fines are charged by themselves, and a lost copy by `itemMark`.");
    }
    if reason == ChargeReason::Credit {
        return refuse(Code::Invalid, "reason", "Credit is added by `creditAdd`.");
    }
    if let Some(loan) = tx.find_some::<Loan>(loan_id, "loanId").await? {
        ensure_may_charge_for(tx, &loan).await?;
        if loan.patron_id != patron_id {
            return refuse(Code::Invalid, "loanId", "The loan is not this patron's.");
        }
    }
    let branch_id = tx.acting_branch(None, patron.branch_id).await?.id;
    let id = tx.new_id(Kind::Charge).await?;
    let mut charge =
        Charge { id, patron_id, loan_id, branch_id, reason, note, created_at: tx.now, ..Charge::default() };
    append(tx, &mut charge, vec![(EntryKind::Charge, amount)], None).await?;
    credit::spend(tx, patron_id).await?;
    Ok(Charge::load_required(tx.db(), id).await?)
}

/// Fails unless the actor already knows of a loan, since a charge shows its loan to the whole desk.
async fn ensure_may_charge_for(tx: &Transaction<'_>, loan: &Loan) -> Result<()> {
    let is_recent = loan.returned_at.is_some_and(|at| at > tx.now.plus(-DAMAGE_PERIOD));
    if loan.returned_at.is_none() || (is_recent && loan.returned_by == tx.actor.account) {
        return Ok(());
    }
    let unpaid = Condition::all().add(charge::Column::LoanId.eq(loan.id)).add(charge::Column::SettledAt.is_null());
    if load_first::<Charge>(tx.db(), unpaid).await?.is_some()
        || tx.actor.access_to(tx.db(), loan.patron_id, tx.now).await? == PatronAccess::Full
    {
        return Ok(());
    }
    Err(Error::Forbidden("Only a librarian or an admin charges for a past loan. Leave out `loanId`, or ask one."))
}

/// Takes a payment or waives a debt, and spreads it over the charges.
pub async fn settle(tx: &mut Transaction<'_>, kind: EntryKind, settlement: Settlement) -> Result<Receipt> {
    let patron: Patron = tx.find(settlement.patron, "patronId").await?;
    let patron = loans::current_standing(tx, patron).await?.patron;
    let charges = charges_to_settle(tx, patron.id, settlement.charges).await?;
    let owed: Money = charges.iter().map(Charge::owed).sum();
    let amount = settlement.amount.unwrap_or(owed);
    if amount > owed || owed == Money::ZERO {
        return refuse(Code::MoreThanOwed, "amount", format!("What is owed is {owed}."));
    }
    ensure_positive(amount)?;
    let mut receipt = open_receipt(tx, Some(patron.id), patron.branch_id, kind, amount, settlement.note).await?;
    let mut rest = amount;
    for mut charge in charges {
        let share = rest.min(charge.owed());
        append(tx, &mut charge, vec![(kind, -share)], Some(receipt.id)).await?;
        rest -= share;
    }
    close_receipt(tx, &mut receipt).await?;
    privacy::forget_settled(tx, patron.id).await?;
    Ok(receipt)
}

async fn charges_to_settle(tx: &Transaction<'_>, patron: Id, named: Option<Vec<Id>>) -> Result<Vec<Charge>> {
    let unpaid = charge::Entity::find()
        .filter(charge::Column::PatronId.eq(patron))
        .filter(charge::Column::SettledAt.is_null())
        .order_by_asc(charge::Column::Id)
        .load(tx.db())
        .await?;
    let Some(named) = named else { return Ok(unpaid) };
    let mut charges = Vec::new();
    for id in distinct(named) {
        let Some(charge) = unpaid.iter().find(|charge| charge.id == id) else {
            return refuse(Code::NotFound, "chargeIds", "One of them is not an unpaid charge of this patron.");
        };
        charges.push(charge.clone());
    }
    Ok(charges)
}

/// Waives what is still owed of a loan's fine.
pub(crate) async fn waive_fine(tx: &mut Transaction<'_>, loan: &Loan) -> Result<()> {
    if let Some(mut fine) = charge_of_loan(tx, loan, ChargeReason::Overdue).await? {
        let owed = fine.owed();
        append(tx, &mut fine, vec![(EntryKind::Waiver, -owed)], None).await?;
    }
    Ok(())
}

/// Refunds an amount. `entries` are appended before the refund, on the same receipt.
async fn pay_back(
    tx: &mut Transaction<'_>,
    mut charge: Charge,
    amount: Money,
    mut entries: Vec<(EntryKind, Money)>,
    note: Option<String>,
) -> Result<Receipt> {
    let mut receipt = open_receipt(tx, charge.patron_id, charge.branch_id, EntryKind::Refund, amount, note).await?;
    entries.push((EntryKind::Refund, amount));
    append(tx, &mut charge, entries, Some(receipt.id)).await?;
    close_receipt(tx, &mut receipt).await?;
    Ok(receipt)
}

/// Saves a receipt, so that entries can refer to it. [`close_receipt`] then gives it its balance.
async fn open_receipt(
    tx: &mut Transaction<'_>,
    patron_id: Option<Id>,
    fallback_branch: Id,
    kind: EntryKind,
    amount: Money,
    mut note: Option<String>,
) -> Result<Receipt> {
    checking::optional_line("note", &mut note)?;
    let receipt = Receipt {
        id: tx.new_id(Kind::Receipt).await?,
        patron_id,
        kind,
        amount,
        balance: Money::ZERO,
        note,
        branch_id: tx.acting_branch(None, fallback_branch).await?.id,
        issued_at: tx.now,
        issued_by: tx.actor.staff(),
    };
    tx.save(&receipt).await?;
    Ok(receipt)
}

async fn close_receipt(tx: &mut Transaction<'_>, receipt: &mut Receipt) -> stemma_db::Result<()> {
    receipt.balance = balance(tx.db(), receipt.patron_id.unwrap_or_default()).await?;
    tx.save(receipt).await
}

/// Appends entries to the ledger, and updates their charge's sums. Entries of zero are left out.
async fn append(
    tx: &mut Transaction<'_>,
    charge: &mut Charge,
    mut entries: Vec<(EntryKind, Money)>,
    receipt_id: Option<Id>,
) -> stemma_db::Result<()> {
    entries.retain(|(_, amount)| *amount != Money::ZERO);
    if entries.is_empty() {
        return Ok(());
    }
    let is_debt = charge.reason != ChargeReason::Credit;
    for &(kind, amount) in entries.iter().filter(|_| is_debt) {
        match kind {
            EntryKind::Charge | EntryKind::Correction => charge.amount += amount,
            EntryKind::Payment | EntryKind::Refund | EntryKind::Credit => charge.paid -= amount,
            EntryKind::Waiver => charge.waived -= amount,
        }
    }
    charge.settled_at = if charge.owed() == Money::ZERO { charge.settled_at.or(Some(tx.now)) } else { None };
    tx.save(charge).await?;

    let today = Branch::load_required(tx.db(), charge.branch_id).await?.day_of(tx.now);
    for (kind, amount) in entries {
        let entry = Entry {
            id: tx.new_id(Kind::Entry).await?,
            patron_id: charge.patron_id,
            charge_id: charge.id,
            receipt_id,
            kind,
            amount,
            entered_at: tx.now,
            entered_on: today,
            entered_by: tx.actor.staff(),
            is_imported: false,
        };
        tx.save(&entry).await?;
    }
    Ok(())
}

fn ensure_positive(amount: Money) -> Result<()> {
    if amount > Money::ZERO { Ok(()) } else { refuse(Code::Invalid, "amount", "The amount must be more than nothing.") }
}
