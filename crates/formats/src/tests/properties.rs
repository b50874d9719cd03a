//! No bytes make a reader panic, hang, or hand on text that is not clean.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::marc::marc8;
use crate::text::{Warnings, clean, nfc};

/// What each syntax gives a meaning to.
#[rustfmt::skip]
const MARKS: &[&[u8]] = &[
    b"\x1d", b"\x1e", b"\x1f", b"\x1b", b"\x1b$1", b"\x1b(", b"\0", b"\xe2", b"\xc3", b"\xcc\x81", b"\xef\xbb\xbf",
    b"\n", b"\r", b"\"", b",", b"\\", b"\\ud800", b"{", b"}", b"[", b"]", b"$", b"=LDR  ", b"<", b">", b"&", b"&#x0;",
    b"&#x301;", b"<!--", b"<![CDATA[", b"<record>", b"</record>", b" xmlns:", b"99999", b"00000", b" ",
];

fn samples() -> Vec<Vec<u8>> {
    let others = [
        b"sep=;\nMy books\nid;title;author\n1;\"A \"\"b\"\"\nc\";D\xe9\n2;E;F\n".to_vec(),
        b"citing,cited\r\na,b\r\n".to_vec(),
        utf16("\u{feff}title\tid\nŽlutý dům\t1\n", u16::to_be_bytes),
        br#"<?xml version="1.0" encoding="ISO-8859-1"?><!DOCTYPE a [<!ENTITY b "c">]><OAI-PMH xmlns:m="m"><record>
            <header status="deleted"><identifier>oai:x:1</identifier></header></record><record><recordData>
            &lt;record>&lt;leader/>&lt;/record></recordData></record></OAI-PMH>"#
            .to_vec(),
        b"TY  - JOUR\nTI  - A\nAU  - B, C\nSN  - 1-2\nPY  - 2001///\nER  - \n\nTY  - BOOK\nT1  - \xc3\xa9\nER  -".to_vec(),
        br#"@string{a = "b"} @book{c, title = a # {\"{e} $x^2$}, author = {de la D, Jr, E and {F G}}, crossref = {c}}"#.to_vec(),
        br#"{"items": [{"id": 1, "title": ["<i>A</i>"], "reference": [{"DOI": "10.1000/1"}]}, {"title": "B"}]}"#.to_vec(),
        br#"@prefix b: <http://id.loc.gov/ontologies/bibframe/> . <urn:i> b:instanceOf [ b:title ( [ b:mainTitle """A""" ] ) ;
            b:expressionOf <urn:i> ; b:originDate "199X/.." ; b:relation [ b:associatedResource <urn:i> ] ] . # C"#
            .to_vec(),
        br#"<!DOCTYPE r [<!ENTITY b "http://id.loc.gov/ontologies/bibframe/">]><r:RDF xmlns="&b;"
            xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><Instance r:about="urn:i"><title>A</title></Instance></r:RDF>"#
            .to_vec(),
        br#"{"@graph": [{"@id": "urn:a", "prefLabel": "A", "broader": {"@id": "urn:b"}}],
            "@context": {"@vocab": "http://www.w3.org/2004/02/skos/core#"}}"#
            .to_vec(),
    ];
    twins().into_iter().map(|twin| twin.repeat(3)).chain(others).collect()
}

fn mutated() -> impl Strategy<Value = Vec<u8>> {
    let insertion = prop_oneof![select(MARKS).prop_map(<[u8]>::to_vec), vec(any::<u8>(), 0..4)];
    let removal = prop_oneof![4 => 0..3_usize, 1 => 0..400_usize];
    (select(samples()), vec((any::<Index>(), removal, insertion), 1..8)).prop_map(|(mut bytes, edits)| {
        for (place, removed, inserted) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..(start + removed).min(bytes.len()), inserted);
        }
        bytes
    })
}

fn check(bytes: Vec<u8>, record_bytes: usize) {
    let most_entries = bytes.len();
    let options = Options { limits: Limits { record_bytes, nesting: 8 }, ..Options::default() };
    let Ok(reader) = open(Box::new(Cursor::new(bytes)), options) else { return };
    let entries: Vec<_> = reader.take(most_entries + 1).collect();
    assert!(entries.len() <= most_entries);
    assert!(entries.is_sorted_by(|one, next| one.position < next.position));
    for entry in &entries {
        assert!(!entry.warnings.iter().chain(&entry.control_number).any(|text| text.contains('\0')));
        let outcome = outcome(entry);
        assert!(!outcome.contains('\0'), "{outcome:?}");
        assert!(entry.control_number.iter().all(|number| nfc(number) == *number));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn decoded_text_is_composed_and_has_no_nul(parts in vec(prop_oneof![select(MARKS), Just(&b"e"[..])], 0..12)) {
        let bytes = parts.concat();
        let mut warnings = Warnings::default();
        for text in [marc8::decode_field(&bytes, b"245", &mut warnings), String::from_utf8_lossy(&bytes).into()] {
            let text = clean(&text, "field 245", &mut warnings);
            prop_assert!(nfc(&text) == text && !text.contains('\0'), "{:?}", text);
        }
    }

    #[test]
    fn arbitrary_bytes_are_read_or_refused(
        start in select(samples()),
        kept in 0..60_usize,
        rest in vec(any::<u8>(), 0..300),
    ) {
        check(start.into_iter().take(kept).chain(rest).collect(), usize::MAX);
    }

    #[test]
    fn damaged_files_are_read_or_refused(bytes in mutated(), limit in prop_oneof![Just(usize::MAX), 0..300_usize]) {
        check(bytes, limit);
    }

    #[test]
    fn damage_inside_one_record_spares_its_neighbors(twin in select(twins()), place: Index, mark in select(MARKS)) {
        let mut damaged = twin.clone();
        let start = 1 + place.index(twin.len() - 2);
        damaged.splice(start..=start, mark.iter().copied());
        let line_end: &[u8] = if twin.ends_with(b"\x1d") { b"" } else { b"\n" };
        // A comment that opens between records does hide the rest, as it should.
        prop_assume!(mark != b"<!--" || start > "<record>".len());
        let entries = read([twin.as_slice(), &damaged, &twin].join(line_end));
        let digest = record(&read(&twin)[0]).digest;
        prop_assert_eq!(record(&entries[0]).digest, digest);
        prop_assert_eq!(record(&entries[entries.len() - 1]).digest, digest);
        prop_assert!(entries.len() >= 3);
    }

    #[test]
    fn any_cells_come_back_whole(
        titles in vec("[a-z][a-z,;\"\t ]{0,9}[a-z]", 1..6),
        delimiter in select(&b",;\t"[..]),
    ) {
        let mut writer = csv::WriterBuilder::new().delimiter(delimiter).from_writer(Vec::new());
        writer.write_record(["citing", "cited"]).unwrap();
        for title in titles.iter() { writer.write_record([title, title]).unwrap(); }
        let expected: Vec<_> = titles.iter().map(|title| format!("{title} cites {title}")).collect();
        prop_assert_eq!(outcomes(&read(writer.into_inner().unwrap())), expected);
    }
}
