//! Runs the mutations of a request in order, each at most once, and reports truly what became of each.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use async_graphql::{Context, Response, ServerError, ServerResult, Value};
use futures_util::future::BoxFuture;
use stemma_db::idempotency::{ANONYMOUS, Key, MAX_KEYS_PER_PATRON, WITHHELD};
use stemma_db::mutation::Mutation;

use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::idempotency::{self, IdempotencyKey, RequestKey};

/// The largest answers that are stored for staff, and for the public.
const MAX_STAFF_ANSWER_BYTES: usize = 1 << 20;
const MAX_PUBLIC_ANSWER_BYTES: usize = 64 << 10;
/// The most fields of a payload that is resolved before its transaction commits.
const MAX_HELD_FIELDS: usize = 200;
const CONNECTION_FIELDS: [&str; 4] = ["nodes", "edges", "totalCount", "pageInfo"];
/// How long an answer waits for a step that serves only its repeats.
const MAX_BOOKKEEPING_TIME: Duration = Duration::from_secs(5);
/// How often a repeat looks for the answer of a first request that is still running.
const POLL_INTERVAL: Duration = Duration::from_millis(25);

/// The mutations of one request.
pub struct MutationRunner {
    key: Option<IdempotencyKey>,
    progress: Mutex<Progress>,
}

#[derive(Default)]
struct Progress {
    key: Option<Arc<RequestKey>>,
    /// How many of the mutations so far had a key.
    keyed: usize,
    errors: Vec<ServerError>,
    has_payload: bool,
    has_failed: bool,
}

/// What became of one mutation.
struct Outcome {
    /// The payload, or null, with the errors in it or in its place.
    answer: Response,
    /// Whether the mutations after it are left out.
    is_failure: bool,
}

impl From<Response> for Outcome {
    fn from(answer: Response) -> Self {
        Self { is_failure: answer.data == Value::Null, answer }
    }
}

impl MutationRunner {
    pub fn new(key: Option<IdempotencyKey>) -> Self {
        Self { key, progress: Mutex::default() }
    }

    /// Runs the mutation that is being resolved, if `check_access` allows it. Returns its payload, or null.
    pub fn run<'a>(
        ctx: &'a Context<'a>,
        check_access: fn(&Context<'_>) -> Result<()>,
        resolve: BoxFuture<'a, ServerResult<Option<Value>>>,
    ) -> BoxFuture<'a, Value> {
        // The future is boxed, since each field at the root of a query would otherwise have room for it.
        Box::pin(Self::run_next(ctx, check_access, resolve))
    }

    async fn run_next(
        ctx: &Context<'_>,
        check_access: fn(&Context<'_>) -> Result<()>,
        resolve: BoxFuture<'_, ServerResult<Option<Value>>>,
    ) -> Value {
        let runner = ctx.data_unchecked::<Arc<Self>>();
        if runner.progress().has_failed {
            return Value::Null;
        }
        let step = Step { ctx, request: RequestContext::of(ctx), key: runner.next_key(ctx) };
        let outcome = step.run(check_access, resolve).await.unwrap_or_else(|error| step.failure(error).into());
        let mut progress = runner.progress();
        progress.errors.extend(outcome.answer.errors);
        progress.has_failed = outcome.is_failure;
        progress.has_payload |= outcome.answer.data != Value::Null;
        outcome.answer.data
    }

    /// Adds the mutations' errors to the response. If one has failed and none has a payload, it has no data.
    pub fn complete(&self, response: &mut Response) {
        let progress = std::mem::take(&mut *self.progress());
        if !progress.has_payload && !progress.errors.is_empty() {
            response.data = Value::Null;
        }
        response.errors.extend(progress.errors);
    }

    fn next_key(&self, ctx: &Context<'_>) -> Option<Key> {
        let sent = self.key.as_ref()?;
        let mut progress = self.progress();
        let request_key = progress.key.get_or_insert_with(|| Arc::new(RequestKey::new(ctx, sent))).clone();
        let key = request_key.of_mutation(ctx, progress.keyed)?;
        progress.keyed += 1;
        Some(key)
    }

    fn progress(&self) -> MutexGuard<'_, Progress> {
        self.progress.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// One mutation of a request.
struct Step<'a> {
    ctx: &'a Context<'a>,
    request: &'a RequestContext,
    key: Option<Key>,
}

