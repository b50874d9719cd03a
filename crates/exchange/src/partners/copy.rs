//! Copy cataloging: imports one record that a search of the partners found.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use stemma_cataloging::import::jobs::{Job, Origin, State};
use stemma_cataloging::import::{Observer, Policy, Report, Running};
use stemma_circulation::{Result, refuse};
use stemma_db::Record;
use stemma_formats::answer::Answer;
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::text::digest;

use super::Partners;
use super::import::{Importer, WithoutCopies};
use super::tables::Partner;

pub struct CopiedRecord {
    pub edition: Id,
    /// False if the record had been copied before.
    pub is_new: bool,
    pub warnings: Vec<String>,
}

/// Collects what the import of one record tells.
#[derive(Default)]
struct Listener(Mutex<Heard>);

#[derive(Default)]
struct Heard {
    edition: Option<Id>,
    warnings: Vec<String>,
}

impl Listener {
    fn heard(&self) -> MutexGuard<'_, Heard> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Listener {
    fn has_read(&self, _: u64) {}

    fn has_stored(&self, edition: Id) {
        self.heard().edition = Some(edition);
    }

    fn message(&self, line: &str) {
        self.heard().warnings.push(line.into());
    }
}

impl Partners {
    /// Imports the record in a key under the partner's source, so that copying it again updates it.
    pub async fn copy_record(&self, key: &str, author: &str) -> Result<CopiedRecord> {
        let record = self.decode_key(key)?;
        let database = &self.circulation.database;
        let partner = Partner::load_live(database.reader(), record.partner).await?;
        let Some(partner) = partner.filter(|partner| partner.supplies_records) else {
            return refuse(Code::Conflict, "recordKey", "This library does not take records from that partner.");
        };
        let number = record.control_number.unwrap_or_else(|| format!("{:x}", digest([&record.marcxml])));
        let marcxml = Answer::read(&record.marcxml).numbered(&record.marcxml, |_| Some(number.clone()));

        let listener = Arc::new(Listener::default());
        let job = Job {
            origin: Origin::Partner,
            file_name: partner.name.clone(),
            source: partner.source.clone(),
            author: author.into(),
            ..Job::default()
        };
        let job = Running::start(database, job, Some(listener.clone())).await?;
        let importer = Importer {
            database: database.clone(),
            source: partner.source.clone(),
            limits: self.record_limits,
            rejects: self.rejects.clone(),
            policy: Policy { is_interactive: true, ..Policy::default() },
            observer: job.clone(),
            dependents: Arc::new(WithoutCopies(self.circulation.follower(None))),
            is_beside_server: true,
            show_paths: false,
        };
        let tally = importer.import(partner.name, marcxml).await?;
        let report = tally.map(|entries| Report { entries, ..Report::default() });
        job.finish(if tally.is_some() { State::Done } else { State::Refused }, report).await?;

        let is_new = tally.is_some_and(|tally| tally.created > 0);
        let Heard { edition, warnings } = std::mem::take(&mut *listener.heard());
        match edition {
            Some(edition) => Ok(CopiedRecord { edition, is_new, warnings }),
            None => refuse(Code::Invalid, "recordKey", format!("The record was not taken in. {}", warnings.join(" "))),
        }
    }
}
