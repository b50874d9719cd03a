//! Decides which record an imported entry is, and whether it changes that record.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::{EntityTrait, QueryFilter, QuerySelect};

use super::{Edition, pack};
use crate::dependents::Dependents;
use crate::grouping::Pins;
use crate::import::{Listed, Outcome, Say, Tally};
use crate::keys::{Key, title_words};
use crate::revise::Revision;
use crate::tables::{record_version, source_record};
use crate::workspace::Workspace;
use stemma_db::Result;
use stemma_db::batch::{self, among};
use stemma_formats::{Syntax, TitleRecord};
use stemma_model::description::Description;
use stemma_model::entity::RecordLabel;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::stated::StatedCopy;
use stemma_model::title::Title;

/// An entry with all the work done that needs no database.
pub struct Incoming {
    /// Where it stands in its file, as a message begins.
    place: String,
    label: RecordLabel,
    key: Key,
    digest: i64,
    agency: Option<String>,
    stamp: Option<i64>,
    deleted: bool,
    syntax: Syntax,
    packed_bytes: Vec<u8>,
    edition: Option<Arc<Edition>>,
    packed_description: Option<Vec<u8>>,
    copies: Vec<StatedCopy>,
}

impl Incoming {
    pub fn new(place: String, label: RecordLabel, syntax: Syntax, bytes: &[u8], record: TitleRecord) -> Self {
        let TitleRecord { is_authority, agency, stamp, digest, lasting_digest, deleted, description, copies } = record;
        let key = match &label.control_number {
            Some(number) if is_authority => Key::authority_number(&label.source, number),
            Some(number) if description.as_ref().is_some_and(Description::has_no_edition) => {
                Key::work_number(&label.source, number)
            }
            Some(number) => Key::control_number(&label.source, number),
            None => Key::content(&label.source, lasting_digest.unwrap_or(digest)),
        };
        let packed_description =
            description.as_ref().and_then(|it| serde_json::to_vec(it).ok()).map(|json| pack(&json));
        let edition = description
            .map(|description| Arc::new(Edition::new(vec![label.clone()], digest, description, Pins::default())));
        let packed_bytes = pack(bytes);
        Self {
            place,
            label,
            key,
            digest,
            agency,
            stamp,
            deleted,
            syntax,
            packed_bytes,
            edition,
            packed_description,
            copies,
        }
    }
}

/// A record that some entry of this step may be.
struct Candidate {
    row: source_record::Model,
    /// The digest and 003 of each version.
    history: Vec<(i64, Option<String>)>,
    /// What it last said, once that has been needed.
    edition: Option<Arc<Edition>>,
    is_changed: bool,
}

impl Candidate {
    fn has_seen(&self, digest: i64) -> bool {
        self.history.iter().any(|(seen, _)| *seen == digest)
    }

    fn edition(&mut self) -> Result<Option<Arc<Edition>>> {
        if self.edition.is_none() {
            self.edition = Edition::of_row(&self.row)?.map(Arc::new);
        }
        Ok(self.edition.clone())
    }
}

/// The records of one import.
#[derive(Default)]
pub struct Intake {
    /// Entries that would take a record back to an earlier version, by record. A file that holds two versions has
    /// one on its second import, and the later version follows. So they wait for the end, and apply only if none did.
    reversions: BTreeMap<i64, Incoming>,
    is_finishing: bool,
    /// The copies of the records that were taken in, until the step hands them on.
    pub listed: Vec<Listed>,
}

/// What one step has decided, and not yet stored.
#[derive(Default)]
struct Decided {
    versions: Vec<record_version::Model>,
    revisions: BTreeMap<Id, Revision>,
}

impl Intake {
    /// The entries that waited for the end. They no longer wait when they are taken in again.
    pub fn finish(&mut self) -> Vec<Incoming> {
        self.is_finishing = true;
        std::mem::take(&mut self.reversions).into_values().collect()
    }

