//! Forgets the purchase requests of patrons who keep no history.

use futures_util::future::BoxFuture;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect, QueryTrait};
use stemma_circulation::hooks::Hooks;
use stemma_circulation::tables::{hold, notice};
use stemma_circulation::{Transaction, messages};
use stemma_db::{Load, Result};
use stemma_model::id::Id;

use crate::tables::{notice_topic, purchase_request};

/// The hooks that delete a purchase request, and the notices about it, once the hold that it led to has ended.
pub struct PurchaseRequestPrivacy;

impl Hooks for PurchaseRequestPrivacy {
    fn forgetting<'a>(&'a self, tx: &'a mut Transaction<'_>, patron: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(forget_served_requests(tx, patron))
    }
}

async fn forget_served_requests(tx: &Transaction<'_>, patron: Id) -> Result<()> {
    let served = purchase_request::Entity::find()
        .select_only()
        .column(purchase_request::Column::Id)
        .inner_join(hold::Entity)
        .filter(purchase_request::Column::PatronId.eq(patron))
        .filter(hold::Column::ClosedAt.is_not_null());
    for request in served.load_values::<Id>(tx.db()).await? {
        let about_request = notice_topic::Entity::find()
            .select_only()
            .column(notice_topic::Column::NoticeId)
            .filter(notice_topic::Column::TopicId.eq(request))
            .filter(sea_orm::ExprTrait::eq(notice_topic::Column::NoticeId.into_expr(), notice::Column::Id.into_expr()));
        let notices = Condition::all()
            .add(notice::Column::PatronId.eq(patron))
            .add(sea_orm::sea_query::Expr::exists(QueryTrait::into_query(about_request)));
        messages::delete_notices(&tx.write, notices).await?;
        purchase_request::Entity::delete_by_id(request).exec(tx.db()).await?;
    }
    Ok(())
}
