//! Reports and slips.

use super::*;

on_both_databases! {
    fn reports_count_loans_in_every_way(library) {
        let town = Town::open(library);
        let [patron, ..] = town.patrons(["a", "b", "c"]);
        let [copy] = town.copies("old", ["o1"]);
        town.copies("french", ["f1"]);
        town.copy_with("walden", "w1", json!({ "branchId": town.south }));
        town.lend_at("o1", "a", "2029-12-31T15:00:00Z");
        town.does("loanCheckIn", json!({ "barcode": "o1", "at": "2030-01-02T15:00:00Z" }), "");
        town.lend_at("f1", "a", "2030-02-10T15:00:00Z");
        town.lend("w1", "a");
        _ = ["b", "c"].map(|card| town.hold(&town.work("walden"), card));
        town.does("jobsRun", json!({}), "");
        for (report, cells) in [
            ("loans(by: YEAR)", "2029 1 2030 2"),
            ("loans(by: MONTH, scope: { from: \"2030-02-10\", to: \"2030-03-01\" })", "2030-02 1 2030-03 1"),
            ("loans(by: WEEK, scope: { to: \"2029-12-31\" })", "2030-W01 1"),
            (&format!("loans(by: DAY, scope: {{ branchId: \"{}\" }})", town.south), "2030-03-01 1"),
            ("loans(by: BRANCH)", "North 2 South 1"),
            ("loans(by: CATEGORY)", "adult 3"),
            ("loans(by: SUBJECT)", "Towns 2 Ponds 1"),
            ("mostBorrowed(size: 1)", "Middlemarch 2"),
            ("overdue", "Middlemarch f1 Patron a a North 2030-02-10 2030-02-24  5 1.25"),
            ("debts", "Patron a a 1.25"),
            ("holdPressure", "Walden 2 1 2.0"),
            (&format!("copyHistory(itemId: \"{copy}\")"), "Middlemarch o1 Patron a a North 2029-12-31 2030-01-14 2030-01-02 0 0.00"),
        ] {
            assert_eq!(town.read("reports", &format!("{report}.rows.nodes.cells")), cells, "{report}");
        }
        assert_eq!(town.read("reports", &format!("patronHistory(patronId: \"{patron}\").rows.totalCount")), "3");
        assert_eq!(town.read("loans(overdue: true)", "nodes.item.barcode"), "f1");
    }
}

#[test]
fn what_people_typed_stays_text_in_a_spreadsheet_and_on_a_slip() {
    let town = Town::open(Library::new());
    town.patron_with("0012", json!({ "name": "=HYPERLINK(\"x\"), <script>" }));
    town.copies("walden", ["w1"]);
    let loan = town.lend_at("w1", "0012", "2030-01-01T15:00:00Z");
    let text = town.read("reports", "overdue.csv");
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let row = table.records().next().unwrap().unwrap();
    assert!(text.starts_with('\u{feff}') && row[2].starts_with("'=HYPERLINK(\"x\"),"), "{text}");
    assert_eq!(&row[9], "4.00");
    let slip = town.of("Loan", &loan, "slip.html");
    assert!(
        slip.contains("&lt;script&gt;") && !slip.contains("<script>") && slip.contains("Tuesday 15 January 2030"),
        "{slip}"
    );
}
