//! Forgetting what a patron has read, handing them their data, and erasing them.

use serde_json::{Value, json};

use crate::accounts::cards;
use crate::actor;
use crate::actor::PatronAccess;
use crate::patrons;
use crate::tables::{
    Branch, Category, Charge, Enrollment, Entry, Hold, Item, Loan, Notice, Patron, Receipt, Region, School,
};
use crate::{Result, Transaction};
use stemma_db::query::{Reader, Record, sql};
use stemma_db::stored::Json;
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

/// A lost copy may yet be found, and its patron owed a refund.
const SETTLED_LOANS: &str = "SELECT id FROM loan WHERE patron_id = ? AND returned_at IS NOT NULL AND NOT is_lost
    AND NOT EXISTS (SELECT 1 FROM charge WHERE loan_id = loan.id AND settled_at IS NULL)";

/// Those that are over, or whose copy the patron has returned.
const FORGET_INTERLOANS: &str = "UPDATE interloan SET patron_id = NULL WHERE patron_id = ? AND (closed_at IS NOT NULL
    OR EXISTS (SELECT 1 FROM item WHERE id = item_id AND last_lent_on IS NOT NULL AND whereabouts <> 'on_loan'))";

/// The requests to buy a title whose hold is over. They are not left to `Hooks`, since imports also end holds.
const SERVED_REQUESTS: &str = "SELECT purchase_request.id FROM purchase_request JOIN hold ON hold.id = hold_id
    WHERE purchase_request.patron_id = ? AND hold.closed_at IS NOT NULL";

/// For a patron who keeps no history, cuts every link to the loans and holds that are over. The loans still count.
pub(crate) async fn forget_settled(tx: &mut Transaction<'_>, patron: Id) -> stemma_db::Result<()> {
    if tx.sql().referred::<Patron>(patron).await?.keeps_history {
        return Ok(());
    }
    for request in tx.sql().values::<Id>(sql!(SERVED_REQUESTS, patron)).await? {
        let told = "DELETE FROM notice WHERE patron_id = ?
            AND EXISTS (SELECT 1 FROM notice_topic WHERE notice_id = notice.id AND topic_id = ?)";
        tx.write.run(sql!(told, patron, request)).await?;
        tx.write.run(sql!("DELETE FROM purchase_request WHERE id = ?", request)).await?;
    }
    tx.write.run(sql!("DELETE FROM hold WHERE patron_id = ? AND closed_at IS NOT NULL", patron)).await?;
    tx.write.run(sql!(FORGET_INTERLOANS, patron)).await?;
    let loans: Vec<Id> = tx.sql().values(sql!(SETTLED_LOANS, patron)).await?;
    if loans.is_empty() {
        return Ok(());
    }
    for statement in [
        "DELETE FROM notice WHERE id IN (SELECT notice_id FROM notice_loan WHERE loan_id IN ?)",
        "UPDATE receipt SET note = NULL WHERE id IN
            (SELECT receipt_id FROM ledger_entry WHERE charge_id IN (SELECT id FROM charge WHERE loan_id IN ?))",
        "UPDATE charge SET loan_id = NULL, note = NULL WHERE loan_id IN ?",
    ] {
        tx.write.run(sql!(statement, loans.as_slice())).await?;
    }
    make_anonymous(tx, &loans).await
}

/// Who overrode what is kept, but not the reason, which may name the patron.
async fn make_anonymous(tx: &Transaction<'_>, loans: &[Id]) -> stemma_db::Result<()> {
    tx.write.run(sql!("UPDATE loan SET patron_id = NULL WHERE id IN ?", loans)).await?;
    for mut loan in tx.sql().select::<Loan>(sql!("id IN ? AND overrides <> '[]'", loans)).await? {
        loan.overrides.iter_mut().for_each(|it| it.reason = None);
        tx.save(&loan).await?;
    }
    Ok(())
}

/// At once and for good. A librarian may also erase one who has been removed.
pub async fn erase_patron(tx: &mut Transaction<'_>, id: Option<Id>) -> Result<Id> {
    let patron = match tx.sql().get::<Patron>(id).await? {
        Some(removed) if removed.deleted_at.is_some() && tx.actor.is_librarian() => removed,
        _ => actor::patron(tx, id, PatronAccess::Whole).await?,
    };
    patrons::refuse_leaving(tx, &patron).await?;
    erase(tx, &patron).await.map(|()| patron.id)
}

pub(crate) async fn erase(tx: &mut Transaction<'_>, patron: &Patron) -> Result<()> {
    let loans: Vec<Id> = tx.sql().values(sql!("SELECT id FROM loan WHERE patron_id = ?", patron.id)).await?;
    tx.report_leaving(patron.id).await?;
    tx.report_erasing(patron.id).await?;
    make_anonymous(tx, &loans).await?;
    tx.write.run(sql!("UPDATE charge SET note = NULL WHERE patron_id = ?", patron.id)).await?;
    tx.write.run(sql!("UPDATE receipt SET note = NULL WHERE patron_id = ?", patron.id)).await?;
    tx.delete(patron).await?;
    cards::erase(&mut tx.write, patron.account_id).await
}

