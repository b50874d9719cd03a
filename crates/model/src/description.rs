//! What one record says about an edition and its work.
//!
//! `H` stands for something shared: a [`Heading`] as the record gives it, and an id once the catalog has resolved it.

use serde::{Deserialize, Serialize};

use crate::codes::{Format, Term};
use crate::heading::Heading;
use crate::identifier::Identifier;
use crate::is_default;
use crate::link::{RecordNumber, StatedLink};
use crate::title::Title;
use crate::year_range::YearRange;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub work: WorkDescription<Heading>,
    pub edition: EditionDescription<Heading>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub links: Vec<StatedLink>,
    /// The numbers by which other records may link to this one, other than its identifiers.
    #[serde(default, skip_serializing_if = "is_default")]
    pub record_numbers: Vec<RecordNumber>,
    /// URIs of the creation in any language, from the uniform title.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub_uris: Vec<String>,
    /// URIs of this very text.
    #[serde(default, skip_serializing_if = "is_default")]
    pub work_uris: Vec<String>,
    /// The uniform title is a collective one, such as `Works` or `Poems. Selections`, and names no single work.
    #[serde(default, skip_serializing_if = "is_default")]
    pub collective_title: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_translation: bool,
    /// All that an authority record says: the forms of one heading, the established one first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub authority: Vec<Heading>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub placement: Option<Box<Placement>>,
}

/// The work and hub that linked data puts an edition in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    /// The work's IRI.
    pub work: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub: Option<String>,
    /// The base URL of the Stemma catalog that has grouped it already. What that catalog holds apart stays apart.
    #[serde(default, skip_serializing_if = "is_default")]
    pub settled_by: Option<String>,
    /// The title that such a catalog shows for the work.
    #[serde(default, skip_serializing_if = "is_default")]
    pub work_title: Option<Title>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub_title: Option<Title>,
    /// The record describes the work alone, whose titles then stand in the place of the edition's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_no_edition: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound(serialize = "H: Serialize + PartialEq", deserialize = "H: Deserialize<'de>"))]
