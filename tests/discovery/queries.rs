//! Tests plain and advanced queries, highlights, suggestions and limits.

use serde_json::json;

use super::{Catalog, NOTHING, books};
use crate::support::{Library, Marc, at, book};

#[test]
fn a_reader_finds_a_book_without_its_accents_or_despite_a_typo() {
    let catalog = Catalog::titled(&["Été à Łódź", "Birds of the river", "River birds"]);
    assert_eq!(catalog.find("ete a lodz"), ["Été à Łódź"]);
    assert_eq!(catalog.find("Rivre birds"), ["River birds", "Birds of the river"]);
    assert_eq!(catalog.search("Rivre birds", "didYouMean")["didYouMean"], "river birds");
    assert_eq!(catalog.search("river birds", "totalCount didYouMean"), json!({ "totalCount": 2, "didYouMean": null }));
    assert_eq!(catalog.find("\u{0}\u{301}"), NOTHING);
    assert_eq!(catalog.find(" ").len(), 3);
}

#[test]
fn a_pasted_number_finds_its_edition_and_says_so() {
    let catalog = Catalog::of(&[
        book("a", "Marsh, Lena", "Harbors").with("020 ##$a080442957X").with("050 00$aQA76.73$b.R87"),
        book("b", "Marsh, Lena", "Harbors").year(2005).with("035 ##$a(OCoLC)45871"),
    ]);
    let fields = "nodes { instances { nodes { year } } matches { field text } }";
    for (query, year, matched) in
        [("0-8044-2957-x (pbk.)", 2000, "9780804429573"), ("(OCoLC)ocm00045871", 2005, "45871")]
    {
        let hit = json!({ "instances": { "nodes": [{ "year": year }] }, "matches": [{ "field": "IDENTIFIER", "text": matched }] });
        assert_eq!(catalog.search(query, fields)["nodes"], json!([hit]));
    }
    assert_eq!(at(&catalog.search("QA76.73", fields), "nodes.matches.text"), ["QA76.73 .R87"]);
    assert_eq!(catalog.find("9780804429580"), NOTHING);
}

