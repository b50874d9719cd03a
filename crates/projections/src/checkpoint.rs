//! How far a projection has come, and what it was built for.

use serde::{Deserialize, Serialize};

use crate::{Error, Result};
use stemma_db::log::{self, LogPosition};
use stemma_db::{Database, Epoch};

#[derive(Serialize, Deserialize)]
pub struct Checkpoint {
    /// The version of the code and of the settings that it depends on.
    #[serde(rename = "recipe")]
    pub version: String,
    #[serde(rename = "mark")]
    pub position: LogPosition,
    /// The end of the log after the entities were read. The projection may hold changes up to here.
    #[serde(default)]
    seen: LogPosition,
}

/// The position that an update is to reach.
pub struct Goal {
    pub head: LogPosition,
    epoch: Epoch,
}

impl Checkpoint {
    pub fn read(text: Option<String>) -> Option<Self> {
        serde_json::from_str(&text?).ok()
    }

    /// Whether the database still has every change that the projection may hold.
    pub async fn is_within(&self, database: &Database) -> stemma_db::Result<bool> {
        let db = database.reader();
        Ok(log::contains(db, self.position).await?
            && (self.seen == self.position || log::contains(db, self.seen).await?))
    }

    /// Whether the projection holds exactly the changes up to a position.
    pub fn is_at(&self, head: LogPosition) -> bool {
        self.position == head && self.seen.position <= head.position
    }
}

impl Goal {
    pub async fn new(database: &Database, head: LogPosition) -> stemma_db::Result<Self> {
        Ok(Self { head, epoch: database.epoch().await? })
    }

    pub fn with_head(&self, head: LogPosition) -> Self {
        Self { head, epoch: self.epoch.clone() }
    }

    /// Returns the checkpoint to commit, once the update has read all its entities.
    pub async fn checkpoint(&self, database: &Database, version: String) -> Result<String> {
        let seen = log::head(database.reader()).await?;
        if database.epoch().await? != self.epoch {
            return Err(Error::Interrupted);
        }
        Ok(serde_json::json!(Checkpoint { version, position: self.head, seen }).to_string())
    }
}
