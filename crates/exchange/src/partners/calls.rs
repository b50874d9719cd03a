//! The one way by which Stemma calls another server: within a time and a size, and never redirected elsewhere.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use chrono::{DateTime, Utc};
use reqwest::header::{CONTENT_TYPE, RETRY_AFTER};
use reqwest::redirect::Policy;
use reqwest::{Client, RequestBuilder, Response};
use tokio::sync::Semaphore;
use url::{Origin, Url};

/// Anyone can set off a search, and must not be able to flood a partner that way.
const CALLS_TO_ONE_SERVER: usize = 4;
const MAX_REDIRECTS: usize = 5;

#[derive(Clone, Copy)]
pub struct Limits {
    pub time: Duration,
    /// The setting that gave the time.
    pub time_setting: &'static str,
    pub bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    Slow,
    Down,
    Refused,
    Redirected,
    TooLarge,
    Unreadable,
}

#[derive(Clone, Debug)]
pub struct Failure {
    pub trouble: Trouble,
    /// It reads well after the server's name. It never has the address, which may hold a key.
    pub words: String,
    /// How long the server asked to be left alone.
    pub retry_after: Option<Duration>,
    /// What came with a status under which some servers send their protocol's own errors.
    pub body: Vec<u8>,
}

impl Failure {
    pub fn new(trouble: Trouble, words: impl Into<String>) -> Self {
        Self { trouble, words: words.into(), retry_after: None, body: Vec::new() }
    }
}

pub struct Calls {
    client: Client,
    limits: Limits,
    turns: Mutex<HashMap<Origin, Arc<Semaphore>>>,
}

impl Calls {
    pub fn new(limits: Limits) -> reqwest::Result<Self> {
        let policy = Policy::custom(|attempt| match attempt.previous() {
            before @ [.., last] if before.len() <= MAX_REDIRECTS && is_same_server(last, attempt.url()) => {
                attempt.follow()
            }
            _ => attempt.stop(),
        });
        let client =
            Client::builder().no_proxy().redirect(policy).user_agent(concat!("Stemma/", env!("CARGO_PKG_VERSION")));
        Ok(Self { client: client.build()?, limits, turns: Mutex::default() })
    }

    /// The parameters replace any of the same names in the address.
    pub async fn get(&self, address: &str, parameters: &[(&str, &str)]) -> Result<Vec<u8>, Failure> {
        let mut url = parsed(address)?;
        let is_kept = |(name, _): &(String, String)| parameters.iter().all(|(given, _)| given != name);
        let kept: Vec<(String, String)> = url.query_pairs().into_owned().filter(is_kept).collect();
        url.query_pairs_mut().clear().extend_pairs(kept).extend_pairs(parameters);
        self.call(url.origin(), self.client.get(url)).await
    }

    pub async fn post(&self, address: &str, token: &str, json: String) -> Result<Vec<u8>, Failure> {
        let url = parsed(address)?;
        let request = self.client.post(url.clone()).bearer_auth(token).header(CONTENT_TYPE, "application/json");
        self.call(url.origin(), request.body(json)).await
    }

    async fn call(&self, origin: Origin, request: RequestBuilder) -> Result<Vec<u8>, Failure> {
        let Limits { time, time_setting, bytes: most } = self.limits;
        let turns = self.turns(origin);
        let whole = async {
            let _turn = turns.acquire().await;
            let (mut response, mut body) = (request.send().await.map_err(unreached)?, Vec::new());
            let refusal = match accepted(&response) {
                Err(failure) if !matches!(response.status().as_u16(), 400 | 404 | 422) => return Err(failure),
                verdict => verdict.err(),
            };
            while let Some(chunk) = response.chunk().await.map_err(unreached)? {
                if body.len() + chunk.len() > most {
                    let words = format!("sent more than {most} bytes, the limit set by max-partner-bytes");
                    return Err(Failure::new(Trouble::TooLarge, words));
                }
                body.extend_from_slice(&chunk);
            }
            match refusal {
                Some(failure) => Err(Failure { body, ..failure }),
                None => Ok(body),
            }
        };
        tokio::time::timeout(time, whole).await.unwrap_or_else(|_| {
            let words = format!("did not answer within {} s, the limit set by {time_setting}", time.as_secs_f64());
            Err(Failure::new(Trouble::Slow, words))
        })
    }

    fn turns(&self, origin: Origin) -> Arc<Semaphore> {
        let mut turns = self.turns.lock().unwrap_or_else(PoisonError::into_inner);
        turns.entry(origin).or_insert_with(|| Arc::new(Semaphore::new(CALLS_TO_ONE_SERVER))).clone()
    }
}

/// Another port may be another service, so the only step aside is up to HTTPS.
fn is_same_server(from: &Url, to: &Url) -> bool {
    let is_upgrade = to.scheme() == "https" && from.port().or(to.port()).is_none() && from.host() == to.host();
    from.origin() == to.origin() || is_upgrade
}

fn parsed(address: &str) -> Result<Url, Failure> {
    Url::parse(address).map_err(|cause| Failure::new(Trouble::Down, format!("has no usable address ({cause})")))
}

fn accepted(response: &Response) -> Result<(), Failure> {
    let status = response.status();
    if status.is_success() {
        return Ok(());
    }
    if status.is_redirection() {
        return Err(Failure::new(
            Trouble::Redirected,
            "redirects to another server or in a circle, which is not followed",
        ));
    }
    let is_passing = status.is_server_error() || matches!(status.as_u16(), 408 | 429);
    let asked = response.headers().get(RETRY_AFTER).and_then(|value| pause(value.to_str().ok()?.trim()));
    let trouble = if is_passing { Trouble::Down } else { Trouble::Refused };
    Err(Failure { retry_after: asked, ..Failure::new(trouble, format!("answered with the status {status}")) })
}

/// `Retry-After` is a number of seconds or a date.
fn pause(value: &str) -> Option<Duration> {
    let until = || DateTime::parse_from_rfc2822(value).ok().map(|time| time.to_utc() - Utc::now());
    value.parse().ok().map(Duration::from_secs).or_else(|| Some(until()?.to_std().unwrap_or_default()))
}

fn unreached(error: reqwest::Error) -> Failure {
    let error = error.without_url();
    let causes = std::iter::successors(Some(&error as &dyn std::error::Error), |cause| cause.source());
    let cause = causes.last().map(ToString::to_string).unwrap_or_default();
    Failure::new(Trouble::Down, format!("could not be reached, or broke off ({})", super::quoted(&cause)))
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
    fn a_pause_is_seconds_or_a_date() {
        assert_eq!(pause("120"), Some(Duration::from_secs(120)));
        assert_eq!(pause("Sun, 06 Nov 1994 08:49:37 GMT"), Some(Duration::ZERO));
        assert!(pause("Fri, 31 Dec 9999 23:59:59 GMT") > Some(Duration::from_secs(1 << 30)));
        assert_eq!(pause("soon"), None);
    }
}
