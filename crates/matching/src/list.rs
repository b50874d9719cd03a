//! Operations on short lists.

/// Appends the items that the list does not have yet, in order.
pub fn extend_distinct<T: Clone + PartialEq>(list: &mut Vec<T>, items: &[T]) {
    for item in items {
        if !list.contains(item) {
            list.push(item.clone());
        }
    }
}
