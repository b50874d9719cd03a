//! Finds where each entry of a bibliography starts, among the line breaks that a PDF leaves.

use super::years;
use stemma_model::text::fold;

const HEADINGS: &[&str] = &["bibliography", "literature cited", "reference list", "references", "works cited"];

/// Each entry on one line, without its number.
pub fn entries(page: &str) -> Vec<String> {
    let page = page.replace("\r\n", "\n").replace(['\r', '\u{c}'], "\n").replace('\u{ad}', "-");
    let is_page_number = |line: &str| {
        // In MLA style, the writer's name stands before it.
        let head = line
            .trim()
            .split_once(' ')
            .filter(|(name, _)| name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphabetic));
        let number = head.map_or(line.trim(), |(_, number)| number);
        (1..=3).contains(&number.len()) && number.bytes().all(|it| it.is_ascii_digit())
    };
    let lines: Vec<&str> =
        page.lines().filter(|line| !is_page_number(line) && !HEADINGS.contains(&&*fold(line))).collect();
    let filled = || lines.iter().filter(|line| !line.trim().is_empty());
    let mut next_number = filled().next().and_then(|line| numbered(line)).map(|(number, _)| number);
    let is_indented = |line: &str| line.starts_with(char::is_whitespace);
    let hangs = filled().next().is_some_and(|line| !is_indented(line)) && filled().any(|line| is_indented(line));

    let mut entries: Vec<String> = Vec::new();
    let mut follows_gap = false;
    for line in &lines {
        let mut text = line.trim();
        if text.is_empty() {
            follows_gap = true;
            continue;
        }
        let starts = match (next_number, entries.last()) {
            // A number or two may have been left out.
            (Some(expected), last) => numbered(line)
                .filter(|(number, _)| {
                    *number == expected
                        || (expected..expected + 3).contains(number)
                            && last.is_some_and(|it| years(it).next().is_some())
                })
                .is_some_and(|(number, rest)| {
                    (text, next_number) = (rest, Some(number + 1));
                    true
                }),
            (None, None) => true,
            (None, Some(_)) if hangs => !is_indented(line),
            (None, Some(last)) => may_end(last) && (follows_gap || is_whole(last) && starts_with_author(text)),
        };
        match entries.last_mut().filter(|_| !starts) {
            Some(last) => join(last, text),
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

/// `[12] …`, `(12) …`, `12. …` or `12) …`
fn numbered(line: &str) -> Option<(usize, &str)> {
    let line = line.trim_start().trim_start_matches(['[', '(']);
    let (digits, rest) =
        line.split_at(line.find(|letter: char| !letter.is_ascii_digit()).filter(|length| *length <= 4)?);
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

/// It has a date, and does not stop at it as an entry does whose title is still to come.
fn is_whole(entry: &str) -> bool {
    let is_dated = years(entry).next().is_some() || entry.contains("n.d.");
    let before_last_word = entry.rsplit_once(' ').map_or("", |(before, _)| before);
    is_dated && !(years(before_last_word).next().is_none() && before_last_word.ends_with('.'))
}

/// `Marsh, L`, `van der Berg, J`, `———.` or `Harbor Society. (2001)`.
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
    let is_dated_at_once = line.split_once(". ").is_some_and(|(_, rest)| {
        rest.starts_with("(n.d.") || years(rest.split(' ').next().unwrap_or_default()).next().is_some()
    });
    is_inverted || line.starts_with(char::is_uppercase) && is_dated_at_once || dashes(line).is_some()
}

/// What follows the dashes that stand for the author of the entry before.
fn dashes(line: &str) -> Option<&str> {
    let rest = line.trim_start_matches(['—', '–', '-', '_', '⸻']);
    (line.len() - rest.len() >= 3).then_some(rest)
}

fn with_author(line: &str, previous: Option<&String>) -> String {
    match (dashes(line), previous) {
        (Some(rest), Some(previous)) => format!("{}{rest}", previous.split(". ").next().unwrap_or_default()),
        _ => line.into(),
    }
}

fn join(entry: &mut String, line: &str) {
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
