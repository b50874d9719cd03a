//! Tests the demo library, and the examples that GraphiQL lists.

use serde_json::Value;

use crate::support::{Library, at};

/// Returns whether any list in the response is non-empty.
fn shows_something(value: &Value) -> bool {
    match value {
        Value::Array(items) => !items.is_empty(),
        Value::Object(fields) => fields.values().any(shows_something),
        _ => false,
    }
}

#[test]
fn every_example_shows_something() {
    let library = Library::new();
    let server = library.serve_with(&["--demo"]);
    let examples: Value = serde_json::from_str(&server.get("/graphiql/examples.json").body).unwrap();
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/graphql/examples")).unwrap();
    assert_eq!(at(&examples, "query").len(), folder.count());
    for (name, query) in at(&examples, "name").iter().zip(at(&examples, "query")) {
        assert!(server.ask(&query).as_object().unwrap().values().all(shows_something), "{name}");
    }
}

#[test]
fn the_demo_loads_cleanly_and_only_once() {
    let library = Library::new();
    let editions = || {
        let server = library.serve_with(&["--demo"]);
        assert!(server.log().iter().all(|line| line["level"] == "INFO"));
        server.editions("id changedAt")
    };
    let first = editions();
    assert!(first.len() > 140);
    assert_eq!(editions(), first);
    library.assert_sound();
}

#[test]
fn the_demo_shows_the_point_of_the_product() {
    let library = Library::new();
    let server = library.serve_with(&["--demo"]);
    let novel = server.work(
        "pride-1813",
        "instances { totalCount } editions(first: 50) { totalCount nodes { formats { code } } }
         films: relations(kind: ADAPTED_AS) { totalCount } translations: relations(kind: TRANSLATED_AS) { totalCount }",
    );
    assert_eq!(at(&novel, "instances.totalCount"), ["11"]);
    assert_eq!(at(&novel, "editions.totalCount"), ["22"]);
    assert!(at(&novel, "editions.nodes.formats.code").contains(&"audiobook".into()));
    assert_eq!(at(&novel, "films.totalCount"), ["2"]);
    assert_eq!(at(&novel, "translations.totalCount"), ["9"]);

    let studies = server.work("pride-fre-1822", "worksAbout { nodes { title aboutAgents { nodes { name } } } }");
    assert_eq!(at(&studies, "worksAbout.nodes.title"), ["Jane Austen and her art"]);
    assert_eq!(at(&studies, "worksAbout.nodes.aboutAgents.nodes.name"), ["Austen, Jane, 1775-1817"]);
    let emma = server.work(
        "emma-1816",
        "relations(kind: PART_OF) { nodes { origin } } incomingReferences { nodes { origin citing { title } } }",
    );
    assert_eq!(at(&emma, "relations.nodes.origin"), ["CONTENTS"]);
    assert_eq!(at(&emma, "incomingReferences.nodes.origin"), ["NOTE"]);
    assert_eq!(at(&emma, "incomingReferences.nodes.citing.title"), ["Jane Austen and her art"]);

    let [from, to] = ["dawkins-1976", "hume-1752"].map(|number| server.work(number, "id")["id"].clone());
    let path = server.ask(&format!("{{ citationPath(from: {from}, to: {to}) {{ title }} }}"));
    assert!(at(&path, "citationPath.title").len() >= 4);
}

#[test]
fn the_queries_in_the_manual_show_something() {
    let library = Library::new();
    let server = library.serve_with(&["--demo"]);
    for page in [
        include_str!("../../README.md"),
        include_str!("../../docs/developers/api.md"),
        include_str!("../../docs/developers/search.md"),
        include_str!("../../docs/desk/circulation.md"),
        include_str!("../../docs/desk/services.md"),
    ] {
        let blocks = page.split("```graphql\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        let queries: Vec<&str> = blocks.filter(|block| block.starts_with('{')).collect();
        assert!(!queries.is_empty());
        for query in queries {
            assert!(shows_something(&server.ask(query)), "{query}");
        }
    }
}
