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
mod loaders;
mod mutation;
mod partners;
mod query;
mod query_cache;
mod query_limits;
mod records;
mod scalars;
mod services;
mod subscriptions;
mod types;
mod walks;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, OperationDefinition, OperationType, VariableDefinition,
};
use async_graphql::{Request, Response, Schema, Value, Variables};
use futures_util::future::BoxFuture;
use stemma_cataloging::cache::DocumentCache;
use stemma_circulation::Circulation;
use stemma_circulation::accounts::Accounts;
use stemma_db::meter;
use stemma_exchange::partners::Partners;
use stemma_projections::Projections;

use access::Root;
use admission::AdmissionControl;
pub use admission::BUSY;
pub use cataloging::import_id;
use circulation::Subscription;
use context::RequestContext;
use error::ApiError;
use mutation::Mutation;
use query::Query;
use query_cache::QueryCache;

/// The limits on each request, and on how many run at once.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How deeply a query's fields may nest.
    pub depth: usize,
    /// How many fields a query may have, with every fragment expanded.
    pub fields: usize,
    /// How many entities and rows a request may load.
    pub nodes: usize,
    pub time: Duration,
    pub search: stemma_search::Limits,
    /// How many public requests may run at once. The staff have as many again.
    pub running: usize,
    /// How many more requests may wait for their turn.
    pub waiting: usize,
    /// The size of the cache of parsed entities.
    pub cache_bytes: u64,
}

pub struct Api {
    schema: Schema<Root<Query>, Root<Mutation>, Subscription>,
    queries: QueryCache,
    documents: Arc<DocumentCache>,
    pub limits: Limits,
    pub admission: AdmissionControl,
}

/// A request that parses, and whose text is within the limits.
pub struct ParsedRequest {
    request: Request,
    pub is_mutation: bool,
    pub is_subscription: bool,
}

/// The stores and services that requests are answered from.
#[derive(Clone)]
pub struct Backend {
    pub stores: Arc<Projections>,
    pub accounts: Arc<Accounts>,
    pub circulation: Arc<Circulation>,
    pub partners: Arc<Partners>,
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
        let schema = Schema::build(Root::Query(Query::default()), Root::Mutation(Mutation::default()), Subscription)
            .limit_recursive_depth(query_limits::max_nesting(&limits))
            .limit_directives(query_limits::MAX_DIRECTIVES_PER_FIELD)
            .finish();
        Self {
            schema,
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
    pub fn parse(&self, mut request: Request) -> Result<ParsedRequest, Box<Response>> {
        let document =
            self.queries.parse(&request.query, &self.limits).map_err(|error| Response::from_errors(vec![error]))?;
        let operation = find_operation(&document, request.operation_name.as_deref());
        let operation_type = operation.map(|operation| operation.ty);
        for variable in operation.iter().flat_map(|operation| &operation.variable_definitions) {
            resolve_variable(&variable.node, &mut request.variables).map_err(ApiError::into_response)?;
        }
        request.set_parsed_query(document);
        Ok(ParsedRequest {
            request,
            is_mutation: operation_type == Some(OperationType::Mutation),
            is_subscription: operation_type == Some(OperationType::Subscription),
        })
    }

    /// Runs a query or a mutation.
    pub fn execute(&self, backend: Backend, client: Client, parsed: ParsedRequest) -> BoxFuture<'_, (Response, Cost)> {
        Box::pin(async move {
            let (result, cost) = self.run(backend, client, parsed, |request| self.schema.execute(request)).await;
            (result.unwrap_or_else(ApiError::into_response), cost)
        })
    }

    /// Authenticates a request, and runs it within its limits. An error refuses the request as a whole.
    async fn run<T, F: Future<Output = T>>(
        &self,
        backend: Backend,
        client: Client,
        parsed: ParsedRequest,
        execute: impl FnOnce(Request) -> F,
    ) -> (Result<T, ApiError>, Cost) {
        let context = Arc::new(RequestContext::new(backend, client.address, self));
        let work = async {
            context.authenticate(client.token.as_deref()).await?;
            let request = parsed.request.data(context.clone());
            Ok(context.loaders.drive(execute(request)).await)
        };
        let (result, statements) = meter::counting_statements(tokio::time::timeout(self.limits.time, work)).await;
        let result = match context.exceeded_limit() {
            // Every field past the limit has failed in the same way, so one error replaces them all.
            Some(error) => Err(error),
            None => result.unwrap_or_else(|_| Err(ApiError::out_of_time(&self.limits))),
        };
        (result, context.cost(statements))
    }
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
