//! Loads the stock of families.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, DbBackend, DbErr, EntityTrait, QueryFilter, QueryResult, QuerySelect, Statement};
use stemma_db::{Error, Json, Load, Query, Reader, Result, Row};
use stemma_model::entity::EditionSummary;
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::{Binding, ItemSummary, QueuedHold, Stock};
use crate::tables::{Hold, HoldStatus, Item, hold};

/// The stocks that one request has loaded, so that each is in memory once however many fields show it.
#[derive(Default)]
pub struct StockCache(Mutex<FxHashMap<Id, Arc<Stock>>>);

impl StockCache {
    /// Returns a family's stock. `db` must be a reader that caches, since every call reads through it.
    pub async fn load(&self, db: &dyn Reader, family: Id, now: Timestamp) -> Result<Arc<Stock>> {
        let rows = db.read(stock_query(db.backend()).with_owners(&[family])).await?;
        let mut stocks = self.stocks();
        if let Some(stock) = stocks.get(&family) {
            return Ok(stock.clone());
        }
        let stock = Arc::new(Stock::decode(&rows, now)?.remove(&family).unwrap_or_default());
        stocks.insert(family, stock.clone());
        Ok(stock)
    }

    pub fn clear(&self) {
        self.stocks().clear();
    }

    fn stocks(&self) -> MutexGuard<'_, FxHashMap<Id, Arc<Stock>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stock {
    pub async fn of(db: &dyn Reader, family: Id, now: Timestamp) -> Result<Self> {
        Ok(Self::of_each(db, &[family], now).await?.remove(&family).unwrap_or_default())
    }

    /// Loads several families in one statement. A family that has no copies and no holds is left out.
    pub async fn of_each(db: &dyn Reader, families: &[Id], now: Timestamp) -> Result<FxHashMap<Id, Self>> {
        Self::decode(&db.read(stock_query(db.backend()).with_owners(families)).await?, now)
    }

    fn decode(rows: &[Row], now: Timestamp) -> Result<FxHashMap<Id, Self>> {
        let mut stocks = FxHashMap::<Id, Self>::default();
        for row in rows {
            let stock = stocks.entry(row.try_get("", Query::OWNER)?).or_default();
            match row.try_get::<Option<String>>("", "holds")? {
                Some(holds) if holds.is_empty() => stock.bindings.extend(decode_binding(row)?),
                Some(holds) => stock.holds.extend(decode_holds(row, &holds, now)?),
                None => stock.copies.push(ItemSummary::from(&decode_item(row)?)),
            }
        }
        for stock in stocks.values_mut() {
            stock.copies.sort_unstable_by_key(|copy| copy.id);
            stock.bindings.sort_unstable_by_key(|binding| (binding.copy, binding.edition.id));
            stock.holds.sort_unstable_by_key(|hold| (hold.queued_at, hold.id));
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

/// Selects copies, holds and bindings in one shape. The column `holds` is null for a copy, and empty for a binding.
///
/// This is raw SQL because a query for each entity would take two round trips for every page that shows availability,
/// and could see a check-in between them. Holds that ask for the same share a row, since a row costs more to fetch than
/// all else that is done with a hold.
fn stock_query(backend: DbBackend) -> Query {
    let in_families = match backend {
        DbBackend::Sqlite => "family_id IN (SELECT value FROM json_each($1))",
        _ => "family_id IN (SELECT unnest(CAST($1 AS _int8)))",
    };
    let text = format!(
        "SELECT family_id AS owner, id, volume, branch_id, work_id AS work_or_target, shelf_id AS shelf_or_patron,
            hold_id AS hold_or_item, whereabouts AS state, edition AS editions, due_at AS ends_at,
            mark, kind, is_hidden, item_type_id, has_reference_type, NULL AS holds
        FROM item WHERE {in_families} AND deleted_at IS NULL
        UNION ALL
        SELECT family_id, NULL, volume, pickup_branch_id, target_id, NULL,
            NULL, status, editions, NULL,
            NULL, NULL, NULL, NULL, NULL,
            string_agg(concat(id, ',', patron_id, ',', coalesce(queued_at, placed_at), ',',
                item_id, ',', expires_at, ',', sleeps_until), ' ')
        FROM hold WHERE {in_families} AND closed_at IS NULL
        GROUP BY family_id, target_id, volume, editions, pickup_branch_id, status
        UNION ALL
        SELECT family_id, item_id, NULL, NULL, work_id,
            (SELECT item.family_id FROM item WHERE item.id = item_id AND deleted_at IS NULL),
            NULL, NULL, edition, NULL,
            NULL, NULL, NULL, NULL, NULL, ''
        FROM bound_title WHERE {in_families}"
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
        is_hidden: row.try_get("", "is_hidden")?,
        item_type_id: row.try_get("", "item_type_id")?,
        has_reference_type: row.try_get("", "has_reference_type")?,
        ..Item::default()
    })
}

/// Returns `None` if the copy or the edition has been deleted.
fn decode_binding(row: &QueryResult) -> Result<Option<Binding>, DbErr> {
    let edition: Option<Json<EditionSummary>> = row.try_get("", "editions")?;
    let copy_family: Option<Id> = row.try_get("", "shelf_or_patron")?;
    let (Some(Json(edition)), Some(copy_family)) = (edition, copy_family) else { return Ok(None) };
    Ok(Some(Binding { edition, work: row.try_get("", "work_or_target")?, copy: row.try_get("", "id")?, copy_family }))
}

/// Reads the holds of one row. `list` has the numbers in which they differ, and an empty text for each null.
fn decode_holds(row: &QueryResult, list: &str, now: Timestamp) -> Result<Vec<QueuedHold>> {
    let mut hold = Hold {
        volume: row.try_get("", "volume")?,
        pickup_branch_id: row.try_get("", "branch_id")?,
        target_id: row.try_get("", "work_or_target")?,
        status: row.try_get("", "state")?,
        editions: row.try_get("", "editions")?,
        ..Hold::default()
    };
    let mut holds = Vec::new();
    for entry in list.split(' ') {
        let mut numbers = entry.split(',').map(|number| number.parse::<i64>().ok());
        let [Some(id), Some(patron), Some(queued_at), item, expires_at, sleeps_until] =
            std::array::from_fn(|_| numbers.next().flatten())
        else {
            return Err(Error::Damaged(format!("a hold reads as {entry}")));
        };
        hold.id = id.try_into()?;
        hold.patron_id = patron.try_into()?;
        hold.queued_at = Some(Timestamp(queued_at));
        hold.item_id = item.map(Id::try_from).transpose()?;
        hold.expires_at = expires_at.map(Timestamp);
        hold.sleeps_until = sleeps_until.map(Timestamp);
        holds.push(QueuedHold::of(&hold, now));
    }
    Ok(holds)
}
