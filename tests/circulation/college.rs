//! A college's desk: reserves, loans by the hour, blocks, merged cards and the library's own wording.

use super::*;

on_both_databases! {
    fn a_copy_on_reserve_is_lent_for_two_hours_until_its_term_ends(library) {
        let town = Town::open(library);
        let reserve = town.creates("itemType", json!({ "code": "RESERVE", "name": "Reserve", "loanFee": "0.10" }));
        let terms = json!({ "patronCategoryId": town.category, "itemTypeId": reserve, "loanPeriod": "PT2H", "finePerHour": "1" });
        town.creates("ruleException", terms);
        let course = town.creates("course", json!({
            "code": "ENG 101", "name": "Nature writing", "teachers": ["Lena Marsh"], "branchId": town.north,
            "startsOn": "2030-02-01", "endsOn": "2030-03-31", "itemTypeId": reserve,
        }));
        let [copy, _] = town.copies("walden", ["w1", "w2"]);
        town.does("courseItemAdd", json!({ "courseId": course, "barcode": "w1" }), "");
        let by_teacher = r#"{ courses(query: "marsh") { nodes { items { nodes { barcode } } } } }"#;
        assert_eq!(town.server.stranger().read(by_teacher, "courses.nodes.items.nodes.barcode"), ["w1"]);
        let rule = format!(r#"loanRule(categoryId: "{}", itemId: "{copy}")"#, town.category);
        assert_eq!(town.read(&rule, "loanPeriod finePerHour loanFee"), "PT2H 1.00 0.10");

        town.patrons(["a"]);
        town.lend_at("w1", "a", "2030-03-01T11:30:00Z");
        assert_eq!(town.does("loanCheckIn", json!({ "barcode": "w1" }), "loan.hasDueTime hoursLate fine"), "true 2 2.00");
        assert_eq!(town.of_patron("a", "balance"), "2.10");
        let until_may = json!({ "barcode": "w2", "cardNumber": "a", "dueAt": "2030-05-14T12:00:00Z" });
        assert_eq!(town.does("loanCheckOut", until_may, "loan.dueOn hasDueTime"), "2030-05-14 true");

        let town = town.on("2030-04-02T15:00:00Z");
        assert_eq!(town.of_copy("w1", "isOnReserve"), "false");
        assert_eq!(town.server.stranger().read("{ courses { totalCount } }", "courses.totalCount"), ["0"]);
        assert_eq!(town.read("courses", "totalCount"), "1");
    }

    fn a_merged_card_brings_its_block_its_notes_and_its_requests(library) {
        let town = Town::open(library);
        let [kept, duplicate] = town.patrons(["a", "b"]);
        town.copies("walden", ["w1"]);
        assert_eq!(town.reader("b").attempt("purchaseRequestCreate", json!({ "title": "Eelgrass" })), "ok");
        let block = json!({ "patronId": duplicate, "reason": "Theft", "endsOn": "2030-03-10" });
        assert_eq!(town.clerk().attempt("patronBlockCreate", block), "ok");
        town.creates("patronNote", json!({ "patronId": duplicate, "text": "Welcome", "audience": "PATRON" }));
        town.creates("patronNote", json!({ "patronId": duplicate, "text": "Check ID", "isAlert": true }));

        town.does("patronMerge", json!({ "patronId": kept, "duplicateId": duplicate }), "");
        assert_eq!(town.of_patron("a", "purchaseRequests.nodes.title"), "Eelgrass");
        assert_eq!(town.reader("a").read("{ patron { notes { text } } }", "patron.notes.text"), ["Welcome"]);
        assert_eq!([town.try_lend("w1", "a"), town.try_lend("w1", "b")], ["PATRON_BLOCKED", "NOT_FOUND"]);
        let anyway = json!({ "barcode": "w1", "cardNumber": "a", "override": ["PATRON_BLOCKED"], "overrideReason": "=Exam" });
        town.does("loanCheckOut", anyway, "");
        let report = town.read("reports", "overrides.csv");
        assert!(report.contains("2030-03-01,patron blocked,'=Exam,head,loan,Walden"), "{report}");

        let wording = json!({ "kind": "LOAN_SLIP", "subject": "Prêt", "body": "Titre: {{ item.title }}" });
        town.does("templateUpdate", wording, "");
        assert_eq!(town.of_patron("a", "loans.nodes.slip.text"), "Library, North\nPrêt\n\nTitre: Walden\n");
        assert_eq!(town.on("2030-03-10T15:00:00Z").of_patron("a", "blocks.code"), "");
    }
}
