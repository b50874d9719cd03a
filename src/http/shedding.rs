//! Turns requests away when the server has more than it can take.

use std::io::Cursor;
use std::sync::Arc;

use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::{Body, Endpoint, Request, Response};
use tokio::io::AsyncReadExt;

use crate::upload::{Refusal, bad_request};
use crate::{PROBES, Site, client, cors};

/// Their bodies are long, and they take only those of someone who is signed in.
const UPLOADS: [&str; 2] = ["/imports", "/uploads"];

pub async fn guard(next: Arc<impl Endpoint>, mut request: Request) -> poem::Result<Response> {
    let path = request.uri().path();
    let is_guarded = !PROBES.contains(&path) && !UPLOADS.contains(&path) && request.method() != Method::OPTIONS;
    let Some(site) = request.data::<Arc<Site>>().filter(|_| is_guarded).cloned() else {
        return Ok(next.get_response(request).await);
    };
    let refusal = match receive(&mut request, &site).await {
        Ok(()) => match site.api.admission.enter(&site.accounts, client::of(&request, None).token.as_deref()).await {
            Some(_place) => return Ok(next.get_response(request).await),
            None => Refusal(StatusCode::SERVICE_UNAVAILABLE, "BUSY", stemma_api::BUSY.into()),
        },
        Err(refusal) => refusal,
    };
    let mut response = refusal.response();
    response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), false, &mut response);
    Ok(response)
}

/// Waits for the body, so that a slow sender takes nobody's place. One that is too long is left to its route.
async fn receive(request: &mut Request, site: &Site) -> Result<(), Refusal> {
    let body = request.take_body();
    if body.is_empty() {
        return Ok(());
    }
    let (mut start, mut bytes) = (body.into_async_read().take(site.request_bytes as u64 + 1), Vec::new());
    let slow = "The request took longer to arrive than max-request-seconds allows.";
    tokio::time::timeout(site.api.limits.time, start.read_to_end(&mut bytes))
        .await
        .map_err(|_| Refusal(StatusCode::REQUEST_TIMEOUT, "LIMIT_EXCEEDED", slow.into()))?
        .map_err(|cause| bad_request(format!("The request did not arrive whole: {cause}.")))?;
    request.set_body(match start.limit() {
        0 => Body::from_async_read(Cursor::new(bytes).chain(start.into_inner())),
        _ => bytes.into(),
    });
    Ok(())
}
