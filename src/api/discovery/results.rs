//! A page of hits, and what matched in each.

use std::sync::Arc;

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use rustc_hash::FxHashMap;
use stemma_exchange::partners::search::Terms;
use stemma_model::id::Id;
use stemma_model::{distinct, entity};
use stemma_search::{Hit, HitPage, Match, Results, Sort, Span};

use super::facets::{Facet, FacetName, YearHistogram};
use crate::circulation::Availability;
use crate::connection::{Connection, Edge, PageInfo, Paging, page_size};
use crate::context::{Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::partners::{PartnerAnswer, answers};
use crate::scalars::Date;
use crate::types::{Instance, Work};
use crate::views::View;

const DEFAULT_FACET_VALUES: i32 = 10;
const MAX_BUCKET_YEARS: i32 = 1000;
const DEFAULT_MATCHES: i32 = 5;

// This is not a `Connection`, because it has more fields.
pub struct SearchConnection {
    results: Arc<Results>,
    page: HitPage,
    origin: Arc<str>,
    /// The words that were typed, for a search of the partners.
    pub query: Option<String>,
}

impl SearchConnection {
    pub fn new(results: Results, sort: Sort, span: Span, offset: usize) -> Result<Self, stemma_search::Error> {
        let page = results.page_at(sort, span, offset)?;
        Ok(Self { results: Arc::new(results), page, origin: Arc::default(), query: None })
    }

    /// Says which search the hits are from, which their ids include.
    pub fn with_origin(self, origin: Arc<str>) -> Self {
        Self { origin, ..self }
    }

    fn hits(&self) -> impl Iterator<Item = SearchHit> {
        self.page.hits.iter().map(|hit| SearchHit {
            hit: hit.clone(),
            results: self.results.clone(),
            origin: self.origin.clone(),
        })
    }
}

/// One page of hits, with what a result page shows around them.
#[Object]
impl SearchConnection {
    /// How many hits there are in all.
    async fn total_count(&self) -> usize {
        self.page.total
    }

    /// How many of those hits have only some of the query's words.
    async fn partial_count(&self) -> usize {
        self.page.partial_total
    }

    /// The page's hits.
    async fn nodes(&self) -> Vec<SearchHit> {
        self.hits().collect()
    }

    /// The page's hits, each with its cursor.
    async fn edges(&self) -> Vec<Edge<SearchHit>> {
        self.hits().zip(&self.page.cursors).map(|(node, cursor)| Edge { node, cursor: cursor.clone() }).collect()
    }

    /// Where the page is among the hits.
    async fn page_info(&self) -> PageInfo {
        PageInfo {
            has_next_page: self.page.has_next,
            has_previous_page: self.page.has_previous,
            start_cursor: self.page.cursors.first().cloned(),
            end_cursor: self.page.cursors.last().cloned(),
        }
    }

    /// The hits by year, in buckets that leave no year out. The filter's own years are ignored, as in a facet.
    async fn years(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The years in a bucket, from 1 to 1000. Without it, there are 30 buckets at most.")]
        width: Option<i32>,
    ) -> Result<YearHistogram> {
        if width.is_some_and(|width| !(1..=MAX_BUCKET_YEARS).contains(&width)) {
            return Err(ApiError::BadInput(format!("`width` must be from 1 to {MAX_BUCKET_YEARS}.")));
        }
        let request = RequestContext::of(ctx);
        let histogram = request.ask_index(|_| self.results.years(width.map(|width| width as u16)))?;
        request.spend(histogram.buckets.len())?;
        Ok(histogram.into())
    }

    /// Ways to narrow the search, each with its commonest values. They are counted only when asked for.
    async fn facets(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The facets to count, in the order wanted.")] names: Vec<FacetName>,
        #[graphql(desc = "How many values for each facet: 10 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<Facet>> {
        let first = page_size(first, DEFAULT_FACET_VALUES)?;
        let request = RequestContext::of(ctx);
        let is_of_copies = |name: &FacetName| {
            matches!((*name).into(), stemma_search::Facet::Place(_) | stemma_search::Facet::AvailableNow)
        };
        let shelving = if names.iter().any(is_of_copies) { request.shelving().await? } else { Arc::default() };
        let count = |name: FacetName| Ok((name, self.results.facet(name.into(), first, &shelving)?));
        let counted = request.ask_index(|_| distinct(names).into_iter().map(count).collect())?;
        Facet::with_labels(request, counted).await
    }

    /// What other libraries have for `query`, whatever the filter. They are called only when this is asked for.
    async fn partners(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many records from each partner: 10 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<PartnerAnswer>> {
        let terms = Terms { query: self.query.clone(), ..Terms::default() };
        answers(RequestContext::of(ctx), terms, None, first, 0).await
    }

    /// A corrected query that has hits under the same filter, where this one has few or none as it was typed.
    async fn did_you_mean(&self, ctx: &Context<'_>) -> Option<Result<String>> {
        RequestContext::of(ctx).ask_index(|_| self.results.did_you_mean()).transpose()
    }
}

#[derive(Clone)]
pub struct SearchHit {
    hit: Hit,
    results: Arc<Results>,
    origin: Arc<str>,
}

impl SearchHit {
    /// Returns the hit for a hub or a work, if the results have one.
    pub fn find(results: Results, id: Id, origin: &str) -> Option<Self> {
        Some(Self { hit: results.hit_of(id)?, results: Arc::new(results), origin: origin.into() })
    }

    fn node_id(&self) -> ID {
        View::SearchHit.id(&format_args!("{}:{}", self.hit.id, self.origin))
    }

    pub async fn load_availability(&self, request: &RequestContext) -> Result<Availability> {
        Availability::load(request, &self.node_id(), self.hit.family, self.hit.editions.clone()).await
    }
}

/// One hit for each hub, or for each work that has none.
#[Object]
impl SearchHit {
    /// The hit's id. It is the same on any page and in any order of one search, and differs between searches.
    pub async fn id(&self) -> ID {
        self.node_id()
    }

    /// The work of the best matching edition.
    async fn work(&self, ctx: &Context<'_>) -> Result<Work> {
        RequestContext::of(ctx).required(self.hit.work).await
    }

    /// Whether the hit has only some of the query's words. Such hits follow those that have them all.
    async fn is_partial(&self) -> bool {
        self.hit.is_partial
    }

    /// The day in UTC on which the latest of the editions that matched came into the catalog.
    async fn added_on(&self) -> Option<Date> {
        self.hit.added_on.map(Date)
    }

    /// The availability of the editions that matched.
    async fn availability(&self, ctx: &Context<'_>) -> Result<Availability> {
        self.load_availability(RequestContext::of(ctx)).await
    }

    /// The editions that matched, best first.
    async fn instances(&self, ctx: &Context<'_>) -> Result<Connection<Instance>> {
        Connection::from_ids(&self.hit.editions, &Paging::of(ctx)?)
    }

    /// The texts of the best edition in which the search found something: numbers, then titles, and notes last.
    async fn matches(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "How many texts: 5 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<SearchMatch>> {
        let request = RequestContext::of(ctx);
        let first = page_size(first, DEFAULT_MATCHES)?;
        let work: Loaded<entity::Work> = request.required(self.hit.work).await?;
        let edition: Option<Loaded<entity::Instance>> = request.one(self.hit.editions.first().copied()).await?;
        let of_edition = edition.iter().flat_map(|edition| edition.headings());
        let ids = distinct(work.description.shared().copied().chain(of_edition));
        let headings = request.many::<Loaded<entity::Named>>(&ids).await?;
        let headings: FxHashMap<_, &entity::Named> = headings.iter().map(|heading| (heading.id, &**heading)).collect();
        let edition = edition.as_ref().map(|edition| (edition.id, &**edition));
        let matches = self.results.matches(&work, edition, |id| headings.get(&id).copied());
        Ok(matches.into_iter().take(first).map(SearchMatch::from).collect())
    }
}

/// A part of a description that can be searched.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "stemma_search::Field")]
enum SearchField {
    /// Any title, with or without its subtitle.
    Title,
    /// A contributor's name, or the statement of responsibility.
    Agent,
    /// A subject.
    Subject,
    /// A genre or form.
    Genre,
    /// A publisher, distributor or printer.
    Publisher,
    /// A series.
    Series,
    /// A class number.
    ClassNumber,
    /// The label that issued a recording or a video, or its number.
    Label,
    /// A summary, an entry of the contents, or a note.
    Description,
    /// An ISBN or other number.
    Identifier,
}

/// A text in which the search found something.
#[derive(SimpleObject)]
struct SearchMatch {
    /// The part of the description that the text is from.
    field: SearchField,
    /// The whole text, plain and with no markup.
    text: String,
    /// The parts of the text that matched, in order and without overlaps.
    ranges: Vec<TextRange>,
}

/// A range in a text, counted from 0.
#[derive(SimpleObject)]
struct TextRange {
    /// The range's first character, in Unicode code points, as Python counts.
    start: usize,
    /// The character after the range's last, in code points.
    end: usize,
    /// The range's start in UTF-16 code units, as JavaScript counts.
    #[graphql(name = "utf16Start")]
    utf16_start: usize,
    /// The range's end in UTF-16 code units.
    #[graphql(name = "utf16End")]
    utf16_end: usize,
}

impl From<Match> for SearchMatch {
    fn from(found: Match) -> Self {
        let Match { field, text, ranges: byte_ranges } = found;
        // The ranges are in order, so one pass over the text converts all their offsets.
        let mut bytes = 0;
        let mut code_points = 0;
        let mut utf16_units = 0;
        let mut advance_to = |offset: usize| {
            let passed = &text[bytes..offset];
            bytes = offset;
            code_points += passed.chars().count();
            utf16_units += passed.encode_utf16().count();
            (code_points, utf16_units)
        };
        let mut ranges = Vec::new();
        for range in byte_ranges {
            let (start, utf16_start) = advance_to(range.start);
            let (end, utf16_end) = advance_to(range.end);
            ranges.push(TextRange { start, end, utf16_start, utf16_end });
        }
        Self { field: field.into(), text, ranges }
    }
}
