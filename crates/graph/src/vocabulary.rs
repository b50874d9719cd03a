//! The IRIs that the graph is written in.

use oxigraph::model::NamedNodeRef;

use stemma_model::link::RelationKind;

pub type Iri = NamedNodeRef<'static>;

macro_rules! iri {
    ($namespace:literal, $name:literal) => {
        oxigraph::model::NamedNodeRef::new_unchecked(concat!($namespace, $name))
    };
}
macro_rules! bf {
    ($name:literal) => {
        $crate::vocabulary::iri!("http://id.loc.gov/ontologies/bibframe/", $name)
    };
}
macro_rules! bflc {
    ($name:literal) => {
        $crate::vocabulary::iri!("http://id.loc.gov/ontologies/bflc/", $name)
    };
}
macro_rules! mads {
    ($name:literal) => {
        $crate::vocabulary::iri!("http://www.loc.gov/mads/rdf/v1#", $name)
    };
}
/// An entry of one of the Library of Congress's code lists.
macro_rules! lc {
    ($name:literal) => {
        $crate::vocabulary::iri!("http://id.loc.gov/vocabulary/", $name)
    };
}
/// One of the terms in `ontology/stemma.ttl`.
macro_rules! stemma {
    ($name:literal) => {
        $crate::vocabulary::iri!("urn:stemma:term:", $name)
    };
}
pub(crate) use {bf, bflc, iri, lc, mads, stemma};

/// Names the one graph other than the default, which holds the place in the change log.
pub const CHECKPOINT: Iri = iri!("urn:stemma:", "checkpoint");
pub const EDTF: Iri = iri!("http://id.loc.gov/datatypes/", "edtf");

/// The links downwards, which the graph leaves to be derived.
pub const HAS_EXPRESSION: Iri = bf!("hasExpression");
pub const HAS_INSTANCE: Iri = bf!("hasInstance");
pub const HAS_ITEM: Iri = bf!("hasItem");

pub fn relationship(kind: RelationKind) -> Iri {
    use RelationKind::*;
    match kind {
        TranslationOf => lc!("relationship/translationof"),
        TranslatedAs => lc!("relationship/translatedas"),
        AdaptationOf => stemma!("adaptationOf"),
        AdaptedAs => stemma!("adaptedAs"),
        PartOf => lc!("relationship/partof"),
        HasPart => lc!("relationship/part"),
        PrecededBy => lc!("relationship/precededby"),
        SucceededBy => lc!("relationship/succeededby"),
        InSeries => lc!("relationship/series"),
        SeriesOf => lc!("relationship/seriesof"),
        SupplementTo => lc!("relationship/supplementto"),
        HasSupplement => lc!("relationship/supplement"),
        OtherEdition => lc!("relationship/otheredition"),
        OtherFormat => lc!("relationship/otherphysicalformat"),
        RelatedTo => lc!("relationship/relatedwork"),
    }
}
