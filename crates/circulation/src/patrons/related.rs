//! The rows of other tables that describe patrons, for imports and exports to read and write for many at once.

use rustc_hash::FxHashMap;
use sea_orm::{EntityTrait, QueryOrder};
use stemma_db::{LoadModels, OwnedBy, Reader, Result, batch};
use stemma_model::id::Id;

use crate::Transaction;
use crate::tables::{
    Enrollment, PatronBlock, PatronNote, enrollment, guardianship, load_owned, membership, patron_block, patron_note,
};

/// Each list is in id order.
#[derive(Default)]
pub(crate) struct RelatedRows {
    pub guardianships: Vec<guardianship::Model>,
    pub memberships: Vec<membership::Model>,
    pub blocks: Vec<PatronBlock>,
    pub notes: Vec<PatronNote>,
    /// Only those that staff or an import have confirmed.
    pub enrollments: Vec<Enrollment>,
}

impl RelatedRows {
    /// Loads the rows of each patron. A patron who has none is left out.
    pub async fn load_each(db: &dyn Reader, patrons: &[Id]) -> Result<FxHashMap<Id, Self>> {
        let mut all = FxHashMap::<Id, Self>::default();
        let guardianships = guardianship::Entity::find().order_by_asc(guardianship::Column::GuardianId);
        for row in guardianships.owned_by(guardianship::Column::ChildId, patrons).load(db).await? {
            all.entry(row.child_id).or_default().guardianships.push(row);
        }
        let memberships = membership::Entity::find().order_by_asc(membership::Column::BranchId);
        for row in memberships.owned_by(membership::Column::PatronId, patrons).load(db).await? {
            all.entry(row.patron_id).or_default().memberships.push(row);
        }
        for row in load_owned::<PatronBlock>(db, patron_block::Column::PatronId, patrons).await? {
            all.entry(row.patron_id).or_default().blocks.push(row);
        }
        for row in load_owned::<PatronNote>(db, patron_note::Column::PatronId, patrons).await? {
            all.entry(row.patron_id).or_default().notes.push(row);
        }
        for row in load_owned::<Enrollment>(db, enrollment::Column::PatronId, patrons).await? {
            if row.is_confirmed {
                all.entry(row.patron_id).or_default().enrollments.push(row);
            }
        }
        Ok(all)
    }

    pub fn extend(&mut self, other: Self) {
        self.guardianships.extend(other.guardianships);
        self.memberships.extend(other.memberships);
        self.blocks.extend(other.blocks);
        self.notes.extend(other.notes);
        self.enrollments.extend(other.enrollments);
    }

    /// Stores rows that are all new, with no checks.
    pub async fn insert(self, tx: &Transaction<'_>) -> Result<()> {
        batch::insert::<guardianship::Entity>(tx.db(), self.guardianships).await?;
        batch::insert::<membership::Entity>(tx.db(), self.memberships).await?;
        batch::insert::<patron_block::Entity>(tx.db(), self.blocks).await?;
        batch::insert::<patron_note::Entity>(tx.db(), self.notes).await?;
        batch::insert::<enrollment::Entity>(tx.db(), self.enrollments).await
    }
}
