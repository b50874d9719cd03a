//! Reads works in JSON, by themselves or in the envelope of an API's response.

use serde_json::Value;

use super::{ParsedEntry, Parser, csl, openalex};
use crate::input::find;
use crate::json_items::{Event, Items, malformed};
use crate::marc::json::has_record_key;
use crate::markup::unescape;
use crate::scan::ReadContext;

/// Crossref has `message.items`, OpenAlex `results`, and Zotero `items`.
const LIST_KEYS: &[&str] = &["message", "items", "results"];

pub fn begins(head: &[u8]) -> bool {
    let has_any = |keys: &[&str]| keys.iter().any(|key| find(head, key.as_bytes()).is_some());
    let is_csl = has_any(&["\"title\""]) && has_any(&["\"type\"", "\"author\"", "\"issued\"", "\"id\""]);
    matches!(head, [b'{' | b'[', ..])
        && !has_record_key(head)
        && (is_csl
            || has_any(&[
                "\"DOI\"",
                "\"date-parts\"",
                "\"container-title\"",
                "\"message-type\"",
                "\"unstructured\"",
                "openalex.org",
            ]))
}

pub struct JsonParser(Items);

impl Default for JsonParser {
    fn default() -> Self {
        Self(Items::new(LIST_KEYS, 2))
    }
}

impl Parser for JsonParser {
    fn next(&mut self, scan: &mut ReadContext) -> Option<ParsedEntry> {
        let item = loop {
            match self.0.next(&mut scan.input, scan.limits) {
                Some(Event::Item(item)) => break item,
                Some(_) => {}
                None if self.0.is_open() => {
                    let line = scan.input.line();
                    let cause = scan.input.take_failure();
                    *self = Self::default();
                    let cause = cause.unwrap_or("the JSON stops before its last closing bracket".into());
                    return Some(ParsedEntry::rejected(line, Vec::new(), cause));
                }
                None => return None,
            }
        };
        if let Some(cause) = item.rejection(&mut scan.input, scan.limits) {
            if scan.input.peek().is_none() {
                *self = Self::default();
            }
            let bytes = if item.piece.is_oversize { Vec::new() } else { item.piece.bytes };
            return Some(ParsedEntry::rejected(item.line, bytes, cause));
        }
        let json = scan.decode(&item.piece.bytes).into_owned();
        Some(match serde_json::from_str::<Value>(&json) {
            Ok(object) => {
                let work = if openalex::is_work(&object) { openalex::read(&object) } else { csl::read(&object) };
                ParsedEntry { line: item.line, bytes: json.into_bytes(), work, content: None }
            }
            Err(cause) => {
                let (line, cause) = malformed(&cause, item.line);
                ParsedEntry::rejected(line, json.into_bytes(), cause)
            }
        })
    }
}

/// Returns the items of a list. Any other value but `null` is a list of one.
pub fn items(value: &Value) -> &[Value] {
    match value {
        Value::Array(values) => values,
        Value::Null => &[],
        _ => std::slice::from_ref(value),
    }
}

/// Returns a string or number as text. Of a list, it returns the first item.
pub fn text(value: &Value) -> String {
    match items(value).first() {
        Some(Value::String(text)) => text.clone(),
        Some(Value::Number(number)) => number.to_string(),
        _ => String::new(),
    }
}

/// Returns a value's text without the HTML and JATS tags that publishers leave in titles and abstracts.
pub fn text_without_markup(value: &Value) -> String {
    const INLINE: &[&str] =
        &["i", "b", "u", "em", "strong", "sub", "sup", "sc", "scp", "tt", "span", "a", "italic", "bold"];
    const BLOCKS: &[&str] = &["p", "br", "div", "sec", "title", "h3", "h4", "li", "ul"];
    let written = text(value);
    let mut parts = written.trim_start_matches("<jats:title>Abstract</jats:title>").split('<');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (tag, after) = part.split_once('>').unwrap_or(("", part));
        let name = tag.trim_start_matches('/').split([' ', '/']).next().unwrap_or_default().to_ascii_lowercase();
        match name.strip_prefix("jats:").unwrap_or(&name) {
            local if BLOCKS.contains(&local) => plain.extend([" ", after]),
            local if INLINE.contains(&local) || name.starts_with("jats:") || name.starts_with("mml:") => plain += after,
            _ => plain.extend(["<", part]),
        }
    }
    unescape(plain.as_bytes())
}
