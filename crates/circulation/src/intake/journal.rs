//! Stores what an import said of a record, and what it did to it.

use std::collections::BTreeSet;
use std::mem::take;

use rustc_hash::{FxHashMap, FxHashSet};
use sea_orm::sea_query::{Expr, ExprTrait};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use serde_json::Value;
use stemma_cataloging::import::Outcome;
use stemma_db::batch::{self, among};
use stemma_db::{Json, Load, LoadModels, Result};
use stemma_model::id::{Id, Kind};

use crate::Transaction;
use crate::tables::import_change::{self, Change, Edit};
use crate::tables::imported_fields::{self, Column, Model as Imported};

/// What imports have said of the copies or patrons of one batch. It is loaded beforehand, and written afterwards.
#[derive(Default)]
pub struct Journal {
    import: i64,
    rows: FxHashMap<Id, Imported>,
    by_code: FxHashMap<i64, BTreeSet<Id>>,
    by_number: FxHashMap<i64, BTreeSet<Id>>,
    /// The number keys of so many records that they identify none. These records are not loaded.
    common_numbers: FxHashSet<i64>,
    unsaved: BTreeSet<Id>,
    /// The records that the import has listed with nothing new.
    listed: BTreeSet<Id>,
    changes: Vec<import_change::Model>,
}

impl Journal {
    pub fn new(import: i64) -> Self {
        Self { import, ..Self::default() }
    }

    /// Loads what was imported under some keys, for a batch of `size` rows.
    pub async fn load_keys(
        &mut self,
        tx: &Transaction<'_>,
        code_keys: Vec<i64>,
        mut number_keys: Vec<i64>,
        size: usize,
    ) -> Result<()> {
        if !number_keys.is_empty() {
            // Each row can take a number from one record, so these numbers stay ambiguous throughout the batch.
            let common = imported_fields::Entity::find()
                .select_only()
                .column(Column::NumberKey)
                .filter(among(tx.db(), Column::NumberKey, number_keys.iter().copied()))
                .group_by(Column::NumberKey)
                .having(Column::NumberKey.count().gt(size as i64 + 1));
            self.common_numbers.extend(common.load_values::<i64>(tx.db()).await?);
            number_keys.retain(|key| !self.common_numbers.contains(key));
        }
        self.load_by(tx, Column::CodeKey, code_keys).await?;
        self.load_by(tx, Column::NumberKey, number_keys).await
    }

    /// Loads what was imported of the records that were found in other ways.
    pub async fn load_records(&mut self, tx: &Transaction<'_>, mut ids: Vec<Id>) -> Result<()> {
        ids.retain(|id| !self.rows.contains_key(id));
        self.load_by(tx, Column::Id, ids.into_iter().map(i64::from).collect()).await
    }

    /// Skips the rows that were found by their code, since most have a number too.
    async fn load_by(&mut self, tx: &Transaction<'_>, column: Column, mut keys: Vec<i64>) -> Result<()> {
        if keys.is_empty() {
            return Ok(());
        }
        keys.sort_unstable();
        let mut query = imported_fields::Entity::find().filter(among(tx.db(), column, keys));
        if !self.rows.is_empty() {
            query = query.filter(among(tx.db(), Column::Id, self.rows.keys().copied()).not());
        }
        for row in query.load(tx.db()).await? {
            self.insert(row);
        }
        Ok(())
    }

    pub fn rows(&self) -> impl Iterator<Item = &Imported> {
        self.rows.values()
    }

    pub fn get(&self, id: Id) -> Option<&Imported> {
        self.rows.get(&id)
    }

    /// Returns what was imported under a barcode or a card number, the newest record first.
    pub fn with_code(&self, key: Option<i64>) -> impl Iterator<Item = &Imported> {
        let ids = key.and_then(|key| self.by_code.get(&key));
        ids.into_iter().flatten().rev().map(|id| &self.rows[id])
    }

    /// Returns what was imported under a source's own number, the newest record first.
    pub fn with_number(&self, key: Option<i64>) -> impl Iterator<Item = &Imported> {
        let ids = key.filter(|key| !self.common_numbers.contains(key)).and_then(|key| self.by_number.get(&key));
        ids.into_iter().flatten().rev().map(|id| &self.rows[id])
    }

    /// Notes that the import lists a record.
    pub fn note_listed(&mut self, id: Id) {
        if let Some(row) = self.rows.get_mut(&id) {
            row.import_id = self.import;
        }
        self.listed.insert(id);
    }

    /// Notes what was said of a record that the import has created.
    pub async fn note_created(&mut self, tx: &mut Transaction<'_>, imported: Imported) -> Result<Outcome> {
        self.note_change(tx, imported, Change::Created).await?;
        Ok(Outcome::Created)
    }

