//! Lending and renewing. The rules of due dates are tested in the circulation crate.

use super::*;

fn due(town: &Town, loan: &str) -> String {
    town.of("Loan", loan, "dueOn")
}

on_both_databases! {
    fn a_branchs_calendar_moves_a_due_day(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        town.copies("walden", ["w1"]);
        let hours = json!([{ "weekday": "WED", "opens": "09:00", "closes": "17:00" }]);
        let closures = json!([{ "from": "2001-03-20", "to": "2001-03-21", "isYearly": true }]);
        town.does("branchUpdate", json!({ "branchId": town.north, "openingHours": hours, "closedDays": closures }), "");
        assert_eq!(town.of("Loan", &town.lend("w1", "a"), "dueOn dueAt"), "2030-03-27 2030-03-28T03:59:59+00:00");
    }

    fn staff_override_a_refusal_and_their_name_is_kept(library) {
        let town = Town::open(library);
        town.patron_with("a", json!({ "expiryDate": "2030-02-28" }));
        town.copy_with("walden", "ref", json!({ "referenceOnly": true }));
        let lend = |codes: Value| json!({ "barcode": "REF", "cardNumber": "A", "override": codes, "overrideReason": "exam" });
        assert_eq!(town.clerk().attempt("loanCheckOut", lend(json!([]))), "REFERENCE_ONLY CARD_EXPIRED");
        assert_eq!(town.clerk().attempt("loanCheckOut", lend(json!(["CARD_EXPIRED"]))), "REFERENCE_ONLY");
        assert_eq!(town.of_patron("a", "blocks.code"), "CARD_EXPIRED");
        let all = json!(["CARD_EXPIRED", "REFERENCE_ONLY", "LOAN_LIMIT"]);
        assert_eq!(town.reader("a").attempt("loanCheckOut", lend(all.clone())), "FORBIDDEN");
        assert_eq!(town.clerk().attempt("loanCheckOut", lend(all)), "ok");
        assert_eq!(town.of_copy("ref", "loan.overrides.code reason"), "REFERENCE_ONLY exam CARD_EXPIRED exam");
        assert_eq!(town.of_copy("ref", "loan.overrides.by.name"), "desk desk");
        assert_eq!(town.clerk().attempt("loanCheckOut", lend(json!(["ITEM_ON_LOAN"]))), "ITEM_ON_LOAN");

        assert_eq!(town.scan("ref", &town.north), "REFERENCE");
        let staff = ["history.nodes.lentBy.name", "history.nodes.returnedBy.name"].map(|path| town.of_copy("ref", path));
        assert_eq!(staff, ["desk", "head"]);
        assert_eq!(town.of_patron("a", "registeredBy.name"), "head");
    }

    fn a_patron_borrows_and_renews_online_within_the_rules(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        town.copies("walden", ["w1", "w2", "w3"]);
        let (a, b) = (town.reader("a"), town.reader("b"));
        let loan = one(&a.mutate("loanCheckOut", json!({ "barcode": "w1" }), "loan { id }"), "loan.id");
        assert_eq!(a.attempt("loanCheckOut", json!({ "barcode": "w2", "at": "2030-01-01T00:00:00Z" })), "FORBIDDEN");
        for card in ["b", "nobody"] {
            assert_eq!(a.attempt("loanCheckOut", json!({ "barcode": "w2", "cardNumber": card })), "FORBIDDEN");
        }
        let outcomes = ["w2", "w3", "w9"].map(|barcode| a.attempt("loanCheckOut", json!({ "barcode": barcode })));
        assert_eq!(outcomes, ["ok", "LOAN_LIMIT", "NOT_FOUND"]);

        let renew = json!({ "loanId": loan });
        assert_eq!([&b, &a, &a].map(|it| it.attempt("loanRenew", renew.clone())), ["FORBIDDEN", "ok", "RENEWAL_LIMIT"]);
        assert_eq!(town.of("Loan", &loan, "dueOn renewals"), "2030-03-29 1");
        assert_eq!(town.of("Loan", &loan, "lentBy.name"), "null");
        town.scan("w1", &town.north);
        assert_eq!(a.attempt("loanRenew", renew), "NOT_ON_LOAN");
    }

    fn the_most_particular_rule_applies_and_says_so(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let [film, _] = town.copies("film", ["f1", "f2"]);
        town.copies("walden", ["w1"]);
        let category = &town.category;
        town.creates("ruleException", json!({ "patronCategoryId": category, "branchId": town.north, "loanPeriod": "P7D", "finePerDay": "1" }));
        let films = json!({ "patronCategoryId": category, "format": "video", "loanPeriod": "P2D", "maxLoans": 1 });
        let exception = town.creates("ruleException", films.clone());
        assert_eq!(town.tries("ruleExceptionCreate", films), "CONFLICT");

        let rule = format!(r#"loanRule(categoryId: "{category}", itemId: "{film}")"#);
        assert_eq!(town.read(&rule, "maxLoans loanPeriod finePerDay fineCap dueOn"), "1 P2D 1.00 4.00 2030-03-03");
        let reasons = town.read(&rule, "reasons.term message");
        for reason in ["loanPeriod The category adult has it from its exception for the format video.",
            "finePerDay The category adult has it from its exception at North.", "fineCap The category adult has it from its own rule."] {
            assert!(reasons.contains(reason), "{reasons}");
        }
        assert_eq!(due(&town, &town.lend("f1", "a")), "2030-03-03");
        assert_eq!(town.try_lend("f2", "a"), "LOAN_LIMIT");
        assert_eq!(due(&town, &town.lend("w1", "a")), "2030-03-08");
        town.does("ruleExceptionDelete", json!({ "ruleExceptionId": exception }), "");
        assert_eq!(town.read(&rule, "loanPeriod"), "P7D");
    }

    fn the_rule_sets_load_once_and_hold(library) {
        let town = Town::open(library);
        let load = |set: &str, path: &str| town.does("ruleSetLoad", json!({ "set": set }), &format!("patronCategories.{path}"));
        assert_eq!(load("INSTITUTE", "maxLoans loanPeriod"), "2 P1M 4 P1M 6 P3M 10 P6M");
        assert_eq!(load("INSTITUTE", "maxHolds pickupDays fineCap mayHoldAvailable"), ["1 7 null false"; 4].join(" "));
        assert_eq!(load("COLLEGE", "maxLoans loanPeriod mayBorrowOnline"), "2 P14D false 4 P90D false");
        assert_eq!(town.read("patronCategories", "totalCount"), "7");
        assert_eq!(town.of("PatronCategory", &town.category, "mayBorrowOnline mayHoldAvailable"), "true true");

        for (card, set) in [("i", "INSTITUTE"), ("c", "COLLEGE")] {
            town.patron_with(card, json!({ "categoryId": load(set, "id").split(' ').next() }));
        }
        town.copies("walden", ["w1"]);
        town.copies("tides", ["t1"]);
        let hold = |number: &str| town.tries("holdPlace", town.hold_input(&town.work(number), "i", json!({})));
        assert_eq!(hold("walden"), "COPY_AVAILABLE");
        assert_eq!(town.reader("c").attempt("loanCheckOut", json!({ "barcode": "w1" })), "DESK_ONLY");
        town.lend("w1", "c");
        town.lend("t1", "c");
        assert_eq!([hold("walden"), hold("tides")], ["ok", "HOLD_LIMIT"]);
    }
}

#[test]
fn the_servers_own_zone_changes_nothing() {
    let town = Town::open(Library::new());
    town.patrons(["a"]);
    town.copies("walden", ["w1"]);
    let Town { server, library, .. } = town;
    drop(server);
    let mut command = library.command(["serve", "--listen", "127.0.0.1:0", "--clock", "2030-03-01T15:00:00Z"]);
    command.env("TZ", "Pacific/Kiritimati");
    let server = crate::support::Server::start(command);
    let loan =
        server.user(&library.token("patron", "a")).mutate("loanCheckOut", json!({ "barcode": "w1" }), "loan { dueAt }");
    assert_eq!(one(&loan, "loan.dueAt"), "2030-03-16T03:59:59+00:00");
}
