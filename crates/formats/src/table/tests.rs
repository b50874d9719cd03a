use crate::tests::*;
use crate::{Entry, Options};

const CLEAN: &str = "id,title,author,year\n1,Été à Genève,\"Marsh, Lena\",2008\n2,Harbors,,1931\n";

fn positions(entries: &[Entry]) -> Vec<u64> {
    entries.iter().map(|entry| entry.position).collect()
}

#[test]
fn a_saved_spreadsheet_reads_like_a_clean_table() {
    let tabs = "id\ttitle\tauthor\tyear\r\n1\tÉté à Genève\tMarsh, Lena\t2008\r\n2\tHarbors\t\t1931\r\n";
    let semicolons = tabs.replace('\t', ";");
    let files = [
        format!("\u{feff}{CLEAN}").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        CLEAN.trim_end().replace('É', "E\u{301}").into_bytes(),
        CLEAN.replace("2008", "2008.0").replace("\n2,", "\n2.0,").into_bytes(),
        CLEAN.replace(",\"", ", \"").replace("id,title", " ID , Title ").into_bytes(),
        format!("Our books,,,\n,,,\n{}", CLEAN.replace('\n', "\n,,,\n\n")).into_bytes(),
        CLEAN.replace("\n2,", "\n\u{feff}\"id\",title,author,year\n2,").into_bytes(),
        format!("sep=;\r\n{semicolons}").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(&semicolons).0.into_owned(),
        utf16(&format!("\u{feff}{tabs}"), u16::to_le_bytes),
        utf16(tabs, u16::to_be_bytes),
        "Year|Shelf|Author|Title|Id\n2008|A|Marsh, Lena|Été à Genève|1\n1931|B||Harbors|2\n".into(),
    ];
    let summary = |file: &[u8]| -> Vec<_> {
        read(file).iter().map(|entry| (entry.control_number.clone(), outcome(entry), record(entry).digest)).collect()
    };
    for file in files.iter() {
        assert_eq!(summary(file), summary(CLEAN.as_bytes()), "{}", file.escape_ascii());
    }
    assert_eq!(outcomes(&read(CLEAN)), ["Été à Genève", "Harbors"]);
    assert_eq!(positions(&read(&files[5])), [6, 9]);
    assert_eq!(positions(&read(&files[7])), [2, 3]);
    assert!(notices(&files[5]).contains("the header is in row 3"));
}

#[test]
fn a_cell_with_a_comma_a_quote_and_a_line_break_is_read_whole() {
    let entries = read("id,title,year\r\n1,\"Salt, \"\"stone\"\"\r\nand sea\",1990\r\n2,Harbors,1931\r\n");
    assert_eq!(outcome(&entries[0]).replace('\n', " "), "Salt, \"stone\" and sea");
    assert_eq!(entries[0].bytes, b"id,title,year\n1,\"Salt, \"\"stone\"\"\nand sea\",1990\n");
    assert_eq!((positions(&entries), entries[0].warnings.len()), (vec![2, 3], 0));
}

#[test]
fn isbns_that_a_spreadsheet_damaged_are_restored_but_never_invented() {
    let entries = read("title,isbn\nA,9780804429573\nA,80442957X\nA,=\"080442957X\"\nA,9.78044E+12\n");
    let identifiers = |index: usize| &record(&entries[index]).description.as_ref().unwrap().edition.identifiers;
    assert_eq!(identifiers(0).len(), 1);
    assert_eq!([identifiers(1), identifiers(2)], [identifiers(0); 2]);
    assert!(identifiers(3).is_empty() && !entries[3].warnings.is_empty());
}

#[test]
fn quotes_that_were_typed_are_kept() {
    let entries = read("title\tyear\n\"Hamlet\" and after\t1990\nThe 12\" single\t1991\n");
    assert_eq!(outcomes(&entries), ["\"Hamlet\" and after", "The 12\" single"]);
    assert_eq!(outcomes(&read("Title\nSalt, stone; sea\n")), ["Salt, stone; sea"]);
}

