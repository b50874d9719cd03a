//! Keeps the hits and counts of the whole catalog for one commit, which a search with no query and no filter shows.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::results::HitGroups;
use super::{Facet, FacetValue, YearHistogram};
use crate::Result;

type Counts = Vec<(FacetValue, usize)>;

#[derive(Default)]
pub struct WholeCatalog {
    pub(super) hits: OnceLock<Arc<HitGroups>>,
    /// The histogram in its default width.
    pub(super) years: OnceLock<YearHistogram>,
    /// Each facet that has been counted, with the number of values that were asked for.
    facets: Mutex<Vec<(Facet, usize, Counts)>>,
}

impl WholeCatalog {
    /// Returns whether these are the hits of the whole catalog.
    pub(super) fn is(&self, hits: &Arc<HitGroups>) -> bool {
        self.hits.get().is_some_and(|all| Arc::ptr_eq(all, hits))
    }

    /// Returns a facet's first values, and calls `count` unless at least as many have been counted before.
    pub(super) fn facet(&self, facet: Facet, first: usize, count: impl FnOnce() -> Result<Counts>) -> Result<Counts> {
        let facets = || self.facets.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((.., counts)) = facets().iter().find(|(known, asked, _)| *known == facet && *asked >= first) {
            return Ok(counts.iter().take(first).cloned().collect());
        }
        let counts = count()?;
        let mut facets = facets();
        facets.retain(|(known, ..)| *known != facet);
        facets.push((facet, first, counts.clone()));
        Ok(counts)
    }
}
