//! Turns the headings of records into agents, subjects, series and genres.

mod cluster;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::keys::Key;
use super::succession::{self, Claim};
use super::workspace::Workspace;
use crate::db::Result;
use crate::model::distinct;
use crate::model::entity::{Entity, Named};
use crate::model::heading::{Heading, HeadingKind};
use crate::model::id::{Id, Kind};

/// Keeps a long import's memory flat.
const MOST_REMEMBERED: usize = 300_000;

/// Which entity each heading belongs to. It holds only while nobody else writes to the catalog.
#[derive(Default)]
pub struct Headings {
    known: FxHashMap<Heading, Id>,
    /// Editions that use a heading which has since gone to another entity.
    outdated: BTreeSet<Id>,
}

impl Headings {
    pub fn id(&self, heading: &Heading) -> Option<Id> {
        self.known.get(heading).copied()
    }

    pub fn trim(&mut self) {
        if self.known.len() > MOST_REMEMBERED {
            self.known.clear();
        }
    }

    pub fn take_outdated(&mut self) -> Vec<Id> {
        std::mem::take(&mut self.outdated).into_iter().collect()
    }

    /// Makes sure that each heading has an entity, and so each heading that it extends.
    pub async fn admit(&mut self, workspace: &mut Workspace<'_>, headings: Vec<&Heading>) -> Result<()> {
        let unknown = distinct(headings.into_iter().filter(|heading| !self.known.contains_key(*heading)));
        self.settle(workspace, unknown.into_iter().cloned().collect(), Vec::new()).await
    }

    /// Drops those of the headings that nothing uses any more.
    pub async fn release(&mut self, workspace: &mut Workspace<'_>, mut headings: Vec<Heading>) -> Result<()> {
        while !headings.is_empty() {
            let unused = workspace.unowned(&headings.iter().map(Key::mention).collect::<Vec<_>>()).await?;
            headings.retain(|heading| unused.contains(&Key::mention(heading)));
            let broader = distinct(headings.iter().filter_map(Heading::broader));
            self.settle(workspace, Vec::new(), headings).await?;
            headings = broader;
        }
        Ok(())
    }

    async fn settle(
        &mut self,
        workspace: &mut Workspace<'_>,
        added: Vec<Heading>,
        dropped: Vec<Heading>,
    ) -> Result<()> {
        let mut moved = self.regroup(workspace, Vec::new(), added, dropped).await?;
        while !moved.is_empty() {
            let users = workspace.owners(&moved, Kind::STORED).await?.all();
            let (editions, narrower): (Vec<Id>, Vec<Id>) =
                users.into_iter().partition(|id| id.kind() == Kind::Instance);
            self.outdated.extend(editions);
            moved = self.regroup(workspace, narrower, Vec::new(), Vec::new()).await?;
        }
        Ok(())
    }

    /// Clusters anew all that lies near some entities and forms. Returns the mentions of the forms that changed entity.
    async fn regroup(
        &mut self,
        workspace: &mut Workspace<'_>,
        entities: Vec<Id>,
        added: Vec<Heading>,
        dropped: Vec<Heading>,
    ) -> Result<Vec<Key>> {
        let added: Vec<Heading> =
            added.into_iter().flat_map(|form| std::iter::successors(Some(form), Heading::broader)).collect();
        let entities =
            neighbours(workspace, entities, added.iter().chain(&dropped).flat_map(nearness_keys).collect()).await?;
        let mut former: FxHashMap<Heading, Option<Id>> = added.into_iter().map(|form| (form, None)).collect();
        for &id in &entities {
            former.extend(
                workspace.get::<Named>(id).into_iter().flat_map(Named::forms).map(|form| (form.clone(), Some(id))),
            );
        }
        for form in &dropped {
            former.remove(form);
            self.known.remove(form);
        }

        let clusters = cluster::partition(former.keys().collect());
        let claim = |forms: &Vec<&Heading>| Claim {
            kind: kind_of(forms[0]),
            former: forms.iter().filter_map(|form| former[*form]).collect(),
        };
        let ids = succession::settle(workspace, &clusters.iter().map(claim).collect::<Vec<_>>()).await?;
        let inhabited: FxHashSet<Id> = former.values().flatten().copied().collect();
        entities.iter().filter(|id| !inhabited.contains(id)).for_each(|emptied| workspace.retire(*emptied, None));

        let mut moved = Vec::new();
        for (&id, forms) in ids.iter().zip(&clusters) {
            for &form in forms {
                moved.extend(former[form].filter(|was| *was != id).map(|_| Key::mention(form)));
                self.known.insert(form.clone(), id);
            }
        }
        ids.into_iter().zip(clusters).for_each(|(id, forms)| self.put(workspace, id, &forms));
        Ok(moved)
    }

    fn put(&self, workspace: &mut Workspace<'_>, id: Id, forms: &[&Heading]) {
        let extended: Vec<Heading> = forms.iter().filter_map(|form| form.broader()).collect();
        let named = Named {
            preferred: forms[0].clone(),
            other_forms: forms[1..].iter().map(|form| (*form).clone()).collect(),
            broader: distinct(extended.iter().filter_map(|form| self.id(form)).filter(|broader| *broader != id)),
        };
        if workspace.get::<Named>(id) != Some(&named) {
            workspace
                .set_keys(id, named.forms().flat_map(nearness_keys).chain(extended.iter().map(Key::mention)).collect());
            workspace.put(id, Entity::Named(named));
        }
    }
}

/// Loads every entity that a chain of keys leads to, and the subjects above those.
async fn neighbours(workspace: &mut Workspace<'_>, mut ids: Vec<Id>, mut keys: Vec<Key>) -> Result<BTreeSet<Id>> {
    let (mut found, mut tried) = (BTreeSet::new(), FxHashSet::default());
    while !(ids.is_empty() && keys.is_empty()) {
        keys.retain(|key| tried.insert(*key));
        ids.extend(workspace.owners(&keys, Kind::HEADINGS).await?.all());
        ids.retain(|id| found.insert(*id));
        workspace.load(&ids).await?;
        let forms = ids.drain(..).filter_map(|id| workspace.get::<Named>(id)).flat_map(Named::forms);
        keys = forms.flat_map(|form| nearness_keys(form).chain(form.broader().map(|it| Key::name(&it)))).collect();
    }
    Ok(found)
}

fn nearness_keys(form: &Heading) -> impl Iterator<Item = Key> {
    std::iter::once(Key::name(form)).chain(form.authorities.iter().map(|uri| Key::authority(form, uri)))
}

fn kind_of(heading: &Heading) -> Kind {
    match heading.kind {
        HeadingKind::Agent(_) => Kind::Agent,
        HeadingKind::Subject(_) => Kind::Subject,
        HeadingKind::Series => Kind::Series,
        HeadingKind::Genre => Kind::Genre,
    }
}
