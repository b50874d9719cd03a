//! Pinning turns what matching has found into decisions, so that a change moves only what it names, and an undo has
//! something to go back to. A pin changes nothing that can be seen, and is not undone.

use serde::Serialize;
use stemma_model::distinct;
use stemma_model::entity::{Hub, Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

use super::draft::Edit;
use super::error::Result;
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
        let family = self.workspace.id_or_new(pinned_to, Kind::Hub).await?;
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
        if !self.workspace.decisions(id).has(field) {
            self.pending.entry((id, field.into())).or_insert_with(|| Some(serde_json::json!(value)));
        }
    }
}
