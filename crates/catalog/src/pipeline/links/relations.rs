//! Derives the relations that records state.

use rustc_hash::FxHashMap;
use stemma_db::Result;
use stemma_matching::edition::Editions;
use stemma_matching::links::{Candidates, RelationKeys};
use stemma_matching::loaded::Owners;
use stemma_model::entity::{Entity, Relation};
use stemma_model::id::{Id, Kind};
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::text::fold;

use super::entered;
use crate::pipeline::headings::HeadingResolver;
use crate::store::Direction;
use crate::workspace::Workspace;

/// A relation keeps its id for as long as the same member states a link of the same kind and label.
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
) -> Result<Vec<Id>> {
    // Each list has its oldest id last, so that it is reused first.
    let mut reusable: FxHashMap<Identity, Vec<Id>> = FxHashMap::default();
    for id in workspace.load_links(Direction::From, former_works, Kind::Relation).await?.into_iter().rev() {
        if let Some(relation) = workspace.get::<Relation>(id)
            && !entered::is_entered(workspace, id)
        {
            let member = relation.from.instance.unwrap_or(relation.from.work);
            reusable.entry(Identity::of(member, &relation.stated)).or_default().push(id);
        }
    }

    let mut relations = Vec::new();
    for (&member, edition) in editions {
        if !workspace.exists(member) {
            continue;
        }
        let from = workspace.entities().end(member);
        for stated in &edition.description.links {
            let reused = reusable.get_mut(&Identity::of(member, stated)).and_then(Vec::pop);
            let id = workspace.id_or_new(reused, Kind::Relation).await?;
            let old = workspace.get::<Relation>(id);
            let relation = Relation {
                source: edition.source().into(),
                stated: stated.clone(),
                from,
                to: old.and_then(|old| old.to),
                series: stated.series.as_ref().and_then(|series| headings.id(series)),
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

/// Sets the end that an imported relation leads to. The owners of its keys must be loaded.
pub fn resolve(workspace: &mut Workspace<'_>, id: Id, keys: &RelationKeys, owners: &Owners) {
    let Some(relation) = workspace.get::<Relation>(id) else { return };
    let to = keys.find_target(relation, Candidates { owners, entities: workspace.entities() });
    if to != relation.to {
        workspace.put(id, Entity::Relation(Box::new(Relation { to, ..relation.clone() })));
    }
}
