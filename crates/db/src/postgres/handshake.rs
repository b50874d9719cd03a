//! Opens the real connection for one of the pool's, up to the point where the server is ready for a query.

use std::io;
use std::time::Duration;

use bytes::{Buf, BufMut, BytesMut};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::UnixStream;

use super::message::{self, Message, answer, request, split_text};
use super::target::{Stream, Target};

const MAX_STARTUP_BYTES: usize = 10_000;
/// The authentication messages that need no reply: `AuthenticationOk` and `AuthenticationSASLFinal`.
const AUTHENTICATED: [u32; 2] = [0, 12];
/// PostgreSQL cuts an application's name at 63 bytes, and the connection's tag must fit after this many.
const MAX_NAME_BYTES: usize = 40;

pub struct Established {
    pub server: Box<dyn Stream>,
    /// What the server has sent and the client has not seen. It ends with `ReadyForQuery`.
    pub unread: BytesMut,
    pub is_pooled: bool,
}

/// Reads the client's startup message, and returns it with a tag at the end of `application_name`.
pub async fn read_startup(client: &mut UnixStream, tag: &str) -> io::Result<Vec<u8>> {
    let length = client.read_u32().await? as usize;
    if !(9..=MAX_STARTUP_BYTES).contains(&length) {
        return Err(message::malformed());
    }
    let mut original = vec![0; length - 4];
    client.read_exact(&mut original).await?;

    let (version, mut parameters) = original.split_at(4);
    let mut body = version.to_vec();
    let mut application: &[u8] = b"stemma";
    while parameters != [0] {
        let (name, rest) = split_text(parameters)?;
        let (value, rest) = split_text(rest)?;
        if name == b"application_name" {
            application = value;
        } else {
            body.put_slice(&parameters[..parameters.len() - rest.len()]);
        }
        parameters = rest;
    }
    body.put_slice(b"application_name\0");
    body.extend(application.iter().filter(|byte| byte.is_ascii()).take(MAX_NAME_BYTES));
    body.put_slice(format!(" {tag}\0\0").as_bytes());
    Ok([&(4 + body.len() as u32).to_be_bytes(), &body[..]].concat())
}

/// Connects, and passes the authentication along. Returns `None` once the client has been sent the server's refusal.
pub async fn establish(
    client: &mut UnixStream,
    startup: &[u8],
    target: &Target,
    timeout: Duration,
) -> io::Result<Option<Established>> {
    let (mut server, mut unread, mut message) = start(startup, target).await?;
    let mut from_client = BytesMut::new();
    let mut process_id = 0;
    while message.kind != answer::READY {
        message::send(client, message.kind, &[&message.body]).await?;
        let number = message.body.try_get_u32().unwrap_or_default();
        match message.kind {
            answer::ERROR => return Ok(None),
            answer::BACKEND_KEY => process_id = number,
            answer::AUTHENTICATION if !AUTHENTICATED.contains(&number) => {
                let reply = Message::read(client, &mut from_client).await?;
                message::send(&mut server, reply.kind, &[&reply.body]).await?;
            }
            _ => {}
        }
        message = Message::read(&mut server, &mut unread).await?;
    }

    message::send(&mut server, request::QUERY, &[set_keep_alives(process_id, timeout).as_bytes(), b"\0"]).await?;
    let mut is_pooled = true;
    let mut for_client = BytesMut::new();
    loop {
        let message = Message::read(&mut server, &mut unread).await?;
        is_pooled &= message.kind != answer::DATA_ROW;
        if message.kind == answer::READY {
            message.append_to(&mut for_client);
            for_client.unsplit(unread);
            return Ok(Some(Established { server, unread: for_client, is_pooled }));
        }
    }
}

/// Sends the startup message, and returns the first answer. Like psql, it tries the other transport after a refusal.
async fn start(startup: &[u8], target: &Target) -> io::Result<(Box<dyn Stream>, BytesMut, Message)> {
    let attempt = async |transport| -> io::Result<_> {
        let mut server = target.connect(transport).await?;
        server.write_all(startup).await?;
        server.flush().await?;
        let mut unread = BytesMut::new();
        let first = Message::read(&mut server, &mut unread).await?;
        Ok((server, unread, first))
    };
    let (preferred, fallback) = target.transports();
    match (attempt(preferred).await, fallback) {
        (Ok(accepted), _) if accepted.2.kind != answer::ERROR => Ok(accepted),
        (refused, None) => refused,
        // The server's own refusal says more than a failure of the second attempt would.
        (Ok(refused), Some(fallback)) => match attempt(fallback).await {
            Ok(accepted) if accepted.2.kind != answer::ERROR => Ok(accepted),
            _ => Ok(refused),
        },
        (Err(_), Some(fallback)) => attempt(fallback).await,
    }
}

/// Returns a query that makes the server drop this connection if this machine disappears.
///
/// A pooler gives out process ids of its own. Behind one, the query therefore sets nothing and returns no row.
fn set_keep_alives(process_id: u32, timeout: Duration) -> String {
    let idle_seconds = timeout.as_secs().clamp(1, 3_600);
    let interval_seconds = idle_seconds.div_ceil(5);
    let unacknowledged_ms = 2_000 * idle_seconds;
    format!(
        "SELECT set_config('tcp_keepalives_idle', '{idle_seconds}', false),
            set_config('tcp_keepalives_interval', '{interval_seconds}', false),
            set_config('tcp_keepalives_count', '5', false),
            set_config('tcp_user_timeout', '{unacknowledged_ms}', false)
        WHERE pg_backend_pid() = {process_id}"
    )
}
