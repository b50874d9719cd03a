//! The routes for other libraries' tools: URIs, the ontology, SPARQL, SRU, OAI-PMH, DAIA, reconciliation and
//! interlibrary loans.

mod accept;
pub mod covers;
pub mod crawlers;
pub mod daia;
pub mod interloans;
pub mod linked_data;
pub mod reconcile;
pub mod sparql;

use std::sync::Arc;

use poem::error::ReadBodyError;
use poem::http::{HeaderValue, Method, StatusCode, header};
use poem::web::Data;
use poem::{Body, Request, Response, handler};
use stemma_db::Outage;
use stemma_exchange::{CatalogReader, Parameters, ProtocolSettings, oai::Repository, sparql::Sparql};
use stemma_projections::Projections;

use super::{Site, caching, cors};

const FORM: &str = "application/x-www-form-urlencoded";
/// The largest body of an SRU or OAI-PMH request, or of a message about an interlibrary loan.
const MAX_FORM_BYTES: usize = 64 << 10;

/// The settings and the state of the protocols.
pub struct Exchange {
    pub settings: ProtocolSettings,
    pub repository: Repository,
    pub sparql: Sparql,
    /// Whether anyone may use SPARQL, and not only staff.
    pub is_sparql_public: bool,
}

/// A failure that is answered with a status, and a sentence in plain text.
struct HttpError {
    status: StatusCode,
    message: String,
}

impl HttpError {
    fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into() }
    }

    fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "Nothing has this address.")
    }

    /// Logs the cause, which the client must not see.
    fn internal(cause: impl std::error::Error + 'static) -> Self {
        tracing::error!("{cause}");
        if let Some(outage) = Outage::behind(&cause) {
            return Self::new(StatusCode::SERVICE_UNAVAILABLE, outage.to_string());
        }
        Self::new(StatusCode::INTERNAL_SERVER_ERROR, "The request could not be carried out. The server's log says why.")
    }

    fn response(self) -> Response {
        let response = Response::builder().status(self.status).content_type("text/plain; charset=utf-8");
        let response = match self.status {
            StatusCode::METHOD_NOT_ALLOWED => response.header(header::ALLOW, "GET, POST"),
            StatusCode::SERVICE_UNAVAILABLE => response.header(header::RETRY_AFTER, "1"),
            StatusCode::UNAUTHORIZED => response.header(header::WWW_AUTHENTICATE, "Bearer"),
            _ => response,
        };
        response.body(self.message + "\n")
    }
}

impl From<stemma_exchange::Error> for HttpError {
    fn from(cause: stemma_exchange::Error) -> Self {
        Self::internal(cause)
    }
}

/// Returns the stores, once the server has caught up with the change log.
fn stores(site: &Site) -> Result<(&Projections, CatalogReader), HttpError> {
    let unready = || HttpError::new(StatusCode::SERVICE_UNAVAILABLE, "The server is catching up. Try again shortly.");
    let stores = site.stores.get().ok_or_else(unready)?;
    Ok((stores, CatalogReader::public(stores)))
}

/// Answers a CORS preflight, and lets the listed origins read any other answer.
async fn respond(
    request: &Request,
    site: &Site,
    answer: impl Future<Output = Result<Response, HttpError>>,
) -> Response {
    let is_preflight = request.method() == Method::OPTIONS;
    let mut response =
        if is_preflight { StatusCode::NO_CONTENT.into() } else { answer.await.unwrap_or_else(HttpError::response) };
    cors::allow(&site.cors_origins, request.headers().get(header::ORIGIN).cloned(), is_preflight, &mut response);
    // A browser must run nothing that it finds in an answer. Only the web app's page has a policy of its own.
    let policy = HeaderValue::from_static("default-src 'none'; style-src 'unsafe-inline'");
    response.headers_mut().entry(header::CONTENT_SECURITY_POLICY).or_insert(policy);
    response
}

/// Does as [`respond`] for a public answer, which caches may keep and which is compressed.
async fn respond_publicly(
    request: &Request,
    site: &Site,
    answer: impl Future<Output = Result<Response, HttpError>>,
) -> Response {
    respond(request, site, async { Ok(caching::finish(request, answer.await?).await) }).await
}

fn media_type(request: &Request) -> String {
    request.content_type().unwrap_or_default().split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

async fn read_body(body: Body, max_bytes: usize, too_large: impl FnOnce() -> String) -> Result<Vec<u8>, HttpError> {
    match body.into_bytes_limit(max_bytes).await {
        Ok(bytes) => Ok(bytes.into()),
        Err(ReadBodyError::PayloadTooLarge) => Err(HttpError::new(StatusCode::PAYLOAD_TOO_LARGE, too_large())),
        Err(cause) => {
            Err(HttpError::new(StatusCode::BAD_REQUEST, format!("The request did not arrive whole: {cause}.")))
        }
    }
}

/// Reads the parameters in the URL, and in the form of a POST.
async fn read_parameters(request: &Request, body: Body) -> Result<Parameters, HttpError> {
    let form =
        read_body(body, MAX_FORM_BYTES, || format!("The request is larger than {MAX_FORM_BYTES} bytes.")).await?;
    match *request.method() {
        Method::GET | Method::HEAD => Ok(Parameters::parse(request.uri().query(), &[])),
        Method::POST if form.is_empty() || media_type(request) == FORM => {
            Ok(Parameters::parse(request.uri().query(), &form))
        }
        Method::POST => {
            Err(HttpError::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, format!("Send the parameters as {FORM}.")))
        }
        _ => Err(HttpError::new(StatusCode::METHOD_NOT_ALLOWED, "Use GET or POST.")),
    }
}

fn xml_response(document: String) -> Response {
    Response::builder().content_type("text/xml; charset=utf-8").body(document)
}

#[handler]
pub async fn sru(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let parameters = read_parameters(request, body).await?;
        let (stores, catalog) = stores(&site)?;
        Ok(xml_response(catalog.sru(&parameters, &stores.index, &site.exchange.settings).await?))
    };
    respond_publicly(request, &site, answer).await
}

#[handler]
pub async fn oai(request: &Request, body: Body, site: Data<&Arc<Site>>) -> Response {
    let answer = async {
        let parameters = read_parameters(request, body).await?;
        let (stores, catalog) = stores(&site)?;
        Ok(xml_response(
            site.exchange.repository.answer(&catalog, &parameters, &stores.index, &site.exchange.settings).await?,
        ))
    };
    respond_publicly(request, &site, answer).await
}
