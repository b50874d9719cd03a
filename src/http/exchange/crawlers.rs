//! `/robots.txt`, `/sitemap.xml` and `/opensearch.xml`.

use std::sync::Arc;

use poem::web::Data;
use poem::{Request, Response, handler};
use stemma_circulation::policy::Policy;

use super::{HttpError, respond_publicly, stores, xml_response};
use crate::Site;

#[handler]
pub async fn robots(request: &Request, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let (_, catalog) = stores(&site)?;
        Ok(Response::builder().content_type("text/plain; charset=utf-8").body(catalog.robots()))
    };
    respond_publicly(request, &site, answer).await
}

#[handler]
pub async fn sitemap(request: &Request, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let (stores, catalog) = stores(&site)?;
        let page = request.uri().query().and_then(|query| query.strip_prefix("page="));
        let page = page.map(str::parse).transpose().map_err(|_| HttpError::not_found())?;
        let document = tokio::task::block_in_place(|| catalog.sitemap(&stores.index, page))?;
        document.map(xml_response).ok_or_else(HttpError::not_found)
    };
    respond_publicly(request, &site, answer).await
}

#[handler]
pub async fn open_search(request: &Request, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let (_, catalog) = stores(&site)?;
        let library = Policy::load(catalog.database.reader()).await.map_err(HttpError::internal)?;
        let response = Response::builder().content_type("application/opensearchdescription+xml; charset=utf-8");
        Ok(response.body(catalog.open_search(&library.name)))
    };
    respond_publicly(request, &site, answer).await
}
