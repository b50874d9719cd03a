//! The desk's brief record of a new title.

use async_graphql::{Context, Object};

use super::inputs::BriefFieldsInput;
use super::outcome::{mutation_types, run};
use crate::access::{Access, access};
use crate::error::Result;
use crate::types::Instance;
use stemma_cataloging::edit::Error;
use stemma_model::refusal::Refusal;

mutation_types! {
    BriefRecordCreateInput {
        #[graphql(flatten)]
        fields: BriefFieldsInput,
    } => BriefRecordCreatePayload { /** The new edition, to give a copy with `itemCreate`. */ instance: Instance }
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
        context: &Context<'_>,
        #[graphql(desc = "What to do.")] input: BriefRecordCreateInput,
    ) -> Result<BriefRecordCreatePayload> {
        run!(context, input, |edit| {
            let (work, edition) = input.fields.in_full();
            let (work, edition) = (work.patch().map_err(in_brief)?, edition.patch().map_err(in_brief)?);
            edit.create_brief(work.values, edition.values).await.map(Some).map_err(in_brief)
        })
    }
}

/// Has a refusal name the brief record's field, in place of the full description's.
fn in_brief(error: Error) -> Error {
    let Error::Refused(refusal) = error else { return error };
    let field = refusal.field.map(|field| match field {
        "contributions" => "author",
        "identifiers" => "isbn",
        "publication" => "publisher",
        "languages" => "language",
        "formats" => "format",
        same => same,
    });
    Error::Refused(Refusal { field, within: Vec::new(), ..refusal })
}
