//! The review queue: pairs of works that share a clue, and that only a weak mark keeps apart.

use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter};

use crate::tables::doubt;
use stemma_db::batch::{self, among};
use stemma_db::{Result, Write};
use stemma_model::id::Id;

#[derive(Clone, Debug)]
pub struct Doubt {
    /// The older first.
    pub works: [Id; 2],
    /// From 0 to 100.
    pub likelihood: u8,
    pub reason: String,
}

/// Replaces the doubts about some works. Both works of a pair are always grouped together, so one column serves.
pub(crate) async fn replace(write: &Write, works: &[Id], mut doubts: Vec<Doubt>) -> Result<()> {
    if !works.is_empty() {
        let about = among(write.sql(), doubt::Column::WorkId, works.iter().copied());
        doubt::Entity::delete_many().filter(about).exec(write.sql()).await?;
    }
    doubts.sort_by_key(|doubt| (doubt.works, std::cmp::Reverse(doubt.likelihood)));
    doubts.dedup_by_key(|doubt| doubt.works);
    let row = |Doubt { works: [work, other], likelihood, reason }: Doubt| doubt::Model {
        work_id: work.number(),
        other_id: other.number(),
        likelihood: likelihood.into(),
        reason,
    };
    batch::insert::<doubt::Entity>(write.sql(), doubts.into_iter().map(row).collect()).await
}

/// The likeliest first.
pub async fn queue(sql: &impl ConnectionTrait) -> Result<Vec<Doubt>> {
    let mut rows = doubt::Entity::find().all(sql).await?;
    rows.sort_by_key(|row| (-row.likelihood, row.work_id, row.other_id));
    let read = |row: doubt::Model| {
        Ok(Doubt {
            works: [row.work_id.try_into()?, row.other_id.try_into()?],
            likelihood: row.likelihood as u8,
            reason: row.reason,
        })
    };
    rows.into_iter().map(read).collect()
}
