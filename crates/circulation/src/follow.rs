//! Keeps copies and holds with their titles when the catalog changes.
//!
//! Each remembers the id that it was first given to, and goes wherever that id now leads. So an undo brings it back.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use rustc_hash::FxHashMap;
use sea_orm::sea_query::ExprTrait;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect};
use stemma_cataloging::dependents::{ChangedEntities, Dependents, ImportResult, ImportedHolding, Missing, RunLabel};
use stemma_cataloging::lineage::Lineage;
use stemma_db::{Load, LoadModels, Reader, Record, Write};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use crate::actor::Actor;
use crate::hooks::Hooks;
use crate::stock::{ItemSummary, QueuedHold, Stock};
use crate::tables::{Hold, Item, Whereabouts, hold, is_among, item};
use crate::{
    Circulation, Clock, Error, IntakeOptions, Result, Transaction, WriteHandle, counted, holdings, holds, intake,
};

/// Circulation's part in an import or a catalog edit.
pub struct Follower {
    options: IntakeOptions,
    clock: Clock,
    sends_mail: bool,
    hooks: Vec<Arc<dyn Hooks>>,
}

impl Circulation {
    pub fn follower(&self, default_branch: Option<String>) -> Follower {
        let options = IntakeOptions { default_branch, ..IntakeOptions::default() };
        Follower { options, clock: self.clock, sends_mail: self.mailer.is_some(), hooks: self.hooks.clone() }
    }
}

impl Transaction<'_> {
    /// Returns the follower for a catalog edit that is made within this transaction.
    pub fn follower(&self) -> Follower {
        let clock = Clock::starting_at(self.now.utc());
        Follower { options: IntakeOptions::default(), clock, sends_mail: self.sends_mail, hooks: self.hooks.clone() }
    }
}

impl Follower {
    /// Returns the follower for a command, which runs by the real time and sends no mail.
    pub fn new(default_branch: Option<String>, hooks: Vec<Arc<dyn Hooks>>) -> Self {
        let options = IntakeOptions { default_branch, ..IntakeOptions::default() };
        Self { options, clock: Clock::default(), sends_mail: false, hooks }
    }

    pub fn with_options(self, options: IntakeOptions) -> Self {
        Self { options, ..self }
    }

    fn join<'a>(&self, write: &'a mut Write) -> Transaction<'a> {
        Transaction::new(WriteHandle::Borrowed(write), self.clock.now(), Actor::SYSTEM, self.hooks.clone())
    }
}

impl Dependents for Follower {
    fn uses<'a>(&'a self, write: &'a Write, ids: &'a [Id]) -> BoxFuture<'a, stemma_db::Result<Vec<String>>> {
        Box::pin(reasons_to_keep(write.transaction(), ids, self.clock.now()))
    }

    fn follow<'a>(&'a self, write: &'a mut Write, moved: &'a ChangedEntities) -> BoxFuture<'a, stemma_db::Result<()>> {
        Box::pin(async {
            let mut tx = self.join(write);
            tx.sends_mail = self.sends_mail;
            follow(&mut tx, moved).await.map_err(into_database_error)?;
            tx.commit().await
        })
    }

    fn import<'a>(
        &'a self,
        write: &'a mut Write,
        run: RunLabel<'a>,
        arrivals: &'a [ImportedHolding],
    ) -> BoxFuture<'a, stemma_db::Result<Vec<ImportResult>>> {
        Box::pin(async move {
            let mut tx = self.join(write);
            let receptions = intake::import(&mut tx, run, arrivals, &self.options).await;
            let receptions = receptions.map_err(into_database_error)?;
            tx.commit().await?;
            Ok(receptions)
        })
    }

    fn undo_obstacles<'a>(&'a self, write: &'a Write, import: i64) -> BoxFuture<'a, stemma_db::Result<Vec<String>>> {
        Box::pin(intake::undo::obstacles(write.transaction(), import))
    }

    fn other_copies<'a>(
        &'a self,
        write: &'a Write,
        import: i64,
        editions: &'a [Id],
    ) -> BoxFuture<'a, stemma_db::Result<Vec<String>>> {
        Box::pin(intake::undo::other_copies(write.transaction(), import, editions))
    }

    fn undo<'a>(&'a self, write: &'a mut Write, import: i64, limit: usize) -> BoxFuture<'a, stemma_db::Result<usize>> {
        Box::pin(async move {
            let mut tx = self.join(write);
            let count = intake::undo::undo(&mut tx, import, limit).await.map_err(into_database_error)?;
            tx.commit().await?;
            Ok(count)
        })
    }

    fn missing<'a>(
        &'a self,
        write: &'a mut Write,
        import: i64,
        source: &'a str,
        withdraw: bool,
        after: i64,
    ) -> BoxFuture<'a, stemma_db::Result<Missing>> {
        Box::pin(async move {
            let mut tx = self.join(write);
            let page = intake::missing::page(&mut tx, import, source, withdraw, after).await;
            let page = page.map_err(into_database_error)?;
            tx.commit().await?;
            Ok(page)
        })
    }
}

