//! Harvests an OAI-PMH feed of MARC records. A checkpoint is stored after each page, so a break costs only one page.

use std::time::Duration;

use chrono::Utc;
use rustc_hash::FxHashSet;
use sea_orm::EntityTrait;
use stemma_cataloging::import::{Outcome, Report, Tally};
use stemma_db::{Json, LoadModels, batch};
use stemma_formats::answer::{Answer, EnvelopeRecord};
use stemma_formats::write::marc::xml::NAMESPACE as MARCXML;
use stemma_model::text::digest;

use super::client::{CallError, CallErrorKind, Client};
use super::harvest_items::HarvestItems;
use super::import::Importer;
use super::sanitize;
use super::tables::harvest::{self, Checkpoint};

/// How often a failed request is tried again. The pause doubles from a second.
const MAX_RETRIES: u32 = 3;
/// A server that sends `Retry-After` is only busy, and is tried more often.
const MAX_RETRIES_WHEN_ASKED: u32 = 20;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The text is the rest of a sentence that starts with the feed's name.
    #[error("{0}")]
    Feed(String),
    #[error(transparent)]
    Database(#[from] stemma_db::Error),
}

type Result<T> = std::result::Result<T, Error>;

/// One run of `stemma harvest`.
pub struct Harvest {
    /// What messages call the feed.
    pub name: String,
    pub address: String,
    /// The feed's metadata prefix for MARCXML. By default it is found in the feed's list of formats.
    pub prefix: Option<String>,
    pub set: Option<String>,
    /// Whether to ignore the stored checkpoint, and ask for every record.
    pub starts_over: bool,
    /// The longest pause that the feed may ask for.
    pub max_pause: Duration,
    pub client: Client,
    pub importer: Importer,
}

impl Harvest {
    /// Imports what has changed since the checkpoint. The report counts what was imported, even if a later page fails.
    pub async fn run(&self, report: &mut Report) -> Result<()> {
        let date_format = self.date_format().await?;
        let prefix = self.marcxml_prefix().await?;
        let key = digest([&self.address, &prefix, self.set.as_deref().unwrap_or_default(), &self.importer.source]);
        let mut checkpoint = if self.starts_over { Checkpoint::default() } else { self.load_checkpoint(key).await? };
        if checkpoint.from.is_none() && checkpoint.token.is_none() {
            checkpoint.complete_list = Some(Utc::now().timestamp_micros());
        }
        let items = HarvestItems { database: &self.importer.database, harvest: key, source: &self.importer.source };
        let mut has_restarted = false;
        let mut seen_pages = FxHashSet::default();
        for page in 1_u64.. {
            let (answer, bytes) = self.list_records(&checkpoint, &prefix, date_format).await?;
            match answer.error.as_deref() {
                Some("badResumptionToken") if checkpoint.token.is_some() && !has_restarted => {
                    self.report("no longer knows where the harvest stood, so the list is taken from its start");
                    has_restarted = true;
                    checkpoint.token = None;
                    seen_pages.clear();
                    continue;
                }
                Some("noRecordsMatch") => {}
                _ => {
                    check_for_error(&answer)?;
                    items.claim_older_records(&answer.records).await?;
                    self.import_page(&answer, &bytes, page, &mut report.entries).await?;
                }
            }
            let complete_list = checkpoint.complete_list;
            let was_resumed = checkpoint.token.is_some();
            advance(&mut checkpoint, &answer);
            self.save_checkpoint(&items, &checkpoint, &answer.records, complete_list).await?;

            let Some(token) = &checkpoint.token else {
                if let Some(list) = complete_list {
                    // An error in answer to a resumption token ends a list without completing it.
                    if answer.error.is_some() && was_resumed {
                        self.report("ended its list early, so nothing is taken to have vanished");
                    } else {
                        self.withdraw_vanished(&items, list, report).await?;
                    }
                }
                break;
            };
            // Some servers give the same token for every page, so a page repeats only if its records do too.
            let identifiers = answer.records.iter().filter_map(|record| record.identifier.as_ref());
            if !seen_pages.insert(digest(identifiers.chain([token]))) {
                return Err(Error::Feed("gives the same page again, so its list would never end".into()));
            }
        }
        Ok(())
    }

