//! Tests filters and facets.

use super::{Catalog, counted};
use crate::support::{at, book};

/// Serves a novel in two English editions and two of one French translation, and two other books.
fn catalog() -> Catalog {
    let french = |number, year| {
        book(number, "Marsh, Lena", "Les ports").with("240 10$aHarbors.$lFrench").language("fre").year(year)
    };
    Catalog::of(&[
        book("e1", "Marsh, Lena", "Harbors")
            .year(1931)
            .with("260 ##$aLondon :$bHeron Press,$c1931.")
            .with("300 ##$a120 p.")
            .with("650 #0$aRivers.")
            .with("655 #7$aNovels.$2lcgft"),
        book("e2", "Marsh, Lena", "Harbors")
            .year(1990)
            .with("300 ##$a300 p.")
            .with("700 1#$aQuill, Bo,$eillustrator.")
            .with("856 40$uhttps://example.org/harbors"),
        french("f1", 1950),
        french("f2", 1960),
        book("g", "Okoro, Ada", "Guam")
            .year(1990)
            .with("650 #0$aRivers$zGuam.")
            .with("082 04$a599.9")
            .with("830 #0$aField guides."),
        book("m", "Okoro, Ada", "Machines").kind("im").with("050 00$aQA76.5$b.A1").with("082 04$a600"),
    ])
}

#[test]
fn each_filter_selects_its_editions() {
    let catalog = catalog();
    let id = |list, label| catalog.heading(list, label);
    let genre = at(&catalog.work("e1", "genreHeadings { id }"), "genreHeadings.id").remove(0);
    for (filter, titles) in [
        (r#"languages: ["fr"]"#.to_owned(), &["Les ports"][..]),
        (r#"formats: ["audiobook", "map"]"#.into(), &["Machines"]),
        (format!(r#"agentIds: ["{}"]"#, id("AGENTS", "Okoro, Ada")), &["Guam", "Machines"]),
        (format!(r#"subjectIds: ["{}"]"#, id("SUBJECTS", "Rivers")), &["Harbors"]),
        (format!(r#"subjectTreeIds: ["{}"]"#, id("SUBJECTS", "Rivers")), &["Guam", "Harbors"]),
        (format!(r#"genreIds: ["{genre}"]"#), &["Harbors"]),
        (format!(r#"publisherIds: ["{}"]"#, id("AGENTS", "Heron Press")), &["Harbors"]),
        (format!(r#"seriesIds: ["{}"]"#, id("SERIES", "Field guides")), &["Guam"]),
        ("yearFrom: 1940, yearTo: 1950".into(), &["Les ports"]),
        ("pagesFrom: 100, pagesTo: 120".into(), &["Harbors"]),
        (r#"classFrom: "500", classTo: "599""#.into(), &["Guam"]),
        (r#"classFrom: "599.95""#.into(), &["Machines"]),
        (r#"classFrom: "QA9", classTo: "QA76""#.into(), &["Machines"]),
        ("online: true".into(), &["Harbors"]),
        ("online: false, yearFrom: 1990".into(), &["Guam", "Machines"]),
        ("languages: [], agentIds: []".into(), &["Guam", "Harbors", "Machines"]),
        (r#"agentIds: ["no such id"]"#.into(), &[]),
    ] {
        assert_eq!(catalog.select(&format!("filter: {{ {filter} }}")), titles, "{filter}");
    }
    assert!(
        catalog.refusal(r#"{ search(filter: { classFrom: "500", classTo: "QA" }) { totalCount } }"#).contains("Dewey")
    );
}

#[test]
fn a_hub_is_one_hit_with_the_editions_that_matched() {
    let catalog = catalog();
    let years = |query| {
        let hits = catalog.search(query, "totalCount nodes { work { title } instances { nodes { year } } }");
        assert_eq!(hits["totalCount"], 1);
        [at(&hits, "nodes.work.title"), at(&hits, "nodes.instances.nodes.year")].concat()
    };
    assert_eq!(years("harbors"), ["Harbors", "1990", "1931", "1960", "1950"]);
    assert_eq!(years("ports"), ["Les ports", "1960", "1950"]);
}

#[test]
fn a_facet_counts_hits_and_not_editions() {
    let facets = catalog().search("", "facets(names: [LANGUAGE, YEAR], first: 2) { values { label count } }");
    assert_eq!(counted(&facets["facets"][0]["values"], "label"), ["English 3", "French 1"]);
    assert_eq!(counted(&facets["facets"][1]["values"], "label"), ["1990 2", "2000 1"]);
}

#[test]
fn the_value_of_each_facet_can_be_sent_back_as_a_filter() {
    let catalog = catalog();
    for (name, filter) in [
        ("LANGUAGE", r#"languages: ["VALUE"]"#),
        ("FORMAT", r#"formats: ["VALUE"]"#),
        ("AGENT", r#"agentIds: ["VALUE"]"#),
        ("SUBJECT", r#"subjectIds: ["VALUE"]"#),
        ("GENRE", r#"genreIds: ["VALUE"]"#),
        ("PUBLISHER", r#"publisherIds: ["VALUE"]"#),
        ("SERIES", r#"seriesIds: ["VALUE"]"#),
        ("YEAR", "yearFrom: VALUE, yearTo: VALUE"),
    ] {
        let data = catalog.search("", &format!("facets(names: [{name}], first: 1) {{ values {{ value count }} }}"));
        let filter = filter.replace("VALUE", &at(&data, "facets.values.value")[0]);
        let narrowed = catalog.ask(&format!("{{ search(filter: {{ {filter} }}) {{ totalCount }} }}"));
        assert_eq!(at(&narrowed, "search.totalCount"), at(&data, "facets.values.count"), "{name}");
    }
}

#[test]
fn a_work_counts_its_editions_by_year_language_and_format() {
    let counts = catalog()
        .work("f1", "editionCounts { years { value count } languages { value count } formats { value count } }");
    let of = |name: &str| counted(&counts["editionCounts"][name], "value");
    assert_eq!(of("years"), ["1931 1", "1950 1", "1960 1", "1990 1"]);
    assert_eq!(of("languages"), ["eng 2", "fre 2"]);
    assert!(of("formats")[0].starts_with("book "));
}
