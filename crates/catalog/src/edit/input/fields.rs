//! What the fields of all inputs share.

use crate::edit::draft::{GivenId, Patch};

/// A field that can be left as it is (`None`), cleared (`Some(None)`) or set.
pub type Clearable<T> = Option<Option<T>>;

/// Pairs a typed id with the field that a refusal should name.
pub fn given(id: &str, field: &'static str) -> GivenId {
    GivenId { text: id.to_owned(), field }
}

impl<T> Patch<T> {
    /// Adds a field to the patch, by its stored name. Returns the values, for the caller to set that field.
    pub(super) fn include(&mut self, field: &'static str) -> &mut T {
        self.fields.push(field);
        &mut self.values
    }
}
