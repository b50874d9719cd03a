//! The readers on real files.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::*;
use crate::OpenError;
use crate::marc::marc8;
use crate::text::{Warnings, nfc};

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data").join(path)
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

fn open_file(path: &Path) -> Result<Reader, OpenError> {
    open(Box::new(File::open(path).unwrap()), Options::default())
}

fn awkward(name: &str) -> Vec<Entry> {
    open_file(&data("marc-awkward").join(name)).unwrap().collect()
}

fn digests(name: &str) -> Vec<i64> {
    awkward(name).iter().map(|entry| record(entry).digest).collect()
}

#[test]
#[ignore = "reads ../shared/data"]
fn marc8_lines_decode_to_their_utf8_twins() {
    let coded = fs::read(data("marc-awkward/pymarc/test_marc8.txt")).unwrap();
    let expected = fs::read_to_string(data("marc-awkward/pymarc/test_utf8.txt")).unwrap();
    let mut warnings = Warnings::default();
    let lines = coded.trim_ascii_end().split(|&byte| byte == b'\n');
    let decoded: Vec<_> =
        lines.map(|line| nfc(&marc8::decode_field(line, b"880", &mut warnings)).into_owned()).collect();
    assert_eq!(decoded.len(), 1515);
    for (decoded, expected) in decoded.iter().zip(expected.lines()) {
        assert_eq!(decoded, expected);
    }
    assert_eq!(warnings.into_vec(), [""; 0]);
}

#[test]
#[ignore = "reads ../shared/data"]
fn gpo_twins_agree_unless_they_are_damaged() {
    let mut pairs = 0;
    let mut damaged = 0;
    for name in ["miscellaneous_publications", "nist_special_publication"] {
        let [coded, unicode] =
            ["marc8", "utf8"].map(|coding| awkward(&format!("gpo-marc8-twins/{name}_{coding}.mrc.gz")));
        for (coded, unicode) in coded.iter().zip(&unicode) {
            pairs += 1;
            if record(coded).digest == record(unicode).digest {
                assert_eq!(record(coded).description, record(unicode).description);
            } else {
                damaged += 1;
                assert_warns(coded, "unreadable");
                assert_warns(unicode, "unreadable");
            }
        }
    }
    assert_eq!((pairs, damaged), (891, 5));
}

#[test]
#[ignore = "reads ../shared/data"]
fn real_records_have_one_digest_in_every_syntax() {
    let groups: [&[&str]; 5] = [
        &[
            "marc4j/summerland.mrc",
            "marc4j/summerland.xml",
            "marc4j/summerland-marc-json.json",
            "marc4j/summerland-marc-in-json.json",
        ],
        &["marc4j/brkrtest.mrc", "marc4j/brkrtest.mrk", "marc4j/brkrtest.mrk8", "marc4j/brkrtest_UTF8.mrc"],
        &["marc4j/u17_utf8.mrc", "marc4j/u17_marc4j.mrk8"],
        &["pymarc/marc8.dat", "pymarc/utf8_with_leader_flag.dat", "pymarc/utf8_without_leader_flag.dat"],
        &["traject/test_data.utf8.mrc.gz", "traject/test_data.utf8.json", "traject/test_data.utf8.marc.xml"],
    ];
    for group in groups {
        for name in group.iter() {
            assert_eq!(digests(name), digests(group[0]), "{name}");
        }
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn every_awkward_file_loads_or_is_refused_with_its_cause() {
    let mut troubles = Vec::new();
    for path in files_under(&data("marc-awkward")) {
        let name = path.file_name().unwrap().to_string_lossy().into_owned();
        match open_file(&path).map(Vec::from_iter) {
            Ok(entries) => {
                assert!(!entries.is_empty(), "{name}");
                let rejected = entries.iter().filter(|entry| matches!(entry.content, Content::Rejected(_)));
                troubles.extend(rejected.map(|entry| format!("{name} {} {}", entry.position, outcome(entry))));
            }
            Err(refusal) => troubles.push(format!("{name} {refusal}")),
        }
    }
    let expected = [
        ("008008027.mrc 19", "ends inside"),
        ("bad_records.mrc 4", "directory is damaged"),
        ("bad_records.mrc 5", "directory is damaged"),
        ("bad_records.mrc 7", "no fields"),
        ("test_marc8.txt", "unknown format"),
        ("test_utf8.txt", "unknown format"),
        ("testunimarc.dat", "UNIMARC"),
        ("serial.bnr.1993.mrc", "UNIMARC"),
        ("short.bnr.1993.mrc", "UNIMARC"),
        ("bad_utf_byte.utf8.marc 1", "title"),
        ("escaped_character_reference.marc8.marc 1", "title"),
    ];
    assert_eq!(troubles.len(), expected.len(), "{troubles:#?}");
    for (trouble, (place, cause)) in troubles.iter().zip(expected) {
        assert!(trouble.starts_with(place) && trouble.contains(cause), "{trouble}");
    }
}

#[test]
#[ignore = "reads ../shared/data"]
fn the_whole_corpus_is_read() {
    let mut records = 0;
    for path in files_under(&data("marc")) {
        for entry in open_file(&path).unwrap() {
            records += 1;
            if let Content::Rejected(cause) = &entry.content {
                assert!(cause.contains("title"), "{} {}: {cause}", path.display(), entry.position);
            }
        }
    }
    assert_eq!(records, 108_825);
}

#[test]
#[ignore = "reads ../shared/data"]
fn real_tables_are_read() {
    for (name, rows) in
        [("tables/goodbooks-10k.csv", 10_000), ("citations/papers.csv", 5_360), ("citations/citations.csv", 31_732)]
    {
        let sound = open_file(&data(name)).unwrap().filter(|entry| !matches!(entry.content, Content::Rejected(_)));
        assert_eq!(sound.count(), rows, "{name}");
    }
}