    pub(crate) async fn take_in(
        &mut self,
        workspace: &mut Workspace<'_>,
        entries: Vec<Incoming>,
        tally: &mut Tally,
        dependents: &dyn Dependents,
        say: &Say,
    ) -> Result<BTreeMap<Id, Revision>> {
        let mut candidates = load_candidates(workspace, &entries).await?;
        let mut decided = Decided::default();
        for mut entry in entries {
            let namesakes = candidates.entry(entry.key).or_default();
            let index = match identify(&entry, namesakes)? {
                Some(index) => index,
                None => {
                    namesakes.push(blank(workspace.write.next_number().await?, &entry));
                    namesakes.len() - 1
                }
            };
            let record = &mut namesakes[index];
            let is_older = entry.stamp.zip(record.row.stamp).is_some_and(|(stamp, newest)| stamp < newest);
            if !is_older && self.reversions.remove(&record.row.id).is_some() {
                tally.count(Outcome::Unchanged);
            }
            let has_seen = record.has_seen(entry.digest);
            let is_current = has_seen && entry.digest == record.row.digest;
            if has_seen && !is_current && !is_older && !self.is_finishing {
                self.reversions.insert(record.row.id, entry);
                continue;
            }
            if entry.deleted && !is_older && !record.row.deleted {
                let edition = record.row.instance_id.map(Id::try_from).transpose()?;
                let uses = dependents.uses(workspace.write, edition.as_slice()).await?;
                if !uses.is_empty() {
                    say(&entry.place, &format!("it cannot be deleted yet. {}", uses.join(" ")));
                    tally.count(Outcome::Rejected);
                    continue;
                }
            }
            let listed = (!is_older && !entry.copies.is_empty())
                .then(|| (entry.place.clone(), std::mem::take(&mut entry.copies)));
            if !has_seen {
                if is_older {
                    warn_if_unrelated(record, &entry, "which is newer and stays", say)?;
                }
                decided.remember(workspace, record, &entry).await?;
            }
            tally.count(match is_current || is_older {
                true => Outcome::Unchanged,
                false => decided.replace(workspace, record, entry, say).await?,
            });
            if let Some(((place, copies), edition)) = listed.zip(record.row.instance_id) {
                self.listed.push(Listed { place, edition: edition.try_into()?, copies });
            }
        }

        let mut rows: Vec<_> = candidates.into_values().flatten().filter(|it| it.is_changed).map(|it| it.row).collect();
        rows.sort_unstable_by_key(|row| row.id);
        batch::upsert::<source_record::Entity>(workspace.write.sql(), rows).await?;
        batch::insert::<record_version::Entity>(workspace.write.sql(), decided.versions).await?;
        Ok(decided.revisions)
    }
}

impl Decided {
    async fn remember(
        &mut self,
        workspace: &mut Workspace<'_>,
        record: &mut Candidate,
        entry: &Incoming,
    ) -> Result<()> {
        // A bare deletion names no agency, and must not make the record answer to every entry that names none.
        let last_agency = record.history.last().and_then(|(_, agency)| agency.clone());
        let agency = entry.agency.clone().or(last_agency.filter(|_| entry.edition.is_none()));
        record.history.push((entry.digest, agency.clone()));
        self.versions.push(record_version::Model {
            id: workspace.write.next_number().await?,
            record_id: record.row.id,
            digest: entry.digest,
            agency,
            stamp: entry.stamp,
            imported_at: workspace.write.at(),
            syntax: entry.syntax.name().into(),
            bytes: entry.packed_bytes.clone(),
        });
        Ok(())
    }

    /// Makes the entry the record's current version.
    async fn replace(
        &mut self,
        workspace: &mut Workspace<'_>,
        record: &mut Candidate,
        entry: Incoming,
        say: &Say,
    ) -> Result<Outcome> {
        let before = if record.row.deleted { None } else { record.edition()? };
        let after = entry.edition.clone().filter(|_| !entry.deleted);
        warn_if_unrelated(record, &entry, "which it replaces", say)?;
        let row = &mut record.row;
        (row.digest, row.stamp, row.deleted) = (entry.digest, row.stamp.max(entry.stamp), after.is_none());
        record.is_changed = true;
        if entry.edition.is_some() {
            (record.edition, row.description) = (entry.edition, entry.packed_description);
        }

        let (outcome, instance) = match (row.instance_id, &before, &after) {
            (None, _, None) => return Ok(Outcome::Skipped),
            (Some(_), None, None) => return Ok(Outcome::Unchanged),
            (None, _, Some(new)) => {
                let kind = match &new.description {
                    it if !it.authority.is_empty() => Kind::Authority,
                    it if it.has_no_edition() => Kind::Work,
                    _ => Kind::Instance,
                };
                (Outcome::Created, workspace.new_id(kind).await?)
            }
            (Some(number), ..) => (Outcome::Updated, number.try_into()?),
        };
        row.instance_id = Some(instance.number());
        self.revisions.entry(instance).or_insert(Revision { before, after: None }).after = after;
        Ok(outcome)
    }
}

