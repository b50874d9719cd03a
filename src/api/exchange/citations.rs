//! Editions and bibliographies in the form of a citation style.

use async_graphql::{Context, Enum, ID, Object};
use stemma_exchange::editions::EntitySet;
use stemma_formats::write::styled::{self, Style, Styled};
use stemma_formats::write::{Edition, bibtex, csl, ris};
use stemma_model::distinct;
use stemma_model::entity::{self, Document, Entity};
use stemma_model::id::{Id, Kind};
use stemma_model::text::fold;

use crate::connection::{Connection, Paging};
use crate::context::{Loaded, RequestContext};
use crate::error::{ApiError, Result};
use crate::loaders::Found;
use crate::types::Instance;

/// The most entries that are formatted together, since that step cannot be interrupted.
const MAX_ENTRIES: usize = 500;
/// What writing one MARC record counts for, in nodes of a request's budget.
const MARC_RECORD_COST: usize = 50;

/// A style of citation, in American English.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "Style")]
pub enum CitationStyle {
    /// The style of the American Psychological Association.
    Apa,
    /// The style of the Modern Language Association.
    Mla,
    /// The Chicago Manual of Style, for a bibliography that goes with notes.
    Chicago,
    /// The Chicago Manual of Style, for a reference list that goes with authors and dates.
    ChicagoAuthorDate,
}

#[derive(Clone)]
pub struct FormattedCitation {
    /// What is cited: an edition, a work that has none, or a reference that matches nothing.
    source: Id,
    styled: Styled,
}

/// One entry of a bibliography, in a style.
#[Object]
impl FormattedCitation {
    /// The entry as plain text.
    async fn text(&self) -> &str {
        &self.styled.text
    }

    /// The entry as HTML, with italics and links. Everything else is escaped, so it is safe to put in a page.
    async fn html(&self) -> &str {
        &self.styled.html
    }

    /// The edition that is cited. It is null for a work with no edition, and for an entry that matches nothing in the
    /// catalog, which is shown as it was given.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        RequestContext::of(ctx).one(Some(self.source)).await
    }
}

pub struct InstanceCitations(pub Loaded<entity::Instance>);

impl InstanceCitations {
    async fn edition(&self, ctx: &Context<'_>) -> Result<Edition> {
        load_cited(RequestContext::of(ctx), &[self.0.id]).await?.pop().ok_or_else(gone)
    }
}

fn gone() -> ApiError {
    ApiError::BadInput("This edition has been deleted.".into())
}

#[Object]
impl InstanceCitations {
    /// This edition as an entry of a bibliography.
    async fn citation(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The citation style to format in.")] style: CitationStyle,
    ) -> Result<FormattedCitation> {
        format(RequestContext::of(ctx), &[self.0.id], style).await?.pop().ok_or_else(gone)
    }

    /// This edition as a RIS record, which reference managers import.
    async fn ris(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(ris::record(&self.edition(ctx).await?))
    }

    /// This edition as a BibTeX entry.
    async fn bibtex(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(bibtex::entry(&self.edition(ctx).await?))
    }

    /// This edition as one item of CSL-JSON, written as a string.
    async fn csl_json(&self, ctx: &Context<'_>) -> Result<String> {
        Ok(serde_json::Value::from(csl::item(&self.edition(ctx).await?)).to_string())
    }

    /// This edition's MARC record as a MARCXML `record` element, with only the fields that are public. It is null for
    /// an edition that is hidden from the public.
    async fn marc_xml(&self, ctx: &Context<'_>) -> Result<Option<String>> {
        let request = RequestContext::of(ctx);
        request.spend(MARC_RECORD_COST)?;
        request.loaders.marc_xml.load_one(self.0.id).await
    }

    /// This edition's own `references`, formatted and in the style's order.
    async fn bibliography(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The citation style to format in.")] style: CitationStyle,
    ) -> Result<Connection<FormattedCitation>> {
        bibliography(RequestContext::of(ctx), self.0.id, style, Paging::of(ctx)?).await
    }
}

pub struct WorkCitations(pub Loaded<entity::Work>);

#[Object]
impl WorkCitations {
    /// This work's `references`, formatted and in the style's order. A reference that names no edition cites the
    /// earliest edition of its work.
    async fn bibliography(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The citation style to format in.")] style: CitationStyle,
    ) -> Result<Connection<FormattedCitation>> {
        bibliography(RequestContext::of(ctx), self.0.id, style, Paging::of(ctx)?).await
    }
}

#[derive(Default)]
pub struct CitationQuery;

