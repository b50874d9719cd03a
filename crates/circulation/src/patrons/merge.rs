//! Merging two records of one patron.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use stemma_db::{LoadModels, Record, batch};
use stemma_model::distinct;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use crate::accounts::Caller;
use crate::stock::QueuedHold;
use crate::tables::{
    Enrollment, Hold, HoldStatus, Patron, PatronNote, charge, enrollment, entry, guardianship, hold, imported_fields,
    load_owned, loan, mail, notice, patron_block, patron_note, patron_picture, receipt,
};
use crate::{Circulation, Result, Transaction, holds, ledger, loans, privacy, refuse};

impl Circulation {
    /// Moves all that a duplicate has to the patron who is kept, and erases the duplicate with its card and password.
    pub async fn merge_patrons(&self, caller: &Caller, kept: Id, duplicate: Id) -> Result<Patron> {
        let mut tx = self.begin(Some(caller)).await?;
        let mut kept: Patron = tx.find(kept, "patronId").await?;
        let duplicate: Patron = tx.find(duplicate, "duplicateId").await?;
        if kept.id == duplicate.id {
            return refuse(Code::Invalid, "duplicateId", "A patron cannot be merged with themselves.");
        }
        if kept.staff_account_id.and(duplicate.staff_account_id).is_some() {
            return refuse(Code::Conflict, "duplicateId", "The two cards belong to different members of staff.");
        }
        move_import_history(&tx, duplicate.id, kept.id).await?;
        move_memberships(&tx, &duplicate, &kept).await?;
        move_guardianships(&tx, duplicate.id, kept.id).await?;
        move_business(&mut tx, duplicate.id, kept.id).await?;
        tx.report_merging(duplicate.id, kept.id).await?;

        // A staff account has one card at a time.
        tx.save(&Patron { staff_account_id: None, ..duplicate.clone() }).await?;
        kept.fill_blanks(duplicate.clone());
        tx.save(&kept).await?;
        let note = PatronNote {
            id: tx.new_id(Kind::PatronNote).await?,
            patron_id: kept.id,
            text: format!("The card {} ({}) was merged into this one.", duplicate.card_number, duplicate.name),
            created_at: tx.now,
            created_by: tx.actor.staff(),
            ..PatronNote::default()
        };
        tx.save(&note).await?;
        // The person stays, so mail that waits to go to their address does too.
        privacy::erase(&mut tx, &Patron { email: None, ..duplicate }).await?;
        privacy::forget_settled(&mut tx, kept.id).await?;
        tx.commit().await?;
        Ok(kept)
    }
}

impl Patron {
    /// Takes the details that this record lacks from another. The name, the category and the expiry stay as they are.
    fn fill_blanks(&mut self, other: Self) {
        self.staff_account_id = self.staff_account_id.or(other.staff_account_id);
        self.address = self.address.take().or(other.address);
        self.region_id = self.region_id.or(other.region_id);
        self.phone = self.phone.take().or(other.phone);
        self.email = self.email.take().or(other.email);
        self.birth_date = self.birth_date.or(other.birth_date);
        self.guardian_name = self.guardian_name.take().or(other.guardian_name);
        self.registered_at = self.registered_at.min(other.registered_at);
    }
}

/// Moves loans, holds, money, notices, blocks and notes.
async fn move_business(tx: &mut Transaction<'_>, from: Id, to: Id) -> Result<()> {
    tx.reassign(loan::Column::PatronId, from, to).await?;
    tx.reassign(hold::Column::PatronId, from, to).await?;
    tx.reassign(charge::Column::PatronId, from, to).await?;
    tx.reassign(entry::Column::PatronId, from, to).await?;
    tx.reassign(receipt::Column::PatronId, from, to).await?;
    tx.reassign(notice::Column::PatronId, from, to).await?;
    tx.reassign(mail::Column::PatronId, from, to).await?;
    tx.reassign(patron_block::Column::PatronId, from, to).await?;
    tx.reassign(patron_note::Column::PatronId, from, to).await?;
    if patron_picture::Entity::find_by_id(to).load_count(tx.db()).await? == 0 {
        tx.reassign(patron_picture::Column::PatronId, from, to).await?;
    }
    loans::reschedule_notices(tx, loan::Column::PatronId.eq(to)).await?;
    ledger::credit::spend(tx, Some(to)).await?;
    cancel_repeated_holds(tx, to).await
}

