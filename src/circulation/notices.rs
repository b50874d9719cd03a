//! What patrons are told, in their accounts and by mail.

use std::net::IpAddr;

use super::actor::Sight;
use super::calendar::spoken;
use super::policy::Policy;
use super::tables::{Branch, Delivery, Hold, Item, Loan, Mail, Notice, NoticeKind, Patron};
use super::{Circulation, Desk, Result, checking, counted, refuse};
use crate::accounts::{Caller, cards};
use crate::db::query::{Read, sql};
use crate::db::{self};
use crate::model::distinct;
use crate::model::id::{Id, Kind};
use crate::model::refusal::Code;

/// How many patrons are reminded in one transaction, so that the desk does not wait.
const REMINDERS_AT_ONCE: usize = 20;
const MOST_CARDS_OF_ADDRESS: i64 = 10;

impl Desk<'_> {
    /// Puts a notice in a patron's account, and its mail in the outbox.
    pub async fn tell(&mut self, patron: &Patron, notice: Notice) -> db::Result<Notice> {
        let recipients = if self.sends_mail { self.recipients(patron).await? } else { Vec::new() };
        let delivery = if recipients.is_empty() { Delivery::AccountOnly } else { Delivery::Queued };
        let id = self.mint(Kind::Notice).await?;
        let notice = Notice { id, patron_id: patron.id, created_at: self.now, delivery, ..notice };
        self.save(&notice).await?;
        self.post(patron, recipients, &notice.subject, &notice.body, Some(id)).await?;
        Ok(notice)
    }

    /// A child with no address is reached through their guardians.
    async fn recipients(&self, patron: &Patron) -> db::Result<Vec<String>> {
        Ok(match &patron.email {
            Some(own) => vec![own.clone()],
            None => distinct(patron.guardians(self.sql(), self.now).await?.into_iter().filter_map(|it| it.email)),
        })
    }

    async fn post(
        &mut self,
        patron: &Patron,
        recipients: Vec<String>,
        subject: &str,
        text: &str,
        notice_id: Option<Id>,
    ) -> db::Result<()> {
        for recipient in recipients {
            let body = format!("Dear {},\n\n{text}\n\n{}\n", patron.name, Policy::load(self.sql()).await?.name);
            let (id, patron_id, subject) = (self.mint(Kind::Mail).await?, Some(patron.id), subject.into());
            let mail =
                Mail { id, patron_id, notice_id, recipient, subject, body, attempts: 0, next_attempt_at: self.now };
            self.save(&mail).await?;
        }
        Ok(())
    }

    pub(super) async fn tell_of_hold(&mut self, kind: NoticeKind, hold: &Hold) -> db::Result<()> {
        let (patron, branch): (Patron, Branch) =
            (self.sql().referred(hold.patron_id).await?, self.sql().referred(hold.pickup_branch_id).await?);
        // The notice of an ended hold outlasts it, so it names the title only where history is kept.
        let is_named = patron.keeps_history || matches!(kind, NoticeKind::HoldReady | NoticeKind::HoldDelayed);
        let title = if is_named { format!("\"{}\"", hold.title) } else { "a title".into() };
        let last_day = spoken(branch.day_of(hold.expires_at.unwrap_or(self.now)));
        let (subject, body) = match (kind, hold.item_id) {
            (NoticeKind::HoldReady, _) => {
                ("Your hold is ready", format!("You can collect {title} at {} until {last_day}.", branch.name))
            }
            (NoticeKind::HoldDelayed, _) => (
                "Your hold is no longer ready",
                format!("The copy of {title} that was set aside cannot be collected. You keep your place in line."),
            ),
            (NoticeKind::HoldExpired, Some(_)) => (
                "Your hold has expired",
                format!("Your hold on {title} was not collected by {last_day}, and has ended."),
            ),
            (NoticeKind::HoldExpired, None) => (
                "Your hold has expired",
                format!("No copy came by {last_day} for your hold on {title}, so it has ended."),
            ),
            _ => ("Your hold was cancelled", format!("Your hold on {title} can no longer be filled, so it has ended.")),
        };
        let hold_id = is_named.then_some(hold.id);
        self.tell(&patron, Notice { kind, hold_id, subject: subject.into(), body, ..Notice::default() })
            .await
            .map(|_| ())
    }

    /// One notice for some loans of one patron.
    pub(super) async fn tell_of_loans(
        &mut self,
        kind: NoticeKind,
        patron: &Patron,
        loans: &[Loan],
        message: Option<&str>,
    ) -> db::Result<Notice> {
        let count = counted(loans.len(), "loan is", "loans are");
        let subject = match kind {
            NoticeKind::DueSoon => format!("{count} due soon"),
            NoticeKind::Overdue => format!("{count} overdue"),
            _ => "A reminder from the library".into(),
        };
        let mut parts = Vec::from_iter(message.map(String::from));
        let mut lines = Vec::new();
        for loan in loans {
            let item: Item = self.sql().referred(loan.item_id).await?;
            let verb = if loan.due_at < self.now { "was" } else { "is" };
            lines.push(format!("{} {verb} due on {}.", item.called(), spoken(loan.due_on)));
        }
        parts.extend((!lines.is_empty()).then(|| lines.join("\n")));
        let notice = self.tell(patron, Notice { kind, subject, body: parts.join("\n\n"), ..Notice::default() }).await?;
        for loan in loans {
            self.write.run(sql!("INSERT INTO notice_loan VALUES (?, ?)", notice.id, loan.id)).await?;
        }
        Ok(notice)
    }

    /// Lists the patron's overdue loans, under a message if there is one.
    pub async fn remind(&mut self, patron: Id, mut message: Option<String>) -> Result<Notice> {
        checking::paragraph("message", &mut message)?;
        let patron: Patron = self.find(patron, "patronId").await?;
        let overdue =
            sql!("patron_id = ? AND returned_at IS NULL AND due_at < ? ORDER BY due_at, id", patron.id, self.now);
        let overdue: Vec<Loan> = self.sql().select(overdue).await?;
        if overdue.is_empty() && message.is_none() {
            return refuse(
                Code::Invalid,
                "message",
                "The patron has nothing overdue, so the reminder needs a message.",
            );
        }
        Ok(self.tell_of_loans(NoticeKind::Reminder, &patron, &overdue, message.as_deref()).await?)
    }

    pub async fn mark_read(&mut self, id: Id) -> Result<Notice> {
        let mut notice: Notice = self.find(id, "noticeId").await?;
        self.act_for(Some(notice.patron_id), Sight::Whole).await?;
        notice.read_at.get_or_insert(self.now);
        self.save(&notice).await?;
        Ok(notice)
    }

    async fn mail_reset_codes(&mut self, card_or_email: &str) -> Result<()> {
        for patron in resettable(self.sql(), card_or_email).await? {
            let recipients = self.recipients(&patron).await?;
            if !recipients.is_empty()
                && let Some(code) = cards::issue_reset(self.write, patron.account_id, self.now).await?
            {
                let text = format!(
                    "To choose a new password for the card {}, give this code within {} minutes:\n\n{code}\n\n\
                     If you did not ask for it, you need do nothing.",
                    patron.card_number,
                    cards::RESET_LIFE.num_minutes()
                );
                self.post(&patron, recipients, "Choose a new password", &text, None).await?;
            }
        }
        Ok(())
    }
}

