//! The catalog's entities. Each is stored as one JSON document.

use serde::{Deserialize, Serialize};

use crate::codes::Format;
use crate::description::{Contribution, EditionDescription, WorkDescription};
use crate::heading::{AuthorityStatus, Heading};
use crate::id::{Id, Kind};
use crate::is_default;
use crate::link::{StatedCitation, StatedLink};
use crate::outside::{OutsideIdentity, OutsideSource};
use crate::title::Title;
use crate::visibility::Visibility;
use crate::year_range::YearRange;

/// Any entity of the catalog. The kind of its id tells which variant a stored document is.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[allow(clippy::large_enum_variant, reason = "a box would add an allocation to each of the many headings")]
pub enum Entity {
    Hub(Hub),
    Work(Box<Work>),
    Instance(Box<Instance>),
    Named(Named),
    Relation(Box<Relation>),
    Reference(Reference),
}

/// A creation in any language or medium, which FRBR calls a work.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Hub {
    pub title: Title,
    #[serde(default, skip_serializing_if = "is_default")]
    pub works: Vec<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub creator: Option<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub authorities: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: Visibility<Hub>,
}

/// One text or performance of a creation, which FRBR calls an expression.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Work {
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub: Option<Id>,
    /// The merged description from the work's editions. It has at least one title, and the one to display is first.
    pub description: WorkDescription<Id>,
    /// The work's editions, oldest first and undated last.
    pub editions: Vec<EditionSummary>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_translation: bool,
    /// Whether it is only a volume or part of its hub's creation.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_part: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub authorities: Vec<String>,
    /// For a work of very many editions, the signatures by which a new edition is added without reading the others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub signatures: Vec<i64>,
    /// In the public version of a work, the hub that only staff see. Copies and holds are still kept under it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub suppressed_hub: Option<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: Visibility<Work>,
}

/// What is needed to sort and filter a work's editions without loading them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EditionSummary {
    pub id: Id,
    #[serde(default, skip_serializing_if = "is_default")]
    pub year: Option<i32>,
    /// The first and the last possible year of an edition that has no exact one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub possible_years: Option<(i32, i32)>,
    pub formats: Vec<Format>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub languages: Vec<String>,
    /// Whether its work is only a part of its hub's creation.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_part: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub suppressed: bool,
}

impl EditionSummary {
    /// Returns the first and the last year in which the edition may have appeared.
    pub fn years(&self) -> Option<(i32, i32)> {
        self.year.map(|year| (year, year)).or(self.possible_years)
    }

    pub fn sort_year(&self) -> Option<i32> {
        self.years().map(|(first, _)| first)
    }
}

/// An edition, which FRBR calls a manifestation.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instance {
    pub work: Id,
    pub description: EditionDescription<Id>,
    /// The contributors that this edition names, who are also among its work's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub contributions: Vec<Contribution<Id>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub series: Vec<SeriesPosition>,
    /// The source records that describe the edition.
    pub records: Vec<RecordLabel>,
    /// Why the edition is grouped with others.
    #[serde(default, skip_serializing_if = "is_default")]
    pub evidence: Vec<Evidence>,
    /// Whether the edition is hidden from the public.
    #[serde(default, skip_serializing_if = "is_default")]
    pub suppressed: bool,
}

/// A reason to group two editions in one work or hub. The variants go from the strongest to the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Clue {
    /// A cataloger put them together.
    Decision,
    AuthorityUri,
    /// One record links to the other by number, as its other format, other edition, original or translation.
    Link,
    /// They have the same standard number and the same title.
    Number,
    UniformTitle,
    /// An authority record gives both titles to one creation.
    TitleAuthority,
    /// A link or a note in one record gives the other's title, as that of its original or of another edition.
    LinkedTitle,
    TitleProper,
    /// The title is generic or has no author, and the details of publication are the same too.
    Imprint,
    /// A variant title of one, or the name of its part, is the other's title.
    VariantTitle,
    /// One is a named part of the other.
    Whole,
    /// They have the same uniform title, which may be that of a series or a brand.
    TitleHeading,
}

