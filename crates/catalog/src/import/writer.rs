//! Writes the items of an import in steps, and decides when to commit.

use std::time::{Duration, Instant};

use stemma_db::{Database, Result, Write};

use super::caches::Caches;
use super::citations::{self, Citation};
use super::holdings::{CopyTally, Holdings, HoldingsContent, HoldingsEntry};
use super::incoming::IncomingRecord;
use super::intake::Intake;
use super::missing::SeenRecords;
use super::pace::{Pace, SHARED_STEP_TIME, Step};
use super::queue::Receiver;
use super::run::ImportRun;
use crate::pipeline;
use crate::tally::{Missing, Report};
use crate::workspace::Workspace;

/// An entry of a file, ready to be written.
pub enum Item {
    Record(Box<IncomingRecord>),
    Citation(Citation),
    Holdings(Box<HoldingsEntry>),
}

impl Item {
    /// Returns the number of records, citations, copies and patrons in it.
    pub fn size(&self) -> usize {
        match self {
            Self::Record(record) => 1 + record.copies.len(),
            Self::Holdings(entry) => match &entry.content {
                HoldingsContent::Copies { copies, .. } => copies.len().max(1),
                _ => 1,
            },
            Self::Citation(_) => 1,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Commits {
    /// A server is running, and its writers must not wait.
    AfterEachStep,
    /// Steps share a transaction, until it is old or another writer waits.
    WhenDue,
    /// All steps share one transaction, which is rolled back.
    Never,
}

pub struct Writer<'a> {
    database: &'a Database,
    run: &'a ImportRun,
    /// The number of the import.
    pub import: i64,
    commits: Commits,
    transaction: Option<OpenTransaction>,
    intake: Intake<'a>,
    caches: Caches,
    /// The counts so far, apart from those of copies.
    pub report: Report,
    copies: CopyTally,
    pace: Pace,
}

struct OpenTransaction {
    write: Write,
    began: Instant,
}

impl<'a> Writer<'a> {
    pub fn new(database: &'a Database, run: &'a ImportRun, import: i64, commits: Commits) -> Self {
        Self {
            database,
            run,
            import,
            commits,
            transaction: None,
            intake: Intake::new(import, run.policy, &*run.dependents, &*run.observer),
            caches: Caches::default(),
            report: Report::default(),
            copies: CopyTally::default(),
            pace: Pace::for_database(database),
        }
    }

    /// Writes some items, and then those that it receives until their sender is dropped.
    pub async fn write_all(&mut self, first_items: Vec<Item>, mut receiver: Receiver) -> Result<()> {
        self.write_in_steps(first_items).await?;
        loop {
            let items = self.receive_step(&mut receiver).await?;
            if items.is_empty() {
                break;
            }
            self.step(items).await?;
        }
        let deferred = self.intake.take_deferred().into_iter().map(|record| Item::Record(Box::new(record)));
        self.write_in_steps(deferred.collect()).await?;
        self.copies.is_last_try = true;
        let deferred = std::mem::take(&mut self.copies.deferred);
        self.write_in_steps(deferred.into_iter().map(Box::new).map(Item::Holdings).collect()).await?;
        self.commit().await.map(drop)
    }

    pub fn seen(&self) -> &SeenRecords {
        &self.intake.seen
    }

    /// Returns whether the files list a copy that was not stored.
    pub fn has_lost_copies(&self) -> bool {
        self.copies.tally.rejected + self.copies.tally.skipped > 0
    }

    /// Reports the source's copies and patrons that the files lack, and may withdraw them.
    pub async fn handle_missing_holdings(&mut self, withdraws: bool, missing: &mut Missing) -> Result<()> {
        let ImportRun { source, dependents, observer, .. } = self.run;
        let mut next = Some(0);
        while let Some(after) = next {
            let mut transaction = self.transaction().await?;
            let page = dependents.missing(&mut transaction.write, self.import, source, withdraws, after).await?;
            self.transaction = Some(transaction);
            self.commit().await?;

            for line in &page.lines {
                observer.message(line);
            }
            let count = page.lines.len() as u64;
            missing.holdings += count;
            missing.withdrawn += page.withdrawn;
            missing.in_use += if withdraws { count.saturating_sub(page.withdrawn) } else { 0 };
            next = page.next;
        }
        Ok(())
    }

    /// Withdraws some records, by their ids.
    pub async fn withdraw(&mut self, records: Vec<i64>, missing: &mut Missing) -> Result<()> {
        let mut records = records.into_iter();
        while records.len() > 0 {
            let ids: Vec<i64> = records.by_ref().take(self.pace.step_size).collect();
            let mut transaction = self.transaction().await?;
            let started = Instant::now();
            let count = ids.len();
            let saved = self.intake.withdraw(&mut transaction.write, ids, missing).await?;
            let mut workspace = Workspace::with_filter(&mut transaction.write, self.caches.stored_keys.as_mut());
            let regrouped = pipeline::derive(&mut workspace, &mut self.caches.headings, saved.changed).await?;
            workspace.save(&*self.run.dependents).await?;
            self.end_step(transaction, started, count, regrouped).await?;
        }
        Ok(())
    }

    /// Commits what is left, and returns the report.
    pub async fn finish(mut self) -> Result<Report> {
        self.commit().await?;
        let CopyTally { tally: copies, skipped_by_reason, unplaced: unplaced_copies, .. } = self.copies;
        for (reason, count) in skipped_by_reason {
            self.run.observer.report("copies", &format!("skipped {count}: {reason}"));
        }
        Ok(Report { copies: (copies.read > 0).then_some(copies), unplaced_copies, ..self.report })
    }

    async fn write_in_steps(&mut self, items: Vec<Item>) -> Result<()> {
        let mut items = items.into_iter();
        while items.len() > 0 {
            let of_step = items.by_ref().take(self.pace.step_size).collect();
            self.step(of_step).await?;
        }
        Ok(())
    }

    /// Returns the items of the next step, or none at the end of the input.
    async fn receive_step(&mut self, receiver: &mut Receiver) -> Result<Vec<Item>> {
        let size = self.pace.step_size;
        let mut items = Vec::new();
        let has_timed_out = tokio::time::timeout(SHARED_STEP_TIME, fill(&mut items, size, receiver)).await.is_err();
        if has_timed_out && items.is_empty() {
            // The write lock is never held while waiting for slow input.
            self.commit().await?;
            receiver.receive(&mut items, size).await;
        }
        Ok(items)
    }

    async fn step(&mut self, items: Vec<Item>) -> Result<()> {
        let mut transaction = self.transaction().await?;
        let started = Instant::now();
        let count = items.len();
        let regrouped = self.write_items(&mut transaction.write, items).await?;
        self.end_step(transaction, started, count, regrouped).await
    }

    /// Commits if that is due, and adjusts the size of the next step.
    async fn end_step(
        &mut self,
        transaction: OpenTransaction,
        started: Instant,
        items: usize,
        regrouped: usize,
    ) -> Result<()> {
        let is_beside_server = self.commits == Commits::AfterEachStep;
        let had_to_yield = is_beside_server || transaction.write.may_be_wanted();
        let is_commit_due = had_to_yield || transaction.began.elapsed() > self.pace.transaction_time;
        self.transaction = Some(transaction);
        let mut spent = started.elapsed();
        if is_commit_due {
            let commit_time = self.commit().await?;
            if is_beside_server {
                spent += commit_time;
            }
        }
        tracing::debug!(items, regrouped, ?spent, "a step of the import");
        self.pace.after_step(Step { items, regrouped, spent, had_to_yield });
        Ok(())
    }

    /// Returns the number of editions that were regrouped.
    async fn write_items(&mut self, write: &mut Write, items: Vec<Item>) -> Result<usize> {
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

        let run = self.run;
        let entries = &mut self.report.entries;
        self.caches.headings.trim_cache();
        let mut workspace = Workspace::with_filter(write, self.caches.stored_keys.as_mut());
        let saved = self.intake.save(&mut workspace, records, entries).await?;
        let regrouped = pipeline::derive(&mut workspace, &mut self.caches.headings, saved.changed).await?;
        citations::add(&mut workspace, &run.source, self.import, citations, entries).await?;
        workspace.save(&*run.dependents).await?;

        // Copies come last, because their editions must have been stored.
        let mut holdings = Holdings {
            import: self.import,
            source: &run.source,
            dependents: &*run.dependents,
            observer: &*run.observer,
            copies: &mut self.copies,
        };
        holdings.save_embedded(write, saved.embedded_copies).await?;
        holdings.save_entries(write, holdings_entries, entries).await?;
        Ok(regrouped)
    }

    /// Takes the open transaction, or begins one.
    async fn transaction(&mut self) -> Result<OpenTransaction> {
        if let Some(transaction) = self.transaction.take() {
            return Ok(transaction);
        }
        let write = self.database.write().await?;
        let is_alone = self.commits == Commits::WhenDue;
        self.caches.validate(&write, self.database.direct().filter(|_| is_alone)).await?;
        if is_alone {
            write.widen_cache().await?;
        }
        Ok(OpenTransaction { write, began: Instant::now() })
    }

    /// Commits the open transaction, if there is one. Returns how long that kept other writers waiting.
    async fn commit(&mut self) -> Result<Duration> {
        let may_commit = self.commits != Commits::Never;
        let Some(OpenTransaction { write, .. }) = self.transaction.take_if(|_| may_commit) else {
            return Ok(Duration::ZERO);
        };
        let started = Instant::now();
        self.caches.note_commit(&write).await?;
        self.database.commit_without_checkpoint(write).await?;
        let held = started.elapsed();

        self.database.checkpoint().await;
        tracing::debug!(?held, spent = ?started.elapsed(), "a commit of the import");
        self.pace.after_commit(started.elapsed());
        Ok(held)
    }
}

/// Receives items until there are `size` of them, or the sender is dropped.
async fn fill(items: &mut Vec<Item>, size: usize, receiver: &mut Receiver) {
    while items.len() < size && receiver.receive(items, size - items.len()).await > 0 {}
}
