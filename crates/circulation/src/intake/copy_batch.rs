//! The copies that one batch of an import concerns. They are loaded together, changed in memory and written together.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::{EntityTrait, QueryFilter};
use stemma_cataloging::dependents::ImportedCopy;
use stemma_db::LoadModels;
use stemma_db::batch::{self, among};
use stemma_model::id::Id;
use stemma_model::stated::CopyField;

use super::Intake;
use super::copy::code_key;
use super::copy_values::CopyValues;
use crate::copies::{self, CopyCache};
use crate::tables::{Item, item, load_by_ids};
use crate::{Result, Transaction, checking};

#[derive(Default)]
pub struct CopyBatch {
    pub cache: CopyCache,
    items: FxHashMap<Id, Item>,
    by_import_key: FxHashMap<i64, BTreeSet<Id>>,
    /// The copies to write, in the order of their rows, since a barcode must be given up before it is taken again.
    unsaved: Vec<Id>,
    is_unsaved: FxHashSet<Id>,
}

impl CopyBatch {
    /// Returns a copy that the batch's journal or one of its barcodes leads to.
    pub fn get(&self, id: Id) -> Option<&Item> {
        self.items.get(&id)
    }

    /// Returns the newest copy that has a place in a record.
    pub fn with_import_key(&self, key: i64) -> Option<&Item> {
        self.get(*self.by_import_key.get(&key)?.last()?)
    }

    /// Takes a copy that is to be written.
    pub fn save(&mut self, item: Item) {
        if self.is_unsaved.insert(item.id) {
            self.unsaved.push(item.id);
        }
        self.insert(item);
    }

    pub async fn write(&mut self, tx: &Transaction<'_>) -> Result<()> {
        self.is_unsaved.clear();
        let rows: Vec<Item> = self.unsaved.drain(..).map(|id| self.items[&id].clone()).collect();
        Ok(batch::upsert::<item::Entity>(tx.db(), rows).await?)
    }

    fn insert(&mut self, item: Item) {
        let (id, key) = (item.id, item.import_key);
        if let Some(former_key) = self.items.insert(id, item).and_then(|former| former.import_key) {
            self.by_import_key.entry(former_key).or_default().remove(&id);
        }
        if let Some(key) = key {
            self.by_import_key.entry(key).or_default().insert(id);
        }
    }
}

impl Intake<'_> {
    /// Loads every copy that a batch may turn out to be about, and what the rules will ask about them.
    pub(super) async fn load_copies(&mut self, tx: &Transaction<'_>, copies: &[&ImportedCopy]) -> Result<()> {
        self.copies = CopyBatch::default();
        self.copies.cache.barcodes_ahead = copies.len() as i64;
        self.load_named(tx, copies).await?;

        let code_keys: Vec<i64> = copies.iter().filter_map(|copy| code_key(&copy.stated)).collect();
        let number_keys: Vec<i64> = copies.iter().filter_map(|copy| self.number_key(&copy.stated)).collect();
        self.journal.load_keys(tx, code_keys, number_keys, copies.len()).await?;
        let mut ids: BTreeSet<Id> = self.journal.rows().map(|imported| imported.id).collect();

        let barcodes: Vec<String> =
            copies.iter().filter_map(|copy| copy.stated.get(CopyField::Barcode)).map(checking::code_key).collect();
        self.copies.cache.load_codes(tx, barcodes.clone()).await?;
        for key in &barcodes {
            ids.extend(self.copies.cache.users_of_code(tx, key).await?.copy);
        }

        let mut import_keys: Vec<i64> = copies.iter().map(|copy| self.import_key(copy, copy.edition)).collect();
        import_keys.sort_unstable();
        let in_records = item::Entity::find().filter(among(tx.db(), item::Column::ImportKey, import_keys));
        let mut items: Vec<Item> = in_records.load(tx.db()).await?;
        for item in &items {
            ids.remove(&item.id);
        }
        items.extend(load_by_ids::<Item>(tx.db(), &Vec::from_iter(ids)).await?);
        self.journal.load_records(tx, items.iter().map(|item| item.id).collect()).await?;
        for item in items {
            self.copies.insert(item);
        }

        // A copy that stays where it is needs no edition.
        let mut editions = Vec::new();
        for copy in copies {
            if self.copies.with_import_key(self.import_key(copy, copy.edition)).is_none() {
                editions.push(copy.edition);
            }
        }
        self.copies.cache.load_editions(tx, editions).await
    }

    /// Gives a copy some values under the usual rules. The caller then passes it to [`CopyBatch::save`].
    pub(super) async fn change_copy(
        &mut self,
        tx: &mut Transaction<'_>,
        values: CopyValues,
        item: &mut Item,
        before: Option<&Item>,
    ) -> Result<()> {
        values.fill(tx, &mut self.copies.cache, item, before).await?;
        let needs_last_serial = item.accession_number.trim().is_empty() && !self.copies.cache.knows_last_serial();
        let has_second_barcode =
            self.copies.is_unsaved.contains(&item.id) && before.is_some_and(|it| it.barcode != item.barcode);
        // A hold may lose this copy, and its notice reads what is stored.
        if needs_last_serial || has_second_barcode || item.hold_id.is_some() {
            self.write_batch(tx).await?;
        }
        copies::prepare_copy(tx, &mut self.copies.cache, item, before).await
    }
}
