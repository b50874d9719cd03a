//! Entity tags, `Cache-Control` and compression, for answers that are whole in memory.

use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::{Request, Response};
use sha2::{Digest, Sha256};
use stemma_runtime::pacing;

/// Any cache may keep a public answer, but must ask before each use. A loan, an edit or a suppression shows at once.
const PUBLIC: &str = "public, no-cache";
/// A shorter body fits in one packet as it is.
const MIN_COMPRESSED_BYTES: usize = 1 << 10;
/// Hashing and compressing a longer body takes over a millisecond.
const COSTLY_BYTES: usize = 256 << 10;

/// Forbids every cache to keep the response.
pub fn forbid(response: &mut Response) {
    response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
}

/// Tags a public answer to a GET, and makes it a 304 if the client has it already. Compresses any other long body.
pub async fn finish(request: &Request, mut response: Response) -> Response {
    let Ok(mut body) = response.take_body().into_bytes().await else { return StatusCode::INTERNAL_SERVER_ERROR.into() };
    if body.len() > COSTLY_BYTES {
        pacing::expect_costly().await;
    }
    if request.headers().contains_key(header::AUTHORIZATION) {
        forbid(&mut response);
    }
    response.headers_mut().append(header::VARY, HeaderValue::from_static("Accept-Encoding, Authorization"));

    let is_read = [Method::GET, Method::HEAD].contains(request.method());
    let is_forbidden = response.header(header::CACHE_CONTROL) == Some("no-store");
    if is_read && response.status() == StatusCode::OK && !is_forbidden {
        let tag = entity_tag(response.content_type().unwrap_or_default(), &body);
        response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static(PUBLIC));
        // The tag is weak, since the compressed and the plain body share it.
        response.headers_mut().extend(HeaderValue::try_from(format!("W/{tag}")).map(|tag| (header::ETAG, tag)));
        if listed(request, header::IF_NONE_MATCH).any(|known| known == "*" || known.trim_start_matches("W/") == tag) {
            response.set_status(StatusCode::NOT_MODIFIED);
            return response;
        }
    }

    let is_image = response.content_type().is_some_and(|media_type| media_type.starts_with("image/"));
    if body.len() >= MIN_COMPRESSED_BYTES && !is_image && accepts_gzip(request) {
        let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
        if let Ok(compressed) = encoder.write_all(&body).and_then(|()| encoder.finish()) {
            response.headers_mut().insert(header::CONTENT_ENCODING, HeaderValue::from_static("gzip"));
            body = compressed.into();
        }
    }
    response.set_body(body);
    response
}

pub fn accepts_gzip(request: &Request) -> bool {
    let weight_of = |wanted: &str| {
        listed(request, header::ACCEPT_ENCODING).find_map(|offer| {
            let (name, weight) = offer.split_once(';').unwrap_or((offer, "q=1"));
            let weight = weight.trim().trim_start_matches(['q', 'Q', '=']).parse().unwrap_or(0.0_f32);
            name.trim().eq_ignore_ascii_case(wanted).then_some(weight)
        })
    };
    weight_of("gzip").or_else(|| weight_of("*")).is_some_and(|weight| weight > 0.0)
}

/// Returns the entries of a header that is a list with commas.
fn listed(request: &Request, name: header::HeaderName) -> impl Iterator<Item = &str> {
    let values = request.headers().get_all(name).into_iter().filter_map(|value| value.to_str().ok());
    values.flat_map(|value| value.split(',')).map(str::trim)
}

fn entity_tag(media_type: &str, body: &[u8]) -> String {
    let digest = Sha256::new().chain_update(media_type).chain_update(body).finalize();
    format!("\"{}\"", hex(&digest[..16]))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
