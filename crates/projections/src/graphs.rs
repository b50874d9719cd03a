//! Brings one of the two graphs up to a position in the log: entity by entity, or by loading it anew.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};

use serde::{Deserialize, Serialize};

use crate::checkpoint::{Checkpoint, Goal};
use crate::priority::{Priority, join_or_resume_panic};
use crate::{Projections, Result, graph_version, unless_stopping};
use stemma_cataloging::documents::Documents;
use stemma_db::log::{self, LogPosition};
use stemma_graph::{Batch, Extent, Graph, Page, UnparsedPage};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

/// Up to this many changes are never worth a load.
pub const MAX_FEW_CHANGES: i64 = 1_000;
/// More threads than this would only wait for the database.
const MAX_ENCODERS: usize = 6;
const WAITING_PAGES: usize = 4;
/// The share of a load's time that goes to reading entities. The rest goes to writing files.
const READING_SHARE: f64 = 0.4;

/// The pages that have been read for a load, each with its ids.
type Pages = Mutex<mpsc::Receiver<(Vec<Id>, UnparsedPage)>>;

pub struct GraphUpdate<'a> {
    pub projections: &'a Projections,
    pub graph: &'a Graph,
    pub extent: Extent,
    pub priority: Priority,
    /// Whether nothing else reads the graph meanwhile, so that it may be closed and loaded anew.
    pub is_exclusive: bool,
    /// How many triples a load adds between bookmarks.
    pub run_triples: usize,
    /// Is told what share of the work is done, from 0 to 1.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

/// How far an unfinished load has come.
#[derive(Serialize, Deserialize)]
struct Bookmark {
    /// The checkpoint that the load will end with.
    checkpoint: String,
    /// The entities up to this id have been loaded.
    last: Id,
}

