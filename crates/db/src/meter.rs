//! Counts the statements that one task runs, for the request log.

use std::cell::Cell;

tokio::task_local! {
    static STATEMENTS: Cell<usize>;
}

pub(crate) fn count_statement() {
    let _ = STATEMENTS.try_with(|count| count.set(count.get() + 1));
}

/// Runs some work, and returns its result with the number of statements that it ran.
pub async fn counting_statements<T>(work: impl Future<Output = T>) -> (T, usize) {
    STATEMENTS.scope(Cell::new(0), async { (work.await, STATEMENTS.with(Cell::get)) }).await
}
