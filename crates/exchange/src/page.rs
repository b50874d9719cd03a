//! What an entity's page says to search engines, and to a browser that runs no scripts.

use stemma_cataloging::visible;
use stemma_formats::write::label;
use stemma_formats::write::rdf::Syntax;
use stemma_formats::write::xml::Xml;
use stemma_graph::Page;
use stemma_model::codes::CodeList;
use stemma_model::copy::PublicCopy;
use stemma_model::description::Contribution;
use stemma_model::distinct;
use stemma_model::entity::{EditionSummary, Entity, Instance, Named, Work};
use stemma_model::id::{Id, Kind};
use stemma_search::{Index, Request, Sort};

use crate::{CatalogReader, Result, schema_org};

/// The most values that one fact lists.
const MAX_VALUES: usize = 100;
/// The facts that a page's description is made of.
const SUMMARY_TERMS: [&str; 10] = [
    "Creator",
    "Contributors",
    "Summary",
    "Subjects",
    "Edition",
    "Publisher",
    "Date",
    "Description",
    "Works",
    "Copy of",
];
const MAX_SUMMARY_VALUES: usize = 3;
const MAX_SUMMARY_CHARACTERS: usize = 300;

/// The parts of an entity's page that the server renders, before the web app starts.
pub struct EntityPage {
    pub title: String,
    /// HTML for the head: the canonical link, a description, links to the entity's RDF, and its schema.org data.
    pub head: String,
    /// HTML for the body: a plain description.
    pub body: String,
}

enum Value {
    Text(String),
    /// An entity, shown by its title or name, and a remark to put after it.
    Link(Id, String),
    Url(String),
}

