//! What the services do by themselves as time passes. Like circulation's jobs, each can be run twice or late.

use chrono::TimeDelta;

use crate::acquisitions::subscriptions;
use crate::bookings::changing;
use crate::printing::uploads;
use stemma_circulation::{Circulation, GRACE, Result, Transaction};
use stemma_db::query::{Query, Reader, sql};
use stemma_model::id::{Id, Kind};
use stemma_model::time::Timestamp;

/// How many steps share a transaction, so that the desk does not wait.
const STEPS_AT_ONCE: i64 = 20;
/// Longer than any month, whose print jobs count against its free credit.
const REMEMBERED: TimeDelta = GRACE.checked_add(&TimeDelta::days(2)).expect("it is a month");

fn due(now: Timestamp) -> Query {
    let ids = "SELECT id FROM booking WHERE status = 'requested' AND starts_at <= ?
        UNION ALL SELECT id FROM upload WHERE expires_at <= ?
        UNION ALL SELECT id FROM subscription WHERE predicts_at <= ? LIMIT ?";
    sql!(ids, now, now, now, STEPS_AT_ONCE)
}

/// Ends the requests that nobody approved, deletes expired uploads, and predicts issues.
pub(crate) async fn run(circulation: &Circulation) -> Result<usize> {
    let (reader, mut steps): (&dyn Reader, usize) = (circulation.database.reader(), 0);
    while reader.value::<Id>(due(circulation.clock.now())).await?.is_some() {
        let mut write = circulation.database.write().await?;
        let mut tx = circulation.join(&mut write, None).await?;
        for id in tx.sql().values::<Id>(due(tx.now)).await? {
            take_service_step(&mut tx, id).await?;
            steps += 1;
        }
        tx.commit().await?;
        write.commit().await?;
    }
    Ok(steps)
}

/// Deletes what is known of guests, and of patrons who keep no history, once it has been over for a month.
pub(crate) async fn forget_old(circulation: &Circulation) -> Result<()> {
    let private = "patron_id IN (SELECT id FROM patron WHERE NOT keeps_history)";
    let over = "event_id IN (SELECT id FROM event WHERE ends_at < ?)";
    let write = circulation.database.write().await?;
    for statement in [
        format!("DELETE FROM booking WHERE {private} AND ends_at < ?"),
        format!("DELETE FROM print_job WHERE {private} AND closed_at < ?"),
        format!("DELETE FROM purchase_request WHERE {private} AND closed_at < ?"),
        format!("DELETE FROM notice WHERE {private} AND created_at < ? AND id IN (SELECT notice_id FROM notice_topic)"),
        // A guardian's notices name the child.
        format!(
            "DELETE FROM notice WHERE id IN (SELECT notice_id FROM notice_topic
            WHERE topic_id IN (SELECT id FROM registration WHERE {private} AND {over}))"
        ),
        format!(
            "UPDATE registration SET patron_id = NULL, guardian_id = NULL, guest = NULL, note = NULL
            WHERE (guest IS NOT NULL OR {private}) AND {over}"
        ),
        "DELETE FROM card_application WHERE status = 'declined' AND decided_at < ?".into(),
        "DELETE FROM guest_submission WHERE at < ?".into(),
    ] {
        write.run(sql!(statement, circulation.clock.now().plus(-REMEMBERED))).await?;
    }
    Ok(write.commit().await?)
}

async fn take_service_step(tx: &mut Transaction<'_>, id: Id) -> Result<()> {
    match id.kind() {
        Kind::Booking => changing::lapse_booking(tx, tx.sql().referred(id).await?).await,
        Kind::Upload => uploads::expire_upload(tx, tx.sql().referred(id).await?).await,
        _ => subscriptions::predict_issues(tx, &mut tx.sql().referred(id).await?).await,
    }
}
