//! `POST /bibliographies` answers a PDF with its list of references, and stores nothing.

use std::sync::Arc;

use poem::http::StatusCode;
use poem::web::{Data, Json};
use poem::{Body, IntoResponse, Request, Response, handler};
use serde_json::json;
use stemma_cataloging::pdf_references;
use stemma_formats::bibliography;
use tokio::io::AsyncRead;

use crate::Site;
use crate::imports::cataloger;
use crate::upload::{HttpError, conclude, if_posted, internal, read_body};

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let mut body = body.into_async_read();
    let response = if_posted(request, find_references(request, &mut body, &site)).await;
    conclude(request, body, &site, response).await
}

async fn find_references(request: &Request, body: impl AsyncRead + Unpin, site: &Site) -> Result<Response, HttpError> {
    cataloger(request, site).await?;
    let file = read_body(body, pdf_references::MAX_FILE_BYTES, "for a PDF of references").await?;
    let found = pdf_references::find(&file).await.map_err(internal)?;
    let found = found.map_err(|reason| HttpError(StatusCode::UNPROCESSABLE_ENTITY, "BAD_REQUEST", reason))?;
    let text = bibliography::numbered(&found.entries);
    Ok(Json(json!({ "text": text, "entries": found.entries, "unreadPages": found.unread_pages })).into_response())
}
