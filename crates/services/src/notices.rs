//! Sends notices about a service to patrons, and mail to people who have no card.

use sea_orm::sea_query::{Expr, SelectStatement};
use sea_orm::{ColumnTrait, EntityTrait, QuerySelect};
use stemma_circulation::tables::{Notice, NoticeKind, Patron, notice};
use stemma_circulation::{Transaction, messages, notices};
use stemma_db::{Load, OwnedBy, Reader, Record, Result, batch};
use stemma_model::id::Id;

use crate::conditions::select_where;
use crate::tables::notice_topic;

/// A notice that has yet to be sent.
#[derive(Clone)]
pub struct Message {
    pub kind: NoticeKind,
    /// The record that the message is about.
    pub topic: Id,
    pub subject: &'static str,
    pub body: String,
}

impl Message {
    /// Appends what staff wrote, if anything, as a paragraph of its own.
    pub fn with_reason(mut self, reason: Option<&str>) -> Self {
        if let Some(reason) = reason {
            self.body += &format!("\n\n{reason}");
        }
        self
    }
}

/// Returns the booking, event, print job or other record that a notice is about.
pub async fn topic_of(db: &dyn Reader, notice: Id) -> Result<Option<Id>> {
    let topics = notice_topic::Entity::find().select_only().column(notice_topic::Column::TopicId);
    topics.owned_by(notice_topic::Column::NoticeId, &[notice]).load_value(db).await
}

/// The condition that a notice is about one of the records that a subquery selects.
pub fn is_about(topics: SelectStatement) -> Expr {
    let notices = select_where(notice_topic::Column::NoticeId, notice_topic::Column::TopicId.in_subquery(topics));
    notice::Column::Id.in_subquery(notices)
}

/// Sends a notice to a patron, if there is one.
pub async fn notify_patron(tx: &mut Transaction<'_>, patron: Option<Id>, message: Message) -> Result<()> {
    let Some(patron) = Patron::load_any(tx.db(), patron).await? else { return Ok(()) };
    let notice =
        Notice { kind: message.kind, subject: message.subject.into(), body: message.body, ..Notice::default() };
    let notice = notices::tell(tx, &patron, notice).await?;
    let topic = notice_topic::Model { notice_id: notice.id, topic_id: message.topic };
    batch::insert::<notice_topic::Entity>(tx.db(), vec![topic]).await
}

/// Mails somebody who has no card, if they gave an address.
pub async fn notify_guest(
    tx: &mut Transaction<'_>,
    name: Option<&str>,
    email: Option<&str>,
    message: &Message,
) -> Result<()> {
    let Some(email) = email else { return Ok(()) };
    messages::mail_guest(tx, name.unwrap_or("visitor"), email, message.subject, &message.body).await
}
