//! `/covers/:id`, the picture that was uploaded for an edition.

use std::sync::Arc;

use poem::web::{Data, Path};
use poem::{Request, Response, handler};
use stemma_cataloging::covers;
use stemma_model::id::Id;

use super::{HttpError, respond_publicly};
use crate::Site;

#[handler]
pub async fn serve(Path(id): Path<String>, request: &Request, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let id = Id::parse(&id).ok_or_else(HttpError::not_found)?;
        let cover = covers::load_public(&site.circulation.database, id).await.map_err(HttpError::internal)?;
        let cover = cover.ok_or_else(HttpError::not_found)?;
        Ok(Response::builder().content_type(cover.media_type).body(cover.image))
    };
    respond_publicly(request, &site, answer).await
}
