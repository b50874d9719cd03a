//! Tests what a frontend or a search engine takes from the catalog besides descriptions.

use serde_json::{Value, json};

use crate::support::{Library, at, book};

#[test]
fn every_error_has_a_code() {
    let library = Library::new();
    let server = library.serve();
    for (query, code) in [
        ("{ works {", "GRAPHQL_PARSE_FAILED"),
        ("{ nothing }", "GRAPHQL_VALIDATION_FAILED"),
        ("query A { __typename } query B { __typename }", "GRAPHQL_VALIDATION_FAILED"),
        (r#"{ events(from: "soon") { totalCount } }"#, "BAD_USER_INPUT"),
        ("{ works(first: 3000000000) { totalCount } }", "BAD_USER_INPUT"),
    ] {
        assert_eq!(server.stranger().verdict(query), code, "{query}");
    }
}

#[test]
fn an_edition_gives_what_an_export_would_write() {
    let library = Library::new();
    library.load(&[book("b1", "Marsh, Lena", "River birds").year(1990)]);
    let edition = library.serve().editions("ris bibtex cslJson marcXml").remove("b1").unwrap();
    let text = |field: &str| edition[field].as_str().unwrap();
    let exported = |format: &str| library.run(&["export", "--format", format]).out;
    assert_eq!([text("ris"), text("bibtex")], [exported("ris"), exported("bibtex")]);
    assert_eq!(serde_json::from_str::<Value>(text("cslJson")).unwrap()["title"], "River birds");
    assert!(text("marcXml").starts_with("<record") && text("marcXml").contains("River birds"));
}

#[test]
fn citations_are_sorted_counted_and_compared() {
    let library = Library::new();
    let server = library.serve_with(&["--demo"]);
    let ask = |fields: &str| {
        let query = format!("{{ search(sort: MOST_CITED, first: 1) {{ nodes {{ work {{ {fields} }} }} }} }}");
        server.ask(&query)["search"]["nodes"][0]["work"].take()
    };
    let numbers =
        |value: &Value, path: &str| Vec::from_iter(at(value, path).iter().map(|it| it.parse::<i64>().unwrap()));
    let years_by = |sort: &str| {
        let work = ask(&format!(
            "citedBy(sort: {sort}, first: 100) {{ nodes {{ instances(first: 1) {{ nodes {{ year }} }} }} }}"
        ));
        numbers(&work, "citedBy.nodes.instances.nodes.year")
    };
    let oldest = years_by("OLDEST");
    assert!(oldest.is_sorted() && oldest.first() < oldest.last());
    assert_eq!(years_by("NEWEST"), Vec::from_iter(oldest.iter().rev().copied()));
    let counted = oldest.chunk_by(|one, next| one == next).map(|same| json!({ "year": same[0], "count": same.len() }));
    assert_eq!(ask("citedByYear { year count }")["citedByYear"], Value::from_iter(counted));

    let citing =
        ask("citedBy(sort: MOST_CITED) { nodes { id citedBy { totalCount } cites(first: 100) { nodes { id } } } }");
    let counts = numbers(&citing, "citedBy.nodes.citedBy.totalCount");
    assert!(counts.iter().rev().is_sorted() && counts.first() > counts.last());
    let [one, other] = [0, 1].map(|index| &citing["citedBy"]["nodes"][index]);
    let mut common = at(one, "cites.nodes.id");
    common.retain(|id| at(other, "cites.nodes.id").contains(id));
    let shared =
        format!("{{ work(id: {}) {{ sharedSources(with: {}) {{ nodes {{ id }} }} }} }}", one["id"], other["id"]);
    assert_eq!(at(&server.ask(&shared), "work.sharedSources.nodes.id"), common);
}

#[test]
fn a_search_engine_finds_each_work_and_reads_its_page() {
    let library = Library::new();
    assert_eq!(library.import("id,title,author,year,isbn\nb1,River birds,\"Marsh, Lena\",1990,0306406152\n").status, 0);
    let server = library.serve();
    let work = server.work("b1", "id uri");
    let [id, uri] = ["id", "uri"].map(|field| work[field].as_str().unwrap());
    let base = uri.strip_suffix(id).unwrap();
    assert!(server.get("/robots.txt").body.contains(&format!("Sitemap: {base}sitemap.xml")));
    assert!(server.get("/sitemap.xml").body.contains(&format!("<loc>{uri}</loc>")));
    assert_eq!(["9", "x"].map(|page| server.get(&format!("/sitemap.xml?page={page}")).status), [404; 2]);
    assert!(server.get("/opensearch.xml").body.contains(&format!("{base}search?q={{searchTerms}}")));

    let page = server.get(&format!("/{id}.html")).body;
    let canonical = format!(r#"<link rel="canonical" href="{uri}""#);
    for part in [
        &canonical,
        r#"<meta name="description" content="River birds. Marsh, Lena"#,
        r#""datePublished":"1990""#,
        "9780306406157",
        "opensearch.xml",
    ] {
        assert!(page.contains(part), "{part} in {page}");
    }
}
