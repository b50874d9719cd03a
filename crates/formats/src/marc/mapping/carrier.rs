//! Maps the physical description, the content, media and carrier types, and the format that a reader sees.

use super::punctuation::{Style, element, finish};
use super::tables::{COMPUTER_FILES, RECORD_TYPES, STILL_PROJECTIONS};
use super::view::{RecordView, join_as_recorded};
use super::wording::page_count;
use super::{drop_repeats, field_008};
use stemma_model::codes::{CodeList, Format, Term};
use stemma_model::description::{Description, EditionDescription, Thesis};
use stemma_model::heading::Heading;

pub fn map(record: &RecordView, description: &mut Description) {
    let edition = &mut description.edition;
    let statement = |groups: &[&str], separator: &str| {
        let elements = record.tagged(300).flat_map(|field| groups.iter().map(|codes| join_as_recorded(field, codes)));
        elements.filter_map(physical_element).reduce(|all, next| all + separator + &next)
    };
    edition.extent = statement(&["af", "e"], " + ");
    edition.physical_details = statement(&["b"], ", ");
    edition.dimensions = statement(&["c"], ", ");
    edition.page_count = record.tagged(300).find_map(|field| page_count(&join_as_recorded(field, "af")));

    edition.media_types = terms(record, 337, CodeList::Media);
    edition.carrier_types = terms(record, 338, CodeList::Carrier);
    let form = form_of_item(record, edition);
    if edition.carrier_types.is_empty() {
        edition.carrier_types.extend(implied_carrier(record, form).map(coded));
    }
    if edition.media_types.is_empty()
        && let Some(Term::Coded(carrier)) = edition.carrier_types.first()
    {
        // A carrier's code starts with its media type's code, except for film (`m`), which is projected (`g`).
        let medium = carrier.get(..1).and_then(|letter| CodeList::Media.code(if letter == "m" { "g" } else { letter }));
        edition.media_types.extend(medium.map(coded));
    }

    let mut contents = terms(record, 336, CodeList::Content);
    let (implied, format) = implied_content(record, &contents);
    // A picture book may list its pictures first, but it is the leader that names the main content.
    match contents.iter().position(|term| *term == coded(implied)) {
        Some(at) => contents[..=at].rotate_right(1),
        None if matches!(contents.first(), Some(Term::Coded(code)) if code != "xxx" && code != "zzz") => {}
        None => contents.insert(0, coded(implied)),
    }
    description.work.content_types = contents;
    edition.formats = formats(record, format, form, description.work.thesis.as_ref());
}

/// Trims an element of the 300, which may end with the plus sign that introduces accompanying material.
fn physical_element(mut line: String) -> Option<String> {
    line.truncate(line.trim_end_matches([' ', '+']).len());
    finish(line, Style::Statement)
}

fn coded(code: &str) -> Term {
    Term::Coded(code.to_owned())
}

/// Reads a 336, 337 or 338: the codes in `$b`, or else the terms in `$a`, which may be in the cataloger's language.
fn terms(record: &RecordView, tag: u16, list: CodeList) -> Vec<Term> {
    let mut terms = Vec::new();
    for field in record.tagged(tag) {
        let known = terms.len();
        terms.extend(field.all('b').filter_map(|code| list.code(code)).map(coded));
        let has_codes = terms.len() > known;
        terms.extend(field.all('a').filter_map(|term| match list.code(term) {
            Some(code) => Some(coded(code)),
            None => element(term, Style::Phrase).filter(|_| !has_codes).map(Term::Free),
        }));
    }
    drop_repeats(&mut terms, |term| term);
    terms
}

/// The form of item.
#[derive(Clone, Copy, PartialEq)]
enum FormOfItem {
    Online,
    /// The item is on a disc or another computer carrier.
    Electronic,
    Microform,
    Other,
}

