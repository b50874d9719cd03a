//! Fuzzes Stemma's own parsers with libFuzzer. `scripts/fuzz` builds and runs this target.

#![no_main]

use std::io::Cursor;
use std::sync::{Arc, LazyLock};

use stemma_cataloging::outside::questions::{HeadingQuestion, Number, WorkQuestion};
use stemma_enrichment::files::Files;
use stemma_enrichment::sources::{WorksByNumber, crossref, loc, openalex, opencitations, wikidata};
use stemma_exchange::sru::cql;
use stemma_formats::{Content, bibliography};
use stemma_matching::links::BibliographyEntry;
use stemma_model::call_number::CallNumber;
use stemma_model::heading::Heading;
use stemma_model::id::Id;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("STEMMA_FUZZ").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    match PARSER.as_str() {
        "cql" => drop(cql::parse(&text)),
        "bibliography" => read_bibliography(&text),
        "pages" => drop(bibliography::entries_of_pages(&Vec::from_iter(text.split('\u{c}').map(String::from)))),
        "dumps" => read_dump(bytes),
        "call-number" => drop((CallNumber::parse(&text), stemma_model::year_range::YearRange::parse(&text))),
        "marc8" => read_file(marc8_record(bytes)),
        _ => read_file(bytes.to_vec()),
    }
});

fn read_bibliography(text: &str) {
    for entry in [bibliography::entries(text), bibliography::entry_per_line(text)].concat() {
        BibliographyEntry::parse(&entry);
    }
}

/// Reads a file as each source's dump, for a catalog with the DOI 10.5555/a, the LC number n1 and the subject Rivers.
fn read_dump(bytes: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let files = Files::find(&[file.path().into()], Arc::new(|_, _| {})).unwrap();

    let mut works = WorksByNumber::default();
    let doi = Number { edition: Id::default(), value: "10.5555/a".into(), title: "Tides".into() };
    works.add(WorkQuestion { dois: vec![doi], ..WorkQuestion::default() });
    drop(crossref::read_dump(&files, &works));
    drop(openalex::read_dump(&files, &works));
    drop(opencitations::read_dump(&files, &works));

    let headings = [HeadingQuestion {
        id: Id::default(),
        uris: vec!["http://id.loc.gov/authorities/names/n1".into()],
        forms: vec![Heading { label: "Rivers".into(), ..Heading::default() }],
    }];
    drop(loc::read_dump(&files, &headings));
    drop(wikidata::read_dump(&files, &headings));
}

/// Wraps any title in a valid record, so that every input reaches the decoder.
fn marc8_record(title: &[u8]) -> Vec<u8> {
    let head = format!("{:05}nam  2200037 a 4500245{:04}00000\x1e00\x1fa", title.len() + 43, title.len() + 5);
    [head.as_bytes(), title, b"\x1e\x1d"].concat()
}

fn read_file(bytes: Vec<u8>) {
    let most_entries = bytes.len();
    let Ok(reader) = stemma_formats::open(Box::new(Cursor::new(bytes)), stemma_formats::Options::default()) else {
        return;
    };
    for (place, entry) in reader.enumerate() {
        assert!(place < most_entries, "the reader does not end");
        if let Content::Title(record) = entry.content {
            // PostgreSQL cannot store NUL characters.
            let stored = serde_json::to_string(&record.description).unwrap();
            assert!(!stored.replace(r"\\", "").contains(r"\u0000"), "{stored}");
        }
    }
}
