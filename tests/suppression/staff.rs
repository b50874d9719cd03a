//! What staff and borrowers can still do with an edition that is hidden.

use super::*;

on_both_databases! {
    fn staff_find_edit_and_lend_what_is_hidden_and_the_borrower_sees_its_title(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let [copy] = town.copies("new", ["n1"]);
        let selection = json!({ "matching": { "query": "middlemarch", "filter": { "yearFrom": 1990 } } });
        assert_eq!(town.clerk().attempt("instancesSuppress", selection.clone()), "FORBIDDEN");
        assert_eq!(town.does("instancesSuppress", json!({ "ids": [town.work("tides")], "dryRun": true }), "count"), "1");
        let change = town.does("instancesSuppress", selection, "change.id");

        let counts = |user: &User| {
            let query = r#"{ instances { totalCount } search(query: "eliot") { nodes { instances { totalCount } } } }"#;
            [user.read(query, "instances.totalCount"), user.read(query, "search.nodes.instances.totalCount")].concat()
        };
        assert_eq!(counts(&town.server.stranger()), ["4", "1"]);
        assert_eq!(counts(&town.clerk()), ["4", "4"]);
        assert_eq!(town.read("instances(includeSuppressed: true)", "totalCount"), "7");
        assert_eq!(town.server.stranger().verdict("{ instances(includeSuppressed: true) { totalCount } }"), "UNAUTHENTICATED");
        assert_eq!(town.reader("a").verdict("{ search(filter: { suppressed: true }) { totalCount } }"), "FORBIDDEN");
        assert_eq!(town.read(r#"instance(identifier: "9780140433883")"#, "isSuppressed"), "true");
        assert_eq!(town.of_copy("n1", "instance.id"), town.edition("new"));
        assert_eq!(town.of("Hub", &town.hub(), "editions.totalCount"), "4");

        // A patron is refused as for something that does not exist, and may ask the library to buy it.
        let reader = town.reader("a");
        for target in [&town.edition("new"), &town.work("french"), &town.hub(), &copy] {
            let hold = json!({ "targetId": target, "pickupBranchId": town.north });
            assert_eq!(reader.attempt("holdPlace", hold), "NOT_FOUND");
        }
        assert_eq!(reader.attempt("loanCheckOut", json!({ "barcode": "n1" })), "NOT_FOUND");
        assert_eq!(reader.attempt("purchaseRequestCreate", json!({ "title": "A novel", "isbn": "9780140433883" })), "ok");

        town.does("instanceUpdate", json!({ "id": town.edition("new"), "title": "Middlemarch, annotated" }), "");
        town.lend("n1", "a");
        let loans = "{ patron { loans { nodes { item { title instance { id } } } } } }";
        assert_eq!(reader.read(loans, "patron.loans.nodes.item.title"), ["Middlemarch, annotated"]);
        assert_eq!(reader.read(loans, "patron.loans.nodes.item.instance"), ["null"]);

        town.does("changeUndo", json!({ "changeId": change }), "");
        assert_eq!(counts(&town.server.stranger()), ["7", "4"]);
        assert_eq!(town.server.stranger().read(r#"{ item(barcode: "n1") { id } }"#, "item.id"), [copy]);
        town.close();
    }
}

#[test]
fn an_export_for_staff_brings_hidden_editions_back_hidden() {
    let town = Town::open(Library::new());
    town.library.load(&[book("k3", "Zebub, Bea", "Zebras").with(HIDDEN), book("k4", "", "Shown").with(HIDDEN)]);
    eventually(|| town.read("instances(onlySuppressed: true)", "totalCount") == "2");
    town.does("instancesSuppress", json!({ "ids": [town.edition("tides")] }), "");
    town.does("instancesUnsuppress", json!({ "ids": [edition_of(&town, "k4")] }), "");
    town.copies("tides", ["t1"]);

    for format in ["marcxml", "turtle", "csv", "ris", "bibtex", "csl-json"] {
        let export = town.library.run(&["export", "--format", format]).out;
        assert!(!["marcxml", "turtle"].contains(&format) || export.contains("t1"), "{format} lacks the copy");
        let other = Library::new();
        other.import(export);
        let titles = |flags: &[&str]| {
            let table = other.run(&[&["export", "--format", "csv"], flags].concat()).out;
            ["Tides", "Zebras", "Shown"].map(|title| table.contains(title))
        };
        assert_eq!(titles(&[]), [true; 3], "{format}");
        assert_eq!(titles(&["--public"]), [false, false, true], "{format}");
    }
}
