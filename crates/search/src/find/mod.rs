//! From what a reader asks to hits: one for each hub, or for each work that has none.

mod alike;
mod condition;
mod correction;
mod editions;
mod facets;
mod filter;
mod highlight;
mod ranking;
mod results;
mod slips;
mod typed;

pub use alike::Likeness;
pub use condition::{Condition, Field};
pub use facets::{Facet, FacetValue};
pub use filter::Filter;
pub use highlight::Match;
pub use results::{Hit, Results, Sort};

pub(super) use self::filter::call_number;
use self::ranking::as_class_number;
use self::slips::Matches;
use self::typed::{EVERYWHERE, Typed};
use super::{Index, Limits, Result};

/// The bounds of a quick search: the bytes of its query, the uses of its words, and the values of its filter.
const QUICK_BYTES: usize = 100;
const QUICK_USES: u64 = 300_000;
const QUICK_VALUES: usize = 10;

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Plain text. If it is blank, the rest alone selects.
    pub query: String,
    pub condition: Option<Condition>,
    pub filter: Filter,
}

impl Index {
    /// Whether a search and its first page can be expected to take a few milliseconds at most.
    pub fn is_quick(&self, request: &Request, sort: Sort) -> Result<bool> {
        let Request { query, condition, filter } = request;
        let is_short = query.len() <= QUICK_BYTES && condition.is_none() && filter.count() <= QUICK_VALUES;
        // Sort keys are loaded on first use.
        if !is_short || sort == Sort::Title || filter.classes != (None, None) || filter.subject_trees.is_some() {
            return Ok(false);
        }
        let (typed, snapshot) = (Typed::read(query), self.snapshot());
        let uses = typed.words().map(|word| snapshot.uses_of_word(word, EVERYWHERE).map(u64::from));
        let uses = uses.collect::<Result<Vec<_>>>()?;
        // A word that nothing has is sought in every dictionary, as a slip.
        Ok(!uses.contains(&0) && (1..=QUICK_USES).contains(&uses.iter().sum()) && as_class_number(&typed).is_none())
    }

    pub fn search(&self, request: Request, limits: Limits) -> Result<Results> {
        let Request { query, condition, filter } = request;
        let condition = condition.and_then(Condition::filled_in);
        let texts = || condition.iter().flat_map(|it| it.texts(false)).map(|(_, text)| text);
        limits.check_length(texts().chain([query.as_str()]).map(|text| text.chars().count()).sum())?;
        let typed = Typed::read(&query);
        let words = typed.words().count() + texts().map(|text| Typed::read(text).words().count()).sum::<usize>();
        limits.check_clauses(words + condition.as_ref().map_or(0, Condition::count) + filter.count())?;

        let snapshot = self.snapshot();
        let mut matches = if query.trim().is_empty() { Matches::default() } else { Matches::find(&snapshot, &typed)? };
        if let Some(condition) = &condition {
            match &mut matches.found {
                Some(found) => snapshot.narrow(found, &condition.plan())?,
                None => matches.found = Some(snapshot.run(&condition.plan(), None)?),
            }
        }
        Results::new(snapshot, typed, condition, matches, filter)
    }
}
