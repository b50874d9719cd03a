//! Tests of the rules on whole records.

mod grouping;
mod marc;
