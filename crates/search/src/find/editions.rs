//! The matches as a list of editions, for exports and protocols that know nothing of hubs.

use super::{Results, Sort};
use crate::Result;
use stemma_model::id::Id;

impl Results {
    pub fn edition_count(&self) -> usize {
        self.passed.hits().flatten().filter(|found| self.snapshot.row(found.doc).edition.is_some()).count()
    }

    /// The first editions in an order of their hits.
    pub fn editions(&self, sort: Sort, most: usize) -> Result<Vec<Id>> {
        let has_edition =
            |hit: &&[super::results::Found]| hit.iter().any(|it| self.snapshot.row(it.doc).edition.is_some());
        let (hits, with_editions) = (self.passed.hits().count(), self.passed.hits().filter(has_edition).count());
        let page = self.page(sort, most.min(with_editions) + hits - with_editions, None)?;
        Ok(page.items.into_iter().flat_map(|hit| hit.editions).take(most).collect())
    }
}
