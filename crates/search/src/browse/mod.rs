//! Counted, sorted lists. A long one is sorted once after a commit, and then each page is a binary search.

mod agent;
mod alphabet;
mod cache;
mod lists;
mod shelf;
mod suggest;

use std::sync::Arc;

pub use alphabet::{BrowseList, title_with_key};
pub use cache::SnapshotCache;
pub use lists::{List, Page};
pub use shelf::Side;
pub use suggest::Suggestion;

use super::{Result, cursor};
use stemma_model::id::Id;

/// One page of a list.
#[derive(Clone, Debug)]
pub struct Window<T> {
    pub items: Vec<T>,
    /// The cursor of each item.
    pub cursors: Vec<String>,
    /// The length of the whole list.
    pub total: usize,
    /// Whether another page follows.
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
    pub fn of(mut list: Vec<Entry>, order: &str, first: usize, after: Option<&str>) -> Result<Self> {
        list.sort();
        list.dedup();
        window(&list, order, Direction::Forward, first, after)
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

/// Returns a page of a sorted list, reading from its start or from its end.
fn window(
    list: &[Entry],
    order: &str,
    direction: Direction,
    first: usize,
    after: Option<&str>,
) -> Result<Window<Entry>> {
    let backward = direction == Direction::Backward;
    let rest = match after.map(|after| cursor::decode(order, after)).transpose()? {
        Some((key, id)) if backward => &list[..list.partition_point(|it| (it.key(), it.id) < (&key, id))],
        Some((key, id)) => &list[list.partition_point(|it| (it.key(), it.id) <= (&key, id))..],
        None => list,
    };
    let items: Vec<_> = if backward {
        rest.iter().rev().take(first).cloned().collect()
    } else {
        rest.iter().take(first).cloned().collect()
    };
    Ok(Window {
        cursors: items.iter().map(|entry| cursor::encode(order, entry.key(), entry.id)).collect(),
        items,
        total: list.len(),
        has_more: rest.len() > first,
    })
}
