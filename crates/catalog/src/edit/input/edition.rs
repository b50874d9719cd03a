//! The fields of an edition.

use stemma_formats::marc::mapping::address::web_address;
use stemma_formats::marc::mapping::wording::page_count;
use stemma_model::codes::{CodeList, Format};
use stemma_model::description::{EditionDescription, Note, OnlineLink, Provision, ProvisionKind};
use stemma_model::heading::AgentKind;
use stemma_model::id::{Id, Kind};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::refusal::Code;

use super::fields::{Clearable, given};
use super::headings::{AgentInput, ContributionInput};
use super::text::{optional_text, read_date, read_terms, read_texts, required_text};
use super::titles::{TitleInput, read_titles, with_main_title};
use crate::edit::draft::Patch;
use crate::edit::error::{Result, refuse};
use crate::edit::names::Name;

#[derive(Default)]
pub struct EditionInput {
    pub title: Option<String>,
    pub titles: Option<Vec<TitleInput>>,
    /// Contributors describe the edition's work, so they are not part of the edition's patch.
    pub contributions: Option<Vec<ContributionInput>>,
    pub responsibility_statement: Clearable<String>,
    pub edition_statement: Clearable<String>,
    pub revision: Clearable<u16>,
    pub publication: Clearable<PublicationInput>,
    pub copyright_date: Clearable<String>,
    pub identifiers: Option<Vec<IdentifierInput>>,
    pub formats: Option<Vec<String>>,
    pub media_types: Option<Vec<String>>,
    pub carrier_types: Option<Vec<String>>,
    pub extent: Clearable<String>,
    pub physical_details: Clearable<String>,
    pub dimensions: Clearable<String>,
    pub frequency: Clearable<String>,
    pub contents: Option<Vec<String>>,
    pub notes: Option<Vec<NoteInput>>,
    pub online_links: Option<Vec<OnlineLinkInput>>,
}

impl EditionInput {
    /// Reads the input as an update. A title or an imprint keeps each of its parts that the input does not give.
    pub(in crate::edit) fn to_patch_over(
        &self,
        current: &EditionDescription<Id>,
    ) -> Result<Patch<EditionDescription<Name>>> {
        let mut patch = self.to_patch()?;
        let titles = &mut patch.values.titles;
        if self.title.is_some() {
            *titles = with_main_title(&current.titles, &titles[0].main);
        }
        // An input cannot give a title's script.
        for title in titles.iter_mut().filter(|title| title.script.is_none()) {
            title.script = current.titles.iter().find(|it| it.full() == title.full()).and_then(|it| it.script.clone());
        }
        if let Some(publication) = &self.publication {
            let existing = |id: &Id| Some(Name::Existing(given(&id.to_string(), "publication"), Kind::Agent));
            let mut provisions = current.resolve(&existing).provisions;
            let old = current.publication().is_some().then(|| provisions.remove(0));
            if let Some((input, new)) = publication.as_ref().zip(patch.values.provisions.pop()) {
                provisions.insert(0, input.over(new, old));
            }
            provisions.retain(|it| !it.agents.is_empty() || !it.places.is_empty() || it.date.is_some());
            patch.values.provisions = provisions;
        }
        Ok(patch)
    }

    pub(in crate::edit) fn to_patch(&self) -> Result<Patch<EditionDescription<Name>>> {
        let mut patch = Patch::<EditionDescription<Name>>::default();
        if let Some(titles) = read_titles(self.title.as_deref(), self.titles.as_deref())? {
            patch.include("titles").titles = titles;
        }
        if let Some(text) = &self.responsibility_statement {
            patch.include("responsibility").responsibility = optional_text(text.as_deref(), "responsibilityStatement")?;
        }
        if let Some(text) = &self.edition_statement {
            patch.include("edition_statement").edition_statement = optional_text(text.as_deref(), "editionStatement")?;
        }
        if let Some(revision) = self.revision {
            patch.include("revision").revision = revision.map(u32::from);
        }
        if let Some(publication) = &self.publication {
            let provisions = publication.iter().map(PublicationInput::read);
            patch.include("provisions").provisions = provisions.collect::<Result<_>>()?;
        }
        if let Some(date) = &self.copyright_date {
            patch.include("copyright_date").copyright_date = read_date(date.as_deref(), "copyrightDate")?;
        }
        if let Some(identifiers) = &self.identifiers {
            let identifiers = identifiers.iter().map(IdentifierInput::read);
            patch.include("identifiers").identifiers = identifiers.collect::<Result<_>>()?;
        }
        if let Some(formats) = &self.formats {
            patch.include("formats").formats = formats.iter().map(|it| read_format(it)).collect::<Result<_>>()?;
        }
        if let Some(types) = &self.media_types {
            patch.include("media_types").media_types = read_terms(CodeList::Media, types, "mediaTypes")?;
        }
        if let Some(types) = &self.carrier_types {
            patch.include("carrier_types").carrier_types = read_terms(CodeList::Carrier, types, "carrierTypes")?;
        }
        if let Some(extent) = &self.extent {
            patch.include("extent").extent = optional_text(extent.as_deref(), "extent")?;
            patch.include("page_count").page_count = extent.as_deref().and_then(page_count);
        }
        if let Some(text) = &self.physical_details {
            patch.include("physical_details").physical_details = optional_text(text.as_deref(), "physicalDetails")?;
        }
        if let Some(text) = &self.dimensions {
            patch.include("dimensions").dimensions = optional_text(text.as_deref(), "dimensions")?;
        }
        if let Some(text) = &self.frequency {
            patch.include("frequency").frequency = optional_text(text.as_deref(), "frequency")?;
        }
        if let Some(contents) = &self.contents {
            patch.include("contents").contents = read_texts(contents, "contents")?;
        }
        if let Some(notes) = &self.notes {
            patch.include("notes").notes = notes.iter().map(NoteInput::read).collect::<Result<_>>()?;
        }
        if let Some(links) = &self.online_links {
            patch.include("online").online = links.iter().map(OnlineLinkInput::read).collect::<Result<_>>()?;
        }
        Ok(patch)
    }
}

