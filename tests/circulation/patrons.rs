//! Patrons, their guardians, and what others may see of them.

use super::*;

const PICTURE: &str = "data:image/png;base64,iVBORw0KGgo=";

on_both_databases! {
    fn the_name_that_is_shown_follows_its_parts(library) {
        let town = Town::open(library);
        for (card, name, renamed) in [("a", "", "Leela Marsh"), ("b", "Dr Leela Lee", "Dr Leela Marsh"), ("c", "Lil", "Lil")] {
            let patron = town.patron_with(card, json!({ "name": name, "givenName": "Leela", "familyName": "Lee" }));
            assert_eq!(town.does("patronUpdate", json!({ "patronId": patron, "familyName": "Marsh" }), "patron.name"), renamed);
        }
    }

    fn an_edit_of_an_older_version_is_refused(library) {
        let town = Town::open(library);
        let ([patron], [copy]) = (town.patrons(["a"]), town.copies("tides", ["t1"]));
        let edits = [
            ("patronUpdate", r#"patron(cardNumber: "a")"#, json!({ "patronId": patron, "otherBranchIds": [town.south] })),
            ("itemUpdate", r#"item(barcode: "t1")"#, json!({ "itemId": copy, "note": "Torn" })),
            ("branchUpdate", r#"branch(code: "NORTH")"#, json!({ "branchId": town.north, "name": "Hill" })),
            ("libraryUpdate", "library", json!({ "name": "Hill" })),
        ];
        for (mutation, root, mut input) in edits {
            input["version"] = town.read(root, "version").into();
            town.lend("t1", "a");
            town.scan("t1", &town.north);
            assert_eq!(town.tries(mutation, input.clone()), "ok", "{mutation}");
            assert_eq!(town.tries(mutation, input), "CONFLICT", "{mutation}");
        }
    }

    fn a_refusal_names_its_field_in_words(library) {
        let town = Town::open(library);
        let [copy] = town.copies("tides", ["t1"]);
        let refused = town.librarian().mutate("itemUpdate", json!({ "itemId": copy, "callNumber": "a\nb" }), "");
        assert!(one(&refused, "errors.message").starts_with("“Call number” must be"), "{refused}");
    }

    fn a_card_and_a_copy_cannot_be_given_one_number(library) {
        let town = Town::open(library);
        let ([patron], [copy]) = (town.patrons(["a"]), town.copies("tides", ["t1"]));
        assert_eq!(town.tries("patronUpdate", json!({ "patronId": patron, "cardNumber": "T1" })), "CONFLICT");
        assert_eq!(town.tries("itemUpdate", json!({ "itemId": copy, "barcode": "A" })), "CONFLICT");
    }

    fn a_patron_is_registered_found_and_changed(library) {
        let town = Town::open(library);
        let patron = town.patron_with("a", json!({ "name": "", "givenName": "Zoë", "familyName": "O'Neill", "email": "zoe@example.org",
            "otherBranchIds": [town.south], "picture": PICTURE, "password": PASSWORD, "phone": "555 0100" }));
        assert_eq!(town.of_patron("A", "name picture"), format!("Zoë O'Neill {PICTURE}"));
        assert_eq!(town.of_patron("a", "branches.code"), "NORTH SOUTH");
        assert_eq!(town.server.stranger().attempt("sessionCreate", json!({ "username": "a", "password": PASSWORD })), "ok");
        town.patrons(["b"]);
        for (arguments, cards) in [(r#"query: "zoe""#, "a"), (r#"query: "ZOE@example.org""#, "a"), (r#"query: "%""#, ""),
            (r#"query: " ""#, "a b"), (&format!(r#"branchId: "{}""#, town.south), "a")] {
            assert_eq!(town.read(&format!("patrons({arguments})"), "nodes.cardNumber"), cards, "{arguments}");
        }
        for (field, value, code) in [("cardNumber", "B", "CONFLICT"), ("cardNumber", "desk", "CONFLICT"), ("email", "a\r\nBcc: b@example.org", "INVALID"),
            ("picture", "data:image/svg+xml;base64,AAAA", "INVALID"), ("categoryId", "x", "NOT_FOUND"), ("name", "a\0b", "INVALID"),
            ("birthDate", "2031-01-01", "INVALID"), ("password", "short", "INVALID"), ("staffAccountId", "x", "NOT_FOUND")] {
            let refused = town.librarian().mutate("patronUpdate", json!({ "patronId": patron, field: value }), "");
            assert_eq!([one(&refused, "errors.code"), at(&refused, "errors.field").join(".")], [code.into(), format!("input.{field}")]);
        }
        let change = json!({ "patronId": patron, "cardNumber": "c", "phone": null });
        assert_eq!(town.does("patronUpdate", change, "patron.cardNumber phone email"), "c null zoe@example.org");
        assert_eq!(town.server.stranger().attempt("sessionCreate", json!({ "username": "c", "password": PASSWORD })), "ok");
    }

    fn a_guardian_acts_for_a_child_until_it_comes_of_age(library) {
        let town = Town::open(library);
        let [parent, _] = town.patrons(["parent", "other"]);
        let for_children = town.category_with("child", json!({ "isForChildren": true }));
        let child = json!({ "cardNumber": "child", "name": "Child", "categoryId": for_children, "branchId": town.north, "birthDate": "2012-03-10" });
        assert_eq!(town.tries("patronCreate", child), "GUARDIAN_NEEDED");
        town.patron_with("child", json!({ "categoryId": for_children, "birthDate": "2012-03-10", "guardianIds": [parent] }));
        town.copies("walden", ["w1"]);
        let lend = json!({ "barcode": "w1", "cardNumber": "child" });
        assert_eq!(["other", "parent"].map(|card| town.reader(card).attempt("loanCheckOut", lend.clone())), ["FORBIDDEN", "ok"]);
        let of_child = r#"{ patron(cardNumber: "child") { birthDate } }"#;
        assert_eq!(town.reader("parent").verdict(of_child), "ok");
        assert_eq!(town.reader("child").read("{ patron { guardians { name } } }", "patron.guardians.name"), ["Patron parent"]);
        assert_eq!(town.reader("child").verdict("{ patron { guardians { patron { balance } } } }"), "FORBIDDEN");
        assert_eq!(town.tries("patronDelete", json!({ "patronId": parent })), "IN_USE");
        assert_eq!(town.on("2030-03-11T15:00:00Z").reader("parent").verdict(of_child), "FORBIDDEN");
    }

    fn a_clerk_sees_what_the_desk_needs_and_others_nothing(library) {
        let town = Town::open(library);
        let [patron, _] = town.patrons(["a", "b"]);
        town.copies("walden", ["w1", "w2"]);
        let [past, open] = ["w1", "w2"].map(|barcode| town.lend(barcode, "a"));
        town.scan("w1", &town.north);
        let cataloger = town.server.user(&town.library.token("cataloger", "cat"));
        let users = [town.server.stranger(), town.reader("b"), cataloger, town.clerk(), town.reader("a")];
        let ask = |fields: &str| users.each_ref().map(|it| it.verdict(&format!(r#"{{ patron(cardNumber: "a") {{ {fields} }} }}"#)));
        assert_eq!(ask("name balance loans { totalCount }"), ["UNAUTHENTICATED", "FORBIDDEN", "FORBIDDEN", "ok", "ok"]);
        for field in "givenName middleName familyName address phone email birthDate keepsHistory registeredAt dataExport region{id}
            history{totalCount} pastHolds{totalCount} charges{totalCount} ledger{totalCount} receipts{totalCount} notices{totalCount}
            enrollments{totalCount}".split_whitespace() {
            assert_eq!(ask(field)[3..], ["FORBIDDEN", "ok"], "{field}");
        }
        let finds = |id: &str| users.each_ref().map(|it| it.read(&format!(r#"{{ node(id: "{id}") {{ id }} }}"#), "node.id") == [id]);
        assert_eq!([finds(&patron), finds(&open)], [[false, false, false, true, true]; 2]);
        assert_eq!(finds(&past), [false, false, false, false, true]);
        assert_eq!(users[1].verdict(r#"{ patron(cardNumber: "nobody") { id } }"#), "FORBIDDEN");
    }

    fn a_staff_account_borrows_on_its_own_card(library) {
        let town = Town::open(library);
        town.copies("walden", ["w1"]);
        assert_eq!(town.clerk().attempt("loanCheckOut", json!({ "barcode": "w1" })), "NOT_FOUND");
        town.patron_with("a", json!({ "staffAccountId": town.clerk().read("{ viewer { id } }", "viewer.id")[0] }));
        assert_eq!(town.clerk().attempt("loanCheckOut", json!({ "barcode": "w1" })), "ok");
        assert_eq!(town.clerk().read("{ patron { loans { totalCount } } }", "patron.loans.totalCount"), ["1"]);
    }

    fn a_patron_enrolls_at_schools_and_a_librarian_confirms(library) {
        let town = Town::open(library);
        let [patron, _] = town.patrons(["a", "b"]);
        let schools = ["Hill", "Dale"].map(|name| town.creates("school", json!({ "name": name, "branchId": town.north })));
        for school in &schools {
            let input = json!({ "patronId": patron, "schoolId": school, "studentNumber": "7", "isConfirmed": true });
            assert_eq!(["b", "a", "a"].map(|card| town.reader(card).attempt("enrollmentCreate", input.clone())), ["FORBIDDEN", "ok", "CONFLICT"]);
        }
        let first = town.read("unconfirmedEnrollments(first: 1)", "nodes.id");
        town.does("enrollmentUpdate", json!({ "enrollmentId": first, "isConfirmed": true }), "");
        assert_eq!(town.of_patron("a", "enrollments.nodes.isConfirmed"), "false true");
        town.does("schoolDelete", json!({ "schoolId": schools[0] }), "");
        assert_eq!(town.of_patron("a", "enrollments.nodes.school.name"), "Dale");
    }
}
