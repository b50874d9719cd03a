//! Imports an open hold, with its place in the queue and the copy that is set aside for it. No notice is sent.

use sea_orm::{ColumnTrait, QueryFilter};
use stemma_cataloging::dependents::ImportResult;
use stemma_cataloging::find;
use stemma_cataloging::import::Outcome;
use stemma_cataloging::lineage::Lineage;
use stemma_db::{Json, LoadModels};
use stemma_model::id::{Id, Kind};
use stemma_model::shelving::EditionChoice;
use stemma_model::stated::{Shape, TransactionField as Field};
use stemma_model::text::{digest, fold};
use stemma_model::time::Timestamp;

use super::transaction::{Identity, Row, invalid};
use super::{Intake, journal};
use crate::stock::{QueuedHold, Stock};
use crate::tables::import_change::{Change, CopyState};
use crate::tables::{Branch, Hold, HoldStatus, Item, Whereabouts, hold, imported_fields};
use crate::{Result, Transaction, checking, holds, scan};

impl Intake<'_> {
    pub(super) async fn import_hold(&mut self, tx: &mut Transaction<'_>, row: &Row<'_>) -> Result<ImportResult> {
        let status = status(row)?;
        let Some(target) = self.find_target(tx, row, status).await? else {
            return self.defer("no title has its record id or barcode: import the records first, with this --source");
        };
        let pickup = self.branch_of(tx, row, row.patron.branch_id).await?;
        let borrower = row.borrower();
        let title = target.id.to_string();
        let parts = [Field::HoldDate, Field::Barcode, Field::ItemId, Field::Volume].map(|field| row.text(field));
        let key = digest(["hold", borrower.as_str(), title.as_str(), parts[0], parts[1], parts[2], parts[3]]);
        let identity = Identity { key, terms: format!("{} {status:?}", pickup.id), patron: Some(row.patron.id) };
        if let Some(former) = journal::find(tx, imported_fields::Column::CodeKey, key).await?.pop() {
            return self.accept_again(&former, &identity);
        }

        let id = tx.new_id(Kind::Hold).await?;
        let mut hold = new_hold(row, id, target, &pickup, tx.now)?;
        let mut set_aside = row.item.clone().filter(|_| status != HoldStatus::Waiting);
        set_aside.take_if(|item| item.whereabouts != Whereabouts::Shelved || !item.status().is_held());
        if status != HoldStatus::Waiting {
            hold.queued_at = Some(Timestamp(0));
        }
        self.choose_volume(tx, &mut hold, set_aside.as_ref()).await?;
        if is_duplicate(tx, &hold, set_aside.as_ref()).await? {
            self.warnings.push("the patron already has a hold on this title, which stays as it is".into());
            return Ok(self.accept(Outcome::Unchanged));
        }

        let last_day = row.day(Field::ExpiryDate)?;
        let has_expired = status != HoldStatus::InTransit && last_day.is_some_and(|day| day < pickup.day_of(tx.now));
        let before = set_aside.as_ref().map(CopyState::of);
        match set_aside {
            None if has_expired => {}
            None => {
                if status == HoldStatus::Waiting {
                    hold.wanted_until = last_day;
                } else {
                    self.warnings.push("its copy is not free here, so the hold waits first in the queue".into());
                }
                holds::save_as_waiting(tx, &mut hold).await?;
            }
            Some(mut item) => {
                hold.status = status;
                hold.item_id = Some(item.id);
                hold.end_pause();
                if status == HoldStatus::Ready {
                    item.whereabouts = Whereabouts::OnHoldShelf;
                    item.seen_at_id = pickup.id;
                    hold.expires_at = Some(match last_day {
                        Some(day) => pickup.end_of(day),
                        None => scan::pickup_deadline(tx, &hold).await?,
                    });
                } else {
                    item.whereabouts = Whereabouts::InTransit;
                    item.destination_id = Some(pickup.id);
                    hold.wanted_until = last_day;
                }
                if !has_expired {
                    item.hold_id = Some(id);
                    tx.save_hold(&hold).await?;
                }
                tx.save_item(&item).await?;
            }
        }
        self.record(tx, id, identity, Change::Held(before)).await?;
        if has_expired {
            self.warnings.push("the hold has expired, and a copy that waits for it is listed to be cleared".into());
        }
        Ok(self.accept(if has_expired { Outcome::Skipped } else { Outcome::Created }))
    }

    /// A barcode on a hold that still waits asks for that very copy. On any other, it names the copy that was found.
    async fn find_target(&self, tx: &Transaction<'_>, row: &Row<'_>, status: HoldStatus) -> Result<Option<Lineage>> {
        let level = fold(row.text(Field::Level));
        let is_for_copy = match level.as_str() {
            "" => row.flag(Field::IsForCopy)?.unwrap_or(row.item.is_some() && status == HoldStatus::Waiting),
            "copy" => true,
            "edition" | "work" | "hub" => false,
            _ => return invalid("the hold level is not copy, edition, work or hub"),
        };
        if is_for_copy {
            let Some(item) = &row.item else { return invalid("the hold is for one copy, and the barcode is empty") };
            return Ok(holds::resolve_target(tx, item.id).await?);
        }
        let Some(named) = self.find_title(tx, row).await? else { return Ok(None) };
        let Some(edition) = holds::resolve_target(tx, named).await? else { return Ok(None) };
        let id = match level.as_str() {
            "work" => edition.work.unwrap_or(edition.id),
            "hub" => edition.family,
            _ => edition.id,
        };
        Ok(holds::resolve_target(tx, id).await?)
    }

    /// Returns the edition that a row names, or the copy if that has no edition.
    async fn find_title(&self, tx: &Transaction<'_>, row: &Row<'_>) -> Result<Option<Id>> {
        let mut copy = row.item.clone();
        if copy.is_none()
            && let Some(barcode) = row.stated.get(Field::TitleBarcode)
        {
            copy = Item::by_barcode(tx.db(), barcode).await?;
        }
        if let Some(copy) = copy {
            return Ok(Some(copy.instance_id.unwrap_or(copy.id)));
        }
        let Some(number) = row.stated.get(Field::Record) else { return Ok(None) };
        let records = find::NumberedRecords::load(tx.db(), self.run.source, &[number]).await?;
        let editions = match row.stated.shape {
            Shape::Koha => records.instances_of_system_number(number),
            _ => records.instances_of_record(number),
        };
        if editions.len() > 1 {
            return invalid("several records have its record id: give a copy's barcode as `title barcode`");
        }
        Ok(editions.into_iter().next())
    }

    async fn choose_volume(&mut self, tx: &Transaction<'_>, hold: &mut Hold, set_aside: Option<&Item>) -> Result<()> {
        if let Some(item) = set_aside {
            hold.volume.clone_from(&item.volume);
        } else if hold.volume.is_none() {
            let stock = Stock::of(tx.db(), hold.family_id, tx.now).await?;
            match holds::only_volume(&QueuedHold::of(hold, tx.now), &stock) {
                Ok(volume) => hold.volume = volume,
                Err(_) => self.warnings.push("the title has several volumes, and the hold names none of them".into()),
            }
        }
        Ok(())
    }
}

