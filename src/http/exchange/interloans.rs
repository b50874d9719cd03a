//! `POST /interloans`: a partner's server says how an interlibrary loan stands.

use std::sync::Arc;

use poem::http::{Method, StatusCode, header};
use poem::web::{Data, Json};
use poem::{Body, IntoResponse, Request, Response, handler};

use super::{LONGEST_FORM, Refusal, read_body};
use crate::{Site, client};
use stemma_circulation::Circulation;
use stemma_exchange::partners::interloans::Message;
use stemma_exchange::partners::tables::Partner;

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    if request.method() != Method::POST {
        return StatusCode::METHOD_NOT_ALLOWED.with_header(header::ALLOW, "POST").into_response();
    }
    answer(request, body, &site.circulation).await.unwrap_or_else(Refusal::response)
}

async fn answer(request: &Request, body: Body, circulation: &Circulation) -> Result<Response, Refusal> {
    let body = read_body(body, LONGEST_FORM, || format!("The message is larger than {LONGEST_FORM} bytes.")).await?;
    let token = client::of(request, None).token.unwrap_or_default();
    let unknown = || Refusal::new(StatusCode::UNAUTHORIZED, "Send a partner's token as `Authorization: Bearer TOKEN`.");
    // A stranger must not make writers wait.
    Partner::by_token(circulation.database.reader(), &token).await.map_err(Refusal::internal)?.ok_or_else(unknown)?;
    let message: Message = serde_json::from_slice(&body)
        .map_err(|cause| Refusal(StatusCode::BAD_REQUEST, format!("This is no message about a loan: {cause}.")))?;
    let act = async {
        let mut write = circulation.database.write().await?;
        let mut tx = circulation.join(&mut write, None).await?;
        let partner = Partner::by_token(tx.sql(), &token).await?.ok_or(stemma_circulation::Error::BadToken)?;
        let reply = message.answer(&mut tx, &partner).await?;
        tx.commit().await?;
        write.commit().await?;
        Ok(reply)
    };
    match act.await {
        Ok(reply) => Ok(Json(reply).into_response()),
        Err(stemma_circulation::Error::BadToken) => Err(unknown()),
        Err(refused @ stemma_circulation::Error::Refused(_)) => {
            Err(Refusal(StatusCode::BAD_REQUEST, refused.to_string()))
        }
        Err(cause) => Err(Refusal::internal(cause)),
    }
}
