//! The references that outside sources give. One that several sources give is stored once, and names them all.

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::batch::{self, among};
use stemma_db::{Load, Result};
use stemma_matching::keys::Key;
use stemma_matching::links::{Candidates, ReferenceKeys, decode_ends, encode_ends, find_named_end};
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Instance, Reference};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{ReferenceEnds, StatedReference};
use stemma_model::outside::OutsideSource;
use stemma_model::text::fold;
use stemma_model::visibility::Viewer;

use super::similar_entries::Entry;
use super::{OutsideStore, STEP_SIZE};
use crate::decisions::field;
use crate::pipeline::links;
use crate::store::Direction;
use crate::tables::outside_reference::{self, Column};
use crate::visible;
use crate::workspace::Workspace;

const SOURCE: &str = Reference::OUTSIDE;

impl OutsideStore {
    /// Adds entries to an edition's bibliography, unless its work has them. Returns the references that hold them.
    pub async fn add_references(
        &self,
        source: OutsideSource,
        edition: Id,
        entries: &[StatedReference],
    ) -> Result<FxHashSet<Id>> {
        let mut ids = FxHashSet::default();
        for step in entries.chunks(STEP_SIZE) {
            let mut write = self.database.write().await?;
            let mut workspace = Workspace::new(&mut write);
            ids.extend(add(&mut workspace, source, edition, step).await?);
            workspace.save(&*self.dependents).await?;
            write.commit().await?;
        }
        Ok(ids)
    }

    /// Withdraws what a source gave for a work before, and no longer gives.
    pub async fn keep_only(&self, source: OutsideSource, work: Id, kept: &FxHashSet<Id>) -> Result<()> {
        let db = self.database.reader();
        let links = visible::links(db, Direction::From, &[work], Kind::Reference.only(), Viewer::Public).await?;
        let others: Vec<Id> = links.iter().map(|link| link.id).filter(|id| !kept.contains(id)).collect();
        let mut withdrawn = Vec::new();
        for (id, entity) in visible::load(db, &others, Viewer::Staff).await? {
            if Reference::of(&entity).is_some_and(|it| it.outside.contains(&source)) {
                withdrawn.push(id);
            }
        }
        self.withdraw(source, &withdrawn).await
    }

    pub(super) async fn remove_references(&self, source: OutsideSource) -> Result<usize> {
        let of_source = outside_reference::Entity::find().filter(Column::Source.eq(source.name()));
        let ids: Vec<Id> =
            of_source.select_only().column(Column::ReferenceId).load_values(self.database.reader()).await?;
        self.withdraw(source, &ids).await?;
        Ok(ids.len())
    }

    /// Takes a source off some references, and retires those that neither a source nor a cataloger then stands for.
    async fn withdraw(&self, source: OutsideSource, ids: &[Id]) -> Result<()> {
        for step in ids.chunks(STEP_SIZE) {
            let mut write = self.database.write().await?;
            let with_ids = among(write.transaction(), Column::ReferenceId, step.to_vec());
            let rows = outside_reference::Entity::delete_many().filter(Column::Source.eq(source.name()));
            rows.filter(with_ids).exec(write.transaction()).await?;

            let mut workspace = Workspace::new(&mut write);
            workspace.has_suppressed().await?;
            workspace.load(step).await?;
            let mut kept = Vec::new();
            for &id in step {
                let Some(mut reference) = workspace.get::<Reference>(id).cloned() else { continue };
                reference.outside.retain(|other| *other != source);
                let is_decided = workspace.decisions(id).edited_fields("").any(|name| name != field::POSITION);
                if reference.outside.is_empty() && !is_decided {
                    workspace.retire(id, None);
                } else {
                    workspace.put(id, Entity::Reference(reference));
                    kept.push(id);
                }
            }
            links::resolve(&mut workspace, &kept).await?;
            workspace.save(&*self.dependents).await?;
            write.commit().await?;
        }
        Ok(())
    }
}

/// What makes two entries of one bibliography the same.
#[derive(PartialEq, Eq, Hash)]
enum Sameness {
    /// The key that a reference keeps even after a cataloger has removed it.
    Identity(Key),
    Number(String),
    Work(Id),
    Text(String),
}

fn samenesses(reference: &Reference, cited_work: Option<Id>) -> Vec<Sameness> {
    let numbers = decode_ends(reference).map(|ends| ends.cited).unwrap_or_default();
    let mut all: Vec<Sameness> = numbers.into_iter().map(Sameness::Number).collect();
    all.extend(cited_work.map(Sameness::Work));
    all.push(Sameness::Text(fold(&reference.cited_text)));
    all
}

fn unresolved(edition: Id, entry: &StatedReference) -> Reference {
    Reference {
        source: SOURCE.into(),
        citing_text: encode_ends(&ReferenceEnds { citing_id: Some(edition), ..entry.ends.clone() }),
        cited_text: entry.text.clone(),
        ..Reference::default()
    }
}

