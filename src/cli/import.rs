//! `stemma import`.

use std::fs::File;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use encoding_rs::Encoding;
use indicatif::{ProgressBar, ProgressStyle};
use tempfile::TempDir;

use crate::arguments::{Common, Records};
use crate::library::{self, Library};

use crate::{Result, complain, say};
use stemma_cataloging::import::jobs::{self, Job, Origin};
use stemma_cataloging::import::{
    IfMissing, ImportRun, Input, Missing, Observer, Policy, Report, Running, Tally, source_name,
};
use stemma_circulation::IntakeOptions;
use stemma_db::settings;
use stemma_formats::{ColumnMapping, CopyMapping, DateOrder, InputFormat, NumberField, Options, TableContent};
use stemma_projections::Existing;
use stemma_projections::locks::{self, ProjectionLock};

/// Who the list of imports names as having run a command.
pub const AUTHOR: &str = "command line";

#[derive(Args)]
pub struct Import {
    /// The files, in any known format and gzipped or not. - is standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Whose records these are. A record is known by its source and its number
    #[arg(long, value_name = "NAME", default_value = "library", value_parser = source_name)]
    pub source: String,
    /// Print the counts as one JSON object
    #[arg(long)]
    pub json: bool,
    /// Give the whole report, and store nothing
    #[arg(long)]
    pub dry_run: bool,
    /// The MARC field that holds each record's number in its own system, if not Koha's 999 $c or the 001: 907a
    #[arg(long, value_name = "FIELD")]
    pub number_field: Option<NumberField>,
    /// Let a record replace an unrelated one that has its number
    #[arg(long)]
    pub replace_unrelated: bool,
    /// The files are all that the source has, so report what is missing from them
    #[arg(long)]
    pub whole_catalog: bool,
    /// Like --whole-catalog, and withdraw what is missing
    #[arg(long)]
    pub withdraw_missing: bool,
    /// The format of the files, if it should not be detected from their content
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = format_parser())]
    pub format: Option<InputFormat>,
    /// The code page of a file that is in neither Unicode nor MARC-8, where the guess is wrong: windows-1251, shift_jis
    #[arg(long, value_name = "NAME", value_parser = encoding)]
    pub encoding: Option<&'static Encoding>,
    /// The branch of copies and patrons that name none, or one that does not exist
    #[arg(long, value_name = "CODE")]
    pub branch: Option<String>,
    /// Create the branches that copies and patrons name, with this machine's time zone
    #[arg(long)]
    pub create_branches: bool,
    /// Let the file's values replace those of copies and patrons that were edited here
    #[arg(long)]
    pub overwrite_edits: bool,
    /// What a table lists, where its columns do not show it: titles, copies, patrons, loans, holds, balances or
    /// citations
    #[arg(long, value_name = "KIND")]
    pub table: Option<TableContent>,
    /// The order of a date such as 01/02/2026, where no other date of the table shows it: dmy or mdy
    #[arg(long, value_name = "ORDER")]
    pub date_order: Option<DateOrder>,
    /// The MARC field that holds copies, if not 852, 876 or 952: "949 barcode=i branch=l callNumber=ab"
    #[arg(long, value_name = "MAPPING")]
    pub copies: Option<CopyMapping>,
    /// A file that says what a table's columns mean, with lines such as: Buchtitel = title
    #[arg(long, value_name = "FILE", value_parser = column_mapping)]
    pub columns: Option<ColumnMapping>,
    /// Read RIS, BibTeX or CSL-JSON as this work's bibliography: its id, record number, ISBN or DOI
    #[arg(long, value_name = "WORK")]
    pub bibliography_of: Option<String>,
    #[command(flatten)]
    pub records: Records,
}

fn format_parser() -> impl TypedValueParser<Value = InputFormat> {
    let names = PossibleValuesParser::new(InputFormat::NAMES.map(|(name, _)| name));
    names.try_map(|name| InputFormat::from_name(&name).ok_or("no format has this name"))
}

fn encoding(text: &str) -> std::result::Result<&'static Encoding, String> {
    Encoding::for_label_no_replacement(text.as_bytes()).ok_or_else(|| "no encoding has this name".into())
}

fn column_mapping(path: &str) -> std::result::Result<ColumnMapping, String> {
    ColumnMapping::read(File::open(path).map_err(|cause| cause.to_string())?)
}

pub async fn run(common: &Common, arguments: Import) -> Result<ExitCode> {
    let (library, _stand_in) = open_library(common, arguments.dry_run).await?;
    let inputs: Vec<Input> = arguments.files.into_iter().map(Input::from).collect();
    let progress = progress_bar(&inputs)?;

    let names: Vec<String> = inputs.iter().map(file_name).collect();
    let job = Job {
        origin: Origin::Command,
        file_name: names.join(", "),
        source: arguments.source.clone(),
        bytes: inputs.iter().filter_map(Input::size).sum(),
        is_dry_run: arguments.dry_run,
        ..Job::default()
    };
    let (job, observer) = list(&library, job, &progress).await?;
    let reading = ImportRun {
        source: arguments.source,
        policy: Policy {
            is_dry_run: arguments.dry_run,
            replaces_unrelated: arguments.replace_unrelated,
            whole_catalog: IfMissing::from_options(arguments.whole_catalog, arguments.withdraw_missing),
            ..Policy::default()
        },
        options: Options {
            format: arguments.format,
            limits: arguments.records.limits(),
            encoding: arguments.encoding,
            copy_mapping: arguments.copies,
            number_field: arguments.number_field,
            columns: arguments.columns.unwrap_or_default(),
            table: arguments.table,
            date_order: arguments.date_order,
            bibliography_of: arguments.bibliography_of,
            scratch: Some(library.folder.clone()),
        },
        dependents: Arc::new(library::follower(None).with_options(IntakeOptions {
            default_branch: arguments.branch,
            creates_branches: arguments.create_branches,
            overwrites_edits: arguments.overwrite_edits,
        })),
        allows_patrons: true,
        rejects: arguments.records.rejects(&library.folder),
        show_paths: true,
        observer,
    };
    let is_beside_server = is_beside_server(common, &library)?;
    let (report, refused_files) = match &job {
        Some(job) => {
            let (is_running, ended) = std::sync::mpsc::channel();
            let folder = library.folder.clone();
            let database = library.database.clone();
            let index = move || stemma_projections::index_meanwhile(&folder, &database, &ended);
            let indexing = tokio::task::spawn_blocking(index);
            let taken_in = job.run(reading, inputs, is_beside_server).await;
            drop(is_running);
            indexing.await?;
            taken_in?
        }
        None => reading.import(&library.database, inputs, is_beside_server).await?,
    };
    let status = conclude(library, job, &progress, report, arguments.json).await?;
    // A harvest does not fail for these, since a feed lists the copies of the library that runs it.
    Ok(if refused_files > 0 || report.unplaced_copies > 0 { ExitCode::FAILURE } else { status })
}

