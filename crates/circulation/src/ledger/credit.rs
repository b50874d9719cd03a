//! Money that the library keeps for a patron.
//!
//! Its entries belong to a row of `charge` with the reason `Credit`. Credit pays each charge as soon as there are both,
//! so a patron who is in credit owes nothing.

use sea_orm::{ColumnTrait, Condition, EntityTrait, JoinType, QueryFilter, QuerySelect, RelationTrait};
use stemma_db::{Load, Reader};
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use super::{
    Overpayment, append, charges_to_settle, close_receipt, ensure_positive, open_receipt, pay_back, sum_of_entries,
};
use crate::accounts::Caller;
use crate::tables::{Charge, ChargeReason, EntryKind, Patron, Receipt, charge, entry, load_first};
use crate::{Circulation, Result, Transaction, loans, privacy, refuse};

impl Circulation {
    /// Takes money from a patron. See [`deposit`].
    pub async fn add_credit(
        &self,
        caller: &Caller,
        patron: Id,
        amount: Money,
        note: Option<String>,
    ) -> Result<Receipt> {
        let mut tx = self.begin(Some(caller)).await?;
        let receipt = deposit(&mut tx, patron, amount, note).await?;
        tx.commit().await?;
        Ok(receipt)
    }

    /// Hands credit back. See [`pay_out`].
    pub async fn refund_credit(
        &self,
        caller: &Caller,
        patron: Id,
        amount: Option<Money>,
        note: Option<String>,
    ) -> Result<Receipt> {
        let mut tx = self.begin(Some(caller)).await?;
        let receipt = pay_out(&mut tx, patron, amount, note).await?;
        tx.commit().await?;
        Ok(receipt)
    }
}

/// Takes money from a patron, which pays what they owe, and is otherwise kept as credit.
pub async fn deposit(tx: &mut Transaction<'_>, patron: Id, amount: Money, note: Option<String>) -> Result<Receipt> {
    ensure_positive(amount)?;
    let patron: Patron = tx.find(patron, "patronId").await?;
    let patron = loans::current_standing(tx, patron).await?.patron;
    let mut receipt = open_receipt(tx, Some(patron.id), patron.branch_id, EntryKind::Payment, amount, note).await?;
    let mut account = account(tx, patron.id, receipt.branch_id).await?;
    append(tx, &mut account, vec![(EntryKind::Payment, -amount)], Some(receipt.id)).await?;
    spend(tx, Some(patron.id)).await?;
    close_receipt(tx, &mut receipt).await?;
    privacy::forget_settled(tx, patron.id).await?;
    Ok(receipt)
}

/// Hands back some of a patron's credit, by default all of it.
pub async fn pay_out(
    tx: &mut Transaction<'_>,
    patron: Id,
    amount: Option<Money>,
    note: Option<String>,
) -> Result<Receipt> {
    let patron: Patron = tx.find(patron, "patronId").await?;
    let patron = loans::current_standing(tx, patron).await?.patron;
    let credit = available(tx.db(), patron.id).await?;
    let amount = amount.unwrap_or(credit);
    if amount > credit || credit == Money::ZERO {
        return refuse(Code::MoreThanOwed, "amount", format!("The credit is {credit}."));
    }
    ensure_positive(amount)?;
    let account = account(tx, patron.id, patron.branch_id).await?;
    pay_back(tx, account, amount, Vec::new(), note).await
}

/// Returns how much credit a patron has.
pub async fn available(db: &dyn Reader, patron: Id) -> stemma_db::Result<Money> {
    let sum = entry::Entity::find()
        .select_only()
        .expr(sum_of_entries())
        .join(JoinType::InnerJoin, entry::Relation::Charge.def())
        .filter(entry::Column::PatronId.eq(patron))
        .filter(charge::Column::Reason.eq(ChargeReason::Credit));
    Ok(-sum.load_value::<Money>(db).await?.unwrap_or_default())
}

/// Pays a patron's charges from their credit, the oldest first.
pub(crate) async fn spend(tx: &mut Transaction<'_>, patron: Option<Id>) -> Result<()> {
    let Some(patron) = patron else { return Ok(()) };
    let mut rest = available(tx.db(), patron).await?;
    if rest == Money::ZERO {
        return Ok(());
    }
    for mut charge in charges_to_settle(tx, patron, None).await? {
        let share = rest.min(charge.owed());
        let mut account = account(tx, patron, charge.branch_id).await?;
        append(tx, &mut account, vec![(EntryKind::Credit, share)], None).await?;
        append(tx, &mut charge, vec![(EntryKind::Credit, -share)], None).await?;
        rest -= share;
    }
    Ok(())
}

/// Credits the part of an overpayment that is not handed back, and returns it. The caller takes it off the charge.
pub(super) async fn take_overpayment(
    tx: &mut Transaction<'_>,
    charge: &Charge,
    overpaid: Money,
    overpayment: Overpayment,
) -> Result<Money> {
    let Some(patron) = charge.patron_id.filter(|_| overpaid > Money::ZERO) else { return Ok(Money::ZERO) };
    let amount = match overpayment {
        Overpayment::Credit => overpaid,
        Overpayment::Refund => overpaid.min(spent_on(tx, charge.id).await?),
    };
    let mut account = account(tx, patron, charge.branch_id).await?;
    append(tx, &mut account, vec![(EntryKind::Credit, -amount)], None).await?;
    Ok(amount)
}

async fn spent_on(tx: &Transaction<'_>, charge: Id) -> stemma_db::Result<Money> {
    let sum = entry::Entity::find()
        .select_only()
        .expr(sum_of_entries())
        .filter(entry::Column::ChargeId.eq(charge))
        .filter(entry::Column::Kind.eq(EntryKind::Credit));
    Ok((-sum.load_value::<Money>(tx.db()).await?.unwrap_or_default()).max(Money::ZERO))
}

/// Returns the row for a patron's credit at a branch. A new one is saved with its first entry.
pub(super) async fn account(tx: &mut Transaction<'_>, patron: Id, branch_id: Id) -> stemma_db::Result<Charge> {
    let is_it = Condition::all()
        .add(charge::Column::PatronId.eq(patron))
        .add(charge::Column::BranchId.eq(branch_id))
        .add(charge::Column::Reason.eq(ChargeReason::Credit));
    if let Some(account) = load_first(tx.db(), is_it).await? {
        return Ok(account);
    }
    Ok(Charge {
        id: tx.new_id(Kind::Charge).await?,
        patron_id: Some(patron),
        branch_id,
        reason: ChargeReason::Credit,
        created_at: tx.now,
        ..Charge::default()
    })
}
