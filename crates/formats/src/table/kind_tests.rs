//! Tables of copies and patrons: which kind a table is, and how its dates are read.

use std::io::Cursor;

use crate::tests::*;
use crate::{Content, DateOrder, Options, TableContent};
use stemma_model::stated::PatronField;

fn kind(header: &str, table: Option<TableContent>) -> String {
    let row = vec!["1"; header.split(',').count()].join(",");
    let file = Cursor::new(format!("{header}\n{row}\n").into_bytes());
    match crate::open(Box::new(file), Options { table, ..Options::default() }) {
        Err(cause) => cause.to_string(),
        Ok(mut reader) => match reader.next().unwrap().content {
            Content::Title(record) if record.copies.is_empty() => "titles".into(),
            Content::Title(_) => "titles with copies".into(),
            Content::Copies(_) => "copies".into(),
            Content::Patron(_) => "patrons".into(),
            Content::Transaction(row) => format!("{:?}", row.kind),
            other => panic!("{other:?}"),
        },
    }
}

#[test]
fn a_table_is_taken_for_one_kind_only_when_its_columns_say_so() {
    for (header, wanted) in [
        ("cardnumber,surname,title,city,lost", "patrons"),
        ("Title,Author,Email", "titles"),
        ("Title,Last Name,First Name,ISBN", "titles"),
        ("Accession No,Title,Author", "titles with copies"),
        ("Accession Number,Title,Journal", "titles"),
        ("biblionumber,title,barcode,onloan", "copies"),
        ("cardnumber,surname,barcode,title,date_due,branchcode", "Loan"),
        ("borrowernumber,itemnumber,issuedate,date_due", "Loan"),
        ("cardnumber,biblionumber,barcode,reservedate", "Hold"),
        ("card number,name,amountoutstanding", "Balance"),
        ("card number,name,balance", "patrons"),
    ] {
        assert_eq!(kind(header, None), wanted, "{header}");
    }
    for header in [
        "Barcode,Title,Last Name,First Name,Category,Email",
        "Title,Name,Phone",
        "Barcode,Name,Category",
        "card number,barcode,due date,balance",
        "Barcode,Title,Author,Borrower,Due date",
    ] {
        assert!(kind(header, None).contains("--table"), "{header}");
    }
    assert_eq!(kind("Barcode,Title,Last Name", Some(TableContent::Patrons)), "patrons");
    assert_eq!(kind("Barcode,Title,Last Name", Some(TableContent::Titles)), "titles with copies");
    assert!(kind("Title,Author", Some(TableContent::Patrons)).contains("needs a `card number`"));
}

#[test]
fn any_row_settles_the_order_of_dates() {
    let births = |rows: &str, date_order: Option<DateOrder>| -> Vec<String> {
        let file = format!("card,name,dob,expires\n{rows}");
        let birth = |entry: crate::Entry| match entry.content {
            Content::Patron(patron) => patron.get(PatronField::BirthDate).unwrap_or("-").to_owned(),
            other => panic!("{other:?}"),
        };
        reader(file, Options { date_order, ..Options::default() }).map(birth).collect()
    };
    let far_below = format!("1,A,01/02/1990,\n{}3,C,10/16/1965,\n", "2,B,,\n".repeat(30_000));
    assert_eq!(births(&far_below, None)[0], "1990-01-02");
    assert_eq!(births("1,A,16/10/1965,\n2,B,01/02/1990,\n", None), ["1965-10-16", "1990-02-01"]);
    assert_eq!(births("1,A,01/02/1990,31/12/2030\n2,B,0000-00-00,\n", None), ["1990-02-01", "-"]);
    assert_eq!(births("1,A,01/02/1990,\n2,B,24031,\n", None), ["01/02/1990", "1965-10-16"]);
    assert_eq!(births("1,A,01/02/1990,\n2,B,16/10/1965,\n3,C,10/16/1965,\n", None)[0], "01/02/1990");
    assert_eq!(births("1,A,01/02/1990,\n", Some(DateOrder::MonthFirst)), ["1990-01-02"]);
}

#[test]
fn a_card_number_loses_the_separators_that_only_a_spreadsheet_adds() {
    let file = "card;name\n2,101;A\n12\u{a0}345\u{a0}678;B\n123 456;C\n2019.001;D\n1,23;E\n";
    let card = |entry: crate::Entry| match entry.content {
        Content::Patron(patron) => patron.get(PatronField::CardNumber).unwrap().to_owned(),
        other => panic!("{other:?}"),
    };
    let cards: Vec<String> = reader(file, Options::default()).map(card).collect();
    assert_eq!(cards, ["2101", "12345678", "123 456", "2019.001", "1,23"]);
}
