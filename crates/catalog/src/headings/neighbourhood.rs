//! All the forms that could cluster with some others.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::decisions::field;
use crate::keys::Key;
use crate::workspace::Workspace;
use stemma_db::Result;
use stemma_model::entity::{Details, Named};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

#[derive(Default)]
pub struct Neighbourhood {
    pub entities: BTreeSet<Id>,
    /// Each form, with the entity that has it now.
    pub forms: FxHashMap<Heading, Option<Id>>,
    /// The forms that a cataloger has given to an entity.
    pub pins: FxHashMap<Heading, Id>,
}

pub fn nearness_keys(form: &Heading) -> impl Iterator<Item = Key> {
    std::iter::once(Key::name(form)).chain(form.authorities.iter().map(|uri| Key::authority(form, uri)))
}

impl Neighbourhood {
    /// Loads every entity that a chain of keys leads to, and those that they point to.
    pub async fn load(
        workspace: &mut Workspace<'_>,
        mut ids: Vec<Id>,
        added: Vec<Heading>,
        dropped: &[Heading],
    ) -> Result<Self> {
        let mut near = Self::default();
        let mut keys: Vec<Key> = dropped.iter().flat_map(nearness_keys).collect();
        added.into_iter().for_each(|form| near.add(form, &mut keys));
        let mut tried = FxHashSet::default();
        while !(ids.is_empty() && keys.is_empty()) {
            keys.retain(|key| tried.insert(*key));
            ids.extend(workspace.owners(&std::mem::take(&mut keys), Kind::HEADINGS).await?.all());
            ids.retain(|id| near.entities.insert(*id));
            workspace.load(&ids).await?;
            for id in ids.drain(..) {
                near.take_in(workspace, id, &mut keys)?;
            }
        }
        dropped.iter().filter(|form| !near.pins.contains_key(*form)).for_each(|form| _ = near.forms.remove(form));
        Ok(near)
    }

    /// Adds a form, with the headings above it.
    fn add(&mut self, form: Heading, keys: &mut Vec<Key>) {
        if !self.forms.contains_key(&form) {
            keys.extend(nearness_keys(&form));
            form.above().into_iter().for_each(|above| self.add(above, keys));
            self.forms.insert(form, None);
        }
    }

    fn take_in(&mut self, workspace: &Workspace<'_>, id: Id, keys: &mut Vec<Key>) -> Result<()> {
        for form in workspace.get::<Named>(id).into_iter().flat_map(Named::forms) {
            keys.extend(nearness_keys(form).chain(form.above().iter().map(Key::name)));
            self.forms.insert(form.clone(), Some(id));
        }
        let decided = workspace.decided(id);
        if decided.is_empty() {
            return Ok(());
        }
        for form in decided.all::<Heading>(field::FORM)? {
            self.pins.insert(form.clone(), id);
            if decided.has(field::DELETED) {
                keys.extend(nearness_keys(&form));
                self.forms.entry(form).or_insert(None);
            } else {
                self.add(form, keys);
            }
        }
        let details: Details<Heading> = decided.overlay(field::DETAILS, Details::default())?;
        keys.extend(details.shared().map(Key::name));
        Ok(())
    }
}
