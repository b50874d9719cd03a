//! The list of imports, with their progress and reports, and the undoing of one.

use std::sync::Arc;
use std::time::Duration;

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_cataloging::import::jobs::{self, Job};
use stemma_cataloging::import::{Missing, Tally, Undo};
use stemma_circulation::accounts::{Profile, Role};
use stemma_search::Window;

use crate::access::{Access, access};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::mutation::{UserError, split_refusals};

/// How long `importUndo` waits. A larger undo goes on after the answer.
const MAX_WAIT_FOR_UNDO: Duration = Duration::from_secs(3);

/// Returns whether someone may read an import's messages and rejects, which may be about patrons.
pub fn may_read_import(reader: &Profile, job: &Job) -> bool {
    let is_author = job.origin == jobs::Origin::Upload && job.author == reader.username;
    !job.has_patrons || is_author || reader.role.includes(Role::Librarian)
}

/// An import of files, a harvest, or the copying of a partner's record.
#[derive(Clone, SimpleObject)]
pub struct Import {
    /// The id that `POST /imports` returned, or that `stemma import` printed.
    #[graphql(owned)]
    pub id: ID,
    /// How the import was started.
    origin: ImportOrigin,
    /// The `name` that the file was sent under, the names of a command's files, or the name of the feed or partner.
    file_name: String,
    /// The name of the source that the records belong to.
    source: String,
    /// The username of the cataloger who started it, or `command line`.
    author: String,
    /// Whether it only reported what it would do, and stored nothing.
    is_dry_run: bool,
    /// When the import began.
    started_at: DateTime<Utc>,
    /// Whether the import is running, or how it ended.
    state: ImportState,
    /// Whether it is done with no file refused, no record or copy rejected, and no withdrawal left out.
    is_complete: bool,
    /// How much of the file has been read, from 0 to 1.
    progress: f64,
    /// What became of the file's records. Null until the import is done.
    counts: Option<ImportCounts>,
    /// What became of the copies that the file listed. Null until the import is done, and if it listed none.
    copy_counts: Option<ImportCounts>,
    /// What the source no longer has. Null unless the import was of the source's whole catalog.
    missing: Option<ImportMissing>,
    /// The first thousand warnings and causes of rejection. If they may be about patrons, only a librarian, an admin
    /// and whoever sent the file get them.
    messages: Vec<String>,
    /// How many messages are left out of `messages`.
    more_messages: usize,
    /// The files of rejected records and rows, for those who get `messages`.
    rejects: Vec<ImportRejects>,
    /// Whether the caller may ask for it to be undone. A later import or a loan may still be in the way.
    may_undo: bool,
    /// The username of whoever undid it, or is undoing it.
    undone_by: Option<String>,
    /// What stood in the way when it was last to be undone.
    undo_obstacles: Vec<String>,
}

/// How an import was started.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "jobs::Origin")]
pub enum ImportOrigin {
    /// A file was sent to `POST /imports`.
    Upload,
    /// By `stemma import`.
    Command,
    /// By `stemma harvest`.
    Harvest,
    /// By `partnerRecordCopy`.
    Partner,
}

/// The state of an import.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "jobs::State")]
pub enum ImportState {
    /// The import is under way.
    Running,
    /// The whole file has been read. `isComplete` says whether all of it was accepted.
    Done,
    /// The file could not be read at all. `messages` says why.
    Refused,
    /// The server stopped or failed. What was stored stays, and sending the file again imports the rest.
    Interrupted,
    /// The import is being undone.
    Undoing,
    /// An undo stopped halfway. `importUndo` goes on with it.
    PartlyUndone,
    /// The import has been undone.
    Undone,
}

/// What became of an import's records. The other five counts add up to `read`.
#[derive(Clone, SimpleObject)]
pub struct ImportCounts {
    /// How many records were read.
    read: u64,
    /// How many records were new.
    created: u64,
    /// How many records changed or withdrew something.
    updated: u64,
    /// How many records were already there.
    unchanged: u64,
    /// How many records were of a kind that is not imported.
    skipped: u64,
    /// How many records could not be read or accepted.
    rejected: u64,
}

/// What the library has from a source, and the source's whole catalog lacks.
#[derive(Clone, SimpleObject)]
pub struct ImportMissing {
    /// How many records are missing.
    records: u64,
    /// How many copies and patrons are missing.
    holdings: u64,
    /// How many of both were withdrawn.
    withdrawn: u64,
    /// How many were to be withdrawn, but are in use.
    in_use: u64,
    /// Whether a withdrawal was left out, because not all of the file could be imported.
    is_held_back: bool,
}

/// A file of rejected records or rows, which can be corrected and imported again.
#[derive(Clone, SimpleObject)]
pub struct ImportRejects {
    /// The name of the file.
    file_name: String,
    /// How many records or rows it has.
    count: u64,
    /// Where to `GET` it with the caller's token, relative to the server's address.
    path: String,
}

impl From<Tally> for ImportCounts {
    fn from(tally: Tally) -> Self {
        let Tally { read, created, updated, unchanged, skipped, rejected } = tally;
        Self { read, created, updated, unchanged, skipped, rejected }
    }
}

impl From<Missing> for ImportMissing {
    fn from(missing: Missing) -> Self {
        let Missing { records, holdings, withdrawn, in_use, is_held_back } = missing;
        Self { records, holdings, withdrawn, in_use, is_held_back }
    }
}

