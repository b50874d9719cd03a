//! Helps to measure how well the grouping of editions agrees with labels that were made elsewhere.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::entity::{Document, Instance, Work};
use stemma_model::id::{Id, Kind};

use crate::{lookup, store};

const RECORDS_PER_READ: usize = 1_000;

/// Returns the hub, or else the work, of each of a source's records. A number that the source lacks is left out.
pub async fn families(db: &impl ConnectionTrait, source: &str, numbers: &[&str]) -> Result<FxHashMap<String, Id>> {
    let mut families = FxHashMap::default();
    for numbers in numbers.chunks(RECORDS_PER_READ) {
        let keys: Vec<Key> = numbers.iter().map(|number| Key::control_number(source, number)).collect();
        let owners = lookup::owners(db, &keys, Kind::Instance.only()).await?;
        let editions = store::load(db, &owners.all()).await?;
        let work_ids: Vec<Id> = editions.values().filter_map(|it| Instance::of(it)).map(|it| it.work).collect();
        let works = store::load(db, &work_ids).await?;

        let family_of = |key: Key| {
            let edition = Instance::of(editions.get(owners.of(key).first()?)?)?;
            let work = Work::of(works.get(&edition.work)?)?;
            Some(work.hub.unwrap_or(edition.work))
        };
        for (&number, key) in numbers.iter().zip(keys) {
            if let Some(family) = family_of(key) {
                families.insert(number.into(), family);
            }
        }
    }
    Ok(families)
}

/// Counts the pairs of items that are equal.
pub fn equal_pairs<T: Eq + Hash>(items: impl Iterator<Item = T>) -> u64 {
    let mut counts: FxHashMap<T, u64> = FxHashMap::default();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts.values().map(|count| count * (count - 1) / 2).sum()
}
