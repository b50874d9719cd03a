//! Turns a reader's query into hits. There is one hit for each hub, or for each work that has no hub.

mod citations;
mod condition;
mod did_you_mean;
mod editions;
mod facets;
mod filter;
mod highlight;
mod matches;
mod more_like_this;
mod operators;
mod paging;
mod parser;
mod partial;
mod ranking;
mod results;
mod synonyms;
mod typos;
mod whole_catalog;
mod years;

pub use citations::may_be_citation;
pub use condition::{Condition, Field};
pub use facets::{Facet, FacetValue};
pub use filter::Filter;
pub use highlight::Match;
pub use more_like_this::SimilarBy;
pub use paging::{HitPage, Sort};
pub use results::{Hit, Results};
pub use whole_catalog::WholeCatalog;
pub use years::{YearBucket, YearHistogram};

pub(super) use self::filter::call_number;
use self::matches::Matches;
use self::operators::Expression;
pub(super) use self::operators::has_minus_sign;
use self::parser::{DEFAULT_FIELDS, ParsedQuery};
use self::ranking::as_class_number;
use super::{Index, Limits, Result};
use stemma_model::id::Id;

/// The longest query of a quick search.
const MAX_QUICK_BYTES: usize = 100;
/// The greatest sum of document frequencies of a quick search's words.
const MAX_QUICK_DOC_FREQ: u64 = 300_000;
/// The most filter values in a quick search.
const MAX_QUICK_CLAUSES: usize = 10;

/// How a query is read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Where few hits have every word, those with most of the words follow.
    MostWords,
    /// A hit has every word, or another form of it.
    #[default]
    AllWords,
    /// A hit has every word, or its singular or plural. There are no operators, stems, other spellings or synonyms.
    Literal,
}

/// A search. A hit must satisfy the query, the condition and the filter.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Plain text. If it is blank, the condition and the filter alone select the hits.
    pub query: String,
    pub condition: Option<Condition>,
    pub filter: Filter,
    pub mode: Mode,
    /// Works and editions that the whole query is known to name, as a citation or a barcode. They match it, and rank
    /// as an identifier does.
    pub named: Vec<Id>,
    /// The cursor that the page will start from, whose ranking of partial hits is then kept.
    pub cursor: Option<String>,
}

impl Index {
    /// Returns whether a search and its first page can be expected to take a few milliseconds at most.
    pub fn is_quick(&self, request: &Request, sort: Sort) -> Result<bool> {
        let Request { query, condition, filter, .. } = request;
        let is_short =
            query.len() <= MAX_QUICK_BYTES && condition.is_none() && filter.clause_count() <= MAX_QUICK_CLAUSES;
        if !is_short {
            return Ok(false);
        }
        // Sort keys are loaded on first use.
        let needs_keys = sort.column().is_some() || filter.classes != (None, None) || filter.class_prefixes.is_some();
        // A prefix or an exclusion may read most of the index.
        let is_broad = query.contains('*') || Expression::parse(query).is_some() || filter.subject_trees.is_some();
        if needs_keys || is_broad {
            return Ok(false);
        }
        let parsed = ParsedQuery::parse(query);
        let snapshot = self.snapshot();
        // In a catalog that is small enough, the words need not be counted.
        let may_be_many = (parsed.words().count() * snapshot.edition_count()) as u64 > MAX_QUICK_DOC_FREQ;
        let mut total_doc_freq = 0;
        for word in parsed.words() {
            // An unknown word starts a fuzzy search of every term dictionary.
            if !snapshot.has_term(word, DEFAULT_FIELDS)? {
                return Ok(false);
            }
            if may_be_many {
                total_doc_freq += u64::from(snapshot.term_doc_freq(word, DEFAULT_FIELDS)?);
            }
        }
        Ok(!parsed.clauses.is_empty() && total_doc_freq <= MAX_QUICK_DOC_FREQ && as_class_number(&parsed).is_none())
    }

    /// Runs a search on the latest commit.
    pub fn search(&self, mut request: Request, limits: Limits) -> Result<Results> {
        let condition = request.condition.take().and_then(Condition::without_blanks);
        let Request { query, filter, mode, .. } = &request;
        let texts = || condition.iter().flat_map(|it| it.all_texts());
        limits.check_length(texts().chain([query.as_str()]).map(|text| text.chars().count()).sum())?;
        let mut parsed = ParsedQuery::in_mode(query, *mode);
        let condition_words: usize = texts().map(|text| ParsedQuery::parse(text).clause_count()).sum();
        let conditions = condition.as_ref().map_or(0, Condition::clause_count);
        limits.check_clauses(parsed.clause_count() + condition_words + conditions + filter.clause_count())?;

        let snapshot = self.snapshot();
        parsed.synonyms = synonyms::find(&snapshot, &parsed)?;
        let mut matches =
            if query.trim().is_empty() { Matches::default() } else { Matches::find(&snapshot, &parsed, &request)? };
        if let Some(condition) = &condition {
            match &mut matches.found {
                Some(found) => snapshot.narrow(found, &condition.to_query())?,
                None => matches.found = Some(snapshot.run(&condition.to_query(), None)?),
            }
        }
        Results::new(snapshot, parsed, condition, matches, request.filter)
    }
}
