//! Reads an upload in a process of its own, since a small PDF can inflate to more than the machine's memory.

use std::io;
use std::process::ExitCode;
use std::time::Duration;

use tokio::sync::Semaphore;

use super::FileType;
use super::document::Document;
use stemma_runtime::subprocess;

/// The one argument that makes `stemma` an inspector.
pub const ARGUMENT: &str = "--upload-inspector";

const MAX_TIME: Duration = Duration::from_secs(20);
/// Beyond the file itself.
const MAX_KIBIBYTES: usize = 256 << 10;
const STACK_BYTES: usize = 16 << 20;
const DAMAGED: &str = "The file is damaged. Save it again.";
const TOO_HEAVY: &str = "The file takes too much time or memory to read. Save it again, or in parts.";

static TURNS: Semaphore = Semaphore::const_new(2);

/// The media type and the pages, or a sentence for whoever sent the file.
type Verdict = Result<(String, i32), String>;

/// The inner error is a sentence for whoever sent the file. Dropping the future ends the process.
pub async fn inspect(bytes: Vec<u8>) -> io::Result<Result<Document, String>> {
    let _turn = TURNS.acquire().await.map_err(io::Error::other)?;
    let memory_kib = MAX_KIBIBYTES + (bytes.len() >> 10);
    let limits = subprocess::Limits { time: MAX_TIME, memory_kib, stack_bytes: STACK_BYTES };
    let verdict: Verdict = match subprocess::run(ARGUMENT, limits, &bytes, None).await {
        Ok(verdict) => verdict,
        Err(subprocess::Error::Io(cause)) => return Err(cause),
        Err(subprocess::Error::Panicked) => Err(DAMAGED.into()),
        Err(_) => Err(TOO_HEAVY.into()),
    };
    Ok(verdict.and_then(|(code, pages)| {
        <FileType as sea_orm::ActiveEnum>::try_from_value(&code)
            .ok()
            .map(|file_type| Document { file_type, pages, bytes })
            .ok_or_else(|| DAMAGED.into())
    }))
}

pub fn run() -> ExitCode {
    subprocess::serve(|bytes| -> Verdict {
        let document = Document::read(bytes)?;
        Ok((document.file_type.media_type().to_owned(), document.pages))
    })
}
