//! What is on the shelf, in the catalog's pages and in search.

use super::*;

on_both_databases! {
    fn availability_shows_on_hub_work_edition_and_hit(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        town.copies("old", ["o1", "o2"]);
        town.copy_with("new", "n1", json!({ "branchId": town.south }));
        town.copy_with("french", "f1", json!({ "referenceOnly": true }));
        let [lost] = town.copies("french", ["f2"]);
        town.does("itemMark", json!({ "itemId": lost, "mark": "LOST" }), "");
        town.lend("o1", "a");
        let counts = "availability.copies available holds nextDueAt";
        let due = "2030-03-16T03:59:59+00:00";
        assert_eq!(town.of("Hub", &town.hub(), counts), format!("4 2 0 {due}"));
        assert_eq!(town.of("Work", &town.work("old"), counts), format!("3 2 0 {due}"));
        assert_eq!(town.of("Instance", &town.edition("new"), counts), "1 1 0 null");
        assert_eq!(town.read(r#"search(query: "middlemarch", filter: { languages: ["fre"] })"#, &format!("nodes.{counts}")), "1 0 0 null");
        assert_eq!(town.of("Work", &town.work("old"), "availability.branches.copies available"), "2 1 1 1");
        let in_french = r#"availability(languages: ["fre"]) { id copies available }"#;
        let query = format!(r#"{{ hub(id: "{}") {{ {in_french} }} }}"#, town.hub());
        let read = |field: &str| town.server.stranger().read(&query, &format!("hub.availability.{field}")).remove(0);
        assert_eq!([read("copies"), read("available")], ["1", "0"]);
        let again = format!(r#"{{ node(id: "{}") {{ ... on Availability {{ copies }} }} }}"#, read("id"));
        assert_eq!(town.server.stranger().read(&again, "node.copies"), ["1"]);
        town.hold(&town.work("old"), "b");
        assert_eq!(town.of("Work", &town.work("old"), "availability.available holds"), "1 1");
    }

    fn a_patron_is_told_what_they_can_do(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let query = format!(r#"{{ work(id: "{}") {{ availability {{ nextStep {{ action }} }} }} }}"#, town.work("walden"));
        let users = [town.reader("a"), town.reader("b")];
        let steps = || users.each_ref().map(|it| it.read(&query, "work.availability.nextStep.action").remove(0));
        assert_eq!(steps(), ["NOTHING"; 2]);
        town.copies("walden", ["w1"]);
        assert_eq!(steps(), ["BORROW"; 2]);
        town.lend("w1", "a");
        assert_eq!(steps(), ["ALREADY_ON_LOAN", "PLACE_HOLD"]);
        town.hold(&town.work("walden"), "b");
        assert_eq!(steps()[1], "WAIT");
        town.scan("w1", &town.north);
        assert_eq!(steps(), ["PLACE_HOLD", "COLLECT"]);
        assert_eq!(at(&town.server.ask(&query), "work.availability.nextStep"), ["null"]);
    }

    fn search_narrows_and_counts_by_where_copies_stand(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let floor = town.creates("floor", json!({ "branchId": town.north, "name": "Upper" }));
        let room = town.creates("room", json!({ "branchId": town.north, "floorId": floor, "name": "Stacks" }));
        let shelf = town.creates("shelf", json!({ "branchId": town.north, "roomId": room, "name": "A" }));
        town.copies("old", ["o1", "o2", "o3"]);
        town.copies("new", ["n1", "n2"]);
        town.copy_with("walden", "w1", json!({ "branchId": town.south }));
        town.copy_with("tides", "t1", json!({ "shelfId": shelf }));
        town.copy_with("tides", "t2", json!({ "branchId": town.south }));
        let facets = |arguments: &str| town.read(&format!("search({arguments})"), "facets(names: [BRANCH, FLOOR, ROOM, SHELF, AVAILABLE_NOW]).values.label count");
        assert_eq!(facets(r#"query: "middlemarch""#), "North 1 Available now 1");
        assert_eq!(facets("first: 1"), "North 2 South 2 Upper 1 Stacks 1 A 1 Available now 3");

        town.lend("t1", "a");
        let north_now = format!(r#"filter: {{ branchIds: ["{}"], availableNow: true }}"#, town.north);
        let titles = |filter: &str| town.read(&format!("search({filter}, sort: TITLE)"), "nodes.work.title");
        assert_eq!(titles(&north_now), "Middlemarch");
        assert_eq!(facets(&north_now), "South 2 North 1 Available now 1");
        for (field, id) in [("floorIds", &floor), ("roomIds", &room), ("shelfIds", &shelf)] {
            assert_eq!(titles(&format!(r#"filter: {{ {field}: ["{id}"] }}"#)), "Tides");
        }
        assert_eq!(titles(r#"filter: { branchIds: ["nowhere"] }"#), "");

        let of_work = |number: &str, path: String| town.of("Work", &town.work(number), &path);
        assert_eq!(of_work("walden", format!("cites({north_now}).nodes.title")), "Middlemarch");
        assert_eq!(of_work("tides", format!("citedBy({north_now}).totalCount")), "0");
        assert_eq!(of_work("old", format!("editions({north_now}).nodes.year")), "1872 1994");
        assert_eq!(of_work("tides", "subjects.locations.nodes.copies available".into()), "2 2 1 0");
        assert_eq!(of_work("tides", "subjects.locations.nodes.room.name".into()), "null Stacks");
        town.scan("t1", &town.north);
        assert_eq!(titles(&north_now), "Middlemarch Tides");
    }

    fn availability_adds_one_statement_to_a_page_and_lists_of_copies_load_together(library) {
        let town = Town::open(library);
        _ = ["old", "french", "walden", "tides", "film"].map(|number| town.copies(number, [number]));
        let cost = |first: u32, fields: &str| town.server.cost(&format!("{{ search(first: {first}) {{ nodes {{ {fields} }} }} }}"))["statements"].as_u64().unwrap();
        let counts = "availability { copies available holds nextDueAt branches { copies } }";
        let everywhere = format!("{counts} work {{ title {counts} instances {{ nodes {{ title {counts} }} }} }}");
        assert_eq!(cost(20, &everywhere), cost(20, "work { title instances { nodes { title } } }") + 1);
        let copies = "work { items { totalCount nodes { status branch { name } shelf { name } } } }";
        assert_eq!(cost(20, copies), cost(2, copies));
    }
}