    /// Notes what was said of a record that existed, and the fields that the import changed.
    pub async fn note_edited(
        &mut self,
        tx: &mut Transaction<'_>,
        former: Option<Imported>,
        imported: Imported,
        fields: Vec<(String, Value, Value)>,
    ) -> Result<Outcome> {
        let outcome = if fields.is_empty() { Outcome::Unchanged } else { Outcome::Updated };
        let says_the_same = |former: &Imported| {
            (&former.fields, former.code_key, former.number_key)
                == (&imported.fields, imported.code_key, imported.number_key)
        };
        if fields.is_empty() && former.as_ref().is_some_and(says_the_same) {
            self.note_listed(imported.id);
            return Ok(outcome);
        }
        let edit = Edit {
            fields,
            code_key: former.as_ref().and_then(|it| it.code_key),
            number_key: former.as_ref().and_then(|it| it.number_key),
            imported: former.map(|it| it.fields.0),
        };
        self.note_change(tx, imported, Change::Edited(Box::new(edit))).await?;
        Ok(outcome)
    }

    /// Writes what has been noted. The patrons that it names must have been written.
    pub async fn write(&mut self, tx: &Transaction<'_>) -> Result<()> {
        let rows = take(&mut self.unsaved).iter().map(|id| self.rows[id].clone()).collect();
        batch::upsert::<imported_fields::Entity>(tx.db(), rows).await?;
        batch::insert::<import_change::Entity>(tx.db(), take(&mut self.changes)).await?;
        note_listed(tx, Vec::from_iter(take(&mut self.listed)), self.import).await
    }

    async fn note_change(&mut self, tx: &mut Transaction<'_>, imported: Imported, change: Change) -> Result<()> {
        let row = new_change(tx, self.import, imported.id, change).await?;
        self.changes.push(row);
        self.unsaved.insert(imported.id);
        self.insert(imported);
        Ok(())
    }

    fn insert(&mut self, row: Imported) {
        let id = row.id;
        let keys = [row.code_key, row.number_key];
        let former_keys = self.rows.insert(id, row).map_or([None; 2], |it| [it.code_key, it.number_key]);
        for (place, index) in [&mut self.by_code, &mut self.by_number].into_iter().enumerate() {
            if let Some(key) = former_keys[place] {
                index.entry(key).or_default().remove(&id);
            }
            if let Some(key) = keys[place] {
                index.entry(key).or_default().insert(id);
            }
        }
    }
}

/// Loads what was imported under a key, the newest record first.
pub async fn find(tx: &Transaction<'_>, column: Column, key: i64) -> Result<Vec<Imported>> {
    let has_key = ColumnTrait::eq(&column, key);
    imported_fields::Entity::find().filter(has_key).order_by_desc(Column::Id).load(tx.db()).await
}

pub async fn load(tx: &Transaction<'_>, id: Id) -> Result<Option<Imported>> {
    imported_fields::Entity::find_by_id(id).load_one(tx.db()).await
}

/// Stores at once that an import lists some records.
pub async fn note_listed(tx: &Transaction<'_>, ids: Vec<Id>, import: i64) -> Result<()> {
    if !ids.is_empty() {
        imported_fields::Entity::update_many()
            .col_expr(Column::ImportId, Expr::value(import))
            .filter(among(tx.db(), Column::Id, ids))
            .exec(tx.db())
            .await?;
    }
    Ok(())
}

/// Stores a change at once.
pub async fn append(tx: &mut Transaction<'_>, import_id: i64, record_id: Id, change: Change) -> Result<()> {
    let row = new_change(tx, import_id, record_id, change).await?;
    batch::insert::<import_change::Entity>(tx.db(), vec![row]).await
}

/// Stores at once what [`Journal::note_edited`] notes.
pub async fn save_edited(
    tx: &mut Transaction<'_>,
    import: i64,
    former: Imported,
    imported: Imported,
    fields: Vec<(String, Value, Value)>,
) -> Result<()> {
    let mut journal = Journal::new(import);
    journal.note_edited(tx, Some(former), imported, fields).await?;
    journal.write(tx).await
}

async fn new_change(
    tx: &mut Transaction<'_>,
    import_id: i64,
    record_id: Id,
    change: Change,
) -> Result<import_change::Model> {
    let id = tx.write.next_number().await?;
    let patron_id = Some(record_id).filter(|id| id.kind() == Kind::Patron);
    Ok(import_change::Model { id, import_id, record_id, patron_id, change: Json(change) })
}
