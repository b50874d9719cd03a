//! Takes an import back: its copies and patrons, then its references, and then its records.
//!
//! All that could stand in the way is checked first. The work is then done in short transactions, each of which leaves
//! the catalog consistent, so an undo that was interrupted can be asked for again.

use std::sync::Arc;

use chrono::Utc;
use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::batch::{self, among};
use stemma_db::{Database, Write};
use stemma_model::id::Id;
use stemma_model::refusal::Code;

use super::jobs::{self, Job, State};
use crate::dependents::Dependents;
use crate::edit::{Result, refuse};
use crate::pipeline::{self, Changed, HeadingResolver};
use crate::tables::{imported_reference, record_version, replaced_record, source_record};
use crate::workspace::Workspace;
use crate::{records, reread};

/// A step of this size keeps other writers waiting about as long as a step of an import does.
const STEP_SIZE: u64 = 100;
const MAX_OBSTACLES: usize = 20;
const FIELD: &str = "importId";

/// An undo that has been accepted, and shows in the list as under way.
pub struct Undo {
    database: Database,
    dependents: Arc<dyn Dependents>,
    import: i64,
    /// The state to return to if nothing is undone.
    former_state: State,
    /// Whether the records that return were read by the rules of an earlier release.
    has_older_rules: bool,
}

/// A record that the import changed, with what it was before unless the import created it.
type ChangedRecord = (source_record::Model, Option<replaced_record::Model>);

impl Undo {
    pub async fn begin(
        database: &Database,
        dependents: Arc<dyn Dependents>,
        import: i64,
        author: &str,
    ) -> Result<Self> {
        let write = database.write().await?;
        let Some(mut job) = jobs::load(write.transaction(), import).await? else {
            return refuse(Code::NotFound, FIELD, "No import has this id.");
        };
        if let Some(reason) = job.why_not_undoable() {
            return refuse(Code::Conflict, FIELD, format!("The import cannot be undone. {reason}"));
        }
        let former_state = std::mem::replace(&mut job.state, State::Undoing);
        job.heard_at = Utc::now();
        job.undone_by = Some(author.into());
        job.undo_obstacles.clear();
        jobs::save(&write, import, &job).await?;
        write.commit().await?;
        let has_older_rules = job.rules_version != Some(reread::RULES_VERSION);
        Ok(Self { database: database.clone(), dependents, import, former_state, has_older_rules })
    }

    /// Undoes the import, or refuses and changes nothing. Only what happens while it runs can stop it halfway.
    pub async fn finish(self) -> Result<()> {
        let mut state = self.former_state;
        let mut outcome = self.obstacles().await;
        if outcome.as_ref().is_ok_and(Vec::is_empty) {
            outcome = Box::pin(self.take_back()).await;
            state = if outcome.as_ref().is_ok_and(Vec::is_empty) { State::Undone } else { State::PartlyUndone };
        }
        let mut obstacles = outcome.as_ref().cloned().unwrap_or_default();
        obstacles.truncate(MAX_OBSTACLES);
        let write = self.database.write().await?;
        self.update_job(&write, |job| {
            job.state = state;
            job.undo_obstacles = obstacles.clone();
        })
        .await?;
        write.commit().await?;

        if outcome?.is_empty() {
            return Ok(());
        }
        let extent = if state == State::PartlyUndone { "is only partly undone" } else { "cannot be undone" };
        refuse(Code::InUse, FIELD, format!("The import {extent}. {}", obstacles.join(" ")))
    }

    /// Returns a sentence for each thing that is in the way.
    async fn obstacles(&self) -> stemma_db::Result<Vec<String>> {
        let write = self.database.write().await?;
        let mut obstacles = self.later_imports(&write).await?;
        obstacles.extend(self.dependents.undo_obstacles(&write, self.import).await?);
        drop(write);

        let mut after = 0;
        while obstacles.len() < MAX_OBSTACLES {
            let write = self.database.write().await?;
            let records = self.changed_records(write.transaction(), after).await?;
            let Some((last, _)) = records.last() else { break };
            after = last.id;
            obstacles.extend(self.uses_of_new_editions(&write, &records).await?);
            self.commit(write).await?;
        }
        Ok(obstacles)
    }

