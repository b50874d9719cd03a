//! `stemma harvest`.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use stemma_cataloging::import::jobs::{Job, Origin, State};
use stemma_cataloging::import::{Policy, Report, source_name};
use stemma_db::ScratchCopy;
use stemma_exchange::partners::client::{Client, Limits};
use stemma_exchange::partners::harvest;
use stemma_exchange::partners::import::{Importer, WithoutCopies};
use stemma_exchange::partners::tables::Partner;
use url::{Position, Url};

use crate::Result;
use crate::arguments::{Common, Records, seconds};
use crate::import::{conclude, is_beside_server, list, open_library};
use crate::library::{self, Library};
use crate::partners::PartnerBytes;

#[derive(Args)]
pub struct Harvest {
    /// A partner's name, or the address of an OAI-PMH server
    #[arg(value_name = "FEED")]
    feed: String,
    /// Whose records these are [default: the partner's source, or the address's host, port and path]
    #[arg(long, value_name = "NAME", value_parser = source_name)]
    source: Option<String>,
    /// Only this set
    #[arg(long, value_name = "SPEC")]
    set: Option<String>,
    /// What the feed calls MARCXML, where that cannot be told from its list of formats
    #[arg(long, value_name = "PREFIX")]
    prefix: Option<String>,
    /// Take every record, not only what has changed since the last harvest, and withdraw what the feed no longer has
    #[arg(long)]
    all: bool,
    /// Give the whole report, and store nothing
    #[arg(long)]
    dry_run: bool,
    /// Print the counts as one JSON object
    #[arg(long)]
    json: bool,
    /// The time that one page may take
    #[arg(long, env = "STEMMA_MAX_HARVEST_SECONDS", value_name = "N", default_value = "120", value_parser = seconds)]
    max_harvest_seconds: Duration,
    /// The longest pause that a feed may ask for. At a longer one the harvest stops
    #[arg(long, env = "STEMMA_MAX_HARVEST_PAUSE_SECONDS", value_name = "N")]
    #[arg(default_value = "3600", value_parser = seconds)]
    max_harvest_pause_seconds: Duration,
    #[command(flatten)]
    size: PartnerBytes,
    #[command(flatten)]
    records: Records,
}

pub async fn run(common: &Common, options: Harvest) -> Result<ExitCode> {
    let url = Url::parse(&options.feed).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    if url.is_none() {
        library::existing_folder(common)?;
    }
    let (library, _stand_in) = open_library(common, options.dry_run).await?;
    let feed = match url {
        Some(url) => Feed::at_url(url),
        None => Feed::of_partner(&library, &options.feed).await?,
    };
    let progress = ProgressBar::no_length().with_style(ProgressStyle::with_template("{spinner} {bytes}  {wide_msg}")?);
    let limits = Limits {
        time: options.max_harvest_seconds,
        time_setting: "max-harvest-seconds",
        bytes: options.size.max_partner_bytes,
    };
    let client = Client::new(limits)?;
    let source = options.source.unwrap_or(feed.source);
    let is_dry_run = options.dry_run;
    let job = Job {
        origin: Origin::Harvest,
        file_name: feed.name.clone(),
        source: source.clone(),
        is_dry_run,
        ..Job::default()
    };
    let (job, observer) = list(&library, job, &progress).await?;
    let scratch = if is_dry_run { Some(ScratchCopy::of(&library.database, &library.folder).await?) } else { None };
    let harvest = harvest::Harvest {
        name: feed.name,
        address: feed.address,
        prefix: options.prefix,
        set: options.set,
        starts_over: options.all,
        max_pause: options.max_harvest_pause_seconds,
        client,
        importer: Importer {
            database: scratch.as_ref().map_or(&library.database, |copy| &copy.database).clone(),
            source,
            policy: Policy { is_harvest: true, is_dry_run, is_on_scratch_copy: is_dry_run, ..Policy::default() },
            limits: options.records.limits(),
            rejects: options.records.rejects(&library.folder),
            observer,
            dependents: Arc::new(WithoutCopies(library::follower(None))),
            is_beside_server: !is_dry_run && is_beside_server(common, &library)?,
            show_paths: true,
        },
    };
    let mut report = Report::default();
    let outcome = match &job {
        Some(job) => job.keep_alive(harvest.run(&mut report)).await,
        None => harvest.run(&mut report).await,
    };
    if let Some(job) = &job {
        if let Err(harvest::Error::Feed(cause)) = &outcome {
            job.store_message(&format!("{} {cause}", harvest.name));
        }
        job.finish(if outcome.is_ok() { State::Done } else { State::Interrupted }, Some(report)).await?;
    }
    let status = conclude(library, job, &progress, report, options.json).await?;
    match outcome {
        Err(harvest::Error::Feed(cause)) => {
            Err(format!("{} {cause}. What was taken stays, and the next harvest goes on from there", harvest.name)
                .into())
        }
        outcome => Ok(outcome.map(|()| status)?),
    }
}

struct Feed {
    /// What messages call the feed.
    name: String,
    address: String,
    /// The source to import under, unless `--source` names another.
    source: String,
}

impl Feed {
    fn at_url(url: Url) -> Self {
        let name = url.host_str().unwrap_or_default().to_owned();
        // The path is part of the source, since several feeds on one host may use the same control numbers.
        let host_and_path = url[Position::BeforeHost..Position::AfterPath].trim_end_matches('/');
        let source = format!("{host_and_path:.200}");
        Self { name, address: url.into(), source }
    }

    async fn of_partner(library: &Library, name: &str) -> Result<Self> {
        let Some(partner) = Partner::by_name(library.database.reader(), name).await? else {
            return Err(format!("`{name}` is neither a partner's name nor an address that starts with http").into());
        };
        let name = partner.name;
        if !partner.supplies_records {
            let advice = "an admin can set `suppliesRecords`";
            return Err(format!("this library does not take records from {name}: {advice}").into());
        }
        let Some(address) = partner.oai_url else {
            return Err(format!("{name} has no `oaiUrl`: an admin can set it").into());
        };
        Ok(Self { name, address, source: partner.source })
    }
}
