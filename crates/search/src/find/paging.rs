//! Sorts hits, and cuts a page from them: from either end, between cursors, or at an offset.

use std::cmp::Ordering;

use super::partial::{CURSOR_MARK, Weights};
use super::results::MatchedEdition;
use super::{Hit, Results};
use crate::schema::SortField;
use crate::{Result, Span, Window, cursor};
use stemma_model::id::{Id, Kind};

/// Added to a hit's score each time the number of its matching editions doubles, up to eight.
const EDITION_COUNT_BONUS: u32 = 120;
/// Starts the key in the cursor of a partial hit.
const PARTIAL_MARK: &str = "~";

/// The order of hits. Cursors carry the names of these variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Relevance,
    Title,
    Author,
    Newest,
    Oldest,
    MostCited,
    RecentlyAdded,
}

impl Sort {
    /// Returns the column of keys, if the order is alphabetical.
    pub(super) fn column(self) -> Option<SortField> {
        match self {
            Self::Title => Some(SortField::WorkTitle),
            Self::Author => Some(SortField::WorkAuthor),
            _ => None,
        }
    }
}

/// A page of hits, in their order.
#[derive(Clone, Debug)]
pub struct HitPage {
    pub hits: Vec<Hit>,
    pub cursors: Vec<String>,
    /// The number of all hits, and of the partial ones among them.
    pub total: usize,
    pub partial_total: usize,
    pub has_previous: bool,
    pub has_next: bool,
}

/// A hit's position in a sort order. The least comes first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Position<'a> {
    is_partial: bool,
    /// The sort value and then the score. It is 0 in an alphabetical order.
    rank: u64,
    /// The filing key. It is empty in the other orders.
    key: &'a str,
    hit: Id,
}

impl<'a> Position<'a> {
    fn parse(sort: Sort, (key, hit): &'a (String, Id)) -> Result<Self> {
        let is_partial = key.starts_with(PARTIAL_MARK);
        let key = key.strip_prefix(PARTIAL_MARK).unwrap_or(key);
        Ok(match sort.column() {
            Some(_) => Self { is_partial, rank: 0, key, hit: *hit },
            None => Self { is_partial, rank: key.parse().map_err(|_| cursor::invalid())?, key: "", hit: *hit },
        })
    }

    fn to_cursor(self, sort: Sort) -> String {
        let key = if sort.column().is_some() { self.key.to_owned() } else { self.rank.to_string() };
        let mark = if self.is_partial { PARTIAL_MARK } else { "" };
        cursor::encode(&format!("{sort:?}"), &format!("{mark}{key}"), self.hit)
    }
}

impl Results {
    /// Returns up to `first` hits, starting after the cursor `after`.
    pub fn page(&self, sort: Sort, first: usize, after: Option<&str>) -> Result<Window<Hit>> {
        let page = self.page_at(sort, Span { after, ..Span::first(first) }, 0)?;
        Ok(Window { items: page.hits, cursors: page.cursors, total: page.total, has_more: page.has_next })
    }

