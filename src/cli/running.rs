//! The settings of circulation, and the work that `serve` does for it by itself.

use std::sync::Arc;
use std::time::Duration;

use chrono::{DateTime, Utc};
use clap::Args;
use lettre::message::Mailbox;

use crate::Result;
use crate::arguments::seconds;
use stemma_circulation::events::Announced;
use stemma_circulation::outbox::Mailer;
use stemma_circulation::{Circulation, Clock};
use stemma_db::Database;
use stemma_services::Services;
use stemma_services::printing::Spooler;

const LOOK_FOR_MAIL: Duration = Duration::from_secs(1);
const LOOK_FOR_PRINT_JOBS: Duration = Duration::from_millis(500);
const LOOK_FOR_NEWS: Duration = Duration::from_millis(100);
/// After a failure, so that a database that is down does not fill the log.
const RETRY: Duration = Duration::from_secs(5);

#[derive(Args)]
#[command(next_help_heading = "Running the library")]
pub struct Running {
    /// The mail server: smtps://USER:PASSWORD@HOST, smtp://HOST:587?tls=required, or smtp://HOST:25 with no TLS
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

impl Running {
    pub fn circulation(&self, database: &Database) -> Result<Arc<Circulation>> {
        let mailer = match (&self.smtp_url, &self.mail_from) {
            (Some(url), Some(from)) => Some(Mailer::new(url, from.clone())?),
            (Some(_), None) => return Err("smtp-url needs mail-from, the address that mail is sent from".into()),
            (None, _) => None,
        };
        Ok(Circulation::new(
            database.clone(),
            self.clock.map(Clock::starting_at).unwrap_or_default(),
            mailer,
            vec![Arc::new(Services::default())],
        ))
    }

    /// It never ends, and may be dropped at any moment: each step is a transaction.
    pub async fn work(&self, circulation: &Arc<Circulation>) {
        let jobs = async {
            loop {
                rest("the scheduled jobs", circulation.run_jobs().await, self.job_seconds).await;
            }
        };
        let mail = async {
            loop {
                rest("the outbox", circulation.send_mail().await, LOOK_FOR_MAIL).await;
            }
        };
        let news = async {
            // So that the first search by place does not wait for it.
            rest("reading the shelves", circulation.shelving().await, Duration::ZERO).await;
            let mut announced = Announced::default();
            loop {
                rest("telling subscribers", circulation.announce(&mut announced).await, LOOK_FOR_NEWS).await;
            }
        };
        let printing = async {
            let Ok(spooler) = Spooler::new(circulation.clone())
                .inspect_err(|cause| tracing::error!("no printer can be called: {cause}"))
            else {
                return;
            };
            loop {
                rest("the print queue", spooler.run().await, LOOK_FOR_PRINT_JOBS).await;
            }
        };
        tokio::join!(jobs, mail, news, printing);
    }
}

pub(super) async fn rest<T>(work: &str, outcome: std::result::Result<T, impl std::fmt::Display>, pause: Duration) {
    let has_failed =
        outcome.inspect_err(|cause| tracing::error!("{work} failed, and will be tried again: {cause}")).is_err();
    tokio::time::sleep(if has_failed { pause.max(RETRY) } else { pause }).await;
}
