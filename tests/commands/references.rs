//! Tests importing RIS, BibTeX and CSL-JSON, and the reference lists of Crossref and OpenAlex.

use serde_json::{Value, json};

use crate::support::{Library, Ran, at, book, eventually};

const RIS: &str = "Provider: a database\r\n\r\nTY  - JOUR\r\nID  - k1\r\nAU  - Müller, Ada\r\nAU  - van Reed, Tom\r\n\
    TI  - Salt & stone\r\n  in harbors\r\nJO  - Tides\r\nVL  - 12\r\nSP  - 45\r\nEP  - 67\r\nPY  - 2019/05/03/\r\n\
    DO  - 10.1000/SALT\r\nER  -\r\n";
const BIBTEX: &str = r#"% Saved by hand
@string{tides = "Tides"}
@Article(k1, author = "M{\"u}ller, Ada and Tom van Reed", title = {{S}alt \& stone
  in \emph{harbors}}, journal = tides, volume = 12, pages = {45--67}, year = 2019, month = may, doi = {10.1000/SALT},)"#;
const CSL: &str = r#"[{"id": "k1", "type": "article-journal", "title": "Salt &amp; stone in <i>harbors</i>",
  "author": [{"family": "Müller", "given": "Ada"}, {"family": "Reed", "given": "Tom", "non-dropping-particle": "van"}],
  "container-title": "Tides", "volume": 12, "page": "45-67", "issued": {"date-parts": [[2019, 5]]}, "DOI": "10.1000/SALT"}]"#;

fn references(library: &Library, number: &str) -> Value {
    library.serve().work(number, "references { nodes { text cited { title } } }")["references"]["nodes"].take()
}

fn cited_titles(references: &Value) -> Vec<String> {
    at(references, "cited.title")
}

#[test]
fn an_article_is_the_same_from_every_reference_manager() {
    let library = Library::new();
    assert_eq!(
        [RIS, BIBTEX, CSL].map(|file| library.import(file).counts()),
        ["1 created", "1 unchanged", "1 unchanged"]
    );
    let fields = "title contributions { agent { name } } relations { nodes { label enumeration } }
        instances { nodes { year formats { code } identifiers { value } } }";
    let work = library.serve().work("k1", fields);
    for (path, values) in [
        ("title", &["Salt & stone in harbors"][..]),
        ("contributions.agent.name", &["Müller, Ada", "van Reed, Tom"]),
        ("relations.nodes.label", &["Tides"]),
        ("relations.nodes.enumeration", &["Vol. 12, p. 45-67"]),
        ("instances.nodes.year", &["2019"]),
        ("instances.nodes.formats.code", &["article"]),
        ("instances.nodes.identifiers.value", &["10.1000/salt"]),
    ] {
        assert_eq!(at(&work, path), values, "{path}");
    }
}

#[test]
fn a_key_that_is_used_again_for_another_work_replaces_nothing() {
    let library = Library::new();
    library.load(&[book("1", "", "Harbors")]);
    for title in ["Tides", "Waves"] {
        assert_eq!(library.import(format!("TY  - BOOK\nID  - 1\nTI  - {title}\nER  - \n")).counts(), "1 created");
    }
    assert_eq!(library.import("TY  - BOOK\nID  - 1\nTI  - Tides\nPY  - 1999\nER  - \n").counts(), "1 updated");
}

on_both_databases! {
    fn a_bibliography_links_to_what_the_catalog_has_and_to_what_comes_later(library) {
        library.load(&[book("thesis", "Okoro, Ada", "On shores"), book("b1", "Marsh, Lena", "Harbors")]);
        let file = format!("@book{{a, author = {{Lena Marsh}}, title = {{Harbors}}}} @book{{b, author = {{Tom Reed}}, title = {{Dunes}}}}\n{BIBTEX}");
        let import = |work: &str| Ran::of(library.importing("test", &file).args(["--bibliography-of", work]));
        assert_eq!([import("thesis").counts(), import("thesis").counts()], ["3 created", "3 unchanged"]);
        let listed = references(&library, "thesis");
        assert_eq!(cited_titles(&listed), ["Harbors", "null", "null"]);
        let text = "Müller, Ada, & van Reed, Tom (2019). Salt & stone in harbors. Tides, 12, 45-67. https://doi.org/10.1000/salt";
        assert_eq!(listed[2]["text"], text);

        let id = library.serve().work("b1", "id")["id"].as_str().unwrap().to_owned();
        assert_eq!(import(&id).counts(), "3 created");
        library.import(RIS);
        library.load(&[book("b2", "Reed, Tom", "Dunes")]);
        assert_eq!(cited_titles(&references(&library, "thesis")), ["Harbors", "Dunes", "Salt & stone in harbors"]);
        assert_eq!(cited_titles(&references(&library, "b1"))[1..], ["Dunes", "Salt & stone in harbors"]);
        let unknown = import("w999999");
        assert!(unknown.status == 1 && unknown.messages.contains("no single work"), "{}", unknown.messages);
        library.load(&[book("b1", "", "").deleted()]);
        library.assert_sound();
    }
}

