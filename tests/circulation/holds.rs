//! The queue.

use super::*;

fn state(town: &Town, hold: &str) -> String {
    town.of("Hold", hold, "status position")
}

/// One copy of Walden, on loan to `a`, and holds by `b` and then `c`.
fn queue(library: Library, pickups: [bool; 2]) -> (Town, [String; 2]) {
    let town = Town::open(library);
    town.patrons(["a", "b", "c"]);
    town.copies("walden", ["w1"]);
    town.lend("w1", "a");
    let holds = [("b", pickups[0]), ("c", pickups[1])].map(|(card, is_north)| {
        town.hold_with(
            &town.work("walden"),
            card,
            json!({ "pickupBranchId": if is_north { &town.north } else { &town.south } }),
        )
    });
    (town, holds)
}

on_both_databases! {
    fn the_first_who_changes_pickup_branch_is_still_first(library) {
        let (town, [first, second]) = queue(library, [true, true]);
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

    fn a_copy_in_transit_for_one_who_cancels_stays_in_transit(library) {
        let (town, [first, second]) = queue(library, [false, false]);
        town.scan("w1", &town.north);
        assert_eq!(town.reader("b").attempt("holdCancel", json!({ "holdId": first })), "ok");
        assert_eq!(town.tries("holdCancel", json!({ "holdId": first })), "HOLD_CLOSED");
        assert_eq!([town.of_copy("w1", "status"), town.of_patron("c", "notices.totalCount")], ["IN_TRANSIT", "0"]);
        town.scan("w1", &town.south);
        assert_eq!([state(&town, &second), town.of_patron("c", "notices.nodes.kind")], ["READY null", "HOLD_READY"]);
    }

    fn an_uncollected_hold_expires_and_its_copy_passes_on(library) {
        let (town, [first, second]) = queue(library, [true, true]);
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
        let (town, [first, second]) = queue(library, [true, true]);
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

    fn a_hold_is_served_only_between_the_days_when_it_is_wanted(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        town.copies("walden", ["w1"]);
        let hold = town.hold_with(&town.work("walden"), "a", json!({ "wantedFrom": "2030-04-01", "wantedUntil": "2030-04-10" }));
        assert_eq!([town.scan("w1", &town.north), town.read("copiesToFetch", "totalCount")], ["AVAILABLE", "0"]);
        let town = town.on("2030-04-01T15:00:00Z");
        assert_eq!(town.read("copiesToFetch", "nodes.hold.id"), hold);
        assert_eq!(state(&town.on("2030-04-11T15:00:00Z"), &hold), "EXPIRED null");
    }

    fn a_hold_on_one_volume_is_never_filled_by_another(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        [("m1", "v.1"), ("m2", "Vol. 2")].map(|(barcode, volume)| town.copy_with("old", barcode, json!({ "volume": volume })));
        assert_eq!(town.tries("holdPlace", town.hold_input(&town.work("old"), "a", json!({}))), "INVALID");
        let hold = town.hold_with(&town.work("old"), "a", json!({ "volume": "1" }));
        assert_eq!(town.scan("m2", &town.north), "AVAILABLE");
        town.lend("m2", "a");
        assert_eq!(state(&town, &hold), "WAITING 1");
        assert_eq!(town.scan("m1", &town.north), "ON_HOLD_SHELF");
    }

    fn a_hold_takes_any_copy_that_fits_its_level_language_and_format(library) {
        let town = Town::open(library);
        town.patrons(["a", "b", "c", "d", "e"]);
        let [copy, _] = town.copies("old", ["o1", "o2"]);
        [("new", "n1"), ("french", "f1"), ("spoken", "s1")].map(|(edition, barcode)| town.copies(edition, [barcode]));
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

    fn a_hold_ends_when_its_patron_gets_the_title_by_any_route(library) {
        let (town, [first, second]) = queue(library, [true, true]);
        town.scan("w1", &town.north);
        town.copies("walden", ["w2"]);
        assert_eq!(town.try_lend("w2", "a"), "HELD_FOR_ANOTHER");
        town.lend("w2", "b");
        assert_eq!([state(&town, &first), state(&town, &second)], ["FULFILLED null", "READY null"]);
        assert_eq!(town.of("Hold", &second, "item.barcode"), "w1");
    }

    fn a_hold_that_is_served_as_its_pause_ends_stays_ready(library) {
        let (town, [first, _]) = queue(library, [true, true]);
        town.does("holdPause", json!({ "holdId": first, "until": "2030-03-05" }), "");
        town.library.tamper("UPDATE hold SET sleeps_until = 0, paused_until = '2030-02-01' WHERE is_paused");
        town.scan("w1", &town.north);
        town.does("jobsRun", json!({}), "");
        assert_eq!(town.of("Hold", &first, "status isPaused"), "READY false");
    }

    fn a_ready_hold_whose_copy_no_longer_fits_or_is_damaged_waits_again_and_is_told(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let [wrong, torn] = ["m1", "m2"].map(|barcode| town.copy_with("old", barcode, json!({ "volume": "v.1" })));
        let hold = town.hold_with(&town.work("old"), "a", json!({ "volume": "1" }));
        town.scan("m1", &town.north);
        town.does("itemUpdate", json!({ "itemId": wrong, "volume": "Vol. 1" }), "");
        assert_eq!(state(&town, &hold), "READY null");
        town.does("itemUpdate", json!({ "itemId": wrong, "volume": "v.2" }), "");
        assert_eq!([state(&town, &hold), town.scan("m1", &town.north)], ["WAITING 1", "AVAILABLE"]);
        town.scan("m2", &town.north);
        town.does("itemMark", json!({ "itemId": torn, "mark": "DAMAGED" }), "");
        assert_eq!(town.of_patron("a", "notices.nodes.kind"), "HOLD_DELAYED HOLD_READY HOLD_DELAYED HOLD_READY");
    }

    fn the_last_copy_that_fits_a_hold_cannot_be_deleted(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let copies = town.copies("walden", ["w1", "w2"]);
        town.hold(&town.work("walden"), "a");
        assert_eq!(copies.map(|copy| town.tries("itemDelete", json!({ "itemId": copy }))), ["ok", "IN_USE"]);
    }
}
