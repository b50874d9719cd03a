//! The matching editions, grouped into hits and paged in any order.

use std::cmp::Reverse;
use std::sync::Arc;

use super::slips::Matches;
use super::typed::Typed;
use super::{Condition, Filter};
use crate::read::{Doc, Scored, Snapshot};
use crate::{Result, Window, cursor};
use stemma_model::id::Id;

/// Added to a hit's score each time the number of its matching editions doubles, up to eight.
const MORE_EDITIONS: u32 = 120;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Relevance,
    Title,
    Newest,
    Oldest,
    MostCited,
}

#[derive(Clone, Debug)]
pub struct Hit {
    /// The hub, or the work if it has none.
    pub family: Id,
    /// The work of the best matching edition.
    pub work: Id,
    /// The editions that matched, the best first.
    pub editions: Vec<Id>,
}

/// One search of one commit. Its pages, facets and correction all agree, and each costs only when asked for.
pub struct Results {
    pub(super) snapshot: Arc<Snapshot>,
    pub(super) typed: Typed,
    pub(super) condition: Option<Condition>,
    pub(super) matches: Matches,
    pub(super) filter: Filter,
    pub(super) passed: Grouped,
}

#[derive(Clone, Copy)]
pub(super) struct Found {
    pub hit: Id,
    pub doc: Doc,
    pub score: u32,
}

/// Matching editions, with those of one hit next to each other.
pub(super) struct Grouped(Vec<Found>);

impl Grouped {
    pub fn new(snapshot: &Snapshot, matches: &[Scored]) -> Self {
        // The documents of a work lie together in the index, so only those of hubs need sorting.
        let (mut all, mut of_hubs) = (Vec::with_capacity(matches.len()), Vec::new());
        snapshot.rows_of(matches).for_each(|(Scored { doc, score }, row)| {
            let list = if row.hit == Some(row.owner) { &mut all } else { &mut of_hubs };
            list.extend(row.hit.map(|hit| Found { hit, doc, score: score.saturating_add(row.standing) }));
        });
        of_hubs.sort_by_key(|found| found.hit);
        all.append(&mut of_hubs);
        Self(all)
    }

    pub fn hits(&self) -> impl Iterator<Item = &[Found]> {
        self.0.chunk_by(|one, next| one.hit == next.hit)
    }
}

/// Lower comes first. The hit's id settles ties.
type Place<'a> = (u64, &'a str, Id);

impl Results {
    pub(super) fn new(
        snapshot: Arc<Snapshot>,
        typed: Typed,
        condition: Option<Condition>,
        matches: Matches,
        filter: Filter,
    ) -> Result<Self> {
        let passed = Grouped::new(&snapshot, &filter.apply(&snapshot, matches.found.as_deref())?);
        Ok(Self { snapshot, typed, condition, matches, filter, passed })
    }

    pub fn page(&self, sort: Sort, first: usize, after: Option<&str>) -> Result<Window<Hit>> {
        let order = format!("{sort:?}");
        let after = after.map(|after| cursor::read(&order, after)).transpose()?;
        let after = match &after {
            Some((title, hit)) if sort == Sort::Title => Some((0, title.as_str(), *hit)),
            Some((rank, hit)) => Some((rank.parse().map_err(|_| cursor::refusal())?, "", *hit)),
            None => None,
        };
        // Only the best so far are kept, and once there is a page of them most hits fail one comparison.
        let (mut best, mut worst_kept, mut total, mut ahead) = (Vec::<(Place, &[Found])>::new(), None, 0, 0);
        for editions in self.passed.hits() {
            total += 1;
            let place = self.place(sort, editions)?;
            if after.is_some_and(|after| place <= after) {
                continue;
            }
            ahead += 1;
            if worst_kept.is_none_or(|worst| place < worst) {
                best.push((place, editions));
            }
            if best.len() > 2 * first {
                worst_kept = Some(best.select_nth_unstable_by_key(first, |it| it.0).1.0);
                best.truncate(first);
            }
        }
        best.sort_unstable_by_key(|it| it.0);
        best.truncate(first);
        let cursor = |(rank, title, hit): Place| match sort {
            Sort::Title => cursor::write(&order, title, hit),
            _ => cursor::write(&order, &rank.to_string(), hit),
        };
        Ok(Window {
            items: best.iter().map(|(_, editions)| self.hit(editions)).collect(),
            cursors: best.iter().map(|(place, _)| cursor(*place)).collect(),
            total,
            has_more: ahead > first,
        })
    }

    fn place(&self, sort: Sort, editions: &[Found]) -> Result<Place<'_>> {
        let rows = || editions.iter().map(|found| self.snapshot.row(found.doc));
        let years = || rows().filter_map(|row| row.year).map(|year| year.cast_unsigned() ^ 1 << 31);
        let rank = match sort {
            Sort::Relevance => 0,
            Sort::Newest => years().max().map_or(u32::MAX, |year| !year),
            Sort::Oldest => years().min().unwrap_or(u32::MAX),
            Sort::MostCited => !rows().map(|row| row.cited_by).max().unwrap_or(0),
            Sort::Title => {
                let best = editions.iter().min_by_key(|found| self.preference(found)).unwrap_or(&editions[0]);
                return Ok((0, self.snapshot.title(best.doc)?.map_or("", |title| title), best.hit));
            }
        };
        let best = editions.iter().map(|found| found.score).max().unwrap_or(0);
        let score = best.saturating_add(MORE_EDITIONS * editions.len().min(8).ilog2());
        Ok((u64::from(rank) << 32 | u64::from(!score), "", editions[0].hit))
    }

    /// Of editions that match equally well, the newest is first.
    fn preference(&self, found: &Found) -> impl Ord + use<> {
        let row = self.snapshot.row(found.doc);
        (Reverse(found.score), Reverse(row.year), row.edition, row.owner)
    }

    fn hit(&self, editions: &[Found]) -> Hit {
        let mut editions = editions.to_vec();
        editions.sort_by_cached_key(|found| self.preference(found));
        Hit {
            family: editions[0].hit,
            work: self.snapshot.row(editions[0].doc).owner,
            editions: editions.iter().filter_map(|found| self.snapshot.row(found.doc).edition).collect(),
        }
    }
}
