//! `/uploads`, for the files that patrons print, and `/calendars`, for iCalendar feeds.

use std::sync::Arc;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use poem::http::{Method, StatusCode, header};
use poem::web::{Data, Json, Path};
use poem::{Body, IntoResponse, Request, Response, handler};
use serde_json::json;
use sha2::{Digest, Sha256};
use stemma_circulation::Error;
use stemma_circulation::tables::Branch;
use stemma_db::{Record, settings};
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_services::calendar::Publisher;
use stemma_services::printing::{Printing, inspector};
use stemma_services::settings::Settings;
use tokio::io::AsyncRead;

use crate::upload::{HttpError, bad_request, caller, conclude, if_posted, internal, read_body};
use crate::{Site, cors, idempotency};

impl From<Error> for HttpError {
    fn from(cause: Error) -> Self {
        match &cause {
            Error::Refused(refusals) if refusals.iter().any(|refusal| refusal.code == Code::LimitReached) => {
                Self(StatusCode::CONFLICT, "LIMIT_EXCEEDED", cause.to_string())
            }
            Error::Refused(_) => bad_request(cause.to_string()),
            Error::BadToken => Self(StatusCode::UNAUTHORIZED, "UNAUTHENTICATED", cause.to_string()),
            Error::Forbidden(_) => Self(StatusCode::FORBIDDEN, "FORBIDDEN", cause.to_string()),
            _ => internal(cause),
        }
    }
}

/// `POST /uploads` stores the request's body as a file to print.
#[handler]
pub async fn upload(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let mut body = body.into_async_read();
    let response = if_posted(request, receive_file(request, &mut body, &site)).await;
    conclude(request, body, &site, response).await
}

/// `GET /uploads/:id` sends a file to somebody who may see it.
#[handler]
pub async fn download(request: &Request, Path(id): Path<String>, site: Data<&Arc<Site>>) -> Response {
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response = if is_preflight {
        StatusCode::NO_CONTENT.into_response()
    } else {
        send_file(request, &id, &site).await.unwrap_or_else(HttpError::response)
    };
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), is_preflight, &mut response);
    response
}

/// `GET /calendars/:name` sends the feed of a branch, or of the patron whose key is given.
#[handler]
pub async fn calendar(request: &Request, Path(name): Path<String>, site: Data<&Arc<Site>>) -> Response {
    send_feed(request, &name, &site).await.unwrap_or_else(HttpError::response)
}

async fn receive_file(request: &Request, body: impl AsyncRead + Unpin, site: &Site) -> Result<Response, HttpError> {
    let caller = caller(request, site).await?;
    let settings = Settings::load(site.circulation.database.reader()).await.map_err(internal)?;
    let bytes = read_body(body, settings.max_upload_bytes as u64, "set by maxUploadBytes").await?;
    let key = idempotency::of_upload(request, site, &caller, Sha256::new_with_prefix(&bytes)).await?;
    let document = inspector::inspect(bytes).await.map_err(internal)?;
    let document = document.map_err(|reason| HttpError(StatusCode::UNSUPPORTED_MEDIA_TYPE, "BAD_REQUEST", reason))?;

    let card = parameter(request, "card");
    let name = parameter(request, "name").unwrap_or("Untitled".into());
    let store = async {
        let file = Printing::new(&site.circulation).upload(&caller, card.as_deref(), name, document).await?;
        let answer =
            json!({ "id": file.id.to_string(), "mediaType": file.file_type.media_type(), "pages": file.pages });
        Ok::<_, HttpError>((answer, ()))
    };
    let (answer, _) = idempotency::store_once(&site.circulation.database, key, Box::pin(store)).await?;
    Ok((StatusCode::CREATED, Json(answer)).into_response())
}

/// The headers make a browser save the file, and never run it.
async fn send_file(request: &Request, id: &str, site: &Site) -> Result<Response, HttpError> {
    let caller = caller(request, site).await?;
    let id = Id::parse(id).ok_or_else(|| not_found("file"))?;
    let (file, bytes) =
        Printing::new(&site.circulation).download(&caller, id).await?.ok_or_else(|| not_found("file"))?;
    let disposition = format!("attachment; filename*=UTF-8''{}", utf8_percent_encode(&file.name, NON_ALPHANUMERIC));
    Ok(Response::builder()
        .content_type(file.file_type.media_type())
        .header(header::CONTENT_DISPOSITION, disposition)
        .header(header::CONTENT_SECURITY_POLICY, "sandbox")
        .header(header::CACHE_CONTROL, "no-store")
        .body(bytes))
}

async fn send_feed(request: &Request, name: &str, site: &Site) -> Result<Response, HttpError> {
    let db = site.circulation.database.reader();
    let base_url = settings::base_url(db).await.map_err(internal)?;
    let host = url::Url::parse(&base_url).map_err(internal)?.host_str().unwrap_or_default().to_owned();
    let publisher = Publisher { host, now: site.circulation.clock.now() };

    if name == "own.ics" {
        // The key is in the query string because that is never logged.
        let key = parameter(request, "key").unwrap_or_default();
        let feed = publisher.patron_feed(db, &key).await.map_err(internal)?.ok_or_else(|| not_found("calendar"))?;
        return Ok(feed_response(feed, "no-store"));
    }
    let id = name.strip_suffix(".ics").and_then(Id::parse);
    let branch = Branch::load_live(db, id).await.map_err(internal)?.ok_or_else(|| not_found("calendar"))?;
    let feed = match parameter(request, "bookings").as_deref() {
        Some("false") => publisher.branch_feed_without_bookings(db, &branch).await,
        _ => publisher.branch_feed(db, &branch).await,
    };
    Ok(feed_response(feed.map_err(internal)?, "max-age=300"))
}

fn feed_response(feed: String, cache_control: &'static str) -> Response {
    Response::builder()
        .content_type("text/calendar; charset=utf-8")
        .header(header::CACHE_CONTROL, cache_control)
        .body(feed)
}

fn not_found(what: &str) -> HttpError {
    HttpError(StatusCode::NOT_FOUND, "NOT_FOUND", format!("There is no such {what}."))
}

/// Returns the first value of a parameter in the query string.
fn parameter(request: &Request, name: &str) -> Option<String> {
    let mut parameters = url::form_urlencoded::parse(request.uri().query().unwrap_or_default().as_bytes());
    parameters.find(|(key, _)| key == name).map(|(_, value)| value.into())
}
