//! Lets pages from the listed origins read answers. poem's middleware would also refuse our own GraphiQL.

use poem::Response;
use poem::http::{HeaderValue, header};

/// Adds the CORS headers to a response, if the origin is one of `origins`.
pub fn allow(origins: &[String], origin: Option<HeaderValue>, is_preflight: bool, response: &mut Response) {
    let headers = response.headers_mut();
    let others = headers.get(header::VARY).and_then(|names| names.to_str().ok());
    let vary = others.map_or("Accept, Origin".into(), |others| format!("Accept, Origin, {others}"));
    headers.extend(HeaderValue::try_from(vary).map(|vary| (header::VARY, vary)));
    let Some(origin) = origin.filter(|origin| origins.iter().any(|listed| listed == "*" || origin == listed)) else {
        return;
    };
    headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    headers.insert(header::ACCESS_CONTROL_EXPOSE_HEADERS, HeaderValue::from_static("ETag"));
    if is_preflight {
        headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("GET, POST"));
        // A wildcard does not cover Authorization.
        let allowed = HeaderValue::from_static("Authorization, Content-Type, Idempotency-Key, *");
        headers.insert(header::ACCESS_CONTROL_ALLOW_HEADERS, allowed);
        headers.insert(header::ACCESS_CONTROL_MAX_AGE, HeaderValue::from_static("7200"));
    }
}
