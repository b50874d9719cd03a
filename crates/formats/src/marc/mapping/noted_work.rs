//! Reads the author and title that follow a phrase such as `Based on` in a note.

use super::punctuation::{Style, element, trim};
use stemma_model::link::RelationKind;
use stemma_model::text::fold;

const OWN_AUTHOR: &[&str] = &["the author's ", "the author’s ", "the authors' ", "his ", "her ", "their "];
const FORMS: &[&str] =
    &["novel", "novella", "book", "play", "short story", "story", "poem", "memoir", "opera", "motion picture", "film"];
const SAME_TITLE: &[&str] = &["of the same title ", "of the same name "];
const QUOTES: &[(char, char)] = &[('"', '"'), ('“', '”'), ('\'', '\''), ('«', '»')];
/// What follows a title: a statement of responsibility, or the facts of publication.
const AFTER_TITLE: &[&str] = &[" / ", ", by ", " (", " [", " published ", " issued ", " dated ", " printed "];
/// The words that start a date or a numbering after a comma, by their first three letters.
const AFTER_COMMA: &[&str] =
    &["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec", "no.", "vol", "v. ", "pt."];
const MAX_WORDS_IN_NAME: usize = 4;

/// A work as a note names it.
#[derive(Default)]
pub struct NotedWork {
    /// The words that name it, for a reader.
    pub label: String,
    /// The title. A document that is named only by its number has none.
    pub title: Option<String>,
    pub author: Option<String>,
    /// Whether the note says `his` or `the author's`.
    pub is_by_own_author: bool,
    /// Whether the note gives only an author, as `the novel by Ada Okoro` does.
    pub has_same_title: bool,
}

/// Returns the work that some text names, or `None` if it only describes one, as `the 1889 ed.` does.
pub fn read(text: &str, kind: RelationKind) -> Option<NotedWork> {
    // A quoted note ends with its source, as in `"Sequel to Tides"--Cover.`
    let text = text.split("--").next()?.trim();
    let mut has_colon = text.starts_with(':');
    let mut text = text.trim_start_matches([':', ' ']);
    let mut work = NotedWork::default();

    if let Some(rest) = OWN_AUTHOR.iter().find_map(|words| text.strip_prefix(words)) {
        work.is_by_own_author = true;
        text = rest;
    } else if let Some((name, rest)) = split_possessive(text).filter(|_| !has_colon) {
        work.author = Some(name.to_owned());
        text = rest;
    }
    let after_form = after_form(text);
    if let Some(rest) = after_form {
        has_colon |= rest.starts_with(':');
        text = rest.trim_start_matches([':', ',', ' ']);
        text = SAME_TITLE.iter().find_map(|words| text.strip_prefix(words)).unwrap_or(text);
        if let Some(name) = text.strip_prefix("by ") {
            let author = Some(name_at_start(name)?);
            return (kind == RelationKind::AdaptationOf).then_some(NotedWork { author, has_same_title: true, ..work });
        }
    }

    let quoted = split_quoted(text.strip_prefix("the ").unwrap_or(text));
    let (title, rest) = quoted.unwrap_or_else(|| text.split_at(title_length(text, after_form.is_some())));
    let is_marked = has_colon || quoted.is_some() || after_form.is_some() || work.is_by_own_author;
    // `Based on` is as often followed by a source of data as by a title.
    let is_vague = kind == RelationKind::AdaptationOf && !is_marked && work.author.is_none();
    let is_title = has_colon || quoted.is_some() || starts_like_title(title) && !names_an_edition(text);
    // `Reprint of Hull, 1866` gives a place and a year.
    let has_year = rest.strip_prefix(", ").is_some_and(|date| date.starts_with(|first: char| first.is_ascii_digit()));
    let is_place = kind == RelationKind::OtherEdition && !is_marked && has_year && !title.contains(' ');
    if is_vague || !is_title || is_place || is_imprint(text) || text.starts_with("Ph.") {
        return None;
    }

    let responsibility = [" / ", ", by ", " by "].iter().find_map(|mark| rest.strip_prefix(mark));
    work.author = work.author.or_else(|| name_at_start(responsibility?));
    let title = element(title.trim_matches(['"', '“', '”']).trim_end_matches(".]"), Style::Phrase)?;
    work.label = work.author.as_ref().map_or_else(|| title.clone(), |author| format!("{title} / {author}"));
    work.title = if kind == RelationKind::PrecededBy { without_document_number(&title) } else { Some(title) };
    Some(work)
}

/// Splits `Ada Okoro's Tides` into the name and the title. One word before the `'s` is more often part of a title.
fn split_possessive(text: &str) -> Option<(&str, &str)> {
    let (name, rest) = text.split_once("'s ").or_else(|| text.split_once("’s "))?;
    let words: Vec<&str> = name.split(' ').collect();
    let is_name = (2..=MAX_WORDS_IN_NAME).contains(&words.len())
        && words.iter().all(|word| starts_like_title(word))
        && !matches!(words[0], "The" | "A" | "An");
    (is_name && (starts_like_title(rest) || after_form(rest).is_some())).then_some((name, rest))
}

