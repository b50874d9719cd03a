//! What the rules for saving a copy have read, so that many copies can be checked with few statements.
//!
//! What is not here is read when it is needed. So loading ahead saves statements, and never changes a result.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use stemma_cataloging::lineage::Lineage;
use stemma_db::{Load, Record};
use stemma_model::id::{Id, Kind};

use crate::tables::{Branch, Collection, Item, ItemType, Patron, Shelf, Vendor, item, patron};
use crate::{Result, Transaction, checking};

#[derive(Default)]
pub(crate) struct CopyCache {
    pub branches: LiveRecords<Branch>,
    pub shelves: LiveRecords<Shelf>,
    pub vendors: LiveRecords<Vendor>,
    pub item_types: LiveRecords<ItemType>,
    pub collections: LiveRecords<Collection>,
    /// How many further barcodes are looked up along with one that is to be assigned.
    pub barcodes_ahead: i64,
    editions: FxHashMap<Id, Option<Lineage>>,
    /// The users of each code, by its key.
    codes: FxHashMap<String, CodeUsers>,
    last_serial: Option<i64>,
}

/// The live copy and the live card that have a code.
#[derive(Clone, Copy, Default)]
pub(crate) struct CodeUsers {
    pub copy: Option<Id>,
    pub is_card: bool,
}

/// Rows of one table that are not marked as deleted.
#[derive(Default)]
pub(crate) struct LiveRecords<T>(FxHashMap<Id, T>);

impl<T: Record> LiveRecords<T> {
    pub fn extend(&mut self, records: impl IntoIterator<Item = T>) {
        self.0.extend(records.into_iter().map(|record| (record.id(), record)));
    }

    pub async fn get(&mut self, tx: &Transaction<'_>, id: Option<Id>) -> Result<Option<&T>> {
        let Some(id) = id else { return Ok(None) };
        if !self.0.contains_key(&id) {
            let record = T::load_live(tx.db(), id).await?;
            self.extend(record);
        }
        Ok(self.0.get(&id))
    }

    /// Does the same as [`Transaction::find_some`].
    pub async fn find(&mut self, tx: &Transaction<'_>, id: Option<Id>, field: &'static str) -> Result<Option<&T>> {
        let Some(id) = id else { return Ok(None) };
        if let Entry::Vacant(vacant) = self.0.entry(id) {
            vacant.insert(tx.find::<T>(id, field).await?);
        }
        Ok(self.0.get(&id))
    }
}

impl CopyCache {
    pub async fn load_editions(&mut self, tx: &Transaction<'_>, mut ids: Vec<Id>) -> Result<()> {
        ids.retain(|id| id.kind() == Kind::Instance && !self.editions.contains_key(id));
        ids.sort_unstable();
        ids.dedup();
        if !ids.is_empty() {
            let editions = Lineage::of_each(tx.db(), &ids, tx.actor.viewer()).await?;
            self.editions.extend(ids.into_iter().zip(editions));
        }
        Ok(())
    }

    /// Returns the edition that an id now leads to.
    pub async fn edition(&mut self, tx: &Transaction<'_>, id: Option<Id>) -> Result<Option<&Lineage>> {
        let Some(id) = id else { return Ok(None) };
        self.load_editions(tx, vec![id]).await?;
        Ok(self.editions.get(&id).and_then(Option::as_ref))
    }

    /// Loads who has some codes. Those that are known stay, since their copies may not have been written yet.
    pub async fn load_codes(&mut self, tx: &Transaction<'_>, mut keys: Vec<String>) -> Result<()> {
        keys.retain(|key| !self.codes.contains_key(key));
        keys.sort_unstable();
        keys.dedup();
        if keys.is_empty() {
            return Ok(());
        }
        let copies = Item::find_live().select_only().columns([item::Column::BarcodeKey, item::Column::Id]);
        let copies: Vec<(String, Id)> =
            copies.filter(item::Column::BarcodeKey.is_in(keys.clone())).load_values(tx.db()).await?;
        let cards = Patron::find_live().select_only().column(patron::Column::CardKey);
        let cards: Vec<String> = cards.filter(patron::Column::CardKey.is_in(keys.clone())).load_values(tx.db()).await?;

        self.codes.extend(keys.into_iter().map(|key| (key, CodeUsers::default())));
        for (key, id) in copies {
            self.codes.entry(key).or_default().copy = Some(id);
        }
        for key in cards {
            self.codes.entry(key).or_default().is_card = true;
        }
        Ok(())
    }

    pub async fn users_of_code(&mut self, tx: &Transaction<'_>, key: &str) -> Result<CodeUsers> {
        if !self.codes.contains_key(key) {
            self.load_codes(tx, vec![key.to_owned()]).await?;
        }
        Ok(self.codes[key])
    }

    /// Returns a barcode that no copy and no card has.
    pub(super) async fn free_barcode(&mut self, tx: &mut Transaction<'_>) -> Result<String> {
        let barcode = |number: i64| format!("C{number:08}");
        let key = |number: i64| checking::code_key(&barcode(number));
        loop {
            let number = tx.write.next_number().await?;
            if !self.codes.contains_key(&key(number)) {
                let keys: Vec<String> = (number..=number + self.barcodes_ahead).map(key).collect();
                self.load_codes(tx, keys).await?;
            }
            if let CodeUsers { copy: None, is_card: false } = self.codes[&key(number)] {
                return Ok(barcode(number));
            }
        }
    }

    /// Returns whether the highest accession number is known. If not, every copy must be written before it is asked for.
    pub fn knows_last_serial(&self) -> bool {
        self.last_serial.is_some()
    }

    pub(super) async fn last_serial(&mut self, tx: &Transaction<'_>) -> Result<i64> {
        if self.last_serial.is_none() {
            let last = item::Entity::find().select_only().expr(item::Column::AccessionSerial.max());
            self.last_serial = Some(last.load_value::<i64>(tx.db()).await?.unwrap_or(0));
        }
        Ok(self.last_serial.unwrap_or(0))
    }

    /// Takes in a live copy that is about to be written.
    pub(super) fn note_saved(&mut self, item: &Item, before: Option<&Item>) {
        let former_key = before.filter(|it| it.deleted_at.is_none()).and_then(|it| it.barcode_key.as_ref());
        for (key, copy) in [(former_key, None), (item.barcode_key.as_ref(), Some(item.id))] {
            if let Some(users) = key.and_then(|key| self.codes.get_mut(key)) {
                users.copy = copy;
            }
        }
        let was_last = before.is_some_and(|it| Some(it.accession_serial) == self.last_serial);
        self.last_serial = match self.last_serial {
            Some(last) if was_last && item.accession_serial < last => None,
            last => last.map(|last| last.max(item.accession_serial)),
        };
    }
}
