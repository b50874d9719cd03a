//! Stores imported records and their versions, and decides which version of each is current.

use std::collections::BTreeMap;
use std::sync::Arc;

use sea_orm::{EntityTrait, QueryFilter};
use stemma_db::batch::{self, among};
use stemma_db::{Result, Write};
use stemma_matching::edition::Edition;
use stemma_model::description::Description;
use stemma_model::id::{Id, Kind};

use super::conflicts::{self, Update};
use super::holdings::EmbeddedCopies;
use super::identify::Identity;
use super::incoming::{Candidates, IncomingRecord, StoredRecord, VersionSummary};
use super::messages::{self, Observer};
use super::missing::SeenRecords;
use super::policy::Policy;
use crate::dependents::Dependents;
use crate::pipeline::Changed;
use crate::tables::{record_version, replaced_record, source_record};
use crate::tally::{Missing, Outcome, Tally};
use crate::workspace::Workspace;

/// Stores the records of one import.
pub struct Intake<'a> {
    import: i64,
    policy: Policy,
    dependents: &'a dyn Dependents,
    observer: &'a dyn Observer,
    /// The entries that would take a record back to an earlier version, by the id of the record.
    ///
    /// A file that holds two versions of a record has such an entry on its second import, followed by the later
    /// version. So these wait for the end of the import, and apply only if no other version has followed.
    deferred: BTreeMap<i64, IncomingRecord>,
    may_defer: bool,
    /// The records that the files have, if the import is of a whole catalog.
    pub seen: SeenRecords,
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
    replaced: Vec<replaced_record::Model>,
    revisions: BTreeMap<Id, Revision>,
    embedded_copies: Vec<EmbeddedCopies>,
}

/// What a record said before a step, and what it says after it. A deleted record says nothing.
struct Revision {
    before: Option<Arc<Edition>>,
    after: Option<Arc<Edition>>,
}

impl<'a> Intake<'a> {
    pub fn new(import: i64, policy: Policy, dependents: &'a dyn Dependents, observer: &'a dyn Observer) -> Self {
        let seen = SeenRecords::default();
        Self { import, policy, dependents, observer, deferred: BTreeMap::new(), may_defer: true, seen }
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
        let mut candidates = Candidates::load(workspace.db(), &records).await?;
        let mut batch = Batch::default();
        for incoming in records {
            let Some(index) = self.find_record(workspace.write, &mut candidates, &incoming).await? else {
                tally.count(Outcome::Rejected);
                continue;
            };
            let stored = &mut candidates.records[index];
            self.apply(workspace, &mut batch, stored, incoming, tally).await?;
            self.note_seen(stored);
            candidates.note_keys(index);
        }
        let updates = batch.updates();
        let saved = batch.save(workspace.write, candidates.records).await?;
        conflicts::report(workspace, self.observer, updates).await?;
        Ok(saved)
    }

    /// Withdraws the records that their source no longer has, unless their editions are in use.
    pub async fn withdraw(&self, write: &mut Write, records: Vec<i64>, missing: &mut Missing) -> Result<Saved> {
        let with_ids = among(write.transaction(), source_record::Column::Id, records);
        let rows = source_record::Entity::find().filter(with_ids).all(write.transaction()).await?;
        let mut records: Vec<_> = rows.into_iter().filter(|row| !row.deleted).map(StoredRecord::of).collect();
        let mut batch = Batch::default();
        for stored in &mut records {
            let Some(edition) = stored.row.instance_id.map(Id::try_from).transpose()? else { continue };
            let name = messages::name_of(stored)?;
            let uses = self.dependents.uses(write, &[edition]).await?;
            if !uses.is_empty() {
                self.observer.report(&name, &format!("it is missing, but cannot be withdrawn yet. {}", uses.join(" ")));
                missing.in_use += 1;
                continue;
            }
            self.observer.report(&name, "it is missing, and was withdrawn");
            missing.withdrawn += 1;
            batch.begin_change(self.import, stored);
            batch.revisions.insert(edition, Revision { before: stored.edition()?, after: None });
            stored.row.deleted = true;
        }
        batch.save(write, records).await
    }

