//! Entering and editing the descriptions of works and editions.

use rustc_hash::FxHashMap;
use serde::Serialize;
use serde_json::Value;

use super::{Edit, Given, Result, refuse};
use crate::decisions::{Decided, field};
use stemma_model::codes::Format;
use stemma_model::description::{Contribution, Description, EditionDescription, WorkDescription};
use stemma_model::entity::{Instance, Named, Work};
use stemma_model::heading::Heading;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;
use stemma_model::title::{Title, TitleKind};

/// An agent, subject or genre as a cataloger gives it: one that exists, or a heading as a record would have.
#[derive(Clone, Debug)]
pub enum Name {
    Existing(Given, Kind),
    Written(Heading),
}

impl Name {
    /// It was typed, and so does not outrank a record's form of it.
    pub fn written(heading: Heading) -> Self {
        Self::Written(Heading { transcribed: true, ..heading })
    }
}

impl Default for Name {
    fn default() -> Self {
        Self::Written(Heading::default())
    }
}

/// Some fields of a description, and which those are.
#[derive(Default)]
pub struct Patch<T> {
    pub values: T,
    pub fields: Vec<&'static str>,
}

/// The heading of each existing name.
pub(super) struct Resolved(FxHashMap<String, Heading>);

impl Resolved {
    pub(super) fn heading(&self, name: &Name) -> Option<Heading> {
        match name {
            Name::Existing(given, _) => self.0.get(&given.text).cloned(),
            Name::Written(heading) => Some(heading.clone()),
        }
    }
}