/// The terms and values of a description list.
#[derive(Default)]
struct Facts(Vec<(&'static str, Vec<Value>)>);

impl Facts {
    fn add(&mut self, name: &'static str, values: impl IntoIterator<Item = Value>) -> &mut Self {
        let mut values: Vec<Value> = values.into_iter().take(MAX_VALUES + 1).collect();
        if let Some(last) = values.get_mut(MAX_VALUES) {
            *last = Value::Text("and more".into());
        }
        if !values.is_empty() {
            self.0.push((name, values));
        }
        self
    }

    fn texts(&mut self, name: &'static str, texts: impl IntoIterator<Item = impl ToString>) -> &mut Self {
        self.add(name, texts.into_iter().map(|text| Value::Text(text.to_string())))
    }

    fn links(&mut self, name: &'static str, ids: impl IntoIterator<Item = Id>) -> &mut Self {
        self.add(name, ids.into_iter().map(|id| Value::Link(id, String::new())))
    }

    fn contributors(&mut self, contributions: &[Contribution<Id>]) -> &mut Self {
        let link = |contribution: &Contribution<Id>| {
            let roles: Vec<&str> = contribution.roles.iter().map(|role| label(CodeList::Relator, role)).collect();
            Value::Link(contribution.agent, roles.join(", ").to_lowercase())
        };
        self.add("Contributors", contributions.iter().filter(|it| it.agent != Id::UNKNOWN_AGENT).map(link))
    }

    /// Returns a few sentences for a search engine to show below the page's title.
    fn summary(&self, title: &str, name_of: &dyn Fn(Id) -> String) -> String {
        let mut sentences = vec![title.to_owned()];
        for (_, values) in self.0.iter().filter(|(term, _)| SUMMARY_TERMS.contains(term)) {
            let text = |value: &Value| match value {
                Value::Text(text) | Value::Url(text) => text.clone(),
                Value::Link(id, _) => name_of(*id),
            };
            sentences.push(Vec::from_iter(values.iter().take(MAX_SUMMARY_VALUES).map(text)).join("; "));
        }
        let summary = Vec::from_iter(sentences.iter().map(|it| it.trim_end_matches('.'))).join(". ") + ".";
        let Some((end, _)) = summary.char_indices().nth(MAX_SUMMARY_CHARACTERS) else { return summary };
        let start = &summary[..end];
        format!("{}…", start.rsplit_once(' ').map_or(start, |(words, _)| words))
    }

    /// Returns the entities that the facts link to.
    fn linked_ids(&self) -> Vec<Id> {
        let values = self.0.iter().flat_map(|(_, values)| values);
        values.filter_map(|it| if let Value::Link(id, _) = it { Some(*id) } else { None }).collect()
    }

    fn add_work(&mut self, work: &Work) {
        let description = &work.description;
        let languages = description.languages.iter().map(|code| CodeList::Language.label(code).unwrap_or(code));
        let edition_link = |edition: &EditionSummary| {
            let format = edition.formats.first().map(|format| format.label().to_lowercase());
            let year = edition.year.map(|year| year.to_string());
            Value::Link(edition.id, comma_separated([format, year]))
        };
        self.contributors(&description.contributions)
            .texts("Languages", languages)
            .texts("Summary", &description.summaries)
            .links("Subjects", description.subjects.iter().copied())
            .links("Genres", description.genres.iter().copied())
            .add("Editions", work.editions.iter().map(edition_link))
            .links("In every language and form", work.hub);
    }

    fn add_edition(&mut self, instance: &Instance, copies: &[PublicCopy]) {
        let description = &instance.description;
        let publication = description.publication();
        let series =
            instance.series.iter().map(|it| Value::Link(it.series, it.enumeration.clone().unwrap_or_default()));
        let numbers = description.identifiers.iter().filter(|number| number.valid).map(|number| {
            let scheme = number.scheme.name().replace('_', " ").to_uppercase();
            format!("{scheme} {}", number.value)
        });
        let copy_link = |copy: &PublicCopy| {
            Value::Link(copy.id, comma_separated([Some(copy.branch_name.clone()), copy.call_number.clone()]))
        };
        self.texts("Subtitle", description.titles.first().and_then(|title| title.subtitle.as_ref()))
            .texts("Responsibility", &description.responsibility)
            .contributors(&instance.contributions)
            .links("Edition of", [instance.work])
            .texts("Edition", &description.edition_statement)
            .links("Publisher", publication.into_iter().flat_map(|it| it.agents.iter().copied()))
            .texts("Place", publication.into_iter().flat_map(|it| &it.places))
            .texts("Date", description.date().map(|date| &date.text))
            .texts("Format", description.formats.iter().map(|format| format.label()))
            .texts("Extent", &description.extent)
            .add("Series", series)
            .texts("Numbers", numbers)
            .texts("Contents", &description.contents)
            .texts("Notes", description.notes.iter().map(|note| &note.text))
            .add("Online", description.online_links().map(|link| Value::Url(link.url)))
            .add("Copies", copies.iter().map(copy_link));
    }

    fn add_heading(&mut self, named: &Named, works: Vec<Id>) {
        self.texts("Also called", named.variants())
            .texts("Description", &named.details.description)
            .links("Broader", named.details.broader.iter().copied())
            .add("Elsewhere", named.authorities().into_iter().map(|uri| Value::Url(uri.into())))
            .links("Works", works);
    }

    fn add_copy(&mut self, copy: &PublicCopy) {
        self.links("Copy of", [copy.edition])
            .texts("Volume", &copy.volume)
            .texts("Branch", [&copy.branch_name])
            .texts("Shelf", &copy.shelf)
            .texts("Call number", &copy.call_number)
            .texts("Barcode", &copy.barcode)
            .add("Online", copy.address.clone().map(Value::Url));
    }
}

fn comma_separated(parts: [Option<String>; 2]) -> String {
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

impl CatalogReader {
    /// Renders the page of an entity or a copy. Its links are relative, so that it works under any address.
    pub async fn page_of(&self, id: Id, index: &Index) -> Result<EntityPage> {
        let page = Page::load(&self.database, &*self.copies, &[id], self.viewer).await?;
        let facts = self.facts(id, &page, index).await?;
        let entities = visible::load(self.database.reader(), &facts.linked_ids(), self.viewer).await?;
        let linked = |id: Id| entities.get(&id).map(|entity| &**entity);
        let name_of = |id: Id| linked(id).map_or_else(|| id.to_string(), Entity::label);

        let entity = page.entities.get(&id);
        let title = entity.map_or_else(|| id.to_string(), |entity| entity.label());
        let data = entity.map(|entity| schema_org::describe(id, entity, &self.base_url, &linked));
        let summary = facts.summary(&title, &name_of);
        Ok(EntityPage {
            head: head(id, &self.uri(id), &title, &summary, data),
            body: body(id, &title, &facts, &name_of),
            title,
        })
    }

    async fn facts(&self, id: Id, page: &Page, index: &Index) -> Result<Facts> {
        let mut facts = Facts::default();
        for copy in page.copies.values() {
            facts.add_copy(copy);
        }
        match page.entities.get(&id).map(|entity| &**entity) {
            Some(Entity::Hub(hub)) => {
                facts.links("Creator", hub.creator).links("Works", hub.works.iter().copied());
            }
            Some(Entity::Work(work)) => {
                let targets = |kind: Kind| {
                    distinct(page.links_from(id).iter().filter(|it| it.id.kind() == kind).filter_map(|it| it.to))
                };
                facts.add_work(work);
                facts.links("Related works", targets(Kind::Relation)).links("Cites", targets(Kind::Reference));
            }
            Some(Entity::Instance(edition)) => {
                let copies = self.copies.of_editions(&self.database, &[id]).await?;
                facts.add_edition(edition, &copies);
            }
            Some(Entity::Named(named)) => {
                let works = tokio::task::block_in_place(|| works_with_heading(index, id))?;
                facts.add_heading(named, works);
            }
            Some(link) => {
                let (from, to) = link.linked_works();
                facts.links("From", from).links("To", to);
            }
            None => {}
        }
        Ok(facts)
    }
}

/// Returns the searches that find the works with some headings of one kind. An agent may be a contributor or a publisher.
pub(crate) fn searches_for(headings: &[Id]) -> Vec<Request> {
    let search_by = |field: fn(&mut stemma_search::Filter) -> &mut Option<Vec<Id>>| {
        let mut request = Request::default();
        *field(&mut request.filter) = Some(headings.to_vec());
        request
    };
    match headings.first().map(|id| id.kind()) {
        Some(Kind::Agent) => vec![search_by(|it| &mut it.agents), search_by(|it| &mut it.publishers)],
        Some(Kind::Subject) => vec![search_by(|it| &mut it.subjects)],
        Some(Kind::Genre) => vec![search_by(|it| &mut it.genres)],
        Some(Kind::Series) => vec![search_by(|it| &mut it.series)],
        _ => Vec::new(),
    }
}

fn works_with_heading(index: &Index, heading: Id) -> Result<Vec<Id>> {
    let mut works = Vec::new();
    for request in searches_for(&[heading]) {
        let hits = index.search(request, stemma_search::Limits::default())?.page(Sort::Title, MAX_VALUES + 1, None)?;
        works.extend(hits.items.into_iter().map(|hit| hit.work));
    }
    Ok(distinct(works))
}

fn file_name(id: Id, syntax: Syntax) -> String {
    format!("{id}.{}", syntax.extension())
}

fn head(id: Id, uri: &str, title: &str, summary: &str, data: Option<serde_json::Value>) -> String {
    let mut head = Xml::default();
    head.start("link", &[("rel", "canonical"), ("href", uri)]);
    head.start("meta", &[("name", "description"), ("content", summary)]);
    for (property, content) in [("og:title", title), ("og:description", summary), ("og:url", uri)] {
        head.start("meta", &[("property", property), ("content", content)]);
    }
    for syntax in Syntax::ALL {
        head.start("link", &[("rel", "alternate"), ("type", syntax.media_type()), ("href", &file_name(id, syntax))]);
    }
    if let Some(data) = data {
        // The escape keeps a title from closing the script element.
        let json = data.to_string().replace('<', "\\u003c");
        head.element("script", &[("type", "application/ld+json")], |head| _ = head.markup(&json));
    }
    head.finish()
}

fn body(id: Id, title: &str, facts: &Facts, name_of: &dyn Fn(Id) -> String) -> String {
    let mut html = Xml::default();
    html.markup("<main>").leaf("small", &[], &id.kind().noun().to_uppercase());
    html.leaf("h1", &[("dir", "auto")], title).element("dl", &[], |html| {
        for (term, values) in &facts.0 {
            html.leaf("dt", &[], term);
            for value in values {
                html.element("dd", &[("dir", "auto")], |html| write_value(value, name_of, html));
            }
        }
    });
    html.markup("</main><footer>As BIBFRAME:");
    for syntax in Syntax::ALL {
        html.text(" ").leaf("a", &[("href", &file_name(id, syntax))], syntax.name());
    }
    if id.kind() == Kind::Instance {
        html.text(" ").leaf("a", &[("href", &format!("{id}.cbd.rdf"))], "Nested RDF/XML");
    }
    html.markup("</footer>").finish()
}

fn write_value(value: &Value, name_of: &dyn Fn(Id) -> String, html: &mut Xml) {
    match value {
        // A URL with any other scheme, such as `javascript:`, is shown as text.
        Value::Url(url) if ["http://", "https://", "ftp://"].iter().any(|scheme| url.starts_with(scheme)) => {
            html.leaf("a", &[("href", url), ("rel", "nofollow noreferrer")], url);
        }
        Value::Text(text) | Value::Url(text) => {
            html.text(text);
        }
        Value::Link(id, remark) => {
            html.leaf("a", &[("href", &id.to_string())], &name_of(*id));
            if !remark.is_empty() {
                html.text(&format!(" ({remark})"));
            }
        }
    }
}
