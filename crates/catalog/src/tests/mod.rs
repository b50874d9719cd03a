//! Tests of imports, on real databases.

pub mod authorities;
mod batches;
pub mod catalog;
mod grouping;
mod headings;
mod identity;
mod large_works;
mod links;
mod matching;
mod random_imports;
mod reimport;
mod reread;
mod stated_links;
mod taking_back;