impl GraphUpdate<'_> {
    /// `at` is the position of the graph's checkpoint, if it has one.
    pub fn advance(&self, at: Option<LogPosition>, goal: &Goal) -> Result<()> {
        if let Some(at) =
            at.filter(|at| self.extent == Extent::Links && goal.head.position - at.position > MAX_FEW_CHANGES)
            && self.has_same_links(at, goal.head)?
        {
            return self.replace(&[], goal);
        }
        let at = match at {
            Some(at) if !(self.is_exclusive && self.is_load_quicker(at, goal.head)) => at,
            None if goal.head.position <= MAX_FEW_CHANGES && self.graph.is_empty()? => {
                return self.replace(&self.all_ids()?, goal);
            }
            _ => self.load(goal)?,
        };
        if at == goal.head {
            return Ok(());
        }
        let database = &self.projections.database;
        self.replace(&self.projections.wait(log::changed(database.reader(), at, goal.head))?, goal)
    }

    /// Whether the log names only copies and editions, as after an import of copies. A copy has no links, and an
    /// edition's one link cannot change unless its work does too.
    fn has_same_links(&self, at: LogPosition, head: LogPosition) -> Result<bool> {
        let changed = self.projections.wait(log::changed(self.projections.database.reader(), at, head))?;
        Ok(changed.iter().all(|id| matches!(id.kind(), Kind::Item | Kind::Instance)))
    }

    /// Whether loading every entity takes less time than replacing those that have changed. The length of the log
    /// stands for the size of the catalog.
    fn is_load_quicker(&self, at: LogPosition, head: LogPosition) -> bool {
        let cost_of_replacing = match self.extent {
            Extent::Links => 5,
            Extent::Whole => 20,
        };
        let changes = head.position - at.position;
        changes > MAX_FEW_CHANGES && changes * cost_of_replacing > head.position
    }

    fn replace(&self, outdated: &[Id], goal: &Goal) -> Result<()> {
        let base_url = self.graph.base_url();
        let mut update = self.graph.update()?;
        for (number, ids) in outdated.chunks(Page::SIZE).enumerate() {
            (self.progress)((number * Page::SIZE) as f64 / outdated.len() as f64);
            let page = self.read(ids)?;
            self.priority.run(|| -> Result<()> {
                let page = page.parse()?;
                Ok(ids.iter().try_for_each(|id| update.put(*id, page.quads_in(self.extent, base_url, *id)))?)
            })?;
        }
        let checkpoint = self.checkpoint(goal)?;
        Ok(self.priority.run(|| update.commit(&checkpoint))?)
    }

    /// Loads every entity, and returns the position that the graph is then at. That is before the goal if an earlier
    /// load was resumed.
    fn load(&self, goal: &Goal) -> Result<LogPosition> {
        let resumed = self.resumable(goal.head)?;
        let goal = &goal.with_head(resumed.map_or(goal.head, |(position, _)| position));
        let ids = self.all_ids()?;
        let mut done = resumed.map_or(0, |(_, last)| ids.partition_point(|id| *id <= last));
        let start = || if resumed.is_some() { self.graph.resume_load() } else { self.graph.start_load() };
        let mut load = self.priority.run(start)?;
        while done < ids.len() {
            let report = |count: f64| (self.progress)((done as f64 + count) / ids.len() as f64);
            let batches = self.encode_run(&ids[done..], |read| report(read as f64 * READING_SHARE))?;
            let count = (batches.len() * Page::SIZE).min(ids.len() - done);
            let bookmark =
                serde_json::json!(Bookmark { checkpoint: self.checkpoint(goal)?, last: ids[done + count - 1] });
            let is_stopping = &self.projections.is_stopping;
            let on_written = |share: f64| {
                report(count as f64 * (READING_SHARE + share * (1.0 - READING_SHARE)));
                if is_stopping.load(Ordering::Relaxed) { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let added = self.priority.run(|| load.add(batches, &bookmark.to_string(), &on_written));
            unless_stopping(is_stopping)?;
            added?;
            done += count;
        }
        let checkpoint = self.checkpoint(goal)?;
        self.priority.run(|| load.finish(&checkpoint))?;
        Ok(goal.head)
    }

    /// Returns the position that an unfinished load began at and its last id, if it is worth going on with.
    ///
    /// Whatever has changed since that position is replaced after the load, so the load may hold any version of it.
    fn resumable(&self, head: LogPosition) -> Result<Option<(LogPosition, Id)>> {
        let bookmark = self.graph.bookmark()?.and_then(|text| serde_json::from_str(&text).ok());
        let Some(Bookmark { checkpoint, last }) = bookmark else { return Ok(None) };
        let Some(checkpoint) = Checkpoint::read(Some(checkpoint)) else { return Ok(None) };
        let is_usable = checkpoint.version == graph_version(self.graph.base_url())
            && !self.is_load_quicker(checkpoint.position, head)
            && self.projections.wait(checkpoint.is_within(&self.projections.database))?;
        Ok(is_usable.then_some((checkpoint.position, last)))
    }

    /// Reads pages of entities from the start of `ids`, and encodes them on every core, until there are enough triples
    /// for a run. Returns a batch for each page, in no particular order.
    fn encode_run(&self, ids: &[Id], on_read: impl Fn(usize)) -> Result<Vec<Batch>> {
        let encoders = std::thread::available_parallelism().map_or(1, NonZero::get).min(MAX_ENCODERS);
        let triples = &AtomicUsize::new(0);
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::sync_channel(WAITING_PAGES);
            let start =
                |pages: Arc<Pages>| scope.spawn(move || self.priority.run(|| self.encode_pages(&pages, triples)));
            // Only the encoders own the receiver, so that sending ends if they all fail.
            let threads: Vec<_> = std::iter::repeat_n(Arc::new(Mutex::new(receiver)), encoders).map(start).collect();
            for (number, ids) in ids.chunks(Page::SIZE).enumerate() {
                on_read(number * Page::SIZE);
                let is_sent = sender.send((ids.to_vec(), self.read(ids)?)).is_ok();
                if !is_sent || triples.load(Ordering::Relaxed) >= self.run_triples {
                    break;
                }
            }
            drop(sender);
            let batches = threads.into_iter().map(join_or_resume_panic).collect::<Result<Vec<_>>>()?;
            Ok(batches.into_iter().flatten().collect())
        })
    }

    /// Encodes pages until there are no more, and adds their number of triples to a count.
    fn encode_pages(&self, pages: &Pages, triples: &AtomicUsize) -> Result<Vec<Batch>> {
        let next_page = || pages.lock().ok()?.recv().ok();
        let mut batches = Vec::new();
        while let Some((ids, page)) = next_page() {
            let page = page.parse()?;
            let batch =
                Batch::encode(ids.iter().flat_map(|id| page.quads_in(self.extent, self.graph.base_url(), *id)))?;
            triples.fetch_add(batch.triple_count(), Ordering::Relaxed);
            batches.push(batch);
        }
        Ok(batches)
    }

    fn read(&self, ids: &[Id]) -> Result<UnparsedPage> {
        let Projections { database, copies, .. } = self.projections;
        self.projections.wait(UnparsedPage::read(database, &**copies, ids, Viewer::Public))
    }

    /// Returns every id that may have triples in the graph, in order.
    fn all_ids(&self) -> Result<Vec<Id>> {
        let Projections { database, copies, .. } = self.projections;
        let mut ids = self.projections.wait(Documents::all_ids(database, Viewer::Public))?;
        if self.extent == Extent::Whole {
            ids.extend(self.projections.wait(copies.all_ids(database))?);
            ids.sort_unstable();
        }
        Ok(ids)
    }

    fn checkpoint(&self, goal: &Goal) -> Result<String> {
        let version = graph_version(self.graph.base_url());
        self.projections.runtime.block_on(goal.checkpoint(&self.projections.database, version))
    }
}
