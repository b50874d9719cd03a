//! Loads works with their editions, headings and citations, for the search index.

use stemma_db::{Database, Result};
use stemma_model::distinct;
use stemma_model::entity::{Document, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::view::WorkViews;

use crate::store::{self, Direction};

/// Leaves out the works that no longer exist.
pub async fn load(database: &Database, works: &[Id]) -> Result<WorkViews> {
    let sql = database.reader();
    let mut entities = store::load(sql, works).await?;
    let editions = entities.values().filter_map(|it| Work::of(it)).flat_map(|work| &work.editions);
    entities.extend(store::load(sql, &editions.map(|edition| edition.id).collect::<Vec<_>>()).await?);
    let headings = entities.values().flat_map(|it| it.pointers()).filter(|id| Kind::HEADINGS.contains(&id.kind()));
    entities.extend(store::load(sql, &distinct(headings)).await?);

    let citations = async |direction: Direction| -> Result<Vec<(Id, Id)>> {
        let links = store::links(sql, direction, works, Kind::Reference.only()).await?;
        let pairs = links.iter().filter_map(|link| link.from.zip(link.to)).filter(|(from, to)| from != to);
        let mut pairs: Vec<_> =
            pairs.map(|(a, b)| if direction == Direction::From { (a, b) } else { (b, a) }).collect();
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    };
    let (cites, cited_by) = (citations(Direction::From).await?, citations(Direction::To).await?);
    Ok(WorkViews { works: works.to_vec(), entities, cites, cited_by })
}
