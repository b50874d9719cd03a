//! Holds. More rules of the queue are tested in the circulation crate.

use super::*;

fn state(town: &Town, hold: &str) -> String {
    town.of("Hold", hold, "status position")
}

/// One copy of Walden, on loan to `a`, and holds by `b` and then `c`.
fn queue(library: Library) -> (Town, [String; 2]) {
    let town = Town::open(library);
    town.patrons(["a", "b", "c"]);
    town.copies("walden", ["w1"]);
    town.lend("w1", "a");
    let holds = ["b", "c"].map(|card| town.hold(&town.work("walden"), card));
    (town, holds)
}

on_both_databases! {
    fn the_first_who_changes_pickup_branch_is_still_first(library) {
        let (town, [first, second]) = queue(library);
        assert_eq!(town.tries("loanRenew", json!({ "loanId": town.of_copy("w1", "loan.id") })), "HELD_FOR_ANOTHER");
        let change = json!({ "holdId": first, "pickupBranchId": town.south });
        assert_eq!(["c", "b"].map(|card| town.reader(card).attempt("holdUpdate", change.clone())), ["FORBIDDEN", "ok"]);
        assert_eq!([state(&town, &first), state(&town, &second)], ["WAITING 1", "WAITING 2"]);

        assert_eq!(town.scan("w1", &town.north), "IN_TRANSIT");
        assert!(town.of_copy("w1", "transitSlip.text").contains("To: South"));
        assert_eq!(town.of_patron("b", "notices.totalCount"), "0");
        assert_eq!([town.scan("w1", &town.south), town.scan("w1", &town.south)], ["ON_HOLD_SHELF"; 2]);
        assert_eq!(town.of_patron("b", "notices.nodes.kind delivery"), "HOLD_READY ACCOUNT_ONLY");
        assert!(town.of("Hold", &first, "slip.text").contains("Collect by: Friday 8 March 2030"));
        assert_eq!([town.try_lend("w1", "c"), town.try_lend("w1", "b")], ["HELD_FOR_ANOTHER", "ok"]);
        assert_eq!([state(&town, &first), state(&town, &second)], ["FULFILLED null", "WAITING 1"]);
    }

    fn an_uncollected_hold_expires_and_its_copy_passes_on(library) {
        let (town, [first, second]) = queue(library);
        town.scan("w1", &town.north);
        let town = town.on("2030-03-09T04:00:00Z");
        assert_eq!(state(&town, &first), "READY null");
        let town = town.on("2030-03-09T05:00:00Z");
        assert_eq!([state(&town, &first), state(&town, &second)], ["EXPIRED null", "READY null"]);
        assert_eq!(town.of_patron("b", "notices.nodes.kind"), "HOLD_EXPIRED HOLD_READY");
        let town = town.on("2030-04-01T05:00:00Z");
        assert_eq!(town.read("copiesToClear", "nodes.barcode"), "w1");
        assert_eq!(town.scan("w1", &town.north), "AVAILABLE");
    }

    fn a_paused_hold_keeps_its_place_and_is_passed_over(library) {
        let (town, [first, second]) = queue(library);
        assert_eq!(town.tries("holdPause", json!({ "holdId": first, "until": "2030-03-01" })), "INVALID");
        town.does("holdPause", json!({ "holdId": first, "until": "2030-03-05" }), "");
        town.scan("w1", &town.north);
        assert_eq!([state(&town, &first), state(&town, &second)], ["WAITING 1", "READY null"]);
        assert_eq!(town.tries("holdPause", json!({ "holdId": second })), "CONFLICT");
        let town = town.on("2030-03-05T15:00:00Z");
        assert_eq!(town.of("Hold", &first, "isPaused"), "false");
        town.does("holdPause", json!({ "holdId": first }), "");
        assert_eq!(town.does("holdResume", json!({ "holdId": first }), "hold.isPaused position"), "false 1");
    }

    fn a_patron_holds_one_volume_for_some_days_and_cancels(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        town.copy_with("old", "m1", json!({ "volume": "v.1" }));
        let wishes = json!({ "volume": "1", "wantedFrom": "2030-04-01", "wantedUntil": "2030-04-10" });
        let hold = town.hold_with(&town.work("old"), "a", wishes);
        assert_eq!(town.of("Hold", &hold, "volume wantedFrom wantedUntil"), "1 2030-04-01 2030-04-10");
        town.does("holdUpdate", json!({ "holdId": hold, "wantedFrom": null }), "");
        assert_eq!(town.read("copiesToFetch", "nodes.hold.id wantedUntil"), format!("{hold} 2030-04-10"));
        assert_eq!(town.reader("a").attempt("holdCancel", json!({ "holdId": hold })), "ok");
        assert_eq!(state(&town, &hold), "CANCELLED null");
    }

    fn a_hold_takes_any_copy_that_fits_its_level_language_and_format(library) {
        let town = Town::open(library);
        town.patrons(["a", "b", "c", "d", "e"]);
        let [copy, _] = town.copies("old", ["o1", "o2"]);
        _ = [("new", "n1"), ("french", "f1"), ("spoken", "s1")].map(|(edition, barcode)| town.copies(edition, [barcode]));
        town.hold(&copy, "a");
        town.hold_with(&town.hub(), "b", json!({ "editions": { "languages": ["French"] } }));
        town.hold_with(&town.hub(), "c", json!({ "editions": { "formats": ["audiobook"] } }));
        town.hold(&town.edition("old"), "d");
        town.hold(&town.work("old"), "e");
        assert_eq!(town.read("copiesToFetch", "totalCount"), "5");
        for (barcode, card) in [("n1", "e"), ("s1", "c"), ("o2", "d"), ("f1", "b"), ("o1", "a")] {
            assert_eq!(town.does("loanCheckIn", json!({ "barcode": barcode }), "hold.patron.cardNumber"), card);
        }
        for (target, more, code) in [
            (town.hub(), json!({}), "ALREADY_HELD"),
            (town.work("tides"), json!({}), "NO_FITTING_COPY"),
            (town.north.clone(), json!({}), "NOT_FOUND"),
            (town.hub(), json!({ "editions": { "formats": ["scroll"] } }), "INVALID"),
            (town.hub(), json!({ "editions": { "availableNow": true } }), "INVALID"),
        ] {
            assert_eq!(town.tries("holdPlace", town.hold_input(&target, "a", more)), code);
        }
    }
}
