//! What the routes that take a file have in common.

use poem::http::{Method, StatusCode, header};
use poem::web::Json;
use poem::{IntoResponse, Request, Response};
use serde_json::json;
use stemma_circulation::accounts::Caller;
use stemma_db::Outage;
use tokio::io::{AsyncRead, AsyncReadExt};

use crate::{Site, client, cors};

/// An error's status, code and message. It is sent as JSON, in the shape of a GraphQL error.
pub struct HttpError(pub StatusCode, pub &'static str, pub String);

pub fn bad_request(message: String) -> HttpError {
    HttpError(StatusCode::BAD_REQUEST, "BAD_REQUEST", message)
}

/// Logs the cause, and returns an error that does not reveal it.
pub fn internal(cause: impl std::error::Error + 'static) -> HttpError {
    tracing::error!("a file could not be taken or given: {cause}");
    if let Some(outage) = Outage::behind(&cause) {
        return HttpError(StatusCode::SERVICE_UNAVAILABLE, "UNAVAILABLE", outage.to_string());
    }
    HttpError(
        StatusCode::INTERNAL_SERVER_ERROR,
        "INTERNAL_SERVER_ERROR",
        "The file could not be taken or given. The server's log says why.".into(),
    )
}

impl HttpError {
    pub fn response(self) -> Response {
        let Self(status, code, message) = self;
        let response = (status, Json(json!({ "errors": [{ "message": message, "extensions": { "code": code } }] })));
        match status {
            StatusCode::SERVICE_UNAVAILABLE => response.with_header(header::RETRY_AFTER, 1).into_response(),
            _ => response.into_response(),
        }
    }
}

/// Runs `outcome` for a POST. Answers a preflight request itself, and refuses any other method.
pub async fn if_posted(request: &Request, outcome: impl Future<Output = Result<Response, HttpError>>) -> Response {
    match *request.method() {
        Method::OPTIONS => StatusCode::NO_CONTENT.into_response(),
        Method::POST => outcome.await.unwrap_or_else(HttpError::response),
        _ => StatusCode::METHOD_NOT_ALLOWED.with_header(header::ALLOW, "POST").into_response(),
    }
}

/// Reads what is left of the body, and adds the CORS headers to the response.
pub async fn conclude(
    request: &Request,
    body: impl AsyncRead + Unpin,
    site: &Site,
    mut response: Response,
) -> Response {
    // A client that is still sending would miss the response. One with much more to send is cut off.
    let _ = tokio::io::copy(&mut body.take(site.request_bytes as u64), &mut tokio::io::sink()).await;
    let origin = request.headers().get(header::ORIGIN).cloned();
    cors::allow(&site.cors_origins, origin, request.method() == Method::OPTIONS, &mut response);
    response
}

/// Returns who sent the request, or fails if it has no valid token.
pub async fn caller(request: &Request, site: &Site) -> Result<Caller, HttpError> {
    let unknown = || {
        HttpError(
            StatusCode::UNAUTHORIZED,
            "UNAUTHENTICATED",
            "Send a valid token as `Authorization: Bearer TOKEN`.".into(),
        )
    };
    let token = client::of(request, None).token.ok_or_else(unknown)?;
    match site.accounts.authenticate(&token).await {
        Err(stemma_circulation::Error::BadToken) => Err(unknown()),
        known => known.map_err(internal),
    }
}

/// Reads a whole file. `limit` completes the words "the limit" in a refusal.
pub async fn read_body(body: impl AsyncRead + Unpin, max_bytes: u64, limit: &str) -> Result<Vec<u8>, HttpError> {
    let mut bytes = Vec::new();
    if let Err(cause) = body.take(max_bytes + 1).read_to_end(&mut bytes).await {
        return Err(bad_request(format!("The file did not arrive whole: {cause}.")));
    }
    if bytes.len() as u64 > max_bytes {
        let message = format!("The file is larger than {max_bytes} bytes, the limit {limit}.");
        return Err(HttpError(StatusCode::PAYLOAD_TOO_LARGE, "LIMIT_EXCEEDED", message));
    }
    Ok(bytes)
}
