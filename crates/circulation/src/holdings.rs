//! Holdings that are not copies of their own: titles that are bound in another's copy, and summaries of holdings.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::dependents::ChangedEntities;
use stemma_cataloging::lineage::Lineage;
use stemma_cataloging::visible;
use stemma_db::listing::Listing;
use stemma_db::{Json, LoadModels, OwnedBy, Reader, Result, batch};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;

use crate::Transaction;
use crate::tables::{Branch, HoldingsSummary, Item, bound_title, branch, holdings_summary, is_among, item, subquery};

impl Item {
    /// Loads the ids of the other editions that are bound in this copy.
    pub async fn bound_editions(&self, db: &dyn Reader) -> Result<Vec<Id>> {
        let titles = bound_title::Entity::find().order_by_asc(bound_title::Column::EnteredUnder);
        let titles = titles.owned_by(bound_title::Column::ItemId, &[self.id]).load(db).await?;
        let editions = titles.iter().filter_map(|title| title.instance_id);
        Ok(distinct(editions.filter(|edition| Some(*edition) != self.instance_id)))
    }
}

/// Lists the copies of a hub, a work or an edition by call number, with those in which it is bound.
pub async fn items_of_title(db: &dyn Reader, title: Id, branch: Option<Id>, viewer: Viewer) -> Result<Listing<Item>> {
    let (own, bound) = match title.kind() {
        Kind::Hub => (item::Column::FamilyId, bound_title::Column::FamilyId),
        Kind::Work => (item::Column::WorkId, bound_title::Column::WorkId),
        _ => (item::Column::InstanceId, bound_title::Column::InstanceId),
    };
    // Only a list by one owner can load together with others, so the rare title that is bound is told first.
    let items = match bound_title::Entity::find().owned_by(bound, &[title]).load_count(db).await? {
        0 => Listing::owned_by(own, title),
        _ => {
            let mut items = subquery(bound_title::Column::ItemId, bound.eq(title));
            // A public work must not list a copy for the sake of a suppressed edition.
            if viewer == Viewer::Public {
                items.and_where(bound_title::Column::InstanceId.not_in_subquery(visible::suppressed_ids()));
            }
            let is_bound = item::Column::Id.in_subquery(items);
            Listing::all().filter(Condition::any().add(own.eq(title)).add(is_bound))
        }
    };
    Ok(crate::lists::in_shelf_order(items, branch))
}

/// Returns each of some editions that is bound in another's copy, with the id of that copy.
pub async fn bindings(db: &dyn Reader, editions: &[Id]) -> Result<Vec<(Id, Id)>> {
    let titles = bound_title::Entity::find().owned_by(bound_title::Column::InstanceId, editions).load(db).await?;
    Ok(distinct(titles.iter().filter_map(|title| Some((title.instance_id?, title.item_id)))))
}

/// Lists the summaries of an edition's holdings at the branches that exist.
pub fn summaries_of_edition(edition: Id) -> Listing<HoldingsSummary> {
    Listing::owned_by(holdings_summary::Column::InstanceId, edition).filter(is_at_live_branch())
}

/// Loads the summaries of some editions' holdings at the branches that exist, oldest first.
pub async fn summaries_of_editions(db: &dyn Reader, editions: &[Id]) -> Result<Vec<HoldingsSummary>> {
    let summaries = holdings_summary::Entity::find().filter(is_at_live_branch());
    summaries
        .order_by_asc(holdings_summary::Column::Id)
        .owned_by(holdings_summary::Column::InstanceId, editions)
        .load(db)
        .await
}

fn is_at_live_branch() -> Expr {
    let branches = subquery(branch::Column::Id, <Branch as stemma_db::Record>::is_live());
    holdings_summary::Column::BranchId.in_subquery(branches)
}

/// Stores that an edition is bound in a copy, with the work and the family that the edition now has.
pub(crate) async fn bind(tx: &mut Transaction<'_>, item_id: Id, entered_under: Id, import_id: i64) -> Result<()> {
    let edition = edition_of(tx, entered_under).await?;
    let title = bound_title::Model {
        item_id,
        entered_under,
        instance_id: edition.as_ref().map(|it| it.id),
        work_id: edition.as_ref().and_then(|it| it.work),
        family_id: edition.as_ref().map(|it| it.family),
        edition: edition.and_then(|it| it.edition).map(Json),
        import_id,
    };
    if let Some(family) = title.family_id {
        tx.note_stock_change(family);
    }
    batch::upsert::<bound_title::Entity>(tx.db(), vec![title]).await
}

pub(crate) async fn unbind(tx: &mut Transaction<'_>, item: Id, entered_under: Id) -> Result<()> {
    let title = bound_title::Entity::find_by_id((item, entered_under)).load_one(tx.db()).await?;
    if let Some(family) = title.and_then(|title| title.family_id) {
        tx.note_stock_change(family);
    }
    bound_title::Entity::delete_by_id((item, entered_under)).exec(tx.db()).await?;
    Ok(())
}

/// Keeps bound titles and summaries with their editions when the catalog changes.
pub(crate) async fn follow(tx: &mut Transaction<'_>, moved: &ChangedEntities) -> Result<()> {
    let has_moved = |column| is_among(tx.db(), column, &moved.ids);
    let mut titles = bound_title::Entity::find();
    let mut summaries = holdings_summary::Entity::find();
    // A restored entity can change where any redirect leads.
    if moved.has_restored {
        use sea_orm::sea_query::ExprTrait;
        let (now, entered) = (holdings_summary::Column::InstanceId, holdings_summary::Column::EnteredUnder);
        summaries = summaries.filter(
            Condition::any()
                .add(ColumnTrait::is_null(&now))
                .add(now.into_expr().ne(entered.into_expr()))
                .add(is_among(tx.db(), now, &moved.ids)),
        );
    } else {
        let columns = [bound_title::Column::InstanceId, bound_title::Column::WorkId, bound_title::Column::FamilyId];
        titles = titles.filter(columns.into_iter().map(has_moved).fold(Condition::any(), Condition::add));
        summaries = summaries.filter(is_among(tx.db(), holdings_summary::Column::InstanceId, &moved.ids));
    }
    for title in titles.load(tx.db()).await? {
        if let Some(former_family) = title.family_id {
            tx.note_stock_change(former_family);
        }
        bind(tx, title.item_id, title.entered_under, title.import_id).await?;
    }
    for summary in summaries.load(tx.db()).await? {
        let instance_id = edition_of(tx, summary.entered_under).await?.map(|edition| edition.id);
        if instance_id != summary.instance_id {
            tx.save(&HoldingsSummary { instance_id, ..summary }).await?;
        }
    }
    Ok(())
}

/// Returns the edition that an id now leads to.
pub(crate) async fn edition_of(tx: &Transaction<'_>, id: Id) -> Result<Option<Lineage>> {
    Ok(Lineage::of(tx.db(), id, Viewer::Staff).await?.filter(|it| it.id.kind() == Kind::Instance))
}
