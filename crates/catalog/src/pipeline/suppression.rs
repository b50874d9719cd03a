//! Finds the headings that a write may have hidden from the public or shown to it.

use rustc_hash::FxHashSet;
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::entity::Entity;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use super::candidates::Candidates;
use super::headings::{self, HeadingResolver};
use super::members;
use super::scope::Scope;
use crate::changes::Difference;
use crate::visible;
use crate::workspace::Workspace;

/// The headings whose users have changed.
#[derive(Default)]
struct Affected {
    /// Those that have only gained a public user, which matters only if they are not public yet.
    gained: Vec<Id>,
    others: Vec<Id>,
}

/// Brings the visibility of headings in line with that of the works and editions, which must be composed.
pub async fn update_headings(
    workspace: &mut Workspace<'_>,
    resolver: &HeadingResolver,
    scope: &Scope,
    candidates: &Candidates,
) -> Result<()> {
    if !workspace.has_suppressed().await? {
        return Ok(());
    }
    let mut affected = Affected::default();
    let mut works: Vec<Id> = scope.ids.iter().copied().filter(|id| workspace.entities().is_suppressed(*id)).collect();
    for difference in workspace.differences() {
        affected.add_difference(&difference);
        if [&difference.before, &difference.after].into_iter().flatten().any(|it| it.is_suppressed()) {
            works.push(difference.id);
        }
    }
    works.retain(|id| id.kind() == Kind::Work);

    // A work uses headings itself if it was entered or edited by hand.
    for id in distinct(works) {
        let member = candidates.editions.get(&id).map(|it| &**it);
        let keys = members::keys(workspace, id, member, workspace.entities().is_suppressed(id))?;
        if !keys.is_empty() && workspace.exists(id) {
            workspace.set_keys(id, keys);
        }
        let forms = member.into_iter().flat_map(|it| it.description.headings());
        affected.others.extend(forms.filter_map(|form| resolver.id(form)));
    }

    // An edit of its work can keep a record's heading out of every document, so the records are read too.
    let mut public_forms: FxHashSet<&Heading> = scope.authority_headings().collect();
    for member in scope.members.values() {
        let forms = member.description.headings();
        if member.description.suppressed {
            affected.others.extend(forms.filter_map(|form| resolver.id(form)));
        } else {
            public_forms.extend(forms);
        }
    }
    affected.gained.extend(public_forms.iter().filter_map(|form| resolver.id(form)));
    let previous = scope.previous.iter().flat_map(|member| member.description.headings());
    let dropped: Vec<Key> = previous.filter(|form| !public_forms.contains(form)).map(Key::name).collect();
    affected.others.extend(workspace.owners(&distinct(dropped), Kind::HEADINGS).await?.all());

    let mut ids = affected.others;
    ids.extend(visible::restricted(workspace.db(), &distinct(affected.gained)).await?);
    ids.sort_unstable();
    ids.dedup();
    headings::visibility::update(workspace, ids).await
}

impl Affected {
    fn add_difference(&mut self, Difference { id, before, after, .. }: &Difference) {
        if Kind::HEADINGS.contains(&id.kind()) {
            self.others.push(*id);
        }
        let is_restricted = [before, after].into_iter().flatten().any(|it| it.restriction().is_some());
        let [before, after] = [before, after].map(|entity| headings_of(entity.as_deref()));
        if is_restricted {
            self.others.extend(before.union(&after));
        } else {
            self.others.extend(before.difference(&after));
            self.gained.extend(after.difference(&before));
        }
    }
}

fn headings_of(entity: Option<&Entity>) -> FxHashSet<Id> {
    let ids = entity.into_iter().flat_map(Entity::referenced_ids);
    ids.filter(|id| Kind::HEADINGS.contains(&id.kind())).collect()
}
