//! What becomes of a patron's interlibrary loans when the patron is exported, merged, forgotten or removed, and who
//! may borrow their copies.

use futures_util::future::BoxFuture;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select};
use serde_json::{Map, Value};
use stemma_circulation::hooks::Hooks;
use stemma_circulation::tables::{Item, Whereabouts, item};
use stemma_circulation::{Transaction, counted};
use stemma_db::{Json, Load, LoadModels, Reader, Result};
use stemma_model::id::Id;

use super::tables::interloan::{Column, Entity};
use super::tables::{Side, partner};

/// The hooks through which circulation reaches interlibrary loans.
pub struct InterloanPrivacy;

impl Hooks for InterloanPrivacy {
    fn open_business<'a>(&'a self, db: &'a dyn Reader, patron: Id) -> BoxFuture<'a, Result<Vec<String>>> {
        Box::pin(async move {
            Ok(match of_patron(patron).filter(Column::ClosedAt.is_null()).load_count(db).await? {
                0 => Vec::new(),
                count => vec![counted(count, "interlibrary loan", "interlibrary loans")],
            })
        })
    }

    /// Another library's copy is lent once, to the patron who asked for it.
    fn obstacle_to_loan<'a>(
        &'a self,
        db: &'a dyn Reader,
        item: &'a Item,
        patron: Id,
    ) -> BoxFuture<'a, Result<Option<String>>> {
        Box::pin(async move {
            let borrowed = Entity::find().filter(Column::ItemId.eq(item.id));
            let borrowed = borrowed.filter(Column::Side.eq(Side::Borrower)).load_one(db).await?;
            let is_due_back = borrowed.is_some_and(|it| it.patron_id != Some(patron) || item.last_lent_on.is_some());
            Ok(is_due_back.then(|| "It belongs to another library, and is to be sent back.".to_owned()))
        })
    }

    fn merging<'a>(
        &'a self,
        tx: &'a mut Transaction<'_>,
        duplicate: Id,
        kept: Id,
    ) -> BoxFuture<'a, stemma_circulation::Result<()>> {
        Box::pin(async move {
            tx.reassign(Column::PatronId, duplicate, kept).await?;
            Ok(tx.reassign(partner::Column::CardId, duplicate, kept).await?)
        })
    }

    fn forgetting<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(unlink_ended(tx, patron))
    }

    fn export<'a>(&'a self, db: &'a dyn Reader, patron: Id) -> BoxFuture<'a, Result<Map<String, Value>>> {
        Box::pin(async move {
            let titles = of_patron(patron).select_only().column(Column::Wanted).order_by_asc(Column::Id);
            let titles: Vec<Json<Value>> = titles.load_values(db).await?;
            Ok(Map::from_iter([("interloans".into(), titles.into_iter().map(|title| title.0).collect())]))
        })
    }
}

fn of_patron(patron: Id) -> Select<Entity> {
    Entity::find().filter(Column::PatronId.eq(patron))
}

/// Unlinks a patron from their interlibrary loans that are closed, or whose copy they have returned.
async fn unlink_ended(tx: &Transaction<'_>, patron: Id) -> Result<()> {
    let returned_copy = item::Entity::find()
        .select_only()
        .column(item::Column::Id)
        .filter(sea_orm::ExprTrait::eq(item::Column::Id.into_expr(), Column::ItemId.into_expr()))
        .filter(item::Column::LastLentOn.is_not_null())
        .filter(item::Column::Whereabouts.ne(Whereabouts::OnLoan));
    let has_ended =
        Condition::any().add(Column::ClosedAt.is_not_null()).add(Expr::exists(QueryTrait::into_query(returned_copy)));
    Entity::update_many()
        .col_expr(Column::PatronId, Expr::null())
        .filter(Column::PatronId.eq(patron))
        .filter(has_ended)
        .exec(tx.db())
        .await?;
    Ok(())
}
