//! Splits a bibliography into entries, despite the line breaks that copying from a PDF leaves.

use super::lines::{self, Line};
use super::shapes::{self, Opening};
use super::{labels, starts};

/// The longest list of authors that is repeated in the place of dashes.
const MAX_AUTHORS_BYTES: usize = 300;

/// Returns each entry as one line, without its number.
pub fn entries(page: &str) -> Vec<String> {
    let page = lines::plain(page);
    let mut lines = lines::of_page(&page);
    // A label may stand alone on its line, where it looks like a page number.
    let labelled = labels::starts(&lines);
    let is_labelled = labelled.is_some();
    let starts = labelled.unwrap_or_else(|| {
        lines.retain(|line| !lines::is_page_number(line.text));
        lines.iter().zip(unlabelled_starts(&lines)).map(|(line, starts)| starts.then_some(line.text)).collect()
    });

    let mut entries: Vec<String> = Vec::new();
    for (line, start) in lines.iter().zip(starts) {
        match (start, entries.last_mut()) {
            (Some(text), previous) => {
                let entry = with_author(text, previous.map(|it| it.as_str()));
                entries.push(entry);
            }
            (None, Some(entry)) if lines::is_page_number(line.text) && entry.ends_with('.') => {}
            (None, Some(entry)) if is_labelled && is_further_work(entry, line.text) => entries.push(line.text.into()),
            (None, Some(entry)) => lines::append(entry, line.text),
            (None, None) => entries.push(line.text.into()),
        }
    }
    let entries = entries.iter().map(|entry| Vec::from_iter(entry.split_whitespace()).join(" "));
    entries.filter(|entry| entry.contains(char::is_alphanumeric)).collect()
}

/// Returns each line as an entry, without its number.
pub fn entry_per_line(page: &str) -> Vec<String> {
    let read = |line: &str| {
        // A title such as `Apollo 13` looks like a running head.
        let is_title = lines::is_page_number(line) && line.contains(char::is_alphabetic);
        if is_title { vec![line.to_owned()] } else { entries(line) }
    };
    page.split(['\n', '\r']).map(str::trim).flat_map(read).collect()
}

/// Writes entries as a page that [`entries`] splits into the same ones.
pub fn numbered(entries: &[String]) -> String {
    Vec::from_iter(entries.iter().zip(1..).map(|(entry, number)| format!("[{number}] {entry}"))).join("\n")
}

/// Returns whether a line starts another work under the same number, as is usual in physics and chemistry.
fn is_further_work(entry: &str, line: &str) -> bool {
    let follows_numbers =
        entry.strip_suffix(';').is_some_and(|it| it.ends_with(|last: char| last.is_numeric() || last == ')'));
    follows_numbers && Opening::of(line).is_name()
}

fn unlabelled_starts(lines: &[Line<'_>]) -> Vec<bool> {
    let Some(first) = lines.first() else { return Vec::new() };
    // One stray space in a long list is no hanging indent.
    let indented = lines.iter().filter(|line| line.is_indented).count();
    if !first.is_indented && indented * 8 >= lines.len() {
        lines.iter().map(|line| !line.is_indented).collect()
    } else if lines.iter().all(|line| is_bare_item(line.text)) {
        vec![true; lines.len()]
    } else {
        starts::find(lines)
    }
}

/// Returns whether a line is like one of a typed list of titles or numbers, with no sign of running on.
fn is_bare_item(line: &str) -> bool {
    let last_word = lines::last_word(line);
    let runs_on = last_word.len() <= 3 && last_word.chars().all(char::is_lowercase);
    let is_continuation = line.starts_with(char::is_lowercase) && !lines::is_address(line);
    line.ends_with(|last: char| last.is_alphanumeric() || last == ')') && !runs_on && !is_continuation
}

/// Replaces leading dashes with the previous entry's authors.
fn with_author(line: &str, previous: Option<&str>) -> String {
    let (Some(rest), Some(previous)) = (shapes::after_same_author(line), previous) else { return line.into() };
    // Where dashes stand for one author each, the names before do not say which are meant.
    if shapes::after_same_author(rest.trim_start_matches([',', ' '])).is_some() {
        return line.into();
    }
    let authors = authors(&previous[..previous.floor_char_boundary(MAX_AUTHORS_BYTES)]);
    let authors = if rest.starts_with(['.', ',', ':']) && !shapes::is_initials(lines::last_word(authors))
        || rest.starts_with('.')
    {
        authors.trim_end_matches('.')
    } else {
        authors
    };
    let space = if rest.starts_with(['.', ',', ':', ' ']) { "" } else { " " };
    format!("{authors}{space}{rest}")
}

/// Returns the start of an entry, up to its date or the mark that ends its names.
fn authors(entry: &str) -> &str {
    let mut names = &entry[..shapes::find_date(entry).map_or(entry.len(), |(start, _)| start)];
    names = names.split([':', '"', '“', '‘', '„']).next().unwrap_or_default();
    let is_all_names = names.len() < entry.len() && shapes::words(names).all(shapes::is_name_word);
    let ends_names = |(stop, _): &(usize, &str)| {
        let next_word = names[stop + 2..].split(' ').next().unwrap_or_default();
        let goes_on = is_all_names || shapes::is_initials(next_word) || ["and", "&"].contains(&next_word);
        !(goes_on && shapes::is_initials(lines::last_word(&names[..*stop])))
    };
    let end = names.match_indices(". ").find(ends_names).map_or(names.len(), |(stop, _)| stop + 1);
    names[..end].trim_end_matches([' ', '(', ','])
}
