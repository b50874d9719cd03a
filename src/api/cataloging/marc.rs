//! Reads and edits imported records as MARC.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use stemma_cataloging::edit::Command;
use stemma_cataloging::records::editable::{self, EditableRecord};
use stemma_formats::marc::edit::{Conflict, Problem, editable_text};
use stemma_model::id::Id;

use super::outcome::EditOutcome;
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::views::{View, record_id};

/// What checking or merging one text counts for, in nodes of a request's budget.
const TEXT_COST: usize = 100;

pub struct MarcRecord(EditableRecord);

impl MarcRecord {
    pub async fn load(request: &RequestContext, id: Id) -> Result<Option<Self>> {
        Access::Cataloger.admit(request)?;
        request.spend(TEXT_COST)?;
        let database = request.circulation.database.clone();
        Ok(request.spawn(async move { editable::by_id(database.reader(), id).await }).await?.map(Self))
    }
}

/// An imported MARC record with the edits made here, in MarcEdit's text form. Its 005 and its copies are left out.
#[Object]
impl MarcRecord {
    /// The record's id, which `marcRecordUpdate` takes.
    pub async fn id(&self) -> ID {
        View::MarcRecord.id(&self.0.id)
    }

    /// The name of its source.
    async fn source(&self) -> &str {
        &self.0.source
    }

    /// MARC 001.
    async fn control_number(&self) -> Option<&str> {
        self.0.control_number.as_deref()
    }

    /// A token that changes whenever `text` does. Pass it to `marcRecordUpdate`.
    async fn version(&self) -> String {
        editable::version(&self.0.current)
    }

    /// The record, with a line such as `=245  10$aTitle` for each field.
    async fn text(&self) -> String {
        editable_text(&self.0.current)
    }

    /// The record as it was last imported. Saving this text takes back every MARC edit.
    async fn imported_text(&self) -> String {
        editable_text(&self.0.imported)
    }

    /// The fields that the source has changed since they were edited here.
    async fn conflicts(&self) -> Vec<MarcConflict> {
        self.0.conflicts.iter().map(MarcConflict::from).collect()
    }

    /// The fields of the description that were edited with `instanceUpdate` or `workUpdate`, such as `subjects`. The
    /// catalog and exports have those edits, and `text` does not.
    async fn overridden_fields(&self) -> &[String] {
        &self.0.overridden_fields
    }

    /// Checks a new text for the record, and stores nothing.
    async fn check(&self, ctx: &Context<'_>, #[graphql(desc = "The whole record.")] text: String) -> Result<MarcCheck> {
        RequestContext::of(ctx).spend(TEXT_COST)?;
        let checked = self.0.check(&text);
        Ok(MarcCheck {
            text: checked.record.as_ref().map(editable_text),
            errors: checked.errors.into_iter().map(MarcProblem::from).collect(),
            warnings: checked.warnings.into_iter().map(MarcProblem::from).collect(),
        })
    }

    /// Makes the changes between two texts to the current version, as is needed after a `CONFLICT`. It stores nothing,
    /// and is null if a text has errors.
    async fn rebase(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The `text` that the cataloger started from.")] base: String,
        #[graphql(desc = "The cataloger's text.")] text: String,
    ) -> Result<Option<MarcRebase>> {
        RequestContext::of(ctx).spend(TEXT_COST)?;
        Ok(self.0.rebase(&base, &text).map(|rebased| MarcRebase {
            text: rebased.text,
            conflicts: rebased.conflicts.iter().map(MarcConflict::from).collect(),
        }))
    }
}

/// A field that a cataloger's edit and another version have both changed. The edit's field stays.
#[derive(SimpleObject)]
pub struct MarcConflict {
    /// The field's tag.
    tag: String,
    /// The other version's line, or null if that version removed the field.
    other_line: Option<String>,
}

impl From<&Conflict> for MarcConflict {
    fn from(conflict: &Conflict) -> Self {
        Self { tag: conflict.tag().into(), other_line: conflict.overruled() }
    }
}

/// What is wrong with the text of a MARC record.
#[derive(SimpleObject)]
pub struct MarcCheck {
    /// The text as it would be saved. It is null if there are errors.
    text: Option<String>,
    /// What prevents saving.
    errors: Vec<MarcProblem>,
    /// What the catalog would leave out, or read otherwise than may be meant.
    warnings: Vec<MarcProblem>,
}

/// An error or a warning about the text of a MARC record.
#[derive(SimpleObject)]
pub struct MarcProblem {
    /// The line's number, from 1. It is null for a problem of the whole record.
    line: Option<usize>,
    /// What is wrong, and how to mend it.
    message: String,
}

impl From<Problem> for MarcProblem {
    fn from(Problem { line, message }: Problem) -> Self {
        Self { line, message }
    }
}

/// A cataloger's changes, made to the current version of a MARC record.
#[derive(SimpleObject)]
pub struct MarcRebase {
    /// The record with both versions' changes.
    text: String,
    /// The fields that both changed.
    conflicts: Vec<MarcConflict>,
}

#[derive(Default)]
pub struct MarcQuery;

#[Object]
impl MarcQuery {
    /// The imported MARC records behind an edition, or the authority records of an agent, subject, series or genre.
    /// Only catalogers can read them.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn marc_records(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The id of the edition or heading, or of an authority record.")] entity_id: ID,
    ) -> Result<Vec<MarcRecord>> {
        let request = RequestContext::of(ctx);
        let Some(id) = Id::parse(record_id(&entity_id)) else { return Ok(Vec::new()) };
        request.spend(TEXT_COST)?;
        let database = request.circulation.database.clone();
        let records = request.spawn(async move { editable::of_entity(database.reader(), id).await }).await?;
        Ok(records.into_iter().map(MarcRecord).collect())
    }
}

/// The record to edit, and its new text.
#[derive(InputObject)]
pub struct MarcRecordUpdateInput {
    /// The `id` of the `MarcRecord`.
    id: ID,
    /// The record's `version` when it was read. If it has changed since, the mutation is refused as `CONFLICT`.
    version: String,
    /// The whole record, with a line for each field.
    text: String,
    /// Whether to only try the change. Nothing is then stored, and `effects` says what would happen.
    dry_run: Option<bool>,
}

/// The result of `marcRecordUpdate`.
#[derive(SimpleObject)]
pub struct MarcRecordUpdatePayload {
    /// The record as it is now stored. It is null after a refusal or a dry run.
    marc_record: Option<MarcRecord>,
    #[graphql(flatten)]
    outcome: EditOutcome,
}

#[derive(Default)]
pub struct MarcMutation;

#[Object]
impl MarcMutation {
    /// Edits an imported record as MARC. Later imports keep the edited fields, and still update the others.
    #[graphql(directive = access::apply(Access::Cataloger))]
    async fn marc_record_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The record to edit, and its new text.")] input: MarcRecordUpdateInput,
    ) -> Result<MarcRecordUpdatePayload> {
        let request = RequestContext::of(ctx);
        let command =
            Command::UpdateMarcRecord { id: record_id(&input.id).into(), version: input.version, text: input.text };
        let outcome = EditOutcome::of(request, command, input.dry_run).await?;
        let mut marc_record = None;
        if let Some(id) = outcome.entities.first().copied().filter(|_| input.dry_run != Some(true)) {
            let database = request.circulation.database.clone();
            marc_record =
                request.spawn(async move { editable::by_id(database.reader(), id).await }).await?.map(MarcRecord);
        }
        Ok(MarcRecordUpdatePayload { marc_record, outcome })
    }
}
