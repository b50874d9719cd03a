//! Applications for a card, and the forms that staff design.

pub mod answers;
pub mod applications;
pub mod areas;
pub mod fields;
pub mod guests;
pub mod tables;

pub use applications::Approval;
pub use fields::{Entry, Field, FieldKind};
pub use tables::*;
