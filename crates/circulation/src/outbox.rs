//! Sends the mail in the outbox. A message is leased before it is sent, so that two servers do not both send it.

use std::time::Duration;

use chrono::TimeDelta;
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::{LoadModels, Reader, Result, batch};
use stemma_model::text::digest;

use crate::Circulation;
use crate::tables::{Delivery, Mail, mail, notice};

const TIMEOUT: Duration = Duration::from_secs(30);
/// If its server dies while sending it, a message is tried again after this long.
const LEASE: TimeDelta = TimeDelta::minutes(5);
/// The delay between attempts doubles from a minute up to this.
const MAX_RETRY_DELAY: TimeDelta = TimeDelta::hours(4);
/// This many attempts take about four days.
const MAX_ATTEMPTS: i32 = 32;

pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

struct SendFailure {
    /// The reason, for the log. It never quotes the address.
    cause: String,
    is_permanent: bool,
}

impl Mailer {
    pub fn new(url: &str, from: Mailbox) -> Result<Self, String> {
        let builder = AsyncSmtpTransport::<Tokio1Executor>::from_url(url);
        let builder = builder.map_err(|_| "smtp-url must look like smtps://USER:PASSWORD@HOST or smtp://HOST:25")?;
        Ok(Self { transport: builder.timeout(Some(TIMEOUT)).build(), from })
    }

    async fn send(&self, mail: &Mail) -> Result<(), SendFailure> {
        let Some(message) = self.compose(mail) else {
            return Err(SendFailure { cause: "it has no valid address".into(), is_permanent: true });
        };
        let Ok(outcome) = tokio::time::timeout(2 * TIMEOUT, self.transport.send(message)).await else {
            return Err(SendFailure { cause: "the server did not answer".into(), is_permanent: false });
        };
        let Err(error) = outcome else { return Ok(()) };
        Err(match error.status() {
            // Only 55x is about the message. 53x is about the library's own credentials, which an admin can fix.
            Some(code) => SendFailure {
                cause: format!("the server answered {code}"),
                is_permanent: code.to_string().starts_with("55"),
            },
            None => SendFailure { cause: error.to_string(), is_permanent: false },
        })
    }

    fn compose(&self, mail: &Mail) -> Option<Message> {
        // The id is the same at every attempt, so that a mail client can drop a duplicate.
        let id = format!("<{}.{:x}@{}>", mail.id, digest([&mail.body]), self.from.email.domain());
        Message::builder()
            .from(self.from.clone())
            .to(Mailbox::new(None, mail.recipient.parse().ok()?))
            .message_id(Some(id))
            .subject(&mail.subject)
            .header(ContentType::TEXT_PLAIN)
            .body(mail.body.clone())
            .ok()
    }
}

impl Circulation {
    /// Sends the mail that is due, until there is no more or a message has to be retried.
    pub async fn send_mail(&self) -> Result<()> {
        let Some(mailer) = &self.mailer else { return Ok(()) };
        while let Some(mail) = self.lease_next_mail().await? {
            let Err(failure) = mailer.send(&mail).await else {
                self.finish_mail(&mail, Delivery::Sent).await?;
                continue;
            };
            let is_given_up = failure.is_permanent || mail.attempts >= MAX_ATTEMPTS;
            tracing::warn!(attempts = mail.attempts, is_given_up, "{} was not sent: {}", mail.id, failure.cause);
            if !is_given_up {
                return self.postpone_mail(&mail).await;
            }
            self.finish_mail(&mail, Delivery::Failed).await?;
        }
        Ok(())
    }

    async fn lease_next_mail(&self) -> Result<Option<Mail>> {
        // This looks before it takes the write lock, since there is usually nothing to send.
        if self.next_mail(self.database.reader()).await?.is_none() {
            return Ok(None);
        }
        let write = self.database.write().await?;
        let Some(mut mail) = self.next_mail(write.sql()).await? else { return Ok(None) };
        mail.attempts += 1;
        mail.next_attempt_at = self.clock.now().plus(LEASE);
        batch::upsert::<mail::Entity>(write.sql(), vec![mail.clone()]).await?;
        write.commit().await?;
        Ok(Some(mail))
    }

    async fn next_mail(&self, db: &dyn Reader) -> Result<Option<Mail>> {
        mail::Entity::find()
            .filter(mail::Column::NextAttemptAt.lte(self.clock.now()))
            .order_by_asc(mail::Column::NextAttemptAt)
            .order_by_asc(mail::Column::Id)
            .load_one(db)
            .await
    }

    async fn postpone_mail(&self, mail: &Mail) -> Result<()> {
        let delay = TimeDelta::minutes(1 << (mail.attempts - 1).clamp(0, 16)).min(MAX_RETRY_DELAY);
        let write = self.database.write().await?;
        mail::Entity::update_many()
            .col_expr(mail::Column::NextAttemptAt, Expr::value(self.clock.now().plus(delay)))
            .filter(mail::Column::Id.eq(mail.id))
            .exec(write.sql())
            .await?;
        write.commit().await
    }

    /// Takes a message out of the outbox. A notice counts as sent once any one of its messages is.
    async fn finish_mail(&self, mail: &Mail, delivery: Delivery) -> Result<()> {
        let write = self.database.write().await?;
        mail::Entity::delete_by_id(mail.id).exec(write.sql()).await?;
        if let Some(notice) = mail.notice_id {
            notice::Entity::update_many()
                .col_expr(notice::Column::Delivery, Expr::value(delivery))
                .filter(notice::Column::Id.eq(notice))
                .filter(notice::Column::Delivery.ne(Delivery::Sent))
                .exec(write.sql())
                .await?;
        }
        write.commit().await
    }
}
