//! The tables of open loans, open holds and balances. Times are those of each row's branch.

use rustc_hash::FxHashMap;
use sea_orm::{ActiveEnum, ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder};
use stemma_cataloging::{find, visible};
use stemma_db::{Database, LoadModels, Reader, Record, Result};
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};
use stemma_model::money::Money;
use stemma_model::shelving::EditionChoice;
use stemma_model::time::Timestamp;
use stemma_model::visibility::Viewer;

use super::{AMOUNT, charge_reference, flag, text};
use crate::holds;
use crate::ledger::credit;
use crate::tables::{
    Branch, Charge, ChargeReason, Hold, HoldStatus, Item, Loan, Patron, charge, hold, is_among, item, load_map,
};

pub const LOAN_HEADER: [&str; 9] =
    ["card number", "barcode", "title", "branch", "loan date", "due date", "hourly", "renewals", "claimed returned"];

pub const HOLD_HEADER: [&str; 16] = [
    "card number",
    "title",
    "hold level",
    "record id",
    "title barcode",
    "barcode",
    "volume",
    "editions",
    "pickup branch",
    "hold date",
    "priority",
    "hold status",
    "wanted from",
    "hold expires",
    "paused",
    "paused until",
];

pub const BALANCE_HEADER: [&str; 8] =
    ["card number", "charge id", "date", "branch", "reason", "barcode", AMOUNT, "description"];

pub async fn loan_rows(db: &dyn Reader, loans: &[Loan]) -> Result<Vec<[String; 9]>> {
    let patrons = load_map::<Patron>(db, loans.iter().filter_map(|loan| loan.patron_id).collect()).await?;
    let items = load_map::<Item>(db, loans.iter().map(|loan| loan.item_id).collect()).await?;
    let branches = load_map::<Branch>(db, loans.iter().map(|loan| loan.branch_id).collect()).await?;
    let row = |loan: &Loan| {
        let item = &items[&loan.item_id];
        let branch = &branches[&loan.branch_id];
        [
            text(loan.patron_id.map(|id| &patrons[&id].card_number)),
            text(item.barcode.as_ref()),
            item.title().to_owned(),
            branch.code.clone(),
            local_time(branch, loan.lent_at),
            local_time(branch, loan.due_at),
            flag(loan.is_hourly),
            loan.renewals.to_string(),
            text(loan.claimed_at.map(|at| branch.day_of(at))),
        ]
    };
    Ok(loans.iter().map(row).collect())
}

pub async fn hold_rows(database: &Database, open: &[Hold]) -> Result<Vec<[String; 16]>> {
    let db: &dyn Reader = database.reader();
    let patrons = load_map::<Patron>(db, open.iter().map(|hold| hold.patron_id).collect()).await?;
    let branches = load_map::<Branch>(db, open.iter().map(|hold| hold.pickup_branch_id).collect()).await?;
    let targets: Vec<Id> = open.iter().map(|hold| hold.target_id).collect();
    let editions = first_editions(database, &targets).await?;
    let numbers = find::record_numbers(database.reader(), &Vec::from_iter(editions.values().copied())).await?;
    let families: Vec<Id> = open.iter().map(|hold| hold.family_id).collect();
    let priorities = priorities(db, &families).await?;
    let items = Item::find_live().filter(is_among(db, item::Column::FamilyId, &families));
    let items: Vec<Item> = items.order_by_desc(item::Column::Id).load(db).await?;
    // For each copy, edition, work and hub, the barcode of its oldest copy.
    let mut barcodes: FxHashMap<Id, &str> = FxHashMap::default();
    for item in &items {
        let Some(barcode) = item.barcode.as_deref() else { continue };
        for id in [Some(item.id), item.instance_id, item.work_id, Some(item.family_id)].into_iter().flatten() {
            barcodes.insert(id, barcode);
        }
    }

    let row = |hold: &Hold| {
        let branch = &branches[&hold.pickup_branch_id];
        let target = hold.target_id;
        let level = match target.kind() {
            Kind::Item => "copy",
            Kind::Work => "work",
            Kind::Hub => "hub",
            _ => "edition",
        };
        let number = editions.get(&target).map(|id| numbers.get(&i64::from(*id)).cloned().unwrap_or(id.to_string()));
        let copy = hold.item_id.or(Some(target).filter(|id| id.kind() == Kind::Item));
        let (status, last_day) = match hold.status {
            HoldStatus::Ready => ("ready", hold.expires_at.map(|at| branch.day_of(at))),
            HoldStatus::InTransit => ("in transit", hold.wanted_until),
            _ => ("queued", hold.wanted_until),
        };
        let editions = Some(&hold.editions.0).filter(|it| **it != EditionChoice::default());
        [
            patrons[&hold.patron_id].card_number.clone(),
            hold.title.clone(),
            level.to_owned(),
            text(number),
            text(barcodes.get(&target)),
            text(copy.and_then(|id| barcodes.get(&id))),
            text(hold.volume.as_ref()),
            text(editions.map(|it| serde_json::json!(it))),
            branch.code.clone(),
            local_time(branch, hold.placed_at),
            priorities.get(&hold.id).copied().unwrap_or(0).to_string(),
            status.to_owned(),
            text(hold.wanted_from),
            text(last_day),
            flag(hold.is_paused),
            text(hold.paused_until),
        ]
    };
    Ok(open.iter().map(row).collect())
}

