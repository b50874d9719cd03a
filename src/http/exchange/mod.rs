//! The routes for other libraries' tools: URIs, the ontology, SPARQL, SRU, OAI-PMH, DAIA and interlibrary loans.

mod accept;
pub mod daia;
pub mod interloans;
pub mod linked_data;
pub mod sparql;

use std::sync::Arc;

use poem::error::ReadBodyError;
use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::web::Data;
use poem::{Body, Request, Response, handler};

use super::{Site, cors};
use stemma_db::Outage;
use stemma_exchange::{Arguments, Catalog, Profile, oai::Repository, sparql::Sparql};
use stemma_projections::Projections;

const FORM: &str = "application/x-www-form-urlencoded";
/// Of an SRU or OAI-PMH request's parameters.
const LONGEST_FORM: usize = 64 << 10;

pub struct Exchange {
    pub profile: Profile,
    pub repository: Repository,
    pub sparql: Sparql,
    pub is_sparql_open: bool,
}

/// A status, and a sentence in plain text.
pub struct Refusal(StatusCode, String);

impl Refusal {
    fn new(status: StatusCode, message: &str) -> Self {
        Self(status, message.into())
    }

    fn internal(cause: impl std::error::Error + 'static) -> Self {
        tracing::error!("{cause}");
        if let Some(outage) = Outage::behind(&cause) {
            return Self(StatusCode::SERVICE_UNAVAILABLE, outage.to_string());
        }
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "The request could not be carried out. The server's log says why.")
    }

    fn response(self) -> Response {
        let response = Response::builder().status(self.0).content_type("text/plain; charset=utf-8");
        let response = match self.0 {
            StatusCode::METHOD_NOT_ALLOWED => response.header(header::ALLOW, "GET, POST"),
            StatusCode::SERVICE_UNAVAILABLE => response.header(header::RETRY_AFTER, "1"),
            StatusCode::UNAUTHORIZED => response.header(header::WWW_AUTHENTICATE, "Bearer"),
            _ => response,
        };
        response.body(self.1 + "\n")
    }
}

impl From<stemma_exchange::Error> for Refusal {
    fn from(cause: stemma_exchange::Error) -> Self {
        Self::internal(cause)
    }
}

fn stores(site: &Site) -> Result<(&Projections, Catalog), Refusal> {
    let unready = || Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "The server is catching up. Try again shortly.");
    let stores = site.stores.get().ok_or_else(unready)?;
    let (database, copies) = (stores.database.clone(), stores.copies.clone());
    Ok((stores, Catalog { database, copies, base_url: stores.graph.base_url().into() }))
}

/// Answers a preflight itself, and lets the listed origins read any other answer.
async fn respond(request: &Request, site: &Site, answer: impl Future<Output = Result<Response, Refusal>>) -> Response {
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response =
        if is_preflight { StatusCode::NO_CONTENT.into() } else { answer.await.unwrap_or_else(Refusal::response) };
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), is_preflight, &mut response);
    // A browser must run nothing that it finds in an answer. Only the web app's page has a policy of its own.
    let policy = HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'");
    response.headers_mut().entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
    response
}

fn media_type(request: &Request) -> String {
    request.content_type().unwrap_or_default().split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

async fn read_body(body: Body, most: usize, too_large: impl FnOnce() -> String) -> Result<Vec<u8>, Refusal> {
    match body.into_bytes_limit(most).await {
        Ok(bytes) => Ok(bytes.into()),
        Err(ReadBodyError::PayloadTooLarge) => Err(Refusal(StatusCode::PAYLOAD_TOO_LARGE, too_large())),
        Err(cause) => Err(Refusal(StatusCode::BAD_REQUEST, format!("The request did not arrive whole: {cause}."))),
    }
}

/// The parameters in the address, and in the form that a POST has.
async fn arguments(request: &Request, body: Body) -> Result<Arguments, Refusal> {
    let form = read_body(body, LONGEST_FORM, || format!("The request is larger than {LONGEST_FORM} bytes.")).await?;
    match *request.method() {
        Method::GET | Method::HEAD => Ok(Arguments::of(request.uri().query(), &[])),
        Method::POST if form.is_empty() || media_type(request) == FORM => {
            Ok(Arguments::of(request.uri().query(), &form))
        }
        Method::POST => Err(Refusal(StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("Send the parameters as {FORM}."))),
        _ => Err(Refusal::new(StatusCode::METHOD_NOT_ALLOWED, "Use GET or POST.")),
    }
}

fn xml(document: String) -> Response {
    Response::builder().content_type("text/xml; charset=utf-8").body(document)
}

#[handler]
pub async fn sru(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let (arguments, (stores, catalog)) = (arguments(request, body).await?, stores(&site)?);
        Ok(xml(catalog.sru(&arguments, &stores.index, &site.exchange.profile).await?))
    };
    respond(request, &site, answer).await
}

#[handler]
pub async fn oai(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let (arguments, (stores, catalog)) = (arguments(request, body).await?, stores(&site)?);
        Ok(xml(site.exchange.repository.answer(&catalog, &arguments, &stores.index, &site.exchange.profile).await?))
    };
    respond(request, &site, answer).await
}
