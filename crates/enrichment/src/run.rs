//! Asks a service about whatever is new, has changed or was last asked long ago. Each answer is stored as it comes.

use std::time::Duration;

use chrono::Utc;
use futures_util::future::BoxFuture;
use rustc_hash::FxHashSet;
use stemma_cataloging::outside::progress::{self, Check, Run};
use stemma_cataloging::outside::questions::{self, HeadingQuestion, WorkQuestion};
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::name::PersonalName;
use stemma_model::outside::{Basis, OutsideIdentity, OutsideRecord, OutsideSource};

use crate::client::{Client, Failure};
use crate::entry::MAX_ENTRIES;
use crate::sources::{Bibliography, crossref, loc, openalex, opencitations, wikidata};
use crate::{Enricher, Error, Progress, Report, Result};

/// The entities that are read from the catalog at a time.
pub const PAGE_SIZE: usize = 500;
/// After this many failures in a row, the service is taken to be down.
const MAX_FAILURES_IN_A_ROW: usize = 3;
/// A cataloger's search must end before the request does.
const SEARCH_TIME: Duration = Duration::from_secs(8);
const MAX_SEARCH_CHARS: usize = 200;

/// Why a step did not end well.
enum Setback {
    Call(Failure),
    Fatal(Error),
}

impl From<Failure> for Setback {
    fn from(failure: Failure) -> Self {
        Self::Call(failure)
    }
}

impl From<stemma_db::Error> for Setback {
    fn from(cause: stemma_db::Error) -> Self {
        Self::Fatal(cause.into())
    }
}

impl From<Error> for Setback {
    fn from(cause: Error) -> Self {
        Self::Fatal(cause)
    }
}

fn now() -> i64 {
    Utc::now().timestamp_micros()
}

fn microseconds(duration: Duration) -> i64 {
    duration.as_micros().try_into().unwrap_or(i64::MAX)
}

/// Returns the check of an entity that a source has not answered for.
pub fn blank_check(source: OutsideSource, id: Id) -> Check {
    let source = source.name().into();
    Check { entity_id: id.number(), source, question: 0, checked_at: 0, failed_at: 0, isbn: None, doi: None }
}

