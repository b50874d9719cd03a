//! The documents of a work: one for each edition, so that all the filters of a search hold for the same one.

use super::draft::Draft;
use super::heading::{names, surname, wording};
use crate::analysis::{split, words};
use crate::schema::{Key, Number, Order, Tag, under};
use crate::texts::{Edition, class_place};
use stemma_model::codes::Term;
use stemma_model::distinct;
use stemma_model::entity::{EditionSummary, Instance};
use stemma_model::filing::{natural_key, title_key};
use stemma_model::title::Title;
use stemma_model::view::WorkView;

/// The relator code.
const PUBLISHER: &str = "pbl";

pub fn drafts(view: WorkView) -> Vec<Draft> {
    let mut drafts: Vec<_> = view.editions().map(|edition| draft(view, Some(edition))).collect();
    if drafts.is_empty() {
        drafts.push(draft(view, None));
    }
    drafts
}

fn draft(view: WorkView, of: Option<(&EditionSummary, &Instance)>) -> Draft {
    let edition = Edition { work: view.work, instance: of.map(|(_, instance)| instance) };
    let mut draft = Draft::new(view.id);
    draft.id(Number::Hit, view.work.hub.unwrap_or(view.id));
    for (text, line) in edition.texts(|id| view.named(id)) {
        draft.text(text, &line);
    }
    for key in distinct(facets(edition, of.map(|(summary, _)| summary))) {
        draft.number(Number::Facets, key.0);
        draft.key(key);
    }
    add_titles(&mut draft, edition);
    add_names(&mut draft, view, edition);
    add_classes(&mut draft, view);
    add_standing(&mut draft, view);
    if let Some((summary, instance)) = of {
        add_edition(&mut draft, edition, summary, instance);
    }
    draft
}

fn facets(edition: Edition, summary: Option<&EditionSummary>) -> Vec<Key> {
    let work = &edition.work.description;
    let languages = summary.map(|it| &it.languages).filter(|codes| !codes.is_empty()).unwrap_or(&work.languages);
    let mut keys: Vec<_> = languages.iter().map(|code| Key::language(code)).collect();
    keys.extend(summary.iter().flat_map(|it| &it.formats).map(|format| Key::format(*format)));
    keys.extend(edition.contributions().map(|it| Key::id(Tag::Agent, it.agent)));
    keys.extend(edition.publishers().map(|agent| Key::id(Tag::Publisher, agent)));
    keys.extend(work.subjects.iter().map(|subject| Key::id(Tag::Subject, *subject)));
    keys.extend(work.genres.iter().map(|genre| Key::id(Tag::Genre, *genre)));
    keys.extend(edition.instance.iter().flat_map(|it| &it.series).map(|place| Key::id(Tag::Series, place.series)));
    keys
}

fn add_titles(draft: &mut Draft, edition: Edition) {
    let shown = distinct(edition.proper_titles().chain(edition.work_title()));
    let ways_to_type = |tag: Tag, title: &Title| {
        let filed = title.filed();
        let display = title.display();
        let lines = distinct([&title.main, filed, &display[title.main.len() - filed.len()..], &display, &title.full()])
            .into_iter()
            .map(words)
            .collect::<Vec<_>>();
        lines.into_iter().filter(|line| !line.is_empty()).map(move |line| Key::loose(tag, split(&line)))
    };
    let mut keys: Vec<_> = shown.iter().map(|title| Key::exact_title(&title.display())).collect();
    keys.extend(shown.iter().flat_map(|title| ways_to_type(Tag::LooseTitle, title)));
    keys.extend(edition.titles().filter(|it| !shown.contains(it)).flat_map(|it| ways_to_type(Tag::VariantTitle, it)));
    distinct(keys).into_iter().for_each(|key| draft.key(key));

    draft.order(Order::WorkTitle, &edition.work_title().map(title_key).unwrap_or_default());
    for key in distinct(shown.iter().map(|title| title_key(title))) {
        draft.order(Order::Titles, &key);
    }
    let with_article = shown.iter().filter(|title| title.filed().len() < title.main.len());
    for key in distinct(with_article.map(|title| natural_key(&title.display()))) {
        draft.order(Order::Completions, &key);
    }
}

