//! The HTTP server's routes: GraphQL, the web app, uploads and the exchange protocols.
//!
//! A handler turns a request into a call to another crate. It holds no rule of the library and no SQL.

mod app;
mod assets;
mod bibliographies;
mod bodies;
mod caching;
mod client;
mod cors;
mod exchange;
mod graphiql;
mod graphql;
mod idempotency;
mod imports;
mod media;
mod metrics;
mod persisted;
mod services;
mod shedding;
mod socket;
mod upload;

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use poem::endpoint::BoxEndpoint;
use poem::http::{HeaderName, HeaderValue, StatusCode, header};
use poem::middleware::CatchPanic;
use poem::web::Data;
use poem::{Endpoint, EndpointExt, Request, Response, get, handler};
use stemma_api::{Api, Backend};
use stemma_circulation::Circulation;
use stemma_circulation::accounts::Accounts;
use stemma_db::Health;
use stemma_enrichment::Enricher;
use stemma_exchange::partners::Partners;
use stemma_projections::Projections;
use tracing::Instrument;
use tracing::field::Empty;

pub use assets::Assets;
pub use exchange::Exchange;
pub use imports::Uploads;
pub use metrics::Metrics;
pub use socket::Sockets;

/// The paths that monitors poll. They are not logged, counted or turned away under load.
const PROBES: [&str; 3] = ["/health", "/ready", "/metrics"];

/// What the handlers share.
pub struct Site {
    pub assets: Assets,
    pub uploads: Uploads,
    pub api: Arc<Api>,
    pub sockets: Sockets,
    pub metrics: Metrics,
    pub circulation: Arc<Circulation>,
    pub partners: Arc<Partners>,
    pub enricher: Arc<Enricher>,
    pub exchange: Exchange,
    /// The graph and the index. This is set once they have caught up with the change log.
    pub stores: OnceLock<Arc<Projections>>,
    pub accounts: Arc<Accounts>,
    /// The header in which a trusted proxy puts the client's address.
    pub address_header: Option<HeaderName>,
    /// The limit on the size of a request's body, except for an upload.
    pub request_bytes: usize,
    pub cors_origins: Vec<String>,
}

impl Site {
    /// Says why the server should get no requests, or returns `None` if it is ready.
    fn unreadiness(&self) -> Option<&'static str> {
        match self.circulation.database.health() {
            Health::Unreachable => Some("the database cannot be reached"),
            Health::Stalled => Some("a connection to the database has gone silent"),
            Health::ReadOnly => Some("the database is read-only"),
            Health::Up if self.stores.get().is_none() => Some("catching up"),
            Health::Up if self.metrics.is_following.get() == 0 => Some("the change log cannot be followed"),
            Health::Up => None,
        }
    }

    /// Returns what the API answers from, or `None` until the graph and the index have caught up.
    pub fn backend(&self) -> Option<Backend> {
        let stores = self.stores.get()?.clone();
        Some(Backend {
            stores,
            accounts: self.accounts.clone(),
            circulation: self.circulation.clone(),
            partners: self.partners.clone(),
            enricher: self.enricher.clone(),
        })
    }
}

/// Returns every route. The endpoint is boxed so that it is compiled here, and not in the crate that serves it.
pub fn routes(site: Arc<Site>) -> BoxEndpoint<'static> {
    app::routes()
        .at("/graphql", graphql::serve)
        .at("/graphiql", get(graphiql::page))
        .at("/graphiql/*name", get(graphiql::asset))
        .at("/imports", imports::serve)
        .at("/imports/:id/rejects/:file", get(imports::rejects).options(imports::rejects))
        .at("/bibliographies", bibliographies::serve)
        .at("/uploads", services::upload)
        .at("/uploads/:id", get(services::download).options(services::download))
        .at("/calendars/:name", get(services::calendar))
        .at("/sparql", exchange::sparql::serve)
        .at("/sru", exchange::sru)
        .at("/oai", exchange::oai)
        .at("/daia", exchange::daia::serve)
        .at("/reconcile", exchange::reconcile::serve)
        .at("/reconcile/*path", exchange::reconcile::serve)
        .at("/interloans", exchange::interloans::serve)
        .at("/robots.txt", get(exchange::crawlers::robots))
        .at("/sitemap.xml", get(exchange::crawlers::sitemap))
        .at("/opensearch.xml", get(exchange::crawlers::open_search))
        .at("/covers/:id", get(exchange::covers::serve))
        .at("/ontology", get(exchange::linked_data::ontology))
        .at("/ontology/*name", get(exchange::linked_data::ontology))
        .at("/:name", get(exchange::linked_data::entity).options(exchange::linked_data::entity))
        .at("/health", get(health))
        .at("/ready", get(ready))
        .at("/metrics", get(metrics::serve))
        .with(CatchPanic::new())
        .around(shedding::admit)
        .around(bodies::linger)
        .around(traced)
        .data(site)
        .boxed()
}

/// Gives each request a span and a line in the log. Neither has the query string, which may hold what a reader typed.
async fn traced(next: Arc<impl Endpoint>, request: Request) -> poem::Result<Response> {
    let method = request.method().as_str();
    let path = request.uri().path();
    let is_probe = PROBES.contains(&path);
    let span = tracing::info_span!(
        "request",
        method,
        path,
        operation = Empty,
        statements = Empty,
        graph_walks = Empty,
        nodes = Empty
    );
    let started = Instant::now();
    let site = request.data::<Arc<Site>>().cloned();
    let mut response = next.get_response(request).instrument(span.clone()).await;
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if !is_probe {
        if let Some(site) = site {
            site.metrics.count(&response, started.elapsed());
        }
        let milliseconds = started.elapsed().as_micros() as f64 / 1000.0;
        tracing::info!(parent: &span, status = response.status().as_u16(), milliseconds, "answered");
    }
    Ok(response)
}

#[handler]
fn health() -> &'static str {
    "ok\n"
}

#[handler]
fn ready(site: Data<&Arc<Site>>) -> (StatusCode, String) {
    match site.unreadiness() {
        Some(cause) => (StatusCode::SERVICE_UNAVAILABLE, format!("{cause}\n")),
        None => (StatusCode::OK, "ready\n".into()),
    }
}
