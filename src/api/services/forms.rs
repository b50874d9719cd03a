//! Forms and their answers.

use async_graphql::{ID, InputObject, SimpleObject};
use chrono::{DateTime, Utc};

use super::{in_public, private};
use crate::circulation::{Branch, Patron};
use crate::records::{GraphqlValue, ParseId, StaffMember, actions, at_desk, enums, inputs, managed, object};
use stemma_circulation::actor::PatronAccess;
use stemma_db::listing::Listing;
use stemma_db::query::sql;
use stemma_services::forms::{self as tables, AnswerStatus, Field, FieldKind};

object! {
    /// A form that staff have designed.
    Form(tables::Form) |form, request| {
        /// Unique among forms.
        name: String;
        /// What it is for.
        description: Option<String>;
        /// What it asks, in order.
        fields: Vec<FormField>;
        /// The branch that it is for. Null if it is for all, or that branch has been deleted.
        branch: Option<Branch> = request.live(form.branch_id).await?;
        /// Whether it takes answers.
        is_open: bool;
        /// Whether people with no card can fill it in.
        allows_guests: bool;
        /// When it was made.
        created_at: DateTime<Utc>;
        /// Who made it.
        for Staff created_by: StaffMember = request.staff_member(form.created_by).await?;
        /// The latest first.
        for Librarian answers: list FormAnswer = Listing::under("form_id", form.id).newest_first();
    }
}

/// One thing that a form asks.
#[derive(Clone, SimpleObject, InputObject)]
#[graphql(input_name = "FormFieldInput")]
pub struct FormField {
    /// What an answer names it by. Unique in its form.
    key: String,
    /// The question.
    label: String,
    /// A hint to show beside it.
    help: Option<String>,
    /// What it takes.
    kind: FormFieldKind,
    /// Whether it must be filled in.
    #[graphql(default)]
    is_required: bool,
    /// For `CHOICE` and `CHOICES`: what there is to choose from.
    #[graphql(default)]
    choices: Vec<String>,
}

impl GraphqlValue for Field {
    type As = FormField;

    fn to_graphql(&self) -> FormField {
        let Self { key, label, help, kind, is_required, choices } = self.clone();
        FormField { key, label, help, kind: kind.to_graphql(), is_required, choices }
    }

    fn from_graphql(FormField { key, label, help, kind, is_required, choices }: FormField) -> Self {
        Self { key, label, help, kind: kind.into(), is_required, choices }
    }
}

object! {
    /// What somebody sent with a form. It is for them, their guardians and librarians, and outlives the form.
    FormAnswer(tables::Answer) |answer, request| {
        /// Null once it is deleted.
        form: Option<Form> = request.live(answer.form_id).await?;
        /// What the form was then called.
        form_title: String;
        /// Each field that the form then had, with what was filled in.
        entries: Vec<FormEntry> = answer.entries.iter().cloned()
            .map(|it| FormEntry { key: it.key, label: it.label, kind: it.kind.to_graphql(), values: it.values })
            .collect();
        /// Who sent it. Null for a guest.
        patron: Option<Patron> = request.record(answer.patron_id).await?;
        /// A guest's name.
        guest_name: Option<String>;
        /// A guest's email address.
        guest_email: Option<String>;
        /// How it stands.
        status: FormAnswerStatus;
        /// What staff replied.
        reply: Option<String>;
        /// When it was sent.
        created_at: DateTime<Utc>;
        /// When it was processed.
        processed_at: Option<DateTime<Utc>>;
        /// Who processed it.
        for Librarian processed_by: StaffMember = request.staff_member(answer.processed_by).await?;
    }
}

/// One field of an answer.
#[derive(SimpleObject)]
pub struct FormEntry {
    /// The field's key.
    key: String,
    /// The question as it was asked.
    label: String,
    /// What it took.
    kind: FormFieldKind,
    /// Empty if it was left blank. Only `CHOICES` has several.
    values: Vec<String>,
}

/// What is filled in for one field.
#[derive(InputObject)]
pub struct FormValueInput {
    /// The field's key. For `CHOICES`, give it once for each that is chosen.
    key: String,
    /// As text, in the form that the field's kind describes.
    value: String,
}

enums! {
    /// What a field of a form takes.
    FormFieldKind(FieldKind) {
        /** One line. */ Text,
        /** Some lines. */ Paragraph,
        /** Such as `12` or `-3.5`. */ Number,
        /** Such as `2030-12-27`. */ Date,
        /** An email address. */ Email,
        /** `true` or `false`. */ YesNo,
        /** One of its choices. */ Choice,
        /** Any of its choices. */ Choices,
    }
    /// How an answer stands.
    FormAnswerStatus(AnswerStatus) {
        /** It waits for a librarian. */ Pending,
        /** It has been dealt with. */ Done,
        /** What it asked for was declined. */ Declined,
    }
}

