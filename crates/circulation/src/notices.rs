//! Notices to patrons, in their accounts and by mail.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use serde_json::{Value, json};
use stemma_db::{Load, LoadModels, Record, batch};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::refusal::Code;

use crate::accounts::Caller;
use crate::actor::{self, PatronAccess};
use crate::calendar::long_date;
use crate::policy::Policy;
use crate::tables::{Branch, Delivery, Hold, Item, Loan, Mail, Notice, NoticeKind, Patron, loan, notice_loan};
use crate::templates::TemplateKind;
use crate::templates::values::{BranchValues, LoanValues, PatronValues};
use crate::{Circulation, Error, Result, Transaction, checking, loans, refuse};

/// The patrons who are reminded in one transaction. They are few, so that the desk does not wait.
const REMINDERS_PER_TRANSACTION: usize = 20;

/// How many patrons got a reminder in their account, and how many of them also get it by mail.
#[derive(Clone, Copy, Default)]
pub struct Reminded {
    pub patrons: usize,
    pub mailed: usize,
}

impl Circulation {
    pub async fn mark_notice_read(&self, caller: &Caller, id: Id) -> Result<Notice> {
        let tx = self.begin(Some(caller)).await?;
        let mut notice: Notice = tx.find(id, "noticeId").await?;
        actor::ensure_access(&tx, Some(notice.patron_id), PatronAccess::Full).await?;
        notice.read_at.get_or_insert(tx.now);
        tx.save(&notice).await?;
        tx.commit().await?;
        Ok(notice)
    }

    /// Sends a patron a list of their overdue loans, under a message if there is one.
    pub async fn remind(&self, caller: &Caller, patron: Id, mut message: Option<String>) -> Result<Notice> {
        let mut tx = self.begin(Some(caller)).await?;
        checking::paragraph("message", &mut message)?;
        let notice = remind(&mut tx, patron, message.as_deref()).await?;
        tx.commit().await?;
        Ok(notice)
    }

    /// Reminds every patron who has an overdue loan from a branch, or from any. Returns how many were reminded.
    pub async fn remind_overdue(
        &self,
        caller: &Caller,
        branch: Option<Id>,
        mut message: Option<String>,
    ) -> Result<Reminded> {
        checking::paragraph("message", &mut message)?;
        let db = self.database.reader();
        if branch.is_some() && Branch::load_live(db, branch).await?.is_none() {
            return refuse(Code::NotFound, "branchId", "There is no such branch.");
        }
        let overdue = loans::find_overdue(branch, self.clock.now());
        let patrons: Vec<Id> = overdue.select_only().column(loan::Column::PatronId).distinct().load_values(db).await?;
        let mut reminded = Reminded::default();
        for patrons in patrons.chunks(REMINDERS_PER_TRANSACTION) {
            let mut tx = self.begin(Some(caller)).await?;
            for patron in patrons {
                match remind(&mut tx, *patron, message.as_deref()).await {
                    Ok(notice) => {
                        reminded.patrons += 1;
                        reminded.mailed += usize::from(notice.delivery == Delivery::Queued);
                    }
                    // The patron has returned everything in the meantime.
                    Err(Error::Refused(_)) => {}
                    Err(error) => return Err(error),
                }
            }
            tx.commit().await?;
        }
        Ok(reminded)
    }
}

async fn remind(tx: &mut Transaction<'_>, patron: Id, message: Option<&str>) -> Result<Notice> {
    let patron: Patron = tx.find(patron, "patronId").await?;
    let overdue = loans::find_overdue(None, tx.now)
        .filter(loan::Column::PatronId.eq(patron.id))
        .order_by_asc(loan::Column::DueAt)
        .order_by_asc(loan::Column::Id)
        .load(tx.db())
        .await?;
    if overdue.is_empty() && message.is_none() {
        return refuse(Code::Invalid, "message", "The patron has nothing overdue, so the reminder needs a message.");
    }
    let overdue = Vec::from_iter(overdue.into_iter().map(NoticedLoan::from));
    Ok(notify_of_loans(tx, NoticeKind::Reminder, &patron, &overdue, message).await?)
}

/// Puts a notice in a patron's account, and its mail in the outbox. The draft gives its kind, hold, subject and body.
pub async fn tell(tx: &mut Transaction<'_>, patron: &Patron, draft: Notice) -> stemma_db::Result<Notice> {
    let recipients = if tx.sends_mail { recipients(tx, patron).await? } else { Vec::new() };
    let delivery = if recipients.is_empty() { Delivery::AccountOnly } else { Delivery::Queued };
    let id = tx.new_id(Kind::Notice).await?;
    let notice = Notice { id, patron_id: patron.id, created_at: tx.now, delivery, ..draft };
    tx.save(&notice).await?;
    queue_mail(tx, patron, recipients, &notice.subject, &notice.body, Some(id)).await?;
    Ok(notice)
}

/// Records that a notice names a loan, so that the notice is deleted when the loan is anonymized.
pub async fn link_loan(tx: &Transaction<'_>, notice_id: Id, loan_id: Id) -> stemma_db::Result<()> {
    batch::insert::<notice_loan::Entity>(tx.db(), vec![notice_loan::Model { notice_id, loan_id }]).await
}

/// Returns the addresses to mail a patron at. A child who has none is reached through their guardians.
pub(crate) async fn recipients(tx: &Transaction<'_>, patron: &Patron) -> stemma_db::Result<Vec<String>> {
    if let Some(own) = &patron.email {
        return Ok(vec![own.clone()]);
    }
    let guardians = patron.guardians(tx.db(), tx.now).await?;
    Ok(distinct(guardians.into_iter().filter_map(|it| it.email)))
}

