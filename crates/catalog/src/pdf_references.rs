//! Finds the references in an uploaded PDF. It is read in a subprocess, since a small file can inflate without bound.

use std::io;
use std::process::ExitCode;
use std::time::Duration;

use stemma_formats::bibliography::pdf;
use stemma_runtime::subprocess;
use tokio::sync::Semaphore;

/// The argument that makes `stemma` call [`run`].
pub const ARGUMENT: &str = "--pdf-references";
pub const MAX_FILE_BYTES: u64 = 50 << 20;

const LIMITS: subprocess::Limits =
    subprocess::Limits { time: Duration::from_secs(30), memory_kib: 768 << 10, stack_bytes: 16 << 20 };
const TOO_COSTLY: &str = "The PDF takes too much time or memory to read. Send only the pages of its references.";

static PERMIT: Semaphore = Semaphore::const_new(1);

/// The references, or a sentence for whoever sent the file.
pub type Found = Result<pdf::References, String>;

/// Reads a file that may be hostile. Dropping the future kills the subprocess.
pub async fn find(file: &[u8]) -> io::Result<Found> {
    let _permit = PERMIT.acquire().await.map_err(io::Error::other)?;
    match subprocess::run::<Found>(ARGUMENT, LIMITS, file, None).await {
        Ok(found) => Ok(found),
        Err(subprocess::Error::Io(cause)) => Err(cause),
        Err(subprocess::Error::Panicked) => Ok(Err(pdf::DAMAGED.into())),
        Err(_) => Ok(Err(TOO_COSTLY.into())),
    }
}

/// Does the work of the subprocess.
pub fn run() -> ExitCode {
    subprocess::serve(|file| -> Found { Ok(pdf::references(&file)?) })
}
