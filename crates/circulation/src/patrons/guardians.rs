//! Children, and the guardians who may act for them.

use chrono::NaiveDate;
use sea_orm::{ColumnTrait, EntityTrait, JoinType, QueryFilter, QueryOrder, QuerySelect, RelationTrait, Select};
use stemma_db::{LoadModels, OwnedBy, Reader, Record, batch};
use stemma_model::distinct;
use stemma_model::id::Id;
use stemma_model::refusal::Code;
use stemma_model::time::Timestamp;

use crate::policy::Policy;
use crate::tables::guardianship::{self, Column, Relation};
use crate::tables::{Category, Patron, patron};
use crate::{Result, Transaction, refuse};

impl Policy {
    pub(crate) fn is_minor(&self, born: NaiveDate, now: Timestamp) -> bool {
        let age = now.utc().date_naive().years_since(born).unwrap_or(0);
        i64::from(age) < i64::from(self.adult_age)
    }
}

impl Patron {
    /// Whether the patron is a child: by age if that is known, and otherwise by category.
    pub async fn is_child(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<bool> {
        let Some(born) = self.birth_date else {
            return Ok(Category::load_required(db, self.category_id).await?.is_for_children);
        };
        Ok(Policy::load(db).await?.is_minor(born, now))
    }

    /// Loads the patrons whose guardian this one is, and who have not yet come of age.
    pub async fn children(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Self>> {
        let mut children = Vec::new();
        for ward in find_in_role(Relation::Child).owned_by(Column::GuardianId, &[self.id]).load(db).await? {
            if ward.is_child(db, now).await? {
                children.push(ward);
            }
        }
        Ok(children)
    }

    /// Loads the patron's guardians. A patron who has come of age has none.
    pub async fn guardians(&self, db: &dyn Reader, now: Timestamp) -> stemma_db::Result<Vec<Self>> {
        let guardians = find_in_role(Relation::Guardian).owned_by(Column::ChildId, &[self.id]).load(db).await?;
        Ok(if !guardians.is_empty() && self.is_child(db, now).await? { guardians } else { Vec::new() })
    }
}

/// Starts a query for live patrons, joined to the guardianships in which they are the child or the guardian.
fn find_in_role(role: Relation) -> Select<patron::Entity> {
    Patron::find_live().join_rev(JoinType::InnerJoin, role.def()).order_by_asc(patron::Column::Id)
}

/// Replaces a patron's guardians, if any are given. Either way it checks that there is one if needed, and an adult.
pub(super) async fn set_guardians(tx: &Transaction<'_>, patron: &Patron, guardians: Option<Vec<Id>>) -> Result<()> {
    let is_child = patron.is_child(tx.db(), tx.now).await?;
    if let Some(guardians) = guardians {
        let mut rows = Vec::new();
        for guardian_id in distinct(guardians) {
            let guardian: Patron = tx.find(guardian_id, "guardianIds").await?;
            if !is_child || guardian.is_child(tx.db(), tx.now).await? {
                return refuse(Code::Invalid, "guardianIds", "Only a child has guardians, and each must be an adult.");
            }
            rows.push(guardianship::Model { child_id: patron.id, guardian_id });
        }
        guardianship::Entity::delete_many().filter(Column::ChildId.eq(patron.id)).exec(tx.db()).await?;
        batch::insert::<guardianship::Entity>(tx.db(), rows).await?;
    }
    if is_child && !patron.children(tx.db(), tx.now).await?.is_empty() {
        return refuse(Code::Invalid, "birthDate", "A guardian must be an adult.");
    }
    ensure_guardian_if_needed(tx, patron).await
}

pub(super) async fn ensure_guardian_if_needed(tx: &Transaction<'_>, patron: &Patron) -> Result<()> {
    if needs_guardian(tx, patron).await? && patron.guardians(tx.db(), tx.now).await?.is_empty() {
        return refuse(Code::GuardianNeeded, "guardianIds", "A child needs at least one guardian.");
    }
    Ok(())
}

/// A minor in a category for adults needs no guardian with a card, nor does one whose guardian is known by name.
async fn needs_guardian(tx: &Transaction<'_>, patron: &Patron) -> stemma_db::Result<bool> {
    Ok(patron.guardian_name.is_none()
        && Category::load_required(tx.db(), patron.category_id).await?.is_for_children
        && patron.is_child(tx.db(), tx.now).await?)
}

/// Counts the children who need a guardian, and have no guardian but this patron.
pub(super) async fn count_sole_dependents(tx: &Transaction<'_>, patron: &Patron) -> stemma_db::Result<usize> {
    let mut count = 0;
    for child in patron.children(tx.db(), tx.now).await? {
        let is_sole = child.guardians(tx.db(), tx.now).await?.iter().all(|guardian| guardian.id == patron.id);
        if is_sole && needs_guardian(tx, &child).await? {
            count += 1;
        }
    }
    Ok(count)
}
