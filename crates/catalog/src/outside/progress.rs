//! How far each outside source has been asked, so that a run goes on where the last one stopped.

use rustc_hash::FxHashMap;
use sea_orm::sea_query::Expr;
use sea_orm::{ColumnTrait, DatabaseConnection, EntityTrait, QueryFilter};
use stemma_db::batch::{self, among};
use stemma_db::{LoadModels, Reader, Result};
use stemma_model::id::Id;
use stemma_model::outside::OutsideSource;

use super::OutsideStore;
pub use crate::tables::outside_check::Model as Check;
use crate::tables::outside_check::{self, Column};
pub use crate::tables::outside_run::Model as Run;
use crate::tables::{outside_match, outside_reference, outside_run};

/// What a source has been asked, and what it has given.
pub struct Totals {
    pub asked: i64,
    /// The references, or the records that were certain enough to link.
    pub links: i64,
}

impl OutsideStore {
    pub async fn save_checks(&self, checks: Vec<Check>) -> Result<()> {
        let write = self.database.write().await?;
        batch::upsert::<outside_check::Entity>(write.transaction(), checks).await?;
        write.commit().await
    }

    pub async fn save_run(&self, run: Run) -> Result<()> {
        let write = self.database.write().await?;
        batch::upsert::<outside_run::Entity>(write.transaction(), vec![run]).await?;
        write.commit().await
    }

    /// Makes the next run ask a source about everything again.
    pub async fn expire_checks(&self, source: OutsideSource) -> Result<()> {
        let write = self.database.write().await?;
        let expired = outside_check::Entity::update_many().col_expr(Column::CheckedAt, Expr::val(0_i64));
        expired.filter(Column::Source.eq(source.name())).exec(write.transaction()).await?;
        write.commit().await
    }

    pub(super) async fn forget_checks(&self, source: OutsideSource) -> Result<()> {
        let write = self.database.write().await?;
        outside_check::Entity::delete_many().filter(Column::Source.eq(source.name())).exec(write.transaction()).await?;
        write.commit().await
    }
}

/// Returns a source's last check of each of some entities that has had one.
pub async fn checks(db: &DatabaseConnection, source: OutsideSource, ids: &[Id]) -> Result<FxHashMap<Id, Check>> {
    let of_entities = outside_check::Entity::find().filter(among(db, Column::EntityId, ids.to_vec()));
    let rows = of_entities.filter(Column::Source.eq(source.name())).all(db).await?;
    rows.into_iter().map(|row| Ok((Id::try_from(row.entity_id)?, row))).collect()
}

/// Returns the pairs of an ISBN and its DOI that any source has found for some works.
pub(super) async fn found_dois(db: &DatabaseConnection, works: &[Id]) -> Result<FxHashMap<Id, Vec<(String, String)>>> {
    let of_works = outside_check::Entity::find().filter(among(db, Column::EntityId, works.to_vec()));
    let mut found: FxHashMap<Id, Vec<(String, String)>> = FxHashMap::default();
    for row in of_works.filter(Column::Doi.is_not_null()).all(db).await? {
        let pairs = found.entry(Id::try_from(row.entity_id)?).or_default();
        pairs.extend(row.isbn.zip(row.doi));
        pairs.sort();
        pairs.dedup();
    }
    Ok(found)
}

pub async fn last_run(db: &dyn Reader, source: OutsideSource) -> Result<Option<Run>> {
    outside_run::Entity::find().filter(outside_run::Column::Source.eq(source.name())).load_one(db).await
}

pub async fn totals(db: &dyn Reader, source: OutsideSource) -> Result<Totals> {
    let name = source.name();
    let answered = outside_check::Entity::find().filter(Column::Source.eq(name)).filter(Column::Question.ne(0_i64));
    let links = if source.gives_references() {
        outside_reference::Entity::find().filter(outside_reference::Column::Source.eq(name)).load_count(db).await?
    } else {
        let matches = outside_match::Entity::find().filter(outside_match::Column::Source.eq(name));
        matches.filter(outside_match::Column::IsCertain.eq(true)).load_count(db).await?
    };
    Ok(Totals { asked: answered.load_count(db).await?, links })
}
