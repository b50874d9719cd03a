//! Notices, reminders and the scheduled jobs.

use async_graphql::{Context, Enum, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::tables;
use stemma_services::topic_of;

use super::{Hold, Patron};
use crate::access::{Access, access};
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{GraphqlValue, ParseId};
use crate::services::Booking;

#[derive(Clone)]
pub struct Notice(pub tables::Notice);

impl From<tables::Notice> for Notice {
    fn from(row: tables::Notice) -> Self {
        Self(row)
    }
}

impl FromRow for Notice {
    type Row = tables::Notice;
}

/// A message to a patron. The patron, their guardians and librarians may see it.
#[Object]
impl Notice {
    /// The notice's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// What the notice is about.
    async fn kind(&self) -> NoticeKind {
        self.0.kind.into()
    }

    /// The notice's subject line.
    async fn subject(&self) -> &str {
        &self.0.subject
    }

    /// The notice's body, in plain text.
    async fn body(&self) -> &str {
        &self.0.body
    }

    /// The patron whom the notice is for.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Patron> {
        RequestContext::of(ctx).referred(self.0.patron_id).await
    }

    /// The hold that the notice is about.
    async fn hold(&self, ctx: &Context<'_>) -> Result<Option<Hold>> {
        RequestContext::of(ctx).record(self.0.hold_id).await
    }

    /// The id of the booking, event, registration, print job, answer or request that the notice is about.
    async fn topic_id(&self, ctx: &Context<'_>) -> Result<Option<ID>> {
        let request = RequestContext::of(ctx);
        Ok(topic_of(request.db(), self.0.id).await?.map(ID::from))
    }

    /// The booking that the notice is about, or the first of several.
    async fn booking(&self, ctx: &Context<'_>) -> Result<Option<Booking>> {
        let request = RequestContext::of(ctx);
        let topic = topic_of(request.db(), self.0.id).await?;
        request.live(topic).await
    }

    /// When the notice was written.
    async fn created_at(&self) -> DateTime<Utc> {
        self.0.created_at.to_graphql()
    }

    /// When the notice was marked as read.
    async fn read_at(&self) -> Option<DateTime<Utc>> {
        self.0.read_at.to_graphql()
    }

    /// The state of the notice's mail.
    async fn delivery(&self) -> NoticeDelivery {
        self.0.delivery.into()
    }
}

/// What a notice is about.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::NoticeKind")]
pub enum NoticeKind {
    /// Loans are due soon.
    DueSoon,
    /// Loans are past their due day.
    Overdue,
    /// Overdue copies have been marked as lost, and charged for.
    Lost,
    /// Loans were renewed automatically.
    Renewed,
    /// Loans could not be renewed automatically.
    NotRenewed,
    /// A hold can be collected.
    HoldReady,
    /// A hold that was ready has lost its copy, and is waiting again.
    HoldDelayed,
    /// A hold was not collected, or no copy came in time.
    HoldExpired,
    /// A hold can no longer be filled.
    HoldCancelled,
    /// A librarian sent a reminder.
    Reminder,
    /// A booking was made, approved, declined or cancelled.
    Booking,
    /// A booking was displaced. The notice's `booking` has alternatives.
    BookingDisplaced,
    /// An event, or a registration for one, has changed.
    Event,
    /// A print job needs attention, or has failed.
    Printing,
    /// An application or a form was dealt with.
    Form,
    /// A request to buy a title has a new status.
    Purchase,
}

/// The state of a notice's mail.
#[derive(Clone, Copy, PartialEq, Eq, Enum)]
#[graphql(remote = "tables::Delivery")]
pub enum NoticeDelivery {
    /// No mail is sent, because the library has no mail server, the patron has no address, or the mail was deleted.
    AccountOnly,
    /// The mail is waiting in the outbox.
    Queued,
    /// The mail server has accepted the mail.
    Sent,
    /// The mail server refused the recipient or the mail. `mailProblems` says why.
    Failed,
}

#[derive(Default)]
pub struct NoticeMutation;

