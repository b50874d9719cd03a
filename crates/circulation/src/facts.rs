//! What the graph, exports and protocols are told about copies.

use futures_util::future::BoxFuture;

use crate::tables::ItemCondition;
use stemma_cataloging::copies::Copies;
use stemma_db::query::{Query, Reader, column, sql};
use stemma_db::{Database, Result};
use stemma_model::copy::CopyFacts;
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

/// A copy that is withdrawn, or has no edition, is not published.
const PUBLISHED: &str = "item.deleted_at IS NULL AND instance_id IS NOT NULL AND mark NOT IN (?, ?)";

pub struct PublishedCopies;

fn published() -> Query {
    sql!(PUBLISHED, ItemCondition::Withdrawn, ItemCondition::DisposedOf)
}

async fn facts(sql: &dyn Reader, condition: Query) -> Result<Vec<CopyFacts>> {
    let joined =
        "SELECT item.id, instance_id, branch.code, branch.name, shelf.name AS shelf_name, barcode, call_number,
        volume, CASE WHEN NOT needs_sign_in THEN url END AS address, changed_at
        FROM item JOIN branch ON branch.id = item.branch_id LEFT JOIN shelf ON shelf.id = shelf_id WHERE";
    let mut copies = Vec::new();
    for row in sql.fetch(sql!(joined).then(published()).and(condition)).await? {
        copies.push(CopyFacts {
            id: column(&row, "id")?,
            edition: column(&row, "instance_id")?,
            branch_code: column(&row, "code")?,
            branch_name: column(&row, "name")?,
            shelf: column(&row, "shelf_name")?,
            barcode: column(&row, "barcode")?,
            call_number: column(&row, "call_number")?,
            volume: column(&row, "volume")?,
            address: column(&row, "address")?,
            changed_at: column::<Timestamp>(&row, "changed_at")?.utc(),
        });
    }
    Ok(copies)
}

impl Copies for PublishedCopies {
    fn all_ids<'a>(&'a self, database: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>> {
        let sql: &dyn Reader = database.reader();
        Box::pin(sql.values(sql!("SELECT id FROM item WHERE").then(published()).then(sql!("ORDER BY id"))))
    }

    fn by_ids<'a>(&'a self, database: &'a Database, copies: &'a [Id]) -> BoxFuture<'a, Result<Vec<CopyFacts>>> {
        Box::pin(facts(database.reader(), sql!("item.id IN ?", copies)))
    }

    fn of_editions<'a>(&'a self, database: &'a Database, editions: &'a [Id]) -> BoxFuture<'a, Result<Vec<CopyFacts>>> {
        Box::pin(facts(database.reader(), sql!("instance_id IN ?", editions)))
    }

    fn is_deleted<'a>(&'a self, database: &'a Database, copy: Id) -> BoxFuture<'a, Result<bool>> {
        let sql: &dyn Reader = database.reader();
        let gone = sql!("id = ? AND NOT (", copy).then(published()).then(sql!(")"));
        Box::pin(async move { Ok(sql.count("item", gone).await? > 0) })
    }
}
