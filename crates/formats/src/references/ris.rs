//! RIS: lines of `TI  - value`, from `TY` to `ER`.

use super::{CitedWork, ParsedEntry, Parser, medline};
use crate::charset::UTF8_BOM;
use crate::entry::Content;
use crate::input::{Input, RecordBuffer, is_line_end};
use crate::scan::ReadContext;
use crate::table::mapping::Column;
use crate::text::excerpt;
use stemma_model::codes::Format;
use stemma_model::identifier::{Identifier, Scheme};

/// Enough bytes of a line to see its tag.
const TAG_LOOKAHEAD: usize = 16;

/// What a word processor makes of a tag's hyphen, in UTF-8 and in Windows-1252.
const DASHES: [&[u8]; 4] = ["–".as_bytes(), "—".as_bytes(), b"\x96", b"\x97"];

const TYPES: &[(Format, &str)] = &[
    (Format::Article, "JOUR EJOUR MGZN NEWS ABST INPR CHAP ECHAP CPAPER ENCYC DICT"),
    (Format::Book, "BOOK EDBOOK RPRT PAMP GOVDOC STAND CLSWK CTLG"),
    (Format::Ebook, "EBOOK"),
    (Format::Journal, "JFULL SER"),
    (Format::Thesis, "THES"),
    (Format::Video, "VIDEO MPCT"),
    (Format::Music, "SOUND"),
    (Format::Score, "MUSIC"),
    (Format::Map, "MAP"),
    (Format::Image, "ART FIGURE SLIDE CHART"),
    (Format::Software, "COMP"),
    (Format::Dataset, "DATA DBASE AGGR"),
    (Format::Website, "ELEC WEB BLOG"),
    (Format::Manuscript, "MANSCPT UNPB UNPD PCOMM"),
];

/// The types of entry that are a part of a book.
const CHAPTERS: &[&str] = &["CHAP", "ECHAP", "ENCYC", "DICT"];

/// How the notes begin in which Scopus, EBSCO and RefWorks describe their own record. These change with each export.
const RECORD_NOTES: &[&str] = &["Export Date:", "Cited By", "Accession Number:", "ID: "];

/// A line with this many commas is a list of names, and not one name.
const MIN_COMMAS_IN_LIST: usize = 4;

/// Each column takes the first of its tags that has a value.
const SINGLE_FIELDS: &[(Column, &str)] = &[
    (Column::Title, "TI T1 CT ST"),
    (Column::Abstract, "AB N2"),
    (Column::Doi, "DO DI"),
    (Column::Place, "CY PP"),
    (Column::Language, "LA"),
    (Column::Volume, "VL VO"),
    (Column::Issue, "IS"),
];

pub fn begins(line: &[u8]) -> bool {
    tag(line).is_some_and(|(tag, _)| tag == b"TY")
}

/// Returns a line's tag and the offset of its value. The number of spaces before the hyphen varies.
fn tag(line: &[u8]) -> Option<(&[u8], usize)> {
    let (tag, rest) = line.trim_ascii_start().split_at_checked(2)?;
    let gap = rest.iter().take_while(|byte| matches!(byte, b' ' | b'\t' | 0xc2 | 0xa0)).count();
    let is_tag = tag[0].is_ascii_uppercase() && (tag[1].is_ascii_uppercase() || tag[1].is_ascii_digit());
    // A line of an abstract may start with `US – `, so a dash counts only after the full gap.
    let dash = DASHES.iter().find(|dash| gap > 1 && rest[gap..].starts_with(dash));
    let has_hyphen = dash.is_some() || (gap > 0 && rest.get(gap) == Some(&b'-'));
    let end = line.len() - rest.len() + gap + dash.map_or(1, |dash| dash.len());
    let is_bare_end = tag == b"ER" && rest.get(gap).is_none_or(|byte| is_line_end(*byte));
    (is_tag && has_hyphen || is_bare_end).then(|| (tag, line.len().min(end)))
}

pub struct RisParser;

