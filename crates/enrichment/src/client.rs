//! The HTTP client of one source. It makes one call at a time, at the rate that the service allows.

use std::time::Duration;

use chrono::{DateTime, Utc};
use reqwest::header::{AUTHORIZATION, HeaderMap};
use reqwest::redirect::Policy;
use reqwest::{Response, StatusCode};
use serde::de::DeserializeOwned;
use stemma_model::outside::OutsideSource;
use tokio::sync::Mutex;
use tokio::time::Instant;
use url::Url;

use crate::{Service, Settings};

const MAX_ANSWER_BYTES: usize = 32 << 20;
const MAX_REDIRECTS: usize = 5;
const MAX_TRIES: u32 = 3;
/// The pause after a first failure, if the service names none. It doubles after each.
const FIRST_BACKOFF: Duration = Duration::from_secs(1);
/// No service means to be left alone for longer, whatever it says.
const MAX_HONORED_PAUSE: Duration = Duration::from_secs(7 * 86_400);

/// Why a call gave no answer. Each text follows the source's name, and never has the address, which may hold a key.
#[derive(Debug)]
pub enum Failure {
    /// The service wants no call for this long.
    Paused(Duration),
    /// The service would refuse any other call too.
    Refused(String),
    /// Another call may succeed.
    Failed(String),
}

impl Failure {
    pub fn unreadable(cause: impl std::fmt::Display) -> Self {
        Self::Failed(format!("sent an answer that cannot be read ({:.200})", cause.to_string()))
    }

    pub fn describe(&self, source: OutsideSource) -> String {
        match self {
            Self::Paused(pause) => format!("{} has asked for a pause of {} s", source.label(), pause.as_secs()),
            Self::Refused(text) | Self::Failed(text) => format!("{} {text}", source.label()),
        }
    }
}

pub struct Client {
    pub source: OutsideSource,
    http: reqwest::Client,
    address: Url,
    key: Option<String>,
    contact: Option<String>,
    max_pause: Duration,
    /// The earliest time for the next call. The lock is held during a call.
    next_call: Mutex<Instant>,
}

impl Client {
    pub fn new(service: &Service, settings: &Settings) -> reqwest::Result<Self> {
        let origin = service.address.origin();
        let redirects = Policy::custom(move |attempt| {
            let is_followed = attempt.previous().len() <= MAX_REDIRECTS && attempt.url().origin() == origin;
            if is_followed { attempt.follow() } else { attempt.stop() }
        });
        let contact = settings.contact.as_ref().map(|address| format!(" (mailto:{address})")).unwrap_or_default();
        let http = reqwest::Client::builder()
            .no_proxy()
            .redirect(redirects)
            .timeout(settings.timeout)
            .user_agent(format!("Stemma/{}{contact}", env!("CARGO_PKG_VERSION")))
            .build()?;
        Ok(Self {
            source: service.source,
            http,
            address: service.address.clone(),
            key: service.key.clone(),
            contact: settings.contact.clone(),
            max_pause: settings.max_pause,
            next_call: Mutex::new(Instant::now()),
        })
    }

    /// Returns how long the service still wants no call for.
    pub async fn remaining_pause(&self) -> Duration {
        self.next_call.lock().await.saturating_duration_since(Instant::now())
    }

    /// Does the same as [`Self::get`], and parses the answer.
    pub async fn json<T: DeserializeOwned>(&self, path: &str, query: &[(&str, &str)]) -> Result<Option<T>, Failure> {
        let Some(body) = self.get(path, query).await? else { return Ok(None) };
        serde_json::from_slice(&body).map(Some).map_err(Failure::unreadable)
    }

    /// Fetches a path below the service's address. Returns `None` if the service has nothing there.
    pub async fn get(&self, path: &str, query: &[(&str, &str)]) -> Result<Option<Vec<u8>>, Failure> {
        let url = self.url(path, query);
        let mut next_call = self.next_call.lock().await;
        let mut tries = 0;
        loop {
            let pause = next_call.saturating_duration_since(Instant::now());
            if pause > self.max_pause.max(default_interval(self.source)) {
                return Err(Failure::Paused(pause));
            }
            tokio::time::sleep(pause).await;
            *next_call = Instant::now() + default_interval(self.source);

            let response = self.send(url.clone()).await?;
            let status = response.status();
            let asked = pause_asked_for(response.headers());
            let interval = stated_interval(response.headers()).unwrap_or(default_interval(self.source));
            if status != StatusCode::TOO_MANY_REQUESTS && !status.is_server_error() {
                *next_call = Instant::now() + interval.max(asked.unwrap_or_default());
                return read(response).await;
            }
            let backoff = asked.unwrap_or((FIRST_BACKOFF * 2_u32.pow(tries)).min(self.max_pause)).max(interval);
            *next_call = Instant::now() + backoff;
            tries += 1;
            if tries == MAX_TRIES {
                let is_busy = asked.is_some() || status == StatusCode::TOO_MANY_REQUESTS;
                return Err(if is_busy { Failure::Paused(backoff) } else { Failure::Failed(answered_with(status)) });
            }
        }
    }

