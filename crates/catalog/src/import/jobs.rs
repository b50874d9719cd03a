//! The list of imports. Each one's progress and report are stored in SQL, so that any server can show them.

use std::time::Duration;

use chrono::{DateTime, Utc};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};
use stemma_db::{Error, Load, LoadModels, Reader, Result, Write, batch};

use crate::tables::import_job::{self, Column};
use crate::tally::Report;

/// A job that has not been saved for this long has lost its process.
const HEARTBEAT_TIMEOUT: Duration = Duration::from_secs(90);
const ID_PREFIX: &str = "import-";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    #[default]
    Running,
    Done,
    /// Every file was refused as a whole.
    Refused,
    /// The database or the feed failed, or the process stopped.
    Interrupted,
    Undoing,
    /// An undo stopped halfway.
    PartlyUndone,
    Undone,
}

/// How an import was started.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    #[default]
    Upload,
    Command,
    Harvest,
    /// A cataloger copied one record from a partner.
    Partner,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Job {
    pub origin: Origin,
    /// The names of the files, or that of the feed or partner.
    pub file_name: String,
    pub source: String,
    pub author: String,
    pub is_dry_run: bool,
    pub state: State,
    pub started_at: DateTime<Utc>,
    /// The time of the last heartbeat.
    pub heard_at: DateTime<Utc>,
    pub bytes: u64,
    pub bytes_read: u64,
    /// The counts, once the job has ended.
    pub report: Option<Report>,
    pub refused_files: usize,
    pub messages: Vec<String>,
    /// The number of further messages, which were not stored.
    pub more_messages: usize,
    pub rejects_files: Vec<RejectsFile>,
    /// Whether its messages and rejects may be about patrons.
    pub has_patrons: bool,
    /// The version of the rules by which it read records. It is `None` if the import kept nothing for an undo.
    pub rules_version: Option<u32>,
    /// Who last asked for it to be undone.
    pub undone_by: Option<String>,
    /// What stood in the way of the last undo.
    pub undo_obstacles: Vec<String>,
}

/// The rejected entries of one file that share a syntax and a header.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RejectsFile {
    pub name: String,
    /// The number of entries that are stored in the database.
    pub entries: u64,
}

impl Job {
    /// Returns whether all was read, and nothing was rejected or held back.
    pub fn is_complete(&self) -> bool {
        self.state == State::Done && self.refused_files == 0 && self.report.is_some_and(|it| it.is_complete())
    }

    /// Returns why the import cannot be undone, as far as that can be told without looking at the catalog.
    pub fn why_not_undoable(&self) -> Option<&'static str> {
        match self.state {
            _ if self.is_dry_run => Some("It was a dry run, which stored nothing."),
            State::Running => Some("It is still running."),
            State::Refused => Some("It was refused, and stored nothing."),
            State::Undoing => Some("It is being undone."),
            State::Undone => Some("It has already been undone."),
            _ if self.rules_version.is_none() => Some("It was made by a release that kept nothing for an undo."),
            State::Done | State::Interrupted | State::PartlyUndone => None,
        }
    }

    fn parse(row: &import_job::Model) -> Result<Self> {
        let mut job: Self =
            serde_json::from_str(&row.document).map_err(|cause| Error::Damaged(format!("an import: {cause}")))?;
        if job.heard_at + HEARTBEAT_TIMEOUT < Utc::now() {
            job.state = match job.state {
                State::Running => State::Interrupted,
                State::Undoing => State::PartlyUndone,
                ended => ended,
            };
        }
        Ok(job)
    }
}

/// Returns the id by which users know an import.
pub fn public_id(number: i64) -> String {
    format!("{ID_PREFIX}{number}")
}

pub fn parse_id(text: &str) -> Option<i64> {
    text.strip_prefix(ID_PREFIX)?.parse().ok()
}

pub async fn load(db: &dyn Reader, number: i64) -> Result<Option<Job>> {
    import_job::Entity::find_by_id(number).load_one(db).await?.as_ref().map(Job::parse).transpose()
}

/// Returns the number of every import, the latest first.
pub async fn numbers(db: &dyn Reader) -> Result<Vec<i64>> {
    import_job::Entity::find().select_only().column(Column::Id).order_by_desc(Column::Id).load_values(db).await
}

/// Returns some imports with their numbers, the latest first, starting at the one that has the number `first`.
pub async fn page(db: &dyn Reader, first: i64, count: usize) -> Result<Vec<(i64, Job)>> {
    let query = import_job::Entity::find().filter(Column::Id.lte(first)).order_by_desc(Column::Id);
    query.limit(count as u64).load(db).await?.iter().map(|row| Ok((row.id, Job::parse(row)?))).collect()
}

/// Saves a job as it is. Whoever works on it must have set `heard_at`.
pub(super) async fn save(write: &Write, number: i64, job: &Job) -> Result<()> {
    let row = import_job::Model { id: number, document: serde_json::json!(job).to_string() };
    batch::upsert::<import_job::Entity>(write.transaction(), vec![row]).await
}