#[test]
fn the_reference_lists_of_crossref_and_openalex_become_citations() {
    let library = Library::new();
    library.import(RIS);
    library.load(&[book("b1", "Marsh, Lena", "Harbors")]);
    let crossref = json!({ "status": "ok", "message-type": "work-list", "message": { "total-results": 1, "items": [{
        "DOI": "10.1000/Gulls", "type": "journal-article", "title": ["Gulls"], "reference": [
            { "key": "1", "DOI": "10.1000/salt" },
            { "key": "2", "unstructured": "Marsh, L. (1999). Harbors. Quai." },
            { "key": "3", "author": "Reed", "year": "2001", "journal-title": "Dunes", "volume": "3" },
            { "key": "4" },
        ],
    }], "query": { "start-index": 0 } } });
    assert_eq!(library.import(crossref.to_string()).counts(), "4 created, 1 skipped");
    let listed = references(&library, "10.1000/gulls");
    assert_eq!(cited_titles(&listed), ["Salt & stone in harbors", "Harbors", "null"]);
    assert_eq!(listed[2]["text"], "Reed (2001). Dunes, 3.");

    let work = |id: u32, title: &str, cited: &[&str]| {
        json!({ "id": format!("https://openalex.org/W{id}"), "title": title, "type": "article", "referenced_works": cited,
            "abstract_inverted_index": { "tide": [1], "High": [0] } })
    };
    let page = json!({ "meta": { "count": 1 }, "results": [work(1, "Terns", &["https://openalex.org/W2"])] });
    assert_eq!(library.import(page.to_string()).counts(), "2 created");
    Ran::of(&mut library.importing("another", format!("{}\n{}\n", work(2, "Skuas", &[]), work(3, "Auks", &[]))));
    assert_eq!(cited_titles(&references(&library, "https://openalex.org/W1")), ["Skuas"]);
    assert_eq!(at(&library.serve().work("https://openalex.org/W2", "summaries"), "summaries"), ["High tide"]);
    library.assert_sound();
}

#[test]
fn an_upload_takes_a_bibliography_and_a_column_mapping() {
    let library = Library::new();
    let (token, server) = (library.token("cataloger", "cat"), library.serve());
    let authorization = format!("Bearer {token}");
    let upload = |query: &str, file: &str| {
        server.send("POST", &format!("/imports?{query}"), &[("authorization", &authorization)], file)
    };
    assert_eq!(upload("columns=Nr+%3D+id%0AName+%3D+title", "Nr,Name\nt1,On shores\n").status, 202);
    eventually(|| server.editions("id").contains_key("t1"));
    assert_eq!(upload("bibliography-of=t1", CSL).status, 202);
    eventually(|| server.work("t1", "references { totalCount }")["references"]["totalCount"] == 1);
    let refusal = upload("columns=Name+%3D+colour", "Name\nx\n");
    assert!(refusal.status == 400 && refusal.body.contains("line 1: `colour` is no known column"), "{}", refusal.body);
}

#[test]
fn a_syntax_error_names_its_line_and_the_kept_entry_can_be_corrected() {
    let library = Library::new();
    let import = library.import("@string{p = {Quai}}\n@book{a, title={A}}\n@book{b,\n publisher = p,\n title {B}}");
    assert_eq!((import.status, import.counts().as_str()), (1, "1 created, 1 rejected"));
    assert!(import.messages.starts_with("file1, line 5"), "{}", import.messages);
    let kept = std::fs::read_to_string(import.messages.trim().split_once("; kept in ").unwrap().1).unwrap();
    let again = library.import(kept.replace("title {", "title = {"));
    assert_eq!((again.counts().as_str(), again.messages.as_str()), ("1 created", ""));
}
