//! Filling in a form, and processing the answer.

use std::net::IpAddr;

use super::{Answer, AnswerStatus, Form};
use crate::circulation::actor::Sight;
use crate::circulation::tables::NoticeKind;
use crate::circulation::{Desk, Result, checking, refuse};
use crate::db::stored::Packed;
use crate::model::id::{Id, Kind};
use crate::model::refusal::Code;
use crate::services::telling::News;
use crate::services::wrong_status;

impl Desk<'_> {
    /// `sender` has a guest's name and address. Whoever has a card answers with that.
    pub async fn answer_form(
        &mut self,
        form: Id,
        values: &[(String, String)],
        card: Option<&str>,
        mut sender: Answer,
        from: IpAddr,
    ) -> Result<Answer> {
        let form: Form = self.find(form, "formId").await?;
        if !form.is_open {
            return refuse(Code::WrongStatus, "formId", "The form takes no answers at present.");
        }
        let patron = match card {
            Some(_) => Some(self.patron_with(card).await?),
            None if sender.guest_name.is_some() && self.actor.staff().is_some() => None,
            None => self.actor.own_card(self.sql()).await?,
        };
        match patron {
            Some(patron) => sender = Answer { patron_id: Some(patron.id), ..Answer::default() },
            None if !form.allows_guests => {
                return refuse(Code::Invalid, "formId", "This form is for people who have a card. Sign in first.");
            }
            None => {
                self.count_guest(from).await?;
                checking::line("guestName", sender.guest_name.get_or_insert_default())?;
                checking::email("guestEmail", &mut sender.guest_email)?;
            }
        }
        let (entries, id) = (Packed(form.entries(values)?), self.mint(Kind::Answer).await?);
        let answer =
            Answer { id, form_id: Some(form.id), form_title: form.name, entries, created_at: self.now, ..sender };
        self.save(&answer).await?;
        Ok(answer)
    }

    pub async fn process_answer(&mut self, id: Id, is_declined: bool, mut reply: Option<String>) -> Result<Answer> {
        checking::paragraph("reply", &mut reply)?;
        let answer: Answer = self.find(id, "formAnswerId").await?;
        if answer.status != AnswerStatus::Pending {
            return wrong_status("formAnswerId", "an answer", answer.status.code());
        }
        let (status, deed) =
            if is_declined { (AnswerStatus::Declined, "declined") } else { (AnswerStatus::Done, "dealt with") };
        let answer = Answer { status, reply, processed_at: Some(self.now), processed_by: self.actor.staff(), ..answer };
        self.save(&answer).await?;
        let body = format!("The library has {deed} what you sent with \"{}\".", answer.form_title);
        let news = News { kind: NoticeKind::Form, topic: id, subject: "About your form", body }
            .because(answer.reply.as_deref());
        self.inform_guest(answer.guest_name.as_deref(), answer.guest_email.as_deref(), &news).await?;
        self.inform(answer.patron_id, news).await?;
        Ok(answer)
    }

    /// This is also how a guest is erased.
    pub async fn delete_answer(&mut self, id: Id) -> Result<Id> {
        let answer: Answer = self.find(id, "formAnswerId").await?;
        self.act_for(answer.patron_id, Sight::Whole).await?;
        self.delete(&answer).await?;
        Ok(id)
    }
}
