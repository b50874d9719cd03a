//! Tests requests, orders, deliveries, subscriptions, and what to buy next.

use super::*;

const KNOWN: &str = "978-0-14-043388-3";
const NEW_EDITION: &str = "9780000000019";
const NEW_WORK: &str = "9780000000026";

/// Creates a draft order against a fund of 100.00, and creates the fund if it is missing.
#[track_caller]
fn draft(town: &Town, lines: Value) -> String {
    if town.read("funds", "totalCount") == "0" {
        town.creates("fund", json!({ "name": "Books", "budget": "100" }));
        town.creates("vendor", json!({ "name": "Seller" }));
    }
    let [fund, vendor] = ["funds", "vendors"].map(|root| town.read(root, "nodes.id"));
    town.creates("order", json!({ "fundId": fund, "vendorId": vendor, "branchId": town.north, "lines": lines }))
}

#[track_caller]
fn order(town: &Town, lines: Value) -> String {
    town.does("orderPlace", json!({ "orderId": draft(town, lines) }), "order.id")
}

fn budget(town: &Town) -> String {
    town.read("funds", "nodes.year.budget committed spent left")
}

#[track_caller]
fn asks(town: &Town, card: &str, input: Value) -> String {
    let payload = town.reader(card).mutate("purchaseRequestCreate", input, "purchaseRequest { id }");
    assert_eq!(payload["errors"], json!([]));
    one(&payload, "purchaseRequest.id")
}

