//! `POST /interloans`: a partner's server reports the status of an interlibrary loan.

use std::sync::Arc;

use poem::http::{Method, StatusCode, header};
use poem::web::{Data, Json};
use poem::{Body, IntoResponse, Request, Response, handler};
use stemma_circulation::Error;
use stemma_exchange::partners::Partners;
use stemma_exchange::partners::interloans::Message;

use super::{HttpError, MAX_FORM_BYTES, read_body};
use crate::{Site, client};

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    if request.method() != Method::POST {
        return StatusCode::METHOD_NOT_ALLOWED.with_header(header::ALLOW, "POST").into_response();
    }
    answer(request, body, &site.partners).await.unwrap_or_else(HttpError::response)
}

async fn answer(request: &Request, body: Body, partners: &Partners) -> Result<Response, HttpError> {
    let body =
        read_body(body, MAX_FORM_BYTES, || format!("The message is larger than {MAX_FORM_BYTES} bytes.")).await?;
    let token = client::of(request, None).token.unwrap_or_default();
    // The token is checked first, so that a caller without one cannot take the write lock.
    partners.check_token(&token).await.map_err(http_error)?;
    let message: Message = serde_json::from_slice(&body).map_err(|cause| {
        HttpError::new(StatusCode::BAD_REQUEST, format!("This is no message about a loan: {cause}."))
    })?;
    let reply = partners.receive_message(&token, &message).await.map_err(http_error)?;
    Ok(Json(reply).into_response())
}

fn http_error(error: Error) -> HttpError {
    match error {
        Error::BadToken => {
            HttpError::new(StatusCode::UNAUTHORIZED, "Send a partner's token as `Authorization: Bearer TOKEN`.")
        }
        Error::Refused(_) => HttpError::new(StatusCode::BAD_REQUEST, error.to_string()),
        _ => HttpError::internal(error),
    }
}
