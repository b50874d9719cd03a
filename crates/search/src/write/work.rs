//! Builds the documents of a work. Each edition has its own, so that all parts of a filter hold for the same edition.

use chrono::Datelike;

use super::document::DocumentBuilder;
use super::facets;
use super::heading::{filing_key, names, surname, version_key};
use crate::analysis::{indexed, split, stemmed, words, written_out};
use crate::find::has_minus_sign;
use crate::schema::{Key, KeyKind, NumericField, SortField, TextField, id_prefix};
use crate::texts::{Edition, class_sort_key};
use stemma_model::codes::Term;
use stemma_model::distinct;
use stemma_model::entity::{EditionSummary, Instance};
use stemma_model::filing::{natural_key, title_key};
use stemma_model::title::Title;
use stemma_model::view::WorkView;

/// The relator code for a publisher.
const PUBLISHER: &str = "pbl";

pub fn documents(view: WorkView) -> Vec<DocumentBuilder> {
    let mut documents: Vec<_> = view.editions().map(|edition| edition_document(view, Some(edition))).collect();
    if documents.is_empty() {
        documents.push(edition_document(view, None));
    }
    documents
}

fn edition_document(view: WorkView, listed: Option<(&EditionSummary, &Instance)>) -> DocumentBuilder {
    let (summary, instance) = listed.unzip();
    let edition = Edition { work: view.work, instance, summary };
    let mut document = DocumentBuilder::new(view.id);
    document.id(NumericField::Hit, view.work.hub.unwrap_or(view.id));
    if let Some(hub) = view.work.suppressed_hub {
        document.id(NumericField::SuppressedHub, hub);
    }
    add_texts(&mut document, view, edition);
    facets::add(&mut document, view, edition);
    add_titles(&mut document, edition);
    add_names(&mut document, view, edition);
    add_classes(&mut document, view);
    add_static_rank(&mut document, view);
    if let Some((summary, instance)) = listed {
        add_edition(&mut document, edition, summary, instance);
    }
    if let Some(day) = view.added_on(summary.map_or(view.id, |it| it.id)) {
        document.number(NumericField::Added, day.num_days_from_ce().cast_unsigned().into());
    }
    document
}

fn add_texts(document: &mut DocumentBuilder, view: WorkView, edition: Edition) {
    let mut stems = String::new();
    for (field, line) in edition.texts(|id| view.named(id)) {
        let words = indexed(&line);
        // The words of the main title are in `Titles` too, so they count three times.
        let repeats = match field {
            TextField::Title | TextField::Agent | TextField::Subject => 2,
            TextField::Label => 0,
            _ => 1,
        };
        stems.push_str(&stemmed(&words, &edition.stem_languages(field)).repeat(repeats));
        document.terms(field, words);
    }
    document.terms(TextField::Stems, stems);
}

fn add_titles(document: &mut DocumentBuilder, edition: Edition) {
    let shown = distinct(edition.proper_titles().chain(edition.work_title()));
    let title_keys = |kind: KeyKind, title: &Title| {
        let filed = title.filed();
        let display = title.display();
        let display_without_article = &display[title.main.len() - filed.len()..];
        let full = title.full();
        let forms = distinct([&title.main, filed, display_without_article, &display, &full]);
        let plain_forms = forms.iter().filter_map(|form| written_out(form)).map(|form| words(&form));
        let lines: Vec<_> = forms.iter().map(|form| words(form)).chain(plain_forms).collect();
        lines.into_iter().filter(|line| !line.is_empty()).map(move |line| Key::loose(kind, split(&line)))
    };
    let mut keys: Vec<_> = shown.iter().map(|title| Key::exact_title(&title.display())).collect();
    keys.extend(shown.iter().flat_map(|title| title_keys(KeyKind::LooseTitle, title)));
    keys.extend(edition.titles().filter(|it| !shown.contains(it)).flat_map(|it| title_keys(KeyKind::VariantTitle, it)));
    let forms = shown.iter().flat_map(|title| [title.main.clone(), title.display(), title.full()]);
    keys.extend(forms.filter(|form| has_minus_sign(form)).map(|form| Key::label(KeyKind::SignedTitle, &form)));
    for key in distinct(keys) {
        document.key(key);
    }

    document.order(SortField::WorkTitle, &edition.work_title().map(title_key).unwrap_or_default());
    for key in distinct(shown.iter().map(|title| title_key(title))) {
        document.order(SortField::Titles, &key);
    }
    let with_article = shown.iter().filter(|title| title.filed().len() < title.main.len());
    for key in distinct(with_article.map(|title| natural_key(&title.display()))) {
        document.order(SortField::Completions, &key);
    }
}

