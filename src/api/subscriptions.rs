//! Runs an operation that came over a WebSocket. A subscription runs again whenever something that it watches changes.

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;

use async_graphql::{Request, Response, Value};
use futures_util::stream::BoxStream;
use futures_util::{StreamExt, stream};
use stemma_circulation::events::Changed;
use stemma_runtime::pacing;
use tokio::sync::OwnedSemaphorePermit;
use tokio::sync::broadcast::Receiver;
use tokio::sync::broadcast::error::RecvError;

use crate::circulation::Watch;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::metering::Meter;
use crate::{Api, Backend, Client, IdempotencyKey, LARGE_REQUEST_BYTES, ParsedRequest};

/// The field of a request's `extensions` that stands for the header `Idempotency-Key`.
const KEY_EXTENSION: &str = "idempotencyKey";

/// One response to an operation.
pub struct Event {
    pub json: String,
    /// The permit that a large answer needs. Keep it until the event is sent.
    pub memory: Option<Arc<OwnedSemaphorePermit>>,
}

struct Subscriber {
    api: Arc<Api>,
    backend: Backend,
    client: Client,
    request: Request,
    watch: Arc<Watch>,
    changes: Receiver<Changed>,
    has_run: bool,
    /// The hash of the response last sent, so that it is not sent twice.
    last_sent: Option<u64>,
    hasher: RandomState,
}

/// The responses from one run of an operation.
struct Run {
    events: Vec<Event>,
    is_last: bool,
}

impl Event {
    fn new(response: &Response, memory: Option<Arc<OwnedSemaphorePermit>>) -> Self {
        Self { json: serde_json::to_string(response).unwrap_or_else(|_| "{}".into()), memory }
    }
}

impl Run {
    fn last(response: &Response) -> Self {
        Self { events: vec![Event::new(response, None)], is_last: true }
    }
}

impl Api {
    /// Returns the responses to any operation. A subscription's stream ends after a response that has errors.
    pub fn subscribe(self: Arc<Self>, backend: Backend, client: Client, request: Request) -> BoxStream<'static, Event> {
        // Listening starts before the first run, so that no change falls between the two.
        let changes = backend.circulation.listen();
        let watch = Arc::default();
        let hasher = RandomState::new();
        let subscriber =
            Subscriber { api: self, backend, client, request, watch, changes, has_run: false, last_sent: None, hasher };
        let runs = stream::unfold(Some(subscriber), async |subscriber| {
            let mut subscriber = subscriber?;
            if subscriber.has_run {
                subscriber.wait_for_change().await?;
            }
            let run = subscriber.run().await;
            Some((stream::iter(run.events), (!run.is_last).then_some(subscriber)))
        });
        runs.flatten().boxed()
    }
}

impl Subscriber {
    /// Returns `None` once no more changes can come.
    async fn wait_for_change(&mut self) -> Option<()> {
        loop {
            match self.changes.recv().await {
                Ok(changed) if !self.watch.is_touched_by(&changed) => {}
                Ok(_) | Err(RecvError::Lagged(_)) => return Some(()),
                Err(RecvError::Closed) => return None,
            }
        }
    }

    async fn run(&mut self) -> Run {
        let api = self.api.clone();
        let permit = if self.has_run {
            api.admission.wait_for_permit().await
        } else {
            api.admission.enter(&self.backend.accounts, self.client.token.as_deref()).await
        };
        match permit {
            Some(permit) => permit.run(Box::pin(self.run_admitted())).await,
            None => Run::last(&ApiError::Busy.into_response()),
        }
    }

    async fn run_admitted(&mut self) -> Run {
        if self.request.query.len() > LARGE_REQUEST_BYTES {
            pacing::expect_costly().await;
        }
        let parsed = match self.parse() {
            Ok(parsed) => parsed,
            Err(response) => return Run::last(&response),
        };
        if !parsed.is_subscription {
            let answer = self.api.execute(self.backend.clone(), self.client.clone(), parsed).await;
            return Run { events: vec![Event::new(&answer.response, answer.memory)], is_last: true };
        }

        let context = Arc::new(RequestContext::new(self.backend.clone(), self.client.address, &self.api));
        let meter = Arc::new(Meter::new(context.clone(), &parsed, self.api.large_answers.clone()));
        let request = parsed.to_request(&context).data(meter.clone()).data(self.watch.clone());
        let result = run_subscription(&self.api, &context, self.client.token.as_deref(), request).await;
        let mut responses = result.unwrap_or_else(|error| vec![error.into_response()]);
        for response in &mut responses {
            crate::error::add_missing_codes(response);
        }
        let mut events: Vec<Event> = responses.iter().map(|response| Event::new(response, meter.permit())).collect();
        if responses.iter().any(Response::is_err) {
            return Run { events, is_last: true };
        }
        if !std::mem::replace(&mut self.has_run, true) {
            tracing::info!("subscribed");
        }
        if self.watch.reports_state() {
            events.retain(|event| {
                let hash = self.hasher.hash_one(&event.json);
                self.last_sent.replace(hash) != Some(hash)
            });
        }
        Run { events, is_last: false }
    }

    fn parse(&self) -> Result<ParsedRequest, Box<Response>> {
        let mut request = Request::new(&self.request.query).variables(self.request.variables.clone());
        request.operation_name.clone_from(&self.request.operation_name);
        let mut parsed = self.api.parse(request)?;
        let key = match self.request.extensions.get(KEY_EXTENSION) {
            None | Some(Value::Null) => return Ok(parsed),
            Some(Value::String(key)) => IdempotencyKey::parse(key.as_bytes()),
            Some(_) => Err(format!("`{KEY_EXTENSION}` must be a string.")),
        };
        parsed.idempotency_key = Some(key.map_err(|message| ApiError::BadInput(message).into_response())?);
        Ok(parsed)
    }
}

async fn run_subscription(
    api: &Api,
    context: &RequestContext,
    token: Option<&str>,
    request: Request,
) -> Result<Vec<Response>> {
    context.until_deadline(context.authenticate(token)).await??;
    context.drive(api.metered_schema.execute_stream(request).collect()).await
}
