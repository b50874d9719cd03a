//! The lists of print jobs that the desk works from.

use sea_orm::ColumnTrait;
use sea_orm::sea_query::Expr;
use stemma_circulation::actor::Actor;
use stemma_circulation::tables::Patron;
use stemma_db::listing::Listing;
use stemma_db::{Reader, Result};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use super::{PrintJob, PrintStatus};
use crate::DESK_ACCESS_PERIOD;
use crate::conditions::select_where;
use crate::tables::{equipment, print_job};

/// Narrows a list of print jobs. A field that is `None` does not narrow it.
#[derive(Default)]
pub struct JobFilter {
    /// A card number, which selects the jobs of its holder and of their children.
    pub card: Option<String>,
    pub printer: Option<Id>,
    pub branch: Option<Id>,
    pub status: Option<PrintStatus>,
}

/// Lists the jobs that have not ended, the oldest first.
pub async fn list_open_jobs(db: &dyn Reader, filter: JobFilter, now: Timestamp) -> Result<Listing<PrintJob>> {
    Ok(list_jobs(db, filter, now).await?.filter(print_job::Column::ClosedAt.is_null()))
}

/// Lists the jobs that have ended, the newest first. A clerk sees only those of the last day.
pub async fn list_ended_jobs(
    db: &dyn Reader,
    filter: JobFilter,
    actor: &Actor,
    now: Timestamp,
) -> Result<Listing<PrintJob>> {
    let since = (!actor.is_librarian()).then(|| now.plus(-DESK_ACCESS_PERIOD));
    Ok(list_jobs(db, filter, now)
        .await?
        .filter(print_job::Column::ClosedAt.is_not_null())
        .filter_if(since, |time| print_job::Column::ClosedAt.gt(time))
        .newest_first())
}

async fn list_jobs(db: &dyn Reader, filter: JobFilter, now: Timestamp) -> Result<Listing<PrintJob>> {
    let patrons = match &filter.card {
        Some(card) => Some(holder_and_children(db, card, now).await?),
        None => None,
    };
    Ok(Listing::all()
        .filter_if(patrons, |ids| print_job::Column::PatronId.is_in(ids))
        .filter_if(filter.printer, |id| print_job::Column::PrinterId.eq(id))
        .filter_if(filter.branch, is_at_branch)
        .filter_if(filter.status, |status| print_job::Column::Status.eq(status)))
}

/// The condition that a job's printer is at a branch.
pub fn is_at_branch(branch: Id) -> Expr {
    print_job::Column::PrinterId
        .in_subquery(select_where(equipment::Column::Id, equipment::Column::BranchId.eq(branch)))
}

async fn holder_and_children(db: &dyn Reader, card: &str, now: Timestamp) -> Result<Vec<Id>> {
    let Some(holder) = Patron::by_card(db, card).await? else { return Ok(Vec::new()) };
    let mut ids = vec![holder.id];
    ids.extend(holder.children(db, now).await?.iter().map(|child| child.id));
    Ok(ids)
}
