//! The answers to forms.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_services::forms::{self, Decision, Forms, Submission};

use super::forms::{Form, FormFieldKind};
use crate::access::{Access, access};
use crate::circulation::Patron;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, ParseId};

#[derive(Clone)]
pub struct FormAnswer(pub forms::FormAnswer);

impl From<forms::FormAnswer> for FormAnswer {
    fn from(row: forms::FormAnswer) -> Self {
        Self(row)
    }
}

impl FromRow for FormAnswer {
    type Row = forms::FormAnswer;
}

/// What somebody sent with a form. The sender, their guardians and librarians may see it, and it outlasts the form.
#[Object]
impl FormAnswer {
    /// The answer's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The form that was answered. Null once it has been deleted.
    async fn form(&self, ctx: &Context<'_>) -> Result<Option<Form>> {
        RequestContext::of(ctx).live(self.0.form_id).await
    }

    /// The name that the form had when it was answered.
    async fn form_title(&self) -> &str {
        &self.0.form_title
    }

    /// Each question that the form had when it was answered, with what was filled in.
    async fn entries(&self) -> Vec<FormEntry> {
        self.0.entries.iter().cloned().map(FormEntry::from).collect()
    }

    /// The patron who sent the answer. Null for a guest.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).record(self.0.patron_id).await
    }

    /// The sender's name, if they have no card.
    async fn guest_name(&self) -> Option<&str> {
        self.0.guest_name.as_deref()
    }

    /// The sender's email address, if they have no card.
    async fn guest_email(&self) -> Option<&str> {
        self.0.guest_email.as_deref()
    }

    /// Whether staff have processed the answer, and what they decided.
    async fn status(&self) -> FormAnswerStatus {
        self.0.status.into()
    }

    /// What staff replied to the sender.
    async fn reply(&self) -> Option<&str> {
        self.0.reply.as_deref()
    }

    /// When the answer was sent.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// When the answer was processed.
    async fn processed_at(&self) -> Option<DateTime<Utc>> {
        self.0.processed_at.to_graphql()
    }

    /// The member of staff who processed the answer.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn processed_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Librarian.guard(request, request.staff_member(self.0.processed_by)).await
    }
}

/// One question of a form, with what was filled in.
#[derive(SimpleObject)]
pub struct FormEntry {
    /// The key of the field.
    key: String,
    /// The question as it was asked.
    label: String,
    /// The type of value that the field took.
    kind: FormFieldKind,
    /// The values that were filled in. Empty if the field was left blank. Only `CHOICES` can have several.
    values: Vec<String>,
}

impl From<forms::Entry> for FormEntry {
    fn from(entry: forms::Entry) -> Self {
        Self { key: entry.key, label: entry.label, kind: entry.kind.into(), values: entry.values }
    }
}

/// A value that is filled in for one field.
#[derive(InputObject)]
pub struct FormValueInput {
    /// The key of the field. For `CHOICES`, give it once for each option that is chosen.
    key: String,
    /// The value as text, written as the field's kind describes.
    value: String,
}

/// The state of an answer to a form.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "forms::AnswerStatus")]
pub enum FormAnswerStatus {
    /// The answer waits for a librarian.
    Pending,
    /// A librarian has dealt with the answer.
    Done,
    /// A librarian has declined what the answer asked for.
    Declined,
}

#[derive(Default)]
pub struct AnswerMutation;

#[Object]
impl AnswerMutation {
    /// Sends an answer to a form. The `field` of a refusal ends with the key at fault. Guests are rate-limited.
    #[graphql(directive = access::apply(Access::Anyone))]
    async fn form_answer_submit(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form, and what is filled in.")] input: FormAnswerSubmitInput,
    ) -> Result<FormAnswerSubmitPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller().ok();
        let submission = Submission {
            form: input.form_id.parse_id(),
            values: input.values.into_iter().map(|it| (it.key, it.value)).collect(),
            card: input.card_number,
            guest_name: input.guest_name,
            guest_email: input.guest_email,
        };
        let outcome =
            Forms::new(&request.circulation).submit_answer(caller.as_deref(), submission, request.address).await;
        let (answer, errors) = split_refusals(outcome)?;
        Ok(FormAnswerSubmitPayload { reference: answer.map(|answer| answer.id.into()), errors })
    }

    /// Takes an answer out of the queue, and notifies its sender.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn form_answer_process(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The answer to process, and the reply.")] input: FormAnswerProcessInput,
    ) -> Result<FormAnswerProcessPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.form_answer_id.parse_id();
        let decision = if input.is_declined == Some(true) { Decision::Declined } else { Decision::Done };
        let outcome = Forms::new(&request.circulation).process_answer(&caller, id, decision, input.reply).await;
        let (answer, errors) = split_refusals(outcome)?;
        Ok(FormAnswerProcessPayload { form_answer: answer.map(FormAnswer), errors })
    }

    /// Deletes an answer, for its sender or a librarian. This is how a guest's answer is erased.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn form_answer_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The answer to delete.")] input: FormAnswerDeleteInput,
    ) -> Result<FormAnswerDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = Forms::new(&request.circulation).delete_answer(&caller, input.form_answer_id.parse_id()).await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(FormAnswerDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The form, and what is filled in.
#[derive(InputObject)]
pub struct FormAnswerSubmitInput {
    /// The form to answer.
    form_id: ID,
    /// The values that are filled in.
    values: Vec<FormValueInput>,
    /// The sender's card number, if the desk or a guardian answers for them.
    card_number: Option<String>,
    /// The sender's name, which is required if they have no card.
    guest_name: Option<String>,
    /// The email address to which a guest's reply is sent.
    guest_email: Option<String>,
}

/// The result of `formAnswerSubmit`.
#[derive(SimpleObject)]
pub struct FormAnswerSubmitPayload {
    /// The id to quote when asking about the answer.
    reference: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The answer to process, and the reply.
#[derive(InputObject)]
pub struct FormAnswerProcessInput {
    /// A pending answer.
    form_answer_id: ID,
    /// Whether what the answer asked for is declined. The default is false.
    is_declined: Option<bool>,
    /// The reply to the sender.
    reply: Option<String>,
}

/// The result of `formAnswerProcess`.
#[derive(SimpleObject)]
pub struct FormAnswerProcessPayload {
    /// The processed answer.
    form_answer: Option<FormAnswer>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The answer to delete.
#[derive(InputObject)]
pub struct FormAnswerDeleteInput {
    /// The id of the answer.
    form_answer_id: ID,
}

/// The result of `formAnswerDelete`.
#[derive(SimpleObject)]
pub struct FormAnswerDeletePayload {
    /// The id of the deleted answer.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
