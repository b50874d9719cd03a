//! Reads an upload in a subprocess, because a small PDF can inflate to more than the machine's memory.

use std::io;
use std::process::ExitCode;
use std::time::Duration;

use sea_orm::ActiveEnum;
use stemma_runtime::subprocess;
use tokio::sync::Semaphore;

use super::{Document, FileType};

/// The argument that makes `stemma` call [`run`].
pub const ARGUMENT: &str = "--upload-inspector";

const MAX_TIME: Duration = Duration::from_secs(20);
/// The memory that the subprocess may use in addition to the file itself.
const MAX_EXTRA_MEMORY_KIB: usize = 256 << 10;
const STACK_BYTES: usize = 16 << 20;
const MAX_SUBPROCESSES: usize = 2;

const DAMAGED: &str = "The file is damaged. Save it again.";
const TOO_COSTLY: &str = "The file takes too much time or memory to read. Save it again, or in parts.";

static PERMITS: Semaphore = Semaphore::const_new(MAX_SUBPROCESSES);

/// The media type and the number of pages, or a sentence for whoever sent the file.
type Report = Result<(String, i32), String>;

/// Reads a file that may be hostile. The inner error is a sentence for whoever sent it.
///
/// Dropping the future kills the subprocess.
pub async fn inspect(bytes: Vec<u8>) -> io::Result<Result<Document, String>> {
    let _permit = PERMITS.acquire().await.map_err(io::Error::other)?;
    let memory_kib = MAX_EXTRA_MEMORY_KIB + bytes.len() / 1024;
    let limits = subprocess::Limits { time: MAX_TIME, memory_kib, stack_bytes: STACK_BYTES };
    let report: Report = match subprocess::run(ARGUMENT, limits, &bytes, None).await {
        Ok(report) => report,
        Err(subprocess::Error::Io(cause)) => return Err(cause),
        Err(subprocess::Error::Panicked) => Err(DAMAGED.into()),
        Err(_) => Err(TOO_COSTLY.into()),
    };
    Ok(report.and_then(|(media_type, pages)| {
        let file_type = FileType::try_from_value(&media_type).map_err(|_| DAMAGED)?;
        Ok(Document { file_type, pages, bytes })
    }))
}

/// Does the work of the subprocess.
pub fn run() -> ExitCode {
    subprocess::serve(|bytes| -> Report {
        let document = Document::read(bytes)?;
        Ok((document.file_type.media_type(), document.pages))
    })
}
