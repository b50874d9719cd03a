//! Source records: each imported record as it came, with its history and what it now says.

mod intake;
pub mod kept;

use std::sync::Arc;

use chrono::{DateTime, Utc};
use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder};

use super::grouping::{Editions, Pins, Profile};
use super::keys::Key;
use super::store::time;
use super::tables::{record_version, source_record};
pub use intake::{Incoming, Intake};
use stemma_db::batch::among;
use stemma_db::{Error, Result};
use stemma_model::description::Description;
use stemma_model::entity::RecordLabel;
use stemma_model::id::Id;

/// What is said of one edition, ready to be matched.
#[derive(Debug)]
pub struct Edition {
    /// Its own record first, then those of duplicates. One that was entered by hand has none.
    pub labels: Vec<RecordLabel>,
    pub digest: i64,
    pub description: Description,
    pub(super) profile: Profile,
}

/// One version of a record.
#[derive(Clone, Debug)]
pub struct Version {
    pub is_current: bool,
    pub agency: Option<String>,
    pub stamp: Option<i64>,
    pub imported_at: DateTime<Utc>,
    pub syntax: String,
}

impl Edition {
    pub(super) fn new(labels: Vec<RecordLabel>, digest: i64, description: Description, pins: Pins) -> Self {
        Self { profile: Profile::of(&labels, &description, pins), labels, digest, description }
    }

    /// The source whose record numbers its links use.
    pub(super) fn source(&self) -> &str {
        self.labels.first().map_or("", |label| &label.source)
    }

    /// What the record last said, even if it is now deleted.
    fn of_row(row: &source_record::Model) -> Result<Option<Self>> {
        let Some(packed) = &row.description else { return Ok(None) };
        let description = serde_json::from_slice(&unpack(packed)?).map_err(damaged)?;
        Ok(Some(Self::new(vec![label(row)], row.digest, description, Pins::default())))
    }

    pub(super) fn stored_keys(&self) -> impl Iterator<Item = Key> {
        self.profile.stored_keys().chain(self.description.headings().map(Key::mention))
    }
}

async fn live_records(sql: &impl ConnectionTrait, instances: &[Id]) -> Result<Vec<source_record::Model>> {
    if instances.is_empty() {
        return Ok(Vec::new());
    }
    let of_instances = among(sql, source_record::Column::InstanceId, instances.iter().copied());
    Ok(source_record::Entity::find()
        .filter(of_instances)
        .filter(source_record::Column::Deleted.eq(false))
        .all(sql)
        .await?)
}

pub(super) async fn editions(sql: &impl ConnectionTrait, instances: &[Id]) -> Result<Editions> {
    let mut editions = Editions::new();
    for row in live_records(sql, instances).await? {
        if let (Some(id), Some(edition)) = (row.instance_id, Edition::of_row(&row)?) {
            editions.insert(id.try_into()?, Arc::new(edition));
        }
    }
    Ok(editions)
}

/// Every version of the records of some editions, the latest import first.
pub async fn histories(sql: &impl ConnectionTrait, instances: &[Id]) -> Result<FxHashMap<Id, Vec<Version>>> {
    use record_version::Column;
    let records: FxHashMap<i64, _> = live_records(sql, instances).await?.into_iter().map(|row| (row.id, row)).collect();
    let versions = record_version::Entity::find().filter(among(sql, Column::RecordId, records.keys().copied()));
    let mut histories: FxHashMap<Id, Vec<Version>> = FxHashMap::default();
    for row in versions.order_by_desc(Column::Id).all(sql).await? {
        let Some((record, Some(instance))) = records.get(&row.record_id).map(|it| (it, it.instance_id)) else {
            continue;
        };
        histories.entry(instance.try_into()?).or_default().push(Version {
            is_current: row.digest == record.digest,
            agency: row.agency,
            stamp: row.stamp,
            imported_at: time(row.imported_at),
            syntax: row.syntax,
        });
    }
    Ok(histories)
}

fn label(row: &source_record::Model) -> RecordLabel {
    RecordLabel { source: row.source.clone(), control_number: row.control_number.clone(), merged_from: None }
}

fn pack(bytes: &[u8]) -> Vec<u8> {
    lz4_flex::compress_prepend_size(bytes)
}

fn unpack(packed: &[u8]) -> Result<Vec<u8>> {
    lz4_flex::decompress_size_prepended(packed).map_err(damaged)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::Damaged(format!("a source record cannot be read: {cause}"))
}
