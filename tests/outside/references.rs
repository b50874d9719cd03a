//! References from Crossref, OpenCitations and OpenAlex.

use super::*;
use crate::support::Server;

const ENTRIES: &str = "references(first: 20) { nodes { id text origin outsideSources cited { title } } }";
const LACKED: &str = "Lind. Winter gardens of the coast. 1985. https://doi.org/10.5555/winter";

fn papers() -> [Marc; 2] {
    [paper("a", "Marsh, Lena", "Spring tides", "10.5555/a"), paper("b", "Okoro, Ada", "River birds", "10.5555/b")]
}

fn crossref_work() -> Value {
    json!({ "DOI": "10.5555/A", "reference": [
        { "key": "1", "DOI": "10.5555/b" },
        { "key": "2", "DOI": "10.5555/winter", "author": "Lind", "year": "1985", "volume-title": "Winter gardens of the coast" },
        { "key": "3", "unstructured": "Vale, Iris. The lighthouse keepers of Guam. 2000." },
        { "key": "4" },
    ] })
}

fn openalex_works() -> [Value; 2] {
    [
        json!({ "id": "https://openalex.org/W1", "doi": "https://doi.org/10.5555/a", "referenced_works": ["https://openalex.org/W2"] }),
        json!({ "id": "https://openalex.org/W2", "doi": "https://doi.org/10.5555/b", "title": "River birds", "primary_location": null }),
    ]
}

fn services(target: &str) -> Option<String> {
    match target.split('?').next().unwrap() {
        "/crossref/works/10.5555/a" => ok(json!({ "message": crossref_work() })),
        "/crossref/works/10.5555/b" => ok(json!({ "message": { "DOI": "10.5555/b" } })),
        "/openalex/works/https://doi.org/10.5555/a" => ok(openalex_works()[0].clone()),
        "/openalex/works" => ok(json!({ "results": [openalex_works()[1].clone()] })),
        "/opencitations/index/v2/references/doi:10.5555/a" => ok(json!([{ "cited": "omid:br/2 doi:10.5555/b" }])),
        "/opencitations/meta/v1/metadata/omid:br/2" => {
            ok(json!([{ "id": "doi:10.5555/b omid:br/2", "title": "River birds" }]))
        }
        path if path.starts_with("/opencitations/") => ok(json!([])),
        _ => not_found(),
    }
}

fn entries(library: &Library, number: &str, path: &str) -> Vec<String> {
    at(&library.serve().work(number, ENTRIES), &format!("references.nodes.{path}"))
}

on_both_databases! {
    fn references_come_once_link_later_and_can_be_taken_out(library) {
        library.load(&papers());
        let mock = Mock::new(services);
        let unnamed = enrich(&library, &mock, "", &[]);
        assert!(unnamed.status == 2 && unnamed.messages.contains("--outside-sources"), "{}", unnamed.messages);
        assert!(mock.requests().is_empty());

        succeeds(enrich(&library, &mock, "openalex,crossref,opencitations", &[]));
        assert!(!mock.requests().is_empty());
        let work = library.serve().work("a", ENTRIES);
        assert_eq!(at(&work, "references.nodes.cited.title"), ["River birds", "null", "null"]);
        assert_eq!(work["references"]["nodes"][0]["outsideSources"], json!(["CROSSREF", "OPEN_CITATIONS", "OPEN_ALEX"]));
        assert_eq!(work["references"]["nodes"][1]["text"], LACKED);

        succeeds(enrich(&library, &mock, "openalex,crossref,opencitations", &[]));
        assert!(mock.requests().is_empty());

        library.load(&[
            paper("w", "Lind, Tomas", "Winter gardens", "10.5555/winter"),
            book("v", "Vale, Iris", "The lighthouse keepers of Guam"),
        ]);
        assert_eq!(entries(&library, "a", "cited.title"), ["River birds", "Winter gardens", "The lighthouse keepers of Guam"]);

        succeeds(library.run(&["enrich", "--remove", "crossref"]));
        assert_eq!(entries(&library, "a", "outsideSources"), ["OPEN_CITATIONS", "OPEN_ALEX"]);
        library.assert_sound();
    }
}

