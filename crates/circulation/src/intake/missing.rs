//! Finds the copies and patrons that a source has imported before, and that its whole catalog no longer lists.

use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use stemma_cataloging::dependents::Missing;
use stemma_cataloging::find;
use stemma_db::{LoadModels, Record};
use stemma_model::id::{Id, Kind};

use super::copy::label;
use super::copy_values::CopyValues;
use super::journal;
use super::merge::differences;
use super::patron_values::PatronValues;
use super::status::Status;
use crate::tables::import_change::Change;
use crate::tables::imported_fields::{self, Column, ImportedValue, Model as Imported};
use crate::tables::{HoldingsSummary, Item, ItemCondition, Patron, bound_title, holdings_summary, item, subquery};
use crate::{Result, Transaction, holdings};

const PAGE_SIZE: u64 = 200;

/// Reports one page of what is missing, of the kinds that the import listed at all, and withdraws it on request.
pub(crate) async fn page(
    tx: &mut Transaction<'_>,
    import: i64,
    source: &str,
    withdraws: bool,
    after: i64,
) -> Result<Missing> {
    let mut missing = Missing::default();
    for kind in [Kind::Item, Kind::Patron] {
        let (first, last) = Id::bounds(&kind.only());
        let of_kind = || imported_fields::Entity::find().filter(Column::Id.between(first, last));
        // A page that starts inside a kind follows one that found the kind listed.
        if after >= last || (after < first && !exists(tx, of_kind().filter(Column::ImportId.eq(import))).await?) {
            continue;
        }
        if kind == Kind::Item && after < first {
            find_other_holdings(tx, import, source, withdraws, &mut missing).await?;
            find_copies_of_first_release(tx, source, withdraws, &mut missing).await?;
        }
        let unlisted = of_kind().filter(Column::Id.gt(after)).filter(Column::Source.eq(source));
        let unlisted = unlisted.filter(Column::ImportId.lt(import)).order_by_asc(Column::Id).limit(PAGE_SIZE);
        for imported in unlisted.all(tx.db()).await? {
            missing.next = Some(imported.id.number());
            match kind {
                Kind::Item => handle_copy(tx, import, imported, withdraws, &mut missing).await?,
                _ => handle_patron(tx, import, imported, withdraws, &mut missing).await?,
            }
        }
        if missing.next.is_some() {
            break;
        }
    }
    Ok(missing)
}

async fn exists(tx: &Transaction<'_>, rows: Select<imported_fields::Entity>) -> Result<bool> {
    Ok(rows.one(tx.db()).await?.is_some())
}

/// A copy that is withdrawn here comes back by itself when the source lists it again.
async fn handle_copy(
    tx: &mut Transaction<'_>,
    import: i64,
    former: Imported,
    withdraws: bool,
    missing: &mut Missing,
) -> Result<()> {
    let Some(before) = Item::load_live(tx.db(), former.id).await? else { return Ok(()) };
    let is_bound = bound_title::Entity::find().filter(bound_title::Column::ItemId.eq(before.id));
    let is_listed_as_bound = is_bound.filter(bound_title::Column::ImportId.eq(import)).load_count(tx.db()).await? > 0;
    if is_listed_as_bound || matches!(before.mark, ItemCondition::Withdrawn | ItemCondition::DisposedOf) {
        return Ok(());
    }
    let line = format!("{} of {} is not in the file", label(&before), before.called());
    let mut status = Status::of(former.fields.get("status").map_or("", |it| &it.0));
    let obstacle = if !status.add_absence() {
        Some("staff have put it back since it was withdrawn")
    } else if !before.takes_imported_status(tx).await? {
        Some("it is not on its shelf here")
    } else {
        None
    };
    match obstacle {
        _ if !withdraws => missing.lines.push(line),
        Some(obstacle) => missing.lines.push(format!("{line}, but stays: {obstacle}")),
        None => {
            let here = CopyValues::of(&before);
            let mut item = before.clone();
            CopyValues { status: status.mark(), ..here.clone() }.save(tx, &mut item, Some(&before)).await?;
            let mut imported = former.clone();
            // If staff had marked the copy, its return must not lift their mark. It then stays withdrawn.
            let last =
                former.fields.get("status").map_or(serde_json::json!(CopyValues::default().status), |it| it.1.clone());
            let value = if last == serde_json::json!(here.status) { serde_json::json!(status.mark()) } else { last };
            imported.fields.insert("status".into(), ImportedValue(status.said(), value));
            let changed = differences(&here, &CopyValues::of(&item));
            journal::save_edited(tx, import, former, imported, changed).await?;
            missing.lines.push(format!("{line}, and was withdrawn"));
            missing.withdrawn += 1;
        }
    }
    Ok(())
}

