//! The tables of circulation. A column named `…_key` is a folded text to find or sort by.

mod lending;
mod money;
mod patrons;
mod places;

pub use lending::*;
pub use money::*;
pub use patrons::*;
pub use places::*;
