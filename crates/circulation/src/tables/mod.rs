//! The tables of circulation. A column named `…_key` is a folded text to find or sort by.

pub mod lending;
pub mod money;
pub mod patrons;
pub mod places;

pub use lending::*;
pub use money::*;
pub use patrons::*;
pub use places::*;
