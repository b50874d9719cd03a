//! Load shedding: rejects requests when the server has more than it can run.

use std::io::Cursor;
use std::sync::Arc;

use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::{Body, Endpoint, Request, Response};
use stemma_runtime::pacing;
use tokio::io::AsyncReadExt;
use tracing::Instrument;

use crate::idempotency::IDEMPOTENCY_KEY;
use crate::upload::{HttpError, bad_request};
use crate::{PROBES, Site, client, cors};

/// The paths that need no permit, because their bodies take long to arrive and only a signed-in user may send one.
const UPLOADS: [&str; 3] = ["/bibliographies", "/imports", "/uploads"];
/// The starts of the paths that write many records in one go, with no checkpoint between them.
const COSTLY: [&str; 6] = ["/sitemap.xml", "/sru", "/oai", "/daia", "/reconcile", "/calendars/"];

/// Runs a request once admission control has a permit for it, or else rejects it.
pub async fn admit(next: Arc<impl Endpoint + 'static>, request: Request) -> poem::Result<Response> {
    if !request.headers().contains_key(IDEMPOTENCY_KEY) {
        return run_admitted(next, request).await;
    }
    // On a task of its own, a mutation stores its answer for the repeat even if the connection is cut.
    let answered = tokio::spawn(run_admitted(next, request).in_current_span()).await;
    answered.unwrap_or_else(|_| Ok(StatusCode::INTERNAL_SERVER_ERROR.into()))
}

async fn run_admitted(next: Arc<impl Endpoint>, mut request: Request) -> poem::Result<Response> {
    let path = request.uri().path();
    let needs_permit = !PROBES.contains(&path) && !UPLOADS.contains(&path) && request.method() != Method::OPTIONS;
    let Some(site) = request.data::<Arc<Site>>().filter(|_| needs_permit).cloned() else {
        return Ok(next.get_response(request).await);
    };
    let error = match buffer_body(&mut request, &site).await {
        Ok(()) => {
            let token = client::of(&request, None).token;
            match site.api.admission.enter(&site.accounts, token.as_deref()).await {
                Some(permit) => return Ok(permit.run(Box::pin(respond(&*next, request))).await),
                None => HttpError(StatusCode::SERVICE_UNAVAILABLE, "BUSY", stemma_api::BUSY.into()),
            }
        }
        Err(error) => error,
    };
    let mut response = error.response();
    response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), false, &mut response);
    Ok(response)
}

async fn respond(next: &impl Endpoint, request: Request) -> Response {
    if COSTLY.iter().any(|start| request.uri().path().starts_with(start)) {
        pacing::expect_costly().await;
    }
    next.get_response(request).await
}

/// Reads the body first, so that a slow sender holds no permit. A body that is too long is left for its route to
/// refuse.
async fn buffer_body(request: &mut Request, site: &Site) -> Result<(), HttpError> {
    let body = request.take_body();
    if body.is_empty() {
        return Ok(());
    }
    let mut start = body.into_async_read().take(site.request_bytes as u64 + 1);
    let mut bytes = Vec::new();
    let slow = "The request took longer to arrive than max-request-seconds allows.";
    tokio::time::timeout(site.api.limits.time, start.read_to_end(&mut bytes))
        .await
        .map_err(|_| HttpError(StatusCode::REQUEST_TIMEOUT, "LIMIT_EXCEEDED", slow.into()))?
        .map_err(|cause| bad_request(format!("The request did not arrive whole: {cause}.")))?;
    request.set_body(match start.limit() {
        0 => Body::from_async_read(Cursor::new(bytes).chain(start.into_inner())),
        _ => bytes.into(),
    });
    Ok(())
}
