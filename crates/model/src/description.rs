//! What one record says about an edition and its work.
//!
//! The parameter `H` is how a heading is held: as a [`Heading`] in a record, and as an id once the catalog has resolved
//! it.

use serde::{Deserialize, Serialize};

use crate::codes::{Format, Term};
use crate::heading::{Heading, OtherAuthority, qualify_authority_numbers};
use crate::identifier::{Identifier, Scheme, doi_address};
use crate::is_default;
use crate::link::{RecordNumber, StatedCitation, StatedLink};
use crate::title::Title;
use crate::year_range::YearRange;

/// Everything that one source record says.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub work: WorkDescription<Heading>,
    pub edition: EditionDescription<Heading>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub links: Vec<StatedLink>,
    /// The bibliographies and other publications that cite this edition.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cited_in: Vec<StatedCitation>,
    /// The numbers by which other records may link to this one, other than its identifiers.
    #[serde(default, skip_serializing_if = "is_default")]
    pub record_numbers: Vec<RecordNumber>,
    /// The URIs of the hub, from the uniform title.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub_uris: Vec<String>,
    /// The URIs of the work itself, such as one translation.
    #[serde(default, skip_serializing_if = "is_default")]
    pub work_uris: Vec<String>,
    /// Whether the uniform title is collective, such as `Works` or `Poems. Selections`, and so names no single work.
    #[serde(default, skip_serializing_if = "is_default")]
    pub collective_title: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_translation: bool,
    /// The forms of one heading, with the established one first. Only an authority record has these, and it has nothing
    /// else.
    #[serde(default, skip_serializing_if = "is_default")]
    pub authority: Vec<Heading>,
    /// All that an authority record for a title or a subdivision says.
    #[serde(default, skip_serializing_if = "is_default")]
    pub other_authority: Option<Box<OtherAuthority>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub placement: Option<Box<Placement>>,
    /// Whether the edition is hidden from the public.
    #[serde(default, skip_serializing_if = "is_default")]
    pub suppressed: bool,
}

/// The work and hub that linked data puts an edition in.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Placement {
    /// The work's IRI.
    pub work: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub: Option<String>,
    /// The base URL of the Stemma catalog that has already grouped the edition. What that catalog keeps apart stays
    /// apart.
    #[serde(default, skip_serializing_if = "is_default")]
    pub settled_by: Option<String>,
    /// The title that the catalog in `settled_by` shows for the work.
    #[serde(default, skip_serializing_if = "is_default")]
    pub work_title: Option<Title>,
    /// The title that the catalog in `settled_by` shows for the hub.
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub_title: Option<Title>,
    /// Whether the record describes only a work. The work's titles then take the place of the edition's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub has_no_edition: bool,
}

/// What is true of a work in all its editions.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound(serialize = "H: Serialize + PartialEq", deserialize = "H: Deserialize<'de>"))]
pub struct WorkDescription<H> {
    /// The work's titles. A record gives only the uniform title and its forms in other scripts.
    #[serde(default, skip_serializing_if = "is_default")]
    pub titles: Vec<Title>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub contributions: Vec<Contribution<H>>,
    /// MARC language codes, the main language first.
    #[serde(default, skip_serializing_if = "is_default")]
    pub languages: Vec<String>,
    /// The languages that the work was translated from.
    #[serde(default, skip_serializing_if = "is_default")]
    pub original_languages: Vec<String>,
    /// The ISO 15924 codes of the work's scripts.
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
    /// The subdivisions of its subjects that MARC codes as places, other than well-known ones.
    #[serde(default, skip_serializing_if = "is_default")]
    pub coded_places: Vec<String>,
    /// The subdivisions of its subjects that MARC codes as periods, other than those with a date.
    #[serde(default, skip_serializing_if = "is_default")]
    pub coded_periods: Vec<String>,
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

/// What is true of one edition.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(bound(serialize = "H: Serialize + PartialEq", deserialize = "H: Deserialize<'de>"))]
pub struct EditionDescription<H> {
    /// The edition's titles, with the title proper first. There is at least one.
    pub titles: Vec<Title>,
    /// The statement of responsibility.
    #[serde(default, skip_serializing_if = "is_default")]
    pub responsibility: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub edition_statement: Option<String>,
    /// The number of a corrected printing or release of the edition.
    #[serde(default, skip_serializing_if = "is_default")]
    pub revision: Option<u32>,
    /// The statements of publication, production, distribution and manufacture. Publication is first, if there is one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub provisions: Vec<Provision<H>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub copyright_date: Option<YearRange>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub identifiers: Vec<Identifier>,
    /// The edition's formats, with the main one first. There is at least one.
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
    /// The series statements as they are transcribed, with their numbering.
    #[serde(default, skip_serializing_if = "is_default")]
    pub series_statements: Vec<String>,
    /// The table of contents, with an entry for each chapter, track or part.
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

/// An agent's part in a work.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Contribution<H> {
    pub agent: H,
    #[serde(default, skip_serializing_if = "is_default")]
    pub roles: Vec<Term>,
    /// Whether the agent is the main entry.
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

/// A statement of who published, produced, distributed or manufactured an edition, and where and when.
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

/// A classification scheme.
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

/// A class number.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Classification {
    pub scheme: ClassScheme,
    pub number: String,
    /// The item number, which tells one book from the others in its class.
    #[serde(default, skip_serializing_if = "is_default")]
    pub item: Option<String>,
    /// The name of an `Other` scheme.
    #[serde(default, skip_serializing_if = "is_default")]
    pub source: Option<String>,
}

/// The details of a thesis or dissertation.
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

/// What an edition uses an extra language for.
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
    /// The label that a reader sees, such as `Bibliography`. A general note has none.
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
    /// Whether the link leads to the resource itself, and not to a table of contents, a cover or another page about it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_copy: bool,
}

