//! Explains what matching makes of two editions.

use stemma_db::{Database, Result};
use stemma_matching::grouping;
pub use stemma_matching::grouping::{Comparison, weight_of_clue};
pub use stemma_matching::proposal::{Outcome, Reason};
use stemma_model::id::Id;

use crate::pipeline::{candidates, members};
use crate::workspace::Workspace;

/// Weighs two editions as their records and edits now describe them. Returns `None` if one of them does not exist.
pub async fn compare(database: &Database, pair: [Id; 2]) -> Result<Option<Comparison>> {
    // Only a workspace applies catalogers' decisions to records. Nothing is written.
    let mut write = database.write().await?;
    let mut workspace = Workspace::new(&mut write);
    let editions = members::load(&mut workspace, &pair).await?;
    let [Some(one), Some(other)] = pair.map(|id| editions.get(&id)) else { return Ok(None) };
    let authorities = candidates::title_authorities_of(&mut workspace, &editions).await?;
    Ok(Some(grouping::compare(one, other, &authorities)))
}
