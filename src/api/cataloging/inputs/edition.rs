//! The fields of an edition.

use async_graphql::{InputObject, MaybeUndefined};

use super::{AgentInput, ContributionInput, Filling, TitleInput, date, optional, required, terms, texts, titles};
use crate::types::{AgentKind, IdentifierScheme};
use stemma_cataloging::edit::{Name, Patch, Result, refuse};
use stemma_formats::marc::mapping::address::web_address;
use stemma_formats::marc::mapping::wording::page_count;
use stemma_model::codes::{CodeList, Format};
use stemma_model::description::{EditionDescription, Note, OnlineLink, Provision, ProvisionKind};
use stemma_model::identifier::Identifier;
use stemma_model::refusal::Code;

#[derive(Default, InputObject)]
pub struct EditionFieldsInput {
    /// Its one title. For a subtitle, a part or several titles, give `titles`.
    pub title: Option<String>,
    /// Its titles, the title proper first.
    pub titles: Option<Vec<TitleInput>>,
    /// The contributors that this edition names, such as its illustrator, in order.
    pub contributions: Option<Vec<ContributionInput>>,
    /// Who made it, in the title page's words.
    pub responsibility_statement: MaybeUndefined<String>,
    /// Such as `2nd ed.`, or a film's or recording's version: `Director's cut`.
    pub edition_statement: MaybeUndefined<String>,
    /// The number of a corrected printing or release.
    pub revision: MaybeUndefined<u16>,
    /// Who published it, where and when. It replaces any statements of distribution and manufacture too.
    pub publication: MaybeUndefined<PublicationInput>,
    /// The date of its copyright notice.
    pub copyright_date: MaybeUndefined<String>,
    /// Its standard numbers.
    pub identifiers: Option<Vec<IdentifierInput>>,
    /// Such as `book`, `ebook`, `journal`, `article`, `thesis`, `audiobook` or `video`, the most telling first.
    pub formats: Option<Vec<String>>,
    /// RDA media types, by code or name.
    pub media_types: Option<Vec<String>>,
    /// RDA carrier types, by code or name.
    pub carrier_types: Option<Vec<String>>,
    /// Such as `xii, 435 pages`, or an article's `pages 45-67`. The page count is read from it.
    pub extent: MaybeUndefined<String>,
    /// Such as `illustrations, maps`.
    pub physical_details: MaybeUndefined<String>,
    /// Such as `20 cm`.
    pub dimensions: MaybeUndefined<String>,
    /// How often a serial appears.
    pub frequency: MaybeUndefined<String>,
    /// Its chapters, tracks or parts, in order.
    pub contents: Option<Vec<String>>,
    /// Its notes, in order.
    pub notes: Option<Vec<NoteInput>>,
    /// Online copies of it, and pages about it.
    pub online_links: Option<Vec<OnlineLinkInput>>,
}

/// Who issued an edition, where and when.
#[derive(InputObject)]
pub struct PublicationInput {
    /// Its publishers, or a recording's label.
    pub publishers: Option<Vec<AgentInput>>,
    /// The places, as the edition gives them.
    pub places: Option<Vec<String>>,
    /// Such as `2003`, `[199-?]` or `1990-`.
    pub date: Option<String>,
}

/// A standard number.
#[derive(InputObject)]
pub struct IdentifierInput {
    /// The system that it belongs to.
    pub scheme: IdentifierScheme,
    /// In any usual spelling.
    pub value: String,
    /// Give false for a cancelled or misprinted number. Otherwise one with a wrong check digit is refused.
    pub valid: Option<bool>,
    /// Which binding or volume it is for.
    pub qualifier: Option<String>,
}

/// A cataloger's note.
#[derive(InputObject)]
pub struct NoteInput {
    /// What it is about, such as `Bibliography`.
    kind: Option<String>,
    /// The note.
    text: String,
}

/// An address on the web.
#[derive(InputObject)]
pub struct OnlineLinkInput {
    /// It must be `http`, `https` or `ftp`.
    url: String,
    /// The text to show for it.
    label: Option<String>,
    /// Such as who may use it.
    note: Option<String>,
    /// Whether it is the thing itself, which is the default.
    is_copy: Option<bool>,
}

