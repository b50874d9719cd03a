//! `stemma imports`.

use std::fs::File;
use std::io::Seek;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Subcommand;
use indicatif::ProgressBar;
use serde_json::json;
use stemma_cataloging::edit;
use stemma_cataloging::import::jobs::{self, Job, State};
use stemma_cataloging::import::{Undo, stored_rejects};

use crate::arguments::Common;
use crate::import::{AUTHOR, catch_up, summary};
use crate::library::{self, Library};
use crate::{Result, complain, say};

#[derive(Subcommand)]
pub enum ImportsCommand {
    /// List the imports and harvests, the latest first
    List {
        /// How many to list
        #[arg(long, value_name = "N", default_value_t = 20)]
        limit: u32,
        /// Print one JSON object for each
        #[arg(long)]
        json: bool,
    },
    /// Print an import's report
    Show {
        /// The import's id, such as import-412
        #[arg(value_parser = import_id)]
        id: i64,
    },
    /// Write the entries that an import rejected to standard output, to be corrected and imported again
    Rejects {
        /// The import's id, such as import-412
        #[arg(value_parser = import_id)]
        id: i64,
        /// The name of the rejects file, if the import has several
        #[arg(value_name = "NAME")]
        file: Option<String>,
    },
    /// Take back all that an import did
    Undo {
        /// The import's id, such as import-412
        #[arg(value_parser = import_id)]
        id: i64,
    },
}

fn import_id(text: &str) -> std::result::Result<i64, String> {
    jobs::parse_id(text).ok_or_else(|| "it must be an id that `stemma imports list` gives, such as import-412".into())
}

pub async fn run(common: &Common, command: ImportsCommand) -> Result<ExitCode> {
    let library = Library::open(common, &library::existing_folder(common)?).await?;
    let status = match command {
        ImportsCommand::List { limit, json } => list(&library, limit, json).await?,
        ImportsCommand::Show { id } => show(id, &load(&library, id).await?),
        ImportsCommand::Rejects { id, file } => write_rejects(&library, id, file.as_deref()).await?,
        ImportsCommand::Undo { id } => undo(&library, id).await?,
    };
    library.database.close().await?;
    Ok(status)
}

async fn load(library: &Library, number: i64) -> Result<Job> {
    let job = jobs::load(library.database.reader(), number).await?;
    Ok(job.ok_or_else(|| format!("there is no {}", jobs::public_id(number)))?)
}

async fn list(library: &Library, limit: u32, as_json: bool) -> Result<ExitCode> {
    for (number, job) in jobs::page(library.database.reader(), i64::MAX, limit as usize).await? {
        if !as_json {
            say(&headline(number, &job));
            continue;
        }
        let entry = json!({
            "id": jobs::public_id(number),
            "started_at": job.started_at,
            "origin": job.origin,
            "file_name": job.file_name,
            "source": job.source,
            "author": job.author,
            "is_dry_run": job.is_dry_run,
            "state": job.state,
            "is_complete": job.is_complete(),
            "report": job.report,
        });
        say(&entry.to_string());
    }
    Ok(ExitCode::SUCCESS)
}

fn headline(number: i64, job: &Job) -> String {
    let state = match job.state {
        State::Running => "running",
        State::Done if job.is_dry_run => "dry run",
        State::Done if job.is_complete() => "done",
        State::Done => "incomplete",
        State::Refused => "refused",
        State::Interrupted => "interrupted",
        State::Undoing => "being undone",
        State::PartlyUndone => "partly undone",
        State::Undone => "undone",
    };
    let id = jobs::public_id(number);
    let time = job.started_at.format("%F %R UTC");
    printable(&format!("{id:<14} {time}  {state:<13} {} into {}, by {}", job.file_name, job.source, job.author))
}

/// A stored message may quote a record, whose control characters must not reach the terminal.
fn printable(line: &str) -> String {
    line.replace(char::is_control, " ")
}

fn show(number: i64, job: &Job) -> ExitCode {
    say(&headline(number, job));
    for message in &job.messages {
        say(&printable(message));
    }
    if job.more_messages > 0 {
        say(&format!("{} more messages were not kept.", job.more_messages));
    }
    for line in job.report.iter().flat_map(summary) {
        say(&line);
    }
    for file in &job.rejects_files {
        say(&printable(&format!("Rejects: {} in {}", file.entries, file.name)));
    }
    ExitCode::SUCCESS
}

async fn write_rejects(library: &Library, number: i64, name: Option<&str>) -> Result<ExitCode> {
    let files = load(library, number).await?.rejects_files;
    let index = match name {
        Some(name) => files.iter().position(|file| file.name == name),
        None => (files.len() == 1).then_some(0),
    };
    let Some(index) = index else {
        if files.is_empty() {
            return Err(format!("{} kept no rejects", jobs::public_id(number)).into());
        }
        let names: Vec<&str> = files.iter().map(|file| file.name.as_str()).collect();
        return Err(format!("name one of its rejects files: {}", names.join(", ")).into());
    };
    let mut file: File = tempfile::tempfile_in(&library.folder)?;
    stored_rejects::write_file(library.database.reader(), number, index, file.try_clone()?).await??;
    file.rewind()?;
    std::io::copy(&mut file, &mut std::io::stdout().lock())?;
    Ok(ExitCode::SUCCESS)
}

async fn undo(library: &Library, number: i64) -> Result<ExitCode> {
    let dependents = Arc::new(library::follower(None));
    let outcome = async { Undo::begin(&library.database, dependents, number, AUTHOR).await?.finish().await }.await;
    let status = match outcome {
        Ok(()) => {
            say(&format!("Undid {}.", jobs::public_id(number)));
            ExitCode::SUCCESS
        }
        Err(edit::Error::Refused(refusal)) => {
            complain(&format!("{}: {}", jobs::public_id(number), refusal.message));
            ExitCode::FAILURE
        }
        Err(edit::Error::Database(cause)) => return Err(cause.into()),
    };
    catch_up(library, &ProgressBar::no_length()).await?;
    Ok(status)
}
