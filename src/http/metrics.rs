//! `/metrics`, for Prometheus. No label contains anything that a client sent.

use std::sync::Arc;
use std::time::Duration;

use poem::http::StatusCode;
use poem::web::Data;
use poem::{IntoResponse, PathPattern, Response, handler};
use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::{Registry, Unit};
use stemma_circulation::messages::outbox_size;
use stemma_db::{Health, log};

use crate::Site;

/// A scrape must be answered during an outage too, and Prometheus waits ten seconds by default.
const MAX_DATABASE_WAIT: Duration = Duration::from_secs(2);

type Labels = Vec<(&'static str, String)>;

/// Clones share their figures.
#[derive(Clone)]
pub struct Metrics {
    requests: Family<Labels, Counter>,
    durations: Family<Labels, Histogram, fn() -> Histogram>,
    /// The position in the change log that the graph and the index have reached.
    pub followed: Gauge,
    /// 0 while the latest attempt to follow the change log has failed, and otherwise 1.
    pub is_following: Gauge,
}

impl Default for Metrics {
    fn default() -> Self {
        let durations: fn() -> Histogram = || Histogram::new(exponential_buckets(0.001, 2.0, 15));
        let is_following: Gauge = Gauge::default();
        is_following.set(1);
        Self {
            requests: Family::default(),
            durations: Family::new_with_constructor(durations),
            followed: Gauge::default(),
            is_following,
        }
    }
}

impl Metrics {
    /// Records one response, under the pattern of its route.
    pub fn count(&self, response: &Response, time: Duration) {
        let route = ("route", response.data::<PathPattern>().map_or("other".into(), |pattern| pattern.0.to_string()));
        self.durations.get_or_create(&vec![route.clone()]).observe(time.as_secs_f64());
        self.requests.get_or_create(&vec![route, ("status", response.status().as_str().into())]).inc();
    }
}

#[handler]
pub async fn serve(site: Data<&Arc<Site>>) -> Response {
    let Metrics { requests, durations, followed, .. } = &site.metrics;
    let mut registry = Registry::with_prefix("stemma");
    registry.register("requests", "Requests answered", requests.clone());
    registry.register_with_unit("request_duration", "The time until an answer began", Unit::Seconds, durations.clone());

    let backlog = tokio::time::timeout(MAX_DATABASE_WAIT, Backlog::load(&site)).await.ok().and_then(Result::ok);
    let is_up = backlog.is_some() && site.circulation.database.health() == Health::Up;
    let mut register_gauge = |name: &str, help: &str, value: i64| {
        let gauge: Gauge = Gauge::default();
        gauge.set(value);
        registry.register(name, help, gauge);
    };
    register_gauge("ready", "Whether /ready returns 200", site.unreadiness().is_none().into());
    register_gauge("database_up", "Whether the database can be read and written", is_up.into());
    if let Some(backlog) = backlog {
        let behind = (backlog.log_end - followed.get()).max(0);
        register_gauge("changes_behind", "Changes that the graph and the index lack", behind);
        let whole_graph = site.stores.get().and_then(|stores| stores.whole_graph_status());
        let lacking = (backlog.log_end - whole_graph.map_or(0, |status| status.position)).max(0);
        register_gauge("sparql_changes_behind", "Changes that SPARQL waits for", lacking);
        register_gauge("outbox_messages", "Mail that waits to be sent", backlog.outbox_messages);
    }
    let free = site.sockets.places.available_permits() as i64;
    register_gauge("subscriptions_free", "What is left of max-subscriptions", free);

    let mut text = String::new();
    match encode(&mut text, &registry) {
        Ok(()) => {
            Response::builder().content_type("application/openmetrics-text; version=1.0.0; charset=utf-8").body(text)
        }
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

/// The figures that come from the database.
struct Backlog {
    log_end: i64,
    outbox_messages: i64,
}

impl Backlog {
    async fn load(site: &Site) -> stemma_db::Result<Self> {
        let db = site.circulation.database.reader();
        Ok(Self { log_end: log::head(db).await?.position, outbox_messages: outbox_size(db).await? })
    }
}
