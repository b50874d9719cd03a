//! Walks of the citations near a work: co-citation, bibliographic coupling and neighborhoods.

use std::time::Instant;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Graph, OutOfTime, Result};
use stemma_model::id::Id;

/// Which way citations are followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Along {
    Cites,
    CitedBy,
    Both,
}

/// Some works, and every citation between two of them.
#[derive(Debug, Default)]
pub struct Neighborhood {
    /// The works, nearest first, each with its number of steps from the start.
    pub works: Vec<(Id, u32)>,
    /// Pairs of a citing and a cited work.
    pub citations: Vec<(Id, Id)>,
    /// Whether the cap left out a work that is within reach.
    pub is_cut: bool,
}

type Walked<T> = Result<Result<T, OutOfTime>>;

impl Graph {
    /// Returns the works that are cited together with this one, each with the number of works that cite both.
    pub fn cited_with(&self, work: Id, deadline: Instant) -> Walked<FxHashMap<Id, u32>> {
        self.two_steps(work, [Along::CitedBy, Along::Cites], deadline)
    }

    /// Returns the works that cite what this one cites, each with the number of sources in common.
    pub fn sharing_sources(&self, work: Id, deadline: Instant) -> Walked<FxHashMap<Id, u32>> {
        self.two_steps(work, [Along::Cites, Along::CitedBy], deadline)
    }

    /// Returns the works within `depth` citations of a work, up to `cap` of them.
    ///
    /// Where a step reaches more works than there is room for, those with the most links to the step before are kept.
    pub fn neighborhood(
        &self,
        work: Id,
        along: Along,
        depth: u32,
        cap: usize,
        deadline: Instant,
    ) -> Walked<Neighborhood> {
        let mut around = Neighborhood { works: vec![(work, 0)], ..Neighborhood::default() };
        let mut inside = FxHashSet::from_iter([work]);
        let mut frontier = vec![work];
        for step in 1..=depth {
            if frontier.is_empty() || around.is_cut {
                break;
            }
            let Ok(links) = self.count_next(&frontier, along, deadline)? else { return Ok(Err(OutOfTime)) };
            let mut reached: Vec<_> = links.into_iter().filter(|(work, _)| !inside.contains(work)).collect();
            reached.sort_unstable_by_key(|&(work, links)| (std::cmp::Reverse(links), work));
            let room = cap.saturating_sub(inside.len());
            around.is_cut = reached.len() > room;
            frontier = reached.into_iter().take(room).map(|(work, _)| work).collect();
            inside.extend(&frontier);
            around.works.extend(frontier.iter().map(|work| (*work, step)));
        }
        for &(citing, _) in &around.works {
            if Instant::now() > deadline {
                return Ok(Err(OutOfTime));
            }
            let cited = self.cites(citing)?.into_iter().filter(|cited| inside.contains(cited));
            around.citations.extend(cited.map(|cited| (citing, cited)));
        }
        Ok(Ok(around))
    }

    fn two_steps(&self, work: Id, [out, back]: [Along; 2], deadline: Instant) -> Walked<FxHashMap<Id, u32>> {
        let mut counts = self.count_next(&self.next_to(work, out)?, back, deadline)?;
        if let Ok(counts) = &mut counts {
            counts.remove(&work);
        }
        Ok(counts)
    }

    /// Returns each work that is one step from some of these, with its number of links to them.
    fn count_next(&self, works: &[Id], along: Along, deadline: Instant) -> Walked<FxHashMap<Id, u32>> {
        let mut counts = FxHashMap::default();
        for work in works {
            if Instant::now() > deadline {
                return Ok(Err(OutOfTime));
            }
            for next in self.next_to(*work, along)? {
                *counts.entry(next).or_default() += 1;
            }
        }
        Ok(Ok(counts))
    }

    fn next_to(&self, work: Id, along: Along) -> Result<Vec<Id>> {
        match along {
            Along::Cites => self.cites(work),
            Along::CitedBy => self.cited_by(work),
            Along::Both => Ok([self.cites(work)?, self.cited_by(work)?].concat()),
        }
    }
}
