//! What a reader typed. It is never syntax, except that balanced quotes make a phrase.

use std::ops::Range;

use crate::analysis::{inflections, is_attached, is_unspaced, joined, split, words};
use crate::read::Plan;
use crate::schema::Text;
use stemma_model::distinct;
use stemma_model::text::{fold, is_apostrophe};

/// Everything that plain text is looked for in.
pub const EVERYWHERE: &[Text] = &[
    Text::Title,
    Text::Titles,
    Text::Agent,
    Text::Subject,
    Text::Genre,
    Text::Series,
    Text::Responsibility,
    Text::Publisher,
    Text::Contents,
    Text::Description,
];

/// What a plural is worth where the singular was typed, or the other way round.
const INFLECTED_PERCENT: u32 = 60;

#[derive(Clone, Debug, Default)]
pub struct Typed {
    pub text: String,
    pub parts: Vec<Part>,
}

/// Something that every match must have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub words: Vec<String>,
    pub shape: Shape,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// One word, or several that punctuation holds together and that may also be written as one.
    Words {
        joined: Option<String>,
    },
    Quoted,
    /// Characters of a script that has no spaces.
    Run,
}

impl Typed {
    pub fn read(text: &str) -> Self {
        let stretches: Vec<_> = text.split(['"', '“', '”', '„', '«', '»', '＂']).collect();
        let is_balanced = stretches.len() % 2 == 1;
        let mut parts = Vec::new();
        for (at, stretch) in stretches.into_iter().enumerate() {
            if is_balanced && at % 2 == 1 {
                parts.push(Part { words: split(&words(stretch)).map(Into::into).collect(), shape: Shape::Quoted });
            } else {
                stretch.split_whitespace().for_each(|chunk| read_chunk(chunk, &mut parts));
            }
        }
        parts.retain(|part| !part.words.is_empty());
        Self { text: text.trim().to_owned(), parts }
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(|part| &part.words).map(String::as_str)
    }

    /// The words that are neither quoted nor in a run.
    pub fn free_words(&self) -> impl Iterator<Item = &str> {
        let free = self.parts.iter().filter(|part| matches!(part.shape, Shape::Words { .. }));
        free.flat_map(|part| &part.words).map(String::as_str)
    }

    /// Every part as it was typed, in any of the fields. A text without words finds nothing.
    pub fn plan(&self, fields: &'static [Text]) -> Plan {
        self.plan_with(fields, |word| word_plan(word, fields, 100), |run| phrase_plan(run, fields))
    }

    pub fn plan_with(
        &self,
        fields: &'static [Text],
        of_word: impl Fn(&str) -> Plan,
        of_run: impl Fn(&[String]) -> Plan,
    ) -> Plan {
        let plan = |part: &Part| match (&part.shape, &part.words[..]) {
            (Shape::Words { .. }, [word]) => of_word(word),
            (Shape::Words { joined }, words) => {
                // The numbers of `9/11` say nothing apart.
                let apart = match words.iter().all(|word| word.bytes().all(|letter| letter.is_ascii_digit())) {
                    true => phrase_plan(words, fields),
                    false => Plan::All(distinct(words).into_iter().map(|word| of_word(word)).collect()),
                };
                Plan::Any(joined.iter().map(|word| word_plan(word, fields, 100)).chain([apart]).collect())
            }
            (Shape::Quoted, words) => phrase_plan(words, fields),
            (Shape::Run, words) => of_run(words),
        };
        if self.parts.is_empty() {
            Plan::Any(Vec::new())
        } else {
            Plan::All(distinct(&self.parts).into_iter().map(plan).collect())
        }
    }

    /// The text with some of its words replaced, and the rest as the reader spelled them.
    pub fn reworded(&self, replacement: impl Fn(&str) -> Option<String>) -> String {
        let mut text = self.text.clone();
        for range in pieces(&self.text).into_iter().rev() {
            if let Some(other) = replacement(&words(&self.text[range.clone()])) {
                text.replace_range(range, &other);
            }
        }
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

fn read_chunk(chunk: &str, parts: &mut Vec<Part>) {
    let folded = words(chunk);
    let all: Vec<_> = split(&folded).collect();
    let is_run = |word: &str| word.starts_with(is_unspaced);
    for group in all.chunk_by(|one, next| is_run(one) == is_run(next)) {
        let shape = if is_run(group[0]) { Shape::Run } else { Shape::Words { joined: joined(chunk, &folded) } };
        parts.push(Part { words: group.iter().map(|word| (*word).to_owned()).collect(), shape });
    }
}

/// A word or its plural. Short words are the common ones, so they count for less.
pub fn word_plan(word: &str, fields: &'static [Text], percent: u32) -> Plan {
    let percent = percent * [40, 40, 50, 70].get(word.len()).unwrap_or(&100) / 100;
    let inflected = |word| Plan::Word { word, fields, percent: percent * INFLECTED_PERCENT / 100 };
    let exact = Plan::Word { word: word.to_owned(), fields, percent };
    Plan::Any([exact].into_iter().chain(inflections(word).into_iter().map(inflected)).collect())
}

pub fn phrase_plan(words: &[String], fields: &'static [Text]) -> Plan {
    match words {
        [] => Plan::All(Vec::new()),
        [word] => Plan::Word { word: word.clone(), fields, percent: 100 },
        _ => Plan::Phrase { words: words.to_vec(), fields, percent: 100 * words.len().min(4) as u32 },
    }
}

/// Where each word stands in a text, in bytes.
pub fn pieces(text: &str) -> Vec<Range<usize>> {
    let mut pieces: Vec<Range<usize>> = Vec::new();
    for (at, letter) in text.char_indices() {
        let end = at + letter.len_utf8();
        let open = pieces.last_mut().filter(|last| last.end == at);
        let is_letter = letter.is_alphanumeric();
        let continues = |last: &Range<usize>| match letter {
            _ if is_attached(letter) => true,
            _ if is_letter => !is_unspaced(letter) && !text[last.start..].starts_with(is_unspaced),
            '+' | '#' | '♯' => fold(&text[last.start..end]).ends_with(['+', '#']),
            _ if is_apostrophe(letter) => text[end..].starts_with(char::is_alphanumeric),
            // An accent, or something that does not show.
            _ => !letter.is_ascii() && !fold(&format!("aa{letter}a")).contains(' '),
        };
        match open {
            Some(last) if continues(last) => last.end = end,
            _ if is_letter || letter == '&' => pieces.push(at..end),
            _ => {}
        }
    }
    pieces
}

#[cfg(test)]
mod tests {
    use super::*;

    fn quoted(text: &str) -> Vec<String> {
        let parts = Typed::read(text).parts.into_iter();
        parts.filter(|part| part.shape == Shape::Quoted).map(|part| part.words.join(" ")).collect()
    }

    #[test]
    fn only_balanced_quotes_make_a_phrase() {
        assert_eq!(quoted("“River birds” of \"the Nile\""), ["river birds", "the nile"]);
        assert!(quoted("12\" \"single\" records").is_empty());
    }

    #[test]
    fn a_piece_is_one_word_as_it_was_written() {
        let text = "L’e\u{301}te\u{301}, 'C++' & 圖書館2";
        let found: Vec<_> = pieces(text).into_iter().map(|range| &text[range]).collect();
        assert_eq!(found, ["L’e\u{301}te\u{301}", "C++", "&", "圖", "書", "館", "2"]);
    }
}
