//! Splits XML into tags and text, with a limit on the size of each. It validates nothing and expands no entity.

use std::borrow::Cow;

use crate::input::{Input, RecordBuffer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Text,
    CData,
    Start,
    /// A tag that closes itself.
    Empty,
    End,
    /// `<!DOCTYPE …>`, with its entities.
    Declaration,
    /// A comment or a processing instruction.
    Comment,
}

/// Adds the next tag or text to `piece`. Returns `None` at the end of the input, even if that is inside a tag.
pub fn take(input: &mut Input, piece: &mut RecordBuffer) -> Option<TokenKind> {
    match input.ahead(9) {
        [] => None,
        [b'<', b'!', b'-', b'-', ..] => {
            input.take_into(piece, 4);
            input.take_through(piece, b"-->").then_some(TokenKind::Comment)
        }
        b"<![CDATA[" => input.take_through(piece, b"]]>").then_some(TokenKind::CData),
        [b'<', b'?', ..] => input.take_through(piece, b"?>").then_some(TokenKind::Comment),
        [b'<', b'!', ..] => take_declaration(input, piece),
        [b'<', b'/', ..] => take_tag(input, piece).map(|_| TokenKind::End),
        [b'<', ..] => take_tag(input, piece),
        _ => {
            input.take_until_any(piece, [b'<'; 3]);
            Some(TokenKind::Text)
        }
    }
}

/// A tag cannot contain `<`, so a broken tag ends there.
fn take_tag(input: &mut Input, piece: &mut RecordBuffer) -> Option<TokenKind> {
    input.take_into(piece, 1);
    loop {
        let next = input.take_until(piece, |byte| matches!(byte, b'"' | b'\'' | b'<' | b'>' | b'/'))?;
        if next == b'<' {
            return Some(TokenKind::Start);
        }
        input.take_into(piece, 1);
        match next {
            b'>' => return Some(TokenKind::Start),
            b'/' if input.peek()? == b'>' => {
                input.take_into(piece, 1);
                return Some(TokenKind::Empty);
            }
            b'/' => {}
            quote => {
                if input.take_until_any(piece, [quote, b'<', b'<'])? == quote {
                    input.take_into(piece, 1);
                }
            }
        }
    }
}

fn take_declaration(input: &mut Input, piece: &mut RecordBuffer) -> Option<TokenKind> {
    let mut depth = 0_usize;
    loop {
        let next = input.take_until(piece, |byte| matches!(byte, b'"' | b'\'' | b'<' | b'>'))?;
        if input.ahead(4) == b"<!--" {
            input.take_through(&mut RecordBuffer::new(0), b"-->");
            continue;
        }
        input.take_into(piece, 1);
        match next {
            b'<' => depth += 1,
            b'>' if depth == 1 => return Some(TokenKind::Declaration),
            b'>' => depth -= 1,
            quote => _ = input.take_through(piece, &[quote]),
        }
    }
}

/// Returns a tag's name, with its prefix.
pub fn name(tag: &[u8]) -> &[u8] {
    let rest = tag.strip_prefix(b"</").unwrap_or(tag.get(1..).unwrap_or_default());
    let is_end = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>');
    &rest[..rest.iter().position(is_end).unwrap_or(rest.len())]
}

pub fn local_name(name: &[u8]) -> &[u8] {
    memchr::memrchr(b':', name).map_or(name, |colon| &name[colon + 1..])
}

/// Returns the names and values of a tag's attributes, still escaped.
pub fn attributes(tag: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest = tag.get(1 + name(tag).len()..).unwrap_or_default();
    std::iter::from_fn(move || {
        let (key, after) = rest.split_at(memchr::memchr(b'=', rest)?);
        let (quote, quoted) = after[1..].trim_ascii_start().split_first()?;
        let (value, after) = quoted.split_at(memchr::memchr(*quote, quoted)?);
        rest = &after[1..];
        Some((key.trim_ascii(), value))
    })
}

/// Returns the value of the attribute that has this local name.
pub fn attribute(tag: &[u8], wanted: &str) -> Option<String> {
    attributes(tag).find(|(key, _)| local_name(key) == wanted.as_bytes()).map(|(_, value)| unescape(value))
}

/// Resolves character references. Text with an entity that XML does not define is returned as it is written.
pub fn unescape(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    quick_xml::escape::unescape(&text).map_or_else(|_| text.to_string(), Cow::into_owned)
}
