//! Changes many copies or patrons at once, with a preview and an undo.
//!
//! A record that cannot take the change is reported, and the others are changed. A preview makes the same changes, and
//! rolls them back.

mod changes;
mod report;

use std::collections::BTreeSet;

use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{Json, LoadModels, Reader, batch};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};

use self::changes::Edit;
use crate::accounts::Caller;
use crate::selection::{Chosen, CopyFilter, PatronFilter, Selection};
use crate::tables::bulk_edit::Differences;
use crate::tables::{bulk_change, bulk_edit};
use crate::transfer::Names;
use crate::{Circulation, Error, Result, Transaction, refuse};

pub use crate::tables::bulk_change::Model as BulkChange;
pub use changes::{CopyChange, PatronChange};
pub use report::{Line, Report};

const MAX_RECORDS: usize = 10_000;
/// The records that are changed in one transaction. They are few, so that the desk does not wait.
const RECORDS_PER_TRANSACTION: usize = 25;
/// How many of the latest changes are kept, and can be undone.
const MAX_KEPT: i64 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Preview,
    Apply,
}

impl Circulation {
    pub async fn change_copies(
        &self,
        caller: &Caller,
        selection: &Selection<CopyFilter>,
        change: &CopyChange,
        mode: Mode,
    ) -> Result<Report> {
        let chosen = selection.choose(self.database.reader(), MAX_RECORDS).await?;
        self.change_all(caller, chosen, Edit::Copies(change), mode).await
    }

    pub async fn change_patrons(
        &self,
        caller: &Caller,
        selection: &Selection<PatronFilter>,
        change: &PatronChange,
        mode: Mode,
    ) -> Result<Report> {
        let chosen = selection.choose(self.database.reader(), MAX_RECORDS).await?;
        self.change_all(caller, chosen, Edit::Patrons(change), mode).await
    }

    /// Takes back a change in the fields that have not changed again since. Running it again retries what was refused.
    pub async fn undo_bulk_change(&self, caller: &Caller, number: i64) -> Result<Report> {
        let db: &dyn Reader = self.database.reader();
        if bulk_change::Entity::find_by_id(number).load_one(db).await?.is_none() {
            return refuse(Code::NotFound, "number", format!("There is no such change among the last {MAX_KEPT}."));
        }
        let names = Names::load(db).await?;
        let rows = bulk_edit::Entity::find().filter(bulk_edit::Column::ChangeId.eq(number));
        let rows: Vec<bulk_edit::Model> = rows.order_by_asc(bulk_edit::Column::RecordId).load(db).await?;
        if rows.is_empty() {
            return refuse(Code::WrongStatus, "number", "Nothing of this change is left to undo.");
        }
        let mut report = Report::default();
        for rows in rows.chunks(RECORDS_PER_TRANSACTION) {
            let mut tx = self.begin(Some(caller)).await?;
            for row in rows {
                let made = attempt(&mut tx, &Edit::Undo(&row.fields.0), row.record_id, &names, &mut report).await?;
                if !made.is_empty() {
                    bulk_edit::Entity::delete_by_id((number, row.record_id)).exec(tx.db()).await?;
                }
            }
            tx.commit().await?;
        }
        let tx = self.begin(Some(caller)).await?;
        if let Some(mut change) = bulk_change::Entity::find_by_id(number).load_one(tx.db()).await? {
            change.undone_at = Some(tx.now).filter(|_| report.refused == 0);
            batch::upsert::<bulk_change::Entity>(tx.db(), vec![change]).await?;
        }
        tx.commit().await?;
        Ok(report)
    }

    async fn change_all(&self, caller: &Caller, chosen: Chosen, edit: Edit<'_>, mode: Mode) -> Result<Report> {
        let tx = self.begin(Some(caller)).await?;
        edit.check(&tx).await?;
        let names = Names::load(tx.db()).await?;
        drop(tx);

        let noun = if matches!(edit, Edit::Patrons(_)) { "Patrons" } else { "Copies" };
        let mut report = Report { unknown: chosen.unknown, ..Report::default() };
        let mut labels: BTreeSet<String> = BTreeSet::new();
        for ids in chosen.ids.chunks(RECORDS_PER_TRANSACTION) {
            let mut tx = self.begin(Some(caller)).await?;
            let mut edits: Vec<(Id, Differences)> = Vec::new();
            for &id in ids {
                let made = attempt(&mut tx, &edit, id, &names, &mut report).await?;
                for (field, ..) in &made {
                    labels.insert(report::label(field));
                }
                if !made.is_empty() {
                    edits.push((id, made));
                }
            }
            if mode == Mode::Apply && !edits.is_empty() {
                let summary = format!("{noun}: {}", Vec::from_iter(labels.iter().cloned()).join(", "));
                report.number = Some(record(&tx, &report, summary, edits).await?);
                tx.commit().await?;
            }
        }
        Ok(report)
    }
}

/// Loads the changes that are kept, the latest first.
pub async fn recent(db: &dyn Reader) -> stemma_db::Result<Vec<BulkChange>> {
    bulk_change::Entity::find().order_by_desc(bulk_change::Column::Id).limit(MAX_KEPT.unsigned_abs()).load(db).await
}

/// Changes one record under a savepoint, reports it, and returns what differs.
async fn attempt(
    tx: &mut Transaction<'_>,
    edit: &Edit<'_>,
    id: Id,
    names: &Names,
    report: &mut Report,
) -> Result<Differences> {
    tx.db().execute_unprepared("SAVEPOINT bulk_edit").await?;
    let made = match edit.apply(tx, id).await {
        Ok(made) => {
            report.add(tx.db(), names, id, Ok(&made)).await?;
            made
        }
        Err(Error::Refused(refusals)) => {
            tx.db().execute_unprepared("ROLLBACK TO bulk_edit").await?;
            report.add(tx.db(), names, id, Err(Refusal::join_messages(&refusals))).await?;
            Vec::new()
        }
        Err(other) => return Err(other),
    };
    tx.db().execute_unprepared("RELEASE bulk_edit").await?;
    Ok(made)
}

/// Stores a change as far as it has come, so that even an interrupted one can be undone. Returns its number.
async fn record(tx: &Transaction<'_>, report: &Report, summary: String, edits: Vec<(Id, Differences)>) -> Result<i64> {
    let id = match report.number {
        Some(number) => number,
        None => recent(tx.db()).await?.first().map_or(1, |last| last.id + 1),
    };
    bulk_change::Entity::delete_many().filter(bulk_change::Column::Id.lte(id - MAX_KEPT)).exec(tx.db()).await?;
    let change = BulkChange { id, summary, record_count: report.changed as i64, made_at: tx.now, undone_at: None };
    batch::upsert::<bulk_change::Entity>(tx.db(), vec![change]).await?;
    let mut rows = Vec::new();
    for (record_id, fields) in edits {
        let patron_id = Some(record_id).filter(|it| it.kind() == Kind::Patron);
        rows.push(bulk_edit::Model { change_id: id, record_id, patron_id, fields: Json(fields) });
    }
    batch::insert::<bulk_edit::Entity>(tx.db(), rows).await?;
    Ok(id)
}
