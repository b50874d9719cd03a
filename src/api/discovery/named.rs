//! Looks up what a whole query names outside the index: a cited work, or for staff a copy.

use stemma_cataloging::cited;
use stemma_circulation::labels;
use stemma_model::id::Id;

use crate::context::RequestContext;
use crate::error::Result;

/// Returns the works and editions that a query names as a citation, a barcode or a call number.
pub async fn named_by(request: &RequestContext, query: &str) -> Result<Vec<Id>> {
    let mut named = Vec::new();
    // The search itself refuses a longer query.
    if query.chars().count() > request.limits.search.query_chars {
        return Ok(named);
    }
    if request.is_staff() {
        named.extend(labels::editions_labeled(request.db(), query).await?);
    }
    if stemma_search::may_be_citation(query) {
        let database = request.circulation.database.clone();
        let text = query.to_owned();
        let viewer = request.viewer();
        named.extend(request.spawn(async move { cited::find(database.reader(), &text, viewer).await }).await?);
    }
    Ok(named)
}
