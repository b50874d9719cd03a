//! The settings of outside sources, and the background job that `serve` runs for them.

use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lettre::Address;
use stemma_cataloging::outside::OutsideStore;
use stemma_enrichment::{Enricher, Service, Settings};
use stemma_model::outside::OutsideSource;
use stemma_runtime::job::Job;
use url::Url;

use crate::Result;
use crate::arguments::{parse_web_address, seconds};

const SECONDS_PER_HOUR: u64 = 3_600;

#[derive(Args)]
#[command(next_help_heading = "Outside sources")]
pub struct OutsideOptions {
    /// The sources that may be called. No other ever is
    #[arg(long, env = "STEMMA_OUTSIDE_SOURCES", value_name = "NAMES", value_delimiter = ',')]
    #[arg(value_parser = source_parser())]
    outside_sources: Vec<OutsideSource>,
    /// An email address at which the services can reach the library. Wikidata needs one
    #[arg(long, env = "STEMMA_OUTSIDE_CONTACT", value_name = "ADDRESS")]
    outside_contact: Option<Address>,
    /// The address of Crossref's API
    #[arg(long, env = "STEMMA_CROSSREF_URL", value_name = "URL", value_parser = parse_web_address)]
    #[arg(default_value = "https://api.crossref.org")]
    crossref_url: Url,
    /// The address of OpenCitations' APIs
    #[arg(long, env = "STEMMA_OPENCITATIONS_URL", value_name = "URL", value_parser = parse_web_address)]
    #[arg(default_value = "https://api.opencitations.net")]
    opencitations_url: Url,
    /// The library's access token for OpenCitations
    #[arg(long, env = "STEMMA_OPENCITATIONS_TOKEN", value_name = "TOKEN", hide_env_values = true)]
    #[arg(hide_default_value = true)]
    opencitations_token: Option<String>,
    /// The address of OpenAlex's API
    #[arg(long, env = "STEMMA_OPENALEX_URL", value_name = "URL", value_parser = parse_web_address)]
    #[arg(default_value = "https://api.openalex.org")]
    openalex_url: Url,
    /// The library's key for OpenAlex
    #[arg(long, env = "STEMMA_OPENALEX_KEY", value_name = "KEY", hide_env_values = true, hide_default_value = true)]
    openalex_key: Option<String>,
    /// The address of the Library of Congress's Linked Data Service
    #[arg(long, env = "STEMMA_LOC_URL", value_name = "URL", value_parser = parse_web_address)]
    #[arg(default_value = "https://id.loc.gov")]
    loc_url: Url,
    /// The address of Wikidata's query service
    #[arg(long, env = "STEMMA_WIKIDATA_URL", value_name = "URL", value_parser = parse_web_address)]
    #[arg(default_value = "https://query.wikidata.org/sparql")]
    wikidata_url: Url,
    /// How long an answer is good for. After that, the source is asked again
    #[arg(long, env = "STEMMA_OUTSIDE_REFRESH_DAYS", value_name = "N", default_value_t = 180)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..))]
    outside_refresh_days: u16,
    /// The time that one call to an outside source takes
    #[arg(long, env = "STEMMA_MAX_OUTSIDE_SECONDS", value_name = "N", default_value = "60", value_parser = seconds)]
    max_outside_seconds: Duration,
    /// The longest pause that a run waits for. At a longer one it stops, and a later run goes on
    #[arg(long, env = "STEMMA_MAX_OUTSIDE_PAUSE_SECONDS", value_name = "N")]
    #[arg(default_value = "300", value_parser = seconds)]
    max_outside_pause_seconds: Duration,
}

#[derive(Args)]
#[command(next_help_heading = "Outside sources")]
pub struct EnrichJob {
    /// Ask the outside sources in the background, with this many hours between runs [default: never]
    #[arg(long, env = "STEMMA_ENRICH_HOURS", value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    enrich_hours: Option<u16>,
}

/// Reads the name of an outside source.
pub fn source_parser() -> impl TypedValueParser<Value = OutsideSource> {
    PossibleValuesParser::new(OutsideSource::ALL.map(OutsideSource::name)).try_map(|name: String| {
        OutsideSource::ALL.into_iter().find(|source| source.name() == name).ok_or("it is no outside source")
    })
}

impl OutsideOptions {
    pub fn enricher(&self, store: OutsideStore) -> Result<Arc<Enricher>> {
        if self.outside_sources.contains(&OutsideSource::Wikidata) && self.outside_contact.is_none() {
            return Err(
                "Wikidata wants to know who calls it: set outside-contact to the library's email address".into()
            );
        }
        let settings = Settings {
            services: self.outside_sources.iter().map(|source| self.service(*source)).collect(),
            contact: self.outside_contact.as_ref().map(Address::to_string),
            timeout: self.max_outside_seconds,
            max_pause: self.max_outside_pause_seconds,
            max_age: Duration::from_secs(u64::from(self.outside_refresh_days) * 24 * SECONDS_PER_HOUR),
        };
        Ok(Arc::new(Enricher::new(store, &settings)?))
    }

    fn service(&self, source: OutsideSource) -> Service {
        let (address, key) = match source {
            OutsideSource::Crossref => (&self.crossref_url, None),
            OutsideSource::OpenCitations => (&self.opencitations_url, self.opencitations_token.clone()),
            OutsideSource::OpenAlex => (&self.openalex_url, self.openalex_key.clone()),
            OutsideSource::Loc => (&self.loc_url, None),
            OutsideSource::Wikidata => (&self.wikidata_url, None),
        };
        Service { source, address: address.clone(), key }
    }
}

impl EnrichJob {
    /// Refuses a job that would have nothing to call.
    pub fn check(&self, options: &OutsideOptions) -> Result<()> {
        if self.enrich_hours.is_some() && options.outside_sources.is_empty() {
            return Err("enrich-hours needs outside-sources, the sources that may be called".into());
        }
        Ok(())
    }

    /// Runs the job for ever, if it is turned on. It may be dropped at any moment.
    pub async fn run(&self, enricher: &Enricher) {
        let Some(hours) = self.enrich_hours else { return };
        let interval = Duration::from_secs(u64::from(hours) * SECONDS_PER_HOUR);
        Job::new("asking the outside sources", interval).run(|| enricher.run_all()).await;
    }
}
