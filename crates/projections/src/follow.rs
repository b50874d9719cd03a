//! Catching up. The log says only which entities changed: each is read as it now is, and put in its own place.
//!
//! One may have changed again since the mark that is being caught up to. Then the log names it again, later.

use std::sync::PoisonError;

use crate::indexing::Indexing;
use crate::priority::{Priority, joined};
use crate::{Checkpoint, Projections, Result, graph_recipe};
use stemma_db::log::{self, LogPosition};
use stemma_graph::Page;
use stemma_model::id::Id;

/// More changes than this at once are an import's, and nobody is waiting to read them.
const MAX_PROMPT_CHANGES: i64 = 100;

impl Projections {
    /// Brings both up to the end of the log as it now is, and returns that place.
    pub fn catch_up(&self) -> Result<LogPosition> {
        self.advance(|_| Priority::Normal)
    }

    /// The same for a server, whose requests go before a large backlog.
    pub fn follow(&self) -> Result<LogPosition> {
        self.advance(|changes| if changes > MAX_PROMPT_CHANGES { Priority::Low } else { Priority::Normal })
    }

    pub(crate) fn page(&self, ids: &[Id]) -> Result<Page> {
        self.wait(Page::load(&self.database, &*self.copies, ids))
    }

    fn advance(&self, priority_for: impl FnOnce(i64) -> Priority) -> Result<LogPosition> {
        let _turn = self.catching_up.lock().unwrap_or_else(PoisonError::into_inner);
        let head = self.wait(log::head(self.database.reader()))?;
        let [graph_at, index_at] = [self.graph.checkpoint()?, self.index.checkpoint()?].map(Checkpoint::mark_in);
        let priority = priority_for(head.position - graph_at.unwrap_or_default().position);
        let indexing =
            Indexing { database: &self.database, index: &self.index, is_stopping: &self.is_stopping, priority };
        let update_index = || self.runtime.block_on(indexing.advance(index_at, head));
        std::thread::scope(|scope| {
            let index = (index_at != Some(head)).then(|| scope.spawn(update_index));
            let graph = if graph_at == Some(head) { Ok(()) } else { self.update_graph(graph_at, head, priority) };
            graph.and(index.map_or(Ok(()), joined)).map(|()| head)
        })
    }

    /// A graph that has never been built takes everything from the tables.
    fn update_graph(&self, at: Option<LogPosition>, head: LogPosition, priority: Priority) -> Result<()> {
        let outdated = match at {
            Some(at) => self.wait(log::changed(self.database.reader(), at, head))?,
            None => self.wait(Page::all_ids(&self.database, &*self.copies))?,
        };
        let (base_url, mut update) = (self.graph.base_url(), self.graph.update()?);
        for ids in outdated.chunks(Page::SIZE) {
            let page = self.page(ids)?;
            priority.run(|| ids.iter().try_for_each(|id| update.put(*id, page.quads(base_url, *id))))?;
        }
        Ok(priority.run(|| update.commit(&Checkpoint::write(graph_recipe(base_url), head)))?)
    }
}
