//! The HTTP server's routes.

mod app;
mod assets;
mod client;
mod cors;
mod exchange;
mod graphiql;
mod graphql;
mod media;
mod metrics;
mod services;
mod shedding;
mod socket;
mod upload;

use std::sync::{Arc, OnceLock};
use std::time::Instant;

use poem::http::{HeaderName, HeaderValue, StatusCode, header};
use poem::middleware::CatchPanic;
use poem::web::Data;
use poem::{Endpoint, EndpointExt, Request, Response, get, handler};
use tracing::Instrument;
use tracing::field::Empty;

use stemma_api::{Api, Backend};
use stemma_circulation::Circulation;
use stemma_circulation::accounts::Accounts;
use stemma_exchange::partners::Partners;
use stemma_projections::Projections;

pub use exchange::Exchange;
pub use metrics::Metrics;
pub use socket::Sockets;
pub use upload::Uploads;

const PROBES: [&str; 3] = ["/health", "/ready", "/metrics"];

pub use assets::Assets;

pub struct Site {
    pub assets: Assets,
    pub uploads: Uploads,
    pub api: Arc<Api>,
    pub sockets: Sockets,
    pub metrics: Metrics,
    pub circulation: Arc<Circulation>,
    pub partners: Arc<Partners>,
    pub exchange: Exchange,
    /// Set once the graph and the index have caught up.
    pub stores: OnceLock<Arc<Projections>>,
    pub accounts: Arc<Accounts>,
    /// Where a trusted proxy puts the client's address.
    pub address_header: Option<HeaderName>,
    pub request_bytes: usize,
    pub cors_origins: Vec<String>,
}

impl Site {
    /// `None` until the graph and the index have caught up.
    pub fn backend(&self) -> Option<Backend> {
        let stores = self.stores.get()?.clone();
        Some(Backend {
            stores,
            accounts: self.accounts.clone(),
            circulation: self.circulation.clone(),
            partners: self.partners.clone(),
        })
    }
}

pub fn routes(site: Arc<Site>) -> impl Endpoint<Output = Response> {
    app::routes()
        .at("/graphql", graphql::serve)
        .at("/graphiql", get(graphiql::page))
        .at("/graphiql/*name", get(graphiql::asset))
        .at("/imports", upload::serve)
        .at("/uploads", services::upload)
        .at("/uploads/:id", get(services::download).options(services::download))
        .at("/calendars/:name", get(services::calendar))
        .at("/sparql", exchange::sparql::serve)
        .at("/sru", exchange::sru)
        .at("/oai", exchange::oai)
        .at("/daia", exchange::daia::serve)
        .at("/interloans", exchange::interloans::serve)
        .at("/ontology", get(exchange::linked_data::ontology))
        .at("/ontology/*name", get(exchange::linked_data::ontology))
        .at("/:name", get(exchange::linked_data::entity).options(exchange::linked_data::entity))
        .at("/health", get(health))
        .at("/ready", get(ready))
        .at("/metrics", get(metrics::serve))
        .with(CatchPanic::new())
        .around(shedding::guard)
        .around(traced)
        .data(site)
}

/// One span and one line in the log for each request. Neither has the query string, which may hold what a reader typed.
async fn traced(next: Arc<impl Endpoint>, request: Request) -> poem::Result<Response> {
    let (method, path) = (request.method().as_str(), request.uri().path());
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
    let (started, site) = (Instant::now(), request.data::<Arc<Site>>().cloned());
    let mut response = next.get_response(request).instrument(span.clone()).await;
    response.headers_mut().insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    if !is_probe {
        site.inspect(|site| site.metrics.count(&response, started.elapsed()));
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
fn ready(site: Data<&Arc<Site>>) -> (StatusCode, &'static str) {
    if site.stores.get().is_some() {
        (StatusCode::OK, "ready\n")
    } else {
        (StatusCode::SERVICE_UNAVAILABLE, "catching up\n")
    }
}
