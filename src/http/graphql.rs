//! `/graphql`, following the [GraphQL over HTTP](https://graphql.github.io/graphql-over-http/draft/) specification.

use std::sync::Arc;

use async_graphql::{ServerError, Variables};
use poem::error::ReadBodyError;
use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::web::Data;
use poem::{Body, Request, Response, handler};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};
use stemma_api::LARGE_REQUEST_BYTES;
use stemma_runtime::pacing;

use crate::media::{self, MediaType};
use crate::persisted::PersistedQuery;
use crate::{Site, bodies, caching, client, cors, idempotency, socket};

const MAX_LOGGED_NAME_BYTES: usize = 100;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Parameters {
    query: Option<String>,
    operation_name: Option<String>,
    variables: Option<Map<String, Value>>,
    extensions: Option<Map<String, Value>>,
}

/// The response to a request that never ran, which must have no `data` key.
#[derive(Serialize)]
struct ErrorsOnly<'a> {
    errors: &'a [ServerError],
}

/// Why an HTTP request could not be passed to GraphQL at all.
struct RequestError {
    status: StatusCode,
    message: String,
}

impl RequestError {
    fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }

    fn malformed(cause: impl std::fmt::Display) -> Self {
        Self::new(StatusCode::BAD_REQUEST, format!("This is not a GraphQL request: {cause}."))
    }

    fn too_large(site: &Site) -> Self {
        let message =
            format!("The request is larger than {} bytes, the limit set by max-request-bytes.", site.request_bytes);
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }

    fn response(self, media: MediaType) -> Response {
        let code = match self.status {
            StatusCode::PAYLOAD_TOO_LARGE => "LIMIT_EXCEEDED",
            StatusCode::SERVICE_UNAVAILABLE => "NOT_READY",
            _ => "BAD_REQUEST",
        };
        let body = json!({ "errors": [{ "message": self.message, "extensions": { "code": code } }] });
        let mut response = reply(self.status, media, &body);
        if self.status == StatusCode::METHOD_NOT_ALLOWED {
            response.headers_mut().insert(header::ALLOW, HeaderValue::from_static("GET, POST"));
        }
        if self.status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from(1));
        }
        response
    }
}

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    if socket::is_upgrade(request) {
        return socket::open(request, &site).await;
    }
    let is_preflight = request.method() == Method::OPTIONS;
    // The body is read even if the request will be refused, so that the connection can be reused.
    let body = body.into_bytes_limit(site.request_bytes).await.map(Vec::from);
    let mut response = match MediaType::accepted(request.header(header::ACCEPT)) {
        _ if is_preflight => StatusCode::NO_CONTENT.into(),
        Some(media) => answer(request, body, &site, media).await.unwrap_or_else(|error| error.response(media)),
        None => {
            let message = "Accept application/graphql-response+json or application/json.";
            RequestError::new(StatusCode::NOT_ACCEPTABLE, message).response(MediaType::Json)
        }
    };
    // Only a public answer with no error has been allowed into caches.
    if !is_preflight && !response.headers().contains_key(header::CACHE_CONTROL) {
        caching::forbid(&mut response);
    }
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), is_preflight, &mut response);
    response
}

