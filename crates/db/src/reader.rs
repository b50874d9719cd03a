//! Where rows are read from: the pool, a transaction, or the dataloader of a GraphQL request.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use futures_util::future::BoxFuture;
use sea_orm::{ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, QueryResult, Statement, Value};
use stemma_model::id::Id;

use crate::{Result, batch, mutation};

/// Rows are shared, so that a dataloader can give them to every field that asked.
pub type Row = Arc<QueryResult>;

/// Runs queries. Code that only reads takes a `&dyn Reader`, so that it serves both a transaction and a request.
///
/// sea-orm's `ConnectionTrait` cannot do this job, because its rows cannot be cached or batched.
pub trait Reader: Sync {
    fn backend(&self) -> DbBackend;

    fn read(&self, query: Query) -> BoxFuture<'_, Result<Vec<Row>>>;
}

/// A statement, as a dataloader's key.
///
/// A query may have owners: the ids whose rows it asks for. Queries that differ only in their owners can run as one
/// statement, whose column [`Query::OWNER`] says whose each row is.
#[derive(Clone, Debug, PartialEq)]
pub struct Query {
    statement: Statement,
    owners: Option<Vec<Id>>,
}

impl Query {
    /// The name under which a query with owners selects each row's owner.
    pub const OWNER: &str = "owner";
    /// The bound value that is replaced by the owners. No column has this type.
    pub const OWNERS: Value = Value::Char(Some('@'));

    pub fn new(statement: Statement) -> Self {
        Self { statement, owners: None }
    }

    /// Sets the ids that replace [`Query::OWNERS`].
    pub fn with_owners(self, owners: &[Id]) -> Self {
        Self { owners: Some(owners.to_vec()), ..self }
    }

    pub fn owners(&self) -> Option<&[Id]> {
        self.owners.as_deref()
    }

    /// Whether it asks for the rows of no owner at all, and so need not run.
    pub fn is_empty(&self) -> bool {
        self.owners().is_some_and(<[Id]>::is_empty)
    }

    fn into_statement(self) -> Statement {
        let Self { mut statement, owners } = self;
        let backend = statement.db_backend;
        for value in statement.values.iter_mut().flat_map(|values| &mut values.0) {
            if *value == Self::OWNERS {
                *value = batch::array(backend, owners.iter().flatten().map(|id| id.number())).into();
            } else if let Value::String(Some(text)) = value
                && text.contains('\0')
            {
                // PostgreSQL fails on a NUL, where a search for such a text should just find nothing.
                *text = text.replace('\0', "\u{fffd}");
            }
        }
        statement
    }
}

// No query binds a floating-point number, so every value equals itself.
impl Eq for Query {}

impl Hash for Query {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.statement.sql.hash(state);
        self.owners.hash(state);
        for value in self.statement.values.iter().flat_map(|values| &values.0) {
            match value {
                Value::BigInt(number) => number.hash(state),
                Value::String(text) => text.hash(state),
                _ => {}
            }
        }
    }
}

async fn read_from(connection: &impl ConnectionTrait, query: Query) -> Result<Vec<Row>> {
    if query.is_empty() {
        return Ok(Vec::new());
    }
    let rows = connection.query_all_raw(query.into_statement()).await?;
    let rows: Vec<Row> = rows.into_iter().map(Arc::new).collect();
    mutation::note_patrons_in(&rows);
    Ok(rows)
}

impl Reader for DatabaseConnection {
    fn backend(&self) -> DbBackend {
        self.get_database_backend()
    }

    fn read(&self, query: Query) -> BoxFuture<'_, Result<Vec<Row>>> {
        Box::pin(async move {
            mutation::finish_commit().await?;
            read_from(self, query).await
        })
    }
}

impl Reader for DatabaseTransaction {
    fn backend(&self) -> DbBackend {
        self.get_database_backend()
    }

    fn read(&self, query: Query) -> BoxFuture<'_, Result<Vec<Row>>> {
        Box::pin(read_from(self, query))
    }
}
