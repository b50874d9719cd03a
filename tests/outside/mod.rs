//! Tests outside sources, against a server on loopback that stands in for all of them.

mod authorities;
mod references;
mod shared_data;

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use serde_json::{Value, json};

use crate::partners::{Mock, response};
use crate::support::{Library, Marc, Ran, at, book, eventually};

/// Returns the flags that name some sources. Every address is the mock's, so that no test can reach a real service.
fn flags(mock: &Mock, sources: &str) -> Vec<String> {
    let mut flags = vec!["--outside-contact=desk@example.org".to_owned()];
    for name in ["crossref", "opencitations", "openalex", "loc", "wikidata"] {
        flags.push(format!("--{name}-url={}/{name}", mock.url));
    }
    flags.extend((!sources.is_empty()).then(|| format!("--outside-sources={sources}")));
    flags
}

fn enrich(library: &Library, mock: &Mock, sources: &str, more: &[&str]) -> Ran {
    Ran::of(library.command(["enrich"]).args(flags(mock, sources)).args(more))
}

#[track_caller]
fn succeeds(ran: Ran) -> String {
    assert_eq!(ran.status, 0, "{}", ran.messages);
    ran.out
}

fn serve(library: &Library, mock: &Mock, sources: &str, more: &[&str]) -> crate::support::Server {
    let flags = flags(mock, sources);
    library.serve_with(&Vec::from_iter(flags.iter().map(String::as_str).chain(more.iter().copied())))
}

fn ok(body: Value) -> Option<String> {
    response("200 OK", &body.to_string())
}

fn not_found() -> Option<String> {
    response("404 Not Found", "")
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn paper(number: &str, author: &str, title: &str, doi: &str) -> Marc {
    book(number, author, title).with(&format!("024 7#$a{doi}$2doi"))
}
