//! Extent, the content, media and carrier types, and a reader's format.

use super::drop_repeats;
use super::punctuation::{Style, element, finish};
use super::source::{Source, plain_line, row};
use super::tables::{COMPUTER_FILES, RECORD_TYPES, STILL_PROJECTIONS};
use super::wording::page_count;
use stemma_model::codes::{CodeList, Format, Term};
use stemma_model::description::{Description, EditionDescription};
use stemma_model::heading::Heading;

pub fn map(source: &Source, description: &mut Description) {
    let edition = &mut description.edition;
    let statement = |groups: &[&str], separator: &str| {
        let elements = source.tagged(300).flat_map(|field| groups.iter().map(|codes| plain_line(field, codes)));
        elements.filter_map(physical_element).reduce(|all, next| all + separator + &next)
    };
    edition.extent = statement(&["af", "e"], " + ");
    edition.physical_details = statement(&["b"], ", ");
    edition.dimensions = statement(&["c"], ", ");
    edition.page_count = source.tagged(300).find_map(|field| page_count(&plain_line(field, "af")));

    edition.media_types = terms(source, 337, CodeList::Media);
    edition.carrier_types = terms(source, 338, CodeList::Carrier);
    let form = form(source, edition);
    if edition.carrier_types.is_empty() {
        edition.carrier_types.extend(implied_carrier(source, form).map(coded));
    }
    if let ([], [Term::Coded(carrier), ..]) = (&edition.media_types[..], &edition.carrier_types[..]) {
        // A carrier's code starts with that of its medium, but for film, which is projected.
        let medium = carrier.get(..1).and_then(|letter| CodeList::Media.code(if letter == "m" { "g" } else { letter }));
        edition.media_types.extend(medium.map(coded));
    }

    let mut contents = terms(source, 336, CodeList::Content);
    let (implied, format) = implied_content(source, &contents);
    // A picture book may list its pictures first, but it is the leader that names the main content.
    match contents.iter().position(|term| *term == coded(implied)) {
        Some(at) => contents[..=at].rotate_right(1),
        None if matches!(contents.first(), Some(Term::Coded(code)) if code != "xxx" && code != "zzz") => {}
        None => contents.insert(0, coded(implied)),
    }
    description.work.content_types = contents;
    let is_thesis = description.work.thesis.is_some()
        || source.is_text() && !source.is_continuing() && source.fixed_text(24, 4).contains('m');
    edition.formats = formats(source, format, form, is_thesis);
}

/// The plus sign that announces accompanying material ends whichever subfield is before it.
fn physical_element(mut line: String) -> Option<String> {
    line.truncate(line.trim_end_matches([' ', '+']).len());
    finish(line, Style::Statement)
}

fn coded(code: &str) -> Term {
    Term::Coded(code.to_owned())
}

/// The codes in `$b`, or else the terms in `$a`, which may be in the cataloger's language.
fn terms(source: &Source, tag: u16, list: CodeList) -> Vec<Term> {
    let mut terms = Vec::new();
    for field in source.tagged(tag) {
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

#[derive(Clone, Copy, PartialEq)]
enum Form {
    Online,
    /// On a disc or other computer carrier.
    Electronic,
    Microform,
    Other,
}

/// The 007 is not asked, since a record for a printed book may carry one for its online copy.
fn form(source: &Source, edition: &EditionDescription<Heading>) -> Form {
    let stated = source.fixed(if b"efgkor".contains(&source.record_type()) { 29 } else { 23 });
    let carrier = match edition.carrier_types.first() {
        Some(Term::Coded(code)) => code.as_str(),
        _ => "",
    };
    let extent = edition.extent.as_deref().unwrap_or_default();
    let medium = source.tagged(245).find_map(|field| field.first('h')).unwrap_or_default();
    if stated == b'o' || carrier == "cr" || extent.contains("online resource") {
        Form::Online
    } else if stated == b'q' || carrier.starts_with('c') {
        Form::Electronic
    } else if stated == b's' || medium.contains("electronic resource") {
        if source.tagged(856).next().is_some() { Form::Online } else { Form::Electronic }
    } else if b"abc".contains(&stated) || carrier.starts_with('h') || medium.contains("microform") {
        Form::Microform
    } else {
        Form::Other
    }
}

fn implied_carrier(source: &Source, form: Form) -> Option<&'static str> {
    // The first two positions of a 007 are mostly the carrier's code.
    let physical = source.record.control_fields.iter().filter(|field| field.tag.as_str() == "007");
    let mut codes = physical.filter_map(|field| match field.value.get(..2)? {
        "co" => Some("cd"),
        "go" => Some("gf"),
        code => CodeList::Carrier.code(code).filter(|code| *code != "zu" && *code != "cr"),
    });
    match form {
        Form::Online => Some("cr"),
        Form::Electronic => codes.find(|code| code.starts_with('c')),
        Form::Microform => codes.find(|code| code.starts_with('h')),
        Form::Other if source.is_text() || source.record_type() == b'c' => Some("nc"),
        Form::Other => codes.next(),
    }
}

/// The content type and format that the leader and 008 imply.
fn implied_content(source: &Source, stated: &[Term]) -> (&'static str, Format) {
    let refined = match source.record_type() {
        b'g' if STILL_PROJECTIONS.contains(&source.fixed(33)) => Some(("sti", Format::Image)),
        b'm' => row(COMPUTER_FILES, source.fixed(26))
            .or_else(|| {
                COMPUTER_FILES.iter().map(|(_, row)| row).find(|(code, _)| stated.first() == Some(&coded(code)))
            })
            .copied(),
        _ => None,
    };
    refined.or_else(|| row(RECORD_TYPES, source.record_type()).copied()).unwrap_or(("txt", Format::Book))
}

fn formats(source: &Source, implied: Format, form: Form, is_thesis: bool) -> Vec<Format> {
    let is_digital = matches!(form, Form::Online | Form::Electronic);
    let is_manuscript = b"dft".contains(&source.record_type());
    let main = match (implied, source.level()) {
        (Format::Book, b'a' | b'b') => Some(Format::Article),
        (Format::Book | Format::Ebook, b's') => Some(Format::Journal),
        // 008/21 tells a database, website or blog from an updated book.
        (Format::Book, b'i') if source.fixed(21) == b'd' => Some(Format::Dataset),
        (Format::Book, b'i') if matches!(source.fixed(21), b'w' | b'h') => Some(Format::Website),
        (Format::Book, _) if is_digital => Some(Format::Ebook),
        (Format::Book, _) if is_thesis || is_manuscript => None,
        _ => Some(implied),
    };
    let others = [
        is_thesis.then_some(Format::Thesis),
        (is_manuscript && !is_thesis).then_some(Format::Manuscript),
        (form == Form::Microform).then_some(Format::Microform),
    ];
    main.into_iter().chain(others.into_iter().flatten()).collect()
}
