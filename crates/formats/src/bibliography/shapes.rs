//! Tells names, dates and prose apart by the shapes of their words.

/// Lower-case words that may stand among names.
#[rustfmt::skip]
const WORDS_AMONG_NAMES: &[&str] = &[
    "al", "and", "bin", "comp", "da", "das", "de", "del", "della", "den", "der", "di", "do", "dos", "du", "ed",
    "editor", "editors", "eds", "el", "et", "hg", "hrsg", "la", "le", "others", "ten", "ter", "trans", "und", "van",
    "von", "with", "zu",
];
const EDITOR_WORDS: &[&str] = &["ed", "eds", "editor", "editors", "hg", "hgg", "hrsg", "hrg", "dir"];
/// What stands in the place of a year.
const NO_YEAR: &[&str] = &["n.d.", "o.J.", "o. J.", "s.d.", "forthcoming", "in press", "im Druck", "im Erscheinen"];
/// The words that stand for the authors of the entry before.
const SAME_AUTHOR: &[&str] = &["Ders.", "Dies.", "ders.", "dies.", "Idem", "Eadem"];

/// How a line begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Opening {
    /// `Marsh, L.`
    SurnameCommaInitial,
    /// `Marsh, Lena`
    SurnameCommaForename,
    /// `Marsh LK`
    SurnameInitials,
    /// `L. Marsh`
    InitialSurname,
    /// Dashes or a word for the author before.
    SameAuthor,
    Capital,
    LowerCase,
    Digit,
    Other,
}

impl Opening {
    pub fn of(line: &str) -> Self {
        if after_same_author(line).is_some() {
            return Self::SameAuthor;
        }
        let words: Vec<&str> =
            from_surname(line).split_inclusive([' ', ',']).map(str::trim).filter(|it| !it.is_empty()).take(5).collect();
        let Some(first) = words.first() else { return Self::Other };
        match first.chars().next() {
            Some(letter) if letter.is_lowercase() => return Self::LowerCase,
            Some(letter) if letter.is_numeric() => return Self::Digit,
            Some(letter) if !letter.is_alphabetic() => return Self::Other,
            _ if first.contains('.') && is_initials(first) => return Self::InitialSurname,
            _ => {}
        }
        for pair in words.windows(2).take(3) {
            let (surname, next) = (pair[0].trim_end_matches(','), pair[1]);
            if !is_name_word(surname) || surname.contains(['.', ':', ')']) {
                break;
            }
            match (pair[0].ends_with(','), is_initials(next)) {
                (true, true) => return Self::SurnameCommaInitial,
                (true, false) if next.starts_with(char::is_uppercase) => return Self::SurnameCommaForename,
                (true, false) => break,
                (false, true) => return Self::SurnameInitials,
                (false, false) => {}
            }
        }
        Self::Capital
    }

    pub fn is_name(self) -> bool {
        use Opening::*;
        matches!(self, SurnameCommaInitial | SurnameCommaForename | SurnameInitials | InitialSurname)
    }
}

/// Skips particles such as `van der`.
pub fn from_surname(mut line: &str) -> &str {
    for _ in 0..2 {
        match line.split_once(' ') {
            Some((word, rest))
                if WORDS_AMONG_NAMES.contains(&word) && !["and", "und", "with", "et"].contains(&word) =>
            {
                line = rest
            }
            _ => break,
        }
    }
    line
}

/// Returns whether a word is like `L.`, `L.-K.` or `LK,`.
pub fn is_initials(word: &str) -> bool {
    let letters = word.split(['/', '(', ';']).next().unwrap_or_default().trim_end_matches([',', ':']);
    (1..=3).contains(&letters.chars().filter(|it| it.is_uppercase()).count())
        && letters.chars().all(|it| it.is_uppercase() || it == '.' || it == '-')
}

pub fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric()).filter(|word| !word.is_empty())
}

pub fn is_name_word(word: &str) -> bool {
    let has_capital = word.contains(char::is_uppercase) || !word.contains(char::is_lowercase);
    !word.contains(char::is_numeric) && (has_capital || word.chars().count() == 1 || WORDS_AMONG_NAMES.contains(&word))
}

pub fn is_editor_word(word: &str) -> bool {
    EDITOR_WORDS.iter().any(|it| it.eq_ignore_ascii_case(word))
}

/// Returns where the first year, or what stands for one, starts and ends.
pub fn find_date(text: &str) -> Option<(usize, usize)> {
    let year = year_places(text).next().map(|(start, _)| (start, start + 4));
    let substitutes = NO_YEAR.iter().filter_map(|it| text.find(it).map(|start| (start, start + it.len())));
    substitutes.chain(year).min()
}

/// Returns each year in a text, after its offset.
pub fn year_places(text: &str) -> impl Iterator<Item = (usize, i32)> {
    let mut offset = 0;
    text.as_bytes().split(|byte| !byte.is_ascii_digit()).filter_map(move |digits| {
        let start = offset;
        offset += digits.len() + 1;
        let year = (digits.len() == 4).then(|| text[start..start + 4].parse().ok())??;
        (1450..2200).contains(&year).then_some((start, year))
    })
}

/// Removes the dashes or the word that stand for the previous entry's author, or returns `None` if there are none.
pub fn after_same_author(line: &str) -> Option<&str> {
    let rest = line.trim_start_matches(['—', '–', '-', '_', '⸻', '―', '─']);
    let dashes = &line[..line.len() - rest.len()];
    let precedes_date = || find_date(rest).is_some_and(|(start, _)| start <= 3);
    if dashes.chars().count() >= 2 || dashes.starts_with(['—', '⸻', '―']) || !dashes.is_empty() && precedes_date()
    {
        return Some(rest);
    }
    SAME_AUTHOR.iter().find_map(|word| line.strip_prefix(word))
}
