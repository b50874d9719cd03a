//! The change log, which the graph and the index follow. Only one writer runs at a time, so its order is commit order.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, Order, PaginatorTrait, QueryFilter, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Write, batch};
use stemma_model::id::Id;

mod entry {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "change_log")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub position: i64,
        pub at: i64,
        pub kind: i16,
        pub entity_id: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// What happened to an entity, as the public sees it. The numbers are stored, so they must never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Change {
    Created = 1,
    Updated = 2,
    Retired = 3,
}

/// The kind of an entry for a change that only staff can see. The graph and the index follow it, and no feed has it.
const PRIVATE: i16 = 4;

/// A position in the log. Its time distinguishes it from the same position in another database.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct LogPosition {
    pub position: i64,
    pub at: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub mark: LogPosition,
    pub change: Change,
    pub id: Id,
}

impl From<entry::Model> for LogPosition {
    fn from(entry: entry::Model) -> Self {
        Self { position: entry.position, at: entry.at }
    }
}

/// Returns the position of the last entry.
pub async fn head(sql: &impl ConnectionTrait) -> Result<LogPosition> {
    let last = entry::Entity::find().order_by_desc(entry::Column::Position).one(sql).await?;
    Ok(last.map(LogPosition::from).unwrap_or_default())
}

/// Returns the number of the last position, as [`head`] does, without going through the pool.
pub fn end_directly(connection: &rusqlite::Connection) -> Result<i64> {
    let mut select = connection.prepare_cached("SELECT coalesce(max(position), 0) FROM change_log")?;
    Ok(select.query_row([], |row| row.get(0))?)
}

/// Whether the position is one of this database's log.
pub async fn contains(sql: &impl ConnectionTrait, position: LogPosition) -> Result<bool> {
    let entry = entry::Entity::find_by_id(position.position).one(sql).await?;
    Ok(entry.map(LogPosition::from).unwrap_or_default() == position)
}

pub async fn append(write: &Write, changes: Vec<(Change, Id)>) -> Result<()> {
    append_kinds(write, changes.into_iter().map(|(change, id)| (change as i16, id)).collect()).await
}

/// Records that some entities have changed in a way that only staff can see.
pub async fn append_private(write: &Write, ids: Vec<Id>) -> Result<()> {
    append_kinds(write, ids.into_iter().map(|id| (PRIVATE, id)).collect()).await
}

async fn append_kinds(write: &Write, changes: Vec<(i16, Id)>) -> Result<()> {
    if changes.is_empty() {
        return Ok(());
    }
    let positions = head(write.transaction()).await?.position + 1..;
    let entries = positions.zip(changes).map(|(position, (kind, id))| entry::Model {
        position,
        at: write.at(),
        kind,
        entity_id: id.number(),
    });
    batch::insert::<entry::Entity>(write.transaction(), entries.collect()).await
}

/// Returns the next public entries after a position.
pub async fn after(sql: &impl ConnectionTrait, position: i64, count: u64) -> Result<Vec<Entry>> {
    between(sql, position, i64::MAX, count, Order::Asc).await
}

/// Returns the first or the last public entries between two positions, the nearest to that end first.
pub async fn between(
    sql: &impl ConnectionTrait,
    after: i64,
    before: i64,
    count: u64,
    order: Order,
) -> Result<Vec<Entry>> {
    let query = entry::Entity::find()
        .filter(entry::Column::Position.gt(after))
        .filter(entry::Column::Position.lt(before))
        .filter(entry::Column::Kind.ne(PRIVATE));
    let read = |row: entry::Model| {
        let known = [Change::Created, Change::Retired].into_iter().find(|change| *change as i16 == row.kind);
        Ok(Entry { id: row.entity_id.try_into()?, change: known.unwrap_or(Change::Updated), mark: row.into() })
    };
    query.order_by(entry::Column::Position, order).limit(count).all(sql).await?.into_iter().map(read).collect()
}

/// Counts the public entries after one position and up to another.
pub async fn count_between(sql: &impl ConnectionTrait, after: LogPosition, up_to: LogPosition) -> Result<u64> {
    // The kind is written into the statement, since a partial index is not used for a parameter.
    let is_private = Expr::cust(format!("kind = {PRIVATE}"));
    let span = entry::Column::Position.between(after.position + 1, up_to.position);
    let private = entry::Entity::find().filter(is_private).filter(span).count(sql).await?;
    Ok(u64::try_from(up_to.position - after.position).unwrap_or_default().saturating_sub(private))
}

/// Returns the entities that changed, publicly or not, after one position and up to another, in id order.
pub async fn changed(sql: &impl ConnectionTrait, after: LogPosition, up_to: LogPosition) -> Result<Vec<Id>> {
    const ENTRIES_IN_READ: i64 = 100_000;
    let mut ids = Vec::new();
    for start in (after.position + 1..=up_to.position).step_by(ENTRIES_IN_READ as usize) {
        let span = entry::Column::Position.between(start, up_to.position.min(start + ENTRIES_IN_READ - 1));
        // The pool takes longer to hand over a row than the database takes to find it, so all come in one.
        let list = Expr::cust("string_agg(CAST(entity_id AS TEXT), ',')");
        let query = entry::Entity::find().select_only().column_as(list, "ids").filter(span);
        let list: Option<String> = query.into_tuple::<Option<String>>().one(sql).await?.flatten();
        for digits in list.unwrap_or_default().split_terminator(',') {
            let number: i64 = digits.parse().map_err(|_| Error::Damaged(format!("its log has the id {digits}")))?;
            ids.push(Id::try_from(number)?);
        }
    }
    ids.sort_unstable();
    ids.dedup();
    Ok(ids)
}
