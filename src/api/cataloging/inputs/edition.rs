//! The fields of an edition.

use async_graphql::{InputObject, MaybeUndefined};
use stemma_cataloging::edit::input;

use super::headings::{AgentInput, ContributionInput};
use super::{TitleInput, convert_all};
use crate::types::IdentifierScheme;

/// The description of an edition.
#[derive(InputObject)]
pub struct EditionFieldsInput {
    /// The main words of the title proper. An update keeps its subtitle and the other titles. To change those, give
    /// `titles`.
    title: Option<String>,
    /// The edition's titles, the title proper first.
    titles: Option<Vec<TitleInput>>,
    /// The contributors that this edition names, such as its illustrator, in order.
    contributions: Option<Vec<ContributionInput>>,
    /// Who made the edition, in the title page's words.
    responsibility_statement: MaybeUndefined<String>,
    /// The edition statement, such as `2nd ed.`, or a film's or recording's version: `Director's cut`.
    edition_statement: MaybeUndefined<String>,
    /// The number of a corrected printing or release.
    revision: MaybeUndefined<u16>,
    /// Who published the edition, where and when.
    publication: MaybeUndefined<PublicationInput>,
    /// The date of the copyright notice.
    copyright_date: MaybeUndefined<String>,
    /// The edition's standard numbers.
    identifiers: Option<Vec<IdentifierInput>>,
    /// The formats, such as `book`, `ebook`, `journal`, `article`, `thesis`, `audiobook` or `video`, the most specific
    /// first.
    formats: Option<Vec<String>>,
    /// RDA media types, by code or name.
    media_types: Option<Vec<String>>,
    /// RDA carrier types, by code or name.
    carrier_types: Option<Vec<String>>,
    /// The extent, such as `xii, 435 pages`, or an article's `pages 45-67`. The page count is read from it.
    extent: MaybeUndefined<String>,
    /// Other physical details, such as `illustrations, maps`.
    physical_details: MaybeUndefined<String>,
    /// The dimensions, such as `20 cm`.
    dimensions: MaybeUndefined<String>,
    /// How often a serial appears.
    frequency: MaybeUndefined<String>,
    /// The edition's chapters, tracks or parts, in order.
    contents: Option<Vec<String>>,
    /// The notes on the edition, in order.
    notes: Option<Vec<NoteInput>>,
    /// Links to online copies of the edition, and to pages about it.
    online_links: Option<Vec<OnlineLinkInput>>,
}

impl From<EditionFieldsInput> for input::EditionInput {
    fn from(given: EditionFieldsInput) -> Self {
        Self {
            title: given.title,
            titles: given.titles.map(convert_all),
            contributions: given.contributions.map(convert_all),
            responsibility_statement: given.responsibility_statement.into(),
            edition_statement: given.edition_statement.into(),
            revision: given.revision.into(),
            publication: given.publication.map_value(Into::into).into(),
            copyright_date: given.copyright_date.into(),
            identifiers: given.identifiers.map(convert_all),
            formats: given.formats,
            media_types: given.media_types,
            carrier_types: given.carrier_types,
            extent: given.extent.into(),
            physical_details: given.physical_details.into(),
            dimensions: given.dimensions.into(),
            frequency: given.frequency.into(),
            contents: given.contents,
            notes: given.notes.map(convert_all),
            online_links: given.online_links.map(convert_all),
        }
    }
}

/// Who issued an edition, where and when. In an update, a field that is left out stays as it is.
#[derive(InputObject)]
pub struct PublicationInput {
    /// The publishers, or a recording's label.
    publishers: Option<Vec<AgentInput>>,
    /// The places of publication, as the edition gives them.
    places: Option<Vec<String>>,
    /// The date of publication, such as `2003`, `[199-?]` or `1990-`.
    date: MaybeUndefined<String>,
}

impl From<PublicationInput> for input::PublicationInput {
    fn from(given: PublicationInput) -> Self {
        Self { publishers: given.publishers.map(convert_all), places: given.places, date: given.date.into() }
    }
}

/// A standard number.
#[derive(InputObject)]
pub struct IdentifierInput {
    /// The system that the number belongs to.
    scheme: IdentifierScheme,
    /// The number, in any usual spelling.
    value: String,
    /// Give false for a cancelled or misprinted number. Otherwise one with a wrong check digit is refused.
    valid: Option<bool>,
    /// The binding or volume that the number is for.
    qualifier: Option<String>,
}

impl From<IdentifierInput> for input::IdentifierInput {
    fn from(given: IdentifierInput) -> Self {
        Self {
            scheme: given.scheme.of_editions(),
            value: given.value,
            valid: given.valid.unwrap_or(true),
            qualifier: given.qualifier,
        }
    }
}

/// A cataloger's note.
#[derive(InputObject)]
pub struct NoteInput {
    /// What the note is about, such as `Bibliography`.
    kind: Option<String>,
    /// The text of the note.
    text: String,
}

impl From<NoteInput> for input::NoteInput {
    fn from(given: NoteInput) -> Self {
        Self { kind: given.kind, text: given.text }
    }
}

/// An address on the web.
#[derive(InputObject)]
pub struct OnlineLinkInput {
    /// The URL, which must be `http`, `https` or `ftp`.
    url: String,
    /// The text to show for the link.
    label: Option<String>,
    /// A note on the link, such as who may use it.
    note: Option<String>,
    /// Whether the link leads to the edition itself, and not to a page about it. The default is true.
    is_copy: Option<bool>,
}

impl From<OnlineLinkInput> for input::OnlineLinkInput {
    fn from(given: OnlineLinkInput) -> Self {
        Self { url: given.url, label: given.label, note: given.note, is_copy: given.is_copy.unwrap_or(true) }
    }
}