impl Import {
    fn new(number: i64, mut job: Job, reader: &Profile) -> Self {
        if !may_read_import(reader, &job) {
            job.more_messages += std::mem::take(&mut job.messages).len();
            job.rejects_files.clear();
            job.undo_obstacles.clear();
        }
        let id = jobs::public_id(number);
        let rejects = job.rejects_files.iter().enumerate().filter(|(_, file)| file.entries > 0);
        let rejects = rejects.map(|(index, file)| ImportRejects {
            file_name: file.name.clone(),
            count: file.entries,
            path: format!("imports/{id}/rejects/{}", index + 1),
        });
        let is_undone = matches!(job.state, jobs::State::Undoing | jobs::State::PartlyUndone | jobs::State::Undone);
        Self {
            rejects: rejects.collect(),
            id: id.into(),
            origin: job.origin.into(),
            is_dry_run: job.is_dry_run,
            started_at: job.started_at,
            state: job.state.into(),
            is_complete: job.is_complete(),
            may_undo: job.why_not_undoable().is_none() && has_right_to_undo(reader, &job),
            progress: (job.bytes_read as f64 / job.bytes.max(1) as f64).min(1.0),
            counts: job.report.map(|report| report.entries.into()),
            copy_counts: job.report.and_then(|report| report.copies).map(Into::into),
            missing: job.report.and_then(|report| report.missing).map(Into::into),
            more_messages: job.more_messages,
            undone_by: job.undone_by.filter(|_| is_undone),
            file_name: job.file_name,
            source: job.source,
            author: job.author,
            messages: job.messages,
            undo_obstacles: job.undo_obstacles,
        }
    }

    pub async fn load(request: &RequestContext, id: &str) -> Result<Option<Self>> {
        let Some(number) = jobs::parse_id(id) else { return Ok(None) };
        let caller = request.caller()?;
        Ok(jobs::load(request.db(), number).await?.map(|job| Self::new(number, job, &caller.account.profile)))
    }
}

fn has_right_to_undo(profile: &Profile, job: &Job) -> bool {
    !job.has_patrons || profile.role.includes(Role::Librarian)
}

#[derive(Default)]
pub struct ImportQuery;

#[Object]
impl ImportQuery {
    /// Finds an import.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn import(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id that `POST /imports` returned.")] id: ID,
    ) -> Option<Result<Import>> {
        Import::load(RequestContext::of(ctx), &id).await.transpose()
    }

    /// Every import and harvest, the latest first.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn imports(&self, ctx: &Context<'_>) -> Result<Connection<Import>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let numbers = jobs::numbers(request.db()).await?;
        let (range, cursors, has_more) = paging.locate(&numbers, |key| key.parse().ok())?;
        request.spend(range.len())?;
        let page = jobs::page(request.db(), numbers.get(range.start).copied().unwrap_or_default(), range.len()).await?;
        let caller = request.caller()?;
        let items = page.into_iter().map(|(number, job)| Import::new(number, job, &caller.account.profile)).collect();
        let window = Window { items, cursors, total: numbers.len(), has_more };
        Ok(Connection::from_window(window, &paging))
    }
}

#[derive(Default)]
pub struct ImportMutation;

#[Object]
impl ImportMutation {
    /// Takes back all that an import did to records, references, copies and patrons. It is refused if a later import
    /// changed the same ones, or if something that it brought is in use. Only a librarian or an admin may undo an
    /// import of patrons.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn import_undo(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The import to undo.")] input: ImportUndoInput,
    ) -> Result<ImportUndoPayload> {
        let request = RequestContext::of(ctx);
        let (_, errors) = split_refusals(undo(request, &input.import_id).await)?;
        let import = if errors.is_empty() { Import::load(request, &input.import_id).await? } else { None };
        Ok(ImportUndoPayload { import, errors })
    }
}

async fn undo(request: &RequestContext, id: &str) -> Result<()> {
    let caller = request.caller()?;
    let profile = &caller.account.profile;
    let database = &request.circulation.database;
    let number = jobs::parse_id(id).unwrap_or_default();
    if jobs::load(database.reader(), number).await?.is_some_and(|job| !has_right_to_undo(profile, &job)) {
        return Err(ApiError::Forbidden("Only a librarian or an admin may undo an import of patrons.".into()));
    }
    let dependents = Arc::new(request.circulation.follower(None));
    let undo = Undo::begin(database, dependents, number, &profile.username).await?;
    // The error is converted on the task, which logs it even if nobody waits any more.
    let task = tokio::spawn(async move { undo.finish().await.map_err(ApiError::from) });
    if let Ok(ended) = tokio::time::timeout(MAX_WAIT_FOR_UNDO, task).await {
        ended.map_err(ApiError::internal)??;
        request.catch_up().await;
    }
    Ok(())
}

/// The import to undo.
#[derive(InputObject)]
pub struct ImportUndoInput {
    /// The id of the import.
    import_id: ID,
}

/// The result of `importUndo`.
#[derive(SimpleObject)]
pub struct ImportUndoPayload {
    /// The import. A large one is still `UNDOING`, and its `state` and `undoObstacles` later say how that ended.
    import: Option<Import>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
