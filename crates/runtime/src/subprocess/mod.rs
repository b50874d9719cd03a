//! Runs work in a subprocess, where it can exhaust only its own time, memory and stack.
//!
//! The server calls [`run`], which starts this same program with one argument. `main` recognizes the argument and calls
//! [`serve`]. The subprocess enforces the limits itself too, so that they hold even if the server has gone.
//!
//! Standard input carries one line of [`Limits`] and then the input. Standard output belongs to the work. The last line
//! of standard error is the result, as JSON.

#[cfg(test)]
mod tests;
mod worker;

use std::fs::File;
use std::io;
use std::path::PathBuf;
use std::process::{ExitStatus, Output, Stdio};
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tokio::io::AsyncWriteExt;
use tokio::process::Command;

pub use worker::serve;

/// What one subprocess may use.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Limits {
    pub time: Duration,
    /// The resident memory of the whole process, its input included. It is enforced only on Linux.
    pub memory_kib: usize,
    /// The size of the work's stack. Only the part that is used counts as memory.
    pub stack_bytes: usize,
}

/// Why a subprocess gave no result.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("the worker ran out of time")]
    TimedOut,
    /// It passed the memory limit, overflowed its stack or failed to allocate.
    #[error("the worker ran out of memory")]
    OutOfMemory,
    #[error("the worker panicked")]
    Panicked,
    /// It ended without saying why, as when the system kills it.
    #[error("the worker ended with {0}")]
    Crashed(ExitStatus),
    /// It could not be started, or given its input.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The last line that a subprocess writes.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
enum Report<T> {
    Finished(T),
    TimedOut,
    OutOfMemory,
    Panicked,
}

/// Starts this program with `argument` and an empty environment, and returns the result of its call of [`serve`].
///
/// What the work writes to standard output goes to `output`, or nowhere. Dropping the future kills the subprocess.
pub async fn run<T: DeserializeOwned>(
    argument: &str,
    limits: Limits,
    input: &[u8],
    output: Option<File>,
) -> Result<T, Error> {
    let mut command = Command::new(current_program()?);
    command.arg(argument);
    supervise(command, limits, input, output).await
}

async fn supervise<T: DeserializeOwned>(
    mut command: Command,
    limits: Limits,
    input: &[u8],
    output: Option<File>,
) -> Result<T, Error> {
    command.env_clear().kill_on_drop(true);
    command.stdin(Stdio::piped()).stdout(output.map_or_else(Stdio::null, Stdio::from)).stderr(Stdio::piped());
    let mut child = command.spawn()?;
    let finished = async {
        if let Some(mut stdin) = child.stdin.take() {
            stdin.write_all(format!("{}\n", serde_json::json!(limits)).as_bytes()).await?;
            stdin.write_all(input).await?;
        }
        child.wait_with_output().await
    };
    match tokio::time::timeout(limits.time, finished).await {
        Ok(ended) => read_report(&ended?),
        Err(_) => Err(Error::TimedOut),
    }
}

fn read_report<T: DeserializeOwned>(ended: &Output) -> Result<T, Error> {
    let stderr = String::from_utf8_lossy(&ended.stderr);
    match serde_json::from_str(stderr.lines().last().unwrap_or_default()) {
        Ok(Report::Finished(result)) => Ok(result),
        Ok(Report::TimedOut) => Err(Error::TimedOut),
        Ok(Report::OutOfMemory) => Err(Error::OutOfMemory),
        Ok(Report::Panicked) => Err(Error::Panicked),
        // Rust's runtime writes these words before it aborts.
        Err(_) if stderr.contains("overflowed its stack") || stderr.contains("memory allocation") => {
            Err(Error::OutOfMemory)
        }
        Err(_) => Err(Error::Crashed(ended.status)),
    }
}

/// Returns the path of the running program. On Linux it is valid even after an upgrade has replaced the file.
fn current_program() -> io::Result<PathBuf> {
    let running = PathBuf::from("/proc/self/exe");
    if running.exists() { Ok(running) } else { std::env::current_exe() }
}
