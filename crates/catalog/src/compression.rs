//! The stored form of documents, records and their descriptions: LZ4, with a fixed dictionary of common text.

use std::fmt::Display;

use lz4_flex::block::{compress_prepend_size_with_dict, decompress_size_prepended_with_dict};
use serde::Serialize;
use stemma_db::{Error, Result};
use stemma_migrations::{DOCUMENT_DICTIONARY, RECORD_DICTIONARY};
use stemma_model::description::Description;
use stemma_model::id::Id;

/// Room for most documents, so that the buffer seldom grows.
const TYPICAL_JSON_BYTES: usize = 4096;

/// Compresses a record as it was imported.
pub(crate) fn compress(bytes: &[u8]) -> Vec<u8> {
    compress_prepend_size_with_dict(bytes, RECORD_DICTIONARY)
}

pub(crate) fn decompress(compressed: &[u8]) -> Result<Vec<u8>> {
    decompress_size_prepended_with_dict(compressed, RECORD_DICTIONARY).map_err(damaged_record)
}

pub(crate) fn compress_description(description: &Description) -> Option<Vec<u8>> {
    compress_json(description).ok()
}

pub(crate) fn decompress_description(compressed: &[u8]) -> Result<Description> {
    let json = decompress_size_prepended_with_dict(compressed, DOCUMENT_DICTIONARY).map_err(damaged_record)?;
    serde_json::from_slice(&json).map_err(damaged_record)
}

/// Returns the stored form of an entity's document.
pub fn compress_document(id: Id, document: &impl Serialize) -> Result<Vec<u8>> {
    compress_json(document).map_err(|cause| damaged_document(id, cause))
}

/// Returns the JSON of a stored document.
pub fn decompress_document(id: Id, compressed: &[u8]) -> Result<String> {
    let json = decompress_size_prepended_with_dict(compressed, DOCUMENT_DICTIONARY);
    String::from_utf8(json.map_err(|cause| damaged_document(id, cause))?).map_err(|cause| damaged_document(id, cause))
}

/// Returns the length that a stored value has when it is decompressed.
pub(crate) fn plain_length(compressed: &[u8]) -> usize {
    lz4_flex::block::uncompressed_size(compressed).map_or(0, |(length, _)| length)
}

pub(crate) fn damaged_document(id: Id, cause: impl Display) -> Error {
    Error::Damaged(format!("{id}: {cause}"))
}

fn damaged_record(cause: impl Display) -> Error {
    Error::Damaged(format!("a source record cannot be read: {cause}"))
}

fn compress_json(value: &impl Serialize) -> serde_json::Result<Vec<u8>> {
    let mut json = Vec::with_capacity(TYPICAL_JSON_BYTES);
    serde_json::to_writer(&mut json, value)?;
    Ok(compress_prepend_size_with_dict(&json, DOCUMENT_DICTIONARY))
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use stemma_model::id::Kind;

    use super::*;

    #[test]
    fn a_short_document_shrinks_and_a_damaged_one_is_named() {
        let id = Id::new(Kind::Subject, 7);
        let document =
            json!({ "preferred": { "kind": { "subject": "topic" }, "label": "Tides", "vocabulary": "lcsh" } });
        let stored = compress_document(id, &document).unwrap();
        assert_eq!(decompress_document(id, &stored).unwrap(), document.to_string());
        assert!(stored.len() < document.to_string().len() * 2 / 3);
        assert!(decompress_document(id, &stored[..stored.len() - 1]).unwrap_err().to_string().contains("s7"));
    }

    #[test]
    fn a_record_that_was_stored_with_no_dictionary_is_read() {
        let record = "a river of rivers, and a river of rivers".repeat(9);
        assert_eq!(decompress(&lz4_flex::compress_prepend_size(record.as_bytes())).unwrap(), record.as_bytes());
    }
}
