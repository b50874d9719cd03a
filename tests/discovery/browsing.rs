//! Tests alphabetical lists, and the lists that lead on from a work, an agent or a journal.

use serde_json::json;

use super::{Catalog, NOTHING, counted};
use crate::support::{at, book, eventually};

fn catalog() -> Catalog {
    Catalog::of(&[
        book("h1", "Marsh, Lena,$eauthor.", "Harbors")
            .with("700 1#$aOkoro, Ada,$eeditor.")
            .with("650 #0$aArt.")
            .with("650 #0$aRivers.")
            .with("830 #0$aField guides ;$vno. 10."),
        book("h2", "Marsh, Lena,$eauthor.", "Harbors").year(2005).with("700 1#$aOkoro, Ada,$eeditor."),
        book("l", "Marsh, Lena,$eauthor.", "")
            .with("245 14$aThe lakes")
            .with("700 1#$aOkoro, Ada,$eeditor.")
            .with("700 1#$aQuill, Bo,$etranslator.")
            .with("650 #0$aArt$xHistory.")
            .with("830 #0$aField guides ;$vv. 2."),
        book("o", "Okoro, Ada,$eauthor.", "Harbors")
            .with("260 ##$aLondon :$bHeron Press,$c2000.")
            .with("650 #0$aArt and war.")
            .with("650 #0$aRivers.")
            .with("830 #0$aField guides."),
        book("q", "Quill, Bo", "Tides").with("650 #0$aRivers.").with("650 #0$aArt."),
    ])
}

fn browse(catalog: &Catalog, arguments: &str) -> Vec<String> {
    let data = catalog.ask(&format!("{{ browse({arguments}) {{ nodes {{ label count works {{ totalCount }} }} }} }}"));
    assert_eq!(at(&data, "browse.nodes.count"), at(&data, "browse.nodes.works.totalCount"));
    counted(&data["browse"]["nodes"], "label")
}

#[test]
fn each_alphabetical_list_opens_anywhere_and_counts_works() {
    let catalog = catalog();
    for (arguments, entries) in [
        ("list: AGENTS", &["Heron Press 1", "Marsh, Lena 2", "Okoro, Ada 3", "Quill, Bo 2"][..]),
        (r#"list: AGENTS, from: "ÖK", first: 1"#, &["Okoro, Ada 3"]),
        (r#"list: AGENTS, from: "ok", direction: BACKWARD"#, &["Marsh, Lena 2", "Heron Press 1"]),
        ("list: SUBJECTS", &["Art 2", "Art -- History 1", "Art and war 1", "Rivers 3"]),
        (r#"list: SUBJECTS, from: "art -- h", first: 1"#, &["Art -- History 1"]),
        ("list: SERIES", &["Field guides 3"]),
        ("list: TITLES", &["Harbors 2", "The lakes 1", "Tides 1"]),
        (r#"list: TITLES, from: "The la""#, &["The lakes 1", "Tides 1"]),
        (r#"list: TITLES, from: "zz""#, &[]),
    ] {
        assert_eq!(browse(&catalog, arguments), entries, "{arguments}");
    }
}

#[test]
fn what_is_withdrawn_leaves_every_list_of_a_running_server() {
    let catalog = catalog();
    assert_eq!(browse(&catalog, r#"list: SUBJECTS, from: "art and""#), ["Art and war 1", "Rivers 3"]);
    catalog.library.load(&[book("o", "Okoro, Ada", "Harbors").deleted()]);
    eventually(|| catalog.search("", "totalCount")["totalCount"] == 3);
    assert_eq!(browse(&catalog, r#"list: SUBJECTS, from: "art and""#), ["Rivers 2"]);
    assert_eq!(catalog.find("heron"), NOTHING);
    assert_eq!(catalog.ask(r#"{ suggest(prefix: "heron") { text } }"#), json!({ "suggest": [] }));
}

#[test]
fn a_work_leads_to_its_series_in_order_and_to_more_like_it() {
    let hits = "{ nodes { work { title } } }";
    let work = catalog().work(
        "h1",
        &format!(
            "series {{ works {{ nodes {{ title subjects {{ label }} }} }} }} moreByAgents {hits} moreOnSubjects {hits}"
        ),
    );
    assert_eq!(
        at(&work, "series.works.nodes.subjects.label"),
        ["Art -- History", "Art", "Rivers", "Art and war", "Rivers"]
    );
    assert_eq!(at(&work, "moreByAgents.nodes.work.title"), ["The lakes", "Harbors"]);
    assert_eq!(at(&work, "moreOnSubjects.nodes.work.title"), ["Tides", "Harbors"]);
}

#[test]
fn an_agent_has_works_by_role_and_collaborators() {
    let catalog = catalog();
    let agent = |name| {
        let fields =
            "roles { role { code } count works { nodes { title } } } collaborators { nodes { agent { name } count } }";
        catalog.ask(&format!(r#"{{ agent(id: "{}") {{ {fields} }} }}"#, catalog.heading("AGENTS", name)))["agent"]
            .take()
    };
    let okoro = agent("Okoro, Ada");
    assert_eq!(counted(&okoro["roles"], "role.code"), ["edt 2", "aut 1"]);
    assert_eq!(at(&okoro["roles"][0], "works.nodes.title"), ["Harbors", "The lakes"]);
    assert_eq!(counted(&okoro["collaborators"]["nodes"], "agent.name"), ["Marsh, Lena 2", "Quill, Bo 1"]);
    assert_eq!(counted(&agent("Heron Press")["roles"], "role.code"), ["pbl 1"]);
}

#[test]
fn a_journal_lists_its_articles_by_volume_issue_and_page() {
    let article = |title, place: &str| {
        book(title, "Marsh, Lena", title).kind("ab").with(&format!("773 0#$tTide letters$wj{place}"))
    };
    let catalog = Catalog::of(&[
        book("j", "", "Tide letters").kind("as"),
        article("Loose", ""),
        article("Late", "$gVol. 10, no. 1 (1990), p. 1-9"),
        article("Second", "$gVol. 2, no. 3, p. 100-120"),
        article("First", "$gv. 2, no. 3 (1982), p. 20"),
    ]);
    let journal = catalog.work("j", "issues { nodes { volume number year articles { nodes { title } } } }");
    let issues = journal["issues"]["nodes"].as_array().unwrap().iter();
    let line =
        |issue| ["volume", "number", "year", "articles.nodes.title"].map(|path| at(issue, path)).concat().join(" ");
    assert_eq!(
        issues.map(line).collect::<Vec<_>>(),
        ["2 3 1982 First Second", "10 1 1990 Late", "null null null Loose"]
    );
}

#[test]
fn a_page_of_a_large_agent_costs_as_much_as_one_of_a_small_agent() {
    let by = |name: &'static str, works| {
        (0..works).map(move |nth| book(&format!("{name}{nth}"), name, &format!("Report {nth}")))
    };
    let catalog = Catalog::of(&by("Large, Al", 300).chain(by("Small, Al", 5)).collect::<Vec<_>>());
    let [large, small] = ["Large, Al", "Small, Al"].map(|name| {
        let fields = "works(first: 5) { totalCount nodes { title } } roles { count } collaborators { totalCount }";
        let cost = catalog.cost(&format!(r#"{{ agent(id: "{}") {{ {fields} }} }}"#, catalog.heading("AGENTS", name)));
        ["statements", "graph_walks", "nodes"].map(|measure| cost[measure].as_u64().unwrap())
    });
    assert_eq!(large, small);
}
