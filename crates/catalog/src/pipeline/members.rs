//! Loads the members of grouping: each edition as its records and its catalogers' decisions together describe it.
//!
//! A work that was entered by hand, or imported with no edition, is a member too, under its own id. That lets it exist
//! without an edition, and lets imported editions find it.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use stemma_db::Result;
use stemma_matching::edition::{Edition, Editions, Pins};
use stemma_matching::keys::Key;
use stemma_matching::links::contents;
use stemma_matching::list::extend_distinct;
use stemma_model::description::{Description, EditionDescription, WorkDescription};
use stemma_model::distinct;
use stemma_model::entity::{Hub, RecordLabel, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use crate::decisions::{Decisions, field};
use crate::workspace::Workspace;
use crate::{records, store};

/// Adds the works of each hub, the editions of each work, and the edition that each duplicate was merged into.
pub async fn with_parts(workspace: &mut Workspace<'_>, mut ids: Vec<Id>) -> Result<Vec<Id>> {
    for kind in [Kind::Hub, Kind::Work, Kind::Instance] {
        workspace.load(&ids).await?;
        let mut parts = Vec::new();
        for &id in ids.iter().filter(|id| id.kind() == kind) {
            if let Some(hub) = workspace.get::<Hub>(id) {
                parts.extend(&hub.works);
            } else if let Some(work) = workspace.get::<Work>(id) {
                parts.extend(work.editions.iter().map(|edition| edition.id));
            } else if kind == Kind::Instance {
                parts.extend(workspace.decisions(id).id(field::MERGED_INTO));
            }
        }
        ids.append(&mut parts);
    }
    Ok(distinct(ids))
}

/// Returns the members among `ids`.
pub async fn load(workspace: &mut Workspace<'_>, ids: &[Id]) -> Result<Editions> {
    workspace.load(ids).await?;
    let mut duplicates: Vec<Id> = Vec::new();
    for &id in ids {
        duplicates.extend(workspace.decisions(id).all::<Id>(field::DUPLICATE)?);
    }
    workspace.load(&duplicates).await?;
    load_pin_targets(workspace, ids).await?;
    let owners = [ids, &duplicates].concat();
    workspace.load_records(&owners).await?;
    let edited_records = records::edits::editions(workspace, &owners).await?;

    let sources = Sources { workspace, edited_records: &edited_records };
    let mut members = Editions::new();
    for &id in ids {
        if let Some(member) = sources.member(id)? {
            members.insert(id, member);
        }
    }
    Ok(members)
}

/// Returns what the live ones among some authority records say, with catalogers' edits.
pub async fn authority_records(workspace: &mut Workspace<'_>, ids: &[Id]) -> Result<Editions> {
    if ids.is_empty() {
        return Ok(Editions::new());
    }
    workspace.load(ids).await?;
    workspace.load_records(ids).await?;
    let mut found: Editions = ids.iter().filter_map(|id| Some((*id, workspace.record(*id)?.clone()))).collect();
    found.extend(records::edits::editions(workspace, ids).await?);
    Ok(found)
}

/// Returns the headings that a cataloger has given a work in place of those of its editions.
pub fn edited_headings(workspace: &Workspace<'_>, id: Id) -> Result<Vec<Heading>> {
    let decisions = workspace.decisions(id);
    if id.kind() != Kind::Work || decisions.is_empty() {
        return Ok(Vec::new());
    }
    let edited = decisions.overlay(field::WORK, WorkDescription::<Heading>::default())?;
    Ok(edited.shared().cloned().collect())
}

/// Returns the keys of a work or edition: those of its member, if it is one, and those of the headings that it uses.
pub fn keys(workspace: &Workspace<'_>, id: Id, member: Option<&Edition>, is_suppressed: bool) -> Result<Vec<Key>> {
    let edited = edited_headings(workspace, id)?;
    let forms = member.into_iter().flat_map(|it| it.description.headings()).chain(&edited);
    let mentions = forms.map(Key::mention).map(|key| if is_suppressed { key.suppressed() } else { key });
    let awaited = member.into_iter().flat_map(|it| contents::stored_keys(&it.description));
    Ok(member.into_iter().flat_map(Edition::stored_keys).chain(awaited).chain(mentions).collect())
}

/// Loads the work that each edition is pinned to, that work's family, and whatever either has been merged into.
async fn load_pin_targets(workspace: &mut Workspace<'_>, ids: &[Id]) -> Result<()> {
    let mut seen = FxHashSet::default();
    let mut level = ids.to_vec();
    while !level.is_empty() {
        let targets = |id: &Id| [field::PINNED_TO, field::MERGED_INTO].map(|it| workspace.decisions(*id).id(it));
        level = level.iter().flat_map(targets).flatten().filter(|id| seen.insert(*id)).collect();
        workspace.load(&level).await?;
    }
    Ok(())
}

/// The loaded records and decisions that members are made from.
struct Sources<'a> {
    workspace: &'a Workspace<'a>,
    edited_records: &'a Editions,
}

