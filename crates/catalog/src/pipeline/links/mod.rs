//! Derives relations and references, and finds the works at their ends, now or whenever those arrive.

mod cited_in;
mod contents;
mod ends;
mod entered;
pub mod focus;
mod references;
mod relations;
mod visibility;

use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_matching::links::{ReferenceKeys, RelationKeys};
use stemma_matching::loaded::Owners;
use stemma_model::distinct;
use stemma_model::entity::{Instance, Reference, Relation};
use stemma_model::id::{Id, Kind};

use super::candidates::Candidates;
use super::headings::HeadingResolver;
use super::scope::Scope;
use crate::review;
use crate::workspace::Workspace;

/// Updates the links that the regrouped editions state, and the links that may lead to those editions.
///
/// Returns the subjects that may name the editions, which [`focus::update`] takes once the headings are final.
pub(super) async fn update(
    workspace: &mut Workspace<'_>,
    headings: &HeadingResolver,
    scope: &Scope,
    candidates: &Candidates,
) -> Result<Vec<Id>> {
    let Candidates { editions, former, .. } = candidates;
    let mut links = scope.links.clone();
    links.extend(relations::replace_stated(workspace, headings, editions, &former.works, scope.is_reread).await?);
    links.extend(cited_in::replace_stated(workspace, editions, &former.works).await?);

    let mut keys: Vec<Key> = editions.values().chain(&scope.previous).flat_map(|it| it.linkable_keys()).collect();
    let awaited: Vec<Key> = keys.iter().map(|key| key.awaited()).collect();
    // A link that was entered by hand names its ends by id, and so may an imported bibliography.
    let ids = distinct(editions.keys().chain(&scope.ids).chain(&former.works).copied());
    keys.extend(ids.into_iter().map(Key::entity));
    links.extend(workspace.owners(&keys, Kind::LINKS).await?.all());
    resolve(workspace, &distinct(links)).await?;

    let awaiting = workspace.owners(&awaited, Kind::Work..=Kind::Subject).await?.all();
    let (subjects, collections) = awaiting.into_iter().partition(|id| id.kind() == Kind::Subject);
    contents::update(workspace, editions, &former.works, collections).await?;
    Ok(subjects)
}

/// The keys of an imported link.
enum LinkKeys {
    Relation(RelationKeys),
    Reference(ReferenceKeys),
}

/// Finds the ends of some links again.
pub async fn resolve(workspace: &mut Workspace<'_>, links: &[Id]) -> Result<()> {
    workspace.load(links).await?;
    let mut imported = Vec::new();
    let mut citing_works = cited_in::CitingWorks::default();
    for &id in links {
        if entered::is_entered(workspace, id) {
            entered::derive(workspace, id).await?;
        } else if workspace.get::<Reference>(id).is_some_and(|reference| reference.cited_in.is_some()) {
            cited_in::resolve(workspace, id, &mut citing_works).await?;
        } else if let Some(relation) = workspace.get::<Relation>(id) {
            imported.push((id, LinkKeys::Relation(RelationKeys::of(relation))));
        } else if let Some(reference) = workspace.get::<Reference>(id) {
            imported.push((id, LinkKeys::Reference(ReferenceKeys::of(reference))));
        }
    }

    let owners = load_candidates(workspace, &imported).await?;
    let public_owners = visibility::public_owners(workspace, &owners).await?;
    for (id, keys) in &imported {
        match keys {
            LinkKeys::Relation(keys) => relations::resolve(workspace, *id, keys, &owners, public_owners.as_ref()),
            LinkKeys::Reference(keys) => {
                references::resolve(workspace, *id, keys, &owners, public_owners.as_ref()).await?
            }
        }
    }
    let references: Vec<Id> = links.iter().copied().filter(|id| id.kind() == Kind::Reference).collect();
    review::replace_citations(workspace, &references).await
}

/// Loads the owners of the links' keys with their works, and the ends that the relations run from.
async fn load_candidates(workspace: &mut Workspace<'_>, links: &[(Id, LinkKeys)]) -> Result<Owners> {
    let mut all_keys = Vec::new();
    for (_, keys) in links {
        match keys {
            LinkKeys::Relation(keys) => all_keys.extend(keys.all()),
            LinkKeys::Reference(keys) => all_keys.extend(keys.ends()),
        }
    }
    let owners = workspace.owners(&all_keys, Kind::MEMBERS).await?;
    let members = owners.all();
    workspace.load(&members).await?;

    let targets = members.iter().filter_map(|id| workspace.get::<Instance>(*id)).map(|instance| instance.work);
    let origins = links.iter().filter_map(|(id, _)| workspace.get::<Relation>(*id)).map(|relation| relation.from);
    let ids = distinct(targets.chain(origins.flat_map(|from| from.instance.into_iter().chain([from.work]))));
    workspace.load(&ids).await?;
    Ok(owners)
}
