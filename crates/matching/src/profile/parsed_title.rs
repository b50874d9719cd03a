//! Takes a title apart into what names the creation, and what names a volume or part of it.

use stemma_model::codes::CodeList;
use stemma_model::text::fold;
use stemma_model::title::Title;

use super::{title_proper, volumes, words};
use crate::normalize::title_words;
use crate::spelling;

/// Words in square brackets that name a carrier or the state of a record, and are no part of a title.
const BRACKETED_NOISE: &[&str] = &[
    "book",
    "braille",
    "document electronique",
    "ebook",
    "electronic book",
    "electronic resource",
    "elektronische ressource",
    "enregistrement sonore",
    "from old catalog",
    "from old catalogue",
    "large print",
    "microfiche",
    "microfilm",
    "microform",
    "recurso electronico",
    "ressource electronique",
    "sic",
    "sound recording",
    "text",
    "texte imprime",
    "videorecording",
];

/// Articles that [`title_words`] leaves, and that are no other word at the start of a title.
const FURTHER_ARTICLES: &[&str] = &["ein", "eine", "ett", "gli", "het", "un", "una", "une", "uno"];
/// After a full stop, one of these starts a subtitle: `Extinction. Un effondrement`.
const INDEFINITE_ARTICLES: &[&str] =
    &["a", "an", "een", "egy", "ein", "eine", "en", "ett", "um", "uma", "un", "una", "une", "uno"];
/// These introduce the author's name at the end of a title.
const NAME_PREPOSITIONS: &[&str] = &["by", "de", "des", "di", "of", "par", "von"];

/// All its texts are folded.
#[derive(Clone, Debug, Default)]
pub struct ParsedTitle {
    /// The main title without its article.
    pub main: String,
    pub subtitle: String,
    /// Whether the title goes on to that of a second work.
    pub has_second_title: bool,
    pub part: Part,
}

/// A volume or a named part of a whole.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Part {
    /// Its numbers, in digits.
    pub volume: String,
    pub name: String,
}

impl Part {
    pub fn is_whole(&self) -> bool {
        self.volume.is_empty() && self.name.is_empty()
    }

    pub fn words(&self) -> String {
        join(&self.volume, &self.name)
    }
}

/// How the numbers in a title are read.
#[derive(Clone, Copy, PartialEq)]
pub enum Numbering {
    /// A number in the part of a text's title proper is that of a volume.
    Volumes,
    /// Only a number with a word such as `Book` is. Any other one in a uniform title tells works apart.
    DesignatedVolumes,
    /// The numbers of films and music tell works apart.
    Works,
}

impl ParsedTitle {
    pub fn of(title: &Title, numbering: Numbering) -> Self {
        let mut title = title_proper::extract(&without_noise(title));
        split_at_full_stop(&mut title);
        let mut parsed = Self {
            main: without_article(&title.main),
            subtitle: fold(title.subtitle.as_deref().unwrap_or_default()),
            has_second_title: has_second_title(&title.full()),
            part: Part::default(),
        };
        if numbering != Numbering::Works {
            parsed.take_embedded_volume();
        }
        if let Some(number) = &title.part_number {
            parsed.add_number(fold(number), numbering);
        }
        if let Some(name) = &title.part_name {
            parsed.add_name(fold(name), numbering);
        }
        parsed
    }

    /// Reads a title that a link or an authority record gives as one line.
    pub fn of_line(line: &str) -> Self {
        Self::of(&Title { main: line.into(), ..Title::default() }, Numbering::DesignatedVolumes)
    }

    /// Returns the main title, with the part if that has a name and so may be a creation of its own.
    pub fn with_named_part(&self, main: &str) -> String {
        if self.part.name.is_empty() { main.into() } else { join(main, &self.part.words()) }
    }

    pub fn with_subtitle(&self) -> String {
        join(&self.main, &self.subtitle)
    }

    fn take_embedded_volume(&mut self) {
        let has_title = |split: &volumes::Split| words::significant_words(&split.before).next().is_some();
        if let Some(split) = volumes::split(&self.main).filter(has_title) {
            if split.volume.is_empty() {
                // What follows the count of a work's books describes the edition.
                self.main = split.before;
                return;
            }
            self.main = split.before;
            let name = join(&split.after, &std::mem::take(&mut self.subtitle));
            self.part = Part { volume: split.volume, name: words::distinguishing(&name).join(" ") };
        } else if let Some(split) = volumes::split(&self.subtitle) {
            self.subtitle = split.before;
            if !split.volume.is_empty() {
                self.part = Part { volume: split.volume, name: words::distinguishing(&split.after).join(" ") };
            }
        }
    }

