//! Stocktakes, labels, and changes to many copies or patrons.

use std::process::Command;

use super::*;

/// Prints a page at 300 dots an inch, and returns what a scanner reads on it, sorted.
fn scanned(library: &Library, svg: &str) -> Vec<String> {
    let page = library.write("page.svg", svg);
    let picture = page.with_extension("png");
    let mut print = Command::new("rsvg-convert");
    print.args(["--dpi-x", "300", "--dpi-y", "300", "--output"]).arg(&picture).arg(&page);
    assert!(print.status().unwrap().success());
    let read = Command::new("zbarimg").args(["--quiet", "--nodbus"]).arg(&picture).output().unwrap();
    let mut codes: Vec<String> = String::from_utf8(read.stdout).unwrap().lines().map(String::from).collect();
    codes.sort();
    codes
}

#[test]
fn a_scanner_reads_the_labels_and_the_cards() {
    let town = Town::open(Library::new());
    town.copy_with("walden", "31234567890128", json!({ "callNumber": "PS3048 .A1", "ownTitle": "<Ponds> & more" }));
    town.copies("walden", ["w-17"]);
    town.patrons(["20987654321003"]);
    let labels = |kind: &str, symbology: &str, path: &str| {
        let selection = r#"{ barcodes: ["31234567890128", "w-17"] }"#;
        town.read(
            &format!("itemLabels(selection: {selection}, kind: {kind}, sheet: {{ symbology: {symbology} }})"),
            path,
        )
    };
    let page = labels("BARCODE", "CODE_39", "pages");
    assert_eq!(scanned(&town.library, &page), ["CODE-39:31234567890128", "CODE-39:W-17"]);
    assert_eq!(scanned(&town.library, &labels("BARCODE", "CODABAR", "pages")), ["Codabar:A31234567890128A"]);
    assert_eq!(labels("BARCODE", "CODABAR", "problems"), "w-17 has a character that Codabar cannot show.");
    assert!(labels("SPINE", "CODE_39", "pages").contains(">PS3048</text>"));
    for (symbology, code) in [("CODE_39", "CODE-39:20987654321003"), ("CODABAR", "Codabar:A20987654321003A")] {
        let sheet = format!("{{ symbology: {symbology}, paper: LETTER, skip: 9 }}");
        let cards = format!(r#"patronCards(selection: {{ categoryId: "{}" }}, sheet: {sheet})"#, town.category);
        assert_eq!(scanned(&town.library, &town.read(&cards, "pages")), [code]);
    }
}

on_both_databases! {
    fn a_stocktake_finds_what_is_wrong_and_the_missing_are_marked_at_once(library) {
        let town = Town::open(library);
        for (barcode, call_number) in [("a", "QA9"), ("b", "QA76"), ("c", "QB1"), ("gone", "QA10"), ("far", "Z1")] {
            town.copy_with("walden", barcode, json!({ "callNumber": call_number }));
        }
        town.copy_with("walden", "stray", json!({ "branchId": town.south }));
        town.patrons(["p"]);
        town.lend("c", "p");
        let scan = json!({ "branchId": town.north, "barcodes": ["b", "a", "stray", "c", "what"] });
        assert_eq!(town.does("shelfScan", scan, "scans.problems"), "OUT_OF_ORDER WRONG_BRANCH ON_LOAN UNKNOWN_BARCODE");
        assert_eq!(town.of_copy("a", "lastSeenOn"), "2030-03-01");
        assert_eq!(town.read(r#"missingItems(since: "2030-03-01")"#, "nodes.barcode"), "gone far");

        let missing = json!({ "notSeenSince": "2030-03-01", "callNumberFrom": "QA1", "callNumberTo": "QB1" });
        let change = |is_dry_run: bool| json!({ "selection": missing, "mark": "LOST", "dryRun": is_dry_run });
        assert_eq!(town.does("itemsChange", change(true), "report.lines.changes"), "mark: circulating → lost");
        assert_eq!(town.of_copy("gone", "status"), "AVAILABLE");
        assert_eq!(town.does("itemsChange", change(false), "report.number changed"), "1 1");
        assert_eq!(town.of_copy("gone", "status"), "LOST");
        town.does("bulkChangeUndo", json!({ "number": 1 }), "");
        assert_eq!(town.of_copy("gone", "status"), "AVAILABLE");

        let weed = json!({ "selection": { "barcodes": ["A", "c", "what"] }, "mark": "WITHDRAWN" });
        assert_eq!(town.does("itemsChange", weed, "report.changed refused unknown"), "1 1 what");
        assert_eq!(town.tries("itemsChange", json!({ "selection": {}, "mark": "LOST" })), "INVALID");
    }

    fn an_undo_leaves_what_has_changed_again(library) {
        let town = Town::open(library);
        let [_, edited, erased] = town.patrons(["a", "b", "c"]);
        let change = json!({ "selection": { "categoryId": town.category }, "expiryDate": "2031-06-30" });
        assert_eq!(town.does("patronsChange", change, "report.changed"), "3");
        town.does("patronUpdate", json!({ "patronId": edited, "expiryDate": "2032-01-01" }), "");
        town.does("patronErase", json!({ "patronId": erased }), "");
        assert_eq!(town.does("bulkChangeUndo", json!({ "number": 1 }), "report.changed refused"), "1 1");
        assert_eq!(town.of_patron("b", "expiryDate"), "2032-01-01");
        assert_ne!(town.of_patron("a", "expiryDate"), "2031-06-30");
    }
}
