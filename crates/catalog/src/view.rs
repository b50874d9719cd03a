//! Loads works with their editions, headings and citations, for the search index.

use sea_orm::ConnectionTrait;
use stemma_db::{Database, Result};
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::view::WorkViews;
use stemma_model::visibility::Viewer;

use crate::store::{self, Direction};
use crate::{arrivals, visible};

/// Returns the views of some works. A work that no longer exists is left out.
pub async fn load(database: &Database, works: &[Id], viewer: Viewer) -> Result<WorkViews> {
    let db = database.reader();
    let mut entities = visible::load(db, works, viewer).await?;
    let summaries = entities.values().filter_map(|it| Work::of(it)).flat_map(|work| &work.editions);
    let editions: Vec<Id> = summaries.map(|edition| edition.id).collect();
    entities.extend(visible::load(db, &editions, viewer).await?);
    let headings =
        entities.values().flat_map(|it| it.referenced_ids()).filter(|id| Kind::HEADINGS.contains(&id.kind()));
    entities.extend(visible::load(db, &distinct(headings), viewer).await?);

    let cites = citation_pairs(db, Direction::From, works, viewer).await?;
    let cited_by = citation_pairs(db, Direction::To, works, viewer).await?;
    let has_no_edition =
        |id: &Id| entities.get(id).and_then(|it| Work::of(it)).is_some_and(|it| it.editions.is_empty());
    let dated: Vec<Id> = works.iter().copied().filter(has_no_edition).chain(editions).collect();
    let added_on = arrivals::days(db, &dated).await?;
    Ok(WorkViews { works: works.to_vec(), entities, cites, cited_by, added_on })
}

/// Returns the views of those of some works that have suppressed editions, with only those editions.
pub async fn load_suppressed(database: &Database, works: &[Id]) -> Result<WorkViews> {
    let restricted = visible::restricted(database.reader(), works).await?;
    let works: Vec<Id> = works.iter().copied().filter(|id| restricted.contains(id)).collect();
    let mut views = load(database, &works, Viewer::Staff).await?;
    views.entities.retain(|_, entity| match &**entity {
        Entity::Instance(instance) => instance.suppressed,
        Entity::Work(work) => work.editions.iter().any(|edition| edition.suppressed),
        _ => true,
    });
    Ok(views)
}

/// Returns sorted pairs of one of the works and another work that it cites, or that cites it.
async fn citation_pairs(
    db: &impl ConnectionTrait,
    direction: Direction,
    works: &[Id],
    viewer: Viewer,
) -> Result<Vec<(Id, Id)>> {
    let links = visible::links(db, direction, works, Kind::Reference.only(), viewer).await?;
    let pair = |link: &store::Link| match direction {
        Direction::From => link.from.zip(link.to),
        Direction::To => link.to.zip(link.from),
    };
    let mut pairs: Vec<(Id, Id)> = links.iter().filter_map(pair).filter(|(work, other)| work != other).collect();
    pairs.sort_unstable();
    pairs.dedup();
    Ok(pairs)
}
