//! Shares the processor among requests, so that costly public ones can delay neither the desk nor each other for long.
//!
//! A public request runs in slices, and needs a permit for each. There are fewer permits than worker threads, so one
//! worker is always free for the network and for staff. A slice ends at the first [`checkpoint`] after its time is up.

use std::cell::Cell;
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::sync::{Semaphore, SemaphorePermit};

const SLICE_TIME: Duration = Duration::from_millis(4);
/// A request that has run for this long is costly.
const COSTLY_TIME: Duration = Duration::from_millis(20);

thread_local! {
    static SLICE: Cell<Option<Slice>> = const { Cell::new(None) };
}

#[derive(Clone, Copy)]
struct Slice {
    ends_at: Instant,
    is_costly: bool,
    /// Whether the request has said that its next work is costly.
    expects_costly: bool,
    has_progressed: bool,
    has_paused: bool,
}

pub struct Pacer {
    /// The permits to run a slice of a public request.
    threads: Semaphore,
    thread_count: u32,
    /// The permits for costly requests to queue for a thread. They are few, so that cheap requests overtake the rest.
    costly: Semaphore,
    urgent_requests: AtomicUsize,
}

/// The processor time that one request has used.
#[derive(Default)]
struct Usage {
    time: Duration,
    is_costly: bool,
}

/// Returns how many worker threads a server should have: one for each core, and one that the public cannot occupy.
pub fn worker_threads() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from) + 1
}

impl Default for Pacer {
    /// Leaves one of the present runtime's workers free.
    fn default() -> Self {
        let workers = Handle::try_current().map_or(1, |runtime| runtime.metrics().num_workers());
        Self::new(workers.min(worker_threads()).saturating_sub(1).max(1))
    }
}

impl Pacer {
    fn new(threads: usize) -> Self {
        Self {
            threads: Semaphore::new(threads),
            thread_count: threads as u32,
            costly: Semaphore::new(threads),
            urgent_requests: AtomicUsize::new(0),
        }
    }

    /// Runs a public request. It needs no permit while `is_exempt` is true, as when others wait for its lock.
    pub async fn run_public<F: Future>(&self, work: F, is_exempt: impl Fn() -> bool) -> F::Output {
        let mut work = pin!(work);
        let mut usage = Usage::default();
        loop {
            let permits = if is_exempt() { None } else { self.wait_for_thread(usage.is_costly).await };
            let polled = poll_fn(|task| Poll::Ready(usage.run_slice(work.as_mut(), task))).await;
            drop(permits);
            match polled {
                Poll::Ready(output) => return output,
                Poll::Pending => until_woken().await,
            }
        }
    }

    /// Runs a request that waits for no permit. Meanwhile the public has half of its threads.
    pub async fn run_urgent<F: Future>(&self, work: F) -> F::Output {
        struct Running<'a>(&'a AtomicUsize);

        impl Drop for Running<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Ordering::Relaxed);
            }
        }

        self.urgent_requests.fetch_add(1, Ordering::Relaxed);
        let _running = Running(&self.urgent_requests);
        let mut work = pin!(work);
        let mut usage = Usage::default();
        poll_fn(|task| usage.run_slice(work.as_mut(), task)).await
    }

    async fn wait_for_thread(&self, is_costly: bool) -> Option<(Option<SemaphorePermit<'_>>, SemaphorePermit<'_>)> {
        let place = if is_costly { self.costly.acquire().await.ok() } else { None };
        let weight = if self.urgent_requests.load(Ordering::Relaxed) > 0 { 2 } else { 1 };
        Some((place, self.threads.acquire_many(self.thread_count.min(weight)).await.ok()?))
    }
}