pub struct WorkDescription<H> {
    /// In a record, only the uniform title and its forms in other scripts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub titles: Vec<Title>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub contributions: Vec<Contribution<H>>,
    /// MARC language codes, the main language first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub languages: Vec<String>,
    /// The languages that it was translated from.
    #[serde(default, skip_serializing_if = "is_default")]
    pub original_languages: Vec<String>,
    /// ISO 15924 codes.
    #[serde(default, skip_serializing_if = "is_default")]
    pub scripts: Vec<String>,
    /// RDA content types, the main one first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub content_types: Vec<Term>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin_date: Option<YearRange>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub origin_places: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub subjects: Vec<H>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub genres: Vec<H>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub classifications: Vec<Classification>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub summaries: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub audiences: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub thesis: Option<Thesis>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound(serialize = "H: Serialize + PartialEq", deserialize = "H: Deserialize<'de>"))]
pub struct EditionDescription<H> {
    /// Never empty. The title proper is first.
    pub titles: Vec<Title>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub responsibility: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub edition_statement: Option<String>,
    /// Counts corrected printings or releases of one edition.
    #[serde(default, skip_serializing_if = "is_default")]
    pub revision: Option<u32>,
    /// Publication comes first, if the record gives one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub provisions: Vec<Provision<H>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub copyright_date: Option<YearRange>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub identifiers: Vec<Identifier>,
    /// Never empty. The most telling is first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub formats: Vec<Format>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub media_types: Vec<Term>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub carrier_types: Vec<Term>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub extent: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub physical_details: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub dimensions: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub page_count: Option<u32>,
    /// How often a serial appears.
    #[serde(default, skip_serializing_if = "is_default")]
    pub frequency: Option<String>,
    /// Languages that only this edition has.
    #[serde(default, skip_serializing_if = "is_default")]
    pub extra_languages: Vec<ExtraLanguage>,
    /// The series as the edition words them, with their numbering.
    #[serde(default, skip_serializing_if = "is_default")]
    pub series_statements: Vec<String>,
    /// One entry for each chapter, track or part.
    #[serde(default, skip_serializing_if = "is_default")]
    pub contents: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub notes: Vec<Note>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub online: Vec<OnlineLink>,
    /// Transcribed statements in their original script.
    #[serde(default, skip_serializing_if = "is_default")]
    pub other_scripts: Vec<OtherScript>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Contribution<H> {
    pub agent: H,
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: Vec<Term>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub primary: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ProvisionKind {
    #[default]
    Publication,
    Production,
    Distribution,
    Manufacture,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(bound(serialize = "H: Serialize + PartialEq", deserialize = "H: Deserialize<'de>"))]
pub struct Provision<H> {
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: ProvisionKind,
    #[serde(default, skip_serializing_if = "is_default")]
    pub agents: Vec<H>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub places: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub date: Option<YearRange>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ClassScheme {
    Lcc,
    Ddc,
    Udc,
    Nlm,
    Sudoc,
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Classification {
    pub scheme: ClassScheme,
    pub number: String,
    /// The part that tells one book from the others in its class.
    #[serde(default, skip_serializing_if = "is_default")]
    pub item: Option<String>,
    /// The name of an `Other` scheme.
    #[serde(default, skip_serializing_if = "is_default")]
    pub source: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Thesis {
    /// The whole dissertation note.
    pub note: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub degree: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub institution: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub department: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub year: Option<i32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LanguageUse {
    Subtitles,
    Captions,
    Summary,
    Libretto,
    Contents,
    AccompanyingMaterial,
    AudioDescription,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ExtraLanguage {
    pub code: String,
    pub used_for: LanguageUse,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    /// What the note is about, in a reader's words: `Bibliography`. A general note has none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub kind: Option<String>,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OnlineLink {
    /// An absolute `http`, `https` or `ftp` address.
    pub url: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub label: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub note: Option<String>,
    /// The thing itself, and not a table of contents, cover or other page about it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_copy: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Statement {
    Responsibility,
    Edition,
    Publication,
    Series,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OtherScript {
    pub of: Statement,
    pub text: String,
    /// The ISO 15924 code.
    #[serde(default, skip_serializing_if = "is_default")]
    pub script: Option<String>,
}

impl Description {
    pub fn has_no_edition(&self) -> bool {
        self.placement.as_ref().is_some_and(|placement| placement.has_no_edition)
    }

    /// Every heading that the record uses, with repeats.
    pub fn headings(&self) -> impl Iterator<Item = &Heading> {
        let series = self.links.iter().filter_map(|link| link.series.as_ref());
        self.work.shared().chain(self.edition.shared()).chain(series).chain(&self.authority)
    }
}

impl<H> WorkDescription<H> {
    pub fn shared(&self) -> impl Iterator<Item = &H> {
        self.contributions.iter().map(|contribution| &contribution.agent).chain(&self.subjects).chain(&self.genres)
    }

    pub fn resolve<T>(&self, resolve: &impl Fn(&H) -> Option<T>) -> WorkDescription<T> {
        let contribution = |stated: &Contribution<H>| {
            Some(Contribution { agent: resolve(&stated.agent)?, roles: stated.roles.clone(), primary: stated.primary })
        };
        WorkDescription {
            titles: self.titles.clone(),
            contributions: self.contributions.iter().filter_map(contribution).collect(),
            languages: self.languages.clone(),
            original_languages: self.original_languages.clone(),
            scripts: self.scripts.clone(),
            content_types: self.content_types.clone(),
            origin_date: self.origin_date.clone(),
            origin_places: self.origin_places.clone(),
            subjects: self.subjects.iter().filter_map(resolve).collect(),
            genres: self.genres.iter().filter_map(resolve).collect(),
            classifications: self.classifications.clone(),
            summaries: self.summaries.clone(),
            audiences: self.audiences.clone(),
            thesis: self.thesis.clone(),
        }
    }
}

impl<H> EditionDescription<H> {
    pub fn shared(&self) -> impl Iterator<Item = &H> {
        self.provisions.iter().flat_map(|provision| &provision.agents)
    }

    /// The publication, or the production of something that was never published.
    pub fn publication(&self) -> Option<&Provision<H>> {
        self.provisions.first().filter(|first| first.kind <= ProvisionKind::Production)
    }

    /// The date that places the edition in time.
    pub fn date(&self) -> Option<&YearRange> {
        let dates = self.provisions.iter().filter_map(|provision| provision.date.as_ref());
        dates.chain(&self.copyright_date).find(|date| date.earliest.is_some() || date.latest.is_some())
    }

    pub fn year(&self) -> Option<i32> {
        self.date().and_then(|date| date.earliest.or(date.latest))
    }

    pub fn resolve<T>(&self, resolve: &impl Fn(&H) -> Option<T>) -> EditionDescription<T> {
        let provision = |stated: &Provision<H>| Provision {
            kind: stated.kind,
            agents: stated.agents.iter().filter_map(resolve).collect(),
            places: stated.places.clone(),
            date: stated.date.clone(),
        };
        EditionDescription {
            titles: self.titles.clone(),
            responsibility: self.responsibility.clone(),
            edition_statement: self.edition_statement.clone(),
            revision: self.revision,
            provisions: self.provisions.iter().map(provision).collect(),
            copyright_date: self.copyright_date.clone(),
            identifiers: self.identifiers.clone(),
            formats: self.formats.clone(),
            media_types: self.media_types.clone(),
            carrier_types: self.carrier_types.clone(),
            extent: self.extent.clone(),
            physical_details: self.physical_details.clone(),
            dimensions: self.dimensions.clone(),
            page_count: self.page_count,
            frequency: self.frequency.clone(),
            extra_languages: self.extra_languages.clone(),
            series_statements: self.series_statements.clone(),
            contents: self.contents.clone(),
            notes: self.notes.clone(),
            online: self.online.clone(),
            other_scripts: self.other_scripts.clone(),
        }
    }
}