#[test]
fn what_a_source_gave_counts_in_what_to_buy_and_is_hidden_with_its_edition() {
    let library = Library::new();
    let [tides, birds] = papers();
    let owned = |record: Marc| record.with("952 ##$aMAIN$bMAIN$yBK$p3001").with("999 ##$c7$d7");
    library.load(&[owned(tides), birds]);
    succeeds(enrich(&library, &Mock::new(services), "crossref", &[]));
    let token = library.token("admin", "root");
    let citing = |server: &Server| at(&server.work("b", "citedBy { nodes { title } }"), "citedBy.nodes.title");
    let server = library.serve();
    let wanted = server.user(&token).read("{ whatToBuy { mostCited { label } } }", "whatToBuy.mostCited.label");
    assert!(wanted.iter().any(|label| label == LACKED), "{wanted:?}");
    assert_eq!(citing(&server), ["Spring tides"]);
    drop(server);

    let [tides, _] = papers();
    library.load(&[owned(tides).with("942 ##$n1")]);
    assert!(citing(&library.serve()).is_empty());
    library.assert_sound();
}

#[test]
fn an_entry_that_is_only_text_in_one_source_and_has_a_doi_in_another_is_listed_once() {
    const KEEPERS: &str = "Iris Vale. The Lighthouse Keepers of Guam. 2000. https://doi.org/10.5555/keepers";
    let keepers = json!({
        "id": "https://openalex.org/W2", "doi": "https://doi.org/10.5555/keepers", "publication_year": 2000,
        "title": "The Lighthouse Keepers of Guam", "authorships": [{ "author": { "display_name": "Iris Vale" } }],
    });
    let mock = Mock::new(move |target| match target.split('?').next().unwrap() {
        "/openalex/works" => ok(json!({ "results": [keepers.clone()] })),
        _ => services(target),
    });
    for sources in [["crossref", "openalex"], ["openalex", "crossref"]] {
        let library = Library::new();
        library.load(&papers());
        for source in sources {
            succeeds(enrich(&library, &mock, source, &[]));
        }
        succeeds(enrich(&library, &mock, "crossref,openalex", &["--refresh"]));
        library.load(&[paper("k", "Vale, Iris", "Keepers", "10.5555/keepers")]);

        let work = library.serve().work("a", ENTRIES);
        let nodes = work["references"]["nodes"].as_array().unwrap();
        assert_eq!(nodes.len(), 3, "{work}");
        let entry = nodes.iter().find(|node| node["text"] == KEEPERS).unwrap();
        assert_eq!(entry["outsideSources"], json!(["CROSSREF", "OPEN_ALEX"]));
        assert_eq!(entry["cited"]["title"], "Keepers");
        library.assert_sound();
    }
}

#[test]
fn no_source_overrules_a_cataloger() {
    let library = Library::new();
    library.load(&papers());
    let mock = Mock::new(services);
    succeeds(enrich(&library, &mock, "crossref", &[]));
    let token = library.token("cataloger", "cat");
    let server = library.serve();
    let ids = at(&server.work("a", ENTRIES), "references.nodes.id");
    let birds = server.work("b", "id")["id"].clone();
    assert_eq!(server.user(&token).attempt("referenceRemove", json!({ "id": ids[0] })), "ok");
    assert_eq!(server.user(&token).attempt("referenceUpdate", json!({ "id": ids[2], "citedId": birds })), "ok");
    drop(server);

    succeeds(enrich(&library, &mock, "crossref,openalex", &["--refresh"]));
    assert_eq!(entries(&library, "a", "id"), ids[1..]);
    succeeds(library.run(&["enrich", "--remove", "crossref"]));
    assert_eq!(entries(&library, "a", "origin"), ["CATALOGER"]);
}

#[test]
fn a_book_is_found_by_its_isbn_over_several_pages() {
    let library = Library::new();
    library.load(&[book("s", "Okoro, Ada", "The salt road").with("020 ##$a080442957X")]);
    let item = |title: &str, host: &str, cited: &str| json!({ "DOI": "10.5555/salt", "title": [title], "container-title": [host], "reference": [{ "DOI": cited }] });
    let first = [item("Salt Road", "A series", "10.5555/1"), item("Another book", "A series", "10.5555/wrong")];
    let second = [item("Chapter one", "The Salt Road", "10.5555/2")];
    let mock = Mock::new(move |target| {
        if !target.contains("filter=isbn:9780804429573") {
            return not_found();
        }
        let items = if target.contains("cursor=next") { &second[..] } else { &first[..] };
        ok(json!({ "message": { "total-results": 3, "next-cursor": "next", "items": items } }))
    });
    succeeds(enrich(&library, &mock, "crossref,openalex", &[]));
    assert_eq!(entries(&library, "s", "text"), ["https://doi.org/10.5555/1", "https://doi.org/10.5555/2"]);
    assert_eq!(mock.requests().last().unwrap(), "/openalex/works/https://doi.org/10.5555/salt");
}

