//! One transaction by one person.

use std::collections::BTreeSet;

use chrono::Datelike;

use super::actor::Actor;
use super::tables::{Branch, Hold, Item, Override};
use super::{Circulation, Error, GRACE, Result, checking, refuse, refuse_any};
use crate::accounts::Caller;
use crate::db::log::{self, Change};
use crate::db::query::{Query, Read, Record, sql};
use crate::db::{self, Write};
use crate::model::id::{Id, Kind};
use crate::model::refusal::{Code, Refusal};
use crate::model::time::Moment;

const EARLIEST_YEAR: i32 = 1900;
/// A desk's clock may run a little ahead of the server's.
const CLOCK_SKEW: chrono::TimeDelta = chrono::TimeDelta::minutes(5);

/// A refusal may leave some of its work behind, so the transaction is then dropped.
pub struct Desk<'a> {
    pub write: &'a mut Write,
    pub now: Moment,
    pub actor: Actor,
    pub sends_mail: bool,
    /// The families whose copies or holds have changed.
    touched: BTreeSet<Id>,
    /// The copies whose public description has changed, and their editions.
    described: BTreeSet<Id>,
}

/// What only staff may add to an action.
#[derive(Default)]
pub struct Discretion {
    /// When it really happened.
    pub at: Option<Moment>,
    pub overrides: Vec<Code>,
    pub reason: Option<String>,
}

impl Circulation {
    /// With no caller, it is the server that acts.
    pub async fn desk<'a>(&self, write: &'a mut Write, caller: Option<&Caller>) -> Result<Desk<'a>> {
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
        Ok(Desk { sends_mail: self.mailer.is_some(), ..Desk::new(write, self.clock.now(), actor) })
    }
}

impl<'a> Desk<'a> {
    pub fn new(write: &'a mut Write, now: Moment, actor: Actor) -> Self {
        Self { write, now, actor, sends_mail: false, touched: BTreeSet::new(), described: BTreeSet::new() }
    }

    pub fn sql(&self) -> &dyn Read {
        self.write.sql()
    }

    pub async fn mint(&mut self, kind: Kind) -> db::Result<Id> {
        Ok(Id::new(kind, self.write.next_number().await?))
    }

    /// The live record that an input names.
    pub async fn find<T: Record>(&self, id: Id, field: &'static str) -> Result<T> {
        let missing = || refuse(Code::NotFound, field, format!("There is no such {}.", T::KIND.noun()));
        self.sql().live(id).await?.map_or_else(missing, Ok)
    }

    pub async fn find_some<T: Record>(&self, id: Option<Id>, field: &'static str) -> Result<Option<T>> {
        let Some(id) = id else { return Ok(None) };
        self.find(id, field).await.map(Some)
    }

    /// One that was deleted lately enough to be restored.
    pub async fn find_deleted<T: Record>(&self, id: Id, field: &'static str) -> Result<T> {
        let query = sql!(format!("SELECT * FROM {} WHERE id = ? AND deleted_at > ?", T::TABLE), id, self.grace_began());
        let message = format!("No such {} was deleted in the last {} days.", T::KIND.noun(), GRACE.num_days());
        self.sql().all(query).await?.pop().map_or_else(|| refuse(Code::NotFound, field, message), Ok)
    }

    pub fn grace_began(&self) -> Moment {
        self.now.plus(-GRACE)
    }

    /// Refuses if another live record meets the condition.
    pub async fn be_alone<T: Record>(&self, own: &T, alike: Query, field: &'static str) -> Result<()> {
        match self.sql().first::<T>(alike.and(sql!("id <> ?", own.id()))).await? {
            Some(_) => refuse(Code::Conflict, field, format!("Another {} has this `{field}`.", T::KIND.noun())),
            None => Ok(()),
        }
    }

    pub async fn save(&self, record: &impl Record) -> db::Result<()> {
        record.store(self.write).await
    }

    pub async fn delete<T: Record>(&self, record: &T) -> db::Result<()> {
        self.write.run(sql!(format!("DELETE FROM {} WHERE id = ?", T::TABLE), record.id())).await.map(|_| ())
    }

    /// For a change of where it is or whom it serves.
    pub async fn save_item(&mut self, item: &Item) -> db::Result<()> {
        self.touch(item.family_id);
        self.save(item).await
    }

    /// For a change that the graph shows.
    pub async fn save_described(&mut self, item: &mut Item, before: Option<&Item>) -> db::Result<()> {
        before.into_iter().for_each(|before| self.note_described(before));
        self.note_described(item);
        item.changed_at = Moment(self.write.at());
        self.save(item).await
    }

    pub fn note_described(&mut self, item: &Item) {
        self.touch(item.family_id);
        self.described.extend([item.id].into_iter().chain(item.instance_id));
    }

    pub async fn save_hold(&mut self, hold: &Hold) -> db::Result<()> {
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
    pub fn moment(&self, discretion: &Discretion, is_at_desk: bool) -> Result<Moment> {
        if !is_at_desk && (discretion.at.is_some() || !discretion.overrides.is_empty()) {
            return Err(Error::Forbidden("Only staff at the desk may give `at` or override a refusal."));
        }
        match discretion.at {
            Some(at) if at > self.now.plus(CLOCK_SKEW) => refuse(Code::Invalid, "at", "That time has not come yet."),
            Some(at) if at.utc().year() < EARLIEST_YEAR => refuse(Code::Invalid, "at", "That time is before 1900."),
            at => Ok(at.unwrap_or(self.now).min(self.now)),
        }
    }

    /// Refuses with the obstacles that staff have not set aside, and else gives the record of those that they have.
    pub fn overcome(&self, obstacles: Vec<Refusal>, discretion: &Discretion) -> Result<Vec<Override>> {
        let (overridden, standing): (Vec<_>, Vec<_>) =
            obstacles.into_iter().partition(|obstacle| discretion.overrides.contains(&obstacle.code));
        refuse_any(standing)?;
        let mut reason = discretion.reason.clone();
        checking::paragraph("overrideReason", &mut reason)?;
        let record =
            |it: Refusal| Override { code: it.code, by: self.actor.staff(), at: self.now, reason: reason.clone() };
        Ok(overridden.into_iter().map(record).collect())
    }

    /// Tells the followers what has changed. The caller then commits.
    pub async fn finish(self) -> db::Result<()> {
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
        log::append(self.write, changes).await
    }
}
