use crate::Options;
use crate::tests::*;

/// Reads a record between two valid ones, which must load whatever it is.
fn between_others(record: &[u8]) -> crate::Entry {
    let mut entries = read([&book("b1", "One"), record, &book("b3", "Three")].concat());
    let middle = entries.remove(1);
    assert_eq!(outcomes(&entries), ["One", "Three"]);
    assert!(entries.iter().all(|entry| entry.warnings.is_empty()));
    assert_eq!((middle.position, middle.bytes.as_slice()), (2, record));
    middle
}

fn titled(codes: &str, title: &[u8]) -> Vec<u8> {
    iso2709(codes, &[("245", &[b"00|a", title].concat())])
}

fn edited(mut record: Vec<u8>, at: std::ops::Range<usize>, with: &[u8]) -> Vec<u8> {
    record.splice(at, with.iter().copied());
    record
}

#[test]
fn the_declared_encoding_is_checked_for_each_record() {
    let marc8 = b"\xe9Zlut\xe2y d\xeaum";
    let entries =
        read([titled("nam  ", "Žlutý dům".as_bytes()), titled("nam  ", marc8), titled("nam a", marc8)].concat());
    assert_eq!(outcomes(&entries), ["Žlutý dům"; 3]);
    assert_warns(&entries[0], "says MARC-8, but the record was read as UTF-8");
    assert!(entries[1].warnings.is_empty());
    assert_warns(&entries[2], "says UTF-8, but the record was read as MARC-8");
}

#[test]
fn a_code_page_is_named_or_guessed_with_a_warning() {
    for (encoding, title) in
        [(encoding_rs::WINDOWS_1251, "Война и мир"), (encoding_rs::WINDOWS_1252, "Grüße aus München")]
    {
        let entry = between_others(&titled("nam  ", &encoding.encode(title).0));
        assert_eq!(outcome(&entry), title);
        assert_warns(&entry, encoding.name());
    }
    let options = Options { encoding: Some(encoding_rs::WINDOWS_1252), ..Options::default() };
    assert_eq!(outcome(&reader(titled("nam  ", b"S\xe9nat"), options).next().unwrap()), "Sénat");
}

#[test]
fn one_record_shows_the_code_page_of_the_doubtful_ones_around_it() {
    let titles = ["Le Sénat", "Ein Café für Bücher über Käse", "Der Kölner Hafen"];
    let [first, shown, last] = titles.map(|title| titled("nam  ", &encoding_rs::WINDOWS_1252.encode(title).0));
    let filler = iso2709("nam  ", &[("245", b"00|aFiller"), ("500", &[b"  |a".as_slice(), &[b'x'; 9_000]].concat())]);
    // With so many records in between, the file is staged on disk.
    for count in [0, 300] {
        let marc8 = titled("nam  ", b"Caf\xe2e");
        let entries = read([first.clone(), filler.repeat(count), shown.clone(), last.clone(), marc8].concat());
        assert_eq!(entries.len(), count + 4);
        let read: Vec<_> = outcomes(&entries).into_iter().filter(|title| title != "Filler").collect();
        assert_eq!(read, [&titles[..], &["Café"]].concat());
        let stored = crate::marc::stored::read("iso2709", &entries[0].bytes, record(&entries[0]).digest).unwrap();
        assert_eq!(stored.fields[0].first('a'), Some("Le Sénat"));
    }
}

#[test]
fn a_stray_record_in_a_code_page_leaves_a_file_of_marc8_as_it_is() {
    let titles: [&[u8]; 4] = [b"Ko\xe9sice", b"Gr\xfc\xdfe aus M\xfcnchen", b"Caf\xe2e", b"M\xe8uller"];
    let entries = read(titles.map(|title| titled("nam  ", title)).concat());
    assert_eq!(outcomes(&entries), ["Košice", "Grüße aus München", "Café", "Müller"]);
}

