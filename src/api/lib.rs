//! The GraphQL API: its types, resolvers and dataloaders, and the limits on a request.
//!
//! It holds no rule of the library and no SQL, and knows nothing of HTTP.
//!
//! An `async fn` or a generic function is compiled in the crate that uses it, and the schema's executor is most of this
//! crate's code. So a public function that runs the schema must be neither, and returns a boxed future or stream.

// The executor nests a future for each level of the merged mutation root.
#![recursion_limit = "256"]

mod access;
mod accounts;
mod admission;
mod brackets;
mod cataloging;
mod circulation;
mod connection;
mod context;
mod discovery;
mod error;
mod exchange;
mod idempotency;
mod loaders;
mod metering;
mod mutation;
mod mutation_runner;
mod outside;
mod partners;
mod public_schema;
mod query;
mod query_cache;
mod query_limits;
mod records;
mod revalidation;
mod scalars;
mod services;
mod sizes;
mod subscriptions;
mod types;
mod views;
mod walks;

use std::net::IpAddr;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, OperationDefinition, OperationType, VariableDefinition,
};
use async_graphql::{Request, Response, Schema, SchemaBuilder, ValidationMode, Value, Variables};
use futures_util::future::BoxFuture;
use stemma_cataloging::cache::DocumentCache;
use stemma_circulation::Circulation;
use stemma_circulation::accounts::Accounts;
use stemma_db::meter;
use stemma_enrichment::Enricher;
use stemma_exchange::partners::Partners;
use stemma_projections::Projections;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use access::Root;
use admission::AdmissionControl;
pub use admission::BUSY;
pub use cataloging::may_read_import;
use circulation::Subscription;
use context::RequestContext;
use error::ApiError;
pub use idempotency::IdempotencyKey;
use metering::{Meter, Metering};
use mutation::Mutation;
use mutation_runner::MutationRunner;
pub use public_schema::describe_public;
use query::Query;
use query_cache::QueryCache;
use query_limits::ParsedQuery;
pub use subscriptions::Event;

/// A request of more than this size may take long to parse and to validate.
pub const LARGE_REQUEST_BYTES: usize = 8 << 10;
/// The most errors that are reported of a request that is not valid.
const MAX_VALIDATION_ERRORS: usize = 100;

/// The limits on each request, and on how many run at once.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How deeply a query's fields may nest.
    pub depth: usize,
    /// How many fields a query may have, with every fragment expanded.
    pub fields: usize,
    /// How many entities and rows a request may load.
    pub nodes: usize,
    /// The size of an answer.
    pub response_bytes: usize,
    pub time: Duration,
    pub search: stemma_search::Limits,
    /// How many public requests may run at once. The staff have as many again.
    pub running: usize,
    /// How many more requests may wait for their turn.
    pub waiting: usize,
    /// The size of the cache of parsed entities.
    pub cache_bytes: u64,
}

type ApiSchema = Schema<Root<Query>, Root<Mutation>, Subscription>;

pub struct Api {
    schema: ApiSchema,
    /// The same schema, with an extension that follows every field.
    metered_schema: ApiSchema,
    /// The same schema without validation, which is built when a query first repeats.
    unchecked_schema: OnceLock<ApiSchema>,
    large_answers: Arc<Semaphore>,
    queries: QueryCache,
    documents: Arc<DocumentCache>,
    pub limits: Limits,
    pub admission: AdmissionControl,
}

/// A request that parses, and whose text is within the limits.
pub struct ParsedRequest {
    query: Arc<ParsedQuery>,
    operation_name: Option<String>,
    variables: Variables,
    argument_bytes: usize,
    pub is_mutation: bool,
    pub is_subscription: bool,
    pub idempotency_key: Option<IdempotencyKey>,
}

pub struct Answer {
    pub response: Response,
    pub cost: Cost,
    /// The permit that a large answer needs. Keep it for as long as the answer is in memory.
    pub memory: Option<Arc<OwnedSemaphorePermit>>,
}

/// The stores and services that requests are answered from.
#[derive(Clone)]
pub struct Backend {
    pub stores: Arc<Projections>,
    pub accounts: Arc<Accounts>,
    pub circulation: Arc<Circulation>,
    pub partners: Arc<Partners>,
    pub enricher: Arc<Enricher>,
}

/// Who sent a request.
#[derive(Clone)]
pub struct Client {
    pub token: Option<String>,
    pub address: IpAddr,
}

/// The work that a request took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cost {
    pub statements: usize,
    pub graph_walks: usize,
    pub nodes: usize,
}

impl Api {
    pub fn new(limits: Limits) -> Self {
        Self {
            schema: build_schema(&limits).finish(),
            metered_schema: build_schema(&limits).extension(Metering).finish(),
            unchecked_schema: OnceLock::new(),
            large_answers: Arc::new(Semaphore::new(metering::MAX_LARGE_ANSWERS)),
            queries: QueryCache::default(),
            documents: Arc::new(DocumentCache::new(limits.cache_bytes)),
            admission: AdmissionControl::new(&limits),
            limits,
        }
    }

    /// Returns the schema in GraphQL's schema definition language.
    pub fn describe(&self) -> String {
        self.schema.sdl()
    }

