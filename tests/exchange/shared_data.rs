//! Tests exports of real records, from `../shared/data`.

use std::collections::BTreeSet;

use oxigraph::io::{RdfFormat, RdfParser};

use super::*;

fn shared(path: &str) -> PathBuf {
    in_repository("../shared/data").join(path)
}

fn library_of(files: &[PathBuf]) -> Library {
    let library = Library::new();
    let ran = Ran::of(library.command(["import", "--json"]).args(files));
    assert!(ran.counts().contains("created"));
    library
}

fn files_in(folder: &str) -> Vec<PathBuf> {
    std::fs::read_dir(shared(folder)).unwrap().map(|entry| entry.unwrap().path()).collect()
}

#[test]
#[ignore = "reads ../shared/data"]
fn marc_comes_out_with_no_field_lost() {
    let files = files_in("marc/gpo-collections");
    let library = library_of(&files);
    let binary = export(&library, "marc", &[]);
    let report = client("lost_fields", [&binary].into_iter().chain(&files));
    assert!(report["compared"].as_u64().unwrap() > 5_000 && report["passedOver"] == 0, "{report}");
    assert_eq!([&report["missing"], &report["lost"]], [&json!([]); 2]);
    for (syntax, path) in [("marc", binary), ("marcxml", export(&library, "marcxml", &[]))] {
        let dump = Ran::of(Command::new("yaz-marcdump").args(["-n", "-i", syntax]).arg(path));
        assert_eq!((dump.status, dump.out + &dump.messages), (0, String::new()));
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn the_graph_passes_the_shapes_and_the_profiles_rules_for_a_monographs_title_and_carrier() {
    let library = library_of(&files_in("marc/lc-marc2bibframe2-dataset"));
    let graph = export(&library, "ntriples", &[]);
    assert_eq!(client("validate", [&graph, &in_repository("ontology/shapes.ttl")]), json!([]));
    let figures = client("profiles", [graph, shared("vocabularies/dctap-profiles")]);
    for rule in ["Monograph_Work_Text Violation bf:title", "Monograph_Instance_Print Violation bf:carrier"] {
        assert!(figures[rule][0] == figures[rule][1] && figures[rule][1].as_u64() > Some(100), "{rule}");
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_term_that_the_graph_can_use_is_in_its_published_ontology() {
    let mut published = BTreeSet::new();
    for name in ["bibframe", "bflc", "mads"] {
        let file = std::fs::File::open(shared(&format!("vocabularies/{name}.rdf"))).unwrap();
        let triples = RdfParser::from_format(RdfFormat::RdfXml).lenient().for_reader(file);
        published.extend(triples.flatten().map(|quad| quad.subject.to_string()));
    }
    let files =
        std::fs::read_dir(in_repository("crates/graph/src/describe")).unwrap().map(|entry| entry.unwrap().path());
    let code: String = files
        .chain([in_repository("crates/graph/src/vocabulary.rs")])
        .map(|it| std::fs::read_to_string(it).unwrap())
        .collect();
    for (mark, namespace) in [
        ("iri!(bf: \"", "http://id.loc.gov/ontologies/bibframe/"),
        ("iri!(bflc: \"", "http://id.loc.gov/ontologies/bflc/"),
        ("iri!(mads: \"", "http://www.loc.gov/mads/rdf/v1#"),
    ] {
        let used: Vec<_> = code.split(mark).skip(1).filter_map(|rest| rest.split('"').next()).collect();
        let unknown: Vec<_> = used.iter().filter(|name| !published.contains(&format!("<{namespace}{name}>"))).collect();
        assert!(!used.is_empty() && unknown.is_empty(), "{unknown:?}");
    }
}
