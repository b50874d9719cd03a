//! Imports a debt or a credit. A fine on an open loan becomes that loan's fine, which grows from there.

use stemma_cataloging::dependents::ImportResult;
use stemma_cataloging::import::Outcome;
use stemma_db::Record;
use stemma_model::id::Kind;
use stemma_model::money::Money;
use stemma_model::stated::TransactionField as Field;
use stemma_model::text::{digest, fold};

use super::transaction::{Identity, Row, invalid};
use super::{Intake, journal};
use crate::tables::import_change::{CarriedFine, Change};
use crate::tables::{Branch, Charge, ChargeReason, ItemCondition, Loan, imported_fields};
use crate::{Result, Transaction, checking, ledger, loans, privacy, transfer};

impl Intake<'_> {
    pub(super) async fn import_balance(&mut self, tx: &mut Transaction<'_>, row: &Row<'_>) -> Result<ImportResult> {
        let Some(amount) = parse_amount(row.text(Field::Amount)) else {
            return invalid("the amount outstanding is not an amount with one reading, such as 1200.50 or -5.00");
        };
        if amount == Money::ZERO {
            return Ok(ImportResult::Ignored);
        }
        let borrower = row.borrower();
        let fields = [Field::ChargeId, Field::ChargeDate, Field::Reason, Field::Barcode, Field::Description];
        let [number, date, reason, barcode, description] = fields.map(|field| row.text(field));
        let key = digest(["balance", borrower.as_str(), number, date, reason, barcode, description]);
        let identity = Identity { key, terms: amount.to_string(), patron: Some(row.patron.id) };
        // A file may rightly have the same row twice, so each earlier row stands for only one of this import.
        let import = self.run.import;
        let alike = journal::find(tx, imported_fields::Column::CodeKey, key).await?;
        if let Some(former) = alike.into_iter().rfind(|it| it.import_id != import) {
            journal::note_listed(tx, vec![former.id], import).await?;
            return self.accept_again(&former, &identity);
        }
        if transfer::is_own_charge(number, &row.patron) {
            return Ok(self.accept(Outcome::Unchanged));
        }

        // The ids of the entries that follow are larger than this one.
        let id = tx.new_id(Kind::Entry).await?;
        let mut carried = None;
        if amount < Money::ZERO {
            let draft = self.new_charge(tx, row).await?;
            ledger::imported::add_credit(tx, &row.patron, draft, -amount).await?;
        } else if let Some(loan) = fined_loan(tx, row).await? {
            carried = Some(carry_fine(tx, loan, amount).await?);
        } else {
            let charge = self.new_charge(tx, row).await?;
            ledger::imported::add_debt(tx, charge, amount).await?;
        }
        let entries = ledger::imported::mark_entries_after(tx, id).await?;
        // Credit may have paid a debt.
        if !row.patron.keeps_history {
            privacy::forget_imported_debts(tx, row.patron.id).await?;
        }
        self.record(tx, id, identity, Change::Entered(entries, carried)).await?;
        Ok(self.accept(Outcome::Created))
    }

    async fn new_charge(&mut self, tx: &mut Transaction<'_>, row: &Row<'_>) -> Result<Charge> {
        let branch = self.branch_of(tx, row, row.patron.branch_id).await?;
        let reason = reason(row);
        let own_reason = row.stated.get(Field::Reason).filter(|text| reason == ChargeReason::Other && *text != "other");
        let title = row.item.as_ref().map(|item| item.title());
        let mut note = row.stated.get(Field::Description).or(title).or(own_reason).map(String::from);
        checking::paragraph("description", &mut note)?;
        let created_at = row.day(Field::ChargeDate)?.map_or(tx.now, |day| branch.start_of(day)).min(tx.now);
        // If the copy has already turned up, the debt must not be taken back after somebody else has lost it.
        let is_gone = |mark| matches!(mark, ItemCondition::Lost | ItemCondition::Withdrawn | ItemCondition::DisposedOf);
        let lost_item = row.item.as_ref().filter(|item| reason == ChargeReason::Lost && is_gone(item.mark));
        Ok(Charge {
            id: tx.new_id(Kind::Charge).await?,
            patron_id: Some(row.patron.id),
            lost_item_id: lost_item.map(|item| item.id),
            branch_id: branch.id,
            reason,
            note,
            created_at,
            ..Charge::default()
        })
    }
}

fn reason(row: &Row<'_>) -> ChargeReason {
    match fold(row.text(Field::Reason)).as_str() {
        "overdue" | "fine" | "f" | "fu" => ChargeReason::Overdue,
        "lost" | "l" => ChargeReason::Lost,
        "damage" | "damaged" => ChargeReason::Damage,
        "printing" => ChargeReason::Printing,
        "loan fee" | "rent" | "rent daily" | "rent renew" | "rent daily renew" => ChargeReason::LoanFee,
        _ => ChargeReason::Other,
    }
}

/// Returns the open loan that a row is the fine of, unless the loan has one here already.
async fn fined_loan(tx: &Transaction<'_>, row: &Row<'_>) -> Result<Option<Loan>> {
    let Some(item) = row.item.as_ref().filter(|_| reason(row) == ChargeReason::Overdue) else { return Ok(None) };
    let Some(loan) = loans::open_loan(tx, item).await? else { return Ok(None) };
    let is_of_earlier_loan = row.day(Field::ChargeDate)?.is_some_and(|day| day < loan.lent_on);
    if loan.patron_id != Some(row.patron.id) || is_of_earlier_loan {
        return Ok(None);
    }
    let is_fined = ledger::charge_of_loan(tx, &loan, ChargeReason::Overdue).await?.is_some();
    Ok((!is_fined).then_some(loan))
}

/// Adds an amount to a loan's fine. It counts towards the cap.
async fn carry_fine(tx: &mut Transaction<'_>, mut loan: Loan, amount: Money) -> Result<CarriedFine> {
    let now = tx.now;
    let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
    let former_cap = loan.fine_cap;
    loan.fine_adjustment += amount;
    let fine = loan.fine(&branch, now);
    // The adjustment is added after the cap.
    loan.fine_cap = former_cap.map(|cap| cap.min(cap.max(fine) - loan.fine_adjustment));
    loans::accrue_fine(tx, &mut loan, now).await?;
    Ok(CarriedFine { amount, former_cap })
}

/// Parses an amount, which is negative if it has a minus, brackets or `CR`.
fn parse_amount(text: &str) -> Option<Money> {
    let is_credit = text.contains(['-', '−', '(']) || text.to_lowercase().ends_with("cr");
    let unsigned = text.replace(['-', '−'], "");
    // `1.200` and `1,200` may each be either of two amounts.
    let parts: Vec<&str> = unsigned.trim_matches(|letter: char| !letter.is_ascii_digit()).split(['.', ',']).collect();
    if matches!(parts[..], [_, last] if last.len() == 3) || text.matches('-').count() > 1 {
        return None;
    }
    Money::from_price(&unsigned).map(|amount| if is_credit { -amount } else { amount })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_amount_has_a_sign_and_one_reading() {
        for (text, hundredths) in
            [("9.500000", 950), ("-5.000000", -500), ("($5.00)", -500), ("1.200,50", 120_050), ("2,5 CR", -250)]
        {
            assert_eq!(parse_amount(text), Some(Money(hundredths)), "{text}");
        }
        for text in ["", "1,200", "9.500", "9.505000", "2026-01-01", "#VALUE!"] {
            assert_eq!(parse_amount(text), None, "{text}");
        }
    }
}
