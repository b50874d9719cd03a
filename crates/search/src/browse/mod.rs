//! Counted, sorted lists. A long one is sorted once after a commit, and then each page is a binary search.

mod agent;
mod alphabet;
mod cache;
mod lists;
mod named;
mod shelf;
mod suggest;

use std::ops::Range;
use std::sync::Arc;

pub use alphabet::{BrowseList, title_with_key};
pub use cache::SnapshotCache;
pub use lists::{List, Page};
pub use shelf::Side;
pub use suggest::Suggestion;

use super::{Result, cursor};
use stemma_model::id::Id;

/// The part of a list that a page is to have.
#[derive(Clone, Copy, Debug)]
pub struct Span<'a> {
    pub size: usize,
    /// Only the items after this cursor.
    pub after: Option<&'a str>,
    /// Only the items before this cursor.
    pub before: Option<&'a str>,
    /// Whether the page has the last of those items, and not the first.
    pub from_end: bool,
}

impl Span<'_> {
    pub fn first(size: usize) -> Self {
        Self { size, after: None, before: None, from_end: false }
    }

    /// Returns the page's positions among those that the cursors leave, and whether it leaves any of them out.
    pub fn cut(&self, between: Range<usize>) -> (Range<usize>, bool) {
        let size = self.size.min(between.len());
        let start = if self.from_end { between.end - size } else { between.start };
        (start..start + size, size < between.len())
    }
}

/// One page of a list, in the list's order.
#[derive(Clone, Debug)]
pub struct Window<T> {
    pub items: Vec<T>,
    /// The cursor of each item.
    pub cursors: Vec<String>,
    /// The length of the whole list.
    pub total: usize,
    /// Whether another page follows or, if this one was taken from the end, precedes it.
    pub has_more: bool,
}

/// An item of a list that is sorted by `key` and then by `id`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// The sort key, or `None` in a list that is sorted by id alone.
    pub key: Option<Arc<str>>,
    pub id: Id,
    /// How many works it stands for.
    pub count: u32,
}

impl Entry {
    fn single(key: Option<&Arc<str>>, id: Id) -> Self {
        Self { key: key.cloned(), id, count: 1 }
    }

    /// Makes an entry for a list in which the highest count is first.
    pub fn by_count((id, count): (Id, u32)) -> Self {
        Self { key: Some(format!("{:08x}", !count).into()), id, count }
    }

    pub fn key(&self) -> &str {
        self.key.as_deref().unwrap_or_default()
    }
}

impl Window<Entry> {
    /// Sorts a list that was made outside the index, and returns a page of it. `order` names the sort order in cursors.
    pub fn of(mut list: Vec<Entry>, order: &str, span: Span) -> Result<Self> {
        list.sort();
        list.dedup();
        window(&list, order, Direction::Forward, span)
    }
}

impl<T> Window<T> {
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Window<U> {
        let Self { items, cursors, total, has_more } = self;
        Window { items: items.into_iter().map(change).collect(), cursors, total, has_more }
    }
}

/// Splits a list into the entries that file before a key, and the rest.
fn split_at_key<'a>(list: &'a [Entry], key: &str) -> (&'a [Entry], &'a [Entry]) {
    list.split_at(list.partition_point(|entry| entry.key() < key))
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Forward,
    Backward,
}

/// Returns a page of a sorted list, which is read in its own order or in the reverse.
fn window(list: &[Entry], order: &str, direction: Direction, span: Span) -> Result<Window<Entry>> {
    let is_reversed = direction == Direction::Backward;
    let (lower, upper) = if is_reversed { (span.before, span.after) } else { (span.after, span.before) };
    let decode = |text: Option<&str>| text.map(|text| cursor::decode(order, text)).transpose();
    let start = decode(lower)?.map_or(0, |(key, id)| list.partition_point(|it| (it.key(), it.id) <= (&key, id)));
    let end = decode(upper)?.map_or(list.len(), |(key, id)| list.partition_point(|it| (it.key(), it.id) < (&key, id)));
    let (range, has_more) = Span { from_end: span.from_end != is_reversed, ..span }.cut(start..end);
    let mut items = list[range].to_vec();
    if is_reversed {
        items.reverse();
    }
    let cursors = items.iter().map(|entry| cursor::encode(order, entry.key(), entry.id)).collect();
    Ok(Window { items, cursors, total: list.len(), has_more })
}