impl Sources<'_> {
    fn member(&self, id: Id) -> Result<Option<Arc<Edition>>> {
        let decisions = self.workspace.decisions(id);
        if decisions.is_removed() {
            return Ok(None);
        }
        Ok(match (id.kind(), self.record(id)) {
            (Kind::Work, Some(record)) => Some(Arc::new(self.imported_work(id, record))),
            (_, record) if decisions.is_empty() => record.cloned(),
            (Kind::Work, None) => self.entered_work(id)?.map(Arc::new),
            (Kind::Instance, _) => self.edited_edition(id)?.map(Arc::new),
            _ => None,
        })
    }

    fn record(&self, id: Id) -> Option<&Arc<Edition>> {
        self.edited_records.get(&id).or_else(|| self.workspace.record(id))
    }

    fn imported_work(&self, id: Id, record: &Edition) -> Edition {
        let mut description = record.description.clone();
        remove_unlinked(self.workspace.decisions(id), &mut description);
        let pins = Pins { work: Some(id), family: self.pin_target(id) };
        Edition::new(record.labels.clone(), record.digest, description, pins)
    }

    fn entered_work(&self, id: Id) -> Result<Option<Edition>> {
        let decisions = self.workspace.decisions(id);
        let Some(entered) = decisions.get::<WorkDescription<Heading>>(field::ENTERED)? else { return Ok(None) };
        let mut work = decisions.overlay(field::WORK, entered)?;
        // In a description, the work's own titles are only uniform titles.
        let edition = EditionDescription { titles: std::mem::take(&mut work.titles), ..Default::default() };
        let is_translation = !work.original_languages.is_empty();
        let description = Description { work, edition, is_translation, ..Default::default() };
        let pins = Pins { work: Some(id), family: self.pin_target(id) };
        Ok(Some(Edition::new(Vec::new(), id.number(), description, pins)))
    }

    /// Combines an edition's record, or what was entered for it, with its merged duplicates and its edits.
    fn edited_edition(&self, id: Id) -> Result<Option<Edition>> {
        let decisions = self.workspace.decisions(id);
        let mut combined: Option<(Description, i64)> = None;
        let mut labels: Vec<RecordLabel> = Vec::new();
        for part in std::iter::once(id).chain(decisions.all::<Id>(field::DUPLICATE)?) {
            let part_decisions = self.workspace.decisions(part);
            let record = self.record(part);
            let entered = part_decisions.get::<Description>(field::ENTERED)?;
            let Some(description) = entered.or_else(|| record.map(|it| it.description.clone())) else { continue };

            let merged_from = (part != id).then_some(part);
            let part_labels = record.into_iter().flat_map(|it| &it.labels);
            labels.extend(part_labels.map(|label| RecordLabel { merged_from, ..label.clone() }));
            match &mut combined {
                Some((combined, _)) => merge_duplicate(combined, apply_edits(part_decisions, description)?),
                None => combined = Some((description, record.map_or(id.number(), |it| it.digest))),
            }
        }
        let Some((description, digest)) = combined else { return Ok(None) };
        let work = self.pin_target(id);
        let pins = Pins { work, family: work.and_then(|work| self.pin_target(work)) };
        Ok(Some(Edition::new(labels, digest, apply_edits(decisions, description)?, pins)))
    }

    /// Returns the work or family that an entity is pinned to. That may have been merged or deleted while the entity's
    /// own record was withdrawn.
    fn pin_target(&self, id: Id) -> Option<Id> {
        let pinned_to = self.workspace.decisions(id).id(field::PINNED_TO);
        let merges = std::iter::successors(pinned_to, |it| self.workspace.decisions(*it).id(field::MERGED_INTO));
        merges.take(store::MAX_REDIRECTS).last().filter(|target| !self.workspace.decisions(*target).is_removed())
    }
}

fn apply_edits(decisions: &Decisions, mut description: Description) -> Result<Description> {
    remove_unlinked(decisions, &mut description);
    description.suppressed = decisions.get(field::SUPPRESSED)?.unwrap_or(description.suppressed);
    description.work = decisions.overlay(field::WORK, description.work)?;
    description.edition = decisions.overlay(field::EDITION, description.edition)?;
    Ok(description)
}

fn remove_unlinked(decisions: &Decisions, description: &mut Description) {
    description.links.retain(|link| !decisions.has(&field::unlinked(link)));
}

/// Takes from a duplicate all that can be added without contradicting the surviving edition.
fn merge_duplicate(survivor: &mut Description, duplicate: Description) {
    let Description { work, edition, links, cited_in, record_numbers, .. } = duplicate;
    extend_distinct(&mut survivor.work.contributions, &work.contributions);
    extend_distinct(&mut survivor.work.subjects, &work.subjects);
    extend_distinct(&mut survivor.work.coded_places, &work.coded_places);
    extend_distinct(&mut survivor.work.coded_periods, &work.coded_periods);
    extend_distinct(&mut survivor.work.genres, &work.genres);
    extend_distinct(&mut survivor.work.classifications, &work.classifications);
    extend_distinct(&mut survivor.work.summaries, &work.summaries);
    extend_distinct(&mut survivor.edition.notes, &edition.notes);
    extend_distinct(&mut survivor.edition.online, &edition.online);
    extend_distinct(&mut survivor.links, &links);
    extend_distinct(&mut survivor.cited_in, &cited_in);
    extend_distinct(&mut survivor.record_numbers, &record_numbers);

    let identifiers = &mut survivor.edition.identifiers;
    for identifier in edition.identifiers {
        if !identifiers.iter().any(|it| it.scheme == identifier.scheme && it.value == identifier.value) {
            identifiers.push(identifier);
        }
    }
}
