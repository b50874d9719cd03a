//! Parses the JSON of one record with serde_json.
//!
//! `serde_json::Value` does not serve here. It sorts and merges keys, whose order is that of the subfields, and it
//! keeps nothing after a syntax error, while a rejection should name the record's 001.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::repair::repair;
use crate::json_items::malformed;
use crate::text::excerpt;

/// The text of a subfield lies six levels deep. Anything below this level is skipped, which takes no stack.
const MAX_DEPTH: usize = 8;

#[derive(Default)]
pub enum Value {
    /// A value that is too deep to matter, or at which parsing stopped.
    #[default]
    Skipped,
    /// A string or a number. `null` is the empty text.
    Text(String),
    List(Vec<Value>),
    Object(Vec<(String, Value)>),
}

/// Returns as much as could be parsed, and the cause of any syntax error.
pub fn parse(json: &str) -> (Value, Result<(), String>) {
    if let (value, Ok(())) = parse_strictly(json) {
        return (value, Ok(()));
    }
    let repaired = repair(json);
    let (value, result) = parse_strictly(&repaired);
    (value, result.map_err(|error| explain(&error, &repaired)))
}

fn parse_strictly(json: &str) -> (Value, serde_json::Result<()>) {
    let mut value = Value::default();
    let result = Slot { value: &mut value, depth: 0 }.deserialize(&mut serde_json::Deserializer::from_str(json));
    (value, result)
}

/// Quotes the text at the error. The repaired JSON is on one line, so the error's column is an offset.
fn explain(error: &serde_json::Error, repaired: &str) -> String {
    let (_, cause) = malformed(error, 1);
    match repaired.get(error.column().saturating_sub(1)..) {
        Some(rest) if !error.is_eof() => format!("{cause} at `{}`", excerpt(rest)),
        _ => cause,
    }
}

/// The place that the next value is parsed into.
struct Slot<'a> {
    value: &'a mut Value,
    depth: usize,
}

impl<'de> DeserializeSeed<'de> for Slot<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        if self.depth > MAX_DEPTH {
            return deserializer.deserialize_ignored_any(IgnoredAny).map(drop);
        }
        deserializer.deserialize_any(self)
    }
}

/// Numbers and booleans are refused, so that [`repair`] quotes them and they stay as they were written.
impl<'de> Visitor<'de> for Slot<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a text, a list or an object")
    }

    fn visit_str<E>(self, text: &str) -> Result<(), E> {
        *self.value = Value::Text(text.to_owned());
        Ok(())
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        *self.value = Value::Text(String::new());
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        let mut items = Vec::new();
        let result = loop {
            let mut item = Value::default();
            match access.next_element_seed(Slot { value: &mut item, depth: self.depth + 1 }) {
                Ok(Some(())) => items.push(item),
                Ok(None) => break Ok(()),
                Err(error) => {
                    items.push(item);
                    break Err(error);
                }
            }
        };
        *self.value = Value::List(items);
        result
    }

    fn visit_map<A: MapAccess<'de>>(self, mut access: A) -> Result<(), A::Error> {
        let mut members = Vec::new();
        let mut read_members = || {
            while let Some(key) = access.next_key()? {
                let mut value = Value::default();
                let result = access.next_value_seed(Slot { value: &mut value, depth: self.depth + 1 });
                members.push((key, value));
                result?;
            }
            Ok(())
        };
        let result = read_members();
        *self.value = Value::Object(members);
        result
    }
}
