//! Copies and patrons from files.

use super::*;
use crate::support::{Marc, Ran};

fn copies_made(ran: &Ran) -> String {
    let report: Value = serde_json::from_str(&ran.out).unwrap();
    ["created", "updated", "unchanged", "skipped", "rejected"].map(|it| report["copies"][it].to_string()).join(" ")
}

on_both_databases! {
    fn copies_come_with_their_records_and_a_second_import_changes_nothing(library) {
        let town = Town::open(library);
        let records = |shelf: &str| Marc::file(&[
            book("k", "Marsh, Lena", "Salt")
                .with(&format!("952 ##$aNORTH$c{shelf}$o553.6 MAR$pk1$g12,50$d2020-05-01$eShore Books"))
                .with("952 ##$aSOUTH$pk2$71")
                .with("952 ##$aELSEWHERE$pk3"),
            book("l", "Marsh, Lena", "Sand").with("852 ##$bSOUTH$hQE471$i.M3$81").with("876 ##$pl1$81").with("876 ##$pl2$jLost$81"),
        ]);
        let first = town.library.import(records("Stacks"));
        assert_eq!((copies_made(&first).as_str(), first.status), ("4 0 0 1 0", 1));
        let foreign = town.library.import(Marc::file(&[book("f", "Hale, Owen", "Masts").with("852 ##$aDLC$hVM531")]));
        assert_eq!((copies_made(&foreign).as_str(), foreign.status), ("0 0 0 1 0", 0));
        assert_eq!(town.of_copy("k1", "callNumber price accessionDate"), "553.6 MAR 12.50 2020-05-01");
        assert_eq!(["k2", "l1", "l2"].map(|it| town.of_copy(it, "status")), ["REFERENCE", "AVAILABLE", "LOST"]);
        assert_eq!([town.of_copy("l1", "callNumber"), town.of_copy("l1", "branch.code")], ["QE471 .M3", "SOUTH"]);

        town.patrons(["a"]);
        town.lend("k1", "a");
        assert_eq!(copies_made(&town.library.import(records("Stacks"))), "0 0 4 1 0");
        assert_eq!(copies_made(&town.library.import(records("Cellar"))), "0 1 3 1 0");
        assert_eq!([town.of_copy("k1", "shelf.name"), town.of_copy("k1", "status")], ["Cellar", "ON_LOAN"]);
        town.close();
    }

    fn copies_come_from_a_mapped_field_a_holdings_record_and_a_table(library) {
        let town = Town::open(library);
        let local = Marc::file(&[book("m", "Marsh, Lena", "Mud").with("949 ##$im1$a551 MAR")]);
        let mapped = Ran::of(town.library.importing("test", local).args(["--copies", "949:barcode=i,call-number=a", "--branch", "south"]));
        assert_eq!(mapped.status, 0, "{}", mapped.messages);
        assert_eq!([town.of_copy("m1", "callNumber"), town.of_copy("m1", "branch.code")], ["551 MAR", "SOUTH"]);

        let holdings = book("h1", "", "").kind("x ").with("004 walden").with("852 ##$bNORTH$pw1");
        assert_eq!(town.library.load(&[holdings]), "1 created");
        assert_eq!(town.of_copy("w1", "title"), "Walden");

        let table = "Record ID,ISBN,Barcode,Branch\ntides,,t1,North\n,978-0-14-043388-3,n1,SOUTH\nnone,,x1,NORTH\ntides,,x2,WEST\ntides,,n1,NORTH\n";
        let ran = town.library.import(table);
        assert_eq!((ran.counts().as_str(), ran.status), ("2 created, 3 rejected", 1));
        assert!(ran.messages.contains("WEST does not exist") && ran.messages.contains("is on a copy of"), "{}", ran.messages);
        assert_eq!(town.of_copy("n1", "instance.year"), "1994");
        assert_eq!(town.library.import(table).counts(), "2 unchanged, 3 rejected");
        town.close();
    }

    fn patrons_come_from_a_table_and_later_edits_outlast_it(library) {
        let town = Town::open(library);
        town.creates("school", json!({ "name": "Hill" }));
        let table = "Card number;First name;Surname;Category;Branch;Email;Date of birth;Guardian;School;Student number\n\
            001;Demo;Parent;ADULT;North;p@example.org;;;;\n002;Demo;Child;adult;SOUTH;;2020-01-31;001;Hill;77\n\
            003;Demo;Minor;adult;North;;2020-01-31;;;\n004;Demo;Other;gold;North;;;;;\n005;Demo;Dated;adult;North;;01/02/1990;;;\n";
        let ran = town.library.import(table);
        assert_eq!(ran.counts(), "3 created, 2 rejected");
        assert!(["gold does not exist", "year-month-day"].iter().all(|it| ran.messages.contains(it)), "{}", ran.messages);
        assert_eq!([town.of_patron("002", "guardians.name"), town.of_patron("002", "enrollments.nodes.studentNumber")], ["Demo Parent", "77"]);
        town.does("patronUpdate", json!({ "patronId": town.of_patron("001", "id"), "email": "new@example.org" }), "");
        assert_eq!(town.library.import(table).counts(), "3 unchanged, 2 rejected");
        assert_eq!(town.of_patron("001", "email"), "new@example.org");
        assert_eq!(town.library.import("card number,name,expiry date\n001,Demo Parent,2031-01-01\n").counts(), "1 updated");
        assert_eq!(town.of_patron("001", "expiryDate email"), "2031-01-01 new@example.org");
    }

    fn imported_balances_are_brought_forward_and_not_charged(library) {
        let town = Town::open(library);
        town.patrons(["a", "b"]);
        let balances = "card number,reason,amount outstanding\na,damage,9.00\nb,,-2.50\n";
        assert_eq!(town.library.import(balances).counts(), "2 created");
        assert_eq!(town.read("reports", "fines.rows.nodes.cells"), "Brought forward 0.00 0.00 0.00 0.00 6.50");
    }

    fn what_is_for_staff_stays_with_staff_and_a_blocked_card_is_refused(library) {
        let town = Town::open(library);
        town.patrons(["a"]);
        let copies = "record id,barcode,branch,item type,staff note,public note,hidden\nwalden,w1,NORTH,BK,Torn,Signed,\nwalden,w2,NORTH,,,,yes\n";
        assert_eq!(town.library.import(copies).counts(), "2 created");
        let patrons = "card number,name,blocked,block reason,staff note,note for patron\na,Demo,yes,Theft,Ask Pat,Welcome\n";
        assert_eq!(town.library.import(patrons).counts(), "1 updated");

        let stranger = town.server.stranger();
        let seen = stranger.post(r#"{ a: item(barcode: "w1") { note publicNote itemType { code } instance { items { totalCount } availability { copies } } }
            b: item(barcode: "w2") { id } }"#, Value::Null);
        let instance = json!({ "items": { "totalCount": 1 }, "availability": { "copies": 1 } });
        assert_eq!(seen["data"], json!({ "a": { "note": null, "publicNote": "Signed", "itemType": { "code": "BK" }, "instance": instance }, "b": null }));
        assert_eq!(town.of_copy("w2", "isHidden"), "true");
        let own = town.reader("a").post("{ patron { notes { text } blocks { message } cardBlocks { reason } dataExport } }", Value::Null).to_string();
        assert!(own.contains("Welcome") && !own.contains("Ask Pat") && !own.contains("Theft"), "{own}");

        assert_eq!(town.try_lend("w1", "a"), "PATRON_BLOCKED");
        let lift = json!({ "blockId": town.of_patron("a", "cardBlocks.id") });
        assert_eq!([town.clerk(), town.librarian()].map(|it| it.attempt("patronBlockLift", lift.clone())), ["FORBIDDEN", "ok"]);
        assert_eq!(town.library.import(patrons).counts(), "1 unchanged");
        assert_eq!(town.try_lend("w1", "a"), "ok");

        let loans = town.library.import("cardnumber,surname,barcode,date_due,branchcode\na,Demo,w1,2031-01-01,SOUTH\n");
        assert!(loans.status == 1 && loans.messages.contains("the copy is on loan"), "{}", loans.messages);
        assert_eq!(town.of_patron("a", "branch.code"), "NORTH");
    }

    fn an_export_brings_copies_back_whole_and_names_those_with_no_edition(library) {
        let town = Town::open(library);
        let table = "record id,barcode,branch,item type,status,due date,replacement price,staff note,public note,hidden\n\
            walden,w1,NORTH,BK,Reference,2031-02-02,9.00,Torn,Signed,yes\ntides,t1,NORTH,,,,,,,\n";
        town.library.import(table);
        town.does("instanceDelete", json!({ "id": town.edition("tides") }), "");
        let exported = town.library.run(&["export", "--format", "marcxml"]);
        assert!(exported.status == 1 && exported.messages.contains("(barcode t1)"), "{}", exported.messages);
        town.does("itemDelete", json!({ "itemId": town.of_copy("w1", "id") }), "");

        let again = Ran::of(town.library.importing("copy", exported.out.replace(">w1<", ">w2<")).arg("--create-branches"));
        assert_eq!(again.status, 0, "{}", again.messages);
        assert_eq!(town.of_copy("w2", "status mark replacementPrice note publicNote isHidden"), "ON_LOAN_ELSEWHERE REFERENCE_ONLY 9.00 Torn Signed true");
        assert_eq!(town.of_copy("w2", "itemType.code"), "BK");
    }
}
