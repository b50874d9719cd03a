//! Holding: turning what the matcher did into decisions, so that a change moves only what it names and an undo has
//! somewhere to go back to. A hold changes nothing that can be seen, and is not undone.

use serde::Serialize;

use super::{Edit, Result};
use crate::decisions::{field, form_field};
use stemma_model::distinct;
use stemma_model::entity::{Hub, Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};

impl Edit<'_> {
    fn hold(&mut self, id: Id, field: &str, value: impl Serialize) {
        if self.decision(id, field).is_none() && !self.pending.contains_key(&(id, field.into())) {
            self.pending.insert((id, field.into()), Some(serde_json::json!(value)));
        }
    }

    /// Keeps a work's editions in it, and returns them.
    pub(super) async fn hold_work(&mut self, work: Id) -> Result<Vec<Id>> {
        self.workspace.load(&[work]).await?;
        let editions: Vec<Id> = self.document::<Work>(work)?.editions.iter().map(|edition| edition.id).collect();
        self.workspace.load(&editions).await?;
        editions.iter().for_each(|edition| self.hold(*edition, field::PLACE, work));
        Ok(editions)
    }

    /// Keeps a work with the others of its hub, or alone. Returns the family's id and its works.
    pub(super) async fn hold_family(&mut self, work: Id) -> Result<(Id, Vec<Id>)> {
        self.workspace.load(&[work]).await?;
        if let Some(hub) = self.document::<Work>(work)?.hub {
            return Ok((hub, self.hold_hub(hub).await?));
        }
        self.hold_work(work).await?;
        let held = self.decision(work, field::PLACE).and_then(|place| Id::try_from(place.as_i64()?).ok());
        let family = match held {
            Some(family) => family,
            None => self.workspace.new_id(Kind::Hub).await?,
        };
        self.hold(work, field::PLACE, family);
        Ok((family, vec![work]))
    }

    pub(super) async fn hold_hub(&mut self, hub: Id) -> Result<Vec<Id>> {
        self.workspace.load(&[hub]).await?;
        let works = self.document::<Hub>(hub)?.works;
        for work in &works {
            self.hold_work(*work).await?;
            self.hold(*work, field::PLACE, hub);
        }
        Ok(works)
    }

    /// Holds the family of each member that already exists, and gives a new work a family of its own.
    pub(super) async fn hold_apart(&mut self, members: Vec<Id>) -> Result<()> {
        let work_of = |id: &Id| {
            self.workspace.get::<Instance>(*id).map(|it| it.work).or((id.kind() == Kind::Work).then_some(*id))
        };
        for work in distinct(members.iter().filter_map(work_of)) {
            self.workspace.load(&[work]).await?;
            if self.workspace.exists(work) {
                self.hold_family(work).await?;
            } else {
                let family = self.workspace.new_id(Kind::Hub).await?;
                self.hold(work, field::PLACE, family);
            }
        }
        Ok(())
    }

    /// Keeps an agent's or subject's forms with it, and returns them.
    pub(super) fn hold_named(&mut self, id: Id) -> Result<Vec<Heading>> {
        let forms: Vec<Heading> = self.document::<Named>(id)?.forms().cloned().collect();
        forms.iter().for_each(|form| self.hold(id, &form_field(form), form));
        Ok(forms)
    }
}
