//! Reads the stored records again, when a release maps or matches them better.
//!
//! The work is done in short transactions, each of which also stores how far it has come. So it goes on after a
//! restart, and any number of processes may take turns at it.

pub(crate) mod records;

use std::time::{Duration, Instant};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use serde::{Deserialize, Serialize};
use stemma_db::settings::{self, Setting};
use stemma_db::{Database, Error, Load, Reader, Result, Write};
use stemma_model::id::{Id, Kind, Kinds};

use crate::dependents::Dependents;
use crate::import::pace::{Pace, Step};
use crate::pipeline::{self, Changed, HeadingResolver};
use crate::tables::{catalog_change, decision, entity, source_record};
use crate::workspace::Workspace;
use crate::{review, worklists};

/// The version of the rules that map records and match them. Raising it makes every library read its records again.
///
/// Raise it with any change to what a stored record maps to, to a key in `stemma-matching`, or to what matches.
pub const RULES_VERSION: u32 = 3;

/// The size of a step that reads no records.
const CHEAP_STEP_SIZE: usize = 100;

/// How far the reading has come.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Position {
    rules_version: u32,
    phase: Phase,
    /// The id of the last entity or record of this phase that has been done.
    after: i64,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Phase {
    /// Agents, subjects, series and genres get their new keys first, so that the records' headings find them.
    #[default]
    Headings,
    /// A deleted heading has no document, but keeps its keys.
    DeletedHeadings,
    /// The pairs that catalogers have rejected must be known before the records are matched.
    Rejections,
    Records,
    /// What catalogers have entered has no record, and is matched again too.
    Decisions,
    /// An edition or link that has not changed may still belong on a worklist or in the review queue.
    Worklists,
    Done,
}

impl Position {
    async fn load(db: &dyn Reader) -> Result<Self> {
        let stored = settings::get(db, Setting::Rereading).await?.map(|text| serde_json::from_str::<Self>(&text));
        let stored = stored.transpose().map_err(|cause| Error::Damaged(format!("the setting rereading: {cause}")))?;
        Ok(match stored {
            Some(position) if position.rules_version == RULES_VERSION => position,
            // A server of an older release must not take back what a newer one has done.
            Some(position) if position.rules_version > RULES_VERSION => Self { phase: Phase::Done, ..position },
            _ => Self { rules_version: RULES_VERSION, ..Self::default() },
        })
    }

    /// Moves past the last id of a step, or to the next phase if the step found nothing.
    fn advance(&mut self, last: Option<i64>) {
        self.after = last.unwrap_or_default();
        if last.is_none() {
            self.phase = match self.phase {
                Phase::Headings => Phase::DeletedHeadings,
                Phase::DeletedHeadings => Phase::Rejections,
                Phase::Rejections => Phase::Records,
                Phase::Records => Phase::Decisions,
                Phase::Decisions => Phase::Worklists,
                Phase::Worklists | Phase::Done => Phase::Done,
            };
        }
    }
}

/// Returns whether the catalog has anything that this release has yet to read again.
pub async fn is_due(db: &dyn Reader) -> Result<bool> {
    if Position::load(db).await?.phase == Phase::Done {
        return Ok(false);
    }
    let any_record = source_record::Entity::find().select_only().column(source_record::Column::Id).limit(1);
    let any_entity = entity::Entity::find().select_only().column(entity::Column::Id).limit(1);
    Ok(any_record.load_value::<i64>(db).await?.is_some() || any_entity.load_value::<i64>(db).await?.is_some())
}

/// Reads again whatever is left, as fast as other writers allow.
pub async fn finish(database: &Database, dependents: &dyn Dependents, is_beside_server: bool) -> Result<()> {
    let mut pace = Pace::for_database(database);
    while step(database, dependents, &mut pace, is_beside_server).await?.is_some() {}
    Ok(())
}

/// Reads again whatever is left, inside a server. It rests as long as it works, so that requests hardly notice.
pub async fn finish_in_background(database: &Database, dependents: &dyn Dependents) -> Result<()> {
    let is_due = is_due(database.reader()).await?;
    if is_due {
        tracing::info!("reading the stored records again, as this release does");
    }
    let mut pace = Pace::for_database(database);
    while let Some(spent) = step(database, dependents, &mut pace, true).await? {
        tokio::time::sleep(spent).await;
    }
    if is_due {
        tracing::info!("the stored records have been read again");
    }
    Ok(())
}