    /// Parses and checks a request. The error is the response to send in its place.
    pub fn parse(&self, request: Request) -> Result<ParsedRequest, Box<Response>> {
        let Request { query, operation_name, mut variables, .. } = request;
        let query = self.queries.parse(&query, &self.limits).map_err(|error| Response::from_errors(vec![error]))?;
        let operation = find_operation(&query.document, operation_name.as_deref());
        let operation_type = operation.map(|operation| operation.ty);
        for variable in operation.iter().flat_map(|operation| &operation.variable_definitions) {
            resolve_variable(&variable.node, &mut variables).map_err(ApiError::into_response)?;
        }
        let argument_bytes = query.shape.argument_bytes(&variables).map_err(ApiError::into_response)?;
        Ok(ParsedRequest {
            query,
            operation_name,
            variables,
            argument_bytes,
            is_mutation: operation_type == Some(OperationType::Mutation),
            is_subscription: operation_type == Some(OperationType::Subscription),
            idempotency_key: None,
        })
    }

    /// Runs a query or a mutation.
    pub fn execute(&self, backend: Backend, client: Client, parsed: ParsedRequest) -> BoxFuture<'_, Answer> {
        Box::pin(async move {
            let context = Arc::new(RequestContext::new(backend, client.address, self));
            let mut memory = None;
            let work = async {
                context.until_deadline(context.authenticate(client.token.as_deref())).await??;
                if let Some(response) = self.try_unmetered(&context, &parsed).await? {
                    return Ok(response);
                }
                let meter = Arc::new(Meter::new(context.clone(), &parsed, self.large_answers.clone()));
                let response = Box::pin(self.run_metered(&context, &parsed, meter.clone())).await?;
                memory = meter.permit();
                Ok::<_, ApiError>(response)
            };
            let (result, statements) = meter::counting_statements(work).await;
            let mut response = result.unwrap_or_else(ApiError::into_response);
            if response.errors.iter().all(|error| error.path.is_empty()) {
                response.errors.truncate(MAX_VALIDATION_ERRORS);
            }
            error::add_missing_codes(&mut response);
            Answer { response, cost: context.cost(statements), memory }
        })
    }

    /// Runs a small query in the quickest way. Returns `None` if the request is not one, or turns out not to be.
    async fn try_unmetered(
        &self,
        context: &Arc<RequestContext>,
        parsed: &ParsedRequest,
    ) -> Result<Option<Response>, ApiError> {
        let allowance = metering::unmetered_nodes(&parsed.query.shape, parsed.argument_bytes);
        let Some(nodes) = allowance.filter(|_| !parsed.is_mutation) else { return Ok(None) };
        let ParsedQuery { document, last_valid, .. } = &*parsed.query;
        let is_known_valid = last_valid.covers(document, &parsed.variables);
        let schema = if is_known_valid { self.unchecked_schema() } else { &self.schema };
        context.begin_unmetered(nodes);
        let result = context.drive(schema.execute(parsed.to_request(context))).await;
        if context.end_unmetered() {
            return Ok(None);
        }
        let response = result?;
        if !is_known_valid && response.is_ok() {
            last_valid.set(&parsed.variables);
        }
        if sizes::of_value(&response.data) > self.limits.response_bytes {
            return Err(metering::answer_too_large(&self.limits));
        }
        Ok(Some(response))
    }

    fn unchecked_schema(&self) -> &ApiSchema {
        // With federation off, async-graphql looks through every type at each root field, to see whether it should be
        // on. No valid query can name the field that federation adds.
        let build = || build_schema(&self.limits).validation_mode(ValidationMode::Fast).enable_federation().finish();
        self.unchecked_schema.get_or_init(build)
    }

    async fn run_metered(
        &self,
        context: &Arc<RequestContext>,
        parsed: &ParsedRequest,
        meter: Arc<Meter>,
    ) -> Result<Response, ApiError> {
        let request = parsed.to_request(context).data(meter);
        if !parsed.is_mutation {
            return context.drive(self.metered_schema.execute(request)).await;
        }
        // The runner applies the limits to each mutation, so that none is lost from the response.
        let runner = Arc::new(MutationRunner::new(parsed.idempotency_key.clone()));
        let mut response = self.metered_schema.execute(request.data(runner.clone())).await;
        runner.complete(&mut response);
        Ok(response)
    }
}

impl ParsedRequest {
    fn to_request(&self, context: &Arc<RequestContext>) -> Request {
        let mut request = Request::new("").variables(self.variables.clone()).data(context.clone());
        request.operation_name.clone_from(&self.operation_name);
        request.set_parsed_query(self.query.document.clone());
        request
    }
}

fn build_schema(limits: &Limits) -> SchemaBuilder<Root<Query>, Root<Mutation>, Subscription> {
    Schema::build(Root::Query(Query::default()), Root::Mutation(Mutation::default()), Subscription)
        .limit_recursive_depth(query_limits::max_nesting(limits))
}

fn find_operation<'a>(document: &'a ExecutableDocument, name: Option<&str>) -> Option<&'a OperationDefinition> {
    let operation = match (&document.operations, name) {
        (DocumentOperations::Single(operation), _) => Some(operation),
        (DocumentOperations::Multiple(operations), Some(name)) => operations.get(name),
        (DocumentOperations::Multiple(operations), None) => {
            operations.values().next().filter(|_| operations.len() == 1)
        }
    };
    operation.map(|operation| &operation.node)
}

/// Gives a variable its default, and fails if a required one has no value.
///
/// async-graphql ignores defaults in `@skip` and `@include`, and notices a missing value only when it is used.
fn resolve_variable(variable: &VariableDefinition, variables: &mut Variables) -> Result<(), ApiError> {
    let name = &variable.name.node;
    if let Some(default) = &variable.default_value {
        variables.entry(name.clone()).or_insert_with(|| default.node.clone());
    }
    if !variable.var_type.node.nullable && variables.get(name).is_none_or(|value| *value == Value::Null) {
        return Err(ApiError::BadInput(format!("The variable ${name} needs a value.")));
    }
    Ok(())
}
