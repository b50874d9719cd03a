//! Brings the index up to a position in the log.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;

use crate::checkpoint::{Checkpoint, Goal};
use crate::locks::{self, ProjectionLock};
use crate::priority::Priority;
use crate::{Existing, Result, index_version, open_index, unless_stopping};
use stemma_cataloging::documents::Documents;
use stemma_cataloging::view::{self, ViewLoader};
use stemma_cataloging::visible;
use stemma_db::Database;
use stemma_db::log::{self, LogPosition};
use stemma_graph::Page;
use stemma_model::entity::{Document, Named};
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;
use stemma_search::{Index, Scope};

/// How often the log is read during an import.
const POLL: Duration = Duration::from_millis(200);
/// The least time from the start of one round of indexing to the start of the next.
const MIN_INTERVAL: Duration = Duration::from_secs(3);

pub struct Indexing<'a> {
    pub database: &'a Database,
    pub index: &'a Index,
    pub is_stopping: &'a AtomicBool,
    pub priority: Priority,
}

/// Indexes what an import has stored so far, in the time that the import leaves, until `ended` loses its sender.
///
/// The graph is left for the end, since changing what it holds costs many times what adding it does.
pub fn index_meanwhile(folder: &Path, database: &Database, ended: &Receiver<()>) {
    let started = Instant::now();
    let mut due = MIN_INTERVAL;
    let mut indexed = LogPosition::default();
    while ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        let now = started.elapsed();
        if now < due {
            continue;
        }
        match index_so_far(folder, database, indexed) {
            // Each round leaves a segment to be merged, so a long import makes them less often.
            Ok(Some(head)) => {
                indexed = head;
                due = now + MIN_INTERVAL.max(now / 20);
            }
            Ok(None) => {}
            Err(cause) => return tracing::debug!("the index is left for the end of the import, because {cause}"),
        }
    }
}

/// Indexes up to the end of the log, and returns that position, unless nothing is new since `indexed` or another process has the index.
///
/// The lock is held for one round, so that a server or another command never waits for the whole import.
fn index_so_far(folder: &Path, database: &Database, indexed: LogPosition) -> Result<Option<LogPosition>> {
    let runtime = Handle::current();
    let head = || runtime.block_on(log::head(database.reader()));
    if locks::is_server_running(folder)? || head()? == indexed {
        return Ok(None);
    }
    let Some(_lock) = ProjectionLock::if_free(folder)? else { return Ok(None) };
    let index = open_index(folder, database, Existing::KeepUnlessDamaged)?;
    let indexing = Indexing { database, index: &index, is_stopping: &AtomicBool::new(false), priority: Priority::Low };
    let (at, head) = (Checkpoint::read(index.checkpoint()?).map(|checkpoint| checkpoint.position), head()?);
    if at != Some(head) {
        let goal = runtime.block_on(Goal::new(database, head))?;
        runtime.block_on(indexing.advance(at, &goal))?;
    }
    Ok(Some(head))
}

impl Indexing<'_> {
    /// Updates the index, and blocks between its reads. One that has never been built takes everything from the tables.
    pub async fn advance(&self, at: Option<LogPosition>, goal: &Goal) -> Result<()> {
        let (db, priority) = (self.database.reader(), self.priority);
        let outdated = match at {
            Some(at) => log::changed(db, at, goal.head).await?,
            None => Documents::all_ids(self.database, Viewer::Staff).await?,
        };
        let headings: Vec<Id> = outdated.iter().copied().filter(|id| Kind::HEADINGS.contains(&id.kind())).collect();
        let mut works: Vec<Id> = outdated.into_iter().filter(|id| id.kind() == Kind::Work).collect();
        // The checkpoint is stored with the public documents, so those are committed last.
        self.update_suppressed(&headings, works.clone()).await?;
        let mut update = priority.run(|| self.index.update())?;
        let mut loader = ViewLoader::new(self.database, Viewer::Public);
        for ids in headings.chunks(Page::SIZE) {
            unless_stopping(self.is_stopping)?;
            let entities = loader.headings(ids).await?;
            priority.run(|| {
                ids.iter().try_for_each(|id| -> Result<()> {
                    match entities.get(id).and_then(|entity| Named::of(entity)) {
                        Some(named) => works.extend(update.put_named(*id, named)?),
                        None => update.remove(*id),
                    }
                    Ok(())
                })
            })?;
        }
        works.sort_unstable();
        works.dedup();
        for ids in works.chunks(Page::SIZE) {
            unless_stopping(self.is_stopping)?;
            let views = loader.works(ids).await?;
            for deleted in ids.iter().filter(|id| !views.entities.contains_key(id)) {
                update.remove(*deleted);
            }
            priority.run(|| views.iter().try_for_each(|view| update.put_work(view)))?;
        }
        let checkpoint = goal.checkpoint(self.database, index_version()).await?;
        Ok(priority.run(|| update.commit(&checkpoint))?)
    }

    /// Updates the documents that only staff search: those of suppressed editions and headings.
    async fn update_suppressed(&self, headings: &[Id], mut works: Vec<Id>) -> Result<()> {
        let (db, priority) = (self.database.reader(), self.priority);
        let index = self.index.scoped(Scope::Suppressed);
        if headings.is_empty() && works.is_empty() || index.is_empty() && !visible::has_restricted(db).await? {
            return Ok(());
        }
        let mut update = priority.run(|| index.update())?;
        for ids in headings.chunks(Page::SIZE) {
            unless_stopping(self.is_stopping)?;
            let entities = visible::load(db, ids, Viewer::Staff).await?;
            for &id in ids {
                let entity = entities.get(&id);
                match entity.and_then(|entity| Named::of(entity)) {
                    Some(named) if entity.is_some_and(|it| it.is_suppressed()) => {
                        works.extend(update.put_named(id, named)?);
                    }
                    Some(named) => {
                        update.remove_if_stored(id)?;
                        works.extend(update.works_with_other_words(id, named)?);
                    }
                    None => update.remove_if_stored(id)?,
                }
            }
        }
        works.sort_unstable();
        works.dedup();
        for ids in works.chunks(Page::SIZE) {
            unless_stopping(self.is_stopping)?;
            let views = view::load_suppressed(self.database, ids).await?;
            for public in ids.iter().filter(|id| !views.entities.contains_key(id)) {
                update.remove_if_stored(*public)?;
            }
            priority.run(|| views.iter().try_for_each(|view| update.put_work(view)))?;
        }
        Ok(priority.run(|| update.commit(""))?)
    }
}
