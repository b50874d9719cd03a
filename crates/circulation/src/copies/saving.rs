//! The rules that every copy is saved under, whether staff enter it or a file brings it.

use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use stemma_model::call_number::CallNumber;
use stemma_model::filing::natural_key;
use stemma_model::id::{Id, Kind};
use stemma_model::refusal::Code;

use super::CopyCache;
use crate::tables::{Branch, Item, Whereabouts, hold};
use crate::{Result, Transaction, checking, refuse, scan};

/// A larger accession number is probably a barcode, so numbering does not continue from it.
const MAX_ACCESSION_SERIAL: i64 = 999_999_999;
const MAX_URL_BYTES: usize = 2_000;

impl Item {
    /// Normalizes the typed fields, and refuses those that the copy's kind cannot have.
    fn validate(&mut self) -> Result<()> {
        checking::optional_line("title", &mut self.own_title)?;
        checking::optional_line("barcode", &mut self.barcode)?;
        checking::optional_line("callNumber", &mut self.call_number)?;
        checking::optional_line("volume", &mut self.volume)?;
        checking::optional_line("copyNumber", &mut self.copy_number)?;
        checking::paragraph("materials", &mut self.materials)?;
        checking::paragraph("note", &mut self.note)?;
        checking::paragraph("publicNote", &mut self.public_note)?;
        self.url.take_if(|url| url.trim().is_empty());
        if let Some(url) = &mut self.url {
            *url = normalize_url(url)?;
        }

        if !self.kind.is_digital() {
            return match self.url {
                Some(_) => refuse(Code::Invalid, "url", "Only a digital copy has an address."),
                None => Ok(()),
            };
        }
        if self.url.is_none() {
            return refuse(Code::Invalid, "url", "A digital copy needs an address.");
        }
        if self.barcode.is_some() {
            return refuse(Code::Invalid, "barcode", "A digital copy has no barcode.");
        }
        if self.shelf_id.is_some() {
            return refuse(Code::Invalid, "shelfId", "A digital copy stands on no shelf.");
        }
        if self.whereabouts != Whereabouts::Shelved {
            return refuse(Code::Invalid, "kind", "The copy is out, so it must stay physical.");
        }
        Ok(())
    }
}

pub(crate) fn normalize_url(text: &str) -> Result<String> {
    match url::Url::parse(text.trim()) {
        Ok(url) if matches!(url.scheme(), "http" | "https" | "ftp") && url.as_str().len() <= MAX_URL_BYTES => {
            Ok(url.into())
        }
        _ => refuse(Code::Invalid, "url", "The address must start with http://, https:// or ftp://."),
    }
}

/// Returns a blank copy at a branch, to be filled in and passed to [`save_copy`].
pub async fn new_item(tx: &mut Transaction<'_>, branch: Id) -> Result<Item> {
    let branch: Branch = tx.find(branch, "branchId").await?;
    blank_item(tx, &branch).await
}

/// Does the same as [`new_item`] for a branch that is already loaded.
pub(crate) async fn blank_item(tx: &mut Transaction<'_>, branch: &Branch) -> Result<Item> {
    Ok(Item {
        id: tx.new_id(Kind::Item).await?,
        branch_id: branch.id,
        seen_at_id: branch.id,
        accession_date: branch.day_of(tx.now),
        cataloged_by: tx.actor.staff(),
        ..Item::default()
    })
}

/// Validates and saves a copy. It is given a barcode and an accession number if it has none.
pub async fn save_copy(tx: &mut Transaction<'_>, item: &mut Item, before: Option<&Item>) -> Result<()> {
    prepare_copy(tx, &mut CopyCache::default(), item, before).await?;
    Ok(tx.save(item).await?)
}

