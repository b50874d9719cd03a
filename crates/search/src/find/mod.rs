//! Turns a reader's query into hits. There is one hit for each hub, or for each work that has no hub.

mod condition;
mod did_you_mean;
mod editions;
mod facets;
mod filter;
mod highlight;
mod more_like_this;
mod parser;
mod ranking;
mod results;
mod typos;

pub use condition::{Condition, Field};
pub use facets::{Facet, FacetValue};
pub use filter::Filter;
pub use highlight::Match;
pub use more_like_this::SimilarBy;
pub use results::{Hit, Results, Sort};

pub(super) use self::filter::call_number;
use self::parser::{DEFAULT_FIELDS, ParsedQuery};
use self::ranking::as_class_number;
use self::typos::Matches;
use super::{Index, Limits, Result};

/// The longest query of a quick search.
const MAX_QUICK_BYTES: usize = 100;
/// The greatest sum of document frequencies of a quick search's words.
const MAX_QUICK_DOC_FREQ: u64 = 300_000;
/// The most filter values in a quick search.
const MAX_QUICK_CLAUSES: usize = 10;

/// A search. A hit must satisfy all three parts.
#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Plain text. If it is blank, the condition and the filter alone select the hits.
    pub query: String,
    pub condition: Option<Condition>,
    pub filter: Filter,
}

impl Index {
    /// Returns whether a search and its first page can be expected to take a few milliseconds at most.
    pub fn is_quick(&self, request: &Request, sort: Sort) -> Result<bool> {
        let Request { query, condition, filter } = request;
        let is_short =
            query.len() <= MAX_QUICK_BYTES && condition.is_none() && filter.clause_count() <= MAX_QUICK_CLAUSES;
        // Sort keys are loaded on first use.
        if !is_short || sort == Sort::Title || filter.classes != (None, None) || filter.subject_trees.is_some() {
            return Ok(false);
        }
        let parsed = ParsedQuery::parse(query);
        let snapshot = self.snapshot();
        let mut total_doc_freq = 0;
        for word in parsed.words() {
            let doc_freq = snapshot.term_doc_freq(word, DEFAULT_FIELDS)?;
            // An unknown word starts a fuzzy search of every term dictionary.
            if doc_freq == 0 {
                return Ok(false);
            }
            total_doc_freq += u64::from(doc_freq);
        }
        Ok((1..=MAX_QUICK_DOC_FREQ).contains(&total_doc_freq) && as_class_number(&parsed).is_none())
    }

    /// Runs a search on the latest commit.
    pub fn search(&self, request: Request, limits: Limits) -> Result<Results> {
        let Request { query, condition, filter } = request;
        let condition = condition.and_then(Condition::without_blanks);
        let texts = || condition.iter().flat_map(|it| it.all_texts()).map(|(_, text)| text);
        limits.check_length(texts().chain([query.as_str()]).map(|text| text.chars().count()).sum())?;
        let parsed = ParsedQuery::parse(&query);
        let condition_words: usize = texts().map(|text| ParsedQuery::parse(text).words().count()).sum();
        let conditions = condition.as_ref().map_or(0, Condition::clause_count);
        limits.check_clauses(parsed.words().count() + condition_words + conditions + filter.clause_count())?;

        let snapshot = self.snapshot();
        let mut matches = if query.trim().is_empty() { Matches::default() } else { Matches::find(&snapshot, &parsed)? };
        if let Some(condition) = &condition {
            match &mut matches.found {
                Some(found) => snapshot.narrow(found, &condition.to_query())?,
                None => matches.found = Some(snapshot.run(&condition.to_query(), None)?),
            }
        }
        Results::new(snapshot, parsed, condition, matches, filter)
    }
}
