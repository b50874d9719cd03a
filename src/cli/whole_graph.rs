//! A server's job of keeping the whole graph up to date, which it starts once it is ready.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::watch;
use tokio::task::JoinHandle;

use stemma_projections::{Error, Projections};
use stemma_runtime::job::Job;

const INTERVAL: Duration = Duration::from_millis(100);
/// A load that fails may have filled the disk meanwhile, so it is not tried again at once.
const RETRY_DELAY: Duration = Duration::from_secs(10);

pub struct WholeGraphJob {
    stores: Arc<Projections>,
    stop: watch::Sender<bool>,
    task: JoinHandle<()>,
}

impl WholeGraphJob {
    pub fn start(stores: Arc<Projections>) -> Self {
        let (stop, signal) = watch::channel(false);
        let followed = stores.clone();
        let step = move || {
            let stores = followed.clone();
            async move {
                match tokio::task::spawn_blocking(move || stores.follow_whole_graph()).await {
                    Ok(Ok(())) => Ok(ControlFlow::Continue(())),
                    Ok(Err(Error::Stopped)) => Ok(ControlFlow::Break(())),
                    Ok(Err(cause)) => Err(cause.to_string()),
                    Err(panic) => Err(panic.to_string()),
                }
            }
        };
        let job = Job::new("updating the graph that SPARQL reads", INTERVAL).retry_delay(RETRY_DELAY);
        let task = tokio::spawn(async move {
            job.run_until(signal, step).await;
        });
        Self { stores, stop, task }
    }

    /// Stops all work on the stores, and waits until the job has let go of them.
    pub async fn stop(self) {
        self.stores.stop();
        self.stop.send_replace(true);
        let _ = self.task.await;
    }
}
