//! When each edition's record last changed, as the change log tells it.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use stemma_cataloging::visible;
use stemma_db::Database;
use stemma_db::log::{self, Change};
use stemma_graph::Page;
use stemma_model::entity::{Document, Work};
use stemma_model::id::{Id, Kind};
use stemma_search::{Index, Sort};

use crate::page::searches_for;
use crate::{CatalogReader, Result};

const LOG_BATCH_SIZE: u64 = 50_000;
/// How long a request waits for a write that is under way.
const MAX_WAIT: Duration = Duration::from_secs(1);
const POLL: Duration = Duration::from_millis(5);

/// A record shows its work, its headings and its copies, so it changes when any of them does.
#[derive(Default)]
pub struct Datestamps {
    /// Every edition that has ever existed, with the time of its last change in microseconds.
    pub editions: BTreeMap<Id, i64>,
    /// A time in microseconds. Every change that has not been read yet has this datestamp or a later one.
    pub complete_until: i64,
    /// The last position of the log that has been read.
    position: i64,
}

impl Datestamps {
    /// Reads the log's new entries. It changes nothing until it has read them all, so it can safely be cancelled.
    ///
    /// `settled` must come from an earlier call to [`settled_time`].
    pub async fn catch_up(&mut self, catalog: &CatalogReader, index: &Index, settled: i64) -> Result<()> {
        let db = catalog.database.reader();
        let (position, changes) = self.read_changes(catalog).await?;

        let mut stamps = Vec::new();
        let mut works = Vec::new();
        let mut headings: BTreeMap<(i64, Kind), Vec<Id>> = BTreeMap::new();
        for (&id, &at) in &changes {
            match id.kind() {
                Kind::Instance => stamps.push((id, at)),
                Kind::Work => works.push(id),
                kind if Kind::HEADINGS.contains(&kind) => headings.entry((at, kind)).or_default().push(id),
                _ => {}
            }
        }
        for works in works.chunks(Page::SIZE) {
            for (id, entity) in visible::load(db, works, catalog.viewer).await? {
                let editions = Work::of(&entity).into_iter().flat_map(|work| &work.editions);
                stamps.extend(editions.map(|edition| (edition.id, changes[&id])));
            }
        }
        stamps.extend(tokio::task::block_in_place(|| editions_with_headings(index, headings))?);

        for (id, at) in stamps {
            self.editions.entry(id).and_modify(|known| *known = at.max(*known)).or_insert(at);
        }
        self.position = position;
        self.complete_until = self.complete_until.max(settled);
        Ok(())
    }

    /// Returns the log's last position, and the time of the latest new change to each entity that may affect a record.
    async fn read_changes(&self, catalog: &CatalogReader) -> Result<(i64, FxHashMap<Id, i64>)> {
        let mut position = self.position;
        let mut changes = FxHashMap::default();
        loop {
            let entries = log::after(catalog.database.reader(), position, LOG_BATCH_SIZE).await?;
            for entry in &entries {
                position = entry.mark.position;
                if entry.id.kind() == Kind::Instance || entry.change == Change::Updated {
                    changes.insert(entry.id, entry.mark.at);
                }
            }
            if entries.len() < LOG_BATCH_SIZE as usize {
                return Ok((position, changes));
            }
        }
    }
}

/// Returns a time, in microseconds, before which no write began that has still to be committed.
///
/// A change is dated when its write begins, and a harvester's next `from` is this harvest's `responseDate`. So that date
/// is the present only if no write is under way. Beside a slow write, it is that of the last committed change.
pub async fn settled_time(database: &Database) -> Result<i64> {
    let started = Instant::now();
    let first_head = log::head(database.reader()).await?;
    loop {
        if let Some(now) = database.time_between_writes().await? {
            return Ok(now);
        }
        let head = log::head(database.reader()).await?;
        // An import may leave no gap between its writes.
        if head != first_head || started.elapsed() > MAX_WAIT {
            return Ok(head.at);
        }
        tokio::time::sleep(POLL).await;
    }
}

/// Returns the editions of the works that have some headings, each with the time at which its heading changed.
fn editions_with_headings(index: &Index, headings: BTreeMap<(i64, Kind), Vec<Id>>) -> Result<Vec<(Id, i64)>> {
    let unlimited = stemma_search::Limits { query_chars: usize::MAX, clauses: usize::MAX };
    let mut stamps = Vec::new();
    for ((at, _), ids) in headings {
        for request in searches_for(&ids) {
            let editions = index.search(request, unlimited)?.editions(Sort::Relevance, usize::MAX)?;
            stamps.extend(editions.into_iter().map(|id| (id, at)));
        }
    }
    Ok(stamps)
}
