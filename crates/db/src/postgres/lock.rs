//! The advisory lock that makes writers queue.

use std::time::Duration;

use sea_orm::{
    ConnectionTrait, DatabaseConnection, DatabaseTransaction, DbBackend, DbErr, RuntimeErr, Statement, TransactionTrait,
};

use crate::{Error, Load, Result};

/// The lock's key. It is arbitrary, and spells `Stemma`.
pub const KEY: i64 = 0x5374_656d_6d61;
const LOCK_NOT_AVAILABLE: &str = "55P03";
const SELECT_TIME: &str = "SELECT (extract(epoch FROM statement_timestamp()) * 1000000)::bigint";

/// Begins a transaction and waits for the lock. Returns it with the time on the database's clock, in microseconds.
///
/// The settings last only as long as the transaction, so that they hold behind a pooler.
pub async fn begin_write(writer: &DatabaseConnection, timeout: Duration) -> Result<(DatabaseTransaction, i64)> {
    let timeout_ms = timeout.as_millis().max(2);
    let wait_ms = timeout_ms / 2;
    // At a stricter isolation level, the snapshot would be taken before the wait, and would miss the last writer's rows.
    // The wait is limited and then repeated, so that a waiter whose connection is lost drops out of the queue.
    let prelude = format!(
        "SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
        SET LOCAL idle_in_transaction_session_timeout = {timeout_ms};
        SELECT set_config('synchronous_commit', 'on', true) WHERE current_setting('synchronous_commit') = 'off';
        SET LOCAL lock_timeout = {wait_ms};
        SELECT pg_advisory_xact_lock({KEY});
        SET LOCAL lock_timeout TO DEFAULT"
    );
    loop {
        let transaction = writer.begin().await?;
        match transaction.execute_unprepared(&prelude).await {
            Ok(_) => {
                let time = Statement::from_string(DbBackend::Postgres, SELECT_TIME).load_value(&transaction).await?;
                let time = time.ok_or_else(|| Error::Damaged("it did not tell the time".into()))?;
                return Ok((transaction, time));
            }
            Err(cause) if is_lock_timeout(&cause) => transaction.rollback().await?,
            Err(cause) => return Err(cause.into()),
        }
    }
}

/// Returns the time on the database's clock, in microseconds, unless a writer has the lock.
pub async fn time_if_unlocked(db: &DatabaseConnection) -> Result<Option<i64>> {
    let query = format!("{SELECT_TIME} WHERE pg_try_advisory_xact_lock_shared({KEY})");
    Statement::from_string(DbBackend::Postgres, query).load_value(db).await
}

fn is_lock_timeout(failure: &DbErr) -> bool {
    let DbErr::Exec(RuntimeErr::SqlxError(cause)) = failure else { return false };
    cause.as_database_error().and_then(|error| error.code()).is_some_and(|code| code == LOCK_NOT_AVAILABLE)
}
