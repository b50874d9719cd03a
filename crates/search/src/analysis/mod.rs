//! Splits text into terms. Every field and every query is analyzed in the same way.

mod keyboards;
mod spellings;
mod stems;

use std::sync::LazyLock;

use hanconv::RawDictionary;
use rustc_hash::FxHashMap;
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

pub use self::keyboards::{is_acronym_mark, without_acronym_marks, written_out};
pub use self::spellings::other_spellings;
pub use self::stems::{Language, Languages, StemCache, is_function_word, is_stem, possible_stems};
use stemma_model::text::{fold, is_apostrophe};

/// A longer word is cut short.
const MAX_WORD_BYTES: usize = 64;
/// A longer compound is not also indexed as one word.
const MAX_COMPOUND_BYTES: usize = 24;
/// Marks a synonym, which has the same position as the word before it.
const SYNONYM_MARK: char = '=';

/// Returns the folded words, separated by single spaces. In a script that has no spaces, each character is a word.
pub fn words(text: &str) -> String {
    let folded = fold(&without_acronym_marks(text));
    if folded.is_ascii() && (folded.len() <= MAX_WORD_BYTES || split(&folded).all(|it| it.len() <= MAX_WORD_BYTES)) {
        return folded;
    }
    let mut words = String::with_capacity(folded.len() * 4 / 3);
    let mut length = 0;
    let mut after_unspaced = false;
    for letter in keyboards::unified(&folded).chars() {
        let unspaced = is_unspaced(letter);
        if letter == ' ' || length > 0 && (unspaced || after_unspaced) && !is_attached(letter) {
            words.push(' ');
            length = 0;
        }
        after_unspaced = unspaced;
        if letter != ' ' && length < MAX_WORD_BYTES {
            words.push(if unspaced { simplified(letter) } else { letter });
            length += letter.len_utf8();
        }
    }
    words
}

/// Iterates over the output of [`words`].
pub fn split(words: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    words.split(' ').filter(|word| !word.is_empty())
}

/// Appends the words to index, with their synonyms: `L'orage` is also `orage`, and `e-mail` is also `email`.
pub fn push_indexed(line: &mut String, text: &str) {
    let start = line.len();
    line.reserve(text.len() + 1);
    for chunk in text.split_whitespace() {
        if let Some(word) = plain_word(chunk) {
            if !word.is_empty() {
                line.push_str(word);
                line.push(' ');
            }
            continue;
        }
        let folded = words(chunk);
        let mut parts = split(&folded);
        let Some(first) = parts.next() else { continue };
        line.extend([first, " "]);
        for synonym in synonyms(chunk, &folded) {
            line.push(SYNONYM_MARK);
            line.extend([&synonym, " "]);
        }
        line.extend(parts.flat_map(|part| [part, " "]));
    }
    line[start..].make_ascii_lowercase();
}

/// Returns a chunk without the punctuation around it, if that leaves only ASCII letters and digits. Most chunks do.
fn plain_word(chunk: &str) -> Option<&str> {
    let bytes = chunk.as_bytes();
    let is_mark = |byte: &&u8| matches!(**byte, b'!' | b'"' | b'(' | b')' | b','..=b'/' | b':'..=b'?' | b'[' | b']');
    let start = bytes.iter().take_while(is_mark).count();
    let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
    (end - start <= MAX_WORD_BYTES && bytes[end..].iter().all(|byte| is_mark(&byte))).then(|| &chunk[start..end])
}

/// Appends the stems of what [`push_indexed`] gave, without function words.
pub fn push_stemmed(line: &mut String, indexed: &str, languages: Languages, cache: &mut StemCache) {
    for word in indexed.split_ascii_whitespace().map(|word| as_synonym(word).unwrap_or(word)) {
        if !is_function_word(word) && !word.starts_with(is_unspaced) {
            cache.push_stems(line, word, languages);
        }
    }
}

/// Returns an indexed word without its mark, if it is a synonym. This runs for every word, so it compares one byte.
#[inline]
fn as_synonym(word: &str) -> Option<&str> {
    (word.as_bytes().first() == Some(&(SYNONYM_MARK as u8))).then(|| &word[1..])
}

/// Returns the synonyms of a chunk of text that has no spaces. `folded` is the chunk's [`words`].
pub fn synonyms(chunk: &str, folded: &str) -> Vec<String> {
    let mut synonyms: Vec<_> = joined(chunk, folded).into_iter().collect();
    if chunk.contains(is_apostrophe) {
        let apart = words(&chunk.replace(is_apostrophe, " "));
        let is_new = |part: &&str| part.len() > 1 && !split(folded).any(|word| word == *part);
        synonyms.extend(split(&apart).filter(is_new).map(str::to_owned));
    }
    if let Some(plain) = written_out(chunk) {
        synonyms.extend(split(&words(&plain)).filter(|it| !split(folded).any(|word| word == *it)).map(str::to_owned));
    }
    // The Arabic article is written as part of its noun.
    synonyms.extend(split(folded).filter_map(|word| word.strip_prefix("ال")).filter(|it| it.len() > 4).map(Into::into));
    synonyms
}

/// Returns a compound such as `U.S.A.` or `1,000` as one word. A span of years is not joined.
pub fn joined(chunk: &str, folded: &str) -> Option<String> {
    let is_span = chunk.contains('-') && !folded.contains(char::is_alphabetic);
    let joins = folded.contains(' ') && folded.len() <= MAX_COMPOUND_BYTES && !is_span && !folded.contains(is_unspaced);
    joins.then(|| folded.replace(' ', ""))
}

