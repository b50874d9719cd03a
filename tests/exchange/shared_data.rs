//! Tests exports of real records, from `../shared/data`.

use std::collections::{BTreeMap, BTreeSet};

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
fn an_export_passes_the_shapes_and_the_interchange_profiles() {
    let library = library_of(&files_in("marc/lc-marc2bibframe2-dataset"));
    let graph = export(&library, "ntriples", &[]);
    assert_eq!(shape_faults(&library, graph.clone()), json!([]));
    let report = client("profiles", [graph, shared("vocabularies/dctap-profiles")]);
    assert_eq!(report["violations"], json!([]));
    for (class, least) in
        [("Monograph", 400), ("Serial", 1), ("Print", 400), ("Electronic", 1), ("AdminMetadata", 1000)]
    {
        assert!(report["chosen"][class].as_u64().unwrap() >= least, "{report}");
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn a_uri_passes_the_interchange_profiles_though_its_record_has_only_a_title() {
    let library = Library::new();
    library.import("id,title,format\n1,Undated,book\n");
    let server = library.serve();
    let id = at(&server.editions("id")["1"], "id").concat();
    let violations = |name: &str, text: String| {
        at(&client("profiles", [library.write(name, text), shared("vocabularies/dctap-profiles")]), "violations")
    };
    for name in [format!("{id}.ttl"), format!("{id}.cbd.rdf")] {
        assert_eq!(violations(&name, server.get(&format!("/{name}")).body), [""; 0]);
    }
    let whole = server.get(&format!("/{id}.nt")).body;
    let broken = violations("broken.nt", whole.replace("/issuance>", "/other>"));
    assert!(!broken.is_empty() && broken.iter().all(|it| it.ends_with("/issuance")), "{broken:?}");
}

#[test]
#[ignore = "reads ../shared/data"]
fn the_reconciliation_service_keeps_to_its_schemas() {
    use super::reconcile::{get, post};
    let served = Served::new(Library::new(), &three_books(), &[]);
    let server = &served.server;
    let ids = ["work.id", "id", "contributions.agent.id", "work.subjects.id"].map(|path| served.id("1", path));
    let properties = get(server, "/properties");
    let batch = json!({ "a": { "query": "birds" }, "b": { "query": "River birds", "type": "Instance" } });
    let extension = json!({ "ids": ids, "properties": properties["properties"] });
    let faults = |documents: Value| {
        client("json_schemas", [shared("recorded/reconciliation-0.2").as_os_str(), documents.to_string().as_ref()])
    };
    let documents = json!([
        ["manifest", get(server, "")],
        ["reconciliation-result-batch", post(server, "queries", batch)],
        ["data-extension-response", post(server, "extend", extension)],
        ["data-extension-property-proposal", properties],
        ["suggest-entities-response", get(server, "/suggest/entity?prefix=bir")],
        ["suggest-types-response", get(server, "/suggest/type")],
        ["suggest-properties-response", get(server, "/suggest/property")],
    ]);
    assert_eq!(faults(documents), json!([]));
    assert_ne!(faults(json!([["suggest-types-response", { "result": [{ "id": "Work" }] }]])), json!([]));
}

#[test]
#[ignore = "reads ../shared/data"]
fn reconciliation_matches_most_titles_that_the_catalog_has_and_hardly_any_other() {
    let table = |name: &str| -> Vec<csv::StringRecord> {
        csv::Reader::from_path(shared(name)).unwrap().into_records().map(Result::unwrap).collect()
    };
    let (editions, labels) = (table("grouping/prize-winners.csv"), table("grouping/prize-winners.labels.csv"));
    let label_of: BTreeMap<&str, &str> = labels.iter().map(|row| (&row[0], &row[1])).collect();

    // Every other edition is in the catalog, and some of the rest are looked for.
    let mut held = csv::Writer::from_writer(Vec::new());
    held.write_record(["id", "title", "author", "year"]).unwrap();
    for row in editions.iter().step_by(2) {
        held.write_record(row).unwrap();
    }
    let library = Library::new();
    library.import(held.into_inner().unwrap());
    let server = library.serve();
    let mut works_of: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (number, edition) in server.editions("work { id }") {
        works_of.entry(label_of[number.as_str()]).or_default().extend(at(&edition, "work.id"));
    }

    let (mut findable, mut right, mut wrong) = (0, 0, 0);
    for row in editions.iter().skip(1).step_by(4) {
        let query = json!({ "query": &row[1], "type": "Work", "properties": [{ "pid": "author", "v": &row[2] }] });
        let answer = super::reconcile::post(&server, "queries", json!({ "q": query }));
        let (best, works) = (&answer["q"]["result"][0], works_of.get(label_of[&row[0]]));
        findable += usize::from(works.is_some());
        if best["match"] == true {
            let is_right = works.is_some_and(|works| works.iter().any(|work| best["id"] == *work));
            right += usize::from(is_right);
            wrong += usize::from(!is_right);
        }
    }
    let counts = format!("{right} right and {wrong} wrong matches, of {findable} titles that the catalog has");
    // The labels split a few works whose editions have one title and author, so some right matches count as wrong.
    assert!(findable > 100 && right * 100 >= findable * 85 && wrong * 25 <= right, "{counts}");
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