/// Takes one step, and returns how long it took. Returns `None` if nothing was left to do.
pub(crate) async fn step(
    database: &Database,
    dependents: &dyn Dependents,
    pace: &mut Pace,
    is_beside_server: bool,
) -> Result<Option<Duration>> {
    if Position::load(database.reader()).await?.phase == Phase::Done {
        return Ok(None);
    }
    let mut write = database.write().await?;
    let started = Instant::now();
    // Another process may have taken a step while this one waited.
    let mut position = Position::load(write.transaction()).await?;
    let items = pace.step_size;
    let mut regrouped = 0;
    while position.phase != Phase::Done {
        let work = Box::pin(work_on_phase(&mut write, dependents, position, items as u64, &mut regrouped));
        let last = work.await?;
        position.advance(last);
        if last.is_some() {
            break;
        }
    }
    settings::set(&write, Setting::Rereading, &serde_json::json!(position).to_string()).await?;
    let had_to_yield = is_beside_server || write.may_be_wanted();
    write.commit().await?;

    let spent = started.elapsed();
    if position.after == 0 || position.phase != Phase::Records {
        // The other phases are cheap, so their pace says nothing of that of records.
        *pace = Pace::for_database(database);
        pace.step_size = CHEAP_STEP_SIZE;
    } else {
        pace.after_step(Step { items, regrouped, spent, had_to_yield });
    }
    Ok(Some(spent))
}

/// Does the next items of a phase. Returns the id of the last, or `None` if there were none.
async fn work_on_phase(
    write: &mut Write,
    dependents: &dyn Dependents,
    position: Position,
    size: u64,
    regrouped: &mut usize,
) -> Result<Option<i64>> {
    let mut workspace = Workspace::new(write);
    let mut headings = HeadingResolver::default();
    let after = position.after;
    let (last, changed) = match position.phase {
        Phase::Headings | Phase::DeletedHeadings => {
            let ids = if position.phase == Phase::Headings {
                next_ids::<entity::Entity>(workspace.db(), entity::Column::Id, Kind::HEADINGS, after, size).await?
            } else {
                next_decided(workspace.db(), Kind::HEADINGS, after, size).await?
            };
            pipeline::replace_heading_keys(&mut workspace, &ids).await?;
            (ids.last().map(|id| id.number()), None)
        }
        Phase::Records => match records::read_next(&mut workspace, &mut headings, after, size).await? {
            Some((last, changed)) => (Some(last), Some(changed)),
            None => (None, None),
        },
        Phase::Decisions => {
            let ids = next_decided(workspace.db(), Kind::MEMBERS, after, size).await?;
            (ids.last().map(|id| id.number()), Some(Changed { ids, ..Changed::default() }))
        }
        Phase::Rejections => {
            let kinds = Kind::Change.only();
            let ids =
                next_ids::<catalog_change::Entity>(workspace.db(), catalog_change::Column::Id, kinds, after, size)
                    .await?;
            review::record_earlier_rejections(&mut workspace, &ids).await?;
            (ids.last().map(|id| id.number()), None)
        }
        Phase::Worklists => {
            let kinds = Kind::Instance..=Kind::Reference;
            let ids = next_ids::<entity::Entity>(workspace.db(), entity::Column::Id, kinds, after, size).await?;
            worklists::refresh(workspace.db(), &ids).await?;
            let references: Vec<Id> = ids.iter().copied().filter(|id| id.kind() == Kind::Reference).collect();
            workspace.load(&references).await?;
            review::replace_citations(&mut workspace, &references).await?;
            (ids.last().map(|id| id.number()), None)
        }
        Phase::Done => (None, None),
    };
    if let Some(changed) = changed.filter(|changed| !changed.ids.is_empty()) {
        *regrouped = pipeline::derive(&mut workspace, &mut headings, changed).await?;
    }
    workspace.save(dependents).await?;
    Ok(last)
}

async fn next_decided(db: &dyn Reader, kinds: Kinds, after: i64, size: u64) -> Result<Vec<Id>> {
    next_ids::<decision::Entity>(db, decision::Column::EntityId, kinds, after, size).await
}

/// Returns the next ids of some kinds in a table's column, in order.
async fn next_ids<E: EntityTrait>(
    db: &dyn Reader,
    column: E::Column,
    kinds: Kinds,
    after: i64,
    size: u64,
) -> Result<Vec<Id>> {
    let (lowest, highest) = Id::bounds(&kinds);
    let query = E::find().select_only().column(column).distinct();
    let query = query.filter(column.gt(after)).filter(column.between(lowest, highest));
    let numbers: Vec<i64> = query.order_by_asc(column).limit(size).load_values(db).await?;
    numbers.into_iter().map(|number| Ok(number.try_into()?)).collect()
}
