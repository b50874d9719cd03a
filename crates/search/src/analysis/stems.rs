//! Stems, in the languages that Snowball has.
//!
//! A record is stemmed in its own language and a query in all of them. A stem is tagged with its language, so the rules
//! of one language never join the words of another.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::sync::{LazyLock, Mutex, PoisonError};

use rust_stemmers::{Algorithm, Stemmer};
use rustc_hash::{FxBuildHasher, FxHashMap};

const TAG_MARK: char = ':';
const MIN_STEMMED_CHARS: usize = 3;
const MAX_CACHED_STEMS: usize = 110_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Script {
    Latin,
    Greek,
    Cyrillic,
    Arabic,
    Tamil,
}

impl Script {
    fn of(word: &str) -> Option<Self> {
        if word.chars().nth(MIN_STEMMED_CHARS - 1).is_none() || word.bytes().any(|byte| byte.is_ascii_digit()) {
            return None;
        }
        match word.chars().next()? {
            'a'..='z' => Some(Self::Latin),
            '\u{370}'..='\u{3ff}' => Some(Self::Greek),
            '\u{400}'..='\u{4ff}' => Some(Self::Cyrillic),
            '\u{600}'..='\u{6ff}' => Some(Self::Arabic),
            '\u{b80}'..='\u{bff}' => Some(Self::Tamil),
            _ => None,
        }
    }
}

/// A language that has a stemmer.
pub struct Language {
    /// The MARC code.
    code: &'static str,
    algorithm: Algorithm,
    script: Script,
    /// Endings as they are folded, and with the marks that the stemmer needs to know them.
    endings: &'static [(&'static str, &'static str)],
}

const fn latin(code: &'static str, algorithm: Algorithm) -> Language {
    Language { code, algorithm, script: Script::Latin, endings: &[] }
}

static LANGUAGES: [Language; 18] = [
    latin("eng", Algorithm::English),
    latin("dan", Algorithm::Danish),
    latin("dut", Algorithm::Dutch),
    latin("fin", Algorithm::Finnish),
    latin("ger", Algorithm::German),
    latin("hun", Algorithm::Hungarian),
    latin("nor", Algorithm::Norwegian),
    latin("rum", Algorithm::Romanian),
    latin("swe", Algorithm::Swedish),
    latin("tur", Algorithm::Turkish),
    Language { endings: &[("ita", "ità")], ..latin("ita", Algorithm::Italian) },
    Language {
        endings: &[
            ("ees", "ées"),
            ("ee", "ée"),
            ("ites", "ités"),
            ("ite", "ité"),
            ("ieres", "ières"),
            ("iere", "ière"),
        ],
        ..latin("fre", Algorithm::French)
    },
    Language { endings: &[("coes", "ções"), ("cao", "ção")], ..latin("por", Algorithm::Portuguese) },
    Language { endings: &[("acion", "ación"), ("ucion", "ución")], ..latin("spa", Algorithm::Spanish) },
    Language { code: "ara", algorithm: Algorithm::Arabic, script: Script::Arabic, endings: &[] },
    Language { code: "gre", algorithm: Algorithm::Greek, script: Script::Greek, endings: &[] },
    Language { code: "tam", algorithm: Algorithm::Tamil, script: Script::Tamil, endings: &[] },
    Language {
        code: "rus",
        algorithm: Algorithm::Russian,
        script: Script::Cyrillic,
        endings: &[("ыи", "ый"), ("ии", "ий"), ("ои", "ой"), ("еи", "ей")],
    },
];

impl Language {
    pub fn english() -> &'static Self {
        &LANGUAGES[0]
    }

    pub fn with_code(code: &str) -> Option<&'static Self> {
        let code = if matches!(code, "nob" | "nno") { "nor" } else { code };
        LANGUAGES.iter().find(|language| language.code == code)
    }

    /// Appends a word's stem with its tag. Most stems are English, and their tag is the mark alone.
    fn push_stem(&self, line: &mut String, word: &str) {
        let restored =
            self.endings.iter().find_map(|(folded, marked)| Some(format!("{}{marked}", word.strip_suffix(folded)?)));
        let stem = Stemmer::create(self.algorithm).stem(restored.as_deref().unwrap_or(word));
        if stem.bytes().all(|letter| letter.is_ascii_lowercase()) {
            line.push_str(&stem);
        } else {
            line.push_str(&stemma_model::text::fold(&stem));
        }
        line.push(TAG_MARK);
        if self != Self::english() {
            line.push_str(self.code);
        }
    }
}

