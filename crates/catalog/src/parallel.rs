//! Spreads the pure work of a large write over every core.

use rayon::prelude::*;

/// Fewer items are done sooner than other threads wake up, so an edit or a short step stays on its own thread.
const MIN_ITEMS: usize = 256;

/// Returns the result for each item, in order.
pub fn map<T: Send, U: Send>(items: Vec<T>, work: impl Fn(T) -> U + Send + Sync) -> Vec<U> {
    if items.len() < MIN_ITEMS {
        items.into_iter().map(work).collect()
    } else {
        items.into_par_iter().map(work).collect()
    }
}

/// Does the same as [`map`] for work that may fail. Returns the first item's error, if any has one.
pub fn try_map<T: Send, U: Send, E: Send>(
    items: Vec<T>,
    work: impl Fn(T) -> Result<U, E> + Send + Sync,
) -> Result<Vec<U>, E> {
    map(items, work).into_iter().collect()
}

/// Frees a collection of some items. If they are many, another thread does so while the caller goes on.
pub fn free(collection: impl Send + 'static, items: usize) {
    if items >= MIN_ITEMS {
        rayon::spawn(move || drop(collection));
    }
}
