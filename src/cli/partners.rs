//! The settings of calls to partners, and the background job that `serve` runs for interlibrary loans.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use stemma_circulation::Circulation;
use stemma_exchange::partners::Partners;
use stemma_exchange::partners::client::{Client, Limits};
use stemma_runtime::job::Job;

use crate::Result;
use crate::arguments::{Records, seconds};

const INTERLOAN_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Args)]
#[command(next_help_heading = "Partner libraries")]
pub struct PartnerOptions {
    /// The time that one call to a partner takes, up to half of max-request-seconds
    #[arg(long, env = "STEMMA_MAX_PARTNER_SECONDS", value_name = "N", default_value = "5", value_parser = seconds)]
    max_partner_seconds: Duration,
    #[command(flatten)]
    size: PartnerBytes,
}

#[derive(Args)]
pub struct PartnerBytes {
    /// The size of one answer from another server
    #[arg(long, env = "STEMMA_MAX_PARTNER_BYTES", value_name = "N", default_value_t = 16 << 20)]
    pub max_partner_bytes: usize,
}

impl PartnerOptions {
    /// A call gets at most half of `request_time`, so that a slow partner leaves time to answer with the others.
    pub fn partners(
        &self,
        circulation: Arc<Circulation>,
        records: &Records,
        folder: &Path,
        request_time: Duration,
    ) -> Result<Arc<Partners>> {
        let (time, time_setting) = match self.max_partner_seconds {
            own if own <= request_time / 2 => (own, "max-partner-seconds"),
            _ => (request_time / 2, "half of max-request-seconds"),
        };
        let client = Client::new(Limits { time, time_setting, bytes: self.size.max_partner_bytes })?;
        Ok(Arc::new(Partners {
            circulation,
            client,
            record_limits: records.limits(),
            rejects: records.rejects(folder),
        }))
    }
}

/// Runs the job of interlibrary loans for ever. It may be dropped at any moment.
pub async fn run_jobs(partners: &Partners) {
    Job::new("the interlibrary loans", INTERLOAN_INTERVAL).run(|| partners.run_jobs()).await;
}
