//! MARC in JSON: one record, an array of them, or one a line.
//!
//! The file is split into objects before any is parsed. A malformed object ends where the next record starts.

pub(super) mod object;
mod repair;
#[cfg(test)]
mod tests;
mod value;

use super::draft::Draft;
use crate::charset::UTF8_BOM;
use crate::entry::{Entry, Syntax};
use crate::input::{Input, RecordBuffer, is_line_end};
use crate::scan::{ReadContext, Source};

const UNKNOWN_JSON: &str = "JSON of an unknown kind";
/// The keys of a record, which no object inside a record has.
const RECORD_KEYS: [&[u8]; 4] = [b"leader", b"fields", b"controlfield", b"datafield"];
/// How far past a brace its first key is looked for.
const KEY_LOOKAHEAD: usize = 128;

pub fn begins(head: &[u8]) -> bool {
    // The first entry may be the bad one.
    let starts_record = |text: &[u8]| {
        let key = text.strip_prefix(b"{").and_then(|rest| rest.trim_ascii_start().strip_prefix(b"\""));
        key.is_some_and(|key| RECORD_KEYS.iter().any(|known| key.starts_with(known)))
    };
    match head {
        [b'[', rest @ ..] => {
            matches!(rest.trim_ascii_start(), [] | [b'{' | b'[' | b']', ..])
                || (0..rest.len()).any(|at| starts_record(&rest[at..]))
        }
        _ => head.starts_with(b"{") || head.split(|&byte| is_line_end(byte)).nth(1).is_some_and(starts_record),
    }
}

/// Returns whether some JSON has a key of a MARC record, whatever other keys it has.
pub fn has_record_key(head: &[u8]) -> bool {
    let is_key = |key: &[u8]| {
        let quoted = [b"\"", key, b"\""].concat();
        memchr::memmem::find_iter(head, &quoted)
            .any(|at| head[at + quoted.len()..].trim_ascii_start().starts_with(b":"))
    };
    RECORD_KEYS.into_iter().any(is_key)
}

/// Replaces the line breaks in a record with spaces. A line break inside a string is read as a space anyway.
pub fn on_one_line(bytes: &[u8]) -> Vec<u8> {
    let lines: Vec<&[u8]> = bytes.split(|&byte| is_line_end(byte)).map(<[u8]>::trim_ascii).collect();
    lines.into_iter().filter(|line| !line.is_empty()).collect::<Vec<_>>().join(&b' ')
}

#[derive(Default)]
pub struct Records {
    open_arrays: usize,
    /// Whether the records lie inside another object, such as `{"records": [...]}`, whose other members are skipped.
    is_wrapped: bool,
}

/// The structure of an object, as far as it has been taken.
#[derive(Default)]
struct ObjectShape {
    depth: usize,
    max_depth: usize,
    has_record_key: bool,
    /// The last byte outside strings that is not white space.
    last_delimiter: u8,
}

impl Source for Records {
    fn syntax(&self) -> Syntax {
        Syntax::MarcJson
    }

    fn next_entry(&mut self, scan: &mut ReadContext) -> Option<Entry> {
        loop {
            let Some(first) = self.skip_to_value(&mut scan.input) else {
                if self.open_arrays > 0 {
                    scan.lacks_end = true;
                    scan.notice("the JSON stops before its last closing bracket, so records may be missing".to_owned());
                }
                return None;
            };
            let mut piece = scan.piece();
            if first != b'{' {
                take_stray_text(&mut scan.input, &mut piece);
                let cause = "the text here is not a JSON object".to_owned();
                return Some(Draft::default().into_entry(scan, Syntax::MarcJson, piece, Err(cause)));
            }
            let shape = take_object(&mut scan.input, &mut piece);
            let is_at_end = shape.depth > 0 && scan.input.peek().is_none();
            if shape.depth > 0 && !is_at_end && !shape.has_record_key && b":[".contains(&shape.last_delimiter) {
                self.is_wrapped = true;
                continue;
            }
            let json = scan.decode(&piece.bytes);
            let mut draft = Draft::default();
            let read = match object::read(&json, &mut draft) {
                _ if shape.max_depth > scan.limits.nesting => Err(scan.limits.too_deep()),
                _ if is_at_end => Err(scan.cut_short()),
                Ok(()) if !shape.has_record_key => Err(scan.reject_foreign(UNKNOWN_JSON)),
                _ if piece.is_oversize && !shape.has_record_key => Err(scan.reject_foreign(UNKNOWN_JSON)),
                read => read,
            };
            piece.bytes = json.into_owned().into_bytes();
            return Some(draft.into_entry(scan, Syntax::MarcJson, piece, read));
        }
    }
}

