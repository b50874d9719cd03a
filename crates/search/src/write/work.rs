//! Builds the documents of a work. Each edition has its own, so that all parts of a filter hold for the same edition.

use chrono::Datelike;
use rustc_hash::FxHashSet;

use super::analyzer::{Analyzer, Headings};
use super::document::Document;
use super::facets;
use crate::analysis::{push_stemmed, split, words, written_out};
use crate::find::has_minus_sign;
use crate::schema::{HeadingUse, Key, KeyKind, NumericField, SortField, TextField, id_prefix, role_key};
use crate::texts::{Edition, Source, class_sort_key};
use stemma_model::codes::Term;
use stemma_model::distinct;
use stemma_model::entity::{EditionSummary, Instance};
use stemma_model::filing::{natural_key, title_key};
use stemma_model::id::Id;
use stemma_model::title::Title;
use stemma_model::view::WorkView;

/// The relator code for a publisher.
const PUBLISHER: &str = "pbl";
/// A sort key that comes after all others.
const LAST: &str = "\u{10ffff}";

pub fn documents(view: WorkView, analyzer: &mut Analyzer) -> Vec<Document> {
    let title_key = view.work.description.titles.first().map(title_key).unwrap_or_default();
    let mut document = |listed| edition_document(view, listed, &title_key, analyzer);
    let mut documents: Vec<_> = view.editions().map(Some).map(&mut document).collect();
    if documents.is_empty() {
        documents.push(document(None));
    }
    documents
}

/// Builds the document of one edition. `work_key` is the sort key of the work's title.
fn edition_document(
    view: WorkView,
    listed: Option<(&EditionSummary, &Instance)>,
    work_key: &str,
    analyzer: &mut Analyzer,
) -> Document {
    let (summary, instance) = listed.unzip();
    let edition = Edition { work: view.work, instance, summary };
    let mut document = Document::with_capacity(view.id, 3000, 120);
    document.id(NumericField::Hit, view.work.hub.unwrap_or(view.id));
    if let Some(hub) = view.work.suppressed_hub {
        document.id(NumericField::SuppressedHub, hub);
    }
    let of_edition = instance.into_iter().flat_map(Instance::headings);
    let mut ids: Vec<Id> = view.work.description.shared().copied().chain(of_edition).collect();
    ids.sort_unstable();
    ids.dedup();
    analyzer.analyze_headings(view, &ids);
    for id in ids {
        document.uses(analyzer.headings.get(&id).map_or_else(|| HeadingUse::new(id, 0), |it| it.heading_use));
    }
    add_texts(&mut document, edition, analyzer);
    facets::add(&mut document, view, edition, &analyzer.headings);
    add_titles(&mut document, edition, work_key);
    add_names(&mut document, view, edition, work_key, &analyzer.headings);
    add_classes(&mut document, view);
    add_static_rank(&mut document, view);
    if let Some((summary, instance)) = listed {
        add_edition(&mut document, summary, instance, work_key);
    }
    if let Some(day) = view.added_on(summary.map_or(view.id, |it| it.id)) {
        document.number(NumericField::Added, day.num_days_from_ce().cast_unsigned().into());
    }
    document
}

fn add_texts(document: &mut Document, edition: Edition, analyzer: &mut Analyzer) {
    let Analyzer { stems: cache, headings } = analyzer;
    let mut stems = String::with_capacity(2048);
    let mut seen_forms = FxHashSet::with_capacity_and_hasher(28, Default::default());
    edition.for_each_source(|field, source| {
        let start = stems.len();
        let languages = edition.stem_languages(field);
        match source {
            Source::Text(text) => push_stemmed(&mut stems, document.text(field, text), languages, cache),
            Source::Headings(ids) => {
                seen_forms.clear();
                for heading in ids.iter().filter_map(|id| headings.get(id)) {
                    for form in heading.forms.iter().filter(|form| seen_forms.insert(form.hash)) {
                        document.terms(field, &form.terms);
                        if heading.languages == languages {
                            stems.push_str(&form.stems);
                        } else {
                            push_stemmed(&mut stems, &form.terms, languages, cache);
                        }
                    }
                }
            }
        }
        match field {
            // The words of the main title are in `Titles` too, so they count three times.
            TextField::Title | TextField::Agent | TextField::Subject => stems.extend_from_within(start..),
            TextField::Label => stems.truncate(start),
            _ => {}
        }
    });
    document.terms(TextField::Stems, &stems);
}

