//! Tests of the rules on whole records.

mod grouping;
mod marc;
mod people;
mod proposals;
mod titles;
