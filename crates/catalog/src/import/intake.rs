//! Stores imported records and their versions, and decides which version of each is current.

use std::collections::BTreeMap;
use std::sync::Arc;

use stemma_db::{Result, Write, batch};
use stemma_matching::edition::Edition;
use stemma_matching::records::may_be_same_record;
use stemma_model::description::Description;
use stemma_model::id::{Id, Kind};
use stemma_model::title::Title;

use super::conflicts::{self, Update};
use super::holdings::EmbeddedCopies;
use super::incoming::{IncomingRecord, StoredRecord, VersionSummary};
use super::messages::Observer;
use crate::dependents::Dependents;
use crate::pipeline::Changed;
use crate::tables::{record_version, source_record};
use crate::tally::{Outcome, Tally};
use crate::workspace::Workspace;

/// Stores the records of one import.
pub struct Intake<'a> {
    dependents: &'a dyn Dependents,
    observer: &'a dyn Observer,
    /// The entries that would take a record back to an earlier version, by the id of the record.
    ///
    /// A file that holds two versions of a record has such an entry on its second import, followed by the later
    /// version. So these wait for the end of the import, and apply only if no other version has followed.
    deferred: BTreeMap<i64, IncomingRecord>,
    may_defer: bool,
}

/// What the records of one step have changed.
pub struct Saved {
    pub changed: Changed,
    pub embedded_copies: Vec<EmbeddedCopies>,
}

/// What one step has gathered so far.
#[derive(Default)]
struct Batch {
    versions: Vec<record_version::Model>,
    revisions: BTreeMap<Id, Revision>,
    embedded_copies: Vec<EmbeddedCopies>,
}

/// What a record said before a step, and what it says after it. A deleted record says nothing.
struct Revision {
    before: Option<Arc<Edition>>,
    after: Option<Arc<Edition>>,
}

impl<'a> Intake<'a> {
    pub fn new(dependents: &'a dyn Dependents, observer: &'a dyn Observer) -> Self {
        Self { dependents, observer, deferred: BTreeMap::new(), may_defer: true }
    }

    /// Returns the entries that have waited for the end of the import. Nothing is deferred after this.
    pub fn take_deferred(&mut self) -> Vec<IncomingRecord> {
        self.may_defer = false;
        std::mem::take(&mut self.deferred).into_values().collect()
    }

    /// Stores the records of one step, and counts each in `tally`.
    pub async fn save(
        &mut self,
        workspace: &mut Workspace<'_>,
        records: Vec<IncomingRecord>,
        tally: &mut Tally,
    ) -> Result<Saved> {
        let mut stored_by_key = StoredRecord::load(workspace.db(), &records).await?;
        let mut batch = Batch::default();
        for incoming in records {
            let candidates = stored_by_key.entry(incoming.key).or_default();
            let stored = match incoming.identify(candidates)? {
                Some(index) => &mut candidates[index],
                None => candidates.push_mut(StoredRecord::new(workspace.write.next_number().await?, &incoming)),
            };
            self.apply(workspace, &mut batch, stored, incoming, tally).await?;
        }

        let updates = batch.updates();
        let changed_records = stored_by_key.into_values().flatten().filter(|record| record.needs_saving);
        let mut rows: Vec<source_record::Model> = changed_records.map(|record| record.row).collect();
        rows.sort_unstable_by_key(|row| row.id);
        batch::upsert::<source_record::Entity>(workspace.db(), rows).await?;
        batch::insert::<record_version::Entity>(workspace.db(), batch.versions).await?;

        conflicts::report(workspace, self.observer, updates).await?;

        let mut changed = Changed::default();
        for (id, Revision { before, after }) in batch.revisions {
            changed.ids.push(id);
            changed.previous.extend(before);
            changed.new_records.extend(after.map(|after| (id, after)));
        }
        Ok(Saved { changed, embedded_copies: batch.embedded_copies })
    }

