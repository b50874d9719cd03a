//! Groups the matching editions into hits.

use std::cmp::Reverse;
use std::sync::Arc;

use chrono::NaiveDate;
use rustc_hash::FxHashMap;

use super::matches::Matches;
use super::parser::ParsedQuery;
use super::ranking::is_about_as_good;
use super::{Condition, Facet, Filter};
use crate::Result;
use crate::read::{Doc, Grouping, ScoreDoc, Snapshot};
use stemma_model::id::Id;

/// A hub, or a work that has no hub, with its matching editions.
#[derive(Clone, Debug)]
pub struct Hit {
    /// The hub that the hit stands for, or else the work. Unlike `family`, it may be shown to the public.
    pub id: Id,
    /// The id that the copies are kept under: the hub, even if only staff see it, or else the work.
    pub family: Id,
    /// The work of the best matching edition.
    pub work: Id,
    /// The editions that matched, the best first.
    pub editions: Vec<Id>,
    /// Whether the editions have only some of the query's words.
    pub is_partial: bool,
    /// The day on which the latest of them came into the catalog.
    pub added_on: Option<NaiveDate>,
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
    pub(super) filtered: Arc<HitGroups>,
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
    /// Groups the matches that pass a filter. If `matches` is `None`, every edition matches.
    fn filtered(snapshot: &Snapshot, matches: Option<&[ScoreDoc]>, filter: &Filter) -> Result<Arc<Self>> {
        if matches.is_some() || !filter.is_open()? {
            return Ok(Arc::new(Self::new(snapshot, &filter.apply(snapshot, matches)?)));
        }
        let all = || Vec::from_iter(snapshot.editions().map(|doc| ScoreDoc { doc, score: 0 }));
        Ok(snapshot.whole_catalog.hits.get_or_init(|| Arc::new(Self::new(snapshot, &all()))).clone())
    }

    fn new(snapshot: &Snapshot, matches: &[ScoreDoc]) -> Self {
        // The documents of a work lie together in the index, so only those of hubs need sorting.
        let mut all = Vec::with_capacity(matches.len());
        let mut of_hubs = Vec::new();
        snapshot.for_each_grouping(matches, |ScoreDoc { doc, score }, grouping| {
            let found = MatchedEdition { hit: grouping.hit, doc, score: score.saturating_add(grouping.static_rank) };
            match grouping {
                Grouping { is_heading: true, .. } => {}
                _ if snapshot.is_union => of_hubs.push(MatchedEdition { hit: snapshot.values(doc).family, ..found }),
                Grouping { is_in_hub: true, .. } => of_hubs.push(found),
                _ => all.push(found),
            }
        });
        of_hubs.sort_by_key(|found| found.hit);
        all.append(&mut of_hubs);
        Self(all)
    }

    /// Returns the editions of all the hits.
    pub fn editions(&self) -> &[MatchedEdition] {
        &self.0
    }

    pub fn hits(&self) -> impl Iterator<Item = &[MatchedEdition]> {
        self.0.chunk_by(|one, next| one.hit == next.hit)
    }
}

impl Results {
    pub(super) fn new(
        snapshot: Arc<Snapshot>,
        parsed: ParsedQuery,
        condition: Option<Condition>,
        matches: Matches,
        filter: Filter,
    ) -> Result<Self> {
        let filtered = HitGroups::filtered(&snapshot, matches.found.as_deref(), &filter)?;
        Ok(Self { snapshot, parsed, condition, matches, filter, filtered })
    }

    /// Returns the hits under the filter without the part that a facet sets.
    pub(super) fn hits_ignoring(&self, facet: Facet) -> Result<Arc<HitGroups>> {
        match self.filter.without(facet) {
            Some(filter) => HitGroups::filtered(&self.snapshot, self.matches.found.as_deref(), &filter),
            None => Ok(self.filtered.clone()),
        }
    }

    /// Returns whether the editions of a hit have only some of the query's words.
    pub(super) fn is_partial(&self, editions: &[MatchedEdition]) -> bool {
        let partial = &self.matches.partial;
        !partial.is_empty() && partial.contains(&self.snapshot.values(editions[0].doc).family)
    }

    /// Returns the sort key of an edition within its hit. Of editions that match equally well, the newest is first.
    pub(super) fn edition_order(&self, found: &MatchedEdition) -> impl Ord + use<> {
        let values = self.snapshot.values(found.doc);
        (Reverse(found.score), Reverse(values.year), values.edition, values.owner)
    }

    /// Sorts a hit's editions. Those that match about as well as their work's best one are put with it, newest first,
    /// since the length of a record says nothing about its edition.
    fn best_first(&self, editions: &[MatchedEdition]) -> Vec<MatchedEdition> {
        let mut editions = editions.to_vec();
        if editions.len() == 1 {
            return editions;
        }
        editions.sort_by_cached_key(|found| self.edition_order(found));
        let mut best_of_work = FxHashMap::<Id, (usize, u32)>::default();
        let mut placed = Vec::with_capacity(editions.len());
        for (at, found) in editions.into_iter().enumerate() {
            let values = self.snapshot.values(found.doc);
            let (best_at, best_score) = *best_of_work.entry(values.owner).or_insert((at, found.score));
            let place = if is_about_as_good(found.score, best_score) { best_at } else { at };
            placed.push(((place, Reverse(values.year)), found));
        }
        placed.sort_by_key(|(key, _)| *key);
        placed.into_iter().map(|(_, found)| found).collect()
    }

    /// Returns the hit for a hub, or for a work that has none.
    pub fn hit_of(&self, id: Id) -> Option<Hit> {
        let mut hits = self.filtered.hits();
        hits.find(|editions| editions.iter().any(|found| self.hit_id(found) == id)).map(|editions| self.hit(editions))
    }

    fn hit_id(&self, found: &MatchedEdition) -> Id {
        let values = self.snapshot.values(found.doc);
        values.hit.unwrap_or(values.owner)
    }

    pub(super) fn hit(&self, editions: &[MatchedEdition]) -> Hit {
        let editions = self.best_first(editions);
        let added = editions.iter().map(|found| self.snapshot.values(found.doc).added).max().filter(|day| *day > 0);
        Hit {
            id: self.hit_id(&editions[0]),
            is_partial: self.is_partial(&editions),
            added_on: added.and_then(|day| NaiveDate::from_num_days_from_ce_opt(day.cast_signed())),
            family: self.snapshot.values(editions[0].doc).family,
            work: self.snapshot.values(editions[0].doc).owner,
            editions: editions.iter().filter_map(|found| self.snapshot.values(found.doc).edition).collect(),
        }
    }
}