#[Object]
impl NoticeMutation {
    /// Marks a notice as read.
    #[graphql(directive = access::apply(Access::SignedIn))]
    async fn notice_mark_read(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The notice to mark.")] input: NoticeMarkReadInput,
    ) -> Result<NoticeMarkReadPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.mark_notice_read(&caller, input.notice_id.parse_id()).await;
        let (notice, errors) = split_refusals(outcome)?;
        Ok(NoticeMarkReadPayload { notice: notice.map(Notice), errors })
    }

    /// Sends one patron a reminder that lists their overdue loans.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn reminder_send(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patron to remind.")] input: ReminderSendInput,
    ) -> Result<ReminderSendPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let outcome = request.circulation.remind(&caller, input.patron_id.parse_id(), input.message).await;
        let (notice, errors) = split_refusals(outcome)?;
        Ok(ReminderSendPayload { notice: notice.map(Notice), errors })
    }

    /// Sends a reminder to every patron who has an overdue loan.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn overdue_reminders_send(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The patrons to remind.")] input: OverdueRemindersSendInput,
    ) -> Result<OverdueRemindersSendPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let circulation = request.circulation.clone();
        let branch = input.branch_id.parse_id();
        let outcome =
            request.spawn(async move { circulation.remind_overdue(&caller, branch, input.message).await }).await;
        let (reminded, errors) = split_refusals(outcome)?;
        let count = reminded.map(|it| it.patrons);
        Ok(OverdueRemindersSendPayload { count, mailed_count: reminded.map(|it| it.mailed), errors })
    }

    /// Runs the scheduled jobs now: course reserves, automatic renewals, fines, notices, the expiry of holds, and the
    /// erasing of removed patrons.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn jobs_run(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The options for running the jobs.")] input: JobsRunInput,
    ) -> Result<JobsRunPayload> {
        let request = RequestContext::of(ctx);
        let circulation = request.circulation.clone();
        stemma_db::mutation::allow_repeat();
        let jobs = async move {
            let steps = circulation.run_jobs().await?;
            if input.send_mail == Some(true) {
                circulation.send_mail().await?;
            }
            stemma_circulation::Result::<usize>::Ok(steps)
        };
        let outcome = request.spawn(jobs).await;
        let (count, errors) = split_refusals(outcome)?;
        Ok(JobsRunPayload { count, errors })
    }
}

/// The notice to mark.
#[derive(InputObject)]
pub struct NoticeMarkReadInput {
    /// The notice's id.
    notice_id: ID,
}

/// The result of `noticeMarkRead`.
#[derive(SimpleObject)]
pub struct NoticeMarkReadPayload {
    /// The notice, with its `readAt`.
    notice: Option<Notice>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patron to remind.
#[derive(InputObject)]
pub struct ReminderSendInput {
    /// The patron's id.
    patron_id: ID,
    /// A message to put above the list. It is required if nothing is overdue.
    message: Option<String>,
}

/// The result of `reminderSend`.
#[derive(SimpleObject)]
pub struct ReminderSendPayload {
    /// The reminder that was sent.
    notice: Option<Notice>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The patrons to remind.
#[derive(InputObject)]
pub struct OverdueRemindersSendInput {
    /// Only the patrons who have an overdue loan from this branch.
    branch_id: Option<ID>,
    /// A message to put above each list.
    message: Option<String>,
}

/// The result of `overdueRemindersSend`.
#[derive(SimpleObject)]
pub struct OverdueRemindersSendPayload {
    /// The number of patrons who got a reminder in their account.
    count: Option<usize>,
    /// How many of them also get it by mail. The others have no address, or the library sends no mail.
    mailed_count: Option<usize>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The options for running the jobs.
#[derive(InputObject)]
pub struct JobsRunInput {
    /// Whether to also send the mail that is due, and wait for that.
    send_mail: Option<bool>,
}

/// The result of `jobsRun`.
#[derive(SimpleObject)]
pub struct JobsRunPayload {
    /// The number of steps that were due.
    count: Option<usize>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
