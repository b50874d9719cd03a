use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::tests::*;
use crate::{Entry, RecordLocation};

const XLS: &[u8] = include_bytes!("../../fixtures/books.xls");
const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
/// Style 1 is a date, style 2 has leading zeros, and style 3 is a time of day.
const STYLES: &str = "<numFmts><numFmt numFmtId='164' formatCode='00000'/></numFmts>\
    <cellXfs><xf numFmtId='0'/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='20'/></cellXfs>";

fn zip(parts: &[(String, String)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Each sheet is the attributes of its `sheet` element, and its rows.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    zip(&xlsx_parts(sheets, STYLES))
}

/// Shared string 0 has two runs and a phonetic reading.
fn xlsx_parts(sheets: &[(&str, &str)], styles: &str) -> Vec<(String, String)> {
    let relationship = |id: &str, kind: &str, target: &str| {
        format!("<Relationship Id='{id}' Type='{RELATIONSHIPS}/{kind}' Target='{target}'/>")
    };
    let mut parts = Vec::new();
    let mut listed = String::new();
    let mut relationships = String::new();
    for (index, (attributes, rows)) in sheets.iter().enumerate() {
        listed += &format!("<sheet {attributes} r:id='r{index}'/>");
        relationships += &relationship(&format!("r{index}"), "worksheet", &format!("s{index}.xml"));
        parts.push((format!("xl/s{index}.xml"), format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")));
    }
    let root = relationship("w", "officeDocument", "xl/workbook.xml");
    let string = "<r><t xml:space='preserve'>Salt &amp; </t></r><r><t>\"stone\"</t></r><rPh><t>x</t></rPh>";
    let others = [
        ("_rels/.rels", format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml", format!("<workbook><sheets>{listed}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", format!("<Relationships>{relationships}</Relationships>")),
        ("xl/styles.xml", format!("<styleSheet>{styles}</styleSheet>")),
        ("xl/sharedStrings.xml", format!("<sst><si>{string}</si></sst>")),
    ];
    parts.extend(others.map(|(name, content)| (name.to_owned(), content)));
    parts
}

/// Each cell is its text, or a whole `c` element.
fn row(number: u64, cells: &[&str]) -> String {
    let cell = |text: &&str| {
        if text.starts_with("<c") { (*text).into() } else { format!("<c t='inlineStr'><is><t>{text}</t></is></c>") }
    };
    format!("<row r='{number}'>{}</row>", cells.iter().map(cell).collect::<String>())
}

fn ods(rows: &str) -> Vec<u8> {
    let sheet = format!("<table:table table:name='Books'>{rows}</table:table>");
    let content = format!("<office:document><office:spreadsheet>{sheet}</office:spreadsheet></office:document>");
    zip(&[("content.xml".into(), content)])
}

/// Each cell is its text, or a whole `table-cell` element.
fn ods_row(repeats: u64, cells: &[&str]) -> String {
    let cell = |text: &&str| {
        if text.starts_with("<table") {
            (*text).into()
        } else {
            format!("<table:table-cell><text:p>{text}</text:p></table:table-cell>")
        }
    };
    let cells: String = cells.iter().map(cell).collect();
    format!("<table:table-row table:number-rows-repeated='{repeats}'>{cells}</table:table-row>")
}

fn compound_file(stream_name: &str, stream: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(stream_name).unwrap().write_all(stream).unwrap();
    file.into_inner().into_inner()
}

fn xls_record(kind: u16, words: &[u16]) -> Vec<u8> {
    [kind, 2 * words.len() as u16].iter().chain(words).flat_map(|word| word.to_le_bytes()).collect()
}

/// Returns a workbook of one sheet. Style 0 pads to five digits. Shared string 0 is `id`, 1 is `title`, and 2 has
/// 16,000 letters and runs over two records.
fn xls(cells: &[u8]) -> Vec<u8> {
    let raw_record = |kind: u16, data: &[u8]| [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat();
    let letters = [b'x'; 8_000];
    let globals = |sheet_offset: usize| {
        [
            xls_record(0x0809, &[0x0600, 0x0005]),
            raw_record(0x041e, &[&[164, 0, 5, 0, 0][..], b"00000"].concat()),
            xls_record(0x00e0, &[0, 164]),
            raw_record(0x0085, &[&(sheet_offset as u32).to_le_bytes()[..], b"\0\0\x01\0A"].concat()),
            raw_record(0x00fc, &[&[0; 8][..], b"\x02\0\0id\x05\0\0title\x80\x3e\0", &letters].concat()),
            raw_record(0x003c, &[&[0][..], &letters].concat()),
            xls_record(0x000a, &[]),
        ]
        .concat()
    };
    let sheet = [&xls_record(0x0809, &[0x0600, 0x0010]), cells, &xls_record(0x000a, &[])].concat();
    compound_file("Workbook", &[globals(globals(0).len()), sheet].concat())
}

fn xls_string_cell(row: u16, column: u16, string: u16) -> Vec<u8> {
    xls_record(0x00fd, &[row, column, 0, string, 0])
}

fn text_of(entry: &Entry) -> &str {
    str::from_utf8(&entry.bytes).unwrap()
}

#[test]
fn padded_numbers_long_numbers_and_dates_survive_in_every_kind_of_workbook() {
    let csv = "id,title,isbn,date,barcode\n00042,Žlutý dům,9780804429573,2019-05-03,00031234\n";
    for file in [XLS, include_bytes!("../../fixtures/books.xlsx"), include_bytes!("../../fixtures/books.ods")] {
        assert_eq!(text_of(&read(file)[0]), csv);
        assert_eq!(digests_of(file), digests_of(csv));
    }
}

#[test]
fn a_row_is_the_same_in_a_workbook_as_in_csv() {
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
        "<table:table-cell><office:annotation><text:p>Ask</text:p></office:annotation>\
         <text:p>Salt &amp;<text:s/>\"stone\"</text:p></table:table-cell>",
        "<table:table-cell/>",
        "<table:table-cell office:value='9780804429573'><text:p>9.78E+12</text:p></table:table-cell>",
        "<table:table-cell office:date-value='2019-05-03'><text:p>05/03/19</text:p></table:table-cell>",
    ];
    let padding = ods_row(1_048_000, &["<table:table-cell table:number-columns-repeated='16384'/>"]);
    let open_document = ods(&(ods_row(1, &header) + &ods_row(1, &cells) + &padding));
    for file in [excel, open_document] {
        assert_eq!(digests_of(&file), digests_of(csv));
        assert_eq!((notices(&file).as_str(), read(&file)[0].warnings.len()), ("", 0));
    }
}

#[test]
fn a_time_of_day_is_no_date_and_a_number_of_more_than_15_digits_is_rounded() {
    let cells = ["<c><v>991234567890123456</v></c>", "Harbors", "<c s='3'><v>0.5</v></c>"];
    let entries = read(xlsx(&[("name='A'", &(row(1, &["id", "title", "notes"]) + &row(2, &cells)))]));
    assert_eq!(text_of(&entries[0]), "id,title,notes\n9.91235E+17,Harbors,0.5\n");
    assert_warns(&entries[0], "rounded");
}

#[test]
fn a_date_keeps_its_time() {
    let cells = ["a", "Harbors", "<c s='1'><v>43588.604166666664</v></c>"];
    let entries = read(xlsx(&[("name='A'", &(row(1, &["id", "title", "date"]) + &row(2, &cells)))]));
    assert_eq!(text_of(&entries[0]), "id,title,date\na,Harbors,2019-05-03 14:30:00\n");
}

#[test]
fn a_run_of_numbers_in_xls_keeps_its_zeros() {
    let numbers = xls_record(0x00bd, &[1, 0, 0, 42 << 2 | 2, 0, 0, 7 << 2 | 2, 0, 1]);
    let entries = read(xls(&[xls_string_cell(0, 0, 0), xls_string_cell(0, 1, 1), numbers].concat()));
    assert_eq!(text_of(&entries[0]), "id,title\n00042,00007\n");
}

#[test]
fn every_sheet_with_a_known_header_is_read_and_a_bad_row_is_named_by_its_sheet() {
    let titles = row(3, &["id", "title"]) + &row(4, &["a", "Harbors"]) + &row(5, &["b", "Tides"]) + &row(9, &["c"]);
    let citations = row(1, &["citing", "cited"]) + &row(2, &["a", "b"]) + &row(3, &["a"]);
    let file = xlsx(&[
        ("name='Read me'", &row(1, &["Made in May"])),
        ("name='Books'", &titles),
        ("name='Old' state='hidden'", &(row(1, &["title"]) + &row(2, &["Dunes"]))),
        ("name='Cites'", &citations),
    ]);
    let entries = read(&file);
    assert_eq!(
        outcomes(&entries),
        ["Harbors", "Tides", "rejected: column title is empty", "a cites b", "rejected: column cited is empty"]
    );
    assert_eq!((&entries[2].locus, entries[2].position), (&RecordLocation::Sheet("Books".into()), 9));
    assert_eq!(entries[2].control_number.as_deref(), Some("c"));
    assert_eq!((&entries[4].locus, entries[4].position), (&RecordLocation::Sheet("Cites".into()), 3));
    assert!(notices(&file).contains("\"Read me\" has no header"));
    assert!(notices(&file).contains("\"Old\" is hidden"));
}

#[test]
fn a_cell_in_the_last_row_and_column_costs_one_row() {
    let rows = row(1, &["title"]) + &row(2, &["Harbors"]) + &row(1_048_576, &["<c r='XFD1048576'><v>1</v></c>"]);
    let entries = read(xlsx(&[("name='A'", &rows)]));
    assert_eq!(outcomes(&entries), ["Harbors", "rejected: column title is empty"]);
    assert_eq!(entries[1].position, 1_048_576);
}

#[test]
fn a_workbook_that_would_unpack_without_end_is_refused() {
    assert_refused(xlsx(&[("name='A'", &" ".repeat(40 << 20))]), "unpacks to more than");
    assert_refused(ods(&(ods_row(1, &["title"]) + &ods_row(1 << 40, &["Again"]))), "unpacks to more than");

    let numbers: String = (1..2_000).map(|number| row(number, &[&format!("<c s='{number}'/>")])).collect();
    let mut parts = xlsx_parts(&[("name='A'", &numbers)], STYLES);
    parts[2].1 = format!("<workbook><sheets>{}</sheets></workbook>", "<sheet name='A' r:id='r0'/>".repeat(1_000));
    assert_refused(zip(&parts), "many sheets share one part");
}

#[test]
fn a_workbook_that_would_fill_the_memory_is_refused() {
    let format = format!("<numFmts><numFmt numFmtId='164' formatCode='{}'/></numFmts>", "#".repeat(100_000));
    let styles = format!("{format}<cellXfs>{}</cellXfs>", "<xf numFmtId='164'/>".repeat(10_000));
    assert_refused(zip(&xlsx_parts(&[], &styles)), "MiB of memory");

    assert_refused(xls(&xls_string_cell(0, 0, 2).repeat(20_000)), "MiB of memory");
    assert_refused(xls(&[xls_string_cell(0, 0, 1), xls_string_cell(65_535, 65_535, 1)].concat()), "MiB of memory");
}

#[test]
fn a_file_that_is_damaged_or_no_workbook_is_refused_with_its_cause() {
    let header = row(1, &["title"]);
    let sound = xlsx(&[("name='A'", &header)]);
    for (file, words) in [
        (xlsx(&[("name='A'", &(header.clone() + &row(u64::MAX, &["Far"])))]), "damaged"),
        (xlsx(&[("name='A'", &(header + &row(2, &["<c t='s'><v>7</v></c>"])))]), "damaged"),
        (sound[..sound.len() / 2].to_vec(), "cut short"),
        (xlsx(&[("name='A'", &row(1, &["colour", "size"]))]), "its first row is: colour,size"),
        (zip(&[("records.mrc".into(), String::new())]), "a zip archive"),
        (XLS[..XLS.len() / 2].to_vec(), "cut short"),
        // The record of merged cells lacks the nine ranges that it counts.
        (xls(&xls_record(0x00e5, &[9])), "damaged"),
        (compound_file("WordDocument", b"text"), "old Word document"),
        (compound_file("EncryptedPackage", b"text"), "has a password"),
    ] {
        assert_refused(file, words);
    }
}