async fn answer(
    request: &Request,
    body: Result<Vec<u8>, ReadBodyError>,
    site: &Site,
    media: MediaType,
) -> Result<Response, RequestError> {
    if body.as_ref().map_or(0, Vec::len) + request.uri().query().map_or(0, str::len) > LARGE_REQUEST_BYTES {
        pacing::expect_costly().await;
    }
    let given = match *request.method() {
        Method::GET => parameters_from_url(request, site)?,
        Method::POST => parameters_from_body(request, body, site)?,
        _ => return Err(RequestError::new(StatusCode::METHOD_NOT_ALLOWED, "Use GET or POST.")),
    };
    let parameters: Parameters = serde_json::from_value(Value::Object(given)).map_err(RequestError::malformed)?;
    let query = match parameters.extensions.and_then(|mut all| all.remove("persistedQuery")).filter(|it| !it.is_null())
    {
        None => parameters.query.ok_or_else(|| RequestError::malformed("missing field `query`"))?,
        Some(persisted) => {
            let persisted: PersistedQuery = serde_json::from_value(persisted).map_err(RequestError::malformed)?;
            let sent = parameters.query.filter(|query| !query.is_empty());
            match persisted.resolve(sent).map_err(RequestError::malformed)? {
                Some(query) => query,
                None => return Ok(unknown_hash(media)),
            }
        }
    };
    let variables = Variables::from_json(Value::Object(parameters.variables.unwrap_or_default()));
    let mut operation = async_graphql::Request::new(query).variables(variables);
    operation.operation_name = parameters.operation_name.filter(|name| !name.is_empty());

    let span = tracing::Span::current();
    span.record("operation", operation.operation_name.as_deref().filter(|name| name.len() <= MAX_LOGGED_NAME_BYTES));
    let mut memory = None;
    let response = match site.api.parse(operation) {
        Err(response) => *response,
        Ok(parsed) if parsed.is_mutation && request.method() == Method::GET => {
            return Err(RequestError::new(StatusCode::METHOD_NOT_ALLOWED, "Send a mutation with POST."));
        }
        Ok(parsed) if parsed.is_subscription => {
            return Err(RequestError::new(
                StatusCode::BAD_REQUEST,
                "Send a subscription over a WebSocket to this address.",
            ));
        }
        Ok(mut parsed) => {
            if parsed.is_mutation {
                parsed.idempotency_key = idempotency::sent_key(request)
                    .map_err(|message| RequestError::new(StatusCode::BAD_REQUEST, message))?;
            }
            let not_ready =
                || RequestError::new(StatusCode::SERVICE_UNAVAILABLE, "The server is catching up. Try again shortly.");
            let backend = site.backend().ok_or_else(not_ready)?;
            let client = client::of(request, site.address_header.as_ref());
            let answer = site.api.execute(backend, client, parsed).await;
            let cost = answer.cost;
            span.record("statements", cost.statements)
                .record("graph_walks", cost.graph_walks)
                .record("nodes", cost.nodes);
            memory = answer.memory;
            answer.response
        }
    };
    if response.data != async_graphql::Value::Null || response.errors.iter().any(|error| !error.path.is_empty()) {
        let mut answer = reply(StatusCode::OK, media, &response);
        if response.is_err() {
            caching::forbid(&mut answer);
        }
        return Ok(bodies::with_deadline(caching::finish(request, answer).await, site.api.limits.time, memory).await);
    }
    Ok(errors_only(&response.errors, media))
}

/// Asks for the text of a persisted query, in the words that Apollo's clients look for.
fn unknown_hash(media: MediaType) -> Response {
    let error = json!({ "message": "PersistedQueryNotFound", "extensions": { "code": "PERSISTED_QUERY_NOT_FOUND" } });
    reply(StatusCode::OK, media, &json!({ "errors": [error] }))
}

fn errors_only(errors: &[ServerError], media: MediaType) -> Response {
    let codes = || errors.iter().filter_map(|error| error.extensions.as_ref()?.get("code"));
    let has_code = |wanted: &str| codes().any(|code| *code == wanted.into());
    let has_bad_token = has_code("UNAUTHENTICATED");
    let status = match media {
        _ if has_code("UNAVAILABLE") => StatusCode::SERVICE_UNAVAILABLE,
        MediaType::Json => StatusCode::OK,
        MediaType::GraphqlResponse if has_bad_token => StatusCode::UNAUTHORIZED,
        MediaType::GraphqlResponse => StatusCode::BAD_REQUEST,
    };
    let mut response = reply(status, media, &ErrorsOnly { errors });
    if has_bad_token {
        let challenge = HeaderValue::from_static(r#"Bearer error="invalid_token""#);
        response.headers_mut().insert(header::WWW_AUTHENTICATE, challenge);
    }
    response
}

fn parameters_from_url(request: &Request, site: &Site) -> Result<Map<String, Value>, RequestError> {
    let query = request.uri().query().unwrap_or_default();
    if query.len() > site.request_bytes {
        return Err(RequestError::too_large(site));
    }
    let mut given = Map::new();
    for (name, text) in url::form_urlencoded::parse(query.as_bytes()) {
        let value = match &*name {
            "variables" | "extensions" if text.is_empty() => Value::Null,
            "variables" | "extensions" => serde_json::from_str(&text)
                .map_err(|cause| RequestError::malformed(format_args!("`{name}` is not JSON: {cause}")))?,
            _ => Value::String(text.into()),
        };
        given.insert(name.into(), value);
    }
    Ok(given)
}

fn parameters_from_body(
    request: &Request,
    body: Result<Vec<u8>, ReadBodyError>,
    site: &Site,
) -> Result<Map<String, Value>, RequestError> {
    if !media::is_json_in_utf8(request.content_type()) {
        return Err(RequestError::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            "Send the request as application/json, in UTF-8.",
        ));
    }
    match body {
        Ok(bytes) => serde_json::from_slice(&bytes).map_err(RequestError::malformed),
        Err(ReadBodyError::PayloadTooLarge) => Err(RequestError::too_large(site)),
        Err(cause) => Err(RequestError::malformed(cause)),
    }
}

fn reply(status: StatusCode, media: MediaType, body: &impl Serialize) -> Response {
    match serde_json::to_vec(body) {
        Ok(bytes) => Response::builder().status(status).content_type(media.content_type()).body(bytes),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into(),
    }
}
