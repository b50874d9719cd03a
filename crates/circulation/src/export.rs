//! The export of all that is stored about a patron.

use sea_orm::ActiveEnum;
use serde_json::{Value, json};
use stemma_db::{Reader, Record, Result};
use stemma_model::id::Id;
use stemma_model::time::Timestamp;

use crate::Circulation;
use crate::tables::{
    Branch, Category, Charge, Enrollment, Entry, Hold, Item, Loan, NoteAudience, Notice, Override, Patron, Receipt,
    Region, School, charge, enrollment, entry, hold, load_by_ids, load_map, load_owned, loan, notice, receipt,
};

impl Circulation {
    /// Returns all that is stored about a patron, as a JSON object.
    pub async fn export(&self, db: &dyn Reader, patron: &Patron) -> Result<Value> {
        let id = [patron.id];
        let mut all = profile(db, patron, self.clock.now()).await?;
        all["schools"] = schools(db, patron.id).await?;
        all["loans"] = loans(db, patron.id).await?;
        all["holds"] = load_owned(db, hold::Column::PatronId, &id).await?.iter().map(hold_json).collect();
        all["charges"] = load_owned(db, charge::Column::PatronId, &id).await?.iter().map(charge_json).collect();
        all["ledger"] = load_owned(db, entry::Column::PatronId, &id).await?.iter().map(entry_json).collect();
        all["receipts"] = load_owned(db, receipt::Column::PatronId, &id).await?.iter().map(receipt_json).collect();
        all["notices"] = load_owned(db, notice::Column::PatronId, &id).await?.iter().map(notice_json).collect();
        for hooks in &self.hooks {
            for (key, part) in hooks.export(db, patron.id).await? {
                all[key] = part;
            }
        }
        Ok(all)
    }
}

async fn profile(db: &dyn Reader, patron: &Patron, now: Timestamp) -> Result<Value> {
    let category = Category::load_required(db, patron.category_id).await?;
    let region = Region::load_any(db, patron.region_id).await?;
    let picture = patron.picture(db).await?;
    let branches: Vec<Branch> = load_by_ids(db, &patron.branch_ids(db).await?).await?;
    let guardians = patron.guardians(db, now).await?;
    let children = patron.children(db, now).await?;
    let blocks = patron.card_blocks(db).await?;
    let mut notes = patron.notes(db).await?;
    // Patrons download this themselves, so it has neither the notes for staff nor the reasons for blocks.
    notes.retain(|note| note.audience == NoteAudience::Patron);
    Ok(json!({
        "cardNumber": patron.card_number,
        "name": patron.name,
        "givenName": patron.given_name,
        "middleName": patron.middle_name,
        "familyName": patron.family_name,
        "category": category.name,
        "address": patron.address,
        "region": region.map(|it| it.name),
        "phone": patron.phone,
        "email": patron.email,
        "picture": picture,
        "birthDate": patron.birth_date,
        "expiryDate": patron.expiry_date,
        "keepsHistory": patron.keeps_history,
        "registeredAt": patron.registered_at.utc(),
        "branches": Vec::from_iter(branches.iter().map(|it| &it.name)),
        "guardians": Vec::from_iter(guardians.iter().map(|it| &it.name)),
        "guardianName": patron.guardian_name,
        "blocks": Vec::from_iter(blocks.iter().map(|it| json!({ "kind": it.kind.to_value(), "endsOn": it.ends_on }))),
        "notes": Vec::from_iter(notes.iter().map(|it| &it.text)),
        "children": Vec::from_iter(children.iter().map(|it| &it.name)),
    }))
}

async fn schools(db: &dyn Reader, patron: Id) -> Result<Value> {
    let enrollments: Vec<Enrollment> = load_owned(db, enrollment::Column::PatronId, &[patron]).await?;
    let schools = load_map::<School>(db, enrollments.iter().map(|it| it.school_id).collect()).await?;
    let to_json = |enrollment: &Enrollment| {
        json!({
            "school": schools.get(&enrollment.school_id).map(|it| &it.name),
            "studentNumber": enrollment.student_number,
            "isConfirmed": enrollment.is_confirmed,
        })
    };
    Ok(enrollments.iter().map(to_json).collect())
}

async fn loans(db: &dyn Reader, patron: Id) -> Result<Value> {
    let loans: Vec<Loan> = load_owned(db, loan::Column::PatronId, &[patron]).await?;
    let items = load_map::<Item>(db, loans.iter().map(|it| it.item_id).collect()).await?;
    Ok(loans.iter().map(|loan| loan_json(loan, items.get(&loan.item_id))).collect())
}

fn loan_json(loan: &Loan, item: Option<&Item>) -> Value {
    json!({
        "id": loan.id.to_string(),
        "title": item.map(Item::title),
        "barcode": item.map(|it| &it.barcode),
        "lentAt": loan.lent_at.utc(),
        "dueAt": loan.due_at.utc(),
        "returnedAt": loan.returned_at.map(Timestamp::utc),
        "renewals": loan.renewals,
        "isLost": loan.is_lost,
        "claimedReturnedAt": loan.claimed_at.map(Timestamp::utc),
        "overrides": overrides_json(&loan.overrides),
    })
}

fn hold_json(hold: &Hold) -> Value {
    json!({
        "title": hold.title,
        "volume": hold.volume,
        "status": hold.status.to_value(),
        "placedAt": hold.placed_at.utc(),
        "wantedFrom": hold.wanted_from,
        "wantedUntil": hold.wanted_until,
        "closedAt": hold.closed_at.map(Timestamp::utc),
        "overrides": overrides_json(&hold.overrides),
    })
}

fn overrides_json(overrides: &[Override]) -> Value {
    overrides.iter().map(|it| json!({ "code": it.code, "reason": it.reason })).collect()
}

fn charge_json(charge: &Charge) -> Value {
    json!({
        "id": charge.id.to_string(),
        "loanId": charge.loan_id.map(|id| id.to_string()),
        "reason": charge.reason.to_value(),
        "note": charge.note,
        "amount": charge.amount.to_string(),
        "owed": charge.owed().to_string(),
    })
}

fn entry_json(entry: &Entry) -> Value {
    json!({
        "chargeId": entry.charge_id.to_string(),
        "kind": entry.kind.to_value(),
        "amount": entry.amount.to_string(),
        "at": entry.entered_at.utc(),
    })
}

fn receipt_json(receipt: &Receipt) -> Value {
    json!({
        "kind": receipt.kind.to_value(),
        "amount": receipt.amount.to_string(),
        "note": receipt.note,
        "at": receipt.issued_at.utc(),
    })
}

fn notice_json(notice: &Notice) -> Value {
    json!({ "subject": notice.subject, "body": notice.body, "at": notice.created_at.utc() })
}
