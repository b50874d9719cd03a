//! Following the import of an uploaded file.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use chrono::{DateTime, Utc};

use crate::access::{Access, access};
use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::Result;
use crate::listed::Listed;
use stemma_cataloging::import::{Tally, jobs};

pub fn import_id(number: i64) -> String {
    format!("import-{number}")
}

/// The import of a file that was sent to `POST /imports`.
#[derive(Clone, SimpleObject)]
pub struct Import {
    /// What the upload was answered with.
    id: ID,
    /// The `name` that the file was sent under.
    file_name: String,
    /// Whose records they are.
    source: String,
    /// The username of who sent it.
    author: String,
    /// When it began.
    started_at: DateTime<Utc>,
    /// How it stands.
    state: ImportState,
    /// How much of the file has been read, from 0 to 1.
    progress: f64,
    /// What came of its records. Null until it is done.
    counts: Option<ImportCounts>,
    /// What became of the copies that it listed, once it is done. Null if it listed none.
    copy_counts: Option<ImportCounts>,
    /// The first thousand warnings and causes of rejection.
    messages: Vec<String>,
    /// How many more there were.
    more_messages: usize,
}

/// How an import stands.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "jobs::State")]
pub enum ImportState {
    /// It is under way.
    Running,
    /// The whole file has been read.
    Done,
    /// The file could not be read at all. `messages` says why.
    Refused,
    /// Its server stopped or failed. What was stored stays, and sending the file again does the rest.
    Interrupted,
}

/// What came of an import's records. The other five add up to `read`.
#[derive(Clone, SimpleObject)]
pub struct ImportCounts {
    /// All of them.
    read: u64,
    /// Those that were new.
    created: u64,
    /// Those that changed or withdrew something.
    updated: u64,
    /// Those that were already there.
    unchanged: u64,
    /// Those of a kind that is not imported.
    skipped: u64,
    /// Those that could not be read.
    rejected: u64,
}

impl From<&(i64, jobs::Job)> for Import {
    fn from((number, job): &(i64, jobs::Job)) -> Self {
        let counts = |Tally { read, created, updated, unchanged, skipped, rejected }| ImportCounts {
            read,
            created,
            updated,
            unchanged,
            skipped,
            rejected,
        };
        Self {
            id: import_id(*number).into(),
            file_name: job.file_name.clone(),
            source: job.source.clone(),
            author: job.author.clone(),
            started_at: job.started_at,
            state: job.state.into(),
            progress: job.bytes_read as f64 / job.bytes.max(1) as f64,
            counts: job.report.map(|report| counts(report.entries)),
            copy_counts: job.report.and_then(|report| report.copies).map(counts),
            messages: job.messages.clone(),
            more_messages: job.more_messages,
        }
    }
}

#[derive(Default)]
pub struct ImportQuery;

#[Object]
impl ImportQuery {
    /// One of the last 200 uploads.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn import(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "What the upload was answered with.")] id: ID,
    ) -> Option<Result<Import>> {
        let recent = RequestContext::of(context).loaders.imports.load_one(()).await;
        recent.map(|jobs| jobs?.iter().find(|(number, _)| import_id(*number) == *id).map(Import::from)).transpose()
    }

    /// The last 200 uploads, the latest first.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn imports(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<Import>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let recent = request.loaders.imports.load_one(()).await?.unwrap_or_default();
        Listed::page(request, &paging, recent.iter().map(|job| (job.0, Import::from(job))), |key| key.parse().ok())
    }
}
