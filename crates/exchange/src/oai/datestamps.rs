//! When each edition's record last changed, as the change log tells it.

use std::collections::BTreeMap;

use chrono::Utc;
use rustc_hash::FxHashMap;

use crate::page::searches_for;
use crate::{Catalog, Result};
use stemma_cataloging::store;
use stemma_db::log::{self, Change};
use stemma_graph::Page;
use stemma_model::entity::{Document, Work};
use stemma_model::id::{Id, Kind};
use stemma_search::{Index, Sort};

const ENTRIES_IN_READ: u64 = 50_000;

/// A record shows its work, its headings and its copies, so it changes when any of them does.
#[derive(Default)]
pub struct Datestamps {
    /// Every edition that there ever was, with the time in microseconds.
    pub editions: BTreeMap<Id, i64>,
    /// When the log was last read.
    pub read_at: i64,
    position: i64,
}

impl Datestamps {
    /// It changes nothing until it has read everything, so a request that is dropped does no harm.
    pub async fn catch_up(&mut self, catalog: &Catalog, index: &Index) -> Result<()> {
        let (sql, now) = (catalog.database.reader(), Utc::now().timestamp_micros());
        let (mut position, mut latest) = (self.position, FxHashMap::default());
        loop {
            let entries = log::after(sql, position, ENTRIES_IN_READ).await?;
            position = entries.last().map_or(position, |entry| entry.mark.position);
            let bears_on_record = |it: &&log::Entry| it.id.kind() == Kind::Instance || it.change == Change::Updated;
            // A change is dated when it begins. If a harvester came before it was committed, it must not seem older.
            latest.extend(entries.iter().filter(bears_on_record).map(|it| (it.id, it.mark.at.max(self.read_at))));
            if entries.len() < ENTRIES_IN_READ as usize {
                break;
            }
        }
        let (mut stamps, mut works) = (Vec::new(), Vec::new());
        let mut headings: BTreeMap<(i64, Kind), Vec<Id>> = BTreeMap::new();
        for (&id, &at) in &latest {
            match id.kind() {
                Kind::Instance => stamps.push((id, at)),
                Kind::Work => works.push(id),
                kind if Kind::HEADINGS.contains(&kind) => headings.entry((at, kind)).or_default().push(id),
                _ => {}
            }
        }
        for works in works.chunks(Page::SIZE) {
            for (id, entity) in store::load(sql, works).await? {
                stamps.extend(Work::of(&entity).into_iter().flat_map(|it| &it.editions).map(|it| (it.id, latest[&id])));
            }
        }
        tokio::task::block_in_place(|| {
            let unlimited = stemma_search::Limits { query_chars: usize::MAX, clauses: usize::MAX };
            for ((at, _), ids) in headings {
                for request in searches_for(&ids) {
                    let editions = index.search(request, unlimited)?.editions(Sort::Relevance, usize::MAX)?;
                    stamps.extend(editions.into_iter().map(|id| (id, at)));
                }
            }
            Ok::<_, stemma_search::Error>(())
        })?;
        for (id, at) in stamps {
            self.editions.entry(id).and_modify(|known| *known = at.max(*known)).or_insert(at);
        }
        (self.position, self.read_at) = (position, now);
        Ok(())
    }
}
