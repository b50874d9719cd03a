//! How well the grouping of editions agrees with labels made elsewhere.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use sea_orm::ConnectionTrait;

use crate::keys::Key;
use crate::{lookup, store};
use stemma_db::Result;
use stemma_model::entity::{Document, Instance, Work};
use stemma_model::id::{Id, Kind};

/// The hub, or else the work, of each record that the source has.
pub async fn families(sql: &impl ConnectionTrait, source: &str, numbers: &[&str]) -> Result<FxHashMap<String, Id>> {
    let mut families = FxHashMap::default();
    for numbers in numbers.chunks(1_000) {
        let keys: Vec<Key> = numbers.iter().map(|number| Key::control_number(source, number)).collect();
        let owners = lookup::owners(sql, &keys, Kind::Instance.only()).await?;
        let editions = store::load(sql, &owners.all()).await?;
        let works: Vec<Id> = editions.values().filter_map(|it| Instance::of(it)).map(|it| it.work).collect();
        let works = store::load(sql, &works).await?;
        let family = |key: Key| {
            let work = Instance::of(editions.get(owners.of(key).first()?)?)?.work;
            Some(Work::of(works.get(&work)?)?.hub.unwrap_or(work))
        };
        families.extend(numbers.iter().zip(keys).filter_map(|(number, key)| Some(((*number).into(), family(key)?))));
    }
    Ok(families)
}

/// How many pairs of the items are equal.
pub fn equal_pairs<T: Eq + Hash>(items: impl Iterator<Item = T>) -> u64 {
    let mut counts: FxHashMap<T, u64> = FxHashMap::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    counts.values().map(|count| count * (count - 1) / 2).sum()
}
