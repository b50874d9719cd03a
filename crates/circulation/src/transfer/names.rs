//! What files call the library's branches, shelves and other short lists.

use rustc_hash::FxHashMap;
use stemma_db::{LoadModels, Reader, Record, Result};
use stemma_model::id::Id;

use crate::tables::{Branch, Category, Collection, ItemType, Region, School, Shelf, Vendor};

/// The code of each record that has one, and otherwise its name.
pub(crate) struct Names(FxHashMap<Id, String>);

impl Names {
    pub async fn load(db: &dyn Reader) -> Result<Self> {
        let mut names = Self(FxHashMap::default());
        names.add::<Branch>(db, |it| it.code).await?;
        names.add::<Category>(db, |it| it.code).await?;
        names.add::<Collection>(db, |it| it.code).await?;
        names.add::<ItemType>(db, |it| it.code).await?;
        names.add::<Region>(db, |it| it.name).await?;
        names.add::<School>(db, |it| it.name).await?;
        names.add::<Shelf>(db, |it| it.name).await?;
        names.add::<Vendor>(db, |it| it.name).await?;
        Ok(names)
    }

    /// Returns an empty text for no id, or for one that names nothing.
    pub fn of(&self, id: impl Into<Option<Id>>) -> String {
        let id: Option<Id> = id.into();
        id.and_then(|id| self.0.get(&id)).cloned().unwrap_or_default()
    }

    async fn add<T: Record>(&mut self, db: &dyn Reader, name: fn(T) -> String) -> Result<()> {
        let records: Vec<T> = T::find_live().load(db).await?;
        self.0.extend(records.into_iter().map(|record| (record.id(), name(record))));
        Ok(())
    }
}
