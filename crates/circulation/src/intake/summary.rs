//! Imports a summary of holdings. Staff do not edit these, so the file's word stands.

use sea_orm::ColumnTrait;
use stemma_cataloging::dependents::{ImportResult, ImportedCopy};
use stemma_cataloging::import::Outcome;
use stemma_model::id::Kind;
use stemma_model::stated::CopyField as Field;

use super::{Intake, journal};
use crate::tables::import_change::Change;
use crate::tables::{HoldingsSummary, holdings_summary, load_first};
use crate::{Result, Transaction, holdings};

impl Intake<'_> {
    pub(super) async fn import_summary(
        &mut self,
        tx: &mut Transaction<'_>,
        copy: &ImportedCopy,
    ) -> Result<ImportResult> {
        let stated = &copy.stated;
        let branch_id = match self.branch_or_default(tx, stated.get(Field::Branch), stated.shape).await? {
            Ok(branch) => branch,
            Err(reason) => return Ok(ImportResult::Unplaced(reason)),
        };
        let import_key = self.import_key(copy, copy.edition);
        let former: Option<HoldingsSummary> =
            load_first(tx.db(), holdings_summary::Column::ImportKey.eq(import_key)).await?;
        let text = |field| stated.get(field).map(String::from);
        let summary = HoldingsSummary {
            id: match &former {
                Some(former) => former.id,
                None => tx.new_id(Kind::HoldingsSummary).await?,
            },
            entered_under: copy.edition,
            instance_id: self.copies.cache.edition(tx, Some(copy.edition)).await?.map(|edition| edition.id),
            branch_id,
            location: text(Field::Shelf),
            call_number: text(Field::CallNumber),
            statement: text(Field::Holdings),
            public_note: text(Field::PublicNote),
            source: self.run.source.into(),
            import_key,
            import_id: self.run.import,
        };
        if former.is_none()
            && let Some(same) = find_same(tx, &summary).await?
        {
            if same.source == summary.source {
                tx.save(&HoldingsSummary { import_id: summary.import_id, ..same }).await?;
            }
            return Ok(ImportResult::Accepted(Outcome::Unchanged, std::mem::take(&mut self.warnings)));
        }
        tx.save(&summary).await?;
        let (outcome, change) = match former {
            None => (Outcome::Created, Some(Change::Created)),
            Some(former) if former == (HoldingsSummary { import_id: former.import_id, ..summary.clone() }) => {
                (Outcome::Unchanged, None)
            }
            Some(former) => (Outcome::Updated, Some(Change::Replaced(Box::new(former)))),
        };
        if let Some(change) = change {
            journal::append(tx, self.run.import, summary.id, change).await?;
        }
        Ok(ImportResult::Accepted(outcome, std::mem::take(&mut self.warnings)))
    }
}

/// Finds a summary that says the same of the same edition. An export lists it under another key than its source did.
async fn find_same(tx: &Transaction<'_>, summary: &HoldingsSummary) -> Result<Option<HoldingsSummary>> {
    let said = |it: &HoldingsSummary| (it.branch_id, [&it.location, &it.call_number, &it.statement].map(Clone::clone));
    let others = holdings::summaries_of_editions(tx.db(), summary.instance_id.as_slice()).await?;
    Ok(others.into_iter().find(|other| said(other) == said(summary)))
}
