//! What the services do by themselves as time passes. Like circulation's jobs, each can safely run twice or late.

use chrono::TimeDelta;
use futures_util::future::BoxFuture;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter};
use stemma_circulation::job_steps::ScheduledJob;
use stemma_circulation::tables::{notice, patron};
use stemma_circulation::{Circulation, RESTORE_PERIOD, Result, Transaction, messages};
use stemma_db::{Load, Reader, Record};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::acquisitions::{self, Subscription};
use crate::bookings::{self, Booking, BookingStatus};
use crate::conditions::{eq_literal, select_where};
use crate::forms::ApplicationStatus;
use crate::notices;
use crate::printing::{self, Upload};
use crate::tables::{
    booking, card_application, event, guest_submission, notice_topic, print_job, purchase_request, registration,
    subscription, upload,
};

/// It is longer than any month, because a month's print jobs count against its free credit.
const RETENTION: TimeDelta = RESTORE_PERIOD.checked_add(&TimeDelta::days(2)).expect("a month does not overflow");

#[derive(Clone, Copy)]
enum Task {
    /// Ends a booking request that nobody approved before its start.
    LapseBooking,
    ExpireUpload,
    PredictIssues,
}

impl ScheduledJob for Task {
    fn name(&self) -> &'static str {
        match self {
            Self::LapseBooking => "ending booking requests",
            Self::ExpireUpload => "expiring uploads",
            Self::PredictIssues => "predicting issues",
        }
    }

    fn due<'a>(&'a self, db: &'a dyn Reader, now: Timestamp, limit: u64) -> BoxFuture<'a, stemma_db::Result<Vec<Id>>> {
        Box::pin(self.next_due(db, now, limit))
    }

    fn step<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(self.run(tx, id))
    }
}

impl Task {
    const ALL: [Self; 3] = [Self::LapseBooking, Self::ExpireUpload, Self::PredictIssues];

    /// Returns one batch of the records for which the task is due.
    async fn next_due(self, db: &dyn Reader, now: Timestamp, limit: u64) -> stemma_db::Result<Vec<Id>> {
        let mut ids = match self {
            Self::LapseBooking => {
                let is_overdue = Condition::all()
                    .add(eq_literal(booking::Column::Status, BookingStatus::Requested))
                    .add(booking::Column::StartsAt.lte(now));
                select_where(booking::Column::Id, is_overdue)
            }
            Self::ExpireUpload => select_where(upload::Column::Id, upload::Column::ExpiresAt.lte(now)),
            Self::PredictIssues => select_where(subscription::Column::Id, subscription::Column::PredictsAt.lte(now)),
        };
        ids.limit(limit);
        ids.load_values(db).await
    }

    async fn run(self, tx: &mut Transaction<'_>, id: Id) -> Result<()> {
        match self {
            Self::LapseBooking => {
                let booking = Booking::load_required(tx.db(), id).await?;
                bookings::lapse(tx, booking).await
            }
            Self::ExpireUpload => {
                let upload = Upload::load_required(tx.db(), id).await?;
                printing::expire_upload(tx, upload).await
            }
            Self::PredictIssues => {
                let mut subscription = Subscription::load_required(tx.db(), id).await?;
                acquisitions::predict_issues(tx, &mut subscription).await
            }
        }
    }
}

/// Runs every task that is due, and returns the number of records that it handled.
pub async fn run_due(circulation: &Circulation) -> Result<usize> {
    let mut handled = 0;
    for task in Task::ALL {
        handled += circulation.run_job(&task).await?;
    }
    Ok(handled)
}

/// Deletes what is known of guests, and of patrons who keep no history, once it has been over for a month.
pub async fn purge_personal_data(circulation: &Circulation) -> Result<()> {
    let tx = circulation.begin(None).await?;
    let cutoff = tx.now.plus(-RETENTION);

    booking::Entity::delete_many()
        .filter(keeps_no_history(booking::Column::PatronId))
        .filter(booking::Column::EndsAt.lt(cutoff))
        .exec(tx.db())
        .await?;
    print_job::Entity::delete_many()
        .filter(keeps_no_history(print_job::Column::PatronId))
        .filter(print_job::Column::ClosedAt.lt(cutoff))
        .exec(tx.db())
        .await?;
    purchase_request::Entity::delete_many()
        .filter(keeps_no_history(purchase_request::Column::PatronId))
        .filter(purchase_request::Column::ClosedAt.lt(cutoff))
        .exec(tx.db())
        .await?;

    let is_old_notice = Condition::all()
        .add(keeps_no_history(notice::Column::PatronId))
        .add(notice::Column::CreatedAt.lt(cutoff))
        .add(notice::Column::Id.in_subquery(select_where(notice_topic::Column::NoticeId, Condition::all())));
    messages::delete_notices(&tx.write, is_old_notice).await?;
    anonymize_registrations(&tx, cutoff).await?;

    card_application::Entity::delete_many()
        .filter(card_application::Column::Status.eq(ApplicationStatus::Declined))
        .filter(card_application::Column::DecidedAt.lt(cutoff))
        .exec(tx.db())
        .await?;
    guest_submission::Entity::delete_many().filter(guest_submission::Column::At.lt(cutoff)).exec(tx.db()).await?;
    Ok(tx.commit().await?)
}

/// The rows stay, so that they still count towards attendance.
async fn anonymize_registrations(tx: &Transaction<'_>, cutoff: Timestamp) -> Result<()> {
    let past_events = select_where(event::Column::Id, event::Column::EndsAt.lt(cutoff));
    let is_past = registration::Column::EventId.in_subquery(past_events);
    let is_private = keeps_no_history(registration::Column::PatronId);

    // A guardian's notices about a registration name the child.
    let registrations =
        select_where(registration::Column::Id, Condition::all().add(is_private.clone()).add(is_past.clone()));
    messages::delete_notices(&tx.write, notices::is_about(registrations)).await?;

    registration::Entity::update_many()
        .col_expr(registration::Column::PatronId, Expr::null())
        .col_expr(registration::Column::GuardianId, Expr::null())
        .col_expr(registration::Column::Guest, Expr::null())
        .col_expr(registration::Column::Note, Expr::null())
        .filter(Condition::any().add(registration::Column::Guest.is_not_null()).add(is_private))
        .filter(is_past)
        .exec(tx.db())
        .await?;
    Ok(())
}

/// The condition that a column names a patron who keeps no history.
fn keeps_no_history(column: impl ColumnTrait) -> Expr {
    column.in_subquery(select_where(patron::Column::Id, patron::Column::KeepsHistory.eq(false)))
}
