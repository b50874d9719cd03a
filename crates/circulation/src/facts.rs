//! The public facts about copies, which the graph, exports and protocols publish.

use futures_util::future::BoxFuture;
use sea_orm::sea_query::Expr;
use sea_orm::{
    ColumnTrait, Condition, EntityTrait, FromQueryResult, JoinType, QueryFilter, QueryOrder, QuerySelect, RelationTrait,
};
use stemma_cataloging::copies::Copies;
use stemma_db::{Database, Load, LoadModels, Reader, Result};
use stemma_model::copy::PublicCopy;
use stemma_model::id::Id;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use crate::tables::item::{Column, Entity, Relation, is_seen_by};
use crate::tables::{ItemCondition, branch, is_among, shelf};

/// The copies that have an edition, are neither deleted nor withdrawn, and that a viewer may know of.
pub struct PublishedCopies(pub Viewer);

#[derive(FromQueryResult)]
struct FactsRow {
    id: Id,
    instance_id: Id,
    barcode: Option<String>,
    call_number: Option<String>,
    volume: Option<String>,
    url: Option<String>,
    needs_sign_in: bool,
    changed_at: Timestamp,
    branch_code: String,
    branch_name: String,
    shelf_name: Option<String>,
}

impl From<FactsRow> for PublicCopy {
    fn from(row: FactsRow) -> Self {
        Self {
            id: row.id,
            edition: row.instance_id,
            branch_code: row.branch_code,
            branch_name: row.branch_name,
            shelf: row.shelf_name,
            barcode: row.barcode,
            call_number: row.call_number,
            volume: row.volume,
            address: row.url.filter(|_| !row.needs_sign_in),
            changed_at: row.changed_at.utc(),
        }
    }
}

/// Returns the editions that have a copy which is neither deleted nor withdrawn.
pub async fn editions_with_copies(db: &dyn Reader) -> Result<Vec<Id>> {
    Entity::find().select_only().column(Column::InstanceId).distinct().filter(is_published()).load_values(db).await
}

fn is_published() -> Condition {
    Condition::all()
        .add(Column::DeletedAt.is_null())
        .add(Column::InstanceId.is_not_null())
        .add(Column::Mark.is_not_in([ItemCondition::Withdrawn, ItemCondition::DisposedOf]))
}

async fn load_facts(db: &dyn Reader, condition: Expr, viewer: Viewer) -> Result<Vec<PublicCopy>> {
    let rows: Vec<FactsRow> = Entity::find()
        .select_only()
        .columns([Column::Id, Column::InstanceId, Column::Barcode, Column::CallNumber, Column::Volume])
        .columns([Column::Url, Column::NeedsSignIn, Column::ChangedAt])
        .column_as(branch::Column::Code, "branch_code")
        .column_as(branch::Column::Name, "branch_name")
        .column_as(shelf::Column::Name, "shelf_name")
        .join(JoinType::InnerJoin, Relation::Branch.def())
        .join(JoinType::LeftJoin, Relation::Shelf.def())
        .filter(is_published())
        .filter(is_seen_by(viewer))
        .filter(condition)
        .load_as(db)
        .await?;
    Ok(rows.into_iter().map(PublicCopy::from).collect())
}

impl Copies for PublishedCopies {
    fn all_ids<'a>(&'a self, database: &'a Database) -> BoxFuture<'a, Result<Vec<Id>>> {
        let ids = Entity::find().select_only().column(Column::Id).filter(is_published()).filter(is_seen_by(self.0));
        ids.order_by_asc(Column::Id).load_values(database.reader())
    }

    fn by_ids<'a>(&'a self, database: &'a Database, copies: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>> {
        let db = database.reader();
        Box::pin(load_facts(db, is_among(db, Column::Id, copies), self.0))
    }

    fn of_editions<'a>(&'a self, database: &'a Database, editions: &'a [Id]) -> BoxFuture<'a, Result<Vec<PublicCopy>>> {
        let db = database.reader();
        Box::pin(load_facts(db, is_among(db, Column::InstanceId, editions), self.0))
    }

    fn is_deleted<'a>(&'a self, database: &'a Database, copy: Id) -> BoxFuture<'a, Result<bool>> {
        let unpublished = Entity::find_by_id(copy).filter(is_published().not()).filter(is_seen_by(self.0));
        Box::pin(async move { Ok(unpublished.load_count(database.reader()).await? > 0) })
    }
}
