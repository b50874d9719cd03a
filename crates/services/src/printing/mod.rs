//! Uploads, the queues of printers, and paying for what is printed.

pub mod document;
pub mod inspector;
pub mod ipp;
pub mod paying;
pub mod queue;
pub mod spooler;
pub mod tables;
pub mod uploads;

pub use paying::credit_left;
pub use spooler::Spooler;
pub use tables::*;
pub use uploads::bytes_of;
