//! Where every edition's copies stand, kept in memory for search. Each use first reads what has changed since the last.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Circulation;
use crate::events::last_revision;
use crate::stock::Stock;
use crate::tables::Shelf;
use stemma_db::Result;
use stemma_db::query::{Reader, sql};
use stemma_model::id::Id;
use stemma_model::shelving::{Shelving, Spot};

const FAMILIES_AT_ONCE: usize = 2_000;

#[derive(Default)]
pub(crate) struct Shelves {
    revision: i64,
    shelving: Arc<Shelving>,
    /// The family that each edition's spots were last read under, and each family's editions.
    families: FxHashMap<Id, Id>,
    editions: FxHashMap<Id, Vec<Id>>,
}

impl Circulation {
    pub async fn shelving(&self) -> Result<Arc<Shelving>> {
        let (sql, mut shelves): (&dyn Reader, _) = (self.database.reader(), self.shelves.lock().await);
        let revision = last_revision(sql).await?;
        if revision != shelves.revision {
            let changed = sql!("SELECT family_id FROM stock_revision WHERE revision > ?", shelves.revision);
            let changed: Vec<Id> = sql.values(changed).await?;
            for families in changed.chunks(FAMILIES_AT_ONCE) {
                let stocks = Stock::of_each(sql, families, self.clock.now()).await?;
                let used = stemma_model::distinct(stocks.values().flat_map(|it| &it.copies).filter_map(|it| it.shelf));
                let used: Vec<Shelf> = sql.under("id", &used, "TRUE").await?;
                families.iter().for_each(|family| shelves.replace(*family, stocks.get(family), &used));
            }
            shelves.revision = revision;
        }
        Ok(shelves.shelving.clone())
    }
}

impl Shelves {
    /// `shelves` are in the order of their ids.
    fn replace(&mut self, family: Id, stock: Option<&Stock>, shelves: &[Shelf]) {
        let shelving = Arc::make_mut(&mut self.shelving);
        for edition in self.editions.remove(&family).unwrap_or_default() {
            if self.families.get(&edition) == Some(&family) {
                self.families.remove(&edition);
                shelving.remove(&edition);
            }
        }
        let Some(stock) = stock else { return };
        let free: Vec<Id> = stock.free().iter().map(|copy| copy.id).collect();
        let mut spots = FxHashMap::<Id, Vec<Spot>>::default();
        for copy in stock.copies.iter().filter(|copy| copy.status.is_held()) {
            let Some(edition) = copy.edition_id() else { continue };
            let shelf = shelves.binary_search_by_key(&copy.shelf, |it| Some(it.id)).ok().map(|place| &shelves[place]);
            let places =
                [Some(copy.branch), shelf.and_then(|it| it.floor_id), shelf.and_then(|it| it.room_id), copy.shelf];
            spots.entry(edition).or_default().push(Spot { places, is_available: free.binary_search(&copy.id).is_ok() });
        }
        self.editions.insert(family, spots.keys().copied().collect());
        for (edition, spots) in spots {
            self.families.insert(edition, family);
            shelving.insert(edition, spots.into());
        }
    }
}
