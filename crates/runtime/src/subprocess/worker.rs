//! The subprocess's side: one thread does the work, while the main thread watches the limits.

use std::io::{self, BufRead, Write};
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use serde::Serialize;

use super::{Limits, Report};

const POLL_INTERVAL: Duration = Duration::from_millis(2);

/// Does `work` on the input that [`run`](super::run) sent, and reports its result.
///
/// The caller must then exit the process, since only that stops work which has passed a limit.
pub fn serve<T: Serialize + Send + 'static>(work: impl FnOnce(Vec<u8>) -> T + Send + 'static) -> ExitCode {
    volunteer_for_oom_kill();
    let Ok((limits, input)) = read_request(io::stdin().lock()) else { return ExitCode::FAILURE };
    let Ok(report) = watch(limits, move || work(input)) else { return ExitCode::FAILURE };
    let _ = writeln!(io::stderr(), "\n{}", serde_json::json!(report));
    ExitCode::SUCCESS
}

pub(super) fn read_request(mut stdin: impl BufRead) -> io::Result<(Limits, Vec<u8>)> {
    let mut header = String::new();
    stdin.read_line(&mut header)?;
    let mut input = Vec::new();
    stdin.read_to_end(&mut input)?;
    Ok((serde_json::from_str(&header)?, input))
}

pub(super) fn watch<T: Send + 'static>(
    limits: Limits,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<Report<T>> {
    let started = Instant::now();
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new().stack_size(limits.stack_bytes).spawn(move || {
        let _ = sender.send(work());
    })?;
    loop {
        match receiver.recv_timeout(POLL_INTERVAL) {
            Ok(result) => return Ok(Report::Finished(result)),
            Err(RecvTimeoutError::Disconnected) => return Ok(Report::Panicked),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if started.elapsed() > limits.time {
            return Ok(Report::TimedOut);
        }
        if resident_memory_kib().is_some_and(|used| used >= limits.memory_kib) {
            return Ok(Report::OutOfMemory);
        }
    }
}

/// Asks Linux to kill this process before any other if the machine runs short of memory.
fn volunteer_for_oom_kill() {
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
}

/// Returns this process's resident memory in KiB, or `None` where `/proc` is unavailable.
fn resident_memory_kib() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let value =
        |name: &str| status.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next()?.parse().ok());
    value("RssAnon:").or_else(|| value("VmRSS:"))
}
