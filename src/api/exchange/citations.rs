//! Editions and bibliographies in the form of a citation style.

use async_graphql::{Context, Enum, ID, Object};

use crate::connection::Paging;
use crate::context::{Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::listed::Listed;
use crate::loaders::Found;
use crate::types::Instance;
use stemma_exchange::editions::Surroundings;
use stemma_formats::write::Edition;
use stemma_formats::write::styled::{self, Style, Styled};
use stemma_model::distinct;
use stemma_model::entity::{self, Document, Entity};
use stemma_model::id::{Id, Kind};
use stemma_model::text::fold;

/// This many are formatted together, in one step that cannot be interrupted.
const MAX_ENTRIES: usize = 500;

/// A style of citation, in American English.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Style")]
pub enum CitationStyle {
    /// The American Psychological Association's.
    Apa,
    /// The Modern Language Association's.
    Mla,
    /// The Chicago Manual of Style's, for a bibliography that goes with notes.
    Chicago,
    /// The Chicago Manual of Style's, for a reference list that goes with authors and dates.
    ChicagoAuthorDate,
}

#[derive(Clone)]
pub struct FormattedCitation {
    /// An edition, a work that has none, or a reference that matches nothing.
    source: Id,
    styled: Styled,
}

/// One entry of a bibliography, in a style.
#[Object]
impl FormattedCitation {
    /// As plain text.
    async fn text(&self) -> &str {
        &self.styled.text
    }

    /// As HTML, with italics and links. All else is escaped, so it is safe to put in a page.
    async fn html(&self) -> &str {
        &self.styled.html
    }

    /// The edition that is cited. Null for a work with no edition, and for an entry that matches nothing in the catalog,
    /// which stands as it was given.
    async fn instance(&self, context: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(context).one(Some(self.source)).await
    }
}

pub struct InstanceCitations(pub Loaded<entity::Instance>);

#[Object]
impl InstanceCitations {
    /// This edition as an entry of a bibliography.
    async fn citation(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The style.")] style: CitationStyle,
    ) -> Result<FormattedCitation> {
        let gone = || ApiError::BadInput("This edition has been deleted.".into());
        format(RequestContext::of(context), &[self.0.id], style).await?.pop().ok_or_else(gone)
    }

    /// This edition's own `references`, formatted and in the style's order.
    async fn bibliography(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The style.")] style: CitationStyle,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<FormattedCitation>> {
        bibliography(RequestContext::of(context), self.0.id, style, Paging::new(first, after)?).await
    }
}

pub struct WorkCitations(pub Loaded<entity::Work>);

#[Object]
impl WorkCitations {
    /// Its `references`, formatted and in the style's order. One that names no edition cites the work's earliest.
    async fn bibliography(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "The style.")] style: CitationStyle,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<FormattedCitation>> {
        bibliography(RequestContext::of(context), self.0.id, style, Paging::new(first, after)?).await
    }
}

#[derive(Default)]
pub struct CitationQuery;

#[Object]
impl CitationQuery {
    /// Some editions as one bibliography, in the style's order. A work stands for its earliest edition.
    async fn bibliography(
        &self,
        context: &Context<'_>,
        #[graphql(desc = "Up to 500 editions or works. Any other id is passed over.")] ids: Vec<ID>,
        #[graphql(desc = "The style.")] style: CitationStyle,
        #[graphql(desc = "The size of the page: 20 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "The cursor that the page starts after.")] after: Option<String>,
    ) -> Result<Listed<FormattedCitation>> {
        let (request, paging) = (RequestContext::of(context), Paging::new(first, after)?);
        let ids: Vec<Id> = distinct(ids.iter().filter_map(|id| Id::parse(id)));
        if ids.len() > MAX_ENTRIES {
            let message = format!("A bibliography of more than {MAX_ENTRIES} titles cannot be formatted.");
            return Err(ApiError::PastLimit(message));
        }
        page(request, &paging, format(request, &ids, style).await?)
    }
}

fn page(
    request: &RequestContext,
    paging: &Paging,
    entries: Vec<FormattedCitation>,
) -> Result<Listed<FormattedCitation>> {
    Listed::page(request, paging, entries.into_iter().map(|entry| (entry.source, entry)), Id::parse)
}

async fn bibliography(
    request: &RequestContext,
    citing: Id,
    style: CitationStyle,
    paging: Paging,
) -> Result<Listed<FormattedCitation>> {
    let references: Vec<Loaded<entity::Reference>> =
        request.many(&request.walk(|graph| graph.references_of(citing))?).await?;
    let cited: Vec<Id> =
        references.iter().filter_map(|it| it.cited).map(|end| end.instance.unwrap_or(end.work)).collect();
    let formatted = format(request, &cited, style).await?;
    let unmatched = references.iter().filter(|reference| reference.cited.is_none());
    let mut given: Vec<_> =
        unmatched.map(|it| (fold(&it.cited_text), it.id, Styled::as_given(&it.cited_text))).collect();
    given.sort_by(|one, other| one.0.cmp(&other.0));
    // They go in by their first words, which leaves the style's own order as it is.
    let (mut given, mut entries) = (given.into_iter().peekable(), Vec::new());
    for entry in formatted.into_iter().map(Some).chain([None]) {
        let words = entry.as_ref().map(|entry| fold(&entry.styled.text));
        while let Some((_, source, styled)) = given.next_if(|(own, ..)| words.as_ref().is_none_or(|words| own < words))
        {
            entries.push(FormattedCitation { source, styled });
        }
        entries.extend(entry);
    }
    page(request, &paging, entries)
}

async fn format(request: &RequestContext, ids: &[Id], style: CitationStyle) -> Result<Vec<FormattedCitation>> {
    let ids = distinct(ids.iter().copied());
    let editions = editions(request, &ids).await?;
    let mut entries: Vec<(Id, Styled)> = Vec::new();
    for run in editions.chunks(MAX_ENTRIES) {
        request.spend(0)?;
        let formatted = tokio::task::block_in_place(|| styled::bibliography(style.into(), run));
        entries.extend(formatted.map_err(ApiError::internal)?);
    }
    if editions.len() > MAX_ENTRIES {
        entries.sort_by_cached_key(|(_, styled)| fold(&styled.text));
    }
    Ok(entries.into_iter().map(|(source, styled)| FormattedCitation { source, styled }).collect())
}

async fn editions(request: &RequestContext, ids: &[Id]) -> Result<Vec<Edition>> {
    let named: Vec<Found> = request.many(ids).await?;
    let cited_as = |(id, stored): &Found| match &*stored.entity {
        Entity::Work(work) => Some(work.editions.first().map_or(*id, |earliest| earliest.id)),
        Entity::Instance(_) => Some(*id),
        _ => None,
    };
    let cited = distinct(named.iter().filter_map(cited_as));
    let found: Vec<Found> = request.many(&cited).await?;
    let works: Vec<Id> =
        found.iter().filter_map(|(_, it)| entity::Instance::of(&it.entity)).map(|it| it.work).collect();
    let mut wanted = works.clone();
    for work in works {
        // Those that are stated on the far side say nothing of where this was published.
        wanted.extend(
            request.walk(|graph| graph.relations_of(work))?.into_iter().filter(|id| id.kind() == Kind::Relation),
        );
    }
    let mut all = Surroundings::default();
    all.add(found);
    all.add(request.many::<Found>(&wanted).await?);
    let headings = all.missing_headings();
    all.add(request.many::<Found>(&headings).await?);
    Ok(cited
        .into_iter()
        .filter_map(|id| all.edition(id, request.uri(id)).or_else(|| all.bare_work(id, request.uri(id))))
        .collect())
}