fn add_names(document: &mut DocumentBuilder, view: WorkView, edition: Edition) {
    let work = &view.work.description;
    let of_edition = edition.instance.into_iter().flat_map(Instance::headings);
    let headings = distinct(work.shared().copied().chain(of_edition));
    let mut keys: Vec<_> = headings.iter().map(|id| Key::id(KeyKind::UsesHeading, *id)).collect();
    keys.extend(headings.iter().filter_map(|id| Some(version_key(*id, view.named(*id)?))));
    let agents = edition.contributions().map(|it| it.agent);
    let named = agents.chain(work.subjects.iter().copied()).filter_map(|id| view.named(id));
    keys.extend(distinct(named.flat_map(names)).into_iter().map(|name| Key::name(&words(name))));
    // A work with no main creator files under its first contributor, and one with neither comes last.
    let first = work.contributions.iter().min_by_key(|it| !it.primary).and_then(|it| view.named(it.agent));
    let title = edition.work_title().map(title_key).unwrap_or_default();
    document.order(SortField::WorkAuthor, &format!("{}  {title}", first.map_or_else(|| char::MAX.into(), filing_key)));
    let creators = edition.contributions().filter(|it| it.primary).filter_map(|it| view.named(it.agent)).chain(first);
    keys.extend(creators.filter_map(surname).map(|name| Key::text(KeyKind::Surname, &words(&name))));
    let stated = edition.contributions().flat_map(|it| it.roles.iter().map(|role| (it.agent, role)));
    let stated = stated.map(|(agent, Term::Coded(role) | Term::Free(role))| (agent, role.as_str()));
    for (agent, role) in distinct(stated.chain(edition.publishers().map(|agent| (agent, PUBLISHER)))) {
        keys.push(Key::role(agent, role));
        document.order(SortField::Roles, &(id_prefix(agent) + &role.to_lowercase()));
    }
    for key in distinct(keys) {
        document.key(key);
    }
}

fn add_classes(document: &mut DocumentBuilder, view: WorkView) {
    let sort_keys = view.work.description.classifications.iter().map(class_sort_key);
    for (order, key) in distinct(sort_keys) {
        document.order(order, &key);
    }
}

/// Adds the citation links, and a static rank that favors originals and works with many editions or citations.
fn add_static_rank(document: &mut DocumentBuilder, view: WorkView) {
    for cited in view.cites() {
        document.key(Key::id(KeyKind::Cites, cited));
    }
    for citing in view.cited_by() {
        document.key(Key::id(KeyKind::CitedBy, citing));
    }
    let cited_by = view.cited_by().count();
    document.number(NumericField::CitedBy, cited_by as u64);
    let for_editions = 20 * view.work.editions.len().max(1).ilog2();
    let for_citations = 30 * (cited_by + 1).ilog2();
    let for_original = if view.work.is_translation { 0 } else { 100 };
    document.number(NumericField::StaticRank, (for_editions + for_citations + for_original).into());
}

fn add_edition(document: &mut DocumentBuilder, edition: Edition, summary: &EditionSummary, instance: &Instance) {
    let description = &instance.description;
    document.id(NumericField::Edition, summary.id);
    if let Some((first, last)) = summary.years() {
        document.number(NumericField::Year, first.cast_unsigned().into());
        if last > first {
            document.number(NumericField::LaterYears, last.abs_diff(first).into());
        }
    }
    if let Some(pages) = description.page_count {
        document.number(NumericField::Pages, pages.into());
    }
    document.key(Key::id(KeyKind::Edition, summary.id));
    if let Some(year) = summary.year {
        document.key(Key::year(year));
    }
    for identifier in &description.identifiers {
        document.key(Key::identifier(identifier));
    }
    for identifier in description.identifiers.iter().filter(|it| it.valid) {
        document.key(Key::valid_identifier(identifier));
    }
    for record in &instance.records {
        document.key(Key::text(KeyKind::Source, &record.source));
        if let Some(number) = &record.control_number {
            document.key(Key::text(KeyKind::ControlNumber, number));
        }
    }
    for place in &instance.series {
        // Unnumbered editions sort last.
        let number = place.enumeration.as_deref().map(enumeration_key).filter(|key| !key.is_empty());
        let title = edition.work_title().map(title_key).unwrap_or_default();
        let number = number.unwrap_or_else(|| char::MAX.into());
        document.order(SortField::SeriesPositions, &format!("{}{number}  {title}", id_prefix(place.series)));
    }
}

/// Returns the sort key of a series number. It starts at the first digit, since one series may have `no. 3`, `v. 4` and
/// `5`.
fn enumeration_key(enumeration: &str) -> String {
    natural_key(&enumeration[enumeration.find(|letter: char| letter.is_ascii_digit()).unwrap_or(0)..])
}
