//! The sizes that the limits give to answers and arguments. Each is about the length of the value's JSON, or more.

use async_graphql::{Name, Value};
use async_graphql_value::Value as InputValue;

/// What a field or an entry of a list counts as, beside its text.
const ENTRY_BYTES: usize = 24;

pub fn of_key(key: &str) -> usize {
    key.len() + ENTRY_BYTES
}

pub fn of_value(value: &Value) -> usize {
    let inner: usize = match value {
        Value::Object(fields) => fields.values().map(of_value).sum(),
        Value::List(entries) => entries.iter().map(of_value).sum(),
        _ => 0,
    };
    of_surface(value) + inner
}

/// Returns a value's size without the values in it.
pub fn of_surface(value: &Value) -> usize {
    match value {
        Value::Object(fields) => fields.keys().map(|key| of_key(key)).sum(),
        Value::List(entries) => entries.len() * ENTRY_BYTES,
        Value::String(text) => text.len(),
        Value::Enum(name) => name.len(),
        _ => 0,
    }
}

/// Returns the size of an argument. `of_variable` gives that of each variable in it.
pub fn of_input(value: &InputValue, of_variable: &mut dyn FnMut(&Name) -> usize) -> usize {
    match value {
        InputValue::Object(fields) => fields.iter().map(|(key, it)| of_key(key) + of_input(it, of_variable)).sum(),
        InputValue::List(entries) => entries.iter().map(|it| ENTRY_BYTES + of_input(it, of_variable)).sum(),
        InputValue::String(text) => text.len(),
        InputValue::Enum(name) => name.len(),
        InputValue::Variable(name) => of_variable(name),
        _ => 0,
    }
}
