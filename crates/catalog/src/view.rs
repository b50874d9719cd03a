//! Loads works with their editions, headings and citations, for the search index.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sea_orm::ConnectionTrait;
use stemma_db::{Database, Direct, Result};
use stemma_model::distinct;
use stemma_model::entity::{Document, Entity, Work};
use stemma_model::id::{Id, Kind};
use stemma_model::view::WorkViews;
use stemma_model::visibility::Viewer;

use crate::documents::Documents;
use crate::store::{self, Direction};
use crate::{arrivals, visible};

/// So many parsed headings take about 200 MB.
const MAX_KEPT_HEADINGS: usize = 200_000;

type Entities = FxHashMap<Id, Arc<Entity>>;

/// Loads many pages of works, and parses only once the headings that they share. It may block.
///
/// A heading stays as it was first read, so a loader must not outlast one round of catching up with the log.
pub struct ViewLoader<'a> {
    database: &'a Database,
    viewer: Viewer,
    headings: Entities,
}

impl<'a> ViewLoader<'a> {
    pub fn new(database: &'a Database, viewer: Viewer) -> Self {
        Self { database, viewer, headings: Entities::default() }
    }

    /// Returns the live ones among some headings.
    pub async fn headings(&mut self, ids: &[Id]) -> Result<Entities> {
        if self.headings.len() > MAX_KEPT_HEADINGS {
            self.headings.clear();
        }
        let missing: Vec<Id> = ids.iter().copied().filter(|id| !self.headings.contains_key(id)).collect();
        let found = self.entities(&missing).await?;
        self.headings.extend(found);
        Ok(ids.iter().filter_map(|id| Some((*id, self.headings.get(id)?.clone()))).collect())
    }

    /// Returns the views of some works. A work that no longer exists is left out.
    pub async fn works(&mut self, works: &[Id]) -> Result<WorkViews> {
        let mut entities = self.entities(works).await?;
        let summaries = entities.values().filter_map(|it| Work::of(it)).flat_map(|work| &work.editions);
        let editions: Vec<Id> = summaries.map(|edition| edition.id).collect();
        entities.extend(self.entities(&editions).await?);
        let referenced = entities.values().flat_map(|it| it.referenced_ids());
        let headings = distinct(referenced.filter(|id| Kind::HEADINGS.contains(&id.kind())));
        entities.extend(self.headings(&headings).await?);

        let db = self.database.reader();
        let cites = citation_pairs(db, Direction::From, works, self.viewer).await?;
        let cited_by = citation_pairs(db, Direction::To, works, self.viewer).await?;
        let has_no_edition =
            |id: &Id| entities.get(id).and_then(|it| Work::of(it)).is_some_and(|it| it.editions.is_empty());
        let dated: Vec<Id> = works.iter().copied().filter(has_no_edition).chain(editions).collect();
        let added_on = arrivals::days(db, &dated).await?;
        Ok(WorkViews { works: works.to_vec(), entities, cites, cited_by, added_on })
    }

    async fn entities(&self, ids: &[Id]) -> Result<Entities> {
        let mut entities = Entities::default();
        for ids in ids.chunks(Direct::MAX_KEYS) {
            entities.extend(Documents::read(self.database, ids).await?.parse(self.viewer)?);
        }
        Ok(entities)
    }
}

/// Returns the views of one page of works.
pub async fn load(database: &Database, works: &[Id], viewer: Viewer) -> Result<WorkViews> {
    ViewLoader::new(database, viewer).works(works).await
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
