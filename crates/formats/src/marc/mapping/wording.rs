//! Interprets the wording of names, imprints, roles and extents. The readers of other formats use this too.

use crate::text::nfc;
use icu_properties::props::Script;
use icu_properties::{CodePointMapData, PropertyNamesShort};

use super::punctuation::{Style, clean, trim};
use super::words::{COLLECTIVE_TITLES, PAGE_ADJECTIVES, PAGE_WORDS, UNKNOWN, UNKNOWN_PHRASES};
use stemma_model::codes::{CodeList, Term};
use stemma_model::heading::{AgentKind, Heading, HeadingKind};
use stemma_model::text::fold;
use stemma_model::year_range::YearRange;

const FIRST_YEAR_OF_PRINTING: i32 = 1450;

/// Returns whether text says only that something is unknown, as `[s.n.]` does.
pub fn is_unknown(text: &str) -> bool {
    let folded = fold(text);
    folded.is_empty() || UNKNOWN.contains(&&*folded) || UNKNOWN_PHRASES.iter().any(|words| folded.contains(words))
}

/// Returns the places or publishers in one element of an imprint, without the brackets around supplied text.
pub fn imprint_names(value: &str) -> Vec<String> {
    let text = nfc(&clean(value).replace(['[', ']'], "")).into_owned();
    let names = text.split("; ").flat_map(|part| part.split(" : "));
    let names = names.map(|name| trim(trim(name, Style::Statement).trim_end_matches('?'), Style::Statement));
    names.filter(|name| !is_unknown(name)).map(str::to_owned).collect()
}

/// Splits the date off a publisher's name that ends with one: `Harbor Press, c1982.` or `Harbor Press (1982)`.
///
/// A number that no punctuation sets apart is part of the name, as in `Edition 2000`.
pub fn split_off_date(text: &str) -> Option<(&str, &str)> {
    let text = text.trim_end_matches([' ', '.', ',', ';', ':']);
    let is_of_date = |letter: char| letter.is_ascii_digit() || "-?[]()©℗".contains(letter);
    let mut name = text.trim_end_matches(is_of_date);
    if let Some(before) = name.strip_suffix('c').filter(|before| before.ends_with([' ', ',', '[', '('])) {
        name = before.trim_end_matches(['[', '(']);
    }
    let date = &text[name.len()..];
    let name = name.trim_end();
    // The period of `N.S.W. 2000` ends an abbreviation, and the number is a postcode.
    let ends_sentence = name.strip_suffix('.').is_some_and(|it| it.chars().rev().take(4).all(char::is_alphabetic));
    let is_set_apart =
        name.is_empty() || name.ends_with([',', ';', ':']) || ends_sentence || date.starts_with(['[', '(', 'c', '©']);
    let year = YearRange::parse(date).filter(|_| is_set_apart)?.earliest?;
    (year >= FIRST_YEAR_OF_PRINTING).then(|| (trim(name, Style::Statement), date.trim_matches(['(', ')'])))
}

/// Returns the heading for a publisher's name as it is transcribed.
pub fn publisher(name: String) -> Heading {
    Heading { transcribed: true, ..Heading::new(HeadingKind::Agent(AgentKind::Organization), name) }
}

