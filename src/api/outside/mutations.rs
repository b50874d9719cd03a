//! The mutations that link agents and subjects to outside authority records.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;

use crate::access::{Access, access};
use crate::cataloging::EditOutcome;
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::Node;

/// An agent or subject, and its outside record.
#[derive(InputObject)]
pub struct AuthorityLinkInput {
    /// The id of the agent or subject.
    id: ID,
    /// The record's URI or web address, an LC control number such as `n79032879`, or a Wikidata item such as `Q36322`.
    uri: String,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// An agent or subject, and outside records that are not its own.
#[derive(InputObject)]
pub struct AuthoritiesRejectInput {
    /// The id of the agent or subject.
    id: ID,
    /// The records' URIs, 50 at most.
    uris: Vec<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `authorityLink`.
#[derive(SimpleObject)]
pub struct AuthorityLinkPayload {
    /// The agent or subject.
    heading: Option<Node>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

/// The result of `authoritiesReject`.
#[derive(SimpleObject)]
pub struct AuthoritiesRejectPayload {
    /// The agent or subject.
    heading: Option<Node>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct AuthorityMutation;

#[Object]
impl AuthorityMutation {
    /// Links an agent or subject to an outside record, in place of any other from the same source. The source's next run
    /// fetches what the record says.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn authority_link(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "An agent or subject, and its outside record.")] input: AuthorityLinkInput,
    ) -> Result<AuthorityLinkPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::LinkAuthority { id: input.id.0, uri: input.uri };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AuthorityLinkPayload { heading: outcome.entity(request).await?, outcome })
    }

    /// Records that linked or proposed records are not those of an agent or subject. No source links them again.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn authorities_reject(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "An agent or subject, and outside records that are not its own.")]
        input: AuthoritiesRejectInput,
    ) -> Result<AuthoritiesRejectPayload> {
        let request = RequestContext::of(ctx);
        let command = Command::RejectAuthorities { id: input.id.0, uris: input.uris };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(AuthoritiesRejectPayload { heading: outcome.entity(request).await?, outcome })
    }
}
