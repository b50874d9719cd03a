//! Imports that run inside a server. Their progress is stored in SQL, so any server can report it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use chrono::{DateTime, Utc};
use sea_orm::{ConnectionTrait, EntityTrait, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};
use stemma_db::{Database, Error, Result, batch};

use super::input::Input;
use super::messages::Observer;
use super::reading::ImportRun;
use crate::tables::import_job;
use crate::tally::Report;

const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(1);
/// A running job that has not been saved for this long has lost its server.
const HEARTBEAT_TIMEOUT: Duration = Duration::from_secs(60);
const MAX_MESSAGES: usize = 1_000;
const MAX_LISTED: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Running,
    Done,
    /// The file was refused as a whole.
    Refused,
    /// The database failed, or the server stopped.
    Interrupted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub file_name: String,
    pub source: String,
    pub author: String,
    pub state: State,
    pub started_at: DateTime<Utc>,
    /// The time of the last heartbeat.
    pub heard_at: DateTime<Utc>,
    pub bytes: u64,
    pub bytes_read: u64,
    /// The counts, once the job is done.
    pub report: Option<Report>,
    pub messages: Vec<String>,
    /// The number of further messages, which were not stored.
    pub more_messages: usize,
}

/// A job that is running in this process.
pub struct Running(Mutex<Job>);

impl Running {
    pub fn new(file_name: String, source: String, author: String, bytes: u64) -> Arc<Self> {
        let now = Utc::now();
        Arc::new(Self(Mutex::new(Job {
            file_name,
            source,
            author,
            state: State::Running,
            started_at: now,
            heard_at: now,
            bytes,
            bytes_read: 0,
            report: None,
            messages: Vec::new(),
            more_messages: 0,
        })))
    }

    /// Starts the import in the background, and returns the job's number.
    pub async fn start(self: Arc<Self>, database: Database, reading: ImportRun, input: Input) -> Result<i64> {
        let number = self.save(&database, None).await?;
        tokio::spawn(async move { self.run(&database, number, reading, input).await });
        Ok(number)
    }

    async fn run(&self, database: &Database, number: i64, reading: ImportRun, input: Input) {
        let outcome = tokio::select! {
            outcome = reading.import(database, vec![input], true) => outcome,
            cause = self.save_periodically(database, number) => Err(cause),
        };
        match outcome {
            Ok((report, 0)) => self.finish(State::Done, Some(report)),
            Ok(_) => self.finish(State::Refused, None),
            Err(cause) => {
                tracing::error!("the import {number} failed: {cause}");
                self.finish(State::Interrupted, None);
            }
        }
        if let Err(cause) = self.save(database, Some(number)).await {
            tracing::error!("the report of the import {number} was lost: {cause}");
        }
    }

    fn finish(&self, state: State, report: Option<Report>) {
        let mut job = self.job();
        job.state = state;
        job.report = report;
    }

    /// Saves the job as a heartbeat. It returns only if that fails.
    async fn save_periodically(&self, database: &Database, number: i64) -> Error {
        loop {
            tokio::time::sleep(HEARTBEAT_INTERVAL).await;
            if let Err(cause) = self.save(database, Some(number)).await {
                return cause;
            }
        }
    }

    /// Saves the job under its number, or else under a new one. Returns the number.
    async fn save(&self, database: &Database, number: Option<i64>) -> Result<i64> {
        let mut write = database.write().await?;
        let id = match number {
            Some(number) => number,
            None => write.next_number().await?,
        };
        let document = serde_json::json!(Job { heard_at: Utc::now(), ..self.job().clone() }).to_string();
        batch::upsert::<import_job::Entity>(write.sql(), vec![import_job::Model { id, document }]).await?;
        write.commit().await?;
        Ok(id)
    }

    fn job(&self) -> MutexGuard<'_, Job> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Running {
    fn has_read(&self, bytes: u64) {
        self.job().bytes_read += bytes;
    }

    fn message(&self, line: &str) {
        let mut job = self.job();
        if job.messages.len() < MAX_MESSAGES {
            job.messages.push(line.into());
        } else {
            job.more_messages += 1;
        }
    }
}

/// Returns the most recent jobs with their numbers, the latest first.
pub async fn recent(db: &impl ConnectionTrait) -> Result<Vec<(i64, Job)>> {
    let rows = import_job::Entity::find().order_by_desc(import_job::Column::Id).limit(MAX_LISTED).all(db).await?;
    let read = |row: import_job::Model| {
        let mut job: Job =
            serde_json::from_str(&row.document).map_err(|cause| Error::Damaged(format!("an import: {cause}")))?;
        if job.state == State::Running && job.heard_at + HEARTBEAT_TIMEOUT < Utc::now() {
            job.state = State::Interrupted;
        }
        Ok((row.id, job))
    };
    rows.into_iter().map(read).collect()
}
