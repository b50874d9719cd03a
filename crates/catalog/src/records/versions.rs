//! Reads the history of records.

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_model::id::Id;

use super::current::live_records;
use crate::store;
use crate::tables::record_version;

/// One version of a record.
#[derive(Clone, Debug)]
pub struct Version {
    pub is_current: bool,
    /// The record's number in its own system, which is the same for all its versions.
    pub system_number: Option<String>,
    /// MARC 003.
    pub agency: Option<String>,
    /// MARC 005.
    pub stamp: Option<i64>,
    pub imported_at: DateTime<Utc>,
    pub syntax: String,
}

/// Returns every version of the record of each edition, the latest import first.
pub async fn histories(db: &impl ConnectionTrait, editions: &[Id]) -> Result<FxHashMap<Id, Vec<Version>>> {
    let records = live_records(db, editions).await?;
    let rows = record_version::Entity::find()
        .filter(among(db, record_version::Column::RecordId, records.keys().copied()))
        .order_by_desc(record_version::Column::Id)
        .all(db)
        .await?;

    let mut histories: FxHashMap<Id, Vec<Version>> = FxHashMap::default();
    for row in rows {
        let Some(record) = records.get(&row.record_id) else { continue };
        let Some(edition) = record.instance_id else { continue };
        histories.entry(edition.try_into()?).or_default().push(Version {
            is_current: row.digest == record.digest,
            system_number: record.system_number.clone(),
            agency: row.agency,
            stamp: row.stamp,
            imported_at: store::time(row.imported_at),
            syntax: row.syntax,
        });
    }
    Ok(histories)
}