impl Clue {
    pub fn description(self) -> &'static str {
        match self {
            Self::Decision => "a cataloger's decision",
            Self::AuthorityUri => "same authority URI",
            Self::Link => "one record links to the other",
            Self::Number => "same standard number and title",
            Self::UniformTitle => "same uniform title and author",
            Self::TitleAuthority => "an authority record gives both titles",
            Self::LinkedTitle => "one record gives the other's title",
            Self::TitleProper => "same title and author",
            Self::Imprint => "same title and details of publication",
            Self::VariantTitle => "same author, and a variant title of one is the other's title",
            Self::Whole => "same author, and one is a part of the other",
            Self::TitleHeading => "same uniform title, with no personal author",
        }
    }
}

/// A clue that an edition shares with another in its work or hub.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    pub clue: Clue,
    pub edition: Option<Id>,
}

/// An edition's position in a series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeriesPosition {
    pub series: Id,
    #[serde(default, skip_serializing_if = "is_default")]
    pub enumeration: Option<String>,
}

/// The source and number of one of an edition's records.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordLabel {
    pub source: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub control_number: Option<String>,
    /// The id of the record's former edition, if that was merged into this one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub merged_from: Option<Id>,
}

/// An agent, subject, series or genre: all the headings that name one thing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Named {
    pub preferred: Heading,
    #[serde(default, skip_serializing_if = "is_default")]
    pub other_forms: Vec<Heading>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub details: Details<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: Visibility<Named>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub focus: Focus,
    /// The outside records that it is linked to, apart from those that its forms name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside: Vec<OutsideIdentity>,
}

/// What a subject names among the catalog's own agents and works. An author with a title may name both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Focus {
    #[serde(default, skip_serializing_if = "is_default")]
    pub agent: Option<Id>,
    /// The original text, where a hub has several works.
    #[serde(default, skip_serializing_if = "is_default")]
    pub work: Option<Id>,
}

/// What is known of an agent or subject beyond its name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(bound(serialize = "H: Serialize + PartialEq", deserialize = "H: Deserialize<'de>"))]
pub struct Details<H> {
    #[serde(default, skip_serializing_if = "is_default")]
    pub broader: Vec<H>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub description: Option<String>,
    /// When an event took place.
    #[serde(default, skip_serializing_if = "is_default")]
    pub date: Option<YearRange>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub member_of: Option<H>,
    /// The place that a publisher or an event lies in.
    #[serde(default, skip_serializing_if = "is_default")]
    pub region: Option<H>,
}

impl<H> Default for Details<H> {
    fn default() -> Self {
        Self { broader: Vec::new(), description: None, date: None, member_of: None, region: None }
    }
}

impl<H> Details<H> {
    pub fn shared(&self) -> impl Iterator<Item = &H> {
        self.broader.iter().chain(&self.member_of).chain(&self.region)
    }

    pub fn resolve<T: Clone + Eq + std::hash::Hash>(&self, resolve: &impl Fn(&H) -> Option<T>) -> Details<T> {
        Details {
            broader: super::distinct(self.broader.iter().filter_map(resolve)),
            description: self.description.clone(),
            date: self.date.clone(),
            member_of: self.member_of.as_ref().and_then(resolve),
            region: self.region.as_ref().and_then(resolve),
        }
    }
}

/// One end of a link that has been found in the catalog.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct End {
    pub work: Id,
    /// The edition, if the link leads to a particular one.
    #[serde(default, skip_serializing_if = "is_default")]
    pub instance: Option<Id>,
}

/// A link from one work to another, or to a series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    /// The source whose record numbers the link uses. It is empty if a cataloger entered the link.
    pub source: String,
    pub stated: StatedLink,
    pub from: End,
    /// The other work, if it is in the catalog.
    #[serde(default, skip_serializing_if = "is_default")]
    pub to: Option<End>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub series: Option<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: Visibility<Relation>,
}

