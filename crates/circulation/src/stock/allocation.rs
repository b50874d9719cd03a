//! Allocates copies to holds: a maximum bipartite matching, found by augmenting paths.
//!
//! Most holds of a long queue ask for the same copies, so the search works on what they ask for, and not on each hold.

use rustc_hash::FxHashMap;

use super::{ItemSummary, QueuedHold};

/// The copies that some holds get. Copies and wishes are numbered by their places in the lists.
pub(super) struct Allocation<'a> {
    copies: Vec<&'a ItemSummary>,
    /// The copies that fit each distinct wish.
    fitting: Vec<Vec<usize>>,
    /// The hold that gets each copy.
    takers: Vec<Option<Taker<'a>>>,
    /// The number of holds that get a copy.
    pub served: usize,
}

#[derive(Clone, Copy)]
struct Taker<'a> {
    hold: &'a QueuedHold,
    wish: usize,
}

/// What searches for a free copy have been through.
#[derive(Clone)]
struct Visited {
    copies: Vec<bool>,
    wishes: Vec<bool>,
}

impl<'a> Allocation<'a> {
    /// Gives copies to as many holds as possible. Earlier holds come first, and each prefers a copy of its pickup branch.
    pub fn new(holds: impl Iterator<Item = &'a QueuedHold>, copies: Vec<&'a ItemSummary>) -> Self {
        let count = copies.len();
        let mut allocation = Self { copies, fitting: Vec::new(), takers: vec![None; count], served: 0 };
        let mut wishes = FxHashMap::default();
        // Where one search has failed, no later one can succeed.
        let mut dead_ends = Visited { copies: vec![false; count], wishes: Vec::new() };
        for hold in holds {
            if allocation.served == count {
                break;
            }
            let wish = *wishes.entry(hold.wish()).or_insert_with(|| {
                let fitting = (0..count).filter(|&copy| hold.fits(allocation.copies[copy])).collect();
                allocation.fitting.push(fitting);
                dead_ends.wishes.push(false);
                allocation.fitting.len() - 1
            });
            if dead_ends.wishes[wish] {
                continue;
            }
            let mut visited = dead_ends.clone();
            if allocation.assign(Taker { hold, wish }, &mut visited) {
                allocation.served += 1;
            } else {
                dead_ends = visited;
            }
        }
        allocation
    }

    /// Returns each hold that gets a copy with that copy, in the order of the copies.
    pub fn pairs(&self) -> Vec<(&'a QueuedHold, &'a ItemSummary)> {
        self.takers.iter().zip(&self.copies).filter_map(|(taker, copy)| Some(((*taker)?.hold, *copy))).collect()
    }

    /// Returns the copies without any one of which as many holds would still be served, in order.
    ///
    /// Those are the copies that no hold gets, and those whose holds could move to such a copy, directly or in a chain.
    pub fn unneeded(&self) -> Vec<&'a ItemSummary> {
        let mut wishes_of_copy = vec![Vec::new(); self.copies.len()];
        let mut taken_for_wish = vec![Vec::new(); self.fitting.len()];
        for (wish, fitting) in self.fitting.iter().enumerate() {
            for &copy in fitting {
                wishes_of_copy[copy].push(wish);
            }
        }
        let mut found = Vec::new();
        for (copy, taker) in self.takers.iter().enumerate() {
            match taker {
                Some(taker) => taken_for_wish[taker.wish].push(copy),
                None => found.push(copy),
            }
        }
        let mut next = 0;
        while let Some(&copy) = found.get(next) {
            for &wish in &wishes_of_copy[copy] {
                found.append(&mut taken_for_wish[wish]);
            }
            next += 1;
        }
        found.sort_unstable();
        found.into_iter().map(|copy| self.copies[copy]).collect()
    }

    /// Gives a hold a copy that is free, or one whose taker can move to another copy. Returns whether it found one.
    fn assign(&mut self, taker: Taker<'a>, visited: &mut Visited) -> bool {
        if std::mem::replace(&mut visited.wishes[taker.wish], true) {
            return false;
        }
        let fitting = self.fitting[taker.wish].iter().copied();
        let mut free = fitting.clone().filter(|&copy| self.takers[copy].is_none());
        let at_pickup = free.clone().find(|&copy| self.copies[copy].branch == taker.hold.pickup);
        if let Some(copy) = at_pickup.or_else(|| free.next()) {
            self.takers[copy] = Some(taker);
            return true;
        }
        let taken: Vec<usize> = fitting.filter(|&copy| !std::mem::replace(&mut visited.copies[copy], true)).collect();
        for copy in taken {
            if self.takers[copy].is_some_and(|other| self.assign(other, visited)) {
                self.takers[copy] = Some(taker);
                return true;
            }
        }
        false
    }
}
