//! Derives the keys of an edition from its description.

use stemma_model::codes::Format;
use stemma_model::description::Description;
use stemma_model::entity::{Clue, RecordLabel};
use stemma_model::heading::Heading;
use stemma_model::identifier::{Identifier, Scheme};
use stemma_model::link::{RelationKind, StatedLink};
use stemma_model::text::fold;
use stemma_model::title::Title;

use super::title_proper::{volume, with_part};
use super::words;
use crate::keys::Key;
use crate::normalize::{agent_name, is_person, title_words};

/// Returns the keys that join an edition to others, each with the kind of clue that it is.
pub fn of(description: &Description, proper: &Title, creator: Option<&Heading>) -> Vec<(Clue, Key)> {
    let hub_uris = description.hub_uris.iter().filter(|_| !description.collective_title);
    let uris = hub_uris.chain(&description.work_uris).map(|uri| Key::uri(uri));
    let numbers = description.edition.identifiers.iter().filter(|it| is_joining(it, description));
    let linked_titles = same_creation_links(description).flat_map(|link| linked_title_keys(link, proper));

    let mut clues = Vec::new();
    clues.extend(uris.map(|key| (Clue::AuthorityUri, key)));
    clues.extend(numbers.filter_map(Key::identifier).map(|key| (Clue::Number, key)));
    clues.extend(uniform_title_key(description, proper, creator).map(|key| (Clue::UniformTitle, key)));
    clues.extend(original_title_keys(description, proper).into_iter().map(|key| (Clue::UniformTitle, key)));
    clues.extend(linked_titles.map(|key| (Clue::UniformTitle, key)));
    clues.extend(title_proper_keys(description, proper, creator).into_iter().map(|key| (Clue::TitleProper, key)));
    clues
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
    if edition.formats.contains(&Format::Journal) {
        let titles = edition.titles.iter().take(1).chain(&description.work.titles).map(|it| title_words(&it.display()));
        keys.extend(titles.filter(|title| !words::is_generic(title)).map(|title| Key::serial(&title)));
    }
    keys
}

/// Returns the keys of the numbers and URIs by which an edition links to others of the same creation.
pub fn link_targets(source: &str, description: &Description) -> Vec<Key> {
    let keys = |link: &StatedLink| {
        let mut target = link.target.clone();
        target.identifiers.retain(|identifier| fits_format(identifier, description));
        Key::of_target(source, &target)
    };
    same_creation_links(description).flat_map(keys).collect()
}

fn same_creation_links(description: &Description) -> impl Iterator<Item = &StatedLink> {
    use RelationKind::{OtherEdition, OtherFormat, TranslatedAs, TranslationOf};
    description.links.iter().filter(|it| matches!(it.kind, TranslationOf | TranslatedAs | OtherEdition | OtherFormat))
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

fn uniform_title_key(description: &Description, proper: &Title, creator: Option<&Heading>) -> Option<Key> {
    let uniform = description.work.titles.first().filter(|_| !description.collective_title)?;
    let names_only_first_story =
        words::names_a_collection(&fold(&proper.full())) && !words::names_a_collection(&fold(&uniform.full()));
    if names_only_first_story {
        return None;
    }
    // A volume is not the whole that its uniform title names.
    let part = if has_part(uniform) { uniform } else { proper };
    let title = with_part(title_words(&uniform.main), part);
    (!words::is_generic(&title)).then(|| Key::creation(&creator.map(agent_name).unwrap_or_default(), &title))
}

/// Returns the keys of the originals that a translation links to, which stand in for a missing uniform title.
fn original_title_keys(description: &Description, proper: &Title) -> Vec<Key> {
    if description.collective_title || !description.work.titles.is_empty() || volume(proper).is_some() {
        return Vec::new();
    }
    let originals = description.links.iter().filter(|link| link.kind == RelationKind::TranslationOf);
    let titled = originals.filter(|link| link.target.title.as_ref().is_some_and(|it| !words::is_generic(&fold(it))));
    titled.filter_map(|link| Key::of_named_target(&link.target).into_iter().next()).collect()
}

/// Returns the keys of the author and title that a link gives another edition, if that title differs from this one.
fn linked_title_keys(link: &StatedLink, proper: &Title) -> Vec<Key> {
    // The link of a part may name its whole set.
    if has_part(proper) || link.kind == RelationKind::TranslationOf || link.target.author.is_none() {
        return Vec::new();
    }
    let title = link.target.title.as_deref().map(title_words).unwrap_or_default();
    if title == title_words(&proper.main) || words::is_generic(&title) {
        return Vec::new();
    }
    Key::of_named_target(&link.target)
}

/// Returns the keys of the title proper with the creator, or else with the first contributor.
fn title_proper_keys(description: &Description, proper: &Title, creator: Option<&Heading>) -> Vec<Key> {
    let first_contributor = description.work.contributions.first().map(|first| &first.agent);
    let Some(agent) = creator.or(first_contributor) else { return Vec::new() };
    let Some(title) = identifying_title(description, proper, agent) else { return Vec::new() };

    // Records spell one person in several ways, so an authority URI counts as a name too.
    let authorities = agent.authorities.iter().filter(|_| is_person(agent));
    let mut keys: Vec<Key> = authorities.map(|uri| Key::creation(uri, &title)).collect();
    keys.push(Key::creation(&agent_name(agent), &title));
    keys
}

/// Returns as much of a title as it takes to identify a work of this agent, or `None` if that is not possible.
fn identifying_title(description: &Description, proper: &Title, agent: &Heading) -> Option<String> {
    let main = title_words(&proper.main);
    let subtitle = fold(proper.subtitle.as_deref().unwrap_or_default());
    let has_second_title = proper.subtitle.as_deref().is_some_and(|subtitle| subtitle.contains(" ; "));
    // A person seldom gives two works the same main title, but a body often does.
    let needs_subtitle =
        has_second_title || !is_person(agent) || words::is_generic(&main) || words::makes_another_work(&subtitle);
    let title = if needs_subtitle && !subtitle.is_empty() { format!("{main} {subtitle}") } else { main };
    let title = with_part(title, proper);
    if !words::is_generic(&title) {
        return Some(title);
    }
    // Two `Poems` of the same year and length are one book, such as its printed and its online form.
    let year = description.edition.year()?;
    let pages = description.edition.page_count?;
    Some(format!("{title} {year}, {pages} pages"))
}

fn has_part(title: &Title) -> bool {
    title.part_number.is_some() || title.part_name.is_some()
}
