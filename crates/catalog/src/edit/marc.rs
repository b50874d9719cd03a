//! Edits an imported record as MARC.

use stemma_formats::marc::edit::{self, Problem, RecordEdit};
use stemma_model::description::Description;
use stemma_model::entity::Instance;
use stemma_model::heading::{AuthorityStatus, Heading};
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::{Code, Refusal};

use super::draft::{Edit, GivenId, Patch};
use super::error::{Error, Result, refuse};
use crate::decisions::field;
use crate::records::{editable, original};

/// The most errors that one refusal lists.
const MAX_ERRORS_LISTED: usize = 10;

impl Edit<'_> {
    /// Replaces a record by a cataloger's text. `version` is that of the record from which the text was made.
    pub async fn update_marc_record(&mut self, given: &GivenId, version: &str, text: &str) -> Result<Id> {
        let not_found = || format!("No imported MARC record has the id {:.40}.", given.text);
        let Some(id) = Id::parse(&given.text).filter(|id| matches!(id.kind(), Kind::Instance | Kind::Authority)) else {
            return refuse(Code::NotFound, given.field, not_found());
        };
        // The record of a merged duplicate keeps the duplicate's id.
        let edition = if id.kind() == Kind::Instance { Some(self.find(given, &[Kind::Instance]).await?) } else { None };
        self.workspace.load(&[id]).await?;
        let Some(original) = original::load(self.workspace.db(), &[id]).await?.remove(&id) else {
            return refuse(Code::NotFound, given.field, not_found());
        };
        let (Some(imported), Some(current)) = (original.marc(), original.current(self.workspace.decisions(id))?) else {
            return refuse(
                Code::Invalid,
                given.field,
                "This record did not come as MARC. Edit its description instead.",
            );
        };
        if editable::version(&current.record) != version {
            let message =
                "A colleague or an import has changed the record since the version that this edit is based on.";
            return refuse(Code::Conflict, "version", message);
        }
        let checked = edit::check(text, &current.record);
        let Some(record) = checked.record else { return refuse(Code::Invalid, "text", list(&checked.errors)) };
        let Some(difference) = RecordEdit::between(&current.record, &record) else { return Ok(id) };
        let description = original.describe(&record).unwrap_or_default();

        let owner = match edition {
            Some(edition) => {
                let work = self.document::<Instance>(edition)?.work;
                self.subjects.push(edition);
                self.pin_work(work).await?;
                self.retained_headings.extend(description.headings().cloned());
                self.update_overrides(id, work, &current.description, &description).await?;
                self.phrase(edition)
            }
            None => {
                self.rename_established(&current.description, &description).await?;
                format!("the heading \"{}\"", heading_of(&current.description))
            }
        };
        self.summary = match &difference.tags()[..] {
            [] => format!("Reordered the MARC record of {owner}"),
            tags => format!("Edited {} in the MARC record of {owner}", tags.join(", ")),
        };
        self.set_or_withdraw(id, field::MARC, RecordEdit::between(&imported, &record).map(|it| serde_json::json!(it)));
        Ok(id)
    }

    /// Renames an agent or subject if its authority record now has another heading, so that every use follows.
    async fn rename_established(&mut self, before: &Description, after: &Description) -> Result<()> {
        let (Some(old), Some(new)) = (before.authority.first(), after.authority.first()) else { return Ok(()) };
        let is_same_kind = std::mem::discriminant(&old.kind) == std::mem::discriminant(&new.kind);
        let Some(id) = self.entity_of(old).await?.filter(|_| is_same_kind) else { return Ok(()) };
        self.subjects.push(id);
        if old.full_label() == new.full_label() {
            return Ok(());
        }
        let form = Heading {
            standing: AuthorityStatus::InUse,
            authority_numbers: Vec::new(),
            broader_terms: Vec::new(),
            ..new.clone()
        };
        self.update_named(id, Some(form), Patch::default()).await.map_err(|error| match error {
            Error::Refused(refusal) => Error::Refused(Refusal { field: Some("text"), ..refusal }),
            other => other,
        })
    }
}

fn heading_of(description: &Description) -> String {
    let other = description.other_authority.as_ref().map(|other| other.label.clone());
    description.authority.first().map(Heading::full_label).or(other).unwrap_or_default()
}

fn list(errors: &[Problem]) -> String {
    let mut sentences: Vec<String> = errors.iter().take(MAX_ERRORS_LISTED).map(Problem::to_string).collect();
    if errors.len() > MAX_ERRORS_LISTED {
        sentences.push(format!("{} more lines have errors.", errors.len() - MAX_ERRORS_LISTED));
    }
    sentences.join(" ")
}
