//! Filling in a form, and processing the answer.

use std::net::IpAddr;

use super::{Answer, AnswerStatus, Form};
use crate::forms::guests;
use crate::telling;
use crate::telling::News;
use crate::wrong_status;
use stemma_circulation::actor;
use stemma_circulation::actor::PatronAccess;
use stemma_circulation::tables::NoticeKind;
use stemma_circulation::{Result, Transaction, checking, refuse};
use stemma_db::stored::Json;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

/// `sender` has a guest's name and address. Whoever has a card answers with that.
pub async fn answer_form(
    tx: &mut Transaction<'_>,
    form: Id,
    values: &[(String, String)],
    card: Option<&str>,
    mut sender: Answer,
    from: IpAddr,
) -> Result<Answer> {
    let form: Form = tx.find(form, "formId").await?;
    if !form.is_open {
        return refuse(Code::WrongStatus, "formId", "The form takes no answers at present.");
    }
    let patron = match card {
        Some(_) => Some(actor::patron_with(tx, card).await?),
        None if sender.guest_name.is_some() && tx.actor.staff().is_some() => None,
        None => tx.actor.own_card(tx.sql()).await?,
    };
    match patron {
        Some(patron) => sender = Answer { patron_id: Some(patron.id), ..Answer::default() },
        None if !form.allows_guests => {
            return refuse(Code::Invalid, "formId", "This form is for people who have a card. Sign in first.");
        }
        None => {
            guests::count_guest(tx, from).await?;
            checking::line("guestName", sender.guest_name.get_or_insert_default())?;
            checking::email("guestEmail", &mut sender.guest_email)?;
        }
    }
    let (entries, id) = (Json(form.entries(values)?), tx.new_id(Kind::Answer).await?);
    let answer = Answer { id, form_id: Some(form.id), form_title: form.name, entries, created_at: tx.now, ..sender };
    tx.save(&answer).await?;
    Ok(answer)
}

pub async fn process_answer(
    tx: &mut Transaction<'_>,
    id: Id,
    is_declined: bool,
    mut reply: Option<String>,
) -> Result<Answer> {
    checking::paragraph("reply", &mut reply)?;
    let answer: Answer = tx.find(id, "formAnswerId").await?;
    if answer.status != AnswerStatus::Pending {
        return wrong_status("formAnswerId", "an answer", answer.status);
    }
    let (status, deed) =
        if is_declined { (AnswerStatus::Declined, "declined") } else { (AnswerStatus::Done, "dealt with") };
    let answer = Answer { status, reply, processed_at: Some(tx.now), processed_by: tx.actor.staff(), ..answer };
    tx.save(&answer).await?;
    let body = format!("The library has {deed} what you sent with \"{}\".", answer.form_title);
    let news =
        News { kind: NoticeKind::Form, topic: id, subject: "About your form", body }.because(answer.reply.as_deref());
    telling::inform_guest(tx, answer.guest_name.as_deref(), answer.guest_email.as_deref(), &news).await?;
    telling::inform(tx, answer.patron_id, news).await?;
    Ok(answer)
}

/// This is also how a guest is erased.
pub async fn delete_answer(tx: &mut Transaction<'_>, id: Id) -> Result<Id> {
    let answer: Answer = tx.find(id, "formAnswerId").await?;
    actor::act_for(tx, answer.patron_id, PatronAccess::Whole).await?;
    tx.delete(&answer).await?;
    Ok(id)
}
