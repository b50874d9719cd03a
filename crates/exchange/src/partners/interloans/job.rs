//! The background job of interlibrary loans: it follows what the desk does with their copies, and delivers messages.

use chrono::TimeDelta;
use futures_util::future::{BoxFuture, join_all};
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, JoinType, QueryFilter, QueryOrder, QuerySelect, RelationTrait};
use stemma_circulation::job_steps::{ScheduledJob, log_unless_outage};
use stemma_circulation::tables::{Item, ItemCondition, Loan, item, loan};
use stemma_circulation::{Error, Result, Transaction};
use stemma_db::{Load, Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::Refusal;
use stemma_model::time::Timestamp;

use super::Message;
use crate::partners::Partners;
use crate::partners::tables::{Interloan, Partner, Side, Status, interloan};

const BATCH_SIZE: u64 = 20;
/// The pause after a failed delivery doubles from a second up to this.
const MAX_RETRY_DELAY: TimeDelta = TimeDelta::hours(1);
const DELAY_AFTER_OWN_FAILURE: TimeDelta = TimeDelta::minutes(1);

impl Partners {
    /// Runs the job once. Several servers may run it at the same time, since a message can safely be sent twice.
    pub async fn run_jobs(&self) -> Result<()> {
        self.circulation.run_job(&FollowDesk).await?;
        let due: Vec<Id> = interloan::Entity::find()
            .select_only()
            .column(interloan::Column::Id)
            .filter(interloan::Column::SendsAt.lte(self.circulation.clock.now()))
            .order_by_asc(interloan::Column::SendsAt)
            .order_by_asc(interloan::Column::Id)
            .limit(BATCH_SIZE)
            .load_values(self.circulation.database.reader())
            .await?;
        let deliveries: Vec<_> = due.into_iter().map(|id| self.deliver_or_postpone(id)).collect();
        join_all(deliveries).await.into_iter().collect()
    }

    /// A loan that fails on this side goes to the back of the queue, so that it holds up no other.
    async fn deliver_or_postpone(&self, id: Id) -> Result<()> {
        let Err(cause) = self.deliver(id).await else { return Ok(()) };
        log_unless_outage(&format!("sending {id}"), Err(cause))?;
        let tx = self.circulation.begin(None).await?;
        interloan::Entity::update_many()
            .col_expr(interloan::Column::SendsAt, Expr::value(tx.now.plus(DELAY_AFTER_OWN_FAILURE)))
            .filter(interloan::Column::Id.eq(id))
            .exec(tx.db())
            .await?;
        Ok(tx.commit().await?)
    }

    /// Sends a loan's status to the partner, and acts on the reply. No transaction is open during the call.
    async fn deliver(&self, id: Id) -> Result<()> {
        let Some(interloan) = Interloan::load_any(self.circulation.database.reader(), id).await? else { return Ok(()) };
        let Some(partner) = Partner::load_any(self.circulation.database.reader(), interloan.partner_id).await? else {
            return Ok(());
        };
        let message = Message::about(&interloan);
        let reply = self.send(&partner, &message).await;

        let mut tx = self.circulation.begin(None).await?;
        let Some(current) = Interloan::load_any(tx.db(), interloan.id).await? else { return Ok(()) };
        let problem = match reply {
            Ok(reply) => match record_delivery(&mut tx, current.clone(), &message, reply).await {
                Ok(()) => None,
                Err(Error::Refused(refusals)) => {
                    Some(format!("gave an unsound reply. {}", Refusal::join_messages(&refusals)))
                }
                Err(error) => return Err(error),
            },
            Err(problem) => Some(problem + "."),
        };
        if let Some(problem) = problem {
            record_failure(&tx, current, &partner, &problem).await?;
        }
        Ok(tx.commit().await?)
    }

    /// The error is the rest of a sentence that starts with the partner's name.
    async fn send(&self, partner: &Partner, message: &Message) -> Result<Option<Message>, String> {
        let (Some(address), Some(token)) = (&partner.interloan_url, &partner.token_to_send) else {
            return Err("has no `interloanUrl` or no `token`".into());
        };
        let json = serde_json::json!(message).to_string();
        let reply = self.client.post(address, token, json).await.map_err(|error| error.message)?;
        serde_json::from_slice(&reply).map_err(|_| "did not answer as a Stemma server's /interloans does".into())
    }
}

/// Brings interlibrary loans in line with what the desk has done with their copies.
struct FollowDesk;

impl ScheduledJob for FollowDesk {
    fn name(&self) -> &'static str {
        "following interlibrary loans"
    }

    fn due<'a>(&'a self, db: &'a dyn Reader, _: Timestamp, limit: u64) -> BoxFuture<'a, stemma_db::Result<Vec<Id>>> {
        Box::pin(load_outdated(db, limit))
    }

    fn step<'a>(&'a self, tx: &'a mut Transaction<'_>, id: Id) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let mut interloan = Interloan::load_required(tx.db(), id).await?;
            catch_up(tx, &mut interloan).await?;
            interloan.save(tx).await
        })
    }
}