/// A missing patron is only blocked, since removing one leads to erasure. The block ends when the source lists them again.
async fn handle_patron(
    tx: &mut Transaction<'_>,
    import: i64,
    former: Imported,
    withdraws: bool,
    missing: &mut Missing,
) -> Result<()> {
    let Some(before) = Patron::load_live(tx.db(), former.id).await? else { return Ok(()) };
    if former.fields.get("left_source").is_some_and(|it| !it.0.is_empty()) {
        return Ok(());
    }
    if !withdraws {
        missing.lines.push(format!("{} is not in the file", before.id));
        return Ok(());
    }
    let here = PatronValues::load(tx, &before).await?;
    let values = PatronValues { left_source: true, ..here.clone() };
    values.save_blocks(tx, &before, &here).await?;
    let mut imported = former.clone();
    imported.fields.insert("left_source".into(), ImportedValue("1".into(), true.into()));
    journal::save_edited(tx, import, former, imported, differences(&here, &values)).await?;
    missing.lines.push(format!("{} is not in the file, and was blocked", before.id));
    missing.withdrawn += 1;
    Ok(())
}

/// Reports the copies that no import has listed since the first release. That kept no copy's source, so they stay.
async fn find_copies_of_first_release(
    tx: &Transaction<'_>,
    source: &str,
    withdraws: bool,
    missing: &mut Missing,
) -> Result<()> {
    let is_listed = Column::Id.into_expr().eq(item::Column::Id.into_expr());
    let unlisted = Item::find_live()
        .filter(item::Column::ImportDigest.is_not_null())
        .filter(item::Column::Mark.is_not_in([ItemCondition::Withdrawn, ItemCondition::DisposedOf]))
        .filter(item::Column::EnteredUnder.in_subquery(find::instances_of_source(source)))
        .filter(Expr::exists(subquery(Column::Id, is_listed)).not());
    let outcome = if withdraws { ", but stays: an earlier release imported it, so withdraw it by hand" } else { "" };
    for item in unlisted.order_by_asc(item::Column::Id).load(tx.db()).await? {
        missing.lines.push(format!("{} of {} is not in the file{outcome}", label(&item), item.called()));
    }
    Ok(())
}

/// Finds the bound titles and the summaries of holdings that are missing.
async fn find_other_holdings(
    tx: &mut Transaction<'_>,
    import: i64,
    source: &str,
    withdraws: bool,
    missing: &mut Missing,
) -> Result<()> {
    let outcome = if withdraws { ", and was removed" } else { "" };
    let titles = bound_title::Entity::find()
        .filter(bound_title::Column::ImportId.lt(import))
        .filter(bound_title::Column::ItemId.in_subquery(subquery(Column::Id, Column::Source.eq(source))));
    for title in titles.load(tx.db()).await? {
        let (item, edition) = (Item::load_required(tx.db(), title.item_id).await?, title.entered_under);
        missing.lines.push(format!("that {edition} is bound in {} is not in the file{outcome}", label(&item)));
        if withdraws {
            holdings::unbind(tx, item.id, edition).await?;
            journal::append(tx, import, item.id, Change::Unbound(edition)).await?;
        }
    }
    let summaries = HoldingsSummary::find_live()
        .filter(holdings_summary::Column::ImportId.lt(import))
        .filter(holdings_summary::Column::Source.eq(source));
    for summary in summaries.load(tx.db()).await? {
        missing
            .lines
            .push(format!("a summary of the holdings of {} is not in the file{outcome}", summary.entered_under));
        if withdraws {
            tx.delete(&summary).await?;
            journal::append(tx, import, summary.id, Change::Replaced(Box::new(summary))).await?;
        }
    }
    Ok(())
}
