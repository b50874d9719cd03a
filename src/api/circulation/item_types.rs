//! Item types, collections and summaries of holdings.

use async_graphql::{Context, ID, Object, SimpleObject};
use stemma_circulation::tables;

use super::Branch;
use crate::context::RequestContext;
use crate::error::Result;
use crate::records::FromRow;
use crate::scalars::Money;

/// One of the library's own types of copies, such as books or course reserves. Imports bring them.
#[derive(Clone, SimpleObject)]
pub struct ItemType {
    /// The item type's id, which is opaque and never reused.
    #[graphql(owned)]
    pub id: ID,
    /// The code by which files name the item type.
    code: String,
    /// The item type's display name.
    name: String,
    /// Whether copies of the type can be lent and held. If not, their status is `REFERENCE`.
    is_for_loan: bool,
    /// What each check-out costs.
    loan_fee: Option<Money>,
}

impl From<tables::ItemType> for ItemType {
    fn from(row: tables::ItemType) -> Self {
        Self {
            id: row.id.into(),
            code: row.code,
            name: row.name,
            is_for_loan: !row.is_reference_only,
            loan_fee: row.loan_fee.map(Money),
        }
    }
}

impl FromRow for ItemType {
    type Row = tables::ItemType;
}

/// One of the library's own collections of copies, such as fiction or local history. Imports bring them.
#[derive(Clone, SimpleObject)]
pub struct Collection {
    /// The collection's id, which is opaque and never reused.
    #[graphql(owned)]
    pub id: ID,
    /// The code by which files name the collection.
    code: String,
    /// The collection's display name.
    name: String,
}

impl From<tables::Collection> for Collection {
    fn from(row: tables::Collection) -> Self {
        Self { id: row.id.into(), code: row.code, name: row.name }
    }
}

impl FromRow for Collection {
    type Row = tables::Collection;
}

#[derive(Clone)]
pub struct HoldingsSummary(pub tables::HoldingsSummary);

impl From<tables::HoldingsSummary> for HoldingsSummary {
    fn from(row: tables::HoldingsSummary) -> Self {
        Self(row)
    }
}

impl FromRow for HoldingsSummary {
    type Row = tables::HoldingsSummary;
}

/// What one branch holds of a serial or a set, as a holdings record states it. It is no copy, and cannot be lent.
#[Object]
impl HoldingsSummary {
    /// The summary's id, which is opaque and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The branch that holds the volumes.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Branch> {
        RequestContext::of(ctx).referred(self.0.branch_id).await
    }

    /// Where in the branch the volumes stand.
    async fn location(&self) -> Option<&str> {
        self.0.location.as_deref()
    }

    /// The call number that the volumes are shelved by.
    async fn call_number(&self) -> Option<&str> {
        self.0.call_number.as_deref()
    }

    /// The volumes that are held, such as `v.1-40 (1960-1999)`.
    async fn statement(&self) -> Option<&str> {
        self.0.statement.as_deref()
    }

    /// A note for readers.
    async fn public_note(&self) -> Option<&str> {
        self.0.public_note.as_deref()
    }
}
