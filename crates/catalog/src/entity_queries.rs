//! Queries on the catalog's entities that other crates combine with their own tables.

use sea_orm::sea_query::{Expr, SelectStatement};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select};
use stemma_db::{Load, Reader, Result};
use stemma_model::entity::{Document, Reference};
use stemma_model::id::{Id, Kind};

use crate::store;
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
    let query = references_from(works).columns([Column::Id, Column::FromWork, Column::Document]);
    let rows: Vec<(Id, Id, Vec<u8>)> = query.filter(Column::ToWork.is_null()).load_values(db).await?;
    let mut citations = Vec::with_capacity(rows.len());
    for (id, citing_work, document) in rows {
        let entity = store::parse(id, &document)?;
        citations.extend(Reference::of(&entity).map(|reference| (reference.cited_text.clone(), citing_work)));
    }
    Ok(citations)
}

/// Starts a query, with no columns yet, for the references in some works.
fn references_from(works: SelectStatement) -> Select<Entity> {
    let (lowest, highest) = Id::bounds(&Kind::Reference.only());
    Entity::find().select_only().filter(Column::Id.between(lowest, highest)).filter(Column::FromWork.in_subquery(works))
}
