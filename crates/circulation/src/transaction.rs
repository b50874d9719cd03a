//! One transaction by one person.

use std::collections::BTreeSet;
use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use chrono::Datelike;
use sea_orm::sea_query::IntoCondition;
use sea_orm::{ColumnTrait, QueryFilter};
use stemma_db::LoadModels;

use crate::accounts::Caller;
use crate::actor::Actor;
use crate::hooks::Hooks;
use crate::tables::{Branch, Hold, Item, Override};
use crate::{Circulation, Error, GRACE, Result, checking, refuse, refuse_any};
use stemma_db::Write;
use stemma_db::log::{self, Change};
use stemma_db::query::{Query, Reader, Record, sql};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::Timestamp;

const EARLIEST_YEAR: i32 = 1900;
/// A desk's clock may run a little ahead of the server's.
const CLOCK_SKEW: chrono::TimeDelta = chrono::TimeDelta::minutes(5);

/// A refusal may leave some of its work behind, so the transaction is then dropped.
pub struct Transaction<'a> {
    pub write: WriteHandle<'a>,
    pub now: Timestamp,
    pub actor: Actor,
    pub sends_mail: bool,
    pub(crate) hooks: Vec<Arc<dyn Hooks>>,
    /// The families whose copies or holds have changed.
    touched: BTreeSet<Id>,
    /// The copies whose public description has changed, and their editions.
    described: BTreeSet<Id>,
}

/// A database transaction that is a [`Transaction`]'s own, or is borrowed from an import or a catalog edit.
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
    /// When it really happened.
    pub at: Option<Timestamp>,
    pub overrides: Vec<Code>,
    pub reason: Option<String>,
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
                let current = caller.confirmed(write.sql()).await?;
                if current.account.profile.role != caller.account.profile.role {
                    return Err(Error::Forbidden("Your role has just changed. Try again."));
                }
                Actor::from(&current)
            }
            None => Actor::SYSTEM,
        };
        Ok(Transaction {
            sends_mail: self.mailer.is_some(),
            hooks: self.hooks.clone(),
            ..Transaction::with_handle(write, self.clock.now(), actor)
        })
    }
}

impl<'a> Transaction<'a> {
    pub fn new(write: &'a mut Write, now: Timestamp, actor: Actor) -> Self {
        Self::with_handle(WriteHandle::Borrowed(write), now, actor)
    }

    fn with_handle(write: WriteHandle<'a>, now: Timestamp, actor: Actor) -> Self {
        Self {
            write,
            now,
            actor,
            sends_mail: false,
            hooks: Vec::new(),
            touched: BTreeSet::new(),
            described: BTreeSet::new(),
        }
    }

    /// The connection to read from and write to.
    pub fn db(&self) -> &sea_orm::DatabaseTransaction {
        self.write.sql()
    }

    // LEGACY
    pub fn sql(&self) -> &dyn Reader {
        self.write.sql()
    }

    pub async fn new_id(&mut self, kind: Kind) -> stemma_db::Result<Id> {
        Ok(Id::new(kind, self.write.next_number().await?))
    }

    /// The live record that an input names.
    pub async fn find<T: Record>(&self, id: Id, field: &'static str) -> Result<T> {
        let missing = || refuse(Code::NotFound, field, format!("There is no such {}.", T::KIND.noun()));
        T::load_live(self.db(), id).await?.map_or_else(missing, Ok)
    }

    pub async fn find_some<T: Record>(&self, id: Option<Id>, field: &'static str) -> Result<Option<T>> {
        let Some(id) = id else { return Ok(None) };
        self.find(id, field).await.map(Some)
    }

    /// One that was deleted lately enough to be restored.
    pub async fn find_deleted<T: Record>(&self, id: Id, field: &'static str) -> Result<T> {
        let query = sql!(
            format!("SELECT * FROM {} WHERE id = ? AND deleted_at > ?", stemma_db::query::table::<T>()),
            id,
            self.grace_began()
        );
        let message = format!("No such {} was deleted in the last {} days.", T::KIND.noun(), GRACE.num_days());
        self.sql().all(query).await?.pop().map_or_else(|| refuse(Code::NotFound, field, message), Ok)
    }

