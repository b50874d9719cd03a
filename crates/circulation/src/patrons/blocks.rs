//! The blocks and notes on a patron's card.

use chrono::NaiveDate;
use stemma_db::{Reader, Record};
use stemma_model::id::Id;
use stemma_model::refusal::{Code, Refusal};

use crate::accounts::Caller;
use crate::calendar::long_date;
use crate::editing::{Deletable, Editable};
use crate::tables::{BlockKind, Branch, Patron, PatronBlock, PatronNote, load_owned, patron_block, patron_note};
use crate::{Circulation, Error, Result, Transaction, checking, refuse};

/// The most blocks, and the most notes, on one card. Each scan of the card reads them all.
pub(crate) const MAX_PER_CARD: usize = 100;

impl Circulation {
    /// Lifts a block, and returns its patron. Only a librarian lifts a bar, and nobody a block on their own card.
    pub async fn lift_block(&self, caller: &Caller, id: Id) -> Result<Patron> {
        let tx = self.begin(Some(caller)).await?;
        let block: PatronBlock = tx.find(id, "blockId").await?;
        let patron: Patron = tx.find(block.patron_id, "blockId").await?;
        if matches!(block.kind, BlockKind::Barred | BlockKind::LeftSource) && !tx.actor.is_librarian() {
            return Err(Error::Forbidden("Only a librarian or an admin lifts this block."));
        }
        if is_own_card(&tx, &patron) {
            return Err(Error::Forbidden("A colleague must lift a block on your own card."));
        }
        tx.delete(&block).await?;
        tx.commit().await?;
        Ok(patron)
    }
}

impl Editable for PatronBlock {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        let patron: Patron = tx.find(self.patron_id, "patronId").await?;
        checking::paragraph("reason", &mut self.reason)?;
        match self.kind {
            BlockKind::LeftSource => return refuse(Code::Invalid, "kind", "Only an import sets this kind of block."),
            BlockKind::Barred if self.reason.is_none() => {
                return refuse(Code::Invalid, "reason", "Say why the patron is barred.");
            }
            _ => {}
        }
        if !self.applies_on(Branch::load_required(tx.db(), patron.branch_id).await?.day_of(tx.now)) {
            return refuse(Code::Invalid, "endsOn", "A block must end on a later day.");
        }
        if patron.card_blocks(tx.db()).await?.len() >= MAX_PER_CARD {
            return refuse(Code::LimitReached, "patronId", format!("A card has at most {MAX_PER_CARD} blocks."));
        }
        self.created_at = tx.now;
        self.created_by = tx.actor.staff();
        Ok(tx.save(self).await?)
    }
}

impl Editable for PatronNote {
    async fn save(&mut self, tx: &mut Transaction<'_>) -> Result<()> {
        let patron: Patron = tx.find(self.patron_id, "patronId").await?;
        let mut text = Some(std::mem::take(&mut self.text));
        checking::paragraph("text", &mut text)?;
        let Some(text) = text else { return refuse(Code::Invalid, "text", "A note needs a text.") };
        let notes = patron.notes(tx.db()).await?;
        if notes.iter().any(|note| note.id == self.id) {
            forbid_own_note(tx, &patron)?;
        } else if notes.len() >= MAX_PER_CARD {
            return refuse(Code::LimitReached, "patronId", format!("A card has at most {MAX_PER_CARD} notes."));
        } else {
            self.created_at = tx.now;
            self.created_by = tx.actor.staff();
        }
        self.text = text;
        // A note that staff have edited is theirs, and no import replaces it.
        self.is_imported = false;
        Ok(tx.save(self).await?)
    }
}

impl Deletable for PatronNote {
    async fn delete(self, tx: &mut Transaction<'_>) -> Result<()> {
        forbid_own_note(tx, &tx.find(self.patron_id, "noteId").await?)?;
        Ok(tx.delete(&self).await?)
    }
}

fn is_own_card(tx: &Transaction<'_>, patron: &Patron) -> bool {
    patron.staff_account_id.is_some_and(|account| Some(account) == tx.actor.staff())
}

fn forbid_own_note(tx: &Transaction<'_>, patron: &Patron) -> Result<()> {
    if is_own_card(tx, patron) && !tx.actor.is_librarian() {
        return Err(Error::Forbidden("A colleague must change a note on your own card."));
    }
    Ok(())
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
