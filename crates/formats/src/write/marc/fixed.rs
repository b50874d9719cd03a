//! The leader and the 008 of a description.

use std::ops::Range;

use crate::marc::mapping::tables::{AUDIENCES, COMPUTER_FILES, RECORD_TYPES};
use stemma_model::codes::{Format, Term};
use stemma_model::description::Description;

/// The elements of the 008 that a description gives: dates, kind of serial, audience, form, nature, type and language.
pub const ELEMENTS: [Range<usize>; 8] = [6..15, 21..22, 22..23, 23..24, 24..25, 26..27, 29..30, 35..38];

fn format(description: &Description) -> Format {
    description.edition.formats.first().copied().unwrap_or(Format::Book)
}

pub fn leader(description: &Description) -> [u8; 24] {
    // Minimal level, with ISBD punctuation.
    let mut leader = *b"00000nam a22000007i 4500";
    let format = format(description);
    leader[6] = match format {
        Format::Dataset => b'm',
        Format::Manuscript => b't',
        Format::Object => b'r',
        _ => RECORD_TYPES.iter().find(|(_, (_, listed))| *listed == format).map_or(b'a', |(code, _)| *code),
    };
    leader[7] = match format {
        Format::Article => b'b',
        Format::Journal => b's',
        Format::Website => b'i',
        _ => b'm',
    };
    leader
}

/// Forty ASCII characters, of which the first six are left for the date of entry.
pub fn elements(description: &Description) -> String {
    let (work, edition, format) = (&description.work, &description.edition, format(description));
    let is_serial = matches!(format, Format::Journal | Format::Website);
    let year = |year: Option<i32>| year.filter(|year| (1..=9998).contains(year)).map(|year| format!("{year:04}"));
    let (first, last) = edition.date().map_or((None, None), |date| (year(date.earliest), year(date.latest)));
    let dates = match (first, last) {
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

    let record_type = leader(description)[6];
    let has = |format| edition.formats.contains(&format);
    let is_online = has(Format::Ebook) || matches!(edition.carrier_types.first(), Some(Term::Coded(it)) if it == "cr");
    let form = [(is_online, b'o'), (has(Format::Microform), b'b')].into_iter().find(|(holds, _)| *holds);
    elements[if b"efgkor".contains(&record_type) { 29 } else { 23 }] = form.map_or(b' ', |(_, code)| code);
    let audience = AUDIENCES.iter().find(|(_, name)| work.audiences == [*name]);
    if let Some((code, _)) = audience.filter(|_| !is_serial && record_type != b'e') {
        elements[22] = *code;
    }
    if format == Format::Website {
        elements[21] = b'w';
    }
    if has(Format::Thesis) && record_type == b'a' {
        elements[24] = b'm';
    }
    if let Some((code, _)) = COMPUTER_FILES.iter().find(|(_, (_, listed))| record_type == b'm' && *listed == format) {
        elements[26] = *code;
    }
    String::from_utf8_lossy(&elements).into_owned()
}
