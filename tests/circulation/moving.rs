//! A library that is exported, and imported into another.

use super::*;
use crate::support::Ran;

const TABLES: [&str; 5] = ["copies", "patrons", "loans", "holds", "balances"];

/// Returns what `stemma totals` prints, on one line.
pub fn totals(library: &Library) -> String {
    library.run(&["totals"]).out.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// Exports the records and the tables of one library, and imports them into another.
pub fn carry_over(from: &Library, to: &Library) {
    let mut files = vec![to.write("records.xml", from.run(&["export", "--format", "marcxml"]).out)];
    files.extend(TABLES.map(|table| to.write(&format!("{table}.csv"), from.run(&["export", "--table", table]).out)));
    let ran = Ran::of(to.command(["import", "--create-branches"]).args(&files));
    assert_eq!(ran.status, 0, "{}", ran.messages);
}

on_both_databases! {
    fn a_library_comes_back_the_same_from_its_tables(library) {
        let town = Town::open(library);
        let [_, blocked, _] = town.patrons(["a", "007", "c"]);
        let [_, hidden, weeded] = town.copies("walden", ["w1", "w2", "w3"]);
        town.copies("old", ["m1"]);
        town.does("itemMark", json!({ "itemId": weeded, "mark": "WITHDRAWN" }), "");
        town.does("itemUpdate", json!({ "itemId": hidden, "isHidden": true }), "");
        town.lend("w1", "a");
        town.lend("m1", "a");
        town.hold(&town.work("old"), "c");
        town.hold(&town.edition("old"), "007");
        town.scan("m1", &town.north);
        town.does("creditAdd", json!({ "patronId": blocked, "amount": "2.50" }), "");
        town.does("patronBlockCreate", json!({ "patronId": blocked, "reason": "=Theft" }), "");
        assert_eq!(town.read("libraryTotals", "copies openLoans openHolds readyHolds balance"), "4 1 2 1 -2.50");
        assert!(town.read("tableExport(table: PATRONS)", "csv").contains("'=Theft"));

        let koha = town.library.run(&["export", "--format", "marcxml", "--koha-items"]).out;
        assert_eq!((koha.matches("tag=\"952\"").count(), koha.matches("tag=\"852\"").count()), (4, 0));
        assert!(koha.contains("code=\"q\">2030-03-15<"), "{koha}");
        let from_koha = Library::new();
        assert_eq!(from_koha.import(&koha).status, 0);
        assert_eq!(from_koha.count("SELECT COUNT(*) FROM item WHERE is_hidden"), 1);

        // The second library runs by the real time, at which the first one's loan has not been made yet.
        town.scan("w1", &town.north);
        let second = Library::new();
        let token = second.token("librarian", "head");
        let server = second.serve();
        let category = json!({ "code": "adult", "name": "Adult", "maxLoans": 2, "loanPeriod": "P14D" });
        assert_eq!(server.user(&token).attempt("patronCategoryCreate", category), "ok");
        town.lend_at("w2", "a", "2020-01-10T15:00:00Z");
        carry_over(&town.library, &second);
        assert_eq!(totals(&second), totals(&town.library));
        for table in ["patrons", "loans"] {
            let export = |library: &Library| library.run(&["export", "--table", table]).out;
            assert_eq!(export(&second), export(&town.library));
        }
    }
}
