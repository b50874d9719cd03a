//! The arguments `first` and `after`, and the text of cursors.

use std::fmt::Display;
use std::ops::Range;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use stemma_model::id::Id;
use stemma_search::{List, Page};

use crate::context::RequestContext;
use crate::error::{ApiError, Result};

const DEFAULT_PAGE_SIZE: i32 = 20;
const MAX_PAGE_SIZE: i32 = 100;

/// Checks a `first` argument that has a default of its own.
pub fn page_size(first: Option<i32>, default: i32) -> Result<usize> {
    match first.unwrap_or(default) {
        first @ 0..=MAX_PAGE_SIZE => Ok(first as usize),
        first => Err(ApiError::BadInput(format!("`first` must be from 0 to {MAX_PAGE_SIZE}, and is {first}."))),
    }
}

/// The page that a query asks for.
pub struct Paging {
    pub first: usize,
    pub after: Option<String>,
}

impl Paging {
    pub fn new(first: Option<i32>, after: Option<String>) -> Result<Self> {
        Ok(Self { first: page_size(first, DEFAULT_PAGE_SIZE)?, after })
    }

    /// Returns the page's range in a list of keys, and a cursor for each entry in that range.
    ///
    /// A cursor holds an index and a key. If the key has since left the list, the page starts at the index.
    pub fn locate<K: Display + PartialEq>(
        &self,
        keys: &[K],
        parse_key: fn(&str) -> Option<K>,
    ) -> Result<(Range<usize>, Vec<String>)> {
        let mut start = 0;
        if let Some(cursor) = &self.after {
            let (index, key) = decode_cursor(cursor).ok_or_else(foreign_cursor)?;
            let index: usize = index.parse().map_err(|_| foreign_cursor())?;
            let key = parse_key(&key).ok_or_else(foreign_cursor)?;
            start = keys.iter().position(|it| *it == key).map_or(index, |found| found + 1).min(keys.len());
        }
        let range = start..keys.len().min(start + self.first);
        let cursors = range.clone().map(|index| encode_cursor(&index, &keys[index])).collect();
        Ok((range, cursors))
    }

    pub(super) fn page_of_ids(&self, ids: &[Id]) -> Result<Page> {
        let (range, cursors) = self.locate(ids, Id::parse)?;
        Ok(Page { has_more: range.end < ids.len(), ids: ids[range].to_vec(), cursors, total: ids.len() })
    }

    pub(super) fn page_of_index(&self, request: &RequestContext, list: &List) -> Result<Page> {
        request.ask_index(|index| index.list(list, self.first, self.after.as_deref()))
    }
}

/// Joins two values into a cursor. The first must have no colon in it.
pub(super) fn encode_cursor(first: &dyn Display, second: &dyn Display) -> String {
    URL_SAFE_NO_PAD.encode(format!("{first}:{second}"))
}

pub(super) fn decode_cursor(cursor: &str) -> Option<(String, String)> {
    let text = String::from_utf8(URL_SAFE_NO_PAD.decode(cursor).ok()?).ok()?;
    let (first, second) = text.split_once(':')?;
    Some((first.to_owned(), second.to_owned()))
}

pub(super) fn foreign_cursor() -> ApiError {
    ApiError::BadInput("`after` is not a cursor of this list.".into())
}
