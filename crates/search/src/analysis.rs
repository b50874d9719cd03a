//! Text into words, in one way for every field and for the query.

use std::sync::LazyLock;

use hanconv::RawDictionary;
use rustc_hash::FxHashMap;
use tantivy::tokenizer::{Token, TokenStream, Tokenizer};

use stemma_model::text::{fold, is_apostrophe};

const LONGEST_WORD: usize = 64;
const LONGEST_JOINED: usize = 24;
/// Marks a word that stands at the same position as the one before it.
const ALTERNATE: char = '=';

/// The folded words, one space apart. In a script that has no spaces, each character is a word.
pub fn words(text: &str) -> String {
    let folded = fold(text);
    if folded.is_ascii() && folded.len() <= LONGEST_WORD {
        return folded;
    }
    let mut words = String::with_capacity(folded.len() * 4 / 3);
    let (mut length, mut after_unspaced) = (0, false);
    for letter in folded.chars() {
        let unspaced = is_unspaced(letter);
        if letter == ' ' || length > 0 && (unspaced || after_unspaced) && !is_attached(letter) {
            words.push(' ');
            length = 0;
        }
        after_unspaced = unspaced;
        if letter != ' ' && length < LONGEST_WORD {
            words.push(if unspaced { simplified(letter) } else { letter });
            length += letter.len_utf8();
        }
    }
    words
}

pub fn split(words: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    words.split(' ').filter(|word| !word.is_empty())
}

/// The words as they are indexed, with the other ways to type them: `L'orage` is also `orage`, and `e-mail` `email`.
pub fn indexed(text: &str) -> String {
    let mut line = String::with_capacity(text.len() + 8);
    for chunk in text.split_whitespace() {
        let bare = chunk.trim_end_matches([',', '.', ';', ':']);
        if bare.len() <= LONGEST_WORD && bare.bytes().all(|letter| letter.is_ascii_alphanumeric()) {
            line.extend([bare, " "]);
            continue;
        }
        let folded = words(chunk);
        let mut parts = split(&folded);
        let Some(first) = parts.next() else { continue };
        line.extend([first, " "]);
        for alternate in alternates(chunk, &folded) {
            line.push(ALTERNATE);
            line.extend([&alternate, " "]);
        }
        line.extend(parts.flat_map(|part| [part, " "]));
    }
    line.make_ascii_lowercase();
    line
}

/// The other words by which a run of text without spaces is found. `folded` is its [`words`].
pub fn alternates(chunk: &str, folded: &str) -> Vec<String> {
    let mut alternates: Vec<_> = joined(chunk, folded).into_iter().collect();
    if chunk.contains(is_apostrophe) {
        let apart = words(&chunk.replace(is_apostrophe, " "));
        let is_new = |part: &&str| part.len() > 1 && !split(folded).any(|word| word == *part);
        alternates.extend(split(&apart).filter(is_new).map(str::to_owned));
    }
    // The Arabic article is written as part of its noun.
    alternates
        .extend(split(folded).filter_map(|word| word.strip_prefix("ال")).filter(|it| it.len() > 4).map(Into::into));
    alternates
}

/// `U.S.A.` or `1,000` as one word. A span of years is not one.
pub fn joined(chunk: &str, folded: &str) -> Option<String> {
    let is_span = chunk.contains('-') && !folded.contains(char::is_alphabetic);
    let joins = folded.contains(' ') && folded.len() <= LONGEST_JOINED && !is_span && !folded.contains(is_unspaced);
    joins.then(|| folded.replace(' ', ""))
}

/// The English singular or plural. Fuller stemming would take `organ` for `organization`.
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

/// Chinese, Japanese, Korean, Thai, Lao, Burmese and Khmer, where spaces do not tell where a word ends.
pub fn is_unspaced(letter: char) -> bool {
    matches!(letter,
        '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1100}'..='\u{11ff}' | '\u{1780}'..='\u{17ff}'
        | '\u{3005}'..='\u{3007}' | '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{ac00}'..='\u{d7ff}'
        | '\u{f900}'..='\u{faff}' | '\u{20000}'..='\u{3ffff}')
}

/// The vowel or last consonant of a Hangul syllable, or a kana's voicing mark.
pub fn is_attached(letter: char) -> bool {
    matches!(letter, '\u{1160}'..='\u{11ff}' | '\u{3099}' | '\u{309a}')
}

/// One form for the traditional, simplified and Japanese shapes of a character, and for the two kana.
fn simplified(letter: char) -> char {
    static SHAPES: LazyLock<FxHashMap<char, char>> = LazyLock::new(|| {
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
        _ => SHAPES.get(&letter).copied().unwrap_or(letter),
    }
}

/// Hands tantivy the words that [`indexed`] wrote.
#[derive(Clone, Default)]
pub struct Analyzed(Token);

pub struct AnalyzedWords<'a> {
    words: std::str::SplitAsciiWhitespace<'a>,
    token: &'a mut Token,
}

impl Tokenizer for Analyzed {
    type TokenStream<'a> = AnalyzedWords<'a>;

    fn token_stream<'a>(&'a mut self, text: &'a str) -> AnalyzedWords<'a> {
        self.0.reset();
        AnalyzedWords { words: text.split_ascii_whitespace(), token: &mut self.0 }
    }
}

impl TokenStream for AnalyzedWords<'_> {
    fn advance(&mut self) -> bool {
        let Some(word) = self.words.next() else { return false };
        let alternate = word.strip_prefix(ALTERNATE);
        self.token.position = self.token.position.wrapping_add(usize::from(alternate.is_none()));
        self.token.text.clear();
        self.token.text.push_str(alternate.unwrap_or(word));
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
        fn the_index_holds_every_word_that_a_query_would_ask_for(text in "(\\PC{0,12}[ a-zA-Z.,'&+]{0,4}){0,4}") {
            let line = indexed(&text);
            let held: Vec<_> = split(&line).filter(|word| !word.starts_with(ALTERNATE)).collect();
            let asked = words(&text);
            prop_assert_eq!(held, split(&asked).collect::<Vec<_>>());
        }
    }
}
