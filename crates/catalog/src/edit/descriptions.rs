//! Enters and edits the descriptions of works and editions.

use serde_json::Value;
use stemma_matching::edition::Edition;
use stemma_model::codes::Format;
use stemma_model::description::{Contribution, Description, EditionDescription, WorkDescription};
use stemma_model::entity::{Instance, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::title::{Title, TitleKind};

use super::draft::{Edit, GivenId, Patch};
use super::error::{Result, refuse};
use super::names::Name;
use crate::decisions::{Decisions, field};

impl Edit<'_> {
    pub async fn create_work(&mut self, work: WorkDescription<Name>, hub: Option<&GivenId>) -> Result<Id> {
        let Some(title) = work.titles.first() else { return refuse(Code::Invalid, "title", "A work needs a title.") };
        self.summary = format!("Created the work \"{}\"", title.display());
        let names = self.resolve_names(work.shared().collect()).await?;
        let id = self.new_id(Kind::Work).await?;
        self.set(id, field::ENTERED, work.resolve(&|name| names.heading(name)));
        if let Some(hub) = hub {
            let hub = self.target(hub, &[Kind::Hub], None).await?;
            self.pin_hub(hub).await?;
            self.set(id, field::PINNED_TO, hub);
        }
        Ok(id)
    }

    pub async fn update_work(&mut self, id: Id, patch: Patch<WorkDescription<Name>>) -> Result<()> {
        if patch.fields.contains(&"titles") && patch.values.titles.is_empty() {
            return refuse(Code::Invalid, "title", "A work needs a title.");
        }
        self.summary = format!("Edited {}", self.phrase(id));
        self.pin_work(id).await?;
        let names = self.resolve_names(patch.values.shared().collect()).await?;
        self.set_fields(id, field::WORK, patch.values.resolve(&|name| names.heading(name)), &patch.fields);
        Ok(())
    }

    /// Sets the candidate number of a thesis's author. It is for staff only, so it is no part of the description.
    pub fn set_candidate_number(&mut self, work: Id, number: Option<String>) {
        self.set_or_withdraw(work, field::CANDIDATE_NUMBER, number.map(Value::from));
    }

    /// Adds an edition to a work. What `patch` does not give is taken from `template`, which is another edition of the
    /// work, or else from the work.
    pub async fn create_instance(
        &mut self,
        work: Id,
        template: Option<&GivenId>,
        patch: Patch<EditionDescription<Name>>,
        contributions: Vec<Contribution<Name>>,
    ) -> Result<Id> {
        self.summary = format!("Added an edition to {}", self.phrase(work));
        let of_work = self.description_of(work).await?;
        let defaults = match template {
            Some(template) => self.defaults_from_edition(template, work).await?,
            None => self.defaults_from_work(work, &of_work)?,
        };

        let added = WorkDescription { contributions, ..Default::default() };
        let names = self.resolve_names(patch.values.shared().chain(added.shared()).collect()).await?;
        let edition = with_fields(defaults, patch.values.resolve(&|name| names.heading(name)), &patch.fields)?;
        refuse_if_blank(&edition, &["titles", "formats"])?;

        let creators = of_work.contributions.into_iter().filter(|it| it.primary);
        let work_part = WorkDescription {
            contributions: creators.chain(added.resolve(&|name| names.heading(name)).contributions).collect(),
            languages: of_work.languages,
            content_types: of_work.content_types,
            ..Default::default()
        };
        let id = self.new_id(Kind::Instance).await?;
        let description = Description { work: work_part, edition, ..Default::default() };
        let signature = Edition::new(Vec::new(), id.number(), description.clone(), Default::default()).signature();
        // Matching keeps an edition with its like, so the others need no pins, and none of them need be read.
        self.only_adds_to_large_work = self.document::<Work>(work)?.signatures.contains(&signature.0);
        if !self.only_adds_to_large_work {
            self.pin_work(work).await?;
        }
        self.set(id, field::ENTERED, description);
        self.set(id, field::PINNED_TO, work);
        Ok(id)
    }

    /// Edits an edition, and replaces the contributors that it names if `contributions` is given.
    pub async fn update_instance(
        &mut self,
        id: Id,
        patch: Patch<EditionDescription<Name>>,
        contributions: Option<Vec<Contribution<Name>>>,
    ) -> Result<()> {
        self.summary = format!("Edited {}", self.phrase(id));
        self.pin_work(self.document::<Instance>(id)?.work).await?;
        let work_fields: &[&str] = if contributions.is_some() { &["contributions"] } else { &[] };
        let work_part = WorkDescription { contributions: contributions.unwrap_or_default(), ..Default::default() };
        let names = self.resolve_names(patch.values.shared().chain(work_part.shared()).collect()).await?;

        let edition = patch.values.resolve(&|name| names.heading(name));
        refuse_if_blank(&edition, &patch.fields)?;
        if patch.fields.contains(&"titles") {
            self.retitle_entered_work(id, &edition.titles[0])?;
        }
        self.set_fields(id, field::EDITION, edition, &patch.fields);
        self.set_fields(id, field::WORK, work_part.resolve(&|name| names.heading(name)), work_fields);
        Ok(())
    }

    /// Gives an edition's new title to its work, if that was entered under the old one and has no other edition.
    ///
    /// An imported work follows its editions by itself.
    fn retitle_entered_work(&mut self, edition: Id, new: &Title) -> Result<()> {
        let edition = self.document::<Instance>(edition)?;
        let work = self.document::<Work>(edition.work)?;
        let old = edition.description.titles.first().map(Title::display);
        let mut titles = work.description.titles;
        let is_entered = self.workspace.decisions(edition.work).has(field::ENTERED);
        let is_same = titles.first().map(Title::display) == old;
        if is_entered && work.editions.len() == 1 && is_same && old != Some(new.display()) {
            for title in titles.iter_mut().filter(|title| Some(title.display()) == old) {
                *title = Title { kind: title.kind, ..new.clone() };
            }
            self.set_fields(edition.work, field::WORK, serde_json::json!({ "titles": titles }), &["titles"]);
        }
        Ok(())
    }

    /// Returns the work's title, with the formats of its first edition or else the format that fits its content.
    fn defaults_from_work(
        &self,
        work: Id,
        description: &WorkDescription<Heading>,
    ) -> Result<EditionDescription<Heading>> {
        let title = description.titles.first().map(|title| Title { kind: TitleKind::Proper, ..title.clone() });
        let formats = match self.document::<Work>(work)?.editions.into_iter().next() {
            Some(first) => first.formats,
            None => vec![Format::of_content(description.content_types.first())],
        };
        Ok(EditionDescription { titles: Vec::from_iter(title), formats, ..Default::default() })
    }

    /// Returns all of another edition's description but its identifiers and online links, which are its own.
    async fn defaults_from_edition(&mut self, given: &GivenId, work: Id) -> Result<EditionDescription<Heading>> {
        let id = self.find(given, &[Kind::Instance]).await?;
        let template = self.document::<Instance>(id)?;
        if template.work != work {
            return refuse(Code::Invalid, given.field, "It is an edition of another work.");
        }
        let publishers: Vec<Id> = template.description.shared().copied().collect();
        self.workspace.load(&publishers).await?;
        let description = template.description.resolve(&|id| self.preferred_form(*id));
        Ok(EditionDescription { identifiers: Vec::new(), online: Vec::new(), ..description })
    }
}

/// Returns `base` with the named fields taken from `values`.
fn with_fields(
    base: EditionDescription<Heading>,
    values: EditionDescription<Heading>,
    names: &[&str],
) -> Result<EditionDescription<Heading>> {
    let values = serde_json::json!(values);
    let mut edits = Decisions::default();
    for &name in names {
        edits.set(name.into(), Some(values[name].clone()));
    }
    Ok(edits.overlay("", base)?)
}

/// Refuses an edition whose title or format is among the named fields and is empty.
fn refuse_if_blank(edition: &EditionDescription<Heading>, names: &[&str]) -> Result<()> {
    if names.contains(&"titles") && edition.titles.is_empty() {
        return refuse(Code::Invalid, "title", "An edition needs a title.");
    }
    if names.contains(&"formats") && edition.formats.is_empty() {
        return refuse(Code::Invalid, "formats", "An edition needs a format.");
    }
    Ok(())
}
