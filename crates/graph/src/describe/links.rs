//! The triples that the walks read. They are a part of each entity's description, made without the rest of it.

use oxigraph::model::{NamedNode, Quad};

use crate::triples::Triples;
use crate::vocabulary::{Iri, in_catalog, iri};
use stemma_cataloging::store::Link;
use stemma_model::entity::{End, Entity};
use stemma_model::id::{Id, Kind};

pub const EXPRESSION_OF: Iri = iri!(bf: "expressionOf");
pub const INSTANCE_OF: Iri = iri!(bf: "instanceOf");
pub const RELATION: Iri = iri!(bf: "relation");
pub const ASSOCIATED_RESOURCE: Iri = iri!(bf: "associatedResource");
pub const REFERENCES: Iri = iri!(bf: "references");
pub const CITING: Iri = iri!(stemma: "citing");
pub const CITED: Iri = iri!(stemma: "cited");
pub const BROADER: Iri = iri!(mads: "hasBroaderAuthority");
pub const REGION: Iri = iri!(stemma: "region");
pub const NAMES_AGENT: Iri = iri!(stemma: "namesAgent");
pub const NAMES_WORK: Iri = iri!(stemma: "namesWork");

const PREDICATES: [Iri; 11] = [
    EXPRESSION_OF,
    INSTANCE_OF,
    RELATION,
    ASSOCIATED_RESOURCE,
    REFERENCES,
    CITING,
    CITED,
    BROADER,
    REGION,
    NAMES_AGENT,
    NAMES_WORK,
];

/// Returns the links of an entity. `links` are those that run from the entity, if it is a work.
pub fn entity(base_url: &str, id: Id, entity: &Entity, links: &[Link]) -> Vec<Quad> {
    let mut triples = Triples::new(base_url, id);
    let mut resource = triples.root();
    let ids_at = |end: Option<End>| end.into_iter().flat_map(|end| [Some(end.work), end.instance]).flatten();
    let of_kind = |kind: Kind| links.iter().filter(move |link| link.id.kind() == kind);
    match entity {
        Entity::Work(work) => {
            let cited = of_kind(Kind::Reference).filter(|link| link.to != link.from).filter_map(|link| link.to);
            resource
                .links(EXPRESSION_OF, work.hub)
                .links(RELATION, of_kind(Kind::Relation).map(|link| link.id))
                .links(REFERENCES, cited);
        }
        Entity::Instance(instance) => {
            resource.links(INSTANCE_OF, [instance.work]);
        }
        Entity::Named(named) => {
            resource
                .links(BROADER, named.details.broader.iter().copied())
                .links(REGION, named.details.region)
                .links(NAMES_AGENT, named.focus.agent)
                .links(NAMES_WORK, named.focus.work);
        }
        Entity::Relation(relation) => {
            resource.links(ASSOCIATED_RESOURCE, relation.to.map(|end| end.work).into_iter().chain(relation.series));
        }
        Entity::Reference(reference) if reference.citing.is_some() => {
            resource.links(CITING, ids_at(reference.citing)).links(CITED, ids_at(reference.cited));
        }
        Entity::Hub(_) | Entity::Reference(_) => {}
    }
    triples.into_quads()
}

/// Picks the links out of whole descriptions, to check that they are what [`entity`] gives.
pub struct LinkFilter([NamedNode; PREDICATES.len()]);

impl LinkFilter {
    pub fn new(base_url: &str) -> Self {
        Self(PREDICATES.map(|predicate| in_catalog(predicate, base_url)))
    }

    pub fn links_among(&self, mut quads: Vec<Quad>) -> Vec<Quad> {
        quads.retain(|quad| self.0.contains(&quad.predicate));
        quads
    }
}
