//! Notices and reminders.

use async_graphql::ID;
use chrono::{DateTime, Utc};

use super::{Hold, Patron};
use crate::records::{ParseId, actions, at_desk, enums, object};
use crate::services::Booking;
use stemma_circulation::tables;
use stemma_services::topic_of;

object! {
    /// Something that a patron has been told. It is for them, their guardians and librarians.
    Notice(tables::Notice) |notice, request| {
        /// What it is about.
        kind: NoticeKind;
        /// One line.
        subject: String;
        /// Plain text.
        body: String;
        /// Whom it is for.
        patron: Patron = request.referred(notice.patron_id).await?;
        /// The hold that it is about.
        hold: Option<Hold> = request.record(notice.hold_id).await?;
        /// The id of the booking, event, registration, print job, answer or request that it is about.
        topic_id: Option<ID> = topic_of(request.sql(), notice.id).await?.map(Into::into);
        /// The booking that it is about, or the first of several.
        booking: Option<Booking> = request.live(topic_of(request.sql(), notice.id).await?).await?;
        /// When it was written.
        created_at: DateTime<Utc>;
        /// When it was marked as read.
        read_at: Option<DateTime<Utc>>;
        /// What has become of its mail.
        delivery: NoticeDelivery;
    }
}

enums! {
    /// What a notice is about.
    NoticeKind(tables::NoticeKind) {
        /** Loans are due within 7 days. */ DueSoon,
        /** Loans are past their due day. */ Overdue,
        /** A hold can be collected. */ HoldReady,
        /** A hold that was ready has lost its copy, and waits again. */ HoldDelayed,
        /** A hold was not collected, or no copy came in time. */ HoldExpired,
        /** A hold can no longer be filled. */ HoldCancelled,
        /** A librarian sent it. */ Reminder,
        /** A booking was made, approved, declined or cancelled. */ Booking,
        /** A booking was displaced. Its `booking` has alternatives. */ BookingDisplaced,
        /** An event, or a registration for one, has changed. */ Event,
        /** A print job needs attention, or has failed. */ Printing,
        /** An application or a form was dealt with. */ Form,
        /** A request to buy a title has moved on. */ Purchase,
    }
    /// What has become of a notice's mail.
    NoticeDelivery(tables::Delivery) {
        /** There is none: the library has no mail server, or the patron no address. */ AccountOnly,
        /** It waits in the outbox. */ Queued,
        /** The mail server has taken it. */ Sent,
        /** The mail server refused it, or could not be reached for days. */ Failed,
    }
}

actions! {
    NoticeMutation |request, input| {
        /// Marks a notice as read.
        for SignedIn NoticeMarkRead {
            /// The notice.
            notice_id: ID,
        } => { /** The notice. */ notice: Notice, } =
            at_desk!(request, |tx| stemma_circulation::notices::mark_read(&mut tx, input.notice_id.parse_id()).await?.into());

        /// Sends one patron a reminder that lists their overdue loans.
        for Librarian ReminderSend {
            /// The patron.
            patron_id: ID,
            /// What to say above the list. It is needed if nothing is overdue.
            message: Option<String>,
        } => { /** The reminder. */ notice: Notice, } =
            at_desk!(request, |tx| stemma_circulation::notices::remind(&mut tx, input.patron_id.parse_id(), input.message).await?.into());

        /// Sends a reminder to every patron who has an overdue loan.
        for Librarian OverdueRemindersSend {
            /// Only those with an overdue loan from this branch.
            branch_id: Option<ID>,
            /// What to say above each list.
            message: Option<String>,
        } => { /** How many patrons were reminded. */ count: usize, } = {
            let (circulation, caller, branch) = (request.circulation.clone(), request.caller()?, input.branch_id.parse_id());
            request.apart(async move { circulation.remind_overdue(&caller, branch, input.message).await }).await
        };

        /// Runs the scheduled jobs now: fines, notices, the expiry of holds, and the erasing of removed patrons.
        for Librarian JobsRun {
            /// Whether also to send the mail that is due, and wait for that.
            send_mail: Option<bool>,
        } => { /** How many steps were due. */ count: usize, } = {
            let circulation = request.circulation.clone();
            request.apart(async move {
                let steps = circulation.run_jobs().await?;
                if input.send_mail == Some(true) {
                    circulation.send_mail().await?;
                }
                stemma_circulation::Result::<usize>::Ok(steps)
            }).await
        };
    }
}
