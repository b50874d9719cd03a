//! Reads an upload in a process of its own, since a small PDF can inflate to more than the machine's memory.
//!
//! The process gets the file on standard input, and writes its verdict on standard output.

use std::io::{self, Read, Write};
use std::process::{ExitCode, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use tokio::io::AsyncWriteExt;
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
const LOOK_EVERY: Duration = Duration::from_millis(2);
const DAMAGED: &str = "The file is damaged. Save it again.";
const TOO_HEAVY: &str = "The file takes too much time or memory to read. Save it again, or in parts.";

static TURNS: Semaphore = Semaphore::const_new(2);

/// The media type and the pages, or a sentence for whoever sent the file.
type Verdict = Result<(String, i32), String>;

/// The inner error is a sentence for whoever sent the file. Dropping the future ends the process.
pub async fn inspect(bytes: Vec<u8>) -> io::Result<Result<Document, String>> {
    let _turn = TURNS.acquire().await.map_err(io::Error::other)?;
    let mut command = tokio::process::Command::new(subprocess::own_program()?);
    command.arg(ARGUMENT).env_clear().kill_on_drop(true);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn()?;
    let run = async {
        if let Some(mut input) = child.stdin.take() {
            input.write_all(&bytes).await?;
        }
        child.wait_with_output().await
    };
    let Ok(ended) = tokio::time::timeout(MAX_TIME, run).await else { return Ok(Err(TOO_HEAVY.into())) };
    // With no verdict, it ran out of stack or of memory.
    let verdict: Verdict = serde_json::from_slice(&ended?.stdout).unwrap_or_else(|_| Err(TOO_HEAVY.into()));
    Ok(verdict.and_then(|(code, pages)| {
        <FileType as sea_orm::ActiveEnum>::try_from_value(&code)
            .ok()
            .map(|file_type| Document { file_type, pages, bytes })
            .ok_or_else(|| DAMAGED.into())
    }))
}

pub fn run() -> ExitCode {
    subprocess::be_first_to_end();
    let Ok(verdict) = watch() else { return ExitCode::FAILURE };
    let _ = writeln!(io::stdout(), "{}", serde_json::json!(verdict));
    ExitCode::SUCCESS
}

/// It keeps its own limits, so that they hold even if the server has gone. Returning ends the process.
fn watch() -> io::Result<Verdict> {
    let mut bytes = Vec::new();
    io::stdin().read_to_end(&mut bytes)?;
    let (most, started) = (MAX_KIBIBYTES + (bytes.len() >> 10), Instant::now());
    let (sender, verdicts) = mpsc::channel::<Verdict>();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
        let read = Document::read(bytes).map(|it| (it.file_type.media_type().to_owned(), it.pages));
        let _ = sender.send(read.map_err(String::from));
    })?;
    loop {
        match verdicts.recv_timeout(LOOK_EVERY) {
            Ok(verdict) => return Ok(verdict),
            Err(RecvTimeoutError::Disconnected) => return Ok(Err(DAMAGED.into())),
            Err(_) if started.elapsed() > MAX_TIME || subprocess::kibibytes_used().is_some_and(|used| used > most) => {
                return Ok(Err(TOO_HEAVY.into()));
            }
            Err(_) => {}
        }
    }
}
