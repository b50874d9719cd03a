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
        assert_eq!(copies_made(&town.library.import(records("Stacks"))), "4 0 0 1 0");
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

        let table = "Record ID,ISBN,Barcode,Branch\ntides,,t1,North\n,978-0-14-043388-3,n1,SOUTH\nnone,,x1,NORTH\ntides,,x2,WEST\ntides,,w1,NORTH\n";
        let ran = town.library.import(table);
        assert_eq!((ran.counts().as_str(), ran.status), ("2 created, 3 rejected", 1));
        assert!(ran.messages.contains("WEST does not exist") && ran.messages.contains("is on a copy of \"Walden\""), "{}", ran.messages);
        assert_eq!(town.of_copy("n1", "instance.year"), "1994");
        assert_eq!(town.library.import(table).counts(), "2 unchanged, 3 rejected");
        town.close();
    }

    fn patrons_come_from_a_table_and_later_edits_outlast_it(library) {
        let town = Town::open(library);
        town.creates("school", json!({ "name": "Hill" }));
        let table = "Card number;First name;Surname;Category;Branch;Email;Date of birth;Guardian;School;Student number\n\
            001;Demo;Parent;ADULT;North;p@example.org;;;;\n002;Demo;Child;adult;SOUTH;;2020-01-31;001;Hill;77\n\
            003;Demo;Orphan;adult;North;;2020-01-31;;;\n004;Demo;Other;gold;North;;;;;\n005;Demo;Dated;adult;North;;01/02/1990;;;\n";
        let ran = town.library.import(table);
        assert_eq!(ran.counts(), "2 created, 3 rejected");
        assert!(["needs at least one guardian", "gold does not exist", "year-month-day"].iter().all(|it| ran.messages.contains(it)), "{}", ran.messages);
        assert_eq!([town.of_patron("002", "guardians.name"), town.of_patron("002", "enrollments.nodes.studentNumber")], ["Demo Parent", "77"]);
        town.does("patronUpdate", json!({ "patronId": town.of_patron("001", "id"), "email": "new@example.org" }), "");
        assert_eq!(town.library.import(table).counts(), "2 unchanged, 3 rejected");
        assert_eq!(town.of_patron("001", "email"), "new@example.org");
        assert_eq!(town.library.import("card number,name,expiry date\n001,Demo Parent,2031-01-01\n").counts(), "1 updated");
        assert_eq!(town.of_patron("001", "expiryDate email"), "2031-01-01 new@example.org");
    }
}