/// The server itself is never refused, so any error but the database's means that the data is damaged.
fn into_database_error(cause: Error) -> stemma_db::Error {
    match cause {
        Error::Database(cause) => cause,
        other => stemma_db::Error::Damaged(other.to_string()),
    }
}

/// Returns a sentence for each thing that keeps some hubs, works or editions from being deleted.
async fn reasons_to_keep(db: &dyn Reader, ids: &[Id], now: Timestamp) -> stemma_db::Result<Vec<String>> {
    if ids.is_empty() {
        return Ok(Vec::new());
    }
    let is_affected = Condition::any()
        .add(is_among(db, item::Column::InstanceId, ids))
        .add(is_among(db, item::Column::WorkId, ids))
        .add(is_among(db, item::Column::FamilyId, ids));
    let items = Item::find_live().filter(is_affected).load(db).await?;
    let holds = holds::find_open().filter(is_among(db, hold::Column::TargetId, ids));
    let mut families: Vec<Id> = holds.select_only().column(hold::Column::FamilyId).load_values(db).await?;
    families.extend(items.iter().map(|item| item.family_id));

    let mut dependent_holds = 0;
    for stock in Stock::of_each(db, &distinct(families), now).await?.values() {
        for hold in &stock.holds {
            let serving: Vec<&ItemSummary> = stock.copies.iter().filter(|copy| hold.may_be_served_by(copy)).collect();
            let all_would_go = serving.iter().all(|copy| items.iter().any(|item| item.id == copy.id));
            if ids.contains(&hold.target) || (!serving.is_empty() && all_would_go) {
                dependent_holds += 1;
            }
        }
    }

    let lent: Vec<&str> = items
        .iter()
        .filter(|it| it.whereabouts == Whereabouts::OnLoan)
        .filter_map(|it| it.barcode.as_deref())
        .collect();
    let mut reasons = Vec::new();
    if !lent.is_empty() {
        reasons.push(format!("It has {} on loan: {:.200}.", counted(lent.len(), "copy", "copies"), lent.join(", ")));
    }
    if dependent_holds > 0 {
        reasons.push(format!("It has {}.", counted(dependent_holds, "open hold", "open holds")));
    }
    Ok(reasons)
}

