//! Keeps what the documents of many works share: the stems of words, and all that they copy from a heading.

use std::hash::BuildHasher;
use std::sync::OnceLock;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::facets::SubjectParts;
use super::heading::{CopiedTexts, filing_key};
use crate::analysis::{Languages, StemCache, push_indexed, push_stemmed, words};
use crate::schema::{HeadingUse, Key, KeyKind};
use stemma_model::entity::Named;
use stemma_model::id::{Id, Kind};
use stemma_model::view::WorkView;

/// The headings are all forgotten when there are more. The common ones are soon back.
const MAX_HEADINGS: usize = 40_000;

#[derive(Default)]
pub struct Analyzer {
    pub stems: StemCache,
    pub headings: Headings,
}

pub type Headings = FxHashMap<Id, AnalyzedHeading>;

/// What the documents of works copy from one heading.
pub struct AnalyzedHeading {
    /// A hash of the heading as it was read, since it may be edited between two works of one update.
    fingerprint: u64,
    pub heading_use: HeadingUse,
    pub forms: Vec<Form>,
    /// The languages of the forms' stems.
    pub languages: Languages,
    pub name_keys: Vec<Key>,
    pub surname_key: Option<Key>,
    filing_key: OnceLock<String>,
    parts: OnceLock<SubjectParts>,
}

/// A heading's label, or one of its other spellings.
pub struct Form {
    /// A hash of the text, by which a form that two headings share is indexed once.
    pub hash: u64,
    pub terms: String,
    pub stems: String,
}

impl Analyzer {
    /// Makes `headings` agree with a work's view for each of the ids.
    pub fn analyze_headings(&mut self, view: WorkView, ids: &[Id]) {
        if self.headings.len() > MAX_HEADINGS {
            self.headings.clear();
        }
        for &id in ids {
            let Some(named) = view.named(id) else {
                self.headings.remove(&id);
                continue;
            };
            if self.headings.get(&id).is_none_or(|known| known.fingerprint != fingerprint(named)) {
                self.headings.insert(id, AnalyzedHeading::new(id, named, &mut self.stems));
            }
        }
    }
}

fn fingerprint(named: &Named) -> u64 {
    let outside = Vec::from_iter(named.outside.iter().map(|it| (&it.record.label, &it.record.variants)));
    FxBuildHasher.hash_one((&named.preferred, &named.other_forms, outside))
}

impl AnalyzedHeading {
    fn new(id: Id, named: &Named, cache: &mut StemCache) -> Self {
        let texts = CopiedTexts::of(named);
        // These are the languages that most records need.
        let languages = if id.kind() == Kind::Agent { Languages::default() } else { Languages::english() };
        let form = |text: &String| {
            let mut terms = String::new();
            push_indexed(&mut terms, text);
            let mut stems = String::with_capacity(terms.len() + 8);
            push_stemmed(&mut stems, &terms, languages, cache);
            Form { hash: FxBuildHasher.hash_one(text), terms, stems }
        };
        Self {
            fingerprint: fingerprint(named),
            heading_use: texts.heading_use(id),
            forms: texts.forms.iter().map(form).collect(),
            languages,
            name_keys: texts.names.iter().map(|name| Key::name(&words(name))).collect(),
            surname_key: texts.surname.as_ref().map(|name| Key::text(KeyKind::Surname, &words(name))),
            filing_key: OnceLock::new(),
            parts: OnceLock::new(),
        }
    }

    pub fn filing_key(&self, named: &Named) -> &str {
        self.filing_key.get_or_init(|| filing_key(named))
    }

    pub fn parts(&self, named: &Named) -> &SubjectParts {
        self.parts.get_or_init(|| SubjectParts::of(&named.preferred, &[]))
    }
}
