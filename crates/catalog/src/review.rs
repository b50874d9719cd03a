//! The review queue: pairs of works that share a clue, and that only a weak conflict keeps apart.

use std::cmp::Reverse;

use sea_orm::{ConnectionTrait, EntityTrait, QueryFilter};
use stemma_db::batch::{self, among};
use stemma_db::{Result, Write};
use stemma_model::id::Id;

use crate::tables::duplicate_candidate;

/// Two works that may be the same.
#[derive(Clone, Debug)]
pub struct DuplicateCandidate {
    /// The older work is first.
    pub works: [Id; 2],
    /// How likely they are to be the same, from 0 to 100.
    pub likelihood: u8,
    pub reason: String,
}

/// Returns the whole queue, the likeliest pair first.
pub async fn queue(db: &impl ConnectionTrait) -> Result<Vec<DuplicateCandidate>> {
    let mut rows = duplicate_candidate::Entity::find().all(db).await?;
    rows.sort_by_key(|row| (Reverse(row.likelihood), row.work_id, row.other_id));
    let read = |row: duplicate_candidate::Model| {
        let works = [row.work_id.try_into()?, row.other_id.try_into()?];
        Ok(DuplicateCandidate { works, likelihood: row.likelihood as u8, reason: row.reason })
    };
    rows.into_iter().map(read).collect()
}

/// Replaces the pairs that some works are in. A pair that is given twice keeps its highest likelihood.
pub(crate) async fn replace(write: &Write, works: &[Id], mut candidates: Vec<DuplicateCandidate>) -> Result<()> {
    let db = write.sql();
    if !works.is_empty() {
        // Both works of a pair are always regrouped together, so one column is enough.
        let of_works = among(db, duplicate_candidate::Column::WorkId, works.iter().copied());
        duplicate_candidate::Entity::delete_many().filter(of_works).exec(db).await?;
    }
    candidates.sort_by_key(|candidate| (candidate.works, Reverse(candidate.likelihood)));
    candidates.dedup_by_key(|candidate| candidate.works);
    let row = |candidate: DuplicateCandidate| duplicate_candidate::Model {
        work_id: candidate.works[0].number(),
        other_id: candidate.works[1].number(),
        likelihood: candidate.likelihood.into(),
        reason: candidate.reason,
    };
    batch::insert::<duplicate_candidate::Entity>(db, candidates.into_iter().map(row).collect()).await
}
