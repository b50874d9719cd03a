//! Reads a bibliography as people print it, in any style.

mod labels;
mod lines;
pub mod pdf;
mod reading;
mod section;
mod shapes;
mod split;
mod starts;
#[cfg(test)]
mod tests;

pub use reading::{Reading, Span, read};
pub use section::entries as entries_of_pages;
pub use split::{entries, entry_per_line, numbered};
