//! Mail that could not be sent.

use async_graphql::{Context, ID, InputObject, Object, SimpleObject};
use chrono::{DateTime, Utc};
use stemma_circulation::{outbox, tables};

use super::Patron;
use crate::access::{Access, access};
use crate::connection::Connection;
use crate::context::RequestContext;
use crate::error::Result;
use crate::mutation::{UserError, split_refusals};
use crate::records::FromRow;
use crate::scalars::{GraphqlValue, ParseId};

#[derive(Clone)]
pub struct Mail(tables::Mail);

impl From<tables::Mail> for Mail {
    fn from(row: tables::Mail) -> Self {
        Self(row)
    }
}

impl FromRow for Mail {
    type Row = tables::Mail;
}

/// An email in the outbox. Its body is never shown, since it may hold a code that sets a password.
#[Object]
impl Mail {
    /// The message's id, which is opaque, global and never reused.
    pub async fn id(&self) -> ID {
        self.0.id.into()
    }

    /// The address that the message was last sent to.
    async fn recipient(&self) -> &str {
        &self.0.recipient
    }

    /// The message's subject line.
    async fn subject(&self) -> &str {
        &self.0.subject
    }

    /// The patron whom the message is about. It is null for a guest.
    async fn patron(&self, ctx: &Context<'_>) -> Result<Option<Patron>> {
        RequestContext::of(ctx).record(self.0.patron_id).await
    }

    /// Why the last attempt failed, with the mail server's own words.
    async fn problem(&self) -> Option<&str> {
        self.0.problem.as_deref()
    }

    /// The number of times that sending has been tried.
    async fn attempts(&self) -> i32 {
        self.0.attempts
    }

    /// When the message is next tried. It is null once the message has been given up.
    async fn next_attempt_at(&self) -> Option<DateTime<Utc>> {
        self.0.failed_at.is_none().then(|| self.0.next_attempt_at.utc())
    }

    /// When the message was given up. It is deleted 30 days later.
    async fn failed_at(&self) -> Option<DateTime<Utc>> {
        self.0.failed_at.to_graphql()
    }
}

#[derive(Default)]
pub struct MailQuery;

#[Object]
impl MailQuery {
    /// The mail whose last attempt failed, the newest first. Some of it is still being tried.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn mail_problems(&self, ctx: &Context<'_>) -> Option<Result<Connection<Mail>>> {
        Some(Connection::from_rows(ctx, outbox::mail_problems()))
    }
}

#[derive(Default)]
pub struct MailMutation;

#[Object]
impl MailMutation {
    /// Queues mail that has a problem, to be sent at once. A patron's mail goes to the address that they now have.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn mail_resend(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The mail to send again.")] input: MailResendInput,
    ) -> Result<MailResendPayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let (count, errors) = split_refusals(request.circulation.resend_mail(&caller, input.mail_id.parse_id()).await)?;
        Ok(MailResendPayload { count, errors })
    }

    /// Deletes a message without sending it. Its notice stays in the patron's account.
    #[graphql(directive = access::apply(Access::Librarian))]
    async fn mail_delete(
        &self,
        ctx: &Context<'_>,
        #[graphql(desc = "The message to delete.")] input: MailDeleteInput,
    ) -> Result<MailDeletePayload> {
        let request = RequestContext::of(ctx);
        let caller = request.caller()?;
        let (id, errors) = split_refusals(request.circulation.delete_mail(&caller, input.mail_id.parse_id()).await)?;
        Ok(MailDeletePayload { deleted_id: id.map(ID::from), errors })
    }
}

/// The mail to send again.
#[derive(InputObject)]
pub struct MailResendInput {
    /// The message's id. The default is every message in `mailProblems`.
    mail_id: Option<ID>,
}

/// The result of `mailResend`.
#[derive(SimpleObject)]
pub struct MailResendPayload {
    /// The number of messages that were queued.
    count: Option<usize>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}

/// The message to delete.
#[derive(InputObject)]
pub struct MailDeleteInput {
    /// The message's id.
    mail_id: ID,
}

/// The result of `mailDelete`.
#[derive(SimpleObject)]
pub struct MailDeletePayload {
    /// The id of the message that was deleted.
    deleted_id: Option<ID>,
    /// Why the mutation was refused. It is empty on success.
    errors: Vec<UserError>,
}
