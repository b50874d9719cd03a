//! Stores the decisions of a change, derives the entities from them, and records the change in the history.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use serde::Deserialize;
use stemma_matching::edition::Edition;
use stemma_matching::keys::Key;
use stemma_model::distinct;
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind, Kinds};
use stemma_model::refusal::{Code, Refusal};

use super::draft::Edit;
use super::error::{Error, Result};
use crate::changes::{self, Change, Difference, Effects};
use crate::decisions::{self, field};
use crate::dependents::Dependents;
use crate::pipeline::{self, Changed, HeadingResolver, candidates, members};
use crate::store;
use crate::workspace::is_hub_work_or_edition;

/// A change that has been made in a transaction that is still open.
pub struct FinishedEdit {
    /// The entry in the history, or `None` if all was already as the change asked.
    pub change: Option<Id>,
    pub effects: Effects,
    pub differences: Vec<Difference>,
}

impl Edit<'_> {
    /// Makes the change. The caller then commits the transaction, or drops it after a refusal.
    pub async fn finish(mut self, author: &str, dependents: &dyn Dependents) -> Result<FinishedEdit> {
        self.apply().await?;
        let Some(id) = self.id else {
            return Ok(FinishedEdit { change: None, effects: Effects::default(), differences: Vec::new() });
        };
        let steps = std::mem::take(&mut self.applied_steps);
        self.release_pins().await?;

        let subjects = distinct(self.subjects.iter().copied().chain(steps.iter().map(|step| step.entity)));
        self.refuse_cycles(&subjects).await?;
        let differences = self.workspace.differences();
        self.refuse_deleting_what_is_in_use(&differences, dependents).await?;

        let concerned = subjects.iter().copied().chain(differences.iter().map(|difference| difference.id));
        let mut keys = vec![Key::history(None)];
        keys.extend(concerned.map(|entity| Key::history(Some(entity))));
        keys.extend(self.retained_headings.iter().map(Key::mention));
        let pins = self.take_pins(&steps);
        keys.extend(pins.groups.iter().map(|group| Key::pinned_to(*group)));
        self.workspace.set_keys(id, keys);

        let effects = Effects::of(&differences, &subjects);
        let change = Change {
            at: store::time(self.workspace.write.at()),
            author: author.into(),
            summary: self.summary,
            undoes: self.undoes,
            undone_by: None,
            steps,
            pins,
            subjects,
            outcome: effects.clone(),
        };
        changes::append(self.workspace.write, id, &change).await?;
        self.workspace.save(dependents).await?;
        Ok(FinishedEdit { change: Some(id), effects, differences })
    }

    /// Stores the decisions so far and derives the entities, so that further operations of the change see the result.
    pub(super) async fn apply(&mut self) -> Result<()> {
        if self.steps.is_empty() {
            return Ok(());
        }
        let id = self.workspace.id_or_new(self.id, Kind::Change).await?;
        self.id = Some(id);
        let previous = self.save_decisions(id).await?;
        self.derive_entities(previous).await?;
        self.decide_implied_merges().await?;
        self.pending.clear();
        self.applied_steps.append(&mut self.steps);
        Ok(())
    }

    /// Stores the pending decisions. Returns what the affected editions said before.
    async fn save_decisions(&mut self, change: Id) -> Result<Vec<Arc<Edition>>> {
        let ids = self.affected_groups().await?;
        let mut before = members::load(&mut self.workspace, &ids).await?;
        let mut previous: Vec<Arc<Edition>> = before.values().cloned().collect();
        // Hiding an edition takes no heading from it.
        if self.steps.iter().any(|step| step.field != field::SUPPRESSED) {
            self.retained_headings.extend(previous.iter().flat_map(|member| member.description.headings()).cloned());
        }
        self.workspace.set_keys(change, self.retained_headings.iter().map(Key::mention).collect());
        candidates::add_connected(&mut self.workspace, &mut before, Vec::new()).await?;
        // These forms are not retained, because a former established form would compete with the new one.
        let authority_ids = self.decided_ids(Kind::Authority.only());
        previous.extend(members::authority_records(&mut self.workspace, &authority_ids).await?.into_values());

        self.workspace.save_decisions(&self.pending).await?;
        if self.undoes.is_some() || self.only_adds_to_large_work {
            return Ok(previous);
        }

        // An edit may make its work match others. Joining them is a separate decision, so all are pinned as they are.
        let mut after = members::load(&mut self.workspace, &ids).await?;
        candidates::add_connected(&mut self.workspace, &mut after, Vec::new()).await?;
        let affected: FxHashSet<Id> = ids.into_iter().collect();
        if after.keys().any(|id| !before.contains_key(id) && !affected.contains(id)) {
            self.pin_families_of(after.into_keys().collect()).await?;
            self.workspace.save_decisions(&self.pending).await?;
        }
        Ok(previous)
    }

    async fn derive_entities(&mut self, previous: Vec<Arc<Edition>>) -> Result<()> {
        let mut headings = HeadingResolver::default();
        let decided_headings = self.decided_ids(Kind::HEADINGS);
        headings.refresh(&mut self.workspace, decided_headings).await?;
        let form_steps = self.steps.iter().filter(|step| step.field.starts_with(field::FORM));
        let unpinned =
            form_steps.flat_map(|step| &step.before).filter_map(|it| Heading::deserialize(it).ok()).collect();
        headings.remove_if_unused(&mut self.workspace, unpinned).await?;

        let mut ids = self.affected_groups().await?;
        ids.extend(self.decided_ids(Kind::Authority.only()));
        let changed = Changed { ids, links: self.decided_ids(Kind::LINKS), previous, ..Changed::default() };
        pipeline::derive(&mut self.workspace, &mut headings, changed).await?;

        // An edit of a field that the catalog does not read still changes what harvesters get.
        for step in self.steps.iter().filter(|step| step.field == field::MARC) {
            self.workspace.touch(step.entity);
        }
        Ok(())
    }

    async fn refuse_deleting_what_is_in_use(
        &self,
        differences: &[Difference],
        dependents: &dyn Dependents,
    ) -> Result<()> {
        let deletions = differences.iter().filter(|it| it.after.is_none() && it.successor.is_none());
        let deleted: Vec<Id> = deletions.map(|it| it.id).filter(|id| is_hub_work_or_edition(*id)).collect();
        let uses = dependents.uses(self.workspace.write, &deleted).await?;
        if uses.is_empty() { Ok(()) } else { Err(Error::Refused(Refusal::new(Code::InUse, uses.join(" ")))) }
    }

    /// Returns the entities of some kinds that the pending decisions are about, in order.
    fn decided_ids(&self, kinds: Kinds) -> Vec<Id> {
        distinct(self.pending.keys().map(|(id, _)| *id).filter(|id| kinds.contains(&id.kind())))
    }

    /// Returns, with their parts, the hubs, works and editions that the pending decisions are about, or that they move
    /// something into or out of.
    async fn affected_groups(&mut self) -> Result<Vec<Id>> {
        let moves = self.steps.iter().filter(|step| step.field == field::PINNED_TO && !self.only_adds_to_large_work);
        let groups = moves.flat_map(|step| step.before.iter().chain(&step.after)).filter_map(decisions::as_id);
        let ids =
            distinct(self.pending.keys().map(|(id, _)| *id).chain(groups).filter(|id| is_hub_work_or_edition(*id)));
        Ok(members::with_parts(&mut self.workspace, ids).await?)
    }
}
