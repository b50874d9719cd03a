//! Other libraries: searching them, taking their records, and borrowing from and lending to them.

pub mod calls;
pub mod harvest;
pub mod intake;
pub mod interloans;
mod list;
pub mod privacy;
pub mod search;
pub mod tables;

use std::path::PathBuf;
use std::sync::Arc;

use self::calls::Calls;
use stemma_circulation::Circulation;

/// One server's dealings with the partners.
pub struct Partners {
    pub circulation: Arc<Circulation>,
    pub calls: Calls,
    pub record_limits: stemma_formats::Limits,
    /// The folder for rejected records.
    pub rejects: PathBuf,
}

/// What a partner said, fit to be stored and shown on one line.
fn quoted(text: &str) -> String {
    let words: Vec<&str> = text.split(|it: char| it.is_whitespace() || it.is_control()).collect();
    format!("{:.200}", words.into_iter().filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
}
