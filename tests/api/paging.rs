//! Tests pagination of GraphQL connections.

use serde_json::json;

use crate::support::town::Town;
use crate::support::{Library, at, book};

#[test]
fn cursors_skip_and_repeat_nothing() {
    let library = Library::new();
    library.load(
        &(0..25).map(|it| book(&format!("b{it}"), "Marsh, Lena", "River birds").year(1900 + it)).collect::<Vec<_>>(),
    );
    let server = library.serve();
    let fields = "(first: 7, after: $after) { totalCount edges { cursor node { year } } pageInfo { hasNextPage hasPreviousPage endCursor } }";
    for (path, query) in [
        ("instances", format!("instances{fields}")),
        ("works.nodes.editions", format!("works {{ nodes {{ editions{fields} }} }}")),
        ("works.nodes.instances", format!("works {{ nodes {{ instances{fields} }} }}")),
    ] {
        let (mut years, mut after) = (Vec::new(), None);
        for is_last in [false, false, false, true] {
            let data = server.ask_with(&format!("query($after: String) {{ {query} }}"), json!({ "after": after }));
            let value = |rest: &str| at(&data, &format!("{path}.{rest}"));
            assert_eq!(value("totalCount"), ["25"]);
            assert_eq!(value("pageInfo.hasNextPage"), [(!is_last).to_string()]);
            assert_eq!(value("pageInfo.hasPreviousPage"), [after.is_some().to_string()]);
            after = value("pageInfo.endCursor").pop();
            assert_eq!(value("edges.cursor").pop(), after);
            years.extend(value("edges.node.year"));
        }
        assert_eq!(years, (1900..1925).map(|year| year.to_string()).collect::<Vec<_>>(), "{path}");
    }
    assert_eq!(at(&server.ask("{ instances { nodes { id } } }"), "instances.nodes.id").len(), 20);
}

#[test]
fn bad_arguments_are_named_and_unknown_ids_are_null() {
    let library = Library::new();
    library.load(&[book("b1", "Marsh, Lena", "River birds")]);
    let server = library.serve();
    for (query, cause) in [
        ("{ works(first: 101) { totalCount } }", "`first` must be from 0 to 100"),
        ("{ works(first: -1) { totalCount } }", "`first` must be from 0 to 100"),
        ("{ works(last: 101) { totalCount } }", "`last` must be from 0 to 100"),
        ("{ works(first: 1, last: 1) { totalCount } }", "not both"),
        (r#"{ branches(before: "x") { totalCount } }"#, "cursor"),
        (r#"{ works(after: "é") { totalCount } }"#, "cursor"),
        (r#"{ works { nodes { editions(after: "x") { totalCount } } } }"#, "cursor"),
        ("{ work { id } }", "`id` or `identifier`"),
        (r#"{ citationPath(from: "w1", to: "w1", maxDepth: -1) { id } }"#, "`maxDepth`"),
    ] {
        assert!(server.refusal(query).contains(cause), "{query}");
    }
    let work = server.work("b1", "id")["id"].clone();
    let data = server
        .ask(&format!(r#"{{ node(id: "w999") {{ id }} work(id: "\u0000") {{ id }} agent(id: {work}) {{ id }} }}"#));
    assert_eq!(data, json!({ "node": null, "work": null, "agent": null }));

    let partly = server.post("{ work { id } works { totalCount } }", json!({}));
    assert_eq!(partly["data"], json!({ "work": null, "works": { "totalCount": 1 } }));
}

on_both_databases! {
    fn every_kind_of_list_reads_the_same_from_either_end(library) {
        let town = Town::open(library);
        town.copies("walden", ["c1", "c2", "c3", "c4", "c5"]);
        town.library.token("cataloger", "books");
        let admin = town.server.user(&town.library.token("admin", "root"));
        let novel = json!(town.work("old"));
        let editions = format!("work(id: {novel}) {{ list: editions(@) # }}");
        for (path, field) in [
            ("list", "list: works(@) #"),
            ("list", "list: browse(list: TITLES, from: \"Z\", direction: BACKWARD, @) #"),
            ("list", "list: items(@) #"),
            ("list", "list: staff(@) #"),
            ("list", "list: feed(@) #"),
            ("work.list", &editions),
            ("item.branch.list", "item(barcode: \"c1\") { branch { list: items(@) # } }"),
        ] {
            // Returns a page's cursors, and whether it has a previous and a next page.
            let page = |arguments: &str| {
                let selection = "{ edges { cursor } pageInfo { hasPreviousPage hasNextPage } }";
                let query = format!("{{ {} }}", field.replace('@', arguments).replace('#', selection));
                let answer = admin.post(&query, json!({}));
                assert!(answer.get("errors").is_none(), "{answer}");
                let read = |rest: &str| at(&answer["data"], &format!("{path}.{rest}"));
                (read("edges.cursor"), ["hasPreviousPage", "hasNextPage"].map(|it| read(&format!("pageInfo.{it}")) == ["true"]))
            };
            let (start, _) = page("first: 4");
            assert_eq!(page(&format!("last: 2, before: {:?}", start[3])), (start[1..3].to_vec(), [true, true]), "{field}");
            assert_eq!(page(&format!("last: 9, before: {:?}", start[2])), (start[..2].to_vec(), [false, true]), "{field}");
            assert_eq!(page(&format!("after: {:?}, before: {:?}", start[0], start[3])).0, start[1..3], "{field}");
            assert_eq!(page(&format!("first: 1, last: 2, before: {:?}", start[3])).0, start[1..3], "{field}");
            let (end, flags) = page("last: 3");
            assert_eq!(flags, [true, false], "{field}");
            assert_eq!(page(&format!("first: 9, after: {:?}", end[0])), (end[1..].to_vec(), [true, false]), "{field}");
        }
    }
}
