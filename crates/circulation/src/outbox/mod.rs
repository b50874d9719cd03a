//! Sends the mail in the outbox. A message is leased before it is sent, so that two servers do not both send it.

mod failure;
mod mailer;
mod problems;

use chrono::TimeDelta;
use sea_orm::sea_query::{Expr, IntoCondition};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::{LoadModels, Reader, Record, Result, settings};
use stemma_model::time::Timestamp;

use crate::tables::{Delivery, Mail, Patron, mail, notice};
use crate::{Circulation, Transaction, notices};
use failure::{Failure, Verdict};
pub use mailer::Mailer;
pub use problems::mail_problems;

/// If its server dies while sending it, a message is tried again after this long.
const LEASE: TimeDelta = TimeDelta::minutes(5);
/// The delay between attempts doubles from a minute up to this.
const MAX_RETRY_DELAY: TimeDelta = TimeDelta::hours(4);
/// This many attempts take about four days.
const MAX_ATTEMPTS: i32 = 32;
/// How long a message that has failed is kept for staff to send again.
const KEEP_FAILED: TimeDelta = TimeDelta::days(30);

impl Circulation {
    /// Sends the mail that is due, until there is no more or a message has to be retried.
    pub async fn send_mail(&self) -> crate::Result<()> {
        let Some(mailer) = &self.mailer else { return Ok(()) };
        // This looks before it takes the write lock, since there is usually nothing to send.
        while next_due(self.database.reader(), self.clock.now()).await?.is_some() {
            let base_url = settings::base_url(self.database.reader()).await?;
            let Some(mail) = self.lease_next_mail().await? else { continue };
            let Err(failure) = mailer.send(&mail, &base_url).await else {
                let tx = self.begin(None).await?;
                tx.delete(&mail).await?;
                set_delivery(&tx, &mail, Delivery::Sent).await?;
                tx.commit().await?;
                continue;
            };
            self.record_failure(&mail, &failure).await?;
            if failure.verdict != Verdict::Final {
                break;
            }
        }
        Ok(())
    }

    /// Leases the next message that is due. Returns `None` if there is none, or if it was deleted instead.
    async fn lease_next_mail(&self) -> crate::Result<Option<Mail>> {
        let tx = self.begin(None).await?;
        let Some(mut mail) = next_due(tx.db(), tx.now).await? else { return Ok(None) };
        // What falls due for a message that has failed is its deletion.
        let recipient = if mail.failed_at.is_some() { None } else { current_recipient(&tx, &mail).await? };
        let Some(recipient) = recipient else {
            discard(&tx, mail::Column::Id.eq(mail.id)).await?;
            tx.commit().await?;
            return Ok(None);
        };
        mail.recipient = recipient;
        mail.attempts = mail.attempts.saturating_add(1);
        // While it is being sent, staff cannot queue it a second time.
        mail.problem = None;
        mail.next_attempt_at = tx.now.plus(LEASE);
        tx.save(&mail).await?;
        tx.commit().await?;
        Ok(Some(mail))
    }

    async fn record_failure(&self, leased: &Mail, failure: &Failure) -> crate::Result<()> {
        let is_given_up = match failure.verdict {
            Verdict::ServerFault => false,
            Verdict::Temporary => leased.attempts >= MAX_ATTEMPTS,
            Verdict::Final => true,
        };
        let tx = self.begin(None).await?;
        let Some(mut mail) = Mail::load_any(tx.db(), leased.id).await? else { return Ok(()) };
        mail.problem = Some(failure.problem());
        if is_given_up {
            mail.failed_at = Some(tx.now);
            mail.next_attempt_at = tx.now.plus(KEEP_FAILED);
            set_delivery(&tx, &mail, Delivery::Failed).await?;
        } else {
            let delay = TimeDelta::minutes(1 << (mail.attempts - 1).clamp(0, 16)).min(MAX_RETRY_DELAY);
            mail.next_attempt_at = tx.now.plus(delay);
        }
        tx.save(&mail).await?;
        tx.commit().await?;
        tracing::warn!(attempts = mail.attempts, is_given_up, "{} was not sent: {}", mail.id, failure.summary);
        Ok(())
    }
}

async fn next_due(db: &dyn Reader, now: Timestamp) -> Result<Option<Mail>> {
    mail::Entity::find()
        .filter(mail::Column::NextAttemptAt.lte(now))
        .order_by_asc(mail::Column::NextAttemptAt)
        .order_by_asc(mail::Column::Id)
        .load_one(db)
        .await
}

/// Returns where a message goes now. An address that its patron has given up may be somebody else's.
async fn current_recipient(tx: &Transaction<'_>, mail: &Mail) -> Result<Option<String>> {
    let Some(patron) = Patron::load_any(tx.db(), mail.patron_id).await? else {
        return Ok(Some(mail.recipient.clone()));
    };
    let addresses = notices::recipients(tx, &patron).await?;
    Ok(addresses.iter().find(|address| **address == mail.recipient).or(addresses.first()).cloned())
}

/// Sets the state of a message's notice. A notice counts as sent once any one of its messages is.
async fn set_delivery(tx: &Transaction<'_>, mail: &Mail, delivery: Delivery) -> Result<()> {
    let Some(notice) = mail.notice_id else { return Ok(()) };
    notice::Entity::update_many()
        .col_expr(notice::Column::Delivery, Expr::value(delivery))
        .filter(notice::Column::Id.eq(notice))
        .filter(notice::Column::Delivery.ne(Delivery::Sent))
        .exec(tx.db())
        .await?;
    Ok(())
}

/// Deletes the messages that meet a condition, without sending them.
pub(crate) async fn discard(tx: &Transaction<'_>, condition: impl IntoCondition) -> Result<()> {
    let messages = mail::Entity::find().filter(condition);
    for mail in messages.load(tx.db()).await? {
        tx.delete(&mail).await?;
        if mail.failed_at.is_none() {
            set_delivery(tx, &mail, Delivery::AccountOnly).await?;
        }
    }
    Ok(())
}
