//! What stands before and after a class number.

use super::kept::Name;
use super::{Entry, Window, cut, window};
use crate::find::call_number;
use crate::read::Span;
use crate::texts::shelf_of;
use crate::{Index, Limits, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// What files before a place, the nearest first.
    Before,
    /// What files at the place and after it.
    After,
}

impl Side {
    pub(super) fn window(
        self,
        list: &[Entry],
        key: &str,
        order: &str,
        first: usize,
        after: Option<&str>,
    ) -> Result<Window<Entry>> {
        let (before, rest) = cut(list, key);
        window(if self == Self::Before { before } else { rest }, order, self == Self::Before, first, after)
    }
}

impl Index {
    /// Works on one side of a Dewey or Library of Congress number. An entry's key is that of its `CallNumber`.
    pub fn shelf(
        &self,
        (number, side): (&str, Side),
        first: usize,
        after: Option<&str>,
        limits: Limits,
    ) -> Result<Window<Entry>> {
        limits.check_length(number.chars().count())?;
        let (snapshot, number) = (self.snapshot(), call_number(number)?);
        let order = shelf_of(number.scheme);
        let shelf = snapshot.sorted(Name::Whole(order), || {
            let entries = snapshot.entries(order, &Span::default())?.into_iter();
            Ok(entries.map(|(key, doc)| Entry::single(Some(key), snapshot.row(doc).owner)).collect())
        })?;
        side.window(&shelf, &number.key, order.name(), first, after)
    }
}
