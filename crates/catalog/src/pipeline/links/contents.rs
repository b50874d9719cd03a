//! Derives the relations from a collection to the works in its table of contents.
//!
//! Most entries are chapters, so such a relation exists only while its other end is in the catalog.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;
use stemma_db::Result;
use stemma_matching::edition::Editions;
use stemma_matching::links::{Candidates, RelationKeys, contents};
use stemma_matching::loaded::Owners;
use stemma_model::distinct;
use stemma_model::entity::{Entity, Relation};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{LinkOrigin, RelationKind};
use stemma_model::visibility::Visibility;

use super::visibility;
use crate::pipeline::members;
use crate::store::Direction;
use crate::workspace::Workspace;

/// Updates the relations of the regrouped editions, and of the `awaiting` ones whose contents may name those.
pub async fn update(
    workspace: &mut Workspace<'_>,
    regrouped: &Editions,
    former_works: &[Id],
    mut awaiting: Vec<Id>,
) -> Result<()> {
    awaiting.retain(|id| !regrouped.contains_key(id));
    let others = members::load(workspace, &awaiting).await?;
    let mut entries = Vec::new();
    for (&member, edition) in regrouped.iter().chain(&others).filter(|(id, _)| workspace.exists(**id)) {
        for stated in contents::links(&edition.description) {
            if !workspace.decisions(member).has_unlinked(&stated) {
                let from = workspace.entities().end(member);
                let source = edition.source().into();
                let relation =
                    Relation { source, stated, from, to: None, series: None, visibility: Visibility::Public };
                entries.push((RelationKeys::of(&relation), relation));
            }
        }
    }
    let found = find_works(workspace, entries).await?;

    let other_works = others.keys().map(|id| workspace.entities().end(*id).work);
    let works = distinct(found.iter().map(|it| it.from.work).chain(other_works).chain(former_works.iter().copied()));
    let mut reusable = BTreeMap::new();
    let mut analytical = FxHashSet::default();
    let existing = workspace.load_links(Direction::From, &works, Kind::Relation).await?;
    let origins: Vec<Id> = existing.iter().filter_map(|id| workspace.get::<Relation>(*id)?.from.instance).collect();
    workspace.load(&origins).await?;
    for id in existing {
        let Some(relation) = workspace.get::<Relation>(id) else { continue };
        let member = relation.from.instance.unwrap_or(relation.from.work);
        let is_examined = regrouped.contains_key(&member) || others.contains_key(&member) || !workspace.exists(member);
        if relation.stated.origin == LinkOrigin::Contents && is_examined {
            reusable.insert((member, relation.stated.label.clone()), id);
        } else if relation.stated.kind == RelationKind::HasPart {
            analytical.extend(relation.to.map(|to| (relation.from, to.work)));
        }
    }
    for relation in found {
        if relation.to.is_some_and(|to| analytical.contains(&(relation.from, to.work))) {
            continue;
        }
        let member = relation.from.instance.unwrap_or(relation.from.work);
        let reused = reusable.remove(&(member, relation.stated.label.clone()));
        let reused = reused.or_else(|| workspace.former_ids.take_relation(member, &relation.stated));
        let id = workspace.id_or_new(reused, Kind::Relation).await?;
        workspace.put(id, Entity::Relation(Box::new(relation)));
    }
    for id in reusable.into_values() {
        workspace.retire(id, None);
    }
    Ok(())
}

/// Returns the relations that lead to a work, with that end set. An entry that is repeated counts once.
async fn find_works(workspace: &mut Workspace<'_>, entries: Vec<(RelationKeys, Relation)>) -> Result<Vec<Relation>> {
    let keys: Vec<_> = entries.iter().flat_map(|(keys, _)| keys.all()).collect();
    let owners = workspace.owners(&keys, Kind::MEMBERS).await?;
    let members = owners.all();
    workspace.load(&members).await?;
    let targets = members.iter().map(|id| workspace.entities().end(*id).work);
    let works = distinct(targets.chain(entries.iter().map(|(_, relation)| relation.from.work)));
    workspace.load(&works).await?;
    let public_owners = visibility::public_owners(workspace, &owners).await?;

    let entities = workspace.entities();
    let mut found = BTreeMap::new();
    for (keys, relation) in entries {
        let find = |owners: &Owners| contents::find(&relation, &keys, Candidates { owners, entities });
        let member = relation.from.instance.unwrap_or(relation.from.work);
        let (to, visibility) = match find(public_owners.as_ref().unwrap_or(&owners)) {
            Some(to) if !entities.is_suppressed(member) => (Some(to), Visibility::Public),
            _ => (public_owners.as_ref().and_then(|_| find(&owners)), Visibility::Suppressed),
        };
        if to.is_some() {
            found.insert((member, relation.stated.label.clone()), Relation { to, visibility, ..relation });
        }
    }
    Ok(found.into_values().collect())
}
