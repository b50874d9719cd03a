//! Counted, sorted lists. A long one is sorted once after a commit, and from then on a page is a binary search.

mod agent;
mod alphabet;
mod kept;
mod lists;
mod shelf;
mod suggest;

use std::sync::Arc;

pub use alphabet::{BrowseList, title_under};
pub use kept::Kept;
pub use lists::{List, Page};
pub use shelf::Side;
pub use suggest::Suggestion;

use super::{Result, cursor};
use stemma_model::id::Id;

/// One page of a list.
#[derive(Clone, Debug)]
pub struct Window<T> {
    pub items: Vec<T>,
    pub cursors: Vec<String>,
    pub total: usize,
    pub has_more: bool,
}

/// Something in a list, which is in the order of `key` and then of `id`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    /// `None` in a list that goes by id alone.
    pub key: Option<Arc<str>>,
    pub id: Id,
    /// How many works it stands for.
    pub count: u32,
}

impl Entry {
    fn single(key: Option<&Arc<str>>, id: Id) -> Self {
        Self { key: key.cloned(), id, count: 1 }
    }

    /// For a list in which the highest count is first.
    pub fn by_count((id, count): (Id, u32)) -> Self {
        Self { key: Some(format!("{:08x}", !count).into()), id, count }
    }

    pub fn key(&self) -> &str {
        self.key.as_deref().unwrap_or_default()
    }
}

impl Window<Entry> {
    /// A page of a list that was made outside the index. `order` is a name for how it is sorted.
    pub fn of(mut list: Vec<Entry>, order: &str, first: usize, after: Option<&str>) -> Result<Self> {
        list.sort();
        list.dedup();
        window(&list, order, false, first, after)
    }
}

impl<T> Window<T> {
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Window<U> {
        let Self { items, cursors, total, has_more } = self;
        Window { items: items.into_iter().map(change).collect(), cursors, total, has_more }
    }
}

/// The list cut at a key: what files before it, and the rest.
fn cut<'a>(list: &'a [Entry], key: &str) -> (&'a [Entry], &'a [Entry]) {
    list.split_at(list.partition_point(|entry| entry.key() < key))
}

/// A page from the start of a list, or from its end if it is read `backward`.
fn window(list: &[Entry], order: &str, backward: bool, first: usize, after: Option<&str>) -> Result<Window<Entry>> {
    let rest = match after.map(|after| cursor::read(order, after)).transpose()? {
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
        cursors: items.iter().map(|entry| cursor::write(order, entry.key(), entry.id)).collect(),
        items,
        total: list.len(),
        has_more: rest.len() > first,
    })
}
