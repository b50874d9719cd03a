//! Keeps authority records from making a subject broader than itself.

use rustc_hash::FxHashSet;
use stemma_model::entity::Named;
use stemma_model::id::Id;

use crate::loaded::Entities;

/// An edge of the subject tree that an authority record states.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BroaderTerm {
    pub narrower: Id,
    pub broader: Id,
}

/// Returns the terms to remove, so that none of the given ones is part of a cycle among the loaded entities.
pub fn terms_that_close_cycles(entities: &Entities, mut terms: Vec<BroaderTerm>) -> Vec<BroaderTerm> {
    // Sorting by label keeps the order of import from deciding where a cycle is cut.
    terms.sort_by_cached_key(|term| (entities.label(term.narrower), entities.label(term.broader)));
    let mut removed = FxHashSet::default();
    terms.retain(|term| closes_cycle(entities, *term, &removed) && removed.insert(*term));
    terms
}

fn closes_cycle(entities: &Entities, term: BroaderTerm, removed: &FxHashSet<BroaderTerm>) -> bool {
    let mut seen = FxHashSet::default();
    let mut unvisited = vec![term.broader];
    while let Some(narrower) = unvisited.pop() {
        let Some(named) = entities.get::<Named>(narrower) else { continue };
        for &broader in &named.details.broader {
            if removed.contains(&BroaderTerm { narrower, broader }) {
                continue;
            }
            if broader == term.narrower {
                return true;
            }
            if seen.insert(broader) {
                unvisited.push(broader);
            }
        }
    }
    false
}
