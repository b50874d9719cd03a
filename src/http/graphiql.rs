//! GraphiQL, served from the binary itself.

use poem::http::header;
use poem::web::{Json, Path, Redirect};
use poem::{IntoResponse, Request, Response, handler};
use serde_json::{Value, json};

use super::assets;
use crate::embedded::{EXAMPLES, GRAPHIQL};

const POLICY: &str =
    "default-src 'self'; style-src 'self' 'unsafe-inline'; font-src 'self' data:; img-src 'self' data:";

#[handler]
pub fn page(request: &Request) -> Response {
    embedded("index.html", request)
}

#[handler]
pub fn asset(Path(name): Path<String>, request: &Request) -> Response {
    match name.as_str() {
        // The page's addresses are relative, so it must not end in a slash.
        "" | "index.html" => Redirect::permanent("../graphiql").into_response(),
        "examples.json" => Json(EXAMPLES.iter().map(example).collect::<Value>()).into_response(),
        name => embedded(name, request),
    }
}

/// The file `11-editions-of-a-novel` is the tab `Editions of a novel`.
fn example((stem, query): &(&str, &str)) -> Value {
    let words = stem.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '-').replace('-', " ");
    let mut letters = words.chars();
    let name: String = letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect();
    json!({ "name": name, "query": query })
}

fn embedded(name: &str, request: &Request) -> Response {
    assets::serve(GRAPHIQL, name, request, Response::builder().header(header::CONTENT_SECURITY_POLICY, POLICY))
}
