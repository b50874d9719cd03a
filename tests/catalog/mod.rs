//! Tests imports, as the API, the graph and the index show them. The rules themselves are tested in their own crates.

mod authorities;
mod citations;
mod grouping;
mod headings;
mod history;
mod reimport;
mod relations;

use std::collections::BTreeMap;

use crate::support::{Server, at};

/// Returns each family as the record numbers of each work joined by `+`, and the works joined by `/`.
fn grouping(server: &Server) -> Vec<String> {
    let mut families: BTreeMap<String, BTreeMap<String, Vec<String>>> = BTreeMap::new();
    for (number, edition) in server.editions("work { id hub { id } }") {
        let work = at(&edition, "work.id").remove(0);
        let hub = at(&edition, "work.hub.id").remove(0);
        let family = if hub == "null" { work.clone() } else { hub };
        families.entry(family).or_default().entry(work).or_default().push(number);
    }
    let sorted = |mut texts: Vec<String>| {
        texts.sort();
        texts
    };
    sorted(
        families
            .values()
            .map(|works| sorted(works.values().map(|work| work.join("+")).collect()).join(" / "))
            .collect(),
    )
}