#[test]
fn the_advanced_search_keeps_each_text_to_its_field() {
    let catalog = Catalog::of(&[
        book("a", "Marsh, Lena", "Stone").with("650 #0$aRivers.").with("082 04$a598.2").with("830 #0$aField guides."),
        book("b", "Stone, Bo", "Rivers").with("655 #7$aNovels.$2lcgft").with("520 ##$aA marsh is drained."),
        book("c", "Okoro, Ada", "Songs")
            .kind("jm")
            .with("028 02$aTD 104$bTideline")
            .with("260 ##$bHeron Press,$c2000."),
    ]);
    for (condition, titles) in [
        (r#"title: "stone""#, &["Stone"][..]),
        (r#"agent: "stone""#, &["Rivers"]),
        (r#"subject: "river""#, &["Stone"]),
        (r#"genre: "novels""#, &["Rivers"]),
        (r#"publisher: "heron""#, &["Songs"]),
        (r#"series: "\"field guides\"""#, &["Stone"]),
        (r#"classNumber: "598""#, &["Stone"]),
        (r#"label: "tideline""#, &["Songs"]),
        (r#"description: "marsh""#, &["Rivers"]),
        (r#"identifier: "td104""#, &["Songs"]),
        (r#"title: "stone", agent: "stone""#, &[]),
        (r#"or: [{ title: "stone" }, { agent: "stone" }]"#, &["Rivers", "Stone"]),
        (r#"not: { title: "stone" }"#, &["Rivers", "Songs"]),
        (r#"and: [{ not: { title: "songs" } }, { not: { agent: "marsh" } }], subject: " ""#, &["Rivers"]),
    ] {
        assert_eq!(catalog.select(&format!("advanced: {{ {condition} }}")), titles, "{condition}");
    }
    assert_eq!(catalog.select(r#"query: "rivers", advanced: { agent: "marsh" }"#), ["Stone"]);
}

#[test]
fn a_hit_gives_what_matched_as_ranges_in_plain_text() {
    let catalog = Catalog::of(&[book("a", "Marsh, Lena", "𠀀 <b>Été</b> birds").with("650 #0$aRivers.")]);
    let hits = catalog.search("ete river", "nodes { matches { field text ranges { start end utf16Start utf16End } } }");
    let range = |start, end, shift: i32| json!([{ "start": start, "end": end, "utf16Start": start + shift, "utf16End": end + shift }]);
    let expected = json!([
        { "field": "TITLE", "text": "𠀀 <b>Été</b> birds", "ranges": range(5, 8, 1) },
        { "field": "SUBJECT", "text": "Rivers", "ranges": range(0, 6, 0) },
    ]);
    assert_eq!(hits["nodes"][0]["matches"], expected);
}

#[test]
fn suggestions_complete_titles_agents_and_subjects() {
    let catalog = Catalog::of(&[
        book("a", "Marsh, Lena", "").with("245 14$aThe market in 1984").with("650 #0$aMarine birds."),
        book("b", "Marsh, Lena", "").with("245 14$aThe market in 1984").year(2005),
        book("c", "Okoro, Ada", "Salt marshes"),
    ]);
    let suggest = |prefix: &str| {
        let query = "query($prefix: String!) { suggest(prefix: $prefix) { text node { __typename } } }";
        let data = catalog.ask_with(query, json!({ "prefix": prefix }));
        let kinds = at(&data, "suggest.node.__typename");
        at(&data, "suggest.text").iter().zip(kinds).map(|(text, kind)| format!("{kind} {text}")).collect::<Vec<_>>()
    };
    let title = "Work The market in 1984";
    assert_eq!(suggest("MÀR"), [title, "Agent Marsh, Lena", "Subject Marine birds", "Work Salt marshes"]);
    assert_eq!(suggest("the mark"), [title]);
    assert_eq!(suggest("market in 19"), [title]);
    assert_eq!(suggest("lena m"), ["Agent Marsh, Lena"]);
    assert_eq!(suggest("?"), NOTHING);
}

#[test]
fn a_query_past_a_limit_is_refused_with_the_limit_named() {
    let library = Library::new();
    let server = library.serve_with(&["--max-query-length", "20", "--max-query-clauses", "3"]);
    assert_eq!(
        at(&server.ask(r#"{ search(query: "a b ééééééééééééééé") { totalCount } }"#), "search.totalCount"),
        ["0"]
    );
    for (field, setting) in [
        (r#"search(query: "aaaaaaaaaaaaaaaaaaaaa")"#, "max-query-length"),
        (r#"search(query: "aaaaaaaaaaa", advanced: { title: "aaaaaaaaaaa" })"#, "max-query-length"),
        (r#"suggest(prefix: "aaaaaaaaaaaaaaaaaaaaa")"#, "max-query-length"),
        (r#"search(query: "a b c d")"#, "max-query-clauses"),
        (
            r#"search(advanced: { or: [{ title: "a" }, { title: "b" }, { title: "c" }, { title: "d" }] })"#,
            "max-query-clauses",
        ),
        (r#"search(filter: { agentIds: ["a1", "a2", "a3", "a4"] })"#, "max-query-clauses"),
    ] {
        assert!(server.refusal(&format!("{{ {field} {{ __typename }} }}")).contains(setting), "{field}");
    }
}

#[test]
fn a_page_of_50_hits_costs_as_many_statements_as_a_page_of_5() {
    let records = books(&(0..60).map(|nth| format!("Birds {nth}")).collect::<Vec<_>>());
    let with_subject = |(nth, record): (usize, Marc)| record.with(&format!("650 #0$aTopic{nth}."));
    let catalog = Catalog::of(&records.into_iter().enumerate().map(with_subject).collect::<Vec<_>>());
    for field in [
        r#"search(query: "birds", first: N) { facets(names: [AGENT, SUBJECT], first: 2) { values { label } }
            nodes { work { subjects { label } } instances { nodes { title } } matches { text } } }"#,
        r#"suggest(prefix: "b", first: N) { text node { id } }"#,
        "browse(list: TITLES, first: N) { nodes { label works { nodes { subjects { label } } } } }",
    ] {
        let cost = |first| catalog.cost(&format!("{{ {} }}", field.replace(": N", first)))["statements"].take();
        assert_eq!(cost(": 50"), cost(": 5"), "{field}");
    }
}

#[test]
fn a_question_gets_partial_hits_unless_every_word_is_asked_for() {
    let catalog = Catalog::titled(&["Quantum mechanics", "What is new in quantum mechanics", "Tides"]);
    let hits =
        catalog.search("what is quantum mechanics", "totalCount partialCount nodes { isPartial work { title } }");
    assert_eq!(at(&hits, "nodes.work.title"), ["What is new in quantum mechanics", "Quantum mechanics"]);
    assert_eq!(at(&hits, "nodes.isPartial"), ["false", "true"]);
    assert_eq!((&hits["totalCount"], &hits["partialCount"]), (&json!(2), &json!(1)));
    assert_eq!(catalog.select(r#"query: "what is quantum mechanics", mode: ALL_WORDS"#).len(), 1);
    assert_eq!(catalog.select(r#"query: "tides OR new""#), ["Tides", "What is new in quantum mechanics"]);
    assert_eq!(catalog.select(r#"query: "tides OR new", mode: LITERAL"#), NOTHING);
}

#[test]
fn a_pasted_citation_finds_its_work_first() {
    let catalog = Catalog::of(&[
        book("a", "Quill, Bo", "Okoro on building the harbor, from quay to port")
            .with("500 ##$aTideline University Press, 1997."),
        book("b", "Okoro, Ada", "Building the harbor").year(1997),
    ]);
    let cited = "Okoro, A. B. (1997). Building the harbor (2nd ed.). Tideline University Press.";
    let hits = catalog.search(cited, "nodes { isPartial work { title } }");
    assert_eq!(hits["nodes"][0], json!({ "isPartial": false, "work": { "title": "Building the harbor" } }));
}

#[test]
fn hits_are_paged_backward_and_from_an_offset() {
    let catalog = Catalog::titled(&["A1", "B1", "C1", "D1", "E1"]);
    assert_eq!(catalog.select("first: 2, offset: 2"), ["C1", "D1"]);
    let last = catalog.ask("{ search(sort: TITLE, last: 2) { pageInfo { startCursor hasPreviousPage hasNextPage } } }");
    let page = &last["search"]["pageInfo"];
    assert_eq!((&page["hasPreviousPage"], &page["hasNextPage"]), (&json!(true), &json!(false)));
    assert_eq!(catalog.select(&format!("last: 2, before: {}", page["startCursor"])), ["B1", "C1"]);
    assert!(catalog.refusal("{ search(offset: -1) { totalCount } }").contains("`offset`"));
}

#[test]
fn new_arrivals_are_sorted_and_filtered_by_the_day_they_came() {
    let catalog = Catalog::titled(&["Earlier", "Later"]);
    let hits = catalog.ask("{ search(sort: RECENTLY_ADDED) { nodes { addedOn work { title } } } }");
    assert_eq!(at(&hits, "search.nodes.work.title"), ["Later", "Earlier"]);
    let days = at(&hits, "search.nodes.addedOn");
    assert_eq!(catalog.select(&format!(r#"filter: {{ addedFrom: "{}", addedTo: "{}" }}"#, days[1], days[0])).len(), 2);
    assert_eq!(catalog.select(r#"filter: { addedTo: "2001-01-01" }"#), NOTHING);
}