/// Returns an edition of each hub, work and edition, by which a row can name it even if it has no copy.
async fn first_editions(database: &Database, titles: &[Id]) -> Result<FxHashMap<Id, Id>> {
    let mut editions: FxHashMap<Id, Id> = titles.iter().map(|id| (*id, *id)).collect();
    for kind in [Kind::Hub, Kind::Work] {
        let of_kind: Vec<Id> = editions.values().copied().filter(|id| id.kind() == kind).collect();
        let entities = visible::load(database.reader(), &of_kind, Viewer::Staff).await?;
        for id in editions.values_mut() {
            let first = entities.get(&*id).and_then(|entity| match &**entity {
                Entity::Hub(hub) => hub.works.first().copied(),
                Entity::Work(work) => work.editions.first().map(|edition| edition.id),
                _ => None,
            });
            *id = first.unwrap_or(*id);
        }
    }
    editions.retain(|_, id| id.kind() == Kind::Instance);
    Ok(editions)
}

/// Returns the place of each waiting hold in its family's queue, from 1.
async fn priorities(db: &dyn Reader, families: &[Id]) -> Result<FxHashMap<Id, usize>> {
    let waiting = holds::find_open().filter(hold::Column::Status.eq(HoldStatus::Waiting));
    let mut waiting: Vec<Hold> = waiting.filter(is_among(db, hold::Column::FamilyId, families)).load(db).await?;
    waiting.sort_by_key(|hold| (hold.family_id, hold.queued_at.unwrap_or(hold.placed_at), hold.id));
    let queues = waiting.chunk_by(|one, next| one.family_id == next.family_id);
    Ok(queues.flat_map(|queue| queue.iter().enumerate().map(|(index, hold)| (hold.id, index + 1))).collect())
}

/// Returns a row for each unpaid charge of some patrons, and one for each patron's credit.
pub async fn balance_rows(db: &dyn Reader, patrons: &[Patron]) -> Result<Vec<[String; 8]>> {
    let ids: Vec<Id> = patrons.iter().map(|patron| patron.id).collect();
    let is_open =
        Condition::any().add(charge::Column::SettledAt.is_null()).add(charge::Column::Reason.eq(ChargeReason::Credit));
    let charges = charge::Entity::find().filter(is_among(db, charge::Column::PatronId, &ids)).filter(is_open);
    let charges: Vec<Charge> = charges.order_by_asc(charge::Column::Id).load(db).await?;
    let loans = load_map::<Loan>(db, charges.iter().filter_map(|charge| charge.loan_id).collect()).await?;
    let item_of = |charge: &Charge| charge.loan_id.map(|id| loans[&id].item_id).or(charge.lost_item_id);
    let items = load_map::<Item>(db, charges.iter().filter_map(item_of).collect()).await?;
    let branches = load_map::<Branch>(db, charges.iter().map(|charge| charge.branch_id).collect()).await?;

    let mut rows = Vec::new();
    for patron in patrons {
        let mut has_credit_row = false;
        for charge in &charges {
            if charge.patron_id != Some(patron.id) {
                continue;
            }
            let mut amount = charge.owed();
            if charge.reason == ChargeReason::Credit && !has_credit_row {
                has_credit_row = true;
                amount = -credit::available(db, patron.id).await?;
            }
            if amount == Money::ZERO {
                continue;
            }
            let branch = &branches[&charge.branch_id];
            let item = item_of(charge).map(|id| &items[&id]);
            rows.push([
                patron.card_number.clone(),
                charge_reference(charge.id, patron),
                branch.day_of(charge.created_at).to_string(),
                branch.code.clone(),
                charge.reason.to_value().replace('_', " "),
                text(item.and_then(|item| item.barcode.as_ref())),
                amount.to_string(),
                text(charge.note.as_deref().or(item.map(|item| item.title()))),
            ]);
        }
    }
    Ok(rows)
}

fn local_time(branch: &Branch, at: Timestamp) -> String {
    at.utc().with_timezone(&branch.time_zone.0).format("%Y-%m-%d %H:%M:%S").to_string()
}
