//! The values and bibliographic descriptions that all other crates share. This crate may not do I/O.

pub mod call_number;
pub mod codes;
#[cfg(feature = "sea-orm")]
mod columns;
pub mod copy;
pub mod cover;
pub mod description;
pub mod entity;
pub mod enumeration;
pub mod filing;
pub mod heading;
pub mod id;
pub mod identifier;
pub mod link;
pub mod money;
pub mod name;
pub mod outside;
pub mod place;
pub mod refusal;
pub mod shelving;
pub mod stated;
pub mod text;
pub mod time;
pub mod title;
pub mod view;
pub mod visibility;
pub mod year_range;

/// Lets serde leave out a field that has its default value, which halves the size of a stored description.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// Returns the items in order, without repeats.
pub fn distinct<T: Clone + Eq + std::hash::Hash>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    /// A list of up to this length is quicker to scan than a set is to build.
    const MAX_SCANNED: usize = 12;
    let mut items = items.into_iter();
    let mut kept = Vec::new();
    while kept.len() < MAX_SCANNED {
        let Some(item) = items.next() else { return kept };
        if !kept.contains(&item) {
            kept.push(item);
        }
    }
    let mut seen: rustc_hash::FxHashSet<T> = kept.iter().cloned().collect();
    kept.extend(items.filter(|item| seen.insert(item.clone())));
    kept
}
