//! The settings of circulation, and the background jobs that `serve` runs for it.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use clap::Args;
use lettre::message::Mailbox;
use tokio::sync::Mutex;

use crate::Result;
use crate::arguments::seconds;
use stemma_circulation::events::Announced;
use stemma_circulation::outbox::Mailer;
use stemma_circulation::rejects_privacy::RejectsPrivacy;
use stemma_circulation::{Circulation, Clock};
use stemma_db::{Database, idempotency};
use stemma_runtime::job::Job;
use stemma_services::printing::Spooler;

const REREAD_INTERVAL: Duration = Duration::from_secs(60);
const MAIL_INTERVAL: Duration = Duration::from_secs(1);
const PRINT_INTERVAL: Duration = Duration::from_millis(500);
const ANNOUNCE_INTERVAL: Duration = Duration::from_millis(100);

#[derive(Args)]
#[command(next_help_heading = "Running the library")]
pub struct CirculationOptions {
    /// The mail server: smtps://USER:PASSWORD@HOST, smtp://HOST:587?tls=required, or smtp://HOST:25
    #[arg(long, env = "STEMMA_SMTP_URL", value_name = "URL", hide_env_values = true)]
    smtp_url: Option<String>,
    /// Whom mail is from, such as 'Town Library <desk@example.org>'
    #[arg(long, env = "STEMMA_MAIL_FROM", value_name = "ADDRESS")]
    mail_from: Option<Mailbox>,
    /// How often fines, notices and the expiry of holds are brought up to date
    #[arg(long, env = "STEMMA_JOB_SECONDS", value_name = "N", default_value = "60", value_parser = seconds)]
    job_seconds: Duration,
    /// The WebSockets and the subscriptions on them, together
    #[arg(long, env = "STEMMA_MAX_SUBSCRIPTIONS", value_name = "N", default_value_t = 2_000)]
    pub max_subscriptions: u16,
    /// For tests: the desk's clock starts at this time
    #[arg(long, hide = true, value_name = "TIME")]
    clock: Option<DateTime<Utc>>,
}

impl CirculationOptions {
    pub fn circulation(&self, database: &Database, rejects: PathBuf) -> Result<Arc<Circulation>> {
        let mailer = match (&self.smtp_url, &self.mail_from) {
            (Some(url), Some(from)) => Some(Mailer::new(url, from.clone())?),
            (Some(_), None) => return Err("smtp-url needs mail-from, the address that mail is sent from".into()),
            (None, _) => None,
        };
        let mut hooks = crate::library::hooks();
        hooks.push(Arc::new(RejectsPrivacy(rejects)));
        Ok(Circulation::new(database.clone(), self.clock.map(Clock::starting_at).unwrap_or_default(), mailer, hooks))
    }

    /// Runs the jobs of circulation and printing for ever. It may be dropped at any moment: each step is a transaction.
    pub async fn run_jobs(&self, circulation: &Arc<Circulation>) {
        tokio::join!(
            Job::new("the scheduled jobs", self.job_seconds).run(|| circulation.run_jobs()),
            Job::new("the outbox", MAIL_INTERVAL).run(|| circulation.send_mail()),
            Job::new("deleting old idempotency keys", self.job_seconds)
                .run(|| idempotency::delete_expired(&circulation.database, circulation.clock.now())),
            announce_changes(circulation),
            spool_print_jobs(circulation),
            read_records_again(circulation),
        );
    }
}

async fn announce_changes(circulation: &Circulation) {
    // The locations of copies are loaded now, so that the first search by place does not wait for them.
    if let Err(cause) = circulation.shelving().await {
        tracing::error!("reading the shelves failed, and will be tried again: {cause}");
    }
    let announced = Mutex::new(Announced::default());
    let announce = || async { circulation.announce(&mut *announced.lock().await).await };
    Job::new("telling subscribers", ANNOUNCE_INTERVAL).run(announce).await;
}

/// It looks again now and then, since a restored backup may be of an earlier release.
async fn read_records_again(circulation: &Circulation) {
    let dependents = circulation.follower(None);
    let read = || stemma_cataloging::reread::finish_in_background(&circulation.database, &dependents);
    Job::new("reading the stored records again", REREAD_INTERVAL).run(read).await;
}

async fn spool_print_jobs(circulation: &Arc<Circulation>) {
    match Spooler::new(circulation.clone()) {
        Ok(spooler) => Job::new("the print queue", PRINT_INTERVAL).run(|| spooler.run()).await,
        Err(cause) => tracing::error!("no printer can be called: {cause}"),
    }
}
