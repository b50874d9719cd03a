//! Says in standard terms what an entity is in authority files and other catalogs.

use crate::triples::Resource;
use crate::vocabulary::{Iri, iri};
use stemma_model::heading::{Heading, HeadingKind, SubjectKind};

/// The starts of the URIs that name a thing itself, without their scheme.
const THINGS: &[&str] = &[
    "www.wikidata.org/entity/",
    "viaf.org/",
    "isni.org/",
    "orcid.org/",
    "ror.org/",
    "d-nb.info/gnd/",
    "id.oclc.org/worldcat/entity/",
    "id.loc.gov/rwo/",
];
/// The starts of the URIs that name an authority record, which only describes a thing.
const RECORDS: &[&str] = &["id.loc.gov/authorities/", "id.worldcat.org/fast/", "id.nlm.nih.gov/mesh/"];

/// What an entity stands for.
#[derive(Clone, Copy)]
pub enum Referent {
    /// A person, body, place or creation.
    Thing,
    /// A term of a thesaurus.
    Concept,
}

impl Referent {
    pub fn of(heading: &Heading) -> Self {
        let is_term =
            matches!(heading.kind, HeadingKind::Genre | HeadingKind::Subject(SubjectKind::Topic | SubjectKind::Period));
        if is_term || !heading.subdivisions.is_empty() { Self::Concept } else { Self::Thing }
    }

    /// Returns the strongest property that is safe. Another catalog may draw the bounds of a work differently.
    fn property(self, uri: &str) -> Iri {
        let location = uri.split_once("://").map_or(uri, |(_, location)| location);
        let is_among = |starts: &[&str]| starts.iter().any(|start| location.starts_with(start));
        match self {
            Self::Concept => iri!(skos: "exactMatch"),
            Self::Thing if is_among(THINGS) => iri!(owl: "sameAs"),
            Self::Thing if is_among(RECORDS) => iri!(mads: "isIdentifiedByAuthority"),
            Self::Thing => iri!(skos: "closeMatch"),
        }
    }
}

impl Resource<'_, '_> {
    /// Adds the URIs that the resource has elsewhere.
    pub fn identities(&mut self, referent: Referent, uris: impl IntoIterator<Item = impl AsRef<str>>) -> &mut Self {
        for uri in uris {
            self.addresses(referent.property(uri.as_ref()), [uri.as_ref()]);
        }
        self
    }
}
