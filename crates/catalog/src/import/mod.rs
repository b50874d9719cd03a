//! Runs an import in short steps, so that other writers never wait long.

mod holdings;
pub mod jobs;
mod pace;
mod reading;
mod rejects;

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc::Receiver;

use super::dependents::Dependents;
use super::headings::Headings;
use super::records::{Incoming, Intake};
use super::workspace::Workspace;
use super::{citations, revise};
use stemma_db::log::{self, LogPosition};
use stemma_db::{Database, Result, Write};

pub use holdings::Listed;
use holdings::{Copies, Pending};
use pace::{Pace, STEP, Step};
pub use reading::{Input, Observer, Reading};

/// A name for a source, trimmed, or why it is none.
pub fn source_name(text: &str) -> Result<String, String> {
    let name = text.trim();
    let is_sound = (1..=200).contains(&name.chars().count()) && !name.contains(char::is_control);
    if is_sound { Ok(name.into()) } else { Err("it must be 1 to 200 printable characters".into()) }
}

enum Item {
    Title(Box<Incoming>),
    Citation { citing: String, cited: String },
    Pending(Box<Pending>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    Created,
    Updated,
    Unchanged,
    Skipped,
    Rejected,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub read: u64,
    pub created: u64,
    pub updated: u64,
    pub unchanged: u64,
    pub skipped: u64,
    pub rejected: u64,
}

/// What became of an import's entries.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Report {
    #[serde(flatten)]
    pub entries: Tally,
    /// Counted apart, since one record may list many.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copies: Option<Tally>,
}

impl Tally {
    pub fn count(&mut self, outcome: Outcome) {
        self.add(outcome, 1);
    }

    pub fn add(&mut self, outcome: Outcome, entries: u64) {
        self.read += entries;
        *match outcome {
            Outcome::Created => &mut self.created,
            Outcome::Updated => &mut self.updated,
            Outcome::Unchanged => &mut self.unchanged,
            Outcome::Skipped => &mut self.skipped,
            Outcome::Rejected => &mut self.rejected,
        } += entries;
    }
}

/// Takes an entry's place and a message about it.
pub type Say = dyn Fn(&str, &str) + Send + Sync;

struct Import<'a> {
    pub database: &'a Database,
    pub source: &'a str,
    /// Commit after every step, since a large commit would keep the server's writers waiting.
    pub is_beside_server: bool,
    pub say: &'a Say,
    pub dependents: &'a dyn Dependents,
}

#[derive(Default)]
struct Progress {
    open: Option<(Write, Instant)>,
    /// Where the log ended at the last commit.
    committed: LogPosition,
    intake: Intake,
    headings: Headings,
    tally: Tally,
    copies: Copies,
    pace: Pace,
}

impl Import<'_> {
    /// Takes in items until their sender is dropped.
    async fn run(&self, mut items: Receiver<Item>) -> Result<Report> {
        let mut progress = Progress::default();
        loop {
            let (mut step, size) = (Vec::new(), progress.pace.size);
            if tokio::time::timeout(STEP, fill(&mut items, &mut step, size)).await.is_err() && step.is_empty() {
                // The lock is never held while the input keeps us waiting.
                progress.commit(self.database).await?;
                items.recv_many(&mut step, size).await;
            }
            if step.is_empty() {
                break;
            }
            self.step(&mut progress, step).await?;
        }
        let mut reversions = progress.intake.finish().into_iter().map(|entry| Item::Title(Box::new(entry)));
        while reversions.len() > 0 {
            let step = reversions.by_ref().take(progress.pace.size).collect();
            self.step(&mut progress, step).await?;
        }
        progress.commit(self.database).await?;
        let Copies { tally: copies, skipped } = progress.copies;
        skipped.iter().for_each(|(reason, count)| (self.say)("copies", &format!("skipped {count}: {reason}")));
        Ok(Report { entries: progress.tally, copies: (copies.read > 0).then_some(copies) })
    }

    async fn step(&self, progress: &mut Progress, items: Vec<Item>) -> Result<()> {
        let (mut write, opened) = match progress.open.take() {
            Some(open) => open,
            None => {
                let write = self.database.write().await?;
                if log::head(write.sql()).await? != progress.committed {
                    progress.headings = Headings::default();
                }
                if !self.is_beside_server {
                    write.widen_cache().await?;
                }
                (write, Instant::now())
            }
        };
        let (started, count) = (Instant::now(), items.len());
        let (mut titles, mut edges, mut pending) = (Vec::new(), Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Title(entry) => titles.push(*entry),
                Item::Citation { citing, cited } => edges.push((citing, cited)),
                Item::Pending(entry) => pending.push(*entry),
            }
        }

        let mut workspace = Workspace::new(&mut write);
        progress.headings.trim();
        let revisions =
            progress.intake.take_in(&mut workspace, titles, &mut progress.tally, self.dependents, self.say).await?;
        let regrouped = revise::apply(&mut workspace, &mut progress.headings, revisions.into()).await?;
        citations::take_in(&mut workspace, self.source, edges, &mut progress.tally).await?;
        workspace.store(self.dependents).await?;
        self.take_listed(&mut write, std::mem::take(&mut progress.intake.listed), &mut progress.copies).await?;
        self.take_pending(&mut write, pending, &mut progress.tally, &mut progress.copies).await?;

        let had_to_yield = self.is_beside_server || write.may_be_wanted();
        progress.open = Some((write, opened));
        let mut spent = started.elapsed();
        if had_to_yield || opened.elapsed() > progress.pace.transaction {
            let held = progress.commit(self.database).await?;
            spent += if self.is_beside_server { held } else { Duration::ZERO };
        }
        tracing::debug!(items = count, regrouped, ?spent, "a step of the import");
        progress.pace.after_step(Step { items: count, regrouped, spent, had_to_yield });
        Ok(())
    }
}

impl Progress {
    /// Returns how long it kept other writers waiting.
    async fn commit(&mut self, database: &Database) -> Result<Duration> {
        let Some((write, _)) = self.open.take() else { return Ok(Duration::ZERO) };
        let started = Instant::now();
        self.committed = log::head(write.sql()).await?;
        database.commit_without_checkpoint(write).await?;
        let held = started.elapsed();
        database.checkpoint().await;
        tracing::debug!(?held, spent = ?started.elapsed(), "a commit of the import");
        self.pace.after_commit(started.elapsed());
        Ok(held)
    }
}

async fn fill(items: &mut Receiver<Item>, step: &mut Vec<Item>, size: usize) {
    while step.len() < size && items.recv_many(step, size - step.len()).await > 0 {}
}
