//! Copies and holds when the catalog changes.

use super::*;

fn undo(town: &Town, change: &str) {
    town.does("changeUndo", json!({ "changeId": change }), "");
}

on_both_databases! {
    fn holds_follow_two_merges_in_the_order_of_placing_and_an_undo_brings_them_back(library) {
        let town = Town::open(library);
        town.patrons(["a", "b", "c"]);
        let numbers = ["walden", "tides", "film"];
        let works = numbers.map(|number| town.work(number));
        _ = numbers.map(|number| town.copies(number, [number]));
        let holds = [(1, "b"), (0, "a"), (2, "c")].map(|(place, card)| town.hold(&works[place], card));
        let places = || holds.each_ref().map(|hold| format!("{} {}", town.of("Hold", hold, "target.id"), town.of("Hold", hold, "position")));
        let before = places();

        let merge = |from: usize, to: usize| town.does("workMerge", json!({ "ids": [works[from]], "intoId": works[to] }), "change.id");
        let changes = [merge(0, 1), merge(1, 2)];
        assert_eq!(places(), [1, 2, 3].map(|position| format!("{} {position}", works[2])));
        assert_eq!(town.of("Work", &works[2], "availability.copies holds"), "3 3");
        changes.iter().rev().for_each(|change| undo(&town, change));
        assert_eq!(places(), before);
        assert_eq!(town.of("Work", &works[0], "availability.copies holds"), "1 1");
        town.close();
    }

    fn a_split_takes_copies_along_and_the_holds_that_only_they_could_fill(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        town.copies("old", ["o1"]);
        town.copies("new", ["n1"]);
        let any = town.hold(&town.work("old"), "a");
        let recent = town.hold_with(&town.work("old"), "b", json!({ "editions": { "yearFrom": 1990 } }));
        let split = json!({ "instanceIds": [town.edition("new")] });
        let change = town.does("workSplit", split, "change.id");
        let new_work = town.of_copy("n1", "instance.work.id");
        assert_ne!(new_work, town.work("old"));
        assert_eq!([&any, &recent].map(|hold| town.of("Hold", hold, "target.id")), [town.work("old"), new_work]);
        undo(&town, &change);
        assert_eq!(town.of("Work", &town.work("old"), "availability.copies holds"), "2 2");
        town.close();
    }

    fn a_deleted_editions_copies_wait_uncataloged_and_a_hold_blocks_the_deletion(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        town.copies("walden", ["w1"]);
        let (hold, edition) = (town.hold(&town.work("walden"), "a"), json!({ "id": town.edition("walden") }));
        assert_eq!(town.tries("instanceDelete", edition.clone()), "IN_USE");
        town.does("holdCancel", json!({ "holdId": hold }), "");
        let change = town.does("instanceDelete", edition, "change.id");
        assert_eq!(town.read("items(uncataloged: true)", "nodes.barcode title"), "w1 Walden");
        undo(&town, &change);
        assert_eq!(town.of_copy("w1", "instance.id"), town.edition("walden"));
        town.close();
    }

    fn a_clerk_enters_a_brief_record_and_lends_its_copy(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let brief = json!({ "title": "Salt", "author": "Marsh, Lena", "isbn": "978-0-306-40615-7", "year": 2029, "publisher": "Shore" });
        let made = town.clerk().mutate("briefRecordCreate", brief.clone(), "instance { id }");
        let edition = one(&made, "instance.id");
        assert_eq!(town.of("Instance", &edition, "title year"), "Salt 2029");
        assert_eq!(town.of("Instance", &edition, "work.contributions.agent.works.totalCount"), "2");
        assert_eq!(town.clerk().attempt("briefRecordCreate", brief), "CONFLICT");
        for field in ["isbn", "language", "format"] {
            let refused = town.clerk().mutate("briefRecordCreate", json!({ "title": "Tide", field: "123" }), "");
            assert_eq!(refused["errors"][0]["field"], json!(["input", field]));
        }
        let copy = town.clerk().mutate("itemCreate", json!({ "instanceId": edition, "branchId": town.north }), "item { barcode }");
        town.lend(&one(&copy, "item.barcode"), "a");
        town.close();
    }

    fn the_graph_and_exports_show_a_copy_and_never_its_patron(library) {
        let town = Town::open(library);
        town.patrons(["secret"]);
        let copy = town.copy_with("walden", "w1", json!({ "callNumber": "818.3 THO" }));
        town.lend("w1", "secret");
        for format in ["ntriples", "marcxml"] {
            let export = town.library.run(&["export", "--format", format]).out;
            assert!(export.contains("818.3 THO") && !export.contains("secret"), "{format}");
        }
        let address = format!("/{copy}.ttl");
        assert!(town.server.get(&address).body.contains("818.3 THO"));
        town.scan("w1", &town.north);
        town.does("itemDelete", json!({ "itemId": copy }), "");
        assert_eq!(town.server.get(&address).status, 410);
        town.close();
    }
}

#[test]
fn staff_alone_find_an_edition_by_a_copys_barcode_or_call_number() {
    let town = Town::open(Library::new());
    town.copy_with("walden", "31234000987", json!({ "callNumber": "818.3 THO 1854" }));
    for query in ["31234000987", "818.3 tho 1854", "818.3 THO"] {
        let search = format!(r#"search(query: "{query}")"#);
        assert_eq!(town.read(&search, "nodes.work.title"), "Walden", "{query}");
        assert_eq!(town.server.ask(&format!("{{ {search} {{ totalCount }} }}"))["search"]["totalCount"], 0, "{query}");
    }
    town.close();
}
