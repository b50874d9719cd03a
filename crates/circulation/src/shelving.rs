//! Where every edition's copies stand, cached in memory for search. Each use first reads what has changed.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, EntityTrait, QuerySelect};
use stemma_db::{Load, Result};
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::shelving::{CopyLocation, Shelving};
use stemma_model::visibility::Viewer;

use crate::stock::{ItemSummary, Stock};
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
    /// The families that have had an edition bound in a copy of each family, and are read again when that changes.
    bound_in_family: FxHashMap<Id, BTreeSet<Id>>,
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
            let mut changed: BTreeSet<Id> =
                events::revisions_after(db, cache.revision).await?.iter().map(|it| it.family_id).collect();
            let bound: Vec<Id> =
                changed.iter().filter_map(|it| cache.bound_in_family.get(it)).flatten().copied().collect();
            changed.extend(bound);
            for families in Vec::from_iter(changed).chunks(FAMILIES_PER_QUERY) {
                let now = self.clock.now();
                let mut stocks = Stock::of_each(db, families, now).await?;
                let others = distinct(stocks.values().flat_map(|stock| &stock.bindings).map(|it| it.copy_family));
                stocks.extend(Stock::of_each(db, &others, now).await?);
                let copies = stocks.values().flat_map(|stock| &stock.copies);
                let shelves = load_map(db, copies.filter_map(|copy| copy.shelf).collect()).await?;
                for &family in families {
                    cache.remove(family);
                    cache.insert(family, &stocks, &shelves);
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

    fn insert(&mut self, family: Id, stocks: &FxHashMap<Id, Stock>, shelves: &FxHashMap<Id, Shelf>) {
        let Some(stock) = stocks.get(&family) else { return };
        let mut spots = FxHashMap::<Id, Vec<CopyLocation>>::default();
        let mut add = |edition: Id, copy: &ItemSummary, free: &[&ItemSummary]| {
            let shelf = copy.shelf.and_then(|id| shelves.get(&id));
            let places =
                [Some(copy.branch), shelf.and_then(|it| it.floor_id), shelf.and_then(|it| it.room_id), copy.shelf];
            let is_available = free.binary_search_by_key(&copy.id, |it| it.id).is_ok();
            spots.entry(edition).or_default().push(CopyLocation { places, is_available });
        };
        // The public and staff share this cache, so a hidden copy is in neither's facets.
        let free = stock.free();
        for copy in stock.copies.iter().filter(|copy| copy.status.is_held() && !copy.is_hidden) {
            if let Some(edition) = copy.edition_id() {
                add(edition, copy, &free);
            }
        }
        for binding in &stock.bindings {
            self.bound_in_family.entry(binding.copy_family).or_default().insert(family);
            if let Some(other) = stocks.get(&binding.copy_family)
                && let Some(copy) = other.copy(binding.copy)
                && copy.status.is_held()
                && copy.is_seen_by(Viewer::Public)
                && copy.edition_id() != Some(binding.edition.id)
            {
                add(binding.edition.id, copy, &other.free());
            }
        }
        self.editions_of_family.insert(family, spots.keys().copied().collect());
        let shelving = Arc::make_mut(&mut self.shelving);
        for (edition, spots) in spots {
            self.family_of_edition.insert(edition, family);
            shelving.insert(edition, spots.into());
        }
    }
}
