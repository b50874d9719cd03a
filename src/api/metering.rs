//! Follows a request field by field: counts the size of its answer as that grows, and lets other requests run.
//!
//! An extension slows every field down. So a small query first runs on a schema that has none, for as many nodes as
//! are sure to be cheap. If it needs more it runs again here, and keeps what it has loaded.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use async_graphql::extensions::{Extension, ExtensionContext, ExtensionFactory, NextResolve, ResolveInfo};
use async_graphql::{Name, QueryPathNode, QueryPathSegment, ServerResult, Value};
use rustc_hash::FxHashMap;
use stemma_runtime::pacing;
use tokio::sync::{OnceCell, OwnedSemaphorePermit, Semaphore};

use crate::context::RequestContext;
use crate::error::ApiError;
use crate::query_limits::{ParsedQuery, Shape};
use crate::{Limits, ParsedRequest, sizes};

const MAX_SMALL_FIELDS: usize = 200;
const MAX_SMALL_KEY_BYTES: usize = 64;
const MAX_SMALL_ARGUMENT_BYTES: usize = 4 << 10;
/// The most fields that a query may resolve unmetered, if each of its fields were asked of every node.
const MAX_UNMETERED_FIELDS: usize = 200_000;
/// The most times that it may resolve any one field, whose text may be long.
const MAX_UNMETERED_TEXTS: usize = 10_000;

/// An answer of more than this size is large. The public may have only a few of those in memory at once.
const LARGE_ANSWER_BYTES: usize = 2 << 20;
pub const MAX_LARGE_ANSWERS: usize = 3;
/// An error repeats its field's path, which counts toward the answer if it is longer than this.
const MAX_FREE_PATH_BYTES: usize = 256;

/// Returns how many nodes a query may load unmetered, or `None` if it must be metered from the start.
pub fn unmetered_nodes(shape: &Shape, argument_bytes: usize) -> Option<usize> {
    let is_small = shape.fields <= MAX_SMALL_FIELDS
        && shape.longest_key <= MAX_SMALL_KEY_BYTES
        && argument_bytes <= MAX_SMALL_ARGUMENT_BYTES
        && !shape.has_introspection;
    is_small.then(|| (MAX_UNMETERED_FIELDS / shape.fields.max(1)).min(MAX_UNMETERED_TEXTS / shape.repeats))
}

pub fn answer_too_large(limits: &Limits) -> ApiError {
    let limit = limits.response_bytes;
    ApiError::LimitExceeded(format!("The answer is larger than {limit} bytes, the limit set by max-response-bytes."))
}

/// The size of one request's answer so far.
pub struct Meter {
    request: Arc<RequestContext>,
    query: Arc<ParsedQuery>,
    is_mutation: bool,
    variable_bytes: FxHashMap<Name, usize>,
    bytes: AtomicUsize,
    large_answers: Arc<Semaphore>,
    /// The permit for a large answer, once the answer is one. Staff need none.
    permit: OnceCell<Option<Arc<OwnedSemaphorePermit>>>,
}

impl Meter {
    pub fn new(request: Arc<RequestContext>, parsed: &ParsedRequest, large_answers: Arc<Semaphore>) -> Self {
        Self {
            request,
            query: parsed.query.clone(),
            is_mutation: parsed.is_mutation,
            variable_bytes: parsed.variables.iter().map(|(name, it)| (name.clone(), sizes::of_value(it))).collect(),
            bytes: AtomicUsize::new(0),
            large_answers,
            permit: OnceCell::new(),
        }
    }

    pub fn permit(&self) -> Option<Arc<OwnedSemaphorePermit>> {
        self.permit.get().cloned().flatten()
    }

    /// Returns the memory that a field takes before its value is known: its arguments, and the keys of its object.
    fn expected_bytes(&self, info: &ResolveInfo<'_>) -> usize {
        let mut bytes = 0;
        if !info.return_type.starts_with('[') {
            bytes += self.query.shape.key_bytes.get(&info.field.name.pos).copied().unwrap_or(0);
        }
        // The limits on the query's text cover a root field's arguments, which are read only once.
        if info.path_node.parent.is_some() && matches!(info.path_node.segment, QueryPathSegment::Name(_)) {
            let mut of_variable = |name: &Name| self.variable_bytes.get(name).copied().unwrap_or(0);
            for (_, value) in &info.field.arguments {
                bytes += sizes::of_input(&value.node, &mut of_variable);
            }
        }
        bytes
    }

    /// Counts more bytes. Past the limit it ends the request and never returns, since an error in each of the
    /// remaining fields would take more memory still.
    async fn add(&self, bytes: usize) {
        let total = self.bytes.fetch_add(bytes, Ordering::Relaxed) + bytes;
        if total > self.request.limits.response_bytes {
            self.request.abort(answer_too_large(&self.request.limits));
            return std::future::pending().await;
        }
        if total > LARGE_ANSWER_BYTES && !self.permit.initialized() {
            Box::pin(self.permit.get_or_init(|| self.wait_for_permit())).await;
        }
    }

    async fn wait_for_permit(&self) -> Option<Arc<OwnedSemaphorePermit>> {
        if self.request.is_staff() {
            return None;
        }
        self.large_answers.clone().acquire_owned().await.ok().map(Arc::new)
    }
}

pub struct Metering;

impl ExtensionFactory for Metering {
    fn create(&self) -> Arc<dyn Extension> {
        Arc::new(Self)
    }
}

#[async_graphql::async_trait::async_trait]
impl Extension for Metering {
    async fn resolve(
        &self,
        ctx: &ExtensionContext<'_>,
        info: ResolveInfo<'_>,
        next: NextResolve<'_>,
    ) -> ServerResult<Option<Value>> {
        let meter = ctx.data_unchecked::<Arc<Meter>>();
        // A mutation reports its own outcome, so it must never be stopped from outside.
        if meter.is_mutation && info.path_node.parent.is_none() {
            return next.run(ctx, info).await;
        }
        pacing::checkpoint().await;
        let expected = meter.expected_bytes(&info);
        meter.add(expected).await;
        let path = info.path_node;
        let resolved = next.run(ctx, info).await;
        meter.bytes.fetch_sub(expected, Ordering::Relaxed);
        let bytes = match &resolved {
            Ok(Some(value)) if *value != Value::Null => sizes::of_surface(value),
            // The field may have failed.
            _ => path_bytes(path).saturating_sub(MAX_FREE_PATH_BYTES),
        };
        meter.add(bytes).await;
        resolved
    }
}

fn path_bytes(path: &QueryPathNode<'_>) -> usize {
    let own = if let QueryPathSegment::Name(name) = path.segment { name.len() } else { 0 };
    own + path.parent.map_or(0, path_bytes)
}