#[test]
fn an_unclosed_quote_costs_one_row() {
    for rest in ["2,Two\n3,Three\n".to_owned(), "2,Two\n3,\"Three\"\n".to_owned(), "2,Two\n3,Three\n".repeat(50)] {
        let entries = read_within(200, format!("id,title\n1,\"One\n{rest}"));
        assert_rejected(&entries[0], "never closed");
        assert_eq!(entries[0].control_number.as_deref(), Some("1"));
        assert_eq!((entries.len(), outcome(&entries[2]).as_str()), (1 + rest.lines().count(), "Three"));
    }
    assert_warns(&read("id,title\n1,\"One\n2,Two\n3,Single 12\"\n")[0], "look like rows");
}

#[test]
fn a_row_past_the_limit_is_rejected_and_the_file_goes_on() {
    for title in ["x".repeat(300), format!("\"{}\"", "a \"\"line\"\"\n".repeat(50))] {
        let entries = read_within(200, format!("id,title\n1,{title}\r\n2,Two\n"));
        assert_rejected(&entries[0], "max-record-bytes");
        assert_eq!((entries[0].control_number.as_deref(), outcome(&entries[1]).as_str()), (Some("1"), "Two"));
        assert_eq!(positions(&entries), [2, 3]);
    }
}

#[test]
fn ragged_rows_load_with_a_warning() {
    let entries = read("title,author\nShort\nLong,Marsh,Lena\nPadded,Marsh,,\n");
    assert_eq!(outcomes(&entries), ["Short", "Long", "Padded"]);
    assert_warns(&entries[0], "only 1 of 2 cells");
    assert_warns(&entries[1], "`Lena` was left out");
    assert!(entries[2].warnings.is_empty());
}

#[test]
fn ignored_columns_are_listed_and_repeated_ones_are_read() {
    let mut reader =
        reader("title,Shelf,author,,author,,cited\nHarbors,A,Lena Marsh,x,Ada Okoro,,4\n", Options::default());
    let entry = reader.next().unwrap();
    assert_eq!(record(&entry).description.as_ref().unwrap().work.contributions.len(), 2);
    assert_eq!(reader.ignored_columns(), ["Shelf", "cited", "column 4"]);
}

#[test]
fn a_code_page_is_guessed_where_it_first_shows_or_is_named() {
    let late = format!("title\n{}Война и мир\nМёртвые души\n", "A plain title\n".repeat(30_000));
    let (bytes, ..) = encoding_rs::WINDOWS_1251.encode(&late);
    let mut rows = reader(&bytes, Options::default());
    assert_eq!(outcome(&rows.by_ref().last().unwrap()), "Мёртвые души");
    assert!(rows.notices()[0].contains("windows-1251"));

    let options = Options { encoding: Some(encoding_rs::ISO_8859_2), ..Options::default() };
    assert_eq!(outcome(&reader(b"title\n\xa3\xf3d\xbc\n", options.clone()).next().unwrap()), "Łódź");
    assert_eq!(outcome(&reader("\u{feff}title\nŁódź\n", options).next().unwrap()), "Łódź");
}

#[test]
fn citations_need_both_ends() {
    let entries = read("Cited;Citing;Title\nb2;10.1000/xyz;A\n;b1;B\n9.78E+12;b1;C\n");
    assert_eq!(outcome(&entries[0]), "10.1000/xyz cites b2");
    assert_rejected(&entries[1], "column cited is empty");
    assert_rejected(&entries[2], "rounded");
}

#[test]
fn a_rounded_id_identifies_nothing() {
    let entries = read("id,title\n9.91E+17,One\n\"=\"\"007\"\"\",Two\n");
    assert_eq!([entries[0].control_number.as_deref(), entries[1].control_number.as_deref()], [None, Some("007")]);
    assert_warns(&entries[0], "rounded");
}

#[test]
fn a_mapping_can_make_a_table_one_of_copies_or_of_patrons() {
    let mapping = "Etikett = barcode\nSatz = record id\nAusweis = card number\nLeser = name";
    let columns = super::ColumnMapping::read(mapping.as_bytes()).unwrap();
    let first =
        |file: &str| outcome(&reader(file, Options { columns: columns.clone(), ..Options::default() }).next().unwrap());
    assert_eq!(first("Satz,Etikett\nb1,007\n"), outcome(&read("record id,barcode\nb1,007\n")[0]));
    assert!(first("Leser,Ausweis\nAda,21\n").contains(r#"{CardNumber: "21", Name: "Ada"}"#));
}
