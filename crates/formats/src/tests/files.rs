//! Whole files: their format, compression and failures, and the rejects file.

use std::io::{self, Write};

use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::none());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

struct BrokenDisk;

impl Read for BrokenDisk {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("bad sector"))
    }
}

#[test]
fn a_record_is_the_same_in_every_syntax_and_encoding() {
    let entries: Vec<_> = twins().iter().flat_map(|twin| [twin.clone(), gzip(twin)]).flat_map(read).collect();
    let names: Vec<_> = entries.iter().step_by(2).map(|entry| entry.syntax.name()).collect();
    assert_eq!(names, ["iso2709", "iso2709", "marcxml", "marc-json", "marc-json", "mrk"]);
    for entry in &entries {
        assert_eq!(outcome(entry), "Žlutý dům");
        assert_eq!(entry.warnings, [""; 0]);
        assert_eq!(entry.control_number.as_deref(), Some("b1"));
        assert_eq!(record(entry).agency.as_deref(), Some("XxTest"));
        assert_eq!(record(entry).stamp, Some(202001020304056));
        assert_eq!(record(entry).digest, record(&entries[0]).digest);
    }
}

#[test]
fn digests_stay_what_stored_catalogs_hold() {
    assert_eq!(record(&read(book("b1", "Harbors"))[0]).digest, -135456915265645678);
    assert_eq!(record(&read("id,title\nb1,Harbors\n")[0]).digest, -1014194882735007869);
}

#[test]
fn any_change_to_what_a_record_says_changes_its_digest() {
    let digest = |codes, title: &[u8]| record(&read(iso2709(codes, &[("001", b"b1"), ("245", title)]))[0]).digest;
    let original = digest("nam a", b"00|aHarbors|bmaps");
    for changed in [b"00|aHarbors|bMaps", b"10|aHarbors|bmaps", b"00|aHarbors|cmaps"] {
        assert_ne!(digest("nam a", changed), original);
    }
    assert_ne!(digest("dam a", b"00|aHarbors|bmaps"), original);
}

#[test]
fn other_formats_are_refused_by_name() {
    let unimarc = iso2709("nam0 ", &[("100", b"  |a19950101d1993    k  y0frey50      ba"), ("200", b"1 |aPorts")]);
    let files: [(&[u8], &str); 18] = [
        (&unimarc, "UNIMARC"),
        (
            br#"<record><datafield tag="200" ind1="1" ind2=" "><subfield code="a">A</subfield></datafield></record>"#,
            "UNIMARC",
        ),
        (b"<?xml version='1.0'?><rdf:RDF><bf:Work/></rdf:RDF>", "RDF namespace"),
        (b"<http://example.org/1> a <http://schema.org/Book> .\n", "RDF with no BIBFRAME work"),
        (br#"[{"@id": "urn:x:1", "@type": "http://bibframe.org/vocab/Work"}]"#, "BIBFRAME 1.0"),
        (br#"{"name": "Harbors"}"#, "JSON of an unknown kind"),
        (b"<modsCollection><mods/></modsCollection>", "MODS"),
        (b"<!DOCTYPE html><html><body>Not found", "HTML"),
        (b"<books><book/></books>", "<books>"),
        (b"\xd0\xcf\x11\xe0", "old Excel"),
        (b"PK\x03\x04....xl/workbook.xml", "cut short"),
        (b"PK\x03\x04....records.mrc", "zip"),
        (b"%PDF-1.7", "PDF"),
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"Dear reader\nthis is a letter", "unknown format"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "unknown format"),
        (b"shelf,colour\n1,red\n", "no `title` column"),
    ];
    for (file, name) in files {
        for message in [refusal(file), refusal(gzip(file))] {
            assert!(message.contains(name), "no `{name}` in: {message}");
        }
    }
}

#[test]
fn csl_json_with_no_title_is_rejected_for_that() {
    assert_rejected(&read(r#"[{"id": "a", "issued": {"date-parts": [[1999]]}}]"#)[0], "no title");
}

#[test]
fn a_unimarc_record_among_others_is_rejected_alone() {
    let entries = read([iso2709("nam0 ", &[("200", b"1 |aPorts")]), book("b2", "Harbors")].concat());
    assert_rejected(&entries[0], "UNIMARC");
    assert_eq!(outcome(&entries[1]), "Harbors");
}

#[test]
fn gzip_members_are_read_one_after_another() {
    assert_eq!(outcomes(&read([gzip(&book("b1", "One")), gzip(&book("b2", "Two"))].concat())), ["One", "Two"]);
}

#[test]
fn a_truncated_gzip_ends_with_a_rejected_entry() {
    let marc = [book("b1", "One"), book("b2", "Two and more")].concat();
    let files: [&[u8]; 3] =
        [&marc, b"title\nOne\nTwo and more\n", b"=LDR  \n=245  00$aOne\n\n=LDR  \n=245  00$aTwo and more\n"];
    for file in files {
        let whole = gzip(file);
        let entries = read(&whole[..whole.len() - 14]);
        assert_eq!((entries.len(), outcome(&entries[0])), (2, "One".to_owned()));
        assert_rejected(&entries[1], "cut short");
    }
}

#[test]
fn a_failure_to_read_is_never_taken_for_the_end() {
    for twin in twins() {
        let input = Cursor::new([twin.as_slice(), b"\n"].concat()).chain(BrokenDisk);
        let entries: Vec<_> = open(Box::new(input), Options::default()).unwrap().collect();
        assert_eq!((entries.len(), outcome(&entries[0])), (2, "Žlutý dům".to_owned()));
        assert_rejected(&entries[1], "bad sector");
    }
    assert!(open(Box::new(BrokenDisk), Options::default()).err().unwrap().to_string().contains("bad sector"));
}

#[test]
fn a_file_without_end_is_streamed() {
    struct Endless(std::iter::Cycle<std::vec::IntoIter<u8>>);
    impl Read for Endless {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            Ok(out.iter_mut().zip(&mut self.0).map(|(slot, byte)| *slot = byte).count())
        }
    }
    for file in twins().into_iter().chain([b"title\nHarbors\n".to_vec()]) {
        let reader = open(Box::new(Endless(file.into_iter().cycle())), Options::default()).unwrap();
        assert_eq!(reader.take(500).filter(|entry| matches!(entry.content, Content::Title(_))).count(), 500);
    }
}

#[test]
fn kept_bytes_can_be_imported_again() {
    for file in twins().into_iter().chain([utf16("\u{feff}title;note\n\"Žlutý\ndům\";a,b\n", u16::to_le_bytes)]) {
        let entry = read(file).remove(0);
        let again = [read(&entry.bytes), read(rewritten([&entry, &entry]))];
        let digests: Vec<_> = again.iter().flatten().map(|entry| record(entry).digest).collect();
        assert_eq!(digests, [record(&entry).digest; 3], "{}", entry.syntax.extension());
    }
}

#[test]
fn a_rejects_file_is_mended_and_imported() {
    let entries = read("id;title\nb1;\nb2;Two\nb3;\n");
    let rejects = rewritten(entries.iter().filter(|entry| matches!(entry.content, Content::Rejected(_))));
    let rejects = String::from_utf8(rejects).unwrap();
    assert_eq!(rejects, "\u{feff}id,title\nb1,\nb3,\n");
    assert_eq!(outcomes(&read(rejects.replace("b1,", "b1,One").replace("b3,", "b3,Three"))), ["One", "Three"]);
}
