//! What the survivor of a merge takes over. Records follow by themselves, but what was typed must be carried.

use serde_json::Value;

use super::{Edit, Result};
use crate::decisions::field;
use crate::editions::add;
use crate::keys::title_words;
use crate::records;
use stemma_model::description::Contribution;
use stemma_model::entity::{Details, Instance, Named};
use stemma_model::heading::Heading;
use stemma_model::id::Id;
use stemma_model::title::{Title, TitleKind};

const WORK_FIELDS: [&str; 8] =
    ["contributions", "subjects", "genres", "summaries", "audiences", "classifications", "origin_date", "thesis"];

impl Edit<'_> {
    /// The survivor keeps its title and its main entry, however many editions the others have.
    pub(super) async fn inherit_works(&mut self, into: Id, works: &[Id]) -> Result<()> {
        let mut whole = self.described(into).await?;
        let mut fields = Vec::new();
        for &work in works {
            let part = self.described(work).await?;
            let words = |titles: &[Title]| titles.first().map(|title| title_words(&title.display()));
            fields.extend((words(&part.titles) != words(&whole.titles)).then_some("titles"));
            let has_other_creator =
                part.contributions.first().zip(whole.contributions.first()).is_some_and(|(a, b)| a.agent != b.agent);
            fields.extend(has_other_creator.then_some("contributions"));
            // A record that describes the work itself goes with it, as what was entered does.
            let is_imported = !records::editions(self.workspace.write.sql(), &[work]).await?.is_empty();
            let is_typed = |id: Id, name: &str| self.workspace.decided(id).edits(field::WORK, name);
            let entered = self.workspace.decided(work).raw(field::MADE);
            let needs_carrying = |name: &&str| {
                is_imported
                    || is_typed(into, name)
                    || is_typed(work, name)
                    || entered.is_some_and(|it| it.get(name).is_some())
            };
            fields.extend(WORK_FIELDS.into_iter().chain(["origin_places"]).filter(needs_carrying));

            let variant = |title: Title| Title { kind: TitleKind::Variant, ..title };
            let titles: Vec<Title> = part
                .titles
                .into_iter()
                .filter(|it| whole.titles.iter().all(|own| own.main != it.main))
                .map(variant)
                .collect();
            add(&mut whole.titles, &titles);
            whole.contributions.extend(part.contributions.into_iter().map(|it| Contribution { primary: false, ..it }));
            add(&mut whole.subjects, &part.subjects);
            add(&mut whole.genres, &part.genres);
            add(&mut whole.summaries, &part.summaries);
            add(&mut whole.audiences, &part.audiences);
            add(&mut whole.classifications, &part.classifications);
            add(&mut whole.origin_places, &part.origin_places);
            whole.origin_date = whole.origin_date.or(part.origin_date);
            whole.thesis = whole.thesis.or(part.thesis);
            self.inherit(into, work, field::CANDIDATE_NUMBER);
        }
        self.kept.extend(whole.shared().cloned());
        self.set_fields(into, field::WORK, whole, &fields);
        Ok(())
    }

    /// A list that was edited on the survivor no longer follows any record, a duplicate's included.
    pub(super) fn inherit_edition(&mut self, into: Id, duplicate: Id) -> Result<()> {
        let theirs = serde_json::json!(self.document::<Instance>(duplicate)?.description);
        for name in ["identifiers", "notes", "online"] {
            let edited = format!("{}{name}", field::EDITION);
            if let (Some(own), Value::Array(more)) = (self.decision(into, &edited), &theirs[name]) {
                let mut items = own.as_array().cloned().unwrap_or_default();
                add(&mut items, more);
                self.set(into, &edited, items);
            }
        }
        Ok(())
    }

    pub(super) async fn inherit_details(&mut self, into: Id, merged: &[Id]) -> Result<()> {
        let all: Vec<Id> = std::iter::once(into).chain(merged.iter().copied()).collect();
        for name in ["description", "date", "member_of", "region"] {
            merged.iter().for_each(|id| self.inherit(into, *id, &format!("{}{name}", field::DETAILS)));
        }
        if all.iter().any(|id| self.workspace.decided(*id).edits(field::DETAILS, "broader")) {
            let mut broader: Vec<Id> = Vec::new();
            for id in &all {
                add(&mut broader, &self.document::<Named>(*id)?.details.broader);
            }
            broader.retain(|id| !all.contains(id));
            self.workspace.load(&broader).await?;
            let broader = broader.into_iter().map(|id| self.heading(id)).collect::<Result<Vec<Heading>>>()?;
            self.set_fields(into, field::DETAILS, Details { broader, ..Details::default() }, &["broader"]);
        }
        Ok(())
    }

    /// Takes a decision over, unless the survivor has its own.
    fn inherit(&mut self, into: Id, from: Id, field: &str) {
        let stated = |id: Id| self.decision(id, field).filter(|value| !value.is_null());
        if let (None, Some(value)) = (stated(into), stated(from)) {
            self.set(into, field, value);
        }
    }
}