    async fn later_imports(&self, write: &Write) -> stemma_db::Result<Vec<String>> {
        use replaced_record::Column;
        let query = replaced_record::Entity::find().select_only().column(Column::ImportId).distinct();
        let query = query.filter(Column::EarlierImportId.eq(self.import)).order_by_desc(Column::ImportId);
        let mut sentences = Vec::new();
        for later in query.limit(MAX_OBSTACLES as u64).into_tuple::<i64>().all(write.transaction()).await? {
            let name = jobs::load(write.transaction(), later).await?.map(|job| format!(" ({})", job.file_name));
            let id = jobs::public_id(later) + &name.unwrap_or_default();
            sentences.push(format!("The later import {id} changed some of the same records, so undo that one first."));
        }
        Ok(sentences)
    }

    /// Returns what depends on the editions that the undo would withdraw.
    async fn uses_of_new_editions(&self, write: &Write, records: &[ChangedRecord]) -> stemma_db::Result<Vec<String>> {
        let mut editions = Vec::new();
        for (record, before) in records {
            if !record.deleted && before.as_ref().is_none_or(|before| before.deleted) {
                editions.extend(record.instance_id.map(Id::try_from).transpose()?);
            }
        }
        let mut uses = self.dependents.uses(write, &editions).await?;
        if !uses.is_empty() {
            uses = vec![format!("An edition that it brought is in use. {}", uses.join(" "))];
        }
        uses.extend(self.dependents.other_copies(write, self.import, &editions).await?);
        Ok(uses)
    }

    /// Returns the obstacles that have arisen since the check, if any.
    async fn take_back(&self) -> stemma_db::Result<Vec<String>> {
        loop {
            let mut write = self.database.write().await?;
            let has_more = self.dependents.undo(&mut write, self.import, STEP_SIZE as usize).await? > 0
                || self.remove_references(&mut write).await?;
            self.commit(write).await?;
            if !has_more {
                break;
            }
        }
        loop {
            let mut write = self.database.write().await?;
            let records = self.changed_records(write.transaction(), 0).await?;
            if records.is_empty() {
                return self.later_imports(&write).await;
            }
            let obstacles = self.uses_of_new_editions(&write, &records).await?;
            if !obstacles.is_empty() {
                return Ok(obstacles);
            }
            self.restore_records(&mut write, records).await?;
            self.commit(write).await?;
        }
    }

    /// Removes some of the references that the import created. Returns whether there were any.
    async fn remove_references(&self, write: &mut Write) -> stemma_db::Result<bool> {
        use imported_reference::{Column, Entity};
        let rows =
            Entity::find().filter(Column::ImportId.eq(self.import)).limit(STEP_SIZE).all(write.transaction()).await?;
        let ids = rows.iter().map(|row| Id::try_from(row.reference_id)).collect::<std::result::Result<Vec<_>, _>>()?;
        if ids.is_empty() {
            return Ok(false);
        }
        let with_ids = among(write.transaction(), Column::ReferenceId, ids.iter().copied());
        Entity::delete_many()
            .filter(Column::ImportId.eq(self.import))
            .filter(with_ids)
            .exec(write.transaction())
            .await?;
        let mut workspace = Workspace::new(write);
        workspace.load(&ids).await?;
        for id in ids {
            if workspace.exists(id) {
                workspace.retire(id, None);
            }
        }
        workspace.save(&*self.dependents).await?;
        Ok(true)
    }

