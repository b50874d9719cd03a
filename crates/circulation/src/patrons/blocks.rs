//! The blocks and notes on a patron's card.

use chrono::NaiveDate;
use stemma_db::Reader;
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};

use crate::accounts::Caller;
use crate::calendar::long_date;
use crate::tables::{BlockKind, Patron, PatronBlock, PatronNote, load_owned, patron_block, patron_note};
use crate::{Circulation, Error, Result};

impl Circulation {
    /// Lifts a block, and returns its patron. Only a librarian lifts a bar, and nobody a block on their own card.
    pub async fn lift_block(&self, caller: &Caller, id: Id) -> Result<Patron> {
        let tx = self.begin(Some(caller)).await?;
        let block: PatronBlock = tx.find(id, "blockId").await?;
        let patron: Patron = tx.find(block.patron_id, "blockId").await?;
        if matches!(block.kind, BlockKind::Barred | BlockKind::LeftSource) && !tx.actor.is_librarian() {
            return Err(Error::Forbidden("Only a librarian or an admin lifts this block."));
        }
        if patron.staff_account_id.is_some_and(|account| Some(account) == tx.actor.staff()) {
            return Err(Error::Forbidden("A colleague must lift a block on your own card."));
        }
        tx.delete(&block).await?;
        tx.commit().await?;
        Ok(patron)
    }
}

impl Patron {
    /// Loads the blocks on the card, including those that have ended.
    pub async fn card_blocks(&self, db: &dyn Reader) -> stemma_db::Result<Vec<PatronBlock>> {
        load_owned(db, patron_block::Column::PatronId, &[self.id]).await
    }

    /// Loads the notes for staff and for the patron.
    pub async fn notes(&self, db: &dyn Reader) -> stemma_db::Result<Vec<PatronNote>> {
        load_owned(db, patron_note::Column::PatronId, &[self.id]).await
    }
}

impl PatronBlock {
    pub fn applies_on(&self, day: NaiveDate) -> bool {
        self.ends_on.is_none_or(|end| day < end)
    }

    /// Patrons read the message too, so it leaves out the reason.
    pub(crate) fn refusal(&self) -> Refusal {
        let message = match (self.kind, self.ends_on) {
            (BlockKind::CardLost, _) => "The card has been reported lost.".into(),
            (BlockKind::AddressWrong, _) => "The card is blocked until its address is confirmed.".into(),
            (_, Some(end)) => format!("The card is blocked until {}.", long_date(end)),
            (_, None) => "The card is blocked.".into(),
        };
        Refusal::new(Code::PatronBlocked, message)
    }
}
