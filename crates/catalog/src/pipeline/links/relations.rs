//! Derives the relations that records state.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_db::Result;
use stemma_matching::edition::Editions;
use stemma_matching::links::{Candidates, RelationKeys};
use stemma_matching::loaded::Owners;
use stemma_model::entity::{Entity, Relation};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink};
use stemma_model::text::fold;
use stemma_model::visibility::Visibility;

use super::entered;
use crate::pipeline::headings::HeadingResolver;
use crate::store::Direction;
use crate::workspace::Workspace;

/// A relation keeps its id for as long as the same member states a link of the same kind and label.
///
/// When a record is read again by new rules, it keeps its id under a new label too.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    member: Id,
    kind: RelationKind,
    label: String,
}

impl Identity {
    fn of(member: Id, link: &StatedLink) -> Self {
        Self { member, kind: link.kind, label: fold(&link.label) }
    }
}

/// Replaces the imported relations of `former_works` by those that the editions now state, and returns the latter.
pub async fn replace_stated(
    workspace: &mut Workspace<'_>,
    headings: &HeadingResolver,
    editions: &Editions,
    former_works: &[Id],
    is_reread: bool,
) -> Result<Vec<Id>> {
    // Each list has its oldest id last, so that it is reused first.
    let mut reusable: FxHashMap<Identity, Vec<Id>> = FxHashMap::default();
    for id in workspace.load_links(Direction::From, former_works, Kind::Relation).await?.into_iter().rev() {
        if let Some(relation) = workspace.get::<Relation>(id)
            && !entered::is_entered(workspace, id)
            && relation.stated.origin != LinkOrigin::Contents
        {
            let member = relation.from.instance.unwrap_or(relation.from.work);
            reusable.entry(Identity::of(member, &relation.stated)).or_default().push(id);
        }
    }

    if is_reread {
        relabel(&mut reusable, editions);
    }

    let mut relations = Vec::new();
    for (&member, edition) in editions {
        if !workspace.exists(member) {
            continue;
        }
        let from = workspace.entities().end(member);
        for stated in &edition.description.links {
            let reused = reusable.get_mut(&Identity::of(member, stated)).and_then(Vec::pop);
            let reused = reused.or_else(|| workspace.former_ids.take_relation(member, stated));
            let id = workspace.id_or_new(reused, Kind::Relation).await?;
            let old = workspace.get::<Relation>(id);
            let relation = Relation {
                source: edition.source().into(),
                stated: stated.clone(),
                from,
                to: old.and_then(|old| old.to),
                series: stated.series.as_ref().and_then(|series| headings.id(series)),
                visibility: old.map(|old| old.visibility.clone()).unwrap_or_default(),
            };
            if old.is_none_or(|old| old.stated != *stated) {
                workspace.set_keys(id, RelationKeys::of(&relation).all().collect());
            }
            workspace.put(id, Entity::Relation(Box::new(relation)));
            relations.push(id);
        }
    }
    for id in reusable.into_values().flatten() {
        workspace.retire(id, None);
    }
    Ok(relations)
}

/// Gives the ids of the links that a member no longer states to its new links of the same kind, in order.
fn relabel(reusable: &mut FxHashMap<Identity, Vec<Id>>, editions: &Editions) {
    let stated: Vec<Identity> = editions
        .iter()
        .flat_map(|(&member, edition)| edition.description.links.iter().map(move |link| Identity::of(member, link)))
        .collect();
    let still_stated: FxHashSet<&Identity> = stated.iter().collect();
    let mut spare: FxHashMap<(Id, RelationKind), BTreeSet<Id>> = FxHashMap::default();
    for (old, ids) in reusable.iter_mut().filter(|(old, _)| !still_stated.contains(old)) {
        spare.entry((old.member, old.kind)).or_default().extend(ids.drain(..));
    }
    let new: Vec<Identity> = stated.into_iter().filter(|it| !reusable.contains_key(it)).collect();
    for link in new {
        let id = spare.get_mut(&(link.member, link.kind)).and_then(BTreeSet::pop_first);
        reusable.entry(link).or_default().splice(..0, id);
    }
    // The rest stay among the unused ids, whose relations are retired.
    for ((member, kind), ids) in spare {
        reusable.entry(Identity { member, kind, label: String::new() }).or_default().splice(..0, ids);
    }
}

/// Sets the end that an imported relation leads to. The owners of its keys must be loaded.
///
/// `public_owners` is `None` if nothing is suppressed.
pub fn resolve(
    workspace: &mut Workspace<'_>,
    id: Id,
    keys: &RelationKeys,
    owners: &Owners,
    public_owners: Option<&Owners>,
) {
    let Some(relation) = workspace.get::<Relation>(id) else { return };
    let entities = workspace.entities();
    let find = |owners: &Owners| keys.find_target(relation, Candidates { owners, entities });
    let found = find(owners);
    let (to, visibility) = match public_owners {
        None => (found, Visibility::Public),
        Some(_) if entities.is_suppressed(relation.from.instance.unwrap_or(relation.from.work)) => {
            (found, Visibility::Suppressed)
        }
        Some(public_owners) => match (find(public_owners), found) {
            (None, Some(_)) => {
                let public = Relation { to: None, visibility: Visibility::Public, ..relation.clone() };
                (found, Visibility::Reduced(Box::new(public)))
            }
            (public, _) => (public, Visibility::Public),
        },
    };
    if to != relation.to || visibility != relation.visibility {
        workspace.put(id, Entity::Relation(Box::new(Relation { to, visibility, ..relation.clone() })));
    }
}