    pub fn grace_began(&self) -> Timestamp {
        self.now.plus(-GRACE)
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
            Some(_) => refuse(Code::Conflict, field, format!("Another {} has this `{field}`.", T::KIND.noun())),
            None => Ok(()),
        }
    }

    // LEGACY
    pub async fn be_alone<T: Record>(&self, own: &T, alike: Query, field: &'static str) -> Result<()> {
        match self.sql().first::<T>(alike.and(sql!("id <> ?", own.id()))).await? {
            Some(_) => refuse(Code::Conflict, field, format!("Another {} has this `{field}`.", T::KIND.noun())),
            None => Ok(()),
        }
    }

    pub async fn save<T: Record>(&self, record: &T) -> stemma_db::Result<()> {
        stemma_db::batch::upsert::<T::Entity>(self.db(), vec![record.clone()]).await
    }

    pub async fn delete<T: Record>(&self, record: &T) -> stemma_db::Result<()> {
        self.write
            .run(sql!(format!("DELETE FROM {} WHERE id = ?", stemma_db::query::table::<T>()), record.id()))
            .await
            .map(|_| ())
    }

    /// For a change of where it is or whom it serves.
    pub async fn save_item(&mut self, item: &Item) -> stemma_db::Result<()> {
        self.touch(item.family_id);
        self.save(item).await
    }

    /// For a change that the graph shows.
    pub async fn save_described(&mut self, item: &mut Item, before: Option<&Item>) -> stemma_db::Result<()> {
        before.into_iter().for_each(|before| self.note_described(before));
        self.note_described(item);
        item.changed_at = Timestamp(self.write.at());
        self.save(item).await
    }

    pub fn note_described(&mut self, item: &Item) {
        self.touch(item.family_id);
        self.described.extend([item.id].into_iter().chain(item.instance_id));
    }

    pub async fn save_hold(&mut self, hold: &Hold) -> stemma_db::Result<()> {
        self.touch(hold.family_id);
        self.save(hold).await
    }

    pub fn touch(&mut self, family: Id) {
        self.touched.insert(family);
    }

    /// The branch that an input names, or else the actor's own, or else the one given.
    pub async fn branch_here(&self, named: Option<Id>, otherwise: Id) -> Result<Branch> {
        if let Some(id) = named {
            return self.find(id, "branchId").await;
        }
        if let Some(code) = &self.actor.branch_code
            && let Some(own) = Branch::by_code(self.sql(), code).await?
        {
            return Ok(own);
        }
        Ok(self.sql().referred(otherwise).await?)
    }

    /// When the action counts as having happened.
    pub fn moment(&self, staff_overrides: &StaffOverrides, is_at_desk: bool) -> Result<Timestamp> {
        if !is_at_desk && (staff_overrides.at.is_some() || !staff_overrides.overrides.is_empty()) {
            return Err(Error::Forbidden("Only staff at the desk may give `at` or override a refusal."));
        }
        match staff_overrides.at {
            Some(at) if at > self.now.plus(CLOCK_SKEW) => refuse(Code::Invalid, "at", "That time has not come yet."),
            Some(at) if at.utc().year() < EARLIEST_YEAR => refuse(Code::Invalid, "at", "That time is before 1900."),
            at => Ok(at.unwrap_or(self.now).min(self.now)),
        }
    }

    /// Refuses with the obstacles that staff have not set aside, and else gives the record of those that they have.
    pub fn overcome(&self, obstacles: Vec<Refusal>, staff_overrides: &StaffOverrides) -> Result<Vec<Override>> {
        let (overridden, standing): (Vec<_>, Vec<_>) =
            obstacles.into_iter().partition(|obstacle| staff_overrides.overrides.contains(&obstacle.code));
        refuse_any(standing)?;
        let mut reason = staff_overrides.reason.clone();
        checking::paragraph("overrideReason", &mut reason)?;
        let record =
            |it: Refusal| Override { code: it.code, by: self.actor.staff(), at: self.now, reason: reason.clone() };
        Ok(overridden.into_iter().map(record).collect())
    }

    /// Tells the followers what has changed, and commits. A borrowed write is left for its owner to commit.
    pub async fn commit(mut self) -> stemma_db::Result<()> {
        if !self.touched.is_empty() {
            let revision = self.write.next_number().await?;
            let families: Vec<Id> = self.touched.into_iter().collect();
            for families in families.chunks(500) {
                let values = families.iter().flat_map(|family| [(*family).into(), revision.into()]).collect();
                let rows = vec!["(?, ?)"; families.len()].join(", ");
                let rest = "ON CONFLICT (family_id) DO UPDATE SET revision = excluded.revision";
                self.write.run(Query::new(format!("INSERT INTO stock_revision VALUES {rows} {rest}"), values)).await?;
            }
        }
        let changes = self.described.into_iter().map(|id| (Change::Updated, id)).collect();
        log::append(&self.write, changes).await?;
        match self.write {
            WriteHandle::Owned(write) => write.commit().await,
            WriteHandle::Borrowed(_) => Ok(()),
        }
    }
}
