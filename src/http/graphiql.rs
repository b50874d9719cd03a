//! GraphiQL, served from the binary itself.

use std::sync::Arc;

use poem::http::header;
use poem::web::{Data, Json, Path, Redirect};
use poem::{IntoResponse, Request, Response, handler};
use serde_json::{Value, json};

use crate::{Site, assets};

const CONTENT_SECURITY_POLICY: &str =
    "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src 'self' data:; img-src 'self' data:";

/// The topics of the examples. The first digit of a file's name gives its topic, counted from 1.
const TOPICS: [&str; 5] =
    ["Works and editions", "Search and browsing", "Copies and branches", "Citing and syncing", "Library services"];

#[handler]
pub fn page(request: &Request, site: Data<&Arc<Site>>) -> Response {
    embedded("index.html", request, &site)
}

#[handler]
pub fn asset(Path(name): Path<String>, request: &Request, site: Data<&Arc<Site>>) -> Response {
    match name.as_str() {
        // The page's addresses are relative, so it must not end in a slash.
        "" | "index.html" => Redirect::permanent("../graphiql").into_response(),
        "examples.json" => Json(site.assets.examples.iter().map(example).collect::<Value>()).into_response(),
        name => embedded(name, request, &site),
    }
}

/// Describes an example query. The file `11-editions-of-a-novel` becomes `Editions of a novel`, of the first topic.
fn example((stem, query): &(&str, &str)) -> Value {
    let words = stem.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '-').replace('-', " ");
    let mut letters = words.chars();
    let name: String = letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect();
    let number = stem.chars().next().and_then(|digit| digit.to_digit(10)).unwrap_or_default() as usize;
    let topic = TOPICS.get(number.wrapping_sub(1)).unwrap_or(&"More");
    json!({ "name": name, "topic": topic, "query": query })
}

fn embedded(name: &str, request: &Request, site: &Site) -> Response {
    let response = Response::builder()
        .header(header::CONTENT_SECURITY_POLICY, CONTENT_SECURITY_POLICY)
        .header(header::REFERRER_POLICY, "same-origin")
        .header(header::X_DNS_PREFETCH_CONTROL, "off");
    assets::serve(site.assets.graphiql, name, request, response)
}
