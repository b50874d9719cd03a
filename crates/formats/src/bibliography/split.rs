//! Splits a bibliography into entries, despite the line breaks that copying from a PDF leaves.

use super::years;
use stemma_model::text::fold;

const HEADINGS: &[&str] = &["bibliography", "literature cited", "reference list", "references", "works cited"];

/// Returns each entry as one line, without its number.
pub fn entries(page: &str) -> Vec<String> {
    let page = page.replace("\r\n", "\n").replace(['\r', '\u{c}'], "\n").replace('\u{ad}', "-");
    let lines: Vec<&str> =
        page.lines().filter(|line| !is_page_number(line) && !HEADINGS.contains(&&*fold(line))).collect();
    let nonblank_lines = || lines.iter().filter(|line| !line.trim().is_empty());
    let mut next_number = nonblank_lines().next().and_then(|line| split_number(line)).map(|(number, _)| number);
    let is_indented = |line: &str| line.starts_with(char::is_whitespace);
    let has_hanging_indent = nonblank_lines().next().is_some_and(|line| !is_indented(line))
        && nonblank_lines().any(|line| is_indented(line));

    let mut entries: Vec<String> = Vec::new();
    let mut follows_gap = false;
    for line in &lines {
        let mut text = line.trim();
        if text.is_empty() {
            follows_gap = true;
            continue;
        }
        let starts_entry = match (next_number, entries.last()) {
            (Some(expected), last) => match split_number(line) {
                Some((number, rest)) if is_next_number(number, expected, last) => {
                    text = rest;
                    next_number = Some(number + 1);
                    true
                }
                _ => false,
            },
            (None, None) => true,
            (None, Some(_)) if has_hanging_indent => !is_indented(line),
            (None, Some(last)) => may_end(last) && (follows_gap || looks_complete(last) && starts_with_author(text)),
        };
        match entries.last_mut().filter(|_| !starts_entry) {
            Some(last) => append_line(last, text),
            None => entries.push(with_author(text, entries.last())),
        }
        follows_gap = false;
    }
    entries
        .iter()
        .map(|entry| entry.split_whitespace().collect::<Vec<_>>().join(" "))
        .filter(|it| !it.is_empty())
        .collect()
}

fn is_page_number(line: &str) -> bool {
    let line = line.trim();
    let number = match line.split_once(' ') {
        // In MLA style, the writer's name comes before the number.
        Some((name, number)) if name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphabetic) => number,
        _ => line,
    };
    (1..=3).contains(&number.len()) && number.bytes().all(|it| it.is_ascii_digit())
}

/// Returns whether a number starts the next entry. One or two may be skipped, if the previous entry has its year.
fn is_next_number(number: usize, expected: usize, previous: Option<&String>) -> bool {
    let previous_is_dated = || previous.is_some_and(|entry| years(entry).next().is_some());
    number == expected || (expected..expected + 3).contains(&number) && previous_is_dated()
}

/// Splits off a leading number that is written `[12]`, `(12)`, `12.` or `12)`.
fn split_number(line: &str) -> Option<(usize, &str)> {
    let line = line.trim_start().trim_start_matches(['[', '(']);
    let length = line.find(|letter: char| !letter.is_ascii_digit()).filter(|length| *length <= 4)?;
    let (digits, rest) = line.split_at(length);
    let rest = rest
        .strip_prefix([']', ')'])
        .or_else(|| rest.strip_prefix('.').filter(|it| it.starts_with(char::is_whitespace)))?;
    Some((digits.parse().ok()?, rest.trim_start()))
}

fn may_end(entry: &str) -> bool {
    entry.ends_with(['.', ')', ']']) || entry.ends_with(|last: char| last.is_ascii_digit()) || ends_in_address(entry)
}

fn ends_in_address(entry: &str) -> bool {
    entry
        .rsplit(' ')
        .next()
        .is_some_and(|word| word.contains("://") || word.starts_with("doi:") || word.starts_with("10."))
}

/// Returns whether an entry looks complete: it has a date, and does not stop at a date that precedes the title.
fn looks_complete(entry: &str) -> bool {
    let is_dated = years(entry).next().is_some() || entry.contains("n.d.");
    let before_last_word = entry.rsplit_once(' ').map_or("", |(before, _)| before);
    is_dated && !(years(before_last_word).next().is_none() && before_last_word.ends_with('.'))
}

/// Returns whether a line starts as `Marsh, L`, `van der Berg, J`, `———.` or `Harbor Society. (2001)` does.
fn starts_with_author(line: &str) -> bool {
    let is_name = |words: &str| {
        let words: Vec<&str> = words.split(' ').collect();
        let is_particle = |word: &&str| word.len() <= 3 || word.starts_with(char::is_uppercase);
        words.len() <= 4
            && words.iter().all(is_particle)
            && words.last().is_some_and(|last| last.contains(char::is_uppercase))
    };
    let is_inverted = line.split_once(", ").is_some_and(|(family, given)| {
        let is_plain = !family.contains(['.', ':']) && !family.contains(|letter: char| letter.is_ascii_digit());
        is_plain && is_name(family) && given.starts_with(char::is_uppercase)
    });
    let has_date_after_name = line.split_once(". ").is_some_and(|(_, rest)| {
        rest.starts_with("(n.d.") || years(rest.split(' ').next().unwrap_or_default()).next().is_some()
    });
    is_inverted || line.starts_with(char::is_uppercase) && has_date_after_name || strip_dashes(line).is_some()
}

/// Removes the dashes that stand for the previous entry's author, or returns `None` if there are none.
fn strip_dashes(line: &str) -> Option<&str> {
    let rest = line.trim_start_matches(['—', '–', '-', '_', '⸻']);
    (line.len() - rest.len() >= 3).then_some(rest)
}

/// Replaces leading dashes with the previous entry's author.
fn with_author(line: &str, previous: Option<&String>) -> String {
    match (strip_dashes(line), previous) {
        (Some(rest), Some(previous)) => format!("{}{rest}", previous.split(". ").next().unwrap_or_default()),
        _ => line.into(),
    }
}

/// Appends a line to an entry, and rejoins a word or web address that the line break split.
fn append_line(entry: &mut String, line: &str) {
    let is_broken_word = entry.strip_suffix('-').is_some_and(|stem| stem.ends_with(char::is_lowercase))
        && line.starts_with(char::is_lowercase);
    let is_broken_address =
        ends_in_address(entry) && entry.ends_with(['/', '-', '.', '_']) && !line.starts_with(char::is_uppercase);
    if is_broken_word && !is_broken_address {
        entry.pop();
    } else if !is_broken_address && !entry.ends_with(['-', '–']) {
        entry.push(' ');
    }
    entry.push_str(line);
}