/// Returns a word's English singular or plural forms. They rank above other words with its stem.
pub fn inflections(word: &str) -> Vec<String> {
    if word.len() < 3 || !word.bytes().all(|letter| letter.is_ascii_lowercase()) {
        return Vec::new();
    }
    let takes_es = |stem: &str| ["s", "x", "z", "ch", "sh", "o"].iter().any(|end| stem.ends_with(end));
    let mut forms = Vec::new();
    if let Some(stem) = word.strip_suffix('s').filter(|stem| stem.len() > 2 && !stem.ends_with('s')) {
        forms.push(stem.to_owned());
        forms.extend(stem.strip_suffix("ie").map(|stem| format!("{stem}y")));
        forms.extend(stem.strip_suffix('e').filter(|stem| takes_es(stem)).map(str::to_owned));
    }
    match word.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e', 'o', 'u'])) {
        Some(stem) => forms.push(format!("{stem}ies")),
        None if takes_es(word) && !word.ends_with("es") => forms.push(format!("{word}es")),
        None => {}
    }
    if !word.ends_with('s') {
        forms.push(format!("{word}s"));
    }
    forms
}

/// Returns whether a character is Chinese, Japanese, Korean, Thai, Lao, Burmese or Khmer, in which spaces do not mark
/// the ends of words.
pub fn is_unspaced(letter: char) -> bool {
    matches!(letter,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1100}'..='\u{11ff}' | '\u{1780}'..='\u{17ff}'
        | '\u{3005}'..='\u{3007}' | '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}'
        | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// Returns whether a character belongs to the one before it: a Hangul vowel or final consonant, or a kana's voicing
/// mark.
pub fn is_attached(letter: char) -> bool {
    matches!(letter, '\u{1160}'..='\u{11ff}' | '\u{3099}' | '\u{309a}')
}

/// Maps the traditional, simplified and Japanese forms of a character to one form, and katakana to hiragana.
fn simplified(letter: char) -> char {
    static SIMPLIFIED: LazyLock<FxHashMap<char, char>> = LazyLock::new(|| {
        let letters = |(from, to): (&str, &str)| from.chars().next().zip(to.chars().next());
        let mut steps: FxHashMap<_, _> = RawDictionary::TSCharacters.iter().filter_map(letters).collect();
        let simple: rustc_hash::FxHashSet<_> = steps.values().copied().collect();
        let regional = [RawDictionary::JPVariants, RawDictionary::TWVariants, RawDictionary::HKVariants];
        for (variant, traditional) in regional.iter().flat_map(RawDictionary::inv_iter).filter_map(letters) {
            if !simple.contains(&variant) {
                steps.entry(variant).or_insert(traditional);
            }
        }
        let step = |letter| steps.get(&letter).copied().unwrap_or(letter);
        steps.keys().map(|&letter| (letter, step(step(step(letter))))).collect()
    });
    match letter {
        'ァ'..='ヶ' => char::from_u32(u32::from(letter) - 0x60).unwrap_or(letter),
        _ => SIMPLIFIED.get(&letter).copied().unwrap_or(letter),
    }
}

/// A tokenizer for text that [`push_indexed`] has already analyzed.
#[derive(Clone, Default)]
pub struct PreAnalyzed(Token);

pub struct PreAnalyzedStream<'a> {
    words: std::str::SplitAsciiWhitespace<'a>,
    token: &'a mut Token,
}

impl Tokenizer for PreAnalyzed {
    type TokenStream<'a> = PreAnalyzedStream<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> PreAnalyzedStream<'a> {
        self.0.reset();
        PreAnalyzedStream { words: text.split_ascii_whitespace(), token: &mut self.0 }
    }
}

impl TokenStream for PreAnalyzedStream<'_> {
    fn advance(&mut self) -> bool {
        let Some(word) = self.words.next() else { return false };
        let synonym = as_synonym(word);
        self.token.position = self.token.position.wrapping_add(usize::from(synonym.is_none()));
        self.token.text.clear();
        self.token.text.push_str(synonym.unwrap_or(word));
        true
    }

    fn token(&self) -> &Token {
        self.token
    }

    fn token_mut(&mut self) -> &mut Token {
        self.token
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn indexed(text: &str) -> String {
        let mut line = String::new();
        push_indexed(&mut line, text);
        line
    }

    #[test]
    fn each_character_of_an_unspaced_script_is_a_word_in_its_simple_shape() {
        assert_eq!(words("中國圖書館史 2版"), "中 国 图 书 馆 史 2 版");
        assert_eq!(words("図書館"), words("图书馆"));
        assert_eq!(words("ガイド"), words("がいど"));
        assert_eq!(split(&words("도서관")).count(), 3);
    }

    #[test]
    fn elided_and_hyphenated_words_are_indexed_both_ways() {
        assert_eq!(indexed("L'orage, by e-mail (1914-1918)"), "lorage =orage by e =email mail 1914 1918 ");
    }

    #[test]
    fn a_singular_and_its_plural_find_each_other() {
        for (one, many) in [("river", "rivers"), ("library", "libraries"), ("tax", "taxes"), ("class", "classes")] {
            assert!(inflections(one).contains(&many.to_owned()), "{one}");
            assert!(inflections(many).contains(&one.to_owned()), "{many}");
        }
    }

    proptest! {
        #[test]
        fn the_index_holds_every_word_that_a_query_would_ask_for(text in "(\\PC{0,12}[ -~]{0,6}){0,4}") {
            let line = indexed(&text);
            let in_index: Vec<_> = split(&line).filter(|word| !word.starts_with(SYNONYM_MARK)).collect();
            let in_query = words(&text);
            prop_assert_eq!(in_index, split(&in_query).collect::<Vec<_>>());
        }
    }
}
