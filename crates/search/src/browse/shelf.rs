//! Browses the works before and after a class number.

use super::cache::CacheKey;
use super::{Direction, Entry, Span, Window, split_at_key, window};
use crate::find::call_number;
use crate::read::KeyRange;
use crate::texts::shelf_field;
use crate::{Index, Limits, Result};

/// The part of a list on one side of a starting point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The entries that file before the starting point, nearest first.
    Before,
    /// The entries that file at the starting point and after it.
    After,
}

impl Side {
    pub(super) fn window(self, list: &[Entry], key: &str, order: &str, span: Span) -> Result<Window<Entry>> {
        let (before, rest) = split_at_key(list, key);
        match self {
            Self::Before => window(before, order, Direction::Backward, span),
            Self::After => window(rest, order, Direction::Forward, span),
        }
    }
}

impl Index {
    /// Returns the works on one side of a Dewey or Library of Congress number. An entry's key is that of its
    /// `CallNumber`.
    pub fn shelf(&self, (number, side): (&str, Side), span: Span, limits: Limits) -> Result<Window<Entry>> {
        limits.check_length(number.chars().count())?;
        let snapshot = self.snapshot();
        let number = call_number(number)?;
        let order = shelf_field(number.scheme);
        let shelf = snapshot.cached_list(CacheKey::Column(order), || {
            let entries = snapshot.entries(order, &KeyRange::default())?.into_iter();
            Ok(entries.map(|(key, doc)| Entry::single(Some(key), snapshot.values(doc).owner)).collect())
        })?;
        side.window(&shelf, &number.key, order.name(), span)
    }
}
