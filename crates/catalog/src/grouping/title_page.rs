//! Finds the title proper in a title that has more run into it, as older records and typed tables have.

use super::words;
use stemma_model::text::fold;
use stemma_model::title::Title;

/// What follows one of these is a parallel title, or says who made the book.
const ENDS: &[&str] = &[" / ", "=", " <", ". With ", ". By ", ". Tr", ". Ed", ". Illus", ". Introd", ". Drawings "];

/// The title with all after its title proper moved to the subtitle, or dropped if it is no part of the title.
pub fn parsed(title: &Title) -> Title {
    let (main, ends_in_main) = before_end(&title.main);
    let stated = title.subtitle.as_deref().filter(|_| !ends_in_main).map(|subtitle| before_end(subtitle).0);
    let (main, run_in) = subtitle_start(main).map_or((main, None), |at| (&main[..at], Some(main[at + 1..].trim())));
    let subtitle: Vec<&str> = run_in.into_iter().chain(stated).collect();
    Title { main: main.trim().into(), subtitle: (!subtitle.is_empty()).then(|| subtitle.join(" : ")), ..title.clone() }
}

fn before_end(text: &str) -> (&str, bool) {
    let ends = ENDS.iter().filter_map(|end| text.find(end).filter(|at| *at > 3 && is_an_end(end, &text[*at..])));
    ends.min().map_or((text, false), |at| (&text[..at], true))
}

/// `Mr. Edison` and `E=mc2` go on.
fn is_an_end(end: &str, rest: &str) -> bool {
    match end {
        ". Tr" | ". Ed" => [" by ", " from "].iter().any(|word| rest.contains(word)),
        "=" => rest.contains(' '),
        _ => true,
    }
}

/// A semicolon with a space before it starts a second title, and not a subtitle.
fn subtitle_start(main: &str) -> Option<usize> {
    let starts_subtitle = |(at, mark): &(usize, &str)| {
        let (before, after) = (&main[..*at], &main[at + 1..]);
        let is_break = !before.trim().is_empty() && after.starts_with(' ');
        match *mark {
            ":" => is_break,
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
    fn what_is_run_into_a_title_is_taken_out_of_it() {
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
            let title = parsed(&Title { main: text.into(), ..Title::default() });
            assert_eq!((title.main.as_str(), title.subtitle.as_deref()), (main, subtitle));
        }
    }
}