impl Parser for RisParser {
    fn next(&mut self, scan: &mut ReadContext) -> Option<ParsedEntry> {
        loop {
            scan.input.eat(UTF8_BOM);
            scan.input.skip_until(|byte| !byte.is_ascii_whitespace() && byte != 0x1a)?;
            if medline::is_next(scan) {
                return Some(medline::take(scan));
            }
            if tag(scan.input.ahead(TAG_LOOKAHEAD)).is_some_and(|(tag, _)| tag != b"ER") {
                break;
            }
            // Databases put a heading or a count before each entry.
            take_line(&mut scan.input, &mut RecordBuffer::new(0));
        }
        let line = scan.input.line();
        let mut piece = scan.piece();
        let has_end_line = take_entry(&mut scan.input, &mut piece);
        if piece.is_oversize {
            return Some(ParsedEntry::rejected(line, Vec::new(), scan.limits.too_large()));
        }
        let text = scan.decode(&piece.bytes).into_owned();
        let mut work = read(&fields(&text));
        let cause = if !begins(text.as_bytes()) {
            Some(format!("the entry starts with `{}`, and not with TY", excerpt(&text)))
        } else if has_end_line {
            None
        } else if scan.input.peek().is_none() {
            Some(format!("{}, before its ER line", scan.cut_short()))
        } else {
            work.warnings.add("the entry has no ER line, and ends at the next TY");
            None
        };
        let content = cause.map(Content::Rejected);
        Some(ParsedEntry { line, bytes: text.into_bytes(), work, content })
    }
}

fn take_line(input: &mut Input, piece: &mut RecordBuffer) {
    input.take_until(piece, is_line_end);
    input.take_until(piece, |byte| !is_line_end(byte));
}

/// Takes one entry, and returns whether it has its `ER` line.
fn take_entry(input: &mut Input, piece: &mut RecordBuffer) -> bool {
    loop {
        let is_end = tag(input.ahead(TAG_LOOKAHEAD)).is_some_and(|(tag, _)| tag == b"ER");
        take_line(input, piece);
        input.eat(UTF8_BOM);
        if is_end || input.peek().is_none() || begins(input.ahead(TAG_LOOKAHEAD)) {
            return is_end;
        }
    }
}

/// Returns the tag and value of each field. A line without a tag continues the field before it.
fn fields(text: &str) -> Vec<(&[u8], String)> {
    let mut fields: Vec<(&[u8], String)> = Vec::new();
    for line in text.split(['\r', '\n']).filter(|line| !line.trim().is_empty()) {
        match (tag(line.as_bytes()), fields.last_mut()) {
            (Some((tag, start)), _) => fields.push((tag, line.get(start..).unwrap_or_default().trim().into())),
            (None, Some((_, value))) => value.extend(["\n", line.trim()]),
            (None, None) => {}
        }
    }
    fields
}