    /// Returns the index of the record that an entry belongs to, which may be new. Returns `None` if it is rejected.
    async fn find_record(
        &mut self,
        write: &mut Write,
        candidates: &mut Candidates,
        incoming: &IncomingRecord,
    ) -> Result<Option<usize>> {
        let cause = match candidates.identify(incoming, self.policy.is_harvest)? {
            Identity::Version(index) => return Ok(Some(index)),
            Identity::Unrelated(index) if self.policy.replaces_unrelated => return Ok(Some(index)),
            Identity::New => {
                let stored = StoredRecord::new(write.next_number().await?, self.import, incoming);
                return Ok(Some(candidates.push(stored)));
            }
            Identity::Unrelated(index) => {
                let stored = &mut candidates.records[index];
                self.note_seen(stored);
                format!(
                    "in the source {}, its number belongs to the unrelated record {}. If the file comes from elsewhere, \
                     name another --source. If it is meant to replace that record, give --replace-unrelated",
                    incoming.label.source,
                    messages::name_of(stored)?
                )
            }
            Identity::Ambiguous => "it deletes a number that several records have, and does not say which".into(),
        };
        incoming.reject(&cause)?;
        Ok(None)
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
        let known_version = stored.version_like(&incoming);
        incoming.digest = known_version.unwrap_or(incoming.digest);
        let is_latest_version = known_version == Some(stored.row.digest);
        let is_older = incoming.stamp.zip(stored.row.stamp).is_some_and(|(stamp, newest)| stamp < newest);
        // A feed gives only the present state of an item, whatever its 005 says.
        let is_only_history = is_older && !self.policy.is_harvest;
        let is_unchanged = is_only_history || is_latest_version && stored.row.deleted == incoming.deleted;

        if !is_only_history && self.deferred.remove(&stored.row.id).is_some() {
            tally.count(Outcome::Unchanged);
        }
        if !is_unchanged && known_version.is_some() && !is_latest_version && self.may_defer {
            self.deferred.insert(stored.row.id, incoming);
            return Ok(());
        }
        if !is_unchanged && incoming.deleted && !stored.row.deleted {
            let edition = stored.row.instance_id.map(Id::try_from).transpose()?;
            let uses = self.dependents.uses(workspace.write, edition.as_slice()).await?;
            if !uses.is_empty() {
                self.observer.report(&incoming.location, &format!("it cannot be deleted yet. {}", uses.join(" ")));
                tally.count(Outcome::Rejected);
                return Ok(());
            }
        }

        let is_first_version = stored.versions.is_empty();
        if known_version.is_none() {
            batch.add_version(workspace.write, stored, &incoming).await?;
        }
        if is_unchanged {
            tally.count(Outcome::Unchanged);
        } else {
            batch.begin_change(self.import, stored);
            tally.count(match batch.make_current(workspace, stored, &mut incoming).await? {
                // The edition returns under the id that it had before its import was undone.
                Outcome::Updated if is_first_version => Outcome::Created,
                outcome => outcome,
            });
        }
        take_numbers(stored, &incoming);

        if let Some(number) = stored.row.instance_id.filter(|_| !stored.row.deleted) {
            let edition = number.try_into()?;
            self.observer.has_stored(edition);
            if !incoming.copies.is_empty() {
                let IncomingRecord { location, syntax, compressed_bytes, rejects, copies, .. } = incoming;
                let embedded = EmbeddedCopies { location, syntax, compressed_bytes, rejects, edition, copies };
                batch.embedded_copies.push(embedded);
            }
        }
        Ok(())
    }

    fn note_seen(&mut self, stored: &StoredRecord) {
        if self.policy.whole_catalog.is_some() {
            self.seen.add(&stored.row);
        }
    }
}

/// Gives a record the numbers by which an entry says that it is known. It keeps those that the entry lacks.
fn take_numbers(stored: &mut StoredRecord, incoming: &IncomingRecord) {
    let row = &mut stored.row;
    if let Some(key) = incoming.keys.system.filter(|key| Some(key.0) != row.system_key) {
        row.system_key = Some(key.0);
        row.system_number = incoming.system_number.clone();
        stored.needs_saving = true;
    }
    if let Some(key) = incoming.keys.feed.filter(|key| Some(key.0) != row.feed_key) {
        row.feed_key = Some(key.0);
        stored.needs_saving = true;
    }
    if incoming.keys.former_label.is_some_and(|key| key.0 == row.key) && incoming.keys.label.0 != row.key {
        row.key = incoming.keys.label.0;
        stored.needs_saving = true;
    }
}

impl Batch {
    /// Keeps what a record is before an import first changes it, so that the import can be undone.
    fn begin_change(&mut self, import: i64, stored: &mut StoredRecord) {
        if stored.row.import_id != Some(import) {
            self.replaced.push(replaced_record::Model::of(import, &stored.row));
            stored.row.import_id = Some(import);
        }
        stored.needs_saving = true;
    }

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
        let content_digest = Some(incoming.content_digest);
        stored.versions.push(VersionSummary { digest: incoming.digest, content_digest, agency: agency.clone() });
        self.versions.push(record_version::Model {
            id: write.next_number().await?,
            record_id: stored.row.id,
            digest: incoming.digest,
            agency,
            stamp: incoming.stamp,
            imported_at: write.at(),
            syntax: incoming.syntax.name().into(),
            bytes: incoming.compressed_bytes.clone(),
            content_digest,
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
        stored.row.digest = incoming.digest;
        stored.row.stamp = stored.row.stamp.max(incoming.stamp);
        stored.row.deleted = after.is_none();
        if incoming.edition.is_some() {
            stored.parsed = incoming.edition.take();
            stored.row.description = incoming.compressed_description.take();
            // A record that is known by a better number may have been given another 001.
            stored.row.key = incoming.keys.label.0;
            stored.row.control_number = incoming.label.control_number.clone();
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

    async fn save(self, write: &Write, records: Vec<StoredRecord>) -> Result<Saved> {
        let mut rows: Vec<_> = records.into_iter().filter(|it| it.needs_saving).map(|record| record.row).collect();
        rows.sort_unstable_by_key(|row| row.id);
        batch::upsert::<source_record::Entity>(write.transaction(), rows).await?;
        batch::insert::<record_version::Entity>(write.transaction(), self.versions).await?;
        batch::upsert::<replaced_record::Entity>(write.transaction(), self.replaced).await?;

        let mut changed = Changed::default();
        for (id, Revision { before, after }) in self.revisions {
            changed.ids.push(id);
            changed.previous.extend(before);
            changed.new_records.extend(after.map(|after| (id, after)));
        }
        Ok(Saved { changed, embedded_copies: self.embedded_copies })
    }
}

pub fn described_kind(description: &Description) -> Kind {
    if description.is_authority() {
        Kind::Authority
    } else if description.has_no_edition() {
        Kind::Work
    } else {
        Kind::Instance
    }
}
