//! Following an OAI-PMH feed of MARC records. Its place is stored after each page, so a break costs one page.

use std::time::Duration;

use chrono::{DateTime, Utc};
use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};

use super::calls::{Calls, Failure, Trouble};
use super::intake::Intake;
use super::quoted;
use stemma_cataloging::import::{Outcome, Tally};
use stemma_db::batch::{self, among};
use stemma_db::table;
use stemma_formats::answer::{Answer, Carried};
use stemma_formats::write::marc::xml::NAMESPACE as MARCXML;
use stemma_model::text::digest;

/// Failures in a row that are waited out. The pause doubles from a second, unless the server names one.
const MAX_RETRIES: u32 = 3;
/// A server that names a pause is at work, and gets more patience.
const MAX_ASKED_RETRIES: u32 = 20;

table! {
    /// By a digest of the feed, the format, the set and the source.
    place "harvest" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub place: String,
    }
}

table! {
    /// A deletion names only the OAI identifier, so each record's 001 is kept under a digest of that and the source.
    harvested "harvested" {
        #[sea_orm(primary_key, auto_increment = false)]
        pub id: i64,
        pub control_number: String,
    }
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It reads well after the feed's name.
    #[error("{0}")]
    Feed(String),
    #[error(transparent)]
    Database(#[from] stemma_db::Error),
}

impl From<sea_orm::DbErr> for Error {
    fn from(cause: sea_orm::DbErr) -> Self {
        Self::Database(cause.into())
    }
}

type Result<T> = std::result::Result<T, Error>;

#[derive(Default, Serialize, Deserialize)]
struct Place {
    /// What changed before this has all been taken.
    from: Option<DateTime<Utc>>,
    /// When the list under way began, by the feed's own clock.
    began_at: Option<DateTime<Utc>>,
    token: Option<String>,
}

pub struct Harvest {
    /// What messages call the feed.
    pub name: String,
    pub address: String,
    pub prefix: Option<String>,
    pub set: Option<String>,
    /// Forget the stored place, and take everything.
    pub starts_over: bool,
    pub longest_pause: Duration,
    pub calls: Calls,
    pub intake: Intake,
}

impl Harvest {
    /// The tally holds what was taken even if it then fails.
    pub async fn run(&self, tally: &mut Tally) -> Result<()> {
        let (identity, _) = self.ask(&[("verb", "Identify")]).await?;
        let has_seconds = sound(&identity)?.text("granularity").is_some_and(|it| it.contains('T'));
        let prefix = self.marc_prefix().await?;
        let set = self.set.as_deref();
        let key = digest([&self.address, &prefix, set.unwrap_or_default(), &self.intake.source]);
        let mut place = if self.starts_over { Place::default() } else { self.stored_place(key).await? };
        let (mut may_restart, mut tokens) = (true, FxHashSet::default());
        for page in 1_u64.. {
            let form = if has_seconds { "%Y-%m-%dT%H:%M:%SZ" } else { "%Y-%m-%d" };
            let from = place.from.map(|time| time.format(form).to_string());
            let wishes = match &place.token {
                Some(token) => vec![("resumptionToken", Some(token.as_str()))],
                None => vec![("metadataPrefix", Some(prefix.as_str())), ("set", set), ("from", from.as_deref())],
            };
            let wishes = wishes.into_iter().filter_map(|(name, value)| Some((name, value?)));
            let parameters: Vec<_> = [("verb", "ListRecords")].into_iter().chain(wishes).collect();
            let (answer, bytes) = self.ask(&parameters).await?;
            match answer.error.as_deref() {
                Some("badResumptionToken") if place.token.is_some() && std::mem::take(&mut may_restart) => {
                    self.tell("no longer knows where the harvest stood, so the list is taken from its start");
                    (place.token, tokens) = (None, FxHashSet::default());
                    continue;
                }
                Some("noRecordsMatch") => {}
                _ => self.take(sound(&answer)?, &bytes, page, tally).await?,
            }
            if place.token.is_none() {
                place.began_at = answer.text("responseDate").and_then(|date| date.parse().ok());
            }
            place.token = answer.text("resumptionToken").map(String::from);
            if place.token.is_none() {
                place.from = place.began_at.take().or(place.from);
            }
            self.store(key, &place, &answer.records).await?;
            let Some(token) = &place.token else { break };
            // Some servers keep the place themselves and give one token throughout, so the records must repeat too.
            let identifiers = answer.records.iter().filter_map(|record| record.identifier.as_ref());
            if !tokens.insert(digest(identifiers.chain([token]))) {
                return Err(Error::Feed("gives the same page again, so its list would never end".into()));
            }
        }
        Ok(())
    }

    async fn marc_prefix(&self) -> Result<String> {
        if let Some(prefix) = &self.prefix {
            return Ok(prefix.clone());
        }
        let (formats, _) = self.ask(&[("verb", "ListMetadataFormats")]).await?;
        let offered = || formats.texts("metadataPrefix");
        let by_namespace = offered().zip(sound(&formats)?.texts("metadataNamespace"));
        let by_namespace = by_namespace.filter(|(_, namespace)| namespace.trim_end_matches('/') == MARCXML);
        let by_name = offered().filter(|prefix| ["marc21", "marcxml"].contains(&&*prefix.to_lowercase()));
        let found = by_namespace.map(|(prefix, _)| prefix).chain(by_name).next();
        let lacking = || format!("offers no MARCXML, only: {}", quoted(&offered().collect::<Vec<_>>().join(", ")));
        found.map(String::from).ok_or_else(|| Error::Feed(lacking()))
    }

    async fn ask(&self, parameters: &[(&str, &str)]) -> Result<(Answer, Vec<u8>)> {
        let mut retries = 0;
        loop {
            let failure = match self.calls.get(&self.address, parameters).await {
                Ok(bytes) => match Answer::read(&bytes) {
                    answer if answer.root != "OAI-PMH" => Failure::new(Trouble::Unreadable, "does not speak OAI-PMH"),
                    answer if answer.is_whole => return Ok((answer, bytes)),
                    _ => Failure::new(Trouble::Down, "gave an answer that stops short"),
                },
                Err(failure) => match Answer::read(&failure.body) {
                    answer if answer.root == "OAI-PMH" && answer.error.is_some() => return Ok((answer, failure.body)),
                    _ => failure,
                },
            };
            let most = if failure.retry_after.is_some() { MAX_ASKED_RETRIES } else { MAX_RETRIES };
            if !matches!(failure.trouble, Trouble::Down | Trouble::Slow) || retries >= most {
                return Err(Error::Feed(failure.words));
            }
            let pause = failure.retry_after.unwrap_or(Duration::from_secs(1 << retries).min(self.longest_pause));
            let seconds = pause.as_secs_f64().ceil();
            if pause > self.longest_pause {
                let limit = "more than max-harvest-pause-seconds allows";
                return Err(Error::Feed(format!("asks for a pause of {seconds} s, which is {limit}")));
            }
            self.tell(&format!("{}; trying again in {seconds} s", failure.words));
            tokio::time::sleep(pause).await;
            retries += 1;
        }
    }

    async fn take(&self, answer: &Answer, bytes: &[u8], page: u64, total: &mut Tally) -> Result<()> {
        let sql = self.intake.database.reader();
        let deleted = answer.records.iter().filter(|it| it.is_deleted).filter_map(|record| self.key_of(record));
        let known = harvested::Entity::find().filter(among(sql, harvested::Column::Id, deleted)).all(sql).await?;
        let mut known: FxHashMap<i64, String> = known.into_iter().map(|row| (row.id, row.control_number)).collect();
        known.extend(self.numbers(&answer.records));
        // A deletion of what was never harvested goes by its identifier, lest the reader guess another record's 001.
        let numbered = answer.numbered(bytes, |record| {
            let identifier = record.identifier.as_ref()?.replace(char::is_control, "");
            Some(known.get(&self.key_of(record)?).cloned().unwrap_or(identifier))
        });
        let Some(tally) = self.intake.take(format!("{}, page {page}", self.name), numbered).await? else {
            return Err(Error::Feed("gave a page with no record in MARC 21".into()));
        };
        let Tally { created, updated, unchanged, skipped, rejected, .. } = tally;
        let outcomes = [Outcome::Created, Outcome::Updated, Outcome::Unchanged, Outcome::Skipped, Outcome::Rejected];
        for (outcome, count) in outcomes.into_iter().zip([created, updated, unchanged, skipped, rejected]) {
            total.add(outcome, count);
        }
        Ok(())
    }

    /// A record that has no 001 goes by its identifier.
    fn numbers(&self, records: &[Carried]) -> FxHashMap<i64, String> {
        let number = |record: &Carried| record.control_number.clone().or_else(|| record.identifier.clone());
        let entry = |record: &Carried| Some((self.key_of(record)?, number(record)?.replace(char::is_control, "")));
        records.iter().filter(|record| !record.is_deleted).filter_map(entry).collect()
    }

    fn key_of(&self, record: &Carried) -> Option<i64> {
        Some(digest([&self.intake.source, record.identifier.as_ref()?]))
    }

    async fn stored_place(&self, key: i64) -> Result<Place> {
        let row = place::Entity::find_by_id(key).one(self.intake.database.reader()).await?;
        let place = row.map(|row| serde_json::from_str(&row.place)).transpose();
        Ok(place.map_err(|cause| stemma_db::Error::Damaged(format!("a harvest's place: {cause}")))?.unwrap_or_default())
    }

    async fn store(&self, key: i64, place: &Place, records: &[Carried]) -> Result<()> {
        let write = self.intake.database.write().await?;
        let numbers = self.numbers(records).into_iter();
        let rows = numbers.map(|(id, control_number)| harvested::Model { id, control_number }).collect();
        batch::upsert::<harvested::Entity>(write.sql(), rows).await?;
        let row = place::Model { id: key, place: serde_json::json!(place).to_string() };
        batch::upsert::<place::Entity>(write.sql(), vec![row]).await?;
        Ok(write.commit().await?)
    }

    fn tell(&self, words: &str) {
        self.intake.observer.message(&format!("{} {words}", self.name));
    }
}

fn sound(answer: &Answer) -> Result<&Answer> {
    let Some(code) = &answer.error else { return Ok(answer) };
    Err(Error::Feed(format!("answered {}", quoted(&format!("{code}: {}", answer.text("error").unwrap_or_default())))))
}
