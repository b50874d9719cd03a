//! Hiding editions from the public, and showing them again.

use std::sync::Arc;

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use rustc_hash::FxHashSet;
use stemma_cataloging::edit::Command;
use stemma_model::id::Id;
use stemma_search::{Index, List, Request, Scope, Sort};

use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::discovery::{SearchCondition, SearchFilter};
use crate::error::{ApiError, Result};

/// All the editions that a search finds, on every page. The fields mean what the arguments of `search` do.
#[derive(InputObject)]
struct InstanceSelection {
    /// Plain text as a reader types it. Partial hits are never selected.
    query: Option<String>,
    /// Texts to find in named fields.
    advanced: Option<SearchCondition>,
    /// Only the editions that match this filter.
    filter: Option<SearchFilter>,
    /// Only the editions imported under this `--source` name.
    source: Option<String>,
}

/// The editions of a selection.
struct Selected {
    public: Vec<Id>,
    suppressed: Vec<Id>,
}

impl InstanceSelection {
    async fn find(self, request: &RequestContext) -> Result<Selected> {
        let Self { query, advanced, filter, source } = self;
        let searched = request.index(filter.as_ref().and_then(SearchFilter::scope))?;
        let suppressed = request.index(Some(Scope::Suppressed))?;
        let mut filter = filter.unwrap_or_default().resolve(request).await?;
        let query = query.unwrap_or_default();
        let named = crate::discovery::named_by(request, &query).await?;
        request.ask_index(|index| {
            if source.is_some() {
                filter.editions = Some(Arc::new(editions_in(index, source)?));
            }
            let search = Request { query, condition: advanced.map(Into::into), filter, named, ..Request::default() };
            let found = searched.search(search, request.limits.search)?.editions(Sort::Relevance, usize::MAX)?;
            let all_suppressed = editions_in(&suppressed, None)?;
            let (suppressed, public) = found.into_iter().partition(|id| all_suppressed.contains(id));
            Ok(Selected { public, suppressed })
        })
    }
}

fn editions_in(index: &Index, source: Option<String>) -> Result<FxHashSet<Id>, stemma_search::Error> {
    Ok(index.all_in(&List::Instances { source })?.into_iter().collect())
}

/// The editions to hide from the public. Give `ids` or `matching`.
#[derive(InputObject)]
struct InstancesSuppressInput {
    /// The ids of editions. That of a work or a hub stands for all the editions that it has now.
    ids: Option<Vec<ID>>,
    /// A search whose editions are hidden.
    matching: Option<InstanceSelection>,
    /// If true, the payload shows what would happen, and nothing is changed.
    dry_run: Option<bool>,
}

/// The editions to show to the public again. Give `ids` or `matching`.
#[derive(InputObject)]
struct InstancesUnsuppressInput {
    /// The ids of editions. That of a work or a hub stands for all its editions.
    ids: Option<Vec<ID>>,
    /// A search whose editions are shown.
    matching: Option<InstanceSelection>,
    /// If true, the payload shows what would happen, and nothing is changed.
    dry_run: Option<bool>,
}

/// The result of `instancesSuppress`.
#[derive(SimpleObject)]
struct InstancesSuppressPayload {
    /// How many editions were public, and are now hidden.
    count: usize,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The result of `instancesUnsuppress`.
#[derive(SimpleObject)]
struct InstancesUnsuppressPayload {
    /// How many editions were hidden, and are now public.
    count: usize,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// How many editions a search finds.
#[derive(SimpleObject)]
struct InstanceSelectionCounts {
    /// The number of those that are public, which `instancesSuppress` would hide.
    public: usize,
    /// The number of those that are hidden, which `instancesUnsuppress` would show.
    suppressed: usize,
}

#[derive(Default)]
pub struct SuppressionQuery;

#[Object]
impl SuppressionQuery {
    /// Counts the public and the hidden editions that a search finds.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn instance_selection(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The search whose editions are counted.")] matching: InstanceSelection,
    ) -> Option<Result<InstanceSelectionCounts>> {
        let found = matching.find(RequestContext::of(ctx)).await;
        Some(found.map(|it| InstanceSelectionCounts { public: it.public.len(), suppressed: it.suppressed.len() }))
    }
}

#[derive(Default)]
pub struct SuppressionMutation;

#[Object]
impl SuppressionMutation {
    /// Hides up to 10,000 editions from the public, as one change that outlasts imports. Their copies are hidden with
    /// them, and so is whatever only they give. Staff still find, edit and lend them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instances_suppress(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The editions to hide.")] input: InstancesSuppressInput,
    ) -> Result<InstancesSuppressPayload> {
        let request = RequestContext::of(ctx);
        let ids = selected(request, input.ids, input.matching, |found| found.public).await?;
        let outcome = EditOutcome::of(request, Command::SuppressInstances { ids }, input.dry_run).await?;
        Ok(InstancesSuppressPayload { count: outcome.entities.len(), outcome })
    }

    /// Shows up to 10,000 hidden editions to the public again, as one change. That includes those that their records
    /// hide, and outlasts imports of those records.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn instances_unsuppress(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The editions to show.")] input: InstancesUnsuppressInput,
    ) -> Result<InstancesUnsuppressPayload> {
        let request = RequestContext::of(ctx);
        let ids = selected(request, input.ids, input.matching, |found| found.suppressed).await?;
        let outcome = EditOutcome::of(request, Command::UnsuppressInstances { ids }, input.dry_run).await?;
        Ok(InstancesUnsuppressPayload { count: outcome.entities.len(), outcome })
    }
}

/// Returns the ids that were given, or else those of the matching editions that the mutation would change.
async fn selected(
    request: &RequestContext,
    ids: Option<Vec<ID>>,
    matching: Option<InstanceSelection>,
    to_change: fn(Selected) -> Vec<Id>,
) -> Result<Vec<String>> {
    match (ids, matching) {
        (Some(ids), None) => Ok(ids.into_iter().map(String::from).collect()),
        (None, Some(selection)) => Ok(to_change(selection.find(request).await?).iter().map(Id::to_string).collect()),
        _ => Err(ApiError::BadInput("Give either `ids` or `matching`.".into())),
    }
}
