//! Where every edition's copies stand, cached in memory for search. Each use first reads what has changed.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, EntityTrait, QuerySelect};
use stemma_db::{Load, Result};
use stemma_model::id::Id;
use stemma_model::shelving::{CopyLocation, Shelving};

use crate::stock::Stock;
use crate::tables::{Shelf, load_map, stock_revision};
use crate::{Circulation, events};

const FAMILIES_PER_QUERY: usize = 2_000;

#[derive(Default)]
pub(crate) struct ShelvingCache {
    revision: i64,
    shelving: Arc<Shelving>,
    /// The family that each edition was last read under.
    family_of_edition: FxHashMap<Id, Id>,
    editions_of_family: FxHashMap<Id, Vec<Id>>,
}

/// One shelf, or a branch's unshelved copies, with the number of some copies that belong there.
#[derive(Clone)]
pub struct Location {
    pub branch: Id,
    pub floor: Option<Id>,
    pub room: Option<Id>,
    pub shelf: Option<Id>,
    pub copies: usize,
    pub available: usize,
}

impl Location {
    /// Counts the copies of some editions at each location, the fullest first.
    pub fn of_editions(shelving: &Shelving, editions: &[Id]) -> Vec<Self> {
        let mut by_place = BTreeMap::new();
        for spot in editions.iter().filter_map(|edition| shelving.get(edition)).flat_map(|spots| spots.iter()) {
            let [branch, floor, room, shelf] = spot.places;
            let empty = Self { branch: branch.unwrap_or_default(), floor, room, shelf, copies: 0, available: 0 };
            let location = by_place.entry(spot.places).or_insert(empty);
            location.copies += 1;
            location.available += usize::from(spot.is_available);
        }
        let mut locations: Vec<Self> = by_place.into_values().collect();
        locations.sort_by_key(|location| Reverse(location.copies));
        locations
    }

    /// Returns the id of the innermost place, which identifies the location.
    pub fn id(&self) -> Id {
        self.shelf.or(self.room).or(self.floor).unwrap_or(self.branch)
    }
}

impl Circulation {
    pub async fn shelving(&self) -> Result<Arc<Shelving>> {
        let db = self.database.reader();
        let mut cache = self.shelving_cache.lock().await;
        let latest = stock_revision::Entity::find().select_only().expr(stock_revision::Column::Revision.max());
        let revision = latest.load_value(db).await?.unwrap_or(0);
        if revision != cache.revision {
            let changed: Vec<Id> =
                events::revisions_after(db, cache.revision).await?.iter().map(|it| it.family_id).collect();
            for families in changed.chunks(FAMILIES_PER_QUERY) {
                let stocks = Stock::of_each(db, families, self.clock.now()).await?;
                let copies = stocks.values().flat_map(|stock| &stock.copies);
                let shelves = load_map(db, copies.filter_map(|copy| copy.shelf).collect()).await?;
                for &family in families {
                    cache.remove(family);
                    if let Some(stock) = stocks.get(&family) {
                        cache.insert(family, stock, &shelves);
                    }
                }
            }
            cache.revision = revision;
        }
        Ok(cache.shelving.clone())
    }
}

impl ShelvingCache {
    /// Removes a family's editions, except those that have since been read under another family.
    fn remove(&mut self, family: Id) {
        let shelving = Arc::make_mut(&mut self.shelving);
        for edition in self.editions_of_family.remove(&family).unwrap_or_default() {
            if self.family_of_edition.get(&edition) == Some(&family) {
                self.family_of_edition.remove(&edition);
                shelving.remove(&edition);
            }
        }
    }

    fn insert(&mut self, family: Id, stock: &Stock, shelves: &FxHashMap<Id, Shelf>) {
        let free: Vec<Id> = stock.free().iter().map(|copy| copy.id).collect();
        let mut spots = FxHashMap::<Id, Vec<CopyLocation>>::default();
        // The public and staff share this cache, so a hidden copy is in neither's facets.
        for copy in stock.copies.iter().filter(|copy| copy.status.is_held() && !copy.is_hidden) {
            let Some(edition) = copy.edition_id() else { continue };
            let shelf = copy.shelf.and_then(|id| shelves.get(&id));
            let places =
                [Some(copy.branch), shelf.and_then(|it| it.floor_id), shelf.and_then(|it| it.room_id), copy.shelf];
            spots
                .entry(edition)
                .or_default()
                .push(CopyLocation { places, is_available: free.binary_search(&copy.id).is_ok() });
        }
        self.editions_of_family.insert(family, spots.keys().copied().collect());
        let shelving = Arc::make_mut(&mut self.shelving);
        for (edition, spots) in spots {
            self.family_of_edition.insert(edition, family);
            shelving.insert(edition, spots.into());
        }
    }
}