/// An entry of a bibliography. It is hidden until the citing work is in the catalog.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    /// The source that it was imported from. It is empty if a cataloger entered it.
    pub source: String,
    pub citing_text: String,
    pub cited_text: String,
    /// The text as it was imported or pasted, if a cataloger has corrected it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub uncorrected_text: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub citing: Option<End>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cited: Option<End>,
    /// The position in the bibliography, once a cataloger has put that in order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: Option<u32>,
    /// The works that the text may name, if no match is certain.
    #[serde(default, skip_serializing_if = "is_default")]
    pub proposed: Vec<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub visibility: Visibility<Reference>,
    /// The outside sources that give it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub outside: Vec<OutsideSource>,
    /// The note that names the citing work, if it is the cited edition's record that states the reference.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cited_in: Option<Box<StatedCitation>>,
}

impl Reference {
    /// The `source` of every reference that outside sources have given.
    pub const OUTSIDE: &str = "(outside sources)";

    /// Returns the sort key in the bibliography. Entries with the same key stay in the order in which they came.
    pub fn order(&self) -> u32 {
        self.position.unwrap_or(u32::MAX)
    }

    /// Returns the text as it came, by which the entry is known when it comes again.
    pub fn original_text(&self) -> &str {
        self.uncorrected_text.as_deref().unwrap_or(&self.cited_text)
    }

    /// Shows a cataloger's correction in place of the original text, or with `None` the original again.
    pub fn correct(&mut self, correction: Option<String>) {
        let original = self.original_text().to_owned();
        self.uncorrected_text = correction.is_some().then(|| original.clone());
        self.cited_text = correction.unwrap_or(original);
    }
}

impl Entity {
    /// Parses the stored document of the entity with this id.
    pub fn from_document(id: Id, document: &str) -> serde_json::Result<Self> {
        match id.kind() {
            Kind::Hub => serde_json::from_str(document).map(Self::Hub),
            Kind::Work => serde_json::from_str(document).map(Self::Work),
            Kind::Instance => serde_json::from_str(document).map(Self::Instance),
            Kind::Agent | Kind::Subject | Kind::Series | Kind::Genre => serde_json::from_str(document).map(Self::Named),
            Kind::Relation | Kind::InverseRelation => serde_json::from_str(document).map(Self::Relation),
            Kind::Reference => serde_json::from_str(document).map(Self::Reference),
            _ => Err(serde::de::Error::custom("it is no entity")),
        }
    }

    /// Returns the works that a relation or reference leads from and to. Other entities have neither.
    pub fn linked_works(&self) -> (Option<Id>, Option<Id>) {
        let (from, to) = match self {
            Self::Relation(relation) => (Some(relation.from), relation.to),
            Self::Reference(reference) => (reference.citing, reference.cited),
            _ => (None, None),
        };
        (from.map(|end| end.work), to.map(|end| end.work))
    }

    /// Returns whether anyone may see the entity. Only a reference with no citing work is kept from staff too.
    pub fn is_shown(&self) -> bool {
        !matches!(self, Self::Reference(Reference { citing: None, .. }))
    }

    /// Returns the entity's title or name.
    pub fn label(&self) -> String {
        match self {
            Self::Hub(hub) => hub.title.display(),
            Self::Work(work) => work.title(),
            Self::Instance(instance) => instance.description.titles.first().map(Title::display).unwrap_or_default(),
            Self::Named(named) => named.label(),
            Self::Relation(relation) => relation.stated.label.clone(),
            Self::Reference(reference) => reference.cited_text.clone(),
        }
    }

    /// Returns the ids of the entities that this one refers to.
    pub fn referenced_ids(&self) -> Vec<Id> {
        let ends = |ends: [Option<End>; 2]| {
            ends.into_iter().flatten().flat_map(|end| [Some(end.work), end.instance]).flatten()
        };
        let mut ids: Vec<Id> = match self {
            Self::Hub(hub) => hub.works.iter().copied().chain(hub.creator).collect(),
            Self::Work(work) => {
                let editions = work.editions.iter().map(|edition| edition.id);
                work.description.shared().copied().chain(work.hub).chain(editions).collect()
            }
            Self::Instance(instance) => instance.headings().chain([instance.work]).collect(),
            Self::Named(named) => named.details.shared().copied().collect(),
            Self::Relation(relation) => ends([Some(relation.from), relation.to]).chain(relation.series).collect(),
            Self::Reference(reference) => ends([reference.citing, reference.cited]).collect(),
        };
        ids.retain(|id| *id != Id::UNKNOWN_AGENT);
        ids
    }
}

