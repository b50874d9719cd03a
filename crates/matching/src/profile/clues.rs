//! Derives the keys of an edition from its description.

use stemma_model::codes::Format;
use stemma_model::description::Description;
use stemma_model::entity::{Clue, RecordLabel};
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::text::fold;
use stemma_model::title::TitleKind;

use super::creator::{key_name, key_names_of_text};
use super::parsed_title::{Numbering, ParsedTitle, join, without_article};
use super::reading::Reading;
use super::{contents, title_proper, words};
use crate::keys::Key;
use crate::links::near_keys;
use crate::normalize::{agent_name, direct_order, is_person, title_words};
use crate::spelling::Words;

/// A title with fewer significant words is too common to identify an anonymous work with its publisher alone.
const MIN_WORDS_WITH_PUBLISHER: usize = 3;
const MAX_VARIANT_TITLES: usize = 8;

/// The keys that may join an edition to others, each with the kind of clue that it is.
#[derive(Debug, Default, Hash)]
pub struct Clues {
    /// These lead to every edition that owns them or refers to them.
    pub owned: Vec<(Clue, Key)>,
    /// These lead only to the editions that own them. Two editions with the same variant title have no clue in common.
    pub references: Vec<(Clue, Key)>,
}

impl Clues {
    /// Returns the clues that the editions of a work tend to have in common: titles and the URIs of works.
    pub fn of_creation(reading: &Reading<'_>) -> Self {
        let mut clues = Self::default();
        if !reading.has_several_works {
            let description = reading.description;
            let hub_uris =
                description.hub_uris.iter().filter(|_| reading.uniform.is_some() || description.work.titles.is_empty());
            clues.owned.extend(hub_uris.chain(&description.work_uris).map(|uri| (Clue::AuthorityUri, Key::uri(uri))));
            clues.add_uniform_title(reading);
            clues.add_linked_titles(reading);
            clues.add_variant_titles(reading);
        }
        clues.add_title_proper(reading);
        clues.sorted()
    }

    /// Returns the clues that are particular to the edition: its numbers, its imprint and its links by number.
    pub fn of_edition(source: &str, reading: &Reading<'_>) -> Self {
        let description = reading.description;
        let mut clues = Self::default();
        let numbers = description.edition.identifiers.iter().filter(|it| is_joining(it, description));
        clues.owned.extend(numbers.filter_map(Key::identifier).map(|key| (Clue::Number, key)));
        clues.owned.extend(imprint_keys(reading).into_iter().map(|key| (Clue::Imprint, key)));
        for link in same_creation_links(reading) {
            let mut target = link.target.clone();
            target.identifiers.retain(|identifier| fits_format(identifier, description));
            clues.references.extend(Key::of_target(source, &target).into_iter().map(|key| (Clue::Link, key)));
        }
        clues.sorted()
    }

    /// Sorts the clues, and keeps only the strongest for each key.
    fn sorted(mut self) -> Self {
        for list in [&mut self.owned, &mut self.references] {
            list.sort_unstable_by_key(|&(clue, key)| (key, clue));
            list.dedup_by_key(|(_, key)| *key);
        }
        self.references.retain(|(clue, key)| *clue == Clue::Link || self.owned.iter().all(|(_, owned)| owned != key));
        self
    }

    fn add_uniform_title(&mut self, reading: &Reading<'_>) {
        let Some(uniform) = &reading.uniform else { return };
        let is_personal = reading.creator.is_some_and(is_person);
        let title = uniform.with_named_part(&identifying_main(uniform, is_personal));
        if words::is_generic_without_author(&title) && !is_personal {
            return;
        }
        let clue = if reading.has_unattested_uniform_title() { Clue::TitleHeading } else { Clue::UniformTitle };
        let name = reading.creator.map(key_name).unwrap_or_default();
        self.owned.push((clue, Key::work_title(&name, &title)));
        if let Some(core) = reading.without_name(&title).filter(|core| !words::is_generic(core)) {
            self.owned.push((clue, Key::work_title(&name, &core)));
        }
    }