inputs! {
    Form(tables::Form) {
        required {
            /** Unique among forms. */ name: String,
            /** All that it asks, in order. Earlier answers keep the fields that they had. */ fields: Vec<FormField>,
        }
        usual {
            /** Whether it takes answers. The default is true. */ is_open: bool,
            /** Whether people with no card can fill it in. The default is false. */ allows_guests: bool,
        }
        optional {
            /** What it is for. */ description: String,
            /** The branch that it is for. By default it is for all. */ branch_id: ID,
        }
    }
}

managed! {
    FormMutation {
        Form by "formId" for Librarian from tables::Form { is_open: true, ..Default::default() } => {
            /** Designs a form. */ create,
            /** Changes, closes or opens a form. */ update,
            /** Deletes a form. Its answers stay. */ delete,
        }
    }
}

#[derive(Default)]
pub struct FormQuery;

object! {
    impl FormQuery |_root, request| {
        /// The forms that take answers, by name. Librarians see the closed ones too.
        forms(#[doc = "Only those for this branch, or for all."] branch_id: Option<ID>): list Form = Listing::all()
            .and(sql!(if request.actor().is_ok_and(|it| it.is_librarian()) { "TRUE" } else { "is_open" }))
            .and_given("branch_id = ? OR branch_id IS NULL", branch_id.parse_id())
            .by_name();
        /// One form. A closed one is for librarians.
        form(#[doc = "Its id."] id: ID): Option<Form> =
            request.live::<Form>(id.parse_id()).await?.filter(|form| form.is_open || request.actor().is_ok_and(|it| it.is_librarian()));
        /// The queue of answers, the oldest first.
        for Librarian form_answers(
            #[doc = "The default is `PENDING`."] status: Option<FormAnswerStatus>,
            #[doc = "Only those to this form."] form_id: Option<ID>
        ): list FormAnswer = Listing::where_only(sql!("status = ?", status.map(AnswerStatus::from).unwrap_or_default()))
            .and_given("form_id = ?", form_id.parse_id());
        /// One answer, for whoever sent it, their guardians and librarians.
        for SignedIn form_answer(#[doc = "Its id."] id: ID): FormAnswer =
            private(request, id.parse_id(), |it: &tables::Answer| (it.patron_id, PatronAccess::Whole)).await?;
    }
}

actions! {
    AnswerMutation |request, input| {
        /// Fills in a form. The `field` of a refusal ends with the key at fault. It is rate-limited for guests.
        for Anyone FormAnswerSubmit {
            /// The form.
            form_id: ID,
            /// What is filled in.
            values: Vec<FormValueInput>,
            /// For the desk or a guardian: whose answer it is.
            card_number: Option<String>,
            /// Needed from somebody with no card.
            guest_name: Option<String>,
            /// Where a guest's reply is mailed.
            guest_email: Option<String>,
        } => { /** The id to quote when asking after it. */ reference: ID, } = in_public!(request, |tx| {
            let values: Vec<(String, String)> = input.values.into_iter().map(|it| (it.key, it.value)).collect();
            let sender = tables::Answer { guest_name: input.guest_name, guest_email: input.guest_email, ..Default::default() };
            stemma_services::forms::answers::answer_form(&mut tx, input.form_id.parse_id(), &values, input.card_number.as_deref(), sender, request.address).await?.id.into()
        });

        /// Takes an answer out of the queue, and tells whoever sent it.
        for Librarian FormAnswerProcess {
            /// A pending answer.
            form_answer_id: ID,
            /// Whether what it asked for is declined. The default is false.
            is_declined: Option<bool>,
            /// What to tell them.
            reply: Option<String>,
        } => { /** The answer. */ form_answer: FormAnswer, } = at_desk!(request, |tx| {
            stemma_services::forms::answers::process_answer(&mut tx, input.form_answer_id.parse_id(), input.is_declined == Some(true), input.reply).await?.into()
        });

        /// Deletes an answer, for whoever sent it or a librarian. This is how a guest's is erased.
        for SignedIn FormAnswerDelete {
            /// The answer.
            form_answer_id: ID,
        } => { /** The id that it had. */ deleted_id: ID, } =
            at_desk!(request, |tx| stemma_services::forms::answers::delete_answer(&mut tx, input.form_answer_id.parse_id()).await?.into());
    }
}