/// Opens the library to import into. Where there is none yet, a dry run gets an empty one in a temporary folder.
pub async fn open_library(common: &Common, is_dry_run: bool) -> Result<(Library, Option<TempDir>)> {
    let folder = library::folder(common, false);
    let is_new = library::existing_folder(common).is_err() || !folder.exists();
    let stand_in = (is_dry_run && is_new).then(TempDir::new).transpose()?;
    let library = Library::open(common, stand_in.as_ref().map_or(folder.as_path(), TempDir::path)).await?;
    Ok((library, stand_in))
}

/// Adds an import to the list, unless it is a dry run. Returns its entry, and the observer to run it with.
pub async fn list(
    library: &Library,
    job: Job,
    progress: &ProgressBar,
) -> Result<(Option<Arc<Running>>, Arc<dyn Observer>)> {
    let terminal: Arc<dyn Observer> = Arc::new(Terminal(progress.clone()));
    if job.is_dry_run {
        return Ok((None, terminal));
    }
    settings::end_demo(&library.database).await?;
    let job = Running::start(&library.database, Job { author: AUTHOR.into(), ..job }, Some(terminal)).await?;
    let observer: Arc<dyn Observer> = job.clone();
    Ok((Some(job), observer))
}

fn file_name(input: &Input) -> String {
    match input {
        Input::File(path) => path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into(),
        other => other.name(),
    }
}

/// Returns whether a server may be running. With PostgreSQL it always may, since its other servers cannot be seen.
pub fn is_beside_server(common: &Common, library: &Library) -> Result<bool> {
    Ok(common.database_url.is_some() || locks::is_server_running(&library.folder)?)
}

/// Brings the graph and the index up to date, unless a server is running, which follows the log by itself.
pub async fn catch_up(library: &Library, progress: &ProgressBar) -> Result<()> {
    if let Some(lock) = ProjectionLock::unless_served(&library.folder).await? {
        progress.set_style(ProgressStyle::with_template("{spinner} Updating the graph and the index ({elapsed})")?);
        progress.enable_steady_tick(Duration::from_millis(200));
        library.with_projections(lock, Existing::KeepUnlessDamaged, |projections| projections.catch_up()).await?;
    }
    progress.finish_and_clear();
    Ok(())
}

/// Ends an import, and prints its report. A dry run has no `job`.
pub async fn conclude(
    library: Library,
    job: Option<Arc<Running>>,
    progress: &ProgressBar,
    report: Report,
    as_json: bool,
) -> Result<ExitCode> {
    if job.is_some() {
        catch_up(&library, progress).await?;
    }
    progress.finish_and_clear();
    library.database.close().await?;

    if as_json {
        say(&serde_json::to_string(&report)?);
    } else {
        say(&summary(&report).join("\n"));
        match job.map(|job| jobs::public_id(job.number)) {
            None => say("This was a dry run, and nothing was stored."),
            Some(id) if std::io::stdout().is_terminal() => say(&format!("To take it back: stemma imports undo {id}")),
            Some(_) => {}
        }
    }
    Ok(if report.is_complete() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Returns the lines that give a report's counts.
pub fn summary(report: &Report) -> Vec<String> {
    let mut lines = vec![format!("Read {}", counts(report.entries))];
    lines.extend(report.copies.map(|copies| format!("Copies {}", counts(copies))));
    lines.extend(report.missing.map(|Missing { records, holdings, withdrawn, in_use, .. }| {
        let total = records + holdings;
        format!(
            "Missing {total}: {records} records, {holdings} copies or patrons; {withdrawn} withdrawn, {in_use} in use."
        )
    }));
    lines
}

fn counts(Tally { read, created, updated, unchanged, skipped, rejected }: Tally) -> String {
    format!(
        "{read}: {created} created, {updated} updated, {unchanged} unchanged, {skipped} skipped, {rejected} rejected."
    )
}

/// Shows an import's progress and messages on the terminal.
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

/// Returns a progress bar, which draws only on a terminal.
fn progress_bar(inputs: &[Input]) -> Result<ProgressBar> {
    Ok(match inputs.iter().map(Input::size).sum() {
        Some(bytes) => ProgressBar::new(bytes)
            .with_style(ProgressStyle::with_template("{bar:30} {percent}%, {eta} left  {wide_msg}")?),
        None => ProgressBar::no_length().with_style(ProgressStyle::with_template("{spinner} {bytes}  {wide_msg}")?),
    })
}
