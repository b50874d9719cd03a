//! A work with all that lies around it, as the search index needs it.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::store::{self, Direction};
use crate::db::{Database, Result};
use crate::model::distinct;
use crate::model::entity::{Document, EditionSummary, Entity, Instance, Named, Work};
use crate::model::id::{Id, Kind};

/// Some works, loaded together with their editions, headings and citations.
#[derive(Default)]
pub struct WorkViews {
    pub works: Vec<Id>,
    pub entities: FxHashMap<Id, Arc<Entity>>,
    /// Pairs of a citing and a cited work, sorted, without repeats or self-citations.
    pub cites: Vec<(Id, Id)>,
    /// The same, with the cited work first.
    pub cited_by: Vec<(Id, Id)>,
}

#[derive(Clone, Copy)]
pub struct WorkView<'a> {
    pub id: Id,
    pub work: &'a Work,
    all: &'a WorkViews,
}

impl WorkViews {
    /// Leaves out the works that no longer exist.
    pub async fn load(database: &Database, works: &[Id]) -> Result<Self> {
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
        Ok(Self { works: works.to_vec(), entities, cites, cited_by })
    }

    pub fn iter(&self) -> impl Iterator<Item = WorkView<'_>> {
        self.works.iter().filter_map(|&id| Some(WorkView { id, work: self.get(id)?, all: self }))
    }

    fn get<D: Document>(&self, id: Id) -> Option<&D> {
        D::of(self.entities.get(&id)?)
    }
}

impl<'a> WorkView<'a> {
    pub fn editions(self) -> impl Iterator<Item = (&'a EditionSummary, &'a Instance)> {
        self.work.editions.iter().filter_map(|summary| Some((summary, self.all.get(summary.id)?)))
    }

    /// An agent, subject, series or genre of the work or of one of its editions.
    pub fn named(self, id: Id) -> Option<&'a Named> {
        self.all.get(id)
    }

    pub fn cites(self) -> impl Iterator<Item = Id> {
        paired_with(&self.all.cites, self.id)
    }

    pub fn cited_by(self) -> impl Iterator<Item = Id> {
        paired_with(&self.all.cited_by, self.id)
    }
}

fn paired_with(pairs: &[(Id, Id)], work: Id) -> impl Iterator<Item = Id> {
    let start = pairs.partition_point(|pair| pair.0 < work);
    pairs[start..].iter().take_while(move |pair| pair.0 == work).map(|pair| pair.1)
}
