//! Finds editions by their identifiers and record numbers.

use rustc_hash::FxHashMap;
use sea_orm::sea_query::SelectStatement;
use sea_orm::{ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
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
    let key = Key::control_number(source, number).0;
    first_matches(db, [Column::SystemKey.eq(key).into(), Column::Key.eq(key).into()]).await
}

/// Like [`instances_of_record`], but never takes the number for the 001 of a record that has a number of its own.
pub async fn instances_of_system_number(db: &impl ConnectionTrait, source: &str, number: &str) -> Result<Vec<Id>> {
    let key = Key::control_number(source, number).0;
    let has_only_001 = Condition::all().add(Column::Key.eq(key)).add(Column::SystemKey.is_null());
    first_matches(db, [Column::SystemKey.eq(key).into(), has_only_001]).await
}

/// Like [`instances_of_record`], but tries the 001 first, which is what the 004 of a holdings record names.
pub async fn instances_of_control_number(db: &impl ConnectionTrait, source: &str, number: &str) -> Result<Vec<Id>> {
    let key = Key::control_number(source, number).0;
    first_matches(db, [Column::Key.eq(key).into(), Column::SystemKey.eq(key).into()]).await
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

/// Returns the editions of the live records that meet the first condition that any meets.
async fn first_matches(db: &impl ConnectionTrait, conditions: [Condition; 2]) -> Result<Vec<Id>> {
    for condition in conditions {
        let instances: Vec<Option<i64>> = source_record::Entity::find()
            .select_only()
            .column(Column::InstanceId)
            .filter(condition)
            .filter(Column::Deleted.eq(false))
            .order_by_asc(Column::Id)
            .into_tuple()
            .all(db)
            .await?;
        if !instances.is_empty() {
            return instances.into_iter().flatten().map(|number| Ok(number.try_into()?)).collect();
        }
    }
    Ok(Vec::new())
}
