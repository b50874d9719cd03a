//! The catalog: imports, catalogers' edits and their history.
//!
//! Entities are never written directly. An [`import`] stores records and an [`edit`] stores decisions, and one pipeline
//! then derives the entities from both: it loads what `stemma_matching` needs, and stores what that says.
//!
//! The crate holds no matching rule, and may not use the graph, the search index or another crate's tables. It reaches
//! circulation only through the traits in [`dependents`] and [`copies`].

pub mod arrivals;
pub mod audit;
pub mod cache;
pub mod changes;
pub mod cited;
pub mod comparison;
pub mod compression;
pub mod copies;
pub mod covers;
pub mod decisions;
pub mod deletions;
pub mod dependents;
pub mod documents;
pub mod edit;
pub mod entity_queries;
pub mod find;
mod former_ids;
pub mod import;
pub mod issues;
pub mod lineage;
pub mod lookup;
pub mod measure;
pub mod outside;
mod parallel;
pub mod pdf_references;
mod pipeline;
pub mod records;
pub mod redirects;
pub mod renames;
pub mod reread;
pub mod review;
pub mod store;
mod tables;
mod tally;
#[cfg(test)]
mod tests;
pub mod view;
pub mod visible;
pub mod worklists;
mod workspace;

pub use pipeline::names_a_carrier;
pub use stemma_matching::keys;
