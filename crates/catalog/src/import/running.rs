//! Keeps the entry of a running import in the list up to date.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use chrono::Utc;
use stemma_db::{Database, Result, batch};
use stemma_formats::Syntax;
use stemma_model::id::Id;
use tokio::sync::Notify;

use super::input::Input;
use super::jobs::{self, Job, RejectsFile, State};
use super::messages::Observer;
use super::run::ImportRun;
use crate::reread::RULES_VERSION;
use crate::tables::import_reject;
use crate::tally::Report;

const HEARTBEAT_INTERVAL: Duration = Duration::from_secs(1);
const MAX_MESSAGES: usize = 1_000;
const MAX_FILE_NAME_CHARS: usize = 500;
/// Rejects past this size are only in the rejects folder.
const MAX_STORED_REJECT_BYTES: usize = 64 << 20;
const REJECTS_IN_TRANSACTION: usize = 1_000;

/// An import that is listed, and is running in this process.
pub struct Running {
    pub number: i64,
    database: Database,
    /// Whoever else is told of its progress and messages.
    listener: Option<Arc<dyn Observer>>,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    job: Job,
    unsaved_rejects: Vec<import_reject::Model>,
    reject_count: i64,
    reject_bytes: usize,
}

impl Running {
    /// Adds an import to the list. `job` says what is imported, and by whom.
    pub async fn start(database: &Database, mut job: Job, listener: Option<Arc<dyn Observer>>) -> Result<Arc<Self>> {
        job.started_at = Utc::now();
        job.heard_at = job.started_at;
        job.rules_version = Some(RULES_VERSION);
        job.file_name = job.file_name.chars().take(MAX_FILE_NAME_CHARS).collect();
        let mut write = database.write().await?;
        let number = write.next_number().await?;
        jobs::save(&write, number, &job).await?;
        write.commit_with_answer().await?;
        let progress = Mutex::new(Progress { job, ..Progress::default() });
        Ok(Arc::new(Self { number, database: database.clone(), listener, progress }))
    }

    /// Runs an import whose observer this is, and stores how it ended. Returns what [`ImportRun::import`] does.
    pub async fn run(&self, run: ImportRun, inputs: Vec<Input>, is_beside_server: bool) -> Result<(Report, usize)> {
        let files = inputs.len();
        let outcome = self.keep_alive(Box::pin(run.import(&self.database, inputs, is_beside_server))).await;
        let (state, report) = match &outcome {
            Ok((report, refused)) if *refused >= files && report.entries.read == 0 => (State::Refused, None),
            Ok((report, _)) => (State::Done, Some(*report)),
            Err(_) => (State::Interrupted, None),
        };
        self.progress().job.refused_files = outcome.as_ref().map_or(0, |(_, refused)| *refused);
        let saved = self.finish(state, report).await;
        outcome.and_then(|outcome| saved.map(|()| outcome))
    }

    /// Saves the job every second while some work runs, which shows that its process is alive.
    pub async fn keep_alive<T>(&self, work: impl Future<Output = T>) -> T {
        let ended = Notify::new();
        let working = async {
            let outcome = work.await;
            ended.notify_one();
            outcome
        };
        let beating = async {
            while tokio::time::timeout(HEARTBEAT_INTERVAL, ended.notified()).await.is_err() {
                if let Err(cause) = self.save().await {
                    tracing::warn!("the progress of the import {} was not saved: {cause}", self.number);
                }
            }
        };
        tokio::join!(working, beating).0
    }

    pub async fn finish(&self, state: State, report: Option<Report>) -> Result<()> {
        {
            let job = &mut self.progress().job;
            job.state = state;
            job.report = report;
        }
        self.save().await
    }

    /// Adds a message to the stored report, and tells nobody else of it.
    pub fn store_message(&self, line: &str) {
        let job = &mut self.progress().job;
        if job.messages.len() < MAX_MESSAGES {
            job.messages.push(line.into());
        } else {
            job.more_messages += 1;
        }
    }

    /// Saves the rejects first, so that a job that has ended has them all.
    async fn save(&self) -> Result<()> {
        loop {
            let write = self.database.write().await?;
            let (rejects, job) = {
                let mut progress = self.progress();
                progress.job.heard_at = Utc::now();
                let count = progress.unsaved_rejects.len().min(REJECTS_IN_TRANSACTION);
                let is_last = count == progress.unsaved_rejects.len();
                (progress.unsaved_rejects[..count].to_vec(), is_last.then(|| progress.job.clone()))
            };
            let count = rejects.len();
            batch::upsert::<import_reject::Entity>(write.transaction(), rejects).await?;
            if let Some(job) = &job {
                jobs::save(&write, self.number, job).await?;
            }
            write.commit().await?;
            self.progress().unsaved_rejects.drain(..count);
            if job.is_some() {
                return Ok(());
            }
        }
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn tell_listener(&self, tell: impl FnOnce(&dyn Observer)) {
        if let Some(listener) = &self.listener {
            tell(&**listener);
        }
    }
}

impl Observer for Running {
    fn number(&self) -> Option<i64> {
        Some(self.number)
    }

    fn begins(&self, file: &str) {
        self.tell_listener(|listener| listener.begins(file));
    }

    fn has_read(&self, bytes: u64) {
        self.progress().job.bytes_read += bytes;
        self.tell_listener(|listener| listener.has_read(bytes));
    }

    fn has_stored(&self, edition: Id) {
        self.tell_listener(|listener| listener.has_stored(edition));
    }

    fn has_patrons(&self) {
        self.progress().job.has_patrons = true;
    }

    fn has_rejected(&self, file_name: &str, syntax: Syntax, bytes: &[u8]) {
        let mut progress = self.progress();
        let was_full = progress.reject_bytes > MAX_STORED_REJECT_BYTES;
        progress.reject_bytes += bytes.len();
        if progress.reject_bytes > MAX_STORED_REJECT_BYTES {
            if !was_full {
                let notice =
                    "the rejects past the first 64 MiB cannot be downloaded, and are only in the rejects folder";
                progress.job.messages.insert(0, notice.into());
            }
            return;
        }
        let files = &mut progress.job.rejects_files;
        let index = files.iter().position(|file| file.name == file_name).unwrap_or(files.len());
        if index == files.len() {
            files.push(RejectsFile { name: file_name.into(), entries: 0 });
        }
        files[index].entries += 1;
        progress.reject_count += 1;
        let row = import_reject::Model {
            import_id: self.number,
            position: progress.reject_count,
            file: index as i64,
            syntax: syntax.name().into(),
            bytes: bytes.to_vec(),
        };
        progress.unsaved_rejects.push(row);
    }

    fn message(&self, line: &str) {
        self.tell_listener(|listener| listener.message(line));
        self.store_message(line);
    }

    fn message_with_path(&self, line: &str, line_with_path: &str) {
        self.tell_listener(|listener| listener.message_with_path(line, line_with_path));
        self.store_message(line);
    }
}
