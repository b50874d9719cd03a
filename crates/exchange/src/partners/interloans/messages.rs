//! What two servers tell each other about a loan.
//!
//! A message says how the loan stands at its sender, and the reply how it stands at the receiver. So one that comes
//! twice, late or out of order does no harm, and two that cross end in agreement.

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use crate::partners::quoted;
use crate::partners::tables::{Interloan, Partner, Side, Status, Wanted};
use stemma_circulation::{Error, Result, Transaction, refuse};
use stemma_db::query::sql;
use stemma_model::refusal::{Code, Refusal};
use stemma_model::time::parse_date;

/// Past this many that staff have not dealt with, a partner's requests are declined.
const MAX_WAITING: i64 = 1_000;
const LONGEST_KEY: usize = 100;

/// It has nothing about a patron.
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

impl Message {
    pub(super) fn of(loan: &Interloan) -> Self {
        let (status, is_lender) = (loan.status.as_told_by(loan.side), loan.side == Side::Lender);
        Self {
            key: loan.shared_key.clone().unwrap_or_default(),
            from: loan.side.code().into(),
            status: status.code().into(),
            wanted: (!is_lender && status == Status::Requested).then(|| loan.wanted.0.clone()),
            due_on: loan.due_on.filter(|_| is_lender).map(|day| day.to_string()),
            reason: loan.note.clone().filter(|_| is_lender),
        }
    }

    /// The receiver's side, and what the sender says.
    fn read(&self) -> Result<(Side, Status, Option<NaiveDate>)> {
        if !(1..=LONGEST_KEY).contains(&self.key.len()) || !self.key.bytes().all(|it| it.is_ascii_graphic()) {
            return refuse(
                Code::Invalid,
                "key",
                format!("`key` must be 1 to {LONGEST_KEY} printable ASCII characters."),
            );
        }
        let Some(sender) = Side::from_code(&self.from) else {
            return refuse(Code::Invalid, "from", "`from` must be borrower or lender.");
        };
        let Some(status) = Status::from_code(&self.status).filter(|it| it.as_told_by(sender) == *it) else {
            return refuse(Code::Invalid, "status", format!("`status` is not one that a {} reports.", self.from));
        };
        let due_on = self.due_on.as_deref().map(parse_date);
        if due_on == Some(None) {
            return refuse(Code::Invalid, "dueOn", "`dueOn` must be a date such as 2026-03-01.");
        }
        Ok((if sender == Side::Lender { Side::Borrower } else { Side::Lender }, status, due_on.flatten()))
    }

    /// Acts on a partner's message, and gives the reply. There is none about a loan that is not known here.
    pub async fn answer(&self, tx: &mut Transaction<'_>, partner: &Partner) -> Result<Option<Self>> {
        let (side, status, _) = self.read()?;
        let named = sql!("partner_id = ? AND side = ? AND shared_key = ?", partner.id, side, &*self.key);
        if let Some(known) = tx.sql().first::<Interloan>(named).await? {
            return Ok(Some(Self::of(&self.apply(tx, known).await?)));
        }
        if (side, status) != (Side::Lender, Status::Requested) {
            return Ok(None);
        }
        let waiting =
            sql!("partner_id = ? AND closed_at IS NULL AND side = 'lender' AND status = 'requested'", partner.id);
        let entered = match tx.sql().count("interloan", waiting).await? {
            MAX_WAITING.. => refuse(Code::HoldLimit, "key", "Too many of your library's requests are waiting here."),
            _ => Interloan::enter(tx, partner, self.wanted.clone().unwrap_or_default(), Some(self.key.clone())).await,
        };
        match entered {
            Err(Error::Refused(refusals)) => {
                let (shared_key, note) = (Some(self.key.clone()), Some(Refusal::sentences(&refusals)));
                Ok(Some(Self::of(&Interloan {
                    side,
                    status: Status::Declined,
                    shared_key,
                    note,
                    ..Default::default()
                })))
            }
            entered => Ok(Some(Self::of(&entered?))),
        }
    }

    /// Takes the step that the partner reports, if the loan can take it from where it stands.
    pub(super) async fn apply(&self, tx: &mut Transaction<'_>, mut loan: Interloan) -> Result<Interloan> {
        let (side, status, due_on) = self.read()?;
        if side != loan.side || loan.shared_key.as_ref() != Some(&self.key) {
            return refuse(Code::Invalid, "key", "The reply is about another loan.");
        }
        // The lender's part has ended, and the copy never came.
        let status = match (side, loan.status, status) {
            (Side::Borrower, Status::Requested | Status::Shipped, Status::Completed | Status::Lost) => Status::Declined,
            _ => status,
        };
        // Only its own staff can say that a copy in the borrower's hands is lost.
        let is_in_hand = side == Side::Borrower && matches!(loan.status, Status::Received | Status::Lent);
        if loan.status.leads_to(status, side) && !is_in_hand {
            if status == Status::Declined {
                let reason = self.reason.as_deref().map(quoted).filter(|it| it.contains(char::is_alphanumeric));
                return loan.decline(tx, reason).await;
            }
            if (side, status) == (Side::Lender, Status::Lost) {
                match loan.clone().lose(tx, None).await {
                    // The copy has no price, so staff must say what to charge.
                    Err(Error::Refused(_)) => {}
                    lost => return lost,
                }
            }
            loan.step(status, tx)?;
        }
        match due_on.filter(|day| side == Side::Borrower && loan.closed_at.is_none() && loan.due_on != Some(*day)) {
            Some(day) => loan.set_due_day(tx, day).await,
            None => loan.kept(tx).await,
        }
    }
}
