//! A transaction by one actor, and the lookups and writes that many rules share.

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use chrono::{Datelike, TimeDelta};
use sea_orm::sea_query::{IntoCondition, UpdateStatement};
use sea_orm::{ColumnTrait, ConnectionTrait, DatabaseTransaction, EntityTrait, QueryFilter};
use stemma_db::log::{self, Change};
use stemma_db::{LoadModels, Record, Write, batch};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal, field_in_words};
use stemma_model::time::Timestamp;

use crate::accounts::Caller;
use crate::actor::Actor;
use crate::hooks::Hooks;
use crate::tables::{Branch, Hold, Item, Override, Restorable, stock_revision};
use crate::{Circulation, Error, RESTORE_PERIOD, Result, checking, refuse, refuse_any};

const MIN_YEAR: i32 = 1900;
/// How far a desk's clock may run ahead of the server's.
const MAX_CLOCK_SKEW: TimeDelta = TimeDelta::minutes(5);

/// A database transaction, with its actor and its time. A refusal may leave partial work, so drop it after one.
pub struct Transaction<'a> {
    pub write: WriteHandle<'a>,
    pub now: Timestamp,
    pub actor: Actor,
    pub sends_mail: bool,
    pub(crate) hooks: Vec<Arc<dyn Hooks>>,
    /// The families whose copies or holds have changed.
    changed_families: BTreeSet<Id>,
    /// The copies whose public description has changed, and their editions.
    changed_descriptions: BTreeSet<Id>,
    /// The copies and editions whose descriptions have changed in a way that only staff can see.
    changed_privately: BTreeSet<Id>,
    /// The suppressed editions of the changed copies. The public hears nothing of these.
    suppressed_editions: BTreeSet<Id>,
}

/// A write that a [`Transaction`] owns, or borrows from an import or a catalog edit.
pub enum WriteHandle<'a> {
    Owned(Box<Write>),
    Borrowed(&'a mut Write),
}

impl Deref for WriteHandle<'_> {
    type Target = Write;

    fn deref(&self) -> &Write {
        match self {
            Self::Owned(write) => write,
            Self::Borrowed(write) => write,
        }
    }
}

impl DerefMut for WriteHandle<'_> {
    fn deref_mut(&mut self) -> &mut Write {
        match self {
            Self::Owned(write) => write,
            Self::Borrowed(write) => write,
        }
    }
}

/// What only staff may add to an action.
#[derive(Default)]
pub struct StaffOverrides {
    /// When the action really happened, if it is entered later.
    pub at: Option<Timestamp>,
    /// When a loan is due, in place of what the rules say.
    pub due_at: Option<Timestamp>,
    /// The refusals to override.
    pub overrides: Vec<Code>,
    pub reason: Option<String>,
}

impl StaffOverrides {
    /// Whether nothing is backdated or overridden.
    pub(crate) fn is_empty(&self) -> bool {
        self.at.is_none() && self.due_at.is_none() && self.overrides.is_empty()
    }
}

impl Circulation {
    /// Begins a transaction by a caller, or by the server itself. It waits for the write lock.
    pub async fn begin(&self, caller: Option<&Caller>) -> Result<Transaction<'static>> {
        let write = Box::new(self.database.write().await?);
        self.transaction(WriteHandle::Owned(write), caller).await
    }

    /// Acts within a write that has already begun, and that its owner commits.
    pub async fn join<'a>(&self, write: &'a mut Write, caller: Option<&Caller>) -> Result<Transaction<'a>> {
        self.transaction(WriteHandle::Borrowed(write), caller).await
    }

    async fn transaction<'a>(&self, write: WriteHandle<'a>, caller: Option<&Caller>) -> Result<Transaction<'a>> {
        let actor = match caller {
            Some(caller) => {
                let current = caller.confirmed(write.transaction()).await?;
                if current.account.profile.role != caller.account.profile.role {
                    return Err(Error::Forbidden("Your role has just changed. Try again."));
                }
                Actor::from(&current)
            }
            None => Actor::SYSTEM,
        };
        let mut tx = Transaction::new(write, self.clock.now(), actor, self.hooks.clone());
        tx.sends_mail = self.mailer.is_some();
        Ok(tx)
    }
}

