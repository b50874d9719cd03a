//! Loads works with their editions, headings and citations, for the search index.

use sea_orm::ConnectionTrait;
use stemma_db::{Database, Result};
use stemma_model::distinct;
use stemma_model::entity::{Document, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::view::WorkViews;

use crate::store::{self, Direction};

/// Returns the views of some works. A work that no longer exists is left out.
pub async fn load(database: &Database, works: &[Id]) -> Result<WorkViews> {
    let db = database.reader();
    let mut entities = store::load(db, works).await?;
    let summaries = entities.values().filter_map(|it| Work::of(it)).flat_map(|work| &work.editions);
    let editions: Vec<Id> = summaries.map(|edition| edition.id).collect();
    entities.extend(store::load(db, &editions).await?);
    let headings =
        entities.values().flat_map(|it| it.referenced_ids()).filter(|id| Kind::HEADINGS.contains(&id.kind()));
    entities.extend(store::load(db, &distinct(headings)).await?);

    let cites = citation_pairs(db, Direction::From, works).await?;
    let cited_by = citation_pairs(db, Direction::To, works).await?;
    Ok(WorkViews { works: works.to_vec(), entities, cites, cited_by })
}

/// Returns sorted pairs of one of the works and another work that it cites, or that cites it.
async fn citation_pairs(db: &impl ConnectionTrait, direction: Direction, works: &[Id]) -> Result<Vec<(Id, Id)>> {
    let links = store::links(db, direction, works, Kind::Reference.only()).await?;
    let pair = |link: &store::Link| match direction {
        Direction::From => link.from.zip(link.to),
        Direction::To => link.to.zip(link.from),
    };
    let mut pairs: Vec<(Id, Id)> = links.iter().filter_map(pair).filter(|(work, other)| work != other).collect();
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}