    fn add_number(&mut self, number: String, numbering: Numbering) {
        let designated = volumes::split(&number).filter(|_| numbering != Numbering::Works);
        let bare = || number.split(' ').map(volumes::number).collect::<Option<Vec<_>>>();
        if let Some(split) = designated {
            self.part.volume = join(&self.part.volume, &join(&split.before, &join(&split.volume, &split.after)));
        } else if let Some(numbers) = bare().filter(|_| numbering == Numbering::Volumes) {
            self.part.volume = join(&self.part.volume, &numbers.join(" "));
        } else {
            let digits = words::numbers(&number);
            self.main = join(&self.main, if digits.is_empty() { &number } else { &digits });
        }
    }

    fn add_name(&mut self, name: String, numbering: Numbering) {
        match volumes::split(&name) {
            Some(split) if numbering != Numbering::Works && split.before.is_empty() => {
                self.part.volume = join(&self.part.volume, &split.volume);
                self.part.name = join(&self.part.name, &split.after);
            }
            _ => self.part.name = join(&self.part.name, &without_article(&name)),
        }
    }
}

/// Whether a title goes on after ` ; `, other than with its own romanized form.
fn has_second_title(title: &str) -> bool {
    let is_roman = |text: &str| text.contains(|letter: char| letter.is_ascii_alphabetic());
    title.split_once(" ; ").is_some_and(|(first, rest)| is_roman(first) == is_roman(rest) || rest.contains(" ; "))
}

pub fn join(one: &str, other: &str) -> String {
    if one.is_empty() || other.is_empty() { [one, other].concat() } else { [one, other].join(" ") }
}

/// Folds a title and drops its article. The count of non-filing characters is not used, because it is often wrong.
pub fn without_article(title: &str) -> String {
    let title = title.trim_start();
    let folded = title_words(["al-", "el-", "ha-"].iter().find_map(|it| title.strip_prefix(it)).unwrap_or(title));
    match folded.split_once(' ') {
        Some((first, rest)) if FURTHER_ARTICLES.contains(&first) => rest.into(),
        _ => folded,
    }
}

/// Returns a title without the likes of `[electronic resource]`. A uniform title also loses its language.
pub fn without_noise(title: &Title) -> Title {
    let clean = |text: &str| {
        let cleaned = without_bracketed_noise(text);
        (!cleaned.is_empty()).then_some(cleaned)
    };
    let mut cleaned = Title {
        main: clean(&title.main).unwrap_or_else(|| title.main.clone()),
        subtitle: title.subtitle.as_deref().and_then(clean),
        part_name: title.part_name.as_deref().and_then(clean),
        ..title.clone()
    };
    if title.kind == stemma_model::title::TitleKind::Uniform {
        cleaned.part_name.take_if(|name| names_languages(name));
        let last = cleaned.part_name.as_mut().unwrap_or(&mut cleaned.main);
        let is_language = |(_, rest): &(&str, &str)| names_languages(rest.trim_end_matches(['.', ')']));
        if let Some((rest, _)) =
            last.rsplit_once(". ").filter(is_language).or(last.rsplit_once(" (").filter(is_language))
        {
            last.truncate(rest.len());
        }
    }
    cleaned
}

/// Returns the title of the whole that a title names a volume or part of.
pub fn without_part(mut title: Title) -> Title {
    let is_designation = |rest: &str| volumes::split(&fold(rest)).is_some_and(|split| split.before.is_empty());
    let mut starts = title.main.match_indices(' ').map(|(at, _)| at);
    if let Some(at) = starts.find(|at| is_designation(&title.main[*at..])) {
        title.main = title.main[..at].trim_end_matches([' ', ',', '.', ':', ';', '-']).into();
    }
    Title { part_number: None, part_name: None, ..title }
}

/// Whether a text is like `English` or `French & Latin`.
fn names_languages(text: &str) -> bool {
    // A shorter word would be taken for a code.
    let is_language = |name: &str| name.len() > 3 && (name == "Greek" || CodeList::Language.code(name).is_some());
    text.split(" & ").flat_map(|part| part.split(" and ")).all(is_language)
}

fn without_bracketed_noise(text: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some((before, inside)) = rest.split_once('[')
        && let Some((inside, after)) = inside.split_once(']')
    {
        if BRACKETED_NOISE.contains(&&*fold(inside)) {
            kept.push_str(before.trim_end_matches([' ', '.']));
        } else {
            kept.push_str(&rest[..rest.len() - after.len()]);
        }
        rest = after;
    }
    if kept.is_empty() && rest.len() == text.len() {
        return text.into();
    }
    (kept + rest.trim_end_matches([' ', '.', '/', ':'])).trim().into()
}

