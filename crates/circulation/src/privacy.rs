//! Forgetting what a patron has read, and erasing a patron.

use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect};
use stemma_db::{Json, Load, LoadModels, Record, idempotency};
use stemma_model::id::Id;

use crate::accounts::{Caller, cards};
use crate::actor::{self, PatronAccess};
use crate::tables::{
    EntryKind, Override, Patron, charge, entry, hold, imported_fields, is_among, loan, mail, notice, notice_loan,
    patron, receipt, subquery,
};
use crate::{Circulation, Result, Transaction, outbox, patrons, rejects_privacy};

/// The tables whose text can identify a patron.
const PERSONAL_TABLES: [&str; 12] = [
    "patron",
    "account",
    "enrollment",
    "patron_picture",
    "patron_block",
    "patron_note",
    "mail",
    "idempotency_key",
    "imported_fields",
    "import_change",
    "import_job",
    "import_reject",
];

impl Circulation {
    /// Erases a patron at once and for good, and returns their id. A librarian may also erase one who was removed.
    pub async fn erase_patron(&self, caller: &Caller, id: Id) -> Result<Id> {
        let mut tx = self.begin(Some(caller)).await?;
        let patron = match Patron::load_any(tx.db(), id).await? {
            Some(removed) if removed.deleted_at.is_some() && tx.actor.is_librarian() => removed,
            _ => actor::patron(&tx, Some(id), PatronAccess::Full).await?,
        };
        patrons::refuse_if_in_use(&mut tx, &patron).await?;
        erase(&mut tx, &patron).await?;
        tx.commit().await?;
        self.scrub_erased().await;
        Ok(id)
    }

    /// Removes the traces of erased patrons from the database's files. After a failure, the scheduled jobs try again.
    pub async fn scrub_erased(&self) {
        let mut tables = PERSONAL_TABLES.to_vec();
        for hooks in &self.hooks {
            tables.extend(hooks.personal_tables());
        }
        if let Err(cause) = self.database.scrub(&tables).await {
            tracing::error!("the database's file still has traces of an erased patron: {cause}");
        }
    }
}

pub(crate) async fn erase(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let loans = subquery(loan::Column::Id, loan::Column::PatronId.eq(patron.id)).load_values::<Id>(tx.db()).await?;
    tx.report_leaving(patron.id).await?;
    tx.report_erasing(patron.id).await?;
    anonymize_loans(tx, &loans).await?;
    charge::Entity::update_many()
        .col_expr(charge::Column::Note, Expr::null())
        .col_expr(charge::Column::LostItemId, Expr::null())
        .filter(charge::Column::PatronId.eq(patron.id))
        .exec(tx.db())
        .await?;
    clear_receipt_notes(tx, receipt::Column::PatronId.eq(patron.id)).await?;
    let names = [patron.name.as_str(), patron.card_number.as_str()];
    idempotency::erase_patron(&tx.write, patron.id, &patron.account_id.to_string(), &names).await?;
    rejects_privacy::erase_from_imports(tx, patron).await?;
    discard_mail_to(tx, patron).await?;
    tx.delete(patron).await?;
    stemma_db::scrub::request(&tx.write).await?;
    cards::erase_account(&tx.write, patron.account_id).await
}

/// Deletes the mail that is to a patron's address but not about them, such as their child's.
async fn discard_mail_to(tx: &Transaction<'_>, patron: &Patron) -> stemma_db::Result<()> {
    let Some(email) = &patron.email else { return Ok(()) };
    let sharers = subquery(patron::Column::Id, patron::Column::Email.eq(email));
    let is_not_their_own =
        Condition::any().add(mail::Column::PatronId.is_null()).add(mail::Column::PatronId.not_in_subquery(sharers));
    outbox::discard(tx, Condition::all().add(mail::Column::Recipient.eq(email)).add(is_not_their_own)).await
}

