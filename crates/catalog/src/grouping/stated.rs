//! The works and hubs that linked data states, which matching may add to and never takes apart.

use rustc_hash::FxHashMap;

use crate::editions::add;
use crate::keys::Key;
use crate::union_find::UnionFind;
use stemma_model::description::Placement;

#[derive(Clone, Copy, Debug)]
pub struct Stated {
    work: Key,
    hub: Option<Key>,
    /// The other catalog, if it has done its own grouping.
    catalog: Option<Key>,
}

impl Stated {
    pub fn of(source: &str, placement: &Placement) -> Self {
        let key = |iri: &String| Key::iri(source, iri);
        Self {
            work: key(&placement.work),
            hub: placement.hub.as_ref().map(key),
            catalog: placement.settled_by.as_ref().map(key),
        }
    }

    pub fn keys(&self) -> impl Iterator<Item = Key> + use<> {
        std::iter::once(self.work).chain(self.hub)
    }

    pub fn settled_family(&self) -> Option<(Key, Key)> {
        Some((self.catalog?, self.hub.unwrap_or(self.work)))
    }
}

/// One catalog has them in two groups.
pub fn are_held_apart(one: &[(Key, Key)], other: &[(Key, Key)]) -> bool {
    one.iter().any(|(catalog, group)| other.iter().any(|it| it.0 == *catalog && it.1 != *group))
}

/// The works that the rules found, joined and split as their members state.
pub fn respect(works: Vec<Vec<usize>>, stated: impl Fn(usize) -> Option<Stated>) -> Vec<Vec<usize>> {
    if works.iter().flatten().all(|member| stated(*member).is_none()) {
        return works;
    }
    let members = works.concat();
    let mut sets = UnionFind::new(members.len());
    let mut first_of: FxHashMap<Key, usize> = FxHashMap::default();
    let mut settled: Vec<Vec<(Key, Key)>> = vec![Vec::new(); members.len()];
    for (place, it) in members.iter().enumerate().filter_map(|(place, member)| Some((place, stated(*member)?))) {
        let root = sets.join(place, *first_of.entry(it.work).or_insert(place));
        add(&mut settled[root], it.catalog.map(|catalog| (catalog, it.work)).as_slice());
    }
    let mut first = 0;
    for work in &works {
        for place in first + 1..first + work.len() {
            let (one, other) = (sets.root(first), sets.root(place));
            if one != other && !are_held_apart(&settled[one], &settled[other]) {
                let root = sets.join(one, other);
                let joined = std::mem::take(&mut settled[one + other - root]);
                add(&mut settled[root], &joined);
            }
        }
        first += work.len();
    }
    sets.sets().into_iter().map(|set| set.into_iter().map(|place| members[place]).collect()).collect()
}
