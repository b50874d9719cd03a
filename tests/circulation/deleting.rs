//! Deleting, restoring, forgetting and erasing.

use super::*;

/// Whether some row of the library's tables meets a condition.
fn has_row(town: &Town, table: &str, condition: &str) -> bool {
    town.library.count(&format!("SELECT COUNT(*) FROM {table} WHERE {condition}")) > 0
}

on_both_databases! {
    fn nothing_that_is_on_loan_can_be_deleted(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        let [copy] = town.copies("walden", ["w1"]);
        town.lend("w1", "a");
        for (name, input, reason) in [
            ("itemDelete", json!({ "itemId": copy }), "is on loan"),
            ("instanceDelete", json!({ "id": town.edition("walden") }), "1 copy on loan: w1"),
            ("workDelete", json!({ "id": town.work("walden") }), "1 copy on loan: w1"),
            ("patronDelete", json!({ "patronId": patron }), "1 open loan"),
            ("patronErase", json!({ "patronId": patron }), "1 open loan"),
            ("branchDelete", json!({ "branchId": town.north, "moveCopiesToId": town.south }), "1 open loan"),
            ("patronCategoryDelete", json!({ "patronCategoryId": town.category }), "1 patron"),
        ] {
            let refused = town.librarian().mutate(name, input, "");
            assert_eq!(one(&refused, "errors.code"), "IN_USE", "{name}");
            assert!(one(&refused, "errors.message").contains(reason), "{refused}");
        }
        assert_eq!(town.library.load(&[book("walden", "", "Walden").deleted()]), "1 rejected");
        assert_eq!(town.of_patron("a", "loans.nodes.item.instance.work.title"), "Walden");
        town.close();
    }

    fn what_was_removed_by_mistake_comes_back_for_thirty_days(library) {
        let town = Town::open(library);
        let [patron, other] = town.patrons(["a", "b"]);
        let shelf = town.creates("shelf", json!({ "branchId": town.south, "name": "A" }));
        town.copy_with("walden", "w1", json!({ "branchId": town.south, "shelfId": shelf }));
        let [copy] = town.copies("walden", ["w2"]);
        let token = town.token("a");
        assert_eq!(town.tries("branchDelete", json!({ "branchId": town.south })), "IN_USE");
        town.does("branchDelete", json!({ "branchId": town.south, "moveCopiesToId": town.north }), "");
        town.does("itemDelete", json!({ "itemId": copy }), "");
        _ = [&patron, &other].map(|id| town.does("patronDelete", json!({ "patronId": id }), ""));
        assert_eq!([town.of_copy("w1", "branch.code"), town.of_copy("w2", "id"), town.of_patron("a", "id")], ["NORTH", "null", "null"]);
        assert_eq!(town.server.user(&token).verdict("{ viewer { id } }"), "UNAUTHENTICATED");

        let town = town.on("2030-03-30T15:00:00Z");
        assert_eq!(["deletedBranches", "deletedItems", "deletedPatrons"].map(|list| town.read(list, "totalCount")), ["1", "1", "2"]);
        town.does("branchRestore", json!({ "branchId": town.south }), "");
        town.does("itemRestore", json!({ "itemId": copy }), "");
        town.does("patronRestore", json!({ "patronId": patron }), "");
        assert_eq!(town.of_copy("w1", "shelf.name"), "A");
        town.lend("w2", "a");

        let town = town.on("2030-04-01T15:00:00Z");
        assert_eq!(town.tries("patronRestore", json!({ "patronId": other })), "NOT_FOUND");
        assert!(!has_row(&town, "patron", "card_number = 'b'") && !has_row(&town, "account", "username = 'b'"));
        town.close();
    }

    fn with_history_off_no_table_links_a_patron_to_a_book_that_is_back_and_paid_for(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        town.copies("walden", ["w1"]);
        town.hold(&town.work("walden"), "a");
        town.scan("w1", &town.north);
        town.lend("w1", "a");
        assert_eq!(town.reader("a").attempt("patronPreferencesUpdate", json!({ "keepsHistory": false })), "ok");
        let town = town.on("2030-03-18T15:00:00Z");
        town.scan("w1", &town.north);
        assert_eq!(town.of_patron("a", "history.nodes.item.title"), "Walden");
        town.does("paymentCreate", json!({ "patronId": patron, "note": "For Walden" }), "");

        for (table, link) in [("loan", "patron_id IS NOT NULL"), ("hold", "TRUE"), ("notice", "TRUE"), ("notice_loan", "TRUE"),
            ("charge", "loan_id IS NOT NULL"), ("receipt", "note IS NOT NULL")] {
            assert!(!has_row(&town, table, link), "{table}");
        }
        assert!(!town.of_patron("a", "dataExport").contains("Walden"));
        assert!(town.server.log().iter().all(|line| !line.to_string().contains(&patron)));
        assert_eq!(town.read("reports", "mostBorrowed.rows.nodes.cells"), "Walden 1");
    }

    fn a_patron_downloads_their_data_and_has_it_erased(library) {
        let town = Town::open(library);
        let patron = town.patron_with("a", json!({ "address": "1 Example Street" }));
        town.patrons(["b"]);
        town.copies("walden", ["w1"]);
        town.lend_at("w1", "a", "2030-02-11T15:00:00Z");
        town.scan("w1", &town.north);
        let (own, erase) = (town.reader("a"), json!({ "patronId": patron }));
        let data: Value = serde_json::from_str(&own.read("{ patron { dataExport } }", "patron.dataExport")[0]).unwrap();
        assert_eq!(["address", "loans.title", "charges.owed"].map(|path| one(&data, path)), ["1 Example Street", "Walden", "1.00"]);
        assert_eq!(own.attempt("patronErase", erase.clone()), "IN_USE");
        town.does("paymentCreate", erase.clone(), "");
        assert_eq!([town.reader("b"), town.clerk(), own].map(|it| it.attempt("patronErase", erase.clone())), ["FORBIDDEN", "FORBIDDEN", "ok"]);
        for table in ["loan", "charge", "receipt", "ledger_entry", "notice"] {
            assert!(!has_row(&town, table, "patron_id IS NOT NULL"), "{table}");
        }
        assert!(!has_row(&town, "account", "username = 'a'"));
        assert_eq!(town.read("reports", "fines.rows.nodes.cells"), "Late return 1.00 1.00 0.00 0.00 0.00");
    }

    fn a_librarian_weeds_and_a_clerk_then_deletes(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let [idle, used, never] = ["w1", "w2", "w3"].map(|it| town.copy_with("walden", it, json!({ "accessionDate": "2010-01-01" })));
        town.copies("walden", ["new"]);
        for (barcode, time) in [("w1", "2024-06-01T15:00:00Z"), ("w2", "2026-06-01T15:00:00Z")] {
            town.lend_at(barcode, "a", time);
            town.does("loanCheckIn", json!({ "barcode": barcode, "at": time }), "");
        }
        assert_eq!(town.read("copiesToWeed", "nodes.barcode lastLentOn"), "w1 2024-06-01 w3 null");
        town.does("libraryUpdate", json!({ "weedingYears": 3 }), "");
        assert_eq!(town.read("copiesToWeed", "totalCount"), "3");

        let delete = |copy: &str| town.clerk().attempt("itemDelete", json!({ "itemId": copy }));
        assert_eq!([delete(&idle), delete(&never)], ["NOT_DISPOSED_OF", "ok"]);
        assert_eq!(town.clerk().attempt("itemMark", json!({ "itemId": idle, "mark": "DISPOSED_OF" })), "FORBIDDEN");
        town.lend("w2", "a");
        assert_eq!(town.tries("itemsDispose", json!({ "itemIds": [idle, used] })), "ITEM_ON_LOAN");
        assert_eq!(town.of_copy("w1", "mark"), "CIRCULATING");
        town.does("itemsDispose", json!({ "itemIds": [idle] }), "");
        assert_eq!(delete(&idle), "ok");
        town.close();
    }
}
