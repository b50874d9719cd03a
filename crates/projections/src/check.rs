//! Compares the three stores, entity by entity.

use crate::{Error, Projections, Result};
use stemma_cataloging::audit::Audit;
use stemma_cataloging::{view, visible};
use stemma_db::log;
use stemma_graph::{Digests, Graph, LinkFilter, Page};
use stemma_model::entity::Entity;
use stemma_model::id::{Id, Kind};
use stemma_model::visibility::Viewer;
use stemma_search::Scope;

const WHOLE_GRAPH: &str = "graph";
const LINKS: &str = "graph of links";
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

/// The digests of what the two graphs hold. Each is taken out as it is compared.
struct GraphDigests<'a> {
    whole: Digests,
    links: Digests,
    base_url: &'a str,
    filter: LinkFilter,
}

impl GraphDigests<'_> {
    fn compare(&mut self, findings: &mut Findings, page: &Page, id: Id) {
        let quads = page.quads(self.base_url, id);
        findings.compare(WHOLE_GRAPH, id, stemma_graph::digest(&quads), self.whole.remove(&Some(id)));
        let links = self.filter.links_among(quads);
        findings.compare(LINKS, id, stemma_graph::digest(&links), self.links.remove(&Some(id)));
    }

    fn report_the_rest(self, findings: &mut Findings) {
        for (store, digests) in [(WHOLE_GRAPH, self.whole), (LINKS, self.links)] {
            for (owner, digest) in digests {
                match owner {
                    Some(id) => findings.compare(store, id, None, Some(digest)),
                    None => findings.in_projections.push(format!("the {store} has triples about what is no entity")),
                }
            }
        }
    }
}

/// Returns each entity's digest and the number of triples, or fails if the graph's indexes disagree.
fn validated_digests(graph: &Graph) -> Result<(Digests, usize)> {
    graph.validate()?;
    Ok(graph.digests()?)
}

impl Projections {
    fn page(&self, ids: &[Id]) -> Result<Page> {
        self.wait(Page::load(&self.database, &*self.copies, ids, Viewer::Public))
    }

    /// Compares the graph and the index with SQL. It catches up first, since being behind the log is no fault.
    pub fn check(&self) -> Result<Findings> {
        let db = self.database.reader();
        let in_database = self.wait(self.database.file_faults())?;
        if !in_database.is_empty() {
            return Ok(Findings { in_database, ..Findings::default() });
        }
        let head = self.catch_up()?;
        self.complete_whole_graph()?;
        let (mut audit, ids) = self.wait(Audit::begin(db))?;
        let (whole, triples) = self.with_whole_graph(head, validated_digests).ok_or(Error::Changed)??;
        let base_url = self.graph.base_url();
        let links = validated_digests(&self.graph)?.0;
        let mut in_graphs = GraphDigests { whole, links, base_url, filter: LinkFilter::new(base_url) };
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
                in_graphs.compare(&mut findings, &page, id);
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
                in_graphs.compare(&mut findings, &page, id);
            }
        }
        in_graphs.report_the_rest(&mut findings);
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
