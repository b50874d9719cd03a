//! The copies and open holds of one family of works, and which hold is owed which copy. Nothing here writes.

mod allocation;
mod load;
mod summaries;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;
use stemma_model::id::Id;

use crate::tables::HoldStatus;
use allocation::Allocation;
pub use load::StockCache;
pub use summaries::{Binding, ItemStatus, ItemSummary, QueuedHold};

#[derive(Clone, Debug, Default)]
pub struct Stock {
    /// The copies, in id order.
    pub copies: Vec<ItemSummary>,
    /// The open holds, in the order in which they were placed.
    pub holds: Vec<QueuedHold>,
    /// The family's editions that are bound in copies of other editions, in the order of the copies' ids.
    pub bindings: Vec<Binding>,
}

impl Stock {
    pub fn copy(&self, id: Id) -> Option<&ItemSummary> {
        self.copies.binary_search_by_key(&id, |copy| copy.id).ok().map(|index| &self.copies[index])
    }

    /// Returns the first active hold that a copy fits.
    pub fn first_in_line(&self, copy: &ItemSummary) -> Option<&QueuedHold> {
        self.active_holds().find(|hold| hold.fits(copy))
    }

    /// Returns a hold's position, from 1, among the waiting holds for the same copies. Paused holds keep their places.
    pub fn position(&self, hold: Id) -> Option<usize> {
        let waiting: Vec<&QueuedHold> = self.waiting_holds().collect();
        let index = waiting.iter().position(|it| it.id == hold)?;
        let own = waiting[index];
        let wanted: Vec<&ItemSummary> = self.copies.iter().filter(|copy| own.fits(copy)).collect();
        let mut competes = by_wish(|other| {
            if wanted.is_empty() {
                other.target == own.target && other.volume == own.volume
            } else {
                wanted.iter().any(|copy| other.fits(copy))
            }
        });
        Some(1 + waiting[..index].iter().filter(|&&other| competes(other)).count())
    }

    /// Whether lending a copy to a patron would leave someone who is ahead of them in the queue without one.
    pub fn is_owed_to_others(&self, copy: &ItemSummary, patron: Option<Id>) -> bool {
        let is_own = |hold: &QueuedHold| Some(hold.patron) == patron;
        let earlier = self.holds.iter().take_while(|hold| !(is_own(hold) && hold.fits(copy)));
        let ahead: Vec<&QueuedHold> = earlier.filter(|hold| hold.is_active && !is_own(hold)).collect();
        if !ahead.iter().any(|hold| hold.fits(copy)) {
            return false;
        }
        let mut pool: Vec<&ItemSummary> = self.spare_copies().filter(|other| other.id != copy.id).collect();
        let served_without = Allocation::new(ahead.iter().copied(), pool.clone()).served;
        pool.push(copy);
        Allocation::new(ahead.into_iter(), pool).served > served_without
    }

    /// Counts how many of the chosen copies could be lent now, one after another, to patrons who have no hold.
    pub fn count_lendable(&self, is_chosen: impl Fn(&ItemSummary) -> bool) -> usize {
        let is_offered = |copy: &ItemSummary| copy.status == ItemStatus::Available && is_chosen(copy);
        let others: Vec<&ItemSummary> = self.spare_copies().filter(|copy| !is_offered(copy)).collect();
        let offered = self.spare_copies().count() - others.len();
        if offered == 0 || self.holds.is_empty() {
            return offered;
        }
        let needed_for_holds = self.allocate().served - Allocation::new(self.active_holds(), others).served;
        offered - needed_for_holds
    }

    /// Counts the holds that a copy is set aside for, that name it, or that no other copy could fill.
    pub fn count_holds_depending_on(&self, copy: Id) -> usize {
        let depends = |hold: &QueuedHold| {
            let fitting = self.copies.iter().filter(|it| hold.fits(it)).map(|it| it.id);
            hold.item == Some(copy) || hold.target == copy || fitting.eq([copy])
        };
        self.holds.iter().filter(|hold| depends(hold)).count()
    }

    /// Pairs each hold that can be filled now with the copy to fetch for it.
    pub fn to_fetch(&self) -> Vec<(&QueuedHold, &ItemSummary)> {
        self.allocate().pairs()
    }

    /// Returns the copies that anyone could borrow now, in id order.
    pub fn free(&self) -> Vec<&ItemSummary> {
        self.allocate().unneeded().into_iter().filter(|copy| copy.status == ItemStatus::Available).collect()
    }

    fn allocate(&self) -> Allocation<'_> {
        Allocation::new(self.active_holds(), self.spare_copies().collect())
    }

    /// Returns the holds that have no copy yet, including those that are paused.
    pub(crate) fn waiting_holds(&self) -> impl Iterator<Item = &QueuedHold> {
        self.holds.iter().filter(|hold| hold.status == HoldStatus::Waiting)
    }

    fn active_holds(&self) -> impl Iterator<Item = &QueuedHold> {
        self.holds.iter().filter(|hold| hold.is_active)
    }

    fn spare_copies(&self) -> impl Iterator<Item = &ItemSummary> {
        self.copies.iter().filter(|copy| copy.is_spare())
    }
}

/// Wraps a question that depends only on what a hold asks for, so that it is answered once for all like holds.
pub(crate) fn by_wish<'a>(mut ask: impl FnMut(&QueuedHold) -> bool) -> impl FnMut(&'a QueuedHold) -> bool {
    let mut answers = FxHashMap::default();
    move |hold| *answers.entry(hold.wish()).or_insert_with(|| ask(hold))
}
