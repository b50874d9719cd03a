//! The HTTP client for partners and feeds. It limits each call's time and size, and is never redirected elsewhere.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use chrono::{DateTime, Utc};
use reqwest::header::{CONTENT_TYPE, RETRY_AFTER};
use reqwest::redirect::Policy;
use reqwest::{RequestBuilder, Response};
use tokio::sync::Semaphore;
use url::{Origin, Url};

use super::sanitize;

/// Anyone can start a search, and must not be able to flood a partner that way.
const MAX_CALLS_PER_SERVER: usize = 4;
const MAX_REDIRECTS: usize = 5;
/// The statuses under which some servers send their protocol's own errors.
const STATUSES_WITH_BODY: [u16; 3] = [400, 404, 422];

/// What one call may take.
#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// The name of the setting that gave the time, for messages.
    pub time_setting: &'static str,
    pub bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CallErrorKind {
    Slow,
    Down,
    Refused,
    Redirected,
    TooLarge,
    Unreadable,
}

/// Why a call to another server failed.
#[derive(Clone, Debug)]
pub struct CallError {
    pub kind: CallErrorKind,
    /// The rest of a sentence that starts with the server's name. It never has the address, which may hold a key.
    pub message: String,
    /// The pause that the server asked for.
    pub retry_after: Option<Duration>,
    /// The response's body, if its status is one under which servers send their protocol's own errors.
    pub body: Vec<u8>,
}

impl CallError {
    pub(super) fn new(kind: CallErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), retry_after: None, body: Vec::new() }
    }
}

pub struct Client {
    http: reqwest::Client,
    limits: Limits,
    permits: Mutex<HashMap<Origin, Arc<Semaphore>>>,
}

impl Client {
    pub fn new(limits: Limits) -> reqwest::Result<Self> {
        let redirects = Policy::custom(|attempt| match attempt.previous() {
            before @ [.., last] if before.len() <= MAX_REDIRECTS && is_same_server(last, attempt.url()) => {
                attempt.follow()
            }
            _ => attempt.stop(),
        });
        let http = reqwest::Client::builder()
            .no_proxy()
            .redirect(redirects)
            .user_agent(concat!("Stemma/", env!("CARGO_PKG_VERSION")))
            .build()?;
        Ok(Self { http, limits, permits: Mutex::default() })
    }

    /// Sends a GET request. The parameters replace any with the same names in the address.
    pub(super) async fn get(&self, address: &str, parameters: &[(&str, &str)]) -> Result<Vec<u8>, CallError> {
        let mut url = parse_url(address)?;
        let mut others: Vec<(String, String)> = url.query_pairs().into_owned().collect();
        others.retain(|(name, _)| parameters.iter().all(|(given, _)| given != name));
        url.query_pairs_mut().clear().extend_pairs(others).extend_pairs(parameters);
        self.call(url.origin(), self.http.get(url)).await
    }

    pub(super) async fn post(&self, address: &str, token: &str, json: String) -> Result<Vec<u8>, CallError> {
        let url = parse_url(address)?;
        let request = self.http.post(url.clone()).bearer_auth(token).header(CONTENT_TYPE, "application/json");
        self.call(url.origin(), request.body(json)).await
    }

    async fn call(&self, origin: Origin, request: RequestBuilder) -> Result<Vec<u8>, CallError> {
        let Limits { time, time_setting, .. } = self.limits;
        tokio::time::timeout(time, self.send(origin, request)).await.unwrap_or_else(|_| {
            let message = format!("did not answer within {} s, the limit set by {time_setting}", time.as_secs_f64());
            Err(CallError::new(CallErrorKind::Slow, message))
        })
    }

    async fn send(&self, origin: Origin, request: RequestBuilder) -> Result<Vec<u8>, CallError> {
        let permits = self.permits_for(origin);
        let _permit = permits.acquire().await;
        let response = request.send().await.map_err(connection_error)?;
        match check_status(&response) {
            Ok(()) => self.read_body(response).await,
            Err(error) if STATUSES_WITH_BODY.contains(&response.status().as_u16()) => {
                Err(CallError { body: self.read_body(response).await?, ..error })
            }
            Err(error) => Err(error),
        }
    }

