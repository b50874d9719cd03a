//! What happens to interlibrary loans by itself: they follow the desk's scans, and their messages travel.

use chrono::TimeDelta;
use futures_util::future::join_all;

use super::Message;
use crate::partners::Partners;
use crate::partners::tables::{Interloan, Partner, Side, Status};
use stemma_circulation::tables::{Item, ItemCondition, Loan};
use stemma_circulation::{Error, Result, Transaction};
use stemma_db::query::{Reader, sql};
use stemma_model::id::Id;
use stemma_model::refusal::Refusal;

const AT_ONCE: i64 = 20;
/// The pause after a failure doubles from a second up to this.
const LONGEST_PAUSE: TimeDelta = TimeDelta::hours(1);

/// Those whose copy has been lent, renewed, checked in or lost at the desk, as any other copy is.
const OVERTAKEN: &str = "SELECT interloan.id FROM interloan JOIN item ON item.id = interloan.item_id
    LEFT JOIN loan ON loan.id = interloan.loan_id
    WHERE closed_at IS NULL AND (mark = 'lost' OR returned_at IS NOT NULL OR loan.due_on <> interloan.due_on
        OR side = 'borrower' AND status = 'received' AND last_lent_on IS NOT NULL) LIMIT ?";

impl Partners {
    /// Any number of servers may run it at once, since a message that is sent twice does no harm.
    pub async fn run_jobs(&self) -> Result<()> {
        let (circulation, reader): (_, &dyn Reader) = (&self.circulation, self.circulation.database.reader());
        if reader.value::<Id>(sql!(OVERTAKEN, AT_ONCE)).await?.is_some() {
            let mut write = circulation.database.write().await?;
            let tx = circulation.join(&mut write, None).await?;
            for id in tx.sql().values::<Id>(sql!(OVERTAKEN, AT_ONCE)).await? {
                tx.sql().referred::<Interloan>(id).await?.follow_desk(&tx).await?;
            }
            write.commit().await?;
        }
        let due = sql!("sends_at <= ? ORDER BY sends_at, id LIMIT ?", circulation.clock.now(), AT_ONCE);
        let deliveries: Vec<_> = reader.select(due).await?.into_iter().map(|loan| self.deliver(loan)).collect();
        join_all(deliveries).await.into_iter().collect()
    }

    async fn deliver(&self, loan: Interloan) -> Result<()> {
        let (database, message) = (&self.circulation.database, Message::of(&loan));
        let reader: &dyn Reader = database.reader();
        let Some(partner) = reader.get::<Partner>(loan.partner_id).await? else { return Ok(()) };
        let reply = self.send(&partner, &message).await;
        let mut write = database.write().await?;
        let mut tx = self.circulation.join(&mut write, None).await?;
        let Some(before) = tx.sql().get::<Interloan>(loan.id).await? else { return Ok(()) };
        // A step that was taken meanwhile has yet to be told.
        let sends_at = before.sends_at.filter(|_| Message::of(&before) != message);
        let told = Interloan { sends_at, attempts: 0, delivery_problem: None, ..before.clone() };
        let outcome = match reply {
            Ok(Some(reply)) => match reply.apply(&mut tx, told).await {
                Err(Error::Refused(refusals)) => {
                    Err(format!("gave an unsound reply. {}", Refusal::sentences(&refusals)))
                }
                applied => Ok(applied.map(|_| ())?),
            },
            Ok(None) => Ok(tx.save(&told).await?),
            Err(words) => Err(words + "."),
        };
        if let Err(words) = outcome {
            tracing::warn!(attempts = before.attempts + 1, "{} was not sent: {} {words}", loan.id, partner.id);
            let pause = TimeDelta::seconds(1 << before.attempts.clamp(0, 16)).min(LONGEST_PAUSE);
            let (sends_at, delivery_problem) = (Some(tx.now.plus(pause)), Some(format!("{} {words}", partner.name)));
            tx.save(&Interloan { sends_at, attempts: before.attempts + 1, delivery_problem, ..before }).await?;
        }
        tx.commit().await?;
        Ok(write.commit().await?)
    }

    async fn send(&self, partner: &Partner, message: &Message) -> Result<Option<Message>, String> {
        let (Some(address), Some(token)) = (&partner.interloan_url, &partner.token_to_send) else {
            return Err("has no `interloanUrl` or no `token`".into());
        };
        let reply = self.calls.post(address, token, serde_json::json!(message).to_string()).await;
        serde_json::from_slice(&reply.map_err(|failure| failure.words)?)
            .map_err(|_| "did not answer as a Stemma server's /interloans does".into())
    }
}

impl Interloan {
    async fn follow_desk(mut self, tx: &Transaction<'_>) -> Result<()> {
        let is_lost = tx.sql().get::<Item>(self.item_id).await?.is_some_and(|item| item.mark == ItemCondition::Lost);
        match tx.sql().get::<Loan>(self.loan_id).await? {
            Some(loan) if loan.returned_at.is_some() && !loan.is_lost => self.step(Status::Completed, tx)?,
            _ if is_lost => self.step(Status::Lost, tx)?,
            Some(loan) if loan.returned_at.is_some() => self.step(Status::Lost, tx)?,
            Some(renewed) => {
                self.due_on = Some(renewed.due_on);
                self.tell_partner(tx);
            }
            None if self.side == Side::Borrower => self.step(Status::Lent, tx)?,
            None => {}
        }
        self.kept(tx).await.map(|_| ())
    }
}
