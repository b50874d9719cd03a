//! Follows typed names, vague dates, links and copy-specific fields from a file to the API, the graph and the exports.

use std::collections::BTreeSet;

use crate::support::{Library, Server, at, book};

#[test]
fn a_typed_name_is_shown_as_given_and_filed_and_cited_by_its_family_name() {
    let library = Library::new();
    library.import("id,title,authors,year\n1,Charts,\"Okoro AB, Lind T.\",2020\n2,Buoys,A. B. Okoro; Ada Vale,2021\n");
    let server = library.serve();
    let agents = server.ask("{ browse(list: AGENTS) { nodes { label count } } }");
    assert_eq!(at(&agents, "browse.nodes.label"), ["Lind T.", "A. B. Okoro", "Ada Vale"]);
    assert_eq!(at(&agents, "browse.nodes.count"), ["1", "2", "1"]);
    let editions = server.editions("citation(style: APA) { text }");
    assert_eq!(editions["1"]["citation"]["text"], "Okoro, A. B., & Lind, T. (2020). Charts.");
}

#[test]
fn a_century_is_sorted_and_filtered_as_a_range_and_counted_in_no_year() {
    let library = Library::new();
    library.import("id,title,year\n1,Masts,[19--]\n2,Oars,1900\n3,Keels,1850\n4,Sails,2001\n");
    let server = library.serve();
    let titles = |arguments: &str| {
        at(
            &server.ask(&format!("{{ search({arguments}) {{ nodes {{ work {{ title }} }} }} }}")),
            "search.nodes.work.title",
        )
    };
    assert_eq!(titles("filter: {yearFrom: 1900, yearTo: 1900}"), ["Oars"]);
    assert_eq!(titles("filter: {yearFrom: 1900, yearTo: 2001}, sort: TITLE"), ["Masts", "Oars", "Sails"]);
    assert_eq!(titles("sort: NEWEST").last().unwrap(), "Keels");
    let facets = server.ask("{ search { facets(names: [YEAR]) { values { label count } } } }");
    assert_eq!(at(&facets, "search.facets.values.label"), ["2001", "1900", "1850"]);
    assert_eq!(at(&facets, "search.facets.values.count"), ["1", "1", "1"]);
    assert!(server.editions("year")["1"]["year"].is_null());
    assert!(library.run(&["export", "--format", "marcxml"]).out.contains("s19uu"));
}

#[test]
fn an_online_copy_is_its_own_address_in_the_graph_and_keeps_its_note() {
    let library = Library::new();
    library.load(&[
        book("1", "Marsh, Lena", "Tides")
            .with("700 1#$aQuill, Edwin,$eformer owner.$5DLC")
            .with("856 40$uhttps://example.org/b$zOn campus")
            .with("856 42$3Cover$uhttps://example.org/c.jpg"),
        book("2", "Marsh, Lena", "Nets").with("024 7#$a10.5555/n$2doi"),
        book("3", "Marsh, Lena", "Piers").with("856 4#$uhttps://example.org/t$zTable of contents"),
    ]);
    let triples = library.run(&["export", "--format", "ntriples"]).out;
    // A cover or a table of contents is a fragment, which has its own locator.
    let of_editions = triples.lines().filter(|line| !line.contains("#supplementaryContent"));
    let mut locators: Vec<_> = of_editions.filter_map(|line| Some(line.split_once("electronicLocator> ")?.1)).collect();
    locators.sort_unstable();
    assert_eq!(locators, ["<https://doi.org/10.5555/n> .", "<https://example.org/b> ."]);

    let server = library.serve();
    assert_eq!(at(&server.work("1", "contributions { agent { name } }"), "contributions.agent.name"), ["Marsh, Lena"]);
    let online = server.ask("{ search(filter: {online: true}, sort: TITLE) { nodes { work { title } } } }");
    assert_eq!(at(&online, "search.nodes.work.title"), ["Nets", "Tides"]);

    let other = Library::new();
    other.import(triples);
    let links = |server: &Server| {
        let editions = server.editions("onlineLinks { url label note isCopy }");
        BTreeSet::from_iter(editions.values().map(|edition| edition["onlineLinks"].to_string()))
    };
    assert_eq!(links(&other.serve()), links(&server));
}
