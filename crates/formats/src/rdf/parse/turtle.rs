//! Cuts Turtle and N-Triples into statements.

use std::io;

use super::{MAX_PRELUDE_BYTES, Parsing};
use crate::charset::UTF8_BOM;
use crate::input::{Input, Piece, is_line_end};
use crate::scan::Scan;

pub fn begins(head: &[u8]) -> bool {
    let mut lines = head.split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii);
    let Some(first) = lines.find(|line| !line.is_empty() && !line.starts_with(b"#")) else { return false };
    let word = first.split(u8::is_ascii_whitespace).next().unwrap_or_default();
    let name = word.split(|byte| *byte == b'>').next().unwrap_or_default();
    let is_iri = name.starts_with(b"<urn:")
        || name.starts_with(b"<#")
        || name.starts_with(b"<") && name.windows(3).any(|it| it == b"://");
    is_iri && !name.starts_with(b"<!")
        || first.starts_with(b"_:")
        || directive(first).is_some() && first.contains(&b'<')
}

/// Whether it is a directive, and then whether it ends with a stop, as those in SPARQL's style do not.
fn directive(text: &[u8]) -> Option<bool> {
    let bare = text.strip_prefix(b"@").unwrap_or(text);
    let starts = |word: &[u8]| {
        bare.split_at_checked(word.len())
            .is_some_and(|(start, rest)| start.eq_ignore_ascii_case(word) && matches!(rest, [b' ' | b'\t' | b'<', ..]))
    };
    (starts(b"prefix") || starts(b"base")).then_some(bare.len() < text.len())
}

pub fn about_subject(statement: &str) -> Option<String> {
    Some(format!("{} a <urn:stemma:damaged> .", statement.split_whitespace().next()?))
}

pub fn read(scan: &mut Scan, parsing: &mut Parsing) -> io::Result<()> {
    // Each with what it defines: a prefix, or the base.
    let mut directives: Vec<(String, String)> = Vec::new();
    while skip_to_statement(&mut scan.input) {
        let (line, mut piece) = (scan.input.line(), scan.piece());
        let has_stop = directive(scan.input.ahead(8));
        let depth = match has_stop {
            Some(false) => usize::from(!scan.input.take_through(&mut piece, b">")),
            _ => take_statement(&mut scan.input, &mut piece),
        };
        if piece.is_oversize {
            parsing.refuse(line, &scan.limits.too_large(), &piece.bytes, "")?;
            continue;
        }
        let text = scan.decode(&piece.bytes).into_owned();
        if depth > scan.limits.nesting {
            parsing.refuse(line, &scan.limits.too_deep(), &piece.bytes, &text)?;
        } else if has_stop.is_none() {
            parsing.add(line, text)?;
        } else if !directives.iter().any(|(_, known)| *known == text) {
            define(&mut directives, line, text, parsing)?;
        }
    }
    Ok(())
}

fn define(directives: &mut Vec<(String, String)>, line: u64, text: String, parsing: &mut Parsing) -> io::Result<()> {
    match parsing.parse(&text, false) {
        (_, Some((_, cause))) => return parsing.refuse(line, &cause, b"", &text),
        _ if parsing.frame[0].len() + text.len() > MAX_PRELUDE_BYTES => {
            let cause = format!("the file's prefixes are larger than {MAX_PRELUDE_BYTES} bytes");
            return parsing.refuse(line, &cause, b"", "");
        }
        _ => {}
    }
    let name = text.split('<').next().unwrap_or_default().split_whitespace().nth(1).unwrap_or_default().to_owned();
    directives.retain(|(known, _)| *known != name);
    directives.push((name, text));
    parsing.set_frame(0, directives.iter().flat_map(|(_, text)| [text, "\n"]).collect(), String::new())
}

fn skip_to_statement(input: &mut Input) -> bool {
    loop {
        match input.skip_until(|byte| !byte.is_ascii_whitespace() && byte != 0x1a) {
            Some(b'#') => _ = input.skip_until(is_line_end),
            Some(0xef) if input.eat(UTF8_BOM) => {}
            next => return next.is_some(),
        }
    }
}

/// Takes all up to the closing stop, even if a bracket was left open. Returns the deepest nesting.
fn take_statement(input: &mut Input, piece: &mut Piece) -> usize {
    let (mut depth, mut deepest) = (0_usize, 0);
    let is_mark = |byte| matches!(byte, b'<' | b'"' | b'\'' | b'#' | b'\\' | b'.' | b'[' | b']' | b'(' | b')');
    while let Some(mark) = input.take_until(piece, is_mark) {
        input.take_into(piece, if mark == b'\\' { 2 } else { 1 });
        let is_closed = match mark {
            b'<' if input.take_until_any(piece, *b">\n\r") != Some(b'>') => false,
            b'"' | b'\'' => take_string(input, piece, mark),
            b'#' => input.take_until(piece, is_line_end).is_some(),
            b'.' if input.peek().is_none_or(|next| next.is_ascii_whitespace() || matches!(next, b'#' | b'<')) => break,
            b'[' | b'(' => {
                depth += 1;
                deepest = deepest.max(depth);
                true
            }
            b']' | b')' => {
                depth = depth.saturating_sub(1);
                true
            }
            _ => true,
        };
        // A quote that was left open has swallowed the stop.
        if !is_closed && piece.bytes.trim_ascii_end().ends_with(b".") {
            break;
        }
    }
    deepest
}

/// Whether it is closed. One in single quotes ends with its line.
fn take_string(input: &mut Input, piece: &mut Piece, quote: u8) -> bool {
    let is_long = input.ahead(2) == [quote; 2];
    input.take_into(piece, if is_long { 2 } else { 0 });
    while let Some(stop) = input.take_until_any(piece, [quote, b'\\', if is_long { quote } else { b'\n' }]) {
        let closes = stop == quote && (!is_long || input.ahead(3) == [quote; 3]);
        match stop {
            b'\n' => return false,
            b'\\' => input.take_into(piece, 2),
            _ => input.take_into(piece, if closes && is_long { 3 } else { 1 }),
        }
        if closes {
            return true;
        }
    }
    false
}
