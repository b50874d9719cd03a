//! The files that `build.rs` embeds, which it stores gzipped.

use std::io::Read;

use flate2::read::GzDecoder;
use poem::http::{StatusCode, header};
use poem::{Request, Response, ResponseBuilder};

pub type Files = &'static [(&'static str, &'static [u8])];

fn gzipped(files: Files, name: &str) -> Option<&'static [u8]> {
    files.iter().find(|(known, _)| *known == name).map(|(_, bytes)| *bytes)
}

pub fn plain(files: Files, name: &str) -> Option<Vec<u8>> {
    let mut plain = Vec::new();
    GzDecoder::new(gzipped(files, name)?).read_to_end(&mut plain).ok().map(|_| plain)
}

/// The file as the body of `response`, or a bare 404.
pub fn serve(files: Files, name: &str, request: &Request, response: ResponseBuilder) -> Response {
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("woff2") => "font/woff2",
        _ => "text/javascript; charset=utf-8",
    };
    let response = response.content_type(content_type).header(header::VARY, "Accept-Encoding");
    let found = if request.header(header::ACCEPT_ENCODING).is_some_and(|encodings| encodings.contains("gzip")) {
        gzipped(files, name).map(|bytes| response.header(header::CONTENT_ENCODING, "gzip").body(bytes))
    } else {
        plain(files, name).map(|bytes| response.body(bytes))
    };
    found.unwrap_or_else(|| StatusCode::NOT_FOUND.into())
}

/// The files that the binary embeds. They are passed in, so that a change to them recompiles no other crate.
#[derive(Clone, Copy)]
pub struct Assets {
    /// The web app's files: name and gzipped bytes.
    pub app: &'static [(&'static str, &'static [u8])],
    /// GraphiQL's files: name and gzipped bytes.
    pub graphiql: &'static [(&'static str, &'static [u8])],
    /// The example queries: file stem and text.
    pub examples: &'static [(&'static str, &'static str)],
}
