//! The search index: text, facets and sort orders. It is derived from the catalog, and may not read SQL or the graph.
//!
//! There is one document for each edition and one for each heading. `write` makes them, `read` runs queries on one
//! commit, `find` turns what a reader types into hits, and `browse` keeps the counted, sorted lists.

mod analysis;
mod browse;
mod cursor;
mod find;
mod index;
mod labels;
mod read;
mod schema;
mod subject_parts;
#[cfg(test)]
mod tests;
mod texts;
mod write;

pub use browse::{BrowseList, Entry, List, Page, Side, Span, Suggestion, Window, title_with_key};
pub use find::{
    Condition, Facet, FacetValue, Field, Filter, Hit, HitPage, Match, Mode, Request, Results, SimilarBy, Sort,
    YearBucket, YearHistogram, may_be_citation,
};
pub use index::{Index, Scope};
pub use write::{Update, named_digest, work_digest};

/// The version of the index's contents. Raise it whenever a work would be indexed differently, so that older indexes
/// are rebuilt.
pub const VERSION: u32 = 5;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The request is invalid. The message is safe to show to a client.
    #[error("{0}")]
    Refused(String),
    /// The request exceeds a limit. The message names the setting, and is safe to show to a client.
    #[error("{0}")]
    LimitExceeded(String),
    #[error("the search index failed: {0}")]
    Index(#[from] tantivy::TantivyError),
    #[error("the search index cannot be read or written: {0}")]
    Io(#[from] std::io::Error),
}

impl Error {
    /// Returns the failed read or write behind this error, if there is one.
    pub fn io_cause(&self) -> Option<&std::io::Error> {
        use tantivy::TantivyError as Tantivy;
        use tantivy::directory::error::{LockError, OpenDirectoryError, OpenReadError, OpenWriteError};
        match self {
            Self::Io(cause) => Some(cause),
            Self::Index(
                Tantivy::IoError(io_error)
                | Tantivy::LockFailure(LockError::IoError(io_error), _)
                | Tantivy::OpenDirectoryError(OpenDirectoryError::IoError { io_error, .. })
                | Tantivy::OpenReadError(OpenReadError::IoError { io_error, .. })
                | Tantivy::OpenWriteError(OpenWriteError::IoError { io_error, .. }),
            ) => Some(io_error),
            _ => None,
        }
    }
}

type Result<T, E = Error> = std::result::Result<T, E>;

/// The limits on the size of one search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// The setting `max-query-length`: the characters in all the texts of one search.
    pub query_chars: usize,
    /// The setting `max-query-clauses`: the words, conditions and filter values of one search.
    pub clauses: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { query_chars: 2000, clauses: 400 }
    }
}

impl Limits {
    fn check_length(self, chars: usize) -> Result<()> {
        check_limit(chars, self.query_chars, "characters", "max-query-length")
    }

    /// Fails if a search has too many words, conditions and filter values.
    pub fn check_clauses(self, clauses: usize) -> Result<()> {
        check_limit(clauses, self.clauses, "words, conditions and filter values", "max-query-clauses")
    }
}

fn check_limit(count: usize, limit: usize, what: &str, setting: &str) -> Result<()> {
    if count > limit {
        return Err(Error::LimitExceeded(format!(
            "the search has {count} {what}, and the limit is {limit} ({setting})"
        )));
    }
    Ok(())
}
