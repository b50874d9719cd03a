//! Searches a partner through SRU.

mod record;
mod terms;

use std::io::Cursor;

use stemma_formats::Options;
use stemma_formats::answer::Answer;
use stemma_model::distinct;
use stemma_model::id::Id;

pub use self::record::RemoteRecord;
pub use self::terms::Terms;
use super::client::{CallError, CallErrorKind};
use super::tables::{Dialect, Partner};
use super::{Partners, sanitize};

/// The diagnostic for a page that starts after the last record.
const POSITION_OUT_OF_RANGE: &str = "info:srw/diagnostic/1/61";

/// One page of a partner's results.
#[derive(Default)]
pub struct ResultPage {
    /// How many records the partner says that it found.
    pub total: usize,
    pub records: Vec<RemoteRecord>,
    /// How many records of the page could not be read.
    pub unreadable: usize,
}

impl Partners {
    /// Returns up to `page_size` of a partner's records, after skipping `offset`.
    pub async fn search(
        &self,
        partner: &Partner,
        terms: &Terms,
        offset: usize,
        page_size: usize,
    ) -> Result<ResultPage, CallError> {
        let dialect: &Dialect = &partner.dialect;
        let Some(query) = terms.to_cql(dialect) else { return Ok(ResultPage::default()) };
        let start_record = (offset + 1).to_string();
        let maximum_records = page_size.to_string();
        let mut parameters = vec![
            ("version", dialect.version.as_str()),
            ("query", &query),
            ("recordSchema", &dialect.schema),
            ("startRecord", &start_record),
            ("maximumRecords", &maximum_records),
        ];
        if dialect.version != "2.0" {
            parameters.push(("operation", "searchRetrieve"));
        }
        let bytes = self.client.get(&partner.sru_url, &parameters).await?;
        tokio::task::block_in_place(|| self.read_page(partner.id, bytes, page_size))
    }

    /// A diagnostic or an unreadable record is an error only if the page has no readable record.
    fn read_page(&self, partner: Id, bytes: Vec<u8>, page_size: usize) -> Result<ResultPage, CallError> {
        let answer = Answer::read(&bytes);
        let diagnostic = diagnostic(&answer);
        let total = answer.text("numberOfRecords").and_then(|number| number.parse::<u32>().ok());
        let Some(total) = total.filter(|_| answer.is_whole) else {
            let incomplete = CallError::new(CallErrorKind::Unreadable, "did not give a whole answer of SRU");
            return Err(diagnostic.unwrap_or(incomplete));
        };
        // GraphQL's `Int` holds no more.
        let total = total.min(i32::MAX.unsigned_abs()) as usize;
        let mut page = ResultPage { total, ..ResultPage::default() };
        if answer.text("uri") == Some(POSITION_OUT_OF_RANGE) {
            return Ok(page);
        }

        let mut last_cause = None;
        match self.read_entries(bytes) {
            Ok(entries) => {
                for entry in entries.take(page_size) {
                    match RemoteRecord::from_entry(partner, entry) {
                        Ok(record) => page.records.push(record),
                        Err(cause) => {
                            page.unreadable += 1;
                            last_cause = Some(cause);
                        }
                    }
                }
            }
            Err(cause) => last_cause = Some(cause.to_string()),
        }
        let unreadable = last_cause.map(|cause| {
            CallError::new(CallErrorKind::Unreadable, format!("gave no record in MARCXML ({})", sanitize(&cause)))
        });
        match diagnostic.or(unreadable) {
            Some(error) if page.records.is_empty() => Err(error),
            _ => Ok(page),
        }
    }

    fn read_entries(&self, bytes: Vec<u8>) -> Result<stemma_formats::Reader, stemma_formats::OpenError> {
        stemma_formats::open(Box::new(Cursor::new(bytes)), Options { limits: self.record_limits, ..Options::default() })
    }
}

/// Returns the answer's diagnostic, unless it only says that the page is past the end.
fn diagnostic(answer: &Answer) -> Option<CallError> {
    let uri = answer.text("uri").filter(|uri| *uri != POSITION_OUT_OF_RANGE)?;
    let parts = [answer.text("message").or(Some(uri)), answer.text("details")];
    let text = distinct(parts.into_iter().flatten()).join(": ");
    Some(CallError::new(CallErrorKind::Refused, format!("refused the search ({})", sanitize(&text))))
}
