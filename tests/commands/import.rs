//! Tests `stemma import` as a command: its input, its messages and its exit status.

use std::io::Write;
use std::process::Stdio;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::support::{Library, Marc, Ran, at, book};

#[test]
fn a_bad_record_is_named_and_kept_and_the_file_goes_on() {
    let library = Library::new();
    let file = Marc::file(&[book("b1", "", "Harbors"), book("b2", "Marsh, Lena", ""), book("b3", "", "Tides")]);
    let import = library.import(&file);
    assert_eq!((import.status, import.counts().as_str()), (1, "2 created, 1 rejected"));
    let (message, kept) = import.messages.trim().split_once("; kept in ").unwrap();
    assert!(message.starts_with("file1, record 2 (001 b2): ") && message.contains("title"), "{message}");

    let mended = std::fs::read_to_string(kept).unwrap().trim_end().to_owned() + "\n=245  10$aMended\n";
    assert_eq!(library.import(mended).counts(), "1 created");
    library.write("file1", file);
    assert!(!library.run(&["import", "file1"]).messages.contains(kept), "an earlier rejects file was overwritten");
}

#[test]
fn a_file_that_is_refused_is_named_and_the_others_load() {
    let library = Library::new();
    library.write("paper.pdf", "%PDF-1.7\n");
    library.write("books.mrk", Marc::file(&[book("b1", "", "Harbors")]));
    let import = library.run(&["import", "paper.pdf", "absent.mrc", "books.mrk"]);
    assert_eq!(import.status, 1);
    assert!(import.messages.contains("paper.pdf: the file is a PDF"), "{}", import.messages);
    assert!(import.messages.contains("absent.mrc: the file cannot be read"));
    assert_eq!(import.out, "Read 1: 1 created, 0 updated, 0 unchanged, 0 skipped, 0 rejected.\n");
}

#[test]
fn authority_and_holdings_records_make_no_work() {
    let library = Library::new();
    let import = library.import(Marc::file(&[
        book("n1", "Marsh, Lena", "").kind("z "),
        book("b1", "", "Harbors"),
        book("h1", "", "").kind("x "),
    ]));
    assert_eq!((import.status, import.counts().as_str()), (0, "2 created, 1 skipped"));
    assert_eq!(library.serve().ask("{ works { totalCount } }")["works"]["totalCount"], 1);
}

#[test]
fn gzip_on_standard_input_loads() {
    let library = Library::new();
    let mut import =
        library.command(["import", "--json", "-"]).stdin(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut input = GzEncoder::new(import.stdin.take().unwrap(), Compression::fast());
    input.write_all(Marc::file(&[book("b1", "", "Žlutý dům")]).as_bytes()).unwrap();
    drop(input.finish().unwrap());
    assert!(import.wait().unwrap().success());
    assert_eq!(library.serve().editions("title")["b1"]["title"], "Žlutý dům");
}

#[test]
fn a_spreadsheet_reads_like_a_clean_table_and_says_what_it_ignored() {
    let library = Library::new();
    let text = "\u{feff}Gifts of 2008;;;;\r\nID;Title;ISBN;Year;Shelf\r\n;;;;\r\n7;\"Été; \"\"hiver\"\"\";=\"080442957X\";2008.0;B4\r\n";
    let import = library.import(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(import.counts(), "1 created");
    assert!(import.messages.contains("ignored columns: Shelf"), "{}", import.messages);
    let data =
        library.serve().ask(r#"{ work(identifier: "978-0-8044-2957-3") { title instances { nodes { year } } } }"#);
    assert_eq!(at(&data, "work.title"), ["Été; \"hiver\""]);
    assert_eq!(at(&data, "work.instances.nodes.year"), ["2008"]);
}

#[test]
fn a_record_past_the_limit_is_rejected_by_the_limits_name() {
    let library = Library::new();
    let file = Marc::file(&[book("b1", "", &"long ".repeat(200)), book("b2", "", "Short")]);
    let import = Ran::of(library.importing("test", file).args(["--max-record-bytes", "500"]));
    assert_eq!(import.counts(), "1 created, 1 rejected");
    assert!(import.messages.contains("max-record-bytes"));
}

#[test]
fn a_message_carries_no_control_characters_to_the_terminal() {
    let import = Library::new().import("id,title,\u{1b}[2Jshelf\n1,Harbors,B4\n");
    assert!(import.messages.contains("shelf") && !import.messages.contains('\u{1b}'), "{:?}", import.messages);
}

#[test]
fn a_warning_that_repeats_is_counted_unless_all_are_asked_for() {
    let library = Library::new();
    let table: String = (0..30).map(|it| format!("Title {it},9.780{it}E+12\n")).collect();
    let messages = |level: &str| {
        Ran::of(library.importing("test", format!("title,isbn\n{table}")).args(["--log-level", level])).messages
    };
    assert!(messages("info").contains("10 more warnings like this one"));
    assert_eq!(messages("debug").matches(": warning: ").count(), 30);
}

#[test]
fn a_named_format_is_read_and_a_file_in_another_is_refused() {
    let library = Library::new();
    let import = |format: &str| {
        Ran::of(library.importing("test", "title\n@home (a memoir)\nHarbors\n").args(["--format", format]))
    };
    assert_eq!(import("csv").counts(), "2 created");
    let refused = import("marcxml");
    assert_eq!(refused.status, 1);
    assert!(refused.messages.contains("cannot be read as MARCXML, which --format names"), "{}", refused.messages);
    let unknown = import("pdf");
    assert!(unknown.status == 2 && unknown.messages.contains("bibtex"), "{}", unknown.messages);
    assert!(library.run(&["import", "--help"]).out.contains("csl-json"));
}