/// Unlinks a patron who keeps no history from their loans and holds that have ended. The loans still count in reports.
pub(crate) async fn forget_settled(tx: &mut Transaction<'_>, patron: Id) -> stemma_db::Result<()> {
    if Patron::load_required(tx.db(), patron).await?.keeps_history {
        return Ok(());
    }
    tx.report_forgetting(patron).await?;
    idempotency::forget_history(&tx.write, patron, tx.now).await?;
    let db = tx.db();
    let is_ended = Condition::all().add(hold::Column::PatronId.eq(patron)).add(hold::Column::ClosedAt.is_not_null());
    imported_fields::Entity::delete_many()
        .filter(imported_fields::Column::Id.in_subquery(subquery(hold::Column::Id, is_ended)))
        .exec(db)
        .await?;
    hold::Entity::delete_many()
        .filter(hold::Column::PatronId.eq(patron))
        .filter(hold::Column::ClosedAt.is_not_null())
        .exec(db)
        .await?;

    forget_imported_debts(tx, patron).await?;
    let loans = settled_loans(tx, patron).await?;
    if loans.is_empty() {
        return Ok(());
    }
    let notices = subquery(notice_loan::Column::NoticeId, is_among(db, notice_loan::Column::LoanId, &loans));
    notice::Entity::delete_many().filter(notice::Column::Id.in_subquery(notices)).exec(db).await?;
    let charges = subquery(charge::Column::Id, is_among(db, charge::Column::LoanId, &loans));
    let receipts = subquery(entry::Column::ReceiptId, entry::Column::ChargeId.in_subquery(charges));
    clear_receipt_notes(tx, receipt::Column::Id.in_subquery(receipts)).await?;
    charge::Entity::update_many()
        .col_expr(charge::Column::LoanId, Expr::null())
        .col_expr(charge::Column::Note, Expr::null())
        .filter(is_among(db, charge::Column::LoanId, &loans))
        .exec(db)
        .await?;
    anonymize_loans(tx, &loans).await
}

/// Clears the notes of a patron's imported debts that are settled, since those name titles.
///
/// A debt for a copy that is still lost keeps its note, as the loan of a lost copy keeps its borrower.
pub(crate) async fn forget_imported_debts(tx: &Transaction<'_>, patron: Id) -> stemma_db::Result<()> {
    let db = tx.db();
    let is_imported = Condition::all()
        .add(entry::Column::PatronId.eq(patron))
        .add(entry::Column::Kind.eq(EntryKind::Charge))
        .add(entry::Column::IsImported.eq(true));
    let is_settled = Condition::all()
        .add(charge::Column::Id.in_subquery(subquery(entry::Column::ChargeId, is_imported)))
        .add(charge::Column::SettledAt.is_not_null())
        .add(charge::Column::LoanId.is_null())
        .add(charge::Column::LostItemId.is_null());
    let debts = subquery(charge::Column::Id, is_settled).load_values::<Id>(db).await?;
    if debts.is_empty() {
        return Ok(());
    }
    let receipts = subquery(entry::Column::ReceiptId, is_among(db, entry::Column::ChargeId, &debts));
    clear_receipt_notes(tx, receipt::Column::Id.in_subquery(receipts)).await?;
    charge::Entity::update_many()
        .col_expr(charge::Column::Note, Expr::null())
        .filter(is_among(db, charge::Column::Id, &debts))
        .exec(db)
        .await?;
    Ok(())
}

/// Finds a patron's loans that were returned and paid for. A lost copy may yet be found, and its borrower refunded.
async fn settled_loans(tx: &Transaction<'_>, patron: Id) -> stemma_db::Result<Vec<Id>> {
    let is_unpaid_for_loan = Condition::all()
        .add(charge::Column::LoanId.into_expr().eq(loan::Column::Id.into_expr()))
        .add(charge::Column::SettledAt.is_null());
    loan::Entity::find()
        .select_only()
        .column(loan::Column::Id)
        .filter(loan::Column::PatronId.eq(patron))
        .filter(loan::Column::ReturnedAt.is_not_null())
        .filter(loan::Column::IsLost.eq(false))
        .filter(Expr::exists(subquery(charge::Column::Id, is_unpaid_for_loan)).not())
        .load_values(tx.db())
        .await
}

async fn clear_receipt_notes(tx: &Transaction<'_>, condition: Expr) -> stemma_db::Result<()> {
    receipt::Entity::update_many()
        .col_expr(receipt::Column::Note, Expr::null())
        .filter(condition)
        .exec(tx.db())
        .await?;
    Ok(())
}

/// Unlinks loans from their patron. Who overrode what is kept, but not the reason, which may name the patron.
async fn anonymize_loans(tx: &Transaction<'_>, loans: &[Id]) -> stemma_db::Result<()> {
    let is_chosen = is_among(tx.db(), loan::Column::Id, loans);
    loan::Entity::update_many()
        .col_expr(loan::Column::PatronId, Expr::null())
        .filter(is_chosen.clone())
        .exec(tx.db())
        .await?;
    let has_overrides = loan::Column::Overrides.ne(Json(Vec::<Override>::new()));
    for mut loan in loan::Entity::find().filter(is_chosen).filter(has_overrides).load(tx.db()).await? {
        for overridden in loan.overrides.iter_mut() {
            overridden.reason = None;
        }
        tx.save(&loan).await?;
    }
    Ok(())
}
