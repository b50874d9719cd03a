//! RIS, which every reference manager reads.

use super::cited::{Cited, Name};
use super::credits::Credit;
use super::{Edition, one_line};
use stemma_model::codes::Format;

pub fn record(edition: &Edition) -> String {
    let it = Cited::of(edition);
    let mut text = String::new();
    let mut put = |tag: &str, value: Option<&str>| {
        text.extend(value.map(|value| format!("{tag}  - {}\r\n", one_line(value))));
    };
    put("TY", Some(kind(&it)));
    put("ID", Some(&edition.id.to_string()));
    put("TI", Some(&it.title));
    for (tag, credit) in [("AU", Credit::Author), ("ED", Credit::Editor), ("A4", Credit::Translator)] {
        it.names(credit).into_iter().for_each(|each| put(tag, Some(&name(each))));
    }
    put("PY", it.year.map(|year| year.to_string()).as_deref());
    put("T2", it.container.as_deref());
    put("T3", it.series.as_deref());
    put("VL", it.volume.as_deref());
    put("IS", it.issue.as_deref());
    put("SP", it.pages.as_ref().map(|(first, _)| first.as_str()));
    put("EP", it.pages.as_ref().and_then(|(_, last)| last.as_deref()));
    put("ET", it.edition_statement.as_deref());
    put("PB", it.publisher.as_deref());
    put("CY", it.place.as_deref());
    put("M3", it.degree.as_deref());
    it.isbns.iter().chain(&it.issns).for_each(|number| put("SN", Some(number)));
    put("DO", it.doi);
    put("UR", it.url);
    put("LA", it.language);
    put("AB", it.summary.as_deref());
    it.keywords.iter().for_each(|keyword| put("KW", Some(keyword)));
    text + "ER  - \r\n\r\n"
}

fn kind(cited: &Cited) -> &'static str {
    match cited.format {
        Format::Article if cited.is_chapter => "CHAP",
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
        Name::Person { family, given, suffix } => {
            [family, given].into_iter().chain(suffix).collect::<Vec<_>>().join(", ")
        }
        // A closing comma keeps a reference manager from taking the last word for a surname.
        Name::Whole(name) if name.contains(' ') => name + ",",
        Name::Whole(name) => name,
    }
}