impl Records {
    fn skip_to_value(&mut self, input: &mut Input) -> Option<u8> {
        loop {
            let is_filler = |byte: u8| byte.is_ascii_whitespace() || matches!(byte, b',' | 0 | 0x1a | 0x1e);
            match input.skip_until(|byte| if self.is_wrapped { byte == b'{' } else { !is_filler(byte) })? {
                b'[' => self.open_arrays += 1,
                b']' => self.open_arrays = self.open_arrays.saturating_sub(1),
                _ if input.eat(UTF8_BOM) => continue,
                first => return Some(first),
            }
            input.skip(1);
        }
    }
}

/// Takes an object to its closing brace, or to where the next record starts.
fn take_object(input: &mut Input, piece: &mut RecordBuffer) -> ObjectShape {
    // Records in one file tend to start alike, even with a key of their exporter's own.
    let opening_key = first_key(input).map(|(key, _)| key.to_vec()).unwrap_or_default();
    let mut shape = ObjectShape::default();
    let mut in_string = false;
    let mut previous = b' ';
    loop {
        let next = input.take_until(piece, |byte| {
            let is_stop = if in_string { matches!(byte, b'"' | b'\\' | b'{') } else { b"\"{}[]:,".contains(&byte) };
            previous = if is_stop { previous } else { byte };
            is_stop
        });
        let Some(byte) = next else { return shape };
        if byte == b'{'
            && shape.depth > 0
            && let Some((key, is_quoted)) = first_key(input)
        {
            let starts_line = is_line_end(previous);
            let is_record_key = RECORD_KEYS.contains(&key) && (is_quoted || starts_line || !in_string);
            if is_record_key || (starts_line && key == opening_key) {
                return shape;
            }
        }
        match byte {
            b'"' => in_string = !in_string,
            b'\\' => input.take_into(piece, 1),
            _ if in_string => {}
            b'{' | b'[' => shape.depth += 1,
            b'}' | b']' => shape.depth -= 1,
            _ => {}
        }
        if !in_string {
            let precedes_key = shape.depth == 1 && matches!(byte, b'{' | b',');
            shape.has_record_key |= precedes_key && first_key(input).is_some_and(|(key, _)| RECORD_KEYS.contains(&key));
            shape.max_depth = shape.max_depth.max(shape.depth);
            shape.last_delimiter = byte;
        }
        input.take_into(piece, 1);
        previous = byte;
        if shape.depth == 0 {
            return shape;
        }
    }
}

/// Returns the key after the brace or comma that comes next, and whether that key is quoted.
fn first_key(input: &mut Input) -> Option<(&[u8], bool)> {
    let after = input.ahead(KEY_LOOKAHEAD).get(1..)?.trim_ascii_start();
    let key = after[..after.iter().position(|&byte| byte == b':')?].trim_ascii_end();
    Some(key.strip_prefix(b"\"").and_then(|key| key.strip_suffix(b"\"")).map_or((key, false), |key| (key, true)))
}

fn take_stray_text(input: &mut Input, piece: &mut RecordBuffer) {
    while let Some(byte) = input.take_until(piece, |byte| byte == b'{' || is_line_end(byte)) {
        if byte == b'{' && first_key(input).is_some_and(|(key, _)| RECORD_KEYS.contains(&key)) {
            return;
        }
        input.take_into(piece, 1);
        if is_line_end(byte) && input.peek() == Some(b'{') {
            return;
        }
    }
}