/// Does all that [`save_copy`] does, except to write the copy's own row. A refusal comes before any write.
pub(crate) async fn prepare_copy(
    tx: &mut Transaction<'_>,
    cache: &mut CopyCache,
    item: &mut Item,
    before: Option<&Item>,
) -> Result<()> {
    item.validate()?;
    if before.is_none_or(|before| before.entered_under != item.entered_under) {
        let Some(edition) = cache.edition(tx, item.entered_under).await? else {
            return refuse(Code::NotFound, "instanceId", "There is no such edition.");
        };
        item.set_edition(Some(edition));
    }
    if before.is_some_and(|before| before.branch_id != item.branch_id) {
        cache.branches.find(tx, Some(item.branch_id), "branchId").await?;
    }
    if before.is_none_or(|before| before.item_type_id != item.item_type_id) {
        item.set_type(cache.item_types.find(tx, item.item_type_id, "itemTypeId").await?);
    }
    if before.is_none_or(|before| before.collection_id != item.collection_id) {
        cache.collections.find(tx, item.collection_id, "collectionId").await?;
    }
    if cache.shelves.find(tx, item.shelf_id, "shelfId").await?.is_some_and(|it| it.branch_id != item.branch_id) {
        return refuse(Code::Invalid, "shelfId", "The shelf is at another branch.");
    }
    cache.vendors.find(tx, item.vendor_id, "vendorId").await?;
    assign_barcode(tx, cache, item, before).await?;
    assign_accession_number(tx, cache, item).await?;
    item.shelf_key = shelf_key(item);
    if item.hold_id.is_some() {
        scan::release_if_unfitting(tx, item).await?;
    }
    tx.note_description(item, before);
    cache.note_saved(item, before);

    // Holds on this very copy follow it to its new family.
    if before.is_some_and(|before| before.family_id != item.family_id) {
        hold::Entity::update_many()
            .col_expr(hold::Column::FamilyId, Expr::value(item.family_id))
            .filter(hold::Column::TargetId.eq(item.id))
            .filter(hold::Column::ClosedAt.is_null())
            .exec(tx.db())
            .await?;
    }
    Ok(())
}

/// Returns a key that sorts by call number, and then puts `v.2` before `Vol. 10`.
fn shelf_key(item: &Item) -> String {
    let key = call_number_key(item.call_number.as_deref().unwrap_or_default());
    let Some(volume) = item.volume.as_deref().map(natural_key) else { return key };
    let words: Vec<&str> = volume.split(' ').skip_while(|word| ["v", "vol", "volume"].contains(word)).collect();
    // The separator sorts before whatever a longer call number continues with.
    format!("{key}\u{1}{}", words.join(" "))
}

pub(crate) fn call_number_key(call_number: &str) -> String {
    CallNumber::parse(call_number).map_or_else(|| checking::name_key(call_number), |it| it.key)
}

/// No barcode may be a card's number, since the desk scans both into one field.
async fn assign_barcode(
    tx: &mut Transaction<'_>,
    cache: &mut CopyCache,
    item: &mut Item,
    before: Option<&Item>,
) -> Result<()> {
    if item.barcode.is_none() && !item.kind.is_digital() {
        item.barcode = Some(cache.free_barcode(tx).await?);
    }
    item.barcode_key = item.barcode.as_deref().map(checking::code_key);
    let is_kept = before.is_some_and(|it| it.deleted_at.is_none() && it.barcode_key == item.barcode_key);
    let Some(key) = item.barcode_key.as_deref().filter(|_| !is_kept) else { return Ok(()) };
    let users = cache.users_of_code(tx, key).await?;
    if users.copy.is_some_and(|other| other != item.id) {
        let message = format!("Another {} has this barcode.", Kind::Item.noun());
        return refuse(Code::Conflict, "barcode", message);
    }
    if users.is_card {
        return refuse(Code::Conflict, "barcode", "This barcode is the number of a patron's card.");
    }
    Ok(())
}

async fn assign_accession_number(tx: &Transaction<'_>, cache: &mut CopyCache, item: &mut Item) -> Result<()> {
    if item.accession_number.trim().is_empty() {
        item.accession_serial = cache.last_serial(tx).await? + 1;
        item.accession_number = item.accession_serial.to_string();
        return Ok(());
    }
    checking::line("accessionNumber", &mut item.accession_number)?;
    if let Ok(serial @ 1..=MAX_ACCESSION_SERIAL) = item.accession_number.parse() {
        item.accession_serial = serial;
    }
    Ok(())
}
