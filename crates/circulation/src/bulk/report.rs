//! What a bulk change did, or would do, in words.

use serde_json::Value;
use stemma_db::{Reader, Record};
use stemma_model::id::Id;
use stemma_model::money::Money;

use crate::Result;
use crate::tables::bulk_edit::Differences;
use crate::tables::{Item, Patron};
use crate::transfer::Names;

/// How many changed records a report lists, and how many refused ones.
const MAX_LISTED: usize = 200;

#[derive(Default)]
pub struct Report {
    /// The number by which to undo the change. A preview has none, nor has a change that changed nothing.
    pub number: Option<i64>,
    pub changed: usize,
    pub unchanged: usize,
    pub refused: usize,
    /// The barcodes or card numbers that were not found.
    pub unknown: Vec<String>,
    pub lines: Vec<Line>,
}

pub struct Line {
    /// The barcode or card number.
    pub code: String,
    /// The title or name.
    pub name: String,
    /// For each field, a text such as `shelf: Fiction → Store`.
    pub changes: Vec<String>,
    pub refusal: Option<String>,
}

impl Report {
    /// Counts a record, with what differs or why it was refused.
    pub(super) async fn add(
        &mut self,
        db: &dyn Reader,
        names: &Names,
        id: Id,
        outcome: Result<&Differences, String>,
    ) -> Result<()> {
        let count = match &outcome {
            Ok(fields) if fields.is_empty() => {
                self.unchanged += 1;
                return Ok(());
            }
            Ok(_) => &mut self.changed,
            Err(_) => &mut self.refused,
        };
        *count += 1;
        if *count > MAX_LISTED {
            return Ok(());
        }
        let (code, name) = match Item::load_any(db, id).await? {
            Some(item) => (item.barcode.clone().unwrap_or_default(), item.title().to_owned()),
            None => Patron::load_any(db, id).await?.map(|it| (it.card_number, it.name)).unwrap_or_default(),
        };
        let mut line = Line { code, name, changes: Vec::new(), refusal: None };
        match outcome {
            Ok(fields) => {
                for (field, before, after) in fields {
                    let [before, after] = [before, after].map(|value| show(field, value, names));
                    line.changes.push(format!("{}: {before} → {after}", label(field)));
                }
            }
            Err(cause) => line.refusal = Some(cause),
        }
        self.lines.push(line);
        Ok(())
    }
}

pub(super) fn label(field: &str) -> String {
    if field == "status" { "mark".into() } else { field.replace('_', " ") }
}

/// The only numbers among the fields that can change are ids and the replacement price.
fn show(field: &str, value: &Value, names: &Names) -> String {
    match value {
        Value::Null => "none".into(),
        Value::Bool(is_set) => String::from(if *is_set { "yes" } else { "no" }),
        Value::String(text) => text.clone(),
        Value::Array(status) => status.first().and_then(Value::as_str).unwrap_or_default().replace('_', " "),
        _ if field == "replacement_price" => Money(value.as_i64().unwrap_or_default()).to_string(),
        _ => names.of(serde_json::from_value::<Id>(value.clone()).ok()),
    }
}
