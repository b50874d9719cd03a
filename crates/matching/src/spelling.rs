//! Compares words despite their spelling and inflection. Every argument here is folded text.

use crate::profile::words::significant_words;

/// Shorter words differ in meaning as soon as they differ in a letter.
const MIN_RESPELLED_LENGTH: usize = 4;
/// Two words that start with this many of the same letters may be forms of one word.
const MIN_STEM_LENGTH: usize = 4;
const MAX_ENDING_LENGTH: usize = 4;
/// A longer text is compared by its start, so that no title costs much.
const MAX_COMPARED_WORDS: usize = 40;

/// Returns the one spelling that stands for all the usual ones of a word: `colour` and `color`, `historiae` and
/// `historie`.
pub fn of_word(word: &str) -> String {
    let is_numeral = word.bytes().all(|letter| b"ivxlc".contains(&letter));
    if word.len() < MIN_RESPELLED_LENGTH || is_numeral || !word.bytes().all(|letter| letter.is_ascii_lowercase()) {
        return word.into();
    }
    let mut spelled = String::with_capacity(word.len());
    let mut rest = word.as_bytes();
    while let Some(&first) = rest.first() {
        // Old, British, American and romanized spellings exchange these.
        let (letter, replaced) = match rest {
            [b'a' | b'o', b'e', ..] => (b'e', 2),
            [b'o', b'u', b'r', ..] => (b'o', 2),
            [b'p', b'h', ..] => (b'f', 2),
            [b'v', ..] => (b'u', 1),
            [b'j' | b'y', ..] => (b'i', 1),
            [b'z', ..] => (b's', 1),
            [b'k', ..] => (b'c', 1),
            _ => (first, 1),
        };
        spelled.push(letter.into());
        rest = &rest[replaced..];
    }
    spelled
}

/// Returns a title without spaces and in one spelling. `and` is left out, since it is often a sign or a comma.
pub fn of_title(title: &str) -> String {
    let is_conjunction = |word: &&str| matches!(*word, "and" | "et" | "und");
    // The words are run together first, so that `heart-break` is `heartbreak`.
    let joined: String = title.split(' ').filter(|word| !is_conjunction(word)).collect();
    let runs = joined.split_inclusive(|letter: char| !letter.is_ascii_lowercase());
    let respell = |run: &str| {
        let letters = run.trim_end_matches(|letter: char| !letter.is_ascii_lowercase());
        of_word(letters) + &run[letters.len()..]
    };
    runs.map(respell).collect()
}

/// Whether two respelled words are the same but for their endings, or for one wrong letter in a long word.
pub fn are_alike(one: &str, other: &str) -> bool {
    if one == other {
        return true;
    }
    if is_number(one) || is_number(other) {
        return false;
    }
    let shared = one.chars().zip(other.chars()).take_while(|(one, other)| one == other).count();
    let (one_length, other_length) = (one.chars().count(), other.chars().count());
    let shorter = one_length.min(other_length);
    let is_inflected = shared >= MIN_STEM_LENGTH
        && shared + 2 >= shorter
        && shared + MAX_ENDING_LENGTH >= one_length.max(other_length);
    // One wrong letter or two swapped ones leave all others in place, which is far quicker to rule out.
    let shared_end = || one.chars().rev().zip(other.chars().rev()).take_while(|(one, other)| one == other).count();
    let may_be_typo = shorter >= 6 && one_length.abs_diff(other_length) <= 1 && shared + shared_end() + 2 >= shorter;
    is_inflected || (may_be_typo && strsim::osa_distance(one, other) <= 1)
}

fn is_number(word: &str) -> bool {
    word.starts_with(|it: char| it.is_ascii_digit()) || word.bytes().all(|letter| b"ivx".contains(&letter))
}

/// The significant words of a title, respelled.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Words(Vec<String>);

impl Words {
    pub fn of(folded: &str) -> Self {
        Self::from_words(significant_words(folded))
    }

    pub fn from_words<'a>(words: impl IntoIterator<Item = &'a str>) -> Self {
        Self(words.into_iter().take(MAX_COMPARED_WORDS).map(of_word).collect())
    }

    pub fn as_slice(&self) -> &[String] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Counts the words that the other has too, in some form.
    pub fn count_in(&self, other: &Self) -> usize {
        self.0.iter().filter(|word| other.0.iter().any(|it| are_alike(word, it))).count()
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.count_in(other) == self.0.len()
    }

    /// Whether each has a word that the other lacks, so that neither is a short form of the other.
    pub fn conflicts_with(&self, other: &Self) -> bool {
        !self.is_within(other) && !other.is_within(self)
    }

    pub fn numbers(&self) -> impl Iterator<Item = &String> {
        self.0.iter().filter(|word| is_number(word))
    }
}

/// The pairs of adjacent letters in a title, by which titles in related languages resemble each other.
#[derive(Debug)]
pub struct Bigrams(Vec<(char, char)>);

impl Bigrams {
    pub fn of(words: &Words) -> Self {
        let mut pairs = Vec::new();
        for word in &words.0 {
            pairs.extend(std::iter::once(' ').chain(word.chars()).zip(word.chars()));
        }
        pairs.sort_unstable();
        pairs.dedup();
        Self(pairs)
    }

    /// Returns the Sørensen–Dice coefficient, from 0 to 1.
    pub fn similarity(&self, other: &Self) -> f32 {
        let shared = self.0.iter().filter(|pair| other.0.binary_search(pair).is_ok()).count();
        2.0 * shared as f32 / (self.0.len() + other.0.len()).max(1) as f32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn variant_spellings_are_one_title() {
        assert_eq!(of_title("colour and light"), of_title("color light"));
        assert_eq!(of_title("historiarvm libri"), of_title("historiarum libri"));
        assert_eq!(of_title("heart break"), of_title("heartbreak"));
        assert_ne!(of_title("henry iv"), of_title("henry vi"));
        assert_ne!(of_title("tides 1"), of_title("tides 2"));
    }

    #[test]
    fn words_are_alike_despite_an_ending_or_a_typo() {
        assert!(are_alike("elegie", "elegiarum") && are_alike("imitador", "imitidor"));
        assert!(!are_alike("maine", "ohio") && !are_alike("19580", "19581") && !are_alike("collected", "uncollected"));
    }
}
