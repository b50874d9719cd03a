//! Counts hits by spans of years, for a histogram.

use rustc_hash::{FxHashMap, FxHashSet};

use super::results::HitGroups;
use super::{Facet, Results};
use crate::Result;

/// The widths that are tried in turn if the caller names none.
const WIDTHS: [i32; 8] = [1, 2, 5, 10, 20, 50, 100, 1000];
const MAX_BUCKETS: usize = 30;

/// The hits by year, oldest first. Only spans that have hits are listed, and all of those are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct YearHistogram {
    /// The number of years in each bucket.
    pub width: i32,
    pub buckets: Vec<YearBucket>,
    /// The hits that are in no bucket: undated, or dated less exactly than a bucket is wide.
    pub undated: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct YearBucket {
    pub from: i32,
    pub to: i32,
    /// The total that the search would have with its years set to this span.
    pub count: usize,
}

impl Results {
    /// Counts the hits in buckets of `width` years, or else of the least width that needs few of them.
    pub fn years(&self, width: Option<u16>) -> Result<YearHistogram> {
        let hits = self.hits_ignoring(Facet::Year)?;
        let whole_catalog = &self.snapshot.whole_catalog;
        if width.is_none() && whole_catalog.is(&hits) {
            return Ok(whole_catalog.years.get_or_init(|| self.histogram(&hits, None)).clone());
        }
        Ok(self.histogram(&hits, width))
    }

    fn histogram(&self, hits: &HitGroups, width: Option<u16>) -> YearHistogram {
        let span = |doc| {
            let values = self.snapshot.values(doc);
            values.year.map(|year| (year, year + i32::from(values.later_years)))
        };
        let width = width.map(|width| i32::from(width.max(1))).unwrap_or_else(|| {
            let years: FxHashSet<_> = hits.editions().iter().filter_map(|it| Some(span(it.doc)?.0)).collect();
            let fits = |width: &i32| {
                stemma_model::distinct(years.iter().map(|year| year.div_euclid(*width))).len() <= MAX_BUCKETS
            };
            WIDTHS.into_iter().find(fits).unwrap_or(WIDTHS[WIDTHS.len() - 1])
        });

        let mut counts = FxHashMap::<i32, usize>::default();
        let mut undated = 0;
        let mut of_hit = Vec::new();
        for editions in hits.hits() {
            let spans = editions.iter().filter_map(|found| span(found.doc));
            let ends = spans.map(|(first, last)| (first.div_euclid(width), last.div_euclid(width)));
            of_hit.extend(ends.filter(|(first, last)| first == last).map(|(bucket, _)| bucket));
            of_hit.sort_unstable();
            of_hit.dedup();
            undated += usize::from(of_hit.is_empty());
            for bucket in of_hit.drain(..) {
                *counts.entry(bucket).or_default() += 1;
            }
        }
        let bucket = |(at, count): (i32, usize)| YearBucket { from: at * width, to: (at + 1) * width - 1, count };
        let mut buckets: Vec<_> = counts.into_iter().map(bucket).collect();
        buckets.sort_unstable_by_key(|bucket| bucket.from);
        YearHistogram { width, buckets, undated }
    }
}
