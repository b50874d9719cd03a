//! An item's identifier is its edition's URI under the base URL that harvesters first saw.
//!
//! A harvester files records by identifier. If those changed, it would keep each record twice and miss its deletion.

use stemma_db::settings::{self, DEFAULT_BASE_URL, Setting};
use stemma_model::id::Id;

use crate::{CatalogReader, Result};

/// Returns the start of the identifiers in an answer. The first call stores it for good.
pub async fn prefix(catalog: &CatalogReader) -> Result<String> {
    if let Some(stored) = settings::get(catalog.database.reader(), Setting::OaiPrefix).await? {
        return Ok(stored);
    }
    let write = catalog.database.write().await?;
    let base_url = settings::base_url(write.transaction()).await?;
    let stored = settings::set_if_missing(&write, Setting::OaiPrefix, base_url).await?;
    write.commit().await?;
    Ok(stored)
}

/// Returns the id in an identifier. The edition's URI is accepted too.
pub async fn parse(catalog: &CatalogReader, identifier: &str) -> Result<Option<Id>> {
    let stored = settings::get(catalog.database.reader(), Setting::OaiPrefix).await?;
    let mut prefixes = stored.as_deref().into_iter().chain([catalog.base_url.as_str(), DEFAULT_BASE_URL]);
    Ok(prefixes.find_map(|prefix| Id::parse(identifier.strip_prefix(prefix)?)))
}
