//! What other crates need of notices and the outbox.

use sea_orm::sea_query::IntoCondition;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_db::{LoadModels, Reader, Record, Result, Write};
use stemma_model::id::Kind;

use crate::policy::Policy;
use crate::tables::{Mail, mail, notice};
use crate::{Transaction, notices};

/// Queues a mail to somebody who has no card. It does nothing if the library sends no mail.
pub async fn mail_guest(tx: &mut Transaction<'_>, name: &str, address: &str, subject: &str, text: &str) -> Result<()> {
    if !tx.sends_mail {
        return Ok(());
    }
    let (subject, body) = notices::word_mail(&Policy::load(tx.db()).await?, name, subject, text)?;
    let mail = Mail {
        id: tx.new_id(Kind::Mail).await?,
        recipient: address.into(),
        subject,
        body,
        next_attempt_at: tx.now,
        ..Mail::default()
    };
    tx.save(&mail).await
}

/// Deletes the notices that meet a condition.
pub async fn delete_notices(write: &Write, condition: impl IntoCondition) -> Result<()> {
    notice::Entity::delete_many().filter(condition).exec(write.transaction()).await?;
    Ok(())
}

/// Returns how many mails are waiting to be sent.
pub async fn outbox_size(db: &dyn Reader) -> Result<i64> {
    Mail::find_live().filter(mail::Column::FailedAt.is_null()).load_count(db).await
}
