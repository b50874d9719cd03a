//! Decides which editions, names and citations are the same.
//!
//! Everything here is a pure function of its arguments, and gives the same result in any order of import. The crate may
//! not use a store or do I/O: the caller loads the candidates that the [`keys`] lead to, and stores the result.
//!
//! - [`grouping`] partitions editions into works, and works into families.
//! - [`neighbors`] proposes the near titles and likely translations that no key joins.
//! - [`headings`] clusters the forms of agents, subjects, series and genres.
//! - [`links`] finds the works at the ends of relations and references.
//! - [`records`] tells a new version of a record from another record with the same number.
//! - [`succession`] decides which group keeps an id when the groups change.

pub mod edition;
pub mod grouping;
pub mod headings;
pub mod keys;
mod life;
pub mod links;
pub mod list;
pub mod loaded;
pub mod neighbors;
pub mod normalize;
pub mod outside;
mod profile;
pub mod proposal;
pub mod records;
mod spelling;
pub mod succession;
#[cfg(test)]
mod tests;
pub mod title_authority;
mod union_find;
