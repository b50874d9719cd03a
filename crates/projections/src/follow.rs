//! Catching up. The log says only which entities changed: each is read in its current state, and replaces the old.
//!
//! An entity may have changed again since the position that is being caught up to. The log then names it again later.

use std::sync::PoisonError;
use std::sync::atomic::Ordering;

use crate::checkpoint::{Checkpoint, Goal};
use crate::graphs::GraphUpdate;
use crate::indexing::Indexing;
use crate::priority::{Priority, join_or_resume_panic};
use crate::{Error, Projections, Result};
use stemma_db::log::{self, LogPosition};
use stemma_graph::{BulkLoad, Extent};

/// More changes than this at once are an import's, and nobody is waiting to read them.
pub const MAX_PROMPT_CHANGES: i64 = 100;

impl Projections {
    /// Brings the links and the index up to the current end of the log, and returns that position.
    pub fn catch_up(&self) -> Result<LogPosition> {
        self.advance(|_| Priority::Normal)
    }

    /// Catches up as [`Self::catch_up`] does, but works off a large backlog at a low priority, so that requests go first.
    pub fn follow(&self) -> Result<LogPosition> {
        self.advance(|changes| if changes > MAX_PROMPT_CHANGES { Priority::Low } else { Priority::Normal })
    }

    fn advance(&self, priority_for: impl FnOnce(i64) -> Priority) -> Result<LogPosition> {
        let mut last_seen = self.catching_up.lock().unwrap_or_else(PoisonError::into_inner);
        let head = self.advance_from(&mut last_seen, priority_for)?;
        self.is_in_use.store(true, Ordering::Relaxed);
        Ok(head)
    }

    fn advance_from(
        &self,
        last_seen: &mut LogPosition,
        priority_for: impl FnOnce(i64) -> Priority,
    ) -> Result<LogPosition> {
        let db = self.database.reader();
        let head = self.wait(log::head(db))?;
        // An update that failed has left no checkpoint, but may have changed the graph.
        if *last_seen != head && !self.wait(log::contains(db, *last_seen))? {
            return Err(Error::Diverged);
        }
        let checkpoints = [self.graph.checkpoint()?, self.index.checkpoint()?].map(Checkpoint::read);
        for checkpoint in checkpoints.iter().flatten() {
            let is_known = checkpoint.is_at(head) || checkpoint.is_at(*last_seen);
            if !is_known && !self.wait(checkpoint.is_within(&self.database))? {
                return Err(Error::Diverged);
            }
        }
        *last_seen = head;
        let [graph_at, index_at] = checkpoints.map(|checkpoint| Some(checkpoint?.position));
        if graph_at == Some(head) && index_at == Some(head) {
            return Ok(head);
        }

        let goal = self.wait(Goal::new(&self.database, head))?;
        let priority = priority_for(head.position - graph_at.unwrap_or_default().position);
        let indexing =
            Indexing { database: &self.database, index: &self.index, is_stopping: &self.is_stopping, priority };
        let update_index = || self.runtime.block_on(indexing.advance(index_at, &goal));
        std::thread::scope(|scope| {
            let index = (index_at != Some(head)).then(|| scope.spawn(update_index));
            let graph = if graph_at == Some(head) { Ok(()) } else { self.update_links(graph_at, &goal, priority) };
            graph.and(index.map_or(Ok(()), join_or_resume_panic)).map(|()| head)
        })
    }

    fn update_links(&self, at: Option<LogPosition>, goal: &Goal, priority: Priority) -> Result<()> {
        let update = GraphUpdate {
            projections: self,
            graph: &self.graph,
            extent: Extent::Links,
            priority,
            is_exclusive: !self.is_in_use.load(Ordering::Relaxed),
            run_triples: BulkLoad::RUN_TRIPLES,
            progress: &|_| {},
        };
        update.advance(at, goal)
    }
}