fn split_at_full_stop(title: &mut Title) {
    let starts_subtitle = |at: &usize| {
        let last_word = title.main[..*at].rsplit(' ').next().unwrap_or_default();
        let next = title.main[at + 2..].split_once(' ').map(|(next, _)| next.to_lowercase());
        // A short word before the full stop may be an abbreviation.
        last_word.chars().count() > 3 && next.is_some_and(|next| INDEFINITE_ARTICLES.contains(&&*next))
    };
    if let Some(at) = title.main.match_indices(". ").map(|(at, _)| at).find(starts_subtitle) {
        let subtitle = title.main.split_off(at);
        title.subtitle = Some(join(&subtitle[2..], title.subtitle.as_deref().unwrap_or_default()));
    }
}

/// Returns a folded title without its author's name at the start or the end, if it has that and something is left.
///
/// `name` has the respelled words of the name, which the title may inflect or abbreviate: `Sex. Propertii Elegiae`.
pub fn without_name(title: &str, name: &[String]) -> Option<String> {
    let is_name = |word: &str| {
        let word = spelling::of_word(word);
        name.iter().any(|it| *it == word || word.strip_suffix('s') == Some(it) || is_declined(it, &word))
    };
    let is_abbreviation =
        |word: &str| word.len() == 1 || (word.len() <= 3 && name.iter().any(|it| it.starts_with(word)));
    let name_length = |words: &[&str]| {
        let run = words.iter().take_while(|word| is_name(word) || is_abbreviation(word)).count();
        words[..run].iter().rposition(|word| word.len() > 2 && is_name(word)).map_or(0, |last| last + 1)
    };
    let words: Vec<&str> = title.split(' ').collect();
    let start = name_length(&words);
    let introduces_name =
        |at: &usize| NAME_PREPOSITIONS.contains(&words[*at]) && name_length(&words[at + 1..]) + at + 1 == words.len();
    let end = (start..words.len().saturating_sub(1)).find(introduces_name).unwrap_or(words.len());
    // In `Marsh and her world`, the name is a part of the phrase.
    let is_phrase = start > 0 && words.get(start).is_some_and(|word| matches!(*word, "and" | "et" | "und" | "on"));
    (end - start < words.len() && !is_phrase).then(|| without_article(&words[start..end].join(" ")))
}

/// Whether a word is a name with a Latin or Greek ending, as `ciceronis` and `herodoti` are.
fn is_declined(name: &str, word: &str) -> bool {
    let stem = ["us", "es", "os", "e", "a"].iter().find_map(|ending| name.strip_suffix(ending)).unwrap_or(name);
    let is_genitive = |ending: &str| ["", "i", "ii", "is", "nis", "tis", "e", "ou", "os", "es"].contains(&ending);
    stem.len() >= 4 && word.strip_prefix(stem).is_some_and(is_genitive)
}

#[cfg(test)]
mod tests {
    use stemma_model::title::TitleKind;

    use super::*;

    #[test]
    fn a_volume_is_found_wherever_it_was_typed() {
        for (text, main, volume, name) in [
            ("Harbor papers: Volume III.", "harbor papers", "3", ""),
            ("Harbor papers, vol. 2, The storm", "harbor papers", "2", "storm"),
            ("Harbor papers (Part Two)", "harbor papers", "2", ""),
            ("Anabasis, books I-IV", "anabasis", "1 4", ""),
            ("De anima libri III", "de anima", "", ""),
            ("Geschichte: Erster Band", "geschichte", "1", ""),
            ("The part I play", "part i play", "", ""),
            ("The first book of birds", "first book of birds", "", ""),
            ("Tides [electronic resource]", "tides", "", ""),
        ] {
            let parsed = ParsedTitle::of_line(text);
            assert_eq!((&*parsed.main, &*parsed.part.volume, &*parsed.part.name), (main, volume, name), "{text}");
        }
    }

    #[test]
    fn a_uniform_title_loses_its_language_and_its_note() {
        for text in ["River birds. French", "River birds. English & Latin. [from old catalog]", "River birds"] {
            let title = Title { kind: TitleKind::Uniform, main: text.into(), ..Title::default() };
            assert_eq!(without_noise(&title).main, "River birds");
        }
    }

    #[test]
    fn the_authors_name_is_taken_off_either_end() {
        let name = ["lena", "marsh"].map(String::from);
        for title in ["lena marshs tides", "marshs the tides", "tides of lena marsh", "l marshi tides"] {
            assert_eq!(without_name(title, &name).as_deref(), Some("tides"), "{title}");
        }
        for title in ["tides", "marsh and her world", "a marshal of france"] {
            assert_eq!(without_name(title, &name), None, "{title}");
        }
    }
}
