//! Keeps the public's requests out of the desk's way: they have readers of their own, and queue among themselves to
//! write, so that at most one of them is ahead of the desk.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::{Mutex, OwnedMutexGuard};

tokio::task_local! {
    static CURRENT: Arc<PublicRequest>;
}

pub struct PublicRequest {
    writers: Arc<Mutex<()>>,
    is_writing: AtomicBool,
}

/// The queue of the public's requests for the write lock.
#[derive(Default)]
pub struct PublicWriters(Arc<Mutex<()>>);

/// The right of one public request to wait for the write lock and to hold it.
pub(crate) struct Turn {
    request: Arc<PublicRequest>,
    _guard: OwnedMutexGuard<()>,
}

impl PublicRequest {
    pub fn new(writers: &PublicWriters) -> Arc<Self> {
        Arc::new(Self { writers: writers.0.clone(), is_writing: AtomicBool::new(false) })
    }

    /// Runs work as a part of this request.
    pub fn scope<F: Future>(self: &Arc<Self>, work: F) -> impl Future<Output = F::Output> + use<F> {
        CURRENT.scope(self.clone(), work)
    }

    /// Returns the public request that the present task is running.
    pub fn current() -> Option<Arc<Self>> {
        CURRENT.try_with(Arc::clone).ok()
    }

    /// Whether the request holds the write lock or is in its queue. Delaying it then would delay the desk.
    pub fn is_writing(&self) -> bool {
        self.is_writing.load(Ordering::Acquire)
    }
}

pub(crate) fn is_public() -> bool {
    CURRENT.try_with(|_| ()).is_ok()
}

/// Waits behind the public's other writers. Returns `None` at once if the present task is not a public request.
pub(crate) async fn take_turn() -> Option<Turn> {
    let request = PublicRequest::current()?;
    let guard = request.writers.clone().lock_owned().await;
    request.is_writing.store(true, Ordering::Release);
    Some(Turn { request, _guard: guard })
}

impl Drop for Turn {
    fn drop(&mut self) {
        self.request.is_writing.store(false, Ordering::Release);
    }
}
