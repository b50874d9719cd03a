//! Merging two records of one patron.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};

use super::Patron;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::scalars::ParseId;

#[derive(Default)]
pub struct PatronMergeMutation;

#[Object]
impl PatronMergeMutation {
    /// Merges two records of one patron. All that the duplicate has moves to the patron who is kept, and fills their
    /// blank details. The duplicate is then erased, with its card and its password. This cannot be undone.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn patron_merge(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The two records.")] input: PatronMergeInput,
    ) -> Result<PatronMergePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome =
            request.circulation.merge_patrons(&caller, input.patron_id.parse_id(), input.duplicate_id.parse_id()).await;
        let (row, errors) = split_refusals(outcome)?;
        Ok(PatronMergePayload { patron: row.map(Patron), errors })
    }
}

/// The two records.
#[derive(InputObject)]
pub struct PatronMergeInput {
    /// The patron to keep.
    patron_id: ID,
    /// The patron to merge into them.
    duplicate_id: ID,
}

/// The result of `patronMerge`.
#[derive(SimpleObject)]
pub struct PatronMergePayload {
    /// The patron who was kept.
    patron: Option<Patron>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
