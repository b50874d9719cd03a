//! Source records as they came, for writing them out again.

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};

use super::{damaged, live_records, unpack};
use crate::tables::{record_version, source_record};
use source_record::Column;
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_model::description::Description;
use stemma_model::id::Id;

/// The current version of a record.
pub struct Kept {
    pub syntax: String,
    pub bytes: Vec<u8>,
    pub digest: i64,
    /// What it said when it was imported, before any edit.
    pub description: Description,
}

/// By the id of the edition or authority record that each describes.
pub async fn load(sql: &impl ConnectionTrait, owners: &[Id]) -> Result<FxHashMap<Id, Kept>> {
    let records: FxHashMap<i64, _> = live_records(sql, owners).await?.into_iter().map(|row| (row.id, row)).collect();
    let of_records = among(sql, record_version::Column::RecordId, records.keys().copied());
    let mut kept = FxHashMap::default();
    for version in record_version::Entity::find().filter(of_records).all(sql).await? {
        let Some(record) = records.get(&version.record_id).filter(|it| it.digest == version.digest) else { continue };
        let (Some(owner), Some(packed)) = (record.instance_id, &record.description) else { continue };
        let description = serde_json::from_slice(&unpack(packed)?).map_err(damaged)?;
        let (syntax, bytes, digest) = (version.syntax, unpack(&version.bytes)?, version.digest);
        kept.insert(owner.try_into()?, Kept { syntax, bytes, digest, description });
    }
    Ok(kept)
}

/// The ids that the live records were given, of one source or of all. Some may since have been merged or deleted.
pub async fn owners(sql: &impl ConnectionTrait, source: Option<&str>) -> Result<Vec<Id>> {
    let mut query = source_record::Entity::find().select_only().column(Column::InstanceId);
    if let Some(source) = source {
        query = query.filter(Column::Source.eq(source));
    }
    let query = query.filter(Column::Deleted.eq(false)).order_by_asc(Column::InstanceId);
    let numbers: Vec<Option<i64>> = query.into_tuple().all(sql).await?;
    numbers.into_iter().flatten().map(|number| Ok(number.try_into()?)).collect()
}

/// The name of every source, in order.
pub async fn sources(sql: &impl ConnectionTrait) -> Result<Vec<String>> {
    let query = source_record::Entity::find().select_only().column(Column::Source).distinct();
    Ok(query.order_by_asc(Column::Source).into_tuple().all(sql).await?)
}

/// The source of each edition's own record, even of one that is deleted.
pub async fn sources_of(sql: &impl ConnectionTrait, editions: &[Id]) -> Result<FxHashMap<Id, String>> {
    let query = source_record::Entity::find().select_only().columns([Column::InstanceId, Column::Source]);
    let query = query.filter(among(sql, Column::InstanceId, editions.iter().copied()));
    let rows: Vec<(i64, String)> = query.into_tuple().all(sql).await?;
    rows.into_iter().map(|(number, source)| Ok((number.try_into()?, source))).collect()
}
