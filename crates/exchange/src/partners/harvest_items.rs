//! Keeps track of the items of a feed, and finds the records whose items it no longer has.

use rustc_hash::FxHashSet;
use sea_orm::sea_query::ExprTrait;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_cataloging::records::feeds::{self, feed_key};
use stemma_db::batch::{self, among};
use stemma_db::{Database, Load, LoadModels, Result, Write};
use stemma_formats::answer::EnvelopeRecord;
use stemma_model::distinct;

use super::tables::harvest_item::{self, Column};
use super::tables::harvested;

const PAGE_SIZE: u64 = 1_000;

/// The items of one harvest: one feed and set, taken into one source.
pub struct HarvestItems<'a> {
    pub database: &'a Database,
    pub harvest: i64,
    pub source: &'a str,
}

impl HarvestItems<'_> {
    /// Ties the items of a page to the records that were harvested under their 001.
    pub async fn claim_older_records(&self, records: &[EnvelopeRecord]) -> Result<()> {
        let db = self.database.reader();
        let of_page = among(db, harvested::Column::Id, self.keys(records));
        let rows = harvested::Entity::find().filter(of_page.clone()).load(db).await?;
        if rows.is_empty() {
            return Ok(());
        }
        let write = self.database.write().await?;
        for row in rows {
            feeds::claim(&write, self.source, row.id, &row.control_number).await?;
        }
        harvested::Entity::delete_many().filter(of_page).exec(write.transaction()).await?;
        write.commit().await
    }

    /// Notes that a page has some items. `list` identifies the complete list that it is part of, if it is.
    pub async fn note(&self, write: &Write, records: &[EnvelopeRecord], list: Option<i64>) -> Result<()> {
        let listed_by = Some(list.unwrap_or_default());
        let row = |feed_key: i64| harvest_item::Model { harvest_id: self.harvest, feed_key, listed_by };
        batch::upsert::<harvest_item::Entity>(write.transaction(), self.keys(records).into_iter().map(row).collect())
            .await
    }

    /// Returns the live records whose items a complete list lacked, unless another harvest still has them.
    pub async fn vanished_records(&self, list: i64) -> Result<Vec<i64>> {
        let db = self.database.reader();
        let mut records = Vec::new();
        let mut after = None;
        loop {
            let is_unlisted = Column::ListedBy.is_null().or(Column::ListedBy.ne(list));
            let mut query = harvest_item::Entity::find().filter(Column::HarvestId.eq(self.harvest)).filter(is_unlisted);
            if let Some(after) = after {
                query = query.filter(Column::FeedKey.gt(after));
            }
            let rows = query.order_by_asc(Column::FeedKey).limit(PAGE_SIZE).load(db).await?;
            let Some(last) = rows.last() else { return Ok(records) };
            after = Some(last.feed_key);
            let mut keys: Vec<i64> = rows.iter().map(|row| row.feed_key).collect();

            let write = self.database.write().await?;
            let vanished = rows.into_iter().map(|row| harvest_item::Model { listed_by: None, ..row });
            batch::upsert::<harvest_item::Entity>(write.transaction(), vanished.collect()).await?;
            write.commit().await?;

            let listed = harvest_item::Entity::find().filter(among(db, Column::FeedKey, keys.iter().copied()));
            let listed = listed.filter(Column::ListedBy.is_not_null()).load(db).await?;
            keys.retain(|key| !listed.iter().any(|row| row.feed_key == *key));
            records.extend(feeds::live_records(db, &keys).await?);
        }
    }

    /// Returns the live records that were harvested under their 001, and that no item has claimed since.
    pub async fn unclaimed_older_records(&self) -> Result<Vec<i64>> {
        let db = self.database.reader();
        let numbers = harvested::Entity::find().select_only().column(harvested::Column::ControlNumber);
        let numbers: FxHashSet<String> = numbers.load_values(db).await?.into_iter().collect();
        let mut records = Vec::new();
        let mut after = 0;
        while !numbers.is_empty() {
            let page = feeds::unclaimed(db, self.source, after, PAGE_SIZE).await?;
            let Some((last, _)) = page.last() else { break };
            after = *last;
            records.extend(page.into_iter().filter(|(_, number)| numbers.contains(number)).map(|(id, _)| id));
        }
        Ok(records)
    }

    fn keys(&self, records: &[EnvelopeRecord]) -> Vec<i64> {
        let identifiers = records.iter().filter_map(|record| record.identifier.as_deref());
        distinct(identifiers.map(|identifier| feed_key(self.source, identifier).0))
    }
}
