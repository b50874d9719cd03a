//! Taking another library's records into the catalog.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use futures_util::future::BoxFuture;

use super::Partners;
use super::tables::Partner;
use stemma_cataloging::dependents::{Arrival, Dependents, Moved, Reception};
use stemma_cataloging::find;
use stemma_cataloging::import::{Input, Observer, Outcome, Reading, Tally};
use stemma_circulation::follow::Follower;
use stemma_circulation::tables::ItemCondition;
use stemma_circulation::{Result, counted, refuse};
use stemma_db::query::{Reader, sql};
use stemma_db::{Database, Write, settings};
use stemma_formats::answer::Answer;
use stemma_formats::{Limits, Options};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::text::digest;

pub struct Intake {
    pub database: Database,
    pub source: String,
    pub limits: Limits,
    pub rejects: PathBuf,
    pub observer: Arc<dyn Observer>,
    pub dependents: Arc<WithoutCopies>,
    pub is_beside_server: bool,
    pub shows_paths: bool,
}

impl Intake {
    /// `None` if nothing in it could be read, and the observer has been told why.
    pub async fn take(&self, name: String, marcxml: Vec<u8>) -> stemma_db::Result<Option<Tally>> {
        settings::end_demo(&self.database).await?;
        let reading = Reading {
            source: self.source.clone(),
            options: Options { limits: self.limits, ..Options::default() },
            rejects: self.rejects.clone(),
            shows_paths: self.shows_paths,
            observer: self.observer.clone(),
            dependents: self.dependents.clone(),
            takes_patrons: false,
        };
        let (report, refused) =
            reading.take_in(&self.database, vec![Input::Received(name, marcxml)], self.is_beside_server).await?;
        Ok((refused == 0).then_some(report.entries))
    }
}

/// The copies that another library's record lists are that library's, even if a branch here has the same code.
pub struct WithoutCopies(pub Follower);

impl Dependents for WithoutCopies {
    fn uses<'a>(&'a self, write: &'a Write, ids: &'a [Id]) -> BoxFuture<'a, stemma_db::Result<Vec<String>>> {
        Box::pin(async move {
            let mut reasons = self.0.uses(write, ids).await?;
            let own = own_copies(write.sql(), ids).await?;
            if own > 0 {
                reasons.push(format!("This library has {} of it.", counted(own, "copy", "copies")));
            }
            if !reasons.is_empty() {
                reasons.push("`stemma harvest --all` tries again.".into());
            }
            Ok(reasons)
        })
    }

    fn follow<'a>(&'a self, write: &'a mut Write, moved: &'a Moved) -> BoxFuture<'a, stemma_db::Result<()>> {
        self.0.follow(write, moved)
    }

    fn take_in<'a>(
        &'a self,
        _: &'a mut Write,
        arrivals: &'a [Arrival],
    ) -> BoxFuture<'a, stemma_db::Result<Vec<Reception>>> {
        let passed_over = arrivals.iter().map(|_| Reception::Taken(Outcome::Skipped, Vec::new())).collect();
        Box::pin(async { Ok(passed_over) })
    }
}

/// Another library's weeding must not take these out of the catalog.
async fn own_copies(reader: &dyn Reader, editions: &[Id]) -> stemma_db::Result<i64> {
    if editions.is_empty() {
        return Ok(0);
    }
    let held = "deleted_at IS NULL AND mark NOT IN (?, ?) AND (instance_id IN ? OR entered_under IN ?)";
    reader.count("item", sql!(held, ItemCondition::Withdrawn, ItemCondition::DisposedOf, editions, editions)).await
}

#[derive(Default)]
struct Remarks(Mutex<Vec<String>>);

impl Observer for Remarks {
    fn has_read(&self, _: u64) {}

    fn message(&self, line: &str) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(line.into());
    }
}

pub struct Copied {
    pub edition: Id,
    pub is_new: bool,
    pub warnings: Vec<String>,
}

impl Partners {
    /// Imports the record under the partner's source, so that copying it again updates it.
    pub async fn copy(&self, key: &str) -> Result<Copied> {
        let (record, database) = (self.offered(key)?, &self.circulation.database);
        let reader: &dyn Reader = database.reader();
        let Some(partner) = reader.live::<Partner>(record.partner).await?.filter(|it| it.supplies_records) else {
            return refuse(Code::Conflict, "recordKey", "This library does not take records from that partner.");
        };
        let number = record.control_number.unwrap_or_else(|| format!("{:x}", digest([&record.marcxml])));
        let marcxml = Answer::read(&record.marcxml).numbered(&record.marcxml, |_| Some(number.clone()));
        let remarks = Arc::new(Remarks::default());
        let intake = Intake {
            database: database.clone(),
            source: partner.source.clone(),
            limits: self.record_limits,
            rejects: self.rejects.clone(),
            observer: remarks.clone(),
            dependents: Arc::new(WithoutCopies(self.circulation.follower(None))),
            is_beside_server: true,
            shows_paths: false,
        };
        let tally = intake.take(partner.name, marcxml).await?.unwrap_or_default();
        let warnings = std::mem::take(&mut *remarks.0.lock().unwrap_or_else(PoisonError::into_inner));
        match find::instance_of_record(database.reader(), &partner.source, &number).await? {
            Some(edition) => Ok(Copied { edition, is_new: tally.created > 0, warnings }),
            None => refuse(Code::Invalid, "recordKey", format!("The record was not taken in. {}", warnings.join(" "))),
        }
    }
}