fn add_names(draft: &mut Draft, view: WorkView, edition: Edition) {
    let work = &view.work.description;
    let of_edition = edition.instance.into_iter().flat_map(Instance::headings);
    let headings = distinct(work.shared().copied().chain(of_edition));
    let mut keys: Vec<_> = headings.iter().map(|id| Key::id(Tag::Names, *id)).collect();
    keys.extend(headings.iter().filter_map(|id| Some(wording(*id, view.named(*id)?))));
    let agents = edition.contributions().map(|it| it.agent);
    let named = agents.chain(work.subjects.iter().copied()).filter_map(|id| view.named(id));
    keys.extend(distinct(named.flat_map(names)).into_iter().map(|name| Key::name(&words(name))));
    let creators = edition.contributions().filter(|it| it.primary).filter_map(|it| view.named(it.agent));
    keys.extend(creators.filter_map(surname).map(|name| Key::text(Tag::Surname, &words(name))));
    let stated = edition.contributions().flat_map(|it| it.roles.iter().map(|role| (it.agent, role)));
    let stated = stated.map(|(agent, Term::Coded(role) | Term::Free(role))| (agent, role.as_str()));
    for (agent, role) in distinct(stated.chain(edition.publishers().map(|agent| (agent, PUBLISHER)))) {
        keys.push(Key::role(agent, role));
        draft.order(Order::Roles, &(under(agent) + &role.to_lowercase()));
    }
    distinct(keys).into_iter().for_each(|key| draft.key(key));
}

fn add_classes(draft: &mut Draft, view: WorkView) {
    let places = view.work.description.classifications.iter().map(class_place);
    distinct(places).into_iter().for_each(|(order, key)| draft.order(order, &key));
}

fn add_standing(draft: &mut Draft, view: WorkView) {
    view.cites().for_each(|cited| draft.key(Key::id(Tag::Cites, cited)));
    view.cited_by().for_each(|citing| draft.key(Key::id(Tag::CitedBy, citing)));
    let cited_by = view.cited_by().count();
    draft.number(Number::CitedBy, cited_by as u64);
    let editions = view.work.editions.len().max(1);
    let standing = 20 * editions.ilog2() + 30 * (cited_by + 1).ilog2() + if view.work.is_translation { 0 } else { 100 };
    draft.number(Number::Standing, standing.into());
}

fn add_edition(draft: &mut Draft, edition: Edition, summary: &EditionSummary, instance: &Instance) {
    let description = &instance.description;
    draft.id(Number::Edition, summary.id);
    if let Some(year) = summary.year {
        draft.number(Number::Year, year.cast_unsigned().into());
    }
    if let Some(pages) = description.page_count {
        draft.number(Number::Pages, pages.into());
    }
    if description.online.iter().any(|link| link.is_copy) {
        draft.key(Key::ONLINE);
    }
    description.identifiers.iter().for_each(|identifier| draft.key(Key::identifier(identifier)));
    description.identifiers.iter().filter(|it| it.valid).for_each(|it| draft.key(Key::valid_identifier(it)));
    for record in &instance.records {
        draft.key(Key::text(Tag::Source, &record.source));
        record.control_number.iter().for_each(|number| draft.key(Key::text(Tag::ControlNumber, number)));
    }
    for place in &instance.series {
        // The unnumbered come last.
        let number = place.enumeration.as_deref().map(enumeration_key).filter(|key| !key.is_empty());
        let title = edition.work_title().map(title_key).unwrap_or_default();
        let number = number.unwrap_or_else(|| char::MAX.into());
        draft.order(Order::Places, &format!("{}{number}  {title}", under(place.series)));
    }
}

/// Starts at the first number, since one series is written `no. 3`, `v. 4` and `5`.
fn enumeration_key(enumeration: &str) -> String {
    natural_key(&enumeration[enumeration.find(|letter: char| letter.is_ascii_digit()).unwrap_or(0)..])
}