#[Object]
impl CitationQuery {
    /// Some editions as one bibliography, in the style's order. A work stands for its earliest edition.
    async fn bibliography(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Up to 500 editions or works. Any other id is ignored.")] ids: Vec<ID>,
        #[graphql(desc = "The citation style to format in.")] style: CitationStyle,
    ) -> Result<Connection<FormattedCitation>> {
        let request = RequestContext::of(ctx);
        let paging = Paging::of(ctx)?;
        let ids: Vec<Id> = distinct(ids.iter().filter_map(|id| Id::parse(id)));
        if ids.len() > MAX_ENTRIES {
            let message = format!("A bibliography of more than {MAX_ENTRIES} titles cannot be formatted.");
            return Err(ApiError::LimitExceeded(message));
        }
        page(request, &paging, format(request, &ids, style).await?)
    }
}

fn page(
    request: &RequestContext,
    paging: &Paging,
    entries: Vec<FormattedCitation>,
) -> Result<Connection<FormattedCitation>> {
    Connection::from_values(request, paging, entries.into_iter().map(|entry| (entry.source, entry)), Id::parse)
}

/// Returns a page of the formatted references of a work or an edition.
async fn bibliography(
    request: &RequestContext,
    citing: Id,
    style: CitationStyle,
    paging: Paging,
) -> Result<Connection<FormattedCitation>> {
    let references: Vec<Loaded<entity::Reference>> = request.many(&request.references_of(citing).await?).await?;
    let cited: Vec<Id> =
        references.iter().filter_map(|it| it.cited).map(|end| end.instance.unwrap_or(end.work)).collect();
    let formatted = format(request, &cited, style).await?;
    let unmatched = references
        .iter()
        .filter(|reference| reference.cited.is_none())
        .map(|reference| {
            (
                fold(&reference.cited_text),
                FormattedCitation { source: reference.id, styled: Styled::as_given(&reference.cited_text) },
            )
        })
        .collect();
    page(request, &paging, interleave(formatted, unmatched))
}

/// Inserts unmatched references, by their sort keys, among formatted entries whose own order stays as it is.
fn interleave(
    formatted: Vec<FormattedCitation>,
    mut unmatched: Vec<(String, FormattedCitation)>,
) -> Vec<FormattedCitation> {
    unmatched.sort_by(|(one, _), (other, _)| one.cmp(other));
    let mut unmatched = unmatched.into_iter().peekable();
    let mut entries = Vec::new();
    for entry in formatted {
        let entry_key = fold(&entry.styled.text);
        while let Some((_, earlier)) = unmatched.next_if(|(key, _)| *key < entry_key) {
            entries.push(earlier);
        }
        entries.push(entry);
    }
    entries.extend(unmatched.map(|(_, entry)| entry));
    entries
}

/// Formats editions and works, in the style's order. A list that takes several batches is sorted by its text.
async fn format(request: &RequestContext, ids: &[Id], style: CitationStyle) -> Result<Vec<FormattedCitation>> {
    let ids = distinct(ids.iter().copied());
    let editions = load_cited(request, &ids).await?;
    let mut entries: Vec<(Id, Styled)> = Vec::new();
    let is_batched = editions.len() > MAX_ENTRIES;
    for batch in &styled::batches(editions, MAX_ENTRIES) {
        request.spend(0)?;
        let formatted = tokio::task::block_in_place(|| styled::bibliography(style.into(), batch));
        entries.extend(formatted.map_err(ApiError::internal)?);
    }
    if is_batched {
        entries.sort_by_cached_key(|(_, styled)| fold(&styled.text));
    }
    Ok(entries.into_iter().map(|(source, styled)| FormattedCitation { source, styled }).collect())
}

/// Loads what the ids cite. A work stands for its earliest edition, if it has one.
async fn load_cited(request: &RequestContext, ids: &[Id]) -> Result<Vec<Edition>> {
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
    for relations in
        futures_util::future::try_join_all(works.into_iter().map(|work| request.relations_of(work))).await?
    {
        // Inverse relations are left out, since they say nothing about where this work was published.
        wanted.extend(relations.into_iter().filter(|id| id.kind() == Kind::Relation));
    }
    let mut entities = EntitySet::default();
    entities.add(found);
    entities.add(request.many::<Found>(&wanted).await?);
    let headings = entities.missing_headings();
    entities.add(request.many::<Found>(&headings).await?);
    Ok(cited.into_iter().filter_map(|id| entities.title(id, request.uri(id))).collect())
}
