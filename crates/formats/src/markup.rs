//! Cuts XML into tags and text, holding no more of either than a limit. It checks nothing and expands no entity.

use std::borrow::Cow;

use crate::input::{Input, Piece};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Text,
    CharacterData,
    Open,
    /// A tag that closes itself.
    Empty,
    Close,
    /// `<!DOCTYPE …>`, with its entities.
    Declaration,
    /// A comment or a processing instruction.
    Remark,
}

/// Adds the next tag or text to the piece. `None` at the end of the input, and if it ends inside a tag.
pub fn take(input: &mut Input, piece: &mut Piece) -> Option<Mark> {
    match input.ahead(9) {
        [] => None,
        [b'<', b'!', b'-', b'-', ..] => {
            input.take_into(piece, 4);
            input.take_through(piece, b"-->").then_some(Mark::Remark)
        }
        b"<![CDATA[" => input.take_through(piece, b"]]>").then_some(Mark::CharacterData),
        [b'<', b'?', ..] => input.take_through(piece, b"?>").then_some(Mark::Remark),
        [b'<', b'!', ..] => take_declaration(input, piece),
        [b'<', b'/', ..] => take_tag(input, piece).map(|_| Mark::Close),
        [b'<', ..] => take_tag(input, piece),
        _ => {
            input.take_until_any(piece, [b'<'; 3]);
            Some(Mark::Text)
        }
    }
}

/// No tag holds a `<`, so one that is broken ends there.
fn take_tag(input: &mut Input, piece: &mut Piece) -> Option<Mark> {
    input.take_into(piece, 1);
    loop {
        let next = input.take_until(piece, |byte| matches!(byte, b'"' | b'\'' | b'<' | b'>' | b'/'))?;
        if next == b'<' {
            return Some(Mark::Open);
        }
        input.take_into(piece, 1);
        match next {
            b'>' => return Some(Mark::Open),
            b'/' if input.peek()? == b'>' => {
                input.take_into(piece, 1);
                return Some(Mark::Empty);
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

fn take_declaration(input: &mut Input, piece: &mut Piece) -> Option<Mark> {
    let mut depth = 0_usize;
    loop {
        let next = input.take_until(piece, |byte| matches!(byte, b'"' | b'\'' | b'<' | b'>'))?;
        if input.ahead(4) == b"<!--" {
            input.take_through(&mut Piece::new(0), b"-->");
            continue;
        }
        input.take_into(piece, 1);
        match next {
            b'<' => depth += 1,
            b'>' if depth == 1 => return Some(Mark::Declaration),
            b'>' => depth -= 1,
            quote => _ = input.take_through(piece, &[quote]),
        }
    }
}

/// A tag's name, with its prefix.
pub fn name(tag: &[u8]) -> &[u8] {
    let rest = tag.strip_prefix(b"</").unwrap_or(tag.get(1..).unwrap_or_default());
    let is_end = |byte: &u8| byte.is_ascii_whitespace() || matches!(byte, b'/' | b'>');
    &rest[..rest.iter().position(is_end).unwrap_or(rest.len())]
}

pub fn local(name: &[u8]) -> &[u8] {
    memchr::memrchr(b':', name).map_or(name, |colon| &name[colon + 1..])
}

/// The names and values of a tag's attributes, as they are written.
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

/// The value of the attribute with this name after any prefix.
pub fn attribute(tag: &[u8], wanted: &str) -> Option<String> {
    attributes(tag).find(|(key, _)| local(key) == wanted.as_bytes()).map(|(_, value)| unescaped(value))
}

/// Text with an entity that XML does not define stays as it is written.
pub fn unescaped(bytes: &[u8]) -> String {
    let text = String::from_utf8_lossy(bytes);
    quick_xml::escape::unescape(&text).map_or_else(|_| text.to_string(), Cow::into_owned)
}
