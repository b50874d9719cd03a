//! Takes from a source's dump what touches the catalog. A dump may be a part of the whole, so it takes nothing away.

use std::path::PathBuf;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use rustc_hash::{FxHashMap, FxHashSet};
use stemma_cataloging::outside::progress::{self, Check};
use stemma_cataloging::outside::questions::{self, HeadingQuestion};
use stemma_model::id::Id;
use stemma_model::outside::{OutsideIdentity, OutsideSource};
use tokio::task::spawn_blocking;

use crate::files::Files;
use crate::run::{PAGE_SIZE, blank_check};
use crate::sources::{WorksByNumber, crossref, loc, openalex, opencitations, wikidata};
use crate::{Enricher, Error, Progress, Report, Result};

impl Enricher {
    /// Reads files and folders as one dump of a source. It calls nobody.
    pub fn read_dump<'a>(
        &'a self,
        source: OutsideSource,
        paths: &'a [PathBuf],
        progress: Progress,
    ) -> BoxFuture<'a, Result<Report>> {
        Box::pin(async move {
            let files = Files::find(paths, progress)?;
            let mut report = Report::default();
            let records_read = if source.gives_references() {
                self.read_references(source, files, &mut report).await?
            } else {
                self.read_identities(source, files, &mut report).await?
            };
            if records_read == 0 {
                let expected = expected_form(source);
                return Err(Error::Source(format!("the files hold no records of {}: give {expected}", source.label())));
            }
            Ok(report)
        })
    }

    async fn read_references(&self, source: OutsideSource, files: Files, report: &mut Report) -> Result<u64> {
        let db = self.store.database.reader();
        let mut works = WorksByNumber::default();
        let mut digests = FxHashMap::default();
        let all = questions::all_ids(db, source).await?;
        for ids in all.chunks(PAGE_SIZE) {
            for question in questions::of_works(db, source, ids).await? {
                digests.insert(question.work, question.digest());
                works.add(question);
            }
        }
        let works = Arc::new(works);

        // Each of Crossref's files stands alone, so what it gives is stored before the next is read.
        let parts = if source == OutsideSource::Crossref { files.split() } else { vec![files] };
        let mut records_read = 0;
        let mut answered = FxHashSet::default();
        for part in parts {
            let works = works.clone();
            let read = move || match source {
                OutsideSource::Crossref => crossref::read_dump(&part, &works),
                OutsideSource::OpenAlex => openalex::read_dump(&part, &works),
                _ => opencitations::read_dump(&part, &works),
            };
            let finds = spawn_blocking(read).await??;
            records_read += finds.records_read;
            for (work, found) in finds.by_entity {
                let mut check = self.check_after_dump(source, work, digests[&work]).await?;
                self.add_bibliography(source, found, &mut check, report).await?;
                self.store.save_checks(vec![check]).await?;
                answered.insert(work);
            }
        }
        report.answered = answered.len();
        Ok(records_read)
    }

    /// Returns an entity's check. One that only a dump has made is due, so the service is still asked.
    async fn check_after_dump(&self, source: OutsideSource, id: Id, question: i64) -> Result<Check> {
        let mut checks = progress::checks(self.store.database.reader(), source, &[id]).await?;
        Ok(checks.remove(&id).unwrap_or_else(|| Check { question, ..blank_check(source, id) }))
    }

    async fn read_identities(&self, source: OutsideSource, files: Files, report: &mut Report) -> Result<u64> {
        let db = self.store.database.reader();
        let mut asked: Vec<HeadingQuestion> = Vec::new();
        let all = questions::all_ids(db, source).await?;
        for ids in all.chunks(PAGE_SIZE) {
            asked.extend(questions::of_headings(db, source, ids).await?);
        }
        asked.retain(|question| !question.is_empty());
        asked.sort_by_key(|question| question.id);
        let asked = Arc::new(asked);

        let shared = asked.clone();
        let mut found: Vec<(Id, Vec<OutsideIdentity>)> = Vec::new();
        let records_read = if source == OutsideSource::Wikidata {
            let finds = spawn_blocking(move || wikidata::read_dump(&files, &shared)).await??;
            found = finds.by_entity;
            finds.records_read
        } else {
            let finds = spawn_blocking(move || loc::read_dump(&files, &shared)).await??;
            for (id, records) in finds.by_entity {
                let Ok(index) = asked.binary_search_by_key(&id, |question| question.id) else { continue };
                found.push((id, self.identify(&asked[index], records).await?));
            }
            finds.records_read
        };
        found.retain(|(_, identities)| !identities.is_empty());
        for (_, identities) in &found {
            report.count_identities(identities);
        }
        report.answered = found.len();
        self.store.save_identities(source, &found).await?;
        Ok(records_read)
    }
}

fn expected_form(source: OutsideSource) -> &'static str {
    match source {
        OutsideSource::Crossref | OutsideSource::OpenAlex => "its works as JSON",
        OutsideSource::OpenCitations => "its Index as CSV, with the columns citing and cited",
        OutsideSource::Loc => "its SKOS or MADS as N-Triples",
        OutsideSource::Wikidata => "its JSON, with an entity on each line",
    }
}