async fn add(
    workspace: &mut Workspace<'_>,
    source: OutsideSource,
    edition: Id,
    entries: &[StatedReference],
) -> Result<Vec<Id>> {
    workspace.has_suppressed().await?;
    let Some(edition) = workspace.follow_redirects(edition).await? else { return Ok(Vec::new()) };
    let Some(work) = workspace.get::<Instance>(edition).map(|it| it.work) else { return Ok(Vec::new()) };
    let references: Vec<Reference> = entries.iter().map(|entry| unresolved(edition, entry)).collect();
    let keys: Vec<ReferenceKeys> = references.iter().map(ReferenceKeys::of).collect();
    let Known { mut by_sameness, mut texts } = load_known(workspace, work, edition, &keys).await?;
    let cited_works = find_cited_works(workspace, entries, &keys).await?;

    let mut ids = Vec::new();
    let mut changed = Vec::new();
    let mut rows = Vec::new();
    for ((reference, keys), cited_work) in references.into_iter().zip(keys).zip(cited_works) {
        let mut own = vec![Sameness::Identity(keys.identity(SOURCE))];
        own.extend(samenesses(&reference, cited_work));
        let same = own.iter().find_map(|sameness| by_sameness.get(sameness).copied());
        let entry = Entry::of(&reference);
        let similar = if same.is_none() { entry.find_among(&texts) } else { None };
        let gains_number = similar.is_some() && entry.has_number;
        let (id, mut reference) = match same.or(similar) {
            Some(id) => match workspace.get::<Reference>(id) {
                Some(stored) if stored.source == SOURCE && gains_number => {
                    // Resolving it stores its new keys, and applies a cataloger's correction again.
                    let Reference { citing_text, cited_text, .. } = reference;
                    texts.retain(|(other, _)| *other != id);
                    texts.push((id, entry));
                    by_sameness.extend(own.into_iter().map(|sameness| (sameness, id)));
                    (id, Reference { citing_text, cited_text, uncorrected_text: None, ..stored.clone() })
                }
                Some(stored) if stored.source == SOURCE => (id, stored.clone()),
                // The library's own entry stays as it is.
                _ => continue,
            },
            None => {
                let id = workspace.new_id(Kind::Reference).await?;
                workspace.set_keys(id, keys.stored(SOURCE));
                by_sameness.extend(own.into_iter().map(|sameness| (sameness, id)));
                (id, reference)
            }
        };
        ids.push(id);
        let gains_source = !reference.outside.contains(&source);
        if gains_source {
            reference.outside.push(source);
            reference.outside.sort();
            rows.push(outside_reference::Model { source: source.name().into(), reference_id: id.number() });
        }
        if gains_source || gains_number {
            workspace.put(id, Entity::Reference(reference));
            changed.push(id);
        }
    }
    batch::insert::<outside_reference::Entity>(workspace.db(), rows).await?;
    links::resolve(workspace, &distinct(changed)).await?;
    Ok(ids)
}

/// The entries that a new one may be the same as.
#[derive(Default)]
struct Known {
    by_sameness: FxHashMap<Sameness, Id>,
    texts: Vec<(Id, Entry)>,
}

/// Loads the public references of a work, those removed from its edition, and any with the identity of a new one.
async fn load_known(workspace: &mut Workspace<'_>, work: Id, edition: Id, new: &[ReferenceKeys]) -> Result<Known> {
    let mut known = Known::default();
    for id in workspace.load_links(Direction::From, &[work], Kind::Reference).await? {
        let public = workspace.entities().entity(id).and_then(|it| it.seen_by(Viewer::Public));
        let Some(reference) = public.as_deref().and_then(Reference::of) else { continue };
        for sameness in samenesses(reference, reference.cited.map(|end| end.work)) {
            known.by_sameness.entry(sameness).or_insert(id);
        }
        known.texts.push((id, Entry::of(reference)));
    }
    let of_edition = workspace.owners(&[Key::entity(edition)], Kind::Reference.only()).await?.all();
    workspace.load(&of_edition).await?;
    for id in of_edition {
        let removed = workspace.get::<Reference>(id).filter(|it| it.source == SOURCE && it.citing.is_none());
        let removed = removed.filter(|it| decode_ends(it).is_some_and(|ends| ends.citing_id == Some(edition)));
        known.texts.extend(removed.map(|reference| (id, Entry::of(reference))));
    }
    let identities: Vec<Key> = new.iter().map(|keys| keys.identity(SOURCE)).collect();
    let owners = workspace.owners(&identities, Kind::Reference.only()).await?;
    workspace.load(&owners.all()).await?;
    for key in identities {
        known.by_sameness.extend(owners.of(key).first().map(|id| (Sameness::Identity(key), *id)));
    }
    Ok(known)
}

/// Returns the public work that each entry names by a number, if the catalog has it.
async fn find_cited_works(
    workspace: &mut Workspace<'_>,
    entries: &[StatedReference],
    keys: &[ReferenceKeys],
) -> Result<Vec<Option<Id>>> {
    let cited_keys: Vec<Key> = keys.iter().flat_map(|keys| keys.cited.clone()).collect();
    let owners = workspace.owners(&cited_keys, Kind::MEMBERS).await?;
    let members = owners.all();
    workspace.load(&members).await?;
    let works = distinct(members.iter().map(|id| workspace.entities().end(*id).work));
    workspace.load(&works).await?;
    let owners = owners.filtered(|id| !workspace.entities().is_suppressed(id));
    let candidates = Candidates { owners: &owners, entities: workspace.entities() };
    Ok(entries.iter().map(|it| find_named_end(SOURCE, &it.ends.cited, candidates).map(|end| end.work)).collect())
}