/// Splits `Marsh, L. T. (Lena Tarn), 1901-1985, author.` into `Marsh, L. T.` and `1901-1985`.
///
/// A corporate name is returned whole.
pub fn name_and_dates(heading: &str) -> (&str, Option<&str>) {
    let mut name = trim(heading, Style::Name);
    let mut dates = None;
    while let Some((before, last)) = name.rsplit_once(',') {
        let last = last.trim();
        let is_dates = last.contains(|letter: char| letter.is_ascii_digit())
            && !last.contains(|letter: char| letter == ')' || letter.is_uppercase() && !"ABCDE".contains(letter));
        if is_dates {
            dates = Some(last);
        } else if !last.starts_with(char::is_lowercase) || CodeList::Relator.code(last).is_none() {
            break;
        }
        name = trim(before, Style::Name);
    }
    let without_fuller_form = name.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (")).map(|(short, _)| short);
    (without_fuller_form.filter(|short| short.contains(", ")).unwrap_or(name), dates)
}

/// Returns whether a title is a conventional collective title, such as `Poems`.
pub fn is_collective_title(title: &str) -> bool {
    COLLECTIVE_TITLES.contains(&&*fold(title))
}

/// Returns the roles in a relator term or code, which may name several, as `ed. and tr.` does.
pub fn roles(text: &str) -> Vec<Term> {
    let coded = |text: &str| {
        let code = CodeList::Relator.code(text).or_else(|| {
            let folded = fold(text);
            let single = folded.strip_prefix("joint ").or(folded.strip_prefix("jt ")).unwrap_or(&folded);
            CodeList::Relator.code(single).or_else(|| CodeList::Relator.code(single.strip_suffix('s')?))
        });
        code.map(|code| Term::Coded(code.to_owned()))
    };
    if let Some(role) = coded(text.trim_end_matches([' ', '.', ','])) {
        return vec![role];
    }
    let text = clean(text);
    let parts = text.split([',', ';', '&', '/']).flat_map(|part| part.split(" and "));
    let several: Option<Vec<_>> = parts.filter(|part| !part.trim().is_empty()).map(coded).collect();
    // The URI of a role in another vocabulary means nothing to a reader, so it is dropped.
    let words = Some(trim(&text, Style::Phrase)).filter(|words| !words.is_empty() && !words.starts_with("http"));
    several.unwrap_or_else(|| words.map(|words| Term::Free(words.to_owned())).into_iter().collect())
}

/// Returns the longest numbered sequence of pages or leaves in an extent: 320 for `xii, 320, [4] p.`, and 23 for `p.
/// 45-67`.
pub fn page_count(extent: &str) -> Option<u32> {
    let is_roman = |word: &str| word.bytes().all(|letter| b"ivxlc".contains(&letter));
    let number = |word: &str| match word.split_once('-') {
        Some((first, last)) => last.parse::<u32>().ok()?.checked_sub(first.parse().ok()?)?.checked_add(1),
        None => word.parse().ok(),
    };
    let extent = extent.to_lowercase().replace(['[', ']'], "").replace('–', "-");
    let mut longest = None;
    let mut pending = None;
    let mut after_pages = false;
    for word in extent.split(|letter: char| !letter.is_alphanumeric() && letter != '-').filter(|word| !word.is_empty())
    {
        let unit = word.trim_start_matches(|letter: char| letter.is_ascii_digit() || letter == '-');
        let count = number(&word[..word.len() - unit.len()]);
        pending = pending.max(count);
        // A number after the word for pages counts if it is a range or ends the extent.
        if after_pages && (word.contains('-') || extent.trim_end_matches([')', '.']).ends_with(word)) {
            longest = longest.or(count);
        }
        after_pages = PAGE_WORDS.contains(&unit);
        if after_pages {
            longest = longest.max(pending.take());
        } else if !is_roman(unit) && !unit.contains('-') && !PAGE_ADJECTIVES.contains(&unit) {
            pending = None;
        }
    }
    longest.filter(|count| (1..100_000).contains(count))
}

/// Returns the ISO 15924 code of the script that a text is mainly in.
pub fn script_of(text: &str) -> Option<&'static str> {
    let mut latin_letters = 0;
    let mut other_letters = 0;
    let mut other_script = None;
    for letter in text.chars().filter(|letter| letter.is_alphabetic()) {
        match CodePointMapData::<Script>::new().get(letter) {
            Script::Latin => latin_letters += 1,
            Script::Common | Script::Inherited => {}
            script => {
                other_letters += 1;
                // Japanese and Korean are written partly in Han, so any other script takes precedence over Han.
                if other_script.is_none_or(|first| first == Script::Han) {
                    other_script = Some(script);
                }
            }
        }
    }
    // A Greek letter in an English title does not make it Greek.
    match other_script.filter(|_| latin_letters == 0 || other_letters > 1 && other_letters * 3 >= latin_letters) {
        Some(script) => CodeList::Script.code(PropertyNamesShort::<Script>::new().get(script)?),
        None => (latin_letters > 0).then_some("Latn"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_are_the_longest_numbered_sequence() {
        for (extent, pages) in [
            ("xii, 320, [4] p.", Some(320)),
            ("1 online resource (iii, 29 pages, 2 unnumbered leaves of plates)", Some(29)),
            ("28 unnumbered pages", Some(28)),
            ("2 v. (812p.)", Some(812)),
            ("p. [45]-67", Some(23)),
            ("81, 32, a-j pages", Some(81)),
            ("12 volumes", None),
            ("1 videodisc (120 min.)", None),
        ] {
            assert_eq!(page_count(extent), pages, "{extent}");
        }
    }

    #[test]
    fn a_script_is_told_from_the_letters() {
        for (text, script) in
            [("Война и мир", "Cyrl"), ("源氏物語のあらすじ", "Jpan"), ("紅樓夢", "Hani"), ("On α rays", "Latn")]
        {
            assert_eq!(script_of(text), Some(script));
        }
        assert_eq!(script_of("1984"), None);
    }
}
