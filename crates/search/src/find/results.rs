//! Groups the matching editions into hits, and pages through them in any sort order.

use std::cmp::Reverse;
use std::sync::Arc;

use super::parser::ParsedQuery;
use super::typos::Matches;
use super::{Condition, Filter};
use crate::read::{Doc, ScoreDoc, Snapshot};
use crate::{Result, Window, cursor};
use stemma_model::id::Id;

/// Added to a hit's score each time the number of its matching editions doubles, up to eight.
const EDITION_COUNT_BONUS: u32 = 120;

/// The order of hits. Cursors carry the names of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Relevance,
    Title,
    Newest,
    Oldest,
    MostCited,
}

/// A hub, or a work that has no hub, with its matching editions.
#[derive(Clone, Debug)]
pub struct Hit {
    /// The id that the copies are kept under: the hub, even if only staff see it, or else the work.
    pub family: Id,
    /// The work of the best matching edition.
    pub work: Id,
    /// The editions that matched, the best first.
    pub editions: Vec<Id>,
}

/// The result of one search of one commit. Its pages, facets and correction all agree, and each is computed on demand.
pub struct Results {
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) parsed: ParsedQuery,
    pub(super) condition: Option<Condition>,
    /// The matches before the filter is applied.
    pub(super) matches: Matches,
    pub(super) filter: Filter,
    /// The matches that pass the filter.
    pub(super) filtered: HitGroups,
}

/// A matching edition, with the hit that it belongs to.
#[derive(Clone, Copy)]
pub(super) struct MatchedEdition {
    pub hit: Id,
    pub doc: Doc,
    pub score: u32,
}

/// Matching editions, with those of one hit next to each other.
pub(super) struct HitGroups(Vec<MatchedEdition>);

impl HitGroups {
    pub fn new(snapshot: &Snapshot, matches: &[ScoreDoc]) -> Self {
        // The documents of a work lie together in the index, so only those of hubs need sorting.
        let mut all = Vec::with_capacity(matches.len());
        let mut of_hubs = Vec::new();
        for (ScoreDoc { doc, score }, values) in snapshot.values_of(matches) {
            let Some(hit) = values.hit else { continue };
            let hit = if snapshot.is_union { values.family } else { hit };
            let list = if hit == values.owner && !snapshot.is_union { &mut all } else { &mut of_hubs };
            list.push(MatchedEdition { hit, doc, score: score.saturating_add(values.static_rank) });
        }
        of_hubs.sort_by_key(|found| found.hit);
        all.append(&mut of_hubs);
        Self(all)
    }

    pub fn hits(&self) -> impl Iterator<Item = &[MatchedEdition]> {
        self.0.chunk_by(|one, next| one.hit == next.hit)
    }
}

/// A hit's position in a sort order. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position<'a> {
    /// The sort value and then the score. It is 0 in a sort by title.
    rank: u64,
    /// The filing title. It is empty in the other sorts.
    title: &'a str,
    hit: Id,
}

impl Results {
    pub(super) fn new(
        snapshot: Arc<Snapshot>,
        parsed: ParsedQuery,
        condition: Option<Condition>,
        matches: Matches,
        filter: Filter,
    ) -> Result<Self> {
        let filtered = HitGroups::new(&snapshot, &filter.apply(&snapshot, matches.found.as_deref())?);
        Ok(Self { snapshot, parsed, condition, matches, filter, filtered })
    }

    /// Returns up to `first` hits, starting after the cursor `after`.
    pub fn page(&self, sort: Sort, first: usize, after: Option<&str>) -> Result<Window<Hit>> {
        let order = format!("{sort:?}");
        let after = after.map(|after| cursor::decode(&order, after)).transpose()?;
        let after = match &after {
            Some((title, hit)) if sort == Sort::Title => Some(Position { rank: 0, title, hit: *hit }),
            Some((rank, hit)) => {
                let rank = rank.parse().map_err(|_| cursor::invalid())?;
                Some(Position { rank, title: "", hit: *hit })
            }
            None => None,
        };
        // Only the best so far are kept, and once there is a page of them most hits fail one comparison.
        let mut best: Vec<(Position, &[MatchedEdition])> = Vec::new();
        let mut threshold = None;
        let mut total = 0;
        let mut after_cursor = 0;
        for editions in self.filtered.hits() {
            total += 1;
            let position = self.position(sort, editions)?;
            if after.is_some_and(|after| position <= after) {
                continue;
            }
            after_cursor += 1;
            if threshold.is_none_or(|worst| position < worst) {
                best.push((position, editions));
            }
            if best.len() > 2 * first {
                let (_, (cutoff, _), _) = best.select_nth_unstable_by_key(first, |(position, _)| *position);
                threshold = Some(*cutoff);
                best.truncate(first);
            }
        }
        best.sort_unstable_by_key(|(position, _)| *position);
        best.truncate(first);
        let cursor = |Position { rank, title, hit }| match sort {
            Sort::Title => cursor::encode(&order, title, hit),
            _ => cursor::encode(&order, &rank.to_string(), hit),
        };
        Ok(Window {
            items: best.iter().map(|(_, editions)| self.hit(editions)).collect(),
            cursors: best.iter().map(|(position, _)| cursor(*position)).collect(),
            total,
            has_more: after_cursor > first,
        })
    }

    fn position(&self, sort: Sort, editions: &[MatchedEdition]) -> Result<Position<'_>> {
        let all_values = || editions.iter().map(|found| self.snapshot.values(found.doc));
        // Flipping the sign bit keeps the order of the years. Inverting a number reverses its order.
        let years = || all_values().filter_map(|values| values.year).map(|year| year.cast_unsigned() ^ 1 << 31);
        let rank = match sort {
            Sort::Relevance => 0,
            Sort::Newest => years().max().map_or(u32::MAX, |year| !year),
            Sort::Oldest => years().min().unwrap_or(u32::MAX),
            Sort::MostCited => !all_values().map(|values| values.cited_by).max().unwrap_or(0),
            Sort::Title => {
                let best = editions.iter().min_by_key(|found| self.edition_order(found)).unwrap_or(&editions[0]);
                let title = self.snapshot.title(best.doc)?.map_or("", |title| title);
                return Ok(Position { rank: 0, title, hit: best.hit });
            }
        };
        let best = editions.iter().map(|found| found.score).max().unwrap_or(0);
        let score = best.saturating_add(EDITION_COUNT_BONUS * editions.len().min(8).ilog2());
        Ok(Position { rank: u64::from(rank) << 32 | u64::from(!score), title: "", hit: editions[0].hit })
    }

    /// Returns the sort key of an edition within its hit. Of editions that match equally well, the newest is first.
    fn edition_order(&self, found: &MatchedEdition) -> impl Ord + use<> {
        let values = self.snapshot.values(found.doc);
        (Reverse(found.score), Reverse(values.year), values.edition, values.owner)
    }

    /// Returns the hit for a hub, or for a work that has none.
    pub fn hit_of(&self, family: Id) -> Option<Hit> {
        let mut hits = self.filtered.hits();
        hits.find(|editions| self.snapshot.values(editions[0].doc).family == family).map(|editions| self.hit(editions))
    }

    fn hit(&self, editions: &[MatchedEdition]) -> Hit {
        let mut editions = editions.to_vec();
        editions.sort_by_cached_key(|found| self.edition_order(found));
        Hit {
            family: self.snapshot.values(editions[0].doc).family,
            work: self.snapshot.values(editions[0].doc).owner,
            editions: editions.iter().filter_map(|found| self.snapshot.values(found.doc).edition).collect(),
        }
    }
}
