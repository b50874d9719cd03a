//! Tests `stemma export`.

use std::collections::BTreeSet;

use super::*;

const ALL_BUT_LISTS: &str =
    "CONSTRUCT { ?s ?p ?o } { ?s ?p ?o FILTER (?p NOT IN (rdf:first, rdf:rest, madsrdf:componentList)) }";

fn titles(library: &Library, flags: &[&str]) -> Vec<String> {
    at(&serde_json::from_str(&exported(library, "csl-json", flags)).unwrap(), "title")
}

on_both_databases! {
    fn a_source_or_a_search_is_exported_beside_a_server(library) {
        let served = Served::new(library, &three_books(), &[]);
        let library = &served.library;
        assert_eq!(Ran::of(&mut library.importing("gifts", "title,year\nGarden birds,1970\n")).counts(), "1 created");
        assert_eq!(titles(library, &[]).len(), 4);
        assert_eq!(titles(library, &["--source", "gifts"]), ["Garden birds"]);
        assert_eq!(titles(library, &["--search", "salt and stone"]), ["Salt & <stone>"]);
        assert_eq!(titles(library, &["--search", "birds", "--source", "gifts"]), ["Garden birds"]);
        let newest = ["--cql", "title = birds and date > 1980 sortBy date/descending"];
        assert_eq!(titles(library, &newest), ["Birds of the harbor", "River birds"]);
        assert!(titles(library, &["--search", "zebra"]).is_empty());

        let part = exported(library, "ntriples", &["--search", "river"]);
        assert!(["River birds", "Okoro, Ada", "Birds -- Guam"].iter().all(|text| part.contains(text)), "{part}");
        assert!(!part.contains("Marsh"));
    }
}

#[test]
fn a_bad_request_names_its_cause_and_leaves_an_earlier_file() {
    let library = Library::new();
    assert!(library.run(&["export", "--format", "ris"]).messages.contains("there is no library"));
    library.load(&three_books());
    let earlier = library.write("earlier.ris", "kept");
    for (flags, cause) in [
        (["--source", "gifts"], "no source is named `gifts`: there are test"),
        (["--cql", "colour = red"], "Unsupported index: colour"),
        (["--authorities", "--source=test"], "only as marcxml or marc"),
    ] {
        let ran = library.run(&[&["export", "--format", "ris", "--out", "earlier.ris"], &flags[..]].concat());
        assert!(ran.status == 2 && ran.messages.contains(cause), "{}", ran.messages);
    }
    assert_eq!(std::fs::read_to_string(earlier).unwrap(), "kept");
}

#[test]
fn the_four_syntaxes_hold_the_graph_and_it_passes_the_shapes() {
    let library = demo();
    let [first, others @ ..] = [("ntriples", "nt"), ("turtle", "turtle"), ("jsonld", "json-ld"), ("rdfxml", "xml")]
        .map(|(format, name)| client("read_rdf", [export(&library, format, &[]).as_os_str(), name.as_ref()]));
    assert!(others.iter().all(|other| *other == first));
    // The export has the whole store, and the triples that are made for it.
    let server = library.serve_with(&["--sparql-access", "anyone"]);
    let stored =
        server.send("GET", &format!("/sparql?query={}", encoded(ALL_BUT_LISTS)), &[("accept", "text/turtle")], "");
    let stored = at(&client("read_rdf", [library.write("stored.ttl", stored.body).as_os_str(), "turtle".as_ref()]), "");
    let written: BTreeSet<String> = at(&first, "").into_iter().collect();
    assert_eq!(stored.iter().find(|triple| !written.contains(*triple)), None);
    assert!(stored.len() > 1000 && written.len() > stored.len());

    let faults = |graph: PathBuf| shape_faults(&library, graph);
    assert_eq!(faults(export(&library, "turtle", &[])), json!([]));
    let part = exported(&library, "ntriples", &["--search", "origin of species"]);
    let link = part.lines().find(|line| line.contains("/instanceOf>")).unwrap();
    let broken = faults(library.write("broken.nt", part.replace(link, "")));
    assert!(matches!(&at(&broken, "")[..], [only] if only.ends_with("/instanceOf")), "{broken}");
}

#[test]
fn odd_codes_and_characters_leave_every_iri_and_all_xml_valid() {
    let record = book("ab 12/3", "Okoro, Ada", "Rivers").with("041 ##$a fre ").with("700 1#$aMarsh, Lena$4 trl ");
    let library = Library::new();
    library.load(&[record.with("856 40$uhttp://example.org/a b|c{d}").with("500 ##$atab\u{b}unit\u{1f}end]]>")]);
    for (format, name) in [("rdfxml", "xml"), ("ntriples", "nt")] {
        let triples = client("read_rdf", [export(&library, format, &[]).as_os_str(), name.as_ref()]).to_string();
        assert!(
            ["languages/fre>", "relators/trl>", "ab 12/3", "]]>"].iter().all(|it| triples.contains(it)),
            "{triples}"
        );
    }
    for format in ["marcxml", "marc"] {
        let fields = at(&client("read_marc", [export(&library, format, &[])]), "");
        assert!(
            fields
                .iter()
                .any(|it| it.starts_with("500 ##$atab") && it.ends_with("]]>") && it.matches('$').count() == 1),
            "{fields:?}"
        );
    }
}

#[test]
fn a_table_is_text_in_a_spreadsheet_and_can_be_imported_again() {
    let library = Library::new();
    library.import("title,author,translator,isbn,year\n\"Salt, \"\"stone\"\"\nand sea\",\"Okoro, Ada\",Lena Marsh,080442957X,1990\n=1+1,,,,\n");
    let table = exported(&library, "csv", &[]);
    let rows: Vec<_> = csv::Reader::from_reader(table.as_bytes()).into_records().map(Result::unwrap).collect();
    assert_eq!([&rows[0][1], &rows[1][1]], ["Salt, \"stone\"\nand sea", "'=1+1"]);

    let other = Library::new();
    assert_eq!(other.import(&table).counts(), "2 created");
    let described = |library: &Library| {
        let fields = "title year identifiers { value } contributions { agent { name } roles { code } }";
        library.serve().ask(&format!("{{ instances {{ nodes {{ {fields} }} }} }}"))
    };
    assert_eq!(described(&other), described(&library));
}

#[test]
fn a_work_with_no_edition_and_a_subject_scheme_are_written_or_named_as_left_out() {
    let library = Library::new();
    library.import(
        "@prefix bf: <http://id.loc.gov/ontologies/bibframe/> .\n\
         <http://example.org/w> a bf:Work ; bf:title [ a bf:Title ; bf:mainTitle \"Unprinted\" ] .\n",
    );
    library.import(
        "@prefix skos: <http://www.w3.org/2004/02/skos/core#> .\n\
         <http://example.org/birds> a skos:Concept ; skos:prefLabel \"Birds\" .\n",
    );
    assert_eq!(titles(&library, &[]), ["Unprinted"]);
    for format in ["turtle", "ris", "bibtex", "csv"] {
        assert!(exported(&library, format, &["--source", "test"]).contains("Unprinted"), "{format}");
    }
    for (flag, cause) in [("--source=test", "has no edition"), ("--authorities", "did not come as MARC")] {
        let ran = library.run(&["export", "--format", "marcxml", flag]);
        assert!(ran.status == 1 && ran.messages.contains(cause), "{}", ran.messages);
    }
}
