//! Applications for a card, and the forms that staff design.

mod answers;
mod applications;
pub mod areas;
mod fields;
mod guests;
mod tables;

pub use applications::Approval;
pub use fields::{Entry, Field, FieldKind};
pub use tables::*;
