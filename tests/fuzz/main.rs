//! Fuzzes Stemma's own parsers with libFuzzer. `scripts/fuzz` builds and runs this target.

#![no_main]

use std::io::Cursor;
use std::sync::LazyLock;

use stemma_exchange::sru::cql;
use stemma_formats::{Content, bibliography};
use stemma_model::call_number::CallNumber;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("STEMMA_FUZZ").unwrap());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    match PARSER.as_str() {
        "cql" => drop(cql::parse(&text)),
        "bibliography" => bibliography::entries(&text).iter().for_each(|entry| drop(bibliography::read(entry))),
        "call-number" => drop((CallNumber::parse(&text), stemma_model::year_range::YearRange::parse(&text))),
        "marc8" => read_file(marc8_record(bytes)),
        _ => read_file(bytes.to_vec()),
    }
});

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
