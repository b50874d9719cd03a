//! Writes RIS, the tagged format of reference managers.

use super::citation::{Citation, Name};
use super::credits::Credit;
use super::{Edition, one_line};
use stemma_model::codes::Format;

/// Returns an edition's record, from `TY` to `ER`.
pub fn record(edition: &Edition) -> String {
    let citation = Citation::new(edition);
    let mut text = String::new();
    let mut put = |tag: &str, value: Option<&str>| {
        text.extend(value.map(|value| format!("{tag}  - {}\r\n", one_line(value))));
    };
    put("TY", Some(kind(&citation)));
    put("ID", Some(&edition.id.to_string()));
    put("TI", Some(&citation.title));
    for (tag, credit) in [("AU", Credit::Author), ("ED", Credit::Editor), ("A4", Credit::Translator)] {
        for person in citation.names(credit) {
            put(tag, Some(&name(person)));
        }
    }
    put("PY", citation.year.map(|year| year.to_string()).as_deref());
    put("T2", citation.container.as_deref());
    put("T3", citation.series.as_deref());
    put("VL", citation.volume.as_deref());
    put("IS", citation.issue.as_deref());
    put("SP", citation.pages.as_ref().map(|pages| pages.first.as_str()));
    put("EP", citation.pages.as_ref().and_then(|pages| pages.last.as_deref()));
    put("ET", citation.edition_statement.as_deref());
    put("PB", citation.publisher.as_deref());
    put("CY", citation.place.as_deref());
    put("M3", citation.degree.as_deref());
    for number in citation.isbns.iter().chain(&citation.issns) {
        put("SN", Some(number));
    }
    put("DO", citation.doi);
    put("UR", citation.url);
    put("LA", citation.language);
    put("AB", citation.summary.as_deref());
    for keyword in &citation.keywords {
        put("KW", Some(keyword));
    }
    put("C8", edition.description.suppressed.then_some(crate::suppression::RIS_MARK));
    text + "ER  - \r\n\r\n"
}

fn kind(citation: &Citation) -> &'static str {
    match citation.format {
        Format::Article if citation.is_chapter => "CHAP",
        Format::Article => "JOUR",
        Format::Book | Format::Microform => "BOOK",
        Format::Ebook => "EBOOK",
        Format::Journal => "JFULL",
        Format::Thesis => "THES",
        Format::Audiobook | Format::Music => "SOUND",
        Format::Video => "VIDEO",
        Format::Score => "MUSIC",
        Format::Map => "MAP",
        Format::Image => "ART",
        Format::Software => "COMP",
        Format::Dataset => "DATA",
        Format::Website => "ELEC",
        Format::Manuscript => "MANSCPT",
        Format::Object => "GEN",
    }
}

fn name(name: Name) -> String {
    match name {
        Name::Person(name) if name.suffix.is_empty() => format!("{}, {}", name.full_family(), name.full_given()),
        Name::Person(name) => format!("{}, {}, {}", name.full_family(), name.full_given(), name.suffix),
        // A closing comma keeps a reference manager from taking the last word for a surname.
        Name::Literal(name) if name.contains(' ') => name + ",",
        Name::Literal(name) => name,
    }
}