    /// Returns the format of `from` that fits the feed's granularity.
    async fn date_format(&self) -> Result<&'static str> {
        let (identity, _) = self.request(&[("verb", "Identify")]).await?;
        check_for_error(&identity)?;
        let has_seconds = identity.text("granularity").is_some_and(|it| it.contains('T'));
        Ok(if has_seconds { "%Y-%m-%dT%H:%M:%SZ" } else { "%Y-%m-%d" })
    }

    async fn marcxml_prefix(&self) -> Result<String> {
        if let Some(prefix) = &self.prefix {
            return Ok(prefix.clone());
        }
        let (formats, _) = self.request(&[("verb", "ListMetadataFormats")]).await?;
        check_for_error(&formats)?;
        let prefixes: Vec<&str> = formats.texts("metadataPrefix").collect();
        let by_namespace = prefixes
            .iter()
            .zip(formats.texts("metadataNamespace"))
            .find(|(_, namespace)| namespace.trim_end_matches('/') == MARCXML)
            .map(|(prefix, _)| prefix);
        let by_name = prefixes.iter().find(|prefix| matches!(prefix.to_lowercase().as_str(), "marc21" | "marcxml"));
        match by_namespace.or(by_name) {
            Some(prefix) => Ok(prefix.to_string()),
            None => Err(Error::Feed(format!("offers no MARCXML, only: {}", sanitize(&prefixes.join(", "))))),
        }
    }

    async fn list_records(
        &self,
        checkpoint: &Checkpoint,
        prefix: &str,
        date_format: &str,
    ) -> Result<(Answer, Vec<u8>)> {
        let from = checkpoint.from.map(|time| time.format(date_format).to_string());
        let mut parameters = vec![("verb", "ListRecords")];
        if let Some(token) = &checkpoint.token {
            parameters.push(("resumptionToken", token));
        } else {
            parameters.push(("metadataPrefix", prefix));
            parameters.extend(self.set.as_deref().map(|set| ("set", set)));
            parameters.extend(from.as_deref().map(|from| ("from", from)));
        }
        self.request(&parameters).await
    }

    /// Sends a request, and tries again while the server is slow or down.
    async fn request(&self, parameters: &[(&str, &str)]) -> Result<(Answer, Vec<u8>)> {
        let mut retries = 0;
        loop {
            let error = match self.request_once(parameters).await {
                Ok(response) => return Ok(response),
                Err(error) => error,
            };
            let max_retries = if error.retry_after.is_some() { MAX_RETRIES_WHEN_ASKED } else { MAX_RETRIES };
            if !matches!(error.kind, CallErrorKind::Down | CallErrorKind::Slow) || retries >= max_retries {
                return Err(Error::Feed(error.message));
            }
            let pause = error.retry_after.unwrap_or(Duration::from_secs(1 << retries).min(self.max_pause));
            let seconds = pause.as_secs_f64().ceil();
            if pause > self.max_pause {
                let limit = "more than max-harvest-pause-seconds allows";
                return Err(Error::Feed(format!("asks for a pause of {seconds} s, which is {limit}")));
            }
            self.report(&format!("{}; trying again in {seconds} s", error.message));
            tokio::time::sleep(pause).await;
            retries += 1;
        }
    }

    /// An error of the protocol counts as an answer, whatever its HTTP status.
    async fn request_once(&self, parameters: &[(&str, &str)]) -> std::result::Result<(Answer, Vec<u8>), CallError> {
        match self.client.get(&self.address, parameters).await {
            Ok(bytes) => match Answer::read(&bytes) {
                answer if answer.root != "OAI-PMH" => {
                    Err(CallError::new(CallErrorKind::Unreadable, "does not speak OAI-PMH"))
                }
                answer if answer.is_whole => Ok((answer, bytes)),
                _ => Err(CallError::new(CallErrorKind::Down, "gave an answer that stops short")),
            },
            Err(error) => match Answer::read(&error.body) {
                answer if answer.root == "OAI-PMH" && answer.error.is_some() => Ok((answer, error.body)),
                _ => Err(error),
            },
        }
    }

    async fn import_page(&self, answer: &Answer, bytes: &[u8], page: u64, total: &mut Tally) -> Result<()> {
        // A record with no 001 is shown under its identifier.
        let marcxml = answer.numbered(bytes, |record| Some(record.identifier.as_ref()?.replace(char::is_control, "")));
        let Some(tally) = self.importer.import(format!("{}, page {page}", self.name), marcxml).await? else {
            return Err(Error::Feed("gave a page with no record in MARC 21".into()));
        };
        total.add(Outcome::Created, tally.created);
        total.add(Outcome::Updated, tally.updated);
        total.add(Outcome::Unchanged, tally.unchanged);
        total.add(Outcome::Skipped, tally.skipped);
        total.add(Outcome::Rejected, tally.rejected);
        Ok(())
    }

    /// Withdraws the records whose items a complete list lacked. Many feeds do not tell of their deletions.
    async fn withdraw_vanished(&self, items: &HarvestItems<'_>, list: i64, report: &mut Report) -> Result<()> {
        let mut records = items.vanished_records(list).await?;
        if self.set.is_none() {
            records.extend(items.unclaimed_older_records().await?);
        }
        if !records.is_empty() {
            report.missing = Some(self.importer.withdraw(records).await?);
        }
        Ok(())
    }

    async fn load_checkpoint(&self, key: i64) -> Result<Checkpoint> {
        let row = harvest::Entity::find_by_id(key).load_one(self.importer.database.reader()).await?;
        Ok(row.map(|row| row.checkpoint.0).unwrap_or_default())
    }

    /// Stores the checkpoint, together with the items of the page that it follows.
    async fn save_checkpoint(
        &self,
        items: &HarvestItems<'_>,
        checkpoint: &Checkpoint,
        records: &[EnvelopeRecord],
        complete_list: Option<i64>,
    ) -> Result<()> {
        let write = self.importer.database.write().await?;
        items.note(&write, records, complete_list).await?;
        let row = harvest::Model { id: items.harvest, checkpoint: Json(checkpoint.clone()) };
        batch::upsert::<harvest::Entity>(write.transaction(), vec![row]).await?;
        Ok(write.commit().await?)
    }

    fn report(&self, message: &str) {
        self.importer.observer.message(&format!("{} {message}", self.name));
    }
}

/// Moves a checkpoint past a page. After the last page, the next harvest starts from the time of the first.
fn advance(checkpoint: &mut Checkpoint, page: &Answer) {
    if checkpoint.token.is_none() {
        checkpoint.began_at = page.text("responseDate").and_then(|date| date.parse().ok());
    }
    checkpoint.token = page.text("resumptionToken").map(String::from);
    if checkpoint.token.is_none() {
        checkpoint.complete_list = None;
        checkpoint.from = checkpoint.began_at.take().or(checkpoint.from);
    }
}

fn check_for_error(answer: &Answer) -> Result<()> {
    let Some(code) = &answer.error else { return Ok(()) };
    let error = format!("{code}: {}", answer.text("error").unwrap_or_default());
    Err(Error::Feed(format!("answered {}", sanitize(&error))))
}