/// Returns what follows `the novel` or a like form at the start of a text.
fn after_form(text: &str) -> Option<&str> {
    let text = ["the ", "a "].iter().find_map(|article| text.strip_prefix(article)).unwrap_or(text);
    FORMS.iter().filter_map(|form| text.strip_prefix(form)).find(|rest| rest.starts_with([' ', ':', ',']))
}

fn split_quoted(text: &str) -> Option<(&str, &str)> {
    QUOTES.iter().find_map(|&(open, close)| {
        let inner = text.strip_prefix(open)?;
        // An apostrophe inside a word closes nothing.
        let closes = |(at, mark): &(usize, &str)| !inner[at + mark.len()..].starts_with(char::is_alphabetic);
        let (at, mark) = inner.match_indices(close).find(closes)?;
        Some((&inner[..at], &inner[at + mark.len()..]))
    })
}

/// Returns the length of the title at the start of a text. `by` ends it only after a form, as in `the novel X by Y`.
fn title_length(text: &str, may_end_at_by: bool) -> usize {
    let marks = AFTER_TITLE.iter().chain(may_end_at_by.then_some(&" by ")).filter_map(|mark| text.find(mark));
    let starts_date = |at: &usize| {
        let after = text[at + 2..].to_lowercase();
        let has_number = after.split(' ').take(2).any(|word| word.contains(|it: char| it.is_ascii_digit()));
        let is_marked = AFTER_COMMA.iter().any(|start| after.starts_with(start));
        after.starts_with(|first: char| first.is_ascii_digit()) || is_marked && has_number
    };
    let comma = text.match_indices(", ").map(|(at, _)| at).find(starts_date);
    marks.chain(comma).chain(sentence_end(text)).min().unwrap_or(text.len())
}

/// Returns the position of the first period that ends a sentence, and not an initial or an abbreviation.
fn sentence_end(text: &str) -> Option<usize> {
    let is_abbreviated = |at: usize| {
        let last = text[..at].rsplit(' ').next().unwrap_or_default();
        let starts_number =
            last.eq_ignore_ascii_case("no") && text[at + 2..].starts_with(|it: char| it.is_ascii_digit());
        starts_number || trim(&text[..=at], Style::Name).ends_with('.')
    };
    text.match_indices(". ").map(|(at, _)| at).find(|&at| !is_abbreviated(at))
}

fn name_at_start(text: &str) -> Option<String> {
    let text = ["by ", "par ", "von ", "por "].iter().find_map(|word| text.strip_prefix(word)).unwrap_or(text);
    let text = &text[..sentence_end(text).unwrap_or(text.len())];
    let name = text.split([',', ';', '(', '[', '"', '”']).next()?.split(" and ").next()?;
    element(name, Style::Name).filter(|name| starts_like_title(name))
}

/// Whether a text starts with a capital or a letter that has no case, after any article such as `al-` or `l'`.
fn starts_like_title(text: &str) -> bool {
    let after_article = text.split_once(['-', '\'']).filter(|(article, _)| article.len() <= 2).map(|(_, rest)| rest);
    let starts_well = |text: &str| text.starts_with(|first: char| first.is_alphabetic() && !first.is_lowercase());
    starts_well(text) || after_article.is_some_and(starts_well)
}

/// Whether a text is like `Cairo, 1871 ed.`, which is an edition of the record's own title.
fn names_an_edition(text: &str) -> bool {
    sentence_end(text).is_none() && matches!(fold(text).rsplit(' ').next(), Some("ed" | "edition"))
}

/// Whether a text is like `London : Acme, 1958`.
fn is_imprint(text: &str) -> bool {
    text.split_once(" : ").is_some_and(|(place, rest)| {
        let statement = &rest[..sentence_end(rest).unwrap_or(rest.len())];
        let has_date =
            statement.rsplit_once(", ").is_some_and(|(_, date)| date.contains(|it: char| it.is_ascii_digit()));
        place.split(' ').count() <= 2 && !place.contains(". ") && starts_like_title(rest) && has_date
    })
}

/// Returns the title in `TM 5-245, Map reproduction`, or `None` if there is only the number.
fn without_document_number(text: &str) -> Option<String> {
    let (first, rest) = text.split_once(", ").unwrap_or((text, ""));
    let is_code = |word: &str| word.len() > 1 && word.chars().all(|letter| letter.is_ascii_uppercase());
    let is_numbered = first.rsplit(' ').next().is_some_and(|last| last.contains(|it: char| it.is_ascii_digit()));
    if is_numbered && (first.split([' ', '-']).any(is_code) || first.split(' ').count() <= 2) {
        element(rest, Style::Phrase).filter(|title| starts_like_title(title))
    } else {
        Some(text.to_owned())
    }
}