impl Usage {
    fn run_slice<F: Future>(&mut self, work: Pin<&mut F>, task: &mut Context<'_>) -> Poll<F::Output> {
        /// Ends the slice even if the work panics.
        struct Running;

        impl Drop for Running {
            fn drop(&mut self) {
                SLICE.set(None);
            }
        }

        let started = Instant::now();
        SLICE.set(Some(Slice {
            ends_at: started + SLICE_TIME,
            is_costly: self.is_costly,
            expects_costly: false,
            has_progressed: false,
            has_paused: false,
        }));
        let _running = Running;
        // Costly work may have a long way between checkpoints, so the worker's other tasks move to a new thread first.
        let polled = if self.is_costly { tokio::task::block_in_place(|| work.poll(task)) } else { work.poll(task) };
        self.time += started.elapsed();
        self.is_costly |= self.time > COSTLY_TIME || SLICE.get().is_some_and(|slice| slice.expects_costly);
        polled
    }
}

/// Lets other requests run, if this one has used up its slice. The first checkpoint of a slice is always passed.
pub fn checkpoint() -> impl Future<Output = ()> {
    pause_while(|slice| std::mem::replace(&mut slice.has_progressed, true) && Instant::now() > slice.ends_at)
}

/// Makes the request a costly one from here on. Call it before long work that has no checkpoints.
pub fn expect_costly() -> impl Future<Output = ()> {
    pause_while(|slice| {
        slice.expects_costly = true;
        !slice.is_costly
    })
}

/// Whether some part of the request has paused in this slice, and so could go on without waiting for anything.
pub fn has_paused() -> bool {
    SLICE.get().is_some_and(|slice| slice.has_paused)
}

fn pause_while(must_pause: fn(&mut Slice) -> bool) -> impl Future<Output = ()> {
    poll_fn(move |task| {
        let Some(mut slice) = SLICE.get() else { return Poll::Ready(()) };
        let pauses = must_pause(&mut slice);
        slice.has_paused |= pauses;
        SLICE.set(Some(slice));
        if !pauses {
            return Poll::Ready(());
        }
        task.waker().wake_by_ref();
        Poll::Pending
    })
}

/// Waits until the task is next polled. The work that has just returned `Pending` arranges for that.
fn until_woken() -> impl Future<Output = ()> {
    let mut has_waited = false;
    poll_fn(move |_| if std::mem::replace(&mut has_waited, true) { Poll::Ready(()) } else { Poll::Pending })
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::AtomicBool;
    use std::sync::{Arc, mpsc};

    use super::*;

    #[tokio::test(flavor = "multi_thread", worker_threads = 2)]
    async fn endless_work_takes_turns_with_other_work() {
        let pacer = Arc::new(Pacer::new(1));
        let is_done = Arc::new(AtomicBool::new(false));
        let (started, mut starts) = tokio::sync::mpsc::unbounded_channel();
        let mut crowd = Vec::new();
        for _ in 0..4 {
            let (pacer, is_done, started) = (pacer.clone(), is_done.clone(), started.clone());
            let endless = async move {
                started.send(()).unwrap();
                while !is_done.load(Ordering::Relaxed) {
                    checkpoint().await;
                }
            };
            crowd.push(tokio::spawn(async move { pacer.run_public(endless, || false).await }));
        }
        for _ in &crowd {
            starts.recv().await.unwrap();
        }
        pacer.run_public(async { is_done.store(true, Ordering::Relaxed) }, || false).await;
        for request in crowd {
            request.await.unwrap();
        }
    }

    #[tokio::test(flavor = "multi_thread", worker_threads = 1)]
    async fn work_that_never_yields_stops_neither_staff_nor_a_writer() {
        let pacer = Arc::new(Pacer::new(1));
        let (release, released) = mpsc::channel();
        let (started, has_started) = tokio::sync::oneshot::channel();
        let stuck = async move {
            expect_costly().await;
            started.send(()).unwrap();
            released.recv().unwrap()
        };
        let public = pacer.clone();
        let public = tokio::spawn(async move { public.run_public(stuck, || false).await });
        has_started.await.unwrap();
        let others = tokio::spawn(async move {
            assert_eq!(pacer.threads.available_permits(), 0);
            pacer.run_urgent(async { 1 }).await + pacer.run_public(async { 2 }, || true).await
        });
        release.send(others.await.unwrap()).unwrap();
        assert_eq!(public.await.unwrap(), 3);
    }
}