impl Edit<'_> {
    pub async fn create_work(&mut self, work: WorkDescription<Name>, hub: Option<&Given>) -> Result<Id> {
        let Some(title) = work.titles.first() else { return refuse(Code::Invalid, "title", "A work needs a title.") };
        self.summary = format!("Created the work \"{}\"", title.display());
        let names = self.resolve(work.shared().collect()).await?;
        let id = self.new_id(Kind::Work).await?;
        self.set(id, field::MADE, work.resolve(&|name| names.heading(name)));
        if let Some(hub) = hub {
            let hub = self.target(hub, &[Kind::Hub], None).await?;
            self.hold_hub(hub).await?;
            self.set(id, field::PLACE, hub);
        }
        Ok(id)
    }

    pub async fn update_work(&mut self, id: Id, patch: Patch<WorkDescription<Name>>) -> Result<()> {
        if patch.fields.contains(&"titles") && patch.values.titles.is_empty() {
            return refuse(Code::Invalid, "title", "A work needs a title.");
        }
        self.summary = format!("Edited {}", self.quoted(id));
        self.hold_work(id).await?;

        let names = self.resolve(patch.values.shared().collect()).await?;
        self.set_fields(id, field::WORK, patch.values.resolve(&|name| names.heading(name)), &patch.fields);
        Ok(())
    }

    /// It is for staff only, so it is kept apart from the description.
    pub fn set_candidate_number(&mut self, work: Id, number: Option<String>) {
        self.step(work, field::CANDIDATE_NUMBER, number.map(Value::from));
    }

    /// What is not given is taken from `model`, which is another edition of the work, or else from the work.
    pub async fn create_instance(
        &mut self,
        work: Id,
        model: Option<&Given>,
        patch: Patch<EditionDescription<Name>>,
        contributions: Vec<Contribution<Name>>,
    ) -> Result<Id> {
        self.summary = format!("Added an edition to {}", self.quoted(work));
        self.hold_work(work).await?;
        let of_work = self.described(work).await?;
        let base = match model {
            Some(given) => self.copied(given, work).await?,
            None => {
                let title = of_work.titles.first().map(|title| Title { kind: TitleKind::Proper, ..title.clone() });
                let first = self.document::<Work>(work)?.editions.into_iter().next();
                let formats =
                    first.map_or_else(|| vec![Format::of_content(of_work.content_types.first())], |it| it.formats);
                EditionDescription { titles: Vec::from_iter(title), formats, ..Default::default() }
            }
        };
        let added = WorkDescription { contributions, ..Default::default() };
        let names = self.resolve(patch.values.shared().chain(added.shared()).collect()).await?;
        let given = patch.values.resolve(&|name| names.heading(name));
        let edition = with_fields(base, given, &patch.fields)?;
        refuse_blank(&edition, &["titles", "formats"])?;

        let creators = of_work.contributions.into_iter().filter(|it| it.primary);
        let contributions = creators.chain(added.resolve(&|name| names.heading(name)).contributions).collect();
        let (languages, content_types) = (of_work.languages, of_work.content_types);
        let said_of_work = WorkDescription { contributions, languages, content_types, ..Default::default() };
        let id = self.new_id(Kind::Instance).await?;
        self.set(id, field::MADE, Description { work: said_of_work, edition, ..Default::default() });
        self.set(id, field::PLACE, work);
        Ok(id)
    }

    pub async fn update_instance(
        &mut self,
        id: Id,
        patch: Patch<EditionDescription<Name>>,
        contributions: Option<Vec<Contribution<Name>>>,
    ) -> Result<()> {
        self.summary = format!("Edited {}", self.quoted(id));
        self.hold_work(self.document::<Instance>(id)?.work).await?;
        let fields: &[&str] = if contributions.is_some() { &["contributions"] } else { &[] };
        let of_work = WorkDescription { contributions: contributions.unwrap_or_default(), ..Default::default() };
        let names = self.resolve(patch.values.shared().chain(of_work.shared()).collect()).await?;
        let edition = patch.values.resolve(&|name| names.heading(name));
        refuse_blank(&edition, &patch.fields)?;
        self.set_fields(id, field::EDITION, edition, &patch.fields);
        self.set_fields(id, field::WORK, of_work.resolve(&|name| names.heading(name)), fields);
        Ok(())
    }

    /// A work's description as it stands, in headings.
    pub(super) async fn described(&mut self, work: Id) -> Result<WorkDescription<Heading>> {
        let description = self.document::<Work>(work)?.description;
        self.workspace.load(&description.shared().copied().collect::<Vec<_>>()).await?;
        Ok(description.resolve(&|id| self.preferred(*id)))
    }

    pub(super) async fn resolve(&mut self, names: Vec<&Name>) -> Result<Resolved> {
        let mut resolved = FxHashMap::default();
        for name in &names {
            if let Name::Existing(given, kind) = name {
                let id = self.find(given, &[*kind]).await?;
                resolved.extend(self.preferred(id).map(|heading| (given.text.clone(), heading)));
            }
        }
        let resolved = Resolved(resolved);
        self.kept.extend(names.into_iter().filter_map(|name| resolved.heading(name)));
        Ok(resolved)
    }

    pub(super) fn set_fields(&mut self, id: Id, part: &str, values: impl Serialize, fields: &[&str]) {
        let values = serde_json::json!(values);
        fields.iter().for_each(|name| self.set(id, &format!("{part}{name}"), &values[name]));
    }

    fn preferred(&self, id: Id) -> Option<Heading> {
        self.workspace.get::<Named>(id).map(|named| named.preferred.clone())
    }

    /// All of an edition but its numbers and addresses, which are its own.
    async fn copied(&mut self, given: &Given, work: Id) -> Result<EditionDescription<Heading>> {
        let id = self.find(given, &[Kind::Instance]).await?;
        let model = self.document::<Instance>(id)?;
        if model.work != work {
            return refuse(Code::Invalid, given.field, "It is an edition of another work.");
        }
        self.workspace.load(&model.description.shared().copied().collect::<Vec<_>>()).await?;
        Ok(EditionDescription {
            identifiers: Vec::new(),
            online: Vec::new(),
            ..model.description.resolve(&|id| self.preferred(*id))
        })
    }
}

fn with_fields(
    base: EditionDescription<Heading>,
    given: EditionDescription<Heading>,
    fields: &[&str],
) -> Result<EditionDescription<Heading>> {
    let (given, mut edits) = (serde_json::json!(given), Decided::default());
    fields.iter().for_each(|name| edits.set((*name).into(), Some(given[name].clone())));
    Ok(edits.overlay("", base)?)
}

fn refuse_blank(edition: &EditionDescription<Heading>, fields: &[&str]) -> Result<()> {
    if fields.contains(&"titles") && edition.titles.is_empty() {
        return refuse(Code::Invalid, "title", "An edition needs a title.");
    }
    if fields.contains(&"formats") && edition.formats.is_empty() {
        return refuse(Code::Invalid, "formats", "An edition needs a format.");
    }
    Ok(())
}