impl<'a> Transaction<'a> {
    pub(crate) fn new(write: WriteHandle<'a>, now: Timestamp, actor: Actor, hooks: Vec<Arc<dyn Hooks>>) -> Self {
        Self {
            write,
            now,
            actor,
            sends_mail: false,
            hooks,
            changed_families: BTreeSet::new(),
            changed_descriptions: BTreeSet::new(),
            changed_privately: BTreeSet::new(),
            suppressed_editions: BTreeSet::new(),
        }
    }

    /// Returns the connection to read from and write to.
    pub fn db(&self) -> &DatabaseTransaction {
        self.write.transaction()
    }

    pub async fn new_id(&mut self, kind: Kind) -> stemma_db::Result<Id> {
        let id = Id::new(kind, self.write.next_number().await?);
        if kind == Kind::Patron {
            stemma_db::mutation::note_patron(id);
        }
        Ok(id)
    }

    /// Loads the live record that an input field names, or refuses.
    pub async fn find<T: Record>(&self, id: Id, field: &'static str) -> Result<T> {
        match T::load_live(self.db(), id).await? {
            Some(record) => Ok(record),
            None => refuse(Code::NotFound, field, format!("There is no such {}.", T::KIND.noun())),
        }
    }

    /// Does the same as [`Self::find`] for an optional field.
    pub async fn find_some<T: Record>(&self, id: Option<Id>, field: &'static str) -> Result<Option<T>> {
        let Some(id) = id else { return Ok(None) };
        self.find(id, field).await.map(Some)
    }

    /// Loads a record that was deleted recently enough to be restored, or refuses.
    pub(crate) async fn find_deleted<T: Restorable>(&self, id: Id, field: &'static str) -> Result<T> {
        if let Some(record) = T::find_restorable(self.now).filter(T::id_column().eq(id)).load_one(self.db()).await? {
            return Ok(record);
        }
        let message = format!("No such {} was deleted in the last {} days.", T::KIND.noun(), RESTORE_PERIOD.num_days());
        refuse(Code::NotFound, field, message)
    }

    /// Refuses if another live record meets the condition.
    pub async fn ensure_unique<T: Record>(
        &self,
        own: &T,
        alike: impl IntoCondition,
        field: &'static str,
    ) -> Result<()> {
        let others = T::find_live().filter(alike).filter(T::id_column().ne(own.id()));
        match others.load_one(self.db()).await? {
            Some(_) => {
                refuse(Code::Conflict, field, format!("Another {} has this {}.", T::KIND.noun(), field_in_words(field)))
            }
            None => Ok(()),
        }
    }

    /// Inserts or replaces a row, with no checks.
    pub async fn save<T: Record>(&self, record: &T) -> stemma_db::Result<()> {
        batch::upsert::<T::Entity>(self.db(), vec![record.clone()]).await
    }

    /// Deletes a row, with no checks.
    pub async fn delete<T: Record>(&self, record: &T) -> stemma_db::Result<()> {
        T::Entity::delete_many().filter(T::id_column().eq(record.id())).exec(self.db()).await?;
        Ok(())
    }

    /// Replaces one id with another wherever a column has it, with no checks.
    pub async fn reassign(&self, column: impl ColumnTrait, from: Id, to: Id) -> stemma_db::Result<()> {
        let mut update = UpdateStatement::new();
        update.table(column.entity_name()).value(column, to).and_where(column.eq(from));
        self.db().execute(&update).await?;
        Ok(())
    }

    /// Saves a change of a copy's status, which the graph does not show.
    pub async fn save_item(&mut self, item: &Item) -> stemma_db::Result<()> {
        self.note_stock_change(item.family_id);
        self.save(item).await
    }

    /// Saves a change of a copy's public description. Give `before` if the copy may have moved to another edition.
    pub async fn save_description(&mut self, item: &mut Item, before: Option<&Item>) -> stemma_db::Result<()> {
        self.note_description(item, before);
        self.save(item).await
    }