fn warn_if_unrelated(record: &mut Candidate, entry: &Incoming, fate: &str, say: &Say) -> Result<()> {
    if let (false, Some(old), Some(new)) = (record.row.deleted, record.edition()?, &entry.edition)
        && !agree(&old, new)
    {
        let title = old.description.edition.titles.first().map(Title::display);
        let title = title.or(old.description.authority.first().map(|it| it.full_label())).unwrap_or_default();
        say(
            &entry.place,
            &format!(
                "warning: shares neither title nor identifier with \"{title}\", {fate}: \
                 this may be another library's number"
            ),
        );
    }
    Ok(())
}

/// A record that has had no version yet.
fn blank(id: i64, entry: &Incoming) -> Candidate {
    let RecordLabel { source, control_number, .. } = entry.label.clone();
    let row = source_record::Model {
        id,
        key: entry.key.0,
        source,
        control_number,
        instance_id: None,
        digest: entry.digest,
        stamp: None,
        deleted: true,
        description: None,
    };
    Candidate { row, history: Vec::new(), edition: None, is_changed: true }
}

/// Which of the records with the entry's number it is. Under another 003, or a mere citation key, they must agree.
fn identify(entry: &Incoming, namesakes: &mut [Candidate]) -> Result<Option<usize>> {
    let has_agency = |record: &Candidate| record.history.iter().any(|(_, agency)| *agency == entry.agency);
    let known = namesakes.iter().position(|record| record.has_seen(entry.digest));
    let is_trusted = entry.label.control_number.is_none() || entry.syntax.has_lasting_numbers();
    if let Some(index) = known.or_else(|| namesakes.iter().position(has_agency).filter(|_| is_trusted)) {
        return Ok(Some(index));
    }
    let Some(new) = &entry.edition else {
        // A bare notice of deletion has nothing to compare.
        return Ok((entry.agency.is_none() && namesakes.len() == 1).then_some(0));
    };
    for (index, record) in namesakes.iter_mut().enumerate() {
        if record.edition()?.is_some_and(|old| agree(&old, new)) {
            return Ok(Some(index));
        }
    }
    Ok(None)
}

/// They have the same title and part, or share an identifier.
fn agree(one: &Edition, other: &Edition) -> bool {
    if let Some((one, other)) = one.description.authority.first().zip(other.description.authority.first()) {
        return Key::name(one) == Key::name(other) || one.authorities == other.authorities;
    }
    let (one, other) = (&one.description.edition, &other.description.edition);
    let [title, other_title] =
        [one, other].map(|edition| edition.titles.first().map(|title| title_words(&title.display())));
    // A record lists its own former numbers as cancelled. A cancelled ISBN or ISSN is mostly another publication's.
    let counts = |a: &Identifier, b: &Identifier| match a.scheme {
        Scheme::Oclc | Scheme::Lccn => a.valid || b.valid,
        _ => a.valid && b.valid,
    };
    let same = |a: &Identifier, b: &Identifier| a.scheme == b.scheme && a.value == b.value && counts(a, b);
    title == other_title || one.identifiers.iter().any(|a| other.identifiers.iter().any(|b| same(a, b)))
}

async fn load_candidates(workspace: &Workspace<'_>, entries: &[Incoming]) -> Result<FxHashMap<Key, Vec<Candidate>>> {
    use record_version::Column;
    let sql = workspace.write.sql();
    let keys = among(sql, source_record::Column::Key, entries.iter().map(|entry| entry.key));
    let mut rows = source_record::Entity::find().filter(keys).all(sql).await?;
    rows.sort_unstable_by_key(|row| row.id);

    let versions =
        record_version::Entity::find().select_only().columns([Column::RecordId, Column::Digest, Column::Agency]);
    let versions = versions.filter(among(sql, Column::RecordId, rows.iter().map(|row| row.id)));
    let mut histories: FxHashMap<i64, Vec<(i64, Option<String>)>> = FxHashMap::default();
    for (record, digest, agency) in versions.into_tuple::<(i64, i64, Option<String>)>().all(sql).await? {
        histories.entry(record).or_default().push((digest, agency));
    }

    let mut candidates: FxHashMap<Key, Vec<Candidate>> = FxHashMap::default();
    for row in rows {
        let history = histories.remove(&row.id).unwrap_or_default();
        candidates.entry(Key(row.key)).or_default().push(Candidate { row, history, edition: None, is_changed: false });
    }
    Ok(candidates)
}
