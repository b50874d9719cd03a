//! The files that `build.rs` embeds, which it stores gzipped.

use std::io::Read;

use flate2::read::GzDecoder;
use poem::http::{StatusCode, header};
use poem::{Request, Response, ResponseBuilder};

/// Embedded files: the name and the gzipped bytes of each.
pub type Files = &'static [(&'static str, &'static [u8])];

/// The files that the binary embeds. They are passed in, so that a change to them recompiles no other crate.
#[derive(Clone, Copy)]
pub struct Assets {
    /// The web app's files.
    pub app: Files,
    /// GraphiQL's files.
    pub graphiql: Files,
    /// The example queries: file stem and text.
    pub examples: &'static [(&'static str, &'static str)],
}

fn gzipped(files: Files, name: &str) -> Option<&'static [u8]> {
    files.iter().find(|(known, _)| *known == name).map(|(_, bytes)| *bytes)
}

pub fn decompressed(files: Files, name: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    GzDecoder::new(gzipped(files, name)?).read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// Returns `response` with the file as its body, or a bare 404.
pub fn serve(files: Files, name: &str, request: &Request, response: ResponseBuilder) -> Response {
    let content_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        Some("woff2") => "font/woff2",
        _ => "text/javascript; charset=utf-8",
    };
    let response = response.content_type(content_type).header(header::VARY, "Accept-Encoding");
    let found = if crate::caching::accepts_gzip(request) {
        gzipped(files, name).map(|bytes| response.header(header::CONTENT_ENCODING, "gzip").body(bytes))
    } else {
        decompressed(files, name).map(|bytes| response.body(bytes))
    };
    found.unwrap_or_else(|| StatusCode::NOT_FOUND.into())
}
