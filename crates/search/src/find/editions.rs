//! Lists the matches as editions, for exports and protocols that have no notion of hubs.

use super::results::MatchedEdition;
use super::{Results, Sort};
use crate::Result;
use stemma_model::id::Id;

impl Results {
    /// Returns the number of matching editions.
    pub fn edition_count(&self) -> usize {
        self.filtered.hits().flatten().filter(|found| self.snapshot.values(found.doc).edition.is_some()).count()
    }

    /// Returns up to `limit` matching editions, in the order of their hits.
    pub fn editions(&self, sort: Sort, limit: usize) -> Result<Vec<Id>> {
        let has_edition = |hit: &&[MatchedEdition]| hit.iter().any(|it| self.snapshot.values(it.doc).edition.is_some());
        let hits = self.filtered.hits().count();
        let with_editions = self.filtered.hits().filter(has_edition).count();
        // A work with no edition is still a hit, so the page leaves room for all of those.
        let page = self.page(sort, limit.min(with_editions) + hits - with_editions, None)?;
        Ok(page.items.into_iter().flat_map(|hit| hit.editions).take(limit).collect())
    }
}
