//! Takes back what an import did to copies and patrons. A field that has changed again since stays as it is.

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{ColumnTrait, Condition, ConnectionTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_cataloging::import::jobs;
use stemma_db::{Json, Load, LoadModels, Reader, Record, batch};
use stemma_model::id::{Id, Kind};

use super::copy::label;
use super::copy_values::CopyValues;
use super::merge::revert;
use super::patron_values::PatronValues;
use super::{journal, undo_transactions};
use crate::tables::import_change::{self, Change, Column, Edit};
use crate::tables::{
    Branch, Collection, HoldingsSummary, Item, ItemType, Patron, Shelf, charge, hold, imported_fields, is_among, item,
    load_first, loan, patron, subquery,
};
use crate::{Error, Result, Transaction, branches, copies, counted, holdings, item_types, patrons, privacy};

/// How many copies or imports a refusal names.
const MAX_NAMED: usize = 10;

/// Returns a sentence for each reason why an import cannot be undone.
pub(crate) async fn obstacles(db: &dyn Reader, import: i64) -> stemma_db::Result<Vec<String>> {
    let changed = subquery(Column::RecordId, Column::ImportId.eq(import));
    let later = import_change::Entity::find().filter(Column::ImportId.gt(import));
    let later = later.filter(Column::RecordId.in_subquery(changed)).select_only().column(Column::ImportId).distinct();
    let later: Vec<i64> = later.order_by_desc(Column::ImportId).limit(MAX_NAMED as u64).load_values(db).await?;

    let created = || {
        let is_created = Column::Change.eq(Json(Change::Created));
        subquery(Column::RecordId, Condition::all().add(Column::ImportId.eq(import)).add(is_created))
    };
    let loans = loan::Entity::find().filter(
        Condition::any()
            .add(loan::Column::ItemId.in_subquery(created()))
            .add(loan::Column::PatronId.in_subquery(created())),
    );
    let holds = hold::Entity::find().filter(hold::Column::ClosedAt.is_null()).filter(
        Condition::any()
            .add(hold::Column::ItemId.in_subquery(created()))
            .add(hold::Column::TargetId.in_subquery(created()))
            .add(hold::Column::PatronId.in_subquery(created())),
    );
    let charges = charge::Entity::find().filter(charge::Column::PatronId.in_subquery(created()));

    let mut sentences = undo_transactions::obstacles(db, import).await?;
    for id in later.into_iter().map(jobs::public_id) {
        sentences
            .push(format!("The later import {id} changed some of the same copies or patrons, so undo that one first."));
    }
    for (count, singular, plural) in [
        (loans.load_count(db).await?, "loan", "loans"),
        (holds.load_count(db).await?, "open hold", "open holds"),
        (charges.load_count(db).await?, "charge", "charges"),
    ] {
        if count > 0 {
            sentences
                .push(format!("The copies and patrons that it created have {}.", counted(count, singular, plural)));
        }
    }
    Ok(sentences)
}

/// Returns a sentence if some editions have live copies that staff or a later import put there.
///
/// A copy that an earlier import put there was without its edition until this import restored that.
pub(crate) async fn other_copies(db: &dyn Reader, import: i64, editions: &[Id]) -> stemma_db::Result<Vec<String>> {
    let mut items = Item::find_live().filter(is_among(db, item::Column::EnteredUnder, editions)).load(db).await?;
    let ids: Vec<Id> = items.iter().map(|item| item.id).collect();
    let changes = import_change::Entity::find().filter(is_among(db, Column::RecordId, &ids)).load(db).await?;
    let puts_there = |row: &&import_change::Model| match &row.change.0 {
        Change::Edited(edit) => edit.fields.iter().any(|(field, ..)| field == "edition"),
        change => *change == Change::Created,
    };
    let placings = || changes.iter().filter(puts_there);
    let own: FxHashSet<Id> = placings().filter(|row| row.import_id == import).map(|row| row.record_id).collect();
    let later: FxHashSet<Id> = placings().filter(|row| row.import_id > import).map(|row| row.record_id).collect();
    let imported = imported_fields::Entity::find().filter(is_among(db, imported_fields::Column::Id, &ids));
    let imported: Vec<imported_fields::Model> = imported.load(db).await?;
    let imported_under: FxHashMap<Id, Id> =
        imported.iter().filter_map(|it| Some((it.id, Id::parse(&it.fields.get("edition")?.0)?))).collect();
    let was_there =
        |item: &Item| !later.contains(&item.id) && imported_under.get(&item.id).copied() == item.entered_under;
    items.retain(|item| !own.contains(&item.id) && !was_there(item));
    if items.is_empty() {
        return Ok(Vec::new());
    }
    let names: Vec<String> = items.iter().take(MAX_NAMED).map(label).collect();
    let count = counted(items.len(), "copy", "copies");
    Ok(vec![format!("Its editions have {count} that it did not bring: {}.", names.join(", "))])
}

/// Takes back some of an import's changes, the last first. Returns how many, which is 0 once none is left.
pub(crate) async fn undo(tx: &mut Transaction<'_>, import: i64, limit: usize) -> Result<usize> {
    let changes = import_change::Entity::find().filter(Column::ImportId.eq(import)).order_by_desc(Column::Id);
    let changes = changes.limit(limit as u64).all(tx.db()).await?;
    for row in &changes {
        tx.db().execute_unprepared("SAVEPOINT undoing").await?;
        match take_back(tx, row).await {
            // What has come into use since the obstacles were checked stays.
            Err(Error::Refused(_)) => {
                tracing::warn!(record = %row.record_id, "a change of an import could not be undone, and stays");
                tx.db().execute_unprepared("ROLLBACK TO undoing").await?;
            }
            outcome => outcome?,
        }
        tx.db().execute_unprepared("RELEASE undoing").await?;
        import_change::Entity::delete_by_id(row.id).exec(tx.db()).await?;
    }
    Ok(changes.len())
}

async fn take_back(tx: &mut Transaction<'_>, row: &import_change::Model) -> Result<()> {
    let id = row.record_id;
    match &row.change.0 {
        Change::Created => remove(tx, id).await,
        Change::Lent(..) | Change::Held(_) | Change::Entered(..) => {
            undo_transactions::take_back(tx, row).await?;
            forget(tx, id).await
        }
        Change::Edited(edit) => revert_edit(tx, id, edit).await,
        Change::Bound(edition) => Ok(holdings::unbind(tx, id, *edition).await?),
        Change::Unbound(edition) => Ok(holdings::bind(tx, id, *edition, 0).await?),
        Change::Replaced(summary) => {
            let instance_id = holdings::edition_of(tx, summary.entered_under).await?.map(|edition| edition.id);
            Ok(tx.save(&HoldingsSummary { instance_id, ..(**summary).clone() }).await?)
        }
    }
}

async fn revert_edit(tx: &mut Transaction<'_>, id: Id, edit: &Edit) -> Result<()> {
    if let Some(before) = Item::load_live(tx.db(), id).await? {
        let here = CopyValues::of(&before.without_reserve());
        let mut values = revert(&here, &edit.fields)?;
        // The records are taken back later, so an edition that the import deleted is not there yet.
        let mut returns_to = None;
        if let Some(edition) = values.edition.filter(|_| values.edition != here.edition)
            && holdings::edition_of(tx, edition).await?.is_none()
        {
            returns_to = std::mem::replace(&mut values.edition, here.edition);
        }
        let mut item = before.clone();
        if values != here {
            let values = values.with_reserve(tx, &mut item).await?;
            values.save(tx, &mut item, Some(&before)).await?;
        }
        if returns_to.is_some() {
            item.entered_under = returns_to;
            item.set_edition(None);
            tx.save_description(&mut item, Some(&before)).await?;
        }
    } else if let Some(before) = Patron::load_live(tx.db(), id).await? {
        let here = PatronValues::load(tx, &before).await?;
        let values = revert(&here, &edit.fields)?;
        if values != here {
            values.save(tx, &mut before.clone(), Some(&before), &here).await?;
        }
    }
    match (journal::load(tx, id).await?, edit.imported.clone()) {
        (Some(now), Some(fields)) => {
            let former = imported_fields::Model {
                fields: Json(fields),
                code_key: edit.code_key,
                number_key: edit.number_key,
                ..now
            };
            Ok(batch::upsert::<imported_fields::Entity>(tx.db(), vec![former]).await?)
        }
        _ => forget(tx, id).await,
    }
}

async fn forget(tx: &Transaction<'_>, id: Id) -> Result<()> {
    imported_fields::Entity::delete_by_id(id).exec(tx.db()).await?;
    Ok(())
}

/// Removes what the import created, unless something else has come to use it. Vendors stay, since orders name them.
async fn remove(tx: &mut Transaction<'_>, id: Id) -> Result<()> {
    match id.kind() {
        Kind::Item => {
            let mut item = Item::load_required(tx.db(), id).await?;
            if item.whereabouts == crate::tables::Whereabouts::OnLoan || item.hold_id.is_some() {
                copies::refuse_if_in_use(tx, &item).await?;
            }
            // Without its keys it is not taken for a copy that staff deleted, so the file can be imported again.
            item.import_key = None;
            item.deleted_at.get_or_insert(tx.now);
            tx.save_description(&mut item, None).await?;
            forget(tx, id).await
        }
        Kind::Patron => {
            let patron = Patron::load_required(tx.db(), id).await?;
            patrons::refuse_if_in_use(tx, &patron).await?;
            privacy::erase(tx, &patron).await
        }
        Kind::Branch => remove_branch(tx, id).await,
        Kind::Shelf => remove_if_unused::<Shelf>(tx, id, item::Column::ShelfId).await,
        Kind::ItemType if item_types::other_users_of_type(tx, id).await?.is_some() => Ok(()),
        Kind::ItemType => remove_if_unused::<ItemType>(tx, id, item::Column::ItemTypeId).await,
        Kind::Collection => remove_if_unused::<Collection>(tx, id, item::Column::CollectionId).await,
        Kind::HoldingsSummary => Ok(tx.delete(&HoldingsSummary { id, ..HoldingsSummary::default() }).await?),
        _ => Ok(()),
    }
}

async fn remove_if_unused<T: Record>(tx: &Transaction<'_>, id: Id, column: item::Column) -> Result<()> {
    if Item::find_live().filter(column.eq(id)).load_count(tx.db()).await? == 0
        && let Some(record) = T::load_live(tx.db(), id).await?
    {
        item_types::detach_from_copies(tx, column, id).await?;
        tx.delete(&record).await?;
    }
    Ok(())
}

async fn remove_branch(tx: &mut Transaction<'_>, id: Id) -> Result<()> {
    let Some(mut branch) = Branch::load_live(tx.db(), id).await? else { return Ok(()) };
    let is_there = Condition::any().add(item::Column::BranchId.eq(id)).add(item::Column::SeenAtId.eq(id));
    let has_copies = load_first::<Item>(tx.db(), is_there).await?.is_some();
    if has_copies || load_first::<Patron>(tx.db(), patron::Column::BranchId.eq(id)).await?.is_some() {
        return Ok(());
    }
    branches::refuse_if_in_use(tx, id).await?;
    tx.report_leaving(id).await?;
    branch.deleted_at = Some(tx.now);
    Ok(tx.save(&branch).await?)
}