    async fn read_body(&self, mut response: Response) -> Result<Vec<u8>, CallError> {
        let max_bytes = self.limits.bytes;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(connection_error)? {
            if body.len() + chunk.len() > max_bytes {
                let message = format!("sent more than {max_bytes} bytes, the limit set by max-partner-bytes");
                return Err(CallError::new(CallErrorKind::TooLarge, message));
            }
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    }

    fn permits_for(&self, origin: Origin) -> Arc<Semaphore> {
        let mut permits = self.permits.lock().unwrap_or_else(PoisonError::into_inner);
        permits.entry(origin).or_insert_with(|| Arc::new(Semaphore::new(MAX_CALLS_PER_SERVER))).clone()
    }
}

/// Another port may be another service, so a redirect may change the origin only by upgrading to HTTPS.
fn is_same_server(from: &Url, to: &Url) -> bool {
    let is_upgrade = to.scheme() == "https" && from.port().or(to.port()).is_none() && from.host() == to.host();
    from.origin() == to.origin() || is_upgrade
}

fn parse_url(address: &str) -> Result<Url, CallError> {
    Url::parse(address).map_err(|cause| CallError::new(CallErrorKind::Down, format!("has no usable address ({cause})")))
}

fn check_status(response: &Response) -> Result<(), CallError> {
    let status = response.status();
    if status.is_success() {
        return Ok(());
    }
    if status.is_redirection() {
        let message = "redirects to another server or in a circle, which is not followed";
        return Err(CallError::new(CallErrorKind::Redirected, message));
    }
    let is_transient = status.is_server_error() || matches!(status.as_u16(), 408 | 429);
    let kind = if is_transient { CallErrorKind::Down } else { CallErrorKind::Refused };
    let header = response.headers().get(RETRY_AFTER).and_then(|value| value.to_str().ok());
    let retry_after = header.and_then(|value| parse_retry_after(value.trim()));
    Err(CallError { retry_after, ..CallError::new(kind, format!("answered with the status {status}")) })
}

/// `Retry-After` is a number of seconds or a date.
fn parse_retry_after(value: &str) -> Option<Duration> {
    if let Ok(seconds) = value.parse() {
        return Some(Duration::from_secs(seconds));
    }
    let until = DateTime::parse_from_rfc2822(value).ok()?;
    Some((until.to_utc() - Utc::now()).to_std().unwrap_or_default())
}

fn connection_error(error: reqwest::Error) -> CallError {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source());
    let root_cause = causes.last().map(ToString::to_string).unwrap_or_default();
    CallError::new(CallErrorKind::Down, format!("could not be reached, or broke off ({})", sanitize(&root_cause)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_redirect_stays_on_its_server() {
        for (from, to, is_followed) in [
            ("http://a.test/sru", "http://a.test/v2/sru", true),
            ("http://a.test/", "https://a.test/", true),
            ("https://a.test/", "http://a.test/", false),
            ("http://a.test/", "http://a.test:81/", false),
            ("http://a.test/", "https://b.test/", false),
            ("http://a.test/", "http://a.test@b.test/", false),
        ] {
            assert_eq!(is_same_server(&from.parse().unwrap(), &to.parse().unwrap()), is_followed, "{to}");
        }
    }

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        assert_eq!(parse_retry_after("120"), Some(Duration::from_secs(120)));
        assert_eq!(parse_retry_after("Sun, 06 Nov 1994 08:49:37 GMT"), Some(Duration::ZERO));
        assert!(parse_retry_after("Fri, 31 Dec 9999 23:59:59 GMT") > Some(Duration::from_secs(1 << 30)));
        assert_eq!(parse_retry_after("soon"), None);
    }
}
