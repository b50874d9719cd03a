//! `stemma import`.

use std::process::ExitCode;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use tokio::sync::mpsc;

use super::arguments::{self, Common};
use super::library::{self, Library};
use super::reading::{Input, Reading};
use super::{Result, complain, demo, say};
use crate::catalog::import::{Import, Outcome, Tally};
use crate::formats::{Limits, Options};
use crate::projections::Existing;
use crate::projections::locks::{self, ProjectionLock};

/// How far reading may run ahead of storing.
const ENTRIES_AHEAD: usize = 512;

pub async fn run(common: &Common, arguments: arguments::Import) -> Result<ExitCode> {
    let library = Library::open(common, &library::folder(common, false)).await?;
    demo::end(&library).await?;
    let inputs: Vec<Input> = arguments.files.into_iter().map(Input::from).collect();
    let progress = progress_bar(&inputs)?;
    let limits = Limits { record_bytes: arguments.max_record_bytes, nesting: arguments.max_record_depth };
    let reading = Reading {
        source: arguments.source,
        options: Options { limits, encoding: arguments.encoding },
        rejects: arguments.rejects.unwrap_or_else(|| library.folder.join("rejects")),
        progress: progress.clone(),
    };
    // Other servers on the same PostgreSQL cannot be seen from here.
    let is_beside_server = common.database_url.is_some() || locks::is_server_running(&library.folder)?;
    let (tally, refused_files) = take_in(&library, reading, inputs, is_beside_server).await?;

    // A server that is running follows the log by itself.
    if let Some(lock) = ProjectionLock::unless_served(&library.folder).await? {
        progress.set_style(ProgressStyle::with_template("{spinner} Updating the graph and the index ({elapsed})")?);
        progress.enable_steady_tick(Duration::from_millis(200));
        library.with_projections(lock, Existing::KeepUnlessDamaged, |projections| projections.catch_up()).await?;
    }
    progress.finish_and_clear();
    library.database.close().await?;

    let Tally { read, created, updated, unchanged, skipped, rejected } = tally;
    say(&match arguments.json {
        true => serde_json::to_string(&tally)?,
        false => format!(
            "Read {read}: {created} created, {updated} updated, {unchanged} unchanged, {skipped} skipped, {rejected} rejected."
        ),
    });
    Ok(if rejected > 0 || refused_files > 0 { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// Reads on one thread and stores on another. Also returns how many whole files were refused.
pub async fn take_in(
    library: &Library,
    reading: Reading,
    inputs: Vec<Input>,
    is_beside_server: bool,
) -> Result<(Tally, usize)> {
    let (sender, receiver) = mpsc::channel(ENTRIES_AHEAD);
    let (source, progress) = (reading.source.clone(), reading.progress.clone());
    let reader = tokio::task::spawn_blocking(move || reading.read_all(inputs, &sender));
    let warn = move |place: &str, warning: &str| progress.suspend(|| complain(&format!("{place}: warning: {warning}")));
    let import = Import { database: &library.database, source: &source, is_beside_server, warn: &warn };
    let mut tally = import.run(receiver).await?;
    let unsent = reader.await?;
    tally.add(Outcome::Skipped, unsent.skipped);
    tally.add(Outcome::Rejected, unsent.rejected);
    Ok((tally, unsent.refused_files))
}

/// It draws only on a terminal.
fn progress_bar(inputs: &[Input]) -> Result<ProgressBar> {
    Ok(match inputs.iter().map(Input::size).sum() {
        Some(bytes) => ProgressBar::new(bytes)
            .with_style(ProgressStyle::with_template("{bar:30} {percent}%, {eta} left  {wide_msg}")?),
        None => ProgressBar::no_length().with_style(ProgressStyle::with_template("{spinner} {bytes}  {wide_msg}")?),
    })
}
