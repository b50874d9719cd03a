//! Finds editions by their identifiers and record numbers.

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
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
    instances_by_key(db, source, number, [Column::SystemKey, Column::Key]).await
}

/// Like [`instances_of_record`], but tries the 001 first, which is what the 004 of a holdings record names.
pub async fn instances_of_control_number(db: &impl ConnectionTrait, source: &str, number: &str) -> Result<Vec<Id>> {
    instances_by_key(db, source, number, [Column::Key, Column::SystemKey]).await
}

async fn instances_by_key(
    db: &impl ConnectionTrait,
    source: &str,
    number: &str,
    columns: [Column; 2],
) -> Result<Vec<Id>> {
    for column in columns {
        let instances: Vec<Option<i64>> = source_record::Entity::find()
            .select_only()
            .column(Column::InstanceId)
            .filter(column.eq(Key::control_number(source, number).0))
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
