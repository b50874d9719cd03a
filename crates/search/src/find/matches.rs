//! Finds a query's matches in three bands: with every word as typed, with corrected words, and with only some words.
//!
//! The filter plays no part here, so narrowing a search never adds a hit.

use rustc_hash::FxHashSet;

use super::parser::ParsedQuery;
use super::partial::{self, Weights};
use super::ranking::{AS_TYPED, CORRECTED, TITLE_AND_AUTHOR, named_query, ranked_query};
use super::typos::{Typo, fuzzy_matches};
use super::{Mode, Request};
use crate::Result;
use crate::read::{ScoreDoc, Snapshot, merge};
use stemma_model::id::Id;

/// Partial matches are added to a search that has fewer hits than this.
const FEW_HITS: usize = 10;

/// The documents that a query matches, and what was assumed to find them.
#[derive(Default)]
pub struct Matches {
    /// The documents, or `None` for a blank query, which every edition matches.
    pub found: Option<Vec<ScoreDoc>>,
    pub typos: Vec<Typo>,
    /// The families whose editions have only some of the words.
    pub partial: FxHashSet<Id>,
    /// How those were scored.
    pub weights: Option<Weights>,
}

impl Matches {
    pub fn find(snapshot: &Snapshot, parsed: &ParsedQuery, request: &Request) -> Result<Self> {
        let mut found = snapshot.run(&ranked_query(parsed), None)?;
        if !request.named.is_empty() {
            found = merge(found, snapshot.run(&named_query(&request.named), None)?, u32::saturating_add);
        }
        // What a reader has said with `OR` or `NOT` is not second-guessed.
        if parsed.expression.as_ref().is_some_and(|it| !it.is_conjunction()) {
            return Ok(Self { found: Some(raised(found, AS_TYPED)), ..Self::default() });
        }
        let mut fuzzy = fuzzy_matches(snapshot, parsed, &found)?;
        let is_known_item = found.iter().chain(&fuzzy.found).any(|it| it.score >= TITLE_AND_AUTHOR);
        // `books about rivers` without its `about` is no correction. Partial matches read it as it was meant.
        if request.mode == Mode::MostWords && fuzzy.typos.is_empty() && !is_known_item && partial::is_framed(parsed) {
            fuzzy.found.clear();
        }
        let found = merge(raised(found, AS_TYPED), raised(fuzzy.found, CORRECTED), u32::max);
        let mut matches = Self { typos: fuzzy.typos, ..Self::default() };
        if request.mode != Mode::MostWords {
            return Ok(Self { found: Some(found), ..matches });
        }

        let earlier = request.cursor.as_deref().and_then(Weights::in_cursor);
        let families = || snapshot.values_of(&found).map(|(_, values)| values.family);
        let mut seen = FxHashSet::default();
        let are_few = families().filter(|family| seen.insert(*family)).nth(FEW_HITS - 1).is_none();
        let mut partial = Vec::new();
        if earlier.is_some() || are_few && !is_known_item {
            let complete = families().collect();
            if let Some((weights, found)) = partial::find(snapshot, parsed, &matches.typos, &complete, earlier)? {
                matches.partial = snapshot.values_of(&found).map(|(_, values)| values.family).collect();
                matches.weights = Some(weights);
                partial = found;
            }
        }
        Ok(Self { found: Some(merge(found, partial, u32::max)), ..matches })
    }
}

fn raised(mut found: Vec<ScoreDoc>, band: u32) -> Vec<ScoreDoc> {
    for matched in &mut found {
        matched.score = matched.score.saturating_add(band);
    }
    found
}
