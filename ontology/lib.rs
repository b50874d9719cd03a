//! Stemma's vocabulary, SHACL shapes, JSON-LD context and code lists, as text.

/// The namespace of Stemma's own terms in these files and in the code. Each catalog puts its own in its place.
pub const PLACEHOLDER: &str = "urn:stemma:term:";
/// What follows a catalog's base URL in the namespace of Stemma's own terms.
pub const TERMS_PATH: &str = "ontology/stemma#";

/// Stemma's own RDF terms, in Turtle.
pub const VOCABULARY: &str = include_str!("stemma.ttl");
/// The SHACL shapes that the graph conforms to, in Turtle.
pub const SHAPES: &str = include_str!("shapes.ttl");
/// The JSON-LD context of exported documents.
pub const CONTEXT: &str = include_str!("context.jsonld");

/// ISO 639-2 language codes, as tab-separated values.
pub const LANGUAGES: &str = include_str!("codes/languages.tsv");
/// MARC relator codes, as tab-separated values.
pub const RELATORS: &str = include_str!("codes/relators.tsv");
/// RDA content types, as tab-separated values.
pub const CONTENT_TYPES: &str = include_str!("codes/content-types.tsv");
/// RDA media types, as tab-separated values.
pub const MEDIA_TYPES: &str = include_str!("codes/media-types.tsv");
/// RDA carrier types, as tab-separated values.
pub const CARRIER_TYPES: &str = include_str!("codes/carrier-types.tsv");
/// ISO 15924 script codes, as tab-separated values.
pub const SCRIPTS: &str = include_str!("codes/scripts.tsv");
/// The MARC-8 character sets, as tab-separated values.
pub const MARC8: &str = include_str!("codes/marc8.tsv");

/// Returns the namespace of Stemma's own terms in a catalog. It is under the base URL, so that each term resolves.
pub fn namespace(base_url: &str) -> String {
    format!("{base_url}{TERMS_PATH}")
}

/// Returns one of these files as a catalog publishes it.
pub fn published(text: &str, base_url: &str) -> String {
    text.replace(PLACEHOLDER, &namespace(base_url))
}