    /// Does all that [`Self::save_description`] does, except to write the row.
    pub(crate) fn note_description(&mut self, item: &mut Item, before: Option<&Item>) {
        if let Some(before) = before {
            self.note_description_change(before);
        }
        self.note_description_change(item);
        item.changed_at = Timestamp(self.write.at());
    }

    pub async fn save_hold(&mut self, hold: &Hold) -> stemma_db::Result<()> {
        self.note_stock_change(hold.family_id);
        self.save(hold).await
    }

    /// Makes the commit enter a copy and its edition in the change log.
    pub(crate) fn note_description_change(&mut self, item: &Item) {
        self.note_stock_change(item.family_id);
        let changed = if item.is_public() { &mut self.changed_descriptions } else { &mut self.changed_privately };
        changed.insert(item.id);
        changed.extend(item.instance_id);
        self.suppressed_editions.extend(item.instance_id.filter(|_| item.edition_suppressed));
    }

    /// Makes the commit raise a family's revision, which search and subscriptions follow.
    pub(crate) fn note_stock_change(&mut self, family: Id) {
        self.changed_families.insert(family);
    }

    /// Returns the branch that an input names, or else the actor's own branch, or else the fallback.
    pub async fn acting_branch(&self, named: Option<Id>, fallback: Id) -> Result<Branch> {
        if let Some(id) = named {
            return self.find(id, "branchId").await;
        }
        if let Some(code) = &self.actor.branch_code
            && let Some(own) = Branch::by_code(self.db(), code).await?
        {
            return Ok(own);
        }
        Ok(Branch::load_required(self.db(), fallback).await?)
    }

    /// Returns the time at which an action counts as having happened. Only the desk may backdate or override.
    pub fn effective_time(&self, overrides: &StaffOverrides, is_at_desk: bool) -> Result<Timestamp> {
        if !is_at_desk && !overrides.is_empty() {
            return Err(Error::Forbidden("Only staff at the desk may give `at` or `dueAt`, or override a refusal."));
        }
        match overrides.at {
            None => Ok(self.now),
            Some(at) if at > self.now.plus(MAX_CLOCK_SKEW) => {
                refuse(Code::Invalid, "at", "That time has not come yet.")
            }
            Some(at) if at.utc().year() < MIN_YEAR => refuse(Code::Invalid, "at", "That time is before 1900."),
            Some(at) => Ok(at.min(self.now)),
        }
    }

    /// Refuses with the obstacles that staff have not overridden, or else returns a record of those that they have.
    pub fn apply_overrides(&self, obstacles: Vec<Refusal>, overrides: &StaffOverrides) -> Result<Vec<Override>> {
        let (overridden, remaining): (Vec<_>, Vec<_>) =
            obstacles.into_iter().partition(|obstacle| overrides.overrides.contains(&obstacle.code));
        refuse_any(remaining)?;
        let mut reason = overrides.reason.clone();
        checking::paragraph("overrideReason", &mut reason)?;
        let by = self.actor.staff();
        Ok(overridden.iter().map(|it| Override { code: it.code, by, at: self.now, reason: reason.clone() }).collect())
    }

    /// Records what has changed for those who follow it, and commits. A borrowed write is left for its owner to commit.
    pub async fn commit(mut self) -> stemma_db::Result<()> {
        if !self.changed_families.is_empty() {
            let revision = self.write.next_number().await?;
            let rows = self.changed_families.iter().map(|&family_id| stock_revision::Model { family_id, revision });
            batch::upsert::<stock_revision::Entity>(self.db(), rows.collect()).await?;
        }
        let public: BTreeSet<Id> = &self.changed_descriptions - &self.suppressed_editions;
        log::append_private(&self.write, self.changed_privately.difference(&public).copied().collect()).await?;
        let changes = public.into_iter().map(|id| (Change::Updated, id)).collect();
        log::append(&self.write, changes).await?;
        match self.write {
            WriteHandle::Owned(write) => write.commit_with_answer().await,
            WriteHandle::Borrowed(_) => Ok(()),
        }
    }
}
