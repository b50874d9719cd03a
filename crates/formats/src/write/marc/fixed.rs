//! Makes the leader and the 008 for a description.

use std::ops::Range;

use crate::marc::leader::{BIBLIOGRAPHIC_LEVEL, TYPE};
use crate::marc::mapping::field_008::*;
use crate::marc::mapping::tables::{AUDIENCES, COMPUTER_FILES, RECORD_TYPES};
use stemma_model::codes::{Format, Term};
use stemma_model::description::Description;

/// The elements of the 008 that a description determines.
pub const ELEMENTS: [Range<usize>; 8] = [
    TYPE_OF_DATE..DATE_2.end,
    one_position(TYPE_OF_CONTINUING_RESOURCE),
    one_position(TARGET_AUDIENCE),
    one_position(FORM_OF_ITEM),
    one_position(NATURE_OF_CONTENTS.start),
    one_position(TYPE_OF_COMPUTER_FILE),
    one_position(FORM_OF_VISUAL_ITEM),
    LANGUAGE,
];

const fn one_position(position: usize) -> Range<usize> {
    position..position + 1
}

fn main_format(description: &Description) -> Format {
    description.edition.formats.first().copied().unwrap_or(Format::Book)
}

pub fn leader(description: &Description) -> [u8; 24] {
    // The encoding level is minimal, and the record has ISBD punctuation.
    let mut leader = *b"00000nam a22000007i 4500";
    let format = main_format(description);
    leader[TYPE] = match format {
        Format::Dataset => b'm',
        Format::Manuscript => b't',
        Format::Object => b'r',
        _ => RECORD_TYPES.iter().find(|material| material.format == format).map_or(b'a', |material| material.code),
    };
    leader[BIBLIOGRAPHIC_LEVEL] = match format {
        Format::Article => b'b',
        Format::Journal => b's',
        Format::Website => b'i',
        _ => b'm',
    };
    leader
}

/// Returns the 008 as 40 ASCII characters. The caller fills in the first six, which are the date entered on file.
pub fn field_008(description: &Description) -> String {
    let work = &description.work;
    let edition = &description.edition;
    let format = main_format(description);
    let is_serial = matches!(format, Format::Journal | Format::Website);
    let year = |year: Option<i32>| year.filter(|year| (1..=9998).contains(year)).map(|year| format!("{year:04}"));
    let (first, last) = edition.date().map_or((None, None), |date| (year(date.earliest), year(date.latest)));
    let date = edition.date().filter(|date| date.year().is_none());
    let unknown_digits = date.and_then(|date| date.edtf()).filter(|edtf| edtf.ends_with('X'));
    let dates = match (first, last) {
        _ if let Some(edtf) = unknown_digits => format!("s{}    ", edtf.replace('X', "u")),
        (Some(first), Some(last)) if date.is_some() && !is_serial => format!("q{first}{last}"),
        (Some(first), Some(last)) if is_serial && first != last => format!("d{first}{last}"),
        (Some(first), Some(last)) if first != last => format!("m{first}{last}"),
        (Some(first), None) => format!("{}{first}9999", if is_serial { 'c' } else { 'm' }),
        (Some(first), _) => format!("s{first}    "),
        (None, Some(last)) => format!("quuuu{last}"),
        (None, None) => "nuuuuuuuu".into(),
    };
    let is_code = |code: &&String| code.len() == 3 && code.is_ascii();
    let language = work.languages.first().filter(is_code).map_or("und", String::as_str);
    let mut elements = format!("000000{dates}xx {}{language} d", "|".repeat(17)).into_bytes();

    let record_type = leader(description)[TYPE];
    let has = |format| edition.formats.contains(&format);
    let is_online = has(Format::Ebook) || matches!(edition.carrier_types.first(), Some(Term::Coded(it)) if it == "cr");
    let form_position = if b"efgkor".contains(&record_type) { FORM_OF_VISUAL_ITEM } else { FORM_OF_ITEM };
    elements[form_position] = if is_online {
        b'o'
    } else if has(Format::Microform) {
        b'b'
    } else {
        b' '
    };
    let audience = AUDIENCES.iter().find(|(_, name)| work.audiences == [*name]);
    if let Some((code, _)) = audience.filter(|_| !is_serial && record_type != b'e') {
        elements[TARGET_AUDIENCE] = *code;
    }
    if format == Format::Website {
        elements[TYPE_OF_CONTINUING_RESOURCE] = b'w';
    }
    if has(Format::Thesis) && record_type == b'a' {
        elements[NATURE_OF_CONTENTS.start] = b'm';
    }
    if record_type == b'm'
        && let Some(material) = COMPUTER_FILES.iter().find(|material| material.format == format)
    {
        elements[TYPE_OF_COMPUTER_FILE] = material.code;
    }
    String::from_utf8_lossy(&elements).into_owned()
}