    fn url(&self, path: &str, query: &[(&str, &str)]) -> Url {
        let mut url = self.address.clone();
        if !path.is_empty()
            && let Ok(mut segments) = url.path_segments_mut()
        {
            segments.pop_if_empty().extend(path.split('/'));
        }
        let own = match self.source {
            OutsideSource::Crossref => self.contact.as_deref().map(|contact| ("mailto", contact)),
            OutsideSource::OpenAlex => self.key.as_deref().map(|key| ("api_key", key)),
            _ => None,
        };
        for (name, value) in query.iter().copied().chain(own) {
            url.query_pairs_mut().append_pair(name, value);
        }
        url
    }

    async fn send(&self, url: Url) -> Result<Response, Failure> {
        let mut request = self.http.get(url);
        if let (OutsideSource::OpenCitations, Some(token)) = (self.source, &self.key) {
            request = request.header(AUTHORIZATION, token.as_str());
        }
        request.send().await.map_err(connection_failure)
    }
}

async fn read(mut response: Response) -> Result<Option<Vec<u8>>, Failure> {
    let status = response.status();
    match status.as_u16() {
        200..=299 => {}
        404 | 410 => return Ok(None),
        300..=399 => return Err(Failure::Failed("redirects to another server, which is not followed".into())),
        401..=403 => return Err(Failure::Refused(answered_with(status) + ": check its address and its key")),
        _ => return Err(Failure::Failed(answered_with(status))),
    }
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(connection_failure)? {
        if body.len() + chunk.len() > MAX_ANSWER_BYTES {
            return Err(Failure::Failed(format!("sent more than {MAX_ANSWER_BYTES} bytes")));
        }
        body.extend_from_slice(&chunk);
    }
    Ok(Some(body))
}

fn answered_with(status: StatusCode) -> String {
    format!("answered with the status {status}")
}

fn connection_failure(error: reqwest::Error) -> Failure {
    Failure::Failed(if error.is_timeout() {
        "did not answer within the time set by max-outside-seconds".into()
    } else {
        format!("could not be reached, or broke off ({})", error.without_url())
    })
}

/// Returns the pause between two calls that keeps within a service's published limit.
fn default_interval(source: OutsideSource) -> Duration {
    Duration::from_millis(match source {
        OutsideSource::Crossref => 200,
        OutsideSource::OpenAlex => 100,
        OutsideSource::OpenCitations => 334,
        OutsideSource::Loc => 500,
        OutsideSource::Wikidata => 1_000,
    })
}

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    Some(headers.get(name)?.to_str().ok()?.trim())
}

/// Reads Crossref's limit, which is a number of calls in a number of seconds.
fn stated_interval(headers: &HeaderMap) -> Option<Duration> {
    let seconds: u16 = header(headers, "x-rate-limit-interval")?.strip_suffix('s')?.parse().ok()?;
    Duration::from_secs(seconds.into()).checked_div(header(headers, "x-rate-limit-limit")?.parse().ok()?)
}

/// Reads `Retry-After`, which is a number of seconds or a date, or else the time until OpenAlex renews a spent budget.
fn pause_asked_for(headers: &HeaderMap) -> Option<Duration> {
    let is_spent = header(headers, "x-ratelimit-remaining") == Some("0");
    let value = header(headers, "retry-after").or(header(headers, "x-ratelimit-reset").filter(|_| is_spent))?;
    let pause = match value.parse() {
        Ok(seconds) => Duration::from_secs(seconds),
        Err(_) => (DateTime::parse_from_rfc2822(value).ok()?.to_utc() - Utc::now()).to_std().unwrap_or_default(),
    };
    Some(pause.min(MAX_HONORED_PAUSE))
}

#[cfg(test)]
mod tests {
    use reqwest::header::{HeaderName, HeaderValue};

    use super::*;

    fn headers(pairs: &[(&'static str, &'static str)]) -> HeaderMap {
        pairs.iter().map(|&(name, value)| (HeaderName::from_static(name), HeaderValue::from_static(value))).collect()
    }

    #[test]
    fn headers_set_the_pace() {
        let rate = |limit| stated_interval(&headers(&[("x-rate-limit-interval", "1s"), ("x-rate-limit-limit", limit)]));
        assert_eq!(rate("10"), Some(Duration::from_millis(100)));
        assert_eq!(rate("0"), None);

        let budget = |left| pause_asked_for(&headers(&[("x-ratelimit-remaining", left), ("x-ratelimit-reset", "60")]));
        assert_eq!(budget("0"), Some(Duration::from_secs(60)));
        assert_eq!(budget("7"), None);

        let after = |value| pause_asked_for(&headers(&[("retry-after", value)]));
        assert_eq!(after("18446744073709551615"), Some(MAX_HONORED_PAUSE));
        assert_eq!(after("Sun, 06 Nov 1994 08:49:37 GMT"), Some(Duration::ZERO));
        assert_eq!(after("soon"), None);
    }
}
