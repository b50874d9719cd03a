//! Tests of imports, on real databases.

pub mod authorities;
pub mod catalog;
mod grouping;
mod headings;
mod links;
mod random_imports;
mod reimport;
