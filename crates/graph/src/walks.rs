//! Walks along links. Lists come in id order, which is oldest first.
//!
//! A walk may follow only the predicates in `describe/links.rs`, since the graph that it runs on has no others.

use std::time::Instant;

use oxigraph::model::{GraphNameRef, NamedOrBlankNode, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::describe::links;
use crate::vocabulary::{Iri, in_catalog};
use crate::{Graph, Result};
use stemma_model::id::{Id, Kind};

/// A long walk reached its deadline.
#[derive(Clone, Copy, Debug)]
pub struct OutOfTime;

impl Graph {
    pub fn works_of_hub(&self, hub: Id) -> Result<Vec<Id>> {
        self.subjects_of(hub, links::EXPRESSION_OF)
    }

    /// Returns the works in the same hub, or just this work if it has no hub.
    pub fn family_of(&self, work: Id) -> Result<Vec<Id>> {
        match self.objects_of(work, links::EXPRESSION_OF)?.first() {
            Some(hub) => self.works_of_hub(*hub),
            None => Ok(vec![work]),
        }
    }

    pub fn instances_of(&self, work: Id) -> Result<Vec<Id>> {
        self.subjects_of(work, links::INSTANCE_OF)
    }

    /// Returns the relations that the work states, then the inverses of those that others state about it.
    pub fn relations_of(&self, work: Id) -> Result<Vec<Id>> {
        let mut relations = self.objects_of(work, links::RELATION)?;
        let incoming = self.subjects_of(work, links::ASSOCIATED_RESOURCE)?;
        relations.extend(incoming.into_iter().map(|relation| relation.with_kind(Kind::InverseRelation)));
        Ok(relations)
    }

    /// Returns the references in the bibliography of a work or an edition.
    pub fn references_of(&self, citing: Id) -> Result<Vec<Id>> {
        self.subjects_of(citing, links::CITING)
    }

    pub fn cites(&self, work: Id) -> Result<Vec<Id>> {
        self.objects_of(work, links::REFERENCES)
    }

    pub fn cited_by(&self, work: Id) -> Result<Vec<Id>> {
        self.subjects_of(work, links::REFERENCES)
    }

    pub fn broader(&self, subject: Id) -> Result<Vec<Id>> {
        self.objects_of(subject, links::BROADER)
    }

    pub fn narrower(&self, subject: Id) -> Result<Vec<Id>> {
        self.subjects_of(subject, links::BROADER)
    }

    /// Returns the subjects that name an agent or a work.
    pub fn subjects_naming(&self, id: Id) -> Result<Vec<Id>> {
        self.subjects_of(id, if id.kind() == Kind::Agent { links::NAMES_AGENT } else { links::NAMES_WORK })
    }

    /// Returns the references that cite a work.
    pub fn references_to(&self, work: Id) -> Result<Vec<Id>> {
        self.subjects_of(work, links::CITED)
    }

    /// Returns the agents and subjects that lie in a place.
    pub fn in_region(&self, place: Id) -> Result<Vec<Id>> {
        self.subjects_of(place, links::REGION)
    }

    /// Returns the subjects and all the narrower ones below them.
    pub fn with_all_narrower(&self, subjects: &[Id], deadline: Instant) -> Result<Result<Vec<Id>, OutOfTime>> {
        let mut seen: FxHashSet<Id> = FxHashSet::default();
        let mut waiting = subjects.to_vec();
        while let Some(subject) = waiting.pop() {
            if Instant::now() > deadline {
                return Ok(Err(OutOfTime));
            }
            if seen.insert(subject) {
                waiting.extend(self.narrower(subject)?);
            }
        }
        Ok(Ok(seen.into_iter().collect()))
    }

    /// Returns a shortest chain of at most `steps` citations. It searches from both ends, the smaller frontier first.
    pub fn citation_path(
        &self,
        from: Id,
        to: Id,
        steps: usize,
        deadline: Instant,
    ) -> Result<Result<Option<Vec<Id>>, OutOfTime>> {
        if from == to {
            return Ok(Ok(Some(vec![from])));
        }
        let mut reached: [FxHashMap<Id, Option<Id>>; 2] = [from, to].map(|end| [(end, None)].into_iter().collect());
        let mut frontiers = [vec![from], vec![to]];
        for _ in 0..steps {
            let side = usize::from(frontiers[1].len() < frontiers[0].len());
            if frontiers[side].is_empty() {
                break;
            }
            for work in std::mem::take(&mut frontiers[side]) {
                if Instant::now() > deadline {
                    return Ok(Err(OutOfTime));
                }
                for next in if side == 0 { self.cites(work)? } else { self.cited_by(work)? } {
                    if reached[side].contains_key(&next) {
                        continue;
                    }
                    reached[side].insert(next, Some(work));
                    frontiers[side].push(next);
                    if reached[1 - side].contains_key(&next) {
                        let trail = |side: usize| {
                            std::iter::successors(Some(next), |at| reached[side][at]).collect::<Vec<Id>>()
                        };
                        return Ok(Ok(Some(trail(0).into_iter().rev().chain(trail(1).into_iter().skip(1)).collect())));
                    }
                }
            }
        }
        Ok(Ok(None))
    }

    fn objects_of(&self, subject: Id, predicate: Iri) -> Result<Vec<Id>> {
        let (subject, graph) = (self.node(subject), Some(GraphNameRef::DefaultGraph));
        let predicate = in_catalog(predicate, &self.base_url);
        let mut ids = Vec::new();
        for quad in
            self.store()?.quads_for_pattern(Some(subject.as_ref().into()), Some(predicate.as_ref()), None, graph)
        {
            if let Term::NamedNode(object) = quad?.object {
                ids.extend(self.id(object.as_str()));
            }
        }
        ids.sort_unstable();
        Ok(ids)
    }

    fn subjects_of(&self, object: Id, predicate: Iri) -> Result<Vec<Id>> {
        let (object, graph) = (self.node(object), Some(GraphNameRef::DefaultGraph));
        let predicate = in_catalog(predicate, &self.base_url);
        let mut ids = Vec::new();
        for quad in self.store()?.quads_for_pattern(None, Some(predicate.as_ref()), Some(object.as_ref().into()), graph)
        {
            if let NamedOrBlankNode::NamedNode(subject) = quad?.subject {
                ids.extend(self.id(subject.as_str()));
            }
        }
        ids.sort_unstable();
        Ok(ids)
    }
}
