//! The GraphQL schema: types, resolvers and loaders. No rule of the library lives here.

mod access;
mod accounts;
mod admission;
mod cataloging;
mod circulation;
mod connection;
mod context;
mod discovery;
mod error;
mod exchange;
mod guard;
mod listed;
mod loaders;
mod mutation;
mod parsed;
mod partners;
mod query;
mod records;
mod scalars;
mod services;
mod subscribing;
mod types;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use async_graphql::parser::types::{
    DocumentOperations, ExecutableDocument, OperationDefinition, OperationType, VariableDefinition,
};
use async_graphql::{Request, Response, Schema, Value, Variables};

use access::Root;
use admission::AdmissionControl;
pub use admission::BUSY;
pub use cataloging::import_id;
use circulation::Subscription;
use context::RequestContext;
use error::ApiError;
use mutation::Mutation;
use parsed::Parsed;
use query::Query;
use stemma_cataloging::cache::Documents;
use stemma_circulation::Circulation;
use stemma_circulation::accounts::Accounts;
use stemma_db::meter;
use stemma_exchange::partners::Partners;
use stemma_projections::Projections;

/// What one request may take, and how many there may be.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub depth: usize,
    /// Counted with every fragment written out.
    pub fields: usize,
    pub nodes: usize,
    pub time: Duration,
    pub search: stemma_search::Limits,
    pub running: usize,
    pub waiting: usize,
    pub cache_bytes: u64,
}

pub struct Api {
    schema: Schema<Root<Query>, Root<Mutation>, Subscription>,
    parsed: Parsed,
    documents: Arc<Documents>,
    pub limits: Limits,
    pub admission: AdmissionControl,
}

/// A request that is well formed and within the limits that can be told from its text.
pub struct Admitted {
    request: Request,
    pub is_mutation: bool,
    pub is_subscription: bool,
}

/// What requests are answered from.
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
            .limit_recursive_depth(guard::deepest_nesting(&limits))
            .limit_directives(guard::DIRECTIVES_ON_FIELD);
        let documents = Arc::new(Documents::new(limits.cache_bytes));
        Self {
            schema: schema.finish(),
            parsed: Parsed::default(),
            documents,
            admission: AdmissionControl::new(&limits),
            limits,
        }
    }

    /// The schema in GraphQL's own language.
    pub fn describe(&self) -> String {
        self.schema.sdl()
    }

    pub fn admit(&self, mut request: Request) -> Result<Admitted, Box<Response>> {
        let document =
            self.parsed.of(&request.query, &self.limits).map_err(|error| Response::from_errors(vec![error]))?;
        let operation = operation(&document, request.operation_name.as_deref());
        let [is_mutation, is_subscription] = [OperationType::Mutation, OperationType::Subscription]
            .map(|kind| operation.is_some_and(|it| it.ty == kind));
        for variable in operation.iter().flat_map(|operation| &operation.variable_definitions) {
            supply(&variable.node, &mut request.variables)
                .map_err(|api_error| Response::from_errors(vec![api_error.into_error()]))?;
        }
        request.set_parsed_query(document);
        Ok(Admitted { request, is_mutation, is_subscription })
    }

    pub async fn execute(&self, backend: Backend, client: Client, admitted: Admitted) -> (Response, Cost) {
        let (answer, cost) = self.run(backend, client, admitted, |request| self.schema.execute(request)).await;
        (answer.unwrap_or_else(|refusal| *refusal), cost)
    }

    /// Answers a request within its limits, or says why it was refused as a whole.
    async fn run<T, Answer: Future<Output = T>>(
        &self,
        backend: Backend,
        client: Client,
        admitted: Admitted,
        answer: impl FnOnce(Request) -> Answer,
    ) -> (Result<T, Box<Response>>, Cost) {
        let request_context = Arc::new(RequestContext::new(backend, client.address, self));
        let work = async {
            request_context.authenticate(client.token.as_deref()).await?;
            Ok(request_context.loaders.serve(answer(admitted.request.data(request_context.clone()))).await)
        };
        let (answer, statements) = meter::counting_statements(tokio::time::timeout(self.limits.time, work)).await;
        let answer = match (request_context.refusal(), answer) {
            (None, Ok(answer)) => answer,
            // One error says it, where every field past the limit would repeat it.
            (refusal, _) => Err(refusal.unwrap_or(ApiError::out_of_time(&self.limits))),
        };
        (
            answer.map_err(|api_error| Response::from_errors(vec![api_error.into_error()]).into()),
            request_context.cost(statements),
        )
    }
}

fn operation<'a>(document: &'a ExecutableDocument, name: Option<&str>) -> Option<&'a OperationDefinition> {
    let operation = match (&document.operations, name) {
        (DocumentOperations::Single(operation), _) => Some(operation),
        (DocumentOperations::Multiple(operations), Some(name)) => operations.get(name),
        (DocumentOperations::Multiple(operations), None) => {
            operations.values().next().filter(|_| operations.len() == 1)
        }
    };
    operation.map(|operation| &operation.node)
}

/// async-graphql reads `@skip` and `@include` without a variable's default, and misses a missing one until it is used.
fn supply(variable: &VariableDefinition, variables: &mut Variables) -> Result<(), ApiError> {
    let name = &variable.name.node;
    if let Some(default) = &variable.default_value {
        variables.entry(name.clone()).or_insert_with(|| default.node.clone());
    }
    if !variable.var_type.node.nullable && variables.get(name).is_none_or(|value| *value == Value::Null) {
        return Err(ApiError::BadInput(format!("The variable ${name} needs a value.")));
    }
    Ok(())
}
