//! Finds the records that a source's whole catalog lacks.

use rustc_hash::FxHashSet;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_model::id::{Id, Kind};

use super::incoming::StoredRecord;
use super::messages::{self, Observer};
use crate::tables::source_record::{self, Column};

const PAGE_SIZE: usize = 2_000;

/// The stored records that the files of an import have.
#[derive(Default)]
pub struct SeenRecords {
    ids: FxHashSet<i64>,
    has_titles: bool,
    has_authorities: bool,
}

impl SeenRecords {
    pub fn add(&mut self, record: &source_record::Model) {
        self.ids.insert(record.id);
        match record.instance_id.filter(|_| !record.deleted) {
            Some(owner) if is_authority(owner) => self.has_authorities = true,
            Some(_) => self.has_titles = true,
            None => {}
        }
    }

    /// Returns the source's live records that the files lack, of the kinds that the files have at all.
    ///
    /// A record that another import has changed since this one began is not missing.
    pub async fn missing(&self, db: &impl ConnectionTrait, source: &str, import: i64) -> Result<Vec<i64>> {
        let mut missing = Vec::new();
        if !self.has_titles && !self.has_authorities {
            return Ok(missing);
        }
        let mut after = 0;
        loop {
            let page: Vec<(i64, Option<i64>, Option<i64>)> = source_record::Entity::find()
                .select_only()
                .columns([Column::Id, Column::InstanceId, Column::ImportId])
                .filter(Column::Id.gt(after))
                .filter(Column::Source.eq(source))
                .filter(Column::Deleted.eq(false))
                .order_by_asc(Column::Id)
                .limit(PAGE_SIZE as u64)
                .into_tuple()
                .all(db)
                .await?;
            let Some((last, ..)) = page.last() else { break };
            after = *last;
            for (id, owner, changed_by) in page {
                let is_expected = if owner.is_some_and(is_authority) { self.has_authorities } else { self.has_titles };
                if is_expected && !self.ids.contains(&id) && changed_by.is_none_or(|other| other < import) {
                    missing.push(id);
                }
            }
        }
        Ok(missing)
    }
}

fn is_authority(owner: i64) -> bool {
    Id::try_from(owner).is_ok_and(|id| id.kind() == Kind::Authority)
}

/// Names each of some records as missing.
pub async fn report(db: &impl ConnectionTrait, records: &[i64], observer: &dyn Observer) -> Result<()> {
    for page in records.chunks(PAGE_SIZE) {
        let query = source_record::Entity::find().filter(among(db, Column::Id, page.iter().copied()));
        for row in query.order_by_asc(Column::Id).all(db).await? {
            observer.report(&messages::name_of(&mut StoredRecord::of(row))?, "it is missing");
        }
    }
    Ok(())
}
