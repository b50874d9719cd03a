//! Queries on the catalog's entities that other crates combine with their own tables.

use sea_orm::sea_query::{Expr, SelectStatement};
use sea_orm::{ColumnTrait, DbBackend, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select};
use stemma_db::{Load, Reader, Result};
use stemma_model::id::{Id, Kind};

use crate::tables::entity::{Column, Entity};

/// The condition that an id is that of a live entity, and so neither redirected nor deleted.
pub fn is_live_entity(id: Expr) -> Expr {
    let is_same = sea_orm::ExprTrait::eq(Column::Id.into_expr(), id);
    Expr::exists(QueryTrait::into_query(Entity::find().select_only().column(Column::Id).filter(is_same)))
}

/// Returns the works outside a set that its works cite most, each with the number of works that cite it.
///
/// `works` selects the ids of the set.
pub async fn most_cited_outside(db: &dyn Reader, works: SelectStatement, limit: u64) -> Result<Vec<(Id, i64)>> {
    let citations = sea_orm::ExprTrait::count_distinct(Column::FromWork.into_expr());
    references_from(works.clone())
        .column(Column::ToWork)
        .expr(citations.clone())
        .filter(Column::ToWork.is_not_null())
        .filter(Column::ToWork.not_in_subquery(works))
        .group_by(Column::ToWork)
        .order_by_desc(citations)
        .order_by_asc(Column::ToWork)
        .limit(limit)
        .load_values(db)
        .await
}

/// Returns the text of each citation from a set of works that matches no work, with the work that it is in.
pub async fn unresolved_citations(db: &dyn Reader, works: SelectStatement) -> Result<Vec<(String, Id)>> {
    let text = Expr::cust(match db.backend() {
        DbBackend::Sqlite => "document ->> 'cited_text'",
        _ => "CAST(document AS json) ->> 'cited_text'",
    });
    references_from(works)
        .distinct()
        .expr(text.clone())
        .column(Column::FromWork)
        .filter(Column::ToWork.is_null())
        .filter(sea_orm::ExprTrait::is_not_null(text))
        .load_values(db)
        .await
}

/// Starts a query, with no columns yet, for the references in some works.
fn references_from(works: SelectStatement) -> Select<Entity> {
    let (lowest, highest) = Id::bounds(&Kind::Reference.only());
    Entity::find().select_only().filter(Column::Id.between(lowest, highest)).filter(Column::FromWork.in_subquery(works))
}
