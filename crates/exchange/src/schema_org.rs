//! Describes an entity in the terms of <https://schema.org>, which search engines read from its page.

use serde_json::{Value, json};
use stemma_model::codes::{CodeList, Format, Term};
use stemma_model::description::Contribution;
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Hub, Instance, Named, Work};
use stemma_model::heading::{AgentKind, HeadingKind};
use stemma_model::id::Id;
use stemma_model::identifier::Scheme;

fn class(entity: &Entity) -> &'static str {
    let format = match entity {
        Entity::Work(work) => work.editions.first().and_then(|edition| edition.formats.first()),
        Entity::Instance(edition) => edition.description.formats.first(),
        Entity::Named(named) => {
            return match named.preferred.kind {
                HeadingKind::Agent(AgentKind::Person) => "Person",
                HeadingKind::Agent(_) => "Organization",
                HeadingKind::Series => "CreativeWorkSeries",
                HeadingKind::Subject(_) | HeadingKind::Genre => "DefinedTerm",
            };
        }
        Entity::Hub(_) => None,
        Entity::Relation(_) | Entity::Reference(_) => return "Thing",
    };
    match format {
        Some(Format::Book | Format::Ebook) => "Book",
        Some(Format::Journal) => "Periodical",
        Some(Format::Article) => "Article",
        Some(Format::Thesis) => "Thesis",
        Some(Format::Audiobook) => "Audiobook",
        Some(Format::Video) => "Movie",
        Some(Format::Music) => "MusicRecording",
        Some(Format::Score) => "SheetMusic",
        Some(Format::Map) => "Map",
        Some(Format::Dataset) => "Dataset",
        _ => "CreativeWork",
    }
}

type Properties = Vec<(&'static str, Value)>;

/// Returns an entity's JSON-LD. It links only to the entities that `linked` gives, so its lists match the page's.
pub fn describe<'a>(id: Id, entity: &Entity, base_url: &str, linked: &dyn Fn(Id) -> Option<&'a Entity>) -> Value {
    let writer = Writer { base_url, linked };
    let properties = match entity {
        Entity::Hub(hub) => writer.hub(hub),
        Entity::Work(work) => writer.work(work),
        Entity::Instance(edition) => writer.edition(edition),
        Entity::Named(named) => heading(named),
        Entity::Relation(_) | Entity::Reference(_) => Vec::new(),
    };
    let mut data = json!({
        "@context": "https://schema.org",
        "@type": class(entity),
        "@id": format!("{base_url}{id}"),
        "name": entity.label(),
    });
    for (name, value) in properties {
        let is_empty = value.is_null() || value.as_array().is_some_and(Vec::is_empty);
        if !is_empty {
            data[name] = value;
        }
    }
    data
}

struct Writer<'a, 'e> {
    base_url: &'a str,
    linked: &'a dyn Fn(Id) -> Option<&'e Entity>,
}

impl Writer<'_, '_> {
    fn hub(&self, hub: &Hub) -> Properties {
        vec![
            ("creator", self.links(hub.creator)),
            ("workExample", self.links(hub.works.iter().copied())),
            ("sameAs", json!(hub.authorities)),
        ]
    }

    fn work(&self, work: &Work) -> Properties {
        let description = &work.description;
        let languages = description.languages.iter().filter_map(|code| CodeList::Language.label(code));
        let editions = work.editions.iter().filter_map(|edition| Instance::of((self.linked)(edition.id)?));
        let mut properties = self.contributors(&description.contributions);
        properties.extend([
            ("inLanguage", languages.map(|name| json!({ "@type": "Language", "name": name })).collect()),
            ("abstract", json!(description.summaries)),
            ("about", self.links(description.subjects.iter().copied())),
            ("genre", description.genres.iter().filter_map(|id| (self.linked)(*id)).map(Entity::label).collect()),
            ("workExample", self.links(work.editions.iter().map(|edition| edition.id))),
            ("datePublished", date(work.editions.iter().filter_map(|edition| edition.year).min())),
            ("isbn", json!(distinct(editions.flat_map(|edition| numbers(edition, Scheme::Isbn))))),
            ("exampleOfWork", self.links(work.hub)),
            ("sameAs", json!(work.authorities)),
        ]);
        properties
    }

    fn edition(&self, edition: &Instance) -> Properties {
        let description = &edition.description;
        let publishers = description.publication().into_iter().flat_map(|it| it.agents.iter().copied());
        let mut properties = self.contributors(&edition.contributions);
        properties.extend([
            ("exampleOfWork", self.links([edition.work])),
            ("publisher", self.links(publishers)),
            ("datePublished", date(description.year())),
            ("isPartOf", self.links(edition.series.iter().map(|it| it.series))),
            ("isbn", json!(numbers(edition, Scheme::Isbn))),
            ("issn", json!(numbers(edition, Scheme::Issn))),
        ]);
        properties
    }

    fn contributors(&self, contributions: &[Contribution<Id>]) -> Properties {
        let agents = |name| contributions.iter().filter(move |it| contributor_property(it) == name).map(|it| it.agent);
        let names = ["author", "translator", "editor", "creator", "contributor"];
        names.into_iter().map(|name| (name, self.links(agents(name)))).collect()
    }

    fn links(&self, ids: impl IntoIterator<Item = Id>) -> Value {
        let link = |id: Id| {
            let entity = (self.linked)(id)?;
            Some(json!({ "@type": class(entity), "@id": format!("{}{id}", self.base_url), "name": entity.label() }))
        };
        ids.into_iter().filter_map(link).collect()
    }
}

fn numbers(edition: &Instance, scheme: Scheme) -> Vec<&str> {
    let valid = edition.description.identifiers.iter().filter(|it| it.valid && it.scheme == scheme);
    valid.map(|identifier| identifier.value.as_str()).collect()
}

fn date(year: Option<i32>) -> Value {
    json!(year.map(|year| format!("{year:04}")))
}

fn heading(named: &Named) -> Properties {
    vec![
        ("alternateName", json!(named.variants())),
        ("description", json!(named.details.description)),
        ("sameAs", json!(named.authorities())),
    ]
}

fn contributor_property(contribution: &Contribution<Id>) -> &'static str {
    for (relator, property) in [("aut", "author"), ("trl", "translator"), ("edt", "editor")] {
        if contribution.roles.iter().any(|role| matches!(role, Term::Coded(code) if code == relator)) {
            return property;
        }
    }
    if contribution.primary { "creator" } else { "contributor" }
}