on_both_databases! {
    fn a_patron_asks_for_a_title_is_told_what_became_of_it_and_gets_the_first_hold(library) {
        let town = Town::open(library);
        town.patrons(["a", "b", "early"]);
        let ([copy], reader, walden) = (town.copies("walden", ["w1"]), town.reader("a"), json!({ "targetId": town.work("walden") }));
        assert_eq!(refusal(&reader, "purchaseRequestCreate", walden.clone()), "ALREADY_OWNED targetId");
        assert_eq!(refusal(&reader, "purchaseRequestCreate", json!({ "title": "X", "isbn": "9780140433884" })), "INVALID isbn");
        assert_eq!(refusal(&reader, "purchaseRequestCreate", json!({ "isbn": NEW_WORK })), "INVALID title");
        town.does("itemMark", json!({ "itemId": copy, "mark": "WITHDRAWN" }), "");
        let early = town.hold_with(&town.work("walden"), "early", json!({ "override": ["NO_FITTING_COPY"] }));
        let [first, second] = ["a", "b"].map(|card| asks(&town, card, walden.clone()));
        assert_eq!(reader.attempt("purchaseRequestCreate", walden), "CONFLICT");

        let declined = json!({ "purchaseRequestId": asks(&town, "a", json!({ "title": "Cranford" })), "reply": "It is out of print." });
        assert_eq!([&reader, &town.clerk(), &town.librarian()].map(|it| it.attempt("purchaseRequestDecline", declined.clone())), ["FORBIDDEN", "FORBIDDEN", "ok"]);
        assert_eq!(town.last_notice("a"), "Your request was declined \"Cranford\" will not be bought.\n\nIt is out of print.");
        assert_eq!(town.reader("b").attempt("purchaseRequestCancel", json!({ "purchaseRequestId": first })), "FORBIDDEN");

        let cranford = asks(&town, "early", json!({ "title": "Cranford" }));
        let edited = draft(&town, json!([{ "purchaseRequestIds": [cranford], "title": "Cranford: a novel", "unitPrice": "9" }]));
        let mut retitled = json!({ "orderId": edited, "lines": [{ "purchaseRequestIds": [cranford], "title": "Ruth", "unitPrice": "9" }] });
        assert_eq!(refusal(&town.librarian(), "orderUpdate", retitled.clone()), "CONFLICT lines.0.title");
        retitled["lines"][0]["isSameBook"] = true.into();
        town.does("orderUpdate", retitled, "");
        town.does("purchaseRequestDecline", json!({ "purchaseRequestId": cranford }), "");

        let lines = json!([{ "purchaseRequestIds": [first], "unitPrice": "9" }]);
        town.does("orderCancel", json!({ "orderId": order(&town, lines.clone()) }), "");
        assert_eq!(town.read("purchaseRequests", "nodes.id"), format!("{first} {second}"));
        let order = order(&town, lines);
        assert!(town.last_notice("a").starts_with("Your request has been ordered"));
        let scan = json!({ "orderId": order, "scans": [{ "isbn": NEW_EDITION, "orderLineId": town.read(&by_id("order", &order), "lines.nodes.id") }] });
        assert_eq!(town.does("deliveryReceive", scan, "delivery.pieces.nodes.hold.patron.cardNumber"), "a");
        assert_eq!([&first, &second].map(|id| town.read(&by_id("purchaseRequest", id), "hold.status position")), ["READY null", "WAITING 1"]);
        assert_eq!(town.of("Hold", &early, "position"), "2");
        assert_eq!(town.of_patron("a", "notices(first: 2).nodes.subject"), "Your hold is ready Your request has been bought");
    }

    fn a_librarian_orders_equipment_against_a_fund_and_signs_for_it(library) {
        let town = Town::open(library);
        let id = draft(&town, json!([]));
        let own = json!({ "orderId": id });
        let lines = json!([{ "kind": "EQUIPMENT", "title": "Scanner", "unitPrice": "40" }, { "kind": "OTHER", "title": "Postage", "unitPrice": "5", "quantity": 2 }]);
        town.does("orderUpdate", merged(own.clone(), json!({ "lines": lines })), "");
        assert_eq!([town.clerk().attempt("orderPlace", own.clone()), town.tries("orderPlace", own.clone())], ["FORBIDDEN", "ok"]);

        let ids = town.librarian().read(&format!("{{ {} {{ lines {{ nodes {{ id }} }} }} }}", by_id("order", &id)), "order.lines.nodes.id");
        let scanner = json!({ "orderLineId": ids[0], "name": "Scanner 1", "kind": "SCANNER", "serialNumber": "S1", "price": "42" });
        town.does("deliveryReceive", merged(own, json!({ "equipment": [scanner], "otherLineIds": [ids[1]] })), "");
        assert_eq!([budget(&town), town.read("equipmentList", "nodes.vendor.name")], ["100.00 5.00 47.00 48.00", "Seller"]);

        let fund = town.read("funds", "nodes.id");
        town.does("fundUpdate", json!({ "fundId": fund, "budget": "200", "year": 2031 }), "");
        assert_eq!(town.read("funds", "nodes.year(year: 2031).budget left"), "200.00 200.00");
        assert_eq!(town.tries("fundDelete", json!({ "fundId": fund })), "IN_USE");
    }

    fn each_scan_becomes_a_copy_a_new_edition_or_a_new_work_as_proposed(library) {
        let town = Town::open(library);
        let order = order(&town, json!([
            { "isbn": KNOWN, "unitPrice": "8" },
            { "isbn": NEW_EDITION, "title": "Walden: life in the woods", "author": "Henry David Thoreau", "unitPrice": "7" },
            { "isbn": NEW_WORK, "title": "Cranford", "author": "Gaskell, Elizabeth, 1810-1865", "unitPrice": "6", "quantity": 2 },
        ]));
        let proposal = |isbn: &str, path: &str| town.read(&format!(r#"deliveryMatch(orderId: "{order}", isbn: "{isbn}")"#), path);
        assert_eq!(["0140433880", NEW_EDITION, NEW_WORK].map(|isbn| proposal(isbn, "kind")), ["KNOWN_EDITION", "NEW_EDITION", "NEW_WORK"]);
        assert_eq!([proposal(KNOWN, "instance.id"), proposal(NEW_EDITION, "work.id")], [town.edition("new"), town.work("walden")]);

        let delivery = |scans: Value| json!({ "orderId": order, "scans": scans });
        let (works, librarian) = (town.read("works", "totalCount"), town.librarian());
        assert_eq!([town.clerk(), town.staff("cataloger")].map(|it| it.attempt("deliveryReceive", delivery(json!([{ "isbn": KNOWN }])))), ["FORBIDDEN"; 2]);
        for (last, refused) in [
            (json!({ "isbn": "9780140433884" }), "INVALID scans.2.isbn"),
            (json!({ "isbn": "9780000000033" }), "NOT_FOUND scans.2.orderLineId"),
            (json!({ "isbn": KNOWN }), "LIMIT_REACHED scans.2.orderLineId"),
            (json!({ "isbn": NEW_WORK, "barcode": "n1" }), "CONFLICT scans.2.barcode"),
            (json!({ "isbn": NEW_WORK, "targetId": town.work("tides") }), "CONFLICT scans.2.targetId"),
        ] {
            assert_eq!(refusal(&librarian, "deliveryReceive", delivery(json!([{ "isbn": NEW_WORK, "barcode": "n1" }, { "isbn": KNOWN }, last]))), refused);
        }
        assert_eq!([town.read("works", "totalCount"), town.read("items", "totalCount"), budget(&town)], [&works, "0", "100.00 27.00 0.00 73.00"]);

        let part = delivery(json!([{ "isbn": "978014043388351299", "barcode": "k1" }, { "isbn": NEW_EDITION, "barcode": "e1" }, { "isbn": NEW_WORK, "barcode": "n1" }]));
        assert_eq!(town.does("deliveryReceive", part, "delivery.pieces.nodes.matched"), "KNOWN_EDITION NEW_EDITION NEW_WORK");
        assert_eq!(town.read("orders(awaited: true)", "nodes.status"), "PARTLY_RECEIVED");
        assert_eq!(town.does("deliveryReceive", delivery(json!([{ "isbn": NEW_WORK, "barcode": "n2" }])), "delivery.order.status"), "RECEIVED");
        assert_eq!([town.of_copy("k1", "instance.id"), town.of_copy("e1", "instance.work.id")], [town.edition("new"), town.work("walden")]);
        assert_eq!([town.of_copy("n1", "status price"), town.of_copy("n2", "instance.items.totalCount")], ["AVAILABLE 6.00", "2"]);
        assert_eq!(town.read(r#"search(query: "gaskell")"#, "nodes.work.title"), "Cranford");
        assert_eq!(town.read("deliveries", "nodes.receivedBy.name"), "head head");

        let gift = |scan: Value| json!({ "branchId": town.south, "scans": [merged(json!({ "isbn": "9780000000033" }), scan)] });
        assert_eq!(refusal(&librarian, "deliveryReceive", gift(json!({}))), "INVALID scans.0.title");
        let namesake = gift(json!({ "title": "Tides", "author": "Marsh, Lena", "isNewWork": true }));
        assert_ne!(town.does("deliveryReceive", namesake, "delivery.pieces.nodes.item.instance.work.id"), town.work("tides"));
        town.close();
    }

    fn a_subscription_records_its_issues_and_shows_those_that_are_late(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let input = json!({ "instanceId": town.edition("tides"), "branchId": town.north, "cadence": "MONTHLY", "firstExpectedOn": "2030-01-31",
            "firstVolume": 7, "firstNumber": 11, "issuesPerVolume": 12, "endsOn": "2030-05-31" });
        assert_eq!(town.clerk().attempt("journalSubscriptionCreate", input.clone()), "FORBIDDEN");
        assert_eq!(refusal(&town.librarian(), "journalSubscriptionCreate", merged(input.clone(), json!({ "firstNumber": 13 }))), "INVALID firstNumber");
        let id = town.creates("journalSubscription", input);
        let (own, late) = (json!({ "subscriptionId": id }), |town: &Town| town.read("lateIssues", "nodes.label"));
        assert_eq!(town.read("journalSubscriptions", "nodes.issues.nodes.expectedOn"), "2030-03-31 2030-02-28 2030-01-31");
        assert_eq!(late(&town), "Vol. 7, no. 11 (2030)");
        assert_eq!(town.reader("a").attempt("issueReceive", own.clone()), "FORBIDDEN");
        assert_eq!(town.does("issueReceive", own.clone(), "issue.item.volume kind"), "Vol. 7, no. 11 (2030) PERIODICAL");
        assert_eq!(town.does("issueReceive", merged(own.clone(), json!({ "isExtra": true, "label": "Index" })), "issue.status"), "RECEIVED");
        assert_eq!(late(&town), "");

        let town = town.on("2030-09-01T15:00:00Z");
        assert_eq!(late(&town), "Vol. 7, no. 12 (2030) Vol. 8, no. 1 (2030) Vol. 8, no. 2 (2030) Vol. 8, no. 3 (2030)");
        let ids = town.librarian().read("{ lateIssues { nodes { id } } }", "lateIssues.nodes.id");
        town.does("issueGiveUp", json!({ "issueId": ids[0] }), "");
        assert_ne!(town.does("issueClaim", json!({ "issueId": ids[1] }), "issue.claimedAt"), "null");
        let third = merged(own, json!({ "issueId": ids[2] }));
        assert_eq!([(); 2].map(|()| town.tries("issueReceive", third.clone())), ["ok", "WRONG_STATUS"]);
        town.does("journalSubscriptionUpdate", json!({ "journalSubscriptionId": id, "endsOn": "2030-04-30" }), "");
        assert_eq!(late(&town), "Vol. 8, no. 1 (2030)");
    }

    fn received_issues_stay_so_when_a_subscription_is_numbered_anew(library) {
        let town = Town::open(library);
        let input = json!({ "instanceId": town.edition("tides"), "branchId": town.north, "cadence": "MONTHLY", "firstExpectedOn": "2029-12-31" });
        let id = town.creates("journalSubscription", input);
        town.does("issueReceive", json!({ "subscriptionId": id }), "");
        town.does("journalSubscriptionUpdate", json!({ "journalSubscriptionId": id, "firstVolume": 7 }), "");
        assert_eq!(town.read("lateIssues", "nodes.label"), "Vol. 7, no. 2 (2030)");
    }

    fn what_to_buy_next_is_what_holdings_cite_and_what_patrons_queue_for(library) {
        let town = Town::open(library);
        town.patrons(["a", "b", "c"]);
        town.library.import("citing,cited\nfilm,tides\nfilm,\"Darwin, Coral reefs, 1842\"\nwalden,\"Darwin. Coral Reefs. 1842\"\nold,film\n");
        let cited = || town.read("whatToBuy", "mostCited.label citations");
        assert_eq!(cited(), "");
        town.copies("walden", ["w1"]);
        town.copies("film", ["f1"]);
        assert_eq!(cited().to_lowercase().replace([',', '.'], ""), "tides 2 darwin coral reefs 1842 2 middlemarch 1");
        let [_, [tides]] = [("french", "m1"), ("tides", "t1")].map(|(edition, barcode)| town.copies(edition, [barcode]));
        assert_eq!(town.read("whatToBuy", "mostCited.work.id"), "null");
        town.library.import("citing,cited\nfilm,\"Darwin; Coral reefs; 1842\"\n");
        assert_eq!(town.read("whatToBuy", "mostCited.citations"), "2");
        town.does("itemMark", json!({ "itemId": tides, "mark": "LOST" }), "");
        assert_eq!(town.read("whatToBuy", "mostCited(first: 1).work.id"), town.work("tides"));

        for (edition, card) in [("film", "a"), ("walden", "a"), ("walden", "b"), ("walden", "c")] {
            town.hold(&town.work(edition), card);
        }
        assert_eq!(town.read("whatToBuy", "longestQueues.title waiting copies"), "Walden 3 1 The harbour 1 1");
        assert_eq!(town.clerk().verdict("{ whatToBuy { mostCited { label } } }"), "FORBIDDEN");
    }

    fn a_request_and_an_order_line_follow_their_work_through_a_merge(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let request = asks(&town, "a", json!({ "targetId": town.work("tides") }));
        let order = order(&town, json!([{ "targetId": town.work("tides"), "unitPrice": "9" }]));
        town.does("workMerge", json!({ "ids": [town.work("tides")], "intoId": town.work("new") }), "");
        assert_eq!(town.does("deliveryReceive", json!({ "orderId": order, "scans": [{ "isbn": KNOWN }] }), "delivery.order.status"), "RECEIVED");
        assert_eq!(town.read(&by_id("purchaseRequest", &request), "hold.status"), "READY");
    }

    fn with_history_off_a_request_goes_with_its_hold(library) {
        let town = Town::open(library);
        town.patron_with("a", json!({ "keepsHistory": false }));
        asks(&town, "a", json!({ "isbn": KNOWN }));
        town.does("deliveryReceive", json!({ "branchId": town.north, "scans": [{ "isbn": KNOWN, "barcode": "k1" }] }), "");
        town.lend("k1", "a");
        town.scan("k1", &town.north);
        assert_eq!(["purchaseRequests.totalCount", "notices.totalCount"].map(|path| town.of_patron("a", path)), ["0", "0"]);
    }
}