impl super::Circulation {
    /// All that is stored about a patron.
    pub async fn export(&self, sql: &dyn Reader, patron: &Patron) -> stemma_db::Result<Value> {
        let mut all = export(sql, patron, self.clock.now()).await?;
        for hooks in &self.hooks {
            hooks.export(sql, patron.id).await?.into_iter().for_each(|(name, part)| all[name] = part);
        }
        Ok(all)
    }
}

async fn export(sql: &dyn Reader, patron: &Patron, now: Timestamp) -> stemma_db::Result<Value> {
    let time = |moment: Timestamp| moment.utc();
    let loans: Vec<Loan> = own(sql, patron).await?;
    let copies: Vec<Item> = sql.under("id", &loans.iter().map(|it| it.item_id).collect::<Vec<_>>(), "TRUE").await?;
    let enrollments: Vec<Enrollment> = own(sql, patron).await?;
    let schools: Vec<School> =
        sql.under("id", &enrollments.iter().map(|it| it.school_id).collect::<Vec<_>>(), "TRUE").await?;
    let branches: Vec<Branch> = sql.under("id", &patron.branches(sql).await?, "TRUE").await?;
    let (guardians, children) = (patron.guardians(sql, now).await?, patron.children(sql, now).await?);
    let (holds, notices): (Vec<Hold>, Vec<Notice>) = (own(sql, patron).await?, own(sql, patron).await?);
    let (charges, entries): (Vec<Charge>, Vec<Entry>) = (own(sql, patron).await?, own(sql, patron).await?);
    let receipts: Vec<Receipt> = own(sql, patron).await?;
    let requested = sql!("SELECT wanted FROM interloan WHERE patron_id = ? ORDER BY id", patron.id);
    let requested: Vec<Json<Value>> = sql.values(requested).await?;
    let category = sql.referred::<Category>(patron.category_id).await?.name;
    let (region, picture) = (sql.get::<Region>(patron.region_id).await?.map(|it| it.name), patron.picture(sql).await?);
    Ok(json!({
        "cardNumber": patron.card_number, "name": patron.name, "givenName": patron.given_name,
        "middleName": patron.middle_name, "familyName": patron.family_name, "category": category,
        "address": patron.address, "region": region, "phone": patron.phone, "email": patron.email, "picture": picture,
        "birthDate": patron.birth_date, "expiryDate": patron.expiry_date, "keepsHistory": patron.keeps_history,
        "registeredAt": time(patron.registered_at),
        "branches": each(&branches, |it| json!(it.name)),
        "guardians": each(&guardians, |it| json!(it.name)),
        "children": each(&children, |it| json!(it.name)),
        "schools": each(&enrollments, |it| json!({
            "school": schools.iter().find(|school| school.id == it.school_id).map(|school| &school.name),
            "studentNumber": it.student_number, "isConfirmed": it.is_confirmed,
        })),
        "loans": each(&loans, |it| {
            let copy = copies.binary_search_by_key(&it.item_id, |copy| copy.id).ok().map(|place| &copies[place]);
            json!({
                "id": it.id.to_string(), "title": copy.map(Item::title), "barcode": copy.map(|it| &it.barcode),
                "lentAt": time(it.lent_at), "dueAt": time(it.due_at), "returnedAt": it.returned_at.map(time),
                "renewals": it.renewals, "isLost": it.is_lost,
                "overrides": each(&it.overrides, |it| json!({ "code": it.code, "reason": it.reason })),
            })
        }),
        "holds": each(&holds, |it| json!({
            "title": it.title, "volume": it.volume, "status": it.status.code(), "placedAt": time(it.placed_at),
            "wantedFrom": it.wanted_from, "wantedUntil": it.wanted_until, "closedAt": it.closed_at.map(time),
            "overrides": each(&it.overrides, |it| json!({ "code": it.code, "reason": it.reason })),
        })),
        "interloans": each(&requested, |it| it.0.clone()),
        "charges": each(&charges, |it| json!({
            "id": it.id.to_string(), "loanId": it.loan_id.map(|id| id.to_string()), "reason": it.reason.code(),
            "note": it.note, "amount": it.amount.to_string(), "owed": it.owed().to_string(),
        })),
        "ledger": each(&entries, |it| json!({
            "chargeId": it.charge_id.to_string(), "kind": it.kind.code(), "amount": it.amount.to_string(),
            "at": time(it.entered_at),
        })),
        "receipts": each(&receipts, |it| json!({
            "kind": it.kind.code(), "amount": it.amount.to_string(), "note": it.note, "at": time(it.issued_at),
        })),
        "notices": each(&notices, |it| json!({ "subject": it.subject, "body": it.body, "at": time(it.created_at) })),
    }))
}

async fn own<T: Record>(sql: &dyn Reader, patron: &Patron) -> stemma_db::Result<Vec<T>> {
    sql.under("patron_id", &[patron.id], "TRUE").await
}

fn each<T>(rows: &[T], write: impl Fn(&T) -> Value) -> Value {
    rows.iter().map(write).collect()
}
