//! The stored form of records and of their descriptions.

use std::fmt::Display;

use stemma_db::{Error, Result};
use stemma_model::description::Description;

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    lz4_flex::compress_prepend_size(bytes)
}

pub fn decompress(compressed: &[u8]) -> Result<Vec<u8>> {
    lz4_flex::decompress_size_prepended(compressed).map_err(damaged)
}

pub fn compress_description(description: &Description) -> Option<Vec<u8>> {
    serde_json::to_vec(description).ok().map(|json| compress(&json))
}

pub fn decompress_description(compressed: &[u8]) -> Result<Description> {
    serde_json::from_slice(&decompress(compressed)?).map_err(damaged)
}

fn damaged(cause: impl Display) -> Error {
    Error::Damaged(format!("a source record cannot be read: {cause}"))
}
