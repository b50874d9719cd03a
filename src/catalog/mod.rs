//! The catalog's rules: what an import changes, and how records become works, agents and links.

pub mod audit;
mod citations;
mod editions;
pub mod find;
mod grouping;
mod headings;
pub mod import;
mod keys;
mod links;
mod lookup;
pub mod records;
mod revise;
pub mod store;
mod succession;
mod tables;
mod union_find;
pub mod view;
mod workspace;
