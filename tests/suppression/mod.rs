//! Editions that are hidden from the public, through the server, its protocols and its exports.

mod holdings;
mod probes;
mod staff;
mod two_libraries;

use serde_json::json;

use crate::support::town::{Town, one};
use crate::support::{Library, Marc, Server, User, book, eventually};

const HIDDEN: &str = "942 ##$cBK$n1";
const SECRET_ISBN: &str = "9780804429573";

/// Returns the id of a record's edition, as staff find it.
fn edition_of(town: &Town, number: &str) -> String {
    town.read(&format!(r#"search(advanced: {{ identifier: "{number}" }})"#), "nodes.instances.nodes.id")
}
