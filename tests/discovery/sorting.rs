//! Tests sort orders and cursors.

use serde_json::json;

use super::{Catalog, books};
use crate::support::{at, book, eventually};

const SORTS: [&str; 5] = ["RELEVANCE", "TITLE", "NEWEST", "OLDEST", "MOST_CITED"];

#[test]
fn a_reader_pages_through_each_order_and_a_foreign_cursor_is_refused() {
    let catalog = Catalog::of(&[
        book("z", "Marsh, Lena", "").with("245 14$aThe zebra").year(1931),
        book("d", "Okoro, Ada", "Die trying").year(2010),
        book("g", "Okoro, Ada", "Guam").year(1990),
        book("u", "Quill, Bo", "Undated").year(9999),
    ]);
    let titles = |arguments| catalog.pages("search", arguments, "work { title }", "work.title");
    let filed = ["Die trying", "Guam", "Undated", "The zebra"];
    assert_eq!(titles("sort: TITLE"), filed);
    assert_eq!(catalog.pages("browse", "list: TITLES", "label", "label"), filed);
    assert_eq!(titles("sort: NEWEST"), ["Die trying", "Guam", "The zebra", "Undated"]);
    assert_eq!(titles("sort: OLDEST"), ["The zebra", "Guam", "Die trying", "Undated"]);

    let by_relevance = at(&catalog.search("guam", "pageInfo { endCursor }"), "pageInfo.endCursor").remove(0);
    for field in ["search(sort: TITLE", "browse(list: TITLES"] {
        let query = format!(r#"{{ {field}, after: "{by_relevance}") {{ totalCount }} }}"#);
        assert!(catalog.refusal(&query).contains("cursor"));
    }
}

#[test]
fn a_cursor_keeps_its_place_while_the_catalog_changes() {
    let catalog =
        Catalog::titled(&["Sea birds", "Birds of Guam", "Tall birds of the north", "Wild birds of the far south"]);
    let page = |sort: &str, after: &serde_json::Value| {
        let query = format!(
            r#"query($after: String) {{ search(query: "birds", sort: {sort}, after: $after) {{
                edges {{ cursor node {{ work {{ title }} }} }} }} }}"#
        );
        catalog.ask_with(&query, json!({ "after": after }))["search"]["edges"].take()
    };
    let before = SORTS.map(|sort| page(sort, &json!(null)));
    let newcomers: Vec<_> = (0..30).map(|nth| book(&format!("n{nth}"), &format!("New{nth}, Al"), "Fish")).collect();
    catalog.library.load(&[newcomers, vec![book("b", "Marsh, Lena", "Birds")]].concat());
    eventually(|| catalog.find("birds").len() == 5 && catalog.search("fish", "totalCount")["totalCount"] == 30);
    for (sort, before) in SORTS.into_iter().zip(before) {
        assert_eq!(
            at(&page(sort, &before[1]["cursor"]), "node.work.title"),
            at(&before, "node.work.title")[2..],
            "{sort}"
        );
    }
}

#[test]
fn the_shelf_is_in_call_number_order_both_ways_from_any_number() {
    let congress = ["QA9 .B3", "QA76 .B35 1980", "QA76 B35 2001 v.2", "QA76 .B35 2001 v.10", "QA76 .B4", "QA76.5 .A1"];
    let dewey = ["598 ABB", "598.15 ZED", "598.2 ABB", "598.2094 ABB", "598.3 ABB"];
    let field = |tag: &str, number: &str| format!("{tag}$a{}", number.replacen(' ', "$b", 1));
    let fields = congress.map(|it| field("050 00", it)).into_iter().chain(dewey.map(|it| field("082 04", it)));
    let catalog = Catalog::of(
        &books(&["Birds"; 11]).into_iter().zip(fields.rev()).map(|(it, field)| it.with(&field)).collect::<Vec<_>>(),
    );
    let shelf = |arguments| catalog.pages("shelf", arguments, "callNumber", "callNumber");
    assert_eq!(shelf(r#"callNumber: "Q""#), congress);
    assert_eq!(shelf(r#"callNumber: "5""#), dewey);
    assert_eq!(shelf(r#"callNumber: "598.2""#), dewey[2..]);
    assert_eq!(
        shelf(r#"callNumber: "qa76 b4", direction: BACKWARD"#),
        [congress[3], congress[2], congress[1], congress[0]]
    );
    assert!(catalog.refusal(r#"{ shelf(callNumber: "birds") { totalCount } }"#).contains("Dewey"));
}