/// Of two holds that ask for the same, keeps the one that has a copy, or else the earlier one.
async fn cancel_repeated_holds(tx: &mut Transaction<'_>, patron: Id) -> Result<()> {
    let open = holds::find_open().filter(hold::Column::PatronId.eq(patron)).order_by_asc(hold::Column::Id);
    let mut open: Vec<Hold> = open.load(tx.db()).await?;
    open.sort_by_key(|hold| (hold.status != HoldStatus::Ready, hold.item_id.is_none(), hold.placed_at));
    let mut kept: Vec<QueuedHold> = Vec::new();
    for hold in open {
        tx.note_stock_change(hold.family_id);
        let queued = QueuedHold::of(&hold, tx.now);
        if kept.iter().any(|other| other.wish() == queued.wish()) {
            // Cancelling an earlier one may have passed its copy on to this one.
            let hold = Hold::load_required(tx.db(), hold.id).await?;
            holds::close_hold(tx, hold, HoldStatus::Cancelled, None).await?;
        } else {
            kept.push(queued);
        }
    }
    Ok(())
}

/// Joins the branches and the schools. At a school that both attend, a confirmed enrollment is the one that stays.
async fn move_memberships(tx: &Transaction<'_>, duplicate: &Patron, kept: &Patron) -> Result<()> {
    let branches = [kept.branches(tx.db()).await?, duplicate.branches(tx.db()).await?].concat();
    let others = branches.iter().map(|branch| branch.id).filter(|id| *id != kept.branch_id).collect();
    super::set_other_branches(tx, kept.id, others).await?;

    let own: Vec<Enrollment> = load_owned(tx.db(), enrollment::Column::PatronId, &[kept.id]).await?;
    for other in load_owned::<Enrollment>(tx.db(), enrollment::Column::PatronId, &[duplicate.id]).await? {
        match own.iter().find(|own| own.school_id == other.school_id) {
            Some(own) if own.is_confirmed || !other.is_confirmed => continue,
            Some(own) => tx.delete(own).await?,
            None => {}
        }
        tx.save(&Enrollment { patron_id: kept.id, ..other }).await?;
    }
    Ok(())
}

async fn move_guardianships(tx: &Transaction<'_>, from: Id, to: Id) -> Result<()> {
    let names_either = Condition::any()
        .add(guardianship::Column::ChildId.is_in([from, to]))
        .add(guardianship::Column::GuardianId.is_in([from, to]));
    let rows = guardianship::Entity::find().filter(names_either.clone()).load(tx.db()).await?;
    let moved = |id: Id| if id == from { to } else { id };
    let pairs = distinct(rows.iter().map(|row| (moved(row.child_id), moved(row.guardian_id))));
    if pairs.contains(&(to, to)) {
        return refuse(Code::Conflict, "duplicateId", "One of the two is the other's guardian.");
    }
    guardianship::Entity::delete_many().filter(names_either).exec(tx.db()).await?;
    let rows = pairs.into_iter().map(|(child_id, guardian_id)| guardianship::Model { child_id, guardian_id });
    Ok(batch::insert::<guardianship::Entity>(tx.db(), rows.collect()).await?)
}

/// Keeps the next import from creating the duplicate again. Its row then updates the kept patron, unless that patron
/// has a row of their own, in which case it is skipped.
async fn move_import_history(tx: &Transaction<'_>, from: Id, to: Id) -> Result<()> {
    tx.reassign(imported_fields::Column::PatronId, from, to).await?;
    if imported_fields::Entity::find_by_id(to).load_count(tx.db()).await? == 0 {
        return Ok(tx.reassign(imported_fields::Column::Id, from, to).await?);
    }
    // The kept patron's row says nothing of these, so it must not lift them.
    patron_block::Entity::update_many()
        .col_expr(patron_block::Column::IsImported, Expr::value(false))
        .filter(patron_block::Column::PatronId.eq(from))
        .exec(tx.db())
        .await?;
    patron_note::Entity::update_many()
        .col_expr(patron_note::Column::IsImported, Expr::value(false))
        .filter(patron_note::Column::PatronId.eq(from))
        .exec(tx.db())
        .await?;
    Ok(())
}
