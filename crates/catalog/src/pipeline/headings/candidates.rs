//! Loads every form of a heading whose clustering a change can affect.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use stemma_db::Result;
use stemma_matching::headings::dependence::{self, Base};
use stemma_matching::headings::{DerivedForms, candidate_keys};
use stemma_matching::keys::Key;
use stemma_model::entity::{Details, Named};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use crate::decisions::field;
use crate::workspace::Workspace;

/// A reason to cluster headings again.
#[derive(Default)]
pub struct HeadingChange {
    /// The entities whose decisions, or whose broader headings, have changed.
    pub entities: Vec<Id>,
    /// The forms that have come into use.
    pub added: Vec<Heading>,
    /// The forms that nothing uses any more.
    pub removed: Vec<Heading>,
    /// The added forms that take the place of a removed one, each with the entity of that.
    pub inherited: Vec<(Heading, Id)>,
}

#[derive(Default)]
pub struct HeadingCandidates {
    pub entities: BTreeSet<Id>,
    /// Each form, with the entity that has had it until now.
    forms: FxHashMap<Heading, Option<Id>>,
    /// The forms that a cataloger has pinned to an entity.
    pins: FxHashMap<Heading, Id>,
    pub derived: DerivedForms,
    /// The forms for which a derived form has yet to be sought.
    unexamined: Vec<Heading>,
    /// The keys that the forms so far lead to, and that have yet to be looked up.
    pending_keys: Vec<Key>,
}

impl HeadingCandidates {
    /// Loads every entity that a chain of shared keys leads to, and the entities that those point to.
    pub async fn load(workspace: &mut Workspace<'_>, change: HeadingChange) -> Result<Self> {
        let HeadingChange { entities: mut ids, added, removed, inherited } = change;
        let mut candidates = Self::default();
        candidates.pending_keys.extend(removed.iter().flat_map(candidate_keys));
        candidates.forms.reserve(2 * added.len());
        for form in added {
            candidates.add_form(form);
        }

        let mut tried = FxHashSet::default();
        while !ids.is_empty() || !candidates.pending_keys.is_empty() {
            let mut keys = std::mem::take(&mut candidates.pending_keys);
            keys.retain(|key| tried.insert(*key));
            ids.extend(workspace.owners(&keys, Kind::HEADINGS).await?.all());
            ids.retain(|id| candidates.entities.insert(*id));
            workspace.load(&ids).await?;
            for id in ids.drain(..) {
                candidates.add_entity(workspace, id)?;
            }
            candidates.pending_keys.retain(|key| !tried.contains(key));
            if candidates.pending_keys.is_empty() {
                candidates.derive_forms(workspace).await?;
            }
        }

        for (form, id) in inherited {
            candidates.forms.entry(form).or_default().get_or_insert(id);
        }
        // A pinned form stays even if nothing uses it.
        for form in removed.iter().filter(|form| !candidates.pins.contains_key(*form)) {
            candidates.forms.remove(form);
        }
        Ok(candidates)
    }

    pub fn forms(&self) -> impl Iterator<Item = &Heading> {
        self.forms.keys()
    }

    pub fn former_id(&self, form: &Heading) -> Option<Id> {
        self.forms.get(form).copied().flatten()
    }

    pub fn pin_of(&self, form: &Heading) -> Option<Id> {
        self.pins.get(form).copied()
    }

    /// Adds a form, with the headings above it.
    fn add_form(&mut self, form: Heading) {
        if self.forms.contains_key(&form) {
            return;
        }
        self.pending_keys.extend(candidate_keys(&form));
        for above in form.above() {
            self.add_form(above);
        }
        self.insert(form, None);
    }

    fn insert(&mut self, form: Heading, entity: Option<Id>) {
        if dependence::may_depend(&form) && !self.forms.contains_key(&form) {
            self.unexamined.push(form.clone());
        }
        self.forms.insert(form, entity);
    }

    /// Finds the forms that are derived from the new ones. The headings that those subdivide must have been loaded.
    async fn derive_forms(&mut self, workspace: &mut Workspace<'_>) -> Result<()> {
        let forms = std::mem::take(&mut self.unexamined);
        let has_decisions = workspace.may_have_decisions();
        let keys: Vec<Vec<Key>> = forms.iter().map(|form| dependence::keys_of_bases(form, has_decisions)).collect();
        let owners = workspace.owners(&keys.concat(), Kind::HEADINGS).await?;
        workspace.load(&owners.all()).await?;

        let workspace = &*workspace;
        for (form, keys) in forms.into_iter().zip(keys) {
            let own = self.former_id(&form).or(self.pin_of(&form));
            let base = |id: Id| {
                let named = workspace.get::<Named>(id).filter(|_| Some(id) != own)?;
                Base::new(id, named, workspace.decisions(id).has(field::PREFERRED))
            };
            let parent = form.without_last_subdivision().and_then(|parent| base(self.former_id(&parent)?));
            let others: Vec<Base<'_>> =
                keys.iter().flat_map(|key| owners.of(*key)).filter_map(|id| base(*id)).collect();
            if let Some(derived) = dependence::derive(&form, parent, &others) {
                self.pending_keys.push(Key::name(&derived));
                self.derived.insert(form, derived);
            }
        }
        Ok(())
    }

    /// Adds the forms that an entity has, and those that are pinned to it.
    fn add_entity(&mut self, workspace: &Workspace<'_>, id: Id) -> Result<()> {
        for form in workspace.get::<Named>(id).into_iter().flat_map(Named::stated_forms) {
            self.pending_keys.extend(candidate_keys(form));
            self.pending_keys.extend(form.above().iter().map(Key::name));
            self.insert(form.clone(), Some(id));
        }

        let decisions = workspace.decisions(id);
        if decisions.is_empty() {
            return Ok(());
        }
        for form in decisions.all::<Heading>(field::FORM)? {
            self.pins.insert(form.clone(), id);
            if decisions.has(field::DELETED) {
                // The form of a deleted entity needs no headings above it.
                self.pending_keys.extend(candidate_keys(&form));
                self.forms.entry(form).or_insert(None);
            } else {
                self.add_form(form);
            }
        }
        let details: Details<Heading> = decisions.overlay(field::DETAILS, Details::default())?;
        self.pending_keys.extend(details.shared().map(Key::name));
        Ok(())
    }
}
