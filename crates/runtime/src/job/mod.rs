//! Runs a job again and again, with a pause between runs. A failure is logged, and the job is tried again.

#[cfg(test)]
mod tests;

use std::fmt::Display;
use std::ops::ControlFlow;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::FutureExt;
use tokio::sync::watch;

/// The shortest pause after a failure, so that a database that is down does not fill the log.
const DEFAULT_RETRY_DELAY: Duration = Duration::from_secs(5);

/// Becomes true when the server is to stop.
pub type StopSignal = watch::Receiver<bool>;

/// Waits until the signal is true, or its sender is gone.
pub async fn stopped(mut signal: StopSignal) {
    let _ = signal.wait_for(|is_stopping| *is_stopping).await;
}

/// The schedule of a periodic job. The first run starts at once, and runs never overlap.
pub struct Job {
    interval: Duration,
    retry_delay: Duration,
    failure_message: String,
}

impl Job {
    /// The name is for the log, such as "the outbox". The interval runs from the end of one run to the next.
    pub fn new(name: &str, interval: Duration) -> Self {
        let failure_message = format!("{name} failed, and will be tried again");
        Self { interval, retry_delay: DEFAULT_RETRY_DELAY, failure_message }
    }

    /// Sets the shortest pause after a failure.
    pub fn retry_delay(self, retry_delay: Duration) -> Self {
        Self { retry_delay, ..self }
    }

    /// Sets what the log says before the cause of a failure.
    pub fn failure_message(self, message: &str) -> Self {
        Self { failure_message: message.into(), ..self }
    }

    /// Runs the job until this future is dropped, which may happen in the middle of a run.
    ///
    /// A panic counts as a failure, since it would otherwise end the other jobs on the same task.
    pub async fn run<T, E: Display, F: Future<Output = Result<T, E>>>(self, mut work: impl FnMut() -> F) {
        loop {
            let pause = match AssertUnwindSafe(work()).catch_unwind().await {
                Ok(Ok(_)) => self.interval,
                Ok(Err(cause)) => self.log_failure(&cause),
                Err(_) => self.log_failure(&"it panicked"),
            };
            tokio::time::sleep(pause).await;
        }
    }

    /// Runs the job until it breaks, and returns its value. Returns `None` if the signal comes first.
    ///
    /// The signal ends a pause at once, but never interrupts a run.
    pub async fn run_until<B, E: Display, F: Future<Output = Result<ControlFlow<B>, E>>>(
        self,
        stop: StopSignal,
        mut work: impl FnMut() -> F,
    ) -> Option<B> {
        while !*stop.borrow() {
            let pause = match work().await {
                Ok(ControlFlow::Break(value)) => return Some(value),
                Ok(ControlFlow::Continue(())) => self.interval,
                Err(cause) => self.log_failure(&cause),
            };
            if tokio::time::timeout(pause, stopped(stop.clone())).await.is_ok() {
                break;
            }
        }
        None
    }

    /// Returns the pause before the next try.
    fn log_failure(&self, cause: &dyn Display) -> Duration {
        tracing::error!("{}: {cause}", self.failure_message);
        self.interval.max(self.retry_delay)
    }
}
