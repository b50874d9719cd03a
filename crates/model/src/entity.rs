//! The things in the catalog, each as the one document that is stored for it.

use serde::{Deserialize, Serialize};

use crate::codes::Format;
use crate::description::{Contribution, EditionDescription, WorkDescription};
use crate::heading::Heading;
use crate::id::{Id, Kind};
use crate::is_default;
use crate::link::StatedLink;
use crate::title::Title;
use crate::year_range::YearRange;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub enum Entity {
    Hub(Hub),
    Work(Box<Work>),
    Instance(Box<Instance>),
    Named(Named),
    Relation(Box<Relation>),
    Reference(Reference),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Hub {
    pub title: Title,
    #[serde(default, skip_serializing_if = "is_default")]
    pub works: Vec<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub creator: Option<Id>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub authorities: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Work {
    #[serde(default, skip_serializing_if = "is_default")]
    pub hub: Option<Id>,
    /// What its editions say, together. It has at least one title, and the one for display is first.
    pub description: WorkDescription<Id>,
    /// Oldest first, and undated ones last.
    pub editions: Vec<EditionSummary>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_translation: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub authorities: Vec<String>,
}

/// Enough to sort and filter a work's editions without loading them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EditionSummary {
    pub id: Id,
    #[serde(default, skip_serializing_if = "is_default")]
    pub year: Option<i32>,
    pub formats: Vec<Format>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub languages: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Instance {
    pub work: Id,
    pub description: EditionDescription<Id>,
    /// The contributors that this edition names, who are also among its work's.
    #[serde(default, skip_serializing_if = "is_default")]
    pub contributions: Vec<Contribution<Id>>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub series: Vec<SeriesPlace>,
    pub records: Vec<RecordLabel>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub evidence: Vec<Evidence>,
}

/// Why two editions may be of one creation, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Clue {
    /// A cataloger put them together.
    Decision,
    AuthorityUri,
    /// One names the other by number as its other format, other edition, original or translation.
    Link,
    /// The same standard number and the same title.
    Number,
    UniformTitle,
    TitleProper,
}

impl Clue {
    pub fn description(self) -> &'static str {
        match self {
            Self::Decision => "a cataloger's decision",
            Self::AuthorityUri => "same authority URI",
            Self::Link => "one record links to the other",
            Self::Number => "same standard number and title",
            Self::UniformTitle => "same uniform title and author",
            Self::TitleProper => "same title and author",
        }
    }
}

/// A clue that an edition shares with another of its family.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evidence {
    pub clue: Clue,
    pub edition: Option<Id>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeriesPlace {
    pub series: Id,
    #[serde(default, skip_serializing_if = "is_default")]
    pub enumeration: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RecordLabel {
    pub source: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub control_number: Option<String>,
    /// The id that its edition had, if that was merged into this one.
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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct End {
    pub work: Id,
    /// Set where the link leads to one edition.
    #[serde(default, skip_serializing_if = "is_default")]
    pub instance: Option<Id>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Relation {
    /// The source whose record numbers the link uses. Empty if it was entered by hand.
    pub source: String,
    pub stated: StatedLink,
    pub from: End,
    #[serde(default, skip_serializing_if = "is_default")]
    pub to: Option<End>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub series: Option<Id>,
}

/// An entry of a bibliography. It waits unseen while the citing work is not in the catalog.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reference {
    /// Empty if it was entered by hand.
    pub source: String,
    pub citing_text: String,
    pub cited_text: String,
    #[serde(default, skip_serializing_if = "is_default")]
    pub citing: Option<End>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub cited: Option<End>,
    /// Set once a cataloger has put the bibliography in order.
    #[serde(default, skip_serializing_if = "is_default")]
    pub position: Option<u32>,
    /// Works that its text may name, where that is not sure.
    #[serde(default, skip_serializing_if = "is_default")]
    pub proposed: Vec<Id>,
}

impl Reference {
    /// Entries with the same order stand as they came.
    pub fn order(&self) -> u32 {
        self.position.unwrap_or(u32::MAX)
    }
}

impl Entity {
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

    /// The works that a link runs from and to. Anything else has neither.
    pub fn linked_works(&self) -> (Option<Id>, Option<Id>) {
        let (from, to) = match self {
            Self::Relation(relation) => (Some(relation.from), relation.to),
            Self::Reference(reference) => (reference.citing, reference.cited),
            _ => (None, None),
        };
        (from.map(|end| end.work), to.map(|end| end.work))
    }

    pub fn is_public(&self) -> bool {
        !matches!(self, Self::Reference(Reference { citing: None, .. }))
    }

    /// Its title or name.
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

    /// Every id that the document holds.
    pub fn pointers(&self) -> Vec<Id> {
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

/// One kind of document, which an [`Entity`] may turn out to be.
pub trait Document: Send + Sync + 'static {
    fn of(entity: &Entity) -> Option<&Self>;
}

macro_rules! documents {
    ($($name:ident),*) => {$(
        impl Document for $name {
            fn of(entity: &Entity) -> Option<&Self> {
                if let Entity::$name(document) = entity { Some(document) } else { None }
            }
        }
    )*};
}
documents!(Hub, Work, Instance, Named, Relation, Reference);

impl Work {
    pub fn title(&self) -> String {
        self.description.titles.first().map(Title::display).unwrap_or_default()
    }
}

impl Instance {
    /// Its contributors, publishers and series.
    pub fn headings(&self) -> impl Iterator<Item = Id> {
        let contributors = self.contributions.iter().map(|contribution| contribution.agent);
        contributors.chain(self.description.shared().copied()).chain(self.series.iter().map(|place| place.series))
    }
}

impl Named {
    pub fn forms(&self) -> impl Iterator<Item = &Heading> {
        std::iter::once(&self.preferred).chain(&self.other_forms)
    }

    pub fn label(&self) -> String {
        self.preferred.full_label()
    }

    /// Its other spellings and scripts, without repeats.
    pub fn variants(&self) -> Vec<String> {
        let label = self.label();
        let scripts = self.forms().flat_map(|form| form.variants.iter().cloned());
        let all = self.other_forms.iter().map(Heading::full_label).chain(scripts);
        super::distinct(all.filter(|variant| *variant != label))
    }

    pub fn authorities(&self) -> Vec<&str> {
        super::distinct(
            self.forms()
                .flat_map(|form| &form.authorities)
                .map(String::as_str)
                .filter(|uri| !uri.starts_with(Heading::LOCAL_AUTHORITY)),
        )
    }
}
