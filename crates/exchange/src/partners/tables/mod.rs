//! The sea-orm entities of partners, interlibrary loans and harvests.

pub(super) mod harvest;
pub(super) mod harvest_item;
pub(super) mod harvested;
pub mod interloan;
pub mod partner;

pub use interloan::{Model as Interloan, Side, Status, Wanted};
pub use partner::{Dialect, Model as Partner};