    /// Applies one entry to the record that it is a version of.
    async fn apply(
        &mut self,
        workspace: &mut Workspace<'_>,
        batch: &mut Batch,
        stored: &mut StoredRecord,
        mut incoming: IncomingRecord,
        tally: &mut Tally,
    ) -> Result<()> {
        let is_known_version = stored.has_version(incoming.digest);
        if incoming.stamp.zip(stored.row.stamp).is_some_and(|(stamp, newest)| stamp < newest) {
            // An older version is only added to the history.
            if !is_known_version {
                self.warn_if_unrelated(stored, &incoming, "which is newer and stays")?;
                batch.add_version(workspace.write, stored, &incoming).await?;
            }
            tally.count(Outcome::Unchanged);
            return Ok(());
        }

        if self.deferred.remove(&stored.row.id).is_some() {
            tally.count(Outcome::Unchanged);
        }
        let is_current = is_known_version && incoming.digest == stored.row.digest;
        if is_known_version && !is_current && self.may_defer {
            self.deferred.insert(stored.row.id, incoming);
            return Ok(());
        }
        if incoming.deleted && !stored.row.deleted {
            let edition = stored.row.instance_id.map(Id::try_from).transpose()?;
            let uses = self.dependents.uses(workspace.write, edition.as_slice()).await?;
            if !uses.is_empty() {
                self.observer.report(&incoming.location, &format!("it cannot be deleted yet. {}", uses.join(" ")));
                tally.count(Outcome::Rejected);
                return Ok(());
            }
        }

        if !is_known_version {
            batch.add_version(workspace.write, stored, &incoming).await?;
        }
        if is_current {
            tally.count(Outcome::Unchanged);
        } else {
            self.warn_if_unrelated(stored, &incoming, "which it replaces")?;
            tally.count(batch.make_current(workspace, stored, &mut incoming).await?);
        }
        if let Some(edition) = stored.row.instance_id
            && !incoming.copies.is_empty()
        {
            let IncomingRecord { location, copies, .. } = incoming;
            batch.embedded_copies.push(EmbeddedCopies { location, edition: edition.try_into()?, copies });
        }
        Ok(())
    }

    /// Warns if an entry has nothing but its number in common with the stored record.
    fn warn_if_unrelated(&self, stored: &mut StoredRecord, incoming: &IncomingRecord, consequence: &str) -> Result<()> {
        if let (Some(old), Some(new)) = (stored.edition()?, &incoming.edition)
            && !stored.row.deleted
            && !may_be_same_record(&old.description, &new.description)
        {
            let title = title_or_name(&old.description);
            let warning = format!(
                "warning: shares neither title nor identifier with \"{title}\", {consequence}: \
                 this may be another library's number"
            );
            self.observer.report(&incoming.location, &warning);
        }
        Ok(())
    }
}

impl Batch {
    fn updates(&self) -> Vec<Update> {
        let update =
            |(&id, it): (&Id, &Revision)| Some(Update { id, before: it.before.clone()?, after: it.after.clone()? });
        self.revisions.iter().filter_map(update).collect()
    }

    /// Adds an entry to its record's history.
    async fn add_version(
        &mut self,
        write: &mut Write,
        stored: &mut StoredRecord,
        incoming: &IncomingRecord,
    ) -> Result<()> {
        let mut agency = incoming.agency.clone();
        // A bare deletion names no agency. It must not make the record match every later entry that names none.
        if agency.is_none() && incoming.edition.is_none() {
            agency = stored.versions.last().and_then(|version| version.agency.clone());
        }
        stored.versions.push(VersionSummary { digest: incoming.digest, agency: agency.clone() });
        self.versions.push(record_version::Model {
            id: write.next_number().await?,
            record_id: stored.row.id,
            digest: incoming.digest,
            agency,
            stamp: incoming.stamp,
            imported_at: write.at(),
            syntax: incoming.syntax.name().into(),
            bytes: incoming.compressed_bytes.clone(),
        });
        Ok(())
    }

    /// Makes an entry its record's current version. The entry's description moves into the record.
    async fn make_current(
        &mut self,
        workspace: &mut Workspace<'_>,
        stored: &mut StoredRecord,
        incoming: &mut IncomingRecord,
    ) -> Result<Outcome> {
        let before = if stored.row.deleted { None } else { stored.edition()? };
        let after = incoming.edition.clone().filter(|_| !incoming.deleted);
        stored.needs_saving = true;
        stored.row.digest = incoming.digest;
        stored.row.stamp = stored.row.stamp.max(incoming.stamp);
        stored.row.deleted = after.is_none();
        if incoming.edition.is_some() {
            stored.parsed = incoming.edition.take();
            stored.row.description = incoming.compressed_description.take();
        }

        let (outcome, id) = match (stored.row.instance_id, &after) {
            (None, None) => return Ok(Outcome::Skipped),
            (None, Some(new)) => (Outcome::Created, workspace.new_id(described_kind(&new.description)).await?),
            (Some(_), None) if before.is_none() => return Ok(Outcome::Unchanged),
            (Some(number), _) => (Outcome::Updated, number.try_into()?),
        };
        stored.row.instance_id = Some(id.number());
        // If the record has changed earlier in this step, it keeps the `before` of that change.
        let revision = self.revisions.entry(id).or_insert(Revision { before, after: None });
        revision.after = after;
        Ok(outcome)
    }
}

fn described_kind(description: &Description) -> Kind {
    if description.is_authority() {
        Kind::Authority
    } else if description.has_no_edition() {
        Kind::Work
    } else {
        Kind::Instance
    }
}

fn title_or_name(description: &Description) -> String {
    let title = description.edition.titles.first().map(Title::display);
    title.or_else(|| description.authority.first().map(|it| it.full_label())).unwrap_or_default()
}
