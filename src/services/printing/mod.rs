//! Uploads, the queues of printers, and paying for what is printed.

pub mod document;
pub mod inspector;
pub mod ipp;
mod paying;
mod queue;
mod spooler;
mod tables;
mod uploads;

pub use paying::credit_left;
pub use spooler::Spooler;
pub use tables::*;
pub use uploads::bytes_of;