    /// The title that a link or a note gives the original or a former edition stands in for a uniform title.
    fn add_linked_titles(&mut self, reading: &Reading<'_>) {
        let own_name = reading.creator.or(reading.agent.filter(|it| is_person(it))).map(key_name);
        for link in same_creation_links(reading) {
            let Some(linked) = link.target.title.as_deref().map(ParsedTitle::of_line) else { continue };
            let is_original = link.kind == RelationKind::TranslationOf;
            // The link of a named part may name its whole set.
            let may_name_set = !reading.proper.part.name.is_empty() && linked.part.name.is_empty();
            let says_nothing_new = !is_original && linked.main == reading.proper.main;
            let is_overruled = is_original && (reading.uniform.is_some() || reading.description.collective_title);
            if may_name_set || says_nothing_new || is_overruled {
                continue;
            }
            let names = match (&link.target.author, &own_name) {
                // A link does not say whether its author is a person or a body.
                (Some(author), _) if reading.is_by_person() || author.contains(',') => key_names_of_text(author).into(),
                (Some(author), _) => vec![fold(author)],
                (None, Some(own)) if link.kind != RelationKind::OtherFormat => vec![own.clone()],
                (None, None) if is_original => vec![String::new()],
                _ => Vec::new(),
            };
            let title = linked.with_named_part(&identifying_main(&linked, reading.is_by_person()));
            if !words::is_generic(&title) {
                self.owned.extend(names.iter().map(|name| (Clue::LinkedTitle, Key::work_title(name, &title))));
            }
        }
    }

    fn add_title_proper(&mut self, reading: &Reading<'_>) {
        let proper = &reading.proper;
        let main = identifying_main(proper, reading.is_by_person());
        let complete = |main: &str| join(&proper.with_named_part(main), &reading.other_works.join(" "));
        let title = complete(&main);
        let is_generic = words::is_generic(&title);
        if reading.creator.is_none() && !is_generic {
            // The title of an anonymous work may be another record's uniform title.
            self.references.push((Clue::TitleProper, Key::work_title("", &title)));
        }
        let Some(agent) = reading.agent else { return };
        let name = key_name(agent);
        if is_generic {
            // It names one work only if a cataloger has made it the uniform title of one.
            if reading.is_by_person() && !reading.description.collective_title {
                self.references.push((Clue::TitleProper, Key::work_title(&name, &title)));
            }
            return;
        }

        // The uniform title says which of an author's `Fragmenta` these are.
        if reading.uniform.is_some() && words::is_generic_without_author(&title) {
            return;
        }

        let mut titles = vec![title];
        match reading.without_name(&main) {
            // The title page may give the author's name in place of a title.
            Some(core) if core.is_empty() && !words::distinguishing(&proper.subtitle).is_empty() => {
                titles = vec![complete(&reading.core(&without_article(&proper.subtitle)))];
            }
            Some(core) if !words::is_generic(&core) => titles.push(complete(&core)),
            _ => {}
        }
        // An article that no list has is known by the count of non-filing characters.
        if let Some(first) = reading.description.edition.titles.first()
            && let Some(article) =
                first.main.strip_suffix(first.filed()).map(fold).filter(|it| (1..=3).contains(&it.len()))
            && let Some(rest) = main.strip_prefix(&format!("{article} ")).filter(|rest| !words::is_generic(rest))
        {
            titles.push(complete(rest));
        }
        // Records spell one person in several ways, so an authority URI counts as a name too.
        let uris = agent.authorities.iter().filter(|_| is_person(agent));
        self.owned.extend(uris.map(|uri| (Clue::TitleProper, Key::work_title(uri, &titles[0]))));
        self.owned.extend(titles.iter().map(|title| (Clue::TitleProper, Key::work_title(&name, title))));

        if !proper.part.name.is_empty() && reading.uniform.is_none() && !reading.has_several_works {
            if !words::is_generic(&main) {
                self.references.push((Clue::Whole, Key::work_title(&name, &main)));
            }
            if reading.is_by_person() && !words::is_generic(&proper.part.name) {
                self.references.push((Clue::VariantTitle, Key::work_title(&name, &proper.part.name)));
            }
        }
    }

