//! The catalog's rules: what an import changes, and how records become works, agents and links.

pub mod audit;
pub mod changes;
mod citations;
pub mod decisions;
pub mod dependents;
pub mod edit;
mod editions;
pub mod find;
mod grouping;
mod headings;
pub mod import;
pub mod keys;
pub mod lineage;
mod links;
pub mod lookup;
pub mod measure;
mod members;
pub mod records;
mod regroup;
pub mod review;
mod revise;
pub mod store;
mod succession;
mod tables;
mod union_find;
pub mod view;
mod workspace;
