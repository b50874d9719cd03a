//! `/graphql`, after the [GraphQL over HTTP](https://graphql.github.io/graphql-over-http/draft/) specification.

use std::sync::Arc;

use async_graphql::{ServerError, Variables};
use poem::error::ReadBodyError;
use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::web::Data;
use poem::{Body, Request, Response, handler};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::media::{self, Media};
use crate::{Site, client, cors, socket};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Parameters {
    query: String,
    operation_name: Option<String>,
    variables: Option<Map<String, Value>>,
    #[serde(rename = "extensions")]
    _extensions: Option<Map<String, Value>>,
}

/// The answer to a request that never ran, which has no `data`.
#[derive(Serialize)]
struct Unexecuted<'a> {
    errors: &'a [ServerError],
}

/// Why a request is not a GraphQL request that can be tried.
struct Refusal(StatusCode, String);

impl Refusal {
    fn malformed(cause: impl std::fmt::Display) -> Self {
        Self(StatusCode::BAD_REQUEST, format!("This is not a GraphQL request: {cause}."))
    }

    fn too_large(site: &Site) -> Self {
        let message =
            format!("The request is larger than {} bytes, the limit set by max-request-bytes.", site.request_bytes);
        Self(StatusCode::PAYLOAD_TOO_LARGE, message)
    }

    fn response(self, media: Media) -> Response {
        let code = match self.0 {
            StatusCode::PAYLOAD_TOO_LARGE => "LIMIT_EXCEEDED",
            StatusCode::SERVICE_UNAVAILABLE => "NOT_READY",
            _ => "BAD_REQUEST",
        };
        let mut response =
            reply(self.0, media, &json!({ "errors": [{ "message": self.1, "extensions": { "code": code } }] }));
        match self.0 {
            StatusCode::METHOD_NOT_ALLOWED => {
                response.headers_mut().insert(header::ALLOW, HeaderValue::from_static("GET, POST"))
            }
            StatusCode::SERVICE_UNAVAILABLE => response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from(1)),
            _ => None,
        };
        response
    }
}

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    if socket::is_asked_for(request) {
        return socket::open(request, &site).await;
    }
    let is_preflight = request.method() == Method::OPTIONS;
    // Read even if it will be refused, or the connection could not be used again.
    let body = body.into_bytes_limit(site.request_bytes).await.map(Vec::from);
    let mut response = match Media::accepted(request.header(header::ACCEPT)) {
        _ if is_preflight => StatusCode::NO_CONTENT.into(),
        Some(media) => answer(request, body, &site, media).await.unwrap_or_else(|refusal| refusal.response(media)),
        None => {
            let message = "Accept application/graphql-response+json or application/json.";
            Refusal(StatusCode::NOT_ACCEPTABLE, message.into()).response(Media::Json)
        }
    };
    // An answer to a POST is not cached in any case.
    if request.headers().contains_key(header::AUTHORIZATION) {
        response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    }
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), is_preflight, &mut response);
    response
}

async fn answer(
    request: &Request,
    body: Result<Vec<u8>, ReadBodyError>,
    site: &Site,
    media: Media,
) -> Result<Response, Refusal> {
    let given = match *request.method() {
        Method::GET => from_address(request, site)?,
        Method::POST => from_body(request, body, site)?,
        _ => return Err(Refusal(StatusCode::METHOD_NOT_ALLOWED, "Use GET or POST.".into())),
    };
    let parameters: Parameters = serde_json::from_value(Value::Object(given)).map_err(Refusal::malformed)?;
    let variables = Variables::from_json(Value::Object(parameters.variables.unwrap_or_default()));
    let mut operation = async_graphql::Request::new(parameters.query).variables(variables);
    operation.operation_name = parameters.operation_name.filter(|name| !name.is_empty());

    let span = tracing::Span::current();
    span.record("operation", operation.operation_name.as_deref().filter(|name| name.len() <= 100));
    let response = match site.api.admit(operation) {
        Err(response) => *response,
        Ok(admitted) if admitted.is_mutation && request.method() == Method::GET => {
            return Err(Refusal(StatusCode::METHOD_NOT_ALLOWED, "Send a mutation with POST.".into()));
        }
        Ok(admitted) if admitted.is_subscription => {
            return Err(Refusal(
                StatusCode::BAD_REQUEST,
                "Send a subscription over a WebSocket to this address.".into(),
            ));
        }
        Ok(admitted) => {
            let unready =
                || Refusal(StatusCode::SERVICE_UNAVAILABLE, "The server is catching up. Try again shortly.".into());
            let backend = site.backend().ok_or_else(unready)?;
            let client = client::of(request, site.address_header.as_ref());
            let (response, cost) = site.api.execute(backend, client, admitted).await;
            span.record("statements", cost.statements)
                .record("graph_walks", cost.graph_walks)
                .record("nodes", cost.nodes);
            response
        }
    };
    if response.data != async_graphql::Value::Null || response.errors.iter().any(|error| !error.path.is_empty()) {
        return Ok(reply(StatusCode::OK, media, &response));
    }
    Ok(unexecuted(&response.errors, media))
}

fn unexecuted(errors: &[ServerError], media: Media) -> Response {
    let codes = || errors.iter().filter_map(|error| error.extensions.as_ref()?.get("code"));
    let [has_bad_token, is_unavailable] =
        ["UNAUTHENTICATED", "UNAVAILABLE"].map(|wanted| codes().any(|code| *code == wanted.into()));
    let status = match media {
        _ if is_unavailable => StatusCode::SERVICE_UNAVAILABLE,
        Media::Json => StatusCode::OK,
        Media::GraphqlResponse if has_bad_token => StatusCode::UNAUTHORIZED,
        Media::GraphqlResponse => StatusCode::BAD_REQUEST,
    };
    let mut response = reply(status, media, &Unexecuted { errors });
    if has_bad_token {
        let challenge = HeaderValue::from_static(r#"Bearer error="invalid_token""#);
        response.headers_mut().insert(header::WWW_AUTHENTICATE, challenge);
    }
    response
}

fn from_address(request: &Request, site: &Site) -> Result<Map<String, Value>, Refusal> {
    let query = request.uri().query().unwrap_or_default();
    if query.len() > site.request_bytes {
        return Err(Refusal::too_large(site));
    }
    let mut given = Map::new();
    for (name, text) in url::form_urlencoded::parse(query.as_bytes()) {
        let value = match &*name {
            "variables" | "extensions" if text.is_empty() => Value::Null,
            "variables" | "extensions" => serde_json::from_str(&text)
                .map_err(|cause| Refusal::malformed(format_args!("`{name}` is not JSON: {cause}")))?,
            _ => Value::String(text.into()),
        };
        given.insert(name.into(), value);
    }
    Ok(given)
}

fn from_body(
    request: &Request,
    body: Result<Vec<u8>, ReadBodyError>,
    site: &Site,
) -> Result<Map<String, Value>, Refusal> {
    if !media::is_json_in_utf8(request.content_type()) {
        return Err(Refusal(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "Send the request as application/json, in UTF-8.".into(),
        ));
    }
    match body {
        Ok(bytes) => serde_json::from_slice(&bytes).map_err(Refusal::malformed),
        Err(ReadBodyError::PayloadTooLarge) => Err(Refusal::too_large(site)),
        Err(cause) => Err(Refusal::malformed(cause)),
    }
}

fn reply(status: StatusCode, media: Media, body: &impl Serialize) -> Response {
    match serde_json::to_vec(body) {
        Ok(bytes) => Response::builder().status(status).content_type(media.content_type()).body(bytes),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into(),
    }
}
