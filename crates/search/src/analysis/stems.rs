//! Stems, in the languages that Snowball has.
//!
//! A record is stemmed in its own language and a query in all of them. A stem is tagged with its language, so the rules
//! of one language never join the words of another.

use std::cell::RefCell;

use rust_stemmers::{Algorithm, Stemmer};
use rustc_hash::FxHashMap;

const TAG_MARK: char = ':';
const MIN_STEMMED_CHARS: usize = 3;
const MAX_CACHED_STEMS: usize = 50_000;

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
        if word.chars().count() < MIN_STEMMED_CHARS || word.contains(|letter: char| letter.is_ascii_digit()) {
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

    fn stem(&self, word: &str) -> String {
        let restored =
            self.endings.iter().find_map(|(folded, marked)| Some(format!("{}{marked}", word.strip_suffix(folded)?)));
        let stem = Stemmer::create(self.algorithm).stem(restored.as_deref().unwrap_or(word));
        format!("{}{TAG_MARK}{}", stemma_model::text::fold(&stem), self.code)
    }
}

/// Appends a record's word to a line of terms: its stem in each of the languages that fits it, or else the word.
pub fn push_stems(line: &mut String, word: &str, languages: &[&'static Language]) {
    thread_local! {
        /// Most of a catalog's words are the same few thousand, and stemming costs more than looking up.
        static CACHE: RefCell<FxHashMap<&'static str, FxHashMap<String, String>>> = RefCell::default();
    }
    let script = Script::of(word);
    let length = line.len();
    for language in languages.iter().filter(|language| Some(language.script) == script) {
        CACHE.with_borrow_mut(|cache| {
            let stems = cache.entry(language.code).or_default();
            if let Some(stem) = stems.get(word) {
                return line.extend([stem, " "]);
            }
            if stems.len() >= MAX_CACHED_STEMS {
                stems.clear();
            }
            let stem = language.stem(word);
            line.extend([&stem, " "]);
            stems.insert(word.to_owned(), stem);
        });
    }
    if line.len() == length {
        line.extend([word, " "]);
    }
}

/// Returns every term that [`push_stems`] may have given a word of a query. No function word is indexed in this way.
pub fn possible_stems(word: &str) -> Vec<String> {
    if is_function_word(word) {
        return Vec::new();
    }
    let script = Script::of(word);
    let languages = LANGUAGES.iter().filter(|language| Some(language.script) == script);
    languages.map(|language| language.stem(word)).chain([word.to_owned()]).collect()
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
    static SET: std::sync::LazyLock<rustc_hash::FxHashSet<&str>> =
        std::sync::LazyLock::new(|| WORDS.split(' ').collect());
    SET.contains(word)
}
