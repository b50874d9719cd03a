//! What patrons are told, in their accounts and by mail.

use std::net::IpAddr;

use crate::accounts::{Caller, cards};
use crate::actor;
use crate::actor::PatronAccess;
use crate::calendar::spoken;
use crate::policy::Policy;
use crate::tables::{Branch, Delivery, Hold, Item, Loan, Mail, Notice, NoticeKind, Patron};
use crate::{Circulation, Result, Transaction, checking, counted, refuse};
use stemma_db::query::{Reader, sql};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

/// How many patrons are reminded in one transaction, so that the desk does not wait.
const REMINDERS_AT_ONCE: usize = 20;
const MAX_CARDS_OF_ADDRESS: i64 = 10;

/// Puts a notice in a patron's account, and its mail in the outbox.
pub async fn tell(tx: &mut Transaction<'_>, patron: &Patron, notice: Notice) -> stemma_db::Result<Notice> {
    let recipients = if tx.sends_mail { recipients(tx, patron).await? } else { Vec::new() };
    let delivery = if recipients.is_empty() { Delivery::AccountOnly } else { Delivery::Queued };
    let id = tx.new_id(Kind::Notice).await?;
    let notice = Notice { id, patron_id: patron.id, created_at: tx.now, delivery, ..notice };
    tx.save(&notice).await?;
    post(tx, patron, recipients, &notice.subject, &notice.body, Some(id)).await?;
    Ok(notice)
}

/// A child with no address is reached through their guardians.
async fn recipients(tx: &Transaction<'_>, patron: &Patron) -> stemma_db::Result<Vec<String>> {
    Ok(match &patron.email {
        Some(own) => vec![own.clone()],
        None => distinct(patron.guardians(tx.sql(), tx.now).await?.into_iter().filter_map(|it| it.email)),
    })
}

async fn post(
    tx: &mut Transaction<'_>,
    patron: &Patron,
    recipients: Vec<String>,
    subject: &str,
    text: &str,
    notice_id: Option<Id>,
) -> stemma_db::Result<()> {
    for recipient in recipients {
        let body = format!("Dear {},\n\n{text}\n\n{}\n", patron.name, Policy::load(tx.sql()).await?.name);
        let (id, patron_id, subject) = (tx.new_id(Kind::Mail).await?, Some(patron.id), subject.into());
        let mail = Mail { id, patron_id, notice_id, recipient, subject, body, attempts: 0, next_attempt_at: tx.now };
        tx.save(&mail).await?;
    }
    Ok(())
}

pub(crate) async fn tell_of_hold(tx: &mut Transaction<'_>, kind: NoticeKind, hold: &Hold) -> stemma_db::Result<()> {
    let (patron, branch): (Patron, Branch) =
        (tx.sql().referred(hold.patron_id).await?, tx.sql().referred(hold.pickup_branch_id).await?);
    // The notice of an ended hold outlasts it, so it names the title only where history is kept.
    let is_named = patron.keeps_history || matches!(kind, NoticeKind::HoldReady | NoticeKind::HoldDelayed);
    let title = if is_named { format!("\"{}\"", hold.title) } else { "a title".into() };
    let last_day = spoken(branch.day_of(hold.expires_at.unwrap_or(tx.now)));
    let (subject, body) = match (kind, hold.item_id) {
        (NoticeKind::HoldReady, _) => {
            ("Your hold is ready", format!("You can collect {title} at {} until {last_day}.", branch.name))
        }
        (NoticeKind::HoldDelayed, _) => (
            "Your hold is no longer ready",
            format!("The copy of {title} that was set aside cannot be collected. You keep your place in line."),
        ),
        (NoticeKind::HoldExpired, Some(_)) => {
            ("Your hold has expired", format!("Your hold on {title} was not collected by {last_day}, and has ended."))
        }
        (NoticeKind::HoldExpired, None) => {
            ("Your hold has expired", format!("No copy came by {last_day} for your hold on {title}, so it has ended."))
        }
        _ => ("Your hold was cancelled", format!("Your hold on {title} can no longer be filled, so it has ended.")),
    };
    let hold_id = is_named.then_some(hold.id);
    tell(tx, &patron, Notice { kind, hold_id, subject: subject.into(), body, ..Notice::default() }).await.map(|_| ())
}

/// One notice for some loans of one patron.
pub(crate) async fn tell_of_loans(
    tx: &mut Transaction<'_>,
    kind: NoticeKind,
    patron: &Patron,
    loans: &[Loan],
    message: Option<&str>,
) -> stemma_db::Result<Notice> {
    let count = counted(loans.len(), "loan is", "loans are");
    let subject = match kind {
        NoticeKind::DueSoon => format!("{count} due soon"),
        NoticeKind::Overdue => format!("{count} overdue"),
        _ => "A reminder from the library".into(),
    };
    let mut parts = Vec::from_iter(message.map(String::from));
    let mut lines = Vec::new();
    for loan in loans {
        let item: Item = tx.sql().referred(loan.item_id).await?;
        let verb = if loan.due_at < tx.now { "was" } else { "is" };
        lines.push(format!("{} {verb} due on {}.", item.called(), spoken(loan.due_on)));
    }
    parts.extend((!lines.is_empty()).then(|| lines.join("\n")));
    let notice = tell(tx, patron, Notice { kind, subject, body: parts.join("\n\n"), ..Notice::default() }).await?;
    for loan in loans {
        tx.write.run(sql!("INSERT INTO notice_loan VALUES (?, ?)", notice.id, loan.id)).await?;
    }
    Ok(notice)
}