/// The content of one variant of [`Entity`].
pub trait Document: Send + Sync + 'static {
    /// Returns the entity's content, if it is of this type.
    fn of(entity: &Entity) -> Option<&Self>;
}

impl Document for Hub {
    fn of(entity: &Entity) -> Option<&Self> {
        if let Entity::Hub(hub) = entity { Some(hub) } else { None }
    }
}

impl Document for Work {
    fn of(entity: &Entity) -> Option<&Self> {
        if let Entity::Work(work) = entity { Some(work) } else { None }
    }
}

impl Document for Instance {
    fn of(entity: &Entity) -> Option<&Self> {
        if let Entity::Instance(instance) = entity { Some(instance) } else { None }
    }
}

impl Document for Named {
    fn of(entity: &Entity) -> Option<&Self> {
        if let Entity::Named(named) = entity { Some(named) } else { None }
    }
}

impl Document for Relation {
    fn of(entity: &Entity) -> Option<&Self> {
        if let Entity::Relation(relation) = entity { Some(relation) } else { None }
    }
}

impl Document for Reference {
    fn of(entity: &Entity) -> Option<&Self> {
        if let Entity::Reference(reference) = entity { Some(reference) } else { None }
    }
}

impl Work {
    /// Returns the id that the copies and holds of the work with this id are kept under: its hub's, or else its own.
    pub fn family(&self, id: Id) -> Id {
        self.hub.or(self.suppressed_hub).unwrap_or(id)
    }

    pub fn title(&self) -> String {
        self.description.titles.first().map(Title::display).unwrap_or_default()
    }
}

impl Instance {
    /// Returns the ids of the edition's contributors, publishers and series.
    pub fn headings(&self) -> impl Iterator<Item = Id> {
        let contributors = self.contributions.iter().map(|contribution| contribution.agent);
        contributors.chain(self.description.shared().copied()).chain(self.series.iter().map(|place| place.series))
    }
}

impl Named {
    /// Returns the preferred heading, and then the other forms.
    pub fn forms(&self) -> impl Iterator<Item = &Heading> {
        std::iter::once(&self.preferred).chain(&self.other_forms)
    }

    /// Returns the forms that records and catalogers have given, the best first.
    pub fn stated_forms(&self) -> impl Iterator<Item = &Heading> {
        self.forms().filter(|form| !form.is_derived())
    }

    /// Whether a cataloger has renamed a heading that is a part of this one.
    pub fn has_renamed_part(&self) -> bool {
        self.forms().any(|form| form.standing == AuthorityStatus::Renamed)
    }

    pub fn label(&self) -> String {
        self.preferred.full_label()
    }

    /// Returns the other spellings and scripts, without repeats.
    pub fn variants(&self) -> Vec<String> {
        let label = self.label();
        let scripts = self.forms().flat_map(|form| form.variants.iter().cloned());
        let all = self.other_forms.iter().map(Heading::full_label).chain(scripts);
        super::distinct(all.filter(|variant| *variant != label))
    }

    /// Returns the names that only outside records give.
    pub fn outside_variants(&self) -> Vec<String> {
        if self.outside.is_empty() {
            return Vec::new();
        }
        let (label, own) = (self.label(), self.variants());
        let names = self.outside.iter().flat_map(|it| std::iter::once(&it.record.label).chain(&it.record.variants));
        let names = names.map(|name| name.replace("--", " -- "));
        super::distinct(names.filter(|name| !name.is_empty() && *name != label && !own.contains(name)))
    }

    /// Returns the authority URIs of all forms, except local ones, and then those of the outside records.
    pub fn authorities(&self) -> Vec<&str> {
        super::distinct(
            self.forms()
                .flat_map(|form| &form.authorities)
                .chain(self.outside.iter().flat_map(|identity| identity.record.uris()))
                .map(String::as_str)
                .filter(|uri| !uri.starts_with(Heading::LOCAL_AUTHORITY)),
        )
    }
}