    /// Returns the hits of a span, once `offset` of them have been skipped at the end that it starts from.
    pub fn page_at(&self, sort: Sort, span: Span, offset: usize) -> Result<HitPage> {
        let decode = |text: &str| cursor::decode(&format!("{sort:?}"), text.split(CURSOR_MARK).next().unwrap_or(text));
        let after = span.after.map(decode).transpose()?;
        let before = span.before.map(decode).transpose()?;
        let after = after.as_ref().map(|it| Position::parse(sort, it)).transpose()?;
        let before = before.as_ref().map(|it| Position::parse(sort, it)).transpose()?;
        let nearest = |one: &Position, other: &Position| if span.from_end { other.cmp(one) } else { one.cmp(other) };

        // Only the nearest so far are kept, and once there are enough of them most hits fail one comparison.
        let wanted = offset.saturating_add(span.size);
        let mut kept: Vec<(Position, &[MatchedEdition])> = Vec::new();
        let mut threshold: Option<Position> = None;
        let mut earlier = 0;
        let mut between = 0;
        let mut later = 0;
        let mut partial_total = 0;
        let is_by_score_alone = sort == Sort::Relevance && !span.from_end && before.is_none();
        let is_by_score_alone = is_by_score_alone && self.matches.partial.is_empty();
        for editions in self.filtered.hits() {
            if is_by_score_alone && threshold.is_some_and(|it| u64::from(!relevance(editions)) > it.rank) {
                between += 1;
                continue;
            }
            let position = self.position(sort, editions)?;
            partial_total += usize::from(position.is_partial);
            if after.is_some_and(|after| position <= after) {
                earlier += 1;
            } else if before.is_some_and(|before| position >= before) {
                later += 1;
            } else {
                between += 1;
                if threshold.is_none_or(|farthest| nearest(&position, &farthest) == Ordering::Less) {
                    kept.push((position, editions));
                }
                if kept.len() > wanted.saturating_mul(2) {
                    threshold = Some(kept.select_nth_unstable_by(wanted, |one, other| nearest(&one.0, &other.0)).1.0);
                    kept.truncate(wanted);
                }
            }
        }
        if (1..kept.len()).contains(&offset) {
            kept.select_nth_unstable_by(offset, |one, other| nearest(&one.0, &other.0));
        }
        kept.drain(..offset.min(kept.len()));
        kept.sort_unstable_by(|one, other| nearest(&one.0, &other.0));
        kept.truncate(span.size);

        let mut beyond = [offset > 0 && between > 0, between > wanted];
        if span.from_end {
            kept.reverse();
            beyond.reverse();
        }
        let weights = self.matches.weights.as_ref().map(Weights::to_cursor).unwrap_or_default();
        Ok(HitPage {
            hits: kept.iter().map(|(_, editions)| self.hit(editions)).collect(),
            cursors: kept.iter().map(|(position, _)| position.to_cursor(sort) + &weights).collect(),
            total: earlier + between + later,
            partial_total,
            has_previous: earlier > 0 || beyond[0],
            has_next: later > 0 || beyond[1],
        })
    }

    fn position(&self, sort: Sort, editions: &[MatchedEdition]) -> Result<Position<'_>> {
        let start = Position { is_partial: self.is_partial(editions), rank: 0, key: "", hit: editions[0].hit };
        if let Some(column) = sort.column() {
            let best = editions.iter().min_by_key(|found| self.edition_order(found)).unwrap_or(&editions[0]);
            return Ok(Position { key: self.snapshot.sort_key(column, best.doc)?.map_or("", |key| key), ..start });
        }
        let all_values = || editions.iter().map(|found| self.snapshot.values(found.doc));
        // Flipping the sign bit keeps the order of the years. Inverting a number reverses its order.
        let years = || all_values().filter_map(|values| values.year).map(|year| year.cast_unsigned() ^ 1 << 31);
        let rank = match sort {
            Sort::Relevance | Sort::Title | Sort::Author => 0,
            Sort::Newest => years().max().map_or(u32::MAX, |year| !year),
            Sort::Oldest => years().min().unwrap_or(u32::MAX),
            Sort::MostCited => !all_values().map(|values| values.cited_by).max().unwrap_or(0),
            Sort::RecentlyAdded => {
                // Ids are given out in order, so their numbers order the arrivals of one day.
                let (first_id, last_id) = Id::bounds(&Kind::Work.only());
                let sequence = |id: Id| (id.with_kind(Kind::Work).number() - first_id).cast_unsigned();
                let ids_per_day = (last_id - first_id + 1).cast_unsigned();
                let arrivals =
                    all_values().map(|it| u64::from(it.added) * ids_per_day + sequence(it.edition.unwrap_or(it.owner)));
                return Ok(Position { rank: !arrivals.max().unwrap_or(0), ..start });
            }
        };
        Ok(Position { rank: u64::from(rank) << 32 | u64::from(!relevance(editions)), ..start })
    }
}

/// Returns a hit's score: that of its best edition, with a bonus for their number.
fn relevance(editions: &[MatchedEdition]) -> u32 {
    if let [only] = editions {
        return only.score;
    }
    let best = editions.iter().map(|found| found.score).max().unwrap_or(0);
    best.saturating_add(EDITION_COUNT_BONUS * editions.len().min(8).ilog2())
}
