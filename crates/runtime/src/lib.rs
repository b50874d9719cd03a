//! Schedules work: periodic jobs, the turns that requests take, and risky work in a supervised subprocess.
//!
//! This crate knows nothing of what the work is, and may depend on no other Stemma crate.

pub mod job;
pub mod pacing;
pub mod subprocess;
