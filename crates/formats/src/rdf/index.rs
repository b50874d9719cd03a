//! Stages each triple with the annotations that let a record be gathered later: inverse links, mentions and damage.

use std::io;

use oxrdf::Quad;

use super::bibframe::links::is_direct_relation;
use super::store::{TripleStore, TripleStoreBuilder};
use super::term;
use crate::scratch::{Scratch, Spool, SpoolReader};

/// Annotates a node that may be a record with the number of its first appearance.
pub const ROOT: &str = "^^root";
/// Annotates a node that another resource or concept links to.
pub const MENTIONED: &str = "^^mentioned";
/// Annotates a node with the line of a part of its description that could not be parsed.
pub const DAMAGED: &str = "^^damaged";
// Each of these inverse links annotates the far end of a link, since producers state a link on one side only.
pub const INSTANCE: &str = "^bf:hasInstance";
pub const WORK: &str = "^bf:instanceOf";
pub const HUB: &str = "^bf:expressionOf";
pub const ITEM: &str = "^bf:hasItem";
pub const BROADER: &str = "^skos:broader";
pub const EXPRESSED: &str = "^^expressed";

pub const INSTANCE_CLASSES: &[&str] = &[
    "bf:Instance",
    "bf:Print",
    "bf:Electronic",
    "bf:Archival",
    "bf:Tactile",
    "bf:Microform",
    "bflc:SecondaryInstance",
];
#[rustfmt::skip]
pub const WORK_CLASSES: &[&str] = &[
    "bf:Work", "bf:Text", "bf:Monograph", "bf:Serial", "bf:Audio", "bf:MusicAudio", "bf:NonMusicAudio", "bf:Dataset",
    "bf:NotatedMusic", "bf:MovingImage", "bf:StillImage", "bf:Cartography", "bf:Multimedia", "bf:MixedMaterial",
];
pub const CONCEPT_LABELS: &[&str] = &["skos:prefLabel", "mads:authoritativeLabel", "skosxl:prefLabel"];
pub const SCHEME_LINKS: &[&str] = &["skos:inScheme", "skos:topConceptOf", "mads:isMemberOfMADSScheme"];
pub const BROADER_LINKS: &[&str] = &["skos:broader", "mads:hasBroaderAuthority"];

/// What is true of a whole file.
#[derive(Clone, Copy, Default)]
pub struct FileTraits {
    pub has_works: bool,
    /// Whether any description has administrative metadata. Those without it are then probably only mentions.
    pub has_admin_metadata: bool,
    /// Whether any concept names its scheme. Those that do not are then probably only mentions.
    pub has_schemes: bool,
}

pub struct Indexer {
    store: TripleStoreBuilder,
    roots: Spool,
    last_root: String,
    traits: FileTraits,
    has_bibframe_1: bool,
    pub root_count: u64,
    pub triples: u64,
    pub has_damage: bool,
}

impl Indexer {
    pub fn new(scratch: &Scratch) -> io::Result<Self> {
        Ok(Self {
            store: TripleStoreBuilder::new(scratch)?,
            roots: scratch.spool()?,
            last_root: String::new(),
            traits: FileTraits::default(),
            has_bibframe_1: false,
            root_count: 0,
            triples: 0,
            has_damage: false,
        })
    }

    pub fn add(&mut self, quad: &Quad, document: u64) -> io::Result<()> {
        let subject = without_controls(term::of_subject(&quad.subject, document));
        let predicate = without_controls(term::of_iri(quad.predicate.as_str(), 0));
        let object = term::of_object(&quad.object, document);
        let is_link = !object.starts_with('"');
        let object = if is_link { without_controls(object) } else { object };
        let subject = subject.as_str();
        let predicate = predicate.as_str();
        let object = object.as_str();
        self.triples += 1;
        self.store.add(subject, predicate, object)?;
        let inverse = match predicate {
            "rdf:type" => return self.add_class(subject, object),
            _ if CONCEPT_LABELS.contains(&predicate) && !term::is_blank(subject) => return self.add_root(subject),
            _ if !is_link => return Ok(()),
            "bf:instanceOf" => {
                self.add_root(subject)?;
                INSTANCE
            }
            "bf:hasInstance" => {
                self.store.add(subject, INSTANCE, object)?;
                WORK
            }
            "bf:hasExpression" => {
                self.store.add(subject, EXPRESSED, "")?;
                HUB
            }
            "bf:expressionOf" => {
                self.store.add(object, EXPRESSED, "")?;
                MENTIONED
            }
            "bf:itemOf" => ITEM,
            "skos:narrower" | "mads:hasNarrowerAuthority" => {
                self.store.add(object, MENTIONED, "")?;
                BROADER
            }
            "skos:broader" | "mads:hasBroaderAuthority" => {
                self.add_root(subject)?;
                MENTIONED
            }
            "bf:associatedResource" | "bf:subject" | "bf:genreForm" | "rdf:first" | "skos:related" => MENTIONED,
            _ if SCHEME_LINKS.contains(&predicate) => {
                self.traits.has_schemes = true;
                return Ok(());
            }
            _ if is_direct_relation(predicate) || predicate.ends_with("Match") || predicate.ends_with("Authority") => {
                MENTIONED
            }
            _ => {
                self.traits.has_admin_metadata |= predicate == "bf:adminMetadata";
                return Ok(());
            }
        };
        self.store.add(object, inverse, subject)
    }

    fn add_class(&mut self, subject: &str, class: &str) -> io::Result<()> {
        let is_resource = INSTANCE_CLASSES.contains(&class) || WORK_CLASSES.contains(&class) || class == "bf:Hub";
        self.traits.has_works |= is_resource;
        self.has_bibframe_1 |= class.starts_with("http://bibframe.org/vocab/");
        if is_resource || matches!(class, "skos:Concept" | "stemma:Reference") {
            self.add_root(subject)
        } else {
            Ok(())
        }
    }

    fn add_root(&mut self, subject: &str) -> io::Result<()> {
        if self.last_root == subject {
            return Ok(());
        }
        self.last_root = subject.into();
        self.root_count += 1;
        self.roots.push(self.root_count, subject.as_bytes())?;
        self.store.add(subject, ROOT, &self.root_count.to_string())
    }

    pub fn add_damage(&mut self, quad: &Quad, document: u64, line: u64) -> io::Result<()> {
        self.has_damage = true;
        self.store.add(&without_controls(term::of_subject(&quad.subject, document)), DAMAGED, &line.to_string())
    }

    /// Describes a file in which nothing can be a record.
    pub fn vocabulary(&self) -> &'static str {
        if self.has_bibframe_1 {
            "RDF in the retired vocabulary of BIBFRAME 1.0"
        } else {
            "RDF with no BIBFRAME work or instance and no SKOS or MADS concept"
        }
    }

    pub fn finish(self) -> io::Result<(TripleStore, SpoolReader, FileTraits)> {
        Ok((self.store.finish()?, self.roots.into_reader()?, self.traits))
    }
}

/// The parsers are lenient with IRIs, since real files have spaces and worse in them.
fn without_controls(term: String) -> String {
    if term.as_bytes().iter().any(|byte| *byte < b' ') { term.replace(char::is_control, "") } else { term }
}