pub(crate) async fn queue_mail(
    tx: &mut Transaction<'_>,
    patron: &Patron,
    recipients: Vec<String>,
    subject: &str,
    text: &str,
    notice_id: Option<Id>,
) -> stemma_db::Result<()> {
    for recipient in recipients {
        let (subject, body) = word_mail(&Policy::load(tx.db()).await?, &patron.name, subject, text)?;
        let mail = Mail {
            id: tx.new_id(Kind::Mail).await?,
            patron_id: Some(patron.id),
            notice_id,
            recipient,
            subject,
            body,
            next_attempt_at: tx.now,
            ..Mail::default()
        };
        tx.save(&mail).await?;
    }
    Ok(())
}

/// Returns the subject and the body of a mail, with the library's greeting and signature.
pub(crate) fn word_mail(policy: &Policy, name: &str, subject: &str, text: &str) -> stemma_db::Result<(String, String)> {
    let mail = policy.render(TemplateKind::Mail, json!({ "name": name, "subject": subject, "text": text }))?;
    let body = format!("{}\n", mail.text());
    Ok((mail.subject, body))
}

pub(crate) async fn notify_of_hold(tx: &mut Transaction<'_>, kind: NoticeKind, hold: &Hold) -> stemma_db::Result<()> {
    let patron = Patron::load_required(tx.db(), hold.patron_id).await?;
    let branch = Branch::load_required(tx.db(), hold.pickup_branch_id).await?;
    // The notice of an ended hold outlasts the hold, so it names the title only if the patron keeps a history.
    let names_title = patron.keeps_history || matches!(kind, NoticeKind::HoldReady | NoticeKind::HoldDelayed);
    let last_day = branch.day_of(hold.expires_at.unwrap_or(tx.now));
    let values = json!({
        "patron": PatronValues::from(&patron),
        "branch": BranchValues::from(&branch),
        "title": names_title.then_some(&hold.title),
        "last_day": long_date(last_day),
        "last_date": last_day,
        "was_ready": hold.item_id.is_some(),
    });
    let draft = draft(&Policy::load(tx.db()).await?, kind, values)?;
    tell(tx, &patron, Notice { hold_id: names_title.then_some(hold.id), ..draft }).await?;
    Ok(())
}

/// A loan, with what a notice says of it.
pub(crate) struct NoticedLoan {
    pub loan: Loan,
    /// Which of its overdue notices this is, from 1.
    pub step: usize,
    /// What was charged for the copy's loss.
    pub charge: Option<Money>,
    /// Why the loan was not renewed.
    pub reason: Option<String>,
}

impl From<Loan> for NoticedLoan {
    fn from(loan: Loan) -> Self {
        Self { loan, step: 1, charge: None, reason: None }
    }
}

/// Sends a patron one notice about some of their loans, unless there are none.
pub(crate) async fn notify_if_any(
    tx: &mut Transaction<'_>,
    kind: NoticeKind,
    patron: &Patron,
    loans: &[NoticedLoan],
) -> stemma_db::Result<()> {
    if !loans.is_empty() {
        notify_of_loans(tx, kind, patron, loans, None).await?;
    }
    Ok(())
}

async fn notify_of_loans(
    tx: &mut Transaction<'_>,
    kind: NoticeKind,
    patron: &Patron,
    loans: &[NoticedLoan],
    message: Option<&str>,
) -> stemma_db::Result<Notice> {
    let policy = Policy::load(tx.db()).await?;
    let mut listed = Vec::new();
    for NoticedLoan { loan, charge, reason, .. } in loans {
        let branch = Branch::load_required(tx.db(), loan.branch_id).await?;
        listed.push(LoanValues {
            item: (&Item::load_required(tx.db(), loan.item_id).await?).into(),
            due: branch.describe_deadline(loan.due_at),
            due_date: loan.due_on.to_string(),
            is_overdue: loan.due_at < tx.now,
            renews_automatically: loan.renews_at.is_some(),
            fine: policy.format_unless_zero(loan.fine(&branch, tx.now)),
            charge: charge.map(|amount| policy.format_amount(amount)),
            reason: reason.clone(),
            branch: branch.name,
        });
    }
    let values = json!({
        "patron": PatronValues::from(patron),
        "loans": listed,
        "count": loans.len(),
        "step": loans.iter().map(|it| it.step).max().unwrap_or(1),
        "message": message,
    });
    let notice = tell(tx, patron, draft(&policy, kind, values)?).await?;
    for noticed in loans {
        link_loan(tx, notice.id, noticed.loan.id).await?;
    }
    Ok(notice)
}

/// Words a notice about loans or a hold.
fn draft(policy: &Policy, kind: NoticeKind, values: Value) -> stemma_db::Result<Notice> {
    let template = match kind {
        NoticeKind::DueSoon => TemplateKind::DueSoon,
        NoticeKind::Overdue => TemplateKind::Overdue,
        NoticeKind::Lost => TemplateKind::Lost,
        NoticeKind::Renewed => TemplateKind::Renewed,
        NoticeKind::NotRenewed => TemplateKind::NotRenewed,
        NoticeKind::HoldReady => TemplateKind::HoldReady,
        NoticeKind::HoldDelayed => TemplateKind::HoldDelayed,
        NoticeKind::HoldExpired => TemplateKind::HoldExpired,
        NoticeKind::HoldCancelled => TemplateKind::HoldCancelled,
        _ => TemplateKind::Reminder,
    };
    let rendered = policy.render(template, values)?;
    Ok(Notice { kind, body: rendered.text(), subject: rendered.subject, ..Notice::default() })
}
