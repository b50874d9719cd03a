//! Turns the headings of records into agents, subjects, series and genres.

mod cluster;
mod loops;
mod neighbourhood;

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::decisions::field;
use super::keys::Key;
use super::succession::{self, Claim};
use super::workspace::Workspace;
use neighbourhood::Neighbourhood;
pub use neighbourhood::nearness_keys;
use stemma_db::Result;
use stemma_model::distinct;
use stemma_model::entity::{Details, Entity, Named};
use stemma_model::heading::{Heading, HeadingKind};
use stemma_model::id::{Id, Kind};

/// Keeps a long import's memory flat.
const MAX_REMEMBERED: usize = 300_000;

/// Which entity each heading belongs to. It holds only while nobody else writes to the catalog.
#[derive(Default)]
pub struct Headings {
    known: FxHashMap<Heading, Id>,
    /// The forms of what catalogers have deleted. Records that still give them give nothing.
    deleted: FxHashSet<Heading>,
    /// Editions and works that use a heading which has since gone to another entity.
    outdated: BTreeSet<Id>,
}

impl Headings {
    pub fn id(&self, heading: &Heading) -> Option<Id> {
        self.known.get(heading).copied()
    }

    /// A contributor's id. The role of one that was deleted stays.
    pub fn contributor(&self, heading: &Heading) -> Option<Id> {
        self.id(heading).or(self.deleted.contains(heading).then_some(Id::UNKNOWN_AGENT))
    }

    pub fn trim(&mut self) {
        if self.known.len() > MAX_REMEMBERED {
            self.known.clear();
        }
    }

    pub fn take_outdated(&mut self) -> Vec<Id> {
        std::mem::take(&mut self.outdated).into_iter().collect()
    }

    /// Makes sure that each heading has an entity, and so each heading that it extends.
    pub async fn admit(&mut self, workspace: &mut Workspace<'_>, headings: Vec<&Heading>) -> Result<()> {
        let is_unknown = |heading: &&Heading| !self.known.contains_key(*heading) && !self.deleted.contains(*heading);
        let unknown = distinct(headings.into_iter().filter(is_unknown)).into_iter().cloned().collect();
        self.settle(workspace, Vec::new(), unknown, Vec::new()).await
    }

    /// Drops those of the headings that nothing uses any more.
    pub async fn release(&mut self, workspace: &mut Workspace<'_>, mut headings: Vec<Heading>) -> Result<()> {
        while !headings.is_empty() {
            let unused = workspace.unowned(&headings.iter().map(Key::mention).collect::<Vec<_>>()).await?;
            headings.retain(|heading| unused.contains(&Key::mention(heading)));
            let broader = distinct(headings.iter().flat_map(Heading::above));
            self.settle(workspace, Vec::new(), Vec::new(), headings).await?;
            headings = broader;
        }
        Ok(())
    }

    /// Follows a change in the decisions about some entities.
    pub async fn reconsider(&mut self, workspace: &mut Workspace<'_>, entities: Vec<Id>) -> Result<()> {
        self.settle(workspace, entities, Vec::new(), Vec::new()).await
    }

