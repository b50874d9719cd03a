//! Sends the mail that is waiting. A message is leased before it is sent, so two servers do not both send it.

use std::time::Duration;

use chrono::TimeDelta;
use lettre::message::Mailbox;
use lettre::message::header::ContentType;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};

use crate::Circulation;
use crate::tables::{Delivery, Mail};
use stemma_db::Result;
use stemma_db::query::{Reader, Record, sql};

const TIMEOUT: Duration = Duration::from_secs(30);
/// If its server dies while sending, a message is tried again after this long.
const LEASE: TimeDelta = TimeDelta::minutes(5);
/// The pause doubles from a minute up to this.
const LONGEST_PAUSE: TimeDelta = TimeDelta::hours(4);
/// About four days of them.
const MAX_ATTEMPTS: i32 = 32;

pub struct Mailer {
    transport: AsyncSmtpTransport<Tokio1Executor>,
    from: Mailbox,
}

enum Attempt {
    Sent,
    /// The cause never quotes the address.
    Failed {
        cause: String,
        is_final: bool,
    },
}

impl Mailer {
    pub fn new(url: &str, from: Mailbox) -> Result<Self, String> {
        let builder = AsyncSmtpTransport::<Tokio1Executor>::from_url(url);
        let builder = builder.map_err(|_| "smtp-url must look like smtps://USER:PASSWORD@HOST or smtp://HOST:25")?;
        Ok(Self { transport: builder.timeout(Some(TIMEOUT)).build(), from })
    }

    async fn send(&self, mail: &Mail) -> Attempt {
        let message = mail.recipient.parse().ok().and_then(|to| {
            // The same at every attempt, so that a mail program can drop a repeat.
            let id =
                format!("<{}.{:x}@{}>", mail.id, stemma_model::text::digest([&mail.body]), self.from.email.domain());
            let head = Message::builder().from(self.from.clone()).to(Mailbox::new(None, to)).message_id(Some(id));
            head.subject(&mail.subject).header(ContentType::TEXT_PLAIN).body(mail.body.clone()).ok()
        });
        let Some(message) = message else {
            return Attempt::Failed { cause: "it has no valid address".into(), is_final: true };
        };
        match tokio::time::timeout(2 * TIMEOUT, self.transport.send(message)).await {
            Ok(Ok(_)) => Attempt::Sent,
            Ok(Err(error)) => {
                let status = error.status().map(|code| code.to_string());
                // 53x is about our own sign-in, which an admin can mend.
                let is_final = status.as_ref().is_some_and(|code| code.starts_with("55"));
                Attempt::Failed {
                    cause: status.map_or(error.to_string(), |code| format!("the server answered {code}")),
                    is_final,
                }
            }
            Err(_) => Attempt::Failed { cause: "the server did not answer".into(), is_final: false },
        }
    }
}

impl Circulation {
    /// Sends what is due, until that is all or one must wait.
    pub async fn send_mail(&self) -> Result<()> {
        let Some(mailer) = &self.mailer else { return Ok(()) };
        while self.next_mail(self.database.reader()).await?.is_some() {
            let write = self.database.write().await?;
            let Some(mut mail) = self.next_mail(write.sql()).await? else { break };
            (mail.attempts, mail.next_attempt_at) = (mail.attempts + 1, self.clock.now().plus(LEASE));
            stemma_db::batch::upsert::<<Mail as sea_orm::ModelTrait>::Entity>(write.sql(), vec![mail.clone()]).await?;
            write.commit().await?;
            if !self.record(&mail, mailer.send(&mail).await).await? {
                break;
            }
        }
        Ok(())
    }

    async fn next_mail(&self, sql: &dyn Reader) -> Result<Option<Mail>> {
        Ok(sql.select(sql!("next_attempt_at <= ? ORDER BY next_attempt_at, id LIMIT 1", self.clock.now())).await?.pop())
    }

    /// Returns whether it has left the outbox.
    async fn record(&self, mail: &Mail, attempt: Attempt) -> Result<bool> {
        let delivery = match attempt {
            Attempt::Sent => Delivery::Sent,
            Attempt::Failed { cause, is_final } => {
                let is_given_up = is_final || mail.attempts >= MAX_ATTEMPTS;
                tracing::warn!(attempts = mail.attempts, is_given_up, "{} was not sent: {cause}", mail.id);
                if is_given_up { Delivery::Failed } else { Delivery::Queued }
            }
        };
        let write = self.database.write().await?;
        if delivery == Delivery::Queued {
            let pause = TimeDelta::minutes(1 << (mail.attempts - 1).clamp(0, 16)).min(LONGEST_PAUSE);
            write
                .run(sql!("UPDATE mail SET next_attempt_at = ? WHERE id = ?", self.clock.now().plus(pause), mail.id))
                .await?;
        } else {
            write.run(sql!("DELETE FROM mail WHERE id = ?", mail.id)).await?;
            let notice = mail.notice_id.unwrap_or_default();
            write
                .run(sql!("UPDATE notice SET delivery = ? WHERE id = ? AND delivery <> 'sent'", delivery, notice))
                .await?;
        }
        write.commit().await?;
        Ok(delivery != Delivery::Queued)
    }
}
