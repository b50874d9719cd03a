//! Loads the stock of families.

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, DbBackend, DbErr, EntityTrait, QueryFilter, QueryResult, QuerySelect, Statement};
use stemma_db::{Load, Query, Reader, Result};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

use super::{ItemSummary, QueuedHold, Stock};
use crate::tables::{Hold, HoldStatus, Item, hold};

impl Stock {
    pub async fn of(db: &dyn Reader, family: Id, now: Timestamp) -> Result<Self> {
        Ok(Self::of_each(db, &[family], now).await?.remove(&family).unwrap_or_default())
    }

    /// Loads several families in one statement. A family that has no copies and no holds is left out.
    pub async fn of_each(db: &dyn Reader, families: &[Id], now: Timestamp) -> Result<FxHashMap<Id, Self>> {
        let mut stocks = FxHashMap::<Id, Self>::default();
        for row in db.read(stock_query(db.backend()).with_owners(families)).await? {
            let stock = stocks.entry(row.try_get("", Query::OWNER)?).or_default();
            match row.try_get::<Id>("", "id")?.kind() {
                Kind::Item => stock.copies.push(ItemSummary::from(&decode_item(&row)?)),
                _ => stock.holds.push(QueuedHold::of(&decode_hold(&row)?, now)),
            }
        }
        for stock in stocks.values_mut() {
            stock.copies.sort_unstable_by_key(|copy| copy.id);
            stock.holds.sort_unstable_by_key(|hold| (hold.placed_at, hold.id));
        }
        Ok(stocks)
    }

    /// Loads every family in which a hold is waiting for a copy.
    pub(crate) async fn with_waiting_holds(db: &dyn Reader, now: Timestamp) -> Result<FxHashMap<Id, Self>> {
        let families = hold::Entity::find()
            .select_only()
            .column(hold::Column::FamilyId)
            .distinct()
            .filter(hold::Column::ClosedAt.is_null())
            .filter(hold::Column::Status.eq(HoldStatus::Waiting));
        Self::of_each(db, &families.load_values::<Id>(db).await?, now).await
    }
}

/// Selects copies and holds in one shape.
///
/// This is raw SQL because a query for each entity would take two round trips for every page that shows availability,
/// and could see a check-in between them.
fn stock_query(backend: DbBackend) -> Query {
    let in_families = match backend {
        DbBackend::Sqlite => "family_id IN (SELECT value FROM json_each($1))",
        _ => "family_id IN (SELECT unnest(CAST($1 AS _int8)))",
    };
    let text = format!(
        "SELECT family_id AS owner, id, volume, branch_id, work_id AS work_or_target, shelf_id AS shelf_or_patron,
            hold_id AS hold_or_item, whereabouts AS state, edition AS editions, due_at AS ends_at,
            mark, kind, NULL AS sleeps_until, NULL AS placed_at
        FROM item WHERE {in_families} AND deleted_at IS NULL
        UNION ALL
        SELECT family_id, id, volume, pickup_branch_id, target_id, patron_id,
            item_id, status, editions, expires_at,
            NULL, NULL, sleeps_until, placed_at
        FROM hold WHERE {in_families} AND closed_at IS NULL"
    );
    Query::new(Statement::from_sql_and_values(backend, text, [Query::OWNERS]))
}

/// Reads the fields that an [`ItemSummary`] is made from.
fn decode_item(row: &QueryResult) -> Result<Item, DbErr> {
    Ok(Item {
        id: row.try_get("", "id")?,
        volume: row.try_get("", "volume")?,
        branch_id: row.try_get("", "branch_id")?,
        work_id: row.try_get("", "work_or_target")?,
        shelf_id: row.try_get("", "shelf_or_patron")?,
        hold_id: row.try_get("", "hold_or_item")?,
        whereabouts: row.try_get("", "state")?,
        edition: row.try_get("", "editions")?,
        due_at: row.try_get("", "ends_at")?,
        mark: row.try_get("", "mark")?,
        kind: row.try_get("", "kind")?,
        ..Item::default()
    })
}

/// Reads the fields that a [`QueuedHold`] is made from.
fn decode_hold(row: &QueryResult) -> Result<Hold, DbErr> {
    Ok(Hold {
        id: row.try_get("", "id")?,
        volume: row.try_get("", "volume")?,
        pickup_branch_id: row.try_get("", "branch_id")?,
        target_id: row.try_get("", "work_or_target")?,
        patron_id: row.try_get("", "shelf_or_patron")?,
        item_id: row.try_get("", "hold_or_item")?,
        status: row.try_get("", "state")?,
        editions: row.try_get("", "editions")?,
        expires_at: row.try_get("", "ends_at")?,
        sleeps_until: row.try_get("", "sleeps_until")?,
        placed_at: row.try_get("", "placed_at")?,
        ..Hold::default()
    })
}
