//! MEDLINE, the tagged format that PubMed exports for reference managers: lines of `TI  - value`, from `PMID` on.

use super::{CitedWork, ParsedEntry};
use crate::charset::UTF8_BOM;
use crate::input::is_line_end;
use crate::scan::ReadContext;
use crate::table::mapping::Column;
use stemma_model::codes::Format;

const FIRST_TAG: &[u8] = b"PMID-";

/// Each column takes the first of its tags that has a value.
const SINGLE_FIELDS: &[(Column, &str)] = &[
    (Column::Title, "TI BTI TT"),
    (Column::Abstract, "AB"),
    (Column::Publisher, "PB"),
    (Column::Volume, "VI"),
    (Column::Issue, "IP"),
];

pub fn begins(line: &[u8]) -> bool {
    line.starts_with(FIRST_TAG)
}

/// Returns whether a record starts at the next byte.
pub fn is_next(scan: &mut ReadContext) -> bool {
    begins(scan.input.ahead(FIRST_TAG.len()))
}

/// Takes one record, which ends where the next begins.
pub fn take(scan: &mut ReadContext) -> ParsedEntry {
    let line = scan.input.line();
    let mut piece = scan.piece();
    loop {
        scan.input.take_until(&mut piece, is_line_end);
        scan.input.take_until(&mut piece, |byte| !is_line_end(byte));
        scan.input.eat(UTF8_BOM);
        if scan.input.peek().is_none() || is_next(scan) {
            break;
        }
    }
    if piece.is_oversize {
        return ParsedEntry::rejected(line, Vec::new(), scan.limits.too_large());
    }
    let text = scan.decode(&piece.bytes).into_owned();
    match scan.input.take_failure() {
        Some(cause) => ParsedEntry::rejected(line, text.into_bytes(), cause),
        None => ParsedEntry { line, work: read(&fields(&text)), bytes: text.into_bytes(), content: None },
    }
}

/// Returns the tag and value of each field. A tag is padded to four characters, and any other line continues a field.
fn fields(text: &str) -> Vec<(&str, String)> {
    let is_tag = |tag: &str| (2..=4).contains(&tag.len()) && tag.bytes().all(|letter| letter.is_ascii_uppercase());
    let mut fields: Vec<(&str, String)> = Vec::new();
    for line in text.split(['\r', '\n']) {
        match (line.split_once('-').filter(|(tag, _)| is_tag(tag.trim_end())), fields.last_mut()) {
            (Some((tag, value)), _) => fields.push((tag.trim_end(), value.trim().to_owned())),
            (None, Some((_, value))) if !line.trim().is_empty() => value.extend([" ", line.trim()]),
            (None, _) => {}
        }
    }
    fields
}

fn read(fields: &[(&str, String)]) -> CitedWork {
    let values = |tags: &'static str| {
        let of_tag = move |wanted: &'static str| fields.iter().filter(move |(tag, _)| *tag == wanted);
        tags.split(' ').flat_map(of_tag).map(|(_, value)| value.as_str()).filter(|value| !value.is_empty())
    };
    let first = |tags| values(tags).next().unwrap_or_default();
    let mut work = CitedWork::default();
    work.set_key(first("PMID"));
    let is_in_book = !first("BTI").is_empty();
    let is_whole_book = is_in_book && first("TI").is_empty();
    work.set_format(Some(if is_whole_book { Format::Book } else { Format::Article }));
    work.is_chapter = is_in_book && !is_whole_book;
    for (column, tags) in SINGLE_FIELDS {
        work.add(*column, first(tags));
    }
    if !is_whole_book {
        work.add(Column::Journal, first("BTI JT TA"));
    }
    work.add(Column::Year, first("DP").split(' ').next().unwrap_or_default());
    work.add_pages(first("PG"));
    // Older records have only the initials, in `AU` and `ED`.
    for (full, short, role) in [("FAU", "AU", "aut"), ("FED", "ED", "edt")] {
        for name in values(if first(full).is_empty() { short } else { full }) {
            work.add_name(name, role);
        }
    }
    for name in values("CN") {
        work.add_organization(name, "aut");
    }
    for doi in values("LID AID").filter_map(|id| id.strip_suffix(" [doi]")) {
        work.add_first(Column::Doi, doi);
    }
    for number in values("IS ISBN") {
        work.add_numbers(number);
    }
    for language in values("LA") {
        work.add(Column::Language, language);
    }
    for heading in values("MH") {
        // Each qualifier after a slash narrows the heading by itself, and a star marks a main topic.
        let heading = heading.replace('*', "");
        match heading.split_once('/') {
            Some((topic, qualifiers)) => {
                for qualifier in qualifiers.split('/') {
                    work.add_keyword(&format!("{topic}--{qualifier}"));
                }
            }
            None => work.add_keyword(&heading),
        }
    }
    for keyword in values("OT") {
        work.add_keyword(keyword);
    }
    work
}
