//! Reads the object of one record, in either dialect.
//!
//! MARC-in-JSON has `"fields": [{"245": {"ind1": "1", "ind2": "0", "subfields": [{"a": "..."}]}}]`. MARC-JSON has
//! `"datafield": [{"tag": "245", "ind": "10", "subfield": [{"code": "a", "data": "..."}]}]`.

use super::value::{self, Value};
use crate::marc::draft::Draft;
use crate::text::excerpt;

/// The parts of a field, which may come in any order.
#[derive(Default)]
struct FieldParts<'a> {
    tag: &'a str,
    data: Option<&'a str>,
    indicators: [Option<String>; 2],
    subfields: Vec<(&'a str, &'a str)>,
}

/// Adds a record's fields to the draft. After an error, the draft has the fields that came before it.
pub fn read(json: &str, draft: &mut Draft) -> Result<(), String> {
    let (record, parsed) = value::parse(json);
    let converted = read_record(&record, draft);
    parsed.and(converted)
}

fn read_record(record: &Value, draft: &mut Draft) -> Result<(), String> {
    for (key, value) in members(record)? {
        match key.as_str() {
            "leader" => draft.set_leader(text(value)?),
            "fields" => {
                for item in items(value)? {
                    for (tag, field) in members(item)? {
                        read_field(tag, field, draft)?;
                    }
                }
            }
            "controlfield" | "datafield" => {
                for field in items(value)? {
                    read_field("", field, draft)?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}

fn read_field(tag: &str, field: &Value, draft: &mut Draft) -> Result<(), String> {
    let mut parts = FieldParts { tag, ..FieldParts::default() };
    if let Value::Object(members) = field {
        for (key, value) in members {
            parts.add(key, value, draft)?;
        }
    } else {
        parts.data = Some(text(field)?);
    }
    match parts.data {
        Some(data) if parts.subfields.is_empty() => draft.control_field(parts.tag.as_bytes(), data),
        data => {
            draft.open_field_with(parts.tag, parts.indicators.each_ref().map(Option::as_deref));
            draft.subfield(None, data.unwrap_or_default());
            for (code, value) in parts.subfields {
                draft.named_subfield(code, value);
            }
        }
    }
    Ok(())
}

impl<'a> FieldParts<'a> {
    fn add(&mut self, key: &str, value: &'a Value, draft: &mut Draft) -> Result<(), String> {
        match key {
            "tag" => self.tag = text(value)?,
            "data" => self.data = Some(text(value)?),
            "ind1" => self.indicators[0] = Some(text(value)?.into()),
            "ind2" => self.indicators[1] = Some(text(value)?.into()),
            "ind" => {
                let both = text(value)?;
                self.indicators = [0, 1].map(|index| both.chars().nth(index).map(String::from));
            }
            "subfields" => {
                for item in items(value)? {
                    for (code, data) in members(item)? {
                        self.subfields.push((code, text(data)?));
                    }
                }
            }
            "subfield" => {
                for item in items(value)? {
                    self.subfields.push(code_and_data(item, draft)?);
                }
            }
            _ => warn_of_unknown_key(key, draft),
        }
        Ok(())
    }
}

fn code_and_data<'a>(subfield: &'a Value, draft: &mut Draft) -> Result<(&'a str, &'a str), String> {
    let mut code = "";
    let mut data = "";
    for (key, value) in members(subfield)? {
        match key.as_str() {
            "code" => code = text(value)?,
            "data" => data = text(value)?,
            _ => warn_of_unknown_key(key, draft),
        }
    }
    Ok((code, data))
}

fn warn_of_unknown_key(key: &str, draft: &mut Draft) {
    draft.warn(format_args!("the key `{}` has no place in a field, and was ignored", excerpt(key)));
}

fn text(value: &Value) -> Result<&str, String> {
    match value {
        Value::Text(text) => Ok(text),
        other => Err(unexpected("a text", other)),
    }
}

fn members(value: &Value) -> Result<&[(String, Value)], String> {
    match value {
        Value::Object(members) => Ok(members),
        other => Err(unexpected("an object", other)),
    }
}

/// Converters from XML write a list of one object without its brackets.
fn items(value: &Value) -> Result<&[Value], String> {
    match value {
        Value::List(items) => Ok(items),
        Value::Object(_) => Ok(std::slice::from_ref(value)),
        other => Err(unexpected("a list", other)),
    }
}

fn unexpected(wanted: &str, found: &Value) -> String {
    let found = match found {
        Value::Text(text) => format!("`{}`", excerpt(text)),
        Value::Object(members) if let Some((key, _)) = members.first() => format!("the object with `{}`", excerpt(key)),
        Value::Object(_) => "an empty object".to_owned(),
        Value::List(_) | Value::Skipped => "a list".to_owned(),
    };
    format!("the JSON is malformed: {wanted} should come in place of {found}")
}
