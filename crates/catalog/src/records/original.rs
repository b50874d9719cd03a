//! Reads records as they were imported, for writing them out again.

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_model::description::Description;
use stemma_model::id::Id;

use super::current::live_records;
use crate::compression::{decompress, decompress_description};
use crate::tables::record_version;
use crate::tables::source_record::{self, Column};

/// The current version of a record, as it was imported.
pub struct OriginalRecord {
    pub source: String,
    pub control_number: Option<String>,
    pub syntax: String,
    pub bytes: Vec<u8>,
    pub digest: i64,
    /// What the record says, before any cataloger's edit.
    pub description: Description,
}

/// Returns the live records of some editions, works or authority records, by the ids of those.
pub async fn load(db: &impl ConnectionTrait, owners: &[Id]) -> Result<FxHashMap<Id, OriginalRecord>> {
    let records = live_records(db, owners).await?;
    let of_records = among(db, record_version::Column::RecordId, records.keys().copied());
    let mut originals = FxHashMap::default();
    for version in record_version::Entity::find().filter(of_records).all(db).await? {
        let Some(record) = records.get(&version.record_id).filter(|it| it.digest == version.digest) else { continue };
        let (Some(owner), Some(description)) = (record.instance_id, &record.description) else { continue };
        let mut description = decompress_description(description)?;
        description.qualify_authority_numbers(&record.source);
        let original = OriginalRecord {
            source: record.source.clone(),
            control_number: record.control_number.clone(),
            description,
            bytes: decompress(&version.bytes)?,
            syntax: version.syntax,
            digest: version.digest,
        };
        originals.insert(owner.try_into()?, original);
    }
    Ok(originals)
}

/// Returns the ids that were given to the live records of one source, or of all, in order.
///
/// A cataloger may since have merged or deleted some of those entities.
pub async fn owners(db: &impl ConnectionTrait, source: Option<&str>) -> Result<Vec<Id>> {
    let mut query = source_record::Entity::find().select_only().column(Column::InstanceId);
    if let Some(source) = source {
        query = query.filter(Column::Source.eq(source));
    }
    let query = query.filter(Column::Deleted.eq(false)).order_by_asc(Column::InstanceId);
    let numbers: Vec<Option<i64>> = query.into_tuple().all(db).await?;
    numbers.into_iter().flatten().map(|number| Ok(number.try_into()?)).collect()
}

/// Returns the name of every source, in order.
pub async fn sources(db: &impl ConnectionTrait) -> Result<Vec<String>> {
    let query = source_record::Entity::find().select_only().column(Column::Source).distinct();
    Ok(query.order_by_asc(Column::Source).into_tuple().all(db).await?)
}

/// Returns the source of each edition's own record, even if that record is deleted.
pub async fn sources_of(db: &impl ConnectionTrait, editions: &[Id]) -> Result<FxHashMap<Id, String>> {
    let rows: Vec<(i64, String)> = source_record::Entity::find()
        .select_only()
        .columns([Column::InstanceId, Column::Source])
        .filter(among(db, Column::InstanceId, editions.iter().copied()))
        .into_tuple()
        .all(db)
        .await?;
    rows.into_iter().map(|(number, source)| Ok((number.try_into()?, source))).collect()
}