fn add_titles(document: &mut Document, edition: Edition, work_key: &str) {
    let shown = distinct(edition.proper_titles().chain(edition.work_title()));
    document.order(SortField::WorkTitle, work_key);
    let mut keys = Vec::new();
    let mut sort_keys = Vec::new();
    for &title in &shown {
        let display = title.display();
        keys.push(Key::exact_title(&display));
        push_loose_keys(&mut keys, KeyKind::LooseTitle, title);
        let signed = [title.main.clone(), display.clone(), title.full()].into_iter().filter(|it| has_minus_sign(it));
        keys.extend(signed.map(|form| Key::label(KeyKind::SignedTitle, &form)));
        let filed = if Some(title) == edition.work_title() { work_key.to_owned() } else { title_key(title) };
        sort_keys.push((SortField::Titles, filed));
        if title.filed().len() < title.main.len() {
            sort_keys.push((SortField::Completions, natural_key(&display)));
        }
    }
    for title in edition.titles().filter(|it| !shown.contains(it)) {
        push_loose_keys(&mut keys, KeyKind::VariantTitle, title);
    }
    for key in distinct(keys) {
        document.key(key);
    }
    for (order, key) in distinct(sort_keys) {
        document.order(order, &key);
    }
}

/// Appends a title's keys: with and without its article, its part and its subtitle.
fn push_loose_keys(keys: &mut Vec<Key>, kind: KeyKind, title: &Title) {
    let filed = title.filed();
    let display = title.display();
    let display_without_article = &display[title.main.len() - filed.len()..];
    let full = title.full();
    for form in distinct([&title.main, filed, display_without_article, &display, &full]) {
        let lines = [words(form)].into_iter().chain(written_out(form).map(|plain| words(&plain)));
        keys.extend(lines.filter(|line| !line.is_empty()).map(|line| Key::loose(kind, split(&line))));
    }
}

fn add_names(document: &mut Document, view: WorkView, edition: Edition, work_key: &str, headings: &Headings) {
    let work = &view.work.description;
    let agents = edition.contributions().map(|it| it.agent);
    let named = agents.chain(work.subjects.iter().copied()).filter_map(|id| headings.get(&id));
    let mut keys: Vec<Key> = named.flat_map(|it| &it.name_keys).copied().collect();
    // A work with no main creator files under its first contributor, and one with neither comes last.
    let first = work.contributions.iter().min_by_key(|it| !it.primary).map(|it| it.agent);
    let filed = first.and_then(|id| Some(headings.get(&id)?.filing_key(view.named(id)?)));
    document.order(SortField::WorkAuthor, &[filed.unwrap_or(LAST), "  ", work_key].concat());
    let creators = edition.contributions().filter(|it| it.primary).map(|it| it.agent).chain(first);
    keys.extend(creators.filter_map(|id| headings.get(&id)?.surname_key));
    keys.sort_unstable();
    keys.dedup();
    for key in keys {
        document.key(key);
    }
    let stated = edition.contributions().flat_map(|it| it.roles.iter().map(|role| (it.agent, role)));
    let stated = stated.map(|(agent, Term::Coded(role) | Term::Free(role))| (agent, role.as_str()));
    for (agent, role) in distinct(stated.chain(edition.publishers().map(|agent| (agent, PUBLISHER)))) {
        document.order(SortField::Roles, &role_key(agent, role));
    }
}

fn add_classes(document: &mut Document, view: WorkView) {
    let sort_keys = view.work.description.classifications.iter().map(class_sort_key);
    for (order, key) in distinct(sort_keys) {
        document.order(order, &key);
    }
}

/// Adds the citation links, and a static rank that favors originals and works with many editions or citations.
fn add_static_rank(document: &mut Document, view: WorkView) {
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

fn add_edition(document: &mut Document, summary: &EditionSummary, instance: &Instance, work_key: &str) {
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
    for identifier in &description.identifiers {
        document.key(Key::identifier(identifier));
    }
    let canceled_keys = |is_valid: bool| {
        description.identifiers.iter().filter(move |it| it.valid == is_valid).map(Key::canceled_identifier)
    };
    if description.identifiers.iter().any(|it| !it.valid) {
        let also_valid: FxHashSet<Key> = canceled_keys(true).collect();
        for key in canceled_keys(false).filter(|key| !also_valid.contains(key)) {
            document.key(key);
        }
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
        let number = number.as_deref().unwrap_or(LAST);
        document.order(SortField::SeriesPositions, &format!("{}{number}  {work_key}", id_prefix(place.series)));
    }
}

/// Returns the sort key of a series number. It starts at the first digit, since one series may have `no. 3`, `v. 4` and
/// `5`.
fn enumeration_key(enumeration: &str) -> String {
    natural_key(&enumeration[enumeration.find(|letter: char| letter.is_ascii_digit()).unwrap_or(0)..])
}
