//! Extracts the title proper from a title field that holds more, as those of older records and of tables do.

use stemma_model::text::fold;
use stemma_model::title::Title;

use super::words;

/// A parallel title or a statement of responsibility follows one of these.
const TERMINATORS: &[&str] =
    &[" / ", "=", " <", ". With ", ". By ", ". Tr", ". Ed", ". Illus", ". Introd", ". Drawings "];

/// Returns the title with only its title proper in `main`. What followed that moves to the subtitle, or is dropped if
/// it is no part of the title.
pub fn extract(title: &Title) -> Title {
    let (main, stated_subtitle) = match before_terminator(&title.main) {
        Some(main) => (main, None),
        None => (title.main.as_str(), title.subtitle.as_deref().map(|it| before_terminator(it).unwrap_or(it))),
    };
    let (main, embedded_subtitle) = match subtitle_separator(main) {
        Some(at) => (&main[..at], Some(main[at + 1..].trim())),
        None => (main, None),
    };
    let subtitles: Vec<&str> = embedded_subtitle.into_iter().chain(stated_subtitle).collect();
    let subtitle = (!subtitles.is_empty()).then(|| subtitles.join(" : "));
    Title { main: main.trim().into(), subtitle, ..title.clone() }
}

/// Returns the number of a title's part in digits, if it has one.
pub fn volume(title: &Title) -> Option<String> {
    let numbers = words::numbers(&fold(title.part_number.as_deref()?));
    (!numbers.is_empty()).then_some(numbers)
}

/// Returns the text before its first terminator, if it has one.
fn before_terminator(text: &str) -> Option<&str> {
    if !text.contains(['/', '=', '<', '.']) {
        return None;
    }
    let position =
        |terminator: &&str| text.find(terminator).filter(|at| *at > 3 && ends_title(terminator, &text[*at..]));
    // `contains` is many times quicker than `find`.
    TERMINATORS.iter().filter(|terminator| text.contains(**terminator)).filter_map(position).min().map(|at| &text[..at])
}

/// Whether a terminator really ends the title. It does not in `Mr. Edison` or `E=mc2`.
fn ends_title(terminator: &str, rest: &str) -> bool {
    match terminator {
        ". Tr" | ". Ed" => [" by ", " from "].iter().any(|word| rest.contains(word)),
        "=" => rest.contains(' '),
        _ => true,
    }
}

/// Returns the position of the punctuation that starts a subtitle.
fn subtitle_separator(main: &str) -> Option<usize> {
    let starts_subtitle = |(at, punctuation): &(usize, &str)| {
        let before = &main[..*at];
        let after = &main[at + 1..];
        let is_break = !before.trim().is_empty() && after.starts_with(' ');
        match *punctuation {
            ":" => is_break,
            // With a space before it, a semicolon starts a second title.
            ";" => is_break && !before.ends_with(' '),
            _ => is_break && words::starts_like_a_subtitle(&fold(after)),
        }
    };
    main.match_indices([':', ';', ',']).find(starts_subtitle).map(|(at, _)| at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn subtitles_and_statements_are_split_from_the_title_proper() {
        for (text, main, subtitle) in [
            ("River birds; a guide", "River birds", Some("a guide")),
            ("River birds, a novel of the north", "River birds", Some("a novel of the north")),
            ("River birds, or, The long flight", "River birds", Some("or, The long flight")),
            ("River birds / Lena Marsh ; with notes", "River birds", None),
            ("River birds. Translated by Ada Okoro", "River birds", None),
            ("River birds =Oiseaux de rivière", "River birds", None),
            ("River birds ; Sea birds", "River birds ; Sea birds", None),
            ("Birds, beasts and flowers", "Birds, beasts and flowers", None),
            ("Young Mr. Edison", "Young Mr. Edison", None),
            ("Why E=mc2", "Why E=mc2", None),
            ("The 4:50 train", "The 4:50 train", None),
        ] {
            let title = extract(&Title { main: text.into(), ..Title::default() });
            assert_eq!((title.main.as_str(), title.subtitle.as_deref()), (main, subtitle));
        }
    }
}
