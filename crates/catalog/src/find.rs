//! Finds editions by their identifiers and record numbers.

use rustc_hash::FxHashMap;
use sea_orm::sea_query::SelectStatement;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait};
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::id::Id;
use stemma_model::identifier::Identifier;
use stemma_model::visibility::Viewer;

use crate::tables::source_record::{self, Column};
use crate::visible;

/// Returns the oldest edition that has each typed number as a valid identifier, or else as a cancelled or mistyped one.
pub async fn instances_by_identifier(db: &impl ConnectionTrait, texts: &[String]) -> Result<FxHashMap<String, Id>> {
    visible::instances_by_identifier(db, texts, Viewer::Staff).await
}

pub(crate) fn identifier_keys(text: &str) -> Vec<Key> {
    let readings = Identifier::readings(text);
    let valid = readings.iter().filter(|reading| reading.valid).cloned();
    let cancelled = readings.iter().map(|reading| Identifier { valid: false, ..reading.clone() });
    valid.chain(cancelled).filter_map(|identifier| Key::identifier(&identifier)).collect()
}

/// Returns the id that was given to the edition of a source's record. That edition may since have been merged away.
///
/// The number is the record's own in its system, or else its 001. Of several records that have it, the oldest counts.
pub async fn instance_of_record(db: &impl ConnectionTrait, source: &str, number: &str) -> Result<Option<Id>> {
    Ok(instances_of_record(db, source, number).await?.first().copied())
}

/// Returns the editions of all the records that [`instance_of_record`] chooses from, such as the volumes of a set.
pub async fn instances_of_record(db: &impl ConnectionTrait, source: &str, number: &str) -> Result<Vec<Id>> {
    Ok(NumberedRecords::load(db, source, &[number]).await?.instances_of_record(number))
}

/// The live records of a source that have some numbers, either as their own system's or as their 001.
pub struct NumberedRecords<'a> {
    source: &'a str,
    by_system_key: FxHashMap<i64, Vec<NumberedRecord>>,
    by_control_key: FxHashMap<i64, Vec<NumberedRecord>>,
}

#[derive(Clone, Copy)]
struct NumberedRecord {
    edition: Option<Id>,
    has_system_number: bool,
}

impl<'a> NumberedRecords<'a> {
    pub async fn load(db: &impl ConnectionTrait, source: &'a str, numbers: &[&str]) -> Result<Self> {
        let mut keys: Vec<i64> = numbers.iter().map(|number| Key::control_number(source, number).0).collect();
        keys.sort_unstable();
        keys.dedup();
        let by_system_key = records_by_key(db, Column::SystemKey, &keys).await?;
        let by_control_key = records_by_key(db, Column::Key, &keys).await?;
        Ok(Self { source, by_system_key, by_control_key })
    }

    /// Returns the editions of the records that have a number in their system, or else as their 001, oldest first.
    pub fn instances_of_record(&self, number: &str) -> Vec<Id> {
        let (by_system, by_control) = self.with_number(number);
        editions(if by_system.is_empty() { by_control } else { by_system })
    }

    /// Like [`Self::instances_of_record`], but never goes by the 001 of a record that has a number of its own.
    pub fn instances_of_system_number(&self, number: &str) -> Vec<Id> {
        match self.with_number(number) {
            ([], by_control) => editions(by_control.iter().filter(|record| !record.has_system_number)),
            (by_system, _) => editions(by_system),
        }
    }

    /// Like [`Self::instances_of_record`], but tries the 001 first, which is what the 004 of a holdings record names.
    pub fn instances_of_control_number(&self, number: &str) -> Vec<Id> {
        let (by_system, by_control) = self.with_number(number);
        editions(if by_control.is_empty() { by_system } else { by_control })
    }

    fn with_number(&self, number: &str) -> (&[NumberedRecord], &[NumberedRecord]) {
        let key = Key::control_number(self.source, number).0;
        let by_system = self.by_system_key.get(&key).map(Vec::as_slice);
        let by_control = self.by_control_key.get(&key).map(Vec::as_slice);
        (by_system.unwrap_or_default(), by_control.unwrap_or_default())
    }
}

fn editions<'a>(records: impl IntoIterator<Item = &'a NumberedRecord>) -> Vec<Id> {
    records.into_iter().filter_map(|record| record.edition).collect()
}

/// Returns the number that [`instances_of_record`] finds each edition by, for those whose record has one.
pub async fn record_numbers(db: &impl ConnectionTrait, editions: &[Id]) -> Result<FxHashMap<i64, String>> {
    let rows: Vec<(Option<i64>, Option<String>, Option<String>)> = source_record::Entity::find()
        .select_only()
        .columns([Column::InstanceId, Column::SystemNumber, Column::ControlNumber])
        .filter(stemma_db::batch::among(db, Column::InstanceId, editions.iter().copied()))
        .filter(Column::Deleted.eq(false))
        .into_tuple()
        .all(db)
        .await?;
    Ok(rows.into_iter().filter_map(|(edition, system, control)| edition.zip(system.or(control))).collect())
}

/// Returns a subquery for the ids that were given to the editions of a source's records.
pub fn instances_of_source(source: &str) -> SelectStatement {
    source_record::Entity::find()
        .select_only()
        .column(Column::InstanceId)
        .filter(Column::Source.eq(source))
        .into_query()
}

/// Loads the live records that have some keys in a column, oldest first.
async fn records_by_key(
    db: &impl ConnectionTrait,
    column: Column,
    keys: &[i64],
) -> Result<FxHashMap<i64, Vec<NumberedRecord>>> {
    let mut records = FxHashMap::<i64, Vec<NumberedRecord>>::default();
    if keys.is_empty() {
        return Ok(records);
    }
    let mut rows: Vec<(i64, i64, Option<Id>, Option<i64>)> = source_record::Entity::find()
        .select_only()
        .columns([Column::Id, column, Column::InstanceId, Column::SystemKey])
        .filter(stemma_db::batch::among(db, column, keys.iter().copied()))
        .filter(Column::Deleted.eq(false))
        .into_tuple()
        .all(db)
        .await?;
    rows.sort_unstable();
    for (_, key, edition, system_key) in rows {
        records.entry(key).or_default().push(NumberedRecord { edition, has_system_number: system_key.is_some() });
    }
    Ok(records)
}
