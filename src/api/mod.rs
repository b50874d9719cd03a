//! The GraphQL schema: types, resolvers and loaders. No rule of the library lives here.

mod access;
mod accounts;
mod connection;
mod discovery;
mod fault;
mod guard;
mod listed;
mod loaders;
mod mutation;
mod query;
mod types;
mod visit;

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Duration;

use async_graphql::parser::types::{DocumentOperations, ExecutableDocument, OperationType};
use async_graphql::{EmptySubscription, Request, Response, Schema};

use crate::accounts::Accounts;
use crate::db::meter;
use crate::projections::Projections;
use crate::search;
use access::Root;
use fault::Fault;
use mutation::Mutation;
use query::Query;
use visit::Visit;

/// What one request may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub depth: usize,
    /// Counted with every fragment written out.
    pub fields: usize,
    pub nodes: usize,
    pub time: Duration,
    pub search: search::Limits,
}

pub struct Api {
    schema: Schema<Root<Query>, Root<Mutation>, EmptySubscription>,
    limits: Limits,
}

/// A request that is well formed and within the limits that can be told from its text.
pub struct Admitted {
    request: Request,
    pub is_mutation: bool,
}

/// Who sent a request.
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
        let schema =
            Schema::build(Root::Query(Query::default()), Root::Mutation(Mutation::default()), EmptySubscription)
                .limit_recursive_depth(guard::deepest_nesting(&limits))
                .limit_directives(guard::DIRECTIVES_ON_FIELD);
        Self { schema: schema.finish(), limits }
    }

    /// The schema in GraphQL's own language.
    pub fn describe(&self) -> String {
        self.schema.sdl()
    }

    pub fn admit(&self, mut request: Request) -> Result<Admitted, Box<Response>> {
        let document =
            guard::parse(&request.query, &self.limits).map_err(|error| Response::from_errors(vec![error]))?;
        let is_mutation = is_mutation(&document, request.operation_name.as_deref());
        request.set_parsed_query(document);
        Ok(Admitted { request, is_mutation })
    }

    pub async fn execute(
        &self,
        stores: Arc<Projections>,
        accounts: Arc<Accounts>,
        client: Client,
        admitted: Admitted,
    ) -> (Response, Cost) {
        let visit = Arc::new(Visit::new(stores, accounts, client.address, self.limits));
        let work = async {
            match visit.authenticate(client.token.as_deref()).await {
                Ok(()) => visit.loaders.serve(self.schema.execute(admitted.request.data(visit.clone()))).await,
                Err(fault) => Response::from_errors(vec![fault.into_error()]),
            }
        };
        let (answer, statements) = meter::counting_statements(tokio::time::timeout(self.limits.time, work)).await;
        let response = match (visit.refusal(), answer) {
            (None, Ok(response)) => response,
            // One error says it, where every field past the limit would repeat it.
            (refusal, _) => {
                Response::from_errors(vec![refusal.unwrap_or(Fault::out_of_time(&self.limits)).into_error()])
            }
        };
        (response, visit.cost(statements))
    }
}

fn is_mutation(document: &ExecutableDocument, name: Option<&str>) -> bool {
    let operation = match (&document.operations, name) {
        (DocumentOperations::Single(operation), _) => Some(operation),
        (DocumentOperations::Multiple(operations), Some(name)) => operations.get(name),
        (DocumentOperations::Multiple(operations), None) => operations.values().next(),
    };
    operation.is_some_and(|operation| operation.node.ty == OperationType::Mutation)
}