fn read_format(typed: &str) -> Result<Format> {
    match Format::from_text(typed) {
        Some(format) => Ok(format),
        None => {
            let known = Format::ALL.map(Format::code).join(", ");
            refuse(Code::Invalid, "formats", format!("\"{typed:.60}\" is not one of {known}."))
        }
    }
}

#[derive(Default)]
pub struct PublicationInput {
    pub publishers: Option<Vec<AgentInput>>,
    pub places: Option<Vec<String>>,
    pub date: Clearable<String>,
}

impl PublicationInput {
    fn read(&self) -> Result<Provision<Name>> {
        const FIELD: &str = "publication";
        let publishers =
            self.publishers.iter().flatten().map(|publisher| publisher.read(AgentKind::Organization, FIELD));
        Ok(Provision {
            kind: ProvisionKind::Publication,
            agents: publishers.collect::<Result<_>>()?,
            places: read_texts(self.places.as_deref().unwrap_or_default(), FIELD)?,
            date: read_date(self.date.as_ref().and_then(Option::as_deref), FIELD)?,
        })
    }

    /// Returns the old statement with those parts of the new one that this input gives.
    fn over(&self, new: Provision<Name>, old: Option<Provision<Name>>) -> Provision<Name> {
        let Some(old) = old else { return new };
        // The same words keep their years, which may have come from a record's coded dates.
        let is_same_date = new.date.as_ref().map(|it| &it.text) == old.date.as_ref().map(|it| &it.text);
        Provision {
            kind: old.kind,
            agents: if self.publishers.is_some() { new.agents } else { old.agents },
            places: if self.places.is_some() { new.places } else { old.places },
            date: if self.date.is_some() && !is_same_date { new.date } else { old.date },
        }
    }
}

pub struct IdentifierInput {
    /// `None` stands for a URI, which an agent can have and an edition cannot.
    pub scheme: Option<Scheme>,
    pub value: String,
    /// False for a number that is known to be cancelled or misprinted. Its check digit may then be wrong.
    pub valid: bool,
    pub qualifier: Option<String>,
}

impl IdentifierInput {
    pub fn isbn(value: &str) -> Self {
        Self { scheme: Some(Scheme::Isbn), value: value.to_owned(), valid: true, qualifier: None }
    }

    fn read(&self) -> Result<Identifier> {
        const FIELD: &str = "identifiers";
        let Some(scheme) = self.scheme else {
            return refuse(Code::Invalid, FIELD, "An edition has no `URI` identifier.");
        };
        let value = required_text(&self.value, FIELD)?;
        let Some(parsed) = Identifier::new(scheme, &value).filter(|parsed| parsed.valid || !self.valid) else {
            let scheme = scheme.name().to_uppercase();
            return refuse(Code::Invalid, FIELD, format!("\"{value:.60}\" is not a valid {scheme}."));
        };
        let qualifier = optional_text(self.qualifier.as_deref(), FIELD)?.or(parsed.qualifier);
        Ok(Identifier { valid: self.valid, qualifier, ..parsed })
    }
}

pub struct NoteInput {
    pub kind: Option<String>,
    pub text: String,
}

impl NoteInput {
    fn read(&self) -> Result<Note> {
        const FIELD: &str = "notes";
        Ok(Note { kind: optional_text(self.kind.as_deref(), FIELD)?, text: required_text(&self.text, FIELD)? })
    }
}

pub struct OnlineLinkInput {
    pub url: String,
    pub label: Option<String>,
    pub note: Option<String>,
    /// Whether the link leads to the edition itself, and not to a page about it.
    pub is_copy: bool,
}

impl OnlineLinkInput {
    fn read(&self) -> Result<OnlineLink> {
        const FIELD: &str = "onlineLinks";
        let Some(url) = web_address(&required_text(&self.url, FIELD)?) else {
            return refuse(Code::Invalid, FIELD, format!("\"{:.60}\" is not an http, https or ftp address.", self.url));
        };
        Ok(OnlineLink {
            url,
            label: optional_text(self.label.as_deref(), FIELD)?,
            note: optional_text(self.note.as_deref(), FIELD)?,
            is_copy: self.is_copy,
        })
    }
}
