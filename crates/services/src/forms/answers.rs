//! Submits, processes and deletes the answers to forms.

use std::net::IpAddr;

use stemma_circulation::accounts::Caller;
use stemma_circulation::actor::{self, PatronAccess};
use stemma_circulation::tables::NoticeKind;
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::Json;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::{AnswerStatus, Form, FormAnswer, Forms, rate_limit};
use crate::notices::{Message, notify_guest, notify_patron};
use crate::validation::wrong_status;

/// A form as somebody has filled it in.
#[derive(Default)]
pub struct Submission {
    pub form: Id,
    /// The key of a field, with one value for it.
    pub values: Vec<(String, String)>,
    /// The sender's card number. Without one, the sender is the actor, or a guest if the actor has no card.
    pub card: Option<String>,
    pub guest_name: Option<String>,
    pub guest_email: Option<String>,
}

/// What staff decide about an answer.
#[derive(Clone, Copy)]
pub enum Decision {
    Done,
    Declined,
}

impl Forms<'_> {
    /// Stores an answer. `address` is the sender's network address, by which guests are rate-limited.
    pub async fn submit_answer(
        self,
        caller: Option<&Caller>,
        submission: Submission,
        address: IpAddr,
    ) -> Result<FormAnswer> {
        let mut tx = self.begin_public(caller, address).await?;
        let answer = submit_answer(&mut tx, submission, address).await?;
        tx.commit().await?;
        Ok(answer)
    }

    /// Takes a pending answer out of the queue, and notifies its sender.
    pub async fn process_answer(
        self,
        caller: &Caller,
        id: Id,
        decision: Decision,
        mut reply: Option<String>,
    ) -> Result<FormAnswer> {
        let mut tx = self.circulation.begin(Some(caller)).await?;
        checking::paragraph("reply", &mut reply)?;
        let mut answer: FormAnswer = tx.find(id, "formAnswerId").await?;
        if answer.status != AnswerStatus::Pending {
            return wrong_status("formAnswerId", "an answer", answer.status);
        }
        let (status, verb) = match decision {
            Decision::Done => (AnswerStatus::Done, "dealt with"),
            Decision::Declined => (AnswerStatus::Declined, "declined"),
        };
        answer.status = status;
        answer.reply = reply;
        answer.processed_at = Some(tx.now);
        answer.processed_by = tx.actor.staff();
        tx.save(&answer).await?;

        let body = format!("The library has {verb} what you sent with \"{}\".", answer.form_title);
        let message = Message { kind: NoticeKind::Form, topic: id, subject: "About your form", body };
        let message = message.with_reason(answer.reply.as_deref());
        notify_guest(&mut tx, answer.guest_name.as_deref(), answer.guest_email.as_deref(), &message).await?;
        notify_patron(&mut tx, answer.patron_id, message).await?;
        tx.commit().await?;
        Ok(answer)
    }

    /// Deletes an answer. This is also how a guest's personal data is erased.
    pub async fn delete_answer(self, caller: &Caller, id: Id) -> Result<Id> {
        let tx = self.circulation.begin(Some(caller)).await?;
        let answer: FormAnswer = tx.find(id, "formAnswerId").await?;
        actor::ensure_access(&tx, answer.patron_id, PatronAccess::Full).await?;
        tx.delete(&answer).await?;
        tx.commit().await?;
        Ok(id)
    }
}

/// Does what [`Forms::submit_answer`] does, within a transaction.
pub async fn submit_answer(tx: &mut Transaction<'_>, submission: Submission, address: IpAddr) -> Result<FormAnswer> {
    let form: Form = tx.find(submission.form, "formId").await?;
    if !form.is_open {
        return refuse(Code::WrongStatus, "formId", "The form takes no answers at present.");
    }
    let patron = match submission.card.as_deref() {
        Some(card) => Some(actor::patron_by_card(tx, Some(card)).await?),
        // Staff who give a guest's name are answering for that guest, even if they have a card themselves.
        None if submission.guest_name.is_some() && tx.actor.staff().is_some() => None,
        None => tx.actor.own_card(tx.db()).await?,
    };

    let mut answer = FormAnswer { form_id: Some(form.id), created_at: tx.now, ..FormAnswer::default() };
    match patron {
        Some(patron) => answer.patron_id = Some(patron.id),
        None if !form.allows_guests => {
            return refuse(Code::Invalid, "formId", "This form is for people who have a card. Sign in first.");
        }
        None => {
            rate_limit::count_submission(tx, address).await?;
            let mut name = submission.guest_name.unwrap_or_default();
            checking::line("guestName", &mut name)?;
            answer.guest_name = Some(name);
            answer.guest_email = submission.guest_email;
            checking::email("guestEmail", &mut answer.guest_email)?;
        }
    }
    answer.entries = Json(form.parse_values(&submission.values)?);
    answer.form_title = form.name;
    answer.id = tx.new_id(Kind::Answer).await?;
    tx.save(&answer).await?;
    Ok(answer)
}
