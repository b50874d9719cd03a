//! Runs work beside requests: periodic jobs in the server, and risky work in a supervised subprocess.
//!
//! This crate knows nothing of what the work is, and may depend on no other Stemma crate.

pub mod job;
pub mod subprocess;
