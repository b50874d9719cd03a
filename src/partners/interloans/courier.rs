//! What happens to interlibrary loans by itself: they follow the desk's scans, and their messages travel.

use chrono::TimeDelta;
use futures_util::future::join_all;

use super::Message;
use crate::circulation::tables::{Item, Loan, Mark};
use crate::circulation::{Desk, Error, Result};
use crate::db::query::{Read, sql};
use crate::model::id::Id;
use crate::model::refusal::Refusal;
use crate::partners::Partners;
use crate::partners::tables::{Interloan, Partner, Side, Status};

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
        let (circulation, reader): (_, &dyn Read) = (&self.circulation, self.circulation.database.reader());
        if reader.value::<Id>(sql!(OVERTAKEN, AT_ONCE)).await?.is_some() {
            let mut write = circulation.database.write().await?;
            let desk = circulation.desk(&mut write, None).await?;
            for id in desk.sql().values::<Id>(sql!(OVERTAKEN, AT_ONCE)).await? {
                desk.sql().referred::<Interloan>(id).await?.follow_desk(&desk).await?;
            }
            write.commit().await?;
        }
        let due = sql!("sends_at <= ? ORDER BY sends_at, id LIMIT ?", circulation.clock.now(), AT_ONCE);
        let deliveries: Vec<_> = reader.select(due).await?.into_iter().map(|loan| self.deliver(loan)).collect();
        join_all(deliveries).await.into_iter().collect()
    }

    async fn deliver(&self, loan: Interloan) -> Result<()> {
        let (database, message) = (&self.circulation.database, Message::of(&loan));
        let reader: &dyn Read = database.reader();
        let Some(partner) = reader.get::<Partner>(loan.partner_id).await? else { return Ok(()) };
        let reply = self.send(&partner, &message).await;
        let mut write = database.write().await?;
        let mut desk = self.circulation.desk(&mut write, None).await?;
        let Some(before) = desk.sql().get::<Interloan>(loan.id).await? else { return Ok(()) };
        // A step that was taken meanwhile has yet to be told.
        let sends_at = before.sends_at.filter(|_| Message::of(&before) != message);
        let told = Interloan { sends_at, attempts: 0, delivery_problem: None, ..before.clone() };
        let outcome = match reply {
            Ok(Some(reply)) => match reply.apply(&mut desk, told).await {
                Err(Error::Refused(refusals)) => {
                    Err(format!("gave an unsound reply. {}", Refusal::sentences(&refusals)))
                }
                applied => Ok(applied.map(|_| ())?),
            },
            Ok(None) => Ok(desk.save(&told).await?),
            Err(words) => Err(words + "."),
        };
        if let Err(words) = outcome {
            tracing::warn!(attempts = before.attempts + 1, "{} was not sent: {} {words}", loan.id, partner.id);
            let pause = TimeDelta::seconds(1 << before.attempts.clamp(0, 16)).min(LONGEST_PAUSE);
            let (sends_at, delivery_problem) = (Some(desk.now.plus(pause)), Some(format!("{} {words}", partner.name)));
            desk.save(&Interloan { sends_at, attempts: before.attempts + 1, delivery_problem, ..before }).await?;
        }
        desk.finish().await?;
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
    async fn follow_desk(mut self, desk: &Desk<'_>) -> Result<()> {
        let is_lost = desk.sql().get::<Item>(self.item_id).await?.is_some_and(|item| item.mark == Mark::Lost);
        match desk.sql().get::<Loan>(self.loan_id).await? {
            Some(loan) if loan.returned_at.is_some() && !loan.is_lost => self.step(Status::Completed, desk)?,
            _ if is_lost => self.step(Status::Lost, desk)?,
            Some(loan) if loan.returned_at.is_some() => self.step(Status::Lost, desk)?,
            Some(renewed) => {
                self.due_on = Some(renewed.due_on);
                self.tell_partner(desk);
            }
            None if self.side == Side::Borrower => self.step(Status::Lent, desk)?,
            None => {}
        }
        self.kept(desk).await.map(|_| ())
    }
}
