//! Searching the partners.

use async_graphql::ID;
use futures_util::future::join_all;

use super::list::PartnerLibrary;
use crate::connection::Paging;
use crate::context::RequestContext;
use crate::error::{ApiError, Result};
use crate::records::{GraphqlValue, ParseId, enums, object};
use crate::types::{Instance, Term};
use stemma_circulation::accounts::Role;
use stemma_exchange::partners::calls::{Failure, Trouble};
use stemma_exchange::partners::search::{Found, Offered, Terms};
use stemma_exchange::partners::tables::Partner;
use stemma_model::codes::CodeList;
use stemma_model::description::{EditionDescription, Provision};
use stemma_model::heading::Heading;

const DEFAULT_RECORDS: i32 = 10;

#[derive(Default)]
pub struct PartnerSearchQuery;

object! {
    impl PartnerSearchQuery |_root, request| {
        /// Searches other libraries, all at once, and gives one answer for each, by name. All that is given must match.
        partner_search(
            #[doc = "Words in any field, or an ISBN."] query: Option<String>,
            #[doc = "Words in the title."] title: Option<String>,
            #[doc = "Words in an author's name."] author: Option<String>,
            #[doc = "An ISBN, in any usual spelling."] isbn: Option<String>,
            #[doc = "Only these partners. Catalogers may also name those that only supply records."]
            partner_ids: Option<Vec<ID>>,
            #[doc = "How many records from each: 10 by default, 100 at most."] first: Option<i32>,
            #[doc = "How many of each partner's records to pass over."] offset: Option<u16>
        ): Vec<PartnerAnswer> = {
            let terms = Terms { query, title, author, isbn };
            answers(request, terms, partner_ids, first, offset.unwrap_or(0).into()).await?
        };
    }
}

pub async fn answers(
    request: &RequestContext,
    terms: Terms,
    named: Option<Vec<ID>>,
    first: Option<i32>,
    offset: usize,
) -> Result<Vec<PartnerAnswer>> {
    let (most, longest) =
        (Paging::new(first.or(Some(DEFAULT_RECORDS)), None)?.first, request.limits.search.query_chars);
    let texts = [&terms.query, &terms.title, &terms.author, &terms.isbn];
    if texts.into_iter().flatten().map(|text| text.chars().count()).sum::<usize>() > longest {
        let message = format!("The search has more than {longest} characters, the limit set by max-query-length.");
        return Err(ApiError::PastLimit(message));
    }
    request.begin_partner_search()?;
    let (named, is_cataloger) = (named.parse_id(), request.actor().is_ok_and(|it| it.role.includes(Role::Cataloger)));
    let mut partners = Partner::all(request.sql()).await?;
    partners.retain(|partner| match &named {
        Some(ids) => ids.contains(&partner.id) && (partner.is_searched || partner.supplies_records && is_cataloger),
        None => partner.is_searched,
    });
    let searches: Vec<_> = partners.iter().map(|it| request.partners.search(it, &terms, offset, most)).collect();
    let outcomes = join_all(searches).await;
    request.spend(outcomes.iter().flatten().map(|found| found.records.len()).sum())?;
    Ok(partners.into_iter().zip(outcomes).map(|(partner, outcome)| PartnerAnswer { partner, outcome }).collect())
}

pub struct PartnerAnswer {
    partner: Partner,
    outcome: Result<Found, Failure>,
}

object! {
    /// What one other library said to a search.
    impl PartnerAnswer |answer, _visit| {
        /// Which library.
        partner: PartnerLibrary = answer.partner.clone().into();
        /// Why it gave no records. Null if it answered.
        problem: Option<PartnerProblem> =
            answer.outcome.as_ref().err().map(|it| PartnerProblem(answer.partner.name.clone(), it.clone()));
        /// How many records it says that it has. Null if it did not answer.
        total_count: Option<usize> = answer.outcome.as_ref().ok().map(|found| found.total);
        /// The page's records, in its own order.
        records: Vec<PartnerRecord> =
            answer.outcome.iter().flat_map(|found| &found.records).cloned().map(PartnerRecord).collect();
        /// How many more the page had, which could not be read.
        unreadable_count: usize = answer.outcome.as_ref().map_or(0, |found| found.unreadable);
    }
}

pub struct PartnerProblem(String, Failure);

object! {
    /// Why a partner gave no records.
    impl PartnerProblem |problem, _visit| {
        /// For a program to act on.
        kind: PartnerProblemKind = problem.1.trouble.to_graphql();
        /// A sentence that names the partner.
        message: String = format!("{} {}.", problem.0, problem.1.words);
    }
}

enums! {
    /// How a call to a partner failed.
    PartnerProblemKind(Trouble) {
        /// It took longer than `max-partner-seconds`.
        Slow,
        /// It could not be reached, or has a fault of its own.
        Down,
        /// It would not do this search.
        Refused,
        /// It pointed to another server.
        Redirected,
        /// Its answer is larger than `max-partner-bytes`.
        TooLarge,
        /// Its answer is not SRU, or its records are not MARCXML.
        Unreadable,
    }
}

pub struct PartnerRecord(Offered);

impl PartnerRecord {
    fn edition(&self) -> &EditionDescription<Heading> {
        &self.0.description.edition
    }

    fn publication(&self) -> impl Iterator<Item = &Provision<Heading>> {
        self.edition().publication().into_iter()
    }

    async fn held(&self, request: &RequestContext) -> Result<Option<Instance>> {
        let isbns: Vec<String> = self.0.isbns().map(String::from).collect();
        request.one(request.loaders.identifiers.load(&isbns).await?.into_iter().flatten().next()).await
    }
}

object! {
    /// An edition as another library describes it.
    impl PartnerRecord |record, request| {
        /// For `partnerRecordCopy` and `interloanRequest`. It holds the whole record, so it is long and never expires.
        key: String = record.0.key().map_err(ApiError::internal)?;
        /// Its number at that library.
        control_number: Option<String> = record.0.control_number.clone();
        /// With any subtitle.
        title: String = record.0.title();
        /// The names of its authors and other contributors, in order.
        contributors: Vec<String> =
            record.0.description.work.contributions.iter().map(|it| it.agent.label.clone()).collect();
        /// Such as `2nd ed.`
        edition_statement: Option<String> = record.edition().edition_statement.clone();
        /// Their names.
        publishers: Vec<String> = record.publication().flat_map(|it| &it.agents).map(|it| it.label.clone()).collect();
        /// When it was published.
        year: Option<i32> = record.edition().year();
        /// Its pages or parts, as the record words them.
        extent: Option<String> = record.edition().extent.clone();
        /// Codes as in `Instance.formats`, the most telling first.
        formats: Vec<String> = record.edition().formats.iter().map(|format| format.code().into()).collect();
        /// The main one first.
        languages: Vec<Term> = Term::coded(CodeList::Language, &record.0.description.work.languages);
        /// Its valid ISBNs, with 13 digits.
        isbns: Vec<String> = record.0.isbns().map(String::from).collect();
        /// Its subject headings.
        subjects: Vec<String> = record.0.description.work.subjects.iter().map(Heading::full_label).collect();
        /// This library's own edition with one of those ISBNs.
        instance: Option<Instance> = record.held(request).await?;
    }
}
