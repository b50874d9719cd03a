//! The forms that staff design.

use async_graphql::{Context, Enum, ID, InputObject, MaybeUndefined, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_services::forms::{self, Field};

use super::answers::{FormAnswer, FormAnswerStatus};
use crate::access::{Access, access};
use crate::circulation::Branch;
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::{FromRow, StaffMember};
use crate::scalars::{GraphqlValue, ParseId, set_if_given, set_or_clear};

#[derive(Clone)]
pub struct Form(pub forms::Form);

impl From<forms::Form> for Form {
    fn from(row: forms::Form) -> Self {
        Self(row)
    }
}

impl FromRow for Form {
    type Row = forms::Form;
}

/// A form that staff have designed, for patrons or guests to fill in.
#[Object]
impl Form {
    /// The form's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The form's name, which is unique among forms.
    async fn name(&self) -> &str {
        &self.0.name
    }

    /// What the form is for.
    async fn description(&self) -> Option<&str> {
        self.0.description.as_deref()
    }

    /// The form's questions, in order.
    async fn fields(&self) -> Vec<FormField> {
        self.0.fields.to_graphql()
    }

    /// The branch that the form is for. Null if it is for all, or if that branch has been deleted.
    async fn branch(&self, ctx: &Context<'_>) -> Result<Option<Branch>> {
        RequestContext::of(ctx).live(self.0.branch_id).await
    }

    /// Whether the form accepts answers.
    async fn is_open(&self) -> bool {
        self.0.is_open
    }

    /// Whether people who have no card can fill in the form.
    async fn allows_guests(&self) -> bool {
        self.0.allows_guests
    }

    /// When the form was created.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// The member of staff who created the form.
    #[graphql(directive = access::apply(Access::Staff))]
    async fn created_by(&self, ctx: &Context<'_>) -> Option<Result<StaffMember>> {
        let request = RequestContext::of(ctx);
        Access::Staff.guard(request, request.staff_member(self.0.created_by)).await
    }

    /// The answers to the form, the newest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn answers(&self, ctx: &Context<'_>) -> Option<Result<Connection<FormAnswer>>> {
        let request = RequestContext::of(ctx);
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, self.0.answers())))
    }
}

/// One question of a form.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "FormFieldInput")]
pub struct FormField {
    /// The name by which an answer refers to the field. It is unique in its form.
    key: String,
    /// The question to show.
    label: String,
    /// A hint to show beside the question.
    help: Option<String>,
    /// The type of value that the field takes.
    kind: FormFieldKind,
    /// Whether the field must be filled in.
    #[graphql(default)]
    is_required: bool,
    /// The options of a `CHOICE` or `CHOICES` field.
    #[graphql(default)]
    choices: Vec<String>,
}

impl GraphqlValue for Field {
    type As = FormField;

    fn to_graphql(&self) -> FormField {
        let Self { key, label, help, kind, is_required, choices } = self.clone();
        FormField { key, label, help, kind: kind.into(), is_required, choices }
    }

    fn from_graphql(field: FormField) -> Self {
        let FormField { key, label, help, kind, is_required, choices } = field;
        Self { key, label, help, kind: kind.into(), is_required, choices }
    }
}

/// The type of value that a field of a form takes.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "forms::FieldKind")]
pub enum FormFieldKind {
    /// One line of text.
    Text,
    /// Several lines of text.
    Paragraph,
    /// A number, such as `12` or `-3.5`.
    Number,
    /// A date, such as `2030-12-27`.
    Date,
    /// An email address.
    Email,
    /// `true` or `false`.
    YesNo,
    /// One of the field's choices.
    Choice,
    /// Any number of the field's choices.
    Choices,
}

#[derive(Default)]
pub struct FormQuery;

#[Object]
impl FormQuery {
    /// The forms that accept answers, by name. Librarians see the closed ones too.
    async fn forms(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only the forms for this branch, and those for all branches.")] branch_id: Option<ID>,
    ) -> Result<Connection<Form>> {
        let request = RequestContext::of(ctx);
        let listing = forms::list_forms(request.actor().ok().as_ref(), branch_id.parse_id());
        Connection::from_rows(ctx, listing)
    }

    /// Looks up a form by its id. Only librarians see one that is closed.
    async fn form(&self, ctx: &Context<'_>, #[graphql(desc = "The form's id.")] id: ID) -> Result<Option<Form>> {
        super::node::form(RequestContext::of(ctx), id.parse_id()).await
    }