/// The cards that have a number or an address. One whose first code went by post needs that code, since nobody has
/// checked its email address.
async fn resettable(sql: &dyn Read, card_or_email: &str) -> db::Result<Vec<Patron>> {
    let named = "(card_key = ? OR LOWER(email) = LOWER(?)) AND NOT EXISTS (
            SELECT 1 FROM first_code JOIN account ON account.id = first_code.account_id
            WHERE account.id = patron.account_id AND password_hash IS NULL)
        ORDER BY id LIMIT ?";
    sql.select(sql!(named, checking::code_key(card_or_email), card_or_email.trim(), MOST_CARDS_OF_ADDRESS)).await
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
        self.desk(&mut write, None).await?.mail_reset_codes(card_or_email).await?;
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
        let reader: &dyn Read = self.database.reader();
        if branch.is_some() && reader.live::<Branch>(branch).await?.is_none() {
            return refuse(Code::NotFound, "branchId", "There is no such branch.");
        }
        let overdue =
            sql!("SELECT DISTINCT patron_id FROM loan WHERE returned_at IS NULL AND due_at < ?", self.clock.now());
        let (patrons, mut reminded): (Vec<Id>, usize) =
            (reader.values(overdue.and_given("branch_id = ?", branch)).await?, 0);
        for patrons in patrons.chunks(REMINDERS_AT_ONCE) {
            let mut write = self.database.write().await?;
            let mut desk = self.desk(&mut write, Some(caller)).await?;
            for patron in patrons {
                match desk.remind(*patron, message.clone()).await {
                    // They have returned everything meanwhile.
                    Err(super::Error::Refused(_)) => {}
                    sent => reminded += sent.map(|_| 1)?,
                }
            }
            desk.finish().await?;
            write.commit().await?;
        }
        Ok(reminded)
    }
}
