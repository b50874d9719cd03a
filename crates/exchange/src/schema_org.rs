//! An entity in the terms of <https://schema.org>, which search engines read from its page.

use serde_json::{Map, Value, json};

use stemma_model::codes::{CodeList, Format, Term};
use stemma_model::description::Contribution;
use stemma_model::entity::Entity;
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

/// It names only those of the linked entities that `linked` gives, so a long list is as short as on the page.
pub fn describe<'a>(id: Id, entity: &Entity, base_url: &str, linked: &dyn Fn(Id) -> Option<&'a Entity>) -> Value {
    let brief =
        |id: Id, it: &Entity| json!({ "@type": class(it), "@id": format!("{base_url}{id}"), "name": it.label() });
    let links =
        |ids: &mut dyn Iterator<Item = Id>| -> Value { ids.filter_map(|id| Some(brief(id, linked(id)?))).collect() };
    let credits = |contributions: &[Contribution<Id>]| {
        let property = |it: &Contribution<Id>| {
            let has = |code: &str| it.roles.iter().any(|role| matches!(role, Term::Coded(role) if role == code));
            let named = [("aut", "author"), ("trl", "translator"), ("edt", "editor")].into_iter().find(|it| has(it.0));
            named.map_or(if it.primary { "creator" } else { "contributor" }, |(_, property)| property)
        };
        ["author", "translator", "editor", "creator", "contributor"]
            .map(|name| (name, links(&mut contributions.iter().filter(|it| property(it) == name).map(|it| it.agent))))
    };
    let mut said = Vec::new();
    match entity {
        Entity::Hub(hub) => said.extend([
            ("creator", links(&mut hub.creator.into_iter())),
            ("workExample", links(&mut hub.works.iter().copied())),
            ("sameAs", json!(hub.authorities)),
        ]),
        Entity::Work(work) => {
            let it = &work.description;
            let languages = it.languages.iter().filter_map(|code| CodeList::Language.label(code));
            said.extend(credits(&it.contributions));
            said.extend([
                ("inLanguage", languages.map(|name| json!({ "@type": "Language", "name": name })).collect()),
                ("abstract", json!(it.summaries)),
                ("about", links(&mut it.subjects.iter().copied())),
                ("genre", it.genres.iter().filter_map(|id| Some(linked(*id)?.label())).collect()),
                ("workExample", links(&mut work.editions.iter().map(|edition| edition.id))),
                ("exampleOfWork", links(&mut work.hub.into_iter())),
                ("sameAs", json!(work.authorities)),
            ]);
        }
        Entity::Instance(edition) => {
            let it = &edition.description;
            let numbers = |scheme: Scheme| -> Value {
                it.identifiers.iter().filter(|it| it.valid && it.scheme == scheme).map(|it| it.value.as_str()).collect()
            };
            said.extend(credits(&edition.contributions));
            said.extend([
                ("exampleOfWork", links(&mut [edition.work].into_iter())),
                ("publisher", links(&mut it.publication().into_iter().flat_map(|it| it.agents.iter().copied()))),
                ("datePublished", json!(it.date().and_then(|date| date.earliest).map(|year| format!("{year:04}")))),
                ("isPartOf", links(&mut edition.series.iter().map(|place| place.series))),
                ("isbn", numbers(Scheme::Isbn)),
                ("issn", numbers(Scheme::Issn)),
            ]);
        }
        Entity::Named(named) => said.extend([
            ("alternateName", json!(named.variants())),
            ("description", json!(named.details.description)),
            ("sameAs", json!(named.authorities())),
        ]),
        Entity::Relation(_) | Entity::Reference(_) => {}
    }
    let is_said = |value: &Value| !value.is_null() && value.as_array().is_none_or(|values| !values.is_empty());
    let mut data = Map::from_iter([("@context".to_owned(), json!("https://schema.org"))]);
    data.extend(brief(id, entity).as_object().cloned().unwrap_or_default());
    data.extend(said.into_iter().filter(|(_, value)| is_said(value)).map(|(name, value)| (name.to_owned(), value)));
    data.into()
}