    fn add_variant_titles(&mut self, reading: &Reading<'_>) {
        use TitleKind::{Cover, Former, Parallel, Proper, Translated, Variant};
        let Some(person) = reading.creator.filter(|it| is_person(it)) else { return };
        let proper = &reading.proper;
        let is_collection = proper.has_second_title
            || words::makes_another_work(&proper.subtitle)
            || words::names_a_collection(&proper.with_subtitle())
            || reading.description.collective_title;
        if is_collection || !proper.part.name.is_empty() {
            return;
        }
        let own = Words::of(&reading.core(&proper.main));
        let variants = reading.description.edition.titles.iter().skip(1);
        let variants =
            variants.filter(|it| matches!(it.kind, Proper | Parallel | Translated | Variant | Cover | Former));
        for variant in variants.take(MAX_VARIANT_TITLES) {
            let variant = ParsedTitle::of(variant, Numbering::Volumes);
            let title = variant.with_named_part(&identifying_main(&variant, true));
            // A portion of the title may be that of a series, or of one of two works.
            let is_portion = Words::of(&title).is_within(&own) && !own.is_within(&Words::of(&title));
            if !words::is_generic(&title) && !is_portion {
                self.references.push((Clue::VariantTitle, Key::work_title(&key_name(person), &title)));
            }
        }
    }
}

/// Returns the main title, with its subtitle if it takes that to identify a work.
pub fn identifying_main(title: &ParsedTitle, is_by_person: bool) -> String {
    // A person seldom gives two works the same main title, but a body often does.
    let needs_subtitle = title.has_second_title
        || !is_by_person
        || words::is_generic(&title.main)
        || words::makes_another_work(&title.subtitle);
    if needs_subtitle { title.with_subtitle() } else { title.main.clone() }
}

/// Returns the keys of a title that identifies nothing by itself, each with details of the edition that do.
fn imprint_keys(reading: &Reading<'_>) -> Vec<Key> {
    let edition = &reading.description.edition;
    let title = join(&reading.proper.with_subtitle(), &reading.proper.part.words());
    let main = identifying_main(&reading.proper, reading.is_by_person());
    let is_generic = words::is_generic(&reading.proper.with_named_part(&main));
    let publisher = edition.publication().and_then(|it| it.agents.first()).map(|it| fold(&it.label));
    // Two `Poems` of the same year and length are one book, such as its printed and its online form.
    let size = edition.year().zip(edition.page_count).map(|(year, pages)| format!("{year} {pages}"));

    let mut details = Vec::new();
    match reading.agent {
        Some(agent) if is_generic => details.extend(size.map(|size| format!("{} {size}", key_name(agent)))),
        _ if is_generic || reading.creator.is_some() => {}
        _ => {
            let is_long = words::significant_words(&title).count() >= MIN_WORDS_WITH_PUBLISHER;
            details.extend(size.filter(|_| is_long || reading.agent.is_none()));
            details.extend(publisher.filter(|_| is_long && reading.agent.is_none()));
        }
    }
    details.iter().map(|detail| Key::work_title(&format!("imprint {detail}"), &title)).collect()
}