    async fn settle(
        &mut self,
        workspace: &mut Workspace<'_>,
        entities: Vec<Id>,
        added: Vec<Heading>,
        dropped: Vec<Heading>,
    ) -> Result<()> {
        let mut moved = self.regroup(workspace, entities, added, dropped).await?;
        while !moved.is_empty() {
            let users = workspace.owners(&moved, Kind::STORED).await?.all();
            let (headings, others): (Vec<Id>, Vec<Id>) =
                users.into_iter().partition(|id| Kind::HEADINGS.contains(&id.kind()));
            self.outdated.extend(others);
            moved = self.regroup(workspace, headings, Vec::new(), Vec::new()).await?;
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
        let near = Neighbourhood::load(workspace, entities, added, &dropped).await?;
        dropped.iter().for_each(|form| _ = self.known.remove(form));
        let (live, deleted): (Vec<&Heading>, Vec<&Heading>) = near
            .forms
            .keys()
            .partition(|form| near.pins.get(*form).is_none_or(|id| !workspace.decided(*id).has(field::DELETED)));
        let clusters = succession::respect_pins(cluster::partition(live), |form| near.pins.get(form).copied());
        let claim = |(pinned, forms): &(Option<Id>, Vec<&Heading>)| Claim {
            kind: kind_of(forms[0]),
            former: forms.iter().filter_map(|form| near.forms[*form]).collect(),
            pinned: *pinned,
        };
        let (ids, successors) = succession::settle(workspace, &clusters.iter().map(claim).collect::<Vec<_>>()).await?;

        let mut moved = Vec::new();
        for (&id, (pinned, forms)) in ids.iter().zip(&clusters) {
            // A pinned entity that does not exist is coming back, and its forms gave nothing until now.
            let returns = pinned.is_some() && !workspace.exists(id);
            for &form in forms {
                moved.extend((returns || near.forms[form].is_some_and(|was| was != id)).then(|| Key::mention(form)));
                self.deleted.remove(form);
                self.known.insert(form.clone(), id);
            }
        }
        for form in deleted {
            moved.extend(near.forms[form].map(|_| Key::mention(form)));
            self.known.remove(form);
            self.deleted.insert(form.clone());
        }

        let kept: BTreeSet<Id> = ids.iter().copied().collect();
        for &id in near.entities.difference(&kept) {
            let decided = workspace.decided(id);
            let (is_deleted, successor) = (decided.has(field::DELETED), decided.id(field::MERGED_INTO));
            let forms: Vec<Heading> = if is_deleted { decided.all(field::FORM)? } else { Vec::new() };
            if workspace.exists(id) {
                workspace.retire(id, successor.or(successors.get(&id).copied()).filter(|_| !is_deleted));
                // By these, later imports find that it was deleted.
                workspace.set_keys(id, forms.iter().flat_map(nearness_keys).collect());
            }
        }
        let mut terms = Vec::new();
        for (id, (_, forms)) in ids.into_iter().zip(clusters) {
            terms.extend(
                forms.iter().flat_map(|form| &form.broader_terms).filter_map(|term| Some((id, self.id(term)?))),
            );
            self.put(workspace, id, forms)?;
        }
        loops::open(workspace, terms);
        Ok(moved)
    }

    fn put(&self, workspace: &mut Workspace<'_>, id: Id, mut forms: Vec<&Heading>) -> Result<()> {
        let decided = workspace.decided(id);
        let chosen: Option<Heading> = decided.get(field::PREFERRED)?;
        cluster::sort(&mut forms);
        forms.sort_by_key(|form| Some(*form) != chosen.as_ref());
        let extended: Vec<Heading> = forms.iter().flat_map(|form| form.above()).collect();
        let stated = Details { broader: extended.clone(), ..Details::default() };
        let details: Details<Heading> = decided.overlay(field::DETAILS, stated)?;
        let named = Named {
            preferred: forms[0].clone(),
            other_forms: forms[1..].iter().map(|form| (*form).clone()).collect(),
            details: details.resolve(&|form| self.id(form).filter(|other| *other != id)),
        };
        if workspace.get::<Named>(id) != Some(&named) || !decided.is_empty() {
            let mentions = extended.iter().chain(details.shared()).map(Key::mention);
            workspace.set_keys(id, named.forms().flat_map(nearness_keys).chain(mentions).collect());
            workspace.put(id, Entity::Named(named));
        }
        Ok(())
    }
}

pub fn kind_of(heading: &Heading) -> Kind {
    match heading.kind {
        HeadingKind::Agent(_) => Kind::Agent,
        HeadingKind::Subject(_) => Kind::Subject,
        HeadingKind::Series => Kind::Series,
        HeadingKind::Genre => Kind::Genre,
    }
}
