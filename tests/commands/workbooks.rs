//! Importing Excel and OpenDocument workbooks, and tables whose columns a mapping names.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::support::{Library, Ran, at};

fn zipped(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Style 1 is a date, and style 2 has leading zeros. Shared text 0 has two runs and a phonetic reading.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let each =
        |write: &dyn Fn(usize, &str) -> String| (0..sheets.len()).map(|at| write(at, sheets[at].0)).collect::<String>();
    let workbook =
        format!("<workbook><sheets>{}</sheets></workbook>", each(&|at, name| format!("<sheet {name} r:id='r{at}'/>")));
    let paths = format!(
        "<Relationships>{}</Relationships>",
        each(&|at, _| format!("<Relationship Id='r{at}' Target='s{at}.xml'/>"))
    );
    let styles = "<styleSheet><numFmts><numFmt numFmtId='164' formatCode='00000'/></numFmts>\
        <cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/></cellXfs></styleSheet>";
    let strings = "<sst><si><r><t>Salt &amp; </t></r><r><t>\"stone\"</t></r><rPh><t>x</t></rPh></si></sst>";
    let sheets: Vec<_> = sheets
        .iter()
        .enumerate()
        .map(|(at, it)| (format!("xl/s{at}.xml"), format!("<worksheet>{}</worksheet>", it.1)))
        .collect();
    let mut parts = vec![
        ("xl/workbook.xml", &*workbook),
        ("xl/_rels/workbook.xml.rels", &paths),
        ("xl/styles.xml", styles),
        ("xl/sharedStrings.xml", strings),
    ];
    parts.extend(sheets.iter().map(|(name, content)| (&**name, &**content)));
    zipped(&parts)
}

fn row(number: u64, cells: &[&str]) -> String {
    let cell = |text: &&str| {
        if text.starts_with("<c") { (*text).into() } else { format!("<c t='inlineStr'><is><t>{text}</t></is></c>") }
    };
    format!("<row r='{number}'>{}</row>", cells.iter().map(cell).collect::<String>())
}

fn ods(rows: &str) -> Vec<u8> {
    let sheet = format!("<table:table table:name='Books'>{rows}</table:table>");
    zipped(&[(
        "content.xml",
        &format!("<office:document><office:spreadsheet>{sheet}</office:spreadsheet></office:document>"),
    )])
}

fn ods_row(repeats: u64, cells: &[&str]) -> String {
    let cell = |text: &&str| {
        if text.starts_with("<table") {
            (*text).into()
        } else {
            format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>")
        }
    };
    format!(
        "<table:table-row table:number-rows-repeated='{repeats}'>{}</table:table-row>",
        cells.iter().map(cell).collect::<String>()
    )
}

#[test]
fn a_row_is_the_same_in_a_workbook_as_in_csv() {
    let library = Library::new();
    let csv = "id,title,notes,isbn,date\n00042,\"Salt & \"\"stone\"\"\",,9780804429573,2019-05-03\n";
    let header = ["id", "title", "notes", "isbn", "date"];
    let cells = [
        "<c s='2'><v>42</v></c>",
        "<c t='s'><v>0</v></c>",
        "<c r='D2'><f>A1</f><v>9.780804429573E12</v></c>",
        "<c s='1'><v>43588</v></c>",
    ];
    let excel = xlsx(&[("name='Books'", &(row(1, &header) + &row(2, &cells)))]);
    let cells = [
        "<table:table-cell office:value='42'><text:p>00042</text:p></table:table-cell>",
        "<table:table-cell><office:annotation><text:p>Ask</text:p></office:annotation><text:p>Salt &amp;<text:s/>\"stone\"</text:p></table:table-cell>",
        "<table:table-cell/>",
        "<table:table-cell office:value='9780804429573'><text:p>9.78E+12</text:p></table:table-cell>",
        "<table:table-cell office:date-value='2019-05-03'><text:p>05/03/19</text:p></table:table-cell>",
    ];
    let padding = ods_row(1_048_000, &["<table:table-cell table:number-columns-repeated='16384'/>"]);
    let open = ods(&(ods_row(1, &header) + &ods_row(1, &cells) + &padding));
    assert_eq!(library.import(csv).counts(), "1 created");
    for import in [library.import(excel), library.import(open)] {
        assert_eq!((import.counts().as_str(), import.messages.as_str()), ("1 unchanged", ""));
    }
}

#[test]
fn every_sheet_with_a_known_header_is_read_and_a_bad_row_is_named_by_its_sheet() {
    let library = Library::new();
    let titles = row(3, &["id", "title"]) + &row(4, &["a", "Harbors"]) + &row(5, &["b", "Tides"]) + &row(9, &["c"]);
    let citations = row(1, &["citing", "cited"]) + &row(2, &["a", "b"]) + &row(3, &["a"]);
    let import = library.import(xlsx(&[
        ("name='Read me'", &row(1, &["Made in May"])),
        ("name='Books'", &titles),
        ("name='Old' state='hidden'", &(row(1, &["title"]) + &row(2, &["Dunes"]))),
        ("name='Cites'", &citations),
    ]));
    assert_eq!(import.counts(), "3 created, 2 rejected");
    for words in [
        "sheet \"Books\", row 9 (id c): ",
        "sheet \"Cites\", row 3: ",
        "\"Read me\" has no header",
        "\"Old\" is hidden",
    ] {
        assert!(import.messages.contains(words), "no `{words}` in: {}", import.messages);
    }
    assert_eq!(std::fs::read_dir(library.data().join("rejects")).unwrap().count(), 2);
    assert_eq!(at(&library.serve().work("a", "cites { nodes { title } }"), "cites.nodes.title"), ["Tides"]);
}

#[test]
fn a_workbook_that_is_damaged_or_would_unpack_without_end_is_refused() {
    let (library, header) = (Library::capped(), row(1, &["title"]));
    let sound = xlsx(&[("name='A'", &header)]);
    for (file, words) in [
        (xlsx(&[("name='A'", &" ".repeat(40 << 20))]), "unpacks to more than"),
        (xlsx(&[("name='A'", &(header.clone() + &row(u64::MAX, &["Far"])))]), "unpacks to more than"),
        (ods(&(ods_row(1, &["title"]) + &ods_row(1 << 40, &["Again"]))), "unpacks to more than"),
        (xlsx(&[("name='A'", &(header + &row(2, &["<c t='s'><v>7</v></c>"])))]), "damaged"),
        (sound[..sound.len() / 2].to_vec(), "cut short"),
        (xlsx(&[("name='A'", &row(1, &["colour", "size"]))]), "its first row is: colour,size"),
        (zipped(&[("records.mrc", "")]), "a zip archive"),
    ] {
        let import = library.import(file);
        assert!(import.status == 1 && import.messages.contains(words), "no `{words}` in: {}", import.messages);
    }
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
