//! Runs one import, from its files to its report.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use stemma_db::{Database, Result, ScratchCopy};
use stemma_formats::Options;

use super::input::Input;
use super::messages::Observer;
use super::policy::{IfMissing, Policy};
use super::queue::{self, Receiver};
use super::reading::Dropped;
use super::writer::{Commits, Item, Writer};
use super::{citations, missing};
use crate::dependents::Dependents;
use crate::reread;
use crate::tally::{Missing, Outcome, Report};

/// A dry run of up to this many records and copies is over so soon that it can hold the write lock to its end.
const MAX_SIZE_OF_BRIEF_DRY_RUN: usize = 100;

/// The settings of one import.
#[derive(Clone)]
pub struct ImportRun {
    pub source: String,
    pub options: Options,
    pub policy: Policy,
    /// The folder for rejected entries.
    pub rejects: PathBuf,
    /// False where the messages go to a client, who is told only the name of a rejects file.
    pub show_paths: bool,
    /// The import is listed, and can be undone, if this is a [`super::Running`].
    pub observer: Arc<dyn Observer>,
    pub dependents: Arc<dyn Dependents>,
    /// False for someone who may import only titles and copies.
    pub allows_patrons: bool,
}

impl ImportRun {
    /// Runs the import. Returns its report, and the number of files that were refused as a whole.
    ///
    /// Beside a server it commits after every step, because a large commit would keep the server's writers waiting.
    pub async fn import(
        self,
        database: &Database,
        inputs: Vec<Input>,
        is_beside_server: bool,
    ) -> Result<(Report, usize)> {
        let mut citing = None;
        if let Some(name) = &self.options.bibliography_of {
            citing = citations::find_citing_end(database.reader(), &self.source, name).await?;
            if citing.is_none() {
                let cause = "no single work in the catalog has this id, record number or identifier";
                self.observer.report(&format!("the bibliography of {name:.100}"), cause);
                return Ok((Report::default(), inputs.len()));
            }
        }
        let (sender, mut receiver) = queue::new();
        let run = self.clone();
        let reader = tokio::task::spawn_blocking(move || run.read_all(inputs, citing.as_ref(), &sender));

        let mut first_items = Vec::new();
        let mut commits = if is_beside_server { Commits::AfterEachStep } else { Commits::WhenDue };
        let mut scratch = None;
        if self.policy.is_dry_run && !self.policy.is_on_scratch_copy {
            if self.is_brief(database, &mut first_items, &mut receiver).await? {
                commits = Commits::Never;
            } else {
                let folder = self.options.scratch.clone().unwrap_or_else(std::env::temp_dir);
                scratch = Some(ScratchCopy::of(database, &folder).await?);
                commits = Commits::WhenDue;
            }
        }
        let database = scratch.as_ref().map_or(database, |copy| &copy.database);
        if !self.policy.is_interactive && commits != Commits::Never {
            self.read_stored_records_again(database, commits).await?;
        }

        let mut writer = Writer::new(database, &self, self.number(database, commits).await?, commits);
        writer.write_all(first_items, receiver).await?;
        let dropped = reader.await.map_err(io::Error::from)?;
        writer.report.entries.add(Outcome::Skipped, dropped.skipped_entries);
        writer.report.entries.add(Outcome::Rejected, dropped.rejected_entries);
        if let Some(if_missing) = self.policy.whole_catalog {
            self.handle_missing(database, &mut writer, if_missing, &dropped).await?;
        }
        let report = writer.finish().await?;
        if let Some(copy) = &scratch {
            copy.database.clone().close().await?;
        }
        Ok((report, dropped.refused_files))
    }

    /// Withdraws the records of items that have vanished from a feed.
    pub async fn withdraw(&self, database: &Database, records: Vec<i64>, is_beside_server: bool) -> Result<Missing> {
        let commits = if is_beside_server { Commits::AfterEachStep } else { Commits::WhenDue };
        let mut writer = Writer::new(database, self, self.number(database, commits).await?, commits);
        let mut missing = Missing { records: records.len() as u64, ..Missing::default() };
        writer.withdraw(records, &mut missing).await?;
        writer.finish().await?;
        Ok(missing)
    }

    /// Receives the start of a dry run's input. Returns whether that is all of it, and is little work.
    async fn is_brief(&self, database: &Database, items: &mut Vec<Item>, receiver: &mut Receiver) -> Result<bool> {
        if self.policy.whole_catalog.is_some() || reread::is_due(database.reader()).await? {
            return Ok(false);
        }
        while receiver.receive(items, 1).await > 0 {
            if items.iter().map(Item::size).sum::<usize>() > MAX_SIZE_OF_BRIEF_DRY_RUN {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// An entry can be compared with a stored record only if the same rules have read both.
    async fn read_stored_records_again(&self, database: &Database, commits: Commits) -> Result<()> {
        if reread::is_due(database.reader()).await? {
            self.observer.begins("Reading the stored records again, as this release does");
        }
        reread::finish(database, &*self.dependents, commits == Commits::AfterEachStep).await
    }

    /// Returns the import's number in the list, or else an unused one.
    async fn number(&self, database: &Database, commits: Commits) -> Result<i64> {
        if let Some(number) = self.observer.number() {
            return Ok(number);
        }
        let mut write = database.write().await?;
        let number = write.next_number().await?;
        if commits != Commits::Never {
            write.commit().await?;
        }
        Ok(number)
    }

    /// Reports what the source has here and not in the files, and withdraws it if that was asked for and is safe.
    async fn handle_missing(
        &self,
        database: &Database,
        writer: &mut Writer<'_>,
        if_missing: IfMissing,
        dropped: &Dropped,
    ) -> Result<()> {
        let was_read_whole = dropped.refused_files == 0 && !dropped.is_cut_short && writer.report.entries.rejected == 0;
        let is_asked = if_missing == IfMissing::Withdraw;
        let withdraws_records = is_asked && was_read_whole;
        let withdraws_holdings = withdraws_records && !writer.has_lost_copies();

        let mut missing = Missing::default();
        writer.handle_missing_holdings(withdraws_holdings, &mut missing).await?;
        let records = writer.seen().missing(database.reader(), &self.source, writer.import).await?;
        missing.records = records.len() as u64;
        if withdraws_records {
            writer.withdraw(records, &mut missing).await?;
        } else {
            missing::report(database.reader(), &records, &*self.observer).await?;
        }

        missing.is_held_back =
            is_asked && (!withdraws_records && missing.records > 0 || !withdraws_holdings && missing.holdings > 0);
        if missing.is_held_back {
            let cause = "not all of it was withdrawn, because it may be among what could not be imported";
            self.observer.report("what is missing", cause);
        }
        writer.report.missing = Some(missing);
        Ok(())
    }
}