/// Returns the form of item. The 007 is not used, since a record for a printed book may have one for its online copy.
fn form_of_item(record: &RecordView, edition: &EditionDescription<Heading>) -> FormOfItem {
    let is_map_or_visual = b"efgkor".contains(&record.record_type());
    let stated =
        record.fixed_code(if is_map_or_visual { field_008::FORM_OF_VISUAL_ITEM } else { field_008::FORM_OF_ITEM });
    let carrier = match edition.carrier_types.first() {
        Some(Term::Coded(code)) => code.as_str(),
        _ => "",
    };
    let extent = edition.extent.as_deref().unwrap_or_default();
    let medium = record.tagged(245).find_map(|field| field.first('h')).unwrap_or_default();
    if stated == b'o' || carrier == "cr" || extent.contains("online resource") {
        FormOfItem::Online
    } else if stated == b'q' || carrier.starts_with('c') {
        FormOfItem::Electronic
    } else if stated == b's' || medium.contains("electronic resource") {
        if record.tagged(856).next().is_some() { FormOfItem::Online } else { FormOfItem::Electronic }
    } else if b"abc".contains(&stated) || carrier.starts_with('h') || medium.contains("microform") {
        FormOfItem::Microform
    } else {
        FormOfItem::Other
    }
}

/// Returns the carrier type of a record that has no 338.
fn implied_carrier(record: &RecordView, form: FormOfItem) -> Option<&'static str> {
    // The first two positions of a 007 are mostly the carrier's code.
    let physical = record.raw.control_fields.iter().filter(|field| field.tag.as_str() == "007");
    let mut codes = physical.filter_map(|field| match field.value.get(..2)? {
        "co" => Some("cd"),
        "go" => Some("gf"),
        code => CodeList::Carrier.code(code).filter(|code| *code != "zu" && *code != "cr"),
    });
    match form {
        FormOfItem::Online => Some("cr"),
        FormOfItem::Electronic => codes.find(|code| code.starts_with('c')),
        FormOfItem::Microform => codes.find(|code| code.starts_with('h')),
        FormOfItem::Other if record.is_text() || record.record_type() == b'c' => Some("nc"),
        FormOfItem::Other => codes.next(),
    }
}

/// Returns the content type and the format that the leader and the 008 imply.
fn implied_content(record: &RecordView, stated: &[Term]) -> (&'static str, Format) {
    let record_type = record.record_type();
    if record_type == b'g' && STILL_PROJECTIONS.contains(&record.fixed_code(field_008::TYPE_OF_VISUAL_MATERIAL)) {
        return ("sti", Format::Image);
    }
    if record_type == b'm' {
        let file_type = record.fixed_code(field_008::TYPE_OF_COMPUTER_FILE);
        let by_code = COMPUTER_FILES.iter().find(|material| material.code == file_type);
        let by_content = || COMPUTER_FILES.iter().find(|it| stated.first() == Some(&coded(it.content_type)));
        if let Some(material) = by_code.or_else(by_content) {
            return (material.content_type, material.format);
        }
    }
    match RECORD_TYPES.iter().find(|material| material.code == record_type) {
        Some(material) => (material.content_type, material.format),
        None => ("txt", Format::Book),
    }
}

/// Returns the formats that a reader would name, with the main one first.
fn formats(record: &RecordView, implied: Format, form: FormOfItem, thesis: Option<&Thesis>) -> Vec<Format> {
    let is_book = record.is_text() && !record.is_continuing();
    let is_thesis = thesis.is_some() || is_book && record.fixed_text(field_008::NATURE_OF_CONTENTS).contains('m');
    let is_digital = matches!(form, FormOfItem::Online | FormOfItem::Electronic);
    let is_manuscript = b"dft".contains(&record.record_type());
    let continuing_type = record.fixed_code(field_008::TYPE_OF_CONTINUING_RESOURCE);
    let main = match (implied, record.bibliographic_level()) {
        (Format::Book, b'a' | b'b') => Some(Format::Article),
        (Format::Book | Format::Ebook, b's') => Some(Format::Journal),
        // An integrating resource may be a database, a website or a blog, as well as an updated book.
        (Format::Book, b'i') if continuing_type == b'd' => Some(Format::Dataset),
        (Format::Book, b'i') if matches!(continuing_type, b'w' | b'h') => Some(Format::Website),
        (Format::Book, _) if is_digital => Some(Format::Ebook),
        (Format::Book, _) if is_thesis || is_manuscript => None,
        _ => Some(implied),
    };
    let others = [
        is_thesis.then_some(Format::Thesis),
        (is_manuscript && !is_thesis).then_some(Format::Manuscript),
        (form == FormOfItem::Microform).then_some(Format::Microform),
    ];
    main.into_iter().chain(others.into_iter().flatten()).collect()
}
