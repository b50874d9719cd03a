//! GraphiQL, served from the binary itself.

use std::io::Read;

use flate2::read::GzDecoder;
use poem::http::{StatusCode, header};
use poem::web::{Json, Path, Redirect};
use poem::{IntoResponse, Request, Response, handler};
use serde_json::{Value, json};

use crate::embedded::{ASSETS, EXAMPLES};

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
    let Some((_, gzipped)) = ASSETS.iter().find(|(known, _)| *known == name) else {
        return StatusCode::NOT_FOUND.into();
    };
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    let response = Response::builder()
        .content_type(content_type)
        .header(header::CONTENT_SECURITY_POLICY, POLICY)
        .header(header::VARY, "Accept-Encoding");
    if request.header(header::ACCEPT_ENCODING).is_some_and(|encodings| encodings.contains("gzip")) {
        return response.header(header::CONTENT_ENCODING, "gzip").body(*gzipped);
    }
    let mut plain = Vec::new();
    match GzDecoder::new(*gzipped).read_to_end(&mut plain) {
        Ok(_) => response.body(plain),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into(),
    }
}
