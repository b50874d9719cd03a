//! Finds records by the items of OAI-PMH feeds that they came from.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::batch::among;
use stemma_db::{Result, Write};
use stemma_matching::keys::Key;

pub use super::keys::feed_key;
use crate::tables::source_record::{self, Column};

/// Returns the ids of the live records of some items.
pub async fn live_records(db: &impl ConnectionTrait, items: &[i64]) -> Result<Vec<i64>> {
    let query = source_record::Entity::find().select_only().column(Column::Id).filter(Column::Deleted.eq(false));
    let query = query.filter(among(db, Column::FeedKey, items.iter().copied()));
    Ok(query.order_by_asc(Column::Id).into_tuple().all(db).await?)
}

/// Ties an item to the record that has a 001, if that was harvested before records were known by their items.
pub async fn claim(write: &Write, source: &str, item: i64, control_number: &str) -> Result<()> {
    let keys = [Key::control_number(source, control_number), Key::authority_number(source, control_number)];
    let unclaimed: Option<i64> = source_record::Entity::find()
        .select_only()
        .column(Column::Id)
        .filter(Column::Key.is_in(keys.map(|key| key.0)))
        .filter(Column::FeedKey.is_null())
        .order_by_asc(Column::Deleted)
        .order_by_asc(Column::Id)
        .into_tuple()
        .one(write.transaction())
        .await?;
    if let Some(id) = unclaimed {
        let update = source_record::Entity::update_many().col_expr(Column::FeedKey, Expr::value(item));
        update.filter(Column::Id.eq(id)).exec(write.transaction()).await?;
    }
    Ok(())
}

/// Returns a page of the ids and 001s of a source's live records that are tied to no item.
pub async fn unclaimed(db: &impl ConnectionTrait, source: &str, after: i64, limit: u64) -> Result<Vec<(i64, String)>> {
    let query = source_record::Entity::find()
        .select_only()
        .columns([Column::Id, Column::ControlNumber])
        .filter(Column::Id.gt(after))
        .filter(Column::Source.eq(source))
        .filter(Column::Deleted.eq(false))
        .filter(Column::FeedKey.is_null())
        .filter(Column::ImportId.is_null())
        .filter(Column::ControlNumber.is_not_null());
    Ok(query.order_by_asc(Column::Id).limit(limit).into_tuple().all(db).await?)
}
