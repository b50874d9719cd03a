//! A write transaction. It is durable, and only one runs at a time across all processes.

use chrono::Utc;
use sea_orm::sea_query::Expr;
use sea_orm::{
    ColumnTrait, ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, EntityTrait, QueryFilter,
    SqliteTransactionMode, Statement, TransactionOptions, TransactionTrait,
};

use crate::mutation::Mutation;
use crate::postgres::{self, Postgres};
use crate::write_lock::WriteGuard;
use crate::{Error, Result};

const SEQUENCE: &str = "sequence";
/// The size of the writer's SQLite page cache.
pub const CACHE_KIB: u32 = 200_000;
const MAX_CACHE_KIB: i64 = 1_000_000;

mod counter {
    use sea_orm::entity::prelude::*;

    #[derive(Clone, Debug, PartialEq, DeriveEntityModel)]
    #[sea_orm(table_name = "counter")]
    pub struct Model {
        #[sea_orm(primary_key, auto_increment = false)]
        pub name: String,
        pub value: i64,
    }

    #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
    pub enum Relation {}

    impl ActiveModelBehavior for ActiveModel {}
}

/// A write transaction, with the write lock. Dropping it without a commit rolls it back.
pub struct Write {
    transaction: DatabaseTransaction,
    guard: WriteGuard,
    at: i64,
    /// The last number handed out, once one has been asked for.
    sequence: Option<i64>,
}

impl Write {
    pub(crate) async fn begin(
        connection: &DatabaseConnection,
        server: Option<&Postgres>,
        guard: WriteGuard,
    ) -> Result<Self> {
        let (transaction, at) = match server {
            Some(server) => postgres::begin_write(connection, server.timeout).await?,
            None => {
                let immediate = Some(SqliteTransactionMode::Immediate);
                let options = TransactionOptions { sqlite_transaction_mode: immediate, ..Default::default() };
                (connection.begin_with_options(options).await?, Utc::now().timestamp_micros())
            }
        };
        Ok(Self { transaction, guard, at, sequence: None })
    }

    pub fn transaction(&self) -> &DatabaseTransaction {
        &self.transaction
    }

    /// The time of this write, in microseconds since 1970. On PostgreSQL it is by the database's clock.
    pub fn at(&self) -> i64 {
        self.at
    }

    /// Whether another process may be waiting to write.
    pub fn may_be_wanted(&self) -> bool {
        self.guard.may_be_wanted()
    }

    /// Returns a number that has never been used for anything in this database.
    pub async fn next_number(&mut self) -> Result<i64> {
        let last = match self.sequence {
            Some(last) => last,
            None => {
                let row = counter::Entity::find_by_id(SEQUENCE).one(self.transaction()).await?;
                row.ok_or_else(|| Error::Damaged("its id counter is missing".into()))?.value
            }
        };
        Ok(*self.sequence.insert(last + 1))
    }

    /// Grows SQLite's page cache to a quarter of the file, within bounds, because an import touches its indexes all over.
    pub async fn widen_cache(&self) -> Result<()> {
        let backend = self.transaction.get_database_backend();
        if backend == DbBackend::Sqlite {
            let size = "SELECT page_count * page_size / 1024 FROM pragma_page_count, pragma_page_size";
            let row = self.transaction.query_one_raw(Statement::from_string(backend, size)).await?;
            let file: i64 = row.map_or(Ok(0), |row| row.try_get_by_index(0))?;
            let cache_kib = (file / 4).clamp(CACHE_KIB.into(), MAX_CACHE_KIB);
            self.transaction.execute_unprepared(&format!("PRAGMA cache_size = -{cache_kib}")).await?;
        }
        Ok(())
    }

    /// Returns a number that changes whenever another process has written. It works only on SQLite.
    pub async fn data_version(&self) -> Result<i64> {
        let statement = Statement::from_string(DbBackend::Sqlite, "PRAGMA data_version");
        Ok(self.transaction.query_one_raw(statement).await?.map_or(Ok(0), |row| row.try_get_by_index(0))?)
    }

    /// Commits. In a mutation, this also stores its idempotency key.
    pub async fn commit(self) -> Result<()> {
        match Mutation::current() {
            Some(mutation) => mutation.commit(self).await,
            None => self.commit_bookkeeping().await,
        }
    }

    /// Commits, or in a mutation that has an idempotency key, leaves the commit until the answer can be stored with it.
    ///
    /// The next write, or the next read through a [`Reader`](crate::Reader), completes the commit first. So the caller
    /// must not go on to read in another way, or to act outside the database.
    pub async fn commit_with_answer(self) -> Result<()> {
        match Mutation::current() {
            Some(mutation) => mutation.hold(self).await,
            None => self.commit_bookkeeping().await,
        }
    }

    /// Commits something that is not what the caller asked for, such as the record of an attempt to sign in.
    pub async fn commit_bookkeeping(self) -> Result<()> {
        self.commit_keeping_lock().await.map(drop)
    }

    pub(crate) async fn commit_keeping_lock(self) -> Result<WriteGuard> {
        if let Some(last) = self.sequence {
            let update = counter::Entity::update_many().col_expr(counter::Column::Value, Expr::value(last));
            update.filter(counter::Column::Name.eq(SEQUENCE)).exec(self.transaction()).await?;
        }
        self.transaction.commit().await?;
        Ok(self.guard)
    }
}
