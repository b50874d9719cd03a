//! `/metrics`, for Prometheus. No label has anything that a client wrote.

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

use crate::Site;
use stemma_db::log;
use stemma_db::query::{Reader, sql};

type Labels = Vec<(&'static str, String)>;

pub struct Metrics {
    requests: Family<Labels, Counter>,
    times: Family<Labels, Histogram, fn() -> Histogram>,
    /// The place in the change log that the graph and the index have reached.
    pub followed: Gauge,
}

impl Default for Metrics {
    fn default() -> Self {
        let times: fn() -> Histogram = || Histogram::new(exponential_buckets(0.001, 2.0, 15));
        Self { requests: Family::default(), times: Family::new_with_constructor(times), followed: Gauge::default() }
    }
}

impl Metrics {
    pub fn count(&self, response: &Response, time: Duration) {
        let route = ("route", response.data::<PathPattern>().map_or("other".into(), |pattern| pattern.0.to_string()));
        self.times.get_or_create(&vec![route.clone()]).observe(time.as_secs_f64());
        self.requests.get_or_create(&vec![route, ("status", response.status().as_str().into())]).inc();
    }
}

#[handler]
pub async fn serve(site: Data<&Arc<Site>>) -> Response {
    let Metrics { requests, times, followed } = &site.metrics;
    let mut registry = Registry::with_prefix("stemma");
    registry.register("requests", "Requests answered", requests.clone());
    registry.register_with_unit("request_duration", "The time until an answer began", Unit::Seconds, times.clone());
    let stored = stored(&site).await.ok();
    let gauges = [
        ("ready", "Whether the server has caught up since its start", Some(site.stores.get().is_some().into())),
        ("database_up", "Whether the database answers", Some(stored.is_some().into())),
        (
            "changes_behind",
            "Changes that the graph and the index lack",
            stored.map(|it| (it.0 - followed.get()).max(0)),
        ),
        ("outbox_messages", "Mail that waits to be sent", stored.map(|it| it.1)),
        (
            "subscriptions_free",
            "What is left of max-subscriptions",
            Some(site.sockets.places.available_permits() as i64),
        ),
    ];
    for (name, help, value) in gauges.into_iter().filter_map(|(name, help, value)| Some((name, help, value?))) {
        let gauge: Gauge = Gauge::default();
        gauge.set(value);
        registry.register(name, help, gauge);
    }
    let mut text = String::new();
    match encode(&mut text, &registry) {
        Ok(()) => {
            Response::builder().content_type("application/openmetrics-text; version=1.0.0; charset=utf-8").body(text)
        }
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}

/// The end of the change log, and the size of the outbox.
async fn stored(site: &Site) -> stemma_db::Result<(i64, i64)> {
    let reader = site.circulation.database.reader();
    Ok((log::head(reader).await?.position, (reader as &dyn Reader).count("mail", sql!("TRUE")).await?))
}