/// Koha writes `W` for the hold shelf, `T` for a transit, and `P` for a copy that is being processed.
fn status(row: &Row<'_>) -> Result<HoldStatus> {
    match fold(row.text(Field::Found)).as_str() {
        "" | "p" | "queued" => Ok(HoldStatus::Waiting),
        "t" | "in transit" => Ok(HoldStatus::InTransit),
        "w" | "ready" => Ok(HoldStatus::Ready),
        _ => invalid("the hold status is not queued, in transit or ready, nor Koha's W, T or P"),
    }
}

fn new_hold(row: &Row<'_>, id: Id, target: Lineage, pickup: &Branch, now: Timestamp) -> Result<Hold> {
    let day = row.day(Field::HoldDate)?;
    let placed_at = match day {
        Some(day) => row.timestamp(Field::HoldTime, day, pickup)?.unwrap_or(pickup.start_of(day)),
        None => now,
    };
    let editions = match row.stated.get(Field::Editions).map(serde_json::from_str::<EditionChoice>) {
        None => EditionChoice::default(),
        Some(Ok(editions)) => holds::normalize_editions(editions)?,
        Some(Err(_)) => return invalid("the column `editions` is not as an export writes it"),
    };
    let mut volume = row.stated.get(Field::Volume).map(String::from);
    checking::optional_line("volume", &mut volume)?;
    let paused_until = row.day(Field::PausedUntil)?;
    let is_paused = row.flag(Field::Paused)?.unwrap_or(paused_until.is_some());
    Ok(Hold {
        id,
        patron_id: row.patron.id,
        placed_on: target.id,
        target_id: target.id,
        family_id: target.family,
        title: target.title,
        editions: Json(editions),
        volume,
        pickup_branch_id: pickup.id,
        placed_at: placed_at.min(now),
        queued_at: row.count(Field::Priority)?.map(|priority| Timestamp(i64::from(priority))),
        // Koha dates a hold that is for later by its first day.
        wanted_from: row.day(Field::WantedFrom)?.or(day.filter(|day| *day > pickup.day_of(now))),
        is_paused,
        paused_until: paused_until.filter(|_| is_paused),
        ..Hold::default()
    })
}

/// A patron may have two holds on one title only if each has a copy of its own.
async fn is_duplicate(tx: &Transaction<'_>, new: &Hold, set_aside: Option<&Item>) -> Result<bool> {
    let alike = holds::find_open()
        .filter(hold::Column::PatronId.eq(new.patron_id))
        .filter(hold::Column::TargetId.eq(new.target_id));
    let others: Vec<Hold> = alike.load(tx.db()).await?;
    Ok(others.iter().any(|other| other.volume == new.volume && (other.item_id.is_none() || set_aside.is_none())))
}
