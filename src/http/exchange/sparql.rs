//! `/sparql`: the query operation of the [SPARQL 1.1 protocol](https://www.w3.org/TR/sparql11-protocol/).

use std::sync::Arc;

use poem::http::{Method, StatusCode, header};
use poem::web::Data;
use poem::{Body, Request, Response, handler};

use super::{FORM, Refusal, accept, media_type, read_body, respond, stores};
use crate::{Site, client};
use stemma_circulation::accounts;
use stemma_exchange::Arguments;
use stemma_exchange::sparql::{Limits, Query, QueryError};

const TABLES: [&str; 6] = [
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

async fn answer(request: &Request, body: Body, site: &Site) -> Result<Response, Refusal> {
    let endpoint = &site.exchange.sparql;
    let text = query_text(request, body, &endpoint.limits).await;
    if !site.exchange.is_sparql_open {
        require_staff(request, site).await?;
    }
    let query = Query {
        text: text?,
        table_type: accept::best(request, TABLES.map(|name| (name, name.into()))),
        graph_type: accept::best(request, accept::RDF).map(|syntax| syntax.media_type().into()),
    };
    let answer = endpoint.execute(stores(site)?.0, query).await.map_err(|refusal| match refusal {
        QueryError::Malformed(message) | QueryError::LimitExceeded(message) => {
            Refusal(StatusCode::BAD_REQUEST, message)
        }
        QueryError::NotAcceptable => Refusal::new(
            StatusCode::NOT_ACCEPTABLE,
            "Accept SPARQL results in JSON, XML, CSV or TSV for SELECT and ASK, and RDF for CONSTRUCT and DESCRIBE.",
        ),
        QueryError::Busy => Refusal::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "Other queries have every turn that max-sparql-queries allows.",
        ),
        QueryError::TooManyUnreadAnswers => Refusal::new(
            StatusCode::SERVICE_UNAVAILABLE,
            "More earlier answers are still being read than max-sparql-queries leaves room for.",
        ),
        QueryError::Internal(cause) => {
            Refusal::internal(std::io::Error::other(format!("a SPARQL query failed: {cause}")))
        }
    })?;
    let response = Response::builder().content_type(answer.media_type).header(header::CONTENT_LENGTH, answer.length);
    Ok(response.header(header::CACHE_CONTROL, "no-store").body(Body::from_async_read(answer.body)))
}

async fn require_staff(request: &Request, site: &Site) -> Result<(), Refusal> {
    let unknown = || Refusal::new(StatusCode::UNAUTHORIZED, "Send a staff token as `Authorization: Bearer TOKEN`.");
    match site.accounts.authenticate(&client::of(request, None).token.ok_or_else(unknown)?).await {
        Ok(caller) if caller.account.profile.role.is_staff() => Ok(()),
        Ok(_) => Err(Refusal::new(StatusCode::FORBIDDEN, "Only staff may use SPARQL here.")),
        Err(accounts::Error::BadToken) => Err(unknown()),
        Err(cause) => Err(Refusal::internal(cause)),
    }
}

async fn query_text(request: &Request, body: Body, limits: &Limits) -> Result<String, Refusal> {
    let bad = |message| Refusal::new(StatusCode::BAD_REQUEST, message);
    let read_only =
        || Refusal::new(StatusCode::FORBIDDEN, "This endpoint is read-only. Change the catalog through GraphQL.");
    // In a form, one byte of the query may take three.
    let body = read_body(body, limits.bytes.saturating_mul(3).saturating_add(1024), || limits.too_long()).await?;
    let (address, mut direct) = (request.uri().query(), None);
    let arguments = match (request.method(), media_type(request).as_str()) {
        (&Method::GET, _) => Arguments::of(address, &[]),
        (&Method::POST, FORM) => Arguments::of(address, &body),
        (&Method::POST, "application/sparql-query") => {
            direct = Some(String::from_utf8(body).map_err(|_| bad("The query is not in UTF-8."))?);
            Arguments::of(address, &[])
        }
        (&Method::POST, "application/sparql-update") => return Err(read_only()),
        (&Method::POST, _) => {
            return Err(Refusal(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                format!("Send application/sparql-query or {FORM}."),
            ));
        }
        _ => return Err(Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "Use GET or POST.")),
    };
    if arguments.get("update").is_some() {
        return Err(read_only());
    }
    if arguments.get("default-graph-uri").or(arguments.get("named-graph-uri")).is_some() {
        return Err(bad("There is only the default graph, so a request can name no other."));
    }
    let given = arguments.names().filter(|name| *name == "query").count() + usize::from(direct.is_some());
    match direct.or(arguments.get("query").map(String::from)).filter(|_| given == 1) {
        Some(text) if text.len() > limits.bytes => Err(Refusal(StatusCode::PAYLOAD_TOO_LARGE, limits.too_long())),
        Some(text) => Ok(text),
        None => Err(bad("Give exactly one `query`.")),
    }
}
