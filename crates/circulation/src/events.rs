//! Tells subscribers what has changed, on this server or another.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use tokio::sync::broadcast::{Receiver, Sender};

use crate::Circulation;
use stemma_db::Result;
use stemma_db::query::{Reader, column, sql};
use stemma_model::id::{Id, Kind};

/// The families whose stock has changed, and the patrons who have new notices.
pub type Changed = Arc<FxHashSet<Id>>;

pub(crate) struct Events(Sender<Changed>);

impl Default for Events {
    fn default() -> Self {
        Self(Sender::new(64))
    }
}

/// The last change of stock and the last notice that have been announced.
#[derive(Clone, Copy, Default)]
pub struct Announced {
    revision: i64,
    notice: Id,
}

pub async fn last_notice(sql: &dyn Reader) -> Result<Id> {
    Ok(sql.value(sql!("SELECT MAX(id) FROM notice")).await?.unwrap_or(Id::new(Kind::Notice, 0)))
}

pub(crate) async fn last_revision(sql: &dyn Reader) -> Result<i64> {
    Ok(sql.value(sql!("SELECT MAX(revision) FROM stock_revision")).await?.unwrap_or(0))
}

impl Circulation {
    pub fn listen(&self) -> Receiver<Changed> {
        self.events.0.subscribe()
    }

    /// Writers take turns, so nothing can later appear behind what has been seen.
    pub async fn announce(&self, announced: &mut Announced) -> Result<()> {
        if self.events.0.receiver_count() == 0 {
            return Ok(());
        }
        let news = "SELECT family_id AS subject, revision AS number FROM stock_revision WHERE revision > ?
            UNION ALL SELECT patron_id, id FROM notice WHERE id > ?";
        let mut changed = FxHashSet::default();
        for row in
            (self.database.reader() as &dyn Reader).fetch(sql!(news, announced.revision, announced.notice)).await?
        {
            let subject: Id = column(&row, "subject")?;
            match subject.kind() {
                Kind::Patron => announced.notice = announced.notice.max(column(&row, "number")?),
                _ => announced.revision = announced.revision.max(column(&row, "number")?),
            }
            changed.insert(subject);
        }
        if !changed.is_empty() {
            let _ = self.events.0.send(Arc::new(changed));
        }
        Ok(())
    }
}
