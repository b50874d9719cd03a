//! What staff do about mail that could not be sent.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::listing::Listing;
use stemma_db::{Load, Record};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};

use super::{discard, set_delivery};
use crate::accounts::Caller;
use crate::tables::{Delivery, Mail, mail};
use crate::{Circulation, Result, Transaction};

/// The messages that are queued again in one transaction. They are few, so that the desk does not wait.
const RESENDS_PER_TRANSACTION: usize = 50;

/// Lists the messages whose last attempt failed, the newest first.
pub fn mail_problems() -> Listing<Mail> {
    Listing::all().filter(mail::Column::Problem.is_not_null()).newest_first()
}

impl Circulation {
    /// Queues one message, or else every message that has a problem, to be sent at once. Returns how many it queued.
    pub async fn resend_mail(&self, caller: &Caller, id: Option<Id>) -> Result<usize> {
        if self.mailer.is_none() {
            return Err(Refusal::new(Code::MailUnavailable, "This library has no mail server: set smtp-url.").into());
        }
        if let Some(id) = id {
            let tx = self.begin(Some(caller)).await?;
            let count = queue_again(&tx, tx.find(id, "mailId").await?).await?;
            tx.commit().await?;
            return Ok(count);
        }
        let ids = mail::Entity::find().select_only().column(mail::Column::Id);
        let ids: Vec<Id> = ids.filter(mail::Column::Problem.is_not_null()).load_values(self.database.reader()).await?;
        let mut count = 0;
        for ids in ids.chunks(RESENDS_PER_TRANSACTION) {
            let tx = self.begin(Some(caller)).await?;
            for id in ids {
                if let Some(mail) = Mail::load_any(tx.db(), *id).await? {
                    count += queue_again(&tx, mail).await?;
                }
            }
            tx.commit().await?;
        }
        Ok(count)
    }

    /// Deletes a message without sending it. Its notice stays in the patron's account.
    pub async fn delete_mail(&self, caller: &Caller, id: Id) -> Result<Id> {
        let tx = self.begin(Some(caller)).await?;
        tx.find::<Mail>(id, "mailId").await?;
        discard(&tx, mail::Column::Id.eq(id)).await?;
        tx.commit().await?;
        Ok(id)
    }
}

/// Returns 1, or 0 for a message that has no problem. A server may be sending that one now.
async fn queue_again(tx: &Transaction<'_>, mail: Mail) -> Result<usize> {
    if mail.problem.is_none() {
        return Ok(0);
    }
    set_delivery(tx, &mail, Delivery::Queued).await?;
    tx.save(&Mail { attempts: 0, next_attempt_at: tx.now, problem: None, failed_at: None, ..mail }).await?;
    Ok(1)
}
