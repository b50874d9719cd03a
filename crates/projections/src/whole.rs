//! The whole graph, which only SPARQL reads. It follows the log by itself, so that nothing else waits for it.

use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

use crate::checkpoint::{Checkpoint, Goal};
use crate::follow::MAX_PROMPT_CHANGES;
use crate::graphs::{GraphUpdate, MAX_FEW_CHANGES};
use crate::priority::Priority;
use crate::{Error, Existing, Projections, Result, folders, graph_version};
use stemma_db::log::{self, LogPosition};
use stemma_graph::{BulkLoad, Extent, Graph};

/// A large backlog is left until an import has written nothing for this long, since a load would soon be outdated.
const IMPORT_PAUSE: Duration = Duration::from_secs(1);

pub(crate) struct WholeGraph {
    /// The data folder.
    folder: PathBuf,
    existing: Existing,
    /// Held for as long as an update takes.
    state: Mutex<State>,
    status: Mutex<Option<Status>>,
}

#[derive(Default)]
struct State {
    graph: Option<Graph>,
    /// The position that the last update reached, unless a later one has failed or been put off.
    whole_at: Option<LogPosition>,
    /// The end of the log at the last look.
    last_head: Option<LogPosition>,
    /// When the log last grew as only an import makes it.
    importing_at: Option<Instant>,
}

/// How far the whole graph has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Status {
    /// The position in the log that it has reached, which is 0 before its first load ends.
    pub position: i64,
    /// How much of the update that is under way is done.
    pub percent: u8,
}

impl WholeGraph {
    pub fn new(folder: PathBuf, existing: Existing) -> Self {
        Self { folder, existing, state: Mutex::default(), status: Mutex::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn status(&self) -> MutexGuard<'_, Option<Status>> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn report(&self, at: Option<LogPosition>, share: f64) {
        let percent = ((share * 100.0) as u8).min(99);
        *self.status() = Some(Status { position: at.unwrap_or_default().position, percent });
    }
}

impl Projections {
    /// Brings the whole graph up to the current end of the log, and returns that position.
    pub fn complete_whole_graph(&self) -> Result<LogPosition> {
        let head = self.wait(log::head(self.database.reader()))?;
        self.advance_whole_graph(&mut self.whole.state(), head, |_| Some(Priority::Normal))?;
        Ok(head)
    }

    /// Does the same for a server: a large backlog is worked off at a low priority, and only once its import pauses.
    pub fn follow_whole_graph(&self) -> Result<()> {
        let head = self.wait(log::head(self.database.reader()))?;
        let mut state = self.whole.state();
        if state.last_head.replace(head).is_some_and(|last| head.position - last.position > MAX_PROMPT_CHANGES) {
            state.importing_at = Some(Instant::now());
        }
        let is_importing = state.importing_at.is_some_and(|time| time.elapsed() < IMPORT_PAUSE);
        let advanced = self.advance_whole_graph(&mut state, head, |changes| match changes {
            ..=MAX_FEW_CHANGES => Some(Priority::Normal),
            _ if is_importing => None,
            _ => Some(Priority::Low),
        });
        // After a failed write, RocksDB may refuse every other until it is opened again.
        if matches!(advanced, Err(Error::Graph(_))) {
            state.graph = None;
        }
        advanced
    }

    /// Reads the whole graph, or returns `None` if it is being updated or lacks a change up to a position.
    pub fn with_whole_graph<T>(&self, position: LogPosition, read: impl FnOnce(&Graph) -> T) -> Option<T> {
        let state = match self.whole.state.try_lock() {
            Ok(state) => state,
            Err(TryLockError::Poisoned(poisoned)) => poisoned.into_inner(),
            Err(TryLockError::WouldBlock) => return None,
        };
        let is_whole = state.whole_at.is_some_and(|at| at.position >= position.position);
        state.graph.as_ref().filter(|_| is_whole).map(read)
    }

    /// Returns how far the whole graph has come, or `None` until there has been an attempt to open it.
    pub fn whole_graph_status(&self) -> Option<Status> {
        *self.whole.status()
    }

    /// `priority_for` is given the number of changes, and returns `None` to leave them for later.
    fn advance_whole_graph(
        &self,
        state: &mut State,
        head: LogPosition,
        priority_for: impl FnOnce(i64) -> Option<Priority>,
    ) -> Result<()> {
        if state.whole_at == Some(head) {
            return Ok(());
        }
        state.whole_at = None;
        let graph = match &mut state.graph {
            Some(graph) => &*graph,
            closed => {
                let opened = folders::open_whole_graph(&self.whole.folder, self.graph.base_url(), self.whole.existing);
                &*closed.insert(opened.inspect_err(|_| self.whole.report(None, 0.0))?)
            }
        };
        let at = self.position_of(graph)?;
        self.whole.report(at, 0.0);
        if at != Some(head) {
            let changes = head.position - at.unwrap_or_default().position;
            let Some(priority) = priority_for(changes) else { return Ok(()) };
            let is_large = changes > MAX_FEW_CHANGES;
            if is_large {
                tracing::info!("loading {changes} changes into the graph that SPARQL reads");
            }
            let update = GraphUpdate {
                projections: self,
                graph,
                extent: Extent::Whole,
                priority,
                is_exclusive: true,
                run_triples: BulkLoad::RUN_TRIPLES,
                progress: &|share| self.whole.report(at, share),
            };
            update.advance(at, &self.wait(Goal::new(&self.database, head))?)?;
            if is_large {
                // A flush may wait for files to be merged. The first query's snapshot would otherwise do the waiting.
                graph.flush()?;
                tracing::info!("the graph that SPARQL reads is whole");
            }
        }
        state.whole_at = Some(head);
        self.whole.report(Some(head), 0.0);
        Ok(())
    }

    /// Returns the position of a graph's checkpoint, unless it was built by other code or from another database.
    fn position_of(&self, graph: &Graph) -> Result<Option<LogPosition>> {
        let Some(checkpoint) = Checkpoint::read(graph.checkpoint()?) else { return Ok(None) };
        let is_current =
            checkpoint.version == graph_version(graph.base_url()) && self.wait(checkpoint.is_within(&self.database))?;
        Ok(is_current.then_some(checkpoint.position))
    }
}
