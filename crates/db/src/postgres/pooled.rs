//! Prepared statements behind a pooler such as PgBouncer, where each transaction may run on another connection.

use std::collections::HashMap;
use std::io;

use bytes::BytesMut;

use super::message::{self, Message, append, request, split_text};

/// The first byte of a `Describe` or `Close` that is about a statement.
const STATEMENT: &[u8] = b"S";
const UNNAMED: &[u8] = b"\0";

/// The text and parameter types of the statements that the client has prepared, by name.
#[derive(Default)]
pub struct PooledStatements(HashMap<Vec<u8>, Vec<u8>>);

impl PooledStatements {
    /// Rewrites a client's message so that it needs nothing from an earlier request.
    ///
    /// Each use of a statement prepares it anew, without a name. sqlx ignores the extra `ParseComplete`.
    pub fn rewrite(&mut self, message: &Message, out: &mut BytesMut) -> io::Result<()> {
        match message.kind {
            request::PARSE => {
                let (name, definition) = split_text(&message.body)?;
                self.0.insert(name.to_vec(), definition.to_vec());
                append(out, request::PARSE, &[UNNAMED, definition]);
            }
            // sqlx describes a statement only in the request that prepares it.
            request::DESCRIBE if message.body.starts_with(STATEMENT) => {
                append(out, request::DESCRIBE, &[STATEMENT, UNNAMED]);
            }
            request::BIND => {
                let (portal, rest) = split_text(&message.body)?;
                let (name, parameters) = split_text(rest)?;
                let definition = self.0.get(name).ok_or_else(message::malformed)?;
                append(out, request::PARSE, &[UNNAMED, definition]);
                append(out, request::BIND, &[portal, b"\0", UNNAMED, parameters]);
            }
            request::CLOSE if message.body.starts_with(STATEMENT) => {
                let (name, _) = split_text(&message.body[STATEMENT.len()..])?;
                self.0.remove(name);
                append(out, request::CLOSE, &[STATEMENT, UNNAMED]);
            }
            _ => message.append_to(out),
        }
        Ok(())
    }
}