async fn follow(tx: &mut Transaction<'_>, moved: &ChangedEntities) -> Result<()> {
    let items = affected_items(tx.db(), moved).await?;
    let holds = affected_holds(tx.db(), moved, &items).await?;
    let families = distinct(holds.iter().map(|hold| hold.family_id));
    let former_stocks = Stock::of_each(tx.db(), &families, tx.now).await?;

    let mut lineages = FxHashMap::<Id, Option<Lineage>>::default();
    for before in items {
        let edition = before.entered_under.unwrap_or_default();
        if let Entry::Vacant(unknown) = lineages.entry(edition) {
            unknown.insert(
                Lineage::of(tx.db(), edition, Viewer::Staff).await?.filter(|it| it.id.kind() == Kind::Instance),
            );
        }
        let mut item = before.clone();
        item.set_edition(lineages[&edition].as_ref());
        if item == before {
            continue;
        }
        // A family is no part of a copy's description, and may change only because of a suppressed edition.
        if item == (Item { family_id: item.family_id, ..before.clone() }) {
            tx.note_stock_change(before.family_id);
            tx.save_item(&item).await?;
        } else {
            tx.save_description(&mut item, Some(&before)).await?;
        }
    }
    for hold in holds {
        let former_stock = former_stocks.get(&hold.family_id);
        retarget_hold(tx, hold, former_stock).await?;
    }
    holdings::follow(tx, moved).await?;
    // Subscribers to a title's availability must learn that it has another family.
    for lineage in lineages.values().flatten() {
        tx.note_stock_change(lineage.family);
    }
    Ok(())
}

/// Deleted copies are included, so that they can be restored and their loans still count for their work.
async fn affected_items(db: &dyn Reader, moved: &ChangedEntities) -> stemma_db::Result<Vec<Item>> {
    let mut is_affected = Condition::any().add(is_among(db, item::Column::WorkId, &moved.ids)).add(is_among(
        db,
        item::Column::EnteredUnder,
        &moved.ids,
    ));
    if moved.has_restored {
        let is_redirected = item::Column::InstanceId.into_expr().ne(item::Column::EnteredUnder.into_expr());
        is_affected = is_affected.add(item::Column::InstanceId.is_null()).add(is_redirected);
    }
    item::Entity::find().filter(is_affected).load(db).await
}

async fn affected_holds(db: &dyn Reader, moved: &ChangedEntities, items: &[Item]) -> stemma_db::Result<Vec<Hold>> {
    let families = distinct(items.iter().map(|item| item.family_id).chain(moved.ids.iter().copied()));
    let mut is_affected = Condition::any().add(is_among(db, hold::Column::FamilyId, &families)).add(is_among(
        db,
        hold::Column::PlacedOn,
        &moved.ids,
    ));
    if moved.has_restored {
        is_affected = is_affected.add(hold::Column::PlacedOn.into_expr().ne(hold::Column::TargetId.into_expr()));
    }
    holds::find_open().filter(is_affected).load(db).await
}

/// Moves a hold to where its target now is. If every copy that it waited for has left that target, it follows them.
async fn retarget_hold(tx: &mut Transaction<'_>, before: Hold, former_stock: Option<&Stock>) -> Result<()> {
    let mut queued = QueuedHold::of(&before, tx.now);
    let fitting = former_stock.and_then(|stock| stock.copies.iter().find(|copy| queued.fits(copy)));
    let awaited = before.item_id.or(fitting.map(|copy| copy.id));
    let mut target = holds::resolve_target(tx, before.placed_on).await?;
    if let Some(awaited) = Item::load_live(tx.db(), awaited).await?
        && before.placed_on.kind() <= Kind::Work
    {
        let mut can_be_filled = false;
        if let Some(target) = &target {
            queued.target = target.id;
            let stock = Stock::of(tx.db(), target.family, tx.now).await?;
            can_be_filled = stock.copies.iter().any(|copy| queued.fits(copy));
        }
        if !can_be_filled {
            let same_level =
                if before.target_id.kind() == Kind::Hub { Some(awaited.family_id) } else { awaited.work_id };
            target = holds::resolve_target(tx, same_level.unwrap_or(awaited.id)).await?;
        }
    }
    let Some(target) = target else { return holds::cancel_unfillable(tx, before).await };
    let hold = Hold { target_id: target.id, family_id: target.family, title: target.title, ..before.clone() };
    if hold != before {
        tx.note_stock_change(before.family_id);
        tx.save_hold(&hold).await?;
    }
    Ok(())
}
