//! Failures that lie outside Stemma and will pass, which a client is told by name.

use std::error::Error;
use std::io;

use sea_orm::{DbErr, RuntimeErr, sqlx};

const SQLITE_FULL: &str = "13";
const POSTGRES_DISK_FULL: &str = "53100";
/// The SQLSTATE prefixes of a broken connection, a server that is stopping or starting, one with too many clients, a
/// standby, and a transaction that the server ended for its silence.
const POSTGRES_UNREACHABLE: [&str; 5] = ["08", "57P", "53300", "25006", "25P03"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Outage {
    #[error("The server's disk is full, so nothing was changed. Try again when there is room.")]
    DiskFull,
    #[error("The database cannot be reached. Try again shortly.")]
    DatabaseAway,
}

impl Outage {
    /// Returns the outage among an error's causes, if there is one.
    pub fn behind(failure: &(dyn Error + 'static)) -> Option<Self> {
        std::iter::successors(Some(failure), |&cause| cause.source()).find_map(|cause| {
            let is_full = cause.downcast_ref::<io::Error>().is_some_and(|it| it.kind() == io::ErrorKind::StorageFull);
            let known = cause.downcast_ref::<Self>().copied().or(is_full.then_some(Self::DiskFull));
            known.or_else(|| Self::of_sql(cause.downcast_ref()?))
        })
    }

    fn of_sql(failure: &DbErr) -> Option<Self> {
        let cause = match failure {
            DbErr::ConnectionAcquire(_) => return Some(Self::DatabaseAway),
            DbErr::Conn(RuntimeErr::SqlxError(cause))
            | DbErr::Exec(RuntimeErr::SqlxError(cause))
            | DbErr::Query(RuntimeErr::SqlxError(cause)) => &**cause,
            _ => return None,
        };
        if matches!(cause, sqlx::Error::Io(_) | sqlx::Error::PoolTimedOut) {
            return Some(Self::DatabaseAway);
        }
        match &*cause.as_database_error()?.code()? {
            SQLITE_FULL | POSTGRES_DISK_FULL => Some(Self::DiskFull),
            code => {
                let is_unreachable =
                    code.len() == 5 && POSTGRES_UNREACHABLE.iter().any(|start| code.starts_with(start));
                is_unreachable.then_some(Self::DatabaseAway)
            }
        }
    }
}
