//! `/uploads`, for files to print, and `/calendars`, the iCalendar feeds.

use std::sync::Arc;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use poem::http::{Method, StatusCode, header};
use poem::web::{Data, Json, Path};
use poem::{Body, IntoResponse, Request, Response, handler};
use serde_json::json;
use tokio::io::{AsyncRead, AsyncReadExt};

use crate::upload::{Refusal, bad_request, caller, conclude, if_posted, internal};
use crate::{Site, cors};
use stemma_circulation::accounts;
use stemma_circulation::actor::{Actor, PatronAccess};
use stemma_circulation::tables::Branch;
use stemma_db::query::Reader;
use stemma_db::settings;
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_services::calendar::feed::Publisher;
use stemma_services::printing::{Upload, bytes_of, inspector};
use stemma_services::settings::Settings;

impl From<accounts::Error> for Refusal {
    fn from(cause: accounts::Error) -> Self {
        match &cause {
            accounts::Error::Refused(refusals) if refusals.iter().any(|it| it.code == Code::LimitReached) => {
                Self(StatusCode::CONFLICT, "LIMIT_EXCEEDED", cause.to_string())
            }
            accounts::Error::Refused(_) => bad_request(cause.to_string()),
            accounts::Error::BadToken => Self(StatusCode::UNAUTHORIZED, "UNAUTHENTICATED", cause.to_string()),
            accounts::Error::Forbidden(_) => Self(StatusCode::FORBIDDEN, "FORBIDDEN", cause.to_string()),
            _ => internal(cause),
        }
    }
}

fn not_found(what: &str) -> Refusal {
    Refusal(StatusCode::NOT_FOUND, "NOT_FOUND", format!("There is no such {what}."))
}

fn parameter(request: &Request, name: &str) -> Option<String> {
    let mut given = url::form_urlencoded::parse(request.uri().query().unwrap_or_default().as_bytes());
    given.find(|(key, _)| key == name).map(|(_, value)| value.into())
}

#[handler]
pub async fn upload(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let mut body = body.into_async_read();
    let response = if_posted(request, take(request, &mut body, &site)).await;
    conclude(request, body, &site, response).await
}

async fn take(request: &Request, body: impl AsyncRead + Unpin, site: &Site) -> Result<Response, Refusal> {
    let (caller, database) = (caller(request, site).await?, &site.circulation.database);
    let (most, mut bytes) =
        (Settings::load(database.reader()).await.map_err(internal)?.max_upload_bytes as u64, Vec::new());
    let read = body.take(most + 1).read_to_end(&mut bytes).await;
    if read.map_err(|cause| bad_request(format!("The file did not arrive whole: {cause}.")))? as u64 > most {
        let message = format!("The file is larger than {most} bytes, the limit set by maxUploadBytes.");
        return Err(Refusal(StatusCode::PAYLOAD_TOO_LARGE, "LIMIT_EXCEEDED", message));
    }
    let document = inspector::inspect(bytes).await.map_err(internal)?;
    let document = document.map_err(|cause| Refusal(StatusCode::UNSUPPORTED_MEDIA_TYPE, "BAD_REQUEST", cause))?;
    let mut write = database.write().await.map_err(internal)?;
    let mut tx = site.circulation.join(&mut write, Some(&caller)).await?;
    let (card, name) = (parameter(request, "card"), parameter(request, "name").unwrap_or("Untitled".into()));
    let kept = stemma_services::printing::uploads::keep_upload(&mut tx, card.as_deref(), name, document).await?;
    write.commit().await.map_err(internal)?;
    let answer = json!({ "id": kept.id.to_string(), "mediaType": kept.file_type.media_type(), "pages": kept.pages });
    Ok((StatusCode::CREATED, Json(answer)).into_response())
}

#[handler]
pub async fn download(request: &Request, Path(id): Path<String>, site: Data<&Arc<Site>>) -> Response {
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response = match is_preflight {
        true => StatusCode::NO_CONTENT.into_response(),
        false => give(request, Id::parse(&id), &site).await.unwrap_or_else(Refusal::response),
    };
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), is_preflight, &mut response);
    response
}

/// To anyone who may not see it, there is none. A browser only saves it.
async fn give(request: &Request, id: Option<Id>, site: &Site) -> Result<Response, Refusal> {
    let (actor, reader) = (Actor::from(&caller(request, site).await?), site.circulation.database.reader());
    let file: Upload = (reader as &dyn Reader).get(id).await.map_err(internal)?.ok_or_else(|| not_found("file"))?;
    if actor.sight(reader, Some(file.patron_id), site.circulation.clock.now()).await.map_err(internal)?
        < PatronAccess::Transaction
    {
        return Err(not_found("file"));
    }
    let bytes = bytes_of(reader, file.id).await.map_err(internal)?.ok_or_else(|| not_found("file"))?;
    let disposition = format!("attachment; filename*=UTF-8''{}", utf8_percent_encode(&file.name, NON_ALPHANUMERIC));
    let response =
        Response::builder().content_type(file.file_type.media_type()).header(header::CONTENT_DISPOSITION, disposition);
    Ok(response
        .header(header::CONTENT_SECURITY_POLICY, "sandbox")
        .header(header::CACHE_CONTROL, "no-store")
        .body(bytes))
}

#[handler]
pub async fn calendar(request: &Request, Path(name): Path<String>, site: Data<&Arc<Site>>) -> Response {
    feed(request, &name, &site).await.unwrap_or_else(Refusal::response)
}

/// A patron's key is in the query string, which is never logged.
async fn feed(request: &Request, name: &str, site: &Site) -> Result<Response, Refusal> {
    let reader = site.circulation.database.reader();
    let base = url::Url::parse(&settings::base_url(reader).await.map_err(internal)?).map_err(internal)?;
    let publisher = Publisher { host: base.host_str().unwrap_or_default().into(), now: site.circulation.clock.now() };
    let branch = name.strip_suffix(".ics").and_then(Id::parse);
    let (text, caching) = match (reader as &dyn Reader).live::<Branch>(branch).await.map_err(internal)? {
        Some(branch) => {
            let has_bookings = parameter(request, "bookings").is_none_or(|given| given != "false");
            (publisher.of_branch(reader, &branch, has_bookings).await.map(Some), "max-age=300")
        }
        None if name == "own.ics" => {
            (publisher.of_key(reader, &parameter(request, "key").unwrap_or_default()).await, "no-store")
        }
        None => (Ok(None), ""),
    };
    let text = text.map_err(internal)?.ok_or_else(|| not_found("calendar"))?;
    Ok(Response::builder()
        .content_type("text/calendar; charset=utf-8")
        .header(header::CACHE_CONTROL, caching)
        .body(text))
}
