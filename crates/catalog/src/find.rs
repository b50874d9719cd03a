//! Finds editions by their identifiers and record numbers.

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::Result;
use stemma_matching::keys::Key;
use stemma_model::id::Id;
use stemma_model::identifier::Identifier;
use stemma_model::visibility::Viewer;

use crate::tables::source_record;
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
pub async fn instance_of_record(db: &impl ConnectionTrait, source: &str, number: &str) -> Result<Option<Id>> {
    let instance: Option<Option<i64>> = source_record::Entity::find()
        .select_only()
        .column(source_record::Column::InstanceId)
        .filter(source_record::Column::Key.eq(Key::control_number(source, number).0))
        .filter(source_record::Column::Deleted.eq(false))
        .order_by_asc(source_record::Column::Id)
        .into_tuple()
        .one(db)
        .await?;
    Ok(instance.flatten().map(Id::try_from).transpose()?)
}
