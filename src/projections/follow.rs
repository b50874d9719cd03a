//! Catching up. The log says only which entities changed: each is read as it now is, and put in its own place.
//!
//! One may have changed again since the mark that is being caught up to. Then the log names it again, later.

use std::sync::PoisonError;

use super::{Checkpoint, Projections, Result, graph_recipe, index_recipe};
use crate::catalog::store;
use crate::catalog::view::WorkViews;
use crate::db::log::{self, Mark};
use crate::graph::Page;
use crate::model::entity::{Document, Named};
use crate::model::id::{Id, Kind};

impl Projections {
    /// Brings both up to the end of the log as it now is, and returns that place.
    pub fn catch_up(&self) -> Result<Mark> {
        let _turn = self.catching_up.lock().unwrap_or_else(PoisonError::into_inner);
        let head = self.wait(log::head(self.database.reader()))?;
        let [graph_at, index_at] =
            [self.graph.checkpoint()?, self.index.checkpoint()?].map(|text| Checkpoint::read(text).map(|it| it.mark));
        std::thread::scope(|scope| {
            let index = (index_at != Some(head)).then(|| scope.spawn(|| self.update_index(index_at, head)));
            let graph = if graph_at == Some(head) { Ok(()) } else { self.update_graph(graph_at, head) };
            let index =
                index.map_or(Ok(()), |thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            graph.and(index).map(|()| head)
        })
    }

    pub(super) fn page(&self, ids: &[Id]) -> Result<Page> {
        self.wait(Page::load(&self.database, &*self.copies, ids))
    }

    /// A projection that has never been built takes everything from the tables.
    fn outdated(&self, at: Option<Mark>, head: Mark) -> Result<Vec<Id>> {
        match at {
            Some(at) => self.wait(log::changed(self.database.reader(), at, head)),
            None => self.wait(Page::all_ids(&self.database, &*self.copies)),
        }
    }

    fn update_graph(&self, at: Option<Mark>, head: Mark) -> Result<()> {
        let mut update = self.graph.update()?;
        for ids in self.outdated(at, head)?.chunks(Page::SIZE) {
            let page = self.page(ids)?;
            for id in ids {
                update.put(*id, page.quads(self.graph.base_url(), *id))?;
            }
        }
        Ok(update.commit(&Checkpoint::write(graph_recipe(self.graph.base_url()), head))?)
    }

    fn update_index(&self, at: Option<Mark>, head: Mark) -> Result<()> {
        let outdated = self.outdated(at, head)?;
        let headings: Vec<Id> = outdated.iter().copied().filter(|id| Kind::HEADINGS.contains(&id.kind())).collect();
        let mut works: Vec<Id> = outdated.into_iter().filter(|id| id.kind() == Kind::Work).collect();
        let mut update = self.index.update()?;
        for ids in headings.chunks(Page::SIZE) {
            let entities = self.wait(store::load(self.database.reader(), ids))?;
            for id in ids {
                match entities.get(id).and_then(|entity| Named::of(entity)) {
                    Some(named) => works.extend(update.put_named(*id, named)?),
                    None => update.remove(*id),
                }
            }
        }
        works.sort_unstable();
        works.dedup();
        for ids in works.chunks(Page::SIZE) {
            let views = self.wait(WorkViews::load(&self.database, ids))?;
            ids.iter().filter(|id| !views.entities.contains_key(id)).for_each(|gone| update.remove(*gone));
            for view in views.iter() {
                update.put_work(view)?;
            }
        }
        Ok(update.commit(&Checkpoint::write(index_recipe(), head))?)
    }
}
