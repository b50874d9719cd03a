//! A page of hits, and what matched in each.

use std::sync::Arc;

use async_graphql::{Context, Enum, Object, SimpleObject};
use rustc_hash::FxHashMap;

use super::facets::{Facet, FacetName};
use crate::circulation::Availability;
use crate::connection::{Connection, Edge, PageInfo, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::Result;
use crate::listed::Listed;
use crate::partners::{PartnerAnswer, answers};
use crate::types::{Instance, Work};
use stemma_exchange::partners::search::Terms;
use stemma_model::{distinct, entity};
use stemma_search::{Hit, Match, Results, Sort};

const DEFAULT_FACET_VALUES: i32 = 10;
const DEFAULT_MATCHES: i32 = 5;

pub struct SearchConnection {
    results: Arc<Results>,
    page: Listed<SearchHit>,
    /// The words that the partners would be asked for.
    pub typed: Option<String>,
}

impl SearchConnection {
    pub fn new(results: Results, sort: Sort, paging: &Paging) -> Result<Self, stemma_search::Error> {
        let results = Arc::new(results);
        let hits = results.page(sort, paging.first, paging.after.as_deref())?;
        let page = Listed::new(hits.map(|hit| SearchHit { hit, results: results.clone() }), paging);
        Ok(Self { results, page, typed: None })
    }
}

/// One page of hits, with what a result page shows around them.
#[Object]
impl SearchConnection {
    /// How many hits there are in all.
    async fn total_count(&self) -> usize {
        self.page.window.total
    }

    /// The page's hits.
    async fn nodes(&self) -> &[SearchHit] {
        &self.page.window.items
    }

    /// The page's hits, each with its cursor.
    async fn edges(&self) -> Vec<Edge<SearchHit>> {
        self.page.to_edges()
    }

    /// Where the page stands among the hits.
    async fn page_info(&self) -> PageInfo {
        self.page.to_page_info()
    }

    /// Ways to narrow the search, each with its commonest values. They are counted only when asked for.
    async fn facets(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Which facets, in the order wanted.")] names: Vec<FacetName>,
        #[graphql(desc = "How many values for each: 10 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<Facet>> {
        let first = Paging::new(first.or(Some(DEFAULT_FACET_VALUES)), None)?.first;
        let request = RequestContext::of(context);
        let is_of_copies = |name: &FacetName| {
            matches!((*name).into(), stemma_search::Facet::Place(_) | stemma_search::Facet::AvailableNow)
        };
        let shelving = if names.iter().any(is_of_copies) { request.shelving().await? } else { Arc::default() };
        let count = |name: FacetName| Ok((name, self.results.facet(name.into(), first, &shelving)?));
        Facet::label(request, request.ask_index(|_| distinct(names).into_iter().map(count).collect())?).await
    }

    /// What other libraries have for `query`, whatever the filter. They are called only when this is asked for.
    async fn partners(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "How many records from each: 10 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<PartnerAnswer>> {
        answers(RequestContext::of(context), Terms { query: self.typed.clone(), ..Terms::default() }, None, first, 0)
            .await
    }

    /// A corrected query that has hits under the same filter, where this one has few or none as it was typed.
    async fn did_you_mean(&self, context: &Context<'_>) -> Option<Result<String>> {
        RequestContext::of(context).ask_index(|_| self.results.did_you_mean()).transpose()
    }
}

#[derive(Clone)]
pub struct SearchHit {
    hit: Hit,
    results: Arc<Results>,
}

/// One hit for each hub, or for each work that has none.
#[Object]
impl SearchHit {
    /// The work of the best matching edition.
    async fn work(&self, context: &Context<'_>) -> Result<Work> {
        RequestContext::of(context).required(self.hit.work).await
    }

    /// Of the editions that matched.
    async fn availability(&self, context: &Context<'_>) -> Result<Availability> {
        Availability::load(RequestContext::of(context), self.hit.family, self.hit.editions.clone()).await
    }

    /// The editions that matched, best first.
    async fn instances(
        &self,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Connection<Instance>> {
        Paging::new(first, after)?.of(&self.hit.editions)
    }

    /// The texts of the best edition in which the search found something: numbers, then titles, and notes last.
    async fn matches(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "How many texts: 5 by default, 100 at most.")] first: Option<i32>,
    ) -> Result<Vec<SearchMatch>> {
        let (request, first) = (RequestContext::of(context), Paging::new(first.or(Some(DEFAULT_MATCHES)), None)?.first);
        let work: Loaded<entity::Work> = request.required(self.hit.work).await?;
        let edition: Option<Loaded<entity::Instance>> = request.one(self.hit.editions.first().copied()).await?;
        let of_edition = edition.iter().flat_map(|edition| edition.headings());
        let ids = distinct(work.description.shared().copied().chain(of_edition));
        let headings = request.many::<Loaded<entity::Named>>(&ids).await?;
        let headings: FxHashMap<_, &entity::Named> = headings.iter().map(|heading| (heading.id, &**heading)).collect();
        let matches = self.results.matches(&work, edition.as_deref(), |id| headings.get(&id).copied());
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
    /// What the text is.
    field: SearchField,
    /// The whole text, plain and with no markup.
    text: String,
    /// What matched in it, in order and without overlaps.
    ranges: Vec<TextRange>,
}

/// A stretch of a text, counted from 0.
#[derive(SimpleObject)]
struct TextRange {
    /// Its first character, in Unicode code points, as Python counts.
    start: usize,
    /// The character after its last, in code points.
    end: usize,
    /// Its start in UTF-16 code units, as JavaScript counts.
    #[graphql(name = "utf16Start")]
    utf16_start: usize,
    /// Its end in UTF-16 code units.
    #[graphql(name = "utf16End")]
    utf16_end: usize,
}

impl From<Match> for SearchMatch {
    fn from(Match { field, text, ranges }: Match) -> Self {
        let (mut byte, mut points, mut units) = (0, 0, 0);
        let mut advance = |to: usize| {
            let passed = &text[std::mem::replace(&mut byte, to)..to];
            points += passed.chars().count();
            units += passed.encode_utf16().count();
            (points, units)
        };
        let ranges = ranges.into_iter().map(|range| {
            let ((start, utf16_start), (end, utf16_end)) = (advance(range.start), advance(range.end));
            TextRange { start, end, utf16_start, utf16_end }
        });
        Self { field: field.into(), ranges: ranges.collect(), text }
    }
}
