//! The IRIs that the graph is written in.

use oxigraph::model::{NamedNode, NamedNodeRef};

use stemma_model::link::RelationKind;

pub type Iri = NamedNodeRef<'static>;

/// Makes a constant IRI from a prefix and a local name, as in `iri!(bf: "Work")`.
///
/// `lc` is for the Library of Congress's code lists, and `stemma` for the terms in `ontology/stemma.ttl`. Those have
/// a placeholder for their namespace, which [`in_catalog`] replaces.
macro_rules! iri {
    (bf: $name:literal) => {
        iri!("http://id.loc.gov/ontologies/bibframe/", $name)
    };
    (bflc: $name:literal) => {
        iri!("http://id.loc.gov/ontologies/bflc/", $name)
    };
    (mads: $name:literal) => {
        iri!("http://www.loc.gov/mads/rdf/v1#", $name)
    };
    (owl: $name:literal) => {
        iri!("http://www.w3.org/2002/07/owl#", $name)
    };
    (skos: $name:literal) => {
        iri!("http://www.w3.org/2004/02/skos/core#", $name)
    };
    (lc: $name:literal) => {
        iri!("http://id.loc.gov/vocabulary/", $name)
    };
    (stemma: $name:literal) => {
        iri!("urn:stemma:term:", $name)
    };
    ($namespace:literal, $name:literal) => {
        oxigraph::model::NamedNodeRef::new_unchecked(concat!($namespace, $name))
    };
}
pub(crate) use iri;

/// The one named graph, which holds the position in the change log.
pub const CHECKPOINT: Iri = iri!("urn:stemma:", "checkpoint");
pub const EDTF: Iri = iri!("http://id.loc.gov/datatypes/", "edtf");

/// The links from a hub down to a copy. The graph stores only their inverses.
pub const HAS_EXPRESSION: Iri = iri!(bf: "hasExpression");
pub const HAS_INSTANCE: Iri = iri!(bf: "hasInstance");
pub const HAS_ITEM: Iri = iri!(bf: "hasItem");

/// The links from a heading or a cited work back to a work. The graph stores only the work's own.
pub const CONTRIBUTOR_TO: Iri = iri!(stemma: "contributorTo");
pub const SUBJECT_OF: Iri = iri!(bf: "subjectOf");
pub const REFERENCED_BY: Iri = iri!(bf: "referencedBy");

/// Returns a term as a catalog writes it, which for one of Stemma's own is under the base URL.
pub fn in_catalog(term: NamedNodeRef<'_>, base_url: &str) -> NamedNode {
    match term.as_str().strip_prefix(stemma_ontology::PLACEHOLDER) {
        Some(name) => NamedNode::new_unchecked(stemma_ontology::namespace(base_url) + name),
        None => term.into_owned(),
    }
}

pub fn relationship(kind: RelationKind) -> Iri {
    use RelationKind::*;
    match kind {
        TranslationOf => iri!(lc: "relationship/translationof"),
        TranslatedAs => iri!(lc: "relationship/translatedas"),
        AdaptationOf => iri!(stemma: "adaptationOf"),
        AdaptedAs => iri!(stemma: "adaptedAs"),
        PartOf => iri!(lc: "relationship/partof"),
        HasPart => iri!(lc: "relationship/part"),
        PrecededBy => iri!(lc: "relationship/precededby"),
        SucceededBy => iri!(lc: "relationship/succeededby"),
        InSeries => iri!(lc: "relationship/series"),
        SeriesOf => iri!(lc: "relationship/seriesof"),
        SupplementTo => iri!(lc: "relationship/supplementto"),
        HasSupplement => iri!(lc: "relationship/supplement"),
        OtherEdition => iri!(lc: "relationship/otheredition"),
        OtherFormat => iri!(lc: "relationship/otherphysicalformat"),
        RelatedTo => iri!(lc: "relationship/relatedwork"),
    }
}
