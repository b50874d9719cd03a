//! Taking a change back. An undo is a change like any other, and so can be undone.

use super::{Edit, Given, Result, refuse};
use crate::changes::{self, Change, Step};
use crate::decisions::field;
use stemma_db::Write;
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

impl Edit<'_> {
    pub async fn undo(&mut self, given: &Given) -> Result<()> {
        let id = Id::parse(&given.text).filter(|id| id.kind() == Kind::Change);
        let found = changes::load(self.workspace.write.sql(), id.as_slice()).await?.into_iter().next();
        let Some((id, change)) = found else {
            return refuse(Code::NotFound, given.field, format!("No change has the id {:.40}.", given.text));
        };
        if let Some(undo) = change.undone_by {
            return refuse(Code::Conflict, given.field, format!("It has already been undone, by the change {undo}."));
        }
        self.workspace.load(&change.subjects).await?;
        if let Some((later, obstacle)) = self.obstacle(id, &change).await? {
            let message =
                format!("A later change stands in the way. Undo the change {later} first: {}.", obstacle.summary);
            return refuse(Code::Conflict, given.field, message);
        }
        self.summary = format!("Undid: {}", change.summary);
        (self.undoes, self.subjects) = (Some(id), change.subjects);
        for step in change.steps.into_iter().rev() {
            self.step(step.entity, &step.field, step.before.into_iter().next());
        }
        Ok(())
    }

    /// The latest change that decided the same things otherwise, removed what this one is about, or built on what
    /// undoing this one would remove.
    async fn obstacle(&self, id: Id, change: &Change) -> Result<Option<(Id, Change)>> {
        let sql = self.workspace.write.sql();
        let histories = changes::histories(sql, &change.subjects.iter().copied().map(Some).collect::<Vec<_>>()).await?;
        let later = distinct(histories.into_values().flatten().filter(|other| *other > id));
        let mut later: Vec<(Id, Change)> = changes::load(sql, &later).await?.into_iter().collect();
        later.sort_by_key(|(id, _)| std::cmp::Reverse(*id));

        let is_last = |step: &&Step| {
            change.steps.iter().rfind(|it| same_decision(it, step)).is_some_and(|last| std::ptr::eq(last, *step))
        };
        let overruled: Vec<&Step> = change
            .steps
            .iter()
            .filter(is_last)
            .filter(|step| self.decision(step.entity, &step.field).as_slice() != step.after)
            .collect();
        let overrules =
            |other: &Change| other.steps.iter().any(|step| overruled.iter().any(|it| same_decision(it, step)));
        let stands_in_the_way = |(_, other): &(Id, Change)| {
            // An undo of a later change only cancels that one.
            let stands = other.undone_by.is_none() && other.undoes.is_none_or(|undone| undone < id);

            let removed = other.steps.iter().any(|step| removes(step) && change.subjects.contains(&step.entity));
            let built_on = change.steps.iter().any(|step| brings_in(step) && other.subjects.contains(&step.entity));
            stands && (overrules(other) || removed || built_on && other.undoes.is_none())
        };
        let overruler = || later.iter().find(|(_, other)| overrules(other));
        Ok(later.iter().find(|other| stands_in_the_way(other)).or_else(overruler).cloned())
    }
}

fn same_decision(one: &Step, other: &Step) -> bool {
    one.entity == other.entity && one.field == other.field
}

fn removes(step: &Step) -> bool {
    match step.field.as_str() {
        field::DELETED | field::MERGED_INTO => !step.after.is_empty(),
        field::MADE => step.after.is_empty(),
        _ => false,
    }
}

/// Undoing the step would take the entity away, or bring back a name that may have been given to another.
fn brings_in(step: &Step) -> bool {
    match step.field.as_str() {
        field::MADE => step.before.is_empty(),
        field::DELETED => true,
        field::MERGED_INTO => step.after.is_empty(),
        field::PLACE => step.before.is_empty() && step.entity.kind() == Kind::Work,
        _ => false,
    }
}

/// Marks a change as undone. If it was itself an undo, what it undid stands again, and so on down the chain.
pub async fn mark_undone(write: &Write, by: Id, mut next: Option<Id>) -> stemma_db::Result<()> {
    let mut is_undone = true;
    while let Some((id, change)) = changes::load(write.sql(), next.as_slice()).await?.into_iter().next() {
        next = change.undoes;
        changes::store(write, id, &Change { undone_by: is_undone.then_some(by), ..change }).await?;
        is_undone = !is_undone;
    }
    Ok(())
}
