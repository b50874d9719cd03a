//! Forms and their typed fields: checks their design, and parses what was filled in.

use sea_orm::ColumnTrait;
use serde::{Deserialize, Serialize};
use stemma_circulation::editing::{Deletable, Editable};
use stemma_circulation::tables::Branch;
use stemma_circulation::{Result, Transaction, checking, refuse, refuse_any};
use stemma_db::Record;
use stemma_model::distinct;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::parse_date;

use super::Form;
use crate::tables::form;
use crate::validation::check_length;

const MAX_FIELDS: usize = 100;
const MAX_CHOICES: usize = 200;

/// The type of a field's value. The names of the variants are stored, so they never change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum FieldKind {
    Text,
    Paragraph,
    Number,
    Date,
    Email,
    YesNo,
    Choice,
    Choices,
}

/// One question of a form.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub key: String,
    pub label: String,
    pub help: Option<String>,
    pub kind: FieldKind,
    pub is_required: bool,
    pub choices: Vec<String>,
}

/// A field as it was when it was filled in, with its values. Only [`FieldKind::Choices`] can have several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub key: String,
    pub label: String,
    pub kind: FieldKind,
    pub values: Vec<String>,
}

impl Editable for Form {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("description", &mut self.description)?;
        check_length("fields", &self.fields, MAX_FIELDS)?;
        for field in self.fields.iter_mut() {
            field.check()?;
        }
        let key_count = distinct(self.fields.iter().map(|field| &field.key)).len();
        if self.fields.is_empty() || key_count < self.fields.len() {
            return refuse(Code::Invalid, "fields", "A form needs a field, and each field a key of its own.");
        }
        tx.ensure_unique(self, form::Column::NameKey.eq(&self.name_key), "name").await?;

        let before = Self::load_any(tx.db(), self.id).await?;
        if before.is_none() {
            self.created_at = tx.now;
            self.created_by = tx.actor.staff();
        }
        // A form can keep a branch that has been deleted, but cannot be given one.
        if before.is_none_or(|before| before.branch_id != self.branch_id) {
            tx.find_some::<Branch>(self.branch_id, "branchId").await?;
        }
        Ok(tx.save(self).await?)
    }
}

impl Deletable for Form {
    /// The form's answers stay.
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(&self).await?)
    }
}

impl Form {
    /// Parses pairs of a key and a value. Every field at fault gets a refusal, whose path ends with its key.
    pub(super) fn parse_values(&self, values: &[(String, String)]) -> Result<Vec<Entry>> {
        for (key, _) in values {
            if !self.fields.iter().any(|field| field.key == *key) {
                return refuse(Code::NotFound, "values", format!("The form has no field `{key:.60}`."));
            }
        }
        let mut entries = Vec::new();
        let mut refusals = Vec::new();
        for field in self.fields.iter() {
            let own = values.iter().filter(|(key, value)| *key == field.key && !value.trim().is_empty());
            match field.parse_entry(own.map(|(_, value)| value.as_str())) {
                Ok(entry) => entries.push(entry),
                Err(problem) => {
                    let refusal = Refusal::of_field("values", Code::Invalid, format!("\"{}\" {problem}.", field.label));
                    refusals.push(Refusal { within: vec![field.key.clone()], ..refusal });
                }
            }
        }
        refuse_any(refusals)?;
        Ok(entries)
    }
}

impl Field {
    fn check(&mut self) -> Result<()> {
        checking::line("fields", &mut self.key)?;
        checking::line("fields", &mut self.label)?;
        checking::paragraph("fields", &mut self.help)?;
        check_length("fields", &self.choices, MAX_CHOICES)?;
        for choice in &mut self.choices {
            checking::line("fields", choice)?;
        }
        self.choices = distinct(std::mem::take(&mut self.choices));

        let needs_choices = matches!(self.kind, FieldKind::Choice | FieldKind::Choices);
        let has_choices = !self.choices.is_empty();
        if needs_choices != has_choices {
            let message = format!("\"{}\": a choice has `choices`, and no other field.", self.label);
            return refuse(Code::Invalid, "fields", message);
        }
        Ok(())
    }

    /// The error completes a sentence that starts with the field's label.
    fn parse_entry<'a>(&self, typed: impl Iterator<Item = &'a str>) -> Result<Entry, String> {
        let mut values = Vec::new();
        for text in typed {
            values.push(self.parse_value(text).map_err(|expected| format!("takes {expected}"))?);
        }
        let values = distinct(values);
        match values.len() {
            0 if self.is_required => Err("must be filled in".into()),
            2.. if self.kind != FieldKind::Choices => Err("takes one value".into()),
            _ => Ok(Entry { key: self.key.clone(), label: self.label.clone(), kind: self.kind, values }),
        }
    }

    /// Returns a value in its stored form. The error says what the field expects.
    fn parse_value(&self, typed: &str) -> Result<String, &'static str> {
        let mut text = Some(typed.to_owned());
        match self.kind {
            FieldKind::Paragraph => {
                checking::paragraph("", &mut text).map_err(|_| "up to 2,000 printable characters")?
            }
            FieldKind::Email => checking::email("", &mut text).map_err(|_| "an email address")?,
            _ => checking::optional_line("", &mut text).map_err(|_| "one line of up to 200 characters")?,
        }
        let text = text.unwrap_or_default();
        match self.kind {
            FieldKind::Number if !is_number(&text) => Err("a number such as 12 or -3.5"),
            FieldKind::Date => parse_date(&text).map(|day| day.to_string()).ok_or("a date such as 2030-12-27"),
            FieldKind::YesNo => match text.to_lowercase().as_str() {
                "yes" | "true" => Ok("true".into()),
                "no" | "false" => Ok("false".into()),
                _ => Err("yes or no"),
            },
            FieldKind::Choice | FieldKind::Choices if !self.choices.contains(&text) => Err("one of its choices"),
            _ => Ok(text),
        }
    }
}

fn is_number(text: &str) -> bool {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    is_digits(whole) && is_digits(fraction)
}
