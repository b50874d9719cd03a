//! Measures how well the grouping of editions and of people agrees with labels that were made elsewhere.

use std::hash::Hash;

use rustc_hash::FxHashMap;
use sea_orm::ConnectionTrait;
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_matching::normalize::title_words;
use stemma_model::entity::{Document, Instance, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::text::fold;

use crate::{lookup, records, store};

const RECORDS_PER_READ: usize = 1_000;

/// Where the catalog has put a record, and where plain keys would.
pub struct Placed {
    /// Its hub, or else its work.
    pub family: Id,
    /// The folded name of its first contributor, with its uniform title or else its title proper.
    pub plain_key: String,
    /// The agent of each contributor in order, with the folded heading.
    pub contributors: Vec<(Id, String)>,
}

/// Finds some of a source's records by their numbers. A number that the source lacks is left out.
pub async fn placed(db: &impl ConnectionTrait, source: &str, numbers: &[&str]) -> Result<FxHashMap<String, Placed>> {
    let mut found = FxHashMap::default();
    for numbers in numbers.chunks(RECORDS_PER_READ) {
        let keys: Vec<Key> = numbers.iter().map(|number| Key::control_number(source, number)).collect();
        let owners = lookup::owners(db, &keys, Kind::Instance.only()).await?;
        let editions = store::load(db, &owners.all()).await?;
        let records = records::editions(db, &owners.all()).await?;
        let work_ids: Vec<Id> = editions.values().filter_map(|it| Instance::of(it)).map(|it| it.work).collect();
        let works = store::load(db, &work_ids).await?;

        let place = |key: Key| {
            let id = owners.of(key).first()?;
            let edition = Instance::of(editions.get(id)?)?;
            let work = Work::of(works.get(&edition.work)?)?;
            let stated = &records.get(id)?.description;
            let names: Vec<String> = stated.work.contributions.iter().map(|it| fold(&it.agent.label)).collect();
            let title = stated.work.titles.first().or(stated.edition.titles.first())?;
            Some(Placed {
                family: work.hub.unwrap_or(edition.work),
                plain_key: format!("{}/{}", names.first().map_or("", |it| it), title_words(&title.main)),
                contributors: edition.contributions.iter().map(|it| it.agent).zip(names).collect(),
            })
        };
        for (&number, key) in numbers.iter().zip(keys) {
            found.extend(place(key).map(|placed| (number.to_owned(), placed)));
        }
    }
    Ok(found)
}

/// How well some groups agree with the labels of their members.
pub struct Agreement {
    /// The pairs that are in one group and have one label.
    pub agreed_pairs: u64,
    pub grouped_pairs: u64,
    pub labelled_pairs: u64,
    /// B-cubed precision: the mean share of a member's group that has its label. No large group can decide it alone.
    pub cubed_precision: f64,
    pub cubed_recall: f64,
}

impl Agreement {
    /// Compares the group and the label of each member.
    pub fn of<G: Eq + Hash, L: Eq + Hash>(members: &[(G, L)]) -> Self {
        let groups = counts(members.iter().map(|(group, _)| group));
        let labels = counts(members.iter().map(|(_, label)| label));
        let both = counts(members.iter());
        let mean = |size: &dyn Fn(&(G, L)) -> u64| {
            both.iter().map(|(member, count)| (count * count) as f64 / size(member) as f64).sum::<f64>()
                / members.len() as f64
        };
        Self {
            agreed_pairs: pairs(&both),
            grouped_pairs: pairs(&groups),
            labelled_pairs: pairs(&labels),
            cubed_precision: mean(&|member| groups[&member.0]),
            cubed_recall: mean(&|member| labels[&member.1]),
        }
    }
}

fn counts<T: Eq + Hash>(items: impl Iterator<Item = T>) -> FxHashMap<T, u64> {
    let mut counts = FxHashMap::default();
    for item in items {
        *counts.entry(item).or_default() += 1;
    }
    counts
}

fn pairs<T>(counts: &FxHashMap<T, u64>) -> u64 {
    counts.values().map(|count| count * (count - 1) / 2).sum()
}
