//! The progress and the reports of uploaded files.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_cataloging::import::{Tally, jobs};

use crate::access::{Access, access};
use crate::connection::{Connection, Paging};
use crate::context::RequestContext;
use crate::error::Result;

/// Returns the id that the API gives to an import job.
pub fn import_id(number: i64) -> String {
    format!("import-{number}")
}

/// The import of a file that was sent to `POST /imports`.
#[derive(Clone, SimpleObject)]
pub struct Import {
    /// The id that `POST /imports` returned.
    id: ID,
    /// The `name` that the file was sent under.
    file_name: String,
    /// The name of the source that the records belong to.
    source: String,
    /// The username of the cataloger who sent the file.
    author: String,
    /// When the import began.
    started_at: DateTime<Utc>,
    /// Whether the import is running, or how it ended.
    state: ImportState,
    /// How much of the file has been read, from 0 to 1.
    progress: f64,
    /// What became of the file's records. Null until the import is done.
    counts: Option<ImportCounts>,
    /// What became of the copies that the file listed. Null until the import is done, and if it listed none.
    copy_counts: Option<ImportCounts>,
    /// The first thousand warnings and causes of rejection.
    messages: Vec<String>,
    /// How many messages are left out of `messages`.
    more_messages: usize,
}

/// The state of an import.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "jobs::State")]
pub enum ImportState {
    /// The import is under way.
    Running,
    /// The whole file has been read.
    Done,
    /// The file could not be read at all. `messages` says why.
    Refused,
    /// The server stopped or failed. What was stored stays, and sending the file again imports the rest.
    Interrupted,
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
    /// How many records could not be read.
    rejected: u64,
}

impl From<Tally> for ImportCounts {
    fn from(tally: Tally) -> Self {
        let Tally { read, created, updated, unchanged, skipped, rejected } = tally;
        Self { read, created, updated, unchanged, skipped, rejected }
    }
}

impl From<&(i64, jobs::Job)> for Import {
    fn from((number, job): &(i64, jobs::Job)) -> Self {
        Self {
            id: import_id(*number).into(),
            file_name: job.file_name.clone(),
            source: job.source.clone(),
            author: job.author.clone(),
            started_at: job.started_at,
            state: job.state.into(),
            progress: job.bytes_read as f64 / job.bytes.max(1) as f64,
            counts: job.report.map(|report| report.entries.into()),
            copy_counts: job.report.and_then(|report| report.copies).map(Into::into),
            messages: job.messages.clone(),
            more_messages: job.more_messages,
        }
    }
}

#[derive(Default)]
pub struct ImportQuery;

#[Object]
impl ImportQuery {
    /// Finds one of the last 200 uploads.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn import(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id that `POST /imports` returned.")] id: ID,
    ) -> Option<Result<Import>> {
        let recent = RequestContext::of(ctx).loaders.imports.load_one(()).await;
        let has_id = |(number, _): &&(i64, jobs::Job)| import_id(*number) == *id;
        recent.map(|jobs| jobs?.iter().find(has_id).map(Import::from)).transpose()
    }

    /// The last 200 uploads, the latest first.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn imports(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Import>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::new(first, after)?;
        let recent = request.loaders.imports.load_one(()).await?.unwrap_or_default();
        Connection::from_values(request, &paging, recent.iter().map(|job| (job.0, Import::from(job))), |key| {
            key.parse().ok()
        })
    }
}
