//! The framing of PostgreSQL's protocol: a type byte, a length that counts itself, and a body.

use std::io;

use bytes::{Buf, BufMut, BytesMut};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};

const HEADER_BYTES: usize = 5;

/// The types of message that a client sends.
pub mod request {
    pub const BIND: u8 = b'B';
    pub const CLOSE: u8 = b'C';
    pub const DESCRIBE: u8 = b'D';
    pub const PARSE: u8 = b'P';
    pub const QUERY: u8 = b'Q';
    pub const SYNC: u8 = b'S';
}

/// The types of message that a server sends.
pub mod answer {
    pub const AUTHENTICATION: u8 = b'R';
    pub const BACKEND_KEY: u8 = b'K';
    pub const DATA_ROW: u8 = b'D';
    pub const ERROR: u8 = b'E';
    pub const READY: u8 = b'Z';
}

pub struct Message {
    pub kind: u8,
    pub body: BytesMut,
}

impl Message {
    /// Takes the first message off a buffer, if all of it has arrived.
    pub fn take(buffer: &mut BytesMut) -> io::Result<Option<Self>> {
        let Some(mut header) = buffer.get(..HEADER_BYTES) else { return Ok(None) };
        let kind = header.get_u8();
        let length = (header.get_u32() as usize).checked_sub(4).ok_or_else(malformed)?;
        if buffer.len() - HEADER_BYTES < length {
            return Ok(None);
        }
        buffer.advance(HEADER_BYTES);
        Ok(Some(Self { kind, body: buffer.split_to(length) }))
    }

    /// Reads one message. Whatever arrives after it stays in the buffer.
    pub async fn read(stream: &mut (impl AsyncRead + Unpin), buffer: &mut BytesMut) -> io::Result<Self> {
        loop {
            if let Some(message) = Self::take(buffer)? {
                return Ok(message);
            }
            if stream.read_buf(buffer).await? == 0 {
                return Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the connection was closed"));
            }
        }
    }

    pub fn append_to(&self, out: &mut BytesMut) {
        append(out, self.kind, &[&self.body]);
    }
}

/// Appends a message whose body is the parts, one after another.
pub fn append(out: &mut BytesMut, kind: u8, parts: &[&[u8]]) {
    out.put_u8(kind);
    out.put_u32(4 + parts.iter().map(|part| part.len() as u32).sum::<u32>());
    for part in parts {
        out.put_slice(part);
    }
}

pub async fn send(stream: &mut (impl AsyncWrite + Unpin), kind: u8, parts: &[&[u8]]) -> io::Result<()> {
    let mut bytes = BytesMut::new();
    append(&mut bytes, kind, parts);
    stream.write_all(&bytes).await?;
    stream.flush().await
}

/// Splits some bytes into a text that ends with a NUL, and what follows the NUL.
pub fn split_text(bytes: &[u8]) -> io::Result<(&[u8], &[u8])> {
    let end = bytes.iter().position(|byte| *byte == 0).ok_or_else(malformed)?;
    Ok((&bytes[..end], &bytes[end + 1..]))
}

pub fn malformed() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "a message does not follow PostgreSQL's protocol")
}
