//! Imports that run inside a server. Their progress is in SQL, so any server can tell it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use chrono::{DateTime, Utc};
use sea_orm::{ConnectionTrait, EntityTrait, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};

use super::Report;
use super::reading::{Input, Observer, Reading};
use crate::tables::import_job;
use stemma_db::{Database, Error, Result, batch};

const HEARTBEAT: Duration = Duration::from_secs(1);
/// A job that has not been heard from for this long lost its server.
const SILENCE: Duration = Duration::from_secs(60);
const MAX_MESSAGES: usize = 1_000;
const MAX_LISTED: u64 = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum State {
    Running,
    Done,
    Refused,
    Interrupted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub file_name: String,
    pub source: String,
    pub author: String,
    pub state: State,
    pub started_at: DateTime<Utc>,
    pub heard_at: DateTime<Utc>,
    pub bytes: u64,
    pub bytes_read: u64,
    /// Set when it is done.
    pub report: Option<Report>,
    pub messages: Vec<String>,
    pub more_messages: usize,
}

/// A job under way.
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

    /// Returns its number. It goes on by itself.
    pub async fn start(self: Arc<Self>, database: Database, reading: Reading, input: Input) -> Result<i64> {
        let number = self.store(&database, None).await?;
        tokio::spawn(async move {
            let outcome = {
                let import = reading.take_in(&database, vec![input], true);
                tokio::select! { outcome = import => outcome, cause = self.report_progress(&database, number) => Err(cause) }
            };
            let (state, report) = match outcome {
                Ok((report, 0)) => (State::Done, Some(report)),
                Ok(_) => (State::Refused, None),
                Err(cause) => {
                    tracing::error!("the import {number} failed: {cause}");
                    (State::Interrupted, None)
                }
            };
            {
                let mut job = self.job();
                (job.state, job.report) = (state, report);
            }
            if let Err(cause) = self.store(&database, Some(number)).await {
                tracing::error!("the report of the import {number} was lost: {cause}");
            }
        });
        Ok(number)
    }

    /// Ends only if it fails.
    async fn report_progress(&self, database: &Database, number: i64) -> Error {
        loop {
            tokio::time::sleep(HEARTBEAT).await;
            if let Err(cause) = self.store(database, Some(number)).await {
                return cause;
            }
        }
    }

    async fn store(&self, database: &Database, number: Option<i64>) -> Result<i64> {
        let mut write = database.write().await?;
        let id = match number {
            Some(number) => number,
            None => write.next_number().await?,
        };
        let document = serde_json::json!(Job { heard_at: Utc::now(), ..self.job().clone() }).to_string();
        batch::upsert::<import_job::Entity>(write.sql(), vec![import_job::Model { id, document }]).await?;
        write.commit().await.map(|()| id)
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
        if job.messages.len() < MAX_MESSAGES { job.messages.push(line.into()) } else { job.more_messages += 1 }
    }
}

/// The latest first.
pub async fn recent(sql: &impl ConnectionTrait) -> Result<Vec<(i64, Job)>> {
    let rows = import_job::Entity::find().order_by_desc(import_job::Column::Id).limit(MAX_LISTED).all(sql).await?;
    let read = |row: import_job::Model| {
        let mut job: Job =
            serde_json::from_str(&row.document).map_err(|cause| Error::Damaged(format!("an import: {cause}")))?;
        if job.state == State::Running && job.heard_at + SILENCE < Utc::now() {
            job.state = State::Interrupted;
        }
        Ok((row.id, job))
    };
    rows.into_iter().map(read).collect()
}
