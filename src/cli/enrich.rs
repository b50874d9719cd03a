//! `stemma enrich`.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use stemma_cataloging::outside::OutsideStore;
use stemma_enrichment::{Progress, Report};
use stemma_model::outside::OutsideSource;

use crate::arguments::Common;
use crate::library::{self, Library};
use crate::outside::{OutsideOptions, source_parser};
use crate::{Result, complain, say};

const CALLS_BAR: &str = "{prefix} {wide_bar} {human_pos} of {human_len}, {eta} left";
const DUMP_BAR: &str = "{prefix} {wide_bar} {bytes} of {total_bytes}";

#[derive(Args)]
pub struct Enrich {
    /// Read this source's dump from the files, and call nobody
    #[arg(long, value_name = "SOURCE", value_parser = source_parser(), requires = "files")]
    dump: Option<OutsideSource>,
    /// The files or folders of the dump, which may be packed with gzip, zip or tar
    #[arg(value_name = "FILE", requires = "dump")]
    files: Vec<PathBuf>,
    /// Take out what this source has given, except what a cataloger has decided on
    #[arg(long, value_name = "SOURCE", value_parser = source_parser(), conflicts_with_all = ["dump", "files"])]
    remove: Option<OutsideSource>,
    /// Ask about everything again, however recent its answer
    #[arg(long, conflicts_with_all = ["dump", "remove"])]
    refresh: bool,
    /// Print each source's counts as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    outside: OutsideOptions,
}

pub async fn run(common: &Common, options: Enrich) -> Result<ExitCode> {
    let library = Library::open(common, &library::existing_folder(common)?).await?;
    let store = OutsideStore { database: library.database.clone(), dependents: Arc::new(library::follower(None)) };
    let outcome = enrich(store, &options).await;
    library.database.close().await?;
    outcome
}

async fn enrich(store: OutsideStore, options: &Enrich) -> Result<ExitCode> {
    if let Some(source) = options.remove {
        let removed = store.remove(source).await?;
        if options.json {
            say(&serde_json::json!({ "source": source.name(), "removed": removed }).to_string());
        } else {
            let what = if source.gives_references() { "references" } else { "agents and subjects" };
            say(&format!("{}: taken off {removed} {what}", source.label()));
        }
        return Ok(ExitCode::SUCCESS);
    }

    let enricher = options.outside.enricher(store)?;
    if let Some(source) = options.dump {
        let (bar, progress) = progress_bar(source, DUMP_BAR)?;
        let report = enricher.read_dump(source, &options.files, progress).await;
        bar.finish_and_clear();
        say(&describe(source, &report?, options));
        return Ok(ExitCode::SUCCESS);
    }

    let sources = enricher.sources();
    if sources.is_empty() {
        let names = OutsideSource::ALL.map(OutsideSource::name).join(", ");
        return Err(
            format!("no source is named, so none was called: give --outside-sources, with any of {names}").into()
        );
    }
    let mut status = ExitCode::SUCCESS;
    for source in sources {
        if options.refresh {
            enricher.store.expire_checks(source).await?;
        }
        let (bar, progress) = progress_bar(source, CALLS_BAR)?;
        let report = enricher.run(source, progress).await;
        bar.finish_and_clear();
        let report = report?;
        say(&describe(source, &report, options));
        if let Some(problem) = &report.problem {
            complain(&format!("{problem}. What was taken stays, and the next run goes on from there."));
            status = ExitCode::FAILURE;
        }
    }
    Ok(status)
}

fn progress_bar(source: OutsideSource, template: &str) -> Result<(ProgressBar, Progress)> {
    let bar = ProgressBar::no_length().with_style(ProgressStyle::with_template(template)?).with_prefix(source.label());
    let shown = bar.clone();
    let progress: Progress = Arc::new(move |done: u64, total: u64| {
        shown.set_length(total);
        shown.set_position(done);
    });
    Ok((bar, progress))
}

fn describe(source: OutsideSource, report: &Report, options: &Enrich) -> String {
    let Report { answered, links, proposals, failed, problem } = report;
    if options.json {
        let counts = serde_json::json!({
            "source": source.name(), "answered": answered, "links": links, "proposals": proposals, "failed": failed,
            "problem": problem,
        });
        return counts.to_string();
    }
    let name = source.label();
    if source.gives_references() {
        format!("{name}: {answered} works, with {links} references; {failed} failed")
    } else {
        format!("{name}: {answered} agents and subjects, with {links} links and {proposals} proposals; {failed} failed")
    }
}
