//! Cleans the lines of a copied page, and joins them again.

use stemma_model::text::fold;

/// The headings of lists of references, folded and without spaces.
#[rustfmt::skip]
const HEADINGS: &[&str] = &[
    "bibliografia", "bibliografie", "bibliographie", "bibliography", "citedliterature", "citedworks", "literatur",
    "literatura", "literature", "literaturecited", "literaturhinweise", "literaturliste", "literaturverzeichnis",
    "literatuur", "litteratur", "quellenverzeichnis", "readinglist", "referencelist", "references",
    "referencesandnotes", "referencesbibliographiques", "referencescited", "referencias", "referenciasbibliograficas",
    "riferimentibibliografici", "selectbibliography", "selectedbibliography", "workscited", "worksconsulted",
    "литература", "списоклитературы", "参考文献",
];
const MAX_HEADING_BYTES: usize = 80;

/// A line that has text.
pub struct Line<'a> {
    pub text: &'a str,
    pub is_indented: bool,
    pub follows_gap: bool,
}

/// Replaces the line ends, hyphens, spaces and ligatures of typesetting with those that people type.
///
/// Other control characters are left out. Copying from a PDF gives them for glyphs that have no letter.
pub fn plain(page: &str) -> String {
    let mut text = String::with_capacity(page.len());
    let mut letters = page.chars().peekable();
    while let Some(letter) = letters.next() {
        match letter {
            '\r' if letters.peek() == Some(&'\n') => {}
            '\n' | '\r' | '\u{b}' | '\u{c}' | '\u{85}' | '\u{2028}' | '\u{2029}' => text.push('\n'),
            '\u{ad}' if matches!(letters.peek(), Some('\r' | '\n')) => text.push('-'),
            '\u{ad}' | '\u{200b}' | '\u{feff}' => {}
            '\u{2010}' | '\u{2011}' => text.push('-'),
            '\t' | '\u{a0}' => text.push(' '),
            'ﬀ'..='ﬆ' => text.push_str(&fold(&letter.to_string())),
            _ if letter.is_control() => {}
            _ => text.push(letter),
        }
    }
    text
}

/// Returns the lines of a page, without the blank ones and the headings.
pub fn of_page(page: &str) -> Vec<Line<'_>> {
    let mut lines = Vec::new();
    let mut follows_gap = false;
    for line in page.lines().filter(|line| !is_heading(line)) {
        let text = line.trim();
        if !text.is_empty() {
            lines.push(Line { text, is_indented: line.starts_with(char::is_whitespace), follows_gap });
        }
        follows_gap = text.is_empty();
    }
    lines
}

/// Returns the letters of a line that may be a heading, without the number of its section.
pub fn heading_letters(line: &str) -> Option<String> {
    let line = line.trim();
    let is_numeral = |word: &str| word.len() <= 5 && word.chars().all(|it| "IVX.".contains(it));
    let words = line.split_once(' ').filter(|(first, _)| is_numeral(first)).map_or(line, |(_, rest)| rest);
    let may_be_heading = line.len() <= MAX_HEADING_BYTES && !words.starts_with(char::is_lowercase);
    may_be_heading.then(|| fold(words).replace(|it: char| !it.is_alphabetic(), ""))
}

/// Returns whether a line is the heading of a list of references. With a full stop or a comma, it is part of an entry.
pub fn is_heading(line: &str) -> bool {
    let is_punctuated = line.trim_end().ends_with(['.', ')']) || line.contains(',');
    !is_punctuated && heading_letters(line).is_some_and(|letters| HEADINGS.contains(&letters.as_str()))
}

pub fn is_page_number(line: &str) -> bool {
    let number = match line.split_once(' ') {
        // In MLA style, the writer's name comes before the number.
        Some((name, number)) if name.starts_with(char::is_uppercase) && name.chars().all(char::is_alphabetic) => number,
        _ => line,
    };
    (1..=3).contains(&number.len()) && number.bytes().all(|it| it.is_ascii_digit())
}

pub fn is_address(word: &str) -> bool {
    word.contains("://") || word.contains("www.") || word.starts_with("doi:") || word.starts_with("10.")
}

pub fn last_word(text: &str) -> &str {
    text.rsplit(' ').next().unwrap_or_default()
}

/// Appends a line to an entry, and rejoins a word or web address that the line break split.
pub fn append(entry: &mut String, line: &str) {
    let is_broken_word = entry.strip_suffix('-').is_some_and(|stem| stem.ends_with(char::is_lowercase))
        && line.starts_with(char::is_lowercase);
    let is_broken_address = entry.ends_with(['/', '-', '.', '_'])
        && !line.starts_with(char::is_uppercase)
        && is_address(last_word(tail(entry)));
    if is_broken_word && !is_broken_address {
        entry.pop();
    } else if !is_broken_address && !entry.is_empty() && !entry.ends_with(['-', '–']) {
        entry.push(' ');
    }
    entry.push_str(line);
}

/// Returns the end of a text, so that the work for each line does not grow with the entry.
fn tail(text: &str) -> &str {
    &text[text.ceil_char_boundary(text.len().saturating_sub(300))..]
}
