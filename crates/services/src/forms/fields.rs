//! The typed fields of a form, and reading what was filled in.

use serde::{Deserialize, Serialize};

use super::Form;
use crate::at_most;
use stemma_circulation::tables::Branch;
use stemma_circulation::{Result, Transaction, checking, refuse, refuse_any};
use stemma_db::query::sql;
use stemma_model::distinct;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::parse_date;

const MAX_FIELDS: usize = 100;
const MAX_CHOICES: usize = 200;

/// The names are stored, so they must never change.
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

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Field {
    pub key: String,
    pub label: String,
    pub help: Option<String>,
    pub kind: FieldKind,
    pub is_required: bool,
    pub choices: Vec<String>,
}

/// A field as it was when it was filled in. Only one of choices has several values.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub key: String,
    pub label: String,
    pub kind: FieldKind,
    pub values: Vec<String>,
}

impl Field {
    fn check(&mut self) -> Result<()> {
        checking::line("fields", &mut self.key)?;
        checking::line("fields", &mut self.label)?;
        checking::paragraph("fields", &mut self.help)?;
        at_most("fields", &self.choices, MAX_CHOICES)?;
        self.choices.iter_mut().try_for_each(|choice| checking::line("fields", choice))?;
        self.choices = distinct(std::mem::take(&mut self.choices));
        if matches!(self.kind, FieldKind::Choice | FieldKind::Choices) == self.choices.is_empty() {
            return refuse(
                Code::Invalid,
                "fields",
                format!("\"{}\": a choice has `choices`, and no other field.", self.label),
            );
        }
        Ok(())
    }

    /// A value in its stored form, or what the field takes.
    fn read(&self, typed: &str) -> Result<String, &'static str> {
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
            FieldKind::YesNo => match &*text.to_lowercase() {
                "yes" | "true" => Ok("true".into()),
                "no" | "false" => Ok("false".into()),
                _ => Err("yes or no"),
            },
            FieldKind::Choice | FieldKind::Choices if !self.choices.contains(&text) => Err("one of its choices"),
            _ => Ok(text),
        }
    }

    fn entry(&self, typed: Vec<&str>) -> Result<Entry, String> {
        let values: Result<Vec<String>, _> = typed.into_iter().map(|typed| self.read(typed)).collect();
        let values = distinct(values.map_err(|wanted| format!("takes {wanted}"))?);
        match values.len() {
            0 if self.is_required => Err("must be filled in".into()),
            2.. if self.kind != FieldKind::Choices => Err("takes one value".into()),
            _ => Ok(Entry { key: self.key.clone(), label: self.label.clone(), kind: self.kind, values }),
        }
    }
}

fn is_number(text: &str) -> bool {
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, "0"));
    [whole, fraction].iter().all(|digits| !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()))
}

impl Form {
    pub async fn keep(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        self.name_key = checking::name(&mut self.name)?;
        checking::paragraph("description", &mut self.description)?;
        at_most("fields", &self.fields, MAX_FIELDS)?;
        self.fields.iter_mut().try_for_each(Field::check)?;
        if self.fields.is_empty() || distinct(self.fields.iter().map(|field| &field.key)).len() < self.fields.len() {
            return refuse(Code::Invalid, "fields", "A form needs a field, and each field a key of its own.");
        }
        tx.be_alone(self, sql!("name_key = ?", &*self.name_key), "name").await?;
        let before = tx.sql().get::<Self>(self.id).await?;
        if before.is_none() {
            (self.created_at, self.created_by) = (tx.now, tx.actor.staff());
        }
        let former_branch = before.and_then(|it| it.branch_id);
        tx.find_some::<Branch>(self.branch_id.filter(|id| Some(*id) != former_branch), "branchId").await?;
        Ok(tx.save(self).await?)
    }

    /// Its answers stay.
    pub async fn discard(&self, tx: &mut Transaction<'_>) -> Result<()> {
        Ok(tx.delete(self).await?)
    }

    /// Takes keys with values. Every field at fault gets a refusal, whose path ends with its key.
    pub(super) fn entries(&self, given: &[(String, String)]) -> Result<Vec<Entry>> {
        if let Some((key, _)) = given.iter().find(|(key, _)| self.fields.iter().all(|field| field.key != *key)) {
            return refuse(Code::NotFound, "values", format!("The form has no field `{key:.60}`."));
        }
        let (mut entries, mut refusals) = (Vec::new(), Vec::new());
        for field in self.fields.iter() {
            let typed = given.iter().filter(|(key, value)| *key == field.key && !value.trim().is_empty());
            match field.entry(typed.map(|(_, value)| value.as_str()).collect()) {
                Ok(entry) => entries.push(entry),
                Err(fault) => {
                    let refusal = Refusal::of_field("values", Code::Invalid, format!("\"{}\" {fault}.", field.label));
                    refusals.push(Refusal { within: vec![field.key.clone()], ..refusal });
                }
            }
        }
        refuse_any(refusals).map(|()| entries)
    }
}