impl PartialEq for Language {
    fn eq(&self, other: &Self) -> bool {
        self.code == other.code
    }
}

/// The languages in which a text is stemmed. By default there are none.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Languages([Option<&'static Language>; 2]);

impl Languages {
    pub fn english() -> Self {
        Self::only(Some(Language::english()))
    }

    pub fn only(language: Option<&'static Language>) -> Self {
        Self([language, None])
    }

    pub fn with_english(language: Option<&'static Language>) -> Self {
        let other = language.filter(|it| *it != Language::english());
        other.map_or_else(Self::english, |other| Self([Some(other), Some(Language::english())]))
    }
}

/// Remembers stems. Most of a catalog's words are the same few thousand, and stemming costs more than looking up.
#[derive(Default)]
pub struct StemCache {
    /// Each word, directly followed by its stem.
    text: String,
    /// The place in `text`, by a hash of the language and the word.
    entries: FxHashMap<u64, CachedStem>,
}

#[derive(Clone, Copy)]
struct CachedStem {
    start: u32,
    word_bytes: u16,
    stem_bytes: u16,
}

impl StemCache {
    /// Calls a function with this thread's cache.
    pub fn with_local<T>(using: impl FnOnce(&mut Self) -> T) -> T {
        thread_local! {
            static CACHE: RefCell<StemCache> = RefCell::default();
        }
        CACHE.with_borrow_mut(using)
    }

    /// Appends a record's word to a line of terms: its stem in each of the languages that fits it, or else the word.
    pub fn push_stems(&mut self, line: &mut String, word: &str, languages: Languages) {
        let script = languages.0[0].and_then(|_| Script::of(word));
        let length = line.len();
        for language in languages.0.into_iter().flatten().filter(|language| Some(language.script) == script) {
            line.push_str(self.stem(word, language));
            line.push(' ');
        }
        if line.len() == length {
            line.push_str(word);
            line.push(' ');
        }
    }

    fn stem(&mut self, word: &str, language: &Language) -> &str {
        let hash = FxBuildHasher.hash_one((language.code, word));
        let is_word = |it: &CachedStem| {
            self.text.as_bytes()[it.start as usize..][..usize::from(it.word_bytes)] == *word.as_bytes()
        };
        let known = self.entries.get(&hash).copied().filter(is_word);
        let entry = known.unwrap_or_else(|| self.insert(hash, word, language));
        &self.text[entry.start as usize + word.len()..][..usize::from(entry.stem_bytes)]
    }

    fn insert(&mut self, hash: u64, word: &str, language: &Language) -> CachedStem {
        if self.entries.len() >= MAX_CACHED_STEMS {
            self.entries.clear();
            self.text.clear();
        }
        let start = self.text.len();
        self.text.push_str(word);
        language.push_stem(&mut self.text, word);
        let stem_bytes = (self.text.len() - start - word.len()) as u16;
        let entry = CachedStem { start: start as u32, word_bytes: word.len() as u16, stem_bytes };
        self.entries.insert(hash, entry);
        entry
    }
}

/// Returns every term that [`StemCache::push_stems`] may have given a word of a query. No function word is indexed in
/// this way.
pub fn possible_stems(word: &str) -> Vec<String> {
    if is_function_word(word) {
        return Vec::new();
    }
    let script = Script::of(word);
    let languages = LANGUAGES.iter().filter(|language| Some(language.script) == script);
    // Requests move between many threads, so they share one cache.
    static CACHE: LazyLock<Mutex<StemCache>> = LazyLock::new(Mutex::default);
    let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
    languages.map(|language| cache.stem(word, language).to_owned()).chain([word.to_owned()]).collect()
}

/// Returns whether a term is a stem, and not a name or a number.
pub fn is_stem(term: &str) -> bool {
    term.contains(TAG_MARK)
}

/// Returns whether an English word only joins others or frames a question, and so says nothing of a topic.
pub fn is_function_word(word: &str) -> bool {
    const WORDS: &str = "a about above after again all also am an and any anyone are as at be because been before \
        being between both but by can could did do does doing done during each else for from had has have having he \
        her here him his how i if in into is it its just may me might more most much must my no nor not of on once \
        only or other our over own same shall she should so some such than that the their them then there these they \
        this those through to too under until up upon very was we were what whats when where whether which while who \
        whom whose why will with within without would you your";
    static SET: LazyLock<rustc_hash::FxHashSet<&str>> = LazyLock::new(|| WORDS.split(' ').collect());
    SET.contains(word)
}