impl Enricher {
    /// Runs one source. A failure of the service is in the report, and the next run goes on from there.
    pub fn run(&self, source: OutsideSource, progress: Progress) -> BoxFuture<'_, Result<Report>> {
        Box::pin(async move {
            let client = self.client(source)?;
            if let Some(problem) = self.stored_pause(source).await? {
                return Ok(Report { problem: Some(problem), ..Report::default() });
            }
            let report = self.ask_all(client, &progress).await?;
            // A second is within any service's usual pace, and need not hold up the next run.
            let pause = client.remaining_pause().await;
            let paused_until = if pause > Duration::from_secs(1) { now() + microseconds(pause) } else { 0 };
            let run =
                Run { source: source.name().into(), ended_at: now(), paused_until, problem: report.problem.clone() };
            self.store.save_run(run).await?;
            Ok(report)
        })
    }

    /// Runs every source that is named, and logs what each did.
    pub async fn run_all(&self) -> Result<()> {
        for source in self.sources() {
            let report = self.run(source, std::sync::Arc::new(|_, _| {})).await?;
            if let Some(problem) = &report.problem {
                tracing::warn!("{problem}");
            }
            if report.answered > 0 {
                tracing::info!("{} answered for {}, with {} links", source.label(), report.answered, report.links);
            }
        }
        Ok(())
    }

    /// Searches an authority file for a cataloger. Nothing is stored.
    pub async fn search(&self, source: OutsideSource, text: &str, is_subject: bool) -> Result<Vec<OutsideRecord>> {
        let client = self.client(source)?;
        let text = text.trim();
        if text.is_empty() || text.chars().count() > MAX_SEARCH_CHARS {
            return Err(Error::Source(format!("Search for a name of 1 to {MAX_SEARCH_CHARS} characters")));
        }
        if let Some(problem) = self.stored_pause(source).await? {
            return Err(Error::Source(problem));
        }
        let searching = search_in_either_order(client, text, is_subject);
        let too_slow = || Failure::Failed(format!("did not answer within {} s", SEARCH_TIME.as_secs()));
        let found = tokio::time::timeout(SEARCH_TIME, searching).await.unwrap_or_else(|_| Err(too_slow()));
        found.map_err(|failure| Error::Source(failure.describe(source)))
    }

    /// Describes the pause that a service asked an earlier run for, if that has not passed.
    async fn stored_pause(&self, source: OutsideSource) -> Result<Option<String>> {
        let last = progress::last_run(self.store.database.reader(), source).await?;
        let left = last.and_then(|run| u64::try_from(run.paused_until - now()).ok());
        Ok(left.map(|left| Failure::Paused(Duration::from_micros(left) + Duration::from_secs(1)).describe(source)))
    }

    async fn ask_all(&self, client: &Client, progress: &Progress) -> Result<Report> {
        let source = client.source;
        let due = self.due(source).await?;
        let step_size = if source == OutsideSource::Wikidata { wikidata::QUESTIONS_PER_CALL } else { 1 };
        let mut report = Report::default();
        let mut failures_in_a_row = 0;
        for ids in due.chunks(step_size) {
            progress((report.answered + report.failed) as u64, due.len() as u64);
            let outcome = if source.gives_references() {
                self.ask_about_works(client, ids, &mut report).await
            } else {
                self.ask_about_headings(client, ids, &mut report).await
            };
            let failure = match outcome {
                Ok(()) => {
                    report.answered += ids.len();
                    failures_in_a_row = 0;
                    continue;
                }
                Err(Setback::Fatal(cause)) => return Err(cause),
                Err(Setback::Call(failure)) => failure,
            };
            report.problem = Some(failure.describe(source));
            if matches!(failure, Failure::Paused(_)) {
                break;
            }
            report.failed += ids.len();
            self.note_failure(source, ids).await?;
            failures_in_a_row += 1;
            if failures_in_a_row == MAX_FAILURES_IN_A_ROW || matches!(failure, Failure::Refused(_)) {
                break;
            }
        }
        Ok(report)
    }

    /// Returns what to ask about: the new first, then the oldest, and last what has failed, which so holds up nothing.
    async fn due(&self, source: OutsideSource) -> Result<Vec<Id>> {
        let db = self.store.database.reader();
        let expiry = now().saturating_sub(microseconds(self.max_age)).max(1);
        let all = questions::all_ids(db, source).await?;
        let mut due = Vec::new();
        for ids in all.chunks(PAGE_SIZE) {
            let checks = progress::checks(db, source, ids).await?;
            let summaries: Vec<(Id, bool, i64)> = if source.gives_references() {
                let asked = questions::of_works(db, source, ids).await?;
                asked.iter().map(|it| (it.work, it.is_empty(), it.digest())).collect()
            } else {
                let asked = questions::of_headings(db, source, ids).await?;
                asked.iter().map(|it| (it.id, it.is_empty(), it.digest())).collect()
            };
            for (id, is_empty, digest) in summaries {
                match checks.get(&id) {
                    None if !is_empty => due.push((0, 0, id)),
                    Some(last) if last.question != digest => due.push((last.failed_at, 0, id)),
                    Some(last) if !is_empty && last.checked_at < expiry => {
                        due.push((last.failed_at, last.checked_at, id))
                    }
                    _ => {}
                }
            }
        }
        due.sort_unstable();
        Ok(due.into_iter().map(|(_, _, id)| id).collect())
    }

    async fn note_failure(&self, source: OutsideSource, ids: &[Id]) -> Result<()> {
        let mut former = progress::checks(self.store.database.reader(), source, ids).await?;
        let mut checks = Vec::new();
        for id in ids {
            checks.push(Check { failed_at: now(), ..former.remove(id).unwrap_or_else(|| blank_check(source, *id)) });
        }
        Ok(self.store.save_checks(checks).await?)
    }

    async fn ask_about_works(&self, client: &Client, ids: &[Id], report: &mut Report) -> Result<(), Setback> {
        let (db, source) = (self.store.database.reader(), client.source);
        let former = progress::checks(db, source, ids).await?;
        for question in questions::of_works(db, source, ids).await? {
            let mut check =
                Check { question: question.digest(), checked_at: now(), ..blank_check(source, question.work) };
            let mut kept = FxHashSet::default();
            let mut is_listed = false;
            if let Some(found) = bibliography(client, &question).await? {
                is_listed = !found.entries.is_empty();
                kept = self.add_bibliography(source, found, &mut check, report).await?;
            }
            // An empty answer for the same numbers is more likely a fault than a bibliography that has gone.
            let has_other_numbers = former.get(&question.work).is_some_and(|last| last.question != check.question);
            if is_listed || has_other_numbers {
                self.store.keep_only(source, question.work, &kept).await?;
            }
            self.store.save_checks(vec![check]).await?;
        }
        Ok(())
    }

    /// Stores a bibliography, and notes in the work's check any DOI that was found by ISBN. Returns the references.
    pub(crate) async fn add_bibliography(
        &self,
        source: OutsideSource,
        mut found: Bibliography,
        check: &mut Check,
        report: &mut Report,
    ) -> Result<FxHashSet<Id>> {
        if found.doi.as_ref().is_some_and(|doi| *doi != found.number.value) {
            check.isbn = Some(found.number.value.clone());
            check.doi = found.doi.clone();
        }
        found.entries.truncate(MAX_ENTRIES);
        report.links += found.entries.len();
        Ok(self.store.add_references(source, found.number.edition, &found.entries).await?)
    }

    async fn ask_about_headings(&self, client: &Client, ids: &[Id], report: &mut Report) -> Result<(), Setback> {
        let (db, source) = (self.store.database.reader(), client.source);
        let asked = questions::of_headings(db, source, ids).await?;
        let mut answers = Vec::new();
        if source == OutsideSource::Wikidata {
            answers = wikidata::identities(client, &asked).await?;
        } else {
            for question in &asked {
                let records = loc::candidates(client, question).await?;
                answers.push(self.identify(question, records).await?);
            }
        }
        let mut found = Vec::new();
        let mut checks = Vec::new();
        for (question, identities) in asked.iter().zip(answers) {
            report.count_identities(&identities);
            found.push((question.id, identities));
            checks.push(Check { question: question.digest(), checked_at: now(), ..blank_check(source, question.id) });
        }
        self.store.save_identities(source, &found).await?;
        Ok(self.store.save_checks(checks).await?)
    }

    /// Judges the records that were found by a question's URIs or by its names.
    pub(crate) async fn identify(
        &self,
        question: &HeadingQuestion,
        records: Vec<OutsideRecord>,
    ) -> Result<Vec<OutsideIdentity>> {
        if question.forms.is_empty() || records.is_empty() {
            let by_uri = |record: OutsideRecord| OutsideIdentity {
                found_by: record.uri.clone(),
                basis: Basis::Identifier,
                record,
            };
            return Ok(records.into_iter().map(by_uri).collect());
        }
        let titles = questions::titles(self.store.database.reader(), question).await?;
        Ok(stemma_matching::outside::identify(&question.forms, &titles, records))
    }
}

