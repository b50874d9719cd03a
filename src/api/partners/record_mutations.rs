//! Copying a partner's record into the catalog.

use async_graphql::{Context, InputObject, Object, SimpleObject};

use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::types::Instance;

#[derive(Default)]
pub struct PartnerRecordMutation;

#[Object]
impl PartnerRecordMutation {
    /// Imports a record that a search of the partners found, under the partner's source and without its copies.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn partner_record_copy(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The record to import.")] input: PartnerRecordCopyInput,
    ) -> Result<PartnerRecordCopyPayload> {
        let request = RequestContext::of(ctx);
        stemma_db::mutation::allow_repeat();
        let caller = request.caller()?;
        let copying = request.partners.copy_record(&input.record_key, &caller.account.profile.username);
        // An import's future is large, and would otherwise be part of every mutation's.
        let (copied, errors) = split_refusals(Box::pin(copying).await)?;
        let Some(copied) = copied else {
            return Ok(PartnerRecordCopyPayload { instance: None, is_new: None, warnings: None, errors });
        };
        request.catch_up().await;
        let instance = Some(request.required(copied.edition).await?);
        Ok(PartnerRecordCopyPayload { instance, is_new: Some(copied.is_new), warnings: Some(copied.warnings), errors })
    }
}

/// The partner's record to import.
#[derive(InputObject)]
pub struct PartnerRecordCopyInput {
    /// The `key` of a `PartnerRecord`.
    record_key: String,
}

/// The result of `partnerRecordCopy`.
#[derive(SimpleObject)]
pub struct PartnerRecordCopyPayload {
    /// The edition that the record describes.
    instance: Option<Instance>,
    /// Whether the record is new here. One that was imported before is brought up to date.
    is_new: Option<bool>,
    /// What had to be repaired in the record, or left out of it.
    warnings: Option<Vec<String>>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
