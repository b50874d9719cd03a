//! Passes one connection's requests and answers along, keeps it alive, and gives it up if it goes silent.

use std::io;

use bytes::BytesMut;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::TICKS_IN_TIMEOUT;
use super::handshake::Established;
use super::message::{Message, answer, append, request};
use super::pooled::PooledStatements;
use super::watchdog::Watched;

const READ_BYTES: usize = 32 << 10;
/// One side is not read from while this much waits to be written to the other.
const MAX_UNSENT_BYTES: usize = 256 << 10;

/// The server gets one request at a time, since a pooler may reassign its connection after any answer.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Idle,
    /// Part of a request has been passed on.
    InRequest,
    AwaitingAnswer,
    AwaitingKeepAlive,
}

struct Session {
    state: State,
    /// The body of the server's last `ReadyForQuery`, which says whether a transaction is open.
    status: Vec<u8>,
    pooled: Option<PooledStatements>,
    from_client: BytesMut,
    from_server: BytesMut,
    to_client: BytesMut,
    to_server: BytesMut,
}

/// Runs until either side closes the connection, or the server has been silent for the whole timeout.
pub async fn run(client: impl AsyncRead + AsyncWrite, established: Established, watched: &Watched) -> io::Result<()> {
    let (mut client_in, mut client_out) = tokio::io::split(client);
    let (mut server_in, mut server_out) = tokio::io::split(established.server);
    let mut session = Session {
        state: State::AwaitingAnswer,
        status: Vec::new(),
        pooled: established.is_pooled.then(PooledStatements::default),
        from_client: BytesMut::new(),
        from_server: established.unread,
        to_client: BytesMut::new(),
        to_server: BytesMut::new(),
    };
    let mut ticks = watched.ticks();
    let mut has_unsent = false;
    loop {
        session.pass_answers()?;
        session.pass_requests()?;
        has_unsent |= !session.to_server.is_empty();
        let is_client_ready = session.to_client.len() < MAX_UNSENT_BYTES;
        let is_server_ready = session.to_server.len() < MAX_UNSENT_BYTES;
        tokio::select! {
            biased;
            written = client_out.write_buf(&mut session.to_client), if !session.to_client.is_empty() => {
                written?;
            }
            written = write_some(&mut server_out, &mut session.to_server), if has_unsent => {
                written?;
                has_unsent = !session.to_server.is_empty();
                // A large request is making progress.
                if has_unsent {
                    watched.note_sign_of_life();
                }
            }
            read = read_some(&mut server_in, &mut session.from_server), if is_client_ready => {
                if !read.is_ok_and(|bytes| bytes > 0) {
                    // The server's last message says why it has gone.
                    return client_out.write_all(&session.to_client).await;
                }
                watched.note_sign_of_life();
            }
            read = read_some(&mut client_in, &mut session.from_client), if is_server_ready => {
                if read? == 0 {
                    return Ok(());
                }
            }
            _ = ticks.tick() => {
                if session.state == State::Idle {
                    session.keep_alive();
                } else if is_client_ready && watched.count_silent_tick() >= TICKS_IN_TIMEOUT {
                    return Err(io::ErrorKind::TimedOut.into());
                }
            }
        }
    }
}

impl Session {
    fn pass_answers(&mut self) -> io::Result<()> {
        while let Some(message) = Message::take(&mut self.from_server)? {
            if message.kind == answer::READY {
                message.body[..].clone_into(&mut self.status);
                if std::mem::replace(&mut self.state, State::Idle) == State::AwaitingKeepAlive {
                    continue;
                }
            }
            message.append_to(&mut self.to_client);
        }
        Ok(())
    }

    fn pass_requests(&mut self) -> io::Result<()> {
        while matches!(self.state, State::Idle | State::InRequest)
            && let Some(message) = Message::take(&mut self.from_client)?
        {
            // The pool tests a connection before and after its use. The keep-alives make that round trip needless.
            if self.state == State::Idle && message.kind == request::SYNC {
                append(&mut self.to_client, answer::READY, &[&self.status]);
                continue;
            }
            match &mut self.pooled {
                Some(statements) => statements.rewrite(&message, &mut self.to_server)?,
                None => message.append_to(&mut self.to_server),
            }
            let is_last = matches!(message.kind, request::SYNC | request::QUERY);
            self.state = if is_last { State::AwaitingAnswer } else { State::InRequest };
        }
        Ok(())
    }

    /// Sends an empty request. Unlike a TCP keep-alive, it crosses proxies, and shows the server that this process runs.
    fn keep_alive(&mut self) {
        // The memory of a large message is given back.
        for buffer in [&mut self.from_client, &mut self.from_server, &mut self.to_client, &mut self.to_server] {
            *buffer = BytesMut::from(&buffer[..]);
        }
        append(&mut self.to_server, request::SYNC, &[]);
        self.state = State::AwaitingKeepAlive;
    }
}

async fn read_some(stream: &mut (impl AsyncRead + Unpin), buffer: &mut BytesMut) -> io::Result<usize> {
    buffer.reserve(READ_BYTES);
    stream.read_buf(buffer).await
}

/// Writes part of a buffer, and flushes after its end. It can be cancelled and called again.
async fn write_some(stream: &mut (impl AsyncWrite + Unpin), buffer: &mut BytesMut) -> io::Result<()> {
    stream.write_buf(buffer).await?;
    if buffer.is_empty() {
        stream.flush().await?;
    }
    Ok(())
}
