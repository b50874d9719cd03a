//! Finds the works that the entries of a table of contents name.

use stemma_model::codes::Term;
use stemma_model::description::Description;
use stemma_model::entity::{End, Relation, Work};
use stemma_model::id::Id;
use stemma_model::link::{LinkOrigin, RelationKind, StatedLink, Target};
use stemma_model::place;

use super::candidates::Candidates;
use super::relation::RelationKeys;
use crate::keys::Key;
use crate::normalize::title_words;

/// Each entry costs a key, and a longer table is that of a reference work or a songbook.
const MAX_ENTRIES: usize = 200;
const MAX_WORDS_IN_SHORT_TITLE: usize = 2;
/// The parts that many books have, and that an author may also have published alone for another book.
const COMMON_PARTS: &[&str] = &[
    "introduction",
    "preface",
    "foreword",
    "prologue",
    "epilogue",
    "afterword",
    "conclusion",
    "conclusions",
    "summary",
    "overview",
    "background",
    "appendix",
    "notes",
    "index",
    "bibliography",
    "references",
    "acknowledgments",
];

/// Returns a link for each entry that has an author: its own, or else the person who wrote the whole.
pub fn links(description: &Description) -> Vec<StatedLink> {
    let work = &description.work;
    // The main entry of a recording of music is as often its performer as its composer.
    let is_music = matches!(work.content_types.first(), Some(Term::Coded(code)) if code == "prm");
    let creator = work.contributions.iter().find(|it| it.primary && !is_music);
    let creator = creator.and_then(|it| it.agent.personal_name.as_deref());
    let link = |entry: &String| {
        let (title, author) = split_entry(entry);
        let author = author.or(creator)?;
        let is_common = COMMON_PARTS.contains(&title_words(title).as_str()) || names_a_place(title);
        (!is_common).then(|| StatedLink {
            kind: RelationKind::HasPart,
            label: entry.clone(),
            designation: None,
            enumeration: None,
            target: Target { author: Some(author.into()), title: Some(title.into()), ..Target::default() },
            series: None,
            origin: LinkOrigin::Contents,
        })
    };
    description.edition.contents.iter().take(MAX_ENTRIES).filter_map(link).collect()
}

/// Returns the keys to store for an edition, by which the works in its contents find it when they arrive.
pub fn stored_keys(description: &Description) -> Vec<Key> {
    links(description).iter().flat_map(|link| Key::of_named_target(&link.target)).map(Key::awaited).collect()
}

/// Returns the work that an entry names. The work that has the table of contents must be loaded too.
pub fn find(relation: &Relation, keys: &RelationKeys, candidates: Candidates<'_>) -> Option<End> {
    let title = title_words(relation.stated.target.title.as_deref()?);
    // A collection that is named after one of its pieces is not that piece.
    let is_collection = |end: End| {
        let contents = candidates.instance(end).map_or(&[][..], |edition| &edition.description.contents);
        contents.len() > 1 && contents.iter().any(|entry| title_words(split_entry(entry).0) == title)
    };
    let found = keys.find_target(relation, candidates)?;
    // A book or a score may have a piece that an album or a film is named after, but it cannot contain those.
    let content = |work: Id| candidates.entities.get::<Work>(work).and_then(|it| it.description.content_types.first());
    let is_recording = matches!(content(found.work), Some(Term::Coded(code)) if code == "prm" || code == "tdi");
    if is_recording && content(found.work) != content(relation.from.work) {
        return None;
    }
    let editions = || keys.all().flat_map(|key| candidates.ends(key)).filter(|end| end.work == found.work);
    let has_other_topic = |end: End| {
        let own = candidates.instance(end).and_then(|edition| edition.description.titles.first());
        own.is_some_and(|own| is_on_other_topic(&relation.stated.label, &own.full()))
    };
    (!editions().any(is_collection) && !editions().all(has_other_topic)).then_some(found)
}

/// A chapter that is named after a country treats the book's topic there, and so does each other report by its author.
fn names_a_place(title: &str) -> bool {
    let name = title.rsplit_once("Republic of ").map_or(title, |(_, name)| name);
    place::is_well_known(name.strip_prefix("The ").unwrap_or(name))
}

/// Whether a contributor's short entry lacks the subtitle that gives a title its topic, as in `Fisheries : licensing`.
fn is_on_other_topic(entry: &str, title: &str) -> bool {
    let (Some((entry, _)), Some((main, subtitle))) = (entry.split_once(" / "), title.split_once(':')) else {
        return false;
    };
    let names_a_form = subtitle.trim_start().to_lowercase().starts_with("a ");
    let is_short = title_words(main).split(' ').count() <= MAX_WORDS_IN_SHORT_TITLE;
    is_short && !names_a_form && title_words(without_numbering(entry)) != title_words(title)
}

/// Splits `v. 2. Tides : a tale (12 min.) / by Ada Okoro ; …` into the main title and the first author.
fn split_entry(entry: &str) -> (&str, Option<&str>) {
    let (title, responsibility) = entry.split_once(" / ").map_or((entry, None), |(title, rest)| (title, Some(rest)));
    let title = without_numbering(title);
    let end = [" : ", " ("].iter().filter_map(|mark| title.find(mark)).min().unwrap_or(title.len());
    let author = responsibility.and_then(|names| {
        let names = names.strip_prefix("by ").unwrap_or(names);
        names.split([',', ';', '(']).next()?.split(" and ").next().map(str::trim)
    });
    (title[..end].trim(), author.filter(|name| !name.is_empty()))
}

fn without_numbering(title: &str) -> &str {
    const CAPTIONS: &[&str] = &["v. ", "vol. ", "pt. ", "bk. ", "book ", "disc ", "t. "];
    let after_caption = CAPTIONS.iter().find_map(|caption| title.strip_prefix(caption)).unwrap_or(title);
    let after_number = after_caption.trim_start_matches(|it: char| it.is_ascii_digit());
    after_number.strip_prefix(". ").filter(|_| after_number.len() < after_caption.len()).unwrap_or(title)
}