/// A kind of transcribed statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Statement {
    Responsibility,
    Edition,
    Publication,
    Series,
}

/// A transcribed statement in its original script.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct OtherScript {
    pub of: Statement,
    pub text: String,
    /// The ISO 15924 code of the script.
    #[serde(default, skip_serializing_if = "is_default")]
    pub script: Option<String>,
}

impl Description {
    pub fn is_authority(&self) -> bool {
        !self.authority.is_empty() || self.other_authority.is_some()
    }

    /// Ties each local authority number to the record's source, since every system counts from 1.
    pub fn qualify_authority_numbers(&mut self, source: &str) {
        let work = &mut self.work;
        let agents = work.contributions.iter_mut().map(|contribution| &mut contribution.agent);
        let series = self.links.iter_mut().filter_map(|link| link.series.as_mut());
        for heading in agents.chain(&mut work.subjects).chain(&mut work.genres).chain(series).chain(&mut self.authority)
        {
            qualify_authority_numbers(&mut heading.authority_numbers, source);
        }
        if let Some(other) = &mut self.other_authority {
            qualify_authority_numbers(&mut other.numbers, source);
        }
    }

    pub fn has_no_edition(&self) -> bool {
        self.placement.as_ref().is_some_and(|placement| placement.has_no_edition)
    }

    /// Returns every heading that the record uses, with repeats.
    pub fn headings(&self) -> impl Iterator<Item = &Heading> {
        let series = self.links.iter().filter_map(|link| link.series.as_ref());
        self.work.shared().chain(self.edition.shared()).chain(series).chain(&self.authority)
    }
}

impl<H> WorkDescription<H> {
    /// Returns the headings of the work's contributors, subjects and genres.
    pub fn shared(&self) -> impl Iterator<Item = &H> {
        self.contributions.iter().map(|contribution| &contribution.agent).chain(&self.subjects).chain(&self.genres)
    }

    /// Converts each heading, and drops those for which `resolve` returns `None`.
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
            coded_places: self.coded_places.clone(),
            coded_periods: self.coded_periods.clone(),
            genres: self.genres.iter().filter_map(resolve).collect(),
            classifications: self.classifications.clone(),
            summaries: self.summaries.clone(),
            audiences: self.audiences.clone(),
            thesis: self.thesis.clone(),
        }
    }
}

impl<H> EditionDescription<H> {
    /// Returns the headings of the edition's publishers, distributors and other providers.
    pub fn shared(&self) -> impl Iterator<Item = &H> {
        self.provisions.iter().flat_map(|provision| &provision.agents)
    }

    /// Returns the publication statement, or the production statement of something unpublished.
    pub fn publication(&self) -> Option<&Provision<H>> {
        self.provisions.first().filter(|first| first.kind <= ProvisionKind::Production)
    }

    /// Returns the first date that has a year. The copyright date is the last resort.
    pub fn date(&self) -> Option<&YearRange> {
        let dates = self.provisions.iter().filter_map(|provision| provision.date.as_ref());
        dates.chain(&self.copyright_date).find(|date| date.earliest.is_some() || date.latest.is_some())
    }

    /// Returns the year by which the edition is cited. It has none if only its decade or century is known.
    pub fn year(&self) -> Option<i32> {
        self.date().and_then(YearRange::year)
    }

    /// Returns the year by which the edition is sorted, which is the first that its date allows.
    pub fn sort_year(&self) -> Option<i32> {
        self.date().and_then(|date| date.earliest.or(date.latest))
    }

    /// Returns the edition's links, and then the address of its DOI if none of them has that.
    pub fn online_links(&self) -> impl Iterator<Item = OnlineLink> {
        let is_linked = |doi: &Identifier| {
            let mut linked = self.online.iter().filter_map(|link| Identifier::new(Scheme::Doi, &link.url));
            linked.any(|other| other.value == doi.value)
        };
        let doi = self.identifiers.iter().find(|it| it.valid && it.scheme == Scheme::Doi).filter(|doi| !is_linked(doi));
        let copy = doi.map(|doi| OnlineLink { url: doi_address(&doi.value), label: None, note: None, is_copy: true });
        self.online.iter().cloned().chain(copy)
    }

    /// Converts each heading, and drops those for which `resolve` returns `None`.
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
