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
use self::slips::Matches;
use self::typed::Typed;
use super::{Index, Limits, Result};

#[derive(Clone, Debug, Default)]
pub struct Request {
    /// Plain text. If it is blank, the rest alone selects.
    pub query: String,
    pub condition: Option<Condition>,
    pub filter: Filter,
}

impl Index {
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