/// Searches for a text as it is, and failing that as a person's name in the order that the source uses.
async fn search_in_either_order(client: &Client, text: &str, is_subject: bool) -> Result<Vec<OutsideRecord>, Failure> {
    let name = PersonalName::parse(text);
    let reordered = if client.source == OutsideSource::Loc { name.filed() } else { name.direct() };
    for text in distinct([text.to_owned(), reordered]) {
        let found = match client.source {
            OutsideSource::Loc => loc::search(client, &text, is_subject).await?,
            OutsideSource::Wikidata => wikidata::search(client, &text).await?,
            _ => return Err(Failure::Refused("has no authority records".into())),
        };
        if !found.is_empty() {
            return Ok(found);
        }
    }
    Ok(Vec::new())
}

/// Tries a work's DOIs and then its ISBNs, until one has references. Failing that, returns one that gave a DOI.
async fn bibliography(client: &Client, question: &WorkQuestion) -> Result<Option<Bibliography>, Failure> {
    for doi in &question.dois {
        let found = match client.source {
            OutsideSource::Crossref => crossref::by_doi(client, doi).await?,
            OutsideSource::OpenAlex => openalex::by_doi(client, doi).await?,
            _ => opencitations::by_doi(client, doi).await?,
        };
        if !found.entries.is_empty() {
            return Ok(Some(found));
        }
    }
    let mut with_doi = None;
    for isbn in &question.isbns {
        let found = match client.source {
            OutsideSource::Crossref => crossref::by_isbn(client, isbn).await?,
            _ => opencitations::by_isbn(client, isbn).await?,
        };
        if !found.entries.is_empty() {
            return Ok(Some(found));
        }
        if with_doi.is_none() && found.doi.is_some() {
            with_doi = Some(found);
        }
    }
    Ok(with_doi)
}
