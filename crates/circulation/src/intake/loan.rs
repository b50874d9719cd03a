//! Imports an open loan as it stands. No limit or block applies, no fee is charged, and nothing is sent for the past.

use chrono::TimeDelta;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_cataloging::dependents::ImportResult;
use stemma_cataloging::import::Outcome;
use stemma_db::LoadModels;
use stemma_model::id::Kind;
use stemma_model::stated::TransactionField as Field;
use stemma_model::text::digest;
use stemma_model::time::Timestamp;

use super::transaction::{Identity, Row, invalid};
use super::{Intake, journal};
use crate::rules::{LoanFacts, Rules};
use crate::tables::import_change::{Change, CopyState};
use crate::tables::{Branch, Item, Loan, imported_fields, loan};
use crate::{Result, Transaction, loans};

impl Intake<'_> {
    pub(super) async fn import_loan(&mut self, tx: &mut Transaction<'_>, row: &Row<'_>) -> Result<ImportResult> {
        let Some(mut item) = row.item.clone() else { return invalid("the barcode is empty") };
        let branch = self.branch_of(tx, row, item.branch_id).await?;
        let due_at = due_time(row, &branch)?;
        let stated_start = match row.day(Field::LoanDate)? {
            Some(day) => Some(row.timestamp(Field::LoanTime, day, &branch)?.unwrap_or(branch.start_of(day))),
            None => None,
        };
        let renewals = row.count(Field::Renewals)?.unwrap_or(0);

        let item_id = item.id.to_string();
        let start = stated_start.unwrap_or(due_at).0.to_string();
        let key = digest(["loan", item_id.as_str(), start.as_str()]);
        let identity = Identity { key, terms: format!("{} {renewals}", due_at.0), patron: None };
        let former = journal::find(tx, imported_fields::Column::CodeKey, key).await?.pop();
        let open = loans::open_loan(tx, &item).await?;
        if open.as_ref().is_some_and(|loan| loan.patron_id != Some(row.patron.id))
            && former.as_ref().is_none_or(|former| Some(former.id) == open.as_ref().map(|loan| loan.id))
        {
            return invalid("the copy is on loan to another patron here");
        }
        if let Some(former) = former {
            return self.accept_again(&former, &identity);
        }
        if was_lent_at(tx, &item, stated_start).await? || open.is_some_and(|loan| loan.due_at == due_at) {
            return Ok(self.accept(Outcome::Unchanged));
        }
        if !item.is_untouched_by_desk() || item.kind.is_digital() {
            return invalid("the copy is on loan, on the hold shelf, in transit or digital here");
        }
        if stated_start.is_some_and(|start| start > tx.now.plus(TimeDelta::days(1))) {
            return invalid("the loan date has not come yet");
        }
        if !item.status().is_held() {
            self.warnings.push("the copy is marked as lost or withdrawn, and the loan is open all the same".into());
        }

        let lent_at = stated_start.unwrap_or(due_at).min(tx.now);
        let rules = Rules::load(tx.db(), row.patron.category_id).await?;
        let terms = rules.terms(&LoanFacts::of(&item, branch.id));
        let id = tx.new_id(Kind::Loan).await?;
        let mut loan = Loan::new(id, &item, &row.patron, &branch, &terms, lent_at);
        let has_due_time = due_at != branch.end_of(branch.day_of(due_at));
        let is_short = stated_start.is_some_and(|start| due_at <= start.plus(TimeDelta::days(1)));
        loan.is_hourly = row.flag(Field::Hourly)?.unwrap_or(has_due_time && (loan.is_hourly || is_short));
        loan.renewals = renewals;
        loan.claimed_at = row.day(Field::ClaimDate)?.map(|day| branch.start_of(day).max(lent_at));
        loan.set_due(&branch, due_at);
        let now = tx.now;
        loan.notified_until = Some(now);
        loan.schedule_notices(&branch, &rules.category.notice_timing);
        loan.schedule_renewal(&branch, &terms, lent_at);
        loan.renews_at.take_if(|at| *at <= now);
        // What has accrued so far is the other system's to state, as a balance.
        loan.fine_adjustment = -loan.fine(&branch, now);
        loans::accrue_fine(tx, &mut loan, now).await?;

        let before = CopyState::of(&item);
        item.record_checkout(&loan);
        tx.save_item(&item).await?;
        self.record(tx, id, identity, Change::Lent(before, loan.fine_adjustment)).await?;
        Ok(self.accept(Outcome::Created))
    }
}

/// A loan with no time of day is due at the end of the day, which systems write as 23:59 or as 00:00.
fn due_time(row: &Row<'_>, branch: &Branch) -> Result<Timestamp> {
    let Some(day) = row.day(Field::DueDate)? else { return invalid("the due date is empty") };
    let end = branch.end_of(day);
    let is_hourly = row.flag(Field::Hourly)? == Some(true);
    Ok(match row.timestamp(Field::DueTime, day, branch)? {
        Some(at) if at == branch.start_of(day) && !is_hourly => end,
        Some(at) if at.to_minute() != end.to_minute() => at,
        _ => end,
    })
}

/// Returns whether a copy was lent here in some second, as it was if the row is from this library's own export.
async fn was_lent_at(tx: &Transaction<'_>, item: &Item, start: Option<Timestamp>) -> Result<bool> {
    let Some(start) = start else { return Ok(false) };
    let loans = loan::Entity::find()
        .filter(loan::Column::ItemId.eq(item.id))
        .filter(loan::Column::LentAt.gte(start))
        .filter(loan::Column::LentAt.lt(start.plus(TimeDelta::seconds(1))));
    Ok(loans.load_count(tx.db()).await? > 0)
}
