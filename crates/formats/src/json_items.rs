//! Splits JSON of any size into its objects: one, an array of them, one a line, or a list inside an envelope.
//!
//! Each object is then parsed by itself. serde_json's own stream cannot limit the size of a value, and cannot go on
//! after a malformed one.

use crate::Limits;
use crate::charset::UTF8_BOM;
use crate::input::{Input, RecordBuffer, is_line_end};

/// No key that is looked for is this long.
const MAX_KEY_BYTES: usize = 64;

pub struct Item {
    pub line: u64,
    pub piece: RecordBuffer,
    /// How many of its bytes lie in JSON-LD contexts.
    pub context_bytes: usize,
    pub error: Option<ItemError>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ItemError {
    TooDeep,
    CutShort,
    NotAnObject,
}

pub enum Event {
    Item(Item),
    /// The part of an envelope before its list, as an object in which the list is `null`.
    EnvelopeStart(Item),
    /// The whole envelope, as an object in which the list is `null`.
    EnvelopeEnd(Item),
}

pub struct Items {
    /// The keys under which an envelope holds its items.
    list_keys: &'static [&'static str],
    max_envelopes: usize,
    /// Each open envelope so far, and how many arrays were open around it.
    envelopes: Vec<(Item, usize)>,
    open_arrays: usize,
    /// Whether the value under the innermost envelope's key has been taken.
    has_value: bool,
    /// How many values have begun at the top of the file.
    pub documents: u64,
}

impl Items {
    pub fn new(list_keys: &'static [&'static str], max_envelopes: usize) -> Self {
        Self { list_keys, max_envelopes, envelopes: Vec::new(), open_arrays: 0, has_value: false, documents: 0 }
    }

    /// Returns whether an array or envelope is open. At the end of the input, that means a bracket is missing.
    pub fn is_open(&self) -> bool {
        self.open_arrays > 0 || !self.envelopes.is_empty()
    }

    pub fn next(&mut self, input: &mut Input, limits: Limits) -> Option<Event> {
        loop {
            if self.has_value
                && let Some((mut item, _)) =
                    self.envelopes.pop_if(|(_, outer_arrays)| *outer_arrays >= self.open_arrays)
            {
                take_members(input, &mut item, &[], limits);
                return Some(Event::EnvelopeEnd(item));
            }
            let next =
                input.skip_until(|byte| !byte.is_ascii_whitespace() && !matches!(byte, b',' | 0 | 0x1a | 0x1e))?;
            if input.eat(UTF8_BOM) {
                continue;
            }
            self.documents += u64::from(!self.is_open());
            self.has_value = true;
            match next {
                b'[' => self.open_arrays += 1,
                b']' => self.open_arrays = self.open_arrays.saturating_sub(1),
                _ => return Some(self.item(next, input, limits)),
            }
            input.skip(1);
        }
    }

    fn item(&mut self, first: u8, input: &mut Input, limits: Limits) -> Event {
        let piece = RecordBuffer::new(limits.record_bytes);
        let mut item = Item { line: input.line(), piece, context_bytes: 0, error: None };
        input.take_into(&mut item.piece, 1);
        if first != b'{' {
            input.take_until(&mut item.piece, |byte| matches!(byte, b'{' | b']'));
            return Event::Item(Item { error: Some(ItemError::NotAnObject), ..item });
        }
        let list_keys = if self.envelopes.len() < self.max_envelopes { self.list_keys } else { &[] };
        if !take_members(input, &mut item, list_keys, limits) {
            return Event::Item(item);
        }
        item.piece.push(b"null");
        let mut so_far = RecordBuffer::new(limits.record_bytes);
        so_far.push(&item.piece.bytes);
        so_far.push(b"}");
        let opened = Item { piece: so_far, ..item };
        self.envelopes.push((item, self.open_arrays));
        self.has_value = false;
        Event::EnvelopeStart(opened)
    }
}

/// Takes the rest of an object. Returns true if it stopped early, before the list under one of the keys.
fn take_members(input: &mut Input, item: &mut Item, list_keys: &[&str], limits: Limits) -> bool {
    let mut depth = 1_usize;
    let mut last_delimiter = b'{';
    let mut string_start = 0;
    // The depth of the `@context` key whose value is being taken, and where that value starts.
    let mut context: Option<(usize, usize)> = None;
    while depth > 0 {
        let piece = &mut item.piece;
        let Some(delimiter) =
            input.take_until(piece, |byte| matches!(byte, b'"' | b'{' | b'}' | b'[' | b']' | b':' | b','))
        else {
            item.error = Some(ItemError::CutShort);
            break;
        };
        // An object cannot stand in the place of a key, so the current one was never closed and this starts the next.
        let follows_value = !matches!(last_delimiter, b':' | b'[' | b',');
        let starts_line = piece.bytes.last().is_some_and(|byte| is_line_end(*byte));
        if delimiter == b'{'
            && last_delimiter != b'{'
            && (depth == 1 && last_delimiter != b':' || follows_value && starts_line)
        {
            break;
        }
        let before = piece.bytes.len();
        input.take_into(piece, 1);
        if let Some((_, start)) = context.take_if(|(at, _)| *at == depth && matches!(delimiter, b',' | b'}' | b']')) {
            item.context_bytes += before - start;
        }
        match delimiter {
            b'"' => {
                string_start = before;
                take_string(input, piece);
            }
            b'{' | b'[' => depth += 1,
            b'}' | b']' => depth -= 1,
            b':' if before - string_start < MAX_KEY_BYTES => {
                let key: String = match piece.bytes[string_start..before].trim_ascii_end() {
                    key @ [b'"', b'@' | b'\\', ..] => serde_json::from_slice(key).unwrap_or_default(),
                    [b'"', key @ .., b'"'] if depth == 1 => String::from_utf8_lossy(key).into(),
                    _ => String::new(),
                };
                if key == "@context" {
                    context.get_or_insert((depth, before));
                } else if depth == 1 && list_keys.contains(&key.as_str()) {
                    let value = input.take_until(piece, |byte| !byte.is_ascii_whitespace());
                    if matches!(value, Some(b'[' | b'{')) {
                        return true;
                    }
                }
            }
            _ => {}
        }
        if depth > limits.nesting {
            item.error = Some(ItemError::TooDeep);
        }
        last_delimiter = delimiter;
    }
    item.context_bytes += context.map_or(0, |(_, start)| item.piece.bytes.len() - start);
    false
}

/// A string cannot hold a line break, so one that was left open ends there.
fn take_string(input: &mut Input, piece: &mut RecordBuffer) {
    while let Some(stop) = input.take_until_any(piece, *b"\"\\\n") {
        input.take_into(piece, if stop == b'\\' { 2 } else { 1 });
        if stop != b'\\' {
            return;
        }
    }
}

impl Item {
    /// Returns why the item cannot be parsed at all.
    pub fn rejection(&self, input: &mut Input, limits: Limits) -> Option<String> {
        match self.error {
            _ if self.piece.is_oversize => Some(limits.too_large()),
            Some(ItemError::TooDeep) => Some(limits.too_deep()),
            Some(ItemError::CutShort) => Some(input.cut_short()),
            Some(ItemError::NotAnObject) => Some("the text here is not a JSON object".into()),
            None => None,
        }
    }
}

/// Returns the line and the cause of a syntax error in an item that starts on `first_line`.
pub fn malformed(cause: &serde_json::Error, first_line: u64) -> (u64, String) {
    let words = cause.to_string();
    let line = first_line + (cause.line() as u64).saturating_sub(1);
    (line, format!("the JSON is malformed: {}", words.split(" at line ").next().unwrap_or_default()))
}
