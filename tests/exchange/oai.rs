//! Tests `/oai`, as Sickle harvests it.

use super::*;

fn sickle(server: &Server, arguments: &[&str]) -> Value {
    client("harvest", [&[&*format!("{}/oai", server.url), "GET"], arguments].concat())
}

on_both_databases! {
    fn a_harvest_resumes_through_every_format_and_set(library) {
        Ran::of(&mut library.importing("old gifts", "title\nGarden birds\n"));
        let served = Served::new(library, &three_books(), &["--max-page-records", "2", "--catalog-email", "ada@example.org"]);
        let server = &served.server;
        assert_eq!(at(&sickle(server, &["Identify"]), "adminEmail"), ["ada@example.org"]);
        assert_eq!(at(&sickle(server, &["ListMetadataFormats"]), "metadataPrefix"), ["oai_dc", "marc21", "bibframe"]);
        let fault = server.get("/oai");
        assert!(fault.status == 200 && fault.body.contains("<error code=\"badVerb\">"), "{}", fault.body);
        assert_eq!(at(&sickle(server, &["ListSets"]), "setSpec"), ["old~20gifts", "test"]);
        let titles = ["Garden birds", "River birds", "Birds of the harbor", "Salt & <stone>"];
        for (prefix, element) in [("oai_dc", "title"), ("marc21", "subfield"), ("bibframe", "mainTitle")] {
            let texts = at(&sickle(server, &["ListRecords", &format!("metadataPrefix={prefix}")]), &format!("metadata.{element}"));
            assert!(titles.iter().all(|title| texts.iter().any(|text| text == title)), "{prefix}: {texts:?}");
        }
        let of_set = client("harvest", [&format!("{}/oai", server.url), "POST", "ListIdentifiers", "metadataPrefix=marc21", "set=test"]);
        assert_eq!(at(&of_set, "identifier"), ["1", "2", "3"].map(|number| served.id(number, "uri")));
        let one = sickle(server, &["GetRecord", "metadataPrefix=oai_dc", &format!("identifier={}", served.id("3", "uri"))]);
        assert_eq!([at(&one, "metadata.creator"), at(&one, "metadata.contributor")], [["Marsh, Lena"], ["Okoro, Ada"]]);
    }

    fn a_harvest_from_a_date_has_what_changed_and_what_was_deleted(library) {
        library.load(&[&three_books()[..], &[book("4", "Abel, Tom", "Seas")]].concat());
        // The timestamp is noon on 1 January 2001.
        library.tamper("UPDATE change_log SET at = 978350400000000");
        let mut served = Served { token: library.token("cataloger", "cat"), server: library.serve(), library };
        let since = |server: &Server| sickle(server, &["ListRecords", "metadataPrefix=oai_dc", "from=2001-01-02"]);
        assert_eq!(since(&served.server), "NoRecordsMatch");
        let uris = ["1", "2", "3", "4"].map(|number| served.id(number, "uri"));

        served.change("subjectUpdate", json!({ "id": served.id("2", "work.subjects.id"), "label": "Ports" }));
        served.change("workUpdate", json!({ "id": served.id("1", "work.id"), "summaries": ["Of birds."] }));
        served.change("instanceDelete", json!({ "id": served.id("4", "id") }));
        for _ in ["as it happened", "after a restart"] {
            let changed = since(&served.server);
            assert_eq!(at(&changed, "identifier"), [&*uris[0], &uris[1], &uris[3]]);
            assert_eq!(at(&changed, "deleted"), ["false", "false", "true"]);
            served.server.terminate();
            served.server = served.library.serve();
        }
        let earlier = sickle(&served.server, &["ListIdentifiers", "metadataPrefix=oai_dc", "until=2001-01-01"]);
        assert_eq!([at(&earlier, "identifier"), at(&earlier, "datestamp")], [[&*uris[2]], ["2001-01-01T12:00:00Z"]]);
    }
}

#[test]
fn no_protocol_shows_a_source_systems_private_fields() {
    let record = book("1", "", "Rivers").with("541 0#$aGrace Hopper").with("952 ##$p31001$xlent to Grace");
    let served = Served::new(Library::new(), &[record], &[]);
    for path in ["/oai?verb=ListRecords&metadataPrefix=marc21", "/sru?query=rivers"] {
        let answer = served.server.get(path).body;
        assert!(answer.contains("Rivers") && !answer.contains("Grace"), "{answer}");
    }
}

#[test]
fn identifiers_outlast_a_new_base_url() {
    let library = Library::new();
    library.load(&three_books());
    let identifiers =
        |server: &Server| at(&sickle(server, &["ListIdentifiers", "metadataPrefix=oai_dc"]), "identifier");
    let before = identifiers(&library.serve_with(&["--base-url", "https://old.example/"]));
    assert!(before[0].starts_with("https://old.example/"));

    library.load(&[book("1", "", "").deleted()]);
    let server = library.serve_with(&["--base-url", "https://new.example/"]);
    assert_eq!(identifiers(&server), before);
    let record = |identifier: &str| {
        sickle(&server, &["GetRecord", "metadataPrefix=oai_dc", &format!("identifier={identifier}")])
    };
    assert_eq!(at(&record(&before[0]), "deleted"), ["true"]);
    assert_eq!(at(&record(&before[1].replace("old.", "new.")), "identifier"), [&*before[1]]);
    assert_eq!(record(&before[1].replace("old.", "other.")), "IdDoesNotExist");
}
