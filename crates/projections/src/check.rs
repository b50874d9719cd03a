//! Compares the three stores, entity by entity.

use crate::{Error, Projections, Result};
use stemma_cataloging::audit::Audit;
use stemma_cataloging::{view, visible};
use stemma_db::log;
use stemma_graph::Page;
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;
use stemma_search::Scope;

const SUPPRESSED_INDEX: &str = "index of suppressed editions";

#[derive(Default)]
pub struct Findings {
    pub works: usize,
    pub editions: usize,
    pub triples: usize,
    /// Where the tables contradict each other.
    pub in_database: Vec<String>,
    /// Where the graph or the index differs from the tables.
    pub in_projections: Vec<String>,
}

impl Findings {
    fn compare(&mut self, store: &str, id: Id, expected: Option<u64>, found: Option<u64>) {
        let fault = match (expected, found) {
            _ if expected == found => return,
            (_, None) => "is missing from",
            (None, _) => "should not be in",
            _ => "differs in",
        };
        self.in_projections.push(format!("{id} {fault} the {store}"));
    }
}

impl Projections {
    /// Compares the graph and the index with SQL. It catches up first, since being behind the log is no fault.
    pub fn check(&self) -> Result<Findings> {
        let db = self.database.reader();
        let in_database = self.wait(self.database.file_faults())?;
        if !in_database.is_empty() {
            return Ok(Findings { in_database, ..Findings::default() });
        }
        let head = self.catch_up()?;
        self.graph.validate()?;
        let (mut audit, ids) = self.wait(Audit::begin(db))?;
        let (mut in_graph, triples) = self.graph.digests()?;
        let mut in_index = self.index.digests()?;
        let mut in_suppressed_index = self.index.scoped(Scope::Suppressed).digests()?;
        let count = |kind: Kind| ids.iter().filter(|id| id.kind() == kind).count();
        let mut findings =
            Findings { works: count(Kind::Work), editions: count(Kind::Instance), triples, ..Findings::default() };

        for ids in ids.chunks(Page::SIZE) {
            for (id, entity) in self.wait(visible::load(db, ids, Viewer::Staff))? {
                audit.inspect(id, &entity);
                if let Entity::Named(named) = &*entity
                    && entity.is_suppressed()
                {
                    let expected = stemma_search::named_digest(id, named);
                    findings.compare(SUPPRESSED_INDEX, id, Some(expected), in_suppressed_index.remove(&id));
                }
            }
            let page = self.page(ids)?;
            for (id, entity) in ids.iter().filter_map(|id| Some((*id, page.entities.get(id)?))) {
                let expected = stemma_graph::digest(&page.quads(self.graph.base_url(), id));
                findings.compare("graph", id, expected, in_graph.remove(&Some(id)));
                if let Entity::Named(named) = &**entity {
                    findings.compare("index", id, Some(stemma_search::named_digest(id, named)), in_index.remove(&id));
                }
            }
            let works: Vec<Id> = ids.iter().copied().filter(|id| id.kind() == Kind::Work).collect();
            for view in self.wait(view::load(&self.database, &works, Viewer::Public))?.iter() {
                findings.compare("index", view.id, Some(stemma_search::work_digest(view)), in_index.remove(&view.id));
            }
            for view in self.wait(view::load_suppressed(&self.database, &works))?.iter() {
                let expected = stemma_search::work_digest(view);
                findings.compare(SUPPRESSED_INDEX, view.id, Some(expected), in_suppressed_index.remove(&view.id));
            }
        }
        for ids in self.wait(self.copies.all_ids(&self.database))?.chunks(Page::SIZE) {
            let page = self.page(ids)?;
            for &id in ids {
                let expected = stemma_graph::digest(&page.quads(self.graph.base_url(), id));
                findings.compare("graph", id, expected, in_graph.remove(&Some(id)));
            }
        }
        for (owner, digest) in in_graph {
            match owner {
                Some(id) => findings.compare("graph", id, None, Some(digest)),
                None => findings.in_projections.push("the graph has triples about something that is no entity".into()),
            }
        }
        for (id, digest) in in_index {
            findings.compare("index", id, None, Some(digest));
        }
        for (id, digest) in in_suppressed_index {
            findings.compare(SUPPRESSED_INDEX, id, None, Some(digest));
        }
        findings.in_database = self.wait(audit.faults(db))?;
        if self.wait(log::head(db))? == head { Ok(findings) } else { Err(Error::Changed) }
    }
}
