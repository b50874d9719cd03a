//! Undoes a change. An undo is a change like any other, and so can be undone too.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::draft::{Edit, GivenId};
use super::error::{Result, refuse};
use crate::changes::{self, Change, Fate, Step};
use crate::decisions::field;
use crate::store;

impl Edit<'_> {
    pub async fn undo(&mut self, given: &GivenId) -> Result<()> {
        let id = Id::parse(&given.text).filter(|id| id.kind() == Kind::Change);
        let Some((id, change)) = changes::load_one(self.workspace.db(), id).await? else {
            return refuse(Code::NotFound, given.field, format!("No change has the id {:.40}.", given.text));
        };
        if let Some(undo) = change.undone_by {
            return refuse(Code::Conflict, given.field, format!("It has already been undone, by the change {undo}."));
        }
        self.workspace.load(&change.subjects).await?;
        let later = self.later_changes(id, &change).await?;
        if let Some((blocker, Change { summary, .. })) = self.blocking_change(id, &change, &later) {
            let message = format!("A later change stands in the way. Undo the change {blocker} first: {summary}.");
            return refuse(Code::Conflict, given.field, message);
        }

        self.summary = format!("Undid: {}", change.summary);
        self.undoes = Some(id);
        self.prepare_pins(id, &change).await?;
        self.offer_former_ids(&change).await?;
        self.subjects = change.subjects;
        for step in change.steps.into_iter().rev() {
            self.set_or_withdraw(step.entity, &step.field, step.before.into_iter().next());
        }
        Ok(())
    }

    /// Lets the links and headings that a change removed come back under their ids.
    async fn offer_former_ids(&mut self, change: &Change) -> Result<()> {
        // An entity that has a step, or a heading that has a decision, gets its id from those.
        let decided: FxHashSet<Id> = change.steps.iter().map(|step| step.entity).collect();
        let deleted = change.outcome.listed.iter().filter(|effect| effect.fate == Fate::Deleted);
        let ids = distinct(deleted.map(|effect| effect.entity).filter(|id| !decided.contains(id)));
        self.workspace.load(&ids).await?;
        let mut retirements = store::retirements(self.workspace.db(), &ids).await?;
        for id in ids {
            let is_free = Kind::LINKS.contains(&id.kind()) || self.workspace.decisions(id).is_empty();
            let retirement = retirements.remove(&id).filter(|it| is_free && it.successor.is_none());
            if let Some(last) = retirement.and_then(|it| it.last) {
                self.workspace.former_ids.add(id, &last);
            }
        }
        Ok(())
    }

    /// Sees to the pins of the first change in a chain of undos, which this undo takes out of force or puts back.
    async fn prepare_pins(&mut self, id: Id, change: &Change) -> Result<()> {
        let mut first = (id, change.clone());
        let mut is_redone = false;
        while let Some(earlier) = changes::load_one(self.workspace.db(), first.1.undoes).await? {
            first = earlier;
            is_redone = !is_redone;
        }
        if is_redone {
            self.restore_pins(first.0, &first.1).await
        } else {
            self.find_released_pins(first.0, &first.1).await
        }
    }

    /// Returns the later changes that concern any subject of a change, the latest first.
    async fn later_changes(&self, id: Id, change: &Change) -> Result<Vec<(Id, Change)>> {
        let db = self.workspace.db();
        let subjects: Vec<Option<Id>> = change.subjects.iter().copied().map(Some).collect();
        let histories = changes::histories(db, &subjects).await?;
        let ids = distinct(histories.into_values().flatten().filter(|other| *other > id));
        let mut later: Vec<(Id, Change)> = changes::load(db, &ids).await?.into_iter().collect();
        later.sort_by_key(|(id, _)| Reverse(*id));
        Ok(later)
    }

    /// Returns the latest change that decided the same things differently, removed what this one is about, or depends
    /// on what undoing this one would remove.
    fn blocking_change<'a>(&self, id: Id, change: &Change, later: &'a [(Id, Change)]) -> Option<&'a (Id, Change)> {
        let overridden: FxHashSet<(Id, &str)> =
            self.overridden_steps(change).into_iter().map(|step| (step.entity, step.field.as_str())).collect();
        let overrides =
            |other: &Change| other.steps.iter().any(|step| overridden.contains(&(step.entity, step.field.as_str())));
        let blocks = |other: &Change| {
            // The undo of a later change only cancels that change.
            let is_in_force = other.undone_by.is_none() && other.undoes.is_none_or(|undone| undone < id);
            let removes_subject =
                other.steps.iter().any(|step| removes_entity(step) && change.subjects.contains(&step.entity));
            let depends_on_it = other.undoes.is_none()
                && change.steps.iter().any(|step| is_prerequisite(step) && other.subjects.contains(&step.entity));
            is_in_force && (overrides(other) || removes_subject || depends_on_it)
        };
        let blocker = later.iter().find(|(_, other)| blocks(other));
        blocker.or_else(|| later.iter().find(|(_, other)| overrides(other)))
    }

    /// Returns the steps of a change whose decisions no longer have the values that it left them with.
    fn overridden_steps<'a>(&self, change: &'a Change) -> Vec<&'a Step> {
        let mut decided = FxHashSet::default();
        let finals = change.steps.iter().rev().filter(|step| decided.insert((step.entity, step.field.as_str())));
        finals.filter(|step| self.decision(step.entity, &step.field).as_slice() != step.after).collect()
    }
}

fn removes_entity(step: &Step) -> bool {
    match step.field.as_str() {
        field::DELETED | field::MERGED_INTO => !step.after.is_empty(),
        field::ENTERED => step.after.is_empty(),
        _ => false,
    }
}

/// Whether later changes to the step's entity rely on the step. Undoing it would remove the entity, or bring back a
/// name that may since have been given to another.
fn is_prerequisite(step: &Step) -> bool {
    match step.field.as_str() {
        field::ENTERED => step.before.is_empty(),
        field::DELETED => true,
        field::MERGED_INTO => step.after.is_empty(),
        field::PINNED_TO => step.before.is_empty() && step.entity.kind() == Kind::Work,
        _ => false,
    }
}
