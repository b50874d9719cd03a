//! `stemma import`.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::arguments::{self, Common};
use super::library::{self, Library};

use super::{Result, complain, say};
use crate::catalog::import::{Input, Observer, Reading, Tally};
use crate::db::settings;
use crate::formats::Options;
use crate::projections::Existing;
use crate::projections::locks::{self, ProjectionLock};

pub async fn run(common: &Common, arguments: arguments::Import) -> Result<ExitCode> {
    let library = Library::open(common, &library::folder(common, false)).await?;
    settings::end_demo(&library.database).await?;
    let inputs: Vec<Input> = arguments.files.into_iter().map(Input::from).collect();
    let progress = progress_bar(&inputs)?;

    let reading = Reading {
        source: arguments.source,
        options: Options { limits: arguments.records.limits(), encoding: arguments.encoding },
        rejects: arguments.records.rejects(&library.folder),
        shows_paths: true,
        observer: Arc::new(Terminal(progress.clone())),
    };
    // Other servers on the same PostgreSQL cannot be seen from here.
    let is_beside_server = common.database_url.is_some() || locks::is_server_running(&library.folder)?;
    let (tally, refused_files) = reading.take_in(&library.database, inputs, is_beside_server).await?;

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

/// Tells the person at the terminal.
pub struct Terminal(pub ProgressBar);

impl Observer for Terminal {
    fn begins(&self, file: &str) {
        self.0.set_message(file.to_owned());
    }

    fn has_read(&self, bytes: u64) {
        self.0.inc(bytes);
    }

    fn message(&self, line: &str) {
        self.0.suspend(|| complain(line));
    }
}

/// It draws only on a terminal.
fn progress_bar(inputs: &[Input]) -> Result<ProgressBar> {
    Ok(match inputs.iter().map(Input::size).sum() {
        Some(bytes) => ProgressBar::new(bytes)
            .with_style(ProgressStyle::with_template("{bar:30} {percent}%, {eta} left  {wide_msg}")?),
        None => ProgressBar::no_length().with_style(ProgressStyle::with_template("{spinner} {bytes}  {wide_msg}")?),
    })
}
