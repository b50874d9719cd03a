//! Lays catalogers' MARC edits over the imported records.
//!
//! An edit is a decision, and the imported record stays as it came. So the edit outlasts later imports, and either can
//! be undone without the other.

use std::sync::Arc;

use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_formats::marc::edit::{self, Conflict, Merged, RecordEdit};
use stemma_formats::marc::record::Record;
use stemma_formats::marc::stored;
use stemma_matching::edition::{Edition, Editions, Pins};
use stemma_model::description::Description;
use stemma_model::entity::RecordLabel;
use stemma_model::id::Id;

use super::original::{self, OriginalRecord};
use crate::decisions::{self, Decisions, field};
use crate::workspace::Workspace;

/// The current version of a MARC record, with any edit laid over it.
pub struct CurrentRecord {
    pub record: Record,
    pub description: Description,
    pub is_edited: bool,
    /// The fields that the source has changed since they were edited here.
    pub conflicts: Vec<Conflict>,
}

impl OriginalRecord {
    /// Returns the record as it was imported, or `None` if it is not MARC.
    pub fn marc(&self) -> Option<Record> {
        stored::read(&self.syntax, &self.bytes, self.digest)
    }

    /// Returns the record with the edit among its owner's decisions, or `None` if it is not MARC.
    pub fn current(&self, decisions: &Decisions) -> Result<Option<CurrentRecord>> {
        let Some(imported) = self.marc() else { return Ok(None) };
        let Some(edit) = decisions.get::<RecordEdit>(field::MARC)? else {
            let description = self.description.clone();
            return Ok(Some(CurrentRecord { record: imported, description, is_edited: false, conflicts: Vec::new() }));
        };
        let Merged { record, conflicts } = edit.apply(&imported);
        // The source may have removed one title and the cataloger the other. The cataloger's record always has one.
        let record = if self.describe(&record).is_some() { record } else { edit.edited() };
        let description = self.describe(&record).unwrap_or_else(|| self.description.clone());
        Ok(Some(CurrentRecord { is_edited: record != imported, record, description, conflicts }))
    }

    /// Maps a version of this record.
    pub(crate) fn describe(&self, record: &Record) -> Option<Description> {
        let mut description = edit::describe(record, &mut Vec::new()).ok()?;
        description.qualify_authority_numbers(&self.source);
        Some(description)
    }
}

/// Returns what the live records of some editions say, with their edits.
pub async fn descriptions(db: &impl ConnectionTrait, owners: &[Id]) -> Result<Vec<(Id, Description)>> {
    if owners.is_empty() {
        return Ok(Vec::new());
    }
    let decided = decisions::load(db, owners).await?;
    let mut descriptions = Vec::new();
    for (id, original) in original::load(db, owners).await? {
        let edit = decided.get(&id).filter(|decisions| decisions.has(field::MARC));
        let current = edit.map(|decisions| original.current(decisions)).transpose()?.flatten();
        descriptions.push((id, current.map_or(original.description, |current| current.description)));
    }
    Ok(descriptions)
}

/// Returns what the edited records of some loaded entities say. Records with no edit are left out.
pub(crate) async fn editions(workspace: &Workspace<'_>, owners: &[Id]) -> Result<Editions> {
    let edited: Vec<Id> = owners.iter().copied().filter(|id| workspace.decisions(*id).has(field::MARC)).collect();
    let mut editions = Editions::new();
    if edited.is_empty() {
        return Ok(editions);
    }
    for (id, original) in original::load(workspace.db(), &edited).await? {
        let Some(current) = original.current(workspace.decisions(id))? else { continue };
        let label = RecordLabel { source: original.source, control_number: original.control_number, merged_from: None };
        editions.insert(id, Arc::new(Edition::new(vec![label], original.digest, current.description, Pins::default())));
    }
    Ok(editions)
}

/// Returns what the edited records of some loaded entities said when they were saved.
pub(crate) async fn as_saved(workspace: &Workspace<'_>, owners: &[Id]) -> Result<Vec<Arc<Edition>>> {
    let edited: Vec<Id> = owners.iter().copied().filter(|id| workspace.decisions(*id).has(field::MARC)).collect();
    let mut editions = Vec::new();
    if edited.is_empty() {
        return Ok(editions);
    }
    for (id, source) in original::sources_of(workspace.db(), &edited).await? {
        let edit: Option<RecordEdit> = workspace.decisions(id).get(field::MARC)?;
        if let Some(description) = edit.and_then(|edit| edit::describe(&edit.edited(), &mut Vec::new()).ok()) {
            let label = RecordLabel { source, control_number: None, merged_from: None };
            editions.push(Arc::new(Edition::new(vec![label], 0, description, Pins::default())));
        }
    }
    Ok(editions)
}
