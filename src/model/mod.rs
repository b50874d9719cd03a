//! Values and descriptions. Nothing here does I/O.

pub mod codes;
pub mod description;
pub mod entity;
pub mod heading;
pub mod id;
pub mod identifier;
pub mod link;
pub mod text;
pub mod title;
pub mod year_range;

/// Lets serde leave out a field that says nothing, which halves a stored description.
fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
