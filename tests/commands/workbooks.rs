//! Tests importing Excel and OpenDocument workbooks, and tables whose columns a mapping names.

use std::io::{Cursor, Write};
use std::path::Path;

use crate::support::{Library, Ran, at};

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("crates/formats/fixtures").join(name)).unwrap()
}

#[test]
fn a_row_is_the_same_in_every_kind_of_workbook_as_in_csv() {
    let library = Library::new();
    assert_eq!(library.import("id,title,isbn,date\n00042,Žlutý dům,9780804429573,2019-05-03\n").counts(), "1 created");
    library.write("columns.txt", "barcode = ignore");
    for name in ["books.xls", "books.xlsx", "books.ods"] {
        let import = Ran::of(library.importing("test", fixture(name)).args(["--columns", "columns.txt"]));
        assert_eq!((import.status, import.counts().as_str()), (0, "1 unchanged"), "{name}: {}", import.messages);
    }
}

#[test]
fn every_sheet_with_a_known_header_is_read_and_a_bad_row_is_named_by_its_sheet() {
    let library = Library::capped();
    let import = library.import(fixture("sheets.xlsx"));
    assert_eq!(import.counts(), "3 created, 2 rejected");
    for words in [
        "sheet \"Books\", row 9 (id c): ",
        "sheet \"Cites\", row 1048576: ",
        "\"Read me\" has no header",
        "\"Old\" is hidden",
    ] {
        assert!(import.messages.contains(words), "no `{words}` in: {}", import.messages);
    }
    assert_eq!(std::fs::read_dir(library.data().join("rejects")).unwrap().count(), 2);
    assert_eq!(at(&library.serve().work("a", "cites { nodes { title } }"), "cites.nodes.title"), ["Tides"]);
}

#[test]
fn a_zip_bomb_is_refused_within_a_memory_limit() {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("xl/workbook.xml", zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(&vec![b' '; 40 << 20]).unwrap();
    let import = Library::capped().import(zip.finish().unwrap().into_inner());
    assert!(import.status == 1 && import.messages.contains("unpacks to more than"), "{}", import.messages);
}

#[test]
fn a_mapping_names_the_columns_that_are_not_known() {
    let library = Library::new();
    let mapping = "\u{feff}# Our old system\r\nSignatur = id\r\n\"Überschrift\" = \"title\"\r\nTitle = ignore\r\nWer = Author\r\nWo = place\r\n";
    library.write("columns.txt", mapping);
    let import = |file: &[u8]| Ran::of(library.importing("test", file).args(["--columns", "columns.txt"]));
    let first =
        import(b"Signatur;\xdcberschrift;Title;WER\nb1;H\xe4fen und K\xfcsten;Dr.;Marsh, Lena\nb2;;Mr;Reed, Tom\n");
    assert_eq!(first.counts(), "1 created, 1 rejected");
    assert!(
        first.messages.contains("ignored columns: Title") && first.messages.contains("names `Wo`"),
        "{}",
        first.messages
    );
    let work = library.serve().work("b1", "title contributions { agent { name } }");
    assert_eq!([at(&work, "title"), at(&work, "contributions.agent.name")], [["Häfen und Küsten"], ["Marsh, Lena"]]);
    let kept = first.messages.lines().find_map(|line| line.split_once("; kept in ")).unwrap().1;
    assert_eq!(library.import(std::fs::read_to_string(kept).unwrap().replace(",,", ",Tides,")).counts(), "1 created");

    library.write("columns.txt", "Wer = author\nWas: title\n");
    let refused = import(b"Was\nHarbors\n");
    assert!(
        refused.status == 2 && refused.messages.contains("line 2: `Was: title` is not of the form"),
        "{}",
        refused.messages
    );
}
