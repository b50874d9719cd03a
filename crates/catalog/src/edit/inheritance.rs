//! What the survivor of a merge inherits. Records follow a merge by themselves, but what was typed must be copied.

use serde_json::Value;
use stemma_matching::list::extend_distinct;
use stemma_matching::normalize::title_words;
use stemma_model::description::{Contribution, WorkDescription};
use stemma_model::entity::{Details, Instance, Named};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::title::{Title, TitleKind};

use super::draft::Edit;
use super::error::Result;
use crate::decisions::field;
use crate::records;

const INHERITED_WORK_FIELDS: [&str; 9] = [
    "contributions",
    "subjects",
    "genres",
    "summaries",
    "audiences",
    "classifications",
    "origin_date",
    "thesis",
    "origin_places",
];

impl Edit<'_> {
    /// The survivor keeps its title and its creator, however many editions the duplicates have.
    pub(super) async fn inherit_works(&mut self, survivor: Id, duplicates: &[Id]) -> Result<()> {
        let mut merged = self.description_of(survivor).await?;
        let mut fields = Vec::new();
        for &duplicate in duplicates {
            let description = self.description_of(duplicate).await?;
            if display_title_words(&description) != display_title_words(&merged) {
                fields.push("titles");
            }
            if let (Some(one), Some(other)) = (description.contributions.first(), merged.contributions.first())
                && one.agent != other.agent
            {
                fields.push("contributions");
            }
            fields.extend(self.fields_that_records_do_not_carry(survivor, duplicate).await?);
            merge_description(&mut merged, description);
            self.inherit_decision(survivor, duplicate, field::CANDIDATE_NUMBER);
        }
        self.retained_headings.extend(merged.shared().cloned());
        self.set_fields(survivor, field::WORK, merged, &fields);
        Ok(())
    }

    /// Adds a duplicate's items to each list that was edited on the survivor, since that no longer follows any record.
    pub(super) fn inherit_edition(&mut self, survivor: Id, duplicate: Id) -> Result<()> {
        let description = serde_json::json!(self.document::<Instance>(duplicate)?.description);
        for name in ["identifiers", "notes", "online"] {
            let field = format!("{}{name}", field::EDITION);
            if let (Some(edited), Value::Array(inherited)) = (self.decision(survivor, &field), &description[name]) {
                let mut items = edited.as_array().cloned().unwrap_or_default();
                extend_distinct(&mut items, inherited);
                self.set(survivor, &field, items);
            }
        }
        Ok(())
    }

    /// Copies the details that were entered for duplicate agents or subjects.
    pub(super) async fn inherit_details(&mut self, survivor: Id, duplicates: &[Id]) -> Result<()> {
        for name in ["description", "date", "member_of", "region"] {
            for &duplicate in duplicates {
                self.inherit_decision(survivor, duplicate, &format!("{}{name}", field::DETAILS));
            }
        }

        for &duplicate in duplicates {
            let uris: Vec<String> =
                self.workspace.decisions(duplicate).edited_fields(field::AUTHORITY).map(String::from).collect();
            for uri in uris {
                self.inherit_decision(survivor, duplicate, &field::authority(&uri));
            }
        }

        let all = [&[survivor], duplicates].concat();
        if !all.iter().any(|id| self.workspace.decisions(*id).has_edit(field::DETAILS, "broader")) {
            return Ok(());
        }
        let mut broader: Vec<Id> = Vec::new();
        for &id in &all {
            extend_distinct(&mut broader, &self.document::<Named>(id)?.details.broader);
        }
        broader.retain(|id| !all.contains(id));
        self.workspace.load(&broader).await?;
        let broader = broader.into_iter().map(|id| self.heading(id)).collect::<Result<Vec<Heading>>>()?;
        self.set_fields(survivor, field::DETAILS, Details { broader, ..Details::default() }, &["broader"]);
        Ok(())
    }

    /// Returns the fields of a duplicate work that would not reach the survivor through the records of its editions.
    async fn fields_that_records_do_not_carry(&self, survivor: Id, duplicate: Id) -> Result<Vec<&'static str>> {
        // A record that describes the work itself goes away with the work, as what was entered for it does.
        let has_own_record = !records::editions(self.workspace.db(), &[duplicate]).await?.is_empty();
        let entered = self.workspace.decisions(duplicate).raw(field::ENTERED);
        let is_lost = |name: &&str| {
            has_own_record
                || self.workspace.decisions(survivor).has_edit(field::WORK, name)
                || self.workspace.decisions(duplicate).has_edit(field::WORK, name)
                || entered.is_some_and(|it| it.get(name).is_some())
        };
        Ok(INHERITED_WORK_FIELDS.into_iter().filter(is_lost).collect())
    }

    /// Copies a decision, unless the survivor has its own.
    fn inherit_decision(&mut self, survivor: Id, duplicate: Id, field: &str) {
        let value_of = |id: Id| self.decision(id, field).filter(|value| !value.is_null());
        if let (None, Some(value)) = (value_of(survivor), value_of(duplicate)) {
            self.set(survivor, field, value);
        }
    }
}

fn display_title_words(description: &WorkDescription<Heading>) -> Option<String> {
    description.titles.first().map(|title| title_words(&title.display()))
}

/// Adds a duplicate's description to the survivor's. Its titles become variants, and its creator a contributor.
fn merge_description(survivor: &mut WorkDescription<Heading>, duplicate: WorkDescription<Heading>) {
    let new_titles =
        duplicate.titles.into_iter().filter(|title| survivor.titles.iter().all(|it| it.main != title.main));
    let variants: Vec<Title> = new_titles.map(|title| Title { kind: TitleKind::Variant, ..title }).collect();
    extend_distinct(&mut survivor.titles, &variants);
    survivor.contributions.extend(duplicate.contributions.into_iter().map(|it| Contribution { primary: false, ..it }));
    extend_distinct(&mut survivor.subjects, &duplicate.subjects);
    extend_distinct(&mut survivor.genres, &duplicate.genres);
    extend_distinct(&mut survivor.summaries, &duplicate.summaries);
    extend_distinct(&mut survivor.audiences, &duplicate.audiences);
    extend_distinct(&mut survivor.classifications, &duplicate.classifications);
    extend_distinct(&mut survivor.origin_places, &duplicate.origin_places);
    survivor.origin_date = survivor.origin_date.take().or(duplicate.origin_date);
    survivor.thesis = survivor.thesis.take().or(duplicate.thesis);
}