impl Step<'_> {
    async fn run(
        &self,
        check_access: fn(&Context<'_>) -> Result<()>,
        resolve: BoxFuture<'_, ServerResult<Option<Value>>>,
    ) -> Result<Outcome> {
        let request = self.request;
        request.until_deadline(request.begin_mutation()).await??;
        check_access(self.ctx)?;
        if let Some(first) = self.first_outcome().await? {
            return Ok(first);
        }
        self.check_key_count().await?;

        let mutation = Mutation::new(self.key.clone());
        if self.key.is_some() && !self.has_quick_payload() {
            mutation.stop_holding();
        }
        let answer = self.answer_of(mutation.scope(request.drive(resolve)).await);
        let outcome = self.finish(&mutation, answer).await;
        if mutation.is_committed() {
            request.catch_up_if_due().await;
            return outcome;
        }
        // The first request may have committed since this one looked, which may be why this one was refused.
        match tokio::time::timeout(MAX_BOOKKEEPING_TIME, self.first_outcome()).await {
            Ok(Ok(Some(first))) => Ok(first),
            Ok(Err(reused @ ApiError::KeyReused(_))) => Err(reused),
            _ => outcome,
        }
    }

    /// Completes the mutation's commit, and stores its answer.
    async fn finish(&self, mutation: &Arc<Mutation>, mut answer: Response) -> Result<Outcome> {
        let to_store = self.key.as_ref().map(|_| self.stored_form(&answer));
        let is_stored = mutation.finish(to_store.clone()).await?;
        if mutation.is_committed() {
            mark_committed(&mut answer.errors);
        }
        // A failure that changed nothing may be tried again. Anyone can be refused, so only a caller's refusal is kept.
        let is_final = mutation.is_committed() || (answer.data != Value::Null && self.request.caller().is_ok());
        if !is_stored && is_final && self.key.is_some() {
            let text = if mutation.is_committed() { to_store } else { self.serialized(&answer) };
            if let Some(text) = text {
                let storing = mutation.store_answer(&self.request.circulation.database, text);
                match tokio::time::timeout(MAX_BOOKKEEPING_TIME, storing).await {
                    Ok(Ok(()) | Err(stemma_db::Error::Repeated)) => {}
                    Ok(Err(cause)) => tracing::warn!("an answer could not be stored for its repeats: {cause}"),
                    Err(_) => tracing::warn!("an answer could not be stored for its repeats in time"),
                }
            }
        }
        Ok(answer.into())
    }

    /// Whether the payload is small enough to keep other writers waiting for. A paged list may take long to read.
    fn has_quick_payload(&self) -> bool {
        let mut fields = vec![&self.ctx.item.node];
        let mut next = 0;
        while let Some(&field) = fields.get(next) {
            fields.extend(idempotency::fields_of(self.ctx, &field.selection_set.node));
            next += 1;
        }
        let has_list = fields.iter().any(|field| CONNECTION_FIELDS.contains(&field.name.node.as_str()));
        fields.len() <= MAX_HELD_FIELDS && (!has_list || self.request.is_staff())
    }

    fn answer_of(&self, resolved: Result<ServerResult<Option<Value>>>) -> Response {
        let errors = std::mem::take(&mut *self.ctx.query_env.errors.lock().unwrap_or_else(PoisonError::into_inner));
        let mut answer = match resolved {
            Ok(Ok(payload)) => Response::new(payload.unwrap_or_default()),
            Ok(Err(error)) => Response::from_errors(vec![error]),
            // Every field past a limit has failed in the same way, so one error replaces them all.
            Err(error) => return self.failure(error),
        };
        answer.errors.extend(errors);
        answer
    }

    /// Returns what the first request with this key got for this mutation, or `None` if there was no such request.
    async fn first_outcome(&self) -> Result<Option<Outcome>> {
        let Some(key) = &self.key else { return Ok(None) };
        let started = Instant::now();
        loop {
            let Some(stored) = key.find(self.request.circulation.database.reader()).await? else { return Ok(None) };
            if stored.request != key.request {
                return Err(idempotency::another_request());
            }
            if let Some(text) = stored.answer {
                return Ok(Some(serde_json::from_str::<Response>(&text).map_or_else(|_| self.lost(), Outcome::from)));
            }
            // The first request has committed. It is still running, or its server has stopped.
            let age = (key.now.utc() - stored.created_at.utc()).to_std().unwrap_or_default() + started.elapsed();
            if age > self.request.limits.time / 2 {
                return Ok(Some(self.lost()));
            }
            tokio::time::sleep(POLL_INTERVAL).await;
        }
    }

    /// Keeps a patron from filling the database with answers.
    async fn check_key_count(&self) -> Result<()> {
        let Some(key) = self.key.as_ref().filter(|key| key.caller != ANONYMOUS && !self.request.is_staff()) else {
            return Ok(());
        };
        if key.count_of_caller(self.request.circulation.database.reader()).await? < MAX_KEYS_PER_PATRON {
            return Ok(());
        }
        Err(ApiError::LimitExceeded(format!("A patron can use at most {MAX_KEYS_PER_PATRON} idempotency keys a day.")))
    }

    /// Returns what to store as the answer of a mutation that is committed.
    fn stored_form(&self, answer: &Response) -> String {
        let mut stored = Response::new(answer.data.clone());
        stored.errors.clone_from(&answer.errors);
        if idempotency::remove_secrets(self.ctx, &mut stored.data) {
            let message = "This was already carried out. Its secret was shown only once, so ask for a new one.";
            stored.errors.push(self.error(ApiError::AnswerLost(message)));
        }
        mark_committed(&mut stored.errors);
        self.serialized(&stored).unwrap_or_else(|| WITHHELD.into())
    }

    /// Returns `None` if the answer is too large to store.
    fn serialized(&self, answer: &Response) -> Option<String> {
        let max_bytes = if self.request.is_staff() { MAX_STAFF_ANSWER_BYTES } else { MAX_PUBLIC_ANSWER_BYTES };
        serde_json::to_string(answer).ok().filter(|text| text.len() <= max_bytes)
    }

    fn lost(&self) -> Outcome {
        let mut answer =
            self.failure(ApiError::AnswerLost("This was already carried out, but its answer was not kept."));
        mark_committed(&mut answer.errors);
        Outcome { answer, is_failure: false }
    }

    fn failure(&self, error: ApiError) -> Response {
        Response::from_errors(vec![self.error(error)])
    }

    fn error(&self, error: ApiError) -> ServerError {
        self.ctx.set_error_path(async_graphql::Error::from(error).into_server_error(self.ctx.item.pos))
    }
}

fn mark_committed(errors: &mut [ServerError]) {
    for error in errors {
        error.extensions.get_or_insert_default().set("committed", true);
    }
}
