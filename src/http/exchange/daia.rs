//! `/daia`: the requests, headers and errors of the Document Availability Information API.

use std::sync::Arc;

use poem::http::{Method, StatusCode, header};
use poem::web::Data;
use poem::{Request, Response, handler};
use serde_json::{Value, json};
use stemma_exchange::Parameters;
use stemma_exchange::daia::MAX_IDENTIFIERS;

use super::{HttpError, stores};
use crate::Site;

const METHODS: &str = "GET, HEAD, OPTIONS";

#[handler]
pub async fn serve(request: &Request, site: Data<&Arc<Site>>) -> Response {
    let parameters = Parameters::parse(request.uri().query(), &[]);
    // The answer is the same for everyone, so any site may read it, as the specification asks.
    let mut response = Response::builder()
        .header("X-DAIA-Version", "1.0.0")
        .header(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*")
        .header(header::ACCESS_CONTROL_ALLOW_METHODS, METHODS)
        .header(header::ACCESS_CONTROL_ALLOW_HEADERS, "Content-Type")
        .header(header::ACCESS_CONTROL_EXPOSE_HEADERS, "Link, X-DAIA-Version")
        .header(header::ALLOW, METHODS)
        .header(header::CACHE_CONTROL, "no-cache");
    if request.method() == Method::OPTIONS {
        return response.finish();
    }
    let body = match answer(request, &parameters, &site).await {
        Ok((body, next)) => {
            if let Some(next) = next {
                response = response.header(header::LINK, next);
            }
            body
        }
        Err(HttpError { status, message }) => {
            if parameters.names().all(|name| name != "suppress_response_codes") {
                response = response.status(status);
            }
            let error = match status.as_u16() {
                500 => "internal_error",
                501 => "not_implemented",
                503 => "service_unavailable",
                _ => "invalid_request",
            };
            json!({ "error": error, "code": status.as_u16(), "error_description": message })
        }
    };
    match parameters.get("callback").filter(|name| is_callback(name)) {
        Some(name) => response.content_type("application/javascript; charset=utf-8").body(format!("{name}({body});")),
        None => response.content_type("application/json; charset=utf-8").body(body.to_string()),
    }
}

/// Returns the body, and a `Link` header for the identifiers that are past the limit.
async fn answer(request: &Request, parameters: &Parameters, site: &Site) -> Result<(Value, Option<String>), HttpError> {
    let invalid = |message: &str| Err(HttpError::new(StatusCode::UNPROCESSABLE_ENTITY, message));
    if !matches!(*request.method(), Method::GET | Method::HEAD) {
        return Err(HttpError::new(StatusCode::METHOD_NOT_ALLOWED, "Use GET."));
    }
    if parameters.get("format") != Some("json") {
        return invalid("Give `format=json`.");
    }
    if parameters.get("callback").is_some_and(|name| !is_callback(name)) {
        return invalid("`callback` may have only letters, digits and underscores.");
    }
    if ["patron", "patron-type", "access_token"].iter().any(|name| parameters.get(name).is_some()) {
        return Err(HttpError::new(StatusCode::NOT_IMPLEMENTED, "Availability is not given for a particular patron."));
    }
    let Some(query) = parameters.get("id") else { return invalid("Give `id`, with a `|` between identifiers.") };
    let identifiers: Vec<&str> = query.split('|').filter(|identifier| !identifier.is_empty()).collect();
    let (answered, rest) = identifiers.split_at(identifiers.len().min(MAX_IDENTIFIERS));
    let (_, catalog) = stores(site)?;
    let now = site.circulation.clock.now();
    let next = (!rest.is_empty()).then(|| {
        let mut query = url::form_urlencoded::Serializer::new(String::new());
        query.append_pair("id", &rest.join("|")).append_pair("format", "json");
        query.extend_pairs(parameters.get("callback").map(|name| ("callback", name)));
        format!("<{}daia?{}>; rel=\"next\"", catalog.base_url, query.finish())
    });
    Ok((catalog.daia(answered, &site.exchange.settings.catalog_name, now).await?, next))
}

pub(super) fn is_callback(name: &str) -> bool {
    name.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
}
