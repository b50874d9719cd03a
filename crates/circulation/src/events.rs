//! Tells subscribers what has changed, whether on this server or on another.

use std::sync::Arc;

use rustc_hash::FxHashSet;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{Load, LoadModels, Reader, Result};
use stemma_model::id::{Id, Kind};
use tokio::sync::broadcast::{Receiver, Sender};

use crate::Circulation;
use crate::tables::{Notice, is_among, notice, stock_revision};

const CHANNEL_CAPACITY: usize = 64;

/// The families whose stock has changed, and the patrons who have new notices.
pub type Changed = Arc<FxHashSet<Id>>;

pub(crate) struct Events(Sender<Changed>);

impl Default for Events {
    fn default() -> Self {
        Self(Sender::new(CHANNEL_CAPACITY))
    }
}

/// The last revision of stock and the last notice that have been announced.
#[derive(Clone, Copy, Default)]
pub struct Announced {
    revision: i64,
    notice: Id,
}

/// Returns the id of the newest notice, or an id before all notices if there is none.
pub async fn last_notice(db: &dyn Reader) -> Result<Id> {
    let last = notice::Entity::find().select_only().expr(notice::Column::Id.max()).load_value(db).await?;
    Ok(last.unwrap_or(Id::new(Kind::Notice, 0)))
}

/// Loads the notices to some patrons that were written after one notice and up to another, oldest first.
pub async fn notices_between(db: &dyn Reader, patrons: &[Id], after: Id, up_to: Id) -> Result<Vec<Notice>> {
    notice::Entity::find()
        .filter(is_among(db, notice::Column::PatronId, patrons))
        .filter(notice::Column::Id.gt(after))
        .filter(notice::Column::Id.lte(up_to))
        .order_by_asc(notice::Column::Id)
        .load(db)
        .await
}

/// Loads the families whose stock has changed since a revision.
pub(crate) async fn revisions_after(db: &dyn Reader, revision: i64) -> Result<Vec<stock_revision::Model>> {
    stock_revision::Entity::find().filter(stock_revision::Column::Revision.gt(revision)).load(db).await
}

impl Circulation {
    pub fn listen(&self) -> Receiver<Changed> {
        self.events.0.subscribe()
    }

    /// Broadcasts what has changed since the last call. Writes are serial, so no change can appear behind one seen.
    pub async fn announce(&self, announced: &mut Announced) -> Result<()> {
        if self.events.0.receiver_count() == 0 {
            return Ok(());
        }
        let db = self.database.reader();
        let revisions = revisions_after(db, announced.revision).await?;
        let notices: Vec<(Id, Id)> = notice::Entity::find()
            .select_only()
            .columns([notice::Column::Id, notice::Column::PatronId])
            .filter(notice::Column::Id.gt(announced.notice))
            .load_values(db)
            .await?;

        let mut changed = FxHashSet::default();
        for row in revisions {
            announced.revision = announced.revision.max(row.revision);
            changed.insert(row.family_id);
        }
        for (notice, patron) in notices {
            announced.notice = announced.notice.max(notice);
            changed.insert(patron);
        }
        if !changed.is_empty() {
            // Sending fails only if the last subscriber has just left.
            let _ = self.events.0.send(Arc::new(changed));
        }
        Ok(())
    }
}
