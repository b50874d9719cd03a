//! Fines, losses, payments, waivers and refunds.

use super::*;

fn pay(town: &Town, patron: &str, amount: &str) -> String {
    town.clerk().attempt("paymentCreate", json!({ "patronId": patron, "amount": amount }))
}

on_both_databases! {
    fn small_amounts_add_up_exactly(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        _ = ["0.10", "0.20"].map(|amount| town.creates("charge", json!({ "patronId": patron, "amount": amount, "note": "Bag" })));
        assert_eq!(["0.31", "0", "0.15"].map(|amount| pay(&town, &patron, amount)), ["MORE_THAN_OWED", "INVALID", "ok"]);
        assert_eq!(town.of_patron("a", "charges.nodes.owed isSettled"), "0.15 false 0.00 true");
        let receipt = town.does("paymentCreate", json!({ "patronId": patron }), "receipt.slip.text");
        assert!(receipt.contains("Paid: 0.15\nStill owed: 0.00"), "{receipt}");
        assert_eq!(town.of_patron("a", "balance"), "0.00");
        assert_eq!(town.of_patron("a", "ledger.nodes.amount"), "-0.15 -0.05 -0.10 0.20 0.10");
        for amount in [json!("-1"), json!("0.001"), json!(1.5), json!("1e3")] {
            let input = json!({ "input": { "patronId": patron, "amount": amount } });
            let answer = town.clerk().post("mutation($input: ChargeCreateInput!) { chargeCreate(input: $input) { __typename } }", input);
            assert!(one(&answer, "errors.message").contains("Money"), "{answer}");
        }
    }

    fn a_lost_copy_that_was_paid_in_part_and_is_scanned_twice_brings_one_refund(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        let [priced, unpriced] = [("w1", json!("20.00")), ("w2", json!(null))].map(|(barcode, price)| {
            let copy = town.copy_with("walden", barcode, json!({ "price": price }));
            town.lend(barcode, "a");
            json!({ "itemId": copy, "mark": "LOST" })
        });
        assert_eq!(town.tries("itemMark", unpriced), "INVALID");
        assert_eq!(town.does("itemMark", priced, "item.status"), "LOST");
        assert_eq!(town.of_patron("a", "charges.nodes.reason amount"), "LOST 20.00");
        assert_eq!(town.try_lend("w1", "a"), "ITEM_UNAVAILABLE");
        pay(&town, &patron, "5.00");
        assert_eq!([(); 2].map(|()| town.does("loanCheckIn", json!({ "barcode": "w1" }), "refund.amount")), ["5.00", "null"]);
        assert_eq!(town.of_patron("a", "receipts.nodes.kind amount"), "REFUND 5.00 PAYMENT 5.00");
        let recent = r#"{ patron(cardNumber: "a") { recentReceipts { nodes { kind } } } }"#;
        assert_eq!(town.clerk().read(recent, "patron.recentReceipts.nodes.kind")[0], "REFUND");
        assert_eq!([town.of_patron("a", "balance"), town.of_copy("w1", "status")], ["0.00", "AVAILABLE"]);
    }

    fn waivers_and_refunds_go_in_the_same_ledger(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        let charge = town.creates("charge", json!({ "patronId": patron, "amount": "9", "reason": "DAMAGE" }));
        pay(&town, &patron, "6");
        town.does("waiverCreate", json!({ "patronId": patron, "chargeIds": [charge] }), "");
        assert_eq!(town.tries("refundCreate", json!({ "chargeId": charge, "amount": "6.01" })), "MORE_THAN_OWED");
        town.does("refundCreate", json!({ "chargeId": charge, "amount": "2" }), "");
        assert_eq!(town.of_patron("a", "charges.nodes.amount paid waived owed"), "9.00 4.00 5.00 0.00");
        let entries = "CHARGE 9.00 PAYMENT -6.00 WAIVER -3.00 WAIVER -2.00 REFUND 2.00";
        assert_eq!(town.of_patron("a", "charges.nodes.entries.nodes.kind amount"), entries);
        assert_eq!(town.read("reports", "fines.rows.nodes.cells"), "Damage 9.00 6.00 5.00 2.00 0.00");
    }

    fn a_backdated_renewal_says_what_to_hand_back(library) {
        let town = Town::open(library);
        let [patron] = town.patrons(["a"]);
        town.copies("walden", ["w1"]);
        let loan = town.lend_at("w1", "a", "2030-02-11T15:00:00Z");
        assert_eq!(town.of("Loan", &loan, "daysLate fine"), "4 1.00");
        assert_eq!(pay(&town, &patron, "1.00"), "ok");
        assert_eq!(town.of_patron("a", "charges.nodes.loan.id"), loan);
        assert!(town.of_patron("a", "charges.nodes.bill.text").contains("To pay: 0.00"));
        assert_eq!(town.does("loanRenew", json!({ "loanId": loan, "at": "2030-02-25T15:00:00Z" }), "refund.amount balance"), "1.00 0.00");
    }

    fn a_clerk_forgives_nothing_and_does_their_own_card_no_favors(library) {
        let town = Town::open(library);
        let clerk = town.clerk();
        town.patrons(["a"]);
        town.patron_with("own", json!({ "staffAccountId": clerk.read("{ viewer { id } }", "viewer.id")[0] }));
        let [_, priced, _] = ["w1", "w2", "w3"].map(|barcode| town.copy_with("walden", barcode, json!({ "price": "20.00" })));
        town.lend_at("w1", "a", "2030-02-11T15:00:00Z");
        let waiving = json!({ "barcode": "w1", "waiveFine": true });
        assert_eq!([clerk.attempt("loanCheckIn", waiving.clone()), town.tries("loanCheckIn", waiving)], ["FORBIDDEN", "ok"]);
        assert_eq!(town.of_patron("a", "balance"), "0.00");
        town.lend("w2", "a");
        let lost = |charge: &str| clerk.attempt("itemMark", json!({ "itemId": priced, "mark": "LOST", "charge": charge }));
        assert_eq!(["0", "19.99", "20"].map(lost), ["FORBIDDEN", "FORBIDDEN", "ok"]);

        let loan = town.lend_at("w3", "own", "2030-02-11T15:00:00Z");
        assert_eq!(clerk.attempt("loanCheckIn", json!({ "barcode": "w3", "at": "2030-02-12T15:00:00Z" })), "FORBIDDEN");
        assert_eq!(clerk.attempt("loanRenew", json!({ "loanId": loan, "override": ["RENEWAL_LIMIT"] })), "FORBIDDEN");
        assert_eq!(clerk.attempt("loanCheckIn", json!({ "barcode": "w3" })), "ok");
    }
}