    /// The queue of answers to forms, the oldest first.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn form_answers(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "Lists only answers with this status.", default_with = "Some(FormAnswerStatus::Pending)")]
        status: Option<FormAnswerStatus>,
        #[graphql(desc = "Lists only the answers to this form.")] form_id: Option<ID>,
    ) -> Option<Result<Connection<FormAnswer>>> {
        let request = RequestContext::of(ctx);
        let status = status.unwrap_or(FormAnswerStatus::Pending);
        let listing = forms::list_answers(status.into(), form_id.parse_id());
        Some(Access::Librarian.admit(request).and_then(|()| Connection::from_rows(ctx, listing)))
    }

    /// Looks up an answer by its id, for its sender, their guardians and librarians.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn form_answer(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The answer's id.")] id: ID,
    ) -> Option<Result<FormAnswer>> {
        let request = RequestContext::of(ctx);
        Access::SignedIn.guard(request, super::node::form_answer(request, id.parse_id())).await
    }
}

#[derive(Default)]
pub struct FormMutation;

#[Object]
impl FormMutation {
    /// Creates a form.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn form_create(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form to create.")] input: FormCreateInput,
    ) -> Result<FormCreatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let form = forms::Form {
            name: input.name,
            fields: GraphqlValue::from_graphql(input.fields),
            is_open: input.is_open.unwrap_or(true),
            allows_guests: input.allows_guests.unwrap_or(false),
            description: input.description,
            branch_id: input.branch_id.parse_id(),
            ..Default::default()
        };
        let outcome = request.circulation.create(&caller, form).await;
        let (form, errors) = split_refusals(outcome)?;
        Ok(FormCreatePayload { form: form.map(Form), errors })
    }

    /// Changes, closes or reopens a form.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn form_update(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form to change, and its new values.")] input: FormUpdateInput,
    ) -> Result<FormUpdatePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let id = input.form_id.parse_id();
        let change = |form: &mut forms::Form| {
            set_if_given(&mut form.name, input.name);
            set_if_given(&mut form.fields, input.fields);
            set_if_given(&mut form.is_open, input.is_open);
            set_if_given(&mut form.allows_guests, input.allows_guests);
            set_or_clear(&mut form.description, input.description);
            set_or_clear(&mut form.branch_id, input.branch_id);
        };
        let outcome = request.circulation.update(&caller, id, "formId", change).await;
        let (form, errors) = split_refusals(outcome)?;
        Ok(FormUpdatePayload { form: form.map(Form), errors })
    }

    /// Deletes a form. Its answers stay.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn form_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The form to delete.")] input: FormDeleteInput,
    ) -> Result<FormDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.delete::<forms::Form>(&caller, input.form_id.parse_id(), "formId").await;
        let (id, errors) = split_refusals(outcome)?;
        Ok(FormDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The form to create.
#[derive(InputObject)]
pub struct FormCreateInput {
    /// The form's name, which must be unique among forms.
    name: String,
    /// All the form's questions, in order. Earlier answers keep the questions that they had.
    fields: Vec<FormField>,
    /// Whether the form accepts answers.
    #[graphql(default_with = "Some(true)")]
    is_open: Option<bool>,
    /// Whether people who have no card can fill in the form.
    #[graphql(default_with = "Some(false)")]
    allows_guests: Option<bool>,
    /// What the form is for.
    description: Option<String>,
    /// The branch that the form is for. Without one, it is for all branches.
    branch_id: Option<ID>,
}

/// The result of `formCreate`.
#[derive(SimpleObject)]
pub struct FormCreatePayload {
    /// The new form.
    form: Option<Form>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The form to change, and its new values. A field that is left out stays as it is, and null clears one that can be
/// empty.
#[derive(InputObject)]
pub struct FormUpdateInput {
    /// The form to change.
    form_id: ID,
    /// The form's name, which must be unique among forms.
    name: Option<String>,
    /// All the form's questions, in order. Earlier answers keep the questions that they had.
    fields: Option<Vec<FormField>>,
    /// Whether the form accepts answers.
    is_open: Option<bool>,
    /// Whether people who have no card can fill in the form.
    allows_guests: Option<bool>,
    /// What the form is for.
    description: MaybeUndefined<String>,
    /// The branch that the form is for. Without one, it is for all branches.
    branch_id: MaybeUndefined<ID>,
}

/// The result of `formUpdate`.
#[derive(SimpleObject)]
pub struct FormUpdatePayload {
    /// The form after the change.
    form: Option<Form>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The form to delete.
#[derive(InputObject)]
pub struct FormDeleteInput {
    /// The id of the form.
    form_id: ID,
}

/// The result of `formDelete`.
#[derive(SimpleObject)]
pub struct FormDeletePayload {
    /// The id of the deleted form.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
