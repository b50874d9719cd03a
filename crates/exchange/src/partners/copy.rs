//! Copy cataloging: imports one record that a search of the partners found.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use stemma_cataloging::find;
use stemma_cataloging::import::Observer;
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

/// Collects the messages of an import.
#[derive(Default)]
struct Warnings(Mutex<Vec<String>>);

impl Warnings {
    fn lines(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Observer for Warnings {
    fn has_read(&self, _: u64) {}

    fn message(&self, line: &str) {
        self.lines().push(line.into());
    }
}

impl Partners {
    /// Imports the record in a key under the partner's source, so that copying it again updates it.
    pub async fn copy_record(&self, key: &str) -> Result<CopiedRecord> {
        let record = self.decode_key(key)?;
        let database = &self.circulation.database;
        let partner = Partner::load_live(database.reader(), record.partner).await?;
        let Some(partner) = partner.filter(|partner| partner.supplies_records) else {
            return refuse(Code::Conflict, "recordKey", "This library does not take records from that partner.");
        };
        let number = record.control_number.unwrap_or_else(|| format!("{:x}", digest([&record.marcxml])));
        let marcxml = Answer::read(&record.marcxml).numbered(&record.marcxml, |_| Some(number.clone()));

        let observer = Arc::new(Warnings::default());
        let importer = Importer {
            database: database.clone(),
            source: partner.source.clone(),
            limits: self.record_limits,
            rejects: self.rejects.clone(),
            observer: observer.clone(),
            dependents: Arc::new(WithoutCopies(self.circulation.follower(None))),
            is_beside_server: true,
            show_paths: false,
        };
        let tally = importer.import(partner.name, marcxml).await?.unwrap_or_default();
        let warnings = observer.lines().clone();
        match find::instance_of_record(database.reader(), &partner.source, &number).await? {
            Some(edition) => Ok(CopiedRecord { edition, is_new: tally.created > 0, warnings }),
            None => refuse(Code::Invalid, "recordKey", format!("The record was not taken in. {}", warnings.join(" "))),
        }
    }
}
