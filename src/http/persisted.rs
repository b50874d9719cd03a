//! Apollo's automatic persisted queries: a client sends a query's SHA-256 hash, and its text only when asked.

use std::sync::{Arc, LazyLock};

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use serde::Deserialize;
use sha2::{Digest, Sha256};

use crate::caching::hex;

const MAX_BYTES: u64 = 16 << 20;
const EXPECTED_QUERIES: usize = 2_000;
/// What an entry counts for besides its text.
const ENTRY_BYTES: u64 = 256;

/// The texts by their hashes. A client sends again any that has been dropped, so each server keeps its own.
static QUERIES: LazyLock<Cache<String, Arc<str>, ByLength>> =
    LazyLock::new(|| Cache::with_weighter(EXPECTED_QUERIES, MAX_BYTES, ByLength));

#[derive(Clone)]
struct ByLength;

impl Weighter<String, Arc<str>> for ByLength {
    fn weight(&self, _: &String, query: &Arc<str>) -> u64 {
        ENTRY_BYTES + query.len() as u64
    }
}

/// A request's `extensions.persistedQuery`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PersistedQuery {
    version: u32,
    sha256_hash: String,
}

impl PersistedQuery {
    /// Returns the query's text, or `None` if the client must send it. A text that it has sent is checked and kept.
    pub fn resolve(&self, sent: Option<String>) -> Result<Option<String>, &'static str> {
        if self.version != 1 {
            return Err("the only version of `persistedQuery` is 1");
        }
        let hash = self.sha256_hash.to_ascii_lowercase();
        let Some(query) = sent else { return Ok(QUERIES.get(&hash).map(|query| query.to_string())) };
        if hex(&Sha256::digest(&query)) != hash {
            return Err("`sha256Hash` is not the hash of `query`");
        }
        QUERIES.insert(hash, query.as_str().into());
        Ok(Some(query))
    }
}