/// Loads the ids of some open loans whose copy has been lent, renewed, checked in or lost at the desk, as any other copy is.
async fn load_outdated(db: &dyn Reader, limit: u64) -> stemma_db::Result<Vec<Id>> {
    use sea_orm::ExprTrait;

    let is_lent_to_patron = Condition::all()
        .add(interloan::Column::Side.eq(Side::Borrower))
        .add(interloan::Column::Status.eq(Status::Received))
        .add(item::Column::LastLentOn.is_not_null());
    let is_outdated = Condition::any()
        .add(item::Column::Mark.eq(ItemCondition::Lost))
        .add(loan::Column::ReturnedAt.is_not_null())
        .add(loan::Column::DueOn.into_expr().not_equals(interloan::Column::DueOn.as_column_ref()))
        .add(is_lent_to_patron);
    interloan::Entity::find()
        .select_only()
        .column(interloan::Column::Id)
        .join(JoinType::InnerJoin, interloan::Relation::Item.def())
        .join(JoinType::LeftJoin, interloan::Relation::Loan.def())
        .filter(interloan::Column::ClosedAt.is_null())
        .filter(is_outdated)
        .limit(limit)
        .load_values(db)
        .await
}

/// Brings an interlibrary loan in line with its copy, and with the lender's loan of that copy.
async fn catch_up(tx: &Transaction<'_>, interloan: &mut Interloan) -> Result<()> {
    let item = Item::load_any(tx.db(), interloan.item_id).await?;
    let is_lost = item.is_some_and(|item| item.mark == ItemCondition::Lost);
    match Loan::load_any(tx.db(), interloan.loan_id).await? {
        Some(loan) if loan.returned_at.is_some() && !loan.is_lost => interloan.transition(Status::Completed, tx.now)?,
        _ if is_lost => interloan.transition(Status::Lost, tx.now)?,
        Some(loan) if loan.returned_at.is_some() => interloan.transition(Status::Lost, tx.now)?,
        Some(renewed) => {
            interloan.due_on = Some(renewed.due_on);
            interloan.queue_message(tx.now);
        }
        None if interloan.side == Side::Borrower => interloan.transition(Status::Lent, tx.now)?,
        None => {}
    }
    Ok(())
}

async fn record_delivery(
    tx: &mut Transaction<'_>,
    mut interloan: Interloan,
    sent: &Message,
    reply: Option<Message>,
) -> Result<()> {
    // A step that was taken during the call has still to be sent.
    if Message::about(&interloan) == *sent {
        interloan.sends_at = None;
    }
    interloan.attempts = 0;
    interloan.delivery_problem = None;
    let Some(reply) = reply else { return Ok(tx.save(&interloan).await?) };
    reply.apply(tx, &mut interloan).await?;
    interloan.save(tx).await
}

async fn record_failure(
    tx: &Transaction<'_>,
    mut interloan: Interloan,
    partner: &Partner,
    problem: &str,
) -> Result<()> {
    let delay = TimeDelta::seconds(1 << interloan.attempts.clamp(0, 16)).min(MAX_RETRY_DELAY);
    interloan.attempts += 1;
    interloan.sends_at = Some(tx.now.plus(delay));
    interloan.delivery_problem = Some(format!("{} {problem}", partner.name));
    tracing::warn!(attempts = interloan.attempts, "{} was not sent: {} {problem}", interloan.id, partner.id);
    Ok(tx.save(&interloan).await?)
}
