//! Tests URIs and the ontology.

use super::*;

const BROWSER: &str = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";

#[test]
fn every_kind_of_uri_resolves_by_negotiation_and_by_extension() {
    let translation = book("4", "Okoro, Ada", "Oiseaux").language("fre").with("240 10$aRiver birds.$lFrench");
    let served = Served::new(Library::new(), &[&three_books()[..], &[translation]].concat(), &[]);
    let server = &served.server;
    for (path, class) in [
        ("work.hub.id", "Hub"),
        ("work.id", "Work"),
        ("id", "Instance"),
        ("contributions.agent.id", "Person"),
        ("work.subjects.id", "Topic"),
    ] {
        let id = served.id("1", path);
        let triples = at(&client("read_rdf", [&format!("{}/{id}", server.url), "json-ld"]), "");
        assert!(
            triples.iter().any(|it| it.starts_with(&format!("<{BASE}{id}> ")) && it.ends_with(&format!("/{class}>")))
        );
        for (accept, extension) in [
            ("*/*", "ttl"),
            ("text/turtle;q=0.5, application/ld+json", "jsonld"),
            ("application/rdf+xml", "rdf"),
            ("application/n-triples", "nt"),
            (BROWSER, "html"),
        ] {
            let negotiated = server.send("GET", &format!("/{id}"), &[("accept", accept)], "");
            assert_eq!((negotiated.status, &negotiated.body), (200, &server.get(&format!("/{id}.{extension}")).body));
            assert!(negotiated.headers["vary"].to_str().unwrap().contains("Accept"));
        }
    }
    let (work, edition) = (served.id("1", "work.id"), served.id("1", "id"));
    assert!(server.get(&format!("/{work}.nt")).body.contains(&format!("/hasInstance> <{BASE}{edition}>")));
    assert_eq!(server.send("GET", &format!("/{work}"), &[("accept", "image/png")], "").status, 406);
    for path in ["/w999999", "/patron-1", "/loan-1", "/x1", "/item-1", &format!("/{work}.exe"), "/w1%0d%0a"] {
        assert_eq!(server.get(path).status, 404, "{path}");
    }
}

#[test]
fn a_page_escapes_what_records_say_and_links_onwards() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    let page = |path| served.server.get(&format!("/{}.html", served.id("3", path))).body;
    assert!(page("id").contains("Salt &amp; &lt;stone&gt;</h1>") && !page("id").contains("<stone>"));
    assert!(page("id").contains("Okoro, Ada</a> (editor)"));
    assert!(
        page("contributions.agent.id")
            .contains(&format!("<a href=\"{}\">Birds of the harbor", served.id("2", "work.id")))
    );
}

#[test]
fn a_page_has_schema_org_data() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    let data = |path| -> serde_json::Value {
        let page = served.server.get(&format!("/{}.html", served.id("3", path))).body;
        let script = page.split_once("<script type=\"application/ld+json\">").unwrap().1;
        serde_json::from_str(script.split_once('<').unwrap().0).unwrap()
    };
    let (edition, work) = (data("id"), data("work.id"));
    assert_eq!((&edition["@type"], &edition["name"]), (&json!("Book"), &json!("Salt & <stone>")));
    assert_eq!(edition["exampleOfWork"][0]["@id"], work["@id"]);
    assert_eq!(work["workExample"][0]["@id"], json!(format!("{BASE}{}", served.id("3", "id"))));
    assert_eq!(work["editor"][0]["name"], "Okoro, Ada");
    assert_eq!(data("contributions.agent.id")["@type"], "Person");
}

on_both_databases! {
    fn a_merged_uri_redirects_and_a_deleted_one_is_gone(library) {
        let served = Served::new(library, &three_books(), &[]);
        let [first, second, third] = ["1", "2", "3"].map(|number| served.id(number, "work.id"));
        served.change("workMerge", json!({ "ids": [first], "intoId": second }));
        served.change("workMerge", json!({ "ids": [second], "intoId": third }));
        let moved = served.server.get(&format!("/{first}.ttl"));
        assert_eq!((moved.status, moved.headers["location"].to_str().unwrap()), (301, &*format!("{third}.ttl")));
        let edition = served.id("1", "id");
        served.change("instanceDelete", json!({ "id": edition }));
        assert_eq!(served.server.get(&format!("/{edition}")).status, 410);
    }
}

#[test]
fn every_file_of_the_ontology_is_served() {
    let library = Library::new();
    let server = library.serve();
    for folder in ["ontology", "ontology/codes"] {
        for file in std::fs::read_dir(in_repository(folder)).unwrap().map(Result::unwrap) {
            let belongs_to_crate = ["Cargo.toml", "lib.rs", "README.md"].iter().any(|name| file.file_name() == *name);
            if file.path().is_file() && !belongs_to_crate {
                let served = server.get(&format!("/{folder}/{}", file.file_name().display())).body;
                assert!(served == published(&std::fs::read_to_string(file.path()).unwrap()), "{file:?}");
            }
        }
    }
    assert!(server.get("/ontology").body.contains(&format!("<{BASE}ontology/stemma#>")));
    assert_eq!(server.get("/ontology/../Cargo.toml").status, 404);
}

#[test]
fn a_term_of_our_own_resolves_and_sparql_finds_it() {
    let served = Served::new(Library::new(), &three_books(), &["--sparql-access", "anyone"]);
    let server = &served.server;
    let term = format!("<{BASE}ontology/stemma#format>");
    let edition = server.get(&format!("/{}.nt", served.id("1", "id"))).body;
    assert!(edition.contains(&term) && !edition.contains("urn:stemma"), "{edition}");
    let defined = at(&client("read_rdf", [&format!("{}/ontology/stemma", server.url), "json-ld"]), "");
    assert!(defined.iter().any(|triple| triple.starts_with(&term) && triple.contains("#comment>")));
    assert!(server.send("GET", "/ontology/stemma", &[("accept", BROWSER)], "").body.contains("<dt id=\"format\">"));

    let query =
        format!("ASK {{ ?it stemma:format ?code ; {term} ?code MINUS {{ ?it owl:a|skos:a|dcterms:a|schema:a [] }} }}");
    let answer = server.send("GET", &format!("/sparql?query={}", encoded(&query)), &[("accept", "text/csv")], "");
    assert_eq!(answer.body.trim(), "true");
}

#[test]
fn a_heading_leads_to_its_works_and_a_work_to_those_that_cite_it() {
    let served = Served::new(Library::new(), &three_books(), &[]);
    let [birds, harbor, salt] = ["1", "2", "3"].map(|number| served.id(number, "work.id"));
    served.change("referenceAdd", json!({ "citingId": harbor, "citedId": birds }));
    let linked = |id: &str, key: &str| {
        let document: Value = serde_json::from_str(&served.server.get(&format!("/{id}.jsonld")).body).unwrap();
        at(&document["@graph"][0], key).join(" ").replace(BASE, "")
    };
    assert_eq!(linked(&served.id("1", "contributions.agent.id"), "contributorTo"), format!("{birds} {salt}"));
    assert_eq!(linked(&served.id("2", "work.subjects.id"), "subjectOf"), harbor);
    assert_eq!(linked(&birds, "referencedBy"), harbor);
    assert_eq!(linked(&birds, "title.mainTitle"), "River birds");
    assert_eq!(linked(&served.id("1", "work.subjects.id"), "components.label"), "Birds Guam");
}