/// Returns the keys by which links and users find an edition, but which join nothing.
pub fn lookup_keys(labels: &[RecordLabel], description: &Description) -> Vec<Key> {
    let edition = &description.edition;
    let other_numbers = edition.identifiers.iter().filter(|it| !is_joining(it, description));
    let as_cancelled = |identifier: &Identifier| Key::identifier(&Identifier { valid: false, ..identifier.clone() });
    let mut keys: Vec<Key> = other_numbers.filter_map(as_cancelled).collect();
    for label in labels {
        keys.extend(label.control_number.iter().map(|number| Key::control_number(&label.source, number)));
        keys.extend(description.record_numbers.iter().map(|number| Key::record_number(&label.source, number)));
    }
    keys
}

/// Returns the keys of the names and titles by which a relation or an entry of a bibliography may name an edition.
pub fn citable_keys(reading: &Reading<'_>) -> Vec<Key> {
    let Description { work, edition, .. } = reading.description;
    let Some(stated) = edition.titles.first() else { return Vec::new() };
    let proper = title_proper::extract(stated);
    let mut keys: Vec<Key> =
        [stated, &proper].iter().flat_map(|it| [it.display(), it.full()]).map(|it| Key::cited_title(&it)).collect();
    if let Some(person) = reading.agent.filter(|agent| is_person(agent)) {
        keys.extend(near_keys::of_edition(&direct_order(person), &fold(&stated.full())));
    }
    let mut add = |name: String, title: String| {
        if !words::is_generic(&title) {
            keys.push(Key::creation(&name, &title));
        }
    };
    if let Some(agent) = reading.agent.filter(|_| reading.other_works.is_empty()) {
        let has_subtitle = identifying_main(&reading.proper, reading.is_by_person()) != reading.proper.main;
        add(agent_name(agent), title_words(&if has_subtitle { proper.full() } else { proper.display() }));
    }
    let name = || reading.creator.map(agent_name).unwrap_or_default();
    if reading.part.is_whole() || reading.uniform.as_ref().is_some_and(|it| !it.part.is_whole()) {
        if let Some(uniform) = work.titles.first().filter(|_| reading.uniform.is_some()) {
            add(name(), title_words(&uniform.display()));
        } else if let Some(original) = reading.original_titles().next() {
            add(name(), original.main);
        }
    }
    if edition.formats.contains(&Format::Journal) {
        let titles = std::iter::once(stated).chain(&work.titles).map(|it| title_words(&it.display()));
        keys.extend(titles.filter(|title| !words::is_generic(title)).map(|title| Key::serial(&title)));
    }
    keys.sort_unstable();
    keys.dedup();
    keys
}

/// Returns the links to other editions of the same creation. Those to several different titles name its contents.
fn same_creation_links<'a>(reading: &Reading<'a>) -> Vec<&'a StatedLink> {
    use RelationKind::{OtherEdition, OtherFormat, TranslatedAs, TranslationOf};
    let of_kind = |kind: RelationKind| reading.description.links.iter().filter(move |link| link.kind == kind);
    let mut links = Vec::new();
    if contents::name_several_works(of_kind(OtherFormat)) {
        let own = Words::of(&reading.proper.main);
        let has_own_title = |title: &str| own.is_within(&Words::of(&fold(title)));
        links.extend(of_kind(OtherFormat).filter(|link| link.target.title.as_deref().is_some_and(has_own_title)));
    } else {
        links.extend(of_kind(OtherFormat));
    }
    if !reading.has_several_works {
        links.extend([TranslationOf, TranslatedAs, OtherEdition].into_iter().flat_map(of_kind));
    }
    links
}

fn is_joining(identifier: &Identifier, description: &Description) -> bool {
    identifier.valid && fits_format(identifier, description)
}

/// Whether a number can be an edition's own. An article may carry that of its journal or book, and a book that of its
/// series.
fn fits_format(identifier: &Identifier, description: &Description) -> bool {
    let formats = &description.edition.formats;
    match identifier.scheme {
        Scheme::Issn => formats.iter().any(|it| matches!(it, Format::Journal | Format::Website | Format::Dataset)),
        Scheme::Isbn => !formats.contains(&Format::Article),
        _ => true,
    }
}
