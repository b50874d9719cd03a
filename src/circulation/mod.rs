//! Copies, patrons, loans, holds and fines.

pub mod follow;
