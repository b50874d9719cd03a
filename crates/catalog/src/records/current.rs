//! Reads what records currently say.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_matching::edition::{Edition, Editions, Pins};
use stemma_model::entity::RecordLabel;
use stemma_model::id::Id;

use crate::compression::decompress_description;
use crate::parallel;
use crate::tables::source_record;

/// Returns what the live records of some entities say, before any cataloger's edit.
pub async fn editions(db: &impl ConnectionTrait, owners: &[Id]) -> Result<Editions> {
    let records = live_records(db, owners).await?.into_values().collect();
    let read = |record: source_record::Model| edition_of(&record).map(|edition| (record.instance_id, edition));
    let mut editions = Editions::new();
    for found in parallel::try_map(records, read)? {
        if let (Some(id), Some(edition)) = found {
            editions.insert(id.try_into()?, Arc::new(edition));
        }
    }
    Ok(editions)
}

/// Returns what a record last said, even if it has since been deleted.
pub fn edition_of(record: &source_record::Model) -> Result<Option<Edition>> {
    let Some(compressed) = &record.description else { return Ok(None) };
    let description = decompress_description(compressed)?;
    let label =
        RecordLabel { source: record.source.clone(), control_number: record.control_number.clone(), merged_from: None };
    Ok(Some(Edition::new(vec![label], record.digest, description, Pins::default())))
}

/// Returns the live records of some entities, by the records' own ids.
pub(super) async fn live_records(
    db: &impl ConnectionTrait,
    owners: &[Id],
) -> Result<FxHashMap<i64, source_record::Model>> {
    if owners.is_empty() {
        return Ok(FxHashMap::default());
    }
    let records = source_record::Entity::find()
        .filter(among(db, source_record::Column::InstanceId, owners.iter().copied()))
        .filter(source_record::Column::Deleted.eq(false))
        .all(db)
        .await?;
    Ok(records.into_iter().map(|record| (record.id, record)).collect())
}
