//! Searching the partners.

use async_graphql::{Context, Enum, ID, Object, SimpleObject};
use futures_util::future::join_all;
use stemma_exchange::partners::client::{CallError, CallErrorKind};
use stemma_exchange::partners::search::{RemoteRecord, ResultPage, Terms};
use stemma_exchange::partners::tables::Partner;
use stemma_model::codes::CodeList;
use stemma_model::heading::Heading;

use super::directory::PartnerLibrary;
use crate::connection;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::scalars::ParseId;
use crate::types::{Instance, Term};

const DEFAULT_PAGE_SIZE: i32 = 10;

#[derive(Default)]
pub struct PartnerSearchQuery;

#[Object]
impl PartnerSearchQuery {
    /// Searches other libraries, all at once, and gives one answer for each, in the order of their names. Every term
    /// that is given must match.
    #[allow(clippy::too_many_arguments, reason = "each is an argument in the schema")]
    async fn partner_search(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Words in any field, or an ISBN.")] query: Option<String>,
        #[graphql(desc = "Words in the title.")] title: Option<String>,
        #[graphql(desc = "Words in an author's name.")] author: Option<String>,
        #[graphql(desc = "An ISBN, in any usual spelling.")] isbn: Option<String>,
        #[graphql(desc = "Only these partners. Catalogers may also name those that only supply records.")]
        partner_ids: Option<Vec<ID>>,
        #[graphql(desc = "How many records to get from each partner: 10 by default, 100 at most.")] first: Option<i32>,
        #[graphql(desc = "How many of each partner's records to skip.")] offset: Option<u16>,
    ) -> Result<Vec<PartnerAnswer>> {
        let terms = Terms { query, title, author, isbn };
        answers(RequestContext::of(ctx), terms, partner_ids, first, offset.unwrap_or(0).into()).await
    }
}

/// Searches the partners within the request's limits.
pub async fn answers(
    request: &RequestContext,
    terms: Terms,
    partner_ids: Option<Vec<ID>>,
    first: Option<i32>,
    offset: usize,
) -> Result<Vec<PartnerAnswer>> {
    let page_size = connection::page_size(first, DEFAULT_PAGE_SIZE)?;
    let max_chars = request.limits.search.query_chars;
    if terms.char_count() > max_chars {
        let message = format!("The search has more than {max_chars} characters, the limit set by max-query-length.");
        return Err(ApiError::LimitExceeded(message));
    }
    request.begin_partner_search()?;

    let role = request.actor().ok().map(|actor| actor.role);
    let partners = Partner::load_searchable(request.db(), partner_ids.parse_id().as_deref(), role).await?;
    let searches: Vec<_> = partners.iter().map(|it| request.partners.search(it, &terms, offset, page_size)).collect();
    let outcomes = join_all(searches).await;
    request.spend(outcomes.iter().flatten().map(|page| page.records.len()).sum())?;
    Ok(partners.into_iter().zip(outcomes).map(|(partner, outcome)| PartnerAnswer { partner, outcome }).collect())
}

pub struct PartnerAnswer {
    partner: Partner,
    outcome: Result<ResultPage, CallError>,
}

/// One partner's answer to a search.
#[Object]
impl PartnerAnswer {
    /// The library that was searched.
    async fn partner(&self) -> PartnerLibrary {
        PartnerLibrary(self.partner.clone())
    }

    /// Why the search of this partner failed. It is null if the partner answered.
    async fn problem(&self) -> Option<PartnerProblem> {
        let error = self.outcome.as_ref().err()?;
        Some(PartnerProblem { kind: error.kind.into(), message: format!("{} {}.", self.partner.name, error.message) })
    }

    /// How many records the partner says that it found. It is null if the search failed.
    async fn total_count(&self) -> Option<usize> {
        self.outcome.as_ref().ok().map(|page| page.total)
    }

    /// The page's records, in the partner's own order.
    async fn records(&self) -> Vec<PartnerRecord> {
        self.outcome.iter().flat_map(|page| &page.records).cloned().map(PartnerRecord).collect()
    }

    /// How many of the page's records could not be read, and are left out of `records`.
    async fn unreadable_count(&self) -> usize {
        self.outcome.as_ref().map_or(0, |page| page.unreadable)
    }
}

/// Why the search of a partner failed.
#[derive(SimpleObject)]
pub struct PartnerProblem {
    /// The kind of failure, for a program to act on.
    kind: PartnerProblemKind,
    /// A sentence for a person to read, which names the partner.
    message: String,
}

/// How a call to a partner failed.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "CallErrorKind")]
pub enum PartnerProblemKind {
    /// The call took longer than `max-partner-seconds`.
    Slow,
    /// The partner's server could not be reached, or reported a fault of its own.
    Down,
    /// The partner's server refused the search.
    Refused,
    /// The partner's server redirected to another server, or in a circle.
    Redirected,
    /// The answer is larger than `max-partner-bytes`.
    TooLarge,
    /// The answer is not SRU, or its records are not MARCXML.
    Unreadable,
}

pub struct PartnerRecord(RemoteRecord);

/// An edition as another library describes it.
#[Object]
impl PartnerRecord {
    /// The key for `partnerRecordCopy` and `interloanRequest`. It holds the whole record, so it is long and never
    /// expires.
    async fn key(&self) -> Result<String> {
        self.0.key().map_err(ApiError::internal)
    }

    /// The record's control number at the partner.
    async fn control_number(&self) -> Option<&str> {
        self.0.control_number.as_deref()
    }

    /// The title, with any subtitle.
    async fn title(&self) -> String {
        self.0.title()
    }

    /// The names of the authors and other contributors, in the record's order.
    async fn contributors(&self) -> Vec<String> {
        self.0.description.work.contributions.iter().map(|it| it.agent.label.clone()).collect()
    }

    /// The edition statement, such as `2nd ed.`
    async fn edition_statement(&self) -> Option<&str> {
        self.0.description.edition.edition_statement.as_deref()
    }

    /// The names of the publishers.
    async fn publishers(&self) -> Vec<String> {
        let publication = self.0.description.edition.publication();
        publication.into_iter().flat_map(|it| &it.agents).map(|agent| agent.label.clone()).collect()
    }

    /// The year of publication.
    async fn year(&self) -> Option<i32> {
        self.0.description.edition.year()
    }

    /// The number of pages or parts, in the record's words.
    async fn extent(&self) -> Option<&str> {
        self.0.description.edition.extent.as_deref()
    }

    /// The edition's formats, with the codes of `Instance.formats` and the most specific first.
    async fn formats(&self) -> Vec<String> {
        self.0.description.edition.formats.iter().map(|format| format.code().into()).collect()
    }

    /// The languages of the content, the main one first.
    async fn languages(&self) -> Vec<Term> {
        Term::coded(CodeList::Language, &self.0.description.work.languages)
    }

    /// The record's valid ISBNs, with 13 digits.
    async fn isbns(&self) -> Vec<&str> {
        self.0.isbns().collect()
    }

    /// The record's subject headings.
    async fn subjects(&self) -> Vec<String> {
        self.0.description.work.subjects.iter().map(Heading::full_label).collect()
    }

    /// This library's own edition with one of the record's ISBNs.
    async fn instance(&self, ctx: &Context<'_>) -> Result<Option<Instance>> {
        let request = RequestContext::of(ctx);
        let isbns: Vec<String> = self.0.isbns().map(String::from).collect();
        let editions = request.loaders.identifiers.load(&isbns).await?;
        request.one(editions.into_iter().flatten().next()).await
    }
}