#[test]
fn a_run_goes_on_after_slow_refused_and_busy_answers() {
    let library = Library::new();
    let hidden = paper("h", "Vale, Iris", "Hidden", "10.5555/hidden").with("942 ##$n1").with("999 ##$c7$d7");
    library.load(&papers());
    library.load(&[hidden]);

    let silent_about_a = Mock::new(|target| if target.contains("10.5555/a") { None } else { services(target) });
    let slow = enrich(&library, &silent_about_a, "crossref", &["--max-outside-seconds=1"]);
    assert!(slow.status == 1 && slow.messages.contains("max-outside-seconds"), "{}", slow.messages);
    assert_eq!(silent_about_a.requests().len(), 2, "a suppressed edition is not asked about");

    let refusing = Mock::new(|_| response("401 Unauthorized", ""));
    let refused = enrich(&library, &refusing, "openalex", &["--openalex-key=sesame"]);
    assert!(refused.status == 1 && refused.messages.contains("401") && !refused.messages.contains("sesame"));
    assert_eq!(refusing.requests().len(), 1);

    let mut is_busy = true;
    let busy_once = Mock::new(move |target| {
        if std::mem::take(&mut is_busy) { response("429 Busy\r\nRetry-After: 1", "") } else { services(target) }
    });
    succeeds(enrich(&library, &busy_once, "crossref", &[]));
    assert_eq!(busy_once.requests(), ["/crossref/works/10.5555/a?mailto=desk@example.org"; 2]);
    assert_eq!(entries(&library, "a", "id").len(), 3);

    let closed = Mock::new(|_| response("503 Closed\r\nRetry-After: 7200", ""));
    for calls in [1, 0] {
        let paused = enrich(&library, &closed, "opencitations", &[]);
        assert!(paused.status == 1 && paused.messages.contains("pause"), "{}", paused.messages);
        assert_eq!(closed.requests().len(), calls);
    }
}

#[test]
fn the_job_runs_only_when_it_is_turned_on() {
    let library = Library::new();
    library.load(&papers());
    let mock = Mock::new(services);
    let idle = serve(&library, &mock, "crossref", &[]);
    assert!(at(&idle.work("a", ENTRIES), "references.nodes.id").is_empty() && mock.requests().is_empty());
    drop(idle);

    let server = serve(&library, &mock, "crossref", &["--enrich-hours=24"]);
    eventually(|| at(&server.work("b", "citedBy { nodes { title } }"), "citedBy.nodes.title") == ["Spring tides"]);
}

#[test]
fn dumps_give_what_touches_the_catalog() {
    let library = Library::new();
    library.load(&papers());
    let stranger = json!({ "DOI": "10.5555/other", "reference": [{ "DOI": "10.5555/a" }] });
    library.write("crossref.json.gz", gzip(&format!("{:#}", json!({ "items": [stranger, crossref_work()] }))));
    let [citing, cited] = openalex_works();
    library.write("openalex.gz", gzip(&format!("{cited}\n{citing}\n")));
    library.write("index.csv", "id,citing,cited\r\n1,omid:br/1,omid:br/2\r\n2,omid:br/9,omid:br/1\r\n");
    library.write(
        "meta.csv",
        "\u{feff}id,title\nomid:br/1 doi:10.5555/a,Spring tides\nomid:br/2 doi:10.5555/b,River birds\n",
    );

    succeeds(library.run(&["enrich", "--dump", "crossref", "crossref.json.gz"]));
    succeeds(library.run(&["enrich", "--dump", "openalex", "openalex.gz"]));
    let alone = library.run(&["enrich", "--dump", "opencitations", "index.csv"]);
    assert!(alone.status == 2 && alone.messages.contains("Meta"), "{}", alone.messages);
    succeeds(library.run(&["enrich", "--dump", "opencitations", "index.csv", "meta.csv"]));
    assert_eq!(library.count("SELECT COUNT(DISTINCT reference_id) FROM outside_reference"), 3);
    assert_eq!(entries(&library, "a", "outsideSources")[..3], ["CROSSREF", "OPEN_CITATIONS", "OPEN_ALEX"]);

    let whole = gzip(&crossref_work().to_string());
    library.write("other.json", "{}");
    library.write("cut.gz", &whole[..whole.len() / 2]);
    for (file, cause) in [("cut.gz", "cut.gz"), ("other.json", "no records of Crossref"), ("absent", "absent")] {
        let ran = library.run(&["enrich", "--dump", "crossref", file]);
        assert!(ran.status == 2 && ran.messages.contains(cause), "{}", ran.messages);
    }
}
