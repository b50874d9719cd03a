//! Writes the items of an import in steps, and decides when to commit.

use std::time::{Duration, Instant};

use stemma_db::log::{self, LogPosition};
use stemma_db::{Database, Result, Write};
use tokio::sync::mpsc::Receiver;

use super::citations::{self, Citation};
use super::holdings::{CopyTally, Holdings, HoldingsEntry};
use super::incoming::IncomingRecord;
use super::intake::Intake;
use super::messages::Observer;
use super::pace::{Pace, SHARED_STEP_TIME, Step};
use crate::dependents::Dependents;
use crate::pipeline::{self, HeadingResolver};
use crate::tally::{Report, Tally};
use crate::workspace::Workspace;

/// An entry of a file, ready to be written.
pub enum Item {
    Record(Box<IncomingRecord>),
    Citation(Citation),
    Holdings(Box<HoldingsEntry>),
}

pub struct Writer<'a> {
    pub database: &'a Database,
    pub source: &'a str,
    /// Whether to commit after every step.
    pub is_beside_server: bool,
    pub observer: &'a dyn Observer,
    pub dependents: &'a dyn Dependents,
}

/// What an import carries from one step to the next.
struct Progress<'a> {
    transaction: Option<OpenTransaction>,
    /// The end of the change log after the import's last commit.
    committed: LogPosition,
    intake: Intake<'a>,
    headings: HeadingResolver,
    entries: Tally,
    copies: CopyTally,
    pace: Pace,
    import: Option<i64>,
}

struct OpenTransaction {
    write: Write,
    began: Instant,
}

impl Writer<'_> {
    /// Writes items until their sender is dropped.
    pub async fn run(&self, mut receiver: Receiver<Item>) -> Result<Report> {
        let mut progress = Progress {
            transaction: None,
            committed: LogPosition::default(),
            intake: Intake::new(self.dependents, self.observer),
            headings: HeadingResolver::default(),
            entries: Tally::default(),
            copies: CopyTally::default(),
            pace: Pace::default(),
            import: None,
        };
        loop {
            let items = self.receive_step(&mut progress, &mut receiver).await?;
            if items.is_empty() {
                break;
            }
            self.step(&mut progress, items).await?;
        }
        let mut deferred = progress.intake.take_deferred().into_iter().map(|record| Item::Record(Box::new(record)));
        while deferred.len() > 0 {
            let items = deferred.by_ref().take(progress.pace.step_size).collect();
            self.step(&mut progress, items).await?;
        }
        progress.copies.is_last_try = true;
        let mut deferred = std::mem::take(&mut progress.copies.deferred).into_iter().map(Box::new).map(Item::Holdings);
        while deferred.len() > 0 {
            let items = deferred.by_ref().take(progress.pace.step_size).collect();
            self.step(&mut progress, items).await?;
        }
        self.commit(&mut progress).await?;

        let CopyTally { tally: copies, skipped_by_reason, .. } = progress.copies;
        for (reason, count) in skipped_by_reason {
            self.observer.report("copies", &format!("skipped {count}: {reason}"));
        }
        Ok(Report { entries: progress.entries, copies: (copies.read > 0).then_some(copies) })
    }

    /// Returns the items of the next step, or none at the end of the input.
    async fn receive_step(&self, progress: &mut Progress<'_>, receiver: &mut Receiver<Item>) -> Result<Vec<Item>> {
        let size = progress.pace.step_size;
        let mut items = Vec::new();
        let has_timed_out = tokio::time::timeout(SHARED_STEP_TIME, fill(&mut items, size, receiver)).await.is_err();
        if has_timed_out && items.is_empty() {
            // The write lock is never held while waiting for slow input.
            self.commit(progress).await?;
            receiver.recv_many(&mut items, size).await;
        }
        Ok(items)
    }

    /// Writes some items, commits if that is due, and adjusts the size of the next step.
    async fn step(&self, progress: &mut Progress<'_>, items: Vec<Item>) -> Result<()> {
        let mut transaction = match progress.transaction.take() {
            Some(transaction) => transaction,
            None => self.begin(progress).await?,
        };
        let started = Instant::now();
        let item_count = items.len();
        let regrouped = self.write_items(&mut transaction.write, progress, items).await?;

        let had_to_yield = self.is_beside_server || transaction.write.may_be_wanted();
        let is_commit_due = had_to_yield || transaction.began.elapsed() > progress.pace.transaction_time;
        progress.transaction = Some(transaction);
        let mut spent = started.elapsed();
        if is_commit_due {
            let commit_time = self.commit(progress).await?;
            if self.is_beside_server {
                spent += commit_time;
            }
        }
        tracing::debug!(items = item_count, regrouped, ?spent, "a step of the import");
        progress.pace.after_step(Step { items: item_count, regrouped, spent, had_to_yield });
        Ok(())
    }

    /// Returns the number of editions that were regrouped.
    async fn write_items(&self, write: &mut Write, progress: &mut Progress<'_>, items: Vec<Item>) -> Result<usize> {
        let mut records = Vec::new();
        let mut citations = Vec::new();
        let mut holdings_entries = Vec::new();
        for item in items {
            match item {
                Item::Record(record) => records.push(*record),
                Item::Citation(citation) => citations.push(citation),
                Item::Holdings(entry) => holdings_entries.push(*entry),
            }
        }

        progress.headings.trim_cache();
        let mut workspace = Workspace::new(write);
        let saved = progress.intake.save(&mut workspace, records, &mut progress.entries).await?;
        let regrouped = pipeline::derive(&mut workspace, &mut progress.headings, saved.changed).await?;
        citations::add(&mut workspace, self.source, citations, &mut progress.entries).await?;
        workspace.save(self.dependents).await?;

        // Copies come last, because their editions must have been stored.
        let import = match progress.import {
            Some(import) => import,
            None => *progress.import.insert(write.next_number().await?),
        };
        let mut holdings = Holdings {
            import,
            source: self.source,
            dependents: self.dependents,
            observer: self.observer,
            copies: &mut progress.copies,
        };
        holdings.save_embedded(write, saved.embedded_copies).await?;
        holdings.save_entries(write, holdings_entries, &mut progress.entries).await?;
        Ok(regrouped)
    }

    async fn begin(&self, progress: &mut Progress<'_>) -> Result<OpenTransaction> {
        let write = self.database.write().await?;
        if log::head(write.sql()).await? != progress.committed {
            // Someone else has written since, so the cached ids of headings may be wrong.
            progress.headings = HeadingResolver::default();
        }
        if !self.is_beside_server {
            write.widen_cache().await?;
        }
        Ok(OpenTransaction { write, began: Instant::now() })
    }

    /// Commits the open transaction, if there is one. Returns how long that kept other writers waiting.
    async fn commit(&self, progress: &mut Progress<'_>) -> Result<Duration> {
        let Some(OpenTransaction { write, .. }) = progress.transaction.take() else { return Ok(Duration::ZERO) };
        let started = Instant::now();
        progress.committed = log::head(write.sql()).await?;
        self.database.commit_without_checkpoint(write).await?;
        let held = started.elapsed();

        self.database.checkpoint().await;
        tracing::debug!(?held, spent = ?started.elapsed(), "a commit of the import");
        progress.pace.after_commit(started.elapsed());
        Ok(held)
    }
}

/// Receives items until there are `size` of them, or the sender is dropped.
async fn fill(items: &mut Vec<Item>, size: usize, receiver: &mut Receiver<Item>) {
    while items.len() < size && receiver.recv_many(items, size - items.len()).await > 0 {}
}
