//! Pinning turns what matching has found into decisions, so that a change moves only what it names, and an undo has
//! something to go back to. A pin moves nothing, and is withdrawn when every change that relies on it is undone.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::entity::{Hub, Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use super::draft::Edit;
use super::error::Result;
use crate::changes::{self, Change, Pin, Pins, Step};
use crate::decisions::{self, field};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct PinnedFamily {
    /// The id that its hub has, or would have.
    pub id: Id,
    pub works: Vec<Id>,
}

impl Edit<'_> {
    /// Pins a work's editions to it, and returns them.
    pub(super) async fn pin_work(&mut self, work: Id) -> Result<Vec<Id>> {
        self.workspace.load(&[work]).await?;
        let editions: Vec<Id> = self.document::<Work>(work)?.editions.iter().map(|edition| edition.id).collect();
        self.workspace.load(&editions).await?;
        for &edition in &editions {
            self.pin(edition, field::PINNED_TO, work);
        }
        Ok(editions)
    }

    /// Pins a hub's works to it, and their editions to them. Returns the works.
    pub(super) async fn pin_hub(&mut self, hub: Id) -> Result<Vec<Id>> {
        self.workspace.load(&[hub]).await?;
        let works = self.document::<Hub>(hub)?.works;
        for &work in &works {
            self.pin_work(work).await?;
            self.pin(work, field::PINNED_TO, hub);
        }
        Ok(works)
    }

    /// Pins a work's whole hub. A work that has no hub is pinned to a family of its own.
    pub(super) async fn pin_family(&mut self, work: Id) -> Result<PinnedFamily> {
        self.workspace.load(&[work]).await?;
        if let Some(hub) = self.document::<Work>(work)?.hub {
            return Ok(PinnedFamily { id: hub, works: self.pin_hub(hub).await? });
        }
        self.pin_work(work).await?;
        let pinned_to = self.decision(work, field::PINNED_TO).as_ref().and_then(decisions::as_id);
        let family = match pinned_to {
            Some(family) => family,
            None => self.new_family(work).await?,
        };
        self.pin(work, field::PINNED_TO, family);
        Ok(PinnedFamily { id: family, works: vec![work] })
    }

    /// Pins the family of each edition or work that already exists, and gives each new work a family of its own.
    pub(super) async fn pin_families_of(&mut self, members: Vec<Id>) -> Result<()> {
        let work_of = |id: Id| match id.kind() {
            Kind::Work => Some(id),
            _ => self.workspace.get::<Instance>(id).map(|instance| instance.work),
        };
        for work in distinct(members.into_iter().filter_map(work_of)) {
            self.workspace.load(&[work]).await?;
            if self.workspace.exists(work) {
                self.pin_family(work).await?;
            } else {
                let family = self.workspace.new_id(Kind::Hub).await?;
                self.pin(work, field::PINNED_TO, family);
            }
        }
        Ok(())
    }

    /// Pins the forms of an agent or subject to it, and returns them.
    pub(super) fn pin_forms(&mut self, id: Id) -> Result<Vec<Heading>> {
        let forms: Vec<Heading> = self.document::<Named>(id)?.stated_forms().cloned().collect();
        for form in &forms {
            self.pin(id, &field::form(form), form);
        }
        Ok(forms)
    }

    /// Adds a decision that is no step, unless the field has been decided, earlier or in this change.
    pub(super) fn pin(&mut self, id: Id, field: &str, value: impl Serialize) {
        let value = serde_json::json!(value);
        let group = decisions::as_id(&value).unwrap_or(id);
        self.pins.groups.insert(group);
        if !self.workspace.decisions(id).has(field) && !self.pending.contains_key(&(id, field.into())) {
            self.pending.insert((id, field.into()), Some(value.clone()));
            self.pins.added.push(Pin { entity: id, field: field.into(), value, group });
        }
    }

    /// Returns the id for the family of a work that has no hub.
    ///
    /// It is made from the work's where possible, so that a change which is redone still names the right family.
    async fn new_family(&mut self, work: Id) -> Result<Id> {
        let id = work.with_kind(Kind::Hub);
        self.workspace.load(&[id]).await?;
        let has_members = !self.workspace.owners(&[Key::pinned_to(id)], Kind::MEMBERS).await?.all().is_empty();
        let is_free = !has_members && !self.workspace.exists(id) && self.workspace.decisions(id).is_empty();
        Ok(self.workspace.id_or_new(is_free.then_some(id), Kind::Hub).await?)
    }

    /// Returns the pins to store with the change. An undo has none, since they stay with the change that it is about.
    pub(super) fn take_pins(&mut self, steps: &[Step]) -> Pins {
        if self.undoes.is_some() {
            return Pins::default();
        }
        let mut pins = std::mem::take(&mut self.pins);
        for step in steps {
            let named = step.before.iter().chain(&step.after).filter_map(decisions::as_id);
            pins.groups.extend(named.chain([step.entity]).filter(|id| id.kind() != Kind::Instance));
        }
        pins
    }

    /// Makes again the pins that a change relies on, before it is put back in force.
    pub(super) async fn restore_pins(&mut self, id: Id, change: &Change) -> Result<()> {
        let earlier = self.changes_relying_on(&change.pins.groups).await?.into_iter().rev().filter(|(it, _)| *it <= id);
        let mut pins: Vec<Pin> = earlier.flat_map(|(_, it)| it.pins.added).collect();
        pins.retain(|pin| change.pins.groups.contains(&pin.group));
        self.workspace.load(&Vec::from_iter(pins.iter().map(|pin| pin.entity))).await?;
        for Pin { entity, field, value, .. } in pins {
            self.pin(entity, &field, value);
        }
        Ok(())
    }

    /// Finds the pins that no change relies on once this one is undone.
    pub(super) async fn find_released_pins(&mut self, id: Id, change: &Change) -> Result<()> {
        let mut relied_on = BTreeSet::new();
        let mut kept = BTreeSet::new();
        let mut unused = Vec::new();
        // A change relies only on the pins that there were when it was made, so the latest come first.
        for (other_id, other) in self.changes_relying_on(&change.pins.groups).await?.into_iter().rev() {
            if other_id != id && other.undone_by.is_none() {
                relied_on.extend(other.pins.groups);
                kept.extend(other.pins.added.into_iter().map(|pin| (pin.entity, pin.field)));
            } else {
                let is_unused = |pin: &Pin| change.pins.groups.contains(&pin.group) && !relied_on.contains(&pin.group);
                unused.extend(other.pins.added.into_iter().filter(is_unused));
            }
        }
        unused.retain(|pin| !kept.contains(&(pin.entity, pin.field.clone())));
        self.released_pins = unused;
        Ok(())
    }

    /// Withdraws the released pins, and matches what they held again. Everything has its former id back by now.
    pub(super) async fn release_pins(&mut self) -> Result<()> {
        let pins = std::mem::take(&mut self.released_pins);
        self.workspace.load(&Vec::from_iter(pins.iter().map(|pin| pin.entity))).await?;
        for Pin { entity, field, value, .. } in pins {
            if self.decision(entity, &field) == Some(value) {
                self.withdraw(entity, &field);
            }
        }
        self.apply().await
    }

    async fn changes_relying_on(&mut self, groups: &BTreeSet<Id>) -> Result<BTreeMap<Id, Change>> {
        let keys: Vec<Key> = groups.iter().map(|group| Key::pinned_to(*group)).collect();
        let ids = self.workspace.owners(&keys, Kind::Change.only()).await?.all();
        Ok(changes::load(self.workspace.db(), &ids).await?.into_iter().collect())
    }
}
