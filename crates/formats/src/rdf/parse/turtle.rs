//! Splits Turtle and N-Triples into statements.

use std::io;

use super::{ErrorLine, MAX_PRELUDE_BYTES, PartParser};
use crate::charset::UTF8_BOM;
use crate::input::{Input, RecordBuffer, is_line_end};
use crate::scan::ReadContext;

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

enum Directive {
    /// `@prefix` or `@base`, which ends with a full stop.
    Turtle,
    /// `PREFIX` or `BASE`, which has no full stop.
    Sparql,
}

fn directive(text: &[u8]) -> Option<Directive> {
    let bare = text.strip_prefix(b"@").unwrap_or(text);
    let starts = |word: &[u8]| {
        bare.split_at_checked(word.len())
            .is_some_and(|(start, rest)| start.eq_ignore_ascii_case(word) && matches!(rest, [b' ' | b'\t' | b'<', ..]))
    };
    let style = if text.starts_with(b"@") { Directive::Turtle } else { Directive::Sparql };
    (starts(b"prefix") || starts(b"base")).then_some(style)
}

/// Returns a valid statement that has the same subject as a rejected one.
pub fn subject_marker(statement: &str) -> Option<String> {
    Some(format!("{} a <urn:stemma:damaged> .", statement.split_whitespace().next()?))
}

pub fn read(scan: &mut ReadContext, parser: &mut PartParser) -> io::Result<()> {
    // Each directive comes after the name of the prefix that it defines. That name is empty for the base.
    let mut directives: Vec<(String, String)> = Vec::new();
    while skip_to_statement(&mut scan.input) {
        let line = scan.input.line();
        let mut piece = scan.piece();
        let style = directive(scan.input.ahead(8));
        let depth = match style {
            Some(Directive::Sparql) => usize::from(!scan.input.take_through(&mut piece, b">")),
            _ => take_statement(&mut scan.input, &mut piece),
        };
        if piece.is_oversize {
            parser.reject_unparsed(line, &scan.limits.too_large(), &piece.bytes, "")?;
            continue;
        }
        let text = scan.decode(&piece.bytes).into_owned();
        if depth > scan.limits.nesting {
            parser.reject_unparsed(line, &scan.limits.too_deep(), &piece.bytes, &text)?;
        } else if style.is_none() {
            parser.add(line, text)?;
        } else if !directives.iter().any(|(_, known)| *known == text) {
            define(&mut directives, line, text, parser)?;
        }
    }
    Ok(())
}

fn define(directives: &mut Vec<(String, String)>, line: u64, text: String, parser: &mut PartParser) -> io::Result<()> {
    match parser.parse(&text, ErrorLine::Ignored) {
        (_, Some(error)) => return parser.reject_unparsed(line, &error.cause, b"", &text),
        _ if parser.frame[0].len() + text.len() > MAX_PRELUDE_BYTES => {
            let cause = format!("the file's prefixes are larger than {MAX_PRELUDE_BYTES} bytes");
            return parser.reject_unparsed(line, &cause, b"", "");
        }
        _ => {}
    }
    let name = text.split('<').next().unwrap_or_default().split_whitespace().nth(1).unwrap_or_default().to_owned();
    directives.retain(|(known, _)| *known != name);
    directives.push((name, text));
    parser.set_frame(0, directives.iter().flat_map(|(_, text)| [text, "\n"]).collect(), String::new())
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

/// Takes everything up to the closing full stop, even if a bracket was left open. Returns the deepest nesting.
fn take_statement(input: &mut Input, piece: &mut RecordBuffer) -> usize {
    let mut depth = 0_usize;
    let mut max_depth = 0;
    let is_significant = |byte| matches!(byte, b'<' | b'"' | b'\'' | b'#' | b'\\' | b'.' | b'[' | b']' | b'(' | b')');
    while let Some(found) = input.take_until(piece, is_significant) {
        input.take_into(piece, if found == b'\\' { 2 } else { 1 });
        let is_closed = match found {
            b'<' if input.take_until_any(piece, *b">\n\r") != Some(b'>') => false,
            b'"' | b'\'' => take_string(input, piece, found),
            b'#' => input.take_until(piece, is_line_end).is_some(),
            b'.' if input.peek().is_none_or(|next| next.is_ascii_whitespace() || matches!(next, b'#' | b'<')) => break,
            b'[' | b'(' => {
                depth += 1;
                max_depth = max_depth.max(depth);
                true
            }
            b']' | b')' => {
                depth = depth.saturating_sub(1);
                true
            }
            _ => true,
        };
        // A quote that was left open has taken in the full stop.
        if !is_closed && piece.bytes.trim_ascii_end().ends_with(b".") {
            break;
        }
    }
    max_depth
}

/// Takes the rest of a string, and returns whether it is closed. Only a string in triple quotes runs past its line.
fn take_string(input: &mut Input, piece: &mut RecordBuffer, quote: u8) -> bool {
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
