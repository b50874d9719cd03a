//! Work that runs beside requests: in the background, or in a process of its own.

pub mod subprocess;
