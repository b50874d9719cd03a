//! Other libraries: searching them, importing their records, and borrowing from and lending to them.

pub mod client;
mod copy;
mod directory;
pub mod harvest;
mod harvest_items;
pub mod import;
pub mod interloans;
pub mod privacy;
pub mod search;
pub mod tables;
mod tokens;

use std::path::PathBuf;
use std::sync::Arc;

use stemma_circulation::Circulation;

use self::client::Client;
pub use self::copy::CopiedRecord;

/// The entry point for all that a server does with partners. Each method that writes owns its transaction.
pub struct Partners {
    pub circulation: Arc<Circulation>,
    pub client: Client,
    pub record_limits: stemma_formats::Limits,
    /// The folder for rejected records.
    pub rejects: PathBuf,
}

/// Returns text from a partner as one short line, which is safe to store and to show.
fn sanitize(text: &str) -> String {
    let words = text.split(|it: char| it.is_whitespace() || it.is_control());
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    format!("{:.200}", words.join(" "))
}
