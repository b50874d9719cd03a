//! What an entity's page says to search engines, and to a browser that runs no scripts.

use crate::{Catalog, Result, schema_org};
use stemma_cataloging::store;
use stemma_formats::write::label;
use stemma_formats::write::rdf::Syntax;
use stemma_formats::write::xml::Xml;
use stemma_graph::Page;
use stemma_model::codes::CodeList;
use stemma_model::copy::CopyFacts;
use stemma_model::description::Contribution;
use stemma_model::entity::{Entity, Instance, Work};
use stemma_model::id::{Id, Kind};
use stemma_search::{Index, Request, Sort};

/// Of a list that can grow.
const MAX_SHOWN: usize = 100;

/// The parts of an entity's page that are there before the web app starts.
pub struct Described {
    pub title: String,
    /// HTML: links to its RDF, and its schema.org data.
    pub head: String,
    /// HTML: a plain description.
    pub body: String,
}

enum Value {
    Text(String),
    /// Shown by its title or name, with some words after it.
    Link(Id, String),
    Address(String),
}

#[derive(Default)]
struct Facts(Vec<(&'static str, Vec<Value>)>);

impl Facts {
    fn add(&mut self, name: &'static str, values: impl IntoIterator<Item = Value>) -> &mut Self {
        let mut values: Vec<Value> = values.into_iter().take(MAX_SHOWN + 1).collect();
        if let Some(last) = values.get_mut(MAX_SHOWN) {
            *last = Value::Text("and more".into());
        }
        self.0.extend((!values.is_empty()).then_some((name, values)));
        self
    }

    fn texts(&mut self, name: &'static str, texts: impl IntoIterator<Item = impl ToString>) -> &mut Self {
        self.add(name, texts.into_iter().map(|text| Value::Text(text.to_string())))
    }

    fn links(&mut self, name: &'static str, ids: impl IntoIterator<Item = Id>) -> &mut Self {
        self.add(name, ids.into_iter().map(|id| Value::Link(id, String::new())))
    }

    fn contributors(&mut self, contributions: &[Contribution<Id>]) -> &mut Self {
        let credited = |it: &Contribution<Id>| {
            let roles: Vec<&str> = it.roles.iter().map(|role| label(CodeList::Relator, role)).collect();
            Value::Link(it.agent, roles.join(", ").to_lowercase())
        };
        self.add("Contributors", contributions.iter().filter(|it| it.agent != Id::UNKNOWN_AGENT).map(credited))
    }

    fn of_work(&mut self, work: &Work) {
        let it = &work.description;
        let edition = |it: &stemma_model::entity::EditionSummary| {
            let formats = it.formats.first().map(|format| format.label().to_lowercase());
            Value::Link(
                it.id,
                formats.into_iter().chain(it.year.map(|it| it.to_string())).collect::<Vec<_>>().join(", "),
            )
        };
        self.contributors(&it.contributions)
            .texts("Languages", it.languages.iter().map(|code| CodeList::Language.label(code).unwrap_or(code)))
            .texts("Summary", &it.summaries)
            .links("Subjects", it.subjects.iter().copied())
            .links("Genres", it.genres.iter().copied())
            .add("Editions", work.editions.iter().map(edition))
            .links("In every language and form", work.hub);
    }

    fn of_edition(&mut self, instance: &Instance, copies: &[CopyFacts]) {
        let it = &instance.description;
        let numbers = it.identifiers.iter().filter(|number| number.valid);
        let place = |it: &CopyFacts| {
            [Some(&it.branch_name), it.call_number.as_ref()].into_iter().flatten().cloned().collect::<Vec<_>>()
        };
        self.texts("Subtitle", it.titles.first().and_then(|title| title.subtitle.as_ref()))
            .texts("Responsibility", &it.responsibility)
            .contributors(&instance.contributions)
            .links("Edition of", [instance.work])
            .texts("Edition", &it.edition_statement)
            .links("Publisher", it.publication().into_iter().flat_map(|it| it.agents.iter().copied()))
            .texts("Place", it.publication().into_iter().flat_map(|it| &it.places))
            .texts("Date", it.date().map(|date| &date.text))
            .texts("Format", it.formats.iter().map(|format| format.label()))
            .texts("Extent", &it.extent)
            .add(
                "Series",
                instance.series.iter().map(|it| Value::Link(it.series, it.enumeration.clone().unwrap_or_default())),
            )
            .texts(
                "Numbers",
                numbers.map(|it| format!("{} {}", it.scheme.name().replace('_', " ").to_uppercase(), it.value)),
            )
            .texts("Contents", &it.contents)
            .texts("Notes", it.notes.iter().map(|note| &note.text))
            .add("Online", it.online.iter().map(|link| Value::Address(link.url.clone())))
            .add("Copies", copies.iter().map(|copy| Value::Link(copy.id, place(copy).join(", "))));
    }

    fn of_copy(&mut self, copy: &CopyFacts) {
        self.links("Copy of", [copy.edition])
            .texts("Volume", &copy.volume)
            .texts("Branch", [&copy.branch_name])
            .texts("Shelf", &copy.shelf)
            .texts("Call number", &copy.call_number)
            .texts("Barcode", &copy.barcode)
            .add("Online", copy.address.clone().map(Value::Address));
    }
}

impl Catalog {
    /// Its links are relative, so that it works under any address.
    pub async fn page_of(&self, id: Id, index: &Index) -> Result<Described> {
        let page = Page::load(&self.database, &*self.copies, &[id]).await?;
        let (entity, mut facts) = (page.entities.get(&id), Facts::default());
        page.copies.values().for_each(|copy| facts.of_copy(copy));
        match entity.map(|entity| &**entity) {
            Some(Entity::Hub(hub)) => _ = facts.links("Creator", hub.creator).links("Works", hub.works.iter().copied()),
            Some(Entity::Work(work)) => {
                facts.of_work(work);
                let to = |kind: Kind| {
                    page.links_from(id).iter().filter(move |it| it.id.kind() == kind).filter_map(|it| it.to)
                };
                facts
                    .links("Related works", stemma_model::distinct(to(Kind::Relation)))
                    .links("Cites", stemma_model::distinct(to(Kind::Reference)));
            }
            Some(Entity::Instance(it)) => facts.of_edition(it, &self.copies.of_editions(&self.database, &[id]).await?),
            Some(Entity::Named(named)) => {
                let hits = tokio::task::block_in_place(|| works_under(index, id))?;
                facts
                    .texts("Also called", named.variants())
                    .texts("Description", &named.details.description)
                    .links("Broader", named.details.broader.iter().copied())
                    .add("Elsewhere", named.authorities().into_iter().map(|uri| Value::Address(uri.into())))
                    .links("Works", hits);
            }
            Some(link) => _ = facts.links("From", link.linked_works().0).links("To", link.linked_works().1),
            None => {}
        }
        let values = facts.0.iter().flat_map(|(_, values)| values);
        let linked: Vec<Id> =
            values.filter_map(|it| if let Value::Link(id, _) = it { Some(*id) } else { None }).collect();
        let linked = store::load(self.database.reader(), &linked).await?;
        let name = |id: Id| linked.get(&id).map_or_else(|| id.to_string(), |entity| entity.label());
        let title = entity.map_or_else(|| id.to_string(), |entity| entity.label());
        let data = entity.map(|it| schema_org::describe(id, it, &self.base_url, &|id| linked.get(&id).map(|it| &**it)));
        Ok(Described { head: head(id, data), body: body(id, &title, &facts, &name), title })
    }
}

/// The searches that find the works with some headings of one kind. An agent may be a contributor or a publisher.
pub(crate) fn searches_for(headings: &[Id]) -> Vec<Request> {
    let with = |set: fn(&mut stemma_search::Filter) -> &mut Option<Vec<Id>>| {
        let mut request = Request::default();
        *set(&mut request.filter) = Some(headings.to_vec());
        request
    };
    match headings.first().map(|id| id.kind()) {
        Some(Kind::Agent) => vec![with(|it| &mut it.agents), with(|it| &mut it.publishers)],
        Some(Kind::Subject) => vec![with(|it| &mut it.subjects)],
        Some(Kind::Genre) => vec![with(|it| &mut it.genres)],
        Some(Kind::Series) => vec![with(|it| &mut it.series)],
        _ => Vec::new(),
    }
}

fn works_under(index: &Index, heading: Id) -> Result<Vec<Id>> {
    let mut works = Vec::new();
    for request in searches_for(&[heading]) {
        let hits = index.search(request, stemma_search::Limits::default())?.page(Sort::Title, MAX_SHOWN + 1, None)?;
        works.extend(hits.items.into_iter().map(|hit| hit.work));
    }
    Ok(stemma_model::distinct(works))
}

fn file(id: Id, syntax: Syntax) -> String {
    format!("{id}.{}", syntax.extension())
}

fn head(id: Id, data: Option<serde_json::Value>) -> String {
    let mut head = Xml::default();
    for syntax in Syntax::ALL {
        head.start("link", &[("rel", "alternate"), ("type", syntax.media_type()), ("href", &file(id, syntax))]);
    }
    if let Some(data) = data {
        // Nothing in a title can then end the element.
        let json = data.to_string().replace('<', "\\u003c");
        head.element("script", &[("type", "application/ld+json")], |head| _ = head.markup(&json));
    }
    head.finish()
}

fn body(id: Id, title: &str, facts: &Facts, name: &dyn Fn(Id) -> String) -> String {
    let mut page = Xml::default();
    page.markup("<main>").leaf("small", &[], &id.kind().noun().to_uppercase());
    page.leaf("h1", &[("dir", "auto")], title).element("dl", &[], |page| {
        for (term, values) in &facts.0 {
            page.leaf("dt", &[], term);
            values.iter().for_each(|value| _ = page.element("dd", &[("dir", "auto")], |page| write(value, name, page)));
        }
    });
    page.markup("</main><footer>As BIBFRAME:");
    Syntax::ALL
        .into_iter()
        .for_each(|syntax| _ = page.text(" ").leaf("a", &[("href", &file(id, syntax))], syntax.name()));
    page.markup("</footer>").finish()
}

fn write(value: &Value, name: &dyn Fn(Id) -> String, page: &mut Xml) {
    match value {
        Value::Address(url) if ["http://", "https://", "ftp://"].iter().any(|start| url.starts_with(start)) => {
            page.leaf("a", &[("href", url), ("rel", "nofollow noreferrer")], url)
        }
        Value::Text(text) | Value::Address(text) => page.text(text),
        Value::Link(id, words) if words.is_empty() => page.leaf("a", &[("href", &id.to_string())], &name(*id)),
        Value::Link(id, words) => page.leaf("a", &[("href", &id.to_string())], &name(*id)).text(&format!(" ({words})")),
    };
}
