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
    let mut seen = rustc_hash::FxHashSet::default();
    items.into_iter().filter(|item| seen.insert(item.clone())).collect()
}
