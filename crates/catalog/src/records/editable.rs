//! Finds the MARC records behind an entity, as a cataloger edits them.

use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_formats::marc::edit::{self, Checked, Conflict, Merged, RecordEdit};
use stemma_formats::marc::record::Record;
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance, Named};
use stemma_model::heading::AuthorityStatus;
use stemma_model::id::{Id, Kind};
use stemma_model::text::digest;

use super::original;
use crate::decisions::{self, NO_DECISIONS, field};
use crate::{lookup, store};

pub struct EditableRecord {
    /// The id of the edition or authority record that it was imported as.
    pub id: Id,
    pub source: String,
    pub control_number: Option<String>,
    pub imported: Record,
    /// The imported record with the edits made here.
    pub current: Record,
    pub conflicts: Vec<Conflict>,
    /// The stored names of the fields that were edited in a form, and so differ from what the record says.
    pub overridden_fields: Vec<String>,
}

/// A cataloger's text after it was moved onto a newer version of its record.
pub struct Rebased {
    pub text: String,
    pub conflicts: Vec<Conflict>,
}

/// Returns a token that changes whenever the editable part of a record does.
pub fn version(record: &Record) -> String {
    format!("{:016x}", digest([edit::editable_text(record)]))
}

impl EditableRecord {
    pub fn check(&self, text: &str) -> Checked {
        edit::check(text, &self.current)
    }

    /// Makes the changes between two texts to the current version. Returns `None` if either text has errors.
    pub fn rebase(&self, base: &str, text: &str) -> Option<Rebased> {
        let base = self.check(base).record?;
        let edited = edit::check(text, &base).record?;
        let Merged { record, conflicts } = match RecordEdit::between(&base, &edited) {
            Some(edit) => edit.apply(&self.current),
            None => Merged { record: self.current.clone(), conflicts: Vec::new() },
        };
        Some(Rebased { text: edit::editable_text(&record), conflicts })
    }
}

/// Returns an edition's MARC records, a heading's authority records, or the authority record that has the id.
pub async fn of_entity(db: &impl ConnectionTrait, id: Id) -> Result<Vec<EditableRecord>> {
    let entity = store::load(db, &[id]).await?.remove(&id);
    let owners = match entity.as_deref() {
        Some(Entity::Instance(instance)) => distinct(instance.records.iter().map(|it| it.merged_from.unwrap_or(id))),
        Some(Entity::Named(named)) => authority_records(db, named).await?,
        _ => Vec::from_iter((id.kind() == Kind::Authority).then_some(id)),
    };
    let work = entity.as_deref().and_then(Instance::of).map(|instance| instance.work);
    load(db, &owners, work).await
}

/// Returns the MARC record that was imported as an edition or authority record. The edition may have been merged.
pub async fn by_id(db: &impl ConnectionTrait, id: Id) -> Result<Option<EditableRecord>> {
    let work = store::load(db, &[id]).await?.get(&id).and_then(|entity| Some(Instance::of(entity)?.work));
    Ok(load(db, &[id], work).await?.pop())
}

/// Returns the MARC records that were imported as some editions or authority records. `work` is the editions' work.
async fn load(db: &impl ConnectionTrait, owners: &[Id], work: Option<Id>) -> Result<Vec<EditableRecord>> {
    let mut originals = original::load(db, owners).await?;
    let decided = decisions::load(db, &[owners, work.as_slice()].concat()).await?;
    let decisions = |id: Option<Id>| id.and_then(|id| decided.get(&id)).unwrap_or(&NO_DECISIONS);
    let mut records = Vec::new();
    for &id in owners {
        let Some(original) = originals.remove(&id) else { continue };
        let own = decisions(Some(id));
        let (Some(imported), Some(current)) = (original.marc(), original.current(own)?) else { continue };
        let overridden = own.edited_fields(field::EDITION).chain(own.edited_fields(field::WORK));
        let overridden = overridden.chain(decisions(work).edited_fields(field::WORK));
        records.push(EditableRecord {
            id,
            source: original.source,
            control_number: original.control_number,
            imported,
            current: current.record,
            conflicts: current.conflicts,
            overridden_fields: distinct(overridden.map(String::from)),
        });
    }
    Ok(records)
}

/// Returns the records that establish a heading, and those for titles whose numbers or URIs it cites.
async fn authority_records(db: &impl ConnectionTrait, named: &Named) -> Result<Vec<Id>> {
    let established = named.forms().filter(|form| form.standing == AuthorityStatus::Established).map(Key::mention);
    let cited = named.forms().flat_map(|form| form.authority_numbers.iter().chain(&form.authorities));
    let keys: Vec<Key> = established.chain(cited.map(|it| Key::other_authority(it))).collect();
    Ok(lookup::owners(db, &keys, Kind::Authority.only()).await?.all())
}
