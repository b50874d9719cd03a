//! `/sparql`: the query operation of the [SPARQL 1.1 protocol](https://www.w3.org/TR/sparql11-protocol/).

use std::sync::Arc;

use poem::http::{Method, StatusCode, header};
use poem::web::Data;
use poem::{Body, Request, Response, handler};
use stemma_exchange::Parameters;
use stemma_exchange::sparql::{Limits, Query, QueryError};

use super::{FORM, HttpError, accept, media_type, read_body, respond, stores};
use crate::{Site, client};

/// The media types for the results of `SELECT` and `ASK`.
const TABLE_TYPES: [&str; 6] = [
    "application/sparql-results+json",
    "application/sparql-results+xml",
    "text/csv",
    "text/tab-separated-values",
    "application/json",
    "application/xml",
];

#[handler]
pub async fn serve(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    respond(request, &site, answer(request, body, &site)).await
}

async fn answer(request: &Request, body: Body, site: &Site) -> Result<Response, HttpError> {
    let endpoint = &site.exchange.sparql;
    let text = query_text(request, body, &endpoint.limits).await;
    if !site.exchange.is_sparql_public {
        require_staff(request, site).await?;
    }
    let query = Query {
        text: text?,
        table_type: accept::best(request, TABLE_TYPES.map(|name| (name, name.into()))),
        graph_type: accept::best(request, accept::RDF).map(|syntax| syntax.media_type().into()),
    };
    let (stores, _) = stores(site)?;
    let answer = endpoint.execute(stores, query).await.map_err(http_error)?;
    let response = Response::builder().content_type(answer.media_type).header(header::CONTENT_LENGTH, answer.length);
    Ok(response.header(header::CACHE_CONTROL, "no-store").body(Body::from_async_read(answer.body)))
}

fn http_error(error: QueryError) -> HttpError {
    match error {
        QueryError::Malformed(message) | QueryError::LimitExceeded(message) => {
            HttpError::new(StatusCode::BAD_REQUEST, message)
        }
        QueryError::NotAcceptable => HttpError::new(
            StatusCode::NOT_ACCEPTABLE,
            "Accept SPARQL results in JSON, XML, CSV or TSV for SELECT and ASK, and RDF for CONSTRUCT and DESCRIBE.",
        ),
        QueryError::Busy => HttpError::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "Other queries have every turn that max-sparql-queries allows.",
        ),
        QueryError::TooManyUnreadAnswers => HttpError::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "More earlier answers are still being read than max-sparql-queries leaves room for.",
        ),
        QueryError::Loading { percent } => HttpError::new(
            StatusCode::SERVICE_UNAVAILABLE,
            format!("The graph is being loaded, and is {percent}% done. SPARQL answers once it is whole."),
        ),
        QueryError::Database(cause) => HttpError::internal(cause),
        QueryError::Internal(cause) => {
            HttpError::internal(std::io::Error::other(format!("a SPARQL query failed: {cause}")))
        }
    }
}

async fn require_staff(request: &Request, site: &Site) -> Result<(), HttpError> {
    let unknown = || HttpError::new(StatusCode::UNAUTHORIZED, "Send a staff token as `Authorization: Bearer TOKEN`.");
    match site.accounts.authenticate(&client::of(request, None).token.ok_or_else(unknown)?).await {
        Ok(caller) if caller.account.profile.role.is_staff() => Ok(()),
        Ok(_) => Err(HttpError::new(StatusCode::FORBIDDEN, "Only staff may use SPARQL here.")),
        Err(stemma_circulation::Error::BadToken) => Err(unknown()),
        Err(cause) => Err(HttpError::internal(cause)),
    }
}

async fn query_text(request: &Request, body: Body, limits: &Limits) -> Result<String, HttpError> {
    let bad = |message: &str| HttpError::new(StatusCode::BAD_REQUEST, message);
    let read_only =
        || HttpError::new(StatusCode::FORBIDDEN, "This endpoint is read-only. Change the catalog through GraphQL.");
    // In a form, one byte of the query may take three.
    let body = read_body(body, limits.bytes.saturating_mul(3).saturating_add(1024), || limits.too_long()).await?;
    let url_query = request.uri().query();
    let mut direct = None;
    let parameters = match (request.method(), media_type(request).as_str()) {
        (&Method::GET, _) => Parameters::parse(url_query, &[]),
        (&Method::POST, FORM) => Parameters::parse(url_query, &body),
        (&Method::POST, "application/sparql-query") => {
            direct = Some(String::from_utf8(body).map_err(|_| bad("The query is not in UTF-8."))?);
            Parameters::parse(url_query, &[])
        }
        (&Method::POST, "application/sparql-update") => return Err(read_only()),
        (&Method::POST, _) => {
            return Err(HttpError::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                format!("Send application/sparql-query or {FORM}."),
            ));
        }
        _ => return Err(HttpError::new(StatusCode::METHOD_NOT_ALLOWED, "Use GET or POST.")),
    };
    if parameters.get("update").is_some() {
        return Err(read_only());
    }
    if parameters.get("default-graph-uri").or(parameters.get("named-graph-uri")).is_some() {
        return Err(bad("There is only the default graph, so a request can name no other."));
    }
    let query_count = parameters.names().filter(|name| *name == "query").count() + usize::from(direct.is_some());
    match direct.or(parameters.get("query").map(String::from)).filter(|_| query_count == 1) {
        Some(text) if text.len() > limits.bytes => {
            Err(HttpError::new(StatusCode::PAYLOAD_TOO_LARGE, limits.too_long()))
        }
        Some(text) => Ok(text),
        None => Err(bad("Give exactly one `query`.")),
    }
}