impl EditionFieldsInput {
    pub fn patch(&self) -> Result<Patch<EditionDescription<Name>>> {
        fn each<I, T>(inputs: &[I], read: impl Fn(&I) -> Result<T>) -> Result<Vec<T>> {
            inputs.iter().map(read).collect()
        }
        let mut fill = Filling(Patch::<EditionDescription<Name>>::default());
        fill.given("titles", titles(self.title.as_ref(), self.titles.as_ref())?, |edition, it| {
            Ok(it).map(|it| edition.titles = it)
        })?;
        fill.clearable("responsibility", &self.responsibility_statement, |edition, it| {
            optional(it, "responsibilityStatement").map(|it| edition.responsibility = it)
        })?;
        fill.clearable("edition_statement", &self.edition_statement, |edition, it| {
            optional(it, "editionStatement").map(|it| edition.edition_statement = it)
        })?;
        fill.clearable("revision", &self.revision, |edition, it| {
            Ok(it).map(|it| edition.revision = it.copied().map(u32::from))
        })?;
        fill.clearable("provisions", &self.publication, |edition, it| {
            it.map(PublicationInput::read).into_iter().collect::<Result<_>>().map(|it| edition.provisions = it)
        })?;
        fill.clearable("copyright_date", &self.copyright_date, |edition, it| {
            date(it, "copyrightDate").map(|it| edition.copyright_date = it)
        })?;
        fill.given("identifiers", self.identifiers.as_ref(), |edition, it| {
            each(it, IdentifierInput::read).map(|it| edition.identifiers = it)
        })?;
        fill.given("formats", self.formats.as_ref(), |edition, it| {
            each(it, |it| format(it)).map(|it| edition.formats = it)
        })?;
        fill.given("media_types", self.media_types.as_ref(), |edition, it| {
            terms(CodeList::Media, it, "mediaTypes").map(|it| edition.media_types = it)
        })?;
        fill.given("carrier_types", self.carrier_types.as_ref(), |edition, it| {
            terms(CodeList::Carrier, it, "carrierTypes").map(|it| edition.carrier_types = it)
        })?;
        fill.clearable("extent", &self.extent, |edition, it| optional(it, "extent").map(|it| edition.extent = it))?;
        fill.clearable("page_count", &self.extent, |edition, it| {
            Ok(it).map(|it| edition.page_count = it.and_then(|it| page_count(it)))
        })?;
        fill.clearable("physical_details", &self.physical_details, |edition, it| {
            optional(it, "physicalDetails").map(|it| edition.physical_details = it)
        })?;
        fill.clearable("dimensions", &self.dimensions, |edition, it| {
            optional(it, "dimensions").map(|it| edition.dimensions = it)
        })?;
        fill.clearable("frequency", &self.frequency, |edition, it| {
            optional(it, "frequency").map(|it| edition.frequency = it)
        })?;
        fill.given("contents", self.contents.as_ref(), |edition, it| {
            texts(it, "contents").map(|it| edition.contents = it)
        })?;
        fill.given("notes", self.notes.as_ref(), |edition, it| each(it, NoteInput::read).map(|it| edition.notes = it))?;
        fill.given("online", self.online_links.as_ref(), |edition, it| {
            each(it, OnlineLinkInput::read).map(|it| edition.online = it)
        })?;
        Ok(fill.0)
    }
}

fn format(typed: &str) -> Result<Format> {
    let known = || Format::ALL.map(Format::code).join(", ");
    Format::from_text(typed)
        .map_or_else(|| refuse(Code::Invalid, "formats", format!("\"{typed:.60}\" is not one of {}.", known())), Ok)
}

impl PublicationInput {
    fn read(&self) -> Result<Provision<Name>> {
        const FIELD: &str = "publication";
        Ok(Provision {
            kind: ProvisionKind::Publication,
            agents: self
                .publishers
                .iter()
                .flatten()
                .map(|it| it.name(AgentKind::Organization, FIELD))
                .collect::<Result<_>>()?,
            places: texts(self.places.as_deref().unwrap_or_default(), FIELD)?,
            date: date(self.date.as_ref(), FIELD)?,
        })
    }
}

impl IdentifierInput {
    fn read(&self) -> Result<Identifier> {
        const FIELD: &str = "identifiers";
        let Some(scheme) = self.scheme.of_editions() else {
            return refuse(Code::Invalid, FIELD, "An edition has no `URI` identifier.");
        };
        let (value, valid) = (required(&self.value, FIELD)?, self.valid != Some(false));
        match Identifier::new(scheme, &value).filter(|read| read.valid || !valid) {
            Some(read) => Ok(Identifier {
                valid,
                qualifier: optional(self.qualifier.as_ref(), FIELD)?.or(read.qualifier),
                ..read
            }),
            None => refuse(
                Code::Invalid,
                FIELD,
                format!("\"{value:.60}\" is not a valid {}.", scheme.name().to_uppercase()),
            ),
        }
    }
}

impl NoteInput {
    fn read(&self) -> Result<Note> {
        Ok(Note { kind: optional(self.kind.as_ref(), "notes")?, text: required(&self.text, "notes")? })
    }
}

impl OnlineLinkInput {
    fn read(&self) -> Result<OnlineLink> {
        const FIELD: &str = "onlineLinks";
        let Some(url) = web_address(&required(&self.url, FIELD)?) else {
            return refuse(Code::Invalid, FIELD, format!("\"{:.60}\" is not an http, https or ftp address.", self.url));
        };
        let (label, note) = (optional(self.label.as_ref(), FIELD)?, optional(self.note.as_ref(), FIELD)?);
        Ok(OnlineLink { url, label, note, is_copy: self.is_copy != Some(false) })
    }
}