/// Lists the patron's overdue loans, under a message if there is one.
pub async fn remind(tx: &mut Transaction<'_>, patron: Id, mut message: Option<String>) -> Result<Notice> {
    checking::paragraph("message", &mut message)?;
    let patron: Patron = tx.find(patron, "patronId").await?;
    let overdue = sql!("patron_id = ? AND returned_at IS NULL AND due_at < ? ORDER BY due_at, id", patron.id, tx.now);
    let overdue: Vec<Loan> = tx.sql().select(overdue).await?;
    if overdue.is_empty() && message.is_none() {
        return refuse(Code::Invalid, "message", "The patron has nothing overdue, so the reminder needs a message.");
    }
    Ok(tell_of_loans(tx, NoticeKind::Reminder, &patron, &overdue, message.as_deref()).await?)
}

pub async fn mark_read(tx: &mut Transaction<'_>, id: Id) -> Result<Notice> {
    let mut notice: Notice = tx.find(id, "noticeId").await?;
    actor::act_for(tx, Some(notice.patron_id), PatronAccess::Whole).await?;
    notice.read_at.get_or_insert(tx.now);
    tx.save(&notice).await?;
    Ok(notice)
}

async fn mail_reset_codes(tx: &mut Transaction<'_>, card_or_email: &str) -> Result<()> {
    for patron in resettable(tx.sql(), card_or_email).await? {
        let recipients = recipients(tx, &patron).await?;
        if !recipients.is_empty()
            && let Some(code) = cards::issue_reset(&mut tx.write, patron.account_id, tx.now).await?
        {
            let text = format!(
                "To choose a new password for the card {}, give this code within {} minutes:\n\n{code}\n\n\
                 If you did not ask for it, you need do nothing.",
                patron.card_number,
                cards::RESET_LIFE.num_minutes()
            );
            post(tx, &patron, recipients, "Choose a new password", &text, None).await?;
        }
    }
    Ok(())
}

/// The cards that have a number or an address. One whose first code went by post needs that code, since nobody has
/// checked its email address.
async fn resettable(sql: &dyn Reader, card_or_email: &str) -> stemma_db::Result<Vec<Patron>> {
    let named = "(card_key = ? OR LOWER(email) = LOWER(?)) AND NOT EXISTS (
            SELECT 1 FROM first_code JOIN account ON account.id = first_code.account_id
            WHERE account.id = patron.account_id AND password_hash IS NULL)
        ORDER BY id LIMIT ?";
    sql.select(sql!(named, checking::code_key(card_or_email), card_or_email.trim(), MAX_CARDS_OF_ADDRESS)).await
}

impl Circulation {
    /// Mails a code for each card that has the number or the address. It answers alike whether any does.
    pub async fn request_reset(&self, card_or_email: &str, from: IpAddr) -> Result<()> {
        if self.mailer.is_none() {
            let message = "This library sends no mail. Please ask at the desk.";
            return refuse(Code::MailUnavailable, "cardNumberOrEmail", message);
        }
        self.pace_stranger(from)?;
        if resettable(self.database.reader(), card_or_email).await?.is_empty() {
            return Ok(());
        }
        let mut write = self.database.write().await?;
        mail_reset_codes(&mut self.join(&mut write, None).await?, card_or_email).await?;
        Ok(write.commit().await?)
    }

    /// Returns how many patrons were reminded.
    pub async fn remind_overdue(
        &self,
        caller: &Caller,
        branch: Option<Id>,
        mut message: Option<String>,
    ) -> Result<usize> {
        checking::paragraph("message", &mut message)?;
        let reader: &dyn Reader = self.database.reader();
        if branch.is_some() && reader.live::<Branch>(branch).await?.is_none() {
            return refuse(Code::NotFound, "branchId", "There is no such branch.");
        }
        let overdue =
            sql!("SELECT DISTINCT patron_id FROM loan WHERE returned_at IS NULL AND due_at < ?", self.clock.now());
        let (patrons, mut reminded): (Vec<Id>, usize) =
            (reader.values(overdue.and_given("branch_id = ?", branch)).await?, 0);
        for patrons in patrons.chunks(REMINDERS_AT_ONCE) {
            let mut write = self.database.write().await?;
            let mut tx = self.join(&mut write, Some(caller)).await?;
            for patron in patrons {
                match remind(&mut tx, *patron, message.clone()).await {
                    // They have returned everything meanwhile.
                    Err(super::Error::Refused(_)) => {}
                    sent => reminded += sent.map(|_| 1)?,
                }
            }
            tx.commit().await?;
            write.commit().await?;
        }
        Ok(reminded)
    }
}
