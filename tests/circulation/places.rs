//! Regions, branches, their parts, and copies.

use super::*;

on_both_databases! {
    fn shelves_go_with_their_parent_and_their_copies_stay(library) {
        let town = Town::open(library);
        let branch = &town.north;
        let floor = town.creates("floor", json!({ "branchId": branch, "name": "Upper", "level": 1 }));
        let room = town.creates("room", json!({ "branchId": branch, "floorId": floor, "name": "Stacks" }));
        let study = town.creates("room", json!({ "branchId": branch, "name": "Study", "kind": "RESERVABLE" }));
        let shelf = town.creates("shelf", json!({ "branchId": branch, "roomId": room, "name": "A", "kind": "RACK" }));
        town.copy_with("walden", "w1", json!({ "shelfId": shelf }));
        assert_eq!(["floor.name", "room.name", "shelf.kind"].map(|path| town.of_copy("w1", path)), ["Upper", "Stacks", "RACK"]);
        for (name, input, code) in [
            ("shelfCreate", json!({ "branchId": branch, "roomId": study, "name": "B" }), "INVALID"),
            ("shelfCreate", json!({ "branchId": town.south, "floorId": floor, "name": "B" }), "INVALID"),
            ("floorCreate", json!({ "branchId": branch, "name": "UPPER" }), "CONFLICT"),
            ("roomUpdate", json!({ "roomId": room, "kind": "OTHER" }), "IN_USE"),
            ("roomUpdate", json!({ "roomId": floor, "name": "x" }), "NOT_FOUND"),
            ("branchCreate", json!({ "code": "north", "name": "x", "timeZone": "UTC" }), "CONFLICT"),
            ("branchCreate", json!({ "code": "x", "name": "x", "timeZone": "Mars/Olympus" }), "INVALID"),
            ("branchUpdate", json!({ "branchId": branch, "openingHours": [{ "weekday": "MON", "opens": "17:00", "closes": "09:00" }] }), "INVALID"),
            ("staffCreate", json!({ "username": "x", "role": "CLERK", "branchCode": "WEST", "password": PASSWORD }), "NOT_FOUND"),
        ] {
            assert_eq!(town.tries(name, input), code, "{name}");
        }
        town.does("floorDelete", json!({ "floorId": floor }), "");
        assert_eq!(town.of("Branch", branch, "rooms.nodes.name"), "Study");
        assert_eq!([town.of("Branch", branch, "shelves.totalCount"), town.of_copy("w1", "shelf.id")], ["0", "null"]);
        town.close();
    }

    fn a_region_lists_its_branches_publishers_and_events(library) {
        let town = Town::open(library);
        let region = town.creates("region", json!({ "name": "Quebec", "language": "French" }));
        town.does("branchUpdate", json!({ "branchId": town.south, "regionId": region }), "");
        town.creates("agent", json!({ "name": "Shore Press", "kind": "ORGANIZATION", "regionId": region }));
        town.creates("subject", json!({ "label": "Ice storm", "kind": "EVENT", "regionId": region }));
        let paths = ["language.code", "branches.nodes.name", "publishers.nodes.name", "events.nodes.label"];
        assert_eq!(paths.map(|path| town.of("Region", &region, path)), ["fre", "South", "Shore Press", "Ice storm"]);
        town.does("regionDelete", json!({ "regionId": region }), "");
        assert_eq!(town.of("Branch", &town.south, "region.id"), "null");
        town.close();
    }

    fn a_copy_is_physical_or_digital_and_can_be_moved(library) {
        let town = Town::open(library);
        let vendor = town.creates("vendor", json!({ "name": "Books & Co" }));
        let shelf = town.creates("shelf", json!({ "branchId": town.north, "name": "A" }));
        let copy = town.copy_with("film", "f1", json!({ "vendorId": vendor, "price": "9.5", "shelfId": shelf, "ownTitle": "Box set" }));
        assert_eq!(town.of_copy("f1", "kind title accessionNumber accessionDate price"), "DVD Box set 1 2030-03-01 9.50");
        assert_eq!([town.of_copy("f1", "vendor.name"), town.of_copy("f1", "catalogedBy.name")], ["Books & Co", "head"]);
        let moved = json!({ "itemId": copy, "branchId": town.south, "instanceId": town.edition("tides"), "ownTitle": null });
        assert_eq!(town.does("itemUpdate", moved, "item.title"), "Tides");
        assert_eq!([town.of_copy("f1", "shelf.id"), town.of_copy("f1", "currentBranch.name")], ["null", "South"]);

        let online = town.copy_with("walden", "", json!({ "url": "https://example.org/walden", "needsSignIn": true }));
        let query = format!(r#"{{ item(id: "{online}") {{ status url }} }}"#);
        assert_eq!(town.server.ask(&query)["item"], json!({ "status": "ONLINE", "url": null }));
        town.patrons(["a"]);
        assert_eq!(town.reader("a").read(&query, "item.url"), ["https://example.org/walden"]);
        assert!(!town.library.run(&["export", "--format", "ntriples"]).out.contains("example.org/walden"));

        let usual = json!({ "instanceId": town.edition("walden"), "branchId": town.north });
        for (field, value, code) in [("barcode", "F1", "CONFLICT"), ("url", "javascript:alert(1)", "INVALID"), ("kind", "EBOOK", "INVALID"),
            ("instanceId", &town.work("walden"), "NOT_FOUND"), ("callNumber", "a\nb", "INVALID")] {
            let mut input = usual.clone();
            input[field] = value.into();
            assert_eq!(town.tries("itemCreate", input), code, "{field}");
        }
        town.close();
    }

    fn a_list_is_paged_in_its_order_whatever_is_added_meanwhile(library) {
        let town = Town::open(library);
        _ = ["Shelf 10", "Shelf 2", "Shelf 30"].map(|name| town.creates("shelf", json!({ "branchId": town.north, "name": name })));
        let page = |arguments: &str, path: &str| town.of("Branch", &town.north, &format!("shelves({arguments}).{path}"));
        assert_eq!([page("first: 2", "nodes.name"), page("first: 2", "pageInfo.hasNextPage")], ["Shelf 2 Shelf 10", "true"]);
        let after = format!(r#"after: "{}""#, page("first: 2", "pageInfo.endCursor"));
        town.creates("shelf", json!({ "branchId": town.north, "name": "Shelf 1" }));
        assert_eq!([page(&after, "nodes.name"), page(&after, "totalCount")], ["Shelf 30", "4"]);
        for arguments in [&after, r#"after: "?""#, "first: 101"] {
            assert_eq!(town.librarian().verdict(&format!("{{ branches({arguments}) {{ totalCount }} }}")), "BAD_USER_INPUT");
        }
    }
}
