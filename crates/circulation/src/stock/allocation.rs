//! Allocates copies to holds: a maximum bipartite matching, found by augmenting paths.

use super::{ItemSummary, QueuedHold};

/// Gives copies to as many holds as possible. Earlier holds come first, and each prefers a copy of its pickup branch.
pub(super) fn allocate<'a>(
    holds: &[&'a QueuedHold],
    copies: &[&'a ItemSummary],
) -> Vec<(&'a QueuedHold, &'a ItemSummary)> {
    let mut takers = vec![None; copies.len()];
    let mut served = 0;
    for hold in holds {
        if served == copies.len() {
            break;
        }
        let mut visited = vec![false; copies.len()];
        if assign(hold, copies, &mut takers, &mut visited) {
            served += 1;
        }
    }
    takers.into_iter().zip(copies).filter_map(|(taker, copy)| Some((taker?, *copy))).collect()
}

/// Gives a hold a copy that is free, or one whose taker can move to another copy. Returns whether it found one.
fn assign<'a>(
    hold: &'a QueuedHold,
    copies: &[&ItemSummary],
    takers: &mut [Option<&'a QueuedHold>],
    visited: &mut [bool],
) -> bool {
    let fitting: Vec<usize> = (0..copies.len()).filter(|&index| !visited[index] && hold.fits(copies[index])).collect();
    let free = fitting.iter().copied().filter(|&index| takers[index].is_none());
    if let Some(index) = free.min_by_key(|&index| copies[index].branch != hold.pickup) {
        takers[index] = Some(hold);
        return true;
    }
    for &index in &fitting {
        visited[index] = true;
    }
    for index in fitting {
        if takers[index].is_some_and(|taker| assign(taker, copies, takers, visited)) {
            takers[index] = Some(hold);
            return true;
        }
    }
    false
}