#[test]
fn mixed_and_damaged_text_is_repaired_field_by_field() {
    let with_note = |title: &[u8]| iso2709("nam a", &[("245", title), ("500", "  |aÉté à Łódź".as_bytes())]);
    let cases: [(&[u8], &str, &str); 6] = [
        (b"00|aCaf\xe2e", "Café", "field 245 has MARC-8"),
        (b"00|aSiO\x1bb2\x1bs", "SiO₂", "field 245 has MARC-8 escapes"),
        (b"00|aBad \xff byte", "Bad \u{fffd} byte", "field 245 has unreadable"),
        (b"00|aNo\0 nul\x1d", "No nul", "field 245 has control characters"),
        (b"|aBare", "Bare", "field 245 does not have two indicators"),
        (b"00No code", "No code", "field 245 has text without a subfield code"),
    ];
    for (field, title, warning) in cases {
        let entry = between_others(&with_note(field));
        assert_eq!(outcome(&entry), title);
        assert_warns(&entry, warning);
    }
}

#[test]
fn a_short_leader_is_repaired() {
    for lost in [22..24, 0..2, 8..9] {
        let entry = between_others(&edited(book("b2", "Two"), lost, b""));
        assert_eq!(record(&entry).digest, record(&read(book("b2", "Two"))[0]).digest);
        assert_warns(&entry, "the leader has 2");
    }
}

#[test]
fn wrong_lengths_are_repaired() {
    let cases: [(_, &[u8], _); 5] = [
        (0..5, b"00030", "record length as 00030"),
        (0..5, b"00127", "record length as 00127"),
        (12..17, b"0004x", "base address as 0004x"),
        (39..43, b"0999", "found by their terminators"),
        (31..36, b"00500", "found by their terminators"),
    ];
    for (at, digits, warning) in cases {
        let entry = between_others(&edited(book("b2", "Two"), at, digits));
        assert_eq!((outcome(&entry).as_str(), entry.control_number.as_deref()), ("Two", Some("b2")));
        assert_warns(&entry, warning);
    }
}

#[test]
fn a_record_too_long_for_its_own_numbers_is_read() {
    let note = [b"  |a".as_slice(), &[b'x'; 60_000]].concat();
    let entry = between_others(&iso2709("nam a", &[("500", &note), ("500", &note), ("245", b"00|aLong")]));
    assert_eq!(outcome(&entry), "Long");
}

#[test]
fn line_breaks_and_missing_terminators_are_repaired() {
    let two = book("b2", "Two");
    let entries = read([book("b1", "One"), two.clone(), Vec::new()].join(&b"\r\n"[..]));
    assert_eq!(outcomes(&entries), ["One", "Two"]);
    assert_warns(&entries[1], "line breaks");
    assert_warns(&between_others(&two.chunks(30).collect::<Vec<_>>().join(&b'\n')), "line breaks inside");
    assert_warns(&between_others(&two[..two.len() - 1]), "terminator is missing");
}

#[test]
fn a_truncated_record_is_rejected_with_its_number() {
    let two = book("b2", "Two and more");
    let entry = between_others(&two[..two.len() - 6]);
    assert_rejected(&entry, "field 245 runs past the end of the record");
    assert_eq!(entry.control_number.as_deref(), Some("b2"));
    assert_rejected(&read(&two[..two.len() - 6])[0], "the file ends inside the record");
    assert_rejected(&between_others(b"stray words"), "not a MARC record");
}

#[test]
fn a_record_past_the_limit_is_rejected_and_the_file_goes_on() {
    let entries = read_within(200, [book("b1", &"x".repeat(200)), book("b2", "Two")].concat());
    assert_rejected(&entries[0], "max-record-bytes (200)");
    assert_eq!((entries[0].control_number.as_deref(), entries[0].bytes.len()), (Some("b1"), 0));
    assert_eq!(outcome(&entries[1]), "Two");
}

#[test]
fn only_bibliographic_records_become_titles() {
    for (codes, kind) in
        [("nx  a", "holdings"), ("dy  a", "holdings"), ("nw  a", "classification"), ("nq  a", "community information")]
    {
        assert!(outcome(&between_others(&titled(codes, b"No work"))).starts_with(&format!("skipped: {kind} record")));
    }
}

#[test]
fn a_deletion_needs_only_its_number() {
    assert!(record(&between_others(&iso2709("dam a", &[("001", b"b2")]))).deleted);
    assert!(!record(&between_others(&book("b2", "Two"))).deleted);
    assert_rejected(&between_others(&iso2709("nam a", &[("001", b"b2")])), "title");
}