    /// Returns the next records that this import was the last to change.
    async fn changed_records(&self, db: &impl ConnectionTrait, after: i64) -> stemma_db::Result<Vec<ChangedRecord>> {
        use source_record::Column;
        let query = source_record::Entity::find().filter(Column::ImportId.eq(self.import)).filter(Column::Id.gt(after));
        let records = query.order_by_asc(Column::Id).limit(STEP_SIZE).all(db).await?;
        let replaced = replaced_record::Entity::find()
            .filter(replaced_record::Column::ImportId.eq(self.import))
            .filter(among(db, replaced_record::Column::RecordId, records.iter().map(|record| record.id)))
            .all(db)
            .await?;
        let mut replaced: FxHashMap<i64, _> = replaced.into_iter().map(|row| (row.record_id, row)).collect();
        let with_former_state = |record: source_record::Model| {
            let before = replaced.remove(&record.id);
            (record, before)
        };
        Ok(records.into_iter().map(with_former_state).collect())
    }

    async fn restore_records(&self, write: &mut Write, records: Vec<ChangedRecord>) -> stemma_db::Result<()> {
        let mut changed = Changed::default();
        let mut rows = Vec::new();
        for (mut record, before) in records {
            changed.ids.extend(record.instance_id.map(Id::try_from).transpose()?);
            if !record.deleted {
                changed.previous.extend(records::edition_of(&record)?.map(Arc::new));
            }
            match before {
                Some(before) => before.restore(&mut record),
                // The record stays as a deleted one, so that importing it again brings its edition's id back.
                None => {
                    record.deleted = true;
                    record.stamp = None;
                    record.import_id = None;
                }
            }
            rows.push(record);
        }
        self.forget_changes(write.transaction(), &rows).await?;
        if self.has_older_rules {
            rows = reread::records::map_again(write, rows).await?;
        }
        for record in rows.iter().filter(|record| !record.deleted) {
            if let (Some(owner), Some(edition)) = (record.instance_id, records::edition_of(record)?) {
                changed.new_records.insert(owner.try_into()?, Arc::new(edition));
            }
        }
        batch::upsert::<source_record::Entity>(write.transaction(), rows).await?;

        let mut workspace = Workspace::new(write);
        pipeline::derive(&mut workspace, &mut HeadingResolver::default(), changed).await?;
        workspace.save(&*self.dependents).await
    }

    /// Deletes the versions that the import added to some restored records, and what it kept for their undo.
    async fn forget_changes(
        &self,
        db: &impl ConnectionTrait,
        records: &[source_record::Model],
    ) -> stemma_db::Result<()> {
        use record_version::Column;
        let ids = || records.iter().map(|record| record.id);
        let versions: Vec<(i64, i64, i64)> = record_version::Entity::find()
            .select_only()
            .columns([Column::Id, Column::RecordId, Column::Digest])
            .filter(among(db, Column::RecordId, ids()))
            .into_tuple()
            .all(db)
            .await?;
        let is_current = |id: i64, digest: i64| {
            records.iter().any(|it| it.id == id && it.digest == digest && (!it.deleted || it.import_id.is_some()))
        };
        // Versions and imports are numbered from one sequence.
        let added =
            versions.into_iter().filter(|(id, record, digest)| *id > self.import && !is_current(*record, *digest));
        let added = among(db, Column::Id, added.map(|(id, ..)| id));
        record_version::Entity::delete_many().filter(added).exec(db).await?;
        replaced_record::Entity::delete_many()
            .filter(replaced_record::Column::ImportId.eq(self.import))
            .filter(among(db, replaced_record::Column::RecordId, ids()))
            .exec(db)
            .await?;
        Ok(())
    }

    /// Commits a step, with a heartbeat.
    async fn commit(&self, write: Write) -> stemma_db::Result<()> {
        self.update_job(&write, |_| {}).await?;
        write.commit().await
    }

    async fn update_job(&self, write: &Write, change: impl FnOnce(&mut Job)) -> stemma_db::Result<()> {
        let Some(mut job) = jobs::load(write.transaction(), self.import).await? else { return Ok(()) };
        job.state = State::Undoing;
        job.heard_at = Utc::now();
        change(&mut job);
        jobs::save(write, self.import, &job).await
    }
}
