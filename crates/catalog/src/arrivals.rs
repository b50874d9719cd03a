//! Says when editions and works came into the catalog.

use chrono::NaiveDate;
use rustc_hash::FxHashMap;
use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, JoinType, QueryFilter, QuerySelect, RelationTrait};
use stemma_db::Result;
use stemma_db::batch::among;
use stemma_model::distinct;
use stemma_model::id::Id;

use crate::tables::{record_version, source_record};
use crate::{changes, store};

/// Returns the day in UTC on which each one's record was first imported, or else on which a cataloger entered it.
pub async fn days(db: &impl ConnectionTrait, ids: &[Id]) -> Result<FxHashMap<Id, NaiveDate>> {
    let mut days = FxHashMap::default();
    if ids.is_empty() {
        return Ok(days);
    }
    let imported: Vec<(Id, i64)> = record_version::Entity::find()
        .join(JoinType::InnerJoin, record_version::Relation::Record.def())
        .select_only()
        .column(source_record::Column::InstanceId)
        .column_as(record_version::Column::ImportedAt.min(), "first_at")
        .filter(among(db, source_record::Column::InstanceId, ids.iter().copied()))
        .group_by(source_record::Column::InstanceId)
        .into_tuple()
        .all(db)
        .await?;
    days.extend(imported.into_iter().map(|(id, at)| (id, store::time(at).date_naive())));

    let entered: Vec<_> = ids.iter().filter(|id| !days.contains_key(id)).map(|id| Some(*id)).collect();
    if !entered.is_empty() {
        let histories = changes::histories(db, &entered).await?;
        let firsts: Vec<(Id, Id)> = histories.iter().filter_map(|(id, all)| Some(((*id)?, *all.last()?))).collect();
        let change_ids = distinct(firsts.iter().map(|(_, change)| *change));
        let loaded = changes::load(db, &change_ids).await?;
        days.extend(firsts.iter().filter_map(|(id, change)| Some((*id, loaded.get(change)?.at.date_naive()))));
    }
    Ok(days)
}
