//! Creating, changing and deleting the records that staff simply maintain, such as shelves and funds.

use stemma_db::Record;
use stemma_model::id::Id;

use crate::accounts::Caller;
use crate::versions::{EditTarget, check_version, version_of};
use crate::{Circulation, Result, Transaction};

/// A record that staff create and change.
pub trait Editable: Record {
    /// Checks the record against the library's rules, tidies it, and stores it.
    fn save(&mut self, tx: &mut Transaction<'_>) -> impl Future<Output = Result<()>> + Send;
}

/// A record that staff can delete.
pub trait Deletable: Record {
    /// Deletes the record, or refuses if something depends on it.
    fn delete(self, tx: &mut Transaction<'_>) -> impl Future<Output = Result<()>> + Send;
}

impl Transaction<'_> {
    /// Checks a record and stores it under a new id.
    pub async fn create<T: Editable>(&mut self, mut record: T) -> Result<T> {
        record.set(T::id_column(), self.new_id(T::KIND).await?.into());
        record.save(self).await?;
        Ok(record)
    }
}

impl Circulation {
    /// Stores a record under a new id.
    pub async fn create<T: Editable>(&self, caller: &Caller, record: T) -> Result<T> {
        let mut tx = self.begin(Some(caller)).await?;
        let record = tx.create(record).await?;
        tx.commit().await?;
        Ok(record)
    }

    /// Changes a record. `field` is the input field that a refusal names if there is no such record.
    pub async fn update<T: Editable>(
        &self,
        caller: &Caller,
        target: impl Into<EditTarget> + Send,
        field: &'static str,
        change: impl FnOnce(&mut T) + Send,
    ) -> Result<T> {
        let EditTarget { id, version } = target.into();
        let mut tx = self.begin(Some(caller)).await?;
        let mut record: T = tx.find(id, field).await?;
        check_version(version.as_deref(), &version_of(&record))?;
        change(&mut record);
        record.save(&mut tx).await?;
        tx.commit().await?;
        Ok(record)
    }

    /// Deletes a record, and returns its id. `field` is as for [`Self::update`].
    pub async fn delete<T: Deletable>(&self, caller: &Caller, id: Id, field: &'static str) -> Result<Id> {
        let mut tx = self.begin(Some(caller)).await?;
        let record: T = tx.find(id, field).await?;
        Deletable::delete(record, &mut tx).await?;
        tx.commit().await?;
        Ok(id)
    }
}
