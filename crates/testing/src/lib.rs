//! What the tests of several crates share: real databases, fixtures and MARC records. Only tests may depend on it.

mod database;
mod marc;
mod pgbouncer;
pub mod postgres;
mod proxy;

use std::time::Duration;

pub use database::{Backend, Fixture, TestDatabase};
pub use marc::{Marc, book};
pub use pgbouncer::PgBouncer;
pub use proxy::Proxy;

/// Makes each function two tests, one for each [`Backend`].
///
/// ```text
/// on_both_databases! {
///     async fn a_late_loan_is_fined(backend) {
///         let database = TestDatabase::new(backend).await;
///     }
/// }
/// ```
#[macro_export]
macro_rules! on_both_databases {
    ($(async fn $name:ident($backend:ident) $body:block)*) => {$(
        mod $name {
            use super::*;

            async fn run($backend: $crate::Backend) $body

            #[test]
            fn sqlite() {
                $crate::block_on(run($crate::Backend::Sqlite));
            }

            #[test]
            fn postgres() {
                $crate::block_on(run($crate::Backend::Postgres));
            }
        }
    )*};
}

/// Runs a test on a runtime with several threads, as the server has.
pub fn block_on<T>(test: impl Future<Output = T>) -> T {
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build().unwrap();
    runtime.block_on(Box::pin(test))
}

/// Waits for something that another process will do. The bound only keeps a failure from hanging.
#[track_caller]
pub fn eventually(mut condition: impl FnMut() -> bool) {
    for _ in 0..6_000 {
        if condition() {
            return;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("the condition never became true");
}
