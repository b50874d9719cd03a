//! The mutation with which any member of staff enters a brief record of a new title.

use async_graphql::{Context, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;
use stemma_cataloging::edit::input::BriefInput;

use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::types::Instance;

/// The new title, in a few fields.
#[derive(InputObject)]
pub struct BriefRecordCreateInput {
    /// The title, as on the title page.
    title: String,
    /// The author, as a catalog files the name: `Eliot, George`.
    author: Option<String>,
    /// The ISBN, with or without hyphens.
    isbn: Option<String>,
    /// The publisher's name.
    publisher: Option<String>,
    /// The year of publication.
    year: Option<u16>,
    /// The language's code or name.
    language: Option<String>,
    /// A code from `Instance.formats`. The default is `book`.
    format: Option<String>,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `briefRecordCreate`.
#[derive(SimpleObject)]
pub struct BriefRecordCreatePayload {
    /// The new edition. Give it a copy with `itemCreate`.
    instance: Option<Instance>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct BriefMutation;

#[Object]
impl BriefMutation {
    /// Enters a new title in a few words, as a work with one edition, for a cataloger to finish. An ISBN that the
    /// catalog has is refused as `CONFLICT`.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn brief_record_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The new title, in a few fields.")] input: BriefRecordCreateInput,
    ) -> Result<BriefRecordCreatePayload> {
        let request = RequestContext::of(ctx);
        let command = Command::CreateBriefRecord(BriefInput {
            title: input.title,
            author: input.author,
            isbn: input.isbn,
            publisher: input.publisher,
            year: input.year,
            language: input.language,
            format: input.format,
        });
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        Ok(BriefRecordCreatePayload { instance: outcome.entity(request).await?, outcome })
    }
}
