//! Mails codes to patrons who have forgotten their passwords.

use std::net::IpAddr;

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, ExprTrait, QueryFilter, QueryOrder, QuerySelect};
use stemma_db::{LoadModels, Reader, Record};
use stemma_model::refusal::Code;

use crate::accounts::cards;
use crate::tables::{Patron, first_code, patron};
use crate::{Circulation, Result, Transaction, checking, notices, patrons, refuse};

const MAX_CARDS_PER_ADDRESS: u64 = 10;

impl Circulation {
    /// Mails a code for each card that has a number or an email address. The answer does not reveal whether any does.
    pub async fn request_reset(&self, card_or_email: &str, client: IpAddr) -> Result<()> {
        if self.mailer.is_none() {
            let message = "This library sends no mail. Please ask at the desk.";
            return refuse(Code::MailUnavailable, "cardNumberOrEmail", message);
        }
        self.limit_anonymous_call(client)?;
        if resettable_patrons(self.database.reader(), card_or_email).await?.is_empty() {
            return Ok(());
        }
        let mut tx = self.begin(None).await?;
        for patron in resettable_patrons(tx.db(), card_or_email).await? {
            mail_code(&mut tx, &patron).await?;
        }
        Ok(tx.commit().await?)
    }
}

async fn mail_code(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let recipients = notices::recipients(tx, patron).await?;
    if recipients.is_empty() {
        return Ok(());
    }
    let Some(code) = cards::issue_reset(&tx.write, patron.account_id, tx.now).await? else { return Ok(()) };
    let text = format!(
        "To choose a new password for the card {}, give this code within {} minutes:\n\n{code}\n\n\
         If you did not ask for it, you need do nothing.",
        patron.card_number,
        cards::RESET_LIFE.num_minutes()
    );
    Ok(notices::queue_mail(tx, patron, recipients, "Choose a new password", &text, None).await?)
}

/// A patron whose first code was sent by post must use that code, since nobody has verified their email address.
async fn resettable_patrons(db: &dyn Reader, card_or_email: &str) -> stemma_db::Result<Vec<Patron>> {
    let is_named = Condition::any()
        .add(patron::Column::CardKey.eq(checking::code_key(card_or_email)))
        .add(patrons::has_email(card_or_email.trim()));
    let mut own_first_code = cards::accounts_awaiting_first_code();
    own_first_code
        .and_where(first_code::Column::AccountId.into_expr().equals(patron::Column::AccountId.as_column_ref()));
    Patron::find_live()
        .filter(is_named)
        .filter(Expr::not_exists(own_first_code))
        .order_by_asc(patron::Column::Id)
        .limit(MAX_CARDS_PER_ADDRESS)
        .load(db)
        .await
}
