//! Maps the links that notes state in words, such as `Translation of: Les marées.`

use super::field_008;
use super::noted_work::{self, NotedWork};
use super::punctuation::{Style, clean, element};
use super::view::{LinkedField, RecordView};
use super::wording::name_and_dates;
use stemma_model::codes::CodeList;
use stemma_model::description::Description;
use stemma_model::link::RelationKind::{self, AdaptationOf, OtherEdition, PrecededBy, TranslationOf};
use stemma_model::link::{LinkOrigin, StatedLink, Target};
use stemma_model::text::fold;

/// A note names the other work near its start, so the rest of a long one is not read.
const MAX_NOTE_CHARS: usize = 600;

/// The words that introduce another work, in lower case.
struct Phrase {
    words: &'static [&'static str],
    kind: RelationKind,
    designation: &'static str,
}

#[rustfmt::skip]
const PHRASES: &[Phrase] = &[
    Phrase { kind: TranslationOf, designation: "Translation of", words: &[
        "translation of", "traduction de", "traduit de:", "titre original", "original title:", "originaltitel",
        "traducción de", "traduccion de", "título original", "traduzione di", "titolo originale", "Übersetzung von",
    ] },
    Phrase { kind: OtherEdition, designation: REVISION, words: &["ed. of", "edition of", "version of", "revision of"] },
    Phrase { kind: OtherEdition, designation: "Reprint of", words: &["reprint of", "reissue of"] },
    Phrase { kind: AdaptationOf, designation: "Based on", words: &["based on", "based upon"] },
    Phrase { kind: AdaptationOf, designation: "Adaptation of", words: &["adaptation of", "adapted from"] },
    Phrase { kind: AdaptationOf, designation: "Abridgment of", words: &["abridgment of", "abridgement of"] },
    Phrase { kind: PrecededBy, designation: "Sequel to", words: &["sequel to"] },
    Phrase { kind: PrecededBy, designation: "Supersedes", words: &["supersedes", "supercedes"] },
];
const REVISION: &str = "Revised edition of";

/// The words that tell a revised edition from the edition of a manuscript.
const REVISION_WORDS: &[&str] =
    &["rev", "revised", "revision", "new", "updated", "expanded", "enl", "enlarged", "corrected", "earlier"];
/// The other words that may stand before a phrase. Any other, as in `Description based on`, changes its meaning.
const LEADING_WORDS: &[&str] =
    &["a", "an", "the", "this", "is", "and", "work", "book", "volume", "publication", "report", "edition", "of"];

/// The starts of a note about an earlier publication, which gives its title only after one of `TITLE_MARKERS`.
const EARLIER_PUBLICATION: &[&str] =
    &["originally published", "originally issued", "previously published", "first published", "translated from"];
const TITLE_MARKERS: &[&str] = &[" under the title", " under title", " with the title", " with title", " as:"];

/// Adds the links that the record's notes state, unless its other fields already do.
pub fn map(record: &RecordView, description: &mut Description) {
    let language = record.fixed_text(field_008::LANGUAGE);
    for field in &record.fields {
        let noted = match field.tag {
            500 | 580 if field.first('5').is_none() => field.first('a').and_then(|note| read(note, language)),
            534 => original_version(field),
            _ => None,
        };
        if let Some(link) = noted.and_then(|noted| noted.into_link(description)) {
            description.links.push(link);
        }
    }
}

/// What one note says.
struct Statement {
    kind: RelationKind,
    designation: &'static str,
    work: NotedWork,
}

impl Statement {
    fn into_link(self, description: &Description) -> Option<StatedLink> {
        let Self { kind, designation, work } = self;
        let own_title = description.edition.titles.first()?;
        let creator = description.work.contributions.iter().find(|it| it.primary).map(|it| &it.agent);
        // Matching knows a person's work by its main title, and a body's by its whole title.
        let is_by_body = work.author.is_none() && creator.is_some_and(|agent| agent.personal_name.is_none());
        let creator = creator.map(|agent| agent.personal_name.as_ref().unwrap_or(&agent.label).clone());
        let title = match work.title {
            _ if work.has_same_title => Some(own_title.main.clone()),
            Some(title) if !is_by_body => title.split([':', ';']).next().and_then(|main| element(main, Style::Phrase)),
            title => title,
        };
        let author = match kind {
            // A translation is entered under the original's author, in a better form than the note's.
            TranslationOf => creator.or(work.author),
            AdaptationOf if !work.is_by_own_author => work.author,
            _ => work.author.or(creator),
        };

        let folded = title.as_deref().map(fold);
        let says_the_same = |link: &StatedLink| {
            let has_same_title = folded.is_some() && link.target.title.as_deref().map(fold) == folded;
            has_same_title || link.kind == kind && (kind == TranslationOf || link.origin == LinkOrigin::Field)
        };
        let has_uniform_title = !description.work.titles.is_empty();
        let names_itself = kind == OtherEdition && folded == Some(fold(&own_title.main));
        if description.links.iter().any(says_the_same) || kind == TranslationOf && has_uniform_title || names_itself {
            return None;
        }
        let label = if work.has_same_title { format!("{} / {}", own_title.main, author.as_ref()?) } else { work.label };
        Some(StatedLink {
            kind,
            label,
            designation: Some(designation.to_owned()),
            enumeration: None,
            target: Target { author: author.filter(|_| title.is_some()), title, ..Target::default() },
            series: None,
            origin: LinkOrigin::Note,
        })
    }
}

