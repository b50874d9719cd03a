//! Long work on the graph and the index gives way to requests and to writers.

/// The scheduling priority of some work.
///
/// Work that is run through this must not touch the database: a thread that a pool starts from it would stay slow.
#[derive(Clone, Copy)]
pub enum Priority {
    Normal,
    /// A low priority, which the threads that the work starts inherit. Except on Linux, it is the same as `Normal`.
    Low,
}

impl Priority {
    pub fn run<T: Send>(self, work: impl FnOnce() -> T + Send) -> T {
        match self {
            Self::Normal => work(),
            // A thread cannot raise its priority again, so it is used once.
            Self::Low => std::thread::scope(|scope| {
                join_or_resume_panic(scope.spawn(|| {
                    lower_this_thread();
                    work()
                }))
            }),
        }
    }
}

pub fn join_or_resume_panic<T>(thread: std::thread::ScopedJoinHandle<'_, T>) -> T {
    thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

#[cfg(target_os = "linux")]
fn lower_this_thread() {
    const NICENESS: i32 = 15;
    if let Err(cause) = rustix::process::nice(NICENESS) {
        tracing::debug!("a thread's priority cannot be lowered: {cause}");
    }
}

/// Does nothing, because other systems would lower the priority of the whole process.
#[cfg(not(target_os = "linux"))]
fn lower_this_thread() {}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn low_work_and_its_threads_are_lowered_but_not_the_caller() {
        let niceness = || rustix::process::getpriority_process(None).unwrap();
        let before = niceness();
        let of_child = Priority::Low.run(|| std::thread::spawn(niceness).join().unwrap());
        assert_eq!(of_child, (before + 15).min(19));
        assert_eq!(niceness(), before);
    }
}
