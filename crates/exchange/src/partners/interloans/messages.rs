//! What two servers tell each other about an interlibrary loan.
//!
//! A message gives the loan's status at the sender, and the reply gives its status at the receiver. So a message that
//! comes twice, late or out of order does no harm, and two that cross end in agreement.

use chrono::NaiveDate;
use sea_orm::{ActiveEnum, ColumnTrait, EntityTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use stemma_circulation::{Error, Result, Transaction, refuse};
use stemma_db::LoadModels;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::parse_date;

use super::{requests, steps};
use crate::partners::tables::{Interloan, Partner, Side, Status, Wanted, interloan};
use crate::partners::{Partners, sanitize, tokens};

/// A partner's requests are declined while this many wait for staff.
const MAX_WAITING_REQUESTS: i64 = 1_000;
const MAX_KEY_BYTES: usize = 100;

/// A message or a reply, as it is sent. It says nothing about a patron.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Message {
    key: String,
    /// The sender's side.
    from: String,
    status: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wanted: Option<Wanted>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    due_on: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

/// The checked fields of a message.
struct Report {
    /// The receiver's side.
    own_side: Side,
    status: Status,
    due_on: Option<NaiveDate>,
}

impl Partners {
    /// Acts on a message from the partner with this token, and returns the reply. An unknown loan gets none.
    pub async fn receive_message(&self, token: &str, message: &Message) -> Result<Option<Message>> {
        let mut tx = self.circulation.begin(None).await?;
        let partner = tokens::authenticate(tx.db(), token).await?;
        let interloan = message.receive(&mut tx, &partner).await?;
        tx.commit().await?;
        Ok(interloan.as_ref().map(Message::about))
    }
}

impl Message {
    /// Returns the message that gives a loan's present status.
    pub(super) fn about(interloan: &Interloan) -> Self {
        let status = interloan.status.as_reported_by(interloan.side);
        let mut message = Self {
            key: interloan.shared_key.clone().unwrap_or_default(),
            from: interloan.side.to_value(),
            status: status.to_value(),
            ..Self::default()
        };
        if interloan.side == Side::Lender {
            message.due_on = interloan.due_on.map(|day| day.to_string());
            message.reason.clone_from(&interloan.note);
        } else if status == Status::Requested {
            message.wanted = Some(interloan.wanted.0.clone());
        }
        message
    }

    fn check(&self) -> Result<Report> {
        if !(1..=MAX_KEY_BYTES).contains(&self.key.len()) || !self.key.bytes().all(|it| it.is_ascii_graphic()) {
            let message = format!("`key` must be 1 to {MAX_KEY_BYTES} printable ASCII characters.");
            return refuse(Code::Invalid, "key", message);
        }
        let Ok(sender) = Side::try_from_value(&self.from) else {
            return refuse(Code::Invalid, "from", "`from` must be borrower or lender.");
        };
        let status = Status::try_from_value(&self.status).ok();
        let Some(status) = status.filter(|status| status.as_reported_by(sender) == *status) else {
            return refuse(Code::Invalid, "status", format!("`status` is not one that a {} reports.", self.from));
        };
        let due_on = self.due_on.as_deref().and_then(parse_date);
        if self.due_on.is_some() && due_on.is_none() {
            return refuse(Code::Invalid, "dueOn", "`dueOn` must be a date such as 2026-03-01.");
        }
        Ok(Report { own_side: sender.opposite(), status, due_on })
    }

    /// Returns the loan that the reply is about.
    async fn receive(&self, tx: &mut Transaction<'_>, partner: &Partner) -> Result<Option<Interloan>> {
        let report = self.check()?;
        let known = interloan::Entity::find()
            .filter(interloan::Column::PartnerId.eq(partner.id))
            .filter(interloan::Column::Side.eq(report.own_side))
            .filter(interloan::Column::SharedKey.eq(&self.key))
            .load_one(tx.db())
            .await?;
        if let Some(mut interloan) = known {
            self.apply(tx, &mut interloan).await?;
            interloan.save(tx).await?;
            return Ok(Some(interloan));
        }
        if report.own_side != Side::Lender || report.status != Status::Requested {
            return Ok(None);
        }
        match self.enter_request(tx, partner).await {
            // A refused request is declined in the reply, and is not stored.
            Err(Error::Refused(refusals)) => Ok(Some(Interloan {
                side: Side::Lender,
                status: Status::Declined,
                shared_key: Some(self.key.clone()),
                note: Some(Refusal::join_messages(&refusals)),
                ..Interloan::default()
            })),
            entered => entered.map(Some),
        }
    }

    async fn enter_request(&self, tx: &mut Transaction<'_>, partner: &Partner) -> Result<Interloan> {
        let waiting = interloan::Entity::find()
            .filter(interloan::Column::PartnerId.eq(partner.id))
            .filter(interloan::Column::ClosedAt.is_null())
            .filter(interloan::Column::Side.eq(Side::Lender))
            .filter(interloan::Column::Status.eq(Status::Requested))
            .load_count(tx.db())
            .await?;
        if waiting >= MAX_WAITING_REQUESTS {
            return refuse(Code::HoldLimit, "key", "Too many of your library's requests are waiting here.");
        }
        requests::enter(tx, partner, self.wanted.clone().unwrap_or_default(), Some(self.key.clone())).await
    }

    /// Takes the step that the partner reports, if the loan's status allows it. The caller saves the loan.
    pub(super) async fn apply(&self, tx: &mut Transaction<'_>, interloan: &mut Interloan) -> Result<()> {
        let report = self.check()?;
        if report.own_side != interloan.side || interloan.shared_key.as_ref() != Some(&self.key) {
            return refuse(Code::Invalid, "key", "The reply is about another loan.");
        }
        match next_status(interloan, report.status) {
            Some(Status::Declined) => {
                let reason = self.reason.as_deref().map(sanitize).filter(|it| it.contains(char::is_alphanumeric));
                steps::decline(tx, interloan, reason).await?;
            }
            Some(Status::Lost) if interloan.side == Side::Lender => record_loss(tx, interloan).await?,
            Some(next) => interloan.transition(next, tx.now)?,
            None => {}
        }
        if let Some(due_on) = report.due_on
            && interloan.side == Side::Borrower
            && interloan.is_open()
            && interloan.due_on != Some(due_on)
        {
            steps::set_due_date(tx, interloan, due_on).await?;
        }
        Ok(())
    }
}

/// Returns the status that a partner's report leads to, if it leads to any.
fn next_status(interloan: &Interloan, reported: Status) -> Option<Status> {
    let next = match (interloan.side, interloan.status, reported) {
        // Only the borrower's own staff can say what becomes of a copy that is in their hands.
        (Side::Borrower, Status::Received | Status::Lent, _) => return None,
        // The lender's part has ended, and the copy never came.
        (Side::Borrower, Status::Requested | Status::Shipped, Status::Completed | Status::Lost) => Status::Declined,
        _ => reported,
    };
    interloan.status.leads_to(next, interloan.side).then_some(next)
}

/// Records at the lender a loss that the borrower reports. If the copy has no price, staff must name the charge later.
async fn record_loss(tx: &mut Transaction<'_>, interloan: &mut Interloan) -> Result<()> {
    let before = interloan.clone();
    match steps::lose(tx, interloan, None).await {
        Err(Error::Refused(_)) => {
            *interloan = before;
            interloan.transition(Status::Lost, tx.now)
        }
        outcome => outcome,
    }
}
