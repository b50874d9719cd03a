//! Compares a title in the catalog with the words that an entry gives.

use super::is_one_typo_apart;

/// The shares of trigrams, in percent, that two titles must have in common.
const MIN_NEAR_PERCENT: usize = 75;
const MIN_LOOSE_PERCENT: usize = 60;
/// In a shorter title, one letter makes another word more often than a typo.
const MIN_LETTERS_FOR_TYPOS: usize = 15;
/// Short words, such as `of` and `the`, are often dropped or exchanged.
const MAX_MINOR_WORD_BYTES: usize = 3;
const MIN_WORDS_TO_LOSE_ONE: usize = 6;
const MIN_DISTINCTIVE_WORDS: usize = 4;
const MIN_DISTINCTIVE_BYTES: usize = 24;
#[rustfmt::skip]
const DECISIVE_WORDS: &[&str] = &[
    "addendum", "appendix", "band", "comment", "correction", "erratum", "first", "no", "non", "not", "one", "part",
    "reply", "revisited", "second", "supplement", "teil", "third", "three", "two", "vol", "volume",
];
/// Words with which a title goes on, and with which no imprint starts.
#[rustfmt::skip]
const CONTINUING_WORDS: &[&str] = &[
    "a", "an", "and", "as", "at", "based", "by", "de", "der", "des", "et", "for", "from", "fur", "im", "in", "of", "on",
    "or", "the", "through", "to", "und", "under", "using", "via", "von", "with", "without",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    /// Most of the letters agree, but a word that matters differs.
    Loose,
    /// One word of a long title is added or left out, or the title has no mark at its end.
    Partial,
    /// Only typos, endings and minor words differ.
    Near,
    Exact,
}

/// A folded title, prepared for comparing.
pub struct TitleWords {
    words: String,
    letters: String,
    trigrams: Vec<[char; 3]>,
}

impl TitleWords {
    pub fn new(words: String) -> Self {
        let letters = words.replace(' ', "");
        let characters: Vec<char> = letters.chars().collect();
        let mut trigrams: Vec<[char; 3]> = characters.windows(3).map(|it| [it[0], it[1], it[2]]).collect();
        trigrams.sort_unstable();
        trigrams.dedup();
        Self { words, letters, trigrams }
    }

    /// Whether the title is so long that it seldom belongs to two works.
    pub fn is_distinctive(&self) -> bool {
        self.word_count() >= MIN_DISTINCTIVE_WORDS || self.letters.len() >= MIN_DISTINCTIVE_BYTES
    }

    /// Compares a title in the catalog with words of an entry that are not the same.
    pub fn likeness(&self, cited: &Self) -> Option<Likeness> {
        if self.letters.len().min(cited.letters.len()) < MIN_LETTERS_FOR_TYPOS {
            return None;
        }
        let shared = self.trigrams.iter().filter(|it| cited.trigrams.binary_search(it).is_ok()).count();
        let percent = shared * 200 / (self.trigrams.len() + cited.trigrams.len()).max(1);
        if percent >= MIN_NEAR_PERCENT {
            let differing: Vec<&str> = self.words_missing_from(cited).chain(cited.words_missing_from(self)).collect();
            let is_long = self.word_count().min(cited.word_count()) >= MIN_WORDS_TO_LOSE_ONE;
            match differing[..] {
                [] => return Some(Likeness::Near),
                [word] if is_long && !is_decisive(word) => return Some(Likeness::Partial),
                _ => {}
            }
        }
        if self.runs_on_in(cited) {
            return Some(Likeness::Partial);
        }
        (percent >= MIN_LOOSE_PERCENT).then_some(Likeness::Loose)
    }

    fn word_count(&self) -> usize {
        self.words.split(' ').count()
    }

    /// Returns the words that matter and that the other title lacks, even misspelled or broken.
    fn words_missing_from<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a str> {
        let is_there = move |word: &str| {
            let mut others = other.words.split(' ');
            if is_decisive(word) {
                return others.any(|it| it == word);
            }
            word.len() <= MAX_MINOR_WORD_BYTES
                || is_run_together(word, &other.words)
                || others.any(|it| is_variant(word, it) || it.contains(word) && is_run_together(it, &self.words))
        };
        self.words.split(' ').filter(move |word| !is_there(word))
    }

    /// Whether the entry has the whole title, and then goes on to the imprint with no punctuation.
    fn runs_on_in(&self, cited: &Self) -> bool {
        let Some(rest) = cited.words.strip_prefix(&self.words).and_then(|rest| rest.strip_prefix(' ')) else {
            return false;
        };
        let next = rest.split(' ').next().unwrap_or_default();
        // One number may be that of a volume of the work, but several are a journal's volume, year or pages.
        let is_imprint_numbers = rest.split(' ').take(2).filter(|it| it.parse::<u32>().is_ok()).count() == 2;
        self.word_count() >= 3 && (is_imprint_numbers || !is_decisive(next) && !CONTINUING_WORDS.contains(&next))
    }
}

/// Whether a word tells one study from the next, as a number or a negation does.
fn is_decisive(word: &str) -> bool {
    word.contains(char::is_numeric) || word.chars().all(|it| "ivx".contains(it)) || DECISIVE_WORDS.contains(&word)
}

/// Whether two words are the same but for a typo or an ending.
fn is_variant(one: &str, other: &str) -> bool {
    let (one, other) = (one.trim_end_matches('s'), other.trim_end_matches('s'));
    let (shorter, longer) = if one.len() <= other.len() { (one, other) } else { (other, one) };
    let has_ending = shorter.len() >= 4 && longer.strip_prefix(shorter).is_some_and(|ending| ending.len() <= 3);
    one == other || has_ending || shorter.len() >= 5 && is_one_typo_apart(one, other)
}

/// Whether a word is two neighbors among some words.
fn is_run_together(word: &str, words: &str) -> bool {
    words.split(' ').zip(words.split(' ').skip(1)).any(|(first, second)| word.strip_prefix(first) == Some(second))
}