/// Reads a note of a record in some language.
fn read(note: &str, language: &str) -> Option<Statement> {
    let mut note = clean(note);
    note.truncate(note.char_indices().nth(MAX_NOTE_CHARS).map_or(note.len(), |(at, _)| at));
    // Only ASCII letters change, so a position in one is a position in the other.
    let lower = note.to_ascii_lowercase();
    let stated = PHRASES.iter().find_map(|phrase| {
        let (start, end) = find_phrase(&note, &lower, phrase.words)?;
        let is_revision = fold(&note[..end]).split(' ').any(|word| REVISION_WORDS.contains(&word));
        if phrase.designation == REVISION && !is_revision && !lower[start..].starts_with("revision") {
            return None;
        }
        let work = noted_work::read(&note[end..], phrase.kind)?;
        Some(Statement { kind: phrase.kind, designation: phrase.designation, work })
    });
    stated.or_else(|| earlier_publication(&note, &lower, language))
}

/// Returns where the first of some phrases starts and ends, if it begins a statement.
fn find_phrase(note: &str, lower: &str, phrases: &[&str]) -> Option<(usize, usize)> {
    // `contains` is many times quicker than `find`.
    phrases.iter().filter(|phrase| lower.contains(**phrase)).find_map(|phrase| {
        let start = lower.find(phrase)?;
        let end = start + phrase.len();
        let before = &note[..start];
        let is_whole = !before.ends_with(char::is_alphanumeric) && !note[end..].starts_with(char::is_alphanumeric);
        let starts_sentence = before.ends_with(". ") && note[start..].starts_with(char::is_uppercase);
        let may_lead = |word: &str| {
            LEADING_WORDS.contains(&word) || REVISION_WORDS.contains(&word) || language_named(word).is_some()
        };
        (is_whole && (starts_sentence || fold(before).split_whitespace().all(may_lead))).then_some((start, end))
    })
}

/// Reads a note such as `Originally published in French under title: Les marées.`
fn earlier_publication(note: &str, lower: &str, own_language: &str) -> Option<Statement> {
    let (start, end) = find_phrase(note, lower, EARLIER_PUBLICATION)?;
    let is_translated = lower[start..].starts_with("translated");
    let rest = &lower[end..];
    let marked = TITLE_MARKERS.iter().find_map(|marker| rest.find(marker).map(|at| at + marker.len()));
    let after_language = || rest.find(':').filter(|at| is_translated && rest[..*at].split_whitespace().count() <= 2);
    let title_at = marked.or_else(|| rest.starts_with(" as ").then_some(" as".len())).or_else(after_language)?;

    let between = fold(&rest[..title_at]);
    let words: Vec<&str> = between.split(' ').collect();
    let mut languages = words.windows(2).filter(|pair| pair[0] == "in").filter_map(|pair| language_named(pair[1]));
    let (kind, designation) = if is_translated || languages.any(|code| code != own_language) {
        (TranslationOf, "Translation of")
    } else {
        (OtherEdition, "Originally published as")
    };
    Some(Statement { kind, designation, work: noted_work::read(&note[end + title_at..], kind)? })
}

/// Returns the code of a language that a word names in full.
fn language_named(word: &str) -> Option<&'static str> {
    CodeList::Language.code(word).filter(|_| word.len() > 3)
}

/// Reads an original version note (534), which has a title only where that differs from the record's.
fn original_version(field: &LinkedField) -> Option<Statement> {
    let mut work = noted_work::read(&format!(": {}", clean(field.first('t')?)), OtherEdition)?;
    work.author = field.first('a').and_then(|name| element(name_and_dates(name).0, Style::Name)).or(work.author);
    Some(Statement { kind: OtherEdition, designation: "Reprint of", work })
}