fn read(fields: &[(&[u8], String)]) -> CitedWork {
    let values = |tags: &'static str| {
        let of_tag = move |wanted: &'static str| fields.iter().filter(move |(tag, _)| *tag == wanted.as_bytes());
        tags.split(' ').flat_map(of_tag).map(|(_, value)| value.as_str()).filter(|value| !value.is_empty())
    };
    let first = |tags| values(tags).next().unwrap_or_default();
    let mut work = CitedWork::default();
    work.set_key(first("ID"));
    let kind = first("TY").to_ascii_uppercase();
    let listed = TYPES.iter().find(|(_, names)| names.split(' ').any(|name| name == kind)).map(|(format, _)| *format);
    // Programs use CONF both for a paper and for the whole proceedings.
    let conference_format = || if first("T2 BT C3 JO JF SP").is_empty() { Format::Book } else { Format::Article };
    let format = listed.or_else(|| (kind == "CONF").then(conference_format));
    // Ovid gives every record of ERIC the type of an article.
    let is_eric = first("DB").starts_with("ERIC");
    let format = if is_eric && kind == "JOUR" && first("JF JO T2 JA").is_empty() { Some(Format::Book) } else { format };
    work.set_format(format);
    work.is_chapter = CHAPTERS.contains(&kind.as_str());
    for (column, tags) in SINGLE_FIELDS {
        work.add(*column, first(tags));
    }
    work.add(Column::Title, first("TT"));
    // ERIC has the publisher's address and prices after the name.
    let name_end = [". ", ", "].into_iter().filter_map(|mark| first("PB").find(mark)).min().filter(|_| is_eric);
    work.add(Column::Publisher, &first("PB")[..name_end.unwrap_or(first("PB").len())]);
    // EBSCO has the DOI in L3 or M3, and Ovid in a link.
    if let Some(doi) = values("L3 M3 L1 L2").find(|text| Identifier::new(Scheme::Doi, text).is_some_and(|it| it.valid))
    {
        work.add_first(Column::Doi, doi);
    }
    if matches!(format, Some(Format::Book | Format::Ebook | Format::Thesis)) {
        work.add_first(Column::Title, first("BT"));
        work.add(Column::Series, first("T3 T2"));
        work.add(Column::SeriesNumber, first("SV"));
        work.add(Column::Edition, first("ET"));
    } else {
        work.add(Column::Journal, first("JF T2 BT JO JA J2 J1 C3"));
        work.add(Column::Series, first("T3"));
    }
    // In an article from PsycInfo, Ovid lists the authors of all the cited works in A2.
    let lists_cited_authors = kind == "JOUR" && first("DB").contains("Psyc");
    let has_only_a2 = first("AU A1 A3 ED T2 T3").is_empty();
    for (tag, value) in fields {
        for name in value.lines() {
            match (*tag, kind.as_str()) {
                (b"A2", _) if lists_cited_authors || name.matches(',').count() >= MIN_COMMAS_IN_LIST => {}
                // With no series and no other name, these can only be the editors of the book.
                (b"A2", "BOOK" | "EBOOK" | "EDBOOK" | "RPRT") if has_only_a2 => work.add_name(name, "edt"),
                (b"A2", "BOOK" | "EDBOOK" | "RPRT") | (b"A3", "CHAP" | "ECHAP" | "CONF" | "CPAPER") => {
                    work.add_note("Series editor", name);
                }
                _ => {
                    if let Some(role) = role(tag, &kind) {
                        work.add_name(name, role);
                    }
                }
            }
        }
    }
    work.add_author_variants(&values("TA").flat_map(str::lines).collect::<Vec<_>>());
    work.add_date(Column::Year, first("PY Y1 DA"));
    if format == Some(Format::Thesis) {
        work.set_thesis(first("M3"), first("PB"));
    }
    let pages: Vec<_> = [first("SP"), first("EP")].into_iter().filter(|page| !page.is_empty()).collect();
    work.add_pages(&pages.join("-"));
    if kind == "JOUR" {
        // An article with no pages of its own has a number.
        work.add_pages(first("C7"));
    }
    // A report's or a patent's own number stands in the same field.
    for number in values("SN") {
        match kind.as_str() {
            "RPRT" | "PAT" | "STAND" => work.add_report_number(number),
            // ERIC writes an online ISSN as `E0317-8471`.
            _ => work.add_numbers(number.strip_prefix('E').filter(|_| is_eric).unwrap_or(number)),
        }
    }
    for keyword in values("KW").flat_map(str::lines) {
        work.add_keyword(keyword);
    }
    for address in values("UR").flat_map(str::lines) {
        work.add(Column::Url, address);
    }
    if first("C8") == crate::suppression::RIS_MARK {
        work.add(Column::Suppressed, "yes");
    }
    for note in values("N1").filter(|note| !RECORD_NOTES.iter().any(|start| note.starts_with(start))) {
        work.add(Column::Notes, note);
    }
    work
}

/// Returns the relator code for the names under a tag, which depends on the type of the entry.
fn role(tag: &[u8], kind: &str) -> Option<&'static str> {
    Some(match (tag, kind) {
        // EndNote has an edited book's editors where any other's authors are.
        (b"AU" | b"A1", "EDBOOK") => "edt",
        (b"AU" | b"A1", _) => "aut",
        (b"A2" | b"A3", "THES") => "ths",
        (b"A3", "VIDEO" | "MPCT" | "SOUND") => "pro",
        (b"A4", "CONF" | "CPAPER") => "spn",
        (b"ED" | b"A2" | b"A3", _) => "edt",
        (b"A4", _) => "trl",
        _ => return None,
    })
}
